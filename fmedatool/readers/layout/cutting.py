"""Several tables, one below the other on a sheet."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice, takewhile

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.model.settings import SheetSettings
from fmedatool.readers.grids.cell_text import number_in
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.header import Header, HeaderFinder
from fmedatool.readers.layout.header_rows import holds_data, labels_in
from fmedatool.readers.layout.meanings import RESULTS

_CELLS_IN_A_TITLE = 2
_ROWS_COMPARED = 30
_WIDE = 6
"""From so many columns on, a table is one by its shape alone."""
_MOST_TABLES = 500


class Cutter:
    def __init__(self, headers: HeaderFinder, own: SheetSettings) -> None:
        self._headers = headers
        self._own = own
        self._ids = GoalNames([], headers.words)

    def cut(self, grid: Grid) -> list[tuple[Grid, Header | None]]:
        """Each part has its header, the headings above that, and the sheet's title."""
        header = self._header(grid)
        if header is None or self._own.header_row:
            return [(grid, header)]
        while (higher := self._header_above(grid, header)) is not None:
            header = higher
        titles = [
            r for r in grid.rows if r < header.first_row and grid.size(r) <= _CELLS_IN_A_TITLE
        ]
        parts: list[tuple[Grid, Header | None]] = []
        start = 0
        while True:
            following = self._header_below(grid, header) if len(parts) < _MOST_TABLES else None
            if following is None and not parts:
                return [(grid, header)]
            end = _top(grid, following, header) if following else max(grid.rows) + 1
            own = [str(c) for r in range(start, header.first_row) for c in grid.rows.get(r, ())]
            shared = () if self._ids.goal_ids(" ".join(own)) else titles
            parts.append((_part(grid, set(shared), range(start, end)), header))
            if following is None:
                return parts
            start, header = end, following

    def _header(self, grid: Grid) -> Header | None:
        by_words = self._headers.by_words(grid, self._own)
        if by_words is not None and not by_words.missing and len(by_words.columns) >= _WIDE:
            return by_words
        by_shape = self._headers.by_shape(grid, self._own)
        if by_words is None or by_shape is None:
            return by_words or by_shape
        is_same = (
            by_words.first_row <= by_shape.last_row and by_shape.first_row <= by_words.last_row
        )
        is_wider = len(by_shape.columns) >= max(_WIDE, 2 * len(by_words.columns))
        return by_shape if not is_same and (by_words.missing or is_wider) else by_words

    def _header_above(self, grid: Grid, header: Header) -> Header | None:
        rows = list(takewhile(lambda row: row < header.first_row, grid.rows))
        if sum(grid.size(row) > _CELLS_IN_A_TITLE for row in rows) < 2:
            return None
        found = self._header(_part(grid, rows))
        return found if found and found.last_row < rows[-1] and _is_a_table(found) else None

    def _header_below(self, grid: Grid, header: Header) -> Header | None:
        rows = [row for row in grid.rows if row > header.last_row]
        lines = [grid.rows.get(row) for row in range(header.first_row, header.last_row + 1)]
        known = {fold(cell) for cells in lines for cell in cells or () if isinstance(cell, str)}
        numeric = {
            index
            for row in rows[:_ROWS_COMPARED]
            for index, cell in enumerate(grid.rows[row])
            if number_in(cell) is not None
        }
        for place, row in enumerate(rows):
            cells = grid.rows[row]
            if not place or float in map(type, cells) or grid.size(row) <= _CELLS_IN_A_TITLE:
                continue
            if any(number_in(cells[index]) is not None for index in numeric if index < len(cells)):
                continue
            labels = labels_in(grid, row)
            is_again = cells in lines
            if is_again and (
                cells != lines[-1] or not self._has_a_name(grid, row - len(lines), header)
            ):
                continue
            has_words = any(i in numeric and len(text) > 1 for i, text in labels.items())
            is_familiar = sum(fold(text) in known for text in labels.values()) > 1
            if len(labels) < grid.size(row) or not (has_words or is_familiar):
                continue
            if holds_data(grid, row, self._headers.words):
                continue
            near = rows[max(0, place - len(lines) + 1) if is_again else place :][:_ROWS_COMPARED]
            found = self._header(_part(grid, near))
            if found and found.first_row <= row <= found.last_row < rows[-1] and _is_a_table(found):
                return self._with_bands(grid, found, rows[:place]) or found
        return None

    def _with_bands(self, grid: Grid, header: Header, above: list[int]) -> Header | None:
        """A band stands right above its header, after a gap or a heading."""
        row = header.first_row - 1
        is_band = above[-1] == row and 0 < len(labels_in(grid, row)) == grid.size(row)
        if (
            not is_band
            or (grid.rows[row][0] is not None and grid.size(row) == 1)
            or grid.size(row - 1) > 1
        ):
            return None
        near = range(row, header.last_row + _ROWS_COMPARED)
        found = self._header(_part(grid, near))
        return found if found and found.last_row == header.last_row else None

    def _has_a_name(self, grid: Grid, row: int, header: Header) -> bool:
        """The same header again starts a table only under a heading, and not one of a goal's."""
        rows = [r for r in (row, row - 1) if r in grid.rows and r > header.last_row]
        if not rows or grid.size(rows[0]) > 1 or header.kind.name != "modes":
            return False
        return not self._ids.goal_ids(" ".join(labels_in(grid, rows[0]).values()))


