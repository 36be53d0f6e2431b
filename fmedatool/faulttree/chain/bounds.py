"""The chance that a system's top ever occurs, between bounds that are as close as the limits
allow."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np

from fmedatool.faulttree.chain.branches import split
from fmedatool.faulttree.chain.sequences import in_words, likely_paths
from fmedatool.faulttree.chain.solver import STEPS, Solution, solve
from fmedatool.faulttree.chain.states import VIOLATED, Moves, StateSpace
from fmedatool.faulttree.chain.system import System
from fmedatool.model import limits
from fmedatool.model.chain import Chain, FailureSequence
from fmedatool.model.progress import now_doing

_FIRST_STATES, _FIRST_WORK = 1_500, 100_000
_CLOSE_ENOUGH = 1e-3
_POINTS_SHOWN = 20


def solve_chain(
    system: System, hours: float, effort: float = 1.0
) -> tuple[Chain, dict[int, float]]:
    """Also returns how much of the probability each variable has a part in.

    `effort` is the share of the limits that may be used.
    """
    fatal, branches = split(system)
    space = StateSpace([Moves(own) for own in branches], hours)
    times = np.linspace(0.0, hours, STEPS + 1)
    exposure = math.fsum(system.faults[variable].rate for variable in fatal) * times
    has_repairs = any(fault.repair for moves in space.moves for fault in moves.faults)
    most = (limits.CHAIN_STATES_WITH_REPAIRS if has_repairs else limits.CHAIN_STATES) * effort
    most += 10 * len(space.moves)
    states, work, most_work = _FIRST_STATES, _FIRST_WORK, int(limits.CHAIN_WORK * effort)
    while True:
        now_doing("Markov chain")
        space.open(min(states, int(most)), min(work, most_work))
        paths = likely_paths(space, 3 * limits.LISTED_SEQUENCES)
        found = solve(space, paths, is_hopeful=False)
        upper = _any_of(exposure, np.minimum(1.0, found.violated + found.cut))
        is_close = found.cut[-1].sum() <= _CLOSE_ENOUGH * upper[-1]
        if is_close or space.is_whole or space.opened >= int(most) or space.work >= most_work:
            break
        states, work = 4 * states, 4 * work
    has_lumps = any(len(own) > 1 for moves in space.moves for own in moves.branch.members.values())
    hopeful = solve(space, (), is_hopeful=True) if has_lumps else found
    lower = np.minimum(upper, _any_of(_least_exposure(system, fatal, times), hopeful.violated))

    parts = {variable: -math.expm1(-system.faults[variable].rate * hours) for variable in fatal}
    sequences = [FailureSequence((system.faults[v].name,), chance) for v, chance in parts.items()]
    for path, chance in zip(paths, found.paths, strict=True):
        sequences.append(FailureSequence(in_words(space, path), chance))
    shown = slice(None, None, STEPS // _POINTS_SHOWN)
    chain = Chain(
        hours=tuple(times[shown].tolist()),
        lower=tuple(lower[shown].tolist()),
        upper=tuple(upper[shown].tolist()),
        states=space.opened,
        sequences=tuple(
            heapq.nlargest(limits.LISTED_SEQUENCES, sequences, key=lambda s: s.probability)
        ),
    )
    return chain, parts | _parts(system, space, found)


def _least_exposure(system: System, fatal: Collection[int], times: Any) -> Any:
    """A fatal slice cannot fail while a harmless one of its event has, at worst for good."""
    faults, ending = system.faults, set(fatal)
    by_harmless: defaultdict[float, float] = defaultdict(float)
    for variable in fatal:
        harmless = sum(faults[own].rate for own in faults[variable].rivals if own not in ending)
        by_harmless[harmless] += faults[variable].rate
    exposure = by_harmless.pop(0.0, 0.0) * times
    for harmless, rate in by_harmless.items():
        exposure = exposure - np.log1p(
            rate / (rate + harmless) * np.expm1(-(rate + harmless) * times)
        )
    return exposure


def _any_of(exposure: Any, by_branch: Any) -> Any:
    with np.errstate(divide="ignore"):
        return 0.0 - np.expm1(np.log1p(-by_branch).sum(axis=1) - exposure)


def _parts(system: System, space: StateSpace, found: Solution) -> dict[int, float]:
    """All the faults that are present at a violation have a part in it."""
    of_faults: defaultdict[tuple[int, int], float] = defaultdict(float)
    for number, hours in found.hours_in.items():
        state = space.states[number]
        last = [step for step in state.steps or () if step.to == VIOLATED]
        for step in last:
            of_faults[state.branch, step.fault] += hours * step.rate
        bits = state.bits & (1 << len(space.moves[state.branch].faults)) - 1
        while last and bits:
            place = bits.bit_length() - 1
            bits ^= 1 << place
            of_faults[state.branch, place] += hours * sum(step.rate for step in last)
    parts = {}
    for (branch, place), chance in of_faults.items():
        moves = space.moves[branch]
        whole = moves.faults[place].rate
        for variable in moves.branch.members[moves.variables[place]]:
            parts[variable] = max(0.0, chance) * (
                system.faults[variable].rate / whole if whole else 1.0
            )
    return parts
