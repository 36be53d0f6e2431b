"""The usual formula of a column, and the rows that have another."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass

from fmedatool.checks.audit.chain import Region
from fmedatool.model.cell_formulas import Book, Cell, Reference, Shape
from fmedatool.spreadsheet.equivalence import Equivalence

_USUAL_SHARE = 0.6
_CLEAR_SHARE = 0.8
_SPELLINGS_COMPARED = 30
_LONGEST_CARRY = 200
_AS_WRITTEN, _CARRIED = 0, -1


@dataclass(frozen=True, slots=True)
class Habit:
    usual: Shape
    rows: list[int]
    """Those that follow it, however they spell it. The first spells it as most do."""
    others: Mapping[Shape, list[int]]
    carried: frozenset[int] = frozenset()
    """The columns that its rows take from the first row of their part."""

    @property
    def is_clear(self) -> bool:
        return len(self.rows) >= _USUAL_SHARE * (
            len(self.rows) + sum(map(len, self.others.values()))
        )


def habit_of(book: Book, region: Region, column: int, shapes: Mapping[int, Shape]) -> Habit:
    """Not every column is dragged down: a script writes no "$", and modes point at their part."""
    best, carried = _grouped(shapes), frozenset[int]()
    for is_fixed, is_carried in ((False, True), (True, False), (True, True)):
        if len(best) > 1:
            reader = _Convention(book, region, is_fixed=is_fixed, is_carried=is_carried)
            groups = _grouped({row: reader.meant(shape, row) for row, shape in shapes.items()})
            # One "$" that is missing among many is a slip, and no convention.
            most, so_far = (max(map(len, own.values())) for own in (groups, best))
            if so_far < most and so_far < _CLEAR_SHARE * len(shapes):
                best, carried = groups, frozenset(reader.carried)
    ranked = sorted(best, key=lambda shape: -len(best[shape]))
    equivalence = Equivalence(book, region.sheet, region.rows)
    usual, rows, others = ranked[0], list(best[ranked[0]]), {}
    for place, shape in enumerate(ranked[1:]):
        cell = Cell(region.sheet, best[shape][0], column)
        if (
            place < _SPELLINGS_COMPARED
            and not is_loose(shape, usual, cell)
            and equivalence.holds(usual, shape, cell)
        ):
            rows += best[shape]
        else:
            others[shape] = best[shape]
    return Habit(usual, rows, others, carried)


def is_loose(shape: Shape, usual: Shape, cell: Cell) -> bool:
    """Whether it leaves out a "$" that the usual formula has."""
    anchored = {own.area(cell.row) for own in usual.references if own.is_anchored}
    return any(not own.is_anchored and own.area(cell.row) in anchored for own in shape.references)


def _grouped(shapes: Mapping[int, Shape]) -> dict[Shape, list[int]]:
    groups: dict[Shape, list[int]] = {}
    for row, shape in shapes.items():
        groups.setdefault(shape, []).append(row)
    return groups


class _Convention:
    def __init__(self, book: Book, region: Region, *, is_fixed: bool, is_carried: bool) -> None:
        self._sheet = book.sheets[region.sheet]
        self._region = region
        self._is_fixed = is_fixed
        self._is_carried = is_carried
        self.carried: set[int] = set()
        self._known: dict[tuple[object, ...], Shape] = {}

    def meant(self, shape: Shape, row: int) -> Shape:
        key = (id(shape), *[self._way(own, row) for own in shape.references])
        known = self._known.get(key)
        if known is None:
            known = self._known[key] = shape.with_references(lambda own: self._meant(own, row))
        return known

    def _meant(self, own: Reference, row: int) -> Reference:
        way = self._way(own, row)
        if way == _CARRIED:
            self.carried.add(own.left)
            return Reference(own.sheet, 0, own.left, 0, own.right, False, False)
        return own if way == _AS_WRITTEN else own.anchored(row)

    def _way(self, own: Reference, row: int) -> int:
        """`_AS_WRITTEN`, `_CARRIED`, or the row from which it points at fixed cells."""
        region = self._region
        if own.is_own_row and own.sheet == region.sheet:
            return _AS_WRITTEN
        target = own.top if own.is_top_anchored else row + own.top
        is_inside = own.sheet == region.sheet and own.is_one_row and target <= region.rows[-1]
        if is_inside and target >= region.rows[0] - 1:
            if self._is_carried and self._stands_for(target, row, own.left):
                return _CARRIED
            if target >= region.rows[0]:
                return _AS_WRITTEN
        return row if self._is_fixed and not own.is_anchored else _AS_WRITTEN

    def _stands_for(self, target: int, row: int, column: int) -> bool:
        """Whether it is the nearest value above, or in the first row of the same part."""
        value, modes, rows = self._sheet.value, self._region.modes, self._region.rows
        if not 0 <= row - target <= _LONGEST_CARRY or value(target, column) is None:
            return False
        if target in modes and row in modes and modes[target][0].block != modes[row][0].block:
            return False
        if all(value(between, column) is None for between in range(target + 1, row + 1)):
            return True
        above = bisect_left(rows, target) - 1
        is_first = above < 0 or not modes or modes[rows[above]][0].block != modes[row][0].block
        return target in modes and is_first
