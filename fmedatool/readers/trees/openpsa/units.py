"""The units of parameters. Once converted, times are in hours and rates per hour."""

import math
from dataclasses import replace
from itertools import combinations

from fmedatool.model.quantity import HOURS_PER_YEAR, PER_HOUR_PER_FIT, Quantity, product, rescaled
from fmedatool.model.rule import Rule
from fmedatool.readers.grids.xml_document import Element
from fmedatool.readers.reading import Reading
from fmedatool.readers.trees.openpsa.products import Factor, factors_of

DOUBTFUL_UNIT = Rule(
    "doubtful-unit",
    summary="A parameter's unit does not seem to fit its value or its use.",
    why="Units are converted to hours. A number that was meant in another is off by thousands.",
    file="tree.xml",
    bad='<define-parameter name="Rate" unit="fit"><float value="2e-9"/></define-parameter>\n'
    "</define-fault-tree>",
    good="</define-fault-tree>",
)

_FACTOR_AND_POWER = dict.fromkeys(("bool", "int", "float", "demands"), (1.0, 0)) | {
    "hours": (1.0, 1),
    "hours-1": (1.0, -1),
    "fit": (PER_HOUR_PER_FIT, -1),
    "years": (HOURS_PER_YEAR, 1),
    "years-1": (1 / HOURS_PER_YEAR, -1),
}
_KEEPS_THE_UNIT = ("same", "add", "sub", "neg", "abs", "min", "max", "mean")
_DEVIATES = ("uniform-deviate", "normal-deviate", "lognormal-deviate", "gamma-deviate")
_YEAR_TOLERANCE = 0.003
"""A year may have been taken as 365, 365.25 or 366 days."""
_LEAST_FIT = 1e-5
_MOST_YEARS = 100
_LEAST_SHARE, _LEAST_HOURS_A_YEAR = 1e-7, 200


