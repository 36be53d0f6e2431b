"""Find the failure law in an expression that chooses one, or that writes it out."""

import math

from fmedatool.model.quantity import ONE, Quantity, product
from fmedatool.readers.trees.openpsa.operators import LAWS
from fmedatool.readers.trees.openpsa.products import Factor, factors_of
from fmedatool.readers.trees.openpsa.units import Units


def law_in(expression: Quantity, units: Units) -> Quantity:
    """The built-in law that the expression amounts to, or else the branch that it takes."""
    taken = _chosen(expression)
    if taken.operator in LAWS or not taken.operands:
        return taken
    exponent = _exponent(taken)
    if exponent is None or exponent.value > 0:
        return taken
    factors = factors_of([exponent], units.declared)
    time = _time_among(factors, units)
    if time is None:
        return taken
    factors.remove(time)
    operands = (_rate(factors, taken), _positive(time.quantity))
    return Quantity(taken.value, taken.source, taken.name, "exponential", operands)


def grows_with_time(expression: Quantity, lifetime: Quantity) -> bool:
    """Whether it is computed from a law or the mission time, or has the form of a law."""
    pending, seen = [expression], set()
    while pending:
        quantity = _chosen(pending.pop())
        if quantity is lifetime or quantity.operator in LAWS or _exponent(quantity):
            return True
        if quantity not in seen:
            seen.add(quantity)
            pending += quantity.operands
    return False


def _chosen(quantity: Quantity) -> Quantity:
    while (quantity := quantity.unaliased()).operator in ("ite", "switch"):
        *cases, otherwise = quantity.operands
        pairs = zip(cases[::2], cases[1::2], strict=True)
        quantity = next((branch for holds, branch in pairs if holds.value), otherwise)
    return quantity


def _exponent(quantity: Quantity) -> Quantity | None:
    """The x of 1 − exp(x), in whichever way the difference is written."""
    terms = _terms(quantity, 1, depth=3)
    if len(terms) != 2:
        return None
    (sign, power), (other_sign, one) = sorted(terms, key=lambda term: term[1].operator != "exp")
    is_law = power.operator == "exp" and sign < 0 and not one.operands
    return _chosen(power.operands[0]) if is_law and other_sign * one.value == 1 else None


def _terms(quantity: Quantity, sign: int, depth: int) -> list[tuple[int, Quantity]]:
    quantity = _chosen(quantity)
    operator, operands = quantity.operator, quantity.operands
    if not depth or len(operands) > 2:
        return [(sign, quantity)]
    if operator == "mul" and len(operands) == 2:
        for factor, other in (operands, operands[::-1]):
            if abs(factor.value) == 1 and not factor.operands:
                return _terms(other, sign * int(factor.value), depth - 1)
    signs = {"add": (1, 1), "sub": (1, -1), "neg": (-1,)}.get(operator)
    if signs is None:
        return [(sign, quantity)]
    pairs = zip(signs, operands, strict=False)
    return [term for own, operand in pairs for term in _terms(operand, sign * own, depth - 1)]


def _time_among(factors: list[Factor], units: Units) -> Factor | None:
    """The mission time, or the one time by its unit, or the hours of a bare rate times hours."""
    above = [factor for factor in factors if factor.exponent == 1]
    times = [factor for factor in above if factor.quantity is units.lifetime] or [
        factor for factor in above if units.power(factor.quantity) == 1
    ]
    plain = [factor for factor in factors if not _is_sign(factor)]
    if not times and len(plain) == 2 and all(factor.exponent == 1 for factor in plain):
        times = [factor for factor in plain if abs(factor.quantity.value) >= 1]
    if len(times) != 1:
        return None
    others = [factor.quantity for factor in factors if factor is not times[0]]
    # With a second time in it, the rate would not be constant.
    return None if any(grows_with_time(other, units.lifetime) for other in others) else times[0]


def _rate(factors: list[Factor], law: Quantity) -> Quantity:
    above, below = (
        product(*(_positive(f.quantity) for f in factors if f.exponent == side and not _is_sign(f)))
        for side in (1, -1)
    )
    if below is ONE:
        return above
    value = above.value / below.value if below.value else math.inf
    return Quantity(value, law.source, "", "div", (above, below))


def _is_sign(factor: Factor) -> bool:
    return factor.quantity.value == -1 and not factor.quantity.operands


def _positive(quantity: Quantity) -> Quantity:
    if quantity.value >= 0:
        return quantity
    return Quantity(-quantity.value, quantity.source, "", "neg", (quantity,))
