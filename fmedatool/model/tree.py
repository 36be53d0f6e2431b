"""Fault trees with coverage gates. Every tree input, whatever its format, ends up in this form."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

from fmedatool.model.laws import Law
from fmedatool.model.quantity import Quantity
from fmedatool.model.source import Source


class GateKind(StrEnum):
    AND = "and"
    PRIORITY_AND = "priority_and"
    """True if its inputs occur in their order. For fault classes and cut sets, an AND."""
    OR = "or"
    ATLEAST = "atleast"
    COVERAGE = "coverage"
    NOT = "not"
    NAND = "nand"
    NOR = "nor"
    XOR = "xor"
    IFF = "iff"
    IMPLY = "imply"
    CARDINALITY = "cardinality"
    TRUE = "true"
    FALSE = "false"
    """A house event or a constant is a gate with no inputs."""


CONJUNCTIONS = (GateKind.AND, GateKind.PRIORITY_AND)
_NEGATING = frozenset(GateKind) - {
    "priority_and",
    "and",
    "or",
    "atleast",
    "coverage",
    "true",
    "false",
}


@dataclass(frozen=True, slots=True, eq=False)
class Event:
    """A basic event. `rate` is in FIT; an event with only a `probability` is a condition."""

    name: str
    source: Source
    label: str = ""
    rate: Quantity | None = None
    probability: Quantity | None = None
    hours: Quantity | None = None
    """Its own time at risk, where that is not the lifetime."""
    perceived: Quantity | None = None
    signalled: Quantity | None = None
    signalled_by: tuple[str, ...] = ()
    """Mechanisms that reveal it without covering it."""
    revealer: "Gate | None" = None
    """The one of these that its signalled share is owed to, over all that it may fail with."""
    second_order: bool = False
    first_order: bool = False
    """Whether it is tagged as the failure of a first-order mechanism."""
    block: str = ""
    law: Law | None = None
    weight: float = 1.0
    """For an event of a common-cause group, its share of the group's rate and probability."""
    is_stand_in: bool = False
    """Whether the tool made it, for the failure of a mechanism that nobody described."""
    cannot_occur: bool = False
    """For such a one, whether the mechanism is said never to fail."""
    part_of: "Event | None" = None
    """Where it is the row at `source`: an event that this row names, and whose tags it has."""

    @property
    def is_condition(self) -> bool:
        return self.rate is None and self.probability is not None


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Gate:
    """A coverage gate's inputs are what is covered, then the failure of the mechanism."""

    name: str
    kind: GateKind
    inputs: tuple["Gate | Event", ...]
    source: Source
    label: str = ""
    minimum: int = 0
    coverage: Quantity | None = None
    maximum: int = 0

    def __repr__(self) -> str:
        return f"Gate({self.name!r}, {self.kind})"


Node = Gate | Event


@dataclass(frozen=True, slots=True, eq=False)
class FaultTree:
    """One top gate, named as its safety goal."""

    name: str
    top: Gate


def inputs_first(roots: Iterable[Node]) -> list[Node]:
    """Every node under the roots once, each after its inputs. Iterative: trees can be deep."""
    ordered: list[Node] = []
    seen: set[Node] = set()
    stack: list[tuple[Gate | None, Iterator[Node]]] = [(None, iter(roots))]
    while stack:
        gate, pending = stack[-1]
        for node in pending:
            if node in seen:
                continue
            seen.add(node)
            if isinstance(node, Gate):
                stack.append((node, iter(node.inputs)))
                break
            ordered.append(node)
        else:
            stack.pop()
            if gate is not None:
                ordered.append(gate)
    return ordered


def events_under(root: Node) -> list[Event]:
    return [node for node in inputs_first([root]) if isinstance(node, Event)]


def has_priority(root: Node) -> bool:
    return any(
        isinstance(n, Gate) and n.kind is GateKind.PRIORITY_AND for n in inputs_first([root])
    )


def has_negation(root: Node) -> bool:
    """Without one, no failure can make the root less likely."""
    return any(isinstance(node, Gate) and node.kind in _NEGATING for node in inputs_first([root]))


def rebuilt(top: Gate, change: Callable[[Node], Node], done: dict[Node, Node]) -> Gate:
    """`change` gets each node with its inputs changed already. Trees may share `done`."""
    for node in inputs_first([top]):
        if node not in done:
            fresh = node
            if isinstance(node, Gate):
                inputs = tuple([done[own] for own in node.inputs])
                fresh = node if inputs == node.inputs else replace(node, inputs=inputs)
            done[node] = change(fresh)
    gate = done[top]
    assert isinstance(gate, Gate)
    return gate
