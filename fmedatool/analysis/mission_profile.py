"""The temperature factor over a mission profile, after IEC 61709 as others report it.

    z(θ) = 11605 · (1/313 − 1/(θ + 273))
    g(θ) = A·e^(Ea1·z) + (1 − A)·e^(Ea2·z)
    πT = g(θ) / g(θref)

The model is stated once, in `_acceleration`. It gives a number of numbers, and a formula of cells.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

ZERO_CELSIUS = 273
_KELVIN_PER_EV = 11605
_BASE_KELVIN = 313


class Phase(NamedTuple):
    ambient: float
    share_of_year: float


def _acceleration(celsius: Any, a: Any, ea1: Any, ea2: Any, exp: Callable[[Any], Any]) -> Any:
    z = (1 - _BASE_KELVIN / (celsius + ZERO_CELSIUS)) * _KELVIN_PER_EV / _BASE_KELVIN
    return a * exp(ea1 * z) + (1 - a) * exp(ea2 * z)


def factor_per_calendar_hour(constants: Sequence[float], phases: Sequence[Phase]) -> float:
    """The factors are averaged, never the temperatures. Time outside the phases counts as 0."""
    a, ea1, ea2, reference, heating = constants
    weighted = math.fsum(
        share * _acceleration(ambient + heating, a, ea1, ea2, math.exp) for ambient, share in phases
    )
    return float(weighted / _acceleration(reference, a, ea1, ea2, math.exp))


def factor_formula(constants: Sequence[str], ambients: str, shares: str) -> str:
    """The same, from the constants' cells and the ranges of the phases."""
    a, ea1, ea2, reference, heating = map(_Text, constants)
    hot = _acceleration(_Text(ambients) + heating, a, ea1, ea2, _Text.exp)
    return f"SUMPRODUCT({shares}*{hot})/{_acceleration(reference, a, ea1, ea2, _Text.exp)}"


class _Text:
    """Arithmetic that writes itself down."""

    def __init__(self, text: str) -> None:
        self._text = text

    def __str__(self) -> str:
        return self._text

    def __add__(self, other: object) -> "_Text":
        return _Text(f"({self}+{other})")

    def __rsub__(self, other: object) -> "_Text":
        return _Text(f"({other}-{self})")

    def __mul__(self, other: object) -> "_Text":
        return _Text(f"{self}*{other}")

    def __truediv__(self, other: object) -> "_Text":
        return _Text(f"{self}/{other}")

    def __rtruediv__(self, other: object) -> "_Text":
        return _Text(f"{other}/{self}")

    def exp(self) -> "_Text":
        return _Text(f"EXP({self})")
