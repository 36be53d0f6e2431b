"""Find a table's header in a grid, and what each of its columns means."""

from dataclasses import dataclass, replace
from itertools import islice

from fmedatool.model.names import tidy
from fmedatool.model.settings import SheetSettings
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.numbers import parse_number
from fmedatool.readers.tables.vocabulary import TableKind, Vocabulary

_ROWS_SEARCHED = 100
_LAST_RANK = 10_000


@dataclass(frozen=True, slots=True)
class Column:
    index: int
    label: str
    meaning: str | None = None
    fit: tuple[int, float] = (_LAST_RANK, 0.0)
    """Lower is better: the pattern's rank, then the share of the label left unexplained."""


@dataclass(frozen=True, slots=True)
class Header:
    kind: TableKind
    first_row: int
    last_row: int
    columns: tuple[Column, ...]

    @property
    def meanings(self) -> set[str]:
        return {column.meaning for column in self.columns if column.meaning}

    @property
    def missing(self) -> list[str]:
        return [meaning for meaning in self.kind.needs if meaning not in self.meanings]

    @property
    def score(self) -> float:
        """A point per meaning, less where words are left unexplained, as they are in data."""
        best: dict[str, float] = {}
        for column in self.columns:
            if column.meaning:
                best[column.meaning] = max(best.get(column.meaning, 0), 1 - column.fit[1] / 2)
        return sum(best.values())


def find_header(grid: Grid, vocabulary: Vocabulary, own: SheetSettings) -> Header | None:
    """The most header-like row. It may lack a column that its kind of table needs."""
    rows = [own.header_row] if own.header_row else islice(grid.rows, _ROWS_SEARCHED)
    candidates = [
        _header_at(grid, row, kind, vocabulary)
        for row in rows
        if own.header_row or _holds_labels(grid, row)
        for kind in vocabulary.kinds
    ]
    if not candidates:
        return None
    header = _overridden(max(candidates, key=lambda header: header.score), own)
    alone = len(header.columns) == 1 and header.score == 1 and not header.missing
    return header if len(header.meanings) >= 2 or alone or own.columns else None


def _holds_labels(grid: Grid, row: int) -> bool:
    cells = [cell for cell in grid.rows[row] if cell is not None]
    labels = [cell for cell in cells if isinstance(cell, str) and parse_number(cell) is None]
    return len(labels) >= 0.8 * len(cells)


def _header_at(grid: Grid, row: int, kind: TableKind, vocabulary: Vocabulary) -> Header:
    columns = []
    for index, cell in enumerate(grid.rows.get(row, ())):
        if isinstance(cell, str):
            wording = vocabulary.wording(cell)
            pattern = kind.pattern_for(wording.concepts)
            if pattern and pattern.meaning:
                fit = (pattern.rank, 1 - wording.known_share)
                columns.append(Column(index, tidy(cell), pattern.meaning, fit))
            else:
                columns.append(Column(index, tidy(cell)))
    return Header(kind, row, row, tuple(columns))


def _overridden(header: Header, own: SheetSettings) -> Header:
    columns = {
        column.index: Column(column.index, column.label)
        if column.meaning in own.columns
        else column
        for column in header.columns
    }
    for meaning, index in own.columns.items():
        if index is not None:
            label = columns[index].label if index in columns else ""
            columns[index] = Column(index, label, meaning, (-1, 0.0))
    return replace(header, columns=tuple(columns[index] for index in sorted(columns)))
