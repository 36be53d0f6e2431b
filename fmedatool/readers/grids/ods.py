"""OpenDocument spreadsheets, walked here for the same reason as xlsx."""

import re
import zipfile
from functools import cache
from typing import Any

from fmedatool.readers.grids.grid import (
    PLAIN,
    Formula,
    Grid,
    RawValue,
    Span,
    Style,
    error_value,
    password_protected,
    uncalculated,
)
from fmedatool.readers.grids.xlsx import unescaped
from fmedatool.readers.grids.zipped_xml import stream_part

_NAMESPACE = "{{urn:oasis:names:tc:opendocument:xmlns:{}:1.0}}"
_TABLE, _OFFICE, _STYLE, _TEXT = map(_NAMESPACE.format, ("table", "office", "style", "text"))
_SHEET = r"(?:'(?:[^']|'')*'|[^.\]']*)"
_SPELLING = re.compile(
    rf""""[^"]*"|;|\[(?P<file>'[^']*'\#)?\$?(?P<sheet>{_SHEET})\.(?P<first>[$\w]+)"""
    rf"(?::\$?{_SHEET}\.(?P<last>[$\w]+))?\]"
)
_ERROR = re.compile(r"#[A-Z/0!?]+|Err:\d+")
_MOST_REPEATS = 10_000
_LAST_COLUMN = 16_383


def read_ods(archive: zipfile.ZipFile, file: str) -> list[Grid]:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise password_protected(file)
    walker = _Walker(file)
    tags = (f"{_STYLE}style", f"{_TABLE}table-column", f"{_TABLE}table-row", f"{_TABLE}table")
    for element in stream_part(archive, "content.xml", *tags):
        walker.visit(element)
    return walker.grids


class _Walker:
    def __init__(self, file: str) -> None:
        self.grids: list[Grid] = []
        self._grid = Grid(file)
        self._row = 1
        self._struck: set[str] = set()
        self._formatted: set[str] = set()
        self._hidden: set[str] = set()
        self._column_styles: list[str | None] = []

    def visit(self, element: Any) -> None:
        if element.tag == f"{_STYLE}style":
            self._note_style(element)
        elif element.tag == f"{_TABLE}table-column":
            repeats = min(_LAST_COLUMN, int(element.get(f"{_TABLE}number-columns-repeated", 1)))
            self._column_styles += [element.get(f"{_TABLE}default-cell-style-name")] * repeats
        elif element.tag == f"{_TABLE}table-row":
            self._read_rows(element)
        else:
            self._grid.sheet = element.get(f"{_TABLE}name", "")
            self._grid.hidden = element.get(f"{_TABLE}style-name") in self._hidden
            self.grids.append(self._grid)
            self._grid, self._row, self._column_styles = Grid(self._grid.file), 1, []

    def _note_style(self, style: Any) -> None:
        name = style.get(f"{_STYLE}name")
        if style.get(f"{_STYLE}data-style-name", "N0") != "N0":
            self._formatted.add(name)
        for properties in style:
            if properties.get(f"{_STYLE}text-line-through-style", "none") != "none":
                self._struck.add(name)
            if properties.get(f"{_TABLE}display") == "false":
                self._hidden.add(name)

    def _read_rows(self, element: Any) -> None:
        repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
        values, styles, formulas = self._read_cells(element)
        if values and repeats > _MOST_REPEATS:
            raise ValueError(f"row {self._row} is repeated {repeats} times")
        for row in range(self._row, self._row + repeats) if values else ():
            self._grid.add_row(row, list(values))
            self._grid.styles[row] = styles
            if formulas:
                self._grid.formulas[row] = formulas
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                self._grid.hidden_rows.add(row)
        self._row += repeats

    def _read_cells(self, element: Any) -> tuple[list[RawValue], list[Style], dict[int, Formula]]:
        values: list[RawValue] = []
        styles: list[Style] = []
        formulas = {}
        column = 0
        for cell in element:
            repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            down = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
            across = int(cell.get(f"{_TABLE}number-columns-spanned", 1))
            if down > 1 or across > 1:
                last_row, last_column = self._row + down - 1, column + across - 1
                self._grid.merged.append(Span(self._row, column, last_row, last_column))
            shown = "\n".join(map(_paragraph, cell.iterfind(f"{_TEXT}p"))).strip()
            formula = _formula(cell)
            value = _value(cell, shown, formula) if cell.tag == f"{_TABLE}table-cell" else None
            if value is not None:
                if column + repeats > _LAST_COLUMN + 1:
                    raise ValueError(f"row {self._row} has too many columns")
                gap = column - len(values)
                values += [None] * gap + [value] * repeats
                styles += [PLAIN] * gap + [self._style(cell, column, shown)] * repeats
                if formula:
                    formulas[column] = Formula(formula, self._row, column)
            column += repeats
        return values, styles, formulas

    def _style(self, cell: Any, column: int, shown: str) -> Style:
        name = cell.get(f"{_TABLE}style-name") or next(iter(self._column_styles[column:][:1]), None)
        kind = cell.get(f"{_OFFICE}value-type")
        code = "General"
        # The text shown tells the number format without reading the format itself.
        if kind == "percentage" or (kind == "float" and name in self._formatted):
            digits = re.search(r"(?:[.,](\d+))?(E[+-]\d+)?\D*$", shown)
            decimals = "0" * len(digits[1] or "") if digits else ""
            code = f"0.{decimals}".rstrip(".") + ("E+00" if digits and digits[2] else "")
        return _shared_style(code + "%" * (kind == "percentage"), name in self._struck)


@cache
def _shared_style(code: str, struck: bool) -> Style:
    return Style(code, struck)


def _formula(cell: Any) -> str:
    """In Excel's spelling: `of:=SUM([.P10:.P38])` is `SUM(P10:P38)`."""
    text = cell.get(f"{_TABLE}formula", "").partition("=")[2]
    return _SPELLING.sub(_respelled, text)


def _respelled(found: re.Match[str]) -> str:
    if found[0] == ";":
        return ","
    if found[0].startswith('"'):
        return found[0]
    sheet = f"[1]{found['sheet']}" if found["file"] else found["sheet"]
    return (f"{sheet}!" if sheet else "") + ":".join(filter(None, found.group("first", "last")))


def _value(cell: Any, shown: str, formula: str) -> RawValue:
    kind = cell.get(f"{_OFFICE}value-type")
    if formula and _ERROR.fullmatch(shown):
        return error_value(shown)
    if kind in ("float", "percentage", "currency"):
        number = float(cell.get(f"{_OFFICE}value"))
        return number if number - number == 0 else error_value("#NUM!")
    if kind == "boolean":
        return bool(cell.get(f"{_OFFICE}boolean-value") == "true")
    if formula and kind is None and not len(cell):
        return uncalculated(formula)
    return unescaped(shown) or None


def _paragraph(paragraph: Any) -> str:
    pieces = [paragraph.text or ""]
    for child in paragraph:
        pieces += [_paragraph(child) or " ", child.tail or ""]
    return "".join(pieces)
