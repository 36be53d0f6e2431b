"""The choice of mechanisms as a linear model of each goal's totals."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from fmedatool.design.elements import Fault, fault_of
from fmedatool.design.linear import Linear
from fmedatool.design.programme import Limit
from fmedatool.design.proposal import takes_coverage
from fmedatool.faulttree.claims import events_of_mechanisms, find_claims
from fmedatool.model.options import Element, Option, Purchase
from fmedatool.model.project import Project
from fmedatool.model.quantity import ONE, PER_HOUR_PER_FIT
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row
from fmedatool.model.tree import Event, has_negation

Design = Mapping[Element, Option]
Analyse = Callable[[Design], Sequence[Goal]]


@dataclass(slots=True)
class Totals:
    """Of one goal, in FIT."""

    total: Linear
    single_point: Linear
    latent: Linear
    detected: Linear
    direct: Linear
    """The single-point FIT that surely goes into a tree's PMHF in full."""
    coupled: set[Element]
    """The elements whose choice may change the rest of a tree's PMHF."""
    least_pmhf: float | None
    """Of a tree, were every option perfect. None with NOT, where less may be worse."""
    least_direct: float = 0.0

    @property
    def sums(self) -> dict[str, Linear]:
        return {
            "rate": self.total,
            "single_point": self.single_point,
            "du": self.single_point,
            "latent": self.latent,
        }


class Choices:
    """A row's figures depend on its own element alone, so one analysis tries an option of each.

    The project's options must all be mechanisms.
    """

    def __init__(
        self, project: Project, element_of: Mapping[Fault, Element], analyse: Analyse
    ) -> None:
        self._element_of = element_of
        self.analyse = analyse
        settings = project.settings
        self._is_chain = settings.pmhf == "markov"
        # Other patterns repair what they test, so no single-point FIT is sure to count in full.
        self._is_classic = settings.pattern == "classic" or self._is_chain
        self._per_fit = settings.lifetime.value * PER_HOUR_PER_FIT
        offers = {element: element.options for element in project.options if element.options}
        self.pairs = [(element, option) for element, own in offers.items() for option in own]
        self._index = {pair: index for index, pair in enumerate(self.pairs)}
        self.groups = [[self._index[e, option] for option in own] for e, own in offers.items()]
        self.costs = [0.0] * len(self.pairs)
        self.limits = [Limit(dict.fromkeys(group, 1.0), 1) for group in self.groups]
        users: dict[Purchase, list[int]] = {}
        for index, (_, option) in enumerate(self.pairs):
            users.setdefault(option.purchase, []).append(index)
        for purchase, indexes in users.items():
            self.costs[self._any_of(indexes)] += purchase.cost
        self.before = analyse({})
        self.totals = [self._start(project, number) for number in range(len(self.before))]
        for rank in range(max(map(len, offers.values()), default=0)):
            self._measure({e: own[rank] for e, own in offers.items() if rank < len(own)})
        for goal, totals in zip(self.before, self.totals, strict=True):
            self._add_own_rates(goal, totals)
        if not all(goal.pmhf_is_of_rows for goal in self.before):
            perfect = {e: _perfect(own[0]) for e, own in offers.items()}
            for totals, goal in zip(self.totals, analyse(perfect), strict=True):
                totals.least_pmhf = None if totals.least_pmhf is None else goal.pmhf_fit
                totals.least_direct = sum(self._figures(row)[3] for row in goal.rows)

    def design(self, ones: frozenset[int]) -> Design:
        return dict(self.pairs[index] for index in sorted(ones) if index < len(self.pairs))

    def extremes(self, linear: Linear) -> tuple[float, float]:
        """Bounds on its value in any design."""
        groups = [*self.groups, *([i] for i in range(len(self.pairs), len(self.costs)))]
        values = [[0.0, *(linear.terms.get(index, 0.0) for index in own)] for own in groups]
        return linear.constant + sum(map(min, values)), linear.constant + sum(map(max, values))

    def _any_of(self, indexes: list[int]) -> int:
        """A variable that is 1 exactly if one of these is."""
        if len(indexes) == 1:
            return indexes[0]
        new = len(self.costs)
        self.costs.append(0.0)
        self.limits += [Limit({index: 1.0, new: -1.0}, 0) for index in indexes]
        self.limits.append(Limit(dict.fromkeys(indexes, -1.0) | {new: 1.0}, 0))
        return new

    def _start(self, project: Project, number: int) -> Totals:
        goal, tree = self.before[number], project.goals[number].tree
        claims = find_claims(tree.top).on_event if tree else {}
        of_mechanisms = events_of_mechanisms(tree.top) if tree else set()
        coupled = {
            element
            for row in goal.rows
            if row.event and (element := self._element_of.get(fault_of(row)))
            # In a chain, any report has everything renewed.
            if self._is_chain
            or claims[row.event]
            or row.event in of_mechanisms
            or not (_is_plain(row.event) and self._is_classic)
        }
        has_not = tree is not None and has_negation(tree.top)
        sums = [
            Linear(sum(own)) for own in zip(*map(self._figures, goal.rows), [0.0] * 4, strict=True)
        ]
        total = Linear(goal.total_fit or 0.0)
        return Totals(total, sums[0], sums[1], sums[2], sums[3], coupled, None if has_not else 0.0)

    def _measure(self, design: Design) -> None:
        for old, new, totals in zip(self.before, self.analyse(design), self.totals, strict=True):
            sums = (totals.single_point, totals.latent, totals.detected, totals.direct)
            for sign, rows in ((-1, old.rows), (1, new.rows)):
                for row in rows:
                    if (element := self._element_of.get(fault_of(row))) and element in design:
                        index = self._index[element, design[element]]
                        for linear, value in zip(sums, self._figures(row), strict=True):
                            linear.terms[index] = linear.terms.get(index, 0.0) + sign * value

    def _add_own_rates(self, goal: Goal, totals: Totals) -> None:
        users: dict[Purchase, dict[int, None]] = {}
        for row in goal.rows:
            element = self._element_of.get(fault_of(row))
            for option in element.options if element else ():
                if element and option.purchase.fit and takes_coverage(row, option):
                    users.setdefault(option.purchase, {})[self._index[element, option]] = None
                    totals.coupled.add(element)
        for purchase, indexes in users.items():
            index, fit = self._any_of(list(indexes)), purchase.fit.value if purchase.fit else 0.0
            for linear in (totals.total, totals.latent):
                linear.terms[index] = linear.terms.get(index, 0.0) + fit

    def _figures(self, row: Row) -> tuple[float, float, float, float]:
        if not row.safety_related:
            return 0.0, 0.0, 0.0, 0.0
        single_point = row.single_point_fit or 0.0
        direct = single_point if self._is_classic and row.event and _is_plain(row.event) else 0.0
        if self._is_chain:
            # A part that has failed in a harmless way fails in no other.
            direct *= math.exp(-((row.fit or 0.0) - single_point) * self._per_fit)
        return single_point, row.latent_fit or 0.0, row.detected_fit or 0.0, direct


def _is_plain(event: Event) -> bool:
    return (
        event.law is None and event.hours is None and event.weight == 1 and not event.is_condition
    )


def _perfect(like: Option) -> Option:
    return Option(like.name, replace(like.purchase, fit=None), ONE, ONE)
