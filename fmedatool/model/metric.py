"""What every metric has, whichever standard defines it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from fmedatool.model.formula import Number

NOISE = 1e-12
"""Floating-point noise, the only allowance made when a figure is compared with its target."""

Sums = Mapping[str, Number]
"""Totals in FIT, by the name of the row quantity that is added up."""


class Unit(Enum):
    SHARE = auto()
    FIT = auto()
    PROBABILITY = auto()
    PER_HOUR = auto()
    LEVEL = auto()


@dataclass(frozen=True, slots=True, eq=False)
class Metric:
    name: str
    key: str
    """In settings and JSON."""
    words: str
    unit: Unit
    against: str
    """The row quantity that makes it worse."""
    whole: Callable[[Sums[Any]], Any] | None = None
    """For a share, the rate of which `against` is a part."""

    @property
    def must_stay_below(self) -> bool:
        """Else it must reach its target."""
        return self.unit not in (Unit.SHARE, Unit.LEVEL)

    def reaches(self, value: float, target: float) -> bool:
        return reaches(value, target, below=self.must_stay_below)

    def share(self, sums: Sums[Number]) -> Any:
        assert self.whole is not None
        return 1 - sums[self.against] / self.whole(sums)

    def allowed(self, sums: Sums[Number], target: Any) -> Any:
        """The most of `against` with which a share reaches its target. It is linear in the sums."""
        assert self.whole is not None
        return (1 - target) * self.whole(sums)


def reaches(value: float, target: float, *, below: bool) -> bool:
    return value < target * (1 - NOISE) if below else value >= target - NOISE
