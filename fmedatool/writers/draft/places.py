"""Where each cell of a draft comes to stand, so that users' formulas can follow their cells."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from fmedatool.model.draft import Tab
from fmedatool.model.source import column_from_letters, column_letters
from fmedatool.writers.workbook.table_sheet import Column

_ROOM_TO_GROW = 200
_LAST_ROW = 1_048_576
_END = r"\$?[A-Z]{1,3}\$?\d+"
REFERENCE = re.compile(
    r'"(?:[^"]|"")*"|(?<![\w.\]])(?P<sheet>(?:\'(?:[^\']|\'\')+\'|[\w.]+)!)?'
    rf"(?P<cells>{_END}(?::{_END})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}})(?![\w(!])"
)
"""Or a text, in which nothing is a reference."""
_PARTS = re.compile(r"(\$?)([A-Z]+)(\$?)(\d*)")


class Place:
    def __init__(self, tab: Tab, columns: Sequence[Column]) -> None:
        self.tab = tab
        self.columns = columns
        self.letter = {column.key: column_letters(i) for i, column in enumerate(columns)}
        self.first_row = 3 if tab.title else 2
        self.last_row = self.first_row + max(1, len(tab.lines)) - 1
        self.prefix = "'{}'!".format(tab.name.replace("'", "''"))
        self._headers = {column: header for header, column in tab.columns.items()}
        self._rows = {own.row: row for row, own in enumerate(tab.lines, self.first_row) if own.row}
        self._rows[tab.header_row] = self.first_row - 1
        self._earlier = sorted(self._rows)

    def span(self, header: str, last: str | None = None) -> str:
        """A column's cells, and room for rows that are typed below them."""
        end = f"${self.letter[last or header]}${min(_LAST_ROW, self.last_row + _ROOM_TO_GROW)}"
        return f"{self.prefix}${self.letter[header]}${self.first_row}:{end}"

    def moved(self, cells: str) -> str:
        """A cell that is gone gives #REF!, as in Excel. A range shrinks; one of all rows grows."""
        ends = _PARTS.findall(cells)
        is_all = len(ends) > 1 and int(ends[0][3] or 0) <= self.tab.header_row + 1
        moved = []
        for side, (fixed, letters, fixed_row, digits) in enumerate(ends):
            header = self._headers.get(column_from_letters(letters))
            row = (
                self._row(int(digits), side, is_range=len(ends) > 1, is_all=is_all)
                if digits
                else ""
            )
            if row is None:
                return "#REF!"
            moved.append(f"{fixed}{self.letter.get(header or '', letters)}{fixed_row}{row}")
        return ":".join(moved)

    def _row(self, row: int, side: int, *, is_range: bool, is_all: bool) -> int | None:
        beyond = row - self.tab.last_row
        if beyond > 0 or (is_all and side and not beyond):
            return min(_LAST_ROW, self.last_row + beyond)
        if row in self._rows or not is_range:
            return self._rows.get(row)
        index = bisect_right(self._earlier, row) - 1 if side else bisect_left(self._earlier, row)
        return self._rows[self._earlier[max(0, min(index, len(self._earlier) - 1))]]


def relocated(formula: str, sheet: str, places: Sequence[Place]) -> str:
    """`formula` stood on `sheet` of the earlier draft."""

    def moved(found: re.Match[str]) -> str:
        if not found["cells"]:
            return found[0]
        name = found["sheet"][:-1].strip("'").replace("''", "'") if found["sheet"] else sheet
        place = next((own for own in places if own.tab.name == name and own.tab.source), None)
        cells = place.moved(found["cells"]) if place else found["cells"]
        return cells if cells == "#REF!" else f"{found['sheet'] or ''}{cells}"

    return REFERENCE.sub(moved, formula)
