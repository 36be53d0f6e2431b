"""How probable it is that a slice has occurred."""

import math

from fmedatool.faulttree.expansion import Slice
from fmedatool.model.quantity import PER_HOUR_PER_FIT, Quantity


def slice_probability(piece: Slice, rate: Quantity | None, lifetime: float) -> float | None:
    event = piece.event
    if event.is_condition and event.probability is not None:
        return event.probability.value * piece.share
    if rate is None:
        return None
    hours = lifetime if event.hours is None else event.hours
    return -math.expm1(-rate.value * PER_HOUR_PER_FIT * piece.share * hours)
