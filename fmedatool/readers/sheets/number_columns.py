"""Rates, shares and counts, in the unit, scale and decimal mark that the layout gives."""

from functools import cached_property

from fmedatool.model.modes import Stated
from fmedatool.model.quantity import Quantity, complement, shift_decimal
from fmedatool.readers.grids.cell_text import figure_in, word_in
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.grids.numbers import last_digit, parse_number, reads_two_ways
from fmedatool.readers.layout.layout import Layout
from fmedatool.readers.layout.meanings import RATES
from fmedatool.readers.layout.table import Table

_EXPECTED = {
    "rate": "a number that is not negative, such as 2.5",
    "result": "a number",
    "share": "a percentage such as 90%",
    "count": "a number that is not negative, such as 2",
}
_HIGHEST = {"rate": 1e18, "result": 1e18, "share": 1.0, "count": 1e15}
_COARSE = 0.05
"""A figure with two decimals shows how it was rounded, even if it is 0.03."""
_LEVELS = {"coverage_low": 0.6, "coverage_medium": 0.9, "coverage_high": 0.99}


class RefusedError(Exception):
    """A cell is no fitting number."""

    def __init__(self, expected: str = "", complaint: str = "") -> None:
        self.expected = expected
        self.complaint = complaint


class NumberColumns:
    """The numeric columns of one table. Each cell is one input, however many analyses use it."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self._table = table
        self._layout = layout
        self._columns: dict[tuple[int, str], NumberColumn] = {}

    def column(self, index: int, kind: str) -> "NumberColumn":
        if (known := self._columns.get((index, kind))) is None:
            known = self._columns[index, kind] = NumberColumn(
                self._table, self._layout, index, kind
            )
        return known


class NumberColumn:
    def __init__(self, table: Table, layout: Layout, index: int, kind: str) -> None:
        self._table = table
        self._index = index
        self._kind = kind
        self._highest = _HIGHEST[kind]
        self._factor = 1.0 if kind == "count" else layout.factors.get(index, 1.0)
        rates = {
            layout.factors.get(c) for v in layout.views for m in RATES for c in v.ranked.get(m, ())
        }
        is_like_the_rates = kind == "rate" or (kind == "result" and self._factor in rates)
        self._row_units = layout.row_units if is_like_the_rates else {}
        self._counts = layout.row_counts if kind in ("rate", "result") else {}
        self._is_inverted = index in layout.inverted
        self._decimal_mark = layout.decimal_mark or "."
        words = table.reading.settings.rules.words
        levels = _LEVELS if index in layout.level_columns else {}
        self._levels = {word: share for key, share in levels.items() for word in words[key]}
        self._quantities: dict[int, Quantity] = {}
        self._texts: dict[str, tuple[float, float | None, str]] = {}
        self._roundings: dict[str | float, float] = {}

    def quantity(self, row: int, value: RawValue) -> Quantity:
        """`value` is what the cell holds."""
        grid, index = self._table.grid, self._index
        row = self._table.anchor(row, index)
        if (known := self._quantities.get(row)) is not None:
            return known
        number, factor, written = self._read(row, value)
        factor *= self._counts.get(row, 1)
        number = number if factor == 1 else _scaled(number, factor)
        if not 0 <= number <= self._highest:
            if number > 0 and self._kind != "share":
                raise RefusedError(complaint=f"is above {self._highest:g}, which is the limit")
            raise RefusedError(_EXPECTED[self._kind])
        rounding = 0.0 if grid.formula(row, index) else self._typed_rounding(written) * factor
        known = Quantity(number, grid.source(row, index), "", "", (), rounding)
        known = complement(known) if self._is_inverted else known
        self._quantities[row] = known
        return known

    def stated(self, row: int) -> Stated:
        grid = self._table.grid
        formula, value = grid.formula(row, self._index), grid.value(row, self._index)
        if not isinstance(value, float) and self._table.is_nothing(value):
            return Stated(0.0, 0.0, formula is not None)
        number, factor, written = self._read(row, value)
        factor *= self._counts.get(row, 1)
        rounding = None if isinstance(value, str) else grid.style(row, self._index).rounding(number)
        if rounding is None:
            is_exact = formula is not None and "ROUND" not in formula.text.upper()
            rounding = 0.0 if is_exact else self._typed_rounding(written)
        return Stated(number * factor, rounding * factor, formula is not None)

    def _read(self, row: int, value: RawValue) -> tuple[float, float, str | float]:
        """A cell's number, its factor, and the number as written."""
        if isinstance(value, float):
            style = self._table.grid.style(row, self._index)
            if style.is_date:
                complaint = f"is a date, perhaps made by Excel; expected {_EXPECTED[self._kind]}"
                raise RefusedError(complaint=complaint)
            is_fraction = self._kind == "share" and style.is_percent
            return value, 1.0 if is_fraction else self._row_units.get(row, self._factor), value
        if not isinstance(value, str):
            raise RefusedError(_EXPECTED[self._kind])
        if value not in self._texts:
            self._texts[value] = self._read_text(value)
        number, factor, digits = self._texts[value]
        return number, factor or self._row_units.get(row, self._factor), digits

    def _read_text(self, text: str) -> tuple[float, float | None, str]:
        """With the factor of any unit that the cell has of its own."""
        figure = figure_in(text)
        if figure is None and (level := self._levels.get(word_in(text))):
            return level, 1.0, str(level)
        is_share, is_rate = self._kind == "share", self._kind in ("rate", "result")
        if (
            figure is None
            or (figure.is_percent and not is_share)
            or (figure.fit_per_unit and not is_rate)
        ):
            raise RefusedError(_EXPECTED[self._kind])
        number = parse_number(
            figure.digits, self._decimal_mark if reads_two_ways(figure.digits) else None
        )
        if number is None or (not is_share and not text.lstrip("≥>=~≈ +-.,")[:1].isdigit()):
            raise RefusedError(_EXPECTED[self._kind])
        return (
            number,
            0.01 if figure.is_percent else figure.fit_per_unit,
            figure.digits,
        )

    def _typed_rounding(self, written: str | float) -> float:
        """A typed 0 or 5 says little of its precision, so it gets that of the column's finest."""
        if written not in self._roundings:
            step, digits = last_digit(written if isinstance(written, str) else f"{written:.15g}")
            self._roundings[written] = (
                step if digits > 1 or step < _COARSE else min(step, self._finest_step)
            ) / 2
        return self._roundings[written]

    @cached_property
    def _finest_step(self) -> float:
        values = self._table.content(self._index)
        written = [f"{value:.15g}" for value in values if isinstance(value, float)]
        written += [own.digits for v in values if isinstance(v, str) and (own := figure_in(v))]
        return min((last_digit(text)[0] for text in written), default=1.0)


def _scaled(number: float, factor: float) -> float:
    places = {1e9: 9, 1e3: 3, 0.01: -2}.get(factor)
    return number * factor if places is None else shift_decimal(number, places)
