"""The rows that an assessor will want to go through."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass

from fmedatool.analysis.contributors import ranked_by, shares_of
from fmedatool.model.metric import NOISE
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row

_FIRST_OF_EACH = 3


@dataclass(frozen=True, slots=True)
class ReviewItem:
    row: Row
    shares: Mapping[str, float]
    """By metric."""
    reasons: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Review:
    items: tuple[ReviewItem, ...]
    further_low: int
    """How many rows with a low coverage are too small to be listed."""

    def share_listed(self, metric: str) -> float:
        return sum(item.shares[metric] for item in self.items)


def review_of(goal: Goal, thresholds: Mapping[str, float]) -> Review:
    """The rows with the largest share in any of the three metrics, the largest first."""
    low, notable = thresholds["review_coverage"], thresholds["review_pmhf_share"]
    shares = {metric: shares_of(goal, metric) for metric in ranked_by(goal)}
    weights = list(map(max, zip(*shares.values(), strict=True)))
    last = ranked_by(goal)[-1]
    rows = [index for index, weight in enumerate(weights) if weight > 0]
    chosen = set(heapq.nlargest(int(thresholds["review_largest"]), rows, key=weights.__getitem__))
    chosen.update(index for index in rows if shares[last][index] >= notable - NOISE)
    for own in shares.values():
        chosen.update(
            i for i in heapq.nlargest(_FIRST_OF_EACH, rows, key=own.__getitem__) if own[i]
        )
    items = []
    for index in sorted(chosen, key=lambda index: (-weights[index], index)):
        row, own_shares = goal.rows[index], {metric: shares[metric][index] for metric in shares}
        reasons = [f"≥ {notable * 100:g} % of {last}"] * (own_shares[last] >= notable - NOISE)
        reasons += _low_coverages(row, low, goal)
        items.append(ReviewItem(row, own_shares, tuple(reasons or ["among the largest"])))
    further = sum(bool(_low_coverages(goal.rows[i], low, goal)) for i in rows if i not in chosen)
    return Review(tuple(items), further)


def _low_coverages(row: Row, low: float, goal: Goal) -> list[str]:
    claims = {
        "coverage": row.coverage if row.direct_share else None,
        "latent coverage": row.latent_coverage if row.multi_point and goal.is_iso else None,
    }
    return [
        f"{kind} ≤ {low * 100:g} %" if share else f"no {kind}"
        for kind, share in claims.items()
        if share is not None and share <= low + NOISE
    ]
