"""Memory for oxidd, whose managers reserve all their nodes when made and abort if refused."""

import mmap
import os
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from oxidd.util import DDMemoryError

from fmedatool.faulttree.diagram import OutOfMemoryError, TooLargeError

T = TypeVar("T")

# oxidd reserves a gigabyte of stack for a thread that a single-threaded manager never uses.
os.environ.setdefault("OXIDD_STACK_SIZE", str(2**24))

_GROWTH = 4
_BYTES_PER_NODE = 36
"""With its entry in the unique table."""
_BYTES_PER_MANAGER = 64 * 2**20
"""For its threads and its cache."""
_ALWAYS_THERE = 2**17
_SECONDS_TO_FREE = 0.2


def cache_entries(nodes: int) -> int:
    """A manager clears its cache when made, so a large one costs time even if it is never used."""
    return max(2**12, min(2**20, nodes // 2), min(2**22, nodes // 6))


def grown(nodes: int, most: int) -> int:
    """The next size after `nodes`: several times as many, or what the system still grants."""
    if nodes >= most:
        raise TooLargeError
    return granted(min(most, _GROWTH * nodes), least=min(most, nodes * 3 // 2))


def granted(wanted: int, least: int) -> int:
    if wanted <= _ALWAYS_THERE or _fits(wanted):
        return wanted
    time.sleep(_SECONDS_TO_FREE)  # oxidd frees a manager on a thread of its own
    while not _fits(wanted):
        if wanted <= least:
            raise OutOfMemoryError
        wanted = max(least, wanted * 3 // 4)
    return wanted


def with_room(first: int, most: int, job: Callable[[int], T]) -> T:
    """Run `job` with room for `first` nodes, and again with more while that is too little."""
    nodes = granted(min(first, most), least=min(first, most, _ALWAYS_THERE))
    while True:
        with suppress(DDMemoryError):
            return job(nodes)
        nodes = grown(nodes, most)


def _fits(nodes: int) -> bool:
    return is_free(_BYTES_PER_MANAGER + _BYTES_PER_NODE * nodes)


def is_free(size: int) -> bool:
    """Whether the system would grant so many bytes. Asking touches none of them."""
    try:
        mmap.mmap(-1, size).close()
    except (OSError, OverflowError, MemoryError):
        return False
    return True
