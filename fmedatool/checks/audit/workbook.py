"""Run every part of the audit over a project's tables."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fmedatool.analysis.metrics import metrics_of
from fmedatool.checks.audit.context import Audit
from fmedatool.checks.audit.flags import check_flags, check_some_residual
from fmedatool.checks.audit.mechanisms import check_mechanisms
from fmedatool.checks.audit.parts import check_parts
from fmedatool.checks.audit.results import check_results
from fmedatool.checks.audit.scopes import GoalRows, Scopes
from fmedatool.checks.audit.totals import TotalsAudit
from fmedatool.model.findings import Findings
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode, ModeTable, StatedFigure
from fmedatool.model.project import Project, Proof, SheetReading
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row
from fmedatool.model.source import Source


def audit_tables(
    project: Project,
    judged: Mapping[Mode, Row],
    goal_rows: GoalRows,
    goals: Sequence[Goal],
    findings: Findings,
) -> tuple[dict[str, dict[str, StatedFigure]], tuple[SheetReading, ...]]:
    """Returns the metrics that the workbooks state, by goal, and the readings with their proofs."""
    goals_of = {t: tuple(g.name for g in project.goals if t in g.tables) for t in project.tables}
    metrics = {key: metrics_of(rows) for key, rows in goal_rows.items()}
    metrics_of_table = {t: metrics[own[0], t.is_transient] for t, own in goals_of.items() if own}
    audit = Audit(findings, judged, goals_of, metrics_of_table)

    views_of_sheet = Counter((table.source, table.is_transient) for table in project.tables)
    for tables in _analyses(goals_of):
        modes = [mode for table in tables for mode in project.tables[table]]
        # Column groups share their parts' cells, so a mistake there belongs to no one goal.
        is_shared = any(views_of_sheet[table.source, table.is_transient] > 1 for table in tables)
        check_parts(audit, modes, None if is_shared else audit.goal(tables[0]))
        if tables[0].is_quantitative:
            check_some_residual(audit, modes)
    reproduced = {}
    for table, modes in project.tables.items():
        if table.is_quantitative:
            check_flags(audit, table, modes)
            reproduced[table] = check_results(audit, table, modes)
    check_mechanisms(audit, judged, project.mechanisms)

    names = GoalNames([goal.name for goal in goals], project.settings.rules.words)
    scopes = Scopes(project, audit, goal_rows, names)
    totals = TotalsAudit(audit, scopes, goals, project.settings.lifetime.value)
    totals.check(project.stated)
    return totals.claims, tuple(_with_proof(own, reproduced) for own in project.readings)


def _with_proof(
    reading: SheetReading, reproduced: Mapping[ModeTable, Mapping[Source, bool]]
) -> SheetReading:
    """A row that serves several goals must be right for all."""
    checked = [reproduced[table] for table in reading.tables if table in reproduced]
    rows = {source.row for own in checked for source in own}
    wrong = {source.row for own in checked for source, is_right in own.items() if not is_right}
    return replace(reading, proof=Proof(len(rows - wrong), len(rows))) if checked else reading


def _analyses(goals_of: Mapping[ModeTable, tuple[str, ...]]) -> list[list[ModeTable]]:
    """The tables that together make one analysis."""
    groups: dict[tuple[object, ...], list[ModeTable]] = {}
    for table, goals in goals_of.items():
        groups.setdefault((goals, table.is_transient, table.is_quantitative), []).append(table)
    return list(groups.values())
