"""SPFM, LFM and the verdict."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from fmedatool.model.findings import Finding
from fmedatool.model.iso26262 import LFM, SPFM
from fmedatool.model.metric import NOISE, Metric, Sums, reaches
from fmedatool.model.results import (
    MET,
    MISSED,
    NO_TARGET,
    NOT_ESTABLISHED,
    UNDEFINED,
    Goal,
    Metrics,
)
from fmedatool.model.rows import Row


def metrics_of(rows: Sequence[Row]) -> Metrics:
    counted = [row for row in rows if row.safety_related]
    total = sum_of_rates(row.fit for row in counted)
    single_point = sum_of_rates(row.single_point_fit for row in counted if row.violates)
    latent = sum_of_rates(row.latent_fit for row in counted if row.multi_point)
    detected = sum_of_rates(row.detected_fit for row in counted if row.multi_point)
    return Metrics(total, single_point, latent, detected, *ratios(total, single_point, latent))


def ratios(
    total: float | None, single_point: float | None, latent: float | None
) -> tuple[float | None, float | None]:
    """SPFM and LFM. A zero denominator leaves a metric undefined."""
    sums = {"rate": total, "single_point": single_point, "latent": latent}
    return share_of(SPFM, sums), share_of(LFM, sums)


def share_of(metric: Metric, sums: Sums[float | None]) -> float | None:
    """None if a rate that it needs is unknown, or there is nothing to divide by."""
    known = {key: math.nan if own is None else own for key, own in sums.items()}
    assert metric.whole is not None
    if not metric.whole(known) > abs(known["rate"]) * NOISE or sums[metric.against] is None:
        return None
    share: float = metric.share(known)
    return share if metric is SPFM else max(0.0, share)


def outcome(value: float | None, target: float | None, *, below: bool = False) -> str:
    """How one figure stands: it must reach its target, or stay strictly `below` it."""
    if target is None:
        return NO_TARGET
    if value is None:
        return UNDEFINED
    return MET if reaches(value, target, below=below) else MISSED


def outcomes(goal: Goal) -> dict[str, str]:
    return {
        own.name: outcome(goal.value_of(own), goal.target_of(own), below=own.must_stay_below)
        for own in goal.shown
    }


def transient_misses(goal: Goal) -> list[str]:
    """The targets that the transient faults miss by themselves: "SPFM", "PMHF", both or none."""
    if goal.transient is None:
        return []
    results = {
        "SPFM": outcome(goal.transient.spfm, goal.targets.spfm),
        "PMHF": outcome(goal.transient.single_point_fit, goal.targets.pmhf_fit, below=True),
    }
    return [metric for metric, result in results.items() if result == MISSED]


def with_verdict(goal: Goal, findings: Iterable[Finding]) -> Goal:
    errors = sum(finding.stands_against(goal.name) for finding in findings)
    results = set(outcomes(goal).values())
    if results == {NO_TARGET}:
        verdict = NO_TARGET
    elif MISSED in results:
        verdict = MISSED
    else:
        verdict = NOT_ESTABLISHED if errors or UNDEFINED in results else MET
    return replace(goal, errors=errors, verdict=verdict)


def sum_of_rates(rates: Iterable[float | None]) -> float | None:
    """One unknown rate makes the sum unknown: a blank is never zero."""
    given = list(rates)
    known = [rate for rate in given if rate is not None]
    return math.fsum(known) if len(known) == len(given) else None
