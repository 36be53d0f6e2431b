"""A tree's probability, frequency, importance and cut sets, in the names that its author gave."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from fmedatool.faulttree import family
from fmedatool.faulttree.circuit import Op
from fmedatool.faulttree.diagram import Nested
from fmedatool.faulttree.engine import Engine
from fmedatool.faulttree.expansion import Expansion, Slice
from fmedatool.faulttree.laws import hazard, unavailability
from fmedatool.model.laws import Law
from fmedatool.model.progress import now_doing
from fmedatool.model.quantity import PER_HOUR_PER_FIT, Quantity
from fmedatool.model.results import CutSet, CutSets, Importance, TopEvent
from fmedatool.model.tree import Event


@dataclass(frozen=True)
class Quantified:
    """An expanded tree with the rate and the law of each of its events."""

    expansion: Expansion
    rates: Mapping[Event, Quantity | None]
    lifetime: Quantity
    laws: Mapping[Event, Law]
    """Where a pattern replaces an event's own law."""

    def law_of(self, event: Event) -> Law | None:
        return self.laws.get(event, event.law)

    def hours_of(self, event: Event) -> float:
        return (event.hours or self.lifetime).value

    def rate_per_hour(self, event: Event) -> float:
        """For an event of a common-cause group, that of the whole group."""
        rate = self.rates[event]
        return rate.value * PER_HOUR_PER_FIT / event.weight if rate and event.weight else 0.0

    @cached_property
    def probabilities(self) -> dict[int, float]:
        """Of every slice whose rate is known."""
        return {
            variable: self._probability(piece)
            for variable, piece in self.expansion.slices.items()
            if piece.event.is_condition or self.rates[piece.event] is not None
        }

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

    def _probability(self, piece: Slice) -> float:
        event = piece.event
        if event.is_condition and event.probability is not None:
            return event.probability.value * piece.share
        law, rate = self.law_of(event), self.rate_per_hour(event)
        return event.weight * unavailability(law, rate, self.hours_of(event), piece.share)


def top_event(
    tree: Quantified, engine: Engine, most: int | None
) -> tuple[TopEvent, dict[Event, float]]:
    """Also how much of the probability each event accounts for. `most` limits the importances."""
    if not tree.is_complete:
        return TopEvent(None, None, None), {}
    quantifier, chances = engine.quantifier, tree.probabilities
    now_doing("probability and importance")
    top, slope = quantifier.birnbaum(chances)
    frequency = None
    if _has_frequency(tree):
        frequency = math.fsum(tree.frequency_of(v) * slope[v] for v in chances)
    parts: dict[Event, float] = {}
    for variable, piece in tree.expansion.slices.items():
        parts[piece.event] = parts.get(piece.event, 0.0) + chances[variable] * slope[variable]
    ranked = sorted(chances, key=lambda v: (-chances[v] * slope[v], -slope[v]))[:most]
    without = quantifier.without_each(chances, top, slope) if ranked else {}
    importance = [
        _importance(tree.expansion.slices[v].name, chances[v], slope[v], top, without[v])
        for v in ranked
    ]
    return TopEvent(min(1.0, top), frequency, _approximation(engine), tuple(importance)), parts


def _has_frequency(tree: Quantified) -> bool:
    """With NOT the sum is a net flow, too low or negative. A bare probability has no rate."""
    circuit = tree.expansion.circuit
    if any(circuit.ops[node] is Op.NOT for node in circuit.reachable(tree.expansion.top)):
        return False
    events = tree.expansion.variables
    pending = [event.probability for event in events if event.probability is not None]
    seen = set(pending)
    while pending:
        fresh = set(pending.pop().operands) - seen
        seen |= fresh
        pending += fresh
    return tree.lifetime not in seen and not all(event.is_condition for event in events)


def _importance(name: str, chance: float, slope: float, top: float, without: float) -> Importance:
    if top <= 0:
        return Importance(name, chance, slope, None, None, None)
    reduction = top / without if without > 0 else math.inf
    return Importance(name, chance, slope, chance * slope / top, (without + slope) / top, reduction)


def _approximation(engine: Engine) -> str | None:
    if engine.is_exact:
        return None
    if engine.omits_above is None:
        label = "an upper bound: the sum over all minimal cut sets"
    else:
        label = (
            "an estimate that may be too low: "
            f"the sum over the minimal cut sets up to order {engine.omits_above}"
        )
    return f"{label}, as {engine.ran_out_of} ran out" if engine.ran_out_of else label


def cut_sets_of(tree: Quantified, sets: Nested, max_order: int | None, most: int) -> CutSets:
    """`sets` may hold longer ones than `max_order`, and `~variable` for an event's absence."""
    now_doing("counting and listing cut sets")
    known = tree.probabilities | {~variable: 1 - p for variable, p in tree.probabilities.items()}
    # What is unknown is ranked as certain, so that it comes first.
    ranking = {m: known.get(m, 1.0) for v in tree.expansion.slices for m in (v, ~v)}
    ordered = family.most_probable_first(sets, ranking, max_order)
    listed = [
        CutSet(
            tuple(_name(tree, member) for member in sorted(members, key=lambda m: max(m, ~m))),
            math.prod([known[m] for m in members]) if all(m in known for m in members) else None,
        )
        for members in islice(ordered, most)
    ]
    counts = family.count_by_size(sets).items()
    return CutSets(
        {n: c for n, c in counts if max_order is None or n <= max_order}, tuple(listed), max_order
    )


def _name(tree: Quantified, member: int) -> str:
    return (
        tree.expansion.slices[member].name
        if member > 0
        else f"not {tree.expansion.slices[~member].name}"
    )
