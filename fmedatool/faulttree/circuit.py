"""A Boolean circuit: the form in which the engine sees any tree."""

from collections.abc import Iterable
from enum import IntEnum

FALSE, TRUE = 0, 1


class Op(IntEnum):
    CONSTANT = 0
    VARIABLE = 1
    AND = 2
    OR = 3
    ATLEAST = 4
    NOT = 5


class Circuit:
    """Nodes are numbers, each above those of its inputs. Equal gates are one node."""

    def __init__(self) -> None:
        self.ops: list[Op] = [Op.CONSTANT, Op.CONSTANT]
        self.inputs: list[tuple[int, ...]] = [(), ()]
        self.minimum: dict[int, int] = {}
        self._known: dict[tuple[Op, int, tuple[int, ...]], int] = {}

    def variable(self) -> int:
        self.ops.append(Op.VARIABLE)
        self.inputs.append(())
        return len(self.ops) - 1

    def any_of(self, nodes: Iterable[int]) -> int:
        return self._junction(Op.OR, nodes, neutral=FALSE, deciding=TRUE)

    def all_of(self, nodes: Iterable[int]) -> int:
        return self._junction(Op.AND, nodes, neutral=TRUE, deciding=FALSE)

    def at_least(self, minimum: int, nodes: Iterable[int]) -> int:
        """An input that is listed twice casts two votes."""
        given = list(nodes)
        voters = tuple(node for node in given if node > TRUE)
        minimum -= given.count(TRUE)
        if minimum <= 0 or minimum > len(voters):
            return TRUE if minimum <= 0 else FALSE
        if minimum == 1:
            return self.any_of(voters)
        if minimum == len(voters):
            return self.all_of(voters)
        node = self._gate(Op.ATLEAST, voters, minimum)
        self.minimum[node] = minimum
        return node

    def negation(self, node: int) -> int:
        if node <= TRUE:
            return TRUE - node
        return self.inputs[node][0] if self.ops[node] is Op.NOT else self._gate(Op.NOT, (node,))

    def junction(self, op: Op, nodes: Iterable[int]) -> int:
        return self.all_of(nodes) if op is Op.AND else self.any_of(nodes)

    def like(self, gate: int, nodes: list[int]) -> int:
        """A gate of the same kind over other inputs."""
        op = self.ops[gate]
        if op is Op.NOT:
            return self.negation(nodes[0])
        return (
            self.at_least(self.minimum[gate], nodes)
            if op is Op.ATLEAST
            else self.junction(op, nodes)
        )

    def when_all_works(self, nodes: list[int]) -> set[int]:
        """Those of the nodes, given inputs first, that are true while no variable is."""
        true = {TRUE}
        if any(self.ops[node] is Op.NOT for node in nodes):
            for node in nodes:
                op, inputs = self.ops[node], self.inputs[node]
                votes = sum([below in true for below in inputs])
                needed = len(inputs) if op is Op.AND else self.minimum.get(node, 1)
                if votes == 0 if op is Op.NOT else votes >= needed:
                    true.add(node)
        return true

    def reachable(self, top: int) -> list[int]:
        """The nodes under `top`, inputs first."""
        seen = {top}
        pending = [top]
        while pending:
            for node in self.inputs[pending.pop()]:
                if node not in seen:
                    seen.add(node)
                    pending.append(node)
        return sorted(seen)

    def _junction(self, op: Op, nodes: Iterable[int], neutral: int, deciding: int) -> int:
        distinct = dict.fromkeys(nodes)
        if deciding in distinct:
            return deciding
        distinct.pop(neutral, None)
        if len(distinct) < 2:
            return next(iter(distinct), neutral)
        return self._gate(op, tuple(distinct))

    def _gate(self, op: Op, inputs: tuple[int, ...], minimum: int = 0) -> int:
        node = self._known.setdefault((op, minimum, tuple(sorted(inputs))), len(self.ops))
        if node == len(self.ops):
            self.ops.append(op)
            self.inputs.append(inputs)
        return node
