"""Which of many points no other beats. Less is better in every column."""

import time

import numpy as np
from numpy.typing import NDArray

from fmedatool.design.risk import Floats
from fmedatool.faulttree.diagram import TooLargeError

_NOISE = 1e-12
_AT_ONCE = 256


def unbeaten(points: Floats, deadline: float = np.inf) -> NDArray[np.intp]:
    """Their indexes, by the first column. Of equal points, one."""
    if not len(points):
        return np.arange(0)
    points = points[:, np.ptp(points, axis=0) > 0]
    if not points.shape[1]:
        return np.arange(1)
    order = np.lexsort(points.T[::-1])
    rest = points[order, 1:]
    if rest.shape[1] <= 1:
        last = rest[:, 0] if rest.shape[1] else np.zeros(len(rest))
        before = np.concatenate(([np.inf], np.minimum.accumulate(last)[:-1]))
        return order[last < before * (1 - _NOISE)]
    kept = np.arange(0)
    for start in range(0, len(rest), _AT_ONCE):
        if time.monotonic() > deadline:
            raise TooLargeError
        fresh = np.arange(start, min(start + _AT_ONCE, len(rest)))
        fresh = fresh[~_beats(rest[kept], rest[fresh]).any(axis=0)]
        by_earlier = np.triu(_beats(rest[fresh], rest[fresh]), 1).any(axis=0)
        kept = np.concatenate((kept, fresh[~by_earlier]))
    return order[kept]


def _beats(first: Floats, second: Floats) -> NDArray[np.bool_]:
    beats = np.ones((len(first), len(second)), dtype=bool)
    for column in range(first.shape[1]):
        beats &= first[:, column, None] * (1 - _NOISE) <= second[None, :, column]
    return beats
