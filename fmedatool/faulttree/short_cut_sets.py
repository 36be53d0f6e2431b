"""Minimal cut sets up to a given order, built from the leaves up.

This never builds the tree's full decision diagram, which can explode where these sets are few.
Call it through `bounded`.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fmedatool.faulttree.circuit import FALSE, TRUE, Circuit, Op
from fmedatool.faulttree.diagram import TOP, Nested, copy_out
from fmedatool.faulttree.modules import Module, whole_module
from fmedatool.faulttree.orders import shared_last
from fmedatool.faulttree.room import with_room
from fmedatool.faulttree.set_algebra import SetAlgebra, Sets
from fmedatool.model.progress import now_doing

_STEPS_PER_INPUT = 30
_NODES_PER_STEP = 4
_FIRST_NODES = 3_000_000


@dataclass(frozen=True, slots=True)
class ShortCutSets:
    family: Nested
    max_order: int | None
    """None if no longer set was met on the way, so that these are all."""


def short_cut_sets(circuit: Circuit, top: int, max_order: int, steps: int) -> ShortCutSets:
    """Raises `TooLargeError` if they take more than `steps`, beyond a few per gate."""
    now_doing(f"cut sets up to order {max_order}")
    module = whole_module(circuit, top)
    allowance = _STEPS_PER_INPUT * sum(len(circuit.inputs[gate]) for gate in module.gates)
    return with_room(
        _FIRST_NODES + allowance,
        _NODES_PER_STEP * (steps + allowance),
        lambda nodes: _Builder(circuit, module, max_order, nodes, steps + allowance).build(),
    )


class _Builder:
    """Under a NOT, a gate is built as its negation, from literals that say "has not occurred"."""

    def __init__(
        self, circuit: Circuit, module: Module, max_order: int, nodes: int, steps: int
    ) -> None:
        self._circuit = circuit
        self._top = module.root
        self._max_order = max_order
        self._gates = module.gates
        self._wanted = self._polarities()
        # That a fault has not occurred matters only if it is needed elsewhere.
        self._literals = [
            (variable, negated)
            for variable in (shared_last(circuit, module) if module.root > TRUE else ())
            for negated in (False, True)
            if (variable, negated) in self._wanted and (variable, False) in self._wanted
        ]
        absences = {level for level, (_, negated) in enumerate(self._literals) if negated}
        self._algebra = SetAlgebra(len(self._literals), nodes=nodes, steps=steps, absences=absences)

    def build(self) -> ShortCutSets:
        algebra, circuit = self._algebra, self._circuit
        sets: dict[tuple[int, bool], Sets] = dict.fromkeys(self._wanted, algebra.only_empty_set)
        sets |= zip(self._literals, algebra.singletons, strict=True)
        sets[FALSE, False] = algebra.nothing
        for done, gate in enumerate(self._gates):
            now_doing(
                f"cut sets up to order {self._max_order}: gate {done:,} of {len(self._gates):,}"
            )
            for negated in (False, True):
                if (gate, negated) in self._wanted:
                    inner = negated != (circuit.ops[gate] is Op.NOT)
                    sets[gate, negated] = self._gate(
                        gate, negated, [sets[n, inner] for n in circuit.inputs[gate]]
                    )
        minimal = algebra.minimal(algebra.failures_only(sets[self._top, False]))
        diagram = copy_out(minimal, [variable for variable, _ in self._literals])
        return ShortCutSets({TOP: diagram}, self._max_order if algebra.has_truncated else None)

    def _polarities(self) -> set[tuple[int, bool]]:
        wanted = {(self._top, False)}
        for gate in reversed(self._gates):
            for negated in (False, True):
                if (gate, negated) in wanted:
                    inner = negated != (self._circuit.ops[gate] is Op.NOT)
                    wanted.update([(below, inner) for below in self._circuit.inputs[gate]])
        return wanted

    def _gate(self, gate: int, negated: bool, inputs: list[Sets]) -> Sets:
        op = self._circuit.ops[gate]
        if op is not Op.ATLEAST:
            return _fold_pairwise(self._both if (op is Op.AND) != negated else operator.or_, inputs)
        algebra, minimum = self._algebra, self._circuit.minimum[gate]
        votes = [algebra.only_empty_set]
        votes += [algebra.nothing] * (len(inputs) - minimum + 1 if negated else minimum)
        for voter in sorted(inputs, key=lambda family: -(family.node_var() or 0)):
            for number in range(len(votes) - 1, 0, -1):
                if votes[number - 1] != algebra.nothing:
                    votes[number] |= self._both(voter, votes[number - 1])
        return votes[-1]

    def _both(self, first: Sets, second: Sets) -> Sets:
        algebra = self._algebra
        return algebra.consistent(
            algebra.product(algebra.minimal(first), algebra.minimal(second), self._max_order)
        )


def _fold_pairwise(combine: Callable[[Sets, Sets], Sets], items: Sequence[Sets]) -> Sets:
    """Combine neighbours, round by round. Left to right would be quadratic on a wide gate."""
    while len(items) > 1:
        paired = [combine(items[i], items[i + 1]) for i in range(0, len(items) - 1, 2)]
        items = [*paired, items[-1]] if len(items) % 2 else paired
    return items[0]
