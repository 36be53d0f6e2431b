"""Build one module's binary decision diagram, racing several variable orders."""

from collections.abc import Collection, Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from fmedatool.faulttree.circuit import Circuit, Op
from fmedatool.faulttree.diagram import TooLargeError, cache_entries
from fmedatool.faulttree.modules import Module
from fmedatool.faulttree.orders import Order, candidate_orders, shared_first
from fmedatool.model.progress import now_doing

_SMALL_BUDGET = 8_000
_NODES_PER_LEAF = 40
_NODES_PER_TURN = 5_000
# An order that has finished more gates than the others gets this many times their share.
_LEADERS_SHARE = 3


@dataclass(frozen=True, slots=True)
class Built:
    function: BDDFunction
    order: list[int]


def build_bdd(
    circuit: Circuit, module: Module, inverted: Collection[int], budget: int, *, roomy: bool = False
) -> Built:
    """The first order to finish wins. An `inverted` leaf stands for its module's negation.

    A small diagram gets a small manager, unless it must be `roomy` for further operations.
    """
    if not budget:
        raise TooLargeError
    allowance = _NODES_PER_LEAF * len(module.leaves)
    if not roomy:
        with suppress(TooLargeError):
            small = min(budget, _SMALL_BUDGET) + allowance
            return _race([_Attempt(circuit, module, inverted, shared_first, small)])
    orders = candidate_orders(circuit, module)
    return _race(
        [_Attempt(circuit, module, inverted, order, budget + allowance) for order in orders]
    )


def _race(attempts: list["_Attempt"]) -> Built:
    while attempts:
        leader = max(attempts, key=lambda attempt: attempt.gates_done)
        attempt = min(attempts, key=lambda a: a.nodes / (_LEADERS_SHARE if a is leader else 1))
        try:
            if built := attempt.advance():
                for loser in attempts:
                    loser.give_up()
                return built
        except (TooLargeError, DDMemoryError):
            attempt.give_up()
            attempts.remove(attempt)
    raise TooLargeError


class _Attempt:
    """A build that can be paused, so that a bad order wastes no more than a good one needs."""

    def __init__(
        self, circuit: Circuit, module: Module, inverted: Collection[int], order: Order, budget: int
    ) -> None:
        self._circuit = circuit
        self._module = module
        self._budget = budget
        self._steps = self._build(order, inverted)
        self.gates_done = 0
        self.nodes = 0

    def advance(self) -> Built | None:
        pause = self.nodes + max(_NODES_PER_TURN, self.nodes // 8)
        try:
            while self.nodes < pause:
                self.nodes = next(self._steps)
                if self.nodes > self._budget:
                    raise TooLargeError
        except StopIteration as finished:
            built: Built = finished.value
            return built
        now_doing(
            f"decision diagram: gate {self.gates_done:,} of {len(self._module.gates):,}, "
            f"{self.nodes:,} nodes"
        )
        return None

    def give_up(self) -> None:
        """Free its nodes now: the paused build refers back to this attempt."""
        self._steps.close()

    def _build(self, choose: Order, inverted: Collection[int]) -> Generator[int, None, Built]:
        circuit, order = self._circuit, choose(self._circuit, self._module)
        # Beyond the budget, so that a lost cause is dropped before oxidd starts to collect garbage.
        manager = BDDManager(self._budget * 9 // 8, cache_entries(self._budget), 1)
        manager.add_vars(len(order))
        functions = {
            leaf: manager.not_var(level) if leaf in inverted else manager.var(level)
            for level, leaf in enumerate(order)
        }
        for gate in self._module.gates:
            inputs = sorted(
                [functions[n] for n in circuit.inputs[gate]], key=lambda f: f.node_var() or 0
            )
            for function in _combined(circuit, gate, inputs, manager):
                functions[gate] = function
                yield manager.approx_num_inner_nodes()
            self.gates_done += 1
        return Built(functions[self._module.root], order)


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
