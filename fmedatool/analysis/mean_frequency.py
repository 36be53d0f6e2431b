"""How often a top occurs in a lifetime, where events are repaired.

The probability at the end of life forgets every violation that was repaired before. The expected
number of violations does not, and so bounds the chance of there ever being one from above.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import pairwise

from fmedatool.analysis.quantified import Quantified
from fmedatool.analysis.schedules import Schedules
from fmedatool.faulttree.circuit import FALSE, Circuit, Op
from fmedatool.faulttree.engine import Engine
from fmedatool.faulttree.expansion import Slice
from fmedatool.faulttree.laws import unavailability
from fmedatool.faulttree.quantify import Quantifier
from fmedatool.model.laws import Inspected, PeriodicTest, Repairable, Spares, Weibull
from fmedatool.model.progress import now_doing
from fmedatool.model.tree import Event, has_negation

_LARGE_DIAGRAM = 50_000
_PANELS = 6
_NARROWING = 4.0
_NUDGE = 1e-5
_MOST_SHIFTS = 12

_Counts = dict[Event, float]


def expected_violations(tree: Quantified, engine: Engine, budget: int) -> tuple[float, _Counts]:
    """Also how many each event sets off. `engine` is that of the tree."""
    now_doing("mean frequency")
    if has_negation(tree.expansion.gate):
        circuit = tree.expansion.circuit
        engine = Engine(circuit, _without_negation(circuit, tree.expansion.top), budget)
    tree = _with_inspections_in_time(tree)
    quantifier, slices = engine.quantifier, tree.expansion.slices
    is_large = sum(map(len, quantifier.diagrams.values())) > _LARGE_DIAGRAM
    counter, schedules = _Counter(tree, quantifier), Schedules(tree, is_coarse=is_large)
    phases = _gauss(3 if is_large else 5) if schedules.has_tests else [(0.0, 1.0)]
    edges = _edges(tree, 2 if is_large else _PANELS)
    by_event = counter.over([(*panel, 1.0) for panel in pairwise(edges)], 5, phases)
    if schedules.timing_matters:
        as_timed = counter.over(schedules.panels(edges), 3, [(None, 1.0)])
        by_event = max(by_event, as_timed, key=lambda own: math.fsum(own.values()))
        for age, tested, count in schedules.occasions():
            counter.add_test(by_event, age, tested, count)
    at_start = quantifier.probability({v: _at_start(tree, v, own) for v, own in slices.items()})
    return at_start + math.fsum(by_event.values()), by_event


def _with_inspections_in_time(tree: Quantified) -> Quantified:
    """Events that are inspected together are down together more often than their means say."""
    tests = {
        event: PeriodicTest(
            law.interval, law.interval, 1 / law.repair_hours if law.repair_hours else None
        )
        for event in tree.expansion.variables
        if isinstance(law := tree.law_of(event), Inspected)
    }
    return replace(tree, laws={**tree.laws, **tests}) if tests else tree


class _Counter:
    """An age is a share of an event's time at risk."""

    def __init__(self, tree: Quantified, quantifier: Quantifier) -> None:
        self._tree = tree
        self._quantifier = quantifier
        self._slices = tree.expansion.slices

    def over(
        self,
        panels: Iterable[tuple[float, float, float]],
        points: int,
        phases: Iterable[tuple[float | None, float]],
    ) -> _Counts:
        """Each panel of ages comes with how often it counts. With no phase, tests are as timed."""
        by_event = dict.fromkeys(self._tree.expansion.variables, 0.0)
        for start, end, times in panels:
            violations, failures = (dict.fromkeys(self._slices, 0.0) for _ in range(2))
            for place, weight in _gauss(points):
                for phase, share in phases:
                    age = start + (end - start) * place
                    states = {v: self._state(v, age, phase) for v in self._slices}
                    _, slopes = self._quantifier.birnbaum({v: s[0] for v, s in states.items()})
                    for variable, (_, pace) in states.items():
                        count = (end - start) * weight * share * pace
                        failures[variable] += count
                        violations[variable] += count * slopes[variable]
            for variable, piece in self._slices.items():
                scale = times
                # A density may be too steep for the points, but its integral is known.
                if self._wears_out(piece.event) and failures[variable] > 0:
                    rise = self._chance(variable, end) - self._chance(variable, start)
                    scale *= rise / failures[variable]
                by_event[piece.event] += scale * violations[variable]
        return by_event

    def add_test(self, by_event: _Counts, age: float, tested: set[Event], count: float) -> None:
        """What tests break or take out, they do at one and the same moment."""
        before = {variable: self._chance(variable, age) for variable in self._slices}
        after = dict(before)
        for variable, piece in self._slices.items():
            law = self._tree.law_of(piece.event)
            if piece.event in tested and isinstance(law, PeriodicTest):
                hit = 1.0 if law.takes_out else min(1.0, law.harm * piece.share)
                after[variable] += (piece.event.weight - before[variable]) * hit
        highest, slopes = self._quantifier.birnbaum(after)
        rise = max(0.0, highest - self._quantifier.probability(before))
        parts = {v: (after[v] - before[v]) * slopes[v] for v in self._slices}
        if not any(parts.values()):  # each would be enough by itself
            parts = {variable: after[variable] - before[variable] for variable in self._slices}
        whole = math.fsum(parts.values())
        for variable, part in parts.items() if whole else ():
            by_event[self._slices[variable].event] += count * rise * part / whole

    def _wears_out(self, event: Event) -> bool:
        return isinstance(self._tree.law_of(event), Weibull | Spares)

    def _chance(self, variable: int, age: float) -> float:
        tree, piece = self._tree, self._slices[variable]
        event = piece.event
        if event.is_condition or not event.weight:
            return tree.probabilities[variable]
        law, hours = tree.law_of(event), age * tree.hours_of(event)
        return event.weight * unavailability(law, tree.rate_per_hour(event), hours, piece.share)

    def _state(self, variable: int, age: float, phase: float | None) -> tuple[float, float]:
        """A slice's probability, and its failures per life at that pace."""
        tree, piece = self._tree, self._slices[variable]
        event = piece.event
        law, life = tree.law_of(event), tree.hours_of(event)
        if isinstance(law, PeriodicTest) and phase is not None and life:
            age = _in_its_period(law, age * life, life, phase) / life
        chance = self._chance(variable, age)
        if event.is_condition or not event.weight:
            return chance, 0.0
        if self._wears_out(event):
            later, earlier = (self._chance(variable, age * (1 + n)) for n in (_NUDGE, -_NUDGE))
            return chance, (later - earlier) / (2 * _NUDGE * age)
        return chance, tree.rate_per_hour(event) * piece.share * life * (event.weight - chance)


