"""Gates as the readers give them, before their inputs are looked up."""

from dataclasses import dataclass, field

from fmedatool.model.quantity import Quantity
from fmedatool.model.source import Source
from fmedatool.model.tree import Event, GateKind
from fmedatool.readers.trees.names import Scope


@dataclass(slots=True)
class Reference:
    name: str
    source: Source
    expects: str = "event"
    """`gate`, `basic-event`, `house-event`, or `event` for any."""


@dataclass(slots=True, eq=False)
class GateDraft:
    name: str
    kind: GateKind
    source: Source
    scope: Scope
    inputs: list["Reference | GateDraft | Event"] = field(default_factory=list)
    label: str = ""
    minimum: int = 0
    coverage: Quantity | None = None
    maximum: int = 0
