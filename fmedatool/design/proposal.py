"""A project with options applied, for the ordinary analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fmedatool.design.elements import Fault, fault_of
from fmedatool.faulttree.claims import Claim, events_of_mechanisms, find_claims
from fmedatool.model.modes import Judgement, Mode, ModeTable
from fmedatool.model.options import Option, Purchase
from fmedatool.model.project import Project
from fmedatool.model.quantity import ONE, ZERO, Quantity
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row
from fmedatool.model.tree import Event, FaultTree, Gate, GateKind, Node, rebuilt


def takes_coverage(row: Row, option: Option) -> bool:
    """Only then does the mechanism stand between a fault and the goal, and its own rate count."""
    return row.direct_share > 0 and option.coverage is not None


def proposed(project: Project, goals: Sequence[Goal], chosen: Mapping[Fault, Option]) -> Project:
    """`goals` are the project's own. What its sheets state is dropped, as it no longer holds."""
    tables = {
        table: modes if table.is_transient else [_mode(m, chosen.get(fault_of(m))) for m in modes]
        for table, modes in project.tables.items()
    }
    inputs = []
    for own, goal in zip(project.goals, goals, strict=True):
        if own.tree is not None:
            inputs.append(replace(own, tree=_tree(own.tree, goal, chosen)))
            continue
        added = _own_rates(goal, chosen)
        tables |= added
        inputs.append(replace(own, tables=(*own.tables, *added)))
    return replace(project, goals=tuple(inputs), tables=tables, stated=(), mechanisms=())


def _mode(mode: Mode, option: Option | None) -> Mode:
    given = mode.judgement
    if given is None or option is None or not given.is_dangerous:
        return mode
    names: tuple[str, ...] = (option.purchase.name,)
    if given.violates and given.violating_share.value > 0 and option.coverage is not None:
        given = replace(given, coverage=option.coverage, mechanisms=names, multi_point=True)
    elif option.latent_coverage is None:
        return mode
    latent = option.latent_coverage or ZERO
    names = names if latent.value else ()
    return replace(mode, judgement=replace(given, latent_coverage=latent, latent_mechanisms=names))


def _own_rates(goal: Goal, chosen: Mapping[Fault, Option]) -> dict[ModeTable, list[Mode]]:
    """A mechanism's own faults are multi-point, and nothing is known to reveal them."""
    options = ((row, chosen.get(fault_of(row))) for row in goal.rows)
    rated = {
        option.purchase: None
        for row, option in options
        if option and option.purchase.fit and takes_coverage(row, option)
    }
    if not rated:
        return {}
    first = next(iter(rated)).source
    headers, columns = {0: "Proposed mechanism", 1: "FIT"}, {"mode": 0, "rate": 1}
    table = ModeTable(first, headers, columns, {}, True, name="Proposed mechanisms")
    judgement = Judgement(related=True, violates=False, multi_point=True)
    modes = []
    for own in rated:
        name, cells = f"Failure of {own.name}", (own.name, own.fit.value if own.fit else None)
        mode = Mode(table, own.source, name, own.name, "", "", "", own.fit, cells, own.fit)
        modes.append(replace(mode, judgement=judgement))
    return {table: modes}


def _tree(tree: FaultTree, goal: Goal, chosen: Mapping[Fault, Option]) -> FaultTree:
    row_of = {row.event: row for row in goal.rows if row.event}
    claims, of_mechanisms = find_claims(tree.top).on_event, events_of_mechanisms(tree.top)
    failures: dict[tuple[Purchase, bool], Gate] = {}

    def protected(event: Event, row: Row, option: Option) -> Node:
        latent, old = option.latent_coverage or ZERO, claims[event]
        if takes_coverage(row, option):
            coverage, signalled = option.coverage or ZERO, latent
        elif option.latent_coverage is None or not row.multi_point:
            return event
        elif row.violates or not (old or event in of_mechanisms):
            return replace(event, signalled=latent, signalled_by=(option.purchase.name,))
        else:
            coverage, signalled = latent, ONE  # a test of a mechanism
        node: Node = replace(event, signalled=signalled, signalled_by=())
        for claim in old:
            node = _without_credit(node, claim)
        key = (option.purchase, row.violates)
        failure = failures.setdefault(key, _failure(*key))
        name = f"{event.name} despite {failure.name}"
        return Gate(name, GateKind.COVERAGE, (node, failure), failure.source, coverage=coverage)

    def changed(node: Node) -> Node:
        option = chosen.get(fault_of(row_of[node])) if isinstance(node, Event) else None
        return protected(node, row_of[node], option) if option and isinstance(node, Event) else node

    return FaultTree(tree.name, rebuilt(tree.top, changed, {}))


def _without_credit(node: Node, claim: Claim) -> Gate:
    """Of one mechanism's claims the lowest counts. It stays in the tree, and so do its faults."""
    source, name = claim.gates[0].source, claim.mechanism.name
    namesake = Gate(name, GateKind.TRUE, (), source)
    return Gate(
        f"{node.name} without {name}", GateKind.COVERAGE, (node, namesake), source, coverage=ZERO
    )


def _failure(purchase: Purchase, is_rated: bool) -> Gate:
    name = purchase.name if is_rated else f"{purchase.name} as a test"
    rate = purchase.fit if is_rated and purchase.fit else Quantity(0.0)
    event = Event(f"Failure of {name}", purchase.source, rate=rate, is_stand_in=True)
    return Gate(name, GateKind.OR, (event,), purchase.source)