@cache
def _gauss(count: int) -> list[tuple[float, float]]:
    from numpy.polynomial.legendre import leggauss

    return [
        ((1 + float(x)) / 2, float(weight) / 2) for x, weight in zip(*leggauss(count), strict=True)
    ]


def _edges(tree: Quantified, panels: int) -> list[float]:
    """Of the panels of ages. They crowd where repairs settle, and where wear sets in."""
    shifts = {
        law.shift / life
        for event in tree.expansion.variables
        if isinstance(law := tree.law_of(event), Weibull)
        and law.shift < (life := tree.hours_of(event))
    }
    starts = [0.0, *sorted(shifts, reverse=True)[:_MOST_SHIFTS]]
    steps = [0.0, *(_NARROWING**-power for power in range(1, panels))]
    return sorted({1.0, *(start + (1 - start) * step for start in starts for step in steps)})


def _in_its_period(law: PeriodicTest, hours: float, life: float, phase: float) -> float:
    """With all tests in step."""
    if hours <= law.first_test:
        return min(law.first_test, life) * phase
    start = hours - (hours - law.first_test) % law.interval
    return start + min(law.interval, life - start) * phase


def _at_start(tree: Quantified, variable: int, piece: Slice) -> float:
    law = tree.law_of(piece.event)
    if piece.event.is_condition:
        return tree.probabilities[variable]
    return law.on_demand * piece.share * piece.event.weight if isinstance(law, Repairable) else 0.0


def _without_negation(circuit: Circuit, top: int) -> int:
    """A top that is true whenever this one is, and that no repair can bring about."""
    most: dict[int, int] = {}
    least: dict[int, int] = {}
    for node in circuit.reachable(top):
        inputs = circuit.inputs[node]
        if not inputs:
            most[node], least[node] = node, FALSE if circuit.ops[node] is Op.VARIABLE else node
        elif circuit.ops[node] is Op.NOT:
            most[node], least[node] = (circuit.negation(own[inputs[0]]) for own in (least, most))
        else:
            most[node], least[node] = (
                circuit.like(node, [own[below] for below in inputs]) for own in (most, least)
            )
    return most[top]
