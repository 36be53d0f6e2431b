"""The probabilities of a chain's states over time, with sparse matrices.

Repairs can be a billion times as fast as failures, so the steps are implicit. Each multiplies by
the (2, 3) Padé approximation of the exponential, as the Radau IIA method does, which damps what is
fast.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csc_array, identity
from scipy.sparse.linalg import splu

from fmedatool.faulttree.chain.sequences import Path
from fmedatool.faulttree.chain.states import VIOLATED, StateSpace, Way

STEPS = 100
_ABOVE = np.polynomial.Polynomial([1, 2 / 5, 1 / 20])
_BELOW = np.polynomial.Polynomial([1, -3 / 5, 3 / 20, -1 / 60])


@dataclass(frozen=True, slots=True)
class Solution:
    violated: Any
    cut: Any
    """By step in time, and by branch."""
    hours_in: dict[int, float]
    """How long each state that was opened lasts in a lifetime, on average."""
    paths: list[float]


def solve(space: StateSpace, paths: Sequence[Path], *, is_hopeful: bool) -> Solution:
    """Being hopeful, it counts on the reports that lumps may still make."""
    states, branches = space.states, len(space.moves)
    # Faults only add up, so in this order the matrix is triangular but for the repairs.
    opened = [number for number, state in enumerate(states) if state.steps is not None]
    opened.sort(key=lambda n: (bool(states[n].start), states[n].bits.bit_count()))
    place = {number: index for index, number in enumerate(opened)}
    violated, cut, beyond, size = (len(opened) + n * branches for n in range(4))
    entries: list[tuple[int, int, float]] = []
    # A state that was not opened is no violation yet. At worst, the next change makes it one.
    for branch, moves in enumerate(space.moves):
        last = beyond + branch
        entries += [(last, last, -moves.harmful_rate), (cut + branch, last, moves.harmful_rate)]
    leaving = {}
    for number, index in place.items():
        branch = states[number].branch
        steps = [
            s
            for s in states[number].steps or ()
            if is_hopeful or s.way is not Way.REPORTED_BY_ITS_LIKE
        ]
        leaving[number] = sum(step.rate for step in steps)
        entries.append((index, index, -leaving[number]))
        entries += [
            (violated + branch if to == VIOLATED else place.get(to, beyond + branch), index, rate)
            for to, rate, _, _ in steps
        ]
    # Each path gets states of its own, which watch the chain and take nothing from it.
    ends = []
    for path in paths:
        before = place[path.start]
        for step in path.steps:
            entries += [(size, before, step.rate), (size, size, -leaving.get(step.to, 0.0))]
            before, size = size, size + 1
        ends.append(before)
    now = np.zeros(size)
    for number, state in enumerate(states):
        if state.start:
            now[place.get(number, beyond + state.branch)] += state.start
    now[violated:beyond] += np.array(space.at_start).T.ravel()

    has_repairs = any(fault.repair for moves in space.moves for fault in moves.faults)
    advance = _stepper(entries, size, space.hours / STEPS, is_triangular=not has_repairs)
    absorbed, summed = [now[violated:beyond]], now / 2
    for _ in range(STEPS):
        now = advance(now)
        absorbed.append(now[violated:beyond].copy())
        summed += now
    hours_in = (summed - now / 2)[:violated] * space.hours / STEPS
    both = np.clip(absorbed, 0.0, 1.0)
    return Solution(
        both[:, :branches],
        both[:, branches:],
        dict(zip(opened, hours_in.tolist(), strict=True)),
        np.clip(now[ends], 0.0, 1.0).tolist(),
    )


def _stepper(
    entries: list[tuple[int, int, float]], size: int, hours: float, *, is_triangular: bool
) -> Callable[[Any], Any]:
    """By partial fractions: one real pole, and a pair of complex ones."""
    if not entries:
        return lambda now: now
    rows, columns, rates = zip(*entries, strict=True)
    change = csc_array((np.array(rates) * hours, (rows, columns)), shape=(size, size))
    poles = sorted(map(complex, _BELOW.roots()), key=lambda pole: pole.imag)
    terms = []
    for pole, count in ((poles[1].real, 1), (poles[2], 2)):
        factors = splu(
            csc_array(change - pole * identity(size)),
            permc_spec="NATURAL" if is_triangular else "MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
        )
        terms.append((count * _ABOVE(pole) / _BELOW.deriv()(pole), factors))
    return lambda now: sum((weight * factors.solve(now)).real for weight, factors in terms)