class Units:
    def __init__(self, reading: Reading) -> None:
        self._findings = reading.findings
        self.lifetime = reading.settings.lifetime
        self.declared: dict[Quantity, str] = {self.lifetime: "hours"}
        """The times and rates that were given with a unit."""
        self._converted: dict[Quantity, str] = {}
        """The unit that a quantity had, before it or its terms were converted."""
        self._powers: dict[Quantity, int | None] = {self.lifetime: 1}

    def in_hours(self, quantity: Quantity, definition: Element) -> Quantity:
        """What is computed from parameters with units has been converted along with them."""
        unit = _unit(definition)
        factor, wanted = _FACTOR_AND_POWER[unit]
        if factor != 1 and self.power(quantity) == 0:
            self._refuse_by_hand(unit, factor, factors_of([quantity], self.declared), definition)
            if unit == "fit" and 0 < quantity.value < _LEAST_FIT:
                message = f"is {quantity.value:g} FIT, which looks like a rate per hour"
                self._doubt(quantity.name, message, definition)
            named = replace(quantity, name=f"{quantity.name} ({'FIT' if unit == 'fit' else unit})")
            quantity = rescaled(named, -9) if unit == "fit" else product(named, Quantity(factor))
            self._converted[quantity] = unit
        elif factor != 1 and self.power(quantity) != wanted:
            raise definition.error(
                f'unit="{unit}" does not fit an expression that mixes units, or numbers with and '
                "without one. Put each number into a parameter with its own unit."
            )
        elif factor != 1:
            factors = factors_of([quantity], self.declared)
            self._refuse_by_hand(unit, 1 / factor, factors, definition)
        if wanted:
            self._powers[quantity] = wanted
            self.declared[quantity] = unit
        return quantity

    def check_operation(self, quantity: Quantity, element: Element) -> None:
        if not self._converted:
            return
        if quantity.operator in ("mul", "div"):
            self._check_product([quantity], element)
        elif quantity.operator in ("ite", "switch", *_KEEPS_THE_UNIT, *_DEVIATES):
            units = [unit for operand in quantity.operands if (unit := self._former_unit(operand))]
            if units:
                self._converted[quantity] = units[0]

    def check_law(self, rate: Quantity, hours: Quantity, name: str, element: Element) -> None:
        for quantity, what, wrong in ((rate, "rate", 1), (hours, "time", -1)):
            unit = self.declared.get(quantity.unaliased())
            if unit and _FACTOR_AND_POWER[unit][1] == wrong:
                raise element.error(
                    f'the {what} of "{name}" has the unit {unit}. Check the order of the arguments.'
                )
        if (self.power(rate) or 0) < -1:
            self._doubt(name, "has a rate that is divided by a time once more", element)
        if not self._converted:
            return
        self._check_product([rate, hours], element)
        is_bare = self.power(hours) == 0 and hours.value <= _MOST_YEARS
        if is_bare and self._former_unit(rate) == "years-1":
            message = f"has a rate per year and a time of {hours.value:g}, which is taken as hours"
            self._doubt(name, message, element)

    def check_ratio(self, hours: Quantity, scale: Quantity, element: Element) -> None:
        ratio = Quantity(hours.value / scale.value, None, "", "div", (hours, scale))
        self.check_operation(ratio, element)

    def check_probability(self, quantity: Quantity, name: str, element: Element) -> None:
        if unit := self.declared.get(quantity):
            message = f"is given in {unit}, but is taken as a probability, as it stands in no law"
            self._doubt(name, message, element)

    def power(self, quantity: Quantity) -> int | None:
        """Of time: 1 for a time, -1 for a rate, 0 for a plain number, None for a mixture."""
        if quantity not in self._powers:
            powers = [self.power(operand) for operand in quantity.operands]
            self._powers[quantity] = _combined(quantity.operator, powers)
        return self._powers[quantity]

    def _former_unit(self, quantity: Quantity) -> str:
        """Also that of a multiple, such as a share of a rate."""
        factors = [
            factor for factor in self._factors([quantity]) if factor.quantity in self._converted
        ]
        is_multiple = len(factors) == 1 and factors[0].exponent == 1
        return self._converted[factors[0].quantity] if is_multiple else ""

    def _factors(self, quantities: list[Quantity]) -> list[Factor]:
        return factors_of(quantities, self._converted)

    def _check_product(self, quantities: list[Quantity], element: Element) -> None:
        factors = self._factors(quantities)
        for quantity, exponent in factors:
            if unit := self._converted.get(quantity):
                self._refuse_by_hand(unit, _FACTOR_AND_POWER[unit][0] ** exponent, factors, element)
                if exponent == 1 and any(self._is_like_a_conversion(unit, own) for own in factors):
                    message = "is converted for you, but a factor here looks like a conversion too"
                    self._doubt(quantity.name or unit, message, element)

    def _is_like_a_conversion(self, unit: str, factor: Factor) -> bool:
        """Such as the operating hours of a year, or 1e-9 with a share in it."""
        size = abs(factor.quantity.value)
        if not size or self.power(factor.quantity) != 0:
            return False
        if unit == "fit":
            return size**factor.exponent < _LEAST_SHARE
        return unit == "years-1" and factor.exponent < 0 and size >= _LEAST_HOURS_A_YEAR

    def _refuse_by_hand(
        self, unit: str, conversion: float, factors: list[Factor], element: Element
    ) -> None:
        """The conversion may be one number, or two such as 365 and 24."""
        numbers = [
            abs(quantity.value) if exponent == 1 else 1 / abs(quantity.value)
            for quantity, exponent in factors
            if quantity.value and quantity is not self.lifetime and quantity not in self._converted
        ]
        if len(factors) < 2:
            return
        pairs = [a * b for a, b in combinations(numbers, 2) if _is_step(a) and _is_step(b)]
        if any(math.isclose(n, conversion, rel_tol=_YEAR_TOLERANCE) for n in (*numbers, *pairs)):
            raise element.error(
                f'unit="{unit}" is converted for you, and the factor {conversion:.4g} here would '
                "convert it a second time. Take out the factor or the unit."
            )

    def _doubt(self, name: str, doubt: str, element: Element) -> None:
        message = f'"{name}" {doubt}. Check the unit.'
        self._findings.add(DOUBTFUL_UNIT, element.source, message, subject=name)


def _is_step(number: float) -> bool:
    """Whether it can be one step of a conversion: by days, weeks or months, or by thousands."""
    size = max(number, 1 / number)
    steps = (24, 365, 168, 52, 12, 730, 1e3, 1e6)
    return any(math.isclose(size, step, rel_tol=_YEAR_TOLERANCE) for step in steps)


def is_read_as_written(unit: str) -> bool:
    """Whether a number in this unit needs no conversion."""
    unit = unit.strip().lower()
    return unit in ("", "h", "hour", "1/h", "/h") or _FACTOR_AND_POWER.get(unit, (0, 0))[0] == 1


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
