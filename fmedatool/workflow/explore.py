"""Find the cheapest mechanisms for a project, and analyse the design that has them."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from fmedatool.analysis.metrics import with_verdict
from fmedatool.checks.switches import refuse_switches
from fmedatool.design.choices import Choices, Design
from fmedatool.design.elements import element_of_faults
from fmedatool.design.explore import Cheapest, Search
from fmedatool.design.out_of_reach import OutOfReach, out_of_reach
from fmedatool.design.proposal import proposed
from fmedatool.model.findings import Findings
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.progress import now_doing
from fmedatool.model.project import Project
from fmedatool.model.results import Assessment, Goal
from fmedatool.model.settings import USUAL_REPAIR_HOURS, Targets
from fmedatool.model.source import Source
from fmedatool.workflow.assess import assess, goals_of
from fmedatool.workflow.discovery import load_files
from fmedatool.workflow.loading import with_project
from fmedatool.workflow.outputs import PROPOSAL, remove_outputs, replace_files

_SHARE_FOR_THE_PROJECT = 0.7
"""Of the time limit. The rest is for the cost of each ASIL."""

_ABOUT_THE_FIGURES = (
    "undefined-metric",
    "approximate-pmhf",
    "pmhf-below-single-point",
    "met-by-markov",
    "chain-without-times",
    "over-budget",
    "sil-input",
    "derived-sil",
    "weak-element",
    "long-proof-test",
)


@dataclass(frozen=True, slots=True)
class Exploration:
    before: Assessment
    cheapest: Cheapest
    budget: float | None
    size: float | None
    """Of all the elements that have one."""
    after: Assessment | None
    """None unless a design within the budget meets every target."""
    by_asil: dict[str, Cheapest]
    out_of_reach: tuple[OutOfReach, ...]
    cost_by_markov: float | None = None
    """Of a design that would meet every target, were the PMHF that of a Markov chain."""


def explore(
    paths: Sequence[Path], budget: tuple[float, bool] | None, seconds: float, output: Path | None
) -> tuple[Exploration, Path | None]:
    """`budget` says whether it is a percentage of the size. Also returns the workbook's path."""
    from fmedatool.writers.workbook.book import write_workbook

    problems = Problems()
    files = load_files(paths, problems)
    result = with_project(files, problems, partial(_explore, budget=budget, seconds=seconds))
    target = (output or files.root / "out") / PROPOSAL
    if result.after is None:
        remove_outputs([target], files.paths)
        return result, None
    replace_files({target: partial(write_workbook, result.after)}, files.paths)
    return result, target


def _explore(
    project: Project, findings: Findings, budget: tuple[float, bool] | None, seconds: float
) -> Exploration:
    refuse_switches(project.settings)
    deadline, lifetime = time.monotonic() + seconds, project.settings.lifetime.value
    before = assess(project, findings)
    size = sum(element.size or 0.0 for element in project.options) or None
    most = _absolute(budget, size)
    _check_explorable(before)
    events = [(row.event, row.mode) for goal in before.goals for row in goal.rows if row.event]
    modes = [mode for own in project.tables.values() for mode in own]
    offered = [
        replace(e, options=mechanisms)
        for e in project.options
        if (mechanisms := tuple(o for o in e.options if o.is_mechanism)) or not e.options
    ]
    project = replace(project, options=tuple(offered))
    element_of = element_of_faults(offered, modes, events)

    def with_design(design: Design, base: Project = project) -> Project:
        chosen = {fault: design[own] for fault, own in element_of.items() if own in design}
        return proposed(base, before.goals, chosen)

    def analyse(design: Design, base: Project = project) -> Sequence[Goal]:
        if not design and base is project:
            return before.goals
        return goals_of(with_design(design, base), Findings(base.settings.rules.severities))

    def search(among: Choices, targets: list[Targets], share: float) -> Cheapest:
        now_doing("searching for the cheapest design")
        return Search(among, targets, lifetime).cheapest((deadline - time.monotonic()) * share)

    def is_affordable(found: Cheapest) -> bool:
        return found.cost is not None and (most is None or found.cost <= most * (1 + 1e-12))

    choices, targets = (
        Choices(project, element_of, analyse),
        [goal.targets for goal in before.goals],
    )
    misses: tuple[OutOfReach, ...] = ()
    cheapest, after, by_markov = search(choices, targets, _SHARE_FOR_THE_PROJECT), None, None
    if cheapest.design is not None and is_affordable(cheapest):
        after = _assessed(with_design(cheapest.design), before, cheapest)
    else:
        left = (deadline - time.monotonic()) / 2
        misses = tuple(out_of_reach(choices, element_of, most, lifetime, left))
        if chained := _with_chains(project, misses):
            with suppress(InputError):  # a law that no chain can hold
                found = search(
                    Choices(chained, element_of, partial(analyse, base=chained)), targets, 0.5
                )
                by_markov = found.cost if is_affordable(found) else None
    levels = {a: own for a, own in project.settings.rules.targets.items() if own != Targets()}
    levels = levels if all(goal.is_iso for goal in before.goals) else {}
    by_asil = {}
    for place, (asil, own) in enumerate(levels.items()):
        wanted = [own] * len(targets)
        by_asil[asil] = (
            cheapest if wanted == targets else search(choices, wanted, 0.8 / (len(levels) - place))
        )
    return Exploration(before, cheapest, most, size, after, by_asil, misses, by_markov)


