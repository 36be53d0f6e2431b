"""Which mechanisms claim coverage of which events."""

from collections.abc import Collection
from dataclasses import dataclass

from fmedatool.model import limits
from fmedatool.model.credits import credit
from fmedatool.model.problems import InputError
from fmedatool.model.quantity import Quantity, lowest
from fmedatool.model.tree import CONJUNCTIONS, Event, Gate, GateKind, Node, inputs_first

_ClaimingGates = dict[str, dict[Quantity, Gate]]
"""By mechanism, a coverage gate for each coverage that it claims."""


@dataclass(frozen=True, slots=True)
class Claim:
    """One mechanism's claim on an event. Of several coverages, the lowest counts."""

    mechanism: Node
    coverage: Quantity
    gates: tuple[Gate, ...]


@dataclass(frozen=True, slots=True)
class Claims:
    on_event: dict[Event, tuple[Claim, ...]]
    """Every event of the tree, in the order of first mention."""
    obstacles: list[tuple[Gate, Gate]]
    """Each gate that passes a claim to only one input or to none, with a gate that claims."""


def claimed_inputs(gate: Gate) -> int:
    """How many of a gate's inputs, from the first on, a claim passes down to."""
    if gate.kind is GateKind.OR:
        return len(gate.inputs)
    return 1 if gate.kind in (*CONJUNCTIONS, GateKind.COVERAGE) else 0


def find_claims(top: Gate, ignored: Collection[str] = ()) -> Claims:
    nodes = inputs_first([top])
    reaching: dict[Node, list[_ClaimingGates]] = {}
    credits: dict[tuple[str, Quantity], Quantity] = {}
    obstacles = []
    for gate in reversed(nodes):
        if not isinstance(gate, Gate):
            continue
        arriving = reaching.pop(gate, [])
        if gate.coverage is not None and gate.inputs[1].name not in ignored:
            name = gate.inputs[1].name
            if (name, gate.coverage) not in credits:
                credits[name, gate.coverage] = credit(gate.coverage, (name,))
            arriving.append({name: {credits[name, gate.coverage]: gate}})
        if not arriving:
            continue
        claiming = _merged(arriving, gate)
        passing = claimed_inputs(gate)
        if passing < len(gate.inputs) and gate.kind is not GateKind.COVERAGE:
            obstacles.append((gate, _first(next(iter(claiming.values())))))
        for node in gate.inputs[:passing]:
            reaching.setdefault(node, []).append(claiming)
    on_event = {
        event: _claims(_merged(reaching[event], event)) if event in reaching else ()
        for event in nodes
        if isinstance(event, Event)
    }
    return Claims(on_event, obstacles)


def _merged(arriving: list[_ClaimingGates], node: Node) -> _ClaimingGates:
    if len(arriving) == 1:
        return arriving[0]
    merged: _ClaimingGates = {}
    for claiming in arriving:
        for mechanism, gates in claiming.items():
            merged.setdefault(mechanism, {}).update(gates)
    if len(merged) > limits.MECHANISMS_PER_EVENT:
        raise InputError.at(
            node.source,
            f'"{node.name}" is covered by more than {limits.MECHANISMS_PER_EVENT} mechanisms, '
            "which is the limit. Combine mechanisms that act together into one coverage gate.",
        )
    return merged


def _claims(claiming: _ClaimingGates) -> tuple[Claim, ...]:
    return tuple(
        Claim(_first(gates).inputs[1], lowest(list(gates)), tuple(gates.values()))
        for gates in claiming.values()
    )


def _first(gates: dict[Quantity, Gate]) -> Gate:
    return next(iter(gates.values()))


def events_of_mechanisms(top: Gate) -> set[Node]:
    """All that lies under the failure of a mechanism, gates included."""
    gates = [node for node in inputs_first([top]) if isinstance(node, Gate)]
    return set(inputs_first(gate.inputs[1] for gate in gates if gate.kind is GateKind.COVERAGE))
