"""Integer programmes over variables of 0 and 1, solved by HiGHS."""

import math
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

Terms = Mapping[int, float]

# The solver's own tolerance is far wider, so a caller confirms each answer in exact terms.
_SLACK = 1e-9
_OPTIMAL, _INFEASIBLE = 0, 2


@dataclass(frozen=True, slots=True)
class Limit:
    """The sum of the terms is at most `most`, and at least `least`."""

    terms: Terms
    most: float = math.inf
    least: float = -math.inf


@dataclass(frozen=True, slots=True)
class Solution:
    ones: frozenset[int] | None
    """None if none was found."""
    bound: float
    """No solution costs less. Infinite if there is none."""
    is_finished: bool


def minimise(
    costs: Sequence[float],
    limits: Sequence[Limit],
    seconds: float | None = None,
    nodes: int | None = None,
) -> Solution:
    """A limit on `nodes` gives the same answer on any machine; one on `seconds` does not."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    cost_scale = max(map(abs, costs), default=0) / 1000 or 1.0
    starts, columns, values, lows, highs = [0], list[int](), list[float](), [], []
    for limit in limits:
        scale = max(map(abs, limit.terms.values()), default=0) or 1.0
        scale = max(min(scale, abs(limit.most) or scale), scale * 1e-6)
        columns += limit.terms
        values += [value / scale for value in limit.terms.values()]
        starts.append(len(columns))
        lows.append(limit.least / scale - _SLACK)
        highs.append(limit.most / scale + _SLACK)
    matrix = csr_array((values, columns, starts), shape=(len(limits), len(costs) + 1), dtype=float)
    options = {
        "mip_rel_gap": 0.0,
        "time_limit": seconds and max(0.05, seconds),
        "node_limit": nodes,
    }
    with _silenced():
        # The spare variable keeps a programme with no choices well formed.
        result = milp(
            [*(cost / cost_scale for cost in costs), 1.0],
            constraints=[LinearConstraint(matrix, lows, highs)] if limits else [],
            integrality=1,
            bounds=Bounds(0, 1),
            options={key: value for key, value in options.items() if value is not None},
        )
    if result.status == _INFEASIBLE:
        return Solution(None, math.inf, is_finished=True)
    if result.x is None:
        return Solution(None, -math.inf, is_finished=False)
    ones = frozenset(index for index, value in enumerate(result.x[:-1]) if value > 0.5)
    if result.status == _OPTIMAL:
        return Solution(ones, math.fsum(costs[index] for index in ones), is_finished=True)
    return Solution(ones, float(result.mip_dual_bound) * cost_scale, is_finished=False)


def other_than(ones: frozenset[int], among: range) -> Limit:
    """Rule out exactly this setting of these variables."""
    return Limit({i: 1.0 if i in ones else -1.0 for i in among}, sum(i in ones for i in among) - 1)


@contextmanager
def _silenced() -> Iterator[None]:
    """HiGHS prints stray lines past Python's streams, which would spoil JSON on standard output."""
    saved = None
    with suppress(OSError, AttributeError, ValueError):
        sys.stdout.flush()
        saved, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, 1)
        os.close(nowhere)
    try:
        yield
    finally:
        if saved is not None:
            os.dup2(saved, 1)
            os.close(saved)
