"""All that the report says of one metric: its figure, its formula and its largest parts."""

import math
from dataclasses import dataclass

from fmedatool.analysis.contributors import METRICS, Contributor, largest
from fmedatool.analysis.metrics import outcomes
from fmedatool.model import figures
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.results import UNDEFINED, Goal
from fmedatool.model.terms import METRIC_NAMES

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
    targets, results = goal.targets, outcomes(goal)
    total, direct, latent = map(_number, (goal.total_fit, goal.single_point_fit, goal.latent_fit))
    of_metric = {
        "SPFM": (
            figures.percent(goal.spfm, targets.spfm),
            _at_least(targets.spfm),
            ("1 − single-point and residual FIT / total FIT", f"1 − {direct} / {total}"),
            "",
            goal.single_point_fit,
        ),
        "LFM": (
            figures.percent(goal.lfm, targets.lfm),
            _at_least(targets.lfm),
            (
                "1 − latent FIT / (total FIT − single-point and residual FIT)",
                f"1 − {latent} / ({total} − {direct})",
            ),
            "",
            goal.latent_fit,
        ),
        "PMHF": (
            "about " * (not goal.pmhf_exact) + figures.fit(goal.pmhf_fit, targets.pmhf_fit),
            "" if targets.pmhf_fit is None else f"below {targets.pmhf_fit:g} FIT",
            _pmhf_formula(goal, lifetime),
            f"Worked out by {figures.pmhf_label(goal, goal.pmhf_method)}. A row's part is its "
            f"single-point or residual FIT, and {_REST[goal.pmhf_is_of_rows]}.",
            goal.pmhf_fit,
        ),
    }
    cards = []
    for metric in METRICS:
        figure, target, formula, remark, whole = of_metric[metric]
        head = (metric, METRIC_NAMES[metric], figure, target, results[metric])
        most = largest(goal, metric, _LARGEST)
        cards.append(Card(*head, formula, remark, whole, most))
    return cards


def _pmhf_formula(goal: Goal, lifetime: float) -> tuple[str, str]:
    direct, latent = _number(goal.single_point_fit), _number(goal.latent_fit)
    hours = f"{lifetime:,g} h"
    if goal.pmhf_method == "sum":
        return "single-point and residual FIT + latent FIT", f"{direct} + {latent}"
    if goal.pmhf_is_of_rows:
        return (
            "single-point and residual FIT + detected multi-point FIT × latent FIT × lifetime "
            "× 1e-9",
            f"{direct} + {_number(goal.metrics.detected_fit)} × {latent} × {hours} × 1e-9",
        )
    is_count = goal.pmhf_method == "tree" and goal.top and goal.top.violations
    what = "expected number of violations" if is_count else "probability of a violation"
    chance = goal.pmhf_fit and goal.pmhf_fit * PER_HOUR_PER_FIT * lifetime
    return f"{what} within the lifetime / lifetime × 1e9", f"{_number(chance)} / {hours} × 1e9"


def _at_least(target: float | None) -> str:
    return "" if target is None else f"at least {target * 100:g} %"


def _number(value: float | None) -> str:
    return UNDEFINED if value is None else f"{value:.6g}"
