"""The tables beside an analysis: bills of materials, block lists and libraries."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from fmedatool.model.modes import CellValue
from fmedatool.model.source import Source


@dataclass(frozen=True, slots=True, eq=False)
class SideList:
    """What it is a list of shows only when it is compared with an analysis."""

    source: Source
    headers: Mapping[int, str]
    concepts: Mapping[int, frozenset[str]]
    rows: Mapping[int, Mapping[int, CellValue]]
    is_called_parts_list: bool
    has_switches: bool
    switched_off: Mapping[int, int]
    """By row, the column which says that its part is not fitted or not used."""
    unclear: Mapping[int, int]
    """By row, the switch that says neither."""
    unrelated: frozenset[int]
    """The rows that are marked as not safety related."""
    units: Mapping[int, float | None]
    """By column, how many FIT one of the unit in its header is."""

    def at(self, row: int, column: int) -> Source:
        return replace(self.source, row=row, column=column)
