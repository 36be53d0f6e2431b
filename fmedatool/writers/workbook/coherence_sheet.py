"""The findings, with room for a reviewer's decision on each."""

from collections.abc import Sequence

from fmedatool.model.decisions import CHOICES, WAIVE, Decision
from fmedatool.model.findings import SEVERITIES, Finding
from fmedatool.writers.workbook.sheet import Column, Content, Sheet, TableSheet, Typed, width_for

_HOW_TO = (
    'To justify a finding, choose "waive" and give a reason. To confirm a suggestion, choose '
    '"accept match". Save, run "fmedatool accept" on this workbook, and run the analysis again.'
)


def write_coherence(sheet: Sheet, findings: Sequence[Finding], pending: Sequence[Decision]) -> None:
    columns = [
        Column("severity", "Severity", 10),
        Column("rule", "Rule", width_for([f.rule for f in findings], 18, 28)),
        Column("goal", "Goal", width_for([f.goal for f in findings], 8, 24)),
        Column("where", "Where", width_for([f.source for f in findings], 20, 30)),
        Column("subject", "Subject", width_for([f.subject for f in findings], 20, 34)),
        Column("candidate", "Suggestion", width_for([f.candidate for f in findings], 12, 34)),
        Column("message", "What is wrong, and what to do", 70),
        Column("status", "Status", 9),
        Column("decision", "Decision", 15),
        Column("reason", "Reason", 36),
        Column("key", "Key", 15, "muted"),
    ]
    table = TableSheet(sheet, columns)
    sheet.worksheet.set_column(len(columns) - 1, len(columns) - 1, 15, None, {"hidden": True})
    typed = {decision.key: decision for decision in pending}
    for finding in findings:
        key = finding.key
        cells: dict[str, Content] = {name: getattr(finding, name, None) for name in table.letter}
        cells |= {
            "where": str(finding.source),
            "status": "open",
            "decision": Typed(None),
            "reason": Typed(None),
        }
        if finding.waiver is not None:
            cells |= {"status": "waived", "decision": Typed(WAIVE), "reason": Typed(finding.waiver)}
        elif key in typed:
            cells |= {"decision": Typed(typed[key].choice), "reason": Typed(typed[key].reason)}
        table.add(cells)
    last = table.end_table()
    sheet.colour_words(f"A2:A{last}", {severity: severity for severity in SEVERITIES})
    sheet.colour_words(table.span("status", 2, last), {"waived": "good"})
    sheet.worksheet.data_validation(
        table.span("decision", 2, last), {"validate": "list", "source": list(CHOICES)}
    )
    table.remark(_HOW_TO if findings else "No findings.")
