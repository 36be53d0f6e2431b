"""The lifetimes that a workbook states, in hours or in years."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice
from typing import Any

from fmedatool.model.names import fold
from fmedatool.model.phrases import LETTER, LETTER_OR_DIGIT, any_of
from fmedatool.model.source import Source
from fmedatool.readers.grids.numbers import parse_number, reads_two_ways
from fmedatool.readers.layout.detectors.page import LAST_ROWS, Page, around_table, distinct_rows
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary

MOST_YEARS = 50
"""A larger number with no unit is in hours."""
_CELLS_IN_A_NOTE = 4
_WORDS_IN_A_LABEL = 8
_CELLS_TO_THE_VALUE = 3
_NUMBER = re.compile(
    rf"(?<!{LETTER_OR_DIGIT})(?<!\d[.,])"
    r"(?P<number>\d{1,3}(?:[ ',.]\d{3})+(?!\d)|\d+(?:[.,]\d+)?(?:e\+?\d+)?)"
    rf"(?: ?(?P<factor>k(?=h|(?!{LETTER}))|万|만))?[ -]?"
)
_LABEL_AND_NUMBER = re.compile(r"\D*[:=\])] ?[\d ,.'e+]+")
_FACTORS = {"k": 1e3, "万": 1e4, "만": 1e4}
_OTHER_FIGURES = frozenset(
    {"rate", "probability", "pmhf", "spfm", "lfm", "coverage", "percent", "factor", "mode"}
)


class Span(Enum):
    HOURS = auto()
    YEARS = auto()
    HOURS_PER_YEAR = auto()


@dataclass(frozen=True, slots=True)
class StatedLifetime:
    number: float
    span: Span
    source: Source


class LifetimeScanner:
    def __init__(self, words: Mapping[str, Any], vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._lifetime = any_of(words["lifetime_words"])
        self._hours = any_of(words["hours"])
        self._years = any_of(words["years"])
        self._per_year = any_of(words["per_year"])
        self._other = any_of(words["not_a_lifetime"])

    def around(self, table: Table) -> Iterator[StatedLifetime]:
        """It is needed before the rows are sorted, so notes are told by their few cells."""
        rows = table.grid.rows
        ends = {*islice(rows, LAST_ROWS), *islice(reversed(rows), LAST_ROWS)}
        notes = [
            row
            for row in ends
            if row > table.header.last_row
            and table.grid.size(row) <= _CELLS_IN_A_NOTE
            and not any(
                table.raw(row, own.index) is not None
                for own in table.header.columns[2:]
                if own.meaning and own.meaning.endswith("rate")
            )
        ]
        yield from self.on(around_table(table, notes))
        for column in table.header.columns:
            if not column.meaning and self._is_label(column.label):
                modes = (row for row in rows if row > table.header.last_row)
                filled = (row for row in modes if table.raw(row, column.index) is not None)
                # Lifetimes that differ from row to row are those of parts.
                if len(distinct := distinct_rows(table, [column.index], filled)) == 1:
                    source = table.grid.source(distinct[0], column.index)
                    value = str(table.raw(distinct[0], column.index))
                    yield from self._figures(fold(value), fold(column.label), source)

    def on(self, page: Page) -> Iterator[StatedLifetime]:
        for row, column, text in page.texts():
            if not self._names_it(text):
                continue
            inline = list(self._inline(fold(text), page.grid.source(row, column)))
            yield from inline
            if not inline and row not in page.header and self._is_label(text):
                yield from [*self._beside(page, row, column)] or self._under(page, row, column)

    def _inline(self, text: str, source: Source) -> Iterator[StatedLifetime]:
        """In a sentence, the figure is in the clause that names the lifetime, or follows it."""
        is_open = False
        for clause in re.split(r";|, |\. |\|", text):
            is_named = self._names_it(clause)
            if is_named or (is_open and _NUMBER.match(clause)):
                label = _NUMBER.split(clause)[0]
                is_led = self._is_label(label) and re.fullmatch(_LABEL_AND_NUMBER, clause)
                yield from self._figures(clause, label, source, needs_unit=not is_led)
            is_open = is_named

    def _beside(self, page: Page, row: int, column: int) -> Iterator[StatedLifetime]:
        """A symbol or a unit may stand before the value, and a unit after it."""
        cells = [(c, fold(str(cell))) for c, cell in page.lines[row].items() if c > column]
        label = fold(page.label(row, column))
        for index, (place, text) in enumerate(cells[:_CELLS_TO_THE_VALUE]):
            if _NUMBER.search(text):
                nearby = [own for _, own in cells[: index + 2] if self._is_unit(own)]
                heading = fold(page.heading(row, place))
                units = " ".join([*nearby, label, heading if self._is_unit(heading) else ""])
                yield from self._figures(
                    text,
                    units,
                    page.grid.source(row, place),
                    needs_unit=not _NUMBER.match(text.lstrip("<>=≤≥~ ")),
                )
                return
            if len(page.lines.get(row + 1, ())) > 1 and isinstance(
                page.lines[row + 1].get(column), float
            ):
                return  # a row of headers

    def _under(self, page: Page, row: int, column: int) -> list[StatedLifetime]:
        """A column of lifetimes beside parts or part types is not the item's."""
        concepts = [self._vocabulary.wording(str(own)).concepts for own in page.lines[row].values()]
        label, below = fold(page.label(row, column)), row + 1
        found: list[StatedLifetime] = []
        while (cell := page.lines.get(below, {}).get(column)) is not None:
            if not _NUMBER.match(text := fold(str(cell))):
                break
            found += self._figures(text, label, page.grid.source(below, column))
            below += 1
        is_of_parts = any("block" in own or "rate" in own for own in concepts)
        return [] if is_of_parts and (below > row + 2 or below in page.lines) else found

    def _figures(
        self, text: str, label: str, source: Source, *, needs_unit: bool = False
    ) -> Iterator[StatedLifetime]:
        figures = list(_NUMBER.finditer(text))
        for figure, following in zip(figures, [*figures[1:], None], strict=False):
            tail = text[figure.end() : following.start() if following else None]
            unit = re.sub(r"^(?:operating|calendar) ", "", tail.lstrip("[( "))
            span = Span.HOURS if self._hours.match(unit) else None
            span = span or (Span.YEARS if self._years.match(unit) else None)
            written = figure["number"]
            number = parse_number(
                re.sub(r"\D", "", written) if reads_two_ways(written) else written
            )
            if span is None and (needs_unit or following or tail.strip(" .)]")):
                continue
            if not number or self._other.search(tail) or (not span and self._other.search(label)):
                continue
            number *= _FACTORS.get(figure["factor"], 1.0)
            if span is not Span.YEARS and self._per_year.search(f"{tail} {label}"):
                yield StatedLifetime(number, Span.HOURS_PER_YEAR, source)
            elif not self._other.search(label) or self._names_it(tail):
                number *= 1e3 if not span and re.search(r"\bkh\b", label) else 1
                yield StatedLifetime(number, span or self._span(number, label), source)

    def _span(self, number: float, label: str) -> Span:
        """Nothing lasts for thousands of years, and "operating hours" may be given in years."""
        is_hours = self._hours.search(label) and not self._years.search(label)
        return Span.HOURS if number > MOST_YEARS or is_hours else Span.YEARS

    def _is_unit(self, text: str) -> bool:
        bare = self._per_year.sub("", text).strip("[]() ")
        return any(own.fullmatch(bare) for own in (self._hours, self._years, self._other))

    def _names_it(self, text: str) -> bool:
        if self._lifetime.search(fold(text)):
            return True
        return "lifetime" in self._vocabulary.wording(re.sub(r"[()\[\]]", " ", text)).concepts

    def _is_label(self, text: str) -> bool:
        """Not so "Probability over the lifetime"; but "Lifetime for PMHF" is one."""
        words = re.sub(r"[(\[].*", "", text).split()
        if not self._names_it(text) or len(words) > _WORDS_IN_A_LABEL:
            return False
        has_unit = self._hours.search(fold(text)) and "rate" not in self._concepts(text)
        leads = self._names_it(" ".join(words[:2])) and self._concepts(text) & _OTHER_FIGURES <= {
            "pmhf"
        }
        is_wear = re.search(r"(?i)end.of.life|life.?cycle|life test", text)
        return not is_wear and bool(
            leads or has_unit or self._concepts(text).isdisjoint(_OTHER_FIGURES)
        )

    def _concepts(self, text: str) -> frozenset[str]:
        return self._vocabulary.wording(text).concepts
