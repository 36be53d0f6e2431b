"""The ways from "all well" to a violation that are likely enough to be worked out exactly."""

import heapq
from itertools import count
from typing import NamedTuple

from fmedatool.faulttree.chain.states import VIOLATED, StateSpace, Step, Way, stay

_MOST_TRIED = 3_000
_WORDS = {
    Way.FAILS: "{}",
    Way.FAILS_AND_IS_REPORTED: "{}, reported",
    Way.FOUND_BY_TEST: "a test finds {}",
    Way.REPAIRED: "{} is repaired",
}


class Path(NamedTuple):
    start: int
    steps: tuple[Step, ...]


def likely_paths(space: StateSpace, most: int) -> list[Path]:
    ticket, found = count(), list[Path]()
    waiting = [
        (-state.start, next(ticket), Path(number, ()))
        for number, state in enumerate(space.states)
        if state.start
    ]
    heapq.heapify(waiting)
    for _ in range(_MOST_TRIED + len(waiting)):
        if not waiting or len(found) == most:
            break
        weight, _, path = heapq.heappop(waiting)
        end = path.steps[-1].to if path.steps else path.start
        if end == VIOLATED:
            found.append(path)
        elif steps := space.states[end].steps:
            weight *= stay(steps, space.hours)
            onward = (s for s in steps if s.way < Way.REPAIRED or s.to == VIOLATED)
            for step in heapq.nlargest(most, onward, key=lambda s: (s.to == VIOLATED, s.rate)):
                longer = Path(path.start, (*path.steps, step))
                heapq.heappush(waiting, (weight * step.rate, next(ticket), longer))
    return found


def in_words(space: StateSpace, path: Path) -> tuple[str, ...]:
    start = space.states[path.start]
    faults = space.moves[start.branch].faults
    given = [f"given {own.name}" for place, own in enumerate(faults) if start.bits >> place & 1]
    return (*given, *(_WORDS[step.way].format(faults[step.fault].name) for step in path.steps))
