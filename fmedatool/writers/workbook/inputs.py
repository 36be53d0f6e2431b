"""Each input number is typed in one cell, and everything else is a formula over those cells."""

import math
from itertools import groupby

from fmedatool.model.quantity import Quantity
from fmedatool.writers.workbook.sheet import Column, Content, Live, Sheet, TableSheet, Typed

_LONGEST_INLINE = 1500
_LONGEST_FORMULA = 8000
_INFIX = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
_TEMPLATES = {
    "same": "{0}",
    "neg": "(-{0})",
    "complement": "(1-{0})",
    "part": "IF({1}=0,0,{0}/{1})",
}
# Excel has no expm1, and 1-EXP(-x) loses the digits of a small x.
_TEMPLATES["unreliability"] = "IF({0}<1E-5,{0}*(1-{0}/2),1-EXP(-{0}))"
_FUNCTIONS = {"min": "MIN", "max": "MAX"}
_LIVE_OPERATORS = {*_INFIX, *_TEMPLATES, *_FUNCTIONS}


class Inputs:
    """Knows the cell of every quantity. What has no place in a table gets a row of this sheet."""

    def __init__(self, sheet: Sheet) -> None:
        columns = [
            Column("name", "Input", 44),
            Column("value", "Value", 14, "right"),
            Column("use", "Used for", 80),
            Column("source", "Source", 34),
        ]
        self._table = TableSheet(sheet, columns)
        self._coverage_rows: list[int] = []
        self._values: list[float] = []
        self._places: dict[Quantity, tuple[Sheet, str]] = {}

    def enter(
        self, quantity: Quantity, name: str = "", use: str = "", style: str = "right"
    ) -> None:
        """Give a quantity a row of the Inputs sheet, unless it has a cell already."""
        if quantity in self._places:
            return
        sheet = self._table.sheet
        content: Content = Typed(quantity.value)
        if quantity.operator in _LIVE_OPERATORS:
            formula = _unwrapped(self._operation(quantity, sheet), quantity)
            content = Live(formula, quantity.value) if len(formula) < _LONGEST_FORMULA else content
        source = str(quantity.source) if quantity.source else ""
        name = quantity.name or name or ("Number" if isinstance(content, Typed) else "Step")
        row = self._table.add({"name": name, "use": use, "source": source})
        sheet.put(row, 1, content, style)
        self._values.append(quantity.value)
        if style == "coverage":
            self._coverage_rows.append(row)
        self._places[quantity] = (sheet, f"$B${row}")

    def cell(self, quantity: Quantity | None, table: TableSheet, key: str) -> Content:
        """The content for a cell of the table's next row: the input itself on its first use."""
        if quantity is None:
            return None
        if quantity not in self._places and not quantity.operator and not quantity.name:
            if quantity.source is None:
                return quantity.value
            self._places[quantity] = (table.sheet, f"{table.letter[key]}{table.next_row}")
            return Typed(quantity.value)
        formula = self.formula(quantity, table.sheet)
        return Live(
            formula if quantity in self._places else _unwrapped(formula, quantity), quantity.value
        )

    def formula(self, quantity: Quantity, on: Sheet) -> str:
        """A term that can stand inside any other formula on the given sheet."""
        if quantity not in self._places:
            if quantity.source is None and not quantity.operator:
                return f"{quantity.value:.15g}".upper()
            if not quantity.name and quantity.operator in _LIVE_OPERATORS:
                text = self._operation(quantity, on)
                if len(text) <= _LONGEST_INLINE:
                    return text
            self.enter(quantity)
        sheet, cell = self._places[quantity]
        return cell if sheet is on else sheet.prefix + cell

    def checksum(self) -> Live:
        """A figure that changes when any value entered so far does."""
        span = self._table.sheet.prefix + self._table.span("value", 2, self._table.next_row - 1)
        return Live(f"SUM({span})", math.fsum(self._values))

    def finish(self) -> None:
        for _, run in groupby(enumerate(self._coverage_rows), lambda pair: pair[1] - pair[0]):
            rows = [row for _, row in run]
            self._table.sheet.restrict(self._table.span("value", rows[0], rows[-1]), "coverage")
        self._table.end_table()
        self._table.remark(
            "Blue figures on yellow are inputs, here and on the other sheets. Each is typed once: "
            "change it, and every row, total, metric and verdict follows."
        )

    def _operation(self, quantity: Quantity, on: Sheet) -> str:
        terms = [self.formula(operand, on) for operand in quantity.operands]
        if quantity.operator in _INFIX:
            return f"({_INFIX[quantity.operator].join(terms)})"
        if quantity.operator in _FUNCTIONS:
            return f"{_FUNCTIONS[quantity.operator]}({','.join(terms)})"
        return _TEMPLATES[quantity.operator].format(*terms)


def _unwrapped(formula: str, quantity: Quantity) -> str:
    """Drop the outer brackets of a whole cell's formula."""
    is_bracketed = quantity.operator in _INFIX or quantity.operator in ("neg", "complement")
    return formula[1:-1] if is_bracketed else formula
