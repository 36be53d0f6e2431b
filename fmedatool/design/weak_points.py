"""The gaps of Lu and Chen (2022): how much of a metric's budget one fault or cut set takes."""

import heapq
import math

from fmedatool.model import limits
from fmedatool.model.iso26262 import RATIOS
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.results import Goal
from fmedatool.model.weak_points import WeakPoint


def weak_points(goal: Goal, lifetime: float) -> tuple[WeakPoint, ...]:
    """The largest first. A metric with no target, or no budget at all, gives no gap."""
    total, single_point, targets = goal.total_fit, goal.single_point_fit, goal.targets
    if total is None or single_point is None:
        return ()

    def probability(fit: float | None) -> float:
        return -math.expm1(-(fit or 0.0) * PER_HOUR_PER_FIT * lifetime)

    budgets = {"pmhf": probability(targets.pmhf_fit)} | {
        metric.key: probability(metric.allowed(goal.metrics.sums, target))
        for metric in RATIOS
        if (target := goal.target_of(metric)) is not None
    }

    if goal.integrity:
        budgets["du"] = probability(max(0.0, goal.integrity.undetected_allowed or 0.0))

    def point(name: str, **chances: float) -> WeakPoint:
        gaps = {m: p / budgets[m] for m, p in chances.items() if p > 0 and budgets.get(m, 0) > 0}
        return WeakPoint(name, gaps)

    # A cut set's probability knows nothing of repairs.
    by_tree = goal.pmhf_method == "tree" and not (goal.top and goal.top.violations)
    points = [
        point(
            row.full_name,
            pmhf=probability(row.single_point_fit if by_tree else part),
            spfm=probability(row.single_point_fit),
            lfm=probability(row.latent_fit),
            du=probability(row.du_fit),
        )
        for row, part in zip(goal.rows, goal.pmhf_parts, strict=True)
        if row.safety_related and row.exposed_fit
    ]
    points += [
        point(" and ".join(cut_set.members), pmhf=cut_set.probability or 0.0)
        for cut_set in (goal.cut_sets.listed if goal.cut_sets and by_tree else ())
        if len(cut_set.members) > 1
    ]
    points = [own for own in points if own.gaps]
    most = max(limits.LISTED_WEAK_POINTS, sum(own.must_be_protected for own in points))
    return tuple(heapq.nlargest(most, points, key=lambda own: own.gap))
