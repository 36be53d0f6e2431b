"""A sheet that gives only rates and results. Its shares are those that lead to these results."""

import math
from collections.abc import Mapping
from dataclasses import replace

from fmedatool.model import iso26262
from fmedatool.model.modes import Judgement, Stated
from fmedatool.model.quantity import ZERO, Quantity
from fmedatool.readers.layout.meanings import DIRECT_RESULTS


def with_implied_shares(given: Judgement, rate: Quantity | None) -> Judgement:
    """Results that made the shares cannot be checked by them, unless they pass the rate."""
    stated = given.stated
    if rate is None or not rate.value or stated.keys().isdisjoint(DIRECT_RESULTS):
        return given
    direct, latent = _sum(stated, *DIRECT_RESULTS), _sum(stated, "latent")
    is_whole = {"safe_rate", "latent", "detected"} <= stated.keys()
    left_over = rate.value - _sum(stated, *stated)
    slack = sum(own.rounding for own in stated.values()) + rate.rounding + 1e-9 * rate.value
    is_sound = abs(left_over) <= slack if is_whole else left_over >= -slack
    dangerous = iso26262.dangerous(rate.value, given.safe_fraction.value)
    if "safe_rate" in stated:
        dangerous = rate.value - stated["safe_rate"].value
    dangerous = min(rate.value, max(dangerous, direct + latent))
    rest = max(0.0, dangerous - direct)
    is_multi_point = latent > 0 or _sum(stated, "detected") > 0 or (direct > 0 and rest > 0)
    return replace(
        given,
        violates=direct > 0,
        multi_point=is_multi_point or None,
        safe_fraction=_share(rate.value - dangerous, rate.value),
        coverage=_share(rest, dangerous) if direct else ZERO,
        latent_coverage=_share(rest - latent, rest)
        if "latent" in stated and is_multi_point
        else ZERO,
        stated={} if is_sound else stated,
    )


def _sum(stated: Mapping[str, Stated], *meanings: str) -> float:
    return math.fsum(stated[meaning].value for meaning in meanings if meaning in stated)


def _share(part: float, whole: float) -> Quantity:
    return Quantity(min(1.0, part / whole)) if part > 0 and whole > 0 else ZERO
