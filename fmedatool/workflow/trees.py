"""Fault-tree analysis alone."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from fmedatool.analysis.patterns import with_pattern
from fmedatool.analysis.quantified import Quantified
from fmedatool.analysis.top_event import cut_sets_of, top_event
from fmedatool.analysis.tree_rows import quantified, too_large
from fmedatool.checks.pairing import ModeIndex
from fmedatool.checks.rates import MISSING_RATE
from fmedatool.checks.switches import refuse_switches
from fmedatool.checks.top_rules import check_upkeep_names
from fmedatool.faulttree.diagram import TooLargeError
from fmedatool.faulttree.engine import Engine
from fmedatool.faulttree.expansion import expand
from fmedatool.model import limits
from fmedatool.model.findings import Finding, Findings
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode
from fmedatool.model.names import listed
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.project import GoalInputs, Project
from fmedatool.model.results import TreeResult
from fmedatool.model.source import ModelLine, Source
from fmedatool.model.tree import Event, FaultTree, Gate, GateKind, Node, has_priority, rebuilt
from fmedatool.workflow.discovery import load_files
from fmedatool.workflow.loading import with_project
from fmedatool.workflow.outputs import replace_files
from fmedatool.workflow.tops import Top, named_tops


@dataclass(frozen=True, slots=True)
class TreeRequest:
    hours: float | None = None
    max_order: int | None = None
    listed: int = 10
    probability_only: bool = False
    prime_implicants: bool = False
    export: Path | None = None
    tops: Sequence[str] = ()
    """The goals or gates to analyse. With none, every goal."""


@dataclass(frozen=True, slots=True)
class TreeReport:
    hours: float
    tops: tuple[TreeResult, ...]
    findings: tuple[Finding, ...]
    export_notes: tuple[str, ...] = ()


def analyse_trees(paths: Sequence[Path], request: TreeRequest) -> TreeReport:
    problems = Problems()
    files = load_files(paths, problems)

    def job(project: Project, findings: Findings) -> TreeReport:
        refuse_switches(project.settings)
        goals = [Top(goal, goal.tree, goal.tree) for goal in project.goals if goal.tree]
        if not goals:
            raise InputError.at(Source(project.files[0].name), "the project has no fault tree.")
        check_upkeep_names([goal.tree for goal in goals], project.settings)
        chosen = named_tops(goals, request.tops) if request.tops else [[goal] for goal in goals]
        trees: dict[FaultTree, Quantified] = {}
        # Two names may ask for the same gates.
        for namesakes in {tuple(top.tree.top for top in own): own for own in chosen}.values():
            trees |= _told_apart([(top, _figures(project, top)) for top in namesakes])
        for tree, own in trees.items():
            _check_rates(tree, own, findings, is_architecture=bool(project.architecture))
        named = {tree.name: own for tree, own in trees.items()}
        notes = () if request.export is None else _export(named, request.export, paths)
        tops = tuple(_analyse(tree, own, request) for tree, own in trees.items())
        return TreeReport(project.settings.lifetime.value, tops, findings.worst_first(), notes)

    return with_project(files, problems, job, request.hours)


def _export(trees: dict[str, Quantified], target: Path, project: Sequence[Path]) -> tuple[str, ...]:
    """Write the file, and say what it could not hold."""
    from fmedatool.writers.open_psa import EXPORT_MARK, NO_PRIORITY, open_psa_text

    if any(target.parent.resolve() == path.resolve() for path in project):
        message = "here it would become an input of the project. Choose another folder."
        raise InputError.at(Source(str(target)), message)
    with suppress(OSError), target.open("rb") as stream:
        if (head := stream.read(200)) and EXPORT_MARK.encode() not in head:
            message = "this would replace a file of yours. Choose another name."
            raise InputError.at(Source(str(target)), message)
    text = open_psa_text(trees)
    replace_files({target: lambda path: path.write_bytes(text)}, project)
    loses_order = any(has_priority(tree.expansion.gate) for tree in trees.values())
    return (NO_PRIORITY,) if loses_order else ()


def with_rates(
    project: Project, goal: GoalInputs, tree: FaultTree
) -> tuple[Quantified, dict[Event, Mode]]:
    """The expanded tree under the project's pattern, and the row of each event that has one."""
    settings, expansion = project.settings, expand(tree.top)
    names = GoalNames([goal.name for goal in project.goals], settings.rules.words)
    index = ModeIndex(project.modes_of(goal), settings.matches, names)
    mode_of = index.pair(expansion.variables, goal.name).mode_of
    return with_pattern(quantified(expansion, mode_of, settings), tree.top, settings), mode_of


def _figures(project: Project, top: Top) -> Quantified:
    """A part of a tree takes the rows that its events have in the whole."""
    figures, mode_of = with_rates(project, top.goal, top.whole)
    gate, settings = top.tree.top, project.settings
    if any(event.cannot_occur for event in figures.rates):
        gate = rebuilt(gate, _without_the_impossible, {})
    if gate is top.whole.top:
        return figures
    return with_pattern(quantified(expand(gate), mode_of, settings), gate, settings)


def _without_the_impossible(node: Node) -> Node:
    """A mechanism that never fails is in no cut set."""
    is_impossible = isinstance(node, Event) and node.cannot_occur
    return Gate(node.name, GateKind.FALSE, (), node.source) if is_impossible else node


def _told_apart(namesakes: Sequence[tuple[Top, Quantified]]) -> dict[FaultTree, Quantified]:
    """A gate that goals share counts once, unless their rows give it different figures."""
    distinct: dict[object, tuple[Top, Quantified]] = {}
    for top, own in namesakes:
        distinct.setdefault((top.tree.top, *own.probabilities.items()), (top, own))
    if len(distinct) == 1:
        return {top.tree: own for top, own in distinct.values()}
    return {
        replace(top.tree, name=f"{top.tree.name} (in {top.whole.name}, {top.tree.top.source})"): own
        for top, own in distinct.values()
    }


def _check_rates(
    tree: FaultTree, figures: Quantified, findings: Findings, *, is_architecture: bool
) -> None:
    """An architecture is often made for its cut sets alone."""
    if missing := [event for event, rate in figures.rates.items() if rate is None]:
        is_usual = 2 * len(missing) > len(figures.rates) or isinstance(missing[0].source, ModelLine)
        findings.add(
            MISSING_RATE.case("cut-sets" * (is_architecture and is_usual)),
            missing[0].source,
            f"The probability of {tree.name} is undefined, as there is no rate or probability for "
            f"{listed([event.name for event in missing])}. Give each one.",
            subject=missing[0].name,
            goal=tree.name,
        )


def _analyse(tree: FaultTree, own: Quantified, request: TreeRequest) -> TreeResult:
    circuit, root = own.expansion.circuit, own.expansion.top
    engine = Engine(circuit, root, limits.DIAGRAM_NODES, request.max_order)
    cut_sets = implicants = None
    try:
        top, _ = top_event(own, engine, 0 if request.probability_only else None)
        if not request.probability_only:
            found = engine.cut_sets
            bounds = [order for order in (found.max_order, request.max_order) if order is not None]
            cut_sets = cut_sets_of(own, found.family, min(bounds, default=None), request.listed)
        if request.prime_implicants:
            implicants = cut_sets_of(
                own, engine.prime_implicants(), request.max_order, request.listed
            )
    except TooLargeError:
        advice = "Leave out --prime-implicants." if request.prime_implicants else "Split the tree."
        raise too_large(tree, advice) from None
    return TreeResult(tree.name, top, cut_sets, implicants)
