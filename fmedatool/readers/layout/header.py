"""Find a table's header in a grid."""

import hashlib
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from fmedatool.model.names import fold
from fmedatool.model.settings import SheetSettings
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.header_rows import (
    Column,
    HeaderRows,
    holds_data,
    labels_in,
    read_label,
)
from fmedatool.readers.layout.vocabulary import TableKind, Vocabulary

_LEVEL = re.compile(r"(?:ASIL[ -]?)?(?:QM|[A-D])(?: ?\([A-D]\))?")
_NOT_OF_GOALS = ("modes", "mechanisms")
_OF_AN_ANALYSIS = frozenset(
    {"mode", "failure", "rate", "coverage", "mechanism", "block", "function"}
)
_ROWS_SEARCHED = 100
_ROWS_TRIED = 4
_TERSE = 60
_ROWS_BELOW = 30
_FEWEST_COLUMNS = 4
SET = (-1, 0.0)
"""The fit of a column that the settings give a meaning to, or take it from."""


@dataclass(frozen=True, slots=True)
class Header:
    kind: TableKind
    first_row: int
    last_row: int
    columns: tuple[Column, ...]
    vocabulary: Vocabulary

    @property
    def meanings(self) -> set[str]:
        return {column.meaning for column in self.columns if column.meaning}

    def meaning_of(self, index: int) -> str | None:
        return next((column.meaning for column in self.columns if column.index == index), None)

    @property
    def names(self) -> dict[int, str]:
        """Each column's label, with the bands above it where another has the same."""
        counts = Counter(fold(column.label) for column in self.columns)
        return {
            own.index: " / ".join(
                [*own.bands[::-1], own.label] if counts[fold(own.label)] > 1 else [own.label]
            )
            for own in self.columns
            if own.label
        }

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
        have |= {"block"} if "part_class" in have else set()
        if self.kind.name == "logic":
            # Beside one column of causes, rates are the sign of an FMEA.
            have -= {"causes"} if "rate" in have else set()
            have |= (
                {"causes"}
                if "input_causes" in have or have & {"own_causes", "rate"} == {"own_causes"}
                else set()
            )
        return [meaning for meaning in self.kind.needs if meaning not in have]

    def _lists_mechanisms_by_id(self) -> bool:
        ids = [column for column in self.columns if column.meaning == "id"]
        return any("mechanism" in c.concepts or "coverage" in self.meanings for c in ids)


class HeaderFinder:
    def __init__(self, vocabulary: Vocabulary, words: Mapping[str, Any]) -> None:
        self.vocabulary = vocabulary
        self.words = words

    @property
    def _modes(self) -> TableKind:
        return next(kind for kind in self.vocabulary.kinds if kind.name == "modes")

    def by_words(self, grid: Grid, own: SheetSettings) -> Header | None:
        """The most header-like rows. They may lack a column that their kind of table needs."""
        rows = [own.header_row] if own.header_row else _likely_rows(grid, self.vocabulary)
        headers = [self._at(grid, row, kind, own) for row in rows for kind in self.vocabulary.kinds]
        if not own.header_row:
            of_goals = _rows_of_goal_lists(grid, self.vocabulary)
            headers = [
                h for h in headers if h.last_row not in of_goals or h.kind.name not in _NOT_OF_GOALS
            ]
        return _best([h for h in headers if not (h.kind.only_whole and h.missing)], own)

    def by_shape(self, grid: Grid, own: SheetSettings) -> Header | None:
        """The row of texts under which most figures stand, read as the header of an FMEDA."""
        if own.header_row:
            return self._at(grid, own.header_row, self._modes, own)
        rows = list(islice(grid.rows, _ROWS_SEARCHED + _ROWS_BELOW))
        labels = {row: labels_in(grid, row) for row in rows}
        sizes = {row: grid.size(row) for row in rows}
        scores = {}
        for place, row in enumerate(rows[:_ROWS_SEARCHED]):
            if not sizes[row] == len(labels[row]) > 1 or holds_data(grid, row, self.words):
                continue
            # Where its cells are merged downward, the last row of a header is mostly empty.
            above = labels[row - 1] if len(labels.get(row - 1, ())) == sizes.get(row - 1) else {}
            covered = labels[row].keys() | above.keys()
            below = [r for r in rows[place + 1 : place + _ROWS_BELOW] if sizes[r] > 1]
            is_last = bool(below) and (
                len(labels[below[0]]) < sizes[below[0]] or holds_data(grid, below[0], self.words)
            )
            figures = [
                index
                for r in below
                for index, cell in enumerate(grid.rows[r])
                if cell is not None and index not in labels[r]
            ]
            if is_last and len(covered) >= _FEWEST_COLUMNS:
                scores[row] = len(covered) * sum(1 if i in covered else -1 for i in figures)
        best = max(scores, key=scores.__getitem__, default=None)
        if best is None or scores[best] <= 0:
            return None
        return self._at(grid, best, self._modes, replace(own, header_row=best))

    def as_modes(self, grid: Grid, header: Header, own: SheetSettings) -> Header:
        return self._at(
            grid, header.last_row, self._modes, replace(own, header_row=header.last_row)
        )

    def _at(self, grid: Grid, row: int, kind: TableKind, own: SheetSettings) -> Header:
        is_last = own.header_row is not None
        block = HeaderRows(grid, row, kind, self.vocabulary, self.words, is_last=is_last)
        return overridden(
            Header(kind, block.first_row, block.last_row, block.columns(), self.vocabulary), own
        )


def _rows_of_goal_lists(grid: Grid, vocabulary: Vocabulary) -> set[int]:
    """A list of goals with their ASILs. Its titles and wordings may have any words in them."""
    rows: set[int] = set()
    levels: list[int] = []
    for row in islice(grid.rows, _ROWS_SEARCHED):
        if any(_LEVEL.fullmatch(str(grid.value(row, column))) for column in levels):
            rows |= {row - 1, row}
            continue
        concepts = {
            i: vocabulary.wording(text).concepts for i, text in labels_in(grid, row).items()
        }
        every = frozenset[str]().union(*concepts.values())
        is_list = "goal" in every and every.isdisjoint(_OF_AN_ANALYSIS)
        levels = [index for index, own in concepts.items() if is_list and "asil" in own]
    return rows


def _best(headers: list[Header], own: SheetSettings) -> Header | None:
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
        if len(labels) >= 0.8 * grid.size(row):
            scores[row] = max(
                _score(tuple(read_label(i, text, kind, vocabulary) for i, text in labels.items()))
                for kind in vocabulary.kinds
            )
    best = max(scores.values(), default=0)
    likely = [row for row, score in scores.items() if score and score >= 0.75 * best]
    return likely[:_ROWS_TRIED] if likely else list(scores)[:1]


def overridden(header: Header, own: SheetSettings) -> Header:
    if not own.columns:
        return header
    known = {pattern.meaning for pattern in header.kind.patterns}
    columns = {
        column.index: replace(column, meaning=None, fit=SET)
        if column.meaning in own.columns
        else column
        for column in header.columns
    }
    for meaning, index in own.columns.items():
        if index is not None and meaning in known:
            column = columns.get(index, Column(index, ""))
            columns[index] = replace(column, meaning=meaning, fit=SET)
    return replace(header, columns=tuple(columns[index] for index in sorted(columns)))
