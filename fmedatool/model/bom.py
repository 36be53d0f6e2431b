"""A bill of materials: the parts of a board, one per designator."""

from dataclasses import dataclass
from enum import StrEnum

from fmedatool.model.findings import Finding
from fmedatool.model.source import Source


class TypedBy(StrEnum):
    """What gave a part its type, the surest first."""

    USER = "your mapping"
    TYPE_COLUMN = "type column"
    DESCRIPTION = "description"
    FOOTPRINT = "footprint"
    PREFIX = "prefix"
    NOTHING = ""


@dataclass(frozen=True, slots=True)
class BomPart:
    designator: str
    source: Source
    """The cell that names it."""
    is_fitted: bool = True
    value: str = ""
    description: str = ""
    footprint: str = ""
    part_number: str = ""
    stated_type: tuple[str, Source] | None = None
    """What the list's own type column says."""
    type: str | None = None
    typed_by: TypedBy = TypedBy.NOTHING
    is_board_feature: bool = False
    """A test point, a fiducial, a hole or a logo: it has no type, and needs none."""


@dataclass(frozen=True, slots=True)
class Bom:
    source: Source
    parts: tuple[BomPart, ...]
    """Each designator once, in the order of the list."""
    findings: tuple[Finding, ...] = ()
