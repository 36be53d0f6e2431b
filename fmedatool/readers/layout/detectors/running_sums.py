"""Rows that add up the figures above them, before anything is known of the columns."""

import math
from collections import defaultdict

from fmedatool.readers.grids.cell_text import number_in
from fmedatool.readers.grids.numbers import last_digit
from fmedatool.readers.layout.detectors.row_sums import has_many_digits
from fmedatool.readers.layout.table import Table

_MOST_ROWS = 3000


def summing_rows(table: Table) -> dict[int, set[int]]:
    """The columns in which each holds the sum since the last such row, or of all the others."""
    found: dict[int, set[int]] = {}
    section, whole = defaultdict[int, list[float]](list), defaultdict[int, list[float]](list)
    for row in table.rows if len(table.rows) <= _MOST_ROWS else ():
        cells = {c: number_in(v) for c, v in enumerate(table.grid.rows[row]) if v is not None}
        figures = {column: number for column, number in cells.items() if number}
        has_one_label = sum(number is None for number in cells.values()) <= 1
        sums = {
            column
            for column, number in (figures.items() if has_one_label else ())
            if _is_sum(number, section[column]) or _is_sum(number, whole[column])
        }
        if len(sums) > 1 or any(has_many_digits(figures[column]) for column in sums):
            found[row] = sums
            section.clear()
            continue
        for column, number in figures.items():
            section[column].append(number)
            whole[column].append(number)
    return found


def _is_sum(number: float, terms: list[float]) -> bool:
    if len(terms) < 2 or number <= terms[-1]:
        return False
    step = last_digit(f"{number:.10g}")[0] * (not number.is_integer())
    slack = min(0.51 * step * (1 + math.sqrt(len(terms))), 0.03 * number)
    return abs(sum(terms) - number) <= slack + 1e-9 * number
