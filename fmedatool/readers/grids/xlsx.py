"""xlsx and xlsm.

The sheets are walked here because no library gives a cell's formula, stored value and format in
one pass: openpyxl needs two loads, and calamine drops errors, formats and hidden rows.
"""

import posixpath
import re
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from fmedatool.model.cell_formulas import Area
from fmedatool.model.source import column_from_letters
from fmedatool.readers.grids.formula_syntax import LAST_COLUMN, ExcelTable, Names
from fmedatool.readers.grids.grid import (
    PLAIN,
    Formula,
    Grid,
    RawValue,
    Span,
    Style,
    Unreadable,
    error_value,
    uncalculated,
)
from fmedatool.readers.grids.zipped_xml import parse_part, stream_part

_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_FILL_A_RANGE = ("array", "dataTable")
_RANGE = re.compile(r"([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)")


def read_xlsx(
    archive: zipfile.ZipFile, file: str, only: Collection[str] | None = None
) -> list[Grid]:
    book, parts = _workbook(archive)
    strings = [
        _rich_text(item)
        for _, part in parts.get("sharedStrings", [])
        for item in stream_part(archive, part, "{*}si")
    ]
    styles = [s for _, part in parts.get("styles", []) for s in _styles(parse_part(archive, part))]
    grids = []
    for name, part, hidden in _sheets(book, parts):
        if only is None or name in only:
            grids.append(Grid(file, name, hidden=hidden))
            _SheetWalker(grids[-1], strings, styles).walk(archive, part)
    if book.find("{*}calcPr[@fullCalcOnLoad]") is not None:
        _distrust_placeholders(grids)
    return grids


@dataclass(frozen=True, slots=True)
class Calculation:
    """What a workbook says of its formulas as a whole."""

    names: Names
    is_in_doubt: bool = False
    """It is not calculated before it is saved, or allows circular references."""
    is_as_displayed: bool = False
    """Its values are rounded as they are shown, so no recalculation gives the same."""
    has_macros: bool = False


def read_calculation(archive: zipfile.ZipFile) -> Calculation:
    book, parts = _workbook(archive)
    every_sheet = [unescaped(own.get("name", "")) for own in book.iterfind("{*}sheets/{*}sheet")]
    scopes = {str(index): name.lower() for index, name in enumerate(every_sheet)}
    defined = {
        (scopes.get(own.get("localSheetId")), own.get("name", "").lower()): own.text or ""
        for own in book.iterfind("{*}definedNames/{*}definedName")
    }
    sheets = {name: part for name, part, _ in _sheets(book, parts)}
    tables = {key: t for name, part in sheets.items() for key, t in _tables(archive, name, part)}
    given = next((dict(own.attrib) for own in book.iterfind("{*}calcPr")), {})
    is_off = {key for key, value in given.items() if value in ("0", "false")}
    return Calculation(
        Names(list(sheets), defined, tables),
        given.get("calcMode") == "manual"
        or given.get("iterate") in ("1", "true")
        or not is_off.isdisjoint(("calcOnSave", "calcCompleted")),
        "fullPrecision" in is_off,
        not parts.keys().isdisjoint(("vbaProject", "xlMacrosheet")),
    )


def _tables(archive: zipfile.ZipFile, sheet: str, part: str) -> Iterator[tuple[str, ExcelTable]]:
    try:
        found = [parse_part(archive, own) for _, own in _related(archive, part).get("table", [])]
    except KeyError:
        return  # most sheets are related to no other part
    for table in found:
        if span := _span(table.get("ref", "")):
            top = span.first_row + int(table.get("headerRowCount", 1))
            bottom = span.last_row - int(table.get("totalsRowCount", 0))
            columns = table.iterfind("{*}tableColumns/{*}tableColumn")
            yield (
                table.get("displayName", "").lower(),
                ExcelTable(
                    Area(sheet, top, span.first_column, bottom, span.last_column),
                    [unescaped(column.get("name", "")).lower() for column in columns],
                ),
            )


def _span(cells: str) -> Span | None:
    corners = _RANGE.fullmatch(cells if ":" in cells else f"{cells}:{cells}")
    if corners is None:
        return None
    first, last = column_from_letters(corners[1]), column_from_letters(corners[3])
    return Span(int(corners[2]), first, int(corners[4]), last)


def part_names(archive: zipfile.ZipFile) -> tuple[dict[str, str], str | None]:
    """Where in the archive each sheet is, and the styles."""
    book, parts = _workbook(archive)
    styles = next((part for _, part in parts.get("styles", [])), None)
    return {name: part for name, part, _ in _sheets(book, parts)}, styles


def _workbook(archive: zipfile.ZipFile) -> tuple[Any, dict[str, list[tuple[str, str]]]]:
    part = _related(archive, "")["officeDocument"][0][1]
    return parse_part(archive, part), _related(archive, part)


def _sheets(book: Any, parts: dict[str, list[tuple[str, str]]]) -> Iterator[tuple[str, str, bool]]:
    """Each worksheet's name and part, and whether it is hidden."""
    worksheets = dict(parts.get("worksheet", []))
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        relation = next(value for key, value in sheet.items() if key.endswith("}id"))
        if relation in worksheets:
            hidden = sheet.get("state", "visible") != "visible"
            yield unescaped(sheet.get("name", "")), worksheets[relation], hidden


