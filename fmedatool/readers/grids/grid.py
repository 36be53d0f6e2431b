"""One sheet of cells, whatever file it came from."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from operator import eq, ge, gt, le, lt, ne
from pathlib import PurePosixPath
from typing import Final

from fmedatool.model import limits
from fmedatool.model.problems import InputError
from fmedatool.model.source import ModelLine, Source

_LITERALS = re.compile(r'"[^"]*"|\\.|_.|\*.|\[[^\]]*\]')
_CONDITION = re.compile(r"\[(<=|>=|<>|[<>=]) ?(-?\d*\.?\d+(?:[eE][+-]?\d+)?)\]")
_DIGITS = re.compile(r"[0#?][0#?,]*(?:\.([0#?]*))?(e)?")
_HOLDS = {"<": lt, "<=": le, ">": gt, ">=": ge, "=": eq, "<>": ne}


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell that holds no usable value. It is a problem only if something needs it."""

    shown: str
    reason: str
    comes_from: frozenset[int] = frozenset()
    """The columns of its row whose error it only passes on."""

    @property
    def is_uncalculated(self) -> bool:
        return self.shown.startswith("=")


def error_value(shown: str) -> Unreadable:
    return Unreadable(shown, f"holds the Excel error {shown}. Repair its formula")


def uncalculated(formula: str) -> Unreadable:
    reason = (
        "is a formula with no stored value, and could not be computed. Open the workbook in Excel "
        "and save it again"
    )
    return Unreadable(f"={formula}", reason)


def password_protected(file: str) -> InputError:
    message = "the workbook is password-protected. Save a copy without the password."
    return InputError.at(Source(file), message)


RawValue = str | float | bool | Unreadable | None


@dataclass(frozen=True)
class Style:
    number_format: str = "General"
    struck: bool = False

    @cached_property
    def codes(self) -> str:
        """The format of positive numbers, without the text that it merely prints."""
        return self._sections[0][1]

    @cached_property
    def _sections(self) -> list[tuple[re.Match[str] | None, str]]:
        """Each with its condition, as in `[<0.001]0.00E+00;0.000`."""
        bare = _LITERALS.sub(
            lambda own: own[0] * bool(_CONDITION.match(own[0])), self.number_format
        )
        return [(_CONDITION.search(own), _LITERALS.sub("", own).lower()) for own in bare.split(";")]

    def _codes_for(self, value: float) -> str:
        for condition, codes in self._sections:
            if condition is None or _HOLDS[condition[1]](value, float(condition[2])):
                return codes
        return "general"

    @cached_property
    def is_percent(self) -> bool:
        is_conditional = self._sections[0][0] is not None
        return any("%" in codes for _, codes in self._sections[: 3 if is_conditional else 1])

    @cached_property
    def is_date(self) -> bool:
        return "general" not in self.codes and any(code in self.codes for code in "dmyhs")

    def rounding(self, value: float) -> float | None:
        """Half of the last digit that the format shows; None if it shows them all."""
        codes = self._codes_for(value)
        if "general" in codes or (digits := _DIGITS.search(codes)) is None:
            return None
        if self._sections[0][0] and not value and not digits[1]:
            return 0.0  # a section for zero alone says nothing of digits
        exponent = -len(digits[1] or "") - 2 * ("%" in codes)
        if digits[2]:
            if not value:
                return 0.0
            exponent += math.floor(math.log10(abs(value)))
        return 0.5 * 10.0**exponent


PLAIN = Style()


@dataclass(frozen=True, slots=True)
class Span:
    first_row: int
    first_column: int
    last_row: int
    last_column: int


@dataclass(slots=True)
class Formula:
    """A formula as written in one cell. Cells that were dragged from it share the object."""

    text: Final[str]
    row: Final[int]
    column: Final[int]
    spill: Final[Span | None] = None
    """The cells that an array formula fills. They share it too."""


@dataclass(slots=True)
class Grid:
    """Only rows that hold something are kept, in order. Rows count from 1, columns from 0."""

    file: str
    sheet: str | None = None
    rows: dict[int, list[RawValue]] = field(default_factory=dict)
    styles: dict[int, list[Style]] = field(default_factory=dict)
    formulas: dict[int, dict[int, Formula]] = field(default_factory=dict)
    padded: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column, texts with the spaces around them that `rows` leaves out."""
    merged: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden: bool = False
    separator: str | None = None
    """Set for CSV, where `lines` gives each row's first line in the file."""
    lines: dict[int, int] = field(default_factory=dict)
    blind_spots: str = ""
    """What its file format does not let us see."""
    is_made: bool = False
    """Whether it was made from a model, where `lines` gives the line behind each row."""
    _cell_count: int = 0

    def add_row(self, row: int, values: list[RawValue]) -> None:
        self._cell_count += len(values)
        if row > limits.ROWS or self._cell_count > limits.CELLS_PER_SHEET:
            raise InputError.at(
                self.source(row, 0),
                f"the sheet passes the limit of {limits.ROWS:,} rows or "
                f"{limits.CELLS_PER_SHEET:,} cells here. Split it, or clear stray cells far to "
                "the right.",
            )
        self.rows[row] = values

    def put(self, row: int, column: int, value: RawValue) -> None:
        """A row that was empty comes last, until the caller sorts them."""
        self.padded.pop((row, column), None)
        if isinstance(value, str):
            if value != value.strip():
                self.padded[row, column] = value
            value = value.strip() or None
        cells = self.rows.setdefault(row, [])
        cells += [None] * (column + 1 - len(cells))
        cells[column] = value
        while cells and cells[-1] is None:
            cells.pop()
        if not cells:
            del self.rows[row]

    @property
    def name(self) -> str:
        """The sheet's name; for a CSV file, the file's."""
        return PurePosixPath(self.file).stem if self.sheet is None else self.sheet

    def formula(self, row: int, column: int) -> Formula | None:
        formulas = self.formulas.get(row)
        return formulas.get(column) if formulas else None

    def value(self, row: int, column: int) -> RawValue:
        cells = self.rows.get(row, ())
        return cells[column] if column < len(cells) else None

    def size(self, row: int) -> int:
        """How many of its cells hold something."""
        cells = self.rows.get(row, ())
        return len(cells) - cells.count(None)

    def style(self, row: int, column: int) -> Style:
        styles = self.styles.get(row, ())
        return styles[column] if column < len(styles) else PLAIN

    def source(self, row: int | None = None, column: int | None = None) -> Source:
        if self.is_made:
            return ModelLine(self.file, None, row, column, self.lines.get(row or 0))
        return Source(self.file, self.sheet, row, column, self.lines.get(row or 0))
