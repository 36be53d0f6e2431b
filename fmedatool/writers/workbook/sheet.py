"""Writing cells. Rows go to disk as they are finished, so each sheet is written top down."""

import math
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from fmedatool.model.problems import InputError
from fmedatool.model.results import UNDEFINED
from fmedatool.model.source import Source, column_letters
from fmedatool.writers.clock import now
from fmedatool.writers.workbook.styles import Styles

_LONGEST_TEXT = 32_767
_LONGEST_SHEET_NAME = 31
_LAST_ROW = 1_048_576
_A3, _A4 = 8, 9
_WIDEST_ON_A4 = 220
_TALLEST_ROW = 409
LINE_HEIGHT = 15
_ALLOWED = {
    "coverage": (1, "Type a share from 0% to 100%."),
    "fit": (10**15, "Type a rate in FIT that is not negative."),
}


class Live(NamedTuple):
    """A formula with the value that it gives, so that previews and scripts show numbers."""

    formula: str
    value: float | str | None


class Typed(NamedTuple):
    """An input: the one place where this number is typed."""

    value: float | str | None


Content = str | float | bool | Live | Typed | None


@dataclass(frozen=True, slots=True)
class Column:
    key: str
    header: str
    width: float
    style: str = "text"
    number_format: str | None = None


class Book:
    def __init__(self, workbook: Any, title: str, *, is_draft: bool) -> None:
        self.workbook = workbook
        self.styles = Styles(workbook)
        self.title = title
        self.is_draft = is_draft
        self._names: set[str] = set()

    def add_sheet(self, wanted: str) -> "Sheet":
        """Excel limits a sheet's name, and a goal may be called anything."""
        legal = re.sub(r"[\[\]:*?/\\'\"\x00-\x1f\U00010000-\U0010ffff]", "_", wanted)
        name, number = legal[:_LONGEST_SHEET_NAME].rstrip(), 1
        while name.casefold() in self._names:
            number += 1
            suffix = f" ({number})"
            name = legal[: _LONGEST_SHEET_NAME - len(suffix)] + suffix
        self._names.add(name.casefold())
        return Sheet(self, name)


@contextmanager
def open_book(path: Path, title: str, *, is_draft: bool) -> Iterator[Book]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        workbook = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": scratch})
        workbook.set_properties({"title": title, "created": now().replace(tzinfo=None)})
        yield Book(workbook, title, is_draft=is_draft)
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None


class Sheet:
    """Rows count from 1 and columns from 0, as in `Source`."""

    def __init__(self, book: Book, name: str) -> None:
        self.book = book
        self.name = name
        self.prefix = f"{name}!" if re.fullmatch("[A-Za-z]+", name) else f"'{name}'!"
        self.worksheet = book.workbook.add_worksheet(name)
        self._set_up_printing()

    def write(self, row: int, column: int, content: Content, style: Any) -> None:
        if row > _LAST_ROW:
            message = f"the sheet needs more than Excel's {_LAST_ROW:,} rows. Split the project."
            raise InputError.at(Source("fmeda.xlsx", self.name), message)
        place = (row - 1, column)
        if content is None or content == "":
            self.worksheet.write_blank(*place, None, style)
        elif isinstance(content, str):
            # Never write(): it would take "=1+1" for a formula and "http://" for a link.
            self.worksheet.write_string(*place, content[:_LONGEST_TEXT], style)
        elif isinstance(content, Live):
            value = UNDEFINED if content.value is None else content.value
            self.worksheet.write_formula(*place, content.formula, style, value)
        elif isinstance(content, Typed):
            self.write(row, column, content.value, style)
        elif isinstance(content, bool):
            self.worksheet.write_boolean(*place, content, style)
        else:
            self.worksheet.write_number(*place, content, style)

    def put(self, row: int, column: int, content: Content, style: str = "") -> None:
        names = f"{style} input" if isinstance(content, Typed) else style
        self.write(row, column, content, self.book.styles.get(names))

    def put_across(self, row: int, columns: range, text: str, style: str, lines: int = 1) -> None:
        """Excel does not fit a row's height to merged cells, so the caller gives the lines."""
        if lines > 1:
            self.worksheet.set_row(row - 1, min(_TALLEST_ROW, LINE_HEIGHT * lines + 2))
        look = self.book.styles.get(style)
        self.worksheet.merge_range(row - 1, columns[0], row - 1, columns[-1], "", look)
        self.write(row, columns[0], text, look)

    def fit_height(self, row: int, cells: Iterable[tuple[Content, float]]) -> None:
        """Make room for wrapped texts, each given with its width: not every viewer does."""
        lines = 1
        for content, width in cells:
            text = content.value if type(content) is Typed else content
            if isinstance(text, str) and (len(text) > width or "\n" in text):
                lines = max(lines, lines_needed(text[:3000], width))
        if lines > 1:
            self.worksheet.set_row(row - 1, min(_TALLEST_ROW, LINE_HEIGHT * lines))

    def restrict(self, cells: str, style: str) -> None:
        """Have Excel refuse an impossible input, such as 99 typed for 99 %."""
        if style in _ALLOWED:
            most, message = _ALLOWED[style]
            rule = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": most}
            self.worksheet.data_validation(cells, rule | {"error_message": message})

    def colour_words(self, cells: str, style_of: dict[str, str]) -> None:
        for word, style in style_of.items():
            look = self.book.styles.highlight(style)
            rule = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": look}
            self.worksheet.conditional_format(cells, rule)

    def _set_up_printing(self) -> None:
        worksheet = self.worksheet
        worksheet.set_landscape()
        worksheet.set_paper(_A4)
        worksheet.fit_to_pages(1, 0)
        worksheet.set_margins(0.4, 0.4, 0.7, 0.7)
        title = re.sub(r"[\x00-\x1f]", " ", self.book.title[:80]).replace("&", "&&")
        worksheet.set_header(f"&L{title}&C{'&BDRAFT' if self.book.is_draft else ''}&R&A")
        worksheet.set_footer("&L&F&RPage &P of &N")


