"""Numbers that remember how they were made, so that a workbook can show them as formulas."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from fmedatool.model.source import Source

PER_HOUR_PER_FIT = 1e-9
HOURS_PER_YEAR = 8760.0


@dataclass(slots=True, eq=False, repr=False)
class Quantity:
    """An input (a source, no operator), a constant (neither), or an operation on others.

    Identity matters: two uses of one input are the same object, and so the same cell.
    """

    value: Final[float]
    source: Final[Source | None] = None
    name: Final[str] = ""
    operator: Final[str] = ""
    operands: Final[tuple["Quantity", ...]] = ()
    rounding: Final[float] = 0.0
    """How far a number typed in a sheet may be from the one that was meant."""

    def __repr__(self) -> str:
        return f"Quantity({self.value!r})"

    def unaliased(self) -> "Quantity":
        """Look through parameters that only rename another."""
        quantity = self
        while quantity.operator == "same":
            quantity = quantity.operands[0]
        return quantity


ZERO = Quantity(0.0)
ONE = Quantity(1.0)


def shift_decimal(value: float, places: int) -> float:
    """Multiply by a power of ten without binary noise: 2.5e-9 becomes exactly 2.5."""
    digits, _, exponent = repr(value).partition("e")
    return float(f"{digits}e{int(exponent or 0) + places}")


def rescaled(quantity: Quantity, places: int) -> Quantity:
    """Change the unit. A named or computed value stays the input, and the factor is a formula."""
    value = shift_decimal(quantity.value, places)
    if not quantity.operator and not quantity.name:
        return Quantity(value, quantity.source)
    return Quantity(value, quantity.source, "", "mul", (quantity, Quantity(10.0**places)))


def complement(share: Quantity) -> Quantity:
    if share is ZERO or share is ONE:
        return ONE if share is ZERO else ZERO
    if share.operator == "complement":
        return share.operands[0]
    return Quantity(1 - share.value, None, "", "complement", (share,))


def product(*factors: Quantity) -> Quantity:
    if ZERO in factors:
        return ZERO
    kept = tuple(factor for factor in factors if factor is not ONE)
    if len(kept) < 2:
        return kept[0] if kept else ONE
    return Quantity(math.prod(factor.value for factor in kept), None, "", "mul", kept)


def total(*terms: Quantity) -> Quantity:
    kept = tuple(term for term in terms if term is not ZERO)
    if len(kept) < 2:
        return kept[0] if kept else ZERO
    return Quantity(math.fsum(term.value for term in kept), None, "", "add", kept)


def part_of(part: Quantity, whole: Quantity) -> Quantity:
    """The share that `part` is of `whole`; zero where there is no whole."""
    if whole is ONE or part is ZERO:
        return part
    value = min(1.0, part.value / whole.value) if whole.value else 0.0
    return Quantity(value, None, "", "part", (part, whole))


def larger_share(first: Quantity, second: Quantity) -> Quantity:
    if first is ZERO or second is ZERO:
        return second if first is ZERO else first
    return Quantity(max(first.value, second.value), None, "", "max", (first, second))


def unreliability(exposure: Quantity) -> Quantity:
    """1 − exp(−x), without the loss of digits that a small x would bring."""
    return Quantity(-math.expm1(-exposure.value), None, "", "unreliability", (exposure,))


def lowest(quantities: Sequence[Quantity]) -> Quantity:
    if len(quantities) == 1 or ZERO in quantities:
        return ZERO if ZERO in quantities else quantities[0]
    return Quantity(min(q.value for q in quantities), None, "", "min", tuple(quantities))
