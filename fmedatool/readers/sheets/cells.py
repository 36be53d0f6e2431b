"""Typed cells, by meaning.

What cannot be read becomes a problem at its cell, and reading goes on.
"""

from collections.abc import Mapping

from fmedatool.model.modes import CellValue, Stated
from fmedatool.model.names import fold, tidy
from fmedatool.model.quantity import Quantity
from fmedatool.model.source import Source
from fmedatool.readers.grids.grid import RawValue, Unreadable
from fmedatool.readers.layout.table import Table
from fmedatool.readers.sheets.number_columns import NumberColumn, NumberColumns, RefusedError

_NOUNS = {
    "mode": "failure mode",
    "rate": "failure rate",
    "block_rate": "failure rate",
    "effect": "undesired event",
    "block": "component",
    "causes": "the cause",
    "vote": "m of n",
    "shared": "the shared mechanism",
    **{short: short.upper() for short in ("s", "e", "c", "asil", "dal", "mttf", "mttr")},
    **{end: f'"{end.title()}"' for end in ("from", "to")},
    "violates": "the violation flag",
    "multi_point": "the multi-point flag",
    "related": "the safety-related flag",
}


class Cells:
    def __init__(self, table: Table, columns: Mapping[str, int], numbers: NumberColumns) -> None:
        self.table = table
        self.columns = columns
        self._numbers = numbers
        self._flags: dict[str, dict[RawValue, bool | None]] = {}
        for meaning, index in columns.items():
            table.read_as.setdefault(index, meaning)

    def source(self, row: int, meaning: str) -> Source:
        column = self.columns[meaning]
        return self.table.grid.source(self.table.anchor(row, column), column)

    def raw(self, row: int, meaning: str) -> RawValue:
        column = self.columns.get(meaning)
        return None if column is None else self.table.raw(row, column)

    def is_blank(self, row: int, meaning: str) -> bool:
        return self.table.is_nothing(self.raw(row, meaning))

    def text(self, row: int, meaning: str) -> str:
        value = self._readable(row, meaning)
        return "" if value is None else as_text(value)

    def name(self, row: int, meaning: str) -> str:
        """Text, where "-" and "none" are blank too."""
        return "" if self.is_blank(row, meaning) else self.text(row, meaning)

    def rate(self, row: int, meaning: str) -> Quantity | None:
        """In FIT."""
        return self._quantity(row, meaning, "rate")

    def share(self, row: int, meaning: str) -> Quantity | None:
        return self._quantity(row, meaning, "share")

    def count(self, row: int, meaning: str) -> Quantity | None:
        return self._quantity(row, meaning, "count")

    def flag(self, row: int, meaning: str) -> bool | None:
        """None for a blank, or a cell that says "nothing"."""
        value = self._readable(row, meaning)
        if value is None:
            return None
        if meaning not in self._flags:
            self._flags[meaning] = read_flags(self.table, self.columns[meaning])
        flag = self._flags[meaning].get(value)
        if flag is None and not self.table.is_nothing(value):
            self.refuse(row, meaning, "yes or no")
        return flag

    def result(self, row: int, meaning: str) -> Stated:
        """A rate that the sheet computes. Raises `RefusedError` if it is no number."""
        return self.number_column(meaning, "result").stated(row)

    def number_column(self, meaning: str, kind: str) -> NumberColumn:
        return self._numbers.column(self.columns[meaning], kind, meaning)

    def as_typed(self, row: int) -> tuple[CellValue, ...]:
        """The user's whole row, one value per column."""
        values = [self.table.raw(row, column) for column in self.table.labels]
        return tuple([v.shown if isinstance(v, Unreadable) else v for v in values])

    def refuse(self, row: int, meaning: str, expected: str) -> None:
        value = self.raw(row, meaning)
        shown = "blank" if value is None else f'"{as_text(value)}"'
        self.problem(row, meaning, f"is {shown}; expected {expected}")

    def problem(self, row: int, meaning: str, complaint: str) -> None:
        noun = _NOUNS.get(meaning, meaning.replace("_", " "))
        self.table.reading.problems.add(self.source(row, meaning), f"{noun} {complaint}.")

    def _readable(self, row: int, meaning: str) -> CellValue:
        value = self.raw(row, meaning)
        if isinstance(value, Unreadable):
            self.problem(row, meaning, value.reason)
            return None
        return value

    def _quantity(self, row: int, meaning: str, kind: str) -> Quantity | None:
        if self.table.is_nothing(self._readable(row, meaning)):
            return None
        try:
            return self.number_column(meaning, kind).quantity(row)
        except RefusedError as refusal:
            if refusal.expected:
                self.refuse(row, meaning, refusal.expected)
            elif refusal.complaint:
                self.problem(row, meaning, refusal.complaint)
            return None


def read_flags(table: Table, column: int) -> dict[RawValue, bool | None]:
    """What each value of a column means as a flag; None where it is none."""
    words = table.reading.settings.rules.words
    texts = {value: fold(as_text(value)) for value in table.content(column) if value is not None}
    # Beside X, an O is a no. Beside N alone, it is the French "oui".
    is_french = {"o", "n"} == set(texts.values())
    if is_french:
        table.remark(f'O in "{table.labels[column]}" is read as "oui"')
    return {
        value: True
        if text in words["yes"] or (is_french and text == "o")
        else False
        if text in words["no"]
        else None
        for value, text in texts.items()
    }


def holds_flags(table: Table, column: int) -> bool:
    flags = list(read_flags(table, column).values())
    return 2 * flags.count(None) <= len(flags)


def as_text(value: str | float | bool | Unreadable) -> str:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, Unreadable):
        return value.shown
    return str(value).upper() if isinstance(value, bool) else f"{value:.15g}"
