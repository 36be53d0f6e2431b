"""The loops of a directed graph. These recurse, so call them inside `with_deep_stack`."""

from collections.abc import Callable, Collection, Hashable, Iterable
from typing import TypeVar

V = TypeVar("V", bound=Hashable)


def loop_groups(vertices: Iterable[V], inputs: Callable[[V], Iterable[V]]) -> list[list[V]]:
    """The strongly connected components, by Tarjan's algorithm, each after those that it depends
    on."""
    groups: list[list[V]] = []
    stack: list[V] = []
    depth: dict[V, float] = {}

    def lowest_reached(vertex: V) -> float:
        if vertex in depth:
            return depth[vertex]
        position = depth[vertex] = len(stack)
        stack.append(vertex)
        lowest = min([position, *[lowest_reached(other) for other in inputs(vertex)]])
        if lowest < position:
            return lowest
        groups.append(stack[position:])
        del stack[position:]
        depth.update(dict.fromkeys(groups[-1], float("inf")))
        return float("inf")

    for vertex in vertices:
        lowest_reached(vertex)
    return groups


def opened(group: list[V], inputs: Callable[[V], Iterable[V]]) -> tuple[list[V], set[V]]:
    """An order with inputs first, and the vertices that some input must wait a round for."""
    unseen, ordered, cut = set(group), list[V](), set[V]()
    on_path: set[V] = set()

    def visit(vertex: V) -> None:
        unseen.remove(vertex)
        on_path.add(vertex)
        for other in inputs(vertex):
            if other in on_path:
                cut.add(other)
            elif other in unseen:
                visit(other)
        on_path.remove(vertex)
        ordered.append(vertex)

    visit(group[0])
    return ordered, cut


def path_between(
    start: V, end: V, within: Collection[V], inputs: Callable[[V], Iterable[V]]
) -> list[V]:
    """A shortest one, with both ends. There must be one."""
    came_from, queue = {start: start}, [start]
    for vertex in queue:
        for other in inputs(vertex):
            if other in within and other not in came_from:
                came_from[other] = vertex
                queue.append(other)
    path = [end]
    while path[-1] != start:
        path.append(came_from[path[-1]])
    return path[::-1]
