"""Follow a table downward: which block and part each row belongs to, and so its rate."""

import re

from fmedatool.model.modes import Part
from fmedatool.model.names import fold
from fmedatool.model.quantity import ONE, Quantity, product
from fmedatool.readers.sheets.cells import Cells, as_text

_DESIGNATORS = re.compile(r"[A-Za-z]{1,3}\d+(?: ?[,;/ ] ?[A-Za-z]{1,3}\d+)+")
_WHOLE = 0.98


class PartTracker:
    """A blank block, function or component rate means "as above"."""

    def __init__(self, cells: Cells, block_columns: list[int], *, carries: bool) -> None:
        self._cells = cells
        self._table = cells.table
        self._carries = carries
        self._as_above = frozenset(self._table.reading.settings.rules.words["as_above"])
        function = [cells.columns["function"]] if "function" in cells.columns else []
        self._block_column = block_columns[0] if block_columns else None
        self._above = dict.fromkeys([*block_columns, *function], "")
        self._function = function
        self._distributed = 0.0
        self.block = ""
        self.is_new_block = True
        self.part: Part | None = None
        for index in block_columns[1:]:
            self._table.read_as.setdefault(index, "outer block")

    @property
    def context(self) -> str:
        return " / ".join([text for c, text in self._above.items() if c != self._block_column])

    def advance(self, row: int) -> None:
        before = self.block
        is_same_outer = False
        for column, above in self._above.items():
            value = self._table.raw(row, column)
            text = "" if value is None else as_text(value)
            if self._carries and (not text or fold(text) in self._as_above):
                is_ended = column in self._function and self.block != before
                text = "" if is_ended else above
            self._above[column] = text = "" if self._table.is_nothing(text) else text
            if column == self._block_column:
                self._cells.text(row, "block")  # reports an unreadable cell
                self.block = text
            elif column not in self._function:
                is_same_outer |= text == above
        self.is_new_block = fold(self.block) != fold(before)
        if "block_rate" in self._cells.columns:
            self._advance_part(row, is_same_outer)

    def shared_rate(self, distribution: Quantity | None) -> Quantity | None:
        if self.part is None or distribution is None:
            return None
        self._distributed += distribution.value
        return product(self.part.rate, self.part.quantity or ONE, distribution)

    def _advance_part(self, row: int, is_same_outer: bool) -> None:
        cells, part = self._cells, self.part
        value = cells.raw(row, "block_rate")
        is_ditto = isinstance(value, str) and fold(value) in self._as_above
        rate = None if is_ditto else cells.rate(row, "block_rate")
        if rate is None:
            goes_on = not self.is_new_block or (is_same_outer and self._distributed < _WHOLE)
            self.part = part if is_ditto or (goes_on and self._carries) else None
            return
        quantity = cells.count(row, "quantity")
        if part is not None and (rate is part.rate or not self.is_new_block):
            quantity = quantity or part.quantity
            if (rate.value, (quantity or ONE).value) == (
                part.rate.value,
                (part.quantity or ONE).value,
            ):
                return
        self.part, self._distributed = Part(rate, quantity), 0.0
        self._check_quantity(row, quantity)

    def _check_quantity(self, row: int, quantity: Quantity | None) -> None:
        if not _DESIGNATORS.fullmatch(self.block):
            return
        listed = len(re.findall(r"\d+", self.block))
        if "quantity" not in self._cells.columns:
            self._table.remark(
                "where a cell lists several parts, their rate is taken as that of all together"
            )
        elif (quantity or ONE).value != listed:
            self._table.reading.findings.add(
                "quantity-mismatch",
                self._cells.source(row, "quantity"),
                f'"{self.block}" lists {listed} parts, but the quantity is '
                f"{(quantity or ONE).value:g}, "
                "which is what counts. Correct one of the two.",
                subject=self.block,
                facts=((quantity or ONE).value,),
            )
