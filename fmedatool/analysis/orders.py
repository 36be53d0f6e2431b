"""The order of each slice, and the mechanisms that are not independent of the goal's violation."""

from dataclasses import dataclass

from fmedatool.faulttree import family
from fmedatool.faulttree.claims import events_of_mechanisms
from fmedatool.faulttree.diagram import Nested
from fmedatool.faulttree.engine import Engine
from fmedatool.faulttree.expansion import Expansion, WithIndependentMechanisms
from fmedatool.model.tree import Event, Node, events_under


@dataclass(frozen=True, slots=True)
class Dependence:
    mechanism: Node
    events: tuple[Event, ...]
    """By these the mechanism fails, and the goal is violated as well."""
    are_enough_alone: bool


def slice_orders(
    expansion: Expansion, sets: Nested, max_order: int, budget: int
) -> tuple[dict[int, int], tuple[Dependence, ...]]:
    """A mechanism whose own failure violates the goal does not make what it catches safe.

    No minimal cut set holds what it catches then, so its failure is also taken as an event apart.
    """
    found = family.smallest_size_with(sets, max_order)
    if not any(expansion.claims.on_event.values()):
        return found, _of_revealers(expansion, found)
    of_mechanisms, orders = events_of_mechanisms(expansion.gate), dict(found)
    lacking = [piece for variable, piece in expansion.slices.items() if variable not in found]
    if any(piece.caught or piece.event not in of_mechanisms for piece in lacking):
        apart = WithIndependentMechanisms(expansion.gate).expansion()
        sets = Engine(apart.circuit, apart.top, budget).cut_sets_up_to(max_order)
        for variable, order in family.smallest_size_with(sets, max_order).items():
            if variable in expansion.slices:
                orders[variable] = min(order, orders.get(variable, order))
    dependences = _dependences(expansion, found, orders, max_order)
    return orders, (*dependences, *_of_revealers(expansion, found))


def _of_revealers(expansion: Expansion, found: dict[int, int]) -> tuple[Dependence, ...]:
    revealers = dict.fromkeys(event.revealer for event in expansion.variables if event.revealer)
    if not revealers:
        return ()
    direct = {
        own.event.name for variable, own in expansion.slices.items() if found.get(variable) == 1
    }
    shared = {own: [e for e in events_under(own) if e.name in direct] for own in revealers}
    return tuple(Dependence(own, tuple(events), True) for own, events in shared.items() if events)


def _dependences(
    expansion: Expansion, found: dict[int, int], orders: dict[int, int], max_order: int
) -> list[Dependence]:
    direct = {
        piece.event for variable, piece in expansion.slices.items() if found.get(variable) == 1
    }
    covered: dict[Node, set[Event]] = {}
    hiding: set[Node] = set()
    for variable, piece in expansion.slices.items():
        for bit, claim in enumerate(piece.claims):
            covered.setdefault(claim.mechanism, set()).add(piece.event)
            if piece.caught == 1 << bit and variable not in found and orders.get(variable) == 2:
                hiding.add(claim.mechanism)
    dependences = []
    for mechanism, own in covered.items():
        # An event that takes out its own mechanism has a rule of its own.
        events = [event for event in events_under(mechanism) if event not in own]
        if alone := tuple(event for event in events if event in direct):
            dependences.append(Dependence(mechanism, alone, True))
        elif mechanism in hiding and 0 < len(events) == len(events_under(mechanism)) < max_order:
            dependences.append(Dependence(mechanism, tuple(events), False))
    return dependences
