"""The front of the designs that meet their targets.

A design that another beats may be on it, if the other misses a target. So designs are analysed one
by one, the cheapest first, but for those that a design which has passed already beats.
"""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from fmedatool.design.risk import Floats, Parts, Picks
from fmedatool.model import limits

_NOISE = 1e-12


class BoundedFront:
    def __init__(
        self, parts: Parts, bounds: Floats, is_met: Callable[[Sequence[int]], bool], deadline: float
    ) -> None:
        self._parts, self._bounds, self._is_met, self._deadline = parts, bounds, is_met, deadline
        self._tried: set[tuple[int, ...]] = set()
        self._passed: list[tuple[int, ...]] = []

    def search(self, front: Picks, *, is_exact: bool) -> tuple[Picks, bool]:
        """`front` is that without targets. Also says whether the result is exact."""
        sizes = [len(own) for own in self._parts.variants]
        is_done = self._try(front)
        if not (is_exact and is_done and len(self._passed) == len(front)):
            if math.prod(sizes) <= limits.DESIGNS_HELD_AGAINST_TARGETS:
                every = np.unravel_index(
                    np.arange(math.prod(sizes)), [s for s in sizes if s > 1] or [1]
                )
                picks = np.zeros((math.prod(sizes), len(sizes)), dtype=np.int32)
                for column, own in zip(
                    (n for n, s in enumerate(sizes) if s > 1), every, strict=False
                ):
                    picks[:, column] = own
                is_exact = self._try(picks)
            else:
                is_exact = False
                self._try_neighbours([tuple(own) for own in front.tolist()], sizes)
        return self._as_picks(self._passed), is_exact

    def _try_neighbours(self, start: list[tuple[int, ...]], sizes: list[int]) -> None:
        count = -1
        while count < (count := len(self._passed)):
            near = {
                (*own[:place], other, *own[place + 1 :])
                for own in self._passed or start
                for place, size in enumerate(sizes)
                for other in range(size)
            }
            if not self._try(self._as_picks(sorted(near - self._tried))):
                return

    def _try(self, picks: Picks) -> bool:
        """Whether the time was enough for all."""
        figures = self._parts.objectives(picks)
        order = np.lexsort(figures.T[::-1])
        picks, figures = picks[order], figures[order]
        is_open = np.asarray((figures <= self._bounds).all(axis=1))
        for own in self._parts.objectives(self._as_picks(self._passed)):
            is_open &= ~(own * (1 - _NOISE) <= figures).all(axis=1)
        for index in np.flatnonzero(is_open):
            if not is_open[index] or (design := tuple(picks[index].tolist())) in self._tried:
                continue
            if time.monotonic() > self._deadline:
                return False
            self._tried.add(design)
            if self._is_met(design):
                self._passed.append(design)
                is_open &= ~(figures[index] * (1 - _NOISE) <= figures).all(axis=1)
        return True

    def _as_picks(self, designs: Sequence[tuple[int, ...]]) -> Picks:
        return np.array(designs, dtype=np.int32).reshape(len(designs), len(self._parts.variants))
