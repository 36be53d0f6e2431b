"""Tell a table's failure modes from its totals, headings and notes."""

import re
from dataclasses import dataclass, field

from fmedatool.model.names import fold
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary, metrics_in
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.sheets.views import RESULTS

SUM = re.compile(r"(?i)\b(?:SUM|SUMIFS?|SUMPRODUCT|SUBTOTAL)\(")
_JUDGED = ("violates", "multi_point", "effect", "mechanism", "latent_mechanism")
_FIGURES = ("rate", "block_rate", "distribution", "probability", "mttf", "scale")
_SUMMED = ("rate", "block_rate", *RESULTS)


@dataclass(slots=True)
class RowKinds:
    modes: set[int] = field(default_factory=set)
    totals: list[int] = field(default_factory=list)
    headings: list[int] = field(default_factory=list)
    footer: list[int] = field(default_factory=list)


def sort_rows(cells: Cells, vocabulary: Vocabulary, mode_columns: list[int]) -> RowKinds:
    """Without a mode column, as in a pin sheet, every row that names a block is a mode."""
    sorter, kinds, table = _Sorter(cells, vocabulary), RowKinds(), cells.table
    naming = mode_columns or [cells.columns["block"]]
    for row in table.rows:
        name = next((v for column in naming if (v := table.raw(row, column)) is not None), None)
        if sorter.is_total(row, name):
            kinds.totals.append(row)
            table.pass_over(row, "a total or a metric")
        elif name is not None and not sorter.is_heading(row, naming[0]):
            kinds.modes.add(row)
        else:
            kinds.headings.append(row)
            table.pass_over(row, "a heading or a note")
    # Figures with no label, above or below all the modes, are totals too.
    first, last = min(kinds.modes, default=0), max(kinds.modes, default=0)
    for row in [
        row for row in kinds.headings if not first < row < last and sorter.is_bare_sum(row)
    ]:
        kinds.headings.remove(row)
        kinds.totals.append(row)
        table.pass_over(row, "a total or a metric")
    _split_off_footer(kinds, sorter, table)
    return kinds


def _split_off_footer(kinds: RowKinds, sorter: "_Sorter", table: Table) -> None:
    """After a gap or a total below the last figures come legends, signatures and the like."""
    data = (
        row
        for row in reversed(table.rows)
        if row not in kinds.totals and sorter.holds_data(row, row in kinds.modes)
    )
    end = next(data, None)
    if end is None:
        return
    while end + 1 in table.grid.rows and end + 1 not in kinds.totals:
        end += 1
    kinds.footer = [row for row in table.rows if row > end and row not in kinds.totals]
    kinds.modes.difference_update(kinds.footer)
    kinds.headings = [row for row in kinds.headings if row <= end]
    for row in kinds.footer:
        table.pass_over(row, "a note below the table")


class _Sorter:
    def __init__(self, cells: Cells, vocabulary: Vocabulary) -> None:
        self._cells = cells
        self._grid = cells.table.grid
        self._vocabulary = vocabulary
        self._total_words = frozenset(cells.table.reading.settings.rules.words["total"])
        self._blocks = (
            {fold(str(v)) for v in cells.table.content(cells.columns["block"])}
            if "block" in cells.columns
            else set()
        )
        self._wide = {
            s.first_row: s for s in self._grid.merged if s.last_column - s.first_column > 1
        }
        self._labels: dict[str, bool] = {}

    def is_total(self, row: int, name: object) -> bool:
        if isinstance(name, str):
            return self._is_total_label(name) and not self._is_judged(row)
        if name is not None or self._is_judged(row):
            return False
        texts = [value for value in self._grid.rows[row] if isinstance(value, str)]
        return self._has_sum(row) or any(
            self._has_total_word(text) or self._is_total_label(text) for text in texts
        )

    def holds_data(self, row: int, is_mode: bool) -> bool:
        cells, words = self._cells, self._cells.table.reading.settings.rules.words
        values = [cells.raw(row, meaning) for meaning in _FIGURES]
        flags = [fold(str(cells.raw(row, m))) for m in ("related", "violates", "multi_point")]
        return (
            (is_mode and any(_is_figure(value) for value in values))
            or any(flag in words["yes"] or flag in words["no"] for flag in flags)
            or not cells.is_blank(row, "effect")
            or not cells.is_blank(row, "coverage")
        )

    def is_heading(self, row: int, mode_column: int) -> bool:
        """Text merged across the table is a heading, even in the column of the modes."""
        span = self._wide.get(row)
        is_alone = (
            span is not None and sum(value is not None for value in self._grid.rows[row]) == 1
        )
        return is_alone and span is not None and span.first_column == mode_column

    def is_bare_sum(self, row: int) -> bool:
        cells = self._cells
        has_figures = any(not cells.is_blank(row, meaning) for meaning in _SUMMED)
        return has_figures and cells.raw(row, "block") is None and not self._is_judged(row)

    def _is_judged(self, row: int) -> bool:
        """A total's row may hold numbers and labels anywhere, but no flag and no goal."""
        values = [self._cells.raw(row, meaning) for meaning in _JUDGED]
        return any(
            isinstance(value, bool)
            or (
                isinstance(value, str)
                and not self._cells.table.is_nothing(value)
                and not self._is_total_label(value)
                and parse_number(value.rstrip("% ")) is None
            )
            or (value in (1.0, "1") and not self._has_sum(row))
            for value in values
        )

    def _has_sum(self, row: int) -> bool:
        return any(SUM.search(f.text) for f in self._grid.formulas.get(row, {}).values())

    def _has_total_word(self, text: str) -> bool:
        words = fold(text).replace(":", " ").split()
        ends = [*words[:1], *words[-1:], " ".join(words[:2])]
        return not self._total_words.isdisjoint(ends) or text.lower().startswith("gesamt")

    def _is_total_label(self, text: str) -> bool:
        """ "Total FIT", "Subtotal R13" and "SPFM" are; "Total loss of braking" is not."""
        if text not in self._labels:
            self._labels[text] = self._reads_as_total(text)
        return self._labels[text]

    def _reads_as_total(self, text: str) -> bool:
        if not self._has_total_word(text):
            is_short = len(text) < 60 and re.search("(?i)fm|pmhf|m[eé]tri|^m_", text) is not None
            return is_short and bool(metrics_in(self._vocabulary.wording(text).concepts))
        words = [w for w in fold(text).replace(":", " ").split() if w not in self._total_words]
        if any(" ".join(words[start:]) in self._blocks for start in range(2)):
            return True
        wording = self._vocabulary.wording(" ".join(words))
        is_fault = (
            wording.concepts <= {"failure", "function", "block"} and "failure" in wording.concepts
        )
        return not words or (wording.known_share >= 0.7 and not is_fault)


def _is_figure(value: RawValue) -> bool:
    return value is not None and (not isinstance(value, str) or value[0].isdigit())
