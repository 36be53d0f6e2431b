"""What each row's "Basic event" cell names: events of trees, or rows of a coarser FMEDA."""

from collections.abc import Iterable, Sequence

from fmedatool.checks.pairing import ModeIndex
from fmedatool.model.modes import Mode
from fmedatool.model.names import fold, names_of_row
from fmedatool.model.part_events import names_in
from fmedatool.model.settings import Match
from fmedatool.model.tree import Event


class Links:
    def __init__(
        self,
        modes: Sequence[Mode],
        events: Iterable[Event],
        index: ModeIndex,
        matches: Sequence[Match],
    ) -> None:
        self._index = index
        self._events: dict[str, list[Event]] = {}
        for event in events:
            for key in names_of_row(event.block, event.name, event.label):
                self._events.setdefault(key, []).append(event)
        self._matched = {fold(own.mode): fold(own.event) for own in matches}
        self.callers: dict[Event | Mode, list[Mode]] = {}
        """By what they name, in the order of their rows."""
        self.called: dict[Event | Mode, set[str]] = {}
        self.unknown: dict[str, list[Mode]] = {}
        self.ambiguous: dict[str, tuple[Mode, Sequence[Event | Mode]]] = {}
        names: dict[str, list[str]] = {}
        for mode in (own for own in modes if own.names_events):
            if mode.event not in names:
                names[mode.event] = names_in(mode.event, self._is_known)
            for name in names[mode.event]:
                self._link(mode, name)

    def parts_of(self, named: Iterable[Event | Mode]) -> tuple[list[Mode], list[Mode]]:
        """The finest rows that lead to these, and the rows that stand in between."""
        finest, between = dict[Mode, None](), dict[Mode, None]()
        pending = [mode for own in named for mode in self.callers.get(own, ())]
        for mode in pending:
            if mode not in self.callers:
                finest[mode] = None
            elif mode not in between:
                between[mode] = None
                pending += self.callers[mode]
        return list(finest), list(between)

    def _is_known(self, name: str) -> bool:
        return bool(self._events_called(name) or self._index.called(name))

    def _events_called(self, name: str) -> list[Event]:
        key = fold(name)
        return self._events.get(key) or self._events.get(self._matched.get(key, ""), [])

    def _link(self, mode: Mode, name: str) -> None:
        named: Sequence[Event | Mode] = self._events_called(name)
        kinds: set[object] = {(fold(e.block), fold(e.name)) for e in named if isinstance(e, Event)}
        if not named:
            named = rows = self._rows_called(name, mode)
            kinds = {(*own.part_key, fold(own.name)) for own in rows}
        if not named:
            self.unknown.setdefault(name, []).append(mode)
        elif len(kinds) > 1:
            self.ambiguous.setdefault(name, (mode, named))
        else:
            for own in named:
                self.callers.setdefault(own, []).append(mode)
                self.called.setdefault(own, set()).add(fold(name))

    def _rows_called(self, name: str, caller: Mode) -> list[Mode]:
        """The modes of its own part are none that it could add up to."""
        rows = self._index.called(name) or self._index.called(self._matched.get(fold(name), ""))
        return [
            own
            for own in rows
            if own.source != caller.source
            and not (own.block and (own.table, own.part_key) == (caller.table, caller.part_key))
        ]
