"""The stated quantity, which is only a check: the designators are what counts."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fmedatool.model.designators import designators_listed
from fmedatool.model.findings import Findings
from fmedatool.model.names import counted, listed
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.readers.bom.tables import BomTable, text_in
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.grids.numbers import parse_number

BOM_QUANTITY = Rule(
    "bom-quantity",
    summary="In a bill of materials, a quantity is not the number of its designators.",
    why="The draft goes by the designators. Where the quantity is higher, one may be missing.",
    file="bom.csv",
    bad="R1-R3,10k,4",
    good="R1-R3,10k,3",
)

_COUNT = re.compile(r"(?i)x? ?([\d.,' ]+?) ?(?:x|pcs?\.?|ea|st(?:k|ück)?\.?|个|\(.*\))?")
_ROWS_SAMPLED = 200
_FEWEST_FOR_A_BATCH = 3


class Count(NamedTuple):
    source: Source
    text: str
    quantity: float | None
    names: Sequence[str]
    is_fitted: bool


def quantity_in(value: RawValue) -> float | None:
    """`4`, `4 pcs` or `4 (DNF)`."""
    found = _COUNT.fullmatch(text_in(value)[:40])
    return parse_number(found[1]) if found else None


def quantity_column(table: BomTable) -> int | None:
    """Of several, such as per board and per order, the one that agrees with the designators."""
    grid = table.grid

    def agreement(column: int) -> int:
        return sum(
            quantity_in(grid.value(row, column))
            == len(designators_listed(text_in(grid.value(row, table.designator))).names)
            for row in table.rows[:_ROWS_SAMPLED]
        )

    # A column of nothing but zeros was never filled in, and does not empty the board.
    columns = [
        column
        for column in table.columns_for("quantity")
        if any(quantity_in(grid.value(row, column)) for row in table.rows)
    ]
    return max(columns, key=agreement, default=None)


def check_quantities(counts: Sequence[Count], findings: Findings) -> None:
    stated = [own for own in counts if own.quantity]
    factors = {(own.quantity or 0) / len(own.names) for own in stated}
    if len(stated) >= _FEWEST_FOR_A_BATCH and len(factors) == 1 and (boards := max(factors)) > 1:
        message = (
            f"Every quantity is {boards:g} times the number of its designators. The draft is of "
            "one board."
        )
        findings.add(BOM_QUANTITY.case("harmless"), stated[0].source, message, subject="all")
        return
    for own in counts:
        if own.quantity in (0, len(own.names)) or (own.quantity is None and not own.is_fitted):
            continue
        may_lose = own.is_fitted and (own.quantity is None or own.quantity > len(own.names))
        findings.add(
            BOM_QUANTITY.case("" if may_lose else "harmless"),
            own.source,
            f'The quantity is "{own.text}", but the row has {counted(len(own.names), "designator")}'
            f": {listed(own.names)}. The draft goes by the designators.",
            subject=own.names[0],
            facts=(own.text, len(own.names)),
        )
