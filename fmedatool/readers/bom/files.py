"""Open a file, and choose the sheets that hold its bill of materials."""

from collections.abc import Iterator

from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.model.problems import InputError
from fmedatool.model.settings import SheetSettings
from fmedatool.readers.bom.tables import BOM_LAYOUT, BomTable, TableFinder
from fmedatool.readers.grids.aligned import read_aligned, read_words
from fmedatool.readers.grids.delimited import likely_separators, read_delimited, with_inches_escaped
from fmedatool.readers.grids.formats import HEAD_BYTES, Format, format_of
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.sheet_finder import text_of
from fmedatool.readers.layout.stored_values import open_workbook
from fmedatool.readers.reading import Reading
from fmedatool.readers.settings.sheet_settings import settings_for, sheet_keys


def tables_in(data: bytes, file: str, reading: Reading) -> list[BomTable]:
    finder = TableFinder(reading)
    own = settings_for([file], reading.settings.sheets)
    if own.skip:
        return []
    if format_of(file, data[:HEAD_BYTES]) is Format.WORKBOOK:
        return _in_workbook(open_workbook(data, file, reading)[0], finder, reading)
    return _in_text(text_of(data, file, own.encoding, reading), file, own, finder)


def _in_workbook(grids: list[Grid], finder: TableFinder, reading: Reading) -> list[BomTable]:
    settings = [settings_for(sheet_keys(g.file, g.sheet), reading.settings.sheets) for g in grids]
    sheets = [(g, own) for g, own in zip(grids, settings, strict=True) if g.rows and not own.skip]
    found = [finder.under_headers(grid, own) for grid, own in sheets]
    if not any(found):
        found = [finder.without_header(grid, own) for grid, own in sheets]
    words = reading.settings.rules.words
    withdrawn = any_of(words["withdrawn"], words["history"])
    is_old = [
        not own.analysis
        and bool(grid.hidden or withdrawn.search(fold(grid.name.replace("_", " "))))
        for grid, own in sheets
    ]
    has_current = any(tables and not old for tables, old in zip(found, is_old, strict=True))
    kept: list[BomTable] = []
    for (grid, _), tables, old in zip(sheets, found, is_old, strict=True):
        if tables and not (old and has_current):
            kept += tables
            continue
        reason = (
            "it is hidden, or its name says that it is out of date. To read it, set analysis = true"
            if tables
            else "no column of designators was found. If it has one, set columns.designator"
        )
        message = f"This sheet is not read: {reason} under [sheets] in fmeda.toml."
        source = grid.source(next(iter(grid.rows)), 0)
        reading.findings.add(BOM_LAYOUT, source, message, subject=grid.name)
    return kept


def _in_text(text: str, file: str, own: SheetSettings, finder: TableFinder) -> list[BomTable]:
    """Lists of designators are full of commas, so the separator is the one that gives a header."""
    failures: list[InputError] = []
    grids = []
    for grid in _delimited(text, file, failures):
        if tables := finder.under_headers(grid, own):
            return tables
        grids.append(grid)
    if failures:
        raise failures[0]
    if header := finder.header(read_words(text, file), own):
        aligned = read_aligned(text, file, header.last_row)
        if tables := finder.under_headers(aligned, own):
            return tables
    return finder.without_header(grids[0], own)


def _delimited(text: str, file: str, failures: list[InputError]) -> Iterator[Grid]:
    for place, separator in enumerate(likely_separators(text)):
        if place and separator not in text:
            continue
        try:
            yield read_delimited(text, file, separator)
        except InputError as failure:
            try:
                yield read_delimited(with_inches_escaped(text, separator), file, separator)
            except InputError:
                failures += [] if place else [failure]
