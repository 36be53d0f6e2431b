"""Limits on processor time, which a busy machine does not use up. The worker enforces them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

_deadlines: list[float] = []


@contextmanager
def within(seconds: float) -> Iterator[None]:
    _deadlines.append(time.process_time() + seconds)
    try:
        yield
    finally:
        _deadlines.pop()


def is_overdue() -> bool:
    now = time.process_time()
    return any(deadline < now for deadline in tuple(_deadlines))
