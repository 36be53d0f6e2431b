"""Rates, shares and counts. Unit, scale and decimal mark are decided for a whole column."""

import re
from functools import cached_property

from fmedatool.model.modes import Stated
from fmedatool.model.names import plain
from fmedatool.model.quantity import Quantity, shift_decimal
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.grids.numbers import (
    decimal_mark_in,
    last_digit,
    parse_number,
    reads_two_ways,
)
from fmedatool.readers.grids.units import fit_per_unit, looks_like_a_unit
from fmedatool.readers.layout.table import Table

_NUMBER_AND_UNIT = re.compile(r"(.*\d) ?(fits?|(?:/|per ) ?[a-z]+| 1/h)", re.IGNORECASE)
# "high (0.99)", ">= 90 %"
_SHARE_IN_WORDS = re.compile(r"[^\W\d_][^\d()]*\(([^()]*)\)|(?:>=?|≥) ?(.*)")
_EXPECTED = {
    "rate": "a number that is not negative, such as 2.5",
    "result": "a number",
    "share": "a percentage such as 90%",
    "count": "a number that is not negative, such as 2",
}
_HIGHEST = {"rate": 1e18, "result": 1e18, "share": 1.0, "count": 1e15}


class RefusedError(Exception):
    """A cell is no fitting number. With neither text, the cause has been reported already."""

    def __init__(self, expected: str = "", complaint: str = "") -> None:
        self.expected = expected
        self.complaint = complaint


class NumberColumns:
    """The numeric columns of one table. Each cell is one input, however many analyses use it."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.rows = table.rows
        """The rows that tell a column's scale: all, until totals have been told from data."""
        self._columns: dict[tuple[int, str], NumberColumn] = {}

    def column(self, index: int, kind: str, meaning: str) -> "NumberColumn":
        if (index, kind) not in self._columns:
            self._columns[index, kind] = NumberColumn(self, index, kind, meaning)
        return self._columns[index, kind]

    def parse(self, text: str, row: int, column: int) -> float | None:
        if not reads_two_ways(text):
            return parse_number(text)
        # With no evidence a point is a decimal point, unless semicolons hint at Europe.
        no_evidence = self._decimal_mark is None and self.table.grid.separator != ";"
        if mark := self._decimal_mark or ("." if no_evidence and "." in text else None):
            return parse_number(text, mark)
        doubt = f'"{text}" may have a decimal mark or a thousands separator.'
        self.table.stop_to_ask(
            self.table.grid.source(row, column), doubt, 'decimal = ","', 'decimal = "."'
        )
        raise RefusedError

    def rate_factor(self) -> float | None:
        """The unit of the table's input rates, which results share unless they name their own."""
        return next((c.factor for (_, kind), c in self._columns.items() if kind == "rate"), None)

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the sheet's other numbers use; empty if they use both."""
        if self.table.own.decimal:
            return self.table.own.decimal
        textual = ("id", "block", "mode", "function", "effect", "label", "parent", "gate", "input")
        marks = {
            decimal_mark_in(value.rstrip("% \u00a0"))
            for column in self.table.header.columns
            if column.meaning and column.meaning not in textual
            for value in self.table.content(column.index)
            if isinstance(value, str)
        } - {None}
        return marks.pop() if len(marks) == 1 else "" if marks else None


