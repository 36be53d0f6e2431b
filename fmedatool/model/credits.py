"""Coverages that know their mechanisms, so that a switch reaches every figure made of them."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Final

from fmedatool.model.quantity import ZERO, Quantity

DIRECT, LATENT, TRANSIENT = "coverage", "latent_coverage", "transient_coverage"

_OPERATIONS: dict[str, Callable[..., float]] = {
    "add": lambda *terms: math.fsum(terms),
    "sub": lambda first, second: first - second,
    "mul": lambda *factors: math.prod(factors),
    "complement": lambda share: 1 - share,
    "part": lambda part, whole: min(1.0, part / whole) if whole else 0.0,
    "max": max,
    "min": min,
    "unreliability": lambda exposure: -math.expm1(-exposure),
}


@dataclass(slots=True, eq=False, repr=False)
class Credit(Quantity):
    """Its value is what is left of the claim with the switches as they are."""

    mechanisms: Final[tuple[str, ...]] = ()
    """As the input names them."""
    kind: Final[str] = DIRECT
    if_off: Final[float] = 0.0
    """1 where the lowest of several counts, so that it drops out."""

    @property
    def claim(self) -> Quantity:
        return self.operands[0]

    def at(self, value: float) -> "Credit":
        return replace(self, value=value)


def credit(
    claim: Quantity, mechanisms: tuple[str, ...], kind: str = DIRECT, if_off: float = 0.0
) -> Quantity:
    if claim is ZERO or not mechanisms or type(claim) is Credit:
        return claim
    return Credit(claim.value, claim.source, "", "credit", (claim,), 0.0, mechanisms, kind, if_off)


def credits_in(quantities: Iterable[Quantity | None]) -> Iterator[Credit]:
    pending = [own for own in quantities if own is not None][::-1]
    seen: set[Quantity] = set()
    while pending:
        quantity = pending.pop()
        if quantity not in seen:
            seen.add(quantity)
            if type(quantity) is Credit:
                yield quantity
            elif _is_derived(quantity):
                pending += quantity.operands[::-1]


class Revaluation:
    """Works quantities out again, with another value for each credit in them."""

    def __init__(self, value_of: Callable[[Credit], float]) -> None:
        self._value_of = value_of
        self._done: dict[Quantity, Quantity] = {}

    def __call__(self, quantity: Quantity) -> Quantity:
        if quantity not in self._done:
            self._done[quantity] = self._revalued(quantity)
        return self._done[quantity]

    def _revalued(self, quantity: Quantity) -> Quantity:
        if type(quantity) is Credit:
            value = self._value_of(quantity)
            return quantity if value == quantity.value else quantity.at(value)
        operands = tuple(map(self, quantity.operands)) if _is_derived(quantity) else ()
        if not operands or operands == quantity.operands:
            return quantity
        value = _OPERATIONS[quantity.operator](*(own.value for own in operands))
        return Quantity(value, None, "", quantity.operator, operands)


def _is_derived(quantity: Quantity) -> bool:
    """By the analysis. A user's own expression has a source, and holds no credit."""
    return quantity.source is None and quantity.operator in _OPERATIONS
