"""The cheapest choice of mechanisms that meets every target.

SPFM, LFM and the `sum` PMHF are linear. The other PMHF methods are bounded from below by linear
limits. A design that passes those but fails the ordinary analysis is cut off by tighter ones, so
the first that passes is the cheapest.
"""

import heapq
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from fmedatool.analysis.metrics import outcomes
from fmedatool.analysis.pmhf import latent_weight, rate_giving
from fmedatool.design.choices import Choices, Design, Totals
from fmedatool.design.linear import Linear, target_limits
from fmedatool.design.programme import Limit, minimise, other_than
from fmedatool.model.iso26262 import summed_pmhf
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.results import MET, NO_TARGET, Goal
from fmedatool.model.settings import Targets

_NOISE = 1e-9
_GUESSES = 4
_PMHF = "PMHF"


@dataclass(frozen=True, slots=True)
class Cheapest:
    design: Design | None
    cost: float | None
    bound: float
    """No design that meets the targets costs less. Infinite if it is proven that none does."""

    @property
    def is_proven(self) -> bool:
        return self.bound >= (math.inf if self.cost is None else self.cost * (1 - _NOISE))

    @property
    def gap(self) -> float | None:
        """The share of the cost that a longer search might still save."""
        if self.cost is None:
            return None
        return 0.0 if self.is_proven else 1 - self.bound / self.cost


@dataclass(frozen=True, slots=True, order=True)
class _Region:
    bound: float
    cuts: tuple[Limit, ...] = field(default=(), compare=False)
    detected: Mapping[int, tuple[float, float]] = field(default_factory=dict, compare=False)
    """By goal, the range of its detected FIT, where that has been narrowed."""


def pmhf_near(totals: Totals, goal: Goal, ones: frozenset[int], lifetime: float) -> Linear:
    """A linear PMHF that is right for the design `ones`, of which `goal` is the analysis."""
    weight = latent_weight(goal.pmhf_method, totals.detected.at(ones), lifetime)
    if goal.chain is not None and goal.latent_fit:
        rest = (goal.pmhf_fit or 0.0) - (goal.single_point_fit or 0.0)
        weight = max(0.0, rest) / goal.latent_fit
    near = totals.single_point.plus(weight, totals.latent)
    return near.plus(1, Linear((goal.pmhf_fit or 0.0) - near.at(ones)))


