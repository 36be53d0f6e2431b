"""A header of several rows: group bands, translations, units, and labels that break in two."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from fmedatool.model.names import tidy
from fmedatool.readers.grids.cell_text import figure_in, is_a_unit, word_in
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.vocabulary import TableKind, Vocabulary, Wording

_MOST_ROWS = 5
_ROWS_COMPARED = 30
_ALSO_LABELS = ("no", "n", "o", "sr", "nsr", "j", "si", "x", "y")
_GAPS = ("tbd", "tbc", "todo", "??", "???")
_LAST_RANK = 10_000
_FAULT_CLASSES = frozenset({"single_point", "residual", "multi_point", "latent"})
_OWNERS = frozenset({"block", "mode"})
_PERSISTENCE = frozenset({"permanent", "transient"})
_UNITS = frozenset({"unit", "percent", "rate", "question", "number"})
# A bare "Coverage" or "FIT" takes its meaning from the band above it.
_BARE = ("coverage", "mechanism", "violates", "any_rate", "any_total_rate", "rate", "distribution")
_OF_IEC_61508 = re.compile(
    r"(?i)(?:λ|lambda|dc)?[ _]?(?:[sd][du]?|safe|dangerous|(?:un)?detected|ne)"
)
_NUMERIC = ("rate", "coverage", "distribution", "quantity", "fraction")


@dataclass(frozen=True, slots=True)
class Column:
    index: int
    label: str
    meaning: str | None = None
    fit: tuple[int, float] = (_LAST_RANK, 0.0)
    """Lower is better: the pattern's rank, then the share of the label left unexplained."""
    concepts: frozenset[str] = frozenset()
    bands: tuple[str, ...] = ()
    """The texts above it, nearest first."""
    transient: bool | None = None
    own_label: str = ""
    """As typed, with no band joined to it."""

    @property
    def is_recognised(self) -> bool:
        """Whether its header fits a pattern, if only one that says to leave it alone."""
        return self.fit[0] < _LAST_RANK


def labels_in(grid: Grid, row: int) -> dict[int, str]:
    return {
        index: tidy(cell)
        for index, cell in enumerate(grid.rows.get(row, ()))
        if isinstance(cell, str) and not _is_figure(cell)
    }


def holds_data(grid: Grid, row: int, words: Mapping[str, Any]) -> bool:
    """Whether a row of texts has a figure, a flag or a gap such as a header never has."""
    below = [grid.rows[r] for r in range(row + 1, row + _ROWS_COMPARED) if r in grid.rows]
    flags = {*words["yes"], *words["no"]} - {"0", "1"}
    for index, text in labels_in(grid, row).items():
        others = [cells[index] for cells in below if index < len(cells)]
        figure, word = figure_in(text), word_in(text)
        is_flag = word in flags and (
            word not in _ALSO_LABELS or any(word_in(v) in flags for v in others)
        )
        is_worded_share = (
            figure and figure.remark and not text.endswith("100%)") and figure.fit_per_unit is None
        )
        if is_flag or is_worded_share or word in _GAPS:
            return True
    return False


def _is_figure(text: str) -> bool:
    """ "50 FIT" is. A unit such as "1e-9/h" is not, nor a label such as "DC (99 %)"."""
    figure = None if text[0].isalpha() else figure_in(text)
    return (
        figure is not None and not is_a_unit(text) and not (figure.remark and not figure.is_percent)
    )


def read_label(index: int, label: str, kind: TableKind, vocabulary: Vocabulary) -> Column:
    return _column(index, label, vocabulary.wording(label), kind)


def _column(index: int, label: str, wording: Wording, kind: TableKind) -> Column:
    pattern = kind.pattern_for(wording)
    if pattern is None:
        return Column(index, label, concepts=wording.concepts)
    return Column(
        index, label, pattern.meaning, (pattern.rank, 1 - wording.known_share), wording.concepts
    )


