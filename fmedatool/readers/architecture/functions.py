"""A list of functions: a table with a Function column, or a text with one on each line."""

from fmedatool.model.names import tidy
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.grids.cell_text import as_text
from fmedatool.readers.grids.delimited import read_delimited
from fmedatool.readers.grids.formats import Format, format_of
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.grids.text import decode
from fmedatool.readers.grids.workbook import read_workbook
from fmedatool.readers.layout.vocabulary import Vocabulary


def read_functions(data: bytes, file: str, vocabulary: Vocabulary) -> list[str]:
    if format_of(file, data) is Format.WORKBOOK:
        grids, lines = read_workbook(data, file), []
    else:
        text = decode(data, file)[0]
        lines = [tidy(line) for line in text.splitlines()]
        grids = [] if file.lower().endswith(".txt") else [read_delimited(text, file)]
    columns = (_under_header(grid, vocabulary) for grid in grids)
    names = next(filter(None, columns), None) or [n for n in lines if not _is_header(n, vocabulary)]
    if not any(names):
        message = 'no functions were found. List them under "Function", or one per line in a text.'
        raise InputError.at(Source(file), message)
    return list(dict.fromkeys(filter(None, names)))


def _under_header(grid: Grid, vocabulary: Vocabulary) -> list[str]:
    for row, cells in grid.rows.items():
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and _is_header(cell, vocabulary):
                below = [grid.value(other, column) for other in grid.rows if other > row]
                return [as_text(value) for value in below if value is not None]
    return []


def _is_header(text: str, vocabulary: Vocabulary) -> bool:
    wording = vocabulary.wording(text)
    return wording.known_share == 1 and wording.concepts - {"name"} == {"function"}
