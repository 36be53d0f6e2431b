"""Several tables, one below the other on a sheet."""

from collections.abc import Iterator
from dataclasses import replace

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.header import Header

_CELLS_IN_A_TITLE = 2


def split_at_new_header(grid: Grid, header: Header) -> tuple[Grid, Grid | None]:
    """Cut the sheet where its header comes again with the columns in another order."""
    labels = grid.rows.get(header.last_row, [])
    wanted = {fold(cell) for cell in labels if isinstance(cell, str)}
    for row, cells in grid.rows.items():
        may_be = (
            row > header.last_row and len(wanted) > 2 and cells[-1] in labels and cells != labels
        )
        if may_be and {fold(cell) for cell in cells if isinstance(cell, str)} == wanted:
            return _part(grid, range(row)), _part(grid, range(row, max(grid.rows) + 1))
    return grid, None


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


def _part(grid: Grid, *spans: range) -> Grid:
    rows = {row: cells for row, cells in grid.rows.items() if any(row in span for span in spans)}
    return replace(grid, rows=rows)
