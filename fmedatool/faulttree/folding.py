"""Combining the many inputs of a wide gate."""

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def fold_pairwise(combine: Callable[[T, T], T], items: Sequence[T]) -> T:
    """Combine neighbours, round by round. Left to right would be quadratic on diagrams."""
    while len(items) > 1:
        paired = [combine(items[i], items[i + 1]) for i in range(0, len(items) - 1, 2)]
        items = [*paired, items[-1]] if len(items) % 2 else paired
    return items[0]
