"""Build one module's binary decision diagram, racing several variable orders."""

from collections.abc import Collection, Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from fmedatool.faulttree.circuit import Circuit, Op
from fmedatool.faulttree.clock import within
from fmedatool.faulttree.diagram import OutOfMemoryError, TooLargeError
from fmedatool.faulttree.modules import Module
from fmedatool.faulttree.orders import Order, candidate_orders, shared_first
from fmedatool.faulttree.store import Store
from fmedatool.model import limits
from fmedatool.model.progress import now_doing

_SMALL_BUDGET = 8_000
_FIRST_ROOM = 2_500_000
_NODES_PER_LEAF = 40
_NODES_PER_TURN = 5_000
# An order that has finished more gates than the others gets this many times their share.
_LEADERS_SHARE = 3
_TURNS_PER_RACE = 5


@dataclass(frozen=True, slots=True)
class Built:
    function: BDDFunction
    order: list[int]


@dataclass(frozen=True, slots=True)
class _Task:
    circuit: Circuit
    module: Module
    inverted: Collection[int]
    flipped: bool


def build_bdd(
    circuit: Circuit,
    module: Module,
    inverted: Collection[int],
    budget: int,
    *,
    flipped: bool = False,
    room: int = 0,
) -> Built:
    """The first order to finish wins. An `inverted` leaf stands for its module's negation.

    If `flipped`, it is the negation that is built. `room` asks for a manager of at least so many
    nodes, for further operations.
    """
    if not budget:
        raise TooLargeError
    task, allowance = (
        _Task(circuit, module, inverted, flipped),
        _NODES_PER_LEAF * len(module.leaves),
    )
    seconds = limits.SECONDS_PER_TURN + (budget + allowance) / limits.NODES_PER_SECOND
    if not room:
        with suppress(TooLargeError):
            small = min(budget, _SMALL_BUDGET) + allowance
            return _race([_Attempt(task, shared_first, small, small)], seconds)
    first = min(budget, max(room, _FIRST_ROOM)) + allowance
    orders = candidate_orders(circuit, module)
    return _race([_Attempt(task, order, first, budget + allowance) for order in orders], seconds)


def _race(attempts: list["_Attempt"], seconds_per_turn: float) -> Built:
    """Nodes decide. The clock is for an operation that runs on and on without making any."""
    failure = TooLargeError
    with within(_TURNS_PER_RACE * seconds_per_turn):
        while attempts:
            leader = max(attempts, key=lambda attempt: attempt.gates_done)
            attempt = min(attempts, key=lambda a: a.nodes / (_LEADERS_SHARE if a is leader else 1))
            try:
                with within(seconds_per_turn):
                    built = attempt.advance()
            except TooLargeError as error:
                failure = OutOfMemoryError if isinstance(error, OutOfMemoryError) else failure
                attempts.remove(attempt)
                continue
            if built:
                for loser in attempts:
                    loser.give_up()
                return built
    raise failure


class _Attempt:
    """A build that can be paused, so that a bad order wastes no more than a good one needs."""

    def __init__(self, task: _Task, order: Order, room: int, budget: int) -> None:
        self._task = task
        self._steps = self._build(order, room, budget)
        self.gates_done = 0
        self.nodes = 0

    def advance(self) -> Built | None:
        pause = self.nodes + max(_NODES_PER_TURN, self.nodes // 8)
        now_doing(
            f"decision diagram: gate {self.gates_done:,} of {len(self._task.module.gates):,}, "
            f"{self.nodes:,} nodes"
        )
        try:
            while self.nodes < pause:
                self.nodes = next(self._steps)
        except StopIteration as finished:
            built: Built = finished.value
            return built
        return None

    def give_up(self) -> None:
        """Free its nodes now: the paused build refers back to this attempt."""
        self._steps.close()

    def _build(self, choose: Order, room: int, budget: int) -> Generator[int, None, Built]:
        circuit, module = self._task.circuit, self._task.module
        order = choose(circuit, module)
        store = Store(order, self._task.inverted, room, budget)
        for position, gate in enumerate(module.gates):
            while not (yield from self._fits(gate, store)):
                needed = {n for later in module.gates[position:] for n in circuit.inputs[later]}
                store.grow(needed - {gate})
            self.gates_done += 1
        return Built(store.functions[module.root], order)

    def _fits(self, gate: int, store: Store) -> Generator[int, None, bool]:
        """Add the gate's function to the store, unless that runs full."""
        task, functions = self._task, store.functions
        inputs = sorted(
            [functions[n] for n in task.circuit.inputs[gate]], key=lambda f: f.node_var() or 0
        )
        try:
            for function in _combined(task.circuit, gate, inputs, store.manager):
                functions[gate] = function
                if store.is_full:
                    return False
                yield store.nodes_made
            if task.flipped and gate == task.module.root:
                functions[gate] = ~functions[gate]
        except DDMemoryError:
            return False
        return True


def _combined(
    circuit: Circuit, gate: int, inputs: list[BDDFunction], manager: BDDManager
) -> Iterator[BDDFunction]:
    """Yield after every operation; the last is the gate's function."""
    op = circuit.ops[gate]
    if op is Op.NOT:
        yield ~inputs[0]
    elif op is Op.ATLEAST:
        minimum = circuit.minimum[gate]
        votes = [manager.true()] + [manager.false()] * minimum
        for seen, voter in enumerate(reversed(inputs), start=1):
            for number in range(min(seen, minimum), max(0, minimum - len(inputs) + seen - 1), -1):
                votes[number] = voter.ite(votes[number - 1], votes[number])
            yield votes[-1]
    else:
        # Neighbours, round by round: left to right would be quadratic on a wide gate.
        while len(inputs) > 1:
            paired = []
            for first, second in zip(inputs[::2], inputs[1::2], strict=False):
                paired.append(first | second if op is Op.OR else first & second)
                yield paired[-1]
            inputs = paired + inputs[2 * len(paired) :]
