"""Find a table's header in a grid."""

import hashlib
from dataclasses import dataclass, replace
from itertools import islice

from fmedatool.model.names import fold
from fmedatool.model.settings import SheetSettings
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.header_rows import Column, HeaderRows, labels_in, read_label
from fmedatool.readers.layout.vocabulary import TableKind, Vocabulary

_ROWS_SEARCHED = 100
_ROWS_TRIED = 4
_TERSE = 60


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
    def fingerprint(self) -> str:
        """The same for every sheet of a company's template, whatever stands above or below."""
        labels = [(c.index, fold(c.own_label)) for c in self.columns if c.own_label]
        return "t" + hashlib.sha256(ascii(labels).encode()).hexdigest()[:10]

    @property
    def missing(self) -> list[str]:
        if "any_analysis" in self.meanings:
            return list(self.kind.needs)  # an FMEDA with a column missing is no mechanism list
        have = self.meanings | ({"mechanism"} if self._lists_mechanisms_by_id() else set())
        have |= {"hazard"} if {"goal", "causes"} <= have or "guide_word" in have else set()
        have |= (
            {"type"}
            if self.kind.name == "components" and have & {"host", "time_at_risk"}
            else set()
        )
        return [meaning for meaning in self.kind.needs if meaning not in have]

    def _lists_mechanisms_by_id(self) -> bool:
        ids = [column for column in self.columns if column.meaning == "id"]
        return any("mechanism" in c.concepts or "coverage" in self.meanings for c in ids)


def find_header(grid: Grid, vocabulary: Vocabulary, own: SheetSettings) -> Header | None:
    """The most header-like rows. They may lack a column that their kind of table needs."""
    rows = [own.header_row] if own.header_row else _likely_rows(grid, vocabulary)
    headers = []
    for row in rows:
        for kind in vocabulary.kinds:
            block = HeaderRows(grid, row, kind, vocabulary, is_last=own.header_row is not None)
            header = Header(kind, block.first_row, block.last_row, block.columns())
            header = _overridden(header, own)
            if not (kind.only_whole and header.missing):
                headers.append(header)
    if not headers:
        return None
    header = max(headers, key=_rank)
    alone = len(header.columns) == 1 and header.columns[0].fit[1] == 0 and "mode" in header.meanings
    # Two texts side by side are a header only if they say little besides what the columns mean.
    is_terse = all(c.fit[1] <= 0.5 and len(c.label) <= _TERSE for c in header.columns if c.meaning)
    is_header = len(header.meanings) > 2 or (len(header.meanings) == 2 and is_terse)
    return header if is_header or alone or own.columns else None


def _rank(header: Header) -> float:
    """A kind that has what it needs is far more likely, the more so the more it needs."""
    needs = len(header.kind.needs)
    return _score(header.columns) + (-0.5 * len(header.missing) if header.missing else needs)


def _score(columns: tuple[Column, ...]) -> float:
    """A point per meaning, less where words are left unexplained, as they are in data."""
    best: dict[str, float] = {}
    for column in columns:
        if column.meaning:
            best[column.meaning] = max(best.get(column.meaning, 0), 1 - column.fit[1] / 2)
    return sum(best.values())


def _likely_rows(grid: Grid, vocabulary: Vocabulary) -> list[int]:
    scores = {}
    for row in islice(grid.rows, _ROWS_SEARCHED):
        labels = labels_in(grid, row)
        if len(labels) >= 0.8 * sum(cell is not None for cell in grid.rows[row]):
            scores[row] = max(
                _score(tuple(read_label(i, text, kind, vocabulary) for i, text in labels.items()))
                for kind in vocabulary.kinds
            )
    best = max(scores.values(), default=0)
    likely = [row for row, score in scores.items() if score and score >= 0.75 * best]
    return likely[:_ROWS_TRIED] if likely else list(scores)[:1]


def _overridden(header: Header, own: SheetSettings) -> Header:
    if not own.columns:
        return header
    known = {pattern.meaning for pattern in header.kind.patterns}
    columns = {
        column.index: replace(column, meaning=None) if column.meaning in own.columns else column
        for column in header.columns
    }
    for meaning, index in own.columns.items():
        if index is not None and meaning in known:
            column = columns.get(index, Column(index, ""))
            columns[index] = replace(column, meaning=meaning, fit=(-1, 0.0))
    return replace(header, columns=tuple(columns[index] for index in sorted(columns)))
