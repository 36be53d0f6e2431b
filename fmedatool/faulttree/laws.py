"""How probable it is that a share of an event has occurred, and how often it occurs."""

import math
from dataclasses import replace

from fmedatool.model.laws import (
    Inspected,
    Law,
    Maintained,
    PeriodicTest,
    Repairable,
    Spares,
    Weibull,
)

_Matrix = list[list[float]]
_WORKING, _FAILED, _IN_REPAIR = range(3)


def unavailability(law: Law | None, rate: float, hours: float, share: float = 1.0) -> float:
    """`rate` is per hour. A share of an event is that share of each way in which it fails."""
    if isinstance(law, Spares):
        return share * _more_than(law.count, rate * hours)
    rate *= share
    if law is None:
        return _failed_by(rate * hours)
    if isinstance(law, Inspected):
        exposure = rate * law.interval
        in_repair = rate * law.repair_hours * _failed_by(exposure)
        unseen = (
            exposure**2 / 2 * (1 - exposure / 3)
            if exposure < 1e-5
            else exposure - _failed_by(exposure)
        )
        return (unseen + in_repair) / (exposure + in_repair) if exposure else 0.0
    if isinstance(law, Repairable):
        both = rate + law.repair_rate
        steady = rate / both if both else 0.0
        return steady * _failed_by(both * hours) + law.on_demand * share * math.exp(-both * hours)
    if isinstance(law, Weibull):
        return _failed_by(share * weibull_exposure(law, hours))
    if isinstance(law, Maintained):
        unseen = _failed_by(rate * (1 - law.detection.value) * hours)
        return unseen + (1 - unseen) * unavailability(
            Repairable(law.repair_rate), rate * law.detection.value, hours
        )
    scaled = {
        key: getattr(law, key) * share for key in ("rate_in_test", "broken_by_test", "bad_restart")
    }
    return _periodically_tested(replace(law, **scaled), rate, hours)


def hazard(law: Law | None, rate: float, hours: float, share: float = 1.0) -> float:
    """The rate per hour at which it occurs, given that it has not."""
    if isinstance(law, Weibull):
        age = hours - law.shift
        return share * law.shape * weibull_exposure(law, hours) / age if age > 0 else 0.0
    return rate * share


def weibull_exposure(law: Weibull, hours: float) -> float:
    if hours <= law.shift:
        return 0.0
    return math.exp(min(700.0, law.shape * math.log((hours - law.shift) / law.scale)))


def _failed_by(exposure: float) -> float:
    return -math.expm1(-exposure)


def _more_than(count: int, mean: float) -> float:
    """The upper tail of Poisson's law, summed from the side that loses no digits."""
    if not mean:
        return 0.0

    def chances(numbers: range) -> float:
        return math.fsum(math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in numbers)

    if mean > count + 1:
        return 1 - chances(range(count + 1))
    return chances(range(count + 1, 2 * count + 60))


def _periodically_tested(law: PeriodicTest, rate: float, hours: float) -> float:
    """At the very moment of a test, this is the value just before it."""
    if hours <= law.first_test:
        return _failed_by(rate * hours)
    periods = math.ceil(round((hours - law.first_test) / law.interval, 9)) - 1
    into_period = hours - law.first_test - max(0, periods) * law.interval
    test = _during_test(law, rate, law.duration)
    period = _times(test, _between_tests(law, rate, law.interval - law.duration))
    states = _times([_between_tests(law, rate, law.first_test)[_WORKING]], _power(period, periods))
    if into_period > law.duration:
        states = _times(_times(states, test), _between_tests(law, rate, into_period - law.duration))
    elif law.available_in_test:
        states = _times(
            states, _during_test(replace(law, detection=0.0), rate, into_period, is_over=False)
        )
    else:
        return 1.0
    return min(1.0, states[0][_FAILED] + states[0][_IN_REPAIR])


def _between_tests(law: PeriodicTest, rate: float, hours: float) -> _Matrix:
    failing = _failed_by(rate * hours)
    if law.repair_rate is None:
        repaired, failing_again = 1.0, failing
    else:
        repaired = _failed_by(law.repair_rate * hours)
        failing_again = _both_in_turn(law.repair_rate * hours, rate * hours)
    failed = law.bad_restart * repaired + (1 - law.bad_restart) * failing_again
    return [[1 - failing, failing, 0.0], [0.0, 1.0, 0.0], [repaired - failed, failed, 1 - repaired]]


def _during_test(law: PeriodicTest, rate: float, hours: float, *, is_over: bool = True) -> _Matrix:
    """What is in repair is not tested. What is found failed goes to repair when the test ends."""
    broken = law.broken_by_test + (1 - law.broken_by_test) * _failed_by(law.rate_in_test * hours)
    restarted_badly = (1 - broken) * law.bad_restart * is_over
    return [
        [
            1 - broken - restarted_badly,
            broken * (1 - law.detection) + restarted_badly,
            broken * law.detection,
        ],
        [0.0, 1 - law.detection, law.detection],
        _between_tests(law, rate, hours)[_IN_REPAIR],
    ]


def _both_in_turn(first: float, second: float) -> float:
    """The probability that two exponential steps, with these exposures, are both over."""
    low, high = sorted((first, second))
    if high < 1e-5:
        return first * second / 2 * (1 - (first + second) / 3)
    gap = high - low
    return max(
        0.0, _failed_by(low) - low * math.exp(-low) * (_failed_by(gap) / gap if gap else 1.0)
    )


def _times(first: _Matrix, second: _Matrix) -> _Matrix:
    return [[sum(row[k] * second[k][j] for k in range(3)) for j in range(3)] for row in first]


def _power(matrix: _Matrix, exponent: int) -> _Matrix:
    result = [[float(i == j) for j in range(3)] for i in range(3)]
    while exponent > 0:
        result = _times(result, matrix) if exponent & 1 else result
        matrix, exponent = _times(matrix, matrix), exponent >> 1
    return result
