"""When no design meets all targets: the best that each figure can be made, and what blocks it."""

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fmedatool.analysis.metrics import outcomes
from fmedatool.design.choices import Choices
from fmedatool.design.elements import Fault, fault_of
from fmedatool.design.explore import pmhf_near
from fmedatool.design.linear import Linear
from fmedatool.design.programme import Limit, minimise
from fmedatool.model.iso26262 import PMHF, RATIOS
from fmedatool.model.metric import Metric
from fmedatool.model.options import Element
from fmedatool.model.results import MET, NO_TARGET, Goal

_ROUNDS = 4
_BLOCKERS = 5


@dataclass(frozen=True, slots=True)
class Blocker:
    name: str
    fit: float
    has_options: bool


@dataclass(frozen=True, slots=True)
class OutOfReach:
    goal: str
    metric: str
    target: float | None
    best: float | None
    blockers: tuple[Blocker, ...]


def out_of_reach(
    choices: Choices,
    element_of: Mapping[Fault, Element],
    budget: float | None,
    lifetime: float,
    seconds: float,
) -> Iterator[OutOfReach]:
    """Each target is tried alone. If none is listed, they only conflict with each other."""
    limits = list(choices.limits)
    if budget is not None:
        limits.append(Limit(dict(enumerate(choices.costs)), budget))
    missed = [
        (number, metric)
        for number, goal in enumerate(choices.before)
        for metric in goal.shown
        if outcomes(goal)[metric.name] not in (MET, NO_TARGET)
    ]
    for number, metric in missed:
        best, ones = choices.before[number], frozenset[int]()
        for _ in range(_ROUNDS):
            terms = _to_lower(choices, number, metric, best, ones, lifetime).terms
            costs = [terms.get(index, 0.0) for index in range(len(choices.costs))]
            found = minimise(costs, limits, seconds / len(missed) / _ROUNDS).ones
            goal = best if found is None else choices.analyse(choices.design(found))[number]
            if found is None or _badness(goal, metric) >= _badness(best, metric):
                break
            best, ones = goal, found
        if outcomes(best)[metric.name] != MET:
            target, value = best.target_of(metric), best.value_of(metric)
            blockers = _blockers(best, metric, element_of)
            yield OutOfReach(best.name, metric.name, target, value, blockers)


def _to_lower(
    choices: Choices, number: int, metric: Metric, goal: Goal, ones: frozenset[int], lifetime: float
) -> Linear:
    """A ratio is lowered by Dinkelbach's steps."""
    totals = choices.totals[number]
    if metric is PMHF:
        return pmhf_near(totals, goal, ones, lifetime)
    against = totals.sums[metric.against]
    if metric not in RATIOS:
        return against
    return against.plus(-1, metric.allowed(totals.sums, 1 - _badness(goal, metric)))


def _badness(goal: Goal, metric: Metric) -> float:
    value = goal.value_of(metric)
    return (value or 0.0) if metric.must_stay_below else 2.0 if value is None else 1 - value


def _blockers(
    goal: Goal, metric: Metric, element_of: Mapping[Fault, Element]
) -> tuple[Blocker, ...]:
    fits: dict[tuple[str, bool], float] = {}
    for row, part in zip(goal.rows, goal.pmhf_parts, strict=True):
        fit = part if metric is PMHF else getattr(row, f"{metric.against}_fit")
        if fit and row.safety_related:
            element = element_of.get(fault_of(row))
            key = (element.name, True) if element else (row.block or row.failure_mode, False)
            fits[key] = fits.get(key, 0.0) + fit
    largest = heapq.nlargest(_BLOCKERS, fits, key=fits.__getitem__)
    return tuple(
        Blocker(name, fits[name, has_options], has_options) for name, has_options in largest
    )
