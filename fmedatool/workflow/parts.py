"""Join the parts and alternatives of the Options sheet to the events of a project's trees."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fmedatool.analysis.metrics import with_verdict
from fmedatool.analysis.quantified import Quantified
from fmedatool.analysis.tree_rows import too_large
from fmedatool.design.alternatives import Family, changes_of, families_of
from fmedatool.design.built import described_as, with_parts
from fmedatool.design.copies import Copies, all_lost, with_copies
from fmedatool.design.elements import Fault
from fmedatool.design.part_faults import PartFaults, TreeEvents, part_faults
from fmedatool.design.risk import Parts, Selector, Share
from fmedatool.design.selectors import Selectors
from fmedatool.faulttree.engine import Engine
from fmedatool.model import limits
from fmedatool.model.findings import Findings
from fmedatool.model.names import is_inside, key_of
from fmedatool.model.options import Element, Option
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.project import GoalInputs, Project
from fmedatool.model.quantity import Quantity
from fmedatool.model.results import MET, NO_TARGET, Goal
from fmedatool.model.source import Source
from fmedatool.model.tree import Event, FaultTree, has_negation
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.workflow.assess import ABOUT_FIGURES, goals_of
from fmedatool.workflow.trees import with_rates

_Roles = dict[Event, Share | Selector]


class Designs:
    """Every design of a project. `parts` has the plain elements first, and then the families."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._describe = project.architecture and project.architecture.describe
        self._plain, self._families = _elements(project), list[Family]()
        trees = [_tree(goal) for goal in project.goals]
        if self._describe:
            self._families, self._plain = families_of(self._plain, self._describe)
        for option in (o for element in self._plain for o in element.options if o.is_alternative):
            message = "only a component of an architecture can have another type or host."
            raise InputError.at(option.purchase.source, message)
        self.parts = Parts([*self._plain, *(family.element for family in self._families)])
        self.severities = {goal.name: _severity(goal) for goal in project.goals}
        self._faults, _ = _faults(project, self._plain, trees)
        roles: _Roles = {}
        if self._families:
            trees = self._with_selectors(trees, roles)
            # An alternative may bring in events that the present design has in no tree.
            self._faults, _ = _faults(project, self._plain, trees)
        for goal, tree in zip(project.goals, trees, strict=True):
            self._add_hazard(goal, tree, dict(roles))

    @property
    def assumed_guarded(self) -> list[str]:
        """The elements of which it is not said whether copies make up for each mode."""
        unsaid = (own for own in self._faults if own.element.unguarded is None)
        return [
            own.element.name for own in unsaid if own.element.copies > 1 and len(own.guarded) > 1
        ]

    def choices(self, picks: Sequence[int]) -> dict[str, tuple[Option, ...]]:
        chosen = zip(self._plain, self.parts.variants, picks, strict=False)
        found = {element.name: variants[pick] for element, variants, pick in chosen}
        for family, pick in zip(self._families, picks[len(self._plain) :], strict=True):
            found |= {name: (option,) for name, option in family.builds[pick].choices.items()}
        return found

    def goals(self, picks: Sequence[int]) -> list[Goal]:
        """By the ordinary analysis, each with its verdict on the figures alone."""
        project, choices = self._project, self.choices(picks)
        elements = list(self._plain)
        inner = {n: units[0] for n, units in list(choices.items())[len(elements) :]}
        if self._describe and inner:
            retyped = [name for name, option in inner.items() if option.type]
            project = described_as(project, self._describe(changes_of(inner)), retyped)
            rated = ((name, own) for name, own in inner.items() if own.purchase.fit)
            elements += [Element(n, own.purchase.source, None, 1, (own,)) for n, own in rated]
        if elements:
            faults, events = _faults(project, elements, [_tree(own) for own in project.goals])
            project = with_parts(project, events, [(f, choices[f.element.name]) for f in faults])
        findings = Findings(project.settings.rules.severities)
        goals = goals_of(project, findings)
        about = [own for own in findings if own.rule in ABOUT_FIGURES]
        return [with_verdict(goal, about) for goal in goals]

    def is_met(self, picks: Sequence[int]) -> bool:
        verdicts = {goal.verdict for goal in self.goals(picks)}
        if verdicts == {NO_TARGET}:
            message = "no goal has a target. Give one an ASIL, on a Hazards sheet or in fmeda.toml."
            raise InputError.at(Source("--meet-targets"), message)
        return verdicts <= {MET, NO_TARGET}

    def _with_selectors(self, trees: list[FaultTree], roles: _Roles) -> list[FaultTree]:
        assert self._describe
        for goal in (own for own in self._project.goals if own.part_events):
            message = (
                f"rows of an FMEDA are events of {goal.name}, so its logic has no alternatives."
            )
            raise InputError.at(self._families[0].element.source, message)
        selectors = Selectors(self._describe(()), self._families)
        for number, family in enumerate(self._families, start=len(self._plain)):
            for part in self._faults:
                if any(is_inside(key_of(fault[1]), family.key) for fault in part.shares):
                    raise InputError.at(
                        part.element.source,
                        f'"{part.element.name}" overlaps "{family.element.name}", which has '
                        "alternatives. Name a part of that in full, or something outside it.",
                    )
            for build in family.builds:
                holds = [own is build for own in family.builds]
                roles[selectors.of_build[build]] = Selector(number, holds)
        selected = selectors.trees()
        return [selected.get(tree.name, tree) for tree in trees]

    def _add_hazard(self, goal: GoalInputs, tree: FaultTree, roles: _Roles) -> None:
        figures, mode_of = with_rates(self._project, goal, tree)
        events = TreeEvents(figures.rates, mode_of)
        here, copies = {events.fault(event): event for event in events.rates}, dict[Event, Copies]()
        for number, part in enumerate(self._faults):
            own = [event for event in events.rates if events.fault(event) in part.shares]
            _check_replaceable(own)
            is_one_event = len(part.guarded) == 1 and not part.element.unguarded
            if part.element.copies == 1 or is_one_event:
                roles |= {event: Share(number, part.shares[events.fault(event)]) for event in own}
            elif own:
                copies |= self._copies(number, part, {**part.guarded, **here}, roles)
        if copies:
            tree = FaultTree(tree.name, with_copies(tree.top, copies))
            figures, _ = with_rates(self._project, goal, tree)
        _check_rates(figures, roles)
        engine = Engine(figures.expansion.circuit, figures.expansion.top, limits.DIAGRAM_NODES)
        if not engine.is_exact:
            raise too_large(tree, "Split the tree" + ", or offer fewer options" * bool(roles) + ".")
        self.parts.add_hazard(
            self.severities[goal.name], figures, engine.quantifier.diagrams, roles
        )
        self.parts.is_coherent &= not has_negation(tree.top)

    def _copies(
        self, number: int, part: PartFaults, events: dict[Fault, Event], roles: _Roles
    ) -> dict[Event, Copies]:
        name, places = part.element.name, range(part.element.copies)
        units = {
            fault: [replace(event, name=f"{event.name} ({n + 1})", label="") for n in places]
            for fault, event in events.items()
            if fault in part.shares
        }
        for fault, own in units.items():
            roles |= {unit: Share(number, part.shares[fault], n) for n, unit in enumerate(own)}
        absent = {
            n: Event(f"{name} has no unit {n + 1}", part.element.source, probability=Quantity(0.5))
            for n in places[1:]
        }
        for n, condition in absent.items():
            roles[condition] = Selector(number, [len(v) <= n for v in self.parts.variants[number]])
        lost = all_lost(name, [units[f] for f in part.guarded], absent) if part.guarded else None
        return {
            events[f]: Copies(own, lost if f in part.guarded else None) for f, own in units.items()
        }


