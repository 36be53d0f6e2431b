"""The states of a chain, found likeliest first. Those that are never opened are the cut."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from fmedatool.faulttree.chain.branches import Branch
from fmedatool.faulttree.circuit import FALSE, TRUE, Op
from fmedatool.faulttree.votes import at_least_bits

VIOLATED = -1
_MOST_STARTS = 512


class Way(IntEnum):
    FAILS = 0
    FAILS_AND_IS_REPORTED = 1
    FOUND_BY_TEST = 2
    REPAIRED = 3
    RENEWED = 4
    REPORTED_BY_ITS_LIKE = 5
    """Another fault of a lump that has failed is reported. Only the lower bound counts on it."""


class Step(NamedTuple):
    to: int
    rate: float
    way: Way
    fault: int


@dataclass(slots=True)
class State:
    branch: int
    bits: int
    """One for each fault, then one for each order that is broken, and last "reported"."""
    steps: list[Step] | None = None
    """None until it is opened."""
    visits: float = 0.0
    """A rough count of how often it is entered in a lifetime."""
    start: float = 0.0


class Moves:
    """What can happen next in one branch.

    The circuit is evaluated once for a state and all its neighbours: bit 0 of a node's value is for
    the state itself, and bit i + 1 for the state in which fault i is the other way.
    """

    def __init__(self, branch: Branch) -> None:
        self.branch = branch
        self._system = system = branch.system
        self.faults = list(system.faults.values())
        self.variables = [*system.faults, *system.out_of_order]
        self._orders = list(enumerate(system.out_of_order.values(), start=len(self.faults)))
        self.reported = 1 << len(self.variables)
        self._conditions = sum(1 << n for n, own in enumerate(self.faults) if own.chance)
        self._is_lump = [len(branch.members[variable]) > 1 for variable in system.faults]
        circuit = system.circuit
        self._gates = [
            (node, circuit.ops[node], inputs)
            for node, inputs in enumerate(circuit.inputs)
            if inputs
        ]
        self._starts: dict[int, int] = {}
        self.cost = len(self.faults) + len(self._gates) // 2
        has_not = any(op is Op.NOT for _, op, _ in self._gates)
        self.harmful_rate = sum(own.rate + own.repair * has_not for own in self.faults)

    def starts(self) -> list[tuple[int, float]]:
        """The likeliest settings of the conditions. What they leave of 1 is cut."""
        found = [(0, 1.0)]
        for place, fault in enumerate(self.faults):
            if fault.chance:
                both = [
                    (b | on << place, p * q)
                    for b, p in found
                    for on, q in enumerate((1 - fault.chance, fault.chance))
                ]
                found = heapq.nlargest(
                    _MOST_STARTS, (own for own in both if own[1]), key=lambda own: own[1]
                )
        for bits, _ in found:
            self._starts[bits] = self._settled(bits, self._values(bits), 1)
        return [(self._starts[bits], chance) for bits, chance in found]

    @property
    def has_all_starts(self) -> bool:
        return len(self._starts) < _MOST_STARTS

    def after(self, bits: int) -> Iterator[Step]:
        """With the bits of the next state in the place of its number."""
        values, renewal = self._values(bits), self._system.renewal
        may_report = bool(renewal) and not bits & self.reported
        for place, fault in enumerate(self.faults):
            mine, has_failed = 2 << place, bits >> place & 1
            is_free = not fault.inhibitors or all(values[own] & 1 for own in fault.inhibitors)
            if is_free and fault.rivals:
                is_free = not any(values[own] & 1 for own in fault.rivals)
            if has_failed and fault.repair:
                to = self._settled(bits ^ 1 << place, values, mine)
                yield Step(to, fault.repair, Way.REPAIRED, place)
            elif has_failed and may_report:
                if tested := sum(rate for rate, node in fault.tests if not values[node] & 1):
                    yield Step(bits | self.reported, tested, Way.FOUND_BY_TEST, place)
                if self._is_lump[place] and (rate := fault.rate if tested else fault.noticed):
                    yield Step(bits | self.reported, rate, Way.REPORTED_BY_ITS_LIKE, place)
            elif not has_failed and fault.rate and is_free:
                to, seen = self._settled(bits | 1 << place, values, mine), 0.0
                if may_report and to != VIOLATED and not fault.repair:
                    is_blind = fault.watchers and all(values[own] & mine for own in fault.watchers)
                    seen = fault.perceived if is_blind else fault.noticed
                if seen:
                    yield Step(to | self.reported, seen, Way.FAILS_AND_IS_REPORTED, place)
                if fault.rate - seen > 1e-14 * fault.rate:
                    yield Step(to, fault.rate - seen, Way.FAILS, place)
        if bits & self.reported:
            yield Step(self._starts[bits & self._conditions], renewal, Way.RENEWED, -1)

    def _settled(self, bits: int, values: list[int], which: int) -> int:
        if values[self._system.top] & which:
            return VIOLATED
        for place, (earlier, later) in self._orders:
            is_broken = values[later] & which and (bits >> place & 1 or not values[earlier] & which)
            bits = bits | 1 << place if is_broken else bits & ~(1 << place)
        return bits

    def _values(self, bits: int) -> list[int]:
        circuit, count = self._system.circuit, len(self.faults)
        values = [0] * len(circuit.ops)
        values[FALSE], values[TRUE] = 0, -1
        for place, variable in enumerate(self.variables):
            values[variable] = -(bits >> place & 1) ^ (2 << place if place < count else 0)
        for node, op, inputs in self._gates:
            given = [values[own] for own in inputs]
            if op is Op.OR or op is Op.AND:
                values[node] = reduce(or_ if op is Op.OR else and_, given)
            else:
                values[node] = (
                    ~given[0] if op is Op.NOT else at_least_bits(circuit.minimum[node], given)
                )
        return values


@dataclass(slots=True)
class StateSpace:
    """The branches share one search, so that the work goes where the probability is."""

    moves: Sequence[Moves]
    hours: float
    states: list[State] = field(default_factory=list)
    opened: int = 0
    work: int = 0
    at_start: list[tuple[float, float]] = field(default_factory=list)
    """For each branch, the probability of being violated from the start, and that of being cut."""
    _numbers: dict[tuple[int, int], int] = field(default_factory=dict)
    _waiting: list[tuple[float, int]] = field(default_factory=list)

    def __post_init__(self) -> None:
        for branch, moves in enumerate(self.moves):
            starts = moves.starts()
            violated = sum(chance for bits, chance in starts if bits == VIOLATED)
            cut = 0.0 if moves.has_all_starts else max(0.0, 1 - sum(own for _, own in starts))
            self.at_start.append((violated, cut))
            for bits, chance in (own for own in starts if own[0] != VIOLATED):
                self.states[self._enter(branch, bits, chance)].start = chance

    @property
    def is_whole(self) -> bool:
        return self.opened == len(self.states)

    def open(self, most_states: int, most_work: int) -> None:
        while self._waiting and self.opened < most_states and self.work < most_work:
            state = self.states[heapq.heappop(self._waiting)[1]]
            if state.steps is None:
                moves = self.moves[state.branch]
                steps = list(moves.after(state.bits))
                self.opened, self.work = self.opened + 1, self.work + moves.cost
                visits = state.visits * stay(steps, self.hours)
                state.steps = []
                for to, rate, way, fault in steps:
                    to = to if to == VIOLATED else self._enter(state.branch, to, visits * rate)
                    state.steps.append(Step(to, rate, way, fault))

    def _enter(self, branch: int, bits: int, visits: float) -> int:
        number = self._numbers.setdefault((branch, bits), len(self.states))
        if number == len(self.states):
            self.states.append(State(branch, bits))
        state = self.states[number]
        if state.steps is None:
            state.visits += visits
            heapq.heappush(self._waiting, (-state.visits, number))
        return number


def stay(steps: Sequence[Step], hours: float) -> float:
    """Roughly how long a state lasts, within a lifetime."""
    return 1 / (sum(step.rate for step in steps) + 1 / hours)
