"""In a tree, an event that rows name becomes the OR of those rows."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fmedatool.checks.pairing import ModeIndex
from fmedatool.checks.part_events import report_repeat
from fmedatool.model.laws import Inspected, PeriodicTest, Repairable
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.names import fold
from fmedatool.model.part_events import EventParts
from fmedatool.model.project import GoalInputs
from fmedatool.model.quantity import ZERO, Quantity
from fmedatool.model.tree import Event, FaultTree, Gate, GateKind, Node, inputs_first, rebuilt
from fmedatool.readers.parts_into_events.links import Links
from fmedatool.readers.reading import Reading
from fmedatool.readers.sheets.analyses import Analysis


def events_of(tree: FaultTree) -> list[Event]:
    """With those by which a mechanism fails that only reveals faults."""
    events = [node for node in inputs_first([tree.top]) if isinstance(node, Event)]
    nodes = inputs_first([*events, *(own.revealer for own in events if own.revealer)])
    return [node for node in nodes if isinstance(node, Event)]


class TreeOfParts:
    def __init__(
        self, goal: GoalInputs, links: Links, analyses: Sequence[Analysis], reading: Reading
    ) -> None:
        self._goal = goal
        self._links = links
        self._reading = reading
        self._cells = {analysis.layout: analysis.cells for analysis in analyses}
        self._first: dict[tuple[str, ...], list[Mode]] = {}
        self._same_as: dict[Mode, Mode] = {}
        self._found: dict[Event, EventParts] = {}
        self._causes: dict[Mode, list[Event]] = {}
        self._made: dict[Mode, Event] = {}
        self._done: dict[Node, Node] = {}

    def joined(self, tree: FaultTree, index: ModeIndex) -> GoalInputs:
        events = events_of(tree)
        pairing = index.pair(events, self._goal.name)
        twins = {event: mode for mode, event in pairing.twins.items()}
        for event in events:
            own = (pairing.mode_of.get(event), twins.get(event), *pairing.ambiguous.get(event, ()))
            self._gather(event, [mode for mode in own if mode is not None])
        if not self._found:
            return self._goal
        tree = FaultTree(tree.name, rebuilt(tree.top, self._changed, self._done))
        return replace(self._goal, tree=tree, part_events=tuple(self._found.values()))

    def _gather(self, event: Event, namesakes: list[Mode]) -> None:
        rows, between = self._links.parts_of([event, *namesakes])
        if not rows or set(rows) <= set(namesakes):
            return
        if not _adds_up(event):
            self._reading.problems.add(
                event.source,
                f'"{event.name}" has a law that is no sum of constant rates, but the row at '
                f"{rows[0].source} names it as its event. Take the law out, or clear that cell.",
            )
        rows.sort(key=lambda mode: mode.table not in self._goal.tables)
        parts = dict.fromkeys(map(self._one_failure, rows))
        for part in parts:
            self._causes.setdefault(part, []).append(event)
        named: list[Event | Mode] = [event, *namesakes]
        names = (self._links.called.get(own, ()) for own in named)
        self._found[event] = EventParts(
            event.name,
            event.source,
            tuple(parts),
            ZERO if event.is_condition else event.rate,
            tuple(mode for mode in dict.fromkeys([*namesakes, *between]) if mode not in rows),
            tuple(mode for mode in rows if mode not in parts),
            frozenset({fold(event.name), fold(event.label)}.union(*names)),
        )

    def _one_failure(self, mode: Mode) -> Mode:
        """A mode may have a row for each goal or each event, and still fails only once."""
        if mode not in self._same_as:
            alike = self._first.setdefault((fold(mode.owner), *mode.identity), [])
            first = next((own for own in alike if self._repeats(mode, own)), mode)
            if first is mode:
                alike.append(mode)
            elif (first.table, first.effect) == (mode.table, mode.effect):
                report_repeat(first, mode, self._reading.findings)
            self._same_as[mode] = first
        return self._same_as[mode]

    def _repeats(self, mode: Mode, first: Mode) -> bool:
        if mode.source == first.source:
            return True
        if mode.table is not first.table:
            return self._is_for_other_goals(mode.table)
        is_equal = (mode.rate and mode.rate.value) == (first.rate and first.rate.value)
        return is_equal and (mode.effect, mode.event) != (first.effect, first.event)

    def _is_for_other_goals(self, table: ModeTable) -> bool:
        return table not in self._goal.tables

    def _changed(self, node: Node) -> Node:
        if isinstance(node, Gate):
            return node
        if (found := self._found.get(node)) is None:
            return self._with_revealer(node)
        inputs = tuple(map(self._event_of, found.parts))
        return Gate(node.name, GateKind.OR, inputs, node.source, node.label)

    def _with_revealer(self, event: Event) -> Event:
        revealer = event.revealer and rebuilt(event.revealer, self._changed, self._done)
        return event if revealer is event.revealer else replace(event, revealer=revealer)

    def _event_of(self, mode: Mode) -> Event:
        """It has the tags of the event that it causes; of several, the least favourable."""
        if mode not in self._made:
            causes, cells, row = self._causes[mode], self._cells[mode.table], mode.source.row or 0
            quietest = min(causes, key=lambda own: (own.signalled or ZERO).value)
            times = [own.hours for own in causes if own.hours is not None]
            signalled = cells.share(row, "signalled")
            name = f"{mode.place}.{mode.name}" if mode.block else mode.name
            event = Event(
                name,
                mode.source,
                mode.full_name if name != mode.full_name else "",
                mode.rate,
                hours=max(times, key=_value) if len(times) == len(causes) else None,
                perceived=cells.share(row, "perceived") or _least(own.perceived for own in causes),
                signalled=signalled or quietest.signalled,
                signalled_by=() if signalled else quietest.signalled_by,
                revealer=None if signalled else quietest.revealer,
                second_order=all(own.second_order for own in causes),
                first_order=any(own.first_order for own in causes),
                block=mode.block,
                law=quietest.law if all(own.law == quietest.law for own in causes) else None,
                part_of=quietest,
            )
            self._made[mode] = event  # its revealer may fail by this very part
            self._made[mode] = self._with_revealer(event)
        return self._made[mode]


def _adds_up(event: Event) -> bool:
    """Whether several parts, each with its law, fail as one part with the sum of their rates."""
    law = event.law
    if isinstance(law, Repairable):
        return not law.on_demand
    if isinstance(law, PeriodicTest):
        return not (law.harm or law.takes_out)
    return event.weight == 1 and (law is None or isinstance(law, Inspected))


def _least(shares: Iterable[Quantity | None]) -> Quantity | None:
    return min(shares, key=_value)


def _value(quantity: Quantity | None) -> float:
    return quantity.value if quantity else 0.0
