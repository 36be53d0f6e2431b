"""Follow a table downward: which block and part each row belongs to, and so its rate."""

import re
from collections.abc import Sequence

from fmedatool.model.designators import designators_in
from fmedatool.model.modes import Part
from fmedatool.model.names import fold
from fmedatool.model.quantity import ONE, Quantity, product
from fmedatool.readers.grids.cell_text import as_text
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.layout.detectors.multipliers import DESIGNATORS
from fmedatool.readers.layout.layout import View
from fmedatool.readers.layout.policy.multipliers import QUANTITY_MISMATCH
from fmedatool.readers.sheets.cells import Cells

_WHOLE = 0.98
_RANGE = re.compile(r"([A-Za-z]{1,3})\d+ ?(?:-|–|\.\.\.?) ?\1\d+")


class PartTracker:
    """A blank block, function or component rate means "as above"."""

    def __init__(self, cells: Cells, view: View, unit: str, rows: Sequence[int]) -> None:
        self._cells = cells
        self._table = cells.table
        self._carries = not cells.table.is_generated
        blocks = view.ranked.get("block", ())
        self._function = view.ranked.get("function", ())
        self._block_column = blocks[0] if blocks else None
        self._outer = sorted(blocks[1:])
        kinds = {column.index for column in self._table.header.columns if "type" in column.concepts}
        self._levels = self._coarsest_first([c for c in self._outer if c not in kinds], rows)
        self._above = dict.fromkeys([*blocks, *self._function], "")
        self._factors = [cells.beside("factor", column) for column in view.ranked.get("factor", ())]
        self._unit = unit
        self._distributed = 0.0
        self._given: Quantity | None = None
        self._multipliers: list[Quantity | None] = []
        # A table under a heading of its own, with no block column, is about one component.
        self.block = self._table.name if self._table.number and not blocks else ""
        self.owner = self.context = unit
        self.path = tuple(filter(None, (unit, self.block)))
        self.is_new_block = True
        self.part: Part | None = None

    def advance(self, row: int) -> None:
        values = [self._table.raw(row, column) for column in self._above]
        is_whole = self._distributed >= _WHOLE or "distribution" not in self._cells.columns
        if self._carries and values.count(None) == len(values):
            self.is_new_block, is_same_outer = (
                is_whole and self._block_column is None,
                bool(self._outer),
            )
        else:
            before, outer = self.block, [self._above[column] for column in self._outer]
            self._take_names(row, values)
            same = [self._above[c] == was for c, was in zip(self._outer, outer, strict=True)]
            is_renamed = self.block != before and fold(self.block) != fold(before)
            self.is_new_block = is_renamed or (
                is_whole and not (all(same) and self._block_column is not None)
            )
            is_same_outer = any(same)
        if "block_rate" in self._cells.columns:
            self._advance_part(row, is_same_outer)

    def _coarsest_first(self, others: list[int], rows: Sequence[int]) -> list[int]:
        """The block comes last, unless a column to its right has as many different names."""
        block = self._block_column
        if block is None:
            return []

        def names(column: int) -> int:
            return len(set(self._table.column(column, rows)) - {None})

        finer = [column for column in others if column > block and names(column) >= names(block)]
        return [*(column for column in others if column not in finer), block, *finer]

    def _take_names(self, row: int, values: list[RawValue]) -> None:
        before = self.block
        for (column, above), value in zip(self._above.items(), values, strict=True):
            text = "" if value is None else as_text(value)
            if self._carries and self._table.is_as_above(value):
                is_ended = column in self._function and self.block != before
                text = "" if is_ended else above
            self._above[column] = text = "" if self._table.is_nothing(text) else text
            if column == self._block_column:
                self._cells.text(row, "block")  # reports an unreadable cell
                self.block = text
        others = [text for c, text in self._above.items() if c != self._block_column]
        self.owner = " / ".join(filter(None, [self._unit, *(self._above[c] for c in self._outer)]))
        # Our own workbook has all the coarser blocks in one column.
        names = [self._unit, *(self._above[column] for column in self._levels)]
        names = names if self._carries else [*self.owner.split(" / "), self.block]
        self.path = tuple(filter(None, names if self._levels else [self._unit, self.block]))
        self.context = " / ".join([self._unit, *others] if self._unit else others)

    def own_rate(self, row: int, given: Quantity | None) -> Quantity | None:
        """With no component's rate for them, a quantity and factors multiply the mode's."""
        cells = self._cells
        if (
            given is None
            or "block_rate" in cells.columns
            or not (self._factors or "quantity" in cells.columns)
        ):
            return given
        own = [cells.count(row, "quantity"), *(each.count(row, "factor") for each in self._factors)]
        above = (
            [None] * len(own) if self.is_new_block or not self._multipliers else self._multipliers
        )
        self._multipliers = [new or old for new, old in zip(own, above, strict=True)]
        return product(given, *filter(None, self._multipliers))

    def shared_rate(self, distribution: Quantity | None) -> Quantity | None:
        if self.is_new_block and "block_rate" not in self._cells.columns:
            self._distributed = 0.0
        self._distributed += distribution.value if distribution else 0.0
        if self.part is None or distribution is None:
            return None
        return product(self.part.rate, self.part.quantity or ONE, distribution)

    def _advance_part(self, row: int, is_same_outer: bool) -> None:
        cells, part = self._cells, self.part
        value = cells.raw(row, "block_rate")
        is_ditto = value is not None and self._table.is_as_above(value)
        rate = None if is_ditto else cells.rate(row, "block_rate")
        if rate is None:
            goes_on = (
                not self.is_new_block
                or self._block_column is None
                or (is_same_outer and self._distributed < _WHOLE)
            )
            self.part = part if is_ditto or (goes_on and self._carries) else None
            return
        quantity = cells.count(row, "quantity")
        is_merged, self._given = rate is self._given, rate
        if self._factors:
            own = [each.count(row, "factor") for each in self._factors]
            is_carried = part is not None and not self.is_new_block and not any(own)
            self._multipliers = self._multipliers if is_carried else own
            rate = product(rate, *filter(None, self._multipliers))
        if part is not None and (is_merged or not self.is_new_block):
            quantity = quantity or part.quantity
            if (rate.value, (quantity or ONE).value) == (
                part.rate.value,
                (part.quantity or ONE).value,
            ):
                return
        self.part, self._distributed = Part(rate, quantity), 0.0
        self._check_quantity(row, quantity)

    def _check_quantity(self, row: int, quantity: Quantity | None) -> None:
        is_range = _RANGE.fullmatch(self.block) and "quantity" in self._cells.columns
        if not (is_range or DESIGNATORS.fullmatch(self.block)):
            return
        listed = len(designators_in(self.block) if is_range else re.findall(r"\d+", self.block))
        if "quantity" not in self._cells.columns:
            self._table.remark(
                "where a cell lists several parts, their rate is taken as that of all together"
            )
        elif (quantity or ONE).value != listed:
            self._table.reading.findings.add(
                QUANTITY_MISMATCH,
                self._cells.source(row, "quantity"),
                f'"{self.block}" lists {listed} parts, but the quantity is '
                f"{(quantity or ONE).value:g}, "
                "which is what counts. Correct one of the two.",
                subject=self.block,
                facts=((quantity or ONE).value,),
            )
