"""The rows that look better only because a mechanism is not independent.

The method leaves them so. Worked out the strict way, they show what the LFM owes to that.
"""

from collections.abc import Mapping

from fmedatool.analysis.classes import Classifier
from fmedatool.analysis.inhibition import inhibitions
from fmedatool.faulttree import family
from fmedatool.faulttree.claims import events_of_mechanisms
from fmedatool.faulttree.engine import Engine
from fmedatool.faulttree.expansion import Expansion, WithSharedEventsApart
from fmedatool.model.rows import Row
from fmedatool.model.tree import Event, Gate, GateKind, Node, inputs_first


def strict_rows(
    expansion: Expansion,
    orders: Mapping[int, int],
    rows: Mapping[Event, Row],
    max_order: int,
    budget: int,
) -> dict[Row, Row]:
    """By row, the one with more latent FIT that it would be."""
    strict = _with_shared_events_apart(expansion, orders, max_order, budget)
    hidden = {expansion.slices[variable].event for variable in strict.keys() - orders.keys()}
    unsignalled = _signalled_by_their_victims(expansion)
    classifier, changed = Classifier(expansion, strict), {}
    for event, row in rows.items():
        if event in hidden or event in unsignalled:
            other = classifier.row(event, row.mode, is_signalled=event not in unsignalled)
            if (other.latent_fit or 0.0) > (row.latent_fit or 0.0) and row.safety_related:
                changed[row] = other
    return changed


def _with_shared_events_apart(
    expansion: Expansion, orders: Mapping[int, int], max_order: int, budget: int
) -> Mapping[int, int]:
    """A fault that violates the goal alone hides every cut set that it is part of."""
    if len(orders) == len(expansion.slices):
        return orders
    inhibitors = {own.gate: own.mechanism for own in inhibitions(expansion)}
    of_mechanisms = events_of_mechanisms(expansion.gate).union(inputs_first(inhibitors.values()))
    shared = [
        event
        for event, variables in expansion.variables.items()
        if event in of_mechanisms and any(orders.get(own) == 1 for own in variables)
    ]
    if not shared:
        return orders
    apart = WithSharedEventsApart(expansion.gate, shared, inhibitors).expansion()
    sets = Engine(apart.circuit, apart.top, budget).cut_sets_up_to(max_order)
    found = family.smallest_size_with(sets, max_order)
    return {own: order for own, order in found.items() if own in expansion.slices} | dict(orders)


def _signalled_by_their_victims(expansion: Expansion) -> set[Event]:
    """The events that alone take out every mechanism that covers them."""
    causes: dict[Node, set[Node]] = {}

    def sole_causes(mechanism: Node) -> set[Node]:
        if mechanism not in causes:
            seen = causes[mechanism] = {mechanism}
            pending = [mechanism]
            for gate in pending:
                if isinstance(gate, Gate) and gate.kind in (GateKind.OR, GateKind.COVERAGE):
                    inputs = gate.inputs if gate.kind is GateKind.OR else gate.inputs[:1]
                    pending += [own for own in inputs if own not in seen]
                    seen.update(inputs)
        return causes[mechanism]

    return {
        event
        for event, claims in expansion.claims.on_event.items()
        if event.signalled
        and claims
        and not event.signalled_by
        and all(event in sole_causes(claim.mechanism) for claim in claims)
    }
