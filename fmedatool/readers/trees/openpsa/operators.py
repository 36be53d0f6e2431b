"""The operators of Open-PSA expressions. A random deviate stands for its mean."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

from fmedatool.faulttree.laws import unavailability
from fmedatool.model.laws import Law, PeriodicTest, Repairable, Weibull

LAWS = ("exponential", "GLM", "Weibull", "periodic-test")


@dataclass(frozen=True, slots=True)
class Operator:
    counts: tuple[int, ...]
    """The numbers of arguments that it takes; none for any number from one."""
    apply: Callable[..., float]


def law_of(tag: str, values: list[float]) -> tuple[Law | None, int | None]:
    """A built-in's law, and the position of its failure rate. Raises ValueError with the reason."""
    if min(values) < 0:
        raise ValueError(f"has a rate or a time of {min(values):g}; expected nothing negative")
    if tag == "Weibull":
        _require(values[0] > 0 and values[1] > 0, "a scale and a shape above zero")
        return Weibull(*values[:3]), None
    if tag != "periodic-test":
        _require(len(values) == 2 or values[0] <= 1, "an initial probability of at most 1")
        return (None, 0) if len(values) == 2 else (Repairable(values[2], values[0]), 1)
    if len(values) == 11:
        _, in_test, repair, interval, first, broken, duration, available, detection, restart, _ = (
            values
        )
        _require(max(broken, detection, restart) <= 1, "probabilities of at most 1")
        _require(duration <= interval, "a test that is no longer than its interval")
        law = PeriodicTest(
            interval, first, repair, in_test, broken, duration, bool(available), detection, restart
        )
    else:
        law = PeriodicTest(values[-3], values[-2], values[1] if len(values) == 5 else None)
    _require(law.interval > 0, "an interval above zero")
    return law, 0


def _require(holds: bool, expected: str) -> None:
    if not holds:
        raise ValueError(f"needs {expected}")


def _built_in(tag: str, *counts: int) -> Operator:
    def probability(*values: float) -> float:
        law, rate = law_of(tag, list(values))
        return unavailability(law, 0.0 if rate is None else values[rate], values[-1])

    return Operator(counts, probability)


def _uniform(low: float, high: float) -> float:
    _require(low <= high, "its lower bound first")
    return (low + high) / 2


def _normal(mean: float, deviation: float) -> float:
    _require(deviation >= 0, "a standard deviation that is not negative")
    return mean


def _lognormal(first: float, second: float, level: float | None = None) -> float:
    """Given by its mean and error factor, or by the μ and σ of its logarithm."""
    if level is None:
        _require(second >= 0, "a σ that is not negative")
        return math.exp(first + second**2 / 2)
    _require(first >= 0, "a mean that is not negative")
    _require(second >= 1, "an error factor of at least 1")
    _require(0 < level < 1, "a confidence level between 0 and 1, such as 0.95")
    return first


def _gamma(shape: float, scale: float) -> float:
    _require(shape > 0 and scale > 0, "a shape and a scale above zero")
    return shape * scale


def _beta(alpha: float, beta: float) -> float:
    _require(alpha > 0 and beta > 0, "an α and a β above zero")
    return alpha / (alpha + beta)


def _switch(*values: float) -> float:
    return next(
        (v for holds, v in zip(values[:-1:2], values[1::2], strict=True) if holds), values[-1]
    )


def _histogram(*values: float) -> float:
    bounds, heights = (values[0], *values[1::2]), values[2::2]
    widths = [upper - lower for lower, upper in pairwise(bounds)]
    _require(min(widths, default=0) > 0, "bins whose bounds rise")
    return math.fsum(map(operator.mul, widths, heights)) / (bounds[-1] - bounds[0])


_MATHS = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

OPERATORS = {
    **{name: Operator((1,), getattr(math, name)) for name in _MATHS.split()},
    **{name: Operator((2,), getattr(operator, ours)) for name, ours in _COMPARISONS.items()},
    "pi": Operator((0,), lambda: math.pi),
    "neg": Operator((1,), operator.neg),
    "abs": Operator((1,), abs),
    "add": Operator((), lambda *values: math.fsum(values)),
    "sub": Operator((), lambda *values: reduce(operator.sub, values)),
    "mul": Operator((), lambda *values: math.prod(values)),
    "div": Operator((), lambda *values: reduce(operator.truediv, values)),
    "mod": Operator((2,), math.fmod),
    "pow": Operator((2,), math.pow),
    "min": Operator((), lambda *values: min(values)),
    "max": Operator((), lambda *values: max(values)),
    "mean": Operator((), lambda *values: math.fsum(values) / len(values)),
    "not": Operator((1,), operator.not_),
    "and": Operator((), lambda *values: all(values)),
    "or": Operator((), lambda *values: any(values)),
    "ite": Operator((3,), _switch),
    "switch": Operator((), _switch),
    "uniform-deviate": Operator((2,), _uniform),
    "normal-deviate": Operator((2,), _normal),
    "lognormal-deviate": Operator((2, 3), _lognormal),
    "gamma-deviate": Operator((2,), _gamma),
    "beta-deviate": Operator((2,), _beta),
    "histogram": Operator((), _histogram),
    "exponential": _built_in("exponential", 2, 4),
    "GLM": _built_in("GLM", 4),
    "Weibull": _built_in("Weibull", 4),
    "periodic-test": _built_in("periodic-test", 4, 5, 11),
}
