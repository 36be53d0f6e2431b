"""For a missed goal: the fewest rows whose coverage would have to rise, and to what."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fmedatool.analysis.metrics import outcome, outcomes, ratios
from fmedatool.analysis.pmhf import latent_weight, rate_giving
from fmedatool.design.linear import Linear, target_limits
from fmedatool.design.programme import Limit, minimise, other_than
from fmedatool.faulttree.claims import find_claims
from fmedatool.faulttree.laws import unavailability
from fmedatool.model import iso26262
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.results import MET, MISSED, NO_TARGET, Goal
from fmedatool.model.rows import Row
from fmedatool.model.tree import FaultTree, Node, events_under, has_negation
from fmedatool.model.weak_points import Remedy, Rise

_USUAL_LEVELS = (0.6, 0.9, 0.99)
_ROWS_CONSIDERED = 500
_SOLVER_NODES = 200
_TRIES = 20


class _Change(NamedTuple):
    single_point: float
    latent: float
    detected: float
    behind_mechanisms: float = 0.0
    """The most that newly caught faults add to a tree's PMHF, when their mechanism has failed."""


def remedy_for(
    goal: Goal, tree: FaultTree | None, highest: float, lifetime: float
) -> Remedy | None:
    """`highest` is the most coverage that may be proposed. None if a rate is unknown."""
    if goal.total_fit is None or (goal.is_iso and goal.pmhf_fit is None):
        return None
    sums = _Sums(goal, tree, lifetime)
    levels = [*(level for level in _USUAL_LEVELS if level < highest), highest]
    exposed = [
        row
        for row in goal.rows
        if row.safety_related and (row.exposed_fit if goal.is_iso else row.du_fit)
    ]
    rows = heapq.nlargest(
        _ROWS_CONSIDERED,
        exposed,
        key=lambda row: row.exposed_fit if goal.is_iso else row.du_fit or 0.0,
    )
    rises = [_rise(row, highest, highest * goal.is_iso) for row in rows]
    changes = [sums.change(rise) for rise in rises]
    limits = sums.limits(changes)
    for _ in range(_TRIES):
        found = minimise([1.0] * len(rows), limits, nodes=_SOLVER_NODES)
        is_proven = found.is_finished and len(rows) == len(exposed) and sums.are_exact
        if found.ones is None:
            return Remedy((), is_proven)
        chosen = [rises[index] for index in sorted(found.ones)]
        if sums.passes(_total([*map(sums.change, chosen)])):
            return Remedy(tuple(_lowered(chosen, levels, sums)), is_proven)
        limits.append(other_than(found.ones, range(len(rows))))
    return Remedy((), is_proven=False)


