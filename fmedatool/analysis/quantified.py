"""An expanded tree with the rate and the law of each of its events."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from fmedatool.faulttree.expansion import Expansion, Slice
from fmedatool.faulttree.laws import hazard, unavailability
from fmedatool.model.laws import Inspected, Law, PeriodicTest, Repairable
from fmedatool.model.quantity import PER_HOUR_PER_FIT, Quantity
from fmedatool.model.tree import Event


@dataclass(frozen=True)
class Quantified:
    expansion: Expansion
    rates: Mapping[Event, Quantity | None]
    lifetime: Quantity
    laws: Mapping[Event, Law]
    """Where a pattern replaces an event's own law."""
    repairs_reports: bool = False
    """Whether the project gives a time in which reported faults are repaired."""
    absent: frozenset[Event] = frozenset()
    """Those of blocks that are switched off. They never occur."""

    def law_of(self, event: Event) -> Law | None:
        return None if event in self.absent else self.laws.get(event, event.law)

    def hours_of(self, event: Event) -> float:
        return (event.hours or self.lifetime).value

    def rate_per_hour(self, event: Event) -> float:
        """For an event of a common-cause group, that of the whole group."""
        rate = None if event in self.absent else self.rates[event]
        return rate.value * PER_HOUR_PER_FIT / event.weight if rate and event.weight else 0.0

    @cached_property
    def probabilities(self) -> dict[int, float]:
        """Of every slice whose rate is known."""
        return {
            variable: self._probability(piece)
            for variable, piece in self.expansion.slices.items()
            if piece.event.is_condition or self.rates[piece.event] is not None
        }

    @cached_property
    def repaired_events(self) -> list[Event]:
        """Those with a repair or an inspection of their own, and not by a pattern."""
        return [
            event
            for event in self.expansion.variables
            if isinstance(event.law, Inspected | PeriodicTest)
            or (isinstance(event.law, Repairable) and event.law.repair_rate)
        ]

    @property
    def has_repairs(self) -> bool:
        """After a repair an event may occur again, and so in another order."""
        shares = (own for e in self.expansion.variables for own in (e.perceived, e.signalled))
        is_reported = self.repairs_reports and any(own and own.value for own in shares)
        return is_reported or bool(self.repaired_events)

    @property
    def is_complete(self) -> bool:
        return len(self.probabilities) == len(self.expansion.slices)

    def frequency_of(self, variable: int) -> float:
        piece = self.expansion.slices[variable]
        event = piece.event
        if event.is_condition or not event.weight:
            return 0.0
        rate = hazard(
            self.law_of(event), self.rate_per_hour(event), self.hours_of(event), piece.share
        )
        return rate * (event.weight - self.probabilities[variable])

    def depends_on_time(self, events: Iterable[Event]) -> bool:
        """Whether the bare probability of one of these is worked out from the lifetime."""
        pending = [event.probability for event in events if event.probability is not None]
        seen = set(pending)
        while pending:
            fresh = set(pending.pop().operands) - seen
            seen |= fresh
            pending += fresh
        return self.lifetime in seen

    def _probability(self, piece: Slice) -> float:
        event = piece.event
        if event.is_condition and event.probability is not None and event not in self.absent:
            return event.probability.value * piece.share
        law, rate = self.law_of(event), self.rate_per_hour(event)
        return event.weight * unavailability(law, rate, self.hours_of(event), piece.share)