class Search:
    def __init__(self, choices: Choices, targets: Sequence[Targets], lifetime: float) -> None:
        self._choices = choices
        self._targets = targets
        self._lifetime = lifetime
        self._per_fit = PER_HOUR_PER_FIT * lifetime
        self._limits = list(choices.limits)
        for totals, goal, own in zip(choices.totals, choices.before, targets, strict=True):
            self._limits += target_limits(totals.sums, replace(goal, targets=own))
        self._best = Cheapest(None, None, 0.0)

    def cheapest(self, seconds: float) -> Cheapest:
        deadline, regions, is_first = time.monotonic() + seconds, [_Region(0.0)], True
        while regions and not replace(self._best, bound=regions[0].bound).is_proven:
            left = deadline - time.monotonic()
            if left <= 0 and not is_first:
                break
            region = heapq.heappop(regions)
            limits = [*self._limits, *region.cuts, *self._pmhf_limits(region)]
            # Time is kept for a design that passes, should this one not.
            share = 1.0 if self._best.design is not None or self._is_linear else 0.3
            found = minimise(self._choices.costs, limits, left * share)
            region = replace(region, bound=max(region.bound, found.bound))
            if found.ones is None:
                children = [] if found.is_finished else [region]
            elif failing := self._failing(found.ones, goals := self._analyse(found.ones)):
                children = self._narrowed(region, found.ones, goals, failing)
                if self._best.design is None:
                    self._guess(found.ones, goals, deadline)
            else:
                children = [] if found.is_finished else [region]
            for child in children:
                heapq.heappush(regions, child)
            is_first = False
        bounds = [region.bound for region in regions[:1]]
        bounds += [] if self._best.cost is None else [self._best.cost]
        return replace(self._best, bound=min(bounds, default=math.inf))

    @property
    def _is_linear(self) -> bool:
        return all(goal.pmhf_method == "sum" for goal in self._choices.before)

    def _analyse(self, ones: frozenset[int]) -> Sequence[Goal]:
        return self._choices.analyse(self._choices.design(ones))

    def _failing(self, ones: frozenset[int], goals: Sequence[Goal]) -> list[tuple[int, str]]:
        """A design that fails nothing is kept, if it is the cheapest so far."""
        failing = [
            (number, metric)
            for number, (goal, targets) in enumerate(zip(goals, self._targets, strict=True))
            for metric, result in outcomes(replace(goal, targets=targets)).items()
            if result not in (MET, NO_TARGET)
        ]
        cost = float(f"{math.fsum(self._choices.costs[index] for index in ones):.15g}")
        if not failing and (self._best.cost is None or cost < self._best.cost):
            self._best = Cheapest(self._choices.design(ones), cost, 0.0)
        return failing

    def _guess(self, ones: frozenset[int], goals: Sequence[Goal], deadline: float) -> None:
        """Look for any design that passes, by taking the PMHF for linear."""
        limits = list(self._limits)
        for attempt in range(_GUESSES):
            for totals, goal, own in zip(self._choices.totals, goals, self._targets, strict=True):
                if own.pmhf_fit is not None:
                    near = pmhf_near(totals, goal, ones, self._lifetime)
                    limits.append(near.at_most(own.pmhf_fit * (1 - 10.0 ** (attempt - 5))))
            found = minimise(self._choices.costs, limits, (deadline - time.monotonic()) / 4)
            if found.ones is None:
                return
            ones, goals = found.ones, self._analyse(found.ones)
            if not self._failing(ones, goals):
                return

    def _pmhf_limits(self, region: _Region) -> list[Limit]:
        limits = []
        for number, totals in enumerate(self._choices.totals):
            target, method = (
                self._targets[number].pmhf_fit,
                self._choices.before[number].pmhf_method,
            )
            if target is None:
                continue
            if method == "sum":
                limits.append(summed_pmhf(totals.sums, self._lifetime).at_most(target))
            elif method == "annex-f":
                limits += self._envelope(totals, self._detected_range(region, number), target)
            elif totals.least_pmhf is not None:
                room = rate_giving(target, self._lifetime) - self._least_rest(totals)
                limits.append(totals.direct.at_most(room))
        return limits

    def _envelope(
        self, totals: Totals, detected: tuple[float, float], target: float
    ) -> list[Limit]:
        """McCormick's two bounds on latent × detected, exact at either end of the range."""
        limits = [
            totals.detected.at_most(detected[1]),
            Linear().plus(-1, totals.detected).at_most(-detected[0]),
        ]
        for end, latent in zip(detected, self._choices.extremes(totals.latent), strict=True):
            pmhf = totals.single_point.plus(self._per_fit * end, totals.latent)
            pmhf = pmhf.plus(self._per_fit * latent, totals.detected)
            limits.append(pmhf.at_most(target + self._per_fit * end * latent))
        return limits

    def _narrowed(
        self,
        region: _Region,
        ones: frozenset[int],
        goals: Sequence[Goal],
        failing: list[tuple[int, str]],
    ) -> list[_Region]:
        pairs = self._choices.pairs
        cuts, split = [other_than(ones, range(len(pairs)))], None
        for number in (number for number, metric in failing if metric == _PMHF):
            goal, totals = goals[number], self._choices.totals[number]
            if goal.pmhf_method == "annex-f":
                split = number
            elif not goal.pmhf_is_of_rows and totals.least_pmhf is not None:
                # The rest of the PMHF stays what it is here, until a coupled element changes.
                rest = rate_giving(goal.pmhf_fit or 0.0, self._lifetime) - totals.direct.at(ones)
                relief = max(0.0, rest - self._least_rest(totals))
                coupled = [i for i, (element, _) in enumerate(pairs) if element in totals.coupled]
                changes = Linear(
                    len(ones.intersection(coupled)),
                    {i: -1.0 if i in ones else 1.0 for i in coupled},
                )
                room = rate_giving(self._targets[number].pmhf_fit or 0.0, self._lifetime) - rest
                cuts.append(totals.direct.plus(-relief, changes).at_most(room))
        region = replace(region, cuts=(*region.cuts, *cuts))
        if split is None:
            return [region]
        low, high = self._detected_range(region, split)
        here = self._choices.totals[split].detected.at(ones)
        return [
            replace(region, detected={**region.detected, split: part})
            for part in ((low, here), (here, high))
        ]

    def _detected_range(self, region: _Region, number: int) -> tuple[float, float]:
        whole = self._choices.totals[number].detected
        return region.detected.get(number) or self._choices.extremes(whole)

    def _least_rest(self, totals: Totals) -> float:
        rest = rate_giving(totals.least_pmhf or 0.0, self._lifetime) - totals.least_direct
        return max(0.0, rest) * (1 - _NOISE)
