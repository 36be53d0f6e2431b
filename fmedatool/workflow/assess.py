"""The one road: files, model, fault trees, rows, metrics, findings."""

from dataclasses import replace

from fmedatool.analysis.budgets import allotments
from fmedatool.analysis.effects import fmea_of
from fmedatool.analysis.event_rates import coarser_modes, rows_of_block_modes
from fmedatool.analysis.goal import goal_from_sheet, goal_from_tree, with_transient
from fmedatool.analysis.integrity import with_integrity
from fmedatool.analysis.merge import merge_with_tree, merge_without_tree
from fmedatool.analysis.metrics import with_verdict
from fmedatool.analysis.quantified import Quantified
from fmedatool.analysis.sheet_rows import row_as_judged
from fmedatool.analysis.supplied_rows import refuse_pieces_in_tree, sheet_rows
from fmedatool.analysis.switchboard import Switchboard
from fmedatool.analysis.switching import Switching
from fmedatool.analysis.tree_rows import classify_tree
from fmedatool.checks.audit.workbook import audit_tables
from fmedatool.checks.budgets import check_budgets
from fmedatool.checks.chain_rules import (
    MISSED_BY_MARKOV,
    check_against_chain,
    check_chain,
    might_be_met_by_chain,
    try_chain,
)
from fmedatool.checks.coherence import Coherence
from fmedatool.checks.integrity import DERIVED_SIL, SIL_INPUT, check_integrity
from fmedatool.checks.rates import (
    TRANSIENT_TARGET,
    check_goal_rates,
    check_plain_tables,
    check_transient,
    check_units,
)
from fmedatool.checks.switches import check_switches
from fmedatool.checks.top_rules import (
    APPROXIMATE_PMHF,
    DEPENDENT_CREDIT,
    PMHF_BELOW_SINGLE_POINT,
    check_dependent_credit,
    check_pmhf,
    check_top,
    check_upkeep_names,
)
from fmedatool.checks.tree_against_sheet import check_tree_against_sheet
from fmedatool.checks.tree_rules import TreeRules
from fmedatool.checks.waivers import apply_waivers
from fmedatool.design.remedy import remedy_for
from fmedatool.design.weak_points import weak_points
from fmedatool.faulttree.expansion import expand
from fmedatool.model.excerpts import excerpts_for
from fmedatool.model.findings import Findings
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode
from fmedatool.model.progress import now_doing
from fmedatool.model.project import GoalInputs, Project
from fmedatool.model.results import MISSED, Assessment, Goal
from fmedatool.model.rows import Row
from fmedatool.model.settings import Settings
from fmedatool.model.tree import FaultTree

ABOUT_FIGURES = {
    rule.name
    for rule in (
        APPROXIMATE_PMHF,
        DEPENDENT_CREDIT,
        DERIVED_SIL,
        SIL_INPUT,
        MISSED_BY_MARKOV,
        PMHF_BELOW_SINGLE_POINT,
        TRANSIENT_TARGET,
    )
}


def assess(project: Project, findings: Findings) -> Assessment:
    check_upkeep_names([goal.tree for goal in project.goals if goal.tree], project.settings)
    road = _Road(project, findings)
    goals = [road.goal(inputs) for inputs in project.goals]
    goals, project = road.audited(goals)
    if project.settings.mechanism_switches or project.settings.block_switches:
        goals, project = _switched(project, goals, findings)
    goals = [
        _with_budgets(*own, project, findings) for own in zip(goals, project.goals, strict=True)
    ]
    apply_waivers(project.settings, findings)
    found = findings.worst_first()
    if project.quote:
        project = replace(project, quote=None, excerpts=excerpts_for(found, project.quote))
    judged = tuple(
        _with_advice(with_verdict(goal, found), inputs.tree, project.settings)
        for goal, inputs in zip(goals, project.goals, strict=True)
    )
    return Assessment(project, judged, found, fmea_of(project, judged))


def goals_of(project: Project, findings: Findings) -> list[Goal]:
    """The figures alone: no audit, no verdict and no advice."""
    road = _Road(project, findings)
    return [road.goal(inputs) for inputs in project.goals]


def _switched(
    project: Project, goals: list[Goal], findings: Findings
) -> tuple[list[Goal], Project]:
    """The findings stay those of the input as it is, but for what the new figures give rise to."""
    board = Switchboard(project, goals)
    check_switches(board, project.settings, findings)
    if not project.settings.switched_off:
        return goals, project
    switching, anew = Switching(board), Findings(project.settings.rules.severities)
    with_trees = (replace(own, tree=own.tree and switching.tree(own.tree)) for own in project.goals)
    project = replace(project, goals=tuple(with_trees))
    road = _Road(project, anew, switching)
    switched = [
        replace(road.goal(inputs), stated=goal.stated)
        for inputs, goal in zip(project.goals, goals, strict=True)
    ]
    road.check_chains()
    findings.adopt(own for own in anew if own.rule in ABOUT_FIGURES)
    return switched, project


