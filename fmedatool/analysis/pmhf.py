"""The PMHF formulas that work on rows alone. All rates are in FIT."""

from collections.abc import Sequence

from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.results import Metrics
from fmedatool.model.rows import Row

ROW_METHODS = ("annex-f", "sum")


def latent_weight(method: str, metrics: Metrics, lifetime: float) -> float:
    """How much one FIT of latent faults adds to the PMHF."""
    if method == "sum":
        return 1.0
    return (metrics.detected_fit or 0.0) * PER_HOUR_PER_FIT * lifetime


def pmhf_from_rows(method: str, metrics: Metrics, lifetime: float) -> float | None:
    if metrics.single_point_fit is None or metrics.latent_fit is None:
        return None
    return metrics.single_point_fit + metrics.latent_fit * latent_weight(method, metrics, lifetime)


def pmhf_by_row(rows: Sequence[Row], method: str, metrics: Metrics, lifetime: float) -> list[float]:
    """Each row's part. The dual-point term goes to the rows that are latent."""
    weight = latent_weight(method, metrics, lifetime)
    return [(row.single_point_fit or 0.0) + (row.latent_fit or 0.0) * weight for row in rows]
