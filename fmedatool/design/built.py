"""A project with its chosen parts put in, for the ordinary analysis."""

from collections.abc import Sequence
from dataclasses import replace

from fmedatool.design.copies import Copies, all_lost, with_copies
from fmedatool.design.elements import Fault, fault_of
from fmedatool.design.part_faults import PartFaults, TreeEvents
from fmedatool.faulttree.propagation import failure_logic
from fmedatool.faulttree.synthesis import Synthesis
from fmedatool.model.architecture import Description
from fmedatool.model.laws import Weibull
from fmedatool.model.modes import Mode
from fmedatool.model.names import key_of, lineage
from fmedatool.model.options import Option
from fmedatool.model.project import Project
from fmedatool.model.quantity import Quantity
from fmedatool.model.tree import Event, FaultTree, Gate


def described_as(project: Project, description: Description, retyped: Sequence[str]) -> Project:
    """An FMEDA's rows for a component of another type no longer hold."""
    synthesis, gone = Synthesis(failure_logic(description)), set(map(key_of, retyped))
    trees = {goal.name: synthesis.tree(goal) for goal in description.goals}
    tables = {
        table: description.modes[table]
        if table in description.modes
        else [mode for mode in modes if gone.isdisjoint(lineage(key_of(mode.block)))]
        for table, modes in project.tables.items()
    }
    goals = tuple(
        replace(goal, tree=goal.tree and trees.get(goal.tree.name, goal.tree))
        for goal in project.goals
    )
    return replace(project, goals=goals, tables=tables)


def with_parts(
    project: Project,
    trees: Sequence[TreeEvents],
    chosen: Sequence[tuple[PartFaults, Sequence[Option]]],
) -> Project:
    """`trees` has the events of each goal. What the sheets state is dropped: it no longer holds."""
    rates: dict[Fault, list[Quantity]] = {
        fault: [
            Quantity(u.purchase.fit.value * share, u.purchase.source)
            for u in units
            if u.purchase.fit
        ]
        for part, units in chosen
        for fault, share in part.shares.items()
    }
    tables = {
        table: modes
        if table.is_transient
        else [own for mode in modes for own in _modes(mode, rates.get(fault_of(mode)))]
        for table, modes in project.tables.items()
    }
    goals = []
    for goal, events in zip(project.goals, trees, strict=True):
        assert goal.tree is not None
        here = {events.fault(event): event for event in events.rates}
        copies: dict[Event, Copies] = {}
        for part, _ in chosen:
            like = {**part.guarded, **{f: here[f] for f in part.shares if f in here}}
            units = {f: _events(e, events.mode_of.get(e), rates[f]) for f, e in like.items()}
            lost: Gate | None = None
            if part.guarded:
                lost = all_lost(part.element.name, [units[f] for f in part.guarded], {})
            copies |= {
                e: Copies(units[f], lost if f in part.guarded else None) for f, e in like.items()
            }
        goals.append(
            replace(goal, tree=FaultTree(goal.tree.name, with_copies(goal.tree.top, copies)))
        )
    return replace(project, goals=tuple(goals), tables=tables, stated=())


def _modes(mode: Mode, rates: list[Quantity] | None) -> list[Mode]:
    if rates is None:
        return [mode]
    units = [replace(mode, rate=rate, own_rate=rate, shared_rate=None, part=None) for rate in rates]
    if len(units) == 1:
        return units
    return [replace(own, name=f"{own.name} ({n})", identifier="") for n, own in enumerate(units, 1)]


def _events(event: Event, mode: Mode | None, rates: list[Quantity]) -> list[Event]:
    """A part has a constant rate. Each unit is named as its row is."""
    law = None if isinstance(event.law, Weibull) else event.law
    units = [replace(event, rate=rate, law=law, probability=None) for rate in rates]
    if len(units) == 1:
        return units
    name = mode.full_name if mode else event.name
    return [replace(own, name=f"{name} ({n})", label="") for n, own in enumerate(units, 1)]
