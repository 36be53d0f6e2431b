"""The rows that an assessor will want to go through."""

import heapq
from collections.abc import Mapping, Sequence

from fmedatool.model.figures import NOISE
from fmedatool.model.results import ReviewItem
from fmedatool.model.rows import Row


def review_list(
    rows: Sequence[Row],
    pmhf_parts: Sequence[float],
    pmhf: float | None,
    thresholds: Mapping[str, float],
) -> tuple[ReviewItem, ...]:
    """Rows with low coverage or a large part in the result, most single-point and latent first."""
    low, share_limit = thresholds["review_coverage"], thresholds["review_pmhf_share"]
    most = int(thresholds["review_largest"])
    exposed = [row.exposed_fit for row in rows]
    largest = {
        index
        for sizes in (exposed, pmhf_parts)
        for index in heapq.nlargest(most, range(len(rows)), key=sizes.__getitem__)
        if sizes[index] > 0
    }
    items = []
    for index, row in enumerate(rows):
        if not row.fit or not row.safety_related:
            continue
        share = pmhf_parts[index] / pmhf if pmhf else None
        reasons = []
        if row.direct_share and row.coverage <= low + NOISE:
            reasons.append(f"coverage ≤ {low * 100:g} %")
        if row.multi_point and row.latent_coverage <= low + NOISE:
            reasons.append(f"latent coverage ≤ {low * 100:g} %")
        if share is not None and share >= share_limit - NOISE:
            reasons.append(f"≥ {share_limit * 100:g} % of PMHF")
        if index in largest:
            reasons.append(f"among the {most} largest")
        if reasons:
            items.append(ReviewItem(row, share, tuple(reasons)))
    return tuple(sorted(items, key=lambda item: -item.row.exposed_fit))
