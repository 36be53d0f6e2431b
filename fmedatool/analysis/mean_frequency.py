"""How often a top occurs in a lifetime, where events are repaired.

The probability at the end of life forgets every violation that was repaired before. The expected
number of violations does not, and so bounds the chance of there ever being one from above.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

from fmedatool.analysis.quantified import Quantified
from fmedatool.faulttree.circuit import FALSE, Circuit, Op
from fmedatool.faulttree.engine import Engine
from fmedatool.faulttree.expansion import Slice
from fmedatool.faulttree.laws import unavailability
from fmedatool.model.laws import PeriodicTest, Repairable, Spares, Weibull
from fmedatool.model.progress import now_doing
from fmedatool.model.tree import Event, has_negation

_LARGE_DIAGRAM = 50_000
_PANELS = 6
_NARROWING = 4.0
_NUDGE = 1e-5


def expected_violations(
    tree: Quantified, engine: Engine, budget: int
) -> tuple[float, dict[Event, float]]:
    """Also how many each event sets off. `engine` is that of the tree."""
    now_doing("mean frequency")
    if has_negation(tree.expansion.gate):
        circuit = tree.expansion.circuit
        engine = Engine(circuit, _without_negation(circuit, tree.expansion.top), budget)
    quantifier, slices = engine.quantifier, tree.expansion.slices
    is_large = sum(map(len, quantifier.diagrams.values())) > _LARGE_DIAGRAM
    has_periods = any(
        isinstance(tree.law_of(own), PeriodicTest) for own in tree.expansion.variables
    )
    by_event = dict.fromkeys(tree.expansion.variables, 0.0)
    for age, weight in _points(2 if is_large else _PANELS):
        for phase, share in _gauss(3 if is_large else 5) if has_periods else [(0.0, 1.0)]:
            states = {v: _state(tree, v, piece, age, phase) for v, piece in slices.items()}
            _, slopes = quantifier.birnbaum({v: chance for v, (chance, _) in states.items()})
            for variable, (_, failures) in states.items():
                by_event[slices[variable].event] += weight * share * failures * slopes[variable]
    at_start = quantifier.probability({v: _at_start(tree, v, own) for v, own in slices.items()})
    return at_start + math.fsum(by_event.values()), by_event


def _gauss(count: int) -> list[tuple[float, float]]:
    from numpy.polynomial.legendre import leggauss

    return [
        ((1 + float(x)) / 2, float(weight) / 2) for x, weight in zip(*leggauss(count), strict=True)
    ]


def _points(panels: int) -> Iterator[tuple[float, float]]:
    """Shares of the lifetime, with their weights. They crowd at its start, where repairs settle."""
    edges = [0.0, *(_NARROWING**-power for power in reversed(range(panels)))]
    for start, end in pairwise(edges):
        yield from ((start + (end - start) * x, (end - start) * weight) for x, weight in _gauss(5))


def _state(
    tree: Quantified, variable: int, piece: Slice, age: float, phase: float
) -> tuple[float, float]:
    """A slice's probability at this share of its life, and its failures per life at that pace."""
    event = piece.event
    if event.is_condition or not event.weight:
        return tree.probabilities[variable], 0.0
    law, rate, life = tree.law_of(event), tree.rate_per_hour(event), tree.hours_of(event)

    def chance(hours: float) -> float:
        return event.weight * unavailability(law, rate, hours, piece.share)

    hours, pace = age * life, rate * piece.share
    if isinstance(law, PeriodicTest):
        hours = _in_its_period(law, hours, life, phase)
        by_test = (
            law.broken_by_test + law.bad_restart + law.rate_in_test * law.duration
        ) * piece.share
        is_taken_out = law.duration > 0 and not law.available_in_test
        pace += (by_test + is_taken_out) / law.interval
    elif isinstance(law, Weibull | Spares):
        later, earlier = (chance(hours * (1 + own)) for own in (_NUDGE, -_NUDGE))
        return chance(hours), (later - earlier) / (2 * _NUDGE * age)
    return chance(hours), pace * life * (event.weight - chance(hours))


def _in_its_period(law: PeriodicTest, hours: float, life: float, phase: float) -> float:
    """All tests are taken to be in step, which is the worst case."""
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
