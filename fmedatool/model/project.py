"""Everything that was read from a project's files."""

from dataclasses import dataclass

from fmedatool.model.modes import Mode
from fmedatool.model.settings import Settings
from fmedatool.model.source import Source
from fmedatool.model.tree import FaultTree

FMEDA_SHEET = "FMEDA"


@dataclass(frozen=True, slots=True)
class InputFile:
    name: str
    sha256: str


@dataclass(frozen=True, slots=True)
class ColumnReading:
    letter: str
    header: str
    meaning: str | None


@dataclass(frozen=True, slots=True)
class SheetReading:
    """How a sheet was understood, so that every output can show it."""

    source: Source
    kind: str | None
    """None for a sheet that was passed over; `remarks` then says why."""
    rows: int = 0
    columns: tuple[ColumnReading, ...] = ()
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Project:
    settings: Settings
    files: tuple[InputFile, ...]
    readings: tuple[SheetReading, ...]
    trees: tuple[FaultTree, ...]
    modes: tuple[Mode, ...]
