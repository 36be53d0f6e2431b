"""When the tests of events take place. Times are shares of an event's life."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

from fmedatool.analysis.quantified import Quantified
from fmedatool.model.laws import PeriodicTest
from fmedatool.model.tree import Event

T = TypeVar("T")

_TESTS_LOOKED_AT = 2_000
_WINDOWS = 8
_FEW_EDGES, _MOST_EDGES, _MOST_WORK = 40, 600, 10_000
_SETTLING = (1, 5)
"""In times to repair."""


@dataclass(frozen=True, slots=True)
class _Schedule:
    first: float
    interval: float

    @property
    def count(self) -> int:
        """A test at the very end of life does no harm."""
        return max(0, math.ceil(round((1 - self.first) / self.interval, 9)))

    def has_test_at(self, age: float) -> bool:
        number = (age - self.first) / self.interval
        return number > -0.5 and abs(number - round(number)) < 1e-7


class Schedules:
    def __init__(self, tree: Quantified, *, is_coarse: bool) -> None:
        affordable = _MOST_WORK // len(tree.expansion.slices)
        self._most_edges = (
            _FEW_EDGES if is_coarse else min(_MOST_EDGES, max(_FEW_EDGES, affordable))
        )
        self._samples = 2 if is_coarse else 8
        self._events: dict[_Schedule, set[Event]] = {}
        """Those that their tests may break or take out."""
        self._delays: dict[_Schedule, set[float]] = {}
        for event in tree.expansion.variables:
            law, life = tree.law_of(event), tree.hours_of(event)
            if isinstance(law, PeriodicTest) and life:
                schedule = _Schedule(law.first_test / life, law.interval / life)
                delays = self._delays.setdefault(schedule, {0.0})
                repairs = [n / law.repair_rate for n in _SETTLING] if law.repair_rate else []
                ends = (law.duration + hours for hours in (0.0, *repairs))
                delays.update(hours / life for hours in ends if hours < law.interval)
                if law.takes_out or law.harm:
                    self._events.setdefault(schedule, set()).add(event)

    @property
    def has_tests(self) -> bool:
        return bool(self._delays)

    @property
    def timing_matters(self) -> bool:
        """One channel may fail during another's test or repair, or much change between two."""
        return bool(self._events) or any(
            len(delays) > 1 or own.count <= _FEW_EDGES for own, delays in self._delays.items()
        )

    def occasions(self) -> Iterator[tuple[float, set[Event], float]]:
        """Some moments of tests, with all that is tested then, and how many each stands for."""
        for schedule in self._events:
            alike: dict[tuple[_Schedule, ...], list[float]] = {}
            # A stride would keep to the same place in a longer interval.
            numbers = _scattered(schedule.count, _TESTS_LOOKED_AT)
            for number in numbers:
                age = schedule.first + number * schedule.interval
                together = tuple(own for own in self._events if own.has_test_at(age))
                alike.setdefault(together or (schedule,), []).append(age)
            for together, ages in alike.items():
                tested = set[Event]().union(*(self._events[own] for own in together))
                count = len(ages) * schedule.count / len(numbers) / len(together)
                chosen = _evenly(ages, self._samples)
                yield from ((age, tested, count / len(chosen)) for age in chosen)

    def panels(self, edges: Sequence[float]) -> Iterator[tuple[float, float, float]]:
        """Cut wherever a test begins or ends. Of very many, a few stretches stand for all."""
        density = sum(len(own) / schedule.interval for schedule, own in self._delays.items())
        windows, width = 1, 1.0
        if density > self._most_edges:
            windows, width = _WINDOWS, self._most_edges / density / _WINDOWS
            longest = max(own.interval for own in self._delays)
            width = width // longest * longest or width
        for window in range(windows):
            start = (window + 0.5) / windows - width / 2
            cuts = {*edges, *self._cuts(start, start + width)}
            inside = sorted({start, start + width, *(c for c in cuts if start < c < start + width)})
            yield from ((*panel, 1 / windows / width) for panel in pairwise(inside))

    def _cuts(self, start: float, end: float) -> Iterator[float]:
        for own, delays in self._delays.items():
            first, last = (math.floor((age - own.first) / own.interval) for age in (start, end))
            for number in range(max(0, first), last + 1):
                yield from (own.first + number * own.interval + delay for delay in delays)


def _evenly(items: Sequence[T], most: int) -> Sequence[T]:
    if len(items) <= most:
        return items
    return [items[(2 * index + 1) * len(items) // (2 * most)] for index in range(most)]


def _scattered(count: int, most: int) -> Sequence[int]:
    golden = (math.sqrt(5) - 1) / 2
    if count <= most:
        return range(count)
    return sorted(int(count * (index * golden % 1)) for index in range(most))