def _with_budgets(goal: Goal, inputs: GoalInputs, project: Project, findings: Findings) -> Goal:
    if inputs.settings is None or not inputs.settings.budgets:
        return goal
    goal = replace(goal, allotments=allotments(goal, inputs.settings.budgets, project))
    check_budgets(goal, findings)
    return goal


def _with_advice(goal: Goal, tree: FaultTree | None, settings: Settings) -> Goal:
    lifetime, highest = (
        settings.lifetime.value,
        settings.rules.thresholds["highest_proposed_coverage"],
    )
    remedy = remedy_for(goal, tree, min(1.0, highest), lifetime) if goal.verdict == MISSED else None
    return replace(goal, weak_points=weak_points(goal, lifetime), remedy=remedy)


class _Road:
    def __init__(
        self, project: Project, findings: Findings, switching: Switching | None = None
    ) -> None:
        self._switching = switching
        self._project = project
        self._settings = project.settings
        self._findings = findings
        self._names = GoalNames([goal.name for goal in project.goals], self._settings.rules.words)
        self._coherence = Coherence(project, self._names, findings)
        self._without_chain: list[tuple[Quantified, Goal]] = []
        self._modes = [mode for modes in project.tables.values() for mode in modes]
        self._judged = {mode: row_as_judged(mode) for mode in self._modes if mode.judgement}
        self._sheet_rows = {
            (goal.name, transient): rows
            for goal in project.goals
            for transient, rows in zip(
                (False, True), sheet_rows(project, goal, self._judged, self._names), strict=True
            )
        }

    def goal(self, inputs: GoalInputs) -> Goal:
        modes = self._listed_modes(inputs)
        if inputs.tree is not None:
            goal = self._goal_from_tree(inputs, inputs.tree, modes)
        else:
            rows = tuple(map(self._switched, self._sheet_rows[inputs.name, False]))
            goal = goal_from_sheet(inputs, rows, merge_without_tree(rows, modes), self._settings)
        goal = with_transient(goal, tuple(map(self._switched, self._sheet_rows[inputs.name, True])))
        goal = with_integrity(goal, inputs)
        check_integrity(
            goal, inputs.settings.source if inputs.settings else inputs.source, self._findings
        )
        check_goal_rates(goal, inputs.source, self._findings)
        check_transient(goal, self._findings)
        return goal

    def check_chains(self) -> None:
        for tree, goal in self._without_chain:
            check_against_chain(tree, goal, self._settings, self._findings)

    def audited(self, goals: list[Goal]) -> tuple[list[Goal], Project]:
        project, findings = self._project, self._findings
        now_doing("checking")
        self._coherence.finish()
        self.check_chains()
        for tree, goal in self._without_chain:
            if might_be_met_by_chain(goal):
                try_chain(tree, goal, self._settings, findings)
        for modes in project.tables.values():
            check_units(modes, self._settings.rules.thresholds, findings)
        check_plain_tables(project.tables, findings)
        stated, readings = audit_tables(project, self._judged, self._sheet_rows, goals, findings)
        goals = [replace(goal, stated=stated.get(goal.name, {})) for goal in goals]
        return goals, replace(project, readings=readings, books={}, lists=())

    def _goal_from_tree(self, inputs: GoalInputs, tree: FaultTree, modes: list[Mode]) -> Goal:
        expansion = expand(tree.top)
        pairing = self._coherence.pair(inputs, expansion.variables)
        rows = classify_tree(tree, expansion, pairing.mode_of, self._settings, self._switched)
        refuse_pieces_in_tree(inputs, pairing.mode_of)
        check_top(tree, rows, self._settings, self._findings)
        uncounted = pairing.ambiguous_modes() | coarser_modes(inputs.part_events, modes)
        merged = merge_with_tree(rows.rows, modes, uncounted) if modes else ()
        if self._switching:
            merged = tuple(
                replace(line, row=self._switched(line.row))
                if line.row and line.row.event is None
                else line
                for line in merged
            )
        TreeRules(inputs.name, self._findings).check(expansion.claims, rows.dependences)
        check_units(expansion.variables, self._settings.rules.thresholds, self._findings)
        in_sheet = {row.mode: row for row in self._sheet_rows[inputs.name, False]}
        compared = (*rows.rows, *rows_of_block_modes(inputs.part_events, rows.rows))
        check_tree_against_sheet(inputs.name, compared, in_sheet, self._findings)
        goal = goal_from_tree(inputs, rows, merged, self._settings)
        check_pmhf(tree, goal, self._settings, self._findings)
        check_dependent_credit(goal, rows.strict_rows, self._findings)
        if rows.chain is not None:
            check_chain(tree, rows.chain, self._findings)
        else:
            self._without_chain.append((rows.quantified, goal))
        return goal

    def _switched(self, row: Row) -> Row:
        return self._switching.row(row) if self._switching else row

    def _listed_modes(self, inputs: GoalInputs) -> list[Mode]:
        """Each of the user's rows once, though it may give both a permanent and a transient
        mode."""
        modes = self._project.modes_of(inputs)
        if transient := self._project.modes_of(inputs, transient=True):
            listed = {mode.source for mode in modes}
            modes += [mode for mode in transient if mode.source not in listed]
        return modes
