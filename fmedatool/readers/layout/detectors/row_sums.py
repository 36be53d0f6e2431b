"""Whether a row's rate equals the sum of a run of rows just above or below it."""

import math
from bisect import bisect_left
from collections.abc import Collection, Mapping
from typing import NamedTuple

from fmedatool.readers.grids.cell_text import number_in
from fmedatool.readers.grids.numbers import last_digit
from fmedatool.readers.layout.table import Table

_ROWS_ADDED = 60
"""Beyond this many, only whole sections are tried."""
_DIGITS_BEYOND_CHANCE = 3


class RowSum(NamedTuple):
    rows: int
    is_below: bool
    is_section: bool
    """Whether the run reaches from one heading or total to the next, or over the whole table."""
    is_precise: bool


class RowSums:
    """A run starts and ends with a part. Rows are counted by their place among `modes`."""

    def __init__(
        self, table: Table, modes: list[int], breaks: Collection[int], columns: Mapping[str, int]
    ) -> None:
        self._rates = _rates(table, modes, columns)
        ordered = sorted(breaks)
        self._section = [bisect_left(ordered, row) for row in modes]
        self._part = [0] * len(modes)
        if "block" in columns:
            count, above = 0, None
            for index, value in enumerate(table.column(columns["block"], modes)):
                if value != above and not table.is_as_above(value):
                    count, above = count + 1, value
                self._part[index] = count
        self._has_parts = "block" in columns
        self._before = [0.0]
        for rate in self._rates:
            self._before.append(self._before[-1] + rate)
        self._last_out, self._taken = -1, list[float]()

    def take_out(self, index: int) -> None:
        """It is a total, and no part of later sums. Rows are taken out from the top down."""
        self._last_out = index
        self._taken.append(self._rates[index])

    def parts_with_several_modes(self) -> int:
        sizes: dict[int, int] = {}
        for part in self._part:
            sizes[part] = sizes.get(part, 0) + 1
        return sum(size > 1 for size in sizes.values())

    def at(self, index: int, fewest: int) -> RowSum | None:
        rate, count = self._rates[index], len(self._rates)
        if not rate:
            return None
        start = max(self._last_out + 1, bisect_left(self._section, self._section[index]))
        end = bisect_left(self._section, self._section[index] + 1)
        is_last = (
            index + 1 == end or self._part[index + 1] != self._part[index] or not self._has_parts
        )
        is_first = (
            index == start or self._part[index - 1] != self._part[index] or not self._has_parts
        )
        before = self._before
        # Each is a sum, its rows, whether they are below, and whether they are a section.
        runs = []
        if index + 1 == count:
            runs.append((before[index] - sum(self._taken), index - len(self._taken), False, True))
        runs += [(before[count] - before[1], count - 1, True, True)] * (index == 0)
        if is_last:
            runs.append((before[index] - before[start], index - start, False, True))
            for first in range(index - 1, max(start, index - _ROWS_ADDED), -1):
                if before[index] - before[first] > 1.01 * rate:
                    break
                if self._part[first] != self._part[first - 1]:
                    runs.append((before[index] - before[first], index - first, False, False))
        if is_first:
            runs.append((before[end] - before[index + 1], end - index - 1, True, index == start))
            for last in range(index + 2, min(end, index + _ROWS_ADDED)):
                if before[last] - before[index + 1] > 1.01 * rate:
                    break
                if self._part[last] != self._part[last - 1] or not self._has_parts:
                    runs.append((before[last] - before[index + 1], last - index - 1, True, False))
        for total, rows, is_below, is_section in runs:
            if rows >= fewest and math.isclose(total, rate, rel_tol=0.006):
                step, is_precise = last_digit(f"{rate:.10g}")[0], has_many_digits(rate)
                # Each row may be rounded too.
                slack = 0.51 * step * (1 + math.sqrt(rows - 1)) if is_precise else 0
                if abs(total - rate) <= slack + 1e-9 * rate:
                    is_rare = is_precise and rows > 2 and abs(total - rate) <= 0.51 * step
                    return RowSum(rows, is_below, is_section, is_rare)
        return None


def has_many_digits(number: float) -> bool:
    """So many that it is hardly a sum by chance."""
    return not number.is_integer() and last_digit(f"{number:.10g}")[1] >= _DIGITS_BEYOND_CHANCE


def _rates(table: Table, modes: list[int], columns: Mapping[str, int]) -> list[float]:
    def numbers(meaning: str) -> list[float | None]:
        if meaning not in columns:
            return [None] * len(modes)
        return [number_in(value) for value in table.column(columns[meaning], modes)]

    if "rate" in columns:
        own = numbers("rate")
        if None not in own or "block_rate" not in columns:
            return [rate or 0.0 for rate in own]
    rates, whole = [], 0.0
    shares = numbers("distribution")
    scale = 100 if max(filter(None, shares), default=0) > 1 else 1
    rows = zip(numbers("rate"), numbers("block_rate"), numbers("quantity"), shares, strict=True)
    for rate, part, count, share in rows:
        whole = whole if part is None else part * (1 if count is None else count)
        rates.append(whole * (1 if share is None else share / scale) if rate is None else rate)
    return rates
