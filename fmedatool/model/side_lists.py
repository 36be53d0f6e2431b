"""The tables beside an analysis: bills of materials, block lists and libraries."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from fmedatool.model.modes import CellValue
from fmedatool.model.names import fold
from fmedatool.model.source import Source

_DESIGNATOR = r"(?<![a-z\d_])([a-z]{1,4})0*(\d{1,6})"
_DESIGNATORS = re.compile(
    rf"{_DESIGNATOR}(?: ?(?:-|\.\.\.?|to) ?(?:\1)?(\d{{1,6}}))?[a-h]?(?![a-z\d])"
)
_LONGEST_RANGE = 500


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


def designators_in(text: str) -> list[str]:
    """In lower case: `R1, R3-R5 (10k)` gives r1, r3, r4 and r5."""
    found: list[str] = []
    for letters, first, last in _DESIGNATORS.findall(re.sub(r"(?<=\d) ?\(.*", "", fold(text))):
        is_range = last and 0 < int(last) - int(first) <= _LONGEST_RANGE
        found += [f"{letters}{n}" for n in range(int(first), int(last if is_range else first) + 1)]
    return found