class _SheetWalker:
    def __init__(self, grid: Grid, strings: list[str], styles: list[Style]) -> None:
        self._grid = grid
        self._strings = strings
        self._style_of = {str(index): style for index, style in enumerate(styles)}
        self._shared_formulas: dict[str, Formula] = {}
        self._arrays: dict[int, tuple[int, Formula]] = {}
        """By column, the latest array formula and its last row."""

    def walk(self, archive: zipfile.ZipFile, part: str) -> None:
        row = 0
        for element in stream_part(archive, part, "{*}row", "{*}mergeCell"):
            if element.tag.endswith("row"):
                row = int(element.get("r") or row + 1)
                if len(element):
                    self._read_row(element, row)
            elif span := _span(element.get("ref", "")):
                self._grid.merged.append(span)
        self._grid.rows = dict(sorted(self._grid.rows.items()))

    def _read_row(self, element: Any, row: int) -> None:
        values: list[RawValue] = []
        styles: list[Style] = []
        formulas: dict[int, Formula] = {}
        column = -1
        for cell in element:
            reference = cell.get("r")
            column = (
                column_from_letters(reference.rstrip("0123456789")) if reference else column + 1
            )
            if not len(cell):
                continue
            if not len(values) <= column <= LAST_COLUMN:
                raise ValueError(f"cell {reference} is out of place")
            value, formula = self._read_cell(cell, row, column)
            if formula is not None:
                formulas[column] = formula
            elif column in self._arrays and row <= self._arrays[column][0]:
                formulas[column] = self._arrays[column][1]
            if type(value) is str:
                if len(text := value.strip()) < len(value):
                    self._grid.padded[row, column] = value
                value = text or None
            if value is not None:
                if gap := column - len(values):
                    values += [None] * gap
                    styles += [PLAIN] * gap
                values.append(value)
                styles.append(self._style_of.get(cell.get("s", "0"), PLAIN))
        if formulas:
            self._grid.formulas[row] = formulas
        if values:
            self._grid.add_row(row, values)
            self._grid.styles[row] = styles
            if element.get("hidden") in ("1", "true") or element.get("ht") == "0":
                self._grid.hidden_rows.add(row)

    def _read_cell(self, cell: Any, row: int, column: int) -> tuple[RawValue, Formula | None]:
        kind, stored, formula = cell.get("t"), None, None
        for child in cell[:]:  # a slice is quicker than an iterator
            tag = child.tag[-2:]
            if tag == "}v":
                stored = child.text or ("" if kind == "str" else None)
            elif tag == "}f":
                formula = self._formula(child, row, column)
            elif tag == "is":
                return _rich_text(child), formula
        if stored is None:
            return (uncalculated(formula.text) if formula else None), formula
        if kind is None or kind == "n":
            number = float(stored)
            return (number if number - number == 0 else error_value("#NUM!")), formula
        if kind == "s":
            return self._strings[int(stored)], formula
        if kind == "b":
            return stored in ("1", "true"), formula
        return (error_value(stored) if kind == "e" else unescaped(stored)), formula

    def _formula(self, element: Any, row: int, column: int) -> Formula:
        group = element.get("si")
        if element.text is None and group in self._shared_formulas:
            return self._shared_formulas[group]
        spill = _span(element.get("ref", "")) if element.get("t") in _FILL_A_RANGE else None
        formula = Formula(element.text or "", row, column, spill)
        if spill:
            columns = range(spill.first_column, spill.last_column + 1)
            self._arrays |= dict.fromkeys(columns, (spill.last_row, formula))
        if group is not None:
            self._shared_formulas[group] = formula
        return formula


def _distrust_placeholders(grids: list[Grid]) -> None:
    """Some programs store 0 for every formula and leave the work to Excel. That is no zero."""

    def formula_cells() -> Iterator[tuple[Grid, int, int, Formula]]:
        for grid in grids:
            for row, formulas in grid.formulas.items():
                for column, formula in formulas.items():
                    yield grid, row, column, formula

    for grid, row, column, _ in formula_cells():
        value = grid.value(row, column)
        if value and not isinstance(value, Unreadable):
            return
    for grid, row, column, formula in formula_cells():
        if grid.value(row, column) == 0:
            grid.rows[row][column] = uncalculated(formula.text)


def _styles(sheet: Any) -> list[Style]:
    formats = {
        int(code.get("numFmtId")): code.get("formatCode", "General")
        for code in sheet.iterfind("{*}numFmts/{*}numFmt")
    }
    struck = [_is_struck(font) for font in sheet.iterfind("{*}fonts/{*}font")]
    styles = []
    for style in sheet.iterfind("{*}cellXfs/{*}xf"):
        number, font = int(style.get("numFmtId", 0)), int(style.get("fontId", 0))
        code = formats.get(number) or _built_in_format(number)
        styles.append(Style(code, font < len(struck) and struck[font]))
    return styles


def _built_in_format(number: int) -> str:
    if number == 0:
        return "General"
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    return str(BUILTIN_FORMATS.get(number, "General"))


def _is_struck(font: Any) -> bool:
    strike = font.find("{*}strike")
    return strike is not None and strike.get("val") not in ("0", "false")


def _rich_text(item: Any) -> str:
    if len(item) == 1 and item[0].tag.endswith("}t"):
        return unescaped(item[0].text or "")
    # Not iter(): that would take in the phonetic guides of Japanese text.
    pieces = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    return unescaped("".join(piece.text or "" for piece in pieces))


def unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    # A carriage return that went through two programs arrives escaped twice.
    text = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text).replace("_x000D_", "\r")
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _related(archive: zipfile.ZipFile, part: str) -> dict[str, list[tuple[str, str]]]:
    """The parts that a part refers to, by type, as (relation ID, name in the archive)."""
    folder, name = posixpath.split(part)
    related: dict[str, list[tuple[str, str]]] = {}
    for relation in parse_part(archive, posixpath.join(folder, "_rels", f"{name}.rels")):
        target = posixpath.normpath(posixpath.join(folder, relation.get("Target", "")))
        kind = relation.get("Type", "").rpartition("/")[2]
        related.setdefault(kind, []).append((relation.get("Id"), target.lstrip("/")))
    return related