class NumberColumn:
    def __init__(self, numbers: NumberColumns, index: int, kind: str, meaning: str) -> None:
        self._numbers = numbers
        self._table = numbers.table
        self._index = index
        self._kind = kind
        self._meaning = meaning
        self._label = self._table.labels[index]
        self._quantities: dict[int, Quantity] = {}
        self._texts: dict[str, tuple[float, float | None, str]] = {}

    def quantity(self, row: int) -> Quantity:
        row = self._table.anchor(row, self._index)
        if row not in self._quantities:
            number, factor, written = self._read(row)
            value = _scaled(number, factor)
            if value > _HIGHEST[self._kind] and self._kind != "share":
                raise RefusedError(
                    complaint=f"is above {_HIGHEST[self._kind]:g}, which is the limit"
                )
            if not 0 <= value <= _HIGHEST[self._kind]:
                raise RefusedError(_EXPECTED[self._kind])
            is_formula = self._table.grid.formula(row, self._index) is not None
            rounding = 0.0 if is_formula else self._typed_rounding(written) * factor
            source = self._table.grid.source(row, self._index)
            self._quantities[row] = Quantity(value, source, "", "", (), rounding)
        return self._quantities[row]

    def stated(self, row: int) -> Stated:
        grid = self._table.grid
        formula = grid.formula(row, self._index)
        if self._table.is_nothing(grid.value(row, self._index)):
            return Stated(0.0, 0.0, formula is not None)
        number, factor, written = self._read(row)
        rounding = (
            None
            if isinstance(grid.value(row, self._index), str)
            else grid.style(row, self._index).rounding(number)
        )
        if rounding is None:
            is_exact = formula is not None and "ROUND" not in formula.text.upper()
            rounding = 0.0 if is_exact else self._typed_rounding(written)
        return Stated(number * factor, rounding * factor, formula is not None)

    @cached_property
    def factor(self) -> float:
        """What a bare number of this column is multiplied by, to give FIT or a fraction."""
        if self._kind == "count":
            return 1.0
        return self._share_scale() if self._kind == "share" else self._rate_unit()

    def _read(self, row: int) -> tuple[float, float, str | float]:
        """A cell's number, its factor, and the number as written."""
        value = self._table.grid.value(row, self._index)
        if isinstance(value, float):
            style = self._table.grid.style(row, self._index)
            if style.is_date:
                complaint = f"is a date, perhaps made by Excel; expected {_EXPECTED[self._kind]}"
                raise RefusedError(complaint=complaint)
            return value, 1.0 if self._kind == "share" and style.is_percent else self.factor, value
        if not isinstance(value, str):
            raise RefusedError(_EXPECTED[self._kind])
        if value not in self._texts:
            digits, factor = self._split(value)
            number = self._numbers.parse(digits, row, self._index)
            if number is None:
                raise RefusedError(_EXPECTED[self._kind])
            self._texts[value] = number, factor, digits
        number, factor, digits = self._texts[value]
        return number, factor or self.factor, digits

    def _split(self, text: str) -> tuple[str, float | None]:
        """The digits of a cell, and the factor of any unit that it has of its own."""
        text = plain(text)
        if self._kind == "share":
            if words := _SHARE_IN_WORDS.fullmatch(text):
                text = (words[1] or words[2] or "").lstrip("≥>= ")
            return (text[:-1].strip(), 0.01) if text.endswith("%") else (text, None)
        parts = _NUMBER_AND_UNIT.fullmatch(text) if self._kind != "count" else None
        factor = fit_per_unit(parts[2]) if parts else None
        return (parts[1], factor) if parts and factor else (text, None)

    def _bare_numbers(self) -> dict[float, int]:
        """The numbers that have no unit or percent format of their own, each with a row."""
        grid, found = self._table.grid, {}
        for row in reversed(self._numbers.rows):
            value: RawValue = grid.value(row, self._index)
            if isinstance(value, str):
                digits, factor = self._split(value)
                value = None if factor else parse_number(digits)
            if isinstance(value, float) and not (
                grid.style(row, self._index).is_percent and grid.value(row, self._index) is value
            ):
                found[value] = row
        return found

    def _typed_rounding(self, written: str | float) -> float:
        """A typed 0 or 5 says little of its precision, so it gets that of the column's finest."""
        step, significant = last_digit(written if isinstance(written, str) else f"{written:.15g}")
        return (step if significant > 1 else min(step, self._finest_step)) / 2

    @cached_property
    def _finest_step(self) -> float:
        values = self._table.content(self._index)
        written = [
            v if isinstance(v, str) else f"{v:.15g}" for v in values if isinstance(v, str | float)
        ]
        return min((last_digit(text)[0] for text in written), default=1.0)

    def _share_scale(self) -> float:
        table = self._table
        if table.own.shares:
            return 0.01 if table.own.shares == "percent" else 1.0
        bare = {number: row for number, row in self._bare_numbers().items() if 0 < number <= 100}
        small = sorted(number for number in bare if number <= 1)
        if len(small) == len(bare):
            if small == [1] and "%" in self._label:
                self._doubt(bare[1], "1 is read as 100 %, though the header says %")
            elif small == [1] and any(str(v).endswith("%") for v in table.content(self._index)):
                self._doubt(
                    bare[1], "1 is read as 100 %, though others in this column have a % sign"
                )
            return 1.0
        table.remark(f'"{self._label}" is read as 0 to 100')
        if small and self._meaning == "dangerous_fraction":
            doubt = f'"{self._label}" has values both above and below 1.'
            table.stop_to_ask(
                table.header_source(self._index),
                doubt,
                'shares = "percent"',
                'shares = "fractions"',
            )
        elif small and self._meaning != "distribution":
            why = "as others in this column are above 1"
            self._doubt(bare[small[-1]], f"{small[-1]:g} is read as {small[-1]:g} %, {why}")
        return 0.01

    def _doubt(self, row: int, reading: str) -> None:
        self._table.reading.findings.add(
            "ambiguous-share",
            self._table.grid.source(row, self._index),
            f"The share {reading}. Write the column's shares with a % sign.",
            subject=self._label,
            facts=(reading,),
        )

    def _rate_unit(self) -> float:
        table = self._table
        bands = [band for c in table.header.columns if c.index == self._index for band in c.bands]
        own = fit_per_unit(table.own.rate_unit or "")
        stated = next(filter(None, map(fit_per_unit, [self._label, *bands])), None)
        if self._kind == "result":
            return stated or self._numbers.rate_factor() or own or 1.0
        factor = own or stated or self._unstated_unit()
        if factor != 1:
            table.remark(f'one unit of "{self._label}" is read as {factor:g} FIT')
        return factor

    def _unstated_unit(self) -> float:
        table = self._table
        titles = [text for _, _, text in table.preamble() if re.search("(?i)rate|taux|λ", text)]
        in_titles = set(map(fit_per_unit, titles)) - {None}
        largest = max(self._bare_numbers(), default=0)
        if looks_like_a_unit(self._label):
            doubt = "has a unit that is not known"
        elif len(in_titles) == 1:
            return in_titles.pop() or 1.0
        elif 0 < largest < table.reading.settings.rules.thresholds["unstated_unit_doubt"]:
            doubt = "names no unit, and its values are very small for FIT"
        else:
            table.remark(f'"{self._label}" names no unit and is read as FIT')
            return 1.0
        choices = ('rate_unit = "per hour"', 'rate_unit = "FIT"', 'rate_unit = "per million hours"')
        table.stop_to_ask(table.header_source(self._index), f'"{self._label}" {doubt}.', *choices)
        return 1.0


def _scaled(number: float, factor: float) -> float:
    places = {1e9: 9, 1e3: 3, 0.01: -2}.get(factor)
    return number * factor if places is None else shift_decimal(number, places)
