"""All that the report says of one metric: its figure, its formula and its largest parts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from fmedatool.analysis.contributors import UNDETECTED, Contributor, largest, ranked_by
from fmedatool.analysis.metrics import outcomes
from fmedatool.model import figures, iec61508
from fmedatool.model.formula import in_words
from fmedatool.model.integrity import LABELS, Integrity, sil_by
from fmedatool.model.iso26262 import PMHF, PMHF_OF_ROWS
from fmedatool.model.metric import Metric, Sums
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.results import UNDEFINED, Goal
from fmedatool.model.terms import SUM_WORDS
from fmedatool.writers.method_notes import iec_in_symbols

_LARGEST = 5
_REST = {
    True: "what its latent FIT adds",
    False: "its share of the faults that violate the goal only together",
}


@dataclass(frozen=True, slots=True)
class Card:
    metric: str
    name: str
    figure: str
    target: str
    outcome: str
    formula: tuple[str, str]
    """In words, and with the numbers."""
    remark: str
    whole: float | None
    """The FIT that its contributors add up to."""
    ranking: str
    """What its rows are ranked by, unless another card shows the same rows."""
    largest: list[Contributor]

    @property
    def others(self) -> tuple[float, float] | None:
        """The FIT and the share of all but the largest."""
        share = 1 - math.fsum(own.share for own in self.largest)
        if not self.largest or share < 1e-9:
            return None
        return share * self.largest[0].fit / self.largest[0].share, share


def cards_of(goal: Goal, lifetime: float) -> list[Card]:
    cards, results = [], outcomes(goal)
    for metric in goal.shown:
        target, remark = goal.target_of(metric), ""
        side = "below" if metric.must_stay_below else "at least"
        whole, ranking = goal.metrics.sums.get(metric.against, goal.pmhf_fit), metric.name
        if metric is PMHF:
            formula = _pmhf_formula(goal, lifetime)
            remark = (
                f"Worked out by {figures.pmhf_label(goal, goal.pmhf_method)}. A row's part is its "
                f"single-point or residual FIT, and {_REST[goal.pmhf_is_of_rows]}."
            )
        elif goal.integrity and metric in iec61508.METRICS:
            formula, whole = _iec_formula(metric, goal.integrity), goal.integrity.fit_of("du")
            ranking = UNDETECTED if metric is iec61508.SFF else ""
            remark = "The goal's SIL sheet in fmeda.xlsx has every step."
        else:
            formula = _twice(metric.share, goal.metrics.sums)
        cards.append(
            Card(
                metric.name,
                metric.words,
                figures.figure_of(goal, metric),
                "" if target is None else f"{side} {figures.bound(metric, target)}",
                results[metric.name],
                formula,
                remark,
                whole,
                ranking if ranking in ranked_by(goal) else "",
                largest(goal, ranking, _LARGEST) if ranking in ranked_by(goal) else [],
            )
        )
    return cards


def _twice(definition: Callable[[Sums[Any]], Any], sums: Sums[float | None]) -> tuple[str, str]:
    """In words, and with the numbers."""
    words = {key: in_words(own) for key, own in SUM_WORDS.items()}
    numbers = {key: in_words(_number(own)) for key, own in sums.items()}
    return str(definition(words)), str(definition(numbers))


def _iec_formula(metric: Metric, integrity: Integrity) -> tuple[str, str]:
    requirement = integrity.requirement
    if metric.whole:
        return _twice(metric.share, {key: integrity.fit_of(key) for key in iec61508.CLASSES})
    if metric is iec61508.SIL:
        names = ["route 1H", *(own.name for own in requirement.judged_by)]
        levels = [
            integrity.sil_by_route_1h,
            *(sil_by(m, integrity.value_of(m)) for m in requirement.judged_by),
        ]
        return (
            f"the lowest by {' and '.join(names)}",
            f"the lowest of {' and '.join(map(_number, levels))}",
        )
    definition = partial(
        iec61508.pfd if metric is iec61508.PFD else iec61508.pfh, requirement.voting
    )
    words = str(definition(iec_in_symbols({})[1]))
    if integrity.rates is None or integrity.value_of(metric) is None:
        return words, UNDEFINED
    steps = iec61508.channel(integrity.rates, {key: requirement.used(key) for key in LABELS})
    return words, str(definition({key: in_words(_number(own)) for key, own in steps.items()}))


def _pmhf_formula(goal: Goal, lifetime: float) -> tuple[str, str]:
    hours = f"{lifetime:,g} h"
    if goal.pmhf_is_of_rows:
        pmhf = PMHF_OF_ROWS[goal.pmhf_method]
        words, numbers = (
            _twice(partial(pmhf, lifetime=in_words(own)), goal.metrics.sums)
            for own in ("lifetime", hours)
        )
        return words[0], numbers[1]
    is_count = goal.pmhf_method == "tree" and goal.top and goal.top.violations
    what = "expected number of violations" if is_count else "probability of a violation"
    chance = goal.pmhf_fit and goal.pmhf_fit * PER_HOUR_PER_FIT * lifetime
    return f"{what} within the lifetime / lifetime × 1e9", f"{_number(chance)} / {hours} × 1e9"


def _number(value: float | None) -> str:
    return UNDEFINED if value is None else f"{value:.6g}"
