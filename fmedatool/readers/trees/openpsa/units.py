"""The units of parameters. Once converted, times are in hours and rates per hour."""

from dataclasses import replace

from fmedatool.model.quantity import HOURS_PER_YEAR, PER_HOUR_PER_FIT, Quantity, product, rescaled
from fmedatool.readers.trees.openpsa.document import Element

_FACTOR_AND_POWER = dict.fromkeys(("bool", "int", "float", "demands"), (1.0, 0)) | {
    "hours": (1.0, 1),
    "hours-1": (1.0, -1),
    "fit": (PER_HOUR_PER_FIT, -1),
    "years": (HOURS_PER_YEAR, 1),
    "years-1": (1 / HOURS_PER_YEAR, -1),
}
_KEEPS_THE_UNIT = ("same", "add", "sub", "neg", "abs", "min", "max", "mean")


class Units:
    def __init__(self, lifetime: Quantity) -> None:
        self._powers: dict[Quantity, int | None] = {lifetime: 1}

    def in_hours(self, quantity: Quantity, definition: Element) -> Quantity:
        """What is computed from parameters with units has been converted along with them."""
        unit = _unit(definition)
        factor, wanted = _FACTOR_AND_POWER[unit]
        if factor != 1 and self._power(quantity) == 0:
            named = replace(quantity, name=f"{quantity.name} ({'FIT' if unit == 'fit' else unit})")
            quantity = rescaled(named, -9) if unit == "fit" else product(named, Quantity(factor))
        elif factor != 1 and self._power(quantity) != wanted:
            raise definition.error(
                f'unit="{unit}" does not fit an expression that mixes units, or numbers with and '
                "without one. Put each number into a parameter with its own unit."
            )
        if wanted:
            self._powers[quantity] = wanted
        return quantity

    def _power(self, quantity: Quantity) -> int | None:
        """Of time: 1 for a time, -1 for a rate, 0 for a plain number, None for a mixture."""
        if quantity not in self._powers:
            powers = [self._power(operand) for operand in quantity.operands]
            self._powers[quantity] = _combined(quantity.operator, powers)
        return self._powers[quantity]


def _combined(operator: str, powers: list[int | None]) -> int | None:
    known = [power for power in powers if power is not None]
    if len(known) < len(powers):
        return None
    if not any(known):
        return 0
    if operator == "mul":
        return sum(known)
    if operator == "div":
        return known[0] - sum(known[1:])
    if operator in ("ite", "switch"):
        known = known[1:] if operator == "ite" else [*known[1::2], known[-1]]
    elif operator.endswith("-deviate") and operator != "uniform-deviate":
        return known[0]
    elif operator not in (*_KEEPS_THE_UNIT, "uniform-deviate"):
        return 0 if operator in ("eq", "df", "lt", "gt", "leq", "geq") else None
    return known[0] if len(set(known)) == 1 else None


def check_same_unit(reference: Element, definition: Element) -> None:
    if reference.get("unit") and _unit(reference) != _unit(definition):
        raise reference.error(
            f'unit="{_unit(reference)}" is not that of the definition at {definition.source}. '
            "State the unit there."
        )


def _unit(element: Element) -> str:
    unit = (element.get("unit") or "float").lower()
    if unit not in _FACTOR_AND_POWER:
        raise element.error(f'unit is "{unit}"; expected one of {", ".join(_FACTOR_AND_POWER)}.')
    return unit
