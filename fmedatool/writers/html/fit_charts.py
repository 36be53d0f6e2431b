"""Where a goal's FIT goes."""

from collections.abc import Iterable

from fmedatool.model.names import counted
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row

CLASSES = ("Single-point", "Residual", "Latent", "Detected or perceived", "Safe")
_BLOCKS_SHOWN = 12


def by_class(goal: Goal) -> dict[str, float]:
    return _split(row for row in goal.rows if row.safety_related)


def by_block(goal: Goal) -> list[tuple[str, dict[str, float], float, float]]:
    """Each block's name, classes and total, and the FIT that fills its bar.

    Most single-point and latent FIT first. Without blocks, each mode stands for itself.
    """
    blocks: dict[str, list[Row]] = {}
    for row in goal.rows:
        if row.safety_related and row.fit:
            blocks.setdefault(row.full_block if row.block else row.full_name, []).append(row)
    ranked = sorted(blocks.items(), key=lambda item: -sum(row.exposed_fit for row in item[1]))
    shown = [(name, _split(rows)) for name, rows in ranked[:_BLOCKS_SHOWN]]
    scale = max((sum(split.values()) for _, split in shown), default=0)
    if rest := ranked[_BLOCKS_SHOWN:]:
        shown.append((counted(len(rest), "other"), _split(row for _, rows in rest for row in rows)))
    totals = [sum(split.values()) for _, split in shown]
    return [(*block, total, max(scale, total)) for block, total in zip(shown, totals, strict=True)]


def _split(rows: Iterable[Row]) -> dict[str, float]:
    sums = [0.0] * len(CLASSES)
    for row in rows:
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
