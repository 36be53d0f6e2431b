"""The document's ID, its revision and the source of its failure rates, as the files give them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from fmedatool.model.names import fold, plain, tidy
from fmedatool.model.phrases import any_of
from fmedatool.model.side_lists import SideList
from fmedatool.readers.grids.cell_text import as_text
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.detectors.document_text import KEYS, RATE_SOURCE, DocumentText, Label
from fmedatool.readers.layout.detectors.page import Page
from fmedatool.readers.layout.detectors.stated_document import DocumentScanner, StatedEntry
from fmedatool.readers.layout.sheet_finder import SheetFinder

_MOST_SOURCES = 5
_IN_A_COLUMN = Label(RATE_SOURCE, 0)


def stated_document(
    finder: SheetFinder, pages: Iterable[Page], lists: Iterable[SideList]
) -> dict[str, str]:
    text = DocumentText(finder.reading.settings.rules.words, finder.vocabulary)
    written = {grid.file for grid in finder.provenances}
    entries = [own for grid in finder.provenances for own in _from_provenance(grid, text)]
    # Of labels that are equally good, that of a cover comes before that over a table.
    for page in sorted(pages, key=lambda page: bool(page.header)):
        entries += DocumentScanner(page, text).scan() if page.grid.file not in written else ()
    if not any(own.label.key == RATE_SOURCE for own in entries):
        entries += _from_columns(finder, lists, text)
    found = {key: _agreed([own for own in entries if own.label.key == key]) for key in KEYS}
    return {key: value for key, value in found.items() if value}


def _agreed(entries: list[StatedEntry]) -> str:
    best: dict[str, str] = {}
    for own in sorted(entries, key=lambda own: own.label.rank):
        best.setdefault(own.file, own.value)
    if len(set(map(fold, best.values()))) <= 1:
        return next(iter(best.values()), "")
    return "; ".join(f"{value} ({file})" for file, value in sorted(best.items()))


def _from_provenance(grid: Grid, text: DocumentText) -> Iterator[StatedEntry]:
    """Its values may be any text, since fmeda.toml may have given them."""
    seen = set()
    for row in grid.rows:
        label, value = text.label(str(grid.value(row, 0))), grid.value(row, 1)
        if label and value is not None and label.key not in seen:
            seen.add(label.key)
            if fold(as_text(value)) not in text.words["not_given"]:
                yield StatedEntry(label, as_text(value), grid.file)


def _from_columns(
    finder: SheetFinder, lists: Iterable[SideList], text: DocumentText
) -> Iterator[StatedEntry]:
    by_file: dict[str, list[str]] = {}
    for own in lists:
        for column in _source_columns(own.headers, text):
            values = dict.fromkeys(cells[column] for cells in own.rows.values())
            sources = _sources(own.headers, column, values, text)
            by_file.setdefault(own.source.file, []).extend(sources)
    for table in (sheet.table for sheet in finder.sheets if sheet.table):
        if table.header.kind.name in ("modes", "nodes") and not table.is_generated:
            for column in _source_columns(table.labels, text):
                sources = _sources(table.labels, column, table.content(column), text)
                by_file.setdefault(table.grid.file, []).extend(sources)
    for file, sources in by_file.items():
        few = _distinct(sources)
        if len(few) > _MOST_SOURCES:
            few = _distinct([_handbook(own, text) for own in few])
        if 0 < len(few) <= _MOST_SOURCES:
            yield StatedEntry(_IN_A_COLUMN, "; ".join(few), file)


def _source_columns(labels: Mapping[int, str], text: DocumentText) -> list[int]:
    if not any(map(text.is_about_rates, labels.values())):
        return []
    named = [column for column, label in labels.items() if text.label(label) == _IN_A_COLUMN]
    return named or [column for column, label in labels.items() if text.is_origin(label)]


def _sources(
    labels: Mapping[int, str], column: int, values: Iterable[object], text: DocumentText
) -> list[str]:
    """A bare "Source" is that of the rates if it names a handbook, or can be of nothing else."""
    label = labels[column]
    is_rival = {
        other: bool(
            text.vocabulary.wording(own).concepts & {"coverage", "distribution", "mechanism"}
        )
        for other, own in labels.items()
    }
    is_nearest = text.is_about_rates(labels.get(column - 1, "")) or not any(is_rival.values())
    is_sure = not text.is_origin(label) or (
        is_nearest and any_of(text.words["origins"]).search(fold(label))
    )
    texts = [tidy(value) for value in values if isinstance(value, str)]
    if not is_sure and not any(map(text.names_handbook, texts[:100])):
        return []
    blank = {word for key in ("nothing", "unassessed", "as_above") for word in text.words[key]}
    return [own for own in texts if fold(own) not in blank]


def _handbook(source: str, text: DocumentText) -> str:
    """ "SN 29500" of "SN 29500-2, table 3"."""
    found = text.handbook.search(fold(source))
    return plain(source)[found.start() : found.end()] if found else source


def _distinct(texts: Sequence[str]) -> list[str]:
    first: dict[str, str] = {}
    for text in texts:
        first.setdefault(fold(text), text)
    return list(first.values())
