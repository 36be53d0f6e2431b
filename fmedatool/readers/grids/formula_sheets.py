"""A workbook's grids with their formulas parsed, for the audit and the recalculation."""

import re
from collections.abc import Callable, Sequence
from dataclasses import astuple
from functools import cached_property

from fmedatool.model.cell_formulas import Area, Book, Cell, Shape
from fmedatool.model.source import column_from_letters, column_letters
from fmedatool.readers.grids.formula_syntax import TOKEN, Names, shape_of
from fmedatool.readers.grids.grid import Formula, Grid

_CORNER = re.compile(r"(\$?[A-Za-z]+)?(\$?\d+)?")
_PATTERNS_KEPT = 12
_LONGEST_SHOWN = 200


def book_of(file: str, grids: Sequence[Grid], names: Names) -> Book:
    return Book(file, {grid.name: _FormulaSheet(grid, names) for grid in grids})


class _FormulaSheet:
    def __init__(self, grid: Grid, names: Names) -> None:
        self._grid = grid
        self._names = names
        self.value = grid.value

    @cached_property
    def last_row(self) -> int:
        return max([*self._grid.rows, *self._grid.formulas], default=0)

    def exact_value(self, row: int, column: int) -> object:
        return self._grid.padded.get((row, column)) or self._grid.value(row, column)

    def formula_text(self, row: int, column: int) -> str:
        formula = self._grid.formula(row, column)
        if formula is None:
            return ""
        text = formula.text if formula.spill else _dragged(formula, column)(row)
        text = re.sub(r"_xl(?:fn|ws|pm)[.]", "", text)
        return f"={text[:_LONGEST_SHOWN]}{'…' * (len(text) > _LONGEST_SHOWN)}"

    @cached_property
    def shapes(self) -> dict[int, dict[int, Shape]]:
        """A formula is parsed only if it is not one from further up, dragged down."""
        found: dict[int, dict[int, Shape]] = {}
        recent: dict[int, list[tuple[Formula, Callable[[int], str], Shape]]] = {}
        known: dict[Shape, Shape] = {}
        for row, formulas in self._grid.formulas.items():
            for column, formula in formulas.items():
                patterns = recent.setdefault(column, [])
                is_own = formula.row == row and formula.column == column and not formula.spill
                for first, text_in, shape in patterns:
                    if first is formula or (is_own and text_in(row) == formula.text):
                        found[column][row] = shape
                        break
                else:
                    shape = self._parsed(formula, column)
                    shape = found.setdefault(column, {})[row] = known.setdefault(shape, shape)
                    text_in = (lambda _: "") if formula.spill else _dragged(formula, column)
                    patterns[:] = [(formula, text_in, shape), *patterns[:_PATTERNS_KEPT]]
        return found

    def _parsed(self, formula: Formula, column: int) -> Shape:
        sheet, span = self._grid.name, formula.spill
        spill = Area(sheet, *astuple(span)) if span else None
        written = Cell(sheet, formula.row, formula.column)
        return shape_of(formula.text, written, column, self._names, spill)


def _dragged(formula: Formula, column: int) -> Callable[[int], str]:
    """Its text in any row of a column."""
    distances: list[int] = []

    def corner(found: re.Match[str]) -> str:
        letters, digits = found[1] or "", found[2] or ""
        if letters.isalpha():
            moved = column_from_letters(letters) + column - formula.column
            letters = column_letters(max(0, moved))
        if digits.isdigit():
            distances.append(int(digits) - formula.row)
        return letters + ("%d" if digits.isdigit() else digits)

    def token(found: re.Match[str]) -> str:
        cells = found["cells"]
        return found[0][: -len(cells)] + _CORNER.sub(corner, cells) if cells else found[0]

    pattern = TOKEN.sub(token, formula.text[:10_000].replace("%", "%%"))
    if not any(distances):
        count = len(distances)
        return lambda row: pattern % ((row,) * count)
    return lambda row: pattern % tuple([row + distance for distance in distances])
