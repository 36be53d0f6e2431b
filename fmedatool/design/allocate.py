"""The cheapest integrity levels whose sum, in every minimal cut set, reaches the hazard's.

There may be billions of cut sets. The programme starts with a few, and each answer is checked
against all of them by a search for the lightest.
"""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from fmedatool.design.programme import Limit, minimise
from fmedatool.faulttree import family
from fmedatool.faulttree.diagram import Nested

LEVELS = 5
_SETS_PER_ROUND = 1000
_NOISE = 1e-9


@dataclass(frozen=True, slots=True)
class Demand:
    """A hazard's level, and its cut sets over whole events."""

    hazard: str
    level: int
    sets: Nested
    event_of: Mapping[int, str]

    def unmet(self, levels: Mapping[str, int]) -> Iterator[tuple[str, ...]]:
        weights = {member: math.exp(-levels[event]) for member, event in self.event_of.items()}
        for members in family.most_probable_first(self.sets, weights):
            events = tuple(sorted({self.event_of[member] for member in members}))
            if sum(levels[event] for event in events) >= self.level:
                return
            yield events


@dataclass(frozen=True, slots=True)
class Reason:
    hazard: str
    level: int
    events: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Allocation:
    """With no levels, `conflict` is a cut set that the fixed levels keep too low."""

    levels: Mapping[str, int] | None
    cost: float | None
    bound: float
    forced_by: Mapping[str, Reason]
    alternatives: tuple[Mapping[str, int], ...] = ()
    has_more_alternatives: bool = False
    conflict: Reason | None = None

    @property
    def is_optimal(self) -> bool:
        return self.cost is not None and self.bound >= self.cost * (1 - _NOISE)


class Allocator:
    def __init__(
        self,
        events: Sequence[str],
        demands: Sequence[Demand],
        costs: Sequence[float],
        fixed: Mapping[str, int],
    ) -> None:
        self._events, self._demands, self._costs, self._fixed = events, demands, costs, fixed
        self._first = {event: LEVELS * number for number, event in enumerate(events)}
        self._limits = [
            Limit({first + level: 1.0 for level in range(LEVELS)}, 1, 1)
            for first in self._first.values()
        ]
        self._limits += [
            Limit({self._first[e] + level: 1.0}, least=1) for e, level in fixed.items()
        ]
        self._reasons: dict[tuple[str, ...], Reason] = {}

    def cheapest(self, alternatives: int, seconds: float) -> Allocation:
        deadline = time.monotonic() + seconds
        highest = dict.fromkeys(self._events, LEVELS - 1) | dict(self._fixed)
        if conflicts := self._unmet(highest):
            return Allocation(None, None, math.inf, {}, conflict=conflicts[0])
        self._require(self._unmet(dict.fromkeys(self._events, 0)))
        levels, bound, _ = self._solve([], deadline, highest)
        assert levels is not None
        cost = self._cost(levels)
        result = Allocation(levels, cost, bound, self._forcing(levels))
        if not result.is_optimal:
            return result
        prices = dict(enumerate([*self._costs] * len(self._events)))
        found, cuts = [levels], [Limit(prices, cost)]
        while len(found) <= alternatives + 1 and time.monotonic() < deadline:
            same = {self._first[event] + level: 1.0 for event, level in found[-1].items()}
            cuts.append(Limit(same, len(same) - 1))
            other, _, is_finished = self._solve(cuts, deadline, None)
            if other is None or self._cost(other) > cost * (1 + _NOISE):
                return Allocation(
                    levels, cost, bound, result.forced_by, tuple(found[1:]), not is_finished
                )
            found.append(other)
        return Allocation(
            levels, cost, bound, result.forced_by, tuple(found[1 : alternatives + 1]), True
        )

    def _solve(
        self, cuts: list[Limit], deadline: float, highest: dict[str, int] | None
    ) -> tuple[dict[str, int] | None, float, bool]:
        """With `highest`, which meets every demand, there is an answer even when time runs out."""
        bound, levels = 0.0, None
        while levels is None or time.monotonic() < deadline:
            prices = [*self._costs] * len(self._events)
            found = minimise(prices, [*self._limits, *cuts], deadline - time.monotonic())
            if found.ones is None:
                if found.is_finished:
                    return None, math.inf, True
                break
            bound = max(bound, found.bound)
            levels = {self._events[i // LEVELS]: i % LEVELS for i in sorted(found.ones)}
            if not (unmet := self._unmet(levels)):
                return levels, bound, found.is_finished
            self._require(unmet)
        return highest and self._repaired(levels or dict(highest)), bound, False

    def _repaired(self, levels: dict[str, int]) -> dict[str, int]:
        """Raise the lowest free event of each cut set that falls short."""
        while unmet := self._unmet(levels):
            for reason in unmet:
                free = [event for event in reason.events if event not in self._fixed]
                while sum(levels[event] for event in reason.events) < reason.level:
                    levels[min(free, key=levels.__getitem__)] += 1
        return levels

    def _unmet(self, levels: Mapping[str, int]) -> list[Reason]:
        return [
            Reason(demand.hazard, demand.level, events)
            for demand in self._demands
            for events in islice(demand.unmet(levels), _SETS_PER_ROUND)
        ]

    def _require(self, reasons: list[Reason]) -> None:
        for reason in reasons:
            known = self._reasons.get(reason.events)
            if known is None or known.level < reason.level:
                self._reasons[reason.events] = reason
                # No event adds more than the whole demand; saying so tightens the programme.
                terms = {
                    self._first[event] + level: float(min(level, reason.level))
                    for event in reason.events
                    for level in range(1, LEVELS)
                }
                self._limits.append(Limit(terms, least=reason.level))

    def _forcing(self, levels: Mapping[str, int]) -> dict[str, Reason]:
        """For each event, the shortest cut set that would fall short were it one level lower."""
        forced: dict[str, Reason] = {}
        for reason in sorted(self._reasons.values(), key=lambda own: len(own.events)):
            if sum(levels[event] for event in reason.events) == reason.level:
                forced = {event: reason for event in reason.events if levels[event]} | forced
        return forced

    def _cost(self, levels: Mapping[str, int]) -> float:
        return math.fsum(self._costs[level] for level in levels.values())
