"""Titles, footnotes and covers that give the unit of the failure rates."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from fmedatool.model.source import Source
from fmedatool.readers.grids.cell_text import number_in
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.grids.units import fit_per_unit
from fmedatool.readers.layout.detectors.content import Content
from fmedatool.readers.layout.vocabulary import METRICS, Vocabulary

_ABOUT_OTHER_THINGS = METRICS | {"target", "lifetime", "repair", "metric", "transient"}
_FOOTNOTE = re.compile(r"[*†¹²³]|\(?\d\)|\[\d\]")
_NAMES_A_UNIT = re.compile(r"(?i)\bunit(?:s|é|à)?\b|unidad|einheit|[单單単]位|단위")
_ROWS_READ = 200
_MOST_CELLS = 3


class UnitNote(NamedTuple):
    factor: float
    text: str
    source: Source
    is_on_sheet: bool
    is_about_all: bool
    """A footnote, or a line that speaks of rates, as against one that merely holds a unit."""


def unit_notes(content: Content, others: Iterable[Grid], vocabulary: Vocabulary) -> list[UnitNote]:
    grid, header, body = content.table.grid, content.table.header, set(content.body)
    around = [
        r for r in grid.rows if r not in body and not header.first_row <= r <= header.last_row
    ]
    lone = [r for r in content.body[-5:] if grid.size(r) <= 2]
    notes = list(_notes(grid, around[:_ROWS_READ] + around[-_ROWS_READ:] + lone, vocabulary, True))
    for other in others:
        found = _notes(other, islice(other.rows, _ROWS_READ), vocabulary, False)
        notes += [note for note in found if note.is_about_all]
    return notes


def _notes(
    grid: Grid, rows: Iterable[int], vocabulary: Vocabulary, is_on_sheet: bool
) -> Iterator[UnitNote]:
    for row in rows:
        cells = {c: cell for c, cell in enumerate(grid.rows[row]) if cell is not None}
        line = " ".join(map(str, cells.values()))
        has_figures = any(number_in(cell) is not None for cell in cells.values())
        if len(cells) > _MOST_CELLS or (has_figures and not _NAMES_A_UNIT.search(line)):
            continue
        # A title may give the unit beside a target, so each clause is read by itself.
        for text in re.split(r";|\. | - |\|", line):
            if (factor := fit_per_unit(text)) is None or re.search("[<>≤≥]", text):
                continue
            concepts = vocabulary.wording(re.sub(r"[()\[\]]", " ", text)).concepts
            if concepts.isdisjoint(_ABOUT_OTHER_THINGS):
                is_footnote = is_on_sheet and bool(_FOOTNOTE.match(text))
                is_about_all = is_footnote or not concepts.isdisjoint(("rate", "any_rate"))
                source = grid.source(row, min(cells))
                yield UnitNote(factor, text.strip()[:80], source, is_on_sheet, is_about_all)
