"""Each input number is typed in one cell, and everything else is a formula over those cells."""

import math
from collections.abc import Hashable, Sequence

from fmedatool.model.credits import Credit
from fmedatool.model.quantity import Quantity
from fmedatool.writers.workbook.sheet import Content, Live, Sheet, Typed
from fmedatool.writers.workbook.switch_cells import SwitchCells, runs_of
from fmedatool.writers.workbook.table_sheet import Column, TableSheet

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

    def __init__(self, sheet: Sheet, switches: SwitchCells) -> None:
        self.switches = switches
        columns = [
            Column("name", "Input", 44),
            Column("value", "Value", 14, "right"),
            Column("use", "Used for", 70),
            Column("source", "Source", 34),
        ]
        self._table = TableSheet(sheet, columns)
        self._coverage_rows: list[int] = []
        self._values: list[float] = []
        self._places: dict[Hashable, tuple[Sheet, str]] = {}
        self._caps: dict[Hashable, Sequence[Credit]] = {}
        self._claims_typed: dict[str, list[tuple[int, float]]] = {}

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
        name = quantity.name or name or ("Number" if isinstance(content, Typed) else "Step")
        self._places[quantity] = self._add(quantity, content, name, use, style)

    def claim_key(self, claim: Credit) -> Hashable:
        """Equal numbers that rows claim for the same mechanisms are one input."""
        given = claim.claim
        what = given if _is_parameter(given) else round(given.value, 12)
        return self.switches.board.mechanisms_of(claim), claim.kind, what

    def type_claim(self, claim: Credit, table: TableSheet, key: str) -> Content:
        """Make a cell of the table's next row the place of this coverage."""
        letter, row = table.letter[key], table.next_row
        self._places[self.claim_key(claim)] = (table.sheet, f"${letter}${row}")
        self._claims_typed.setdefault(table.sheet.prefix + letter, []).append(
            (row, claim.claim.value)
        )
        return self._claim_content(claim, table.sheet)

    def enter_claim(self, claim: Credit, name: str, use: str) -> None:
        content = self._claim_content(claim, self._table.sheet)
        self._places[self.claim_key(claim)] = self._add(claim.claim, content, name, use, "coverage")

    def cap(self, claim: Credit, limits: Sequence[Credit]) -> None:
        """Keep a claim within what the coverages of its mechanisms would reach if independent."""
        self._caps[self.claim_key(claim)] = limits

    def claimed(self, claim: Credit, on: Sheet) -> str:
        """The cell of a coverage, whatever the switches say."""
        if (key := self.claim_key(claim)) not in self._places:
            self.enter_claim(claim, f"Coverage by {' + '.join(claim.mechanisms)}", "")
        sheet, cell = self._places[key]
        return cell if sheet is on else sheet.prefix + cell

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
        if type(quantity) is Credit:
            return self._credit(quantity, on)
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

    def checksums(self) -> list[Live]:
        """Figures that change when any switch does, or any value that was entered so far."""
        span = self._table.sheet.prefix + self._table.span("value", 2, self._table.next_row - 1)
        sums = [Live(f"SUM({span})", math.fsum(self._values)), self.switches.count_off()]
        for column, typed in self._claims_typed.items():
            span = f"{column}2:{column.rpartition('!')[2]}{typed[-1][0]}"
            sums.append(Live(f"SUM({span})", math.fsum(value for _, value in typed)))
        return sums

    def finish(self) -> None:
        for run in runs_of(self._coverage_rows):
            self._table.sheet.restrict(self._table.span("value", *run), "coverage")
        self._table.end_table()
        self._table.remark(
            "Blue figures on yellow are inputs, here and on the other sheets. Each is typed once: "
            "change it, and every row, total, metric and verdict follows."
        )

    def _add(
        self, quantity: Quantity, content: Content, name: str, use: str, style: str
    ) -> tuple[Sheet, str]:
        source = str(quantity.source) if quantity.source else ""
        row = self._table.add({"name": name, "use": use, "source": source})
        self._table.sheet.put(row, 1, content, style)
        self._values.append(quantity.value)
        if style == "coverage":
            self._coverage_rows.append(row)
        return self._table.sheet, f"$B${row}"

    def _claim_content(self, claim: Credit, on: Sheet) -> Content:
        given = claim.claim
        if not _is_parameter(given):
            return Typed(given.value)
        self.enter(given, use="A coverage on Mechanisms", style="coverage")
        return Live(self.formula(given, on), given.value)

    def _credit(self, claim: Credit, on: Sheet) -> str:
        board, cell = self.switches.board, self.claimed(claim, on)
        all_on = "*".join(map(self.switches.of_mechanism, board.mechanisms_of(claim)))
        if cap := self._caps.get(self.claim_key(claim)):
            shares = [self.claimed(own, on) for own in cap]
            together = f"1-{'*'.join(f'(1-{own})' for own in shares)}"
            cell = f"MIN({cell},{together if len(shares) > 1 else shares[0]})"
        if claim.if_off:
            return f"(IF({all_on}=1,{cell},{claim.if_off:g}))"
        if others := [self.formula(own, on) for own in board.fallbacks_of(claim)]:
            return f"(IF({all_on}=1,{cell},MIN({cell},MAX({','.join(others)}))))"
        return f"({cell}*{all_on})"

    def _operation(self, quantity: Quantity, on: Sheet) -> str:
        terms = [self.formula(operand, on) for operand in quantity.operands]
        if quantity.operator in _INFIX:
            return f"({_INFIX[quantity.operator].join(terms)})"
        if quantity.operator in _FUNCTIONS:
            return f"{_FUNCTIONS[quantity.operator]}({','.join(terms)})"
        return _TEMPLATES[quantity.operator].format(*terms)


def _unwrapped(formula: str, quantity: Quantity) -> str:
    """Drop the outer brackets of a whole cell's formula."""
    is_bracketed = quantity.operator in _INFIX or quantity.operator in (
        "neg",
        "complement",
        "credit",
    )
    return formula[1:-1] if is_bracketed else formula


def _is_parameter(quantity: Quantity) -> bool:
    """Whether the user named or computed it, so that it may be more than this one coverage."""
    return bool(quantity.name or (quantity.operator and quantity.source))
