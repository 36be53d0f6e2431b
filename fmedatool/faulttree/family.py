"""Questions about a family of sets that do not need it listed."""

import heapq
import math
from collections.abc import Iterator, Mapping
from itertools import count

from fmedatool.faulttree.diagram import TOP, Diagram, Nested

_NEVER = 1 << 200
# Costs are whole numbers, so that equally probable sets tie exactly.
_COST_UNITS = 1 << 40
_COST_OF_ZERO = 2000 * _COST_UNITS

_Pending = tuple[int, int, "_Pending"] | None
"""The places, as module and node, at which a set still has to be continued."""


def count_by_size(family: Nested) -> dict[int, int]:
    # A node's counts are packed into one integer, a field per size; shifting adds a member.
    width = max(1, _packed_counts(family, 0)[1].bit_length())
    fields, mask = _packed_counts(family, width)[0], (1 << width) - 1
    sizes = range(fields.bit_length() // width + 1)
    return {size: number for size in sizes if (number := fields >> size * width & mask)}


def _packed_counts(family: Nested, width: int) -> tuple[int, int]:
    """The top's counts, and the largest number met on the way."""
    of_module: dict[int, int] = {}
    largest = 1
    for module, diagram in family.items():
        counts = [0, 1]
        for test, high, low in diagram.nodes():
            with_it = counts[high] * of_module[test] if test in of_module else counts[high] << width
            counts.append(with_it + counts[low])
        of_module[module] = counts[diagram.root]
        largest = max(largest, max(counts)) if not width else largest
    return of_module[TOP], largest


def smallest_size_with(family: Nested, most: int) -> dict[int, int]:
    """For each member of a set of at most `most`, the size of the smallest set that holds it."""
    smallest: dict[int, int] = {}
    below = {module: _cheapest(diagram, smallest, 1, module) for module, diagram in family.items()}
    around = {TOP: 0}
    for module, diagram in reversed(family.items()):
        above, rest = [_NEVER] * (len(diagram) + 2), below[module]
        above[diagram.root] = around.pop(module, _NEVER)
        for node in range(diagram.root, 1, -1):
            test, high, low = (
                diagram.tests[node - 2],
                diagram.highs[node - 2],
                diagram.lows[node - 2],
            )
            above[high] = min(above[high], above[node] + smallest.get(test, 1))
            above[low] = min(above[low], above[node])
            around[test] = min(around.get(test, _NEVER), above[node] + rest[high])
    return {member: others + 1 for member, others in around.items() if others < most}


def _cheapest(diagram: Diagram, cost: dict[int, int], default: int, module: int) -> list[int]:
    """The cost of the cheapest set under each node. The module's own is added to `cost`."""
    best = [_NEVER, 0]
    for test, high, low in diagram.nodes():
        with_it, without = cost.get(test, default) + best[high], best[low]
        best.append(with_it if with_it < without else without)
    cost[module] = best[diagram.root]
    return best


def most_probable_first(
    family: Nested, probability: Mapping[int, float], max_size: int | None = None
) -> Iterator[tuple[int, ...]]:
    """Yield the sets lazily, by falling product of their members' probabilities."""
    cost = {member: _cost(p) for member, p in probability.items()}
    best = {module: _cheapest(diagram, cost, 0, module) for module, diagram in family.items()}
    sizes: dict[int, int] = {}
    fewest = {m: _cheapest(own, sizes, 1, m) for m, own in family.items() if max_size is not None}

    def is_too_long(size: int, pending: _Pending) -> bool:
        while max_size is not None and pending is not None:
            module, head, pending = pending
            size += fewest[module][head]
        return max_size is not None and size > max_size

    known: dict[tuple[int, int], list[tuple[int, int, int]]] = {}

    def choices(module: int, head: int) -> list[tuple[int, int, int]]:
        """The ways on from a node, cheapest first, as (cost, position, node)."""
        if (module, head) not in known:
            diagram, node = family[module], head
            found: list[tuple[int, int, int]] = []
            while node > 1:
                price = cost[diagram.tests[node - 2]] + best[module][diagram.highs[node - 2]]
                found.append((price, len(found), node))
                node = diagram.lows[node - 2]
            known[module, head] = sorted([*found, (0, -1, 1)] if node else found)
        return known[module, head]

    ticket = count()
    queue: list[tuple[int, int, tuple[int, ...], _Pending, int]] = []
    queue.append((cost[TOP], next(ticket), (), (TOP, family[TOP].root, None), 0))
    while queue and queue[0][0] < _NEVER:
        price, _, members, pending, rank = heapq.heappop(queue)
        while pending is not None:
            module, head, rest = pending
            ways = choices(module, head)
            if rank + 1 < len(ways):
                dearer = price - ways[rank][0] + ways[rank + 1][0]
                heapq.heappush(queue, (dearer, next(ticket), members, pending, rank + 1))
            node, rank, pending = ways[rank][2], 0, rest
            if node > 1:
                test = family[module].tests[node - 2]
                pending = (module, family[module].highs[node - 2], rest)
                if test in family:
                    pending = (test, family[test].root, pending)
                else:
                    members = (*members, test)
            if is_too_long(len(members), pending):
                break
        else:
            yield members


def _cost(probability: float) -> int:
    """The extra unit puts the smaller of two equally probable sets first."""
    return 1 + (round(-math.log(probability) * _COST_UNITS) if probability > 0 else _COST_OF_ZERO)
