"""A circuit whose variables fail, are reported and are repaired. All rates are per hour."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fmedatool.faulttree.circuit import Circuit


@dataclass(frozen=True, slots=True)
class Fault:
    """How one variable behaves. Other parts of the system are named by the node of their
    failure."""

    name: str
    rate: float
    perceived: float = 0.0
    """The part of the rate that is reported at once, whatever else has failed."""
    noticed: float = 0.0
    """The same while one of the `watchers` works, or if there are none."""
    watchers: tuple[int, ...] = ()
    tests: tuple[tuple[float, int], ...] = ()
    """The rate at which each tester reports it, while that works."""
    inhibitors: tuple[int, ...] = ()
    """It cannot fail until all these have."""
    rivals: tuple[int, ...] = ()
    """The other slices of its event. A part that has failed in one way fails in no other."""
    repair: float = 0.0
    """Its own repair rate. Such a fault is renewed alone, and is never reported."""
    chance: float = 0.0
    """For a condition: the probability that it holds, all through the lifetime."""

    def needs(self) -> Iterator[int]:
        yield from (*self.watchers, *self.inhibitors, *(node for _, node in self.tests))


@dataclass(frozen=True, slots=True)
class System:
    circuit: Circuit
    top: int
    faults: Mapping[int, Fault]
    out_of_order: Mapping[int, tuple[int, int]]
    """The variables that are true once the second of two nodes has occurred before the first."""
    renewal: float
    """The rate at which all is renewed while any fault is reported."""
