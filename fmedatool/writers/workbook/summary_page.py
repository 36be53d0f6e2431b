"""The lines of one printed page of the Summary, gathered first to see whether they fit."""

from collections.abc import Sequence
from typing import NamedTuple

from fmedatool.writers.workbook.sheet import Content, Sheet
from fmedatool.writers.workbook.text_size import clipped, height_of

WIDTHS = (48, 13, 12, 14, 13, 13)
"""Any wider, and the print would fall under 7 points where the font is missing."""
WHOLE = range(len(WIDTHS))


class Cell(NamedTuple):
    content: Content
    style: str = ""
    columns: int = 1
    number_format: str | None = None


class Page:
    def __init__(self, top: int) -> None:
        self._top = top
        self._lines: list[tuple[float, Sequence[Cell]]] = []

    @property
    def next_row(self) -> int:
        return self._top + len(self._lines)

    @property
    def height(self) -> float:
        """In lines of text."""
        return sum(height for height, _ in self._lines)

    def add(self, *cells: Cell, height: float = 1) -> int:
        """Each cell follows the one before. Returns the row."""
        self._lines.append((height, cells))
        return self.next_row - 1

    def text(self, text: str, style: str = "", most_lines: int = 2) -> None:
        text = clipped(text, sum(WIDTHS), most_lines)
        self.add(Cell(text, f"text {style}", len(WIDTHS)), height=height_of(text, sum(WIDTHS)))

    def gap(self) -> None:
        self.add(height=0.5)

    def write(self, sheet: Sheet) -> None:
        for row, (height, cells) in enumerate(self._lines, start=self._top):
            sheet.set_lines(row, height + 0.02)  # a height of its own is one that Excel keeps
            column = 0
            for cell in cells:
                if cell.number_format:
                    look = sheet.book.styles.get(cell.style, cell.number_format)
                    sheet.write(row, column, cell.content, look)
                else:
                    columns = range(column, column + cell.columns)
                    sheet.put_across(row, columns, cell.content, cell.style)
                column += cell.columns
