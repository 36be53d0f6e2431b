"""Turn coverage gates into plain logic over slices of events."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

from fmedatool.faulttree.circuit import FALSE, TRUE, Circuit
from fmedatool.faulttree.claims import Claim, Claims, claimed_inputs, find_claims
from fmedatool.faulttree.deep import with_deep_stack
from fmedatool.model.tree import Event, Gate, GateKind, Node, events_under

_Context = tuple[tuple[str, bool], ...]
"""The mechanisms above a reference, sorted, each with whether it catches the fault."""


@dataclass(frozen=True, slots=True)
class Slice:
    """The share of an event that some of its mechanisms catch and the others miss."""

    event: Event
    claims: tuple[Claim, ...]
    caught: int
    """Bit i is set if the mechanism of claim i catches this slice."""

    @property
    def share(self) -> float:
        share = 1.0
        for bit, claim in enumerate(self.claims):
            share *= claim.coverage.value if self.caught >> bit & 1 else 1 - claim.coverage.value
        return share

    @property
    def name(self) -> str:
        if not self.claims:
            return self.event.name
        if not self.caught:
            return f"{self.event.name} (uncovered)"
        if len(self.claims) == 1:
            return f"{self.event.name} (covered)"
        names = [c.mechanism.name for bit, c in enumerate(self.claims) if self.caught >> bit & 1]
        return f"{self.event.name} (covered by {' and '.join(names)})"


@dataclass(frozen=True, slots=True)
class Expansion:
    circuit: Circuit
    top: int
    claims: Claims
    slices: dict[int, Slice]
    """The slice that each variable of the circuit stands for."""
    variables: dict[Event, range]
    """An event's variables, indexed by `Slice.caught`."""
    names: dict[int, str]
    """The gate that each gate of the circuit was made for, where there is one."""
    gate: Gate
    ignored: Collection[str]


def expand(top: Gate, ignored: Collection[str] = ()) -> Expansion:
    """The coverage gates of `ignored` mechanisms just pass on what they cover."""
    return Expander(top, ignored).expansion()


class Expander:
    def __init__(self, top: Gate, ignored: Collection[str] = ()) -> None:
        self._top = top
        self.claims = claims = find_claims(top, ignored)
        self.names: dict[int, str] = {}
        self._ignored = ignored
        self.circuit = Circuit()
        self.slices: dict[int, Slice] = {}
        self.variables: dict[Event, range] = {}
        self._done: dict[tuple[Gate, _Context], int] = {}
        for event, own in claims.on_event.items():
            first = len(self.circuit.ops)
            for caught in range(2 ** len(own)):
                self.slices[self.circuit.variable()] = Slice(event, own, caught)
            self.variables[event] = range(first, len(self.circuit.ops))

    def expansion(self) -> Expansion:
        top = with_deep_stack(lambda: self.node(self._top, ()))
        return Expansion(
            self.circuit,
            top,
            self.claims,
            self.slices,
            self.variables,
            self.names,
            self._top,
            self._ignored,
        )

    def node(self, node: Node, context: _Context) -> int:
        if isinstance(node, Event):
            return self._fitting_slices(node, context)
        key = (node, context)
        if key not in self._done:
            if node.kind is GateKind.COVERAGE:
                self._done[key] = self._coverage(node, context)
            else:
                self._done[key] = self._logic(node, context)
            self.names.setdefault(self._done[key], node.name)
        return self._done[key]

    def _fitting_slices(self, event: Event, context: _Context) -> int:
        variables = self.variables[event]
        if len(variables) == 1:
            return variables[0]
        catches = dict(context)
        fitting = [0]
        for bit, claim in enumerate(self.claims.on_event[event]):
            decided = catches.get(claim.mechanism.name)
            if decided is not False:
                caught = [index | 1 << bit for index in fitting]
                fitting = caught if decided else fitting + caught
        return self.circuit.any_of([variables[index] for index in fitting])

    def _coverage(self, gate: Gate, context: _Context) -> int:
        covered, mechanism = gate.inputs
        if mechanism.name in self._ignored:
            return self.node(covered, context)
        decided = dict(context).get(mechanism.name)
        branches = []
        # A mechanism that is claimed again further down has already caught or missed the fault.
        for catches in (False, True) if decided is None else (decided,):
            inner = tuple(sorted({*context, (mechanism.name, catches)}))
            branch = self.node(covered, inner)
            if catches:
                branch = self.circuit.all_of((branch, self._failure_of(mechanism)))
            branches.append(branch)
        return self.circuit.any_of(branches)

    def _failure_of(self, mechanism: Node) -> int:
        return self.node(mechanism, ())

    def _connected(self, gate: Gate, inputs: list[int]) -> int:
        return _connect(self.circuit, gate, inputs)

    def _logic(self, gate: Gate, context: _Context) -> int:
        passing = claimed_inputs(gate)
        inputs = [
            self.node(node, context if position < passing else ())
            for position, node in enumerate(gate.inputs)
        ]
        return self._connected(gate, inputs)


