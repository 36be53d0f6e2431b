"""The PMHF formulas that work on rows alone. All rates are in FIT."""

import math
from collections.abc import Sequence

from fmedatool.model.iso26262 import PMHF_OF_ROWS
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.results import Metrics
from fmedatool.model.rows import Row

ROW_METHODS = tuple(PMHF_OF_ROWS)


def latent_weight(method: str, detected_fit: float | None, lifetime: float) -> float:
    """How much one FIT of latent faults adds to the PMHF. A tree's does not go by latent FIT."""
    sums = {"single_point": 0.0, "latent": 1.0, "detected": detected_fit or 0.0}
    return float(PMHF_OF_ROWS[method](sums, lifetime)) if method in PMHF_OF_ROWS else 0.0


def rate_giving(pmhf: float, lifetime: float) -> float:
    """The rate that gives a tree this PMHF. Independent causes add up in these terms."""
    per_fit = PER_HOUR_PER_FIT * lifetime
    return -math.log1p(-min(1 - 1e-16, pmhf * per_fit)) / per_fit


def pmhf_from_rows(method: str, metrics: Metrics, lifetime: float) -> float | None:
    if metrics.single_point_fit is None or metrics.latent_fit is None:
        return None
    return metrics.single_point_fit + metrics.latent_fit * latent_weight(
        method, metrics.detected_fit, lifetime
    )


def pmhf_by_row(rows: Sequence[Row], method: str, metrics: Metrics, lifetime: float) -> list[float]:
    """Each row's part. The dual-point term goes to the rows that are latent."""
    weight = latent_weight(method, metrics.detected_fit, lifetime)
    return [(row.single_point_fit or 0.0) + (row.latent_fit or 0.0) * weight for row in rows]
