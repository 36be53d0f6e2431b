"""Place the boxes of a directed graph in columns, so that its arrows run from left to right."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean

Edge = tuple[str, str]
Slot = str | tuple[Edge, int]
"""A box, or the gap through which an edge passes a column."""

_SWEEPS = 4


@dataclass(frozen=True, slots=True)
class Layers:
    columns: list[list[Slot]]
    routes: dict[Edge, list[Slot]]
    """From left to right: against its direction, for an edge that closes a loop."""


def in_layers(boxes: Sequence[str], edges: Sequence[Edge]) -> Layers:
    """A small version of Sugiyama's layout. No edge may join a box to itself."""
    forward = _without_loops(boxes, edges)
    before = {box: [a for a, b in forward.values() if b == box] for box in boxes}
    column_of: dict[str, int] = {}
    ordered = list(TopologicalSorter(before).static_order())
    for box in ordered:
        column_of[box] = 1 + max((column_of[other] for other in before[box]), default=-1)
    for box in (box for box in ordered if not before[box]):  # a source stands next to its users
        column_of[box] = min((column_of[b] - 1 for a, b in forward.values() if a == box), default=0)
    columns: list[list[Slot]] = [[] for _ in range(1 + max(column_of.values()))]
    for box in boxes:
        columns[column_of[box]].append(box)
    routes: dict[Edge, list[Slot]] = {}
    for edge, (left, right) in forward.items():
        gaps = [(edge, column) for column in range(column_of[left] + 1, column_of[right])]
        routes[edge] = [left, *gaps, right]
        for gap in gaps:
            columns[gap[1]].append(gap)
    _untangle(columns, [pair for route in routes.values() for pair in pairwise(route)])
    return Layers(columns, routes)


def _without_loops(boxes: Sequence[str], edges: Sequence[Edge]) -> dict[Edge, Edge]:
    """Each edge, turned round if it leads back against the flow from the sources."""
    fed = {receiver for _, receiver in edges}
    seen: set[str] = set()
    finished: dict[str, int] = {}

    def visit(box: str) -> None:
        if box not in seen:
            seen.add(box)
            for receiver in (b for a, b in edges if a == box):
                visit(receiver)
            finished[box] = len(finished)

    for box in sorted(boxes, key=lambda box: box in fed):
        visit(box)
    return {(a, b): (a, b) if finished[a] > finished[b] else (b, a) for a, b in edges}


def _untangle(columns: list[list[Slot]], steps: list[tuple[Slot, Slot]]) -> None:
    """Move each slot to the mean height of its neighbours."""
    neighbours: dict[Slot, list[Slot]] = {}
    for left, right in steps:
        neighbours.setdefault(left, []).append(right)
        neighbours.setdefault(right, []).append(left)
    height = {slot: (n + 0.5) / len(own) for own in columns for n, slot in enumerate(own)}
    for column in [*columns, *columns[::-1]] * _SWEEPS:
        column.sort(key=lambda slot: fmean(height[n] for n in neighbours.get(slot, [slot])))
        height |= {slot: (n + 0.5) / len(column) for n, slot in enumerate(column)}