class _Sums:
    """The metrics after a change. A tree's PMHF is bounded from above."""

    def __init__(self, goal: Goal, tree: FaultTree | None, lifetime: float) -> None:
        own = goal.metrics
        self._goal, self._total = goal, own.total_fit or 0.0
        self._now = _Change(own.single_point_fit or 0, own.latent_fit or 0, own.detected_fit or 0)
        self._lifetime = lifetime

        self.are_exact = goal.pmhf_is_of_rows or outcomes(goal).get("PMHF") != MISSED
        self._claims = find_claims(tree.top).on_event if tree and not self.are_exact else {}
        self._fit_of = {row.event: row.fit or 0.0 for row in goal.rows}
        self._lost: dict[Node, float] = {}

    def change(self, rise: Rise) -> _Change:
        change, event = _change(rise), rise.row.event
        claims = self._claims.get(event, ()) if event else ()
        lost = max((self._chance_lost(claim.mechanism) for claim in claims), default=0.0)
        return change._replace(behind_mechanisms=-change.single_point * lost)

    def _chance_lost(self, mechanism: Node) -> float:
        """At most: that of any of its events, with no credit for tests."""
        if mechanism not in self._lost:
            events = events_under(mechanism)
            is_odd = has_negation(mechanism) or not events
            is_odd |= any(own.is_condition or own.hours or own.law for own in events)
            fit = sum(self._fit_of.get(own, 0.0) for own in events)
            self._lost[mechanism] = (
                1.0 if is_odd else unavailability(None, fit * PER_HOUR_PER_FIT, self._lifetime)
            )
        return self._lost[mechanism]

    def passes(self, change: _Change) -> bool:
        targets, after = self._goal.targets, _total([self._now, change])
        spfm, lfm = ratios(self._total, after.single_point, after.latent)
        pmhf = self._pmhf(after)
        results = {outcome(spfm, targets.spfm), outcome(lfm, targets.lfm)}
        if (own := self._goal.integrity) and own.rates:
            results.add(
                MET
                if own.with_undetected(max(0.0, own.rates["du"] + change.single_point)).is_met
                else MISSED
            )
        return results | {outcome(pmhf, targets.pmhf_fit, below=True)} <= {MET, NO_TARGET}

    def limits(self, changes: list[_Change]) -> list[Limit]:
        def linear(now: float, terms: Iterable[float]) -> Linear:
            return Linear(now, dict(enumerate(terms)))

        goal, now = self._goal, self._now
        sums = {
            "rate": Linear(self._total),
            "single_point": linear(now.single_point, (own.single_point for own in changes)),
            "latent": linear(now.latent, (own.latent for own in changes)),
        }
        limits = target_limits(sums, goal)
        if goal.targets.pmhf_fit is not None:
            # Detected FIT only rises, so this is no stricter than the product that it stands for.
            weight = latent_weight(goal.pmhf_method, now.detected, self._lifetime)
            terms = (c.single_point + weight * c.latent + c.behind_mechanisms for c in changes)
            limits.append(linear(self._pmhf(now), terms).at_most(goal.targets.pmhf_fit))
        return limits

    def _pmhf(self, after: _Change) -> float:
        if not self._goal.pmhf_is_of_rows:
            pmhf = self._goal.pmhf_fit or 0.0
            if self.are_exact:
                return pmhf  # it meets its target, and more coverage cannot raise it
            rest = rate_giving(pmhf, self._lifetime) - self._now.single_point
            return after.single_point + max(0.0, rest) + after.behind_mechanisms
        weight = latent_weight(self._goal.pmhf_method, after.detected, self._lifetime)
        return after.single_point + after.latent * weight


def _lowered(chosen: list[Rise], levels: Sequence[float], sums: _Sums) -> Iterator[Rise]:
    """Each in turn, as low as the others allow."""
    whole = _total([*map(sums.change, chosen)])
    steps = [0.0, *sorted(levels)]
    pairs = sorted(((a, b) for a in steps for b in steps), key=sum)
    for highest in chosen:
        others = _Change(*(a - b for a, b in zip(whole, sums.change(highest), strict=True)))
        tried = (_rise(highest.row, *pair) for pair in pairs)
        rise = next(
            (own for own in tried if sums.passes(_total([others, sums.change(own)]))), highest
        )
        whole = _total([others, sums.change(rise)])
        yield rise


def _rise(row: Row, coverage: float, latent_coverage: float) -> Rise:
    covers = row.direct_share > 0 and coverage > row.coverage
    reveals = (covers or row.multi_point) and latent_coverage > row.latent_coverage
    return Rise(row, coverage if covers else None, latent_coverage if reveals else None)


def _change(rise: Rise) -> _Change:
    row = rise.row
    if rise.coverage is None and rise.latent_coverage is None:
        return _Change(0.0, 0.0, 0.0)
    dangerous = row.dangerous_fit
    direct = iso26262.single_point(dangerous, row.direct_share, rise.coverage or row.coverage)
    latent = iso26262.latent(dangerous, direct, rise.latent_coverage or row.latent_coverage)
    return _Change(
        direct - (row.single_point_fit or 0.0),
        latent - (row.latent_fit or 0.0),
        iso26262.detected(dangerous, direct, latent) - (row.detected_fit or 0.0),
    )


def _total(changes: list[_Change]) -> _Change:
    return _Change(*(sum(change[place] for change in changes) for place in range(4)))
