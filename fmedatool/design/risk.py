"""The cost, weight and risk of designs made of alternative parts, many designs at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmedatool.analysis.quantified import Quantified
from fmedatool.faulttree.diagram import TOP, Diagram, Nested
from fmedatool.faulttree.laws import unavailability
from fmedatool.model import limits
from fmedatool.model.laws import Weibull
from fmedatool.model.options import Element, Option
from fmedatool.model.problems import InputError
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.tree import Event

Floats = NDArray[np.float64]
Picks = NDArray[np.int32]
"""A row per design, and in it the number of each element's variant."""


@dataclass(frozen=True, slots=True)
class Hazard:
    severity: float
    diagrams: Nested
    fixed: Mapping[int, float]
    """The probability of each variable that no choice changes."""
    chosen: Mapping[int, tuple[int, Floats]]
    """For each of the others, its element's number and its probability by variant."""


@dataclass(frozen=True, slots=True)
class Share:
    """An event that has this share of its element's rate."""

    number: int
    share: float
    unit: int | None = None
    """Of which parallel unit. With none, the event is the failure of all of them."""


@dataclass(frozen=True, slots=True)
class Selector:
    """A condition that holds in some variants of an element."""

    number: int
    holds: Sequence[bool]


class Parts:
    def __init__(self, elements: Sequence[Element]) -> None:
        self.elements = elements
        self.variants = [_variants(element) for element in elements]
        """By element, each way to fill it: the options of its parallel units."""
        self.costs = [
            np.array([sum(o.purchase.cost for o in v) for v in own]) for own in self.variants
        ]
        self.weights = [
            np.array([sum(o.purchase.weight or 0.0 for o in v) for v in own])
            for own in self.variants
        ]
        self.has_weight = any(o.purchase.weight is not None for e in elements for o in e.options)
        self.hazards: list[Hazard] = []
        self.is_coherent = True

    def add_hazard(
        self,
        severity: float,
        tree: Quantified,
        diagrams: Nested,
        roles: Mapping[Event, Share | Selector],
    ) -> None:
        chosen = {}
        for variable, piece in tree.expansion.slices.items():
            role = roles.get(piece.event)
            if isinstance(role, Selector):
                chosen[variable] = role.number, np.array(role.holds, dtype=float)
            elif role:
                units = slice(None) if role.unit is None else slice(role.unit, role.unit + 1)
                own = [
                    _chance(tree, piece.event, piece.share, role.share, variant[units])
                    for variant in self.variants[role.number]
                ]
                chosen[variable] = role.number, np.array(own)
        fixed = {v: p for v, p in tree.probabilities.items() if v not in chosen}
        self.hazards.append(Hazard(severity, diagrams, fixed, chosen))

    def objectives(self, picks: Picks) -> Floats:
        """Cost, weight and risk, a row per design."""
        figures = np.zeros((len(picks), 3))
        for number in range(len(self.elements)):
            figures[:, 0] += self.costs[number][picks[:, number]]
            figures[:, 1] += self.weights[number][picks[:, number]]
        for hazard in self.hazards:
            of_test: dict[int, Any] = dict(hazard.fixed)
            of_test |= {v: own[picks[:, number]] for v, (number, own) in hazard.chosen.items()}
            for module, diagram in hazard.diagrams.items():
                of_test[module] = probability(diagram, of_test)
            figures[:, 2] += hazard.severity * of_test[TOP]
        return figures


def probability(diagram: Diagram, of_test: Mapping[int, Any]) -> Any:
    """Of numbers or arrays. A node's value is dropped after its last use, as arrays are large."""
    last_use = {b: n for n, (_, *branches) in enumerate(diagram.nodes(), 2) for b in branches}
    value: dict[int, Any] = {0: 0.0, 1: 1.0}
    for node, (test, high, low) in enumerate(diagram.nodes(), 2):
        value[node] = of_test[test] * value[high] + (1 - of_test[test]) * value[low]
        for branch in {high, low}:
            if branch > 1 and last_use[branch] == node:
                del value[branch]
    return value[diagram.root]


def _variants(element: Element) -> list[tuple[Option, ...]]:
    parts = [option for option in element.options if not option.is_mechanism]
    if math.comb(len(parts) + element.copies, element.copies) > limits.VARIANTS_OF_AN_ELEMENT:
        raise InputError.at(
            element.source,
            f'"{element.name}" has over {limits.VARIANTS_OF_AN_ELEMENT:,} combinations of parts, '
            "which is the limit. Lower its Copies.",
        )
    counts = range(1, element.copies + 1)
    return [own for count in counts for own in combinations_with_replacement(parts, count)]


def _chance(
    tree: Quantified, event: Event, piece: float, share: float, units: tuple[Option, ...]
) -> float:
    """A part has a constant rate, and the event's repair. Parallel units must all have failed."""
    law, hours = tree.law_of(event), tree.hours_of(event)
    law = None if isinstance(law, Weibull) else law
    rates = [own.purchase.fit.value * PER_HOUR_PER_FIT * share for own in units if own.purchase.fit]
    if len(rates) <= 1:
        return unavailability(law, sum(rates), hours, piece)
    together = math.prod(unavailability(law, rate, hours) for rate in rates)
    return -math.expm1(piece * math.log1p(-together)) if together < 1 else float(piece > 0)
