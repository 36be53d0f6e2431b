"""Units in parallel, of a part with several failure modes.

A mode that copies guard against counts once some unit has it and every unit has failed in some such
mode. Any other mode counts as soon as one unit has it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fmedatool.model.problems import InputError
from fmedatool.model.tree import Event, Gate, GateKind, Node, events_under, rebuilt


@dataclass(frozen=True, slots=True)
class Copies:
    """What stands for one event of the part."""

    units: Sequence[Event]
    all_lost: Gate | None
    """None for a mode that copies do not guard against."""


def all_lost(name: str, guarded: Sequence[Sequence[Event]], absent: Mapping[int, Event]) -> Gate:
    """`guarded` has each mode's units. `absent` are the conditions for a unit not being there."""
    source = guarded[0][0].source
    lost = tuple(
        Gate(
            f"{name} ({n + 1}) lost", GateKind.OR, (*modes, *filter(None, [absent.get(n)])), source
        )
        for n, modes in enumerate(zip(*guarded, strict=True))
    )
    return Gate(f"All of {name} lost", GateKind.AND, lost, source)


def with_copies(top: Gate, copies: Mapping[Event, Copies]) -> Gate:
    """A mechanism that covers the event itself covers each unit."""
    made: dict[Node, tuple[Sequence[Node], Gate | None]] = {}
    units = {unit for own in copies.values() if own.units[1:] for unit in own.units}

    def joined(like: Node, nodes: Sequence[Node], lost: Gate | None) -> Node:
        if len(nodes) == 1:
            return nodes[0]
        gate = Gate(f"{like.name} in a unit", GateKind.OR, tuple(nodes), like.source)
        if lost:
            gate = Gate(f"{like.name} with no unit left", GateKind.AND, (gate, lost), like.source)
        made[gate] = nodes, lost
        return gate

    def changed(node: Node) -> Node:
        if isinstance(node, Event):
            own = copies.get(node)
            return joined(node, own.units, own.all_lost) if own else node
        if node.kind is not GateKind.COVERAGE:
            return node
        covered, mechanism = node.inputs
        if covered in made:
            nodes, lost = made[covered]
            each = [
                replace(node, name=f"{node.name} ({n})", inputs=(own, mechanism))
                for n, own in enumerate(nodes, start=1)
            ]
            return joined(node, each, lost)
        if units and not units.isdisjoint(events_under(covered)):
            message = (
                "this covers a gate over a part with Copies. Cover each of its events instead."
            )
            raise InputError.at(node.source, message)
        return node

    return rebuilt(top, changed, {})
