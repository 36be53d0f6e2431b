"""Allocate integrity levels to the events of a project's trees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fmedatool.analysis.tree_rows import too_large
from fmedatool.design.allocate import LEVELS, Allocation, Allocator, Demand
from fmedatool.faulttree.diagram import TooLargeError
from fmedatool.faulttree.engine import Engine
from fmedatool.faulttree.expansion import expand
from fmedatool.model import limits
from fmedatool.model.findings import Finding, Findings
from fmedatool.model.names import did_you_mean, fold
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.progress import now_doing
from fmedatool.model.project import GoalInputs, Project
from fmedatool.model.settings import ASILS, DALS
from fmedatool.model.source import Source
from fmedatool.model.tree import FaultTree, Gate, GateKind, events_under, inputs_first
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.workflow.discovery import load_files
from fmedatool.workflow.loading import with_project

SCALES = {"asil": ASILS, "dal": DALS}


@dataclass(frozen=True, slots=True)
class Guard:
    """A safety mechanism, with the highest level among the hazards that it guards against."""

    name: str
    hazard: str
    level: int
    events: tuple[str, ...]
    """What it fails with."""


@dataclass(frozen=True, slots=True)
class AllocationReport:
    allocation: Allocation
    names: tuple[str, ...]
    """Of the levels, from the lowest."""
    fixed: Mapping[str, int]
    left_out: tuple[str, ...]
    """Goals with no tree or no level."""
    findings: tuple[Finding, ...]
    mechanisms: tuple[Guard, ...]


def allocate(
    paths: Sequence[Path],
    scale: str,
    costs: str,
    fix: Sequence[str],
    alternatives: int,
    seconds: float,
) -> AllocationReport:
    if scale.lower() not in SCALES:
        raise InputError.at(Source("--scale"), f'it is "{scale}"; expected "asil" or "dal".')
    names, prices, problems = SCALES[scale.lower()], _costs(costs), Problems()

    def job(project: Project, findings: Findings) -> AllocationReport:
        levels = {goal.name: _level(goal, names) for goal in project.goals}
        trees = [
            (goal.tree, level)
            for goal in project.goals
            if goal.tree and (level := levels[goal.name]) is not None
        ]
        if not trees:
            raise InputError.at(
                Source(project.files[0].name),
                "no goal has both a fault tree and a level. Give one its ASIL on a Hazards sheet, "
                "or under [goals] in fmeda.toml.",
            )
        events = list(dict.fromkeys(e.name for tree, _ in trees for e in events_under(tree.top)))
        fixed = dict(_fixed(text, events, names) for text in fix)
        demands = [_demand(tree, level) for tree, level in trees if level]
        now_doing("searching for the cheapest allocation")
        allocation = Allocator(events, demands, prices, fixed).cheapest(alternatives, seconds)
        left_out = tuple(g.name for g in project.goals if not g.tree or levels[g.name] is None)
        return AllocationReport(
            allocation, names, fixed, left_out, findings.worst_first(), _guards(trees)
        )

    return with_project(load_files(paths, problems), problems, job)


def _costs(text: str) -> list[float]:
    given = [parse_number(word) for word in text.replace(",", " ").replace(";", " ").split()]
    costs = [cost for cost in given if cost is not None and 0 <= cost <= 1e12]
    if len(given) != LEVELS or len(costs) != LEVELS or costs != sorted(costs):
        raise InputError.at(
            Source("--costs"),
            f'it is "{text}"; expected five numbers up to 1e12, from the lowest level up that do '
            "not fall, such as 0,10,20,30,40.",
        )
    return costs


def _level(goal: GoalInputs, names: tuple[str, ...]) -> int | None:
    """A hazard that has a level on only the other scale keeps its rank."""
    asil = goal.settings.asil if goal.settings else None
    dal = max((DALS.index(own.dal) for own in goal.hazards if own.dal), default=None)
    sil = max((own.sil for own in goal.hazards if own.sil is not None), default=None)
    if asil and (dal is None or names != DALS):
        return ASILS.index(asil)
    return sil if dal is None else dal


def _guards(trees: Sequence[tuple[FaultTree, int]]) -> tuple[Guard, ...]:
    guards: dict[str, Guard] = {}
    for tree, level in sorted((own for own in trees if own[1]), key=lambda own: -own[1]):
        for gate in inputs_first([tree.top]):
            if isinstance(gate, Gate) and gate.kind is GateKind.COVERAGE:
                failure = gate.inputs[1]
                events = tuple(event.name for event in events_under(failure))
                guards.setdefault(failure.name, Guard(failure.name, tree.name, level, events))
    return tuple(guards.values())


def _fixed(text: str, events: list[str], names: tuple[str, ...]) -> tuple[str, int]:
    name, _, level = (part.strip() for part in text.rpartition("="))
    if not name or level.upper() not in names:
        message = f'it is "{text}"; expected EVENT=LEVEL, with a level of {", ".join(names)}.'
        raise InputError.at(Source("--fix"), message)
    event = next((own for own in events if own == name), None)
    event = event or next((own for own in events if fold(own) == fold(name)), None)
    if event is None:
        raise InputError.at(
            Source("--fix"), f'there is no event "{name}".{did_you_mean(name, events)}'
        )
    return event, names.index(level.upper())


def _demand(tree: FaultTree, level: int) -> Demand:
    """A fault's uncovered share is the same event, so coverage gates take nothing off its level."""
    gates = [node for node in inputs_first([tree.top]) if isinstance(node, Gate)]
    expansion = expand(tree.top, {g.inputs[1].name for g in gates if g.kind is GateKind.COVERAGE})
    try:
        found = Engine(expansion.circuit, expansion.top, limits.DIAGRAM_NODES).cut_sets
    except TooLargeError:
        found = None
    if found is None or found.max_order is not None:
        raise too_large(tree, "An allocation needs all its cut sets. Split the tree.")
    event_of = {variable: piece.event.name for variable, piece in expansion.slices.items()}
    return Demand(tree.name, level, found.family, event_of)
