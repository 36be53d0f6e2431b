"""Take a product apart, however it is nested."""

from collections.abc import Container, Iterable
from typing import NamedTuple

from fmedatool.model.quantity import Quantity

_MOST_STEPS = 200


class Factor(NamedTuple):
    quantity: Quantity
    exponent: int
    """-1 for a divisor."""


def factors_of(quantities: Iterable[Quantity], whole: Container[Quantity]) -> list[Factor]:
    """Signs are left out. Those in `whole` are not taken apart, nor is the rest of a huge one."""
    pending = [Factor(quantity, 1) for quantity in quantities][::-1]
    factors: list[Factor] = []
    for _ in range(_MOST_STEPS):
        if not pending:
            break
        quantity, exponent = factor = pending.pop()
        if quantity in whole or quantity.operator not in ("mul", "div", "neg", "same"):
            factors.append(factor)
            continue
        first, *others = quantity.operands
        later = -exponent if quantity.operator == "div" else exponent
        pending += [*(Factor(other, later) for other in reversed(others)), Factor(first, exponent)]
    return factors + pending
