"""The values in the sheets of a drafted FMEDA, which are told by their headers."""

from collections.abc import Iterable
from itertools import islice

from fmedatool.model import draft as d
from fmedatool.model.draft import Line, PartDraft, Tab
from fmedatool.model.modes import CellValue
from fmedatool.model.names import tidy
from fmedatool.model.source import column_letters
from fmedatool.readers.grids.cell_text import as_text
from fmedatool.readers.grids.grid import Grid, RawValue, Unreadable

_ROWS_SEARCHED = 30


def read_tabs(grids: Iterable[Grid], *, with_added: bool = False) -> PartDraft | None:
    """None unless one of the sheets is a drafted FMEDA."""
    known = [(grid, *_kind_of(grid)) for grid in grids]
    if all(kind != d.FMEDA for _, kind, _ in known):
        return None
    draft = PartDraft()
    # A sheet that still has its name comes before any copy of it.
    for grid, kind, row in sorted(known, key=lambda own: own[0].name != own[1]):
        if kind == d.FMEDA:
            draft.analyses.append(tab_of(grid, row))
        elif kind and kind not in draft.tabs:
            draft.tabs[kind] = tab_of(grid, row)
        elif with_added:
            draft.added.append(tab_of(grid))
    return draft


def tab_of(grid: Grid, header_row: int = 0) -> Tab:
    headers: list[str] = []
    for column in range(max(map(len, grid.rows.values()), default=0)):
        value, letters = grid.value(header_row, column), column_letters(column)
        header = letters if not header_row else as_text(value) if value else f"Column {letters}"
        headers.append(f"{header} ({letters})" if header in headers else header)
    lines = [
        Line({h: _plain(v) for h, v in zip(headers, cells, strict=False) if v is not None}, row)
        for row, cells in grid.rows.items()
        if row > header_row
    ]
    above = [cells for row, cells in grid.rows.items() if row < header_row]
    return Tab(
        grid.name,
        lines,
        grid.source(),
        {header: column for column, header in enumerate(headers)},
        header_row,
        max(grid.rows, default=0),
        "\n".join(" ".join(as_text(v) for v in cells if v is not None) for cells in above),
        is_hidden=grid.hidden,
    )


def _kind_of(grid: Grid) -> tuple[str, int]:
    for row, cells in islice(grid.rows.items(), _ROWS_SEARCHED):
        labels = {tidy(cell) for cell in cells if isinstance(cell, str)}
        for kind, headers in d.KNOWN_BY.items():
            if labels.issuperset(headers):
                return kind, row
    return "", 0


def _plain(value: RawValue) -> CellValue:
    return value.shown if isinstance(value, Unreadable) else value
