"""Figures as text. A miss is never rounded onto its target."""

import re

from fmedatool.model.chain import Chain
from fmedatool.model.iec61508 import CLASSES
from fmedatool.model.integrity import Integrity
from fmedatool.model.iso26262 import PMHF
from fmedatool.model.metric import NOISE, Metric, Unit
from fmedatool.model.results import UNDEFINED, Goal
from fmedatool.model.terms import PMHF_WORDS

_PER_HOUR = " /h"


def decimals_for(value: float | None, target: float | None, usual: int) -> int:
    """Enough decimals to tell a figure from a target that it does not equal."""
    decimals = usual
    if value is not None and target is not None and abs(value - target) > NOISE * target:
        while decimals < 12 and f"{value:.{decimals}f}" == f"{target:.{decimals}f}":
            decimals += 1
    return decimals


def percent_decimals(value: float | None, target: float | None) -> int:
    """Nor is an imperfect metric shown as 100 %."""
    if value is None:
        return 2
    return max(decimals_for(value, target, 4), decimals_for(value, 1.0, 4)) - 2


def percent(value: float | None, target: float | None = None) -> str:
    return UNDEFINED if value is None else f"{value * 100:.{percent_decimals(value, target)}f} %"


def fit(value: float | None, target: float | None = None) -> str:
    if value is None:
        return UNDEFINED
    if 0 < abs(value) < 0.001:
        return f"{value:.3g} FIT"
    return f"{value:.{decimals_for(value, target, 3)}f}".rstrip("0").rstrip(".") + " FIT"


def shown(metric: Metric, value: float | None, target: float | None = None) -> str:
    if value is None or metric.unit in (Unit.SHARE, Unit.FIT):
        return (percent if metric.unit is Unit.SHARE else fit)(value, target)
    if metric.unit is Unit.LEVEL:
        return f"{value:g}" if value else "none"
    digits = 2
    while (
        target
        and digits < 12
        and value != target
        and f"{value:.{digits}e}" == f"{target:.{digits}e}"
    ):
        digits += 1
    return _short_exponent(f"{value:.{digits}e}" if value else "0") + _PER_HOUR * (
        metric.unit is Unit.PER_HOUR
    )


def _short_exponent(text: str) -> str:
    return re.sub(r"(?<=e[+-])0", "", text)


def figure_of(goal: Goal, metric: Metric) -> str:
    is_estimate = metric is PMHF and not goal.pmhf_exact
    return "about " * is_estimate + shown(metric, goal.value_of(metric), goal.target_of(metric))


def bound(metric: Metric, target: float) -> str:
    """A target, with no more digits than it has."""
    if metric.unit in (Unit.PROBABILITY, Unit.PER_HOUR):
        text = _short_exponent(re.sub(r"\.?0*e", "e", f"{target:.5e}"))
        return text + _PER_HOUR * (metric.unit is Unit.PER_HOUR)
    return (
        f"{target * 100:g} %"
        if metric.unit is Unit.SHARE
        else f"{target:g}" + " FIT" * (metric.unit is Unit.FIT)
    )


def rates_by_class(integrity: Integrity) -> str:
    names = CLASSES | {"no_effect": "no effect"}
    return ", ".join(f"{name} {fit(integrity.fit_of(key))}" for key, name in names.items())


def arrangement(integrity: Integrity) -> str:
    """What the SIL rests on besides the rates."""
    own = integrity.requirement
    given, parts = own.given, [f"type {own.used('type')}", own.used("architecture")]
    parts[0] += " (assumed)" * ("type" not in given)
    parts += [f"{given['demand']} demand"] if "demand" in given else []
    hours = given.get("proof_test_hours")
    parts.append(f"proof test every {hours:,g} h" if hours else "no proof-test interval given")
    parts += [f"β {own.used('beta') * 100:g} %"] * bool(own.voting.tolerance)
    return f"{', '.join(parts)}; route 1H allows {sil_text(integrity.sil_by_route_1h)}"


def sil_text(sil: float | None) -> str:
    return "an undefined SIL" if sil is None else f"SIL {sil:g}" if sil else "no SIL"


def stated_metrics(goal: Goal) -> str:
    """What the user's own workbook claims, to be shown beside the right figures."""
    claims = [f"{what.upper()} {percent(own.stated.value)}" for what, own in goal.stated.items()]
    return f"The input workbook states {' and '.join(claims)}." if claims else ""


def transient_figures(goal: Goal) -> str:
    own, targets = goal.transient, goal.targets
    if own is None:
        return ""
    return (
        f"total {fit(own.total_fit)}, single-point {fit(own.single_point_fit, targets.pmhf_fit)}, "
        f"SPFM {percent(own.spfm, targets.spfm)}"
    )


def pmhf_label(goal: Goal, method: str) -> str:
    """How the PMHF is worked out, in words."""
    label = PMHF_WORDS[method]
    if method == "markov" and goal.chain is not None and not goal.chain.is_exact:
        return f"{label}, upper bound"
    if method != "tree" or goal.top is None:
        return label
    is_frequency = goal.top.violations is not None
    return label + ", mean frequency" * is_frequency + ", approximate" * (not goal.top.is_exact)


def level_of(goal: Goal) -> str:
    levels = [f"ASIL {goal.asil}".replace("ASIL QM", "QM")] if goal.asil else []
    levels += [f"SIL {goal.sil}"] if goal.sil else []
    return ", ".join(levels) or f"no {'ASIL' if goal.is_iso else 'SIL'} given"


def chain_bounds(chain: Chain) -> str:
    lower, upper = chain.bounds_fit
    size = f"The Markov chain of {chain.states:,} state{'s' * (chain.states != 1)}"
    if chain.is_exact:
        return f"{size} gives {fit(upper)}, exactly."
    return (
        f"{size} gives between {fit(lower, upper)} and {fit(upper, lower)}. The upper bound counts."
    )
