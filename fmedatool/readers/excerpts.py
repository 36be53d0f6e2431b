"""Cut excerpts out of the sheets and texts that have been read."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from itertools import islice

from fmedatool.model.excerpts import Excerpt, ShownCell, ShownRow
from fmedatool.model.names import tidy
from fmedatool.model.source import Source, column_from_letters
from fmedatool.readers.grids.grid import Grid, Span, Unreadable
from fmedatool.readers.grids.text import marked_encoding
from fmedatool.readers.layout.sheet_finder import SheetFinder
from fmedatool.readers.layout.table import Table

_COLUMNS, _NEIGHBOURS, _HEADER_ROWS, _FIRST_ROWS, _PICTURES = 9, 2, 3, 3, 12
_LONGEST_CELL, _LONGEST_LINE = 60, 200
_HEADER_REACH = 30
_DECLARED = re.compile(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)")
_FIRST_DAY, _LAST_DAY = date(1899, 12, 30), 2_958_465


class Quoter:
    """It holds all the cells, so let it go once the findings are known."""

    def __init__(self, finder: SheetFinder, files: Mapping[str, bytes]) -> None:
        self._grids, self._books, self._files = finder.grids, finder.books, files
        self._tables = [sheet.table for sheet in finder.sheets if sheet.table]
        self._lines: dict[str, list[str]] = {}

    def __call__(self, source: Source) -> Excerpt | None:
        grid = self._grids.get((source.file, source.sheet))
        if grid and source.row and source.column is not None:
            return self._around(grid, source.row, source.column)
        if source.line and source.file in self._files and source.file not in self._books:
            return self._lines_around(source.file, source.line)
        return None

    def _around(self, grid: Grid, row: int, column: int) -> Excerpt:
        table = self._table_at(grid, row, column)
        header = _header_rows(table) if table else _likely_header(grid, row)
        filled = sorted(grid.rows)
        before, after = bisect_left(filled, row), bisect_right(filled, row)
        near = [*filled[max(0, before - _NEIGHBOURS) : before], row, *filled[after:][:_NEIGHBOURS]]
        rows = sorted({*header, *near})
        used = sorted(
            {c for r in rows for c, own in enumerate(grid.rows.get(r, ())) if own is not None}
        )
        naming = _naming_columns(table) if table else used[:1]
        nearest = sorted(used, key=lambda own: abs(own - column))
        columns = sorted(islice(dict.fromkeys([column, *naming, *nearest]), _COLUMNS))
        book = self._books.get(grid.file)
        formula = book.sheets[grid.name].formula_text(row, column) if book else ""
        return Excerpt(tuple(columns), _cut(grid, rows, columns, header), formula)

    def _table_at(self, grid: Grid, row: int, column: int) -> Table | None:
        """Of a sheet's tables, the last that starts above the cell."""
        above = [
            own
            for own in self._tables
            if (own.grid.file, own.grid.sheet) == (grid.file, grid.sheet)
            and own.header.first_row <= row
        ]
        return max(
            above, key=lambda own: (column in own.labels, own.header.first_row), default=None
        )

    def _lines_around(self, file: str, line: int) -> Excerpt | None:
        if file not in self._lines:
            self._lines[file] = _text_of(self._files[file]).rstrip().split("\n")
        first = max(1, line - _NEIGHBOURS)
        lines = self._lines[file][first - 1 : line + _NEIGHBOURS + 1]
        rows = tuple(
            ShownRow(number, (ShownCell(0, _clipped(text.rstrip(), _LONGEST_LINE)),))
            for number, text in enumerate(lines, start=first)
        )
        return Excerpt((), rows) if line - first < len(rows) else None


def picture_of(table: Table) -> tuple[Excerpt, ...]:
    """Its header and first rows, in pieces of equal width that fit a page."""
    header, columns = _header_rows(table), list(table.labels)[: _COLUMNS * _PICTURES]
    rows, count = [*header, *table.rows[:_FIRST_ROWS]], -(-len(columns) // _COLUMNS)
    pieces = (
        columns[len(columns) * n // count : len(columns) * (n + 1) // count] for n in range(count)
    )
    return tuple(Excerpt(tuple(own), _cut(table.grid, rows, own, header)) for own in pieces)


def _header_rows(table: Table) -> list[int]:
    rows = range(table.header.first_row, table.header.last_row + 1)
    return [row for row in rows if row in table.grid.rows][-_HEADER_ROWS:]


def _likely_header(grid: Grid, row: int) -> list[int]:
    """For a list that is no table of ours: the first full row of texts, if no gap follows it."""
    for number, cells in islice(grid.rows.items(), _HEADER_REACH):
        if grid.size(number) > 2 and all(isinstance(own, str | None) for own in cells):
            is_above = number <= row and all(own in grid.rows for own in range(number, row))
            return [number] if is_above else []
    return []


def _naming_columns(table: Table) -> list[int]:
    columns = table.summary().columns
    named = [own.letter for own in columns if own.meaning in ("block", "mode")]
    return list(map(column_from_letters, named[:2])) or list(table.labels)[:1]


def _cut(
    grid: Grid, rows: Sequence[int], columns: Sequence[int], header: Sequence[int]
) -> tuple[ShownRow, ...]:
    """A merged cell shows its text once, also if its first cell is not among these."""
    seen: set[Span] = set()
    shown = []
    for row in rows:
        spans = [own for own in grid.merged if own.first_row <= row <= own.last_row]
        cells: list[ShownCell] = []
        last = None
        for column in columns:
            span = next((s for s in spans if s.first_column <= column <= s.last_column), None)
            if span is None:
                cells.append(ShownCell(column, *shown_text(grid, row, column)))
            elif span is last:
                cells[-1] = cells[-1]._replace(width=cells[-1].width + 1)
            elif span in seen:
                cells.append(ShownCell(column, ""))
            else:
                seen.add(span)
                cells.append(
                    ShownCell(column, *shown_text(grid, span.first_row, span.first_column))
                )
            last = span
        shown.append(ShownRow(row, tuple(cells), row in header))
    return tuple(shown)


def shown_text(grid: Grid, row: int, column: int) -> tuple[str, bool]:
    """And whether it is a number."""
    value, style = grid.value(row, column), grid.style(row, column)
    if isinstance(value, bool):
        return str(value).upper(), False
    if isinstance(value, int | float):
        if style.is_date and 1 <= value <= _LAST_DAY:
            return (_FIRST_DAY + timedelta(days=int(value))).isoformat(), True
        return (f"{value * 100:.7g}%" if style.is_percent else f"{value:.7g}"), True
    text = value.shown if isinstance(value, Unreadable) else value or ""
    return _clipped(tidy(text), _LONGEST_CELL), False


def _clipped(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _text_of(data: bytes) -> str:
    declared = _DECLARED.match(data[:200])
    encoding = marked_encoding(data) or (declared[1].decode() if declared else "utf-8")
    try:
        return data.decode(encoding, "replace").lstrip("\ufeff")
    except (LookupError, UnicodeError):
        return data.decode("utf-8", "replace")
