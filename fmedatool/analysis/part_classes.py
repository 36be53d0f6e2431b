"""Failure-rate classes: the alternative to PMHF, judged part by part."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fmedatool.model.metric import NOISE
from fmedatool.model.modes import Part
from fmedatool.model.names import fold
from fmedatool.model.quantity import Quantity
from fmedatool.model.results import UNDEFINED, Goal
from fmedatool.model.rows import Row

ALLOWED, NEEDS_MEASURES, NOT_ALLOWED = "allowed", "needs dedicated measures", "not allowed"
NO_SUCH_FAULTS, NOT_JUDGED = "no such faults", "not judged"
ALWAYS, NOT_NEEDED, IF_LATENT_TOO_LONG = "yes", "no", "if latent past the detection interval"
CLASS_NOISE = 1e-9

Limits = Sequence[Sequence[float]]
"""Entries of the least coverage, the highest class, and the highest with dedicated measures."""


@dataclass(frozen=True, slots=True)
class PartClass:
    """Rates are in FIT, for all of a part's `quantity` together; its class is that of one."""

    name: str
    rows: tuple[Row, ...]
    quantity: Quantity | None
    fit: float | None = None
    rate_class: int | None = None
    single_point_fit: float | None = None
    residual_fit: float | None = None
    latent_fit: float | None = None
    coverage: float | None = None
    latent_coverage: float | None = None
    single_point: str = UNDEFINED
    residual: str = UNDEFINED
    dual_point: str = UNDEFINED
    dual_point_needs_judging: str = UNDEFINED


def part_classes(goal: Goal, rules: Mapping[str, Any]) -> list[PartClass]:
    """For a goal of ASIL B to D. A part's rate is that of all its modes, safe ones too."""
    if goal.asil is None or goal.asil not in rules:
        return []
    return [
        _judged(name, rows, rules["class_1_fit"], rules[goal.asil]) for name, rows in _parts(goal)
    ]


def rate_class(fit: float, class_1_fit: float) -> int:
    """Class 1 is below its bound; every further class includes its own."""
    if fit < class_1_fit * (1 - CLASS_NOISE):
        return 1
    return max(2, math.ceil(round(math.log10(fit / class_1_fit), 9)) + 1)


def _parts(goal: Goal) -> Iterator[tuple[str, tuple[Row, ...]]]:
    safe = [line.row for line in goal.merged if line.row and line.counts]
    parts: dict[str | Row, list[Row]] = {}
    for row in dict.fromkeys([*goal.rows, *safe]):
        if row.safety_related:
            parts.setdefault(fold(row.full_block) if row.block else row, []).append(row)
    for rows in parts.values():
        if any(row.violates or row.multi_point for row in rows):
            yield rows[0].full_block if rows[0].block else rows[0].full_name, tuple(rows)


def _quantity(rows: Sequence[Row]) -> Quantity | None:
    parts: set[Part | None] = {
        row.mode.part if row.mode and row.event is None else None for row in rows
    }
    part = parts.pop() if len(parts) == 1 else None
    return part.quantity if part and part.quantity and part.quantity.value > 1 else None


def _judged(
    name: str, rows: tuple[Row, ...], class_1_fit: float, rules: Mapping[str, Any]
) -> PartClass:
    quantity = _quantity(rows)
    if any(row.fit is None for row in rows):
        return PartClass(name, rows, quantity)
    fit = math.fsum(row.fit or 0 for row in rows)
    direct = math.fsum(row.single_point_fit or 0 for row in rows)
    uncovered = math.fsum(row.single_point_fit or 0 for row in rows if not row.coverage)
    residual = math.fsum(row.single_point_fit or 0 for row in rows if row.coverage)
    latent = math.fsum(row.latent_fit or 0 for row in rows)
    multi_point = latent + math.fsum(row.detected_fit or 0 for row in rows)
    own_class = rate_class(fit / (quantity.value if quantity else 1), class_1_fit)
    coverage = 1 - direct / fit if fit else None
    latent_coverage = 1 - latent / (fit - direct) if fit - direct > fit * NOISE else None
    dual_point = _verdict(multi_point, own_class, latent_coverage, rules["dual_point"])
    needs_judging = NOT_NEEDED
    if dual_point not in (NO_SUCH_FAULTS, NOT_JUDGED):
        is_low = (latent_coverage or 0) < rules["judge_latent_below"] - NOISE
        needs_judging = ALWAYS if is_low else IF_LATENT_TOO_LONG
    return PartClass(
        *(
            name,
            rows,
            quantity,
            fit,
            own_class,
            uncovered,
            residual,
            latent,
            coverage,
            latent_coverage,
        ),
        _verdict(uncovered, own_class, 0.0, rules["single_point"]),
        _verdict(residual, own_class, coverage, rules["residual"]),
        dual_point,
        needs_judging,
    )


def _verdict(fit: float, own_class: int, coverage: float | None, limits: Limits) -> str:
    if not limits:
        return NOT_JUDGED
    if fit <= 0:
        return NO_SUCH_FAULTS
    _, highest, with_measures = next(
        e for e in limits if (coverage or 0) >= e[0] - NOISE or not e[0]
    )
    return (
        ALLOWED
        if own_class <= highest
        else NEEDS_MEASURES
        if own_class <= with_measures
        else NOT_ALLOWED
    )
