"""Text whose columns are lined up with spaces, as in Eagle's part list."""

import re
from itertools import pairwise

from fmedatool.readers.grids.grid import Grid, RawValue

_MOST_OVERRUNS = 0.1


def read_words(text: str, file: str) -> Grid:
    """A word to a cell, which is enough to find the header."""
    return _grid(file, [line.split() for line in text.splitlines()])


def read_aligned(text: str, file: str, header_row: int) -> Grid:
    """A column starts where a word of the header does, unless the lines below run through it."""
    lines = text.expandtabs().splitlines()
    if header_row > len(lines):
        return Grid(file)
    below = [line for line in lines[header_row:] if any(map(str.isalnum, line))]
    starts = [0]
    for word in list(re.finditer(r"(?<!\S)[^\s(]", lines[header_row - 1]))[1:]:
        at = word.start()
        overruns = sum(len(line) > at and line[at - 1] != " " for line in below)
        if overruns <= _MOST_OVERRUNS * len(below):
            starts.append(at)
    titles = [[line] for line in lines[: header_row - 1]]
    return _grid(file, titles + [_cut(line, starts) for line in lines[header_row - 1 :]])


def _cut(line: str, starts: list[int]) -> list[str]:
    """Never inside a word: one that overruns stays whole in the column where it starts."""
    cuts = [0]
    for start in starts[1:]:
        space = line.find(" ", start - 1)
        cuts.append(len(line) if space < 0 else space)
    return [line[start:end] for start, end in pairwise([*cuts, len(line)])]


def _grid(file: str, rows: list[list[str]]) -> Grid:
    grid = Grid(file)
    for row, fields in enumerate(rows, start=1):
        cells: list[RawValue] = [field.strip() or None for field in fields]
        if any(cells):
            grid.lines[row] = row
            grid.add_row(row, cells)
    return grid
