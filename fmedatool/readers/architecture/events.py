"""The events of an architecture: one per row of Events and component that the row is for."""

import re
from dataclasses import replace

from fmedatool.model import limits
from fmedatool.model.architecture import Formula
from fmedatool.model.modes import Mode
from fmedatool.model.names import fold, key_of, lineage
from fmedatool.model.problems import Problems
from fmedatool.model.quantity import Quantity
from fmedatool.model.tree import Event, GateKind
from fmedatool.readers.architecture.components import Components
from fmedatool.readers.sheets.analyses import Analysis
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.trees.in_sheets.events import with_tags
from fmedatool.readers.trees.in_sheets.laws import with_law

_VOTE = re.compile(r"(\d{1,6}) ?(?:/|of|out of|aus|von|sur) ?(\d{1,6})")


class Events:
    """Everything here is by the key of an event's full name."""

    def __init__(self, components: Components, problems: Problems) -> None:
        self._components = components
        self._problems = problems
        self.names: dict[str, str] = {}
        self.units: dict[str, list[Event]] = {}
        """One event, or the n of an m of n."""
        self.by_mode: dict[str, list[str]] = {}
        self.of_component: dict[str, list[str]] = {}
        """With those of its children."""
        self.causes: dict[str, Event | Formula] = {}

    def add(self, analysis: Analysis, typed: list[Mode]) -> list[Mode]:
        """Returns a mode per event, so that each instance is counted."""
        modes = []
        for mode in typed:
            row = mode.source.row or 0
            event = Event(mode.name, mode.source, rate=mode.rate)
            event = with_tags(with_law(event, analysis.cells, row), analysis.cells, row)
            needed, count = _vote(analysis.cells, row)
            names = [f"{mode.name} ({n})" for n in range(1, count + 1)] if needed else [mode.name]
            for place in self._components.declare(mode.block, describes=True):
                units = [_renamed(mode, place.component, name, event.rate) for name in names]
                self._define(place.component, mode, units, event, needed)
                modes += units
        return modes

    def _define(self, block: str, mode: Mode, units: list[Mode], like: Event, needed: int) -> None:
        name = f"{block}.{mode.name}" if block else mode.name
        key, component = key_of(name), key_of(block)
        if key in self.units:
            if (other := self.units[key][0].source) != mode.source:
                self._problems.add(mode.source, f'"{name}" is defined already, at {other}.')
            return
        hours = like.hours or self._components.hours_of(component)
        self.names[key] = name
        self.units[key] = [
            replace(like, name=unit.full_name, block=block, hours=hours) for unit in units
        ]
        vote = Formula(GateKind.ATLEAST, tuple(self.units[key]), needed)
        self.causes[key] = vote if needed else self.units[key][0]
        self.by_mode.setdefault(key_of(mode.name), []).append(key)
        for own in lineage(component):
            self.of_component.setdefault(own, []).append(key)


def _renamed(mode: Mode, block: str, name: str, rate: Quantity | None) -> Mode:
    if (block, name, rate) == (mode.block, mode.name, mode.rate):
        return mode
    columns = mode.table.columns
    texts = {columns.get("block"): block, columns.get("mode"): name}
    cells = [texts.get(i, cell) for i, cell in zip(mode.table.headers, mode.cells, strict=True)]
    return replace(mode, block=block, name=name, rate=rate, cells=tuple(cells))


def _vote(cells: Cells, row: int) -> tuple[int, int]:
    if cells.is_blank(row, "vote"):
        return 0, 1
    vote = _VOTE.fullmatch(fold(cells.text(row, "vote")))
    if vote and 1 <= int(vote[1]) <= int(vote[2]) <= limits.UNITS_OF_AN_EVENT:
        return int(vote[1]), int(vote[2])
    most = limits.UNITS_OF_AN_EVENT
    cells.refuse(row, "vote", f'how many of at most {most} units must fail, such as "2 of 3"')
    return 0, 1
