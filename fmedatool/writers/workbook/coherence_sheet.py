"""The findings, with room for a reviewer's decision on each."""

from collections.abc import Sequence

from fmedatool.model.decisions import CHOICES, REMOVE_WAIVER, WAIVE, Decision
from fmedatool.model.findings import SEVERITIES, UNWAIVABLE, Finding
from fmedatool.writers.workbook.sheet import Content, Sheet, Typed
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_HOW_TO = (
    'To justify a finding, choose "waive" and give a reason. To confirm a suggestion, choose '
    '"accept match". Save, run "fmedatool accept" on this workbook, and run the analysis again.'
)
_GONE = "This finding is gone. If it will not come back, clear its decision and reason."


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
        Column("key", "Key", 15, "muted", is_hidden=True),
        Column("waiver", "Recorded reason", 15, "muted", is_hidden=True),
    ]
    table = TableSheet(sheet, columns)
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
        if finding.rule in UNWAIVABLE:
            cells |= {"decision": None, "reason": None}
        if finding.is_question:
            cells["message"] = f"{finding.message} {UNWAIVABLE[finding.rule]}"
        if finding.waiver is not None:
            cells |= {"status": "waived", "decision": Typed(WAIVE), "reason": Typed(finding.waiver)}
        own = typed.pop(key, None)
        if own and (finding.waiver is not None or own.choice != REMOVE_WAIVER):
            cells |= _as_typed(own)
        table.add(cells)
    # A half-saved input hides findings for a while, and must not take their reasons with them.
    for own in typed.values():
        if own.reason and own.choice != REMOVE_WAIVER:
            cells = {"rule": own.rule, "subject": own.subject, "message": _GONE, "key": own.key}
            table.add(cells | {"status": "gone"} | _as_typed(own))
    last = table.end_table()
    sheet.colour_words(f"A2:A{last}", {severity: severity for severity in SEVERITIES})
    sheet.colour_words(table.span("status", 2, last), {"waived": "good"})
    sheet.worksheet.data_validation(
        table.span("decision", 2, last), {"validate": "list", "source": list(CHOICES)}
    )
    table.remark(_HOW_TO if findings else "No findings.")


def _as_typed(decision: Decision) -> dict[str, Content]:
    return {"decision": Typed(decision.choice), "reason": Typed(decision.reason)}
