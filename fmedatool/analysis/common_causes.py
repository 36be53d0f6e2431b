"""Events that reach a gate by several ways, and so defeat a redundancy or a mechanism.

The tree is evaluated for all such events at once: bit i of a node's value says whether it is true
while event i alone has occurred, and bit 0 while none has.
"""

from collections.abc import Iterator
from functools import reduce
from operator import and_, or_, xor

from fmedatool.faulttree.votes import at_least_bits
from fmedatool.model.tree import CONJUNCTIONS, Event, Gate, GateKind, Node, inputs_first

_ALWAYS = -1
_MOST_PER_EVENT = 3


def common_causes(top: Gate) -> dict[Event, tuple[str, ...]]:
    nodes = inputs_first([top])
    shared = _shared_events(nodes)
    if not shared:
        return {}
    value: dict[Node, int] = {event: 2 << bit for bit, event in enumerate(shared)}
    gates = [node for node in nodes if isinstance(node, Gate)]
    for gate in gates:
        value[gate] = _value(gate, [value.get(node, 0) for node in gate.inputs])
    found: dict[Event, dict[str, None]] = {}
    is_full = 0
    for events, what in _defeats(gates, value):
        events &= ~is_full
        while events:
            lowest = events & -events
            events ^= lowest
            own = found.setdefault(shared[lowest.bit_length() - 2], {})
            own[what] = None
            is_full |= lowest if len(own) == _MOST_PER_EVENT else 0
    return {event: tuple(own) for event, own in found.items()}


def _shared_events(nodes: list[Node]) -> list[Event]:
    reached: set[Node] = set()
    shared: set[Node] = set()
    for gate in reversed(nodes):
        for node in gate.inputs if isinstance(gate, Gate) else ():
            (shared if node in reached or gate in shared else reached).add(node)
    return [node for node in nodes if isinstance(node, Event) and node in shared]


def _defeats(gates: list[Gate], value: dict[Node, int]) -> Iterator[tuple[int, str]]:
    def brings_about(node: Node) -> int:
        own = value.get(node, 0)
        return 0 if own & 1 else own

    # A mechanism guards against its gate, and against whatever that gate is enough to cause.
    leads_to: dict[Node, int] = {}
    for gate in reversed(gates):
        guarded = leads_to.pop(gate, 0) | brings_about(gate)
        if gate.kind is GateKind.OR:
            for node in (node for node in gate.inputs if isinstance(node, Gate)):
                leads_to[node] = leads_to.get(node, 0) | guarded
        elif gate.kind is GateKind.COVERAGE:
            covered, mechanism = gate.inputs
            leads_to[covered] = leads_to.get(covered, 0) | guarded
            what = f'takes out "{mechanism.name}" together with what it covers'
            yield guarded & brings_about(mechanism), what
        elif gate.kind in CONJUNCTIONS or (gate.kind is GateKind.ATLEAST and gate.minimum > 1):
            twice = at_least_bits(2, [brings_about(node) for node in gate.inputs])
            yield twice & value[gate], f'defeats the redundancy of "{gate.name}"'
            yield twice & ~value[gate], f'weakens the redundancy of "{gate.name}"'


def _value(gate: Gate, inputs: list[int]) -> int:
    match gate.kind:
        case GateKind.OR:
            return reduce(or_, inputs, 0)
        case GateKind.AND | GateKind.PRIORITY_AND:
            return reduce(and_, inputs, _ALWAYS)
        case GateKind.COVERAGE:
            return inputs[0]
        case GateKind.ATLEAST:
            return at_least_bits(gate.minimum, inputs)
        case GateKind.NOT | GateKind.NOR:
            return ~reduce(or_, inputs, 0)
        case GateKind.NAND:
            return ~reduce(and_, inputs, _ALWAYS)
        case GateKind.XOR:
            return reduce(xor, inputs)
        case GateKind.IFF:
            return reduce(lambda first, second: ~(first ^ second), inputs)
        case GateKind.IMPLY:
            return ~inputs[0] | inputs[1]
        case GateKind.CARDINALITY:
            return at_least_bits(gate.minimum, inputs) & ~at_least_bits(gate.maximum + 1, inputs)
    return _ALWAYS if gate.kind is GateKind.TRUE else 0
