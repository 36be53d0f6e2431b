"""What can be switched off: the mechanisms and the blocks of a project."""

from dataclasses import dataclass, field

from fmedatool.model.modes import Mechanism
from fmedatool.model.source import Source


@dataclass(slots=True, eq=False)
class BlockSwitch:
    path: tuple[str, ...]
    parent: "BlockSwitch | None"
    parts: list["BlockSwitch"] = field(default_factory=list)
    is_on: bool = True
    needed_by: str = ""
    """A goal whose tree would take its absence for a block that never fails. Then it stays on."""

    @property
    def name(self) -> str:
        return " / ".join(self.path)

    @property
    def counts(self) -> bool:
        return self.is_on and (self.parent is None or self.parent.counts)

    @property
    def lineage(self) -> list["BlockSwitch"]:
        return [self, *self.parent.lineage] if self.parent else [self]


@dataclass(slots=True, eq=False)
class MechanismSwitch:
    name: str
    source: Source
    listed: Mechanism | None = None
    description: str = ""
    is_on: bool = True
    runs_on: dict[BlockSwitch, None] = field(default_factory=dict)

    @property
    def rationale(self) -> str:
        return self.listed.rationale if self.listed else ""

    @property
    def counts(self) -> bool:
        return self.is_on and all(block.counts for block in self.runs_on)
