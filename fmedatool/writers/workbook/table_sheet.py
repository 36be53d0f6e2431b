"""A sheet that is one table."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from fmedatool.model.source import column_letters
from fmedatool.writers.workbook.printing import fit_to_paper
from fmedatool.writers.workbook.sheet import Content, Live, Sheet, Typed
from fmedatool.writers.workbook.text_size import lines_needed

_WIDEST_TEXT = 170
_LARGE = 10_000
"""In FIT. With three decimals it would not fit its column."""


@dataclass(frozen=True, slots=True)
class Column:
    key: str
    header: str
    width: float
    style: str = "text"
    number_format: str | None = None
    is_hidden: bool = False


class TableSheet:
    """Its header is frozen, and repeats on every printed page.

    The `naming` columns say what a row is, and stay in sight. An `intro` goes above the header.
    """

    def __init__(
        self, sheet: Sheet, columns: Sequence[Column], *, naming: range = range(0), intro: str = ""
    ) -> None:
        self.sheet = sheet
        self.columns = columns
        self.letter = {column.key: column_letters(i) for i, column in enumerate(columns)}
        self._looks: dict[str, list[tuple[Any, Any]]] = {}
        self._typed: set[str] = set()
        self._position = {column.key: index for index, column in enumerate(columns)}
        self._wrapped = [(c.key, c.width) for c in columns if c.style == "text"]
        worksheet = sheet.worksheet
        for index, column in enumerate(columns):
            worksheet.set_column(index, index, column.width, None, {"hidden": column.is_hidden})
        fit_to_paper(worksheet, [own.width for own in columns if not own.is_hidden], naming)
        self.next_row = 1
        if intro:
            self.remark(intro, "text notice")
        header = self.next_row
        self.first_row = self.next_row = header + 1
        lines = max(lines_needed(column.header, column.width) for column in columns)
        sheet.set_lines(header, min(lines, 12) + 0.8)  # and room for the filter buttons
        for index, column in enumerate(columns):
            sheet.put(header, index, column.header, "header")
        worksheet.freeze_panes(header, 0 if intro or naming.start else naming.stop)
        worksheet.repeat_rows(header - 1)
        worksheet.hide_gridlines(0)

    def add(self, cells: dict[str, Content], style: str = "", depth: int = 0) -> int:
        """Write the next row, and return its number. A styled row is filled from end to end."""
        row, looks = self.next_row, self._looks_for(style)
        for key, content in (dict.fromkeys(self._position) | cells if style else cells).items():
            if style or (content is not None and content != ""):
                index = self._position[key]
                is_typed = type(content) is Typed
                if is_typed:
                    self._typed.add(key)
                look = looks[index][is_typed]
                value = content.value if isinstance(content, (Live, Typed)) else content
                if type(value) is float and value >= _LARGE and self.columns[index].style == "fit":
                    look = self.sheet.book.styles.get(f"large-fit {style} {'input' * is_typed}")
                self.sheet.write(row, index, content, look)
        self.sheet.fit_height(row, [(cells.get(key), width) for key, width in self._wrapped], depth)
        self.next_row += 1
        return row

    def address(self, key: str, row: int) -> str:
        return f"{self.sheet.prefix}{self.letter[key]}{row}"

    def span(self, key: str, first: int, last: int) -> str:
        return f"{self.letter[key]}{first}:{self.letter[key]}{max(first, last)}"

    def end_table(self) -> int:
        """Set the filter, leave a row free to keep totals out of it, and return the last row."""
        last = max(self.first_row, self.next_row - 1)
        self.sheet.worksheet.autofilter(self.first_row - 2, 0, last - 1, len(self.columns) - 1)
        for column in self.columns:
            if column.key in self._typed:
                self.sheet.restrict(self.span(column.key, self.first_row, last), column.style)
        self.next_row = last + 2
        return last

    def remark(self, text: str, style: str = "text muted") -> None:
        widths = accumulate(own.width for own in self.columns if not own.is_hidden)
        fitting = [width for width in widths if width <= _WIDEST_TEXT]
        lines = lines_needed(text, fitting[-1])
        self.sheet.put_across(self.next_row, range(len(fitting)), text, style, lines)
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
