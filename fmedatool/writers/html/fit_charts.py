"""Where the FIT of some rows goes."""

from collections.abc import Iterable

from fmedatool.analysis.integrity import rates_by_class
from fmedatool.model import iec61508
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row

CLASSES = ("Single-point", "Residual", "Latent", "Detected or perceived", "Safe")


def by_class(rows: Iterable[Row], goal: Goal) -> dict[str, float]:
    """From the worst class to the best."""
    if not goal.is_iso:
        rates = rates_by_class(rows) or {}
        return {
            iec61508.CLASSES[key]: rates.get(key, 0.0)
            for key in ("du", "dd", "su", "sd", "no_effect")
        }
    sums = [0.0] * len(CLASSES)
    for row in (own for own in rows if own.safety_related):
        direct, latent, detected = (
            row.single_point_fit or 0,
            row.latent_fit or 0,
            row.detected_fit or 0,
        )
        sums[1 if row.coverage else 0] += direct
        sums[2] += latent
        sums[3] += detected
        safe = (row.fit or 0) - direct - latent - detected
        sums[4] += safe if safe > 1e-12 * (row.fit or 0) else 0
    return dict(zip(CLASSES, sums, strict=True))