def _is_a_table(header: Header) -> bool:
    is_terse = sum(c.fit[1] <= 0.5 for c in header.columns if c.meaning) >= min(
        3, len(header.columns)
    )
    is_whole = not header.missing and is_terse
    is_summary = any(c.concepts & {"spfm", "lfm", "pmhf"} for c in header.columns)
    has_results = "block" in header.meanings and not header.meanings.isdisjoint(RESULTS)
    return (
        is_whole or (is_terse and has_results) or (len(header.columns) >= _WIDE and not is_summary)
    )


def _top(grid: Grid, header: Header, previous: Header) -> int:
    """The first of the headings that stand right above a header."""
    top = header.first_row
    above = (row for row in range(top - 1, previous.last_row, -1) if row in grid.rows)
    for row in islice(above, 3):
        if grid.size(row) > 1 or (top != header.first_row and row != top - 1):
            break
        top = row
    return top


def split_by_goal(grid: Grid, header: Header, ids: GoalNames) -> Iterator[tuple[Grid, str | None]]:
    """Cut the sheet at each heading that starts another goal's rows. All keep the header."""
    starts: dict[int, str] = {}
    pending = None
    for row, cells in grid.rows.items():
        filled = [cell for cell in cells if cell is not None]
        if len(filled) > _CELLS_IN_A_TITLE:
            if pending and pending[1] not in list(starts.values())[-1:]:
                starts[pending[0]] = pending[1]
            pending = None
        elif isinstance(filled[0], str) and isinstance(filled[-1], str):
            goals = ids.goal_ids(" ".join(map(str, filled)))
            is_title = len(filled) == 1 or bool(ids.goal_ids(filled[0])) or filled[0].endswith(":")
            pending = (row, goals[0]) if len(goals) == 1 and is_title else pending
    below = [row for row in starts if row > header.last_row]
    if not below or len(set(starts.values())) < 2:
        yield grid, None
        return
    heading = range(header.first_row, header.last_row + 1)
    if any(header.last_row < row < below[0] for row in grid.rows):
        yield (
            _part(grid, range(below[0])),
            next((starts[r] for r in starts if r not in below), None),
        )
    for start, end in zip(below, [*below[1:], max(grid.rows) + 1], strict=True):
        yield _part(grid, heading, range(start, end)), starts[start]


def _part(grid: Grid, *spans: Collection[int]) -> Grid:
    first, *others = spans
    if not others and len(first) < len(grid.rows):
        return replace(grid, rows={row: grid.rows[row] for row in first if row in grid.rows})
    rows = {row: cells for row, cells in grid.rows.items() if any(row in span for span in spans)}
    return replace(grid, rows=rows)
