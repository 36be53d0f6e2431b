"""Run every part of the audit over a project's tables."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fmedatool.analysis.metrics import metrics_of
from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.chain import Chain
from fmedatool.checks.audit.context import Audit, GoalRows
from fmedatool.checks.audit.coverage_keys import check_coverage_keys
from fmedatool.checks.audit.coverages import check_columns, check_shares
from fmedatool.checks.audit.designators import check_designators
from fmedatool.checks.audit.dilution import check_dilution
from fmedatool.checks.audit.fault_kinds import check_rate_columns
from fmedatool.checks.audit.flags import check_flags, check_harmless_rows, check_some_residual
from fmedatool.checks.audit.formulas import check_formulas
from fmedatool.checks.audit.hidden_factors import check_bare_numbers
from fmedatool.checks.audit.joins import Rows
from fmedatool.checks.audit.libraries import LibraryAudit
from fmedatool.checks.audit.look_ups import check_look_ups
from fmedatool.checks.audit.mechanism_support import check_support
from fmedatool.checks.audit.mechanisms import (
    ListedCoverage,
    check_claims,
    check_names,
    claims_of,
    trace_to_list,
)
from fmedatool.checks.audit.own_pmhf import check_own_pmhf
from fmedatool.checks.audit.package import check_package
from fmedatool.checks.audit.part_rates import (
    check_across_goals,
    check_like_parts,
    check_shared_inputs,
)
from fmedatool.checks.audit.parts import check_parts
from fmedatool.checks.audit.parts_lists import PartsAudit
from fmedatool.checks.audit.rate_paths import RatePaths
from fmedatool.checks.audit.rate_sources import check_rate_sources
from fmedatool.checks.audit.repeats import merge_repeats, trace_to_columns, trace_to_libraries
from fmedatool.checks.audit.results import check_results
from fmedatool.checks.audit.scopes import Scopes
from fmedatool.checks.audit.stated_integrity import IntegrityAudit, check_no_effect_rows
from fmedatool.checks.audit.stated_metrics import METRICS, MetricsAudit
from fmedatool.checks.audit.summaries import (
    check_ranges_of_lists,
    check_summaries,
)
from fmedatool.checks.audit.switched_off import check_hardware, confirm_left_out
from fmedatool.checks.audit.totals import TotalsAudit
from fmedatool.checks.audit.verdict_formulas import check_verdict_formulas
from fmedatool.checks.audit.verdicts import check_verdicts
from fmedatool.checks.audit.what_if import WhatIf
from fmedatool.checks.audit.whole_columns import check_column_groups, check_shares_are_used
from fmedatool.checks.audit.zero_rates import check_zero_rates
from fmedatool.model.findings import Findings
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.mechanism_list import MechanismList
from fmedatool.model.modes import IEC_FIGURES, Mode, ModeTable, StatedFigure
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
    metrics |= {key: replace(own, lfm=None) for key, own in metrics.items() if key[1]}
    metrics_of_table = {t: metrics[own[0], t.is_transient] for t, own in goals_of.items() if own}
    integrity = {g.name: g.integrity for g in goals if g.integrity and not g.is_iso}
    of_table = {t: integrity[own[0]] for t, own in goals_of.items() if own and own[0] in integrity}
    audit = Audit(findings, judged, goals_of, metrics_of_table, of_table)

    views_of_sheet = Counter((table.source, table.is_transient) for table in project.tables)
    for tables in _analyses(goals_of):
        modes = [mode for table in tables for mode in project.tables[table]]
        # Column groups share their parts' cells, so a mistake there belongs to no one goal.
        is_shared = any(views_of_sheet[table.source, table.is_transient] > 1 for table in tables)
        check_parts(audit, modes, None if is_shared else audit.goal(tables[0]))
        if tables[0].is_quantitative:
            check_some_residual(audit, modes)
    words, reproduced = project.settings.rules.words, {}
    placeholders = {*words["unassessed"], *words["undecided"], *words["not_implemented"]} - {"open"}
    for table, modes in project.tables.items():
        if table.is_quantitative:
            check_flags(audit, table, modes, placeholders)
            reproduced[table] = check_results(audit, table, modes)

    known, allowed = MechanismList(project.mechanisms), ListedCoverage(project.mechanisms)
    claims = list(claims_of(audit, known))
    check_names(audit, known, placeholders)
    excesses = check_claims(audit, claims, allowed)
    totals, stated = _check_stated(project, audit, goal_rows, goals)

    # What is wrong further up explains some of the findings so far, and takes their place.
    causes = Causes(audit, Chain(project), WhatIf(audit, goal_rows, project, goals))
    check_look_ups(causes, words)
    check_columns(causes, claims, allowed)
    compared = _check_inputs(project, causes)
    check_coverage_keys(causes)
    trace_to_list(causes, excesses, claims)
    check_shares(causes, claims, allowed)
    check_support(causes, claims, project)
    check_harmless_rows(causes)
    check_summaries(causes, project.stated, totals.of_whole_goals)
    check_verdict_formulas(causes, project.verdicts, stated.targets)
    check_no_effect_rows(causes, words)
    check_dilution(causes, goals)
    check_ranges_of_lists(causes)
    merge_repeats(causes, {own.file for own in project.questions})
    readings = (_with_use(_with_proof(own, reproduced), compared) for own in project.readings)
    return stated.claims, tuple(readings)


def _check_stated(
    project: Project, audit: Audit, goal_rows: GoalRows, goals: Sequence[Goal]
) -> tuple[TotalsAudit, MetricsAudit]:
    names = GoalNames([goal.name for goal in goals], project.settings.rules.words)
    scopes = Scopes(project, audit, goal_rows, names)
    totals = TotalsAudit(audit, scopes)
    totals.check(own for own in project.stated if own.what not in (*METRICS, *IEC_FIGURES))
    metrics = MetricsAudit(audit, scopes, totals, goals, project.settings.lifetime.value)
    metrics.check(own for own in project.stated if own.what in METRICS)
    of_iec = IntegrityAudit(audit, scopes, goals, metrics.claims).check(project.stated)
    check_verdicts(audit, project.verdicts, metrics.scope_of | of_iec, goals)
    check_own_pmhf(audit, project.stated, project.verdicts, metrics.scope_of, goals)
    return totals, metrics


def _check_inputs(project: Project, causes: Causes) -> dict[Source, str]:
    """Parts and their rates. Returns what each list turned out to be."""
    words, analyses = project.settings.rules.words, list(map(Rows, causes.chain.analyses))
    libraries = [LibraryAudit(causes, rows, side) for rows in analyses for side in project.lists]
    for library in libraries:
        library.check_modes()
    check_rate_columns(causes, words)
    check_column_groups(causes)
    check_formulas(causes)
    for file in causes.chain.books:
        paths = RatePaths(causes.chain, file, project.lists, words)
        check_rate_sources(causes, paths)
        check_bare_numbers(causes, paths)
    check_shares_are_used(causes)
    plain = (m for t, modes in project.tables.items() if not t.is_quantitative for m in modes)
    for rows in analyses:
        check_designators(causes, rows, project.lists)
    parts = PartsAudit(causes, analyses, words, plain)
    parts.check(project.lists, is_complete=not project.questions)
    confirm_left_out(causes, analyses, parts.switched_off)
    check_hardware(causes, analyses, parts.switched_off, project.mechanisms)
    for library in libraries:
        library.check_values()
    check_zero_rates(causes)
    trace_to_libraries(causes)
    trace_to_columns(causes)
    for rows in analyses:
        check_shared_inputs(causes, rows)
        check_like_parts(causes, rows)
    check_across_goals(causes, analyses)
    check_package(causes, analyses, words)
    uses = {own.side.source: "a library" for own in libraries if own.is_followed}
    uses |= {own.source: "a list of parts" for own in parts.parts_lists}
    for source, use in uses.items():
        for finding in causes.findings_at(Source(source.file)):
            if finding.rule == "passed-over":
                message = f"This is {use}. It is compared with the analysis, and adds no rows."
                causes.audit.findings.restate(finding, case="list", message=message)
    return uses


def _with_use(reading: SheetReading, uses: Mapping[Source, str]) -> SheetReading:
    if reading.kind is not None or reading.source not in uses:
        return reading
    return replace(
        reading,
        remarks=(
            f"no table of modes; as {uses[reading.source]}, it is compared with the analysis",
        ),
    )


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
