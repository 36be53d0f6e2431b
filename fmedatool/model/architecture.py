"""A system as components that pass deviations to each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from fmedatool.model.quantity import Quantity
from fmedatool.model.source import Source
from fmedatool.model.tree import Event, GateKind


class Port(NamedTuple):
    """Both names are keys: folded, and the component's in full."""

    component: str
    name: str


class Deviation(NamedTuple):
    failure_class: str
    port: Port


@dataclass(frozen=True, slots=True, eq=False)
class Formula:
    kind: GateKind
    operands: tuple["Cause", ...] = ()
    minimum: int = 0


Cause = Event | Deviation | Formula
NEVER = Formula(GateKind.OR)


@dataclass(frozen=True, slots=True, eq=False)
class Definition:
    """What causes a deviation, a hazard or the failure of a mechanism."""

    name: str
    source: Source
    cause: Cause
    label: str = ""
    is_wiring: bool = False
    """Whether it only passes on what arrives by connections."""


@dataclass(frozen=True, slots=True)
class Cover:
    """With no `coverage`, the mechanism only reveals the event."""

    mechanism: Definition
    coverage: Quantity | None
    latent_coverage: Quantity | None
    source: Source


@dataclass(frozen=True, slots=True)
class FailureLogic:
    """A deviation with no definition never occurs."""

    definitions: Mapping[Deviation, Definition]
    covers: Mapping[Event, list[Cover]]


@dataclass(frozen=True, slots=True)
class Hazard:
    """`goal` is the safety goal that it belongs to: its own name, unless the sheet gives one."""

    name: str
    goal: str
    source: Source
    asil: str | None
    dal: str | None
    severity: str
    may_have_causes: bool


@dataclass(frozen=True, slots=True)
class Component:
    name: str
    parent: str = ""
    type: str = ""
    host: str = ""
    """The component that it is allocated to."""


class Connection(NamedTuple):
    """Names as they are shown."""

    sender: str
    output: str
    receiver: str
    input: str


@dataclass(frozen=True, slots=True)
class Architecture:
    components: tuple[Component, ...]
    connections: tuple[Connection, ...]
