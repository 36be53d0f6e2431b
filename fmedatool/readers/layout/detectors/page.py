"""The cells around a table, or those of a sheet with no table, and the labels that they have."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from fmedatool.model.names import plain
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.table import Table

FIRST_ROWS = 1000
LAST_ROWS = 200
ROWS_BESIDE_A_TABLE = 50
_MOST_COLUMNS = 256
_LONGEST_TEXT = 1000
_LONGEST_BLANK = 1
"""More empty rows than this part a heading from what follows."""
_NO_LABEL = re.compile(r"(?i)[<>≤≥≦≧=~ (]*\d[\d.,e^x×*+ -]*(?:%|fit|/ ?h|h)?\)?|[-/?]|n/?a|tb[dc]")

Line = dict[int, str | float]


@dataclass(frozen=True)
class Page:
    grid: Grid
    lines: Mapping[int, Line]
    """By row and column, in order. Texts are `plain`."""
    header: range = range(0)
    """The rows of the table's header, if there is a table."""
    goal_of_column: Mapping[int, str] = field(default_factory=dict)

    def texts(self) -> Iterator[tuple[int, int, str]]:
        for row, line in self.lines.items():
            yield from ((row, c, cell) for c, cell in line.items() if isinstance(cell, str))

    def label(self, row: int, column: int) -> str:
        """The cell's text, unless it is a figure. A merged cell has it in all its places."""
        cell = self.lines.get(row, {}).get(column, self._merged.get((row, column)))
        return cell if isinstance(cell, str) and not _NO_LABEL.fullmatch(cell) else ""

    def labels_left(self, row: int, column: int) -> list[tuple[int, str]]:
        """With their columns, nearest first."""
        labels = ((c, self.label(row, c)) for c in range(column - 1, -1, -1))
        return [(c, label) for c, label in labels if label]

    def heading_row(self, row: int, column: int) -> int | None:
        """Where the nearest label above stands, over any figures between."""
        return self._heading_rows.get((row, column))

    def heading(self, row: int, column: int) -> str:
        above = self.heading_row(row, column)
        return "" if above is None else self.label(above, column)

    def band(self, row: int, column: int) -> str:
        """The label over a cell's heading. It reaches to the right, up to the next."""
        above = self.heading_row(row, column)
        labels = [] if above is None else self.labels_left(above - 1, column + 1)
        return labels[0][1] if labels else ""

    def group_goal(self, row: int, column: int) -> tuple[str, ...]:
        """The goal of the column group that a cell heads, or stands under."""
        goal = self.goal_of_column.get(column) if row >= self.header.start else None
        return (goal,) if goal else ()

    @cached_property
    def _merged(self) -> dict[tuple[int, int], str | float]:
        return {
            (row, column): cell
            for span in self.grid.merged
            if (cell := self.lines.get(span.first_row, {}).get(span.first_column)) is not None
            for row in range(span.first_row, span.last_row + 1)[:ROWS_BESIDE_A_TABLE]
            for column in range(span.first_column, min(span.last_column + 1, _MOST_COLUMNS))
        }

    @cached_property
    def _heading_rows(self) -> dict[tuple[int, int], int]:
        found: dict[tuple[int, int], int] = {}
        latest: dict[int, int] = {}
        width = max((max(line) + 1 for line in self.lines.values()), default=0)
        previous = 0
        for row, line in self.lines.items():
            latest = latest if row - previous - 1 <= _LONGEST_BLANK else {}
            found |= {(row, column): latest[column] for column in line if column in latest}
            columns = range(width) if self._merged else line
            latest |= {column: row for column in columns if self.label(row, column)}
            previous = row
        return found


def whole_sheet(grid: Grid) -> Page:
    return Page(grid, _lines(grid, _bounded(list(grid.rows))))


def around_table(
    table: Table, rows: Iterable[int], goal_of_column: Mapping[int, str] | None = None
) -> Page:
    """What stands above a table and in its header, the given `rows`, and what stands beside it."""
    grid, header = table.grid, range(table.header.first_row, table.header.last_row + 1)
    top = list(islice(grid.rows, FIRST_ROWS))
    lines = _lines(grid, [*(row for row in top if row < header.stop), *_bounded(sorted(rows))])
    beside = _lines(grid, [row for row in top if row >= header.stop][:ROWS_BESIDE_A_TABLE])
    labelled = {column.index for column in table.header.columns if column.label}
    edge = max((column.index for column in table.header.columns if column.meaning), default=0)
    while edge in labelled:
        edge += 1
    for row, line in beside.items():
        if aside := {column: cell for column, cell in line.items() if column > edge}:
            lines.setdefault(row, aside)
    return Page(grid, dict(sorted(lines.items())), header, goal_of_column or {})


def distinct_rows(table: Table, columns: Sequence[int], rows: Iterable[int]) -> list[int]:
    """The first row with each combination of values in these columns."""
    distinct: dict[tuple[object, ...], int] = {}
    for row in rows:
        distinct.setdefault(tuple(table.raw(row, column) for column in columns), row)
    return list(distinct.values())


def _bounded(rows: list[int]) -> list[int]:
    return rows[:FIRST_ROWS] + rows[FIRST_ROWS:][-LAST_ROWS:]


def _lines(grid: Grid, rows: Iterable[int]) -> dict[int, Line]:
    lines = {row: _line(enumerate(grid.rows.get(row, [])[:_MOST_COLUMNS])) for row in rows}
    return {row: line for row, line in lines.items() if line}


def _line(cells: Iterable[tuple[int, object]]) -> Line:
    return {
        column: plain(cell[:_LONGEST_TEXT]) if isinstance(cell, str) else cell
        for column, cell in cells
        if isinstance(cell, str | float)
    }
