"""An architecture as block diagrams: one of the system, and one of each kind of subsystem."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from fmedatool.model.architecture import Architecture, Component
from fmedatool.model.names import fold
from fmedatool.model.results import ModeEffects
from fmedatool.writers.html.layers import Edge, Slot, in_layers

_WIDTH, _HEIGHT, _GAP, _PASSAGE, _STEP, _MARGIN = 136, 50, 16, 10, 200, 8
_MOST_BOXES, _MOST_ARROWS, _MOST_DIAGRAMS = 60, 300, 30
_LETTERS = 18


@dataclass(frozen=True, slots=True)
class Box:
    x: float
    y: float
    lines: list[str]
    remark: str
    look: str
    title: str


@dataclass(frozen=True, slots=True)
class Arrow:
    path: str
    is_backward: bool
    is_allocation: bool
    title: str


@dataclass(frozen=True, slots=True)
class BlockDiagram:
    """One that is too large to read has no boxes."""

    title: str
    count: int
    boxes: Sequence[Box] = ()
    arrows: Sequence[Arrow] = ()
    size: tuple[float, float] = (0, 0)
    box_size: tuple[float, float] = (_WIDTH, _HEIGHT)


def block_diagrams(
    architecture: Architecture, effects: Sequence[ModeEffects]
) -> list[BlockDiagram]:
    drawing = _Drawing(architecture, effects)
    of_kind: dict[str, list[str]] = {"": [""]}
    for own in architecture.components:
        if own.name in drawing.children:
            of_kind.setdefault(drawing.kind(own.name), []).append(own.name)
    return [
        drawing.diagram(first, len(others))
        for first, *others in list(of_kind.values())[:_MOST_DIAGRAMS]
        if first in drawing.children
    ]


class _Drawing:
    def __init__(self, architecture: Architecture, effects: Sequence[ModeEffects]) -> None:
        self._connections = architecture.connections
        self._components = {own.name: own for own in architecture.components}
        self.children: dict[str, list[Component]] = {}
        for own in architecture.components:
            self.children.setdefault(own.parent, []).append(own)
        direct = {fold(line.block) for line in effects if line.causes_alone}
        self._direct = {
            own for name in self._components if fold(name) in direct for own in self._lineage(name)
        }

    def kind(self, name: str) -> str:
        """The same for subsystems that hold the same, such as the instances of a type."""
        own = self._components[name]
        inside = sorted(_short(child) for child in self.children[name])
        if own.type:
            return f"{fold(own.type)}: {inside}"
        return f"{self.kind(own.parent)}.{_short(own)}: {inside}" if own.parent else name

    def diagram(self, parent: str, alike: int) -> BlockDiagram:
        title = f"Inside {parent}" + f", and {alike} more like it" * bool(alike) if parent else ""
        inside, links = [own.name for own in self.children[parent]], dict[Edge, list[str]]()
        for edge, text in self._links(parent):
            links.setdefault(edge, []).append(text)
        names = list(dict.fromkeys([*inside, *(name for edge in links for name in edge)]))
        if len(names) > _MOST_BOXES or len(links) > _MOST_ARROWS:
            return BlockDiagram(title, len(inside))
        layers = in_layers(names, list(links))
        heights = [sum(map(_room, column)) for column in layers.columns]
        centres: dict[Slot, tuple[float, float]] = {}
        for number, column in enumerate(layers.columns):
            top = (max(heights) - heights[number]) / 2
            for slot in column:
                centres[slot] = _MARGIN + _WIDTH / 2 + number * _STEP, top + _room(slot) / 2
                top += _room(slot)
        arrows = [
            Arrow(
                _path([centres[slot] for slot in route], is_backward=route[0] != edge[0]),
                route[0] != edge[0],
                not any(links[edge]),
                "\n".join(filter(None, links[edge])) or "runs on it",
            )
            for edge, route in layers.routes.items()
        ]
        boxes = [self._box(name, name in inside, *centres[name]) for name in names]
        width = 2 * _MARGIN + _WIDTH + _STEP * (len(layers.columns) - 1)
        return BlockDiagram(title, len(inside), boxes, arrows, (width, max(heights)))

    def _links(self, parent: str) -> Iterator[tuple[Edge, str]]:
        """With the connection in words, or nothing for an allocation."""
        wires = [
            (
                c.sender,
                c.output,
                c.receiver,
                c.input,
                f"{c.sender}.{c.output} → {c.receiver}.{c.input}",
            )
            for c in self._connections
        ]
        wires += [(own.host, "", own.name, "", "") for own in self._components.values() if own.host]
        for sender, output, receiver, entry, text in wires:
            start, end = self._child_holding(sender, parent), self._child_holding(receiver, parent)
            if start != end:
                outside = f"{sender}.{output}".rstrip("."), f"{receiver}.{entry}".rstrip(".")
                yield (start or outside[0], end or outside[1]), text

    def _child_holding(self, name: str, parent: str) -> str | None:
        return next((n for n in self._lineage(name) if self._components[n].parent == parent), None)

    def _lineage(self, name: str) -> Iterator[str]:
        while name:
            yield name
            name = self._components[name].parent

    def _box(self, name: str, is_inside: bool, x: float, y: float) -> Box:
        own = self._components[name] if is_inside else None
        view, _, shown = (_short(own) if own else name).rpartition("::")
        remark = " ".join(filter(None, (view, own.type if own else "")))
        look = "port" if own is None else "direct" if name in self._direct else "plain"
        look += " subsystem" * (is_inside and name in self.children)
        lines = textwrap.wrap(shown, _LETTERS, max_lines=2, placeholder="…")
        return Box(x - _WIDTH / 2, y - _HEIGHT / 2, lines, remark[: _LETTERS + 4], look, name)


def _short(component: Component) -> str:
    return component.name.rpartition(".")[2]


def _room(slot: Slot) -> float:
    return _HEIGHT + _GAP if isinstance(slot, str) else _PASSAGE


def _path(centres: list[tuple[float, float]], *, is_backward: bool) -> str:
    """Curves between the columns, and straight through each gap. A way back runs a little lower."""
    half, drop = _WIDTH / 2, _HEIGHT / 4 * is_backward
    points = [(x, y + drop * (n in (0, len(centres) - 1))) for n, (x, y) in enumerate(centres)]
    path = f"M{points[0][0] + half:g},{points[0][1]:g}"
    for (left, high), (right, low) in pairwise(points):
        middle = (left + right) / 2
        path += (
            f" H{left + half:g} C{middle:g},{high:g} {middle:g},{low:g} "
            f"{right - half - 8:g},{low:g} h8"
        )
    return path
