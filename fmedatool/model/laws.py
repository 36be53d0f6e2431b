"""Failure laws other than the plain exponential. Rates are per hour; λ is the event's own rate."""

from dataclasses import dataclass

from fmedatool.model.quantity import Quantity


@dataclass(frozen=True, slots=True)
class Repairable:
    repair_rate: float
    on_demand: float = 0.0


@dataclass(frozen=True, slots=True)
class Weibull:
    scale: float
    shape: float
    shift: float = 0.0


@dataclass(frozen=True, slots=True)
class PeriodicTest:
    """The built-in of Open-PSA. With no `repair_rate`, repair takes no time."""

    interval: float
    first_test: float
    repair_rate: float | None = None
    rate_in_test: float = 0.0
    broken_by_test: float = 0.0
    duration: float = 0.0
    available_in_test: bool = True
    detection: float = 1.0
    bad_restart: float = 0.0

    @property
    def takes_out(self) -> bool:
        return self.duration > 0 and not self.available_in_test

    @property
    def harm(self) -> float:
        """At most the probability that it fails through one test."""
        return self.broken_by_test + self.bad_restart + self.rate_in_test * self.duration


@dataclass(frozen=True, slots=True)
class Maintained:
    """The share that a test detects is repaired; the rest stays."""

    detection: Quantity
    repair_rate: float


@dataclass(frozen=True, slots=True)
class Spares:
    """It fails once more units have failed in turn than there are spares."""

    count: int


@dataclass(frozen=True, slots=True)
class Inspected:
    """A dormant fault, found by the next inspection: its mean unavailability."""

    interval: float
    repair_hours: float


Law = Repairable | Weibull | PeriodicTest | Maintained | Spares | Inspected
