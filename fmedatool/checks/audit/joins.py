"""Which column of a list names the same things as a column of an analysis.

Their values tell, so it works in any language, and where values were pasted over the look-ups.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from fmedatool.checks.audit.chain import Region
from fmedatool.model.modes import CellValue, Mode
from fmedatool.model.names import fold
from fmedatool.model.side_lists import SideList

_SHARED = 0.5
_NOT_NAMES = ("violates", "multi_point", "related", "unrelated", "effect", "fault_type")


class Rows:
    """An analysis with one mode for each row, and its columns of text filled down."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.modes = [region.modes[row][0] for row in region.rows]
        self.table = region.tables[0]
        self._places = {column: place for place, column in enumerate(self.table.headers)}

    def value(self, mode: Mode, column: int) -> CellValue:
        return mode.cells[self._places[column]]

    @cached_property
    def names(self) -> dict[int, list[str]]:
        """By column, each row's text, folded."""
        found, meanings = {}, self.region.meanings
        for column, place in self._places.items():
            meaning = meanings.get(column, "")
            values = [mode.cells[place] for mode in self.modes]
            folded: dict[CellValue, str] = {
                own: fold(own) for own in set(values) if isinstance(own, str)
            }
            if folded and meaning not in _NOT_NAMES and "mechanism" not in meaning:
                is_outer = "block" in self.table.concepts.get(column, ()) and not self.is_type(
                    column
                )
                found[column] = names = [folded.get(own, "") for own in values]
                for n in (n for n in range(1, len(names)) if values[n] is None):
                    if is_outer or self.modes[n].block == self.modes[n - 1].block:
                        names[n] = names[n - 1]
        return found

    @cached_property
    def naming_columns(self) -> list[int]:
        """Those that name a part or a block."""
        return [
            column
            for column in self.names
            if self.region.meanings.get(column) in ("block", "id")
            or (
                not {"block", "reference"}.isdisjoint(self.table.concepts.get(column, ()))
                and not self.is_type(column)
            )
        ]

    def is_type(self, column: int) -> bool:
        concepts = self.table.concepts.get(column, frozenset())
        return "type" in concepts and concepts <= {"type", "class", "block"}

    @cached_property
    def parts(self) -> list[list[int]]:
        """The places of each part's modes."""
        parts: dict[tuple[str, str], list[int]] = {}
        for place, mode in enumerate(self.modes):
            if mode.block:
                parts.setdefault((mode.owner, mode.block), []).append(place)
        return list(parts.values())

    def all_modes(self, places: Sequence[int]) -> list[Mode]:
        """For every goal."""
        return [own for place in places for own in self.region.modes[self.region.rows[place]]]


@dataclass(frozen=True, slots=True)
class Join:
    ours: int
    theirs: int


def names_in(side: SideList, column: int) -> dict[int, str]:
    """By row, folded, and filled down."""
    found, name = {}, ""
    for row, cells in side.rows.items():
        name = fold(own) if isinstance(own := cells[column], str) else "" if own else name
        found[row] = name
    return found


def joins(rows: Rows, side: SideList) -> Iterator[Join]:
    ours = {column: set(names) - {""} for column, names in rows.names.items()}
    for theirs in side.headers:
        known = set(names_in(side, theirs).values())
        for column, names in ours.items():
            if names and len(names & known) >= _SHARED * len(names):
                yield Join(column, theirs)
