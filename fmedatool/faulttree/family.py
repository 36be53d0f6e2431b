"""Questions about a family of sets that do not need it listed."""

import heapq
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count

_NEVER = 1 << 200
# Costs are whole numbers, so that equally probable sets tie exactly.
_COST_UNITS = 1 << 40
_COST_OF_ZERO = 2000 * _COST_UNITS


@dataclass(frozen=True, slots=True)
class Family:
    """A zero-suppressed diagram as (member, high, low) nodes, branches first.

    Node 0 is the family of no sets, and node 1 holds only the empty set.
    """

    nodes: list[tuple[int, int, int]]
    root: int

    def count_by_size(self) -> dict[int, int]:
        # Each node's counts are packed into one integer, a field per size.
        totals = [0, 1]
        for _, high, low in self.nodes[2:]:
            totals.append(totals[high] + totals[low])
        width = max(totals).bit_length()
        packed = [0, 1]
        for _, high, low in self.nodes[2:]:
            packed.append((packed[high] << width) + packed[low])
        fields, mask = packed[self.root], (1 << width) - 1
        counts = {
            size: fields >> size * width & mask for size in range(fields.bit_length() // width + 1)
        }
        return {size: number for size, number in counts.items() if number}

    def smallest_size_with(self) -> dict[int, int]:
        """For each member, the size of the smallest set that holds it."""
        below = [_NEVER, 0]
        for _, high, low in self.nodes[2:]:
            below.append(min(below[high] + 1, below[low]))
        above = [_NEVER] * len(self.nodes)
        above[self.root] = 0
        sizes: dict[int, int] = {}
        for index in range(self.root, 1, -1):
            member, high, low = self.nodes[index]
            above[high] = min(above[high], above[index] + 1)
            above[low] = min(above[low], above[index])
            sizes[member] = min(sizes.get(member, _NEVER), above[index] + 1 + below[high])
        return sizes

    def most_probable_first(self, probability: Mapping[int, float]) -> Iterator[tuple[int, ...]]:
        """Yield the sets lazily, by falling product of their members' probabilities."""
        cost = {member: _cost(p) for member, p in probability.items()}
        best = [_NEVER, 0]
        for member, high, low in self.nodes[2:]:
            best.append(min(cost[member] + best[high], best[low]))
        known: dict[int, list[tuple[int, int, int]]] = {}

        def choices(head: int) -> list[tuple[int, int, int]]:
            """The ways on from a node, cheapest first, as (cost, position, node)."""
            if head not in known:
                found: list[tuple[int, int, int]] = []
                index = head
                while index > 1:
                    member, high, low = self.nodes[index]
                    found.append((cost[member] + best[high], len(found), index))
                    index = low
                known[head] = sorted([*found, (0, -1, 1)] if index else found)
            return known[head]

        ticket = count()
        queue: list[tuple[int, int, tuple[int, ...], int, int]] = []
        if self.root:
            queue.append((best[self.root], next(ticket), (), self.root, 0))
        while queue:
            price, _, members, head, rank = heapq.heappop(queue)
            while True:
                ways = choices(head)
                if rank + 1 < len(ways):
                    dearer = price - ways[rank][0] + ways[rank + 1][0]
                    heapq.heappush(queue, (dearer, next(ticket), members, head, rank + 1))
                if ways[rank][2] == 1:
                    break
                member, head, _ = self.nodes[ways[rank][2]]
                members, rank = (*members, member), 0
            yield members


def _cost(probability: float) -> int:
    """The extra unit puts the smaller of two equally probable sets first."""
    return 1 + (round(-math.log(probability) * _COST_UNITS) if probability > 0 else _COST_OF_ZERO)
