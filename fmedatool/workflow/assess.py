"""The one road: files, model, fault trees, rows, metrics, findings."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from fmedatool.analysis.goal import build_goal
from fmedatool.analysis.merge import merge
from fmedatool.analysis.metrics import with_verdict
from fmedatool.analysis.tree_rows import classify_tree
from fmedatool.checks.coherence import Coherence
from fmedatool.checks.pairing import ModeIndex, Pairing
from fmedatool.checks.rates import check_goal_rates, check_units
from fmedatool.checks.tree_rules import TreeRules
from fmedatool.faulttree.deep import with_deep_stack
from fmedatool.faulttree.expansion import expand
from fmedatool.model.findings import Findings
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import did_you_mean, listed
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.project import Project
from fmedatool.model.results import Assessment
from fmedatool.model.settings import GoalSettings
from fmedatool.model.source import Source
from fmedatool.readers.project import read_project
from fmedatool.workflow.discovery import ProjectFiles


@contextmanager
def collector_paused() -> Iterator[None]:
    """A large project makes millions of long-lived objects; scanning them frees nothing."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def assess_files(files: ProjectFiles, problems: Problems) -> Assessment:
    def job() -> Assessment:
        project, findings = read_project(files.contents, files.name, problems)
        for name, reason in files.passed_over.items():
            findings.add("passed-over", Source(name), reason, subject=name)
        return assess(project, findings)

    with collector_paused():
        return with_deep_stack(job)


def assess(project: Project, findings: Findings) -> Assessment:
    settings = project.settings
    if not project.trees:
        raise InputError.at(
            Source(project.files[0].name),
            "the project has no fault tree. Add an Open-PSA XML file with a gate for each goal.",
        )
    names = GoalNames([tree.name for tree in project.trees], settings.rules.words)
    own_settings = _settings_by_goal(project, names)
    index = ModeIndex(project.modes, settings.matches, names)
    pairings: dict[str, Pairing] = {}
    goals = []
    for tree in project.trees:
        expansion = expand(tree.top)
        pairing = pairings[tree.name] = index.pair(expansion.variables, tree.name)
        rows = classify_tree(expansion, pairing.mode_of, settings)
        merged = merge(rows.rows, project.modes, pairing.ambiguous_modes()) if project.modes else ()
        goals.append(build_goal(tree.name, rows, merged, own_settings.get(tree.name), settings))
        TreeRules(tree.name, findings).check(expansion.claims)
        check_units(expansion.variables, settings.rules.thresholds, findings)
        check_goal_rates(goals[-1], tree.top.source, findings)
    check_units(project.modes, settings.rules.thresholds, findings)
    Coherence(project, names, findings).check(pairings, index)
    found = findings.worst_first()
    return Assessment(project, tuple(with_verdict(goal, found) for goal in goals), found)


def _settings_by_goal(project: Project, names: GoalNames) -> dict[str, GoalSettings]:
    """Targets that reach no goal would leave it unjudged, so they stop the run."""
    problems = Problems()
    by_goal: dict[str, GoalSettings] = {}
    for own in project.settings.goals:
        goals = names.called(own.name)
        if not goals:
            hint = did_you_mean(own.name, names.names) or f" The goals are: {listed(names.names)}."
            problems.add(own.source, f'the project has no goal "{own.name}".{hint}')
        for goal in goals:
            if (other := by_goal.setdefault(goal, own)) is not own:
                problems.add(own.source, f"{goal} already has settings, at {other.source}.")
    problems.raise_if_any()
    return by_goal
