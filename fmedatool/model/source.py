"""Where a value came from."""

from dataclasses import dataclass
from functools import cache


@cache
def column_letters(column: int) -> str:
    """Name a zero-based column as Excel does: 0 is A, 26 is AA."""
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


@cache
def column_from_letters(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


@dataclass(frozen=True, slots=True)
class Source:
    """A file, narrowed to a sheet and cell or to a line. Rows count from 1, columns from 0."""

    file: str
    sheet: str | None = None
    row: int | None = None
    column: int | None = None
    line: int | None = None

    @property
    def cell(self) -> str | None:
        if self.row is None or self.column is None:
            return None
        return f"{column_letters(self.column)}{self.row}"

    def sort_key(self) -> tuple[str, str, int, int]:
        return self.file, self.sheet or "", self.row or self.line or 0, self.column or 0

    def __str__(self) -> str:
        place = self.file if self.sheet is None else f"{self.file} [{self.sheet}]"
        if cell := self.cell:
            return f"{place} {cell}"
        return place if self.line is None else f"{place} line {self.line}"


@dataclass(frozen=True, slots=True)
class ModelLine(Source):
    """A line of a model. Its row and column are in a table that was made from it, so not shown."""

    @property
    def cell(self) -> str | None:
        return None


class Located:
    """Whatever has a source, with that source's file, sheet and cell."""

    __slots__ = ()
    source: Source

    @property
    def file(self) -> str:
        return self.source.file

    @property
    def sheet(self) -> str | None:
        return self.source.sheet

    @property
    def cell(self) -> str | None:
        return self.source.cell