class HeaderRows:
    """The rows around a row of labels that belong to the same header."""

    def __init__(
        self,
        grid: Grid,
        row: int,
        kind: TableKind,
        vocabulary: Vocabulary,
        words: Mapping[str, Any],
        *,
        is_last: bool,
    ) -> None:
        self._grid = grid
        self._kind = kind
        self._words = words
        self._vocabulary = vocabulary
        self._anchor = self.first_row = self.last_row = row
        near = [span for span in grid.merged if abs(span.first_row - row) < _MOST_ROWS]
        self._spans = {(span.first_row, span.first_column): span for span in near}
        self._labels = {row: labels_in(grid, row)}
        self._left = min(self._labels[row], default=0)
        while not is_last and self._has_room() and self._continues_below(self.last_row + 1):
            self.last_row += 1
            self._labels[self.last_row] = labels_in(grid, self.last_row)
        while self._has_room() and self._continues_above(self.first_row - 1):
            self.first_row -= 1
            self._labels[self.first_row] = labels_in(grid, self.first_row)

    def columns(self) -> tuple[Column, ...]:
        indices = sorted({index for labels in self._labels.values() for index in labels})
        return tuple(self._read(index) for index in indices)

    def _has_room(self) -> bool:
        return self.last_row - self.first_row + 1 < _MOST_ROWS

    def _is_all_text(self, row: int) -> bool:
        cells = [cell for cell in self._grid.rows.get(row, ()) if cell is not None]
        return bool(cells) and len(labels_in(self._grid, row)) == len(cells)

    def _continues_above(self, row: int) -> bool:
        """A lone text at the left edge is a title, and no band; nor is a field with its value."""
        if row not in self._grid.rows:
            return any(s.first_row < row < s.last_row for s in self._spans.values())
        labels = labels_in(self._grid, row)
        is_caption = any(text.endswith(":") for text in labels.values())
        right = max(self._labels[self._anchor], default=0)
        is_merged = any(first_row == row for first_row, _ in self._spans)
        is_pair = {self._left, self._left + 1} <= labels.keys() <= self._labels[self._anchor].keys()
        is_field = is_pair and not is_merged and 2 * len(labels) <= len(self._labels[self._anchor])
        is_field = is_field and max(labels) - self._left <= max(
            4 * (len(labels) > 2), (right - self._left) / 3
        )
        return self._is_all_text(row) and max(labels) > self._left and not (is_caption or is_field)

    def _continues_below(self, row: int) -> bool:
        if any(
            s.first_row <= self.last_row < s.last_row
            for s in self._spans.values()
            if s.first_row >= self._anchor
        ):
            return row not in self._grid.rows or self._is_all_text(row)
        if not self._is_all_text(row) or holds_data(self._grid, row, self._words):
            return False
        above = {column.index: column for column in self.columns()}
        labels = labels_in(self._grid, row)
        if len(labels) > 1 and all(map(_OF_IEC_61508.fullmatch, labels.values())):
            # A row of data would name its part too.
            return min(labels) > self._left and not self._comes_again(row)
        fitting = numeric = 0
        for index, text in labels.items():
            wording = self._vocabulary.wording(text)
            own = _column(index, text, wording, self._kind).meaning
            meaning = above[index].meaning if index in above else None
            is_known = wording.known_share >= 0.7 and len(text) > 1
            is_unit = wording.concepts <= _UNITS | _PERSISTENCE and meaning != "fault_type"
            is_under_band = not meaning or index + 1 not in above
            fitting += is_known and bool(is_unit or (own and (own == meaning or is_under_band)))
            is_word = sum(map(str.isalpha, text)) > (3 if text.isascii() else 1)
            numeric += is_word and (meaning or "").endswith(_NUMERIC)
        # Words wherever numbers belong are a translation that the vocabulary lacks.
        if (
            numeric >= 2
            and len(labels) >= len(above) - 1
            and len(labels) == len(set(labels.values()))
            and not self._comes_again(row)
        ):
            return True
        return fitting > len(labels) / 2 and (len(labels) > 1 or min(labels) > self._left)

    def _comes_again(self, row: int) -> bool:
        """A value of the first row of data is often that of a later one too."""
        grid, below = self._grid, range(row + 1, row + _ROWS_COMPARED)
        return any(
            grid.value(other, index) == grid.value(row, index)
            and grid.rows[other] != grid.rows[row]
            for index in labels_in(grid, row)
            for other in below
        )

    def _read(self, index: int) -> Column:
        own: list[str] = []
        bands = []
        for row in range(self.last_row, self.first_row - 1, -1):
            text, is_band = self._text_over(row, index)
            if text and row >= self._anchor and not (is_band and own):
                own.append(text)
            elif text:
                bands.append((text, is_band))
        own_label = label = " ".join(dict.fromkeys(reversed(own)))
        column = read_label(index, label, self._kind, self._vocabulary)
        for text, is_band in bands:
            if column.meaning is None and (not is_band or column.concepts or not label):
                joined = read_label(index, f"{text} {label}".strip(), self._kind, self._vocabulary)
                if joined.meaning or not label:
                    column, label = joined, joined.label
        for text, _ in bands:
            column = self._in_context(column, text)
        concepts = column.concepts.union(
            *(self._concepts(text) & _PERSISTENCE for text, _ in bands)
        )
        persistence = (column.concepts & _PERSISTENCE) or (concepts & _PERSISTENCE)
        return replace(
            column,
            meaning=column.meaning or None,
            own_label=own_label,
            bands=tuple(text for text, _ in bands),
            transient="transient" in persistence if len(persistence) == 1 else None,
        )

    def _in_context(self, column: Column, band: str) -> Column:
        if column.meaning not in _BARE or column.concepts & _FAULT_CLASSES:
            return column
        above = self._concepts(band)
        context = above & _FAULT_CLASSES
        if context & {"single_point", "residual"} and context & {"multi_point", "latent"}:
            return column
        if column.meaning == "distribution":
            context = (
                (above & {"safe", "dangerous", "coverage"}) | context
                if column.concepts <= _UNITS
                else frozenset()
            )
        elif column.meaning == "any_rate" and len(above & _OWNERS) == 1 and not context:
            context = above & _OWNERS
        if not context:
            return column
        wording = Wording(column.concepts | context, 1 - column.fit[1])
        return _column(column.index, f"{band} / {column.label}", wording, self._kind)

    def _concepts(self, text: str) -> frozenset[str]:
        return self._vocabulary.wording(text).concepts

    def _text_over(self, row: int, index: int) -> tuple[str, bool]:
        """The text of a header row that stands over a column, and whether it spans several."""
        labels = self._labels.get(row, {})
        start = max((i for i in labels if i <= index), default=None)
        if start is None:
            return "", False
        if span := self._spans.get((row, start)):
            return (labels[start] if index <= span.last_column else ""), span.last_column > start
        # Without merged cells, as in CSV, a band reaches to the next text of its row.
        below = self._labels.get(row + 1, {})
        reaches_on = start + 1 not in labels and start in below and start + 1 in below
        if reaches_on and not any(first_row == row for first_row, _ in self._spans):
            return labels[start], True
        return (labels[start] if start == index else ""), False