def _with_chains(project: Project, misses: Sequence[OutOfReach]) -> Project | None:
    """Where the PMHF of trees is all that may stand in the way."""
    settings, with_tree = project.settings, {goal.name for goal in project.goals if goal.tree}
    is_pmhf = all(miss.metric == "PMHF" and miss.goal in with_tree for miss in misses)
    if settings.pmhf == "markov" or not with_tree or not is_pmhf:
        return None
    upkeep = replace(settings.upkeep, repair=settings.upkeep.repair or USUAL_REPAIR_HOURS)
    return replace(project, settings=replace(settings, pmhf="markov", upkeep=upkeep))


def _absolute(budget: tuple[float, bool] | None, size: float | None) -> float | None:
    if budget is None or not budget[1]:
        return budget[0] if budget else None
    if size is None:
        raise InputError.at(Source("--budget"), "a percentage needs a Size column in Options.")
    return budget[0] / 100 * size


def _check_explorable(before: Assessment) -> None:
    project = before.project
    first = Source(project.files[0].name)
    options = [option for element in project.options for option in element.options]
    if options and not any(option.is_mechanism for option in options):
        raise InputError.at(
            options[0].purchase.source,
            'its options have no coverage, so they are parts: use "fmedatool optimise". For '
            "explore, add rows with a Coverage or a Latent coverage.",
        )
    if not options:
        raise InputError.at(
            first,
            "there is nothing to choose from. Add an Options sheet with the columns Element, "
            "Option, Coverage, Latent coverage and Cost.",
        )
    if all(goal.target_of(own) is None for goal in before.goals for own in goal.shown):
        raise InputError.at(
            first, "no goal has a target. Give one an ASIL under [goals] in fmeda.toml."
        )
    for goal, inputs in zip(before.goals, project.goals, strict=True):
        if goal.total_fit is None or (goal.is_iso and goal.pmhf_fit is None):
            cause = next(
                (f.source for f in before.findings if f.rule == "missing-rate"), inputs.source
            )
            raise InputError.at(
                cause, f"a rate is missing, so {goal.name} has no figures to improve."
            )


def _assessed(project: Project, before: Assessment, cheapest: Cheapest) -> Assessment:
    """The findings on the inputs still stand; those on the figures are made afresh."""
    fresh = assess(project, Findings(project.settings.rules.severities))
    findings = (
        *(f for f in before.findings if f.rule not in _ABOUT_THE_FIGURES),
        *(f for f in fresh.findings if f.rule in _ABOUT_THE_FIGURES),
    )
    goals = tuple(with_verdict(goal, findings) for goal in fresh.goals)
    return replace(fresh, goals=goals, findings=findings, proposal=cheapest.design)