class TableSheet:
    """A sheet that is one table, with its header frozen in the first row."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column], *, frozen_columns: int = 0) -> None:
        self.sheet = sheet
        self.columns = columns
        self.next_row = 2
        self.letter = {column.key: column_letters(i) for i, column in enumerate(columns)}
        self._looks: dict[str, list[tuple[Any, Any]]] = {}
        self._typed: set[str] = set()
        self._position = {column.key: index for index, column in enumerate(columns)}
        self._wrapped = [(c.key, c.width) for c in columns if c.style == "text"]
        worksheet = sheet.worksheet
        if sum(column.width for column in columns) > _WIDEST_ON_A4:
            worksheet.set_paper(_A3)
        lines = max(lines_needed(column.header, column.width - 1) for column in columns)
        worksheet.set_row(0, LINE_HEIGHT * (min(lines, 8) + 1))  # a line for the filter buttons
        for index, column in enumerate(columns):
            worksheet.set_column(index, index, column.width)
            sheet.put(1, index, column.header, "header")
        worksheet.freeze_panes(1, frozen_columns)
        worksheet.repeat_rows(0)
        worksheet.hide_gridlines(0)

    def add(self, cells: dict[str, Content], style: str = "") -> int:
        """Write the next row, and return its number. A styled row is filled from end to end."""
        row, looks = self.next_row, self._looks_for(style)
        for key, content in (dict.fromkeys(self._position) | cells if style else cells).items():
            if style or (content is not None and content != ""):
                index = self._position[key]
                is_typed = type(content) is Typed
                if is_typed:
                    self._typed.add(key)
                self.sheet.write(row, index, content, looks[index][is_typed])
        self.sheet.fit_height(row, [(cells.get(key), width) for key, width in self._wrapped])
        self.next_row += 1
        return row

    def address(self, key: str, row: int) -> str:
        return f"{self.sheet.prefix}{self.letter[key]}{row}"

    def span(self, key: str, first: int, last: int) -> str:
        return f"{self.letter[key]}{first}:{self.letter[key]}{max(first, last)}"

    def end_table(self) -> int:
        """Set the filter, leave a row free to keep totals out of it, and return the last row."""
        last = max(2, self.next_row - 1)
        self.sheet.worksheet.autofilter(0, 0, last - 1, len(self.columns) - 1)
        for column in self.columns:
            if column.key in self._typed:
                self.sheet.restrict(self.span(column.key, 2, last), column.style)
        self.next_row = last + 2
        return last

    def remark(self, text: str) -> None:
        columns = range(min(len(self.columns), 6))
        lines = lines_needed(text, sum(self.columns[index].width for index in columns))
        self.sheet.put_across(self.next_row, columns, text, "text muted", lines)
        self.next_row += 1

    def _looks_for(self, style: str) -> list[tuple[Any, Any]]:
        if style not in self._looks:
            get = self.sheet.book.styles.get
            self._looks[style] = [
                (
                    get(f"{c.style} {style}", c.number_format),
                    get(f"{c.style} {style} input", c.number_format),
                )
                for c in self.columns
            ]
        return self._looks[style]


def lines_needed(text: str, width: float) -> int:
    """How many lines wrapped text takes in a column of this width, erring on the high side."""
    lines = 0
    for paragraph in text.split("\n"):
        used = width
        for word in paragraph.split() or [""]:
            if used + 1 + len(word) > width:
                lines += math.ceil(max(1, len(word)) / width)
                used = len(word) % width
            else:
                used += 1 + len(word)
    return lines


def width_for(texts: Sequence[object], least: float, most: float) -> float:
    """A width that fits all but the longest tenth of a column's texts on one line."""
    lengths = sorted(len(str(text)) for text in texts[:2000] if text is not None)
    return min(most, max(least, lengths[len(lengths) * 9 // 10] + 2 if lengths else 0))


def yes_or_no(flag: bool) -> str:
    return "yes" if flag else "no"
