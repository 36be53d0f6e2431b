"""The findings."""

from collections.abc import Sequence

from fmedatool.model.findings import SEVERITIES, Finding
from fmedatool.writers.workbook.sheet import Column, Sheet, TableSheet, width_for


def write_coherence(sheet: Sheet, findings: Sequence[Finding]) -> None:
    columns = [
        Column("severity", "Severity", 10),
        Column("rule", "Rule", width_for([f.rule for f in findings], 18, 28)),
        Column("goal", "Goal", width_for([f.goal for f in findings], 8, 24)),
        Column("where", "Where", width_for([f.source for f in findings], 20, 36)),
        Column("subject", "Subject", width_for([f.subject for f in findings], 20, 38)),
        Column("candidate", "Suggestion", width_for([f.candidate for f in findings], 12, 38)),
        Column("message", "What is wrong, and what to do", 80),
    ]
    table = TableSheet(sheet, columns)
    for finding in findings:
        table.add(
            {
                "severity": finding.severity,
                "rule": finding.rule,
                "goal": finding.goal,
                "where": str(finding.source),
                "subject": finding.subject,
                "candidate": finding.candidate,
                "message": finding.message,
            }
        )
    last = table.end_table()
    sheet.colour_words(f"A2:A{last}", {severity: severity for severity in SEVERITIES})
    if not findings:
        table.remark("No findings.")