class WithIndependentMechanisms(Expander):
    """Each mechanism fails by a variable of its own. The slices keep their numbers."""

    def __init__(self, top: Gate) -> None:
        super().__init__(top)
        self._failures: dict[str, int] = {}

    def _failure_of(self, mechanism: Node) -> int:
        if mechanism.name not in self._failures:
            self._failures[mechanism.name] = self.circuit.variable()
        return self._failures[mechanism.name]


class WithSharedEventsApart(Expander):
    """Within a mechanism, each of the `shared` events is another event of its own."""

    def __init__(
        self, top: Gate, shared: Collection[Event], inhibitors: Mapping[Gate, Node]
    ) -> None:
        super().__init__(top)
        self._copies = {event: self.circuit.variable() for event in shared}
        self._inhibitors = inhibitors
        self._is_inside = False
        self._done_elsewhere: dict[tuple[Gate, _Context], int] = {}

    def node(self, node: Node, context: _Context) -> int:
        if self._is_inside and isinstance(node, Event) and node in self._copies:
            return self._copies[node]
        return super().node(node, context)

    def _failure_of(self, mechanism: Node) -> int:
        if self._is_inside:
            return self.node(mechanism, ())
        self._change_sides()
        failure = self.node(mechanism, ())
        self._change_sides()
        return failure

    def _change_sides(self) -> None:
        self._is_inside = not self._is_inside
        self._done, self._done_elsewhere = self._done_elsewhere, self._done

    def _logic(self, gate: Gate, context: _Context) -> int:
        if (mechanism := self._inhibitors.get(gate)) is None:
            return super()._logic(gate, context)
        block = next(node for node in gate.inputs if node is not mechanism)
        return self.circuit.all_of((self.node(block, ()), self._failure_of(mechanism)))


class WithOrder(Expander):
    """A priority AND also needs that no input came before the one to its left."""

    def __init__(self, top: Gate, ignored: Collection[str] = ()) -> None:
        super().__init__(top, ignored)
        self.out_of_order: dict[tuple[int, int], int] = {}

    def _connected(self, gate: Gate, inputs: list[int]) -> int:
        if gate.kind is GateKind.PRIORITY_AND:
            for pair, later in zip(pairwise(tuple(inputs)), gate.inputs[1:], strict=True):
                if any(event.is_condition for event in events_under(later)):
                    continue  # a condition has no time, and so may come at any
                if pair not in self.out_of_order:
                    self.out_of_order[pair] = self.circuit.variable()
                inputs = [*inputs, self.circuit.negation(self.out_of_order[pair])]
        return super()._connected(gate, inputs)


def _connect(circuit: Circuit, gate: Gate, inputs: list[int]) -> int:
    negation = circuit.negation

    def differ(first: int, second: int) -> int:
        either_alone = ((first, negation(second)), (negation(first), second))
        return circuit.any_of(map(circuit.all_of, either_alone))

    match gate.kind:
        case GateKind.OR:
            return circuit.any_of(inputs)
        case GateKind.AND | GateKind.PRIORITY_AND:
            return circuit.all_of(inputs)
        case GateKind.ATLEAST:
            return circuit.at_least(gate.minimum, inputs)
        case GateKind.NOT | GateKind.NOR:
            return negation(circuit.any_of(inputs))
        case GateKind.NAND:
            return negation(circuit.all_of(inputs))
        case GateKind.XOR:
            return reduce(differ, inputs)
        case GateKind.IFF:
            return reduce(lambda first, second: negation(differ(first, second)), inputs)
        case GateKind.IMPLY:
            return circuit.any_of((negation(inputs[0]), inputs[1]))
        case GateKind.CARDINALITY:
            too_many = circuit.at_least(gate.maximum + 1, inputs)
            return circuit.all_of((circuit.at_least(gate.minimum, inputs), negation(too_many)))
    return TRUE if gate.kind is GateKind.TRUE else FALSE
