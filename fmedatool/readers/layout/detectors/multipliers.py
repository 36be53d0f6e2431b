"""Counts of instances, and factors, that stand around a table."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from fmedatool.model.names import fold
from fmedatool.model.source import Source
from fmedatool.readers.grids.cell_text import number_in
from fmedatool.readers.layout.detectors.content import Content
from fmedatool.readers.layout.detectors.stated_requirements import inputs_in

_NUMBER = r"(\d{1,4}(?:[.,]\d+)?)"
_TIMES = re.compile(rf"(?:^|[(\[ ,])(?:[x×] ?{_NUMBER}|{_NUMBER} ?[x×])(?:$|[)\] ,])(?! ?\d|e-|\^)")
_UNITS_OF = re.compile(rf"[(\[] ?{_NUMBER} ?fit ?[)\]]")
_WITH_A_WORD = re.compile(rf"(?<![\w.,-]){_NUMBER} ([^\W\d]+)")
_TRAILING = re.compile(rf"(?<![\w.,-]){_NUMBER}(?![\w%/-]| ?[%°])")
DESIGNATORS = re.compile(r"[A-Za-z]{1,3}\d+(?: ?[,;/ ] ?[A-Za-z]{1,3}\d+)+")
_CONNECTOR = re.compile(r"(?<![(\[])\bX\d+|^x\d+$")
_ROWS_READ = 30


class Multiplier(NamedTuple):
    value: float
    text: str
    source: Source
    is_count: bool


def multipliers_around(content: Content, rates: list[int]) -> Iterator[Multiplier]:
    table = content.table
    grid, header, wording = table.grid, table.header, table.header.vocabulary.wording
    places = [(table.labels.get(column, ""), table.header_source(column)) for column in rates]
    places.append((grid.name, table.header_source(rates[0])))
    for text, source in places:
        if found := _TIMES.search(fold(text)) or _UNITS_OF.search(fold(text)):
            yield from _other_than_one(next(filter(None, found.groups())), text, source, True)
    copies = table.reading.settings.rules.words["copies"]
    end = content.body[-1] if content.body else 0
    above = [row for row in grid.rows if row < header.first_row][-_ROWS_READ:]
    for row in above + [row for row in table.rows[-_ROWS_READ:] if row > end]:
        cells = {c: cell for c, cell in enumerate(grid.rows[row]) if cell is not None}
        if len(cells) > 3:
            continue
        text = " ".join(f"{v:g}" if isinstance(v, float) else str(v) for v in cells.values())
        source, concepts = grid.source(row, min(cells)), wording(text).concepts
        counts = [
            n
            for n, word in _WITH_A_WORD.findall(fold(text))
            if "quantity" in wording(word).concepts or word in copies
        ]
        first, *others = cells.values()
        if len(others) == 1 and wording(str(first)).concepts == {"quantity"}:
            counts += [str(others[0])]
        if counts and row < header.first_row:
            yield from _other_than_one(counts[0], text, source, True)
        elif (
            "factor" in concepts
            and not any(inputs_in(text))
            and (found := _TRAILING.search(fold(text)))
        ):
            yield from _other_than_one(found[1], text, source, False)


def count_in(name: str, copies: Container[str] = ()) -> float | None:
    """As in "Driver (x4)" and "4x R1", or before one of the words for `copies`."""
    found = _TIMES.search(fold(_CONNECTOR.sub("", name)))
    digits = [n for n, word in _WITH_A_WORD.findall(fold(name)) if word in copies]
    count = number_in(next(filter(None, found.groups() if found else digits), None))
    return count if count and count > 1 and count.is_integer() else None


def names_several(block: str) -> bool:
    """As "C56, C68" does."""
    return bool(DESIGNATORS.fullmatch(block))


def _other_than_one(digits: str, text: str, source: Source, is_count: bool) -> Iterator[Multiplier]:
    if (value := number_in(digits)) and value != 1:
        yield Multiplier(value, text[:80], source, is_count)
