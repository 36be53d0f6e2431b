"""Mechanisms that keep a block from failing, rather than detecting that it has."""

from dataclasses import dataclass

from fmedatool.faulttree.expansion import Expansion
from fmedatool.model.tree import Event, Gate, GateKind, Node, events_under, inputs_first


@dataclass(frozen=True, slots=True)
class Inhibition:
    gate: Gate
    block: Node
    mechanism: Node
    events: tuple[Event, ...]
    """Those of the block that matter nowhere else."""


def inhibitions(expansion: Expansion) -> list[Inhibition]:
    """An AND of a block and of events that are all tagged as mechanisms, some as first order.

    A block that is covered or signalled is watched, not inhibited: it does fail.
    """
    if not any(event.first_order for event in expansion.variables):
        return []
    gates = [node for node in inputs_first([expansion.gate]) if isinstance(node, Gate)]
    parents: dict[Node, set[Gate]] = {}
    for gate in gates:
        for node in gate.inputs:
            parents.setdefault(node, set()).add(gate)
    found = []
    for gate in (own for own in gates if own.kind is GateKind.AND and len(own.inputs) == 2):
        for block, mechanism in (gate.inputs, gate.inputs[::-1]):
            guards, guarded = events_under(mechanism), events_under(block)
            is_mechanism = all(own.first_order or own.second_order for own in guards)
            is_watched = any(
                own.first_order
                or own.second_order
                or own.signalled
                or expansion.claims.on_event[own]
                for own in guarded
            )
            if is_mechanism and any(own.first_order for own in guards) and not is_watched:
                events = _only_through(gate, block, parents)
                found += [Inhibition(gate, block, mechanism, events)] * bool(events)
    return found


def _only_through(gate: Gate, block: Node, parents: dict[Node, set[Gate]]) -> tuple[Event, ...]:
    inside: dict[Node, None] = {gate: None}
    for node in reversed(inputs_first([block])):
        if parents[node] <= inside.keys():
            inside[node] = None
    return tuple(own for own in inside if isinstance(own, Event) and not own.is_condition)
