"""Linear functions of a search's choices, and the limits that the metrics' targets put on them."""

from dataclasses import dataclass, field

from fmedatool.design.programme import Limit
from fmedatool.model.iso26262 import RATIOS
from fmedatool.model.metric import Sums
from fmedatool.model.results import Goal


@dataclass(slots=True)
class Linear:
    """A constant, and what each variable adds to it."""

    constant: float = 0.0
    terms: dict[int, float] = field(default_factory=dict)

    def __add__(self, other: "Linear") -> "Linear":
        return self.plus(1, other)

    def __sub__(self, other: "Linear") -> "Linear":
        return self.plus(-1, other)

    def __rmul__(self, factor: float) -> "Linear":
        return Linear().plus(factor, self)

    def at(self, ones: frozenset[int]) -> float:
        return self.constant + sum(self.terms.get(index, 0.0) for index in ones)

    def plus(self, factor: float, other: "Linear") -> "Linear":
        terms = dict(self.terms)
        for index, value in other.terms.items():
            terms[index] = terms.get(index, 0.0) + factor * value
        return Linear(self.constant + factor * other.constant, terms)

    def at_most(self, most: float) -> Limit:
        return Limit({i: value for i, value in self.terms.items() if value}, most - self.constant)


def target_limits(sums: Sums[Linear], goal: Goal) -> list[Limit]:
    """All but that of the PMHF. A coverage only moves dangerous failures, so a SIL bounds λDU."""
    limits = [
        (sums[metric.against] - metric.allowed(sums, target)).at_most(0)
        for metric in RATIOS
        if (target := goal.target_of(metric)) is not None
    ]
    if goal.integrity and (most := goal.integrity.undetected_allowed) is not None:
        transient = goal.transient.single_point_fit if goal.transient else None
        limits.append(sums["single_point"].at_most(most - (transient or 0.0)))
    return limits
