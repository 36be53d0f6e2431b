"""All that the report says of one metric: its figure, its formula and its largest parts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from fmedatool.analysis.contributors import Contributor, largest
from fmedatool.analysis.metrics import outcomes
from fmedatool.model import figures
from fmedatool.model.formula import in_words
from fmedatool.model.iso26262 import PMHF, PMHF_OF_ROWS
from fmedatool.model.metric import Sums
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.results import UNDEFINED, Goal
from fmedatool.model.terms import SUM_WORDS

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
        if metric is PMHF:
            remark = (
                f"Worked out by {figures.pmhf_label(goal, goal.pmhf_method)}. A row's part is its "
                f"single-point or residual FIT, and {_REST[goal.pmhf_is_of_rows]}."
            )
        cards.append(
            Card(
                metric.name,
                metric.words,
                figures.figure_of(goal, metric),
                "" if target is None else f"{side} {figures.bound(metric, target)}",
                results[metric.name],
                _pmhf_formula(goal, lifetime) if metric is PMHF else _twice(metric.share, goal),
                remark,
                goal.metrics.sums.get(metric.against, goal.pmhf_fit),
                largest(goal, metric.name, _LARGEST),
            )
        )
    return cards


def _twice(definition: Callable[[Sums[Any]], Any], goal: Goal) -> tuple[str, str]:
    """In words, and with the numbers."""
    words = {key: in_words(own) for key, own in SUM_WORDS.items()}
    numbers = {key: in_words(_number(own)) for key, own in goal.metrics.sums.items()}
    return str(definition(words)), str(definition(numbers))


def _pmhf_formula(goal: Goal, lifetime: float) -> tuple[str, str]:
    hours = f"{lifetime:,g} h"
    if goal.pmhf_is_of_rows:
        pmhf = PMHF_OF_ROWS[goal.pmhf_method]
        words, numbers = (
            _twice(partial(pmhf, lifetime=in_words(own)), goal) for own in ("lifetime", hours)
        )
        return words[0], numbers[1]
    is_count = goal.pmhf_method == "tree" and goal.top and goal.top.violations
    what = "expected number of violations" if is_count else "probability of a violation"
    chance = goal.pmhf_fit and goal.pmhf_fit * PER_HOUR_PER_FIT * lifetime
    return f"{what} within the lifetime / lifetime × 1e9", f"{_number(chance)} / {hours} × 1e9"


def _number(value: float | None) -> str:
    return UNDEFINED if value is None else f"{value:.6g}"