def _elements(project: Project) -> list[Element]:
    offered = [
        replace(e, options=tuple(o for o in e.options if not o.is_mechanism))
        for e in project.options
    ]
    elements = [element for element in offered if element.options]
    if elements:
        _check_parts(elements)
        return elements
    for option in (option for element in project.options for option in element.options):
        message = (
            'its options have coverages, so they are mechanisms: use "fmedatool explore". For '
            "optimise, add rows with a FIT or a Type, and no coverage."
        )
        raise InputError.at(option.purchase.source, message)
    raise InputError.at(
        Source(project.files[0].name),
        "there are no parts to choose from. Add an Options sheet with the columns Element, "
        "Option, FIT and Cost, and no coverage in their rows.",
    )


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


def _tree(goal: GoalInputs) -> FaultTree:
    if goal.tree is None:
        raise InputError.at(
            goal.source, f"the risk of {goal.name} needs a fault tree or an architecture."
        )
    return goal.tree


def _faults(
    project: Project, elements: list[Element], trees: list[FaultTree]
) -> tuple[list[PartFaults], list[TreeEvents]]:
    rated = (with_rates(project, *own) for own in zip(project.goals, trees, strict=True))
    events = [TreeEvents(figures.rates, mode_of) for figures, mode_of in rated]
    modes = [m for table, own in project.tables.items() if not table.is_transient for m in own]
    return part_faults(elements, modes, events), events


def _check_replaceable(events: list[Event]) -> None:
    for event in (own for own in events if own.weight != 1):
        message = f'"{event.name}" is in a common-cause group, which no part can replace.'
        raise InputError.at(event.source, message)


def _check_rates(figures: Quantified, roles: _Roles) -> None:
    for event, rate in figures.rates.items():
        if rate is None and event not in roles:
            message = f'"{event.name}" has no rate, and no option gives it one.'
            raise InputError.at(event.source, message)


def _severity(goal: GoalInputs) -> float:
    severities = []
    for hazard in (hazard for hazard in goal.hazards if hazard.severity):
        rated = re.match(r"(?i)s ?(\d)(?![\d.,])", hazard.severity)
        number = parse_number(rated[1] if rated else hazard.severity.lstrip("Ss"))
        if number is None or number < 0:
            message = (
                f'the severity of "{hazard.name}" is "{hazard.severity}"; risk needs a number.'
            )
            raise InputError.at(hazard.source, message)
        severities.append(number)
    return max(severities, default=1.0)
