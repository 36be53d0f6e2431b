"""A table that the tool made, as the cells of a sheet."""

from fmedatool.model.architecture_tables import SHARES, MadeTable
from fmedatool.readers.grids.grid import PLAIN, Grid, Style

_PERCENT = Style("0.0##########%")


def grid_of(table: MadeTable, file: str) -> Grid:
    grid, headers = Grid(file, table.name, is_made=True), table.headers
    grid.add_row(1, list(headers.values()))
    styles = [_PERCENT if meaning in SHARES else PLAIN for meaning in headers]
    for number, (cells, line) in enumerate(zip(table.rows, table.lines, strict=True), start=2):
        grid.add_row(number, [cells.get(meaning) for meaning in headers])
        grid.styles[number], grid.lines[number] = styles, line or 1
    grid.lines[1] = grid.lines[2]
    return grid
