"""What a row looks like before any column has a meaning: a total, a note, or data."""

import re
from collections import Counter
from collections.abc import Collection, Container

from fmedatool.model.names import fold
from fmedatool.readers.grids.cell_text import number_in
from fmedatool.readers.layout.detectors.formulas import sums_other_rows
from fmedatool.readers.layout.detectors.iec_terms import iec_metric_in
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary, metrics_in

_LONGEST_LABEL = 60
_KNOWN = 0.7
_ROWS_COMPARED = 200
_MOST_RECORD_KINDS = 8
_SPACELESS = re.compile(r"[\u2e80-\ud7ff]")


class TotalLabels:
    def __init__(self, table: Table, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._words = frozenset(table.reading.settings.rules.words["total"])
        self._unspaced = tuple(word for word in self._words if _SPACELESS.search(word))
        self._has_word: dict[str, bool] = {}

    def has_word(self, text: str) -> bool:
        """At its start or its end."""
        if text not in self._has_word:
            folded = fold(text).strip("*")
            words = folded.replace(":", " ").split()
            ends = [*words[:1], *words[-1:], " ".join(words[:2])]
            self._has_word[text] = (
                not self._words.isdisjoint(ends)
                or folded.startswith(("gesamt", *self._unspaced))
                or folded.rstrip(": ").endswith(self._unspaced)
            )
        return self._has_word[text]

    def is_label(self, text: str, blocks: Collection[str] = ()) -> bool:
        """ "Total FIT", "Subtotal R13" and "SPFM" are; "Total loss of braking" is not."""
        if not self.has_word(text):
            if len(text) < _LONGEST_LABEL and iec_metric_in(text) in ("sff", "pfd", "pfh"):
                return True
            may_be = len(text) < _LONGEST_LABEL and re.search("(?i)fm|pmhf|m[eé]tri|^m_", text)
            return bool(may_be and metrics_in(self._vocabulary.wording(text).concepts))
        words = [w for w in fold(text).strip("*").replace(":", " ").split() if w not in self._words]
        if not words or any(" ".join(words[start:]) in blocks for start in range(2)):
            return True
        wording = self._vocabulary.wording(" ".join(words))
        concepts = wording.concepts
        is_fault = concepts <= {"failure", "function", "block"} and "failure" in concepts
        return wording.known_share >= _KNOWN and not is_fault


def likely_data(
    table: Table, labels: TotalLabels, sums: Container[int], others: Container[int]
) -> list[int]:
    """The rows that tell what the columns hold: no titles, totals, or notes below the table."""
    grid = table.grid
    usual_size = sorted(map(grid.size, table.rows[:_ROWS_COMPARED]))
    full = usual_size[len(usual_size) * 3 // 4] if usual_size else 0
    rows = []
    for row in table.rows:
        cells, size = grid.rows[row], grid.size(row)
        # A total's row is sparser than the modes', which spares a look at most rows' words.
        is_total = size < full and (
            row in sums
            or any(isinstance(cell, str) and labels.is_label(cell) for cell in cells)
            or sums_other_rows(grid, row)
        )
        if not is_total and (size > 1 or full < 3) and row not in others:
            rows.append(row)
    return _without_footer(table, rows)


def _without_footer(table: Table, rows: list[int]) -> list[int]:
    """After a gap or a total, what does not have numbers where the table has them."""
    grid, numeric = table.grid, Counter[int]()
    for row in rows[: min(_ROWS_COMPARED, (len(rows) + 1) // 2)]:
        for column, cell in enumerate(grid.rows[row]):
            if not table.is_nothing(cell):
                numeric[column] += 1 if number_in(cell) is not None else -1

    def fits(row: int) -> bool:
        agreeing = [
            (number_in(cell) is not None) == (numeric[column] > 0)
            for column, cell in enumerate(grid.rows[row])
            if not table.is_nothing(cell)
        ]
        has_number = any(number_in(cell) is not None for cell in grid.rows[row])
        return has_number and sum(agreeing) >= max(3, 0.8 * len(agreeing))

    last = next((n for n in reversed(range(len(rows))) if fits(rows[n])), None)
    if last is None:
        return rows
    while last + 1 < len(rows) and rows[last + 1] == rows[last] + 1:
        last += 1
    return rows[: last + 1]


def other_records(table: Table) -> frozenset[int]:
    """Where the first column tells kinds of record apart, the rows that are not of the main kind.

    The main kind has several columns of figures, and no other kind uses any of them.
    """
    first, grid = next(iter(table.labels), 0), table.grid
    kinds = table.content(first)
    if not 1 < len(kinds) <= _MOST_RECORD_KINDS or not all(isinstance(k, str) for k in kinds):
        return frozenset()
    used: dict[object, set[int]] = {}
    for row in table.rows:
        cells = grid.rows[row]
        figures = (c for c, cell in enumerate(cells) if number_in(cell) is not None)
        used.setdefault(grid.value(row, first), set()).update(figures)
    main = max(used, key=lambda kind: len(used[kind]))
    is_apart = all(used[main].isdisjoint(own) for kind, own in used.items() if kind != main)
    is_named = table.header.meaning_of(first) is None and None not in used
    if not (is_apart and is_named and len(used[main]) > 2 and sum(map(bool, used.values())) > 1):
        return frozenset()
    return frozenset(row for row in table.rows if grid.value(row, first) != main)
