"""A system as components that pass deviations to each other."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.options import Option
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
    is_said_never: bool = False
    """For a mechanism, whether its "Fails with" says that it never fails."""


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
    sil: int | None = None
    """As HiP-HOPS numbers the levels, from 0 to 4."""


@dataclass(frozen=True, slots=True)
class Failure:
    """A row of a functional failure worksheet: one function, or several that fail together."""

    functions: str
    guide_words: str
    mirror_images: tuple[str, ...]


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


class Link(NamedTuple):
    sender: Port
    receiver: Port


@dataclass(frozen=True, slots=True, eq=False)
class Description:
    """What the sheets say, with every name resolved. The keys of names are those of `key_of`."""

    components: Mapping[str, Component]
    events: Mapping[str, Event | Formula]
    """An "m of n" is a vote over its units."""
    outputs: Mapping[Deviation, Definition]
    """A port's own logic, without what connections bring."""
    links: Mapping[Link, Source]
    covers: Mapping[Event, list[Cover]]
    goals: Sequence[Definition]
    modes: Mapping[ModeTable, list[Mode]]
    classes: Mapping[str, str]
    ports: Mapping[Port, str]
    """Both give names as they are shown, a port's without its component."""
    instances: Callable[[str], list[str]]
    """The components and events that a name stands for. Within a type, there may be many."""


Change = tuple[str, Option]
"""A component's name, and the option that gives it another type or host."""


@dataclass(frozen=True, slots=True)
class Architecture:
    components: tuple[Component, ...]
    connections: tuple[Connection, ...]
    describe: Callable[[tuple[Change, ...]], Description] | None = None
    """Reads the sheets again with changes, outer components first. Set if options need that."""
