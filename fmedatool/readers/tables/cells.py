"""Typed cells. What cannot be read becomes a problem at its cell, and reading goes on."""

import re
from functools import cached_property

from fmedatool.model.modes import CellValue
from fmedatool.model.names import plain, tidy
from fmedatool.model.quantity import Quantity, shift_decimal
from fmedatool.readers.grids.grid import RawValue, Unreadable
from fmedatool.readers.numbers import decimal_mark_in, parse_number, reads_two_ways
from fmedatool.readers.tables.table import Table
from fmedatool.readers.tables.units import FIT_PER_UNIT, rate_unit_in

_NUMBER_AND_UNIT = re.compile(r"(.*\d) ?(fits?|(?:/|per ) ?[a-z]+| 1/h)", re.IGNORECASE)
_NUMERIC_MEANINGS = ("rate",)
_HIGHEST_FIT = 1e18


class Cells:
    def __init__(self, table: Table) -> None:
        self.table = table
        self._units: dict[str, str] = {}
        self._quantities: dict[tuple[int, str], Quantity | None] = {}

    def raw(self, row: int, meaning: str) -> RawValue:
        column = self.table.columns.get(meaning)
        return None if column is None else self.table.raw(row, column)

    def is_blank(self, row: int, meaning: str) -> bool:
        return self.table.is_nothing(self.raw(row, meaning))

    def text(self, row: int, meaning: str) -> str:
        value = self._readable(row, meaning)
        return "" if value is None else as_text(value)

    def rate(self, row: int, meaning: str) -> Quantity | None:
        """In FIT. A merged cell gives all its rows the same object."""
        if self.is_blank(row, meaning):
            return None
        key = (self.table.anchor(row, self.table.columns[meaning]), meaning)
        if key not in self._quantities:
            fit = self._fit(*key)
            self._quantities[key] = None if fit is None else Quantity(fit, self.table.source(*key))
        return self._quantities[key]

    def as_typed(self, row: int) -> tuple[CellValue, ...]:
        """The user's whole row, one value per column."""
        values = [self.table.raw(row, column) for column in self.table.labels]
        return tuple([v.shown if isinstance(v, Unreadable) else v for v in values])

    def refuse(self, row: int, meaning: str, expected: str) -> None:
        value = self.raw(row, meaning)
        shown = "blank" if value is None else f'"{as_text(value)}"'
        self.problem(row, meaning, f"is {shown}; expected {expected}")

    def problem(self, row: int, meaning: str, complaint: str) -> None:
        message = f"{_noun(meaning)} {complaint}."
        self.table.reading.problems.add(self.table.source(row, meaning), message)

    def _readable(self, row: int, meaning: str) -> CellValue:
        value = self.raw(row, meaning)
        if isinstance(value, Unreadable):
            self.problem(row, meaning, value.reason)
            return None
        return value

    def _fit(self, row: int, meaning: str) -> float | None:
        value, unit = self._readable(row, meaning), None
        if value is None:
            return None
        if isinstance(value, str) and (parts := _NUMBER_AND_UNIT.fullmatch(plain(value))):
            unit = rate_unit_in(parts[2])
            value = parts[1] if unit else value
        expected = "a number that is not negative, such as 2.5"
        number = self._number(row, meaning, value, expected)
        if number is None:
            return None
        unit = unit or self._column_unit(meaning)
        fit = shift_decimal(number, 9) if unit == "per hour" else number * FIT_PER_UNIT[unit]
        if not 0 <= fit <= _HIGHEST_FIT:
            self.refuse(row, meaning, expected)
            return None
        return fit

    def _number(self, row: int, meaning: str, value: CellValue, expected: str) -> float | None:
        if isinstance(value, float):
            if not self.table.style(row, self.table.columns[meaning]).is_date:
                return value
            self.problem(row, meaning, f"is a date, perhaps made by Excel; expected {expected}")
        elif not isinstance(value, str) or parse_number(value) is None:
            self.refuse(row, meaning, expected)
        elif not reads_two_ways(value):
            return parse_number(value)
        elif mark := self._decimal_mark or self._mark_by_default(value):
            return parse_number(value, mark)
        else:
            self.table.stop_to_ask(
                self.table.source(row, meaning),
                f'"{value}" may have a decimal mark or a thousands separator.',
                'decimal = ","',
                'decimal = "."',
            )
        return None

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the sheet's other numbers use; empty if they use both."""
        if self.table.own.decimal:
            return self.table.own.decimal
        marks = {
            decimal_mark_in(value.rstrip("% "))
            for meaning in _NUMERIC_MEANINGS
            for row in self.table.rows
            if isinstance(value := self.raw(row, meaning), str)
        } - {None}
        return marks.pop() if len(marks) == 1 else "" if marks else None

    def _mark_by_default(self, value: str) -> str | None:
        """With no evidence a point is a decimal point, unless semicolons hint at Europe."""
        no_evidence = self._decimal_mark is None and self.table.grid.separator != ";"
        return "." if no_evidence and "." in value else None

    def _column_unit(self, meaning: str) -> str:
        if meaning not in self._units:
            column = self.table.columns[meaning]
            unit = self.table.own.rate_unit or rate_unit_in(self.table.labels[column])
            self._units[meaning] = unit or "FIT"
            if unit is None:
                self._check_unstated_unit(meaning)
            elif unit != "FIT":
                self.table.remarks.append(f'"{self.table.labels[column]}" is read as {unit}')
        return self._units[meaning]

    def _check_unstated_unit(self, meaning: str) -> None:
        table = self.table
        values = [self.raw(row, meaning) for row in table.rows]
        numbers = [parse_number(v) if isinstance(v, str) else v for v in values]
        largest = max((n for n in numbers if isinstance(n, float)), default=0)
        label = table.labels[table.columns[meaning]]
        if 0 < largest < table.reading.settings.rules.thresholds["unstated_unit_doubt"]:
            table.stop_to_ask(
                table.grid.source(table.header.last_row, table.columns[meaning]),
                f'"{label}" names no unit, and its values are very small for FIT.',
                'rate_unit = "per hour"',
                'rate_unit = "FIT"',
            )
        table.remarks.append(f'"{label}" names no unit and is read as FIT')


def as_text(value: str | float | bool | Unreadable) -> str:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, Unreadable):
        return value.shown
    return str(value).upper() if isinstance(value, bool) else f"{value:.15g}"


def _noun(meaning: str) -> str:
    nouns = {"mode": "failure mode", "rate": "failure rate", "effect": "undesired event"}
    return nouns.get(meaning, meaning.replace("_", " "))
