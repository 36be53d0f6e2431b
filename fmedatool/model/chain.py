"""What a goal's Markov chain gives."""

from dataclasses import dataclass, replace

_SAME = 1e-6


@dataclass(frozen=True, slots=True)
class FailureSequence:
    """From "all well" to the violation, with no repair between."""

    steps: tuple[str, ...]
    probability: float


@dataclass(frozen=True, slots=True)
class Chain:
    """The chance of ever violating the goal. It lies between two bounds."""

    hours: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    """At each of the `hours`, of which the last is the lifetime."""
    states: int
    sequences: tuple[FailureSequence, ...]

    @property
    def probability(self) -> float:
        """What a verdict goes by."""
        return self.upper[-1]

    @property
    def gap(self) -> float:
        """The share of the upper bound that may be too much."""
        return 1 - self.lower[-1] / self.upper[-1] if self.upper[-1] else 0.0

    @property
    def is_exact(self) -> bool:
        return self.gap < _SAME

    def at_most(self, probability: float) -> "Chain":
        """With an upper bound that is known from elsewhere."""
        most = max(probability, self.lower[-1])
        return replace(self, upper=tuple(min(own, most) for own in self.upper))

    def share_of(self, sequence: FailureSequence) -> float:
        return min(1.0, sequence.probability / self.probability) if self.probability else 0.0

    @property
    def bounds_fit(self) -> tuple[float, float]:
        per_fit = self.hours[-1] * 1e-9
        return self.lower[-1] / per_fit, self.upper[-1] / per_fit
