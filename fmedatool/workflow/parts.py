"""Join the parts of the Options sheet to the events of a project's trees."""

from collections import Counter
from dataclasses import dataclass, replace

from fmedatool.analysis.quantified import Quantified
from fmedatool.analysis.tree_rows import too_large
from fmedatool.design.elements import Fault, element_of_faults, event_fault, fault_of
from fmedatool.design.risk import Parts
from fmedatool.faulttree.engine import Engine
from fmedatool.model import limits
from fmedatool.model.modes import Mode
from fmedatool.model.options import Element
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.project import GoalInputs, Project
from fmedatool.model.source import Source
from fmedatool.model.tree import Event, FaultTree, has_negation
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.workflow.trees import with_rates


@dataclass(frozen=True, slots=True)
class _Hazard:
    goal: GoalInputs
    tree: FaultTree
    figures: Quantified
    mode_of: dict[Event, Mode]


def parts_of(project: Project) -> Parts:
    offered = [
        replace(e, options=tuple(o for o in e.options if not o.is_mechanism))
        for e in project.options
    ]
    elements = [element for element in offered if element.options]
    if not elements:
        raise InputError.at(
            Source(project.files[0].name),
            "there are no parts to choose from. Add an Options sheet with the columns Element, "
            "Option, FIT and Cost, and no coverage in their rows.",
        )
    _check_parts(elements)
    hazards = [_hazard(project, goal) for goal in project.goals]
    events = [(e, own.mode_of.get(e)) for own in hazards for e in own.figures.expansion.variables]
    modes = [
        mode for table, own in project.tables.items() if not table.is_transient for mode in own
    ]
    element_of = element_of_faults(elements, modes, events)
    rates = {fault_of(mode): mode.rate.value if mode.rate else None for mode in modes}
    for own in hazards:
        rates |= {
            event_fault(e, own.mode_of.get(e)): r.value if r else None
            for e, r in own.figures.rates.items()
        }
    shares, parts = _shares(elements, element_of, rates), Parts(elements)
    for own in hazards:
        faults = {event: event_fault(event, own.mode_of.get(event)) for event in own.figures.rates}
        share_of = {event: shares[fault] for event, fault in faults.items() if fault in shares}
        _check_events(own, share_of)
        engine = Engine(
            own.figures.expansion.circuit, own.figures.expansion.top, limits.DIAGRAM_NODES
        )
        if not engine.is_exact:
            raise too_large(own.tree, "Split the tree.")
        parts.add_hazard(_severity(own.goal), own.figures, engine.quantifier.diagrams, share_of)
        parts.is_coherent &= not has_negation(own.tree.top)
    return parts


def _check_parts(elements: list[Element]) -> None:
    problems = Problems()
    uses = Counter(option.purchase for element in elements for option in element.options)
    has_weight = any(part.weight is not None for part in uses)
    for part, count in uses.items():
        if count > 1:
            message = "one part cannot be shared by independent elements. Give each its own row."
            problems.add(part.source, message)
        if has_weight and part.weight is None:
            problems.add(
                part.source, "other parts have a weight. Give this one too; 0 if it has none."
            )
    problems.raise_if_any()


def _hazard(project: Project, goal: GoalInputs) -> _Hazard:
    if goal.tree is None:
        raise InputError.at(
            goal.source, f"the risk of {goal.name} needs a fault tree or an architecture."
        )
    return _Hazard(goal, goal.tree, *with_rates(project, goal, goal.tree))


def _shares(
    elements: list[Element], element_of: dict[Fault, Element], rates: dict[Fault, float | None]
) -> dict[Fault, tuple[int, float]]:
    """A part's FIT is spread over its block's modes as their present rates are."""
    faults_of: dict[Element, list[Fault]] = {element: [] for element in elements}
    for fault, element in element_of.items():
        faults_of[element].append(fault)
    shares, problems = dict[Fault, tuple[int, float]](), Problems()
    for number, (element, faults) in enumerate(faults_of.items()):
        own = [rates.get(fault) for fault in faults] if len(faults) > 1 else [1.0]
        total, start = sum(filter(None, own)), f'"{element.name}" has {len(faults)} failure modes'
        if len(faults) > 1 and element.copies > 1:
            problems.add(
                element.source, f"{start}, and a copy need not guard against each. Name one event."
            )
        elif None in own or not total:
            problems.add(
                element.source, f"{start}. Each needs a rate, to spread a part's FIT over them."
            )
        else:
            shares |= {
                f: (number, (rate or 0.0) / total) for f, rate in zip(faults, own, strict=True)
            }
    problems.raise_if_any()
    return shares


def _check_events(hazard: _Hazard, chosen: dict[Event, tuple[int, float]]) -> None:
    for event, rate in hazard.figures.rates.items():
        if rate is None and event not in chosen:
            raise InputError.at(
                event.source, f'"{event.name}" has no rate, and no option gives it one.'
            )
        if event.weight != 1 and event in chosen:
            raise InputError.at(
                event.source,
                f'"{event.name}" is in a common-cause group, which no part can replace.',
            )


def _severity(goal: GoalInputs) -> float:
    severities = []
    for hazard in (hazard for hazard in goal.hazards if hazard.severity):
        number = parse_number(hazard.severity.lstrip("Ss"))
        if number is None or number < 0:
            message = (
                f'the severity of "{hazard.name}" is "{hazard.severity}"; risk needs a number.'
            )
            raise InputError.at(hazard.source, message)
        severities.append(number)
    return max(severities, default=1.0)
