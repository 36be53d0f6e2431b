"""The events that trees in sheets refer to."""

from dataclasses import replace

from fmedatool.model.modes import Mode
from fmedatool.model.names import fold, listed, names_of_row
from fmedatool.model.part_events import names_in
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.model.tree import Event
from fmedatool.readers.sheets.analyses import Analysis
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.trees.in_sheets.laws import with_law
from fmedatool.readers.trees.tags import mechanism_orders


def with_tags(event: Event, cells: Cells, row: int) -> Event:
    first_order = second_order = False
    if "mechanism_type" in cells.columns and not cells.is_blank(row, "mechanism_type"):
        table, column = cells.table, cells.columns["mechanism_type"]
        if any(w in fold(table.labels[column]) for w in ("second", "2nd")) and cells.holds_flags(
            "mechanism_type"
        ):
            second_order = cells.flag(row, "mechanism_type") is True
        else:
            with table.reading.problems.gathered():
                text = cells.text(row, "mechanism_type")
                first_order, second_order = mechanism_orders(
                    text, cells.source(row, "mechanism_type")
                )
    return replace(
        event,
        probability=None if event.rate else cells.share(row, "probability"),
        perceived=cells.share(row, "perceived"),
        signalled=cells.share(row, "signalled"),
        first_order=first_order,
        second_order=second_order,
    )


class SheetEvents:
    """Rows of an Events sheet define events. Failing those, a row of the FMEDA is one."""

    def __init__(self, defining: list[Analysis], others: list[Analysis]) -> None:
        self._defining = _by_name(defining)
        self._others = _by_name([a for a in others if not a.layout.is_transient])
        self._cells = {analysis.layout: analysis.cells for analysis in (*defining, *others)}
        self._rows = [mode for analysis in defining for mode in analysis.modes]
        self.made: dict[Mode, Event] = {}
        self._named_in = {mode.event for own in others for mode in own.modes if mode.names_events}
        self.of_parts: dict[str, Event] = {}

    def names(self) -> list[str]:
        modes = {
            mode: None
            for index in (self._defining, self._others)
            for own in index.values()
            for mode in own
        }
        names = [name for mode in modes for name in dict.fromkeys((mode.name, mode.full_name))]
        return names + sorted(self._named_in)

    def unused(self) -> list[Mode]:
        return [mode for mode in self._rows if mode not in self.made]

    def defined(self, name: str, source: Source) -> Event | None:
        return self._event(self._defining.get(fold(name), []), name, source, has_rate=True)

    def from_fmeda(self, name: str, source: Source) -> Event | None:
        """Rows that repeat a mode, once per goal, are one event, which takes each goal's rate."""
        modes = self._others.get(fold(name), [])
        is_one_mode = len({mode.identity[:2] for mode in modes}) == 1
        return self._event(modes[:1] if is_one_mode else modes, name, source, has_rate=False)

    def from_parts(self, name: str, source: Source) -> Event | None:
        """One that only the "Basic event" cells of parts speak of."""
        key = fold(name)
        if key not in self.of_parts and any(
            key in map(fold, names_in(text, lambda own: fold(own) == key))
            for text in self._named_in
            if key in fold(text)
        ):
            self.of_parts[key] = Event(name, source)
        return self.of_parts.get(key)

    def _event(
        self, modes: list[Mode], name: str, source: Source, *, has_rate: bool
    ) -> Event | None:
        if len(modes) > 1:
            raise InputError.at(
                source,
                f'"{name}" fits {len(modes)} rows: {listed([mode.source for mode in modes])}. '
                f'Write it in full, as in "{modes[0].full_name}", or remove the repeated row.',
            )
        if modes and modes[0] not in self.made:
            mode = modes[0]
            is_bare = fold(name) == fold(mode.name)
            own_name, label = (mode.name, mode.full_name) if is_bare else (mode.full_name, "")
            event = Event(
                own_name, mode.source, label, mode.rate if has_rate else None, block=mode.block
            )
            cells, row = self._cells[mode.table], mode.source.row or 0
            if has_rate and not cells.is_blank(row, "vote"):
                cells.problem(row, "vote", "is for architectures. In a tree, use a vote gate")
            self.made[mode] = with_tags(
                with_law(event, cells, row) if has_rate else event, cells, row
            )
        return self.made[modes[0]] if modes else None


def _by_name(analyses: list[Analysis]) -> dict[str, list[Mode]]:
    index: dict[str, list[Mode]] = {}
    for mode in (mode for analysis in analyses for mode in analysis.modes):
        for key in names_of_row(mode.block, mode.name, mode.identifier):
            index.setdefault(key, []).append(mode)
    return index
