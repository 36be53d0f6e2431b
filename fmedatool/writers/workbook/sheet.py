"""Writing cells. Rows go to disk as they are finished, so each sheet is written top down."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from fmedatool.model.problems import InputError
from fmedatool.model.results import UNDEFINED
from fmedatool.model.source import Source
from fmedatool.writers.clock import now
from fmedatool.writers.workbook.printing import SIDE_MARGIN, TOP_MARGIN
from fmedatool.writers.workbook.styles import BAR, Styles
from fmedatool.writers.workbook.text_size import clipped, height_of, text_width

LONGEST_TEXT = 32_767
_LONGEST_SHEET_NAME = 31
_LAST_ROW = 1_048_576
_A4 = 9
_DEEPEST_OUTLINE = 7
_TALLEST_ROW = 409
LINE_HEIGHT = 15
_ALLOWED = {
    "coverage": (1, "Type a share from 0% to 100%."),
    "hours": (10**15, "Type a time in hours that is not negative."),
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
            self.worksheet.write_string(*place, content[:LONGEST_TEXT], style)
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

    def put_across(
        self, row: int, columns: range, content: Content, style: str, lines: float = 1
    ) -> None:
        """Excel does not fit a row's height to merged cells, so the caller gives the lines."""
        if lines > 1:
            self.set_lines(row, lines + 2 / LINE_HEIGHT)
        if len(columns) > 1:
            look = self.book.styles.get(style)
            self.worksheet.merge_range(row - 1, columns[0], row - 1, columns[-1], "", look)
        self.put(row, columns[0], content, style)

    def set_lines(self, row: int, lines: float, depth: int = 0) -> None:
        """Rows of a greater `depth` fold away under the one above them."""
        height = min(_TALLEST_ROW, LINE_HEIGHT * lines)
        self.worksheet.set_row(row - 1, height, None, {"level": min(depth, _DEEPEST_OUTLINE)})

    def fit_height(self, row: int, cells: Iterable[tuple[Content, float]], depth: int = 0) -> None:
        """Make room for wrapped texts, each given with its width: not every viewer does."""
        lines = 1.0
        for content, width in cells:
            text = content.value if isinstance(content, tuple) else content
            if isinstance(text, str) and (text_width(text) > width or "\n" in text):
                lines = max(lines, height_of(text[:3000], width))
        if lines > 1 or depth:
            self.set_lines(row, lines, depth)

    def restrict(self, cells: str, style: str) -> None:
        """Have Excel refuse an impossible input, such as 99 typed for 99 %."""
        if style in _ALLOWED:
            most, message = _ALLOWED[style]
            rule = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": most}
            self.worksheet.data_validation(cells, rule | {"error_message": message})

    def offer(self, cells: str, choices: str | list[str]) -> None:
        """A drop-down list."""
        rule = {"validate": "list", "source": choices, "error_message": "Pick one from the list."}
        self.worksheet.data_validation(cells, rule)

    def draw_bars(self, cells: str) -> None:
        """Behind shares of a whole."""
        ends = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 1}
        self.worksheet.conditional_format(cells, {"type": "data_bar", "bar_color": BAR, **ends})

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
        worksheet.set_margins(SIDE_MARGIN, SIDE_MARGIN, TOP_MARGIN, TOP_MARGIN)
        title = re.sub(r"[\x00-\x1f]", " ", clipped(self.book.title, 50)).replace("&", "&&")
        worksheet.set_header(f"&L{title}&C{'&BDRAFT' if self.book.is_draft else ''}&R&A")
        worksheet.set_footer("&L&F&RPage &P of &N")


def yes_or_no(flag: bool) -> str:
    return "yes" if flag else "no"
