"""A library of part types: their failure rates, and their modes with shares."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fmedatool.model.source import Source

PER_OPERATING_HOUR, PER_CALENDAR_HOUR = "per operating hour", "per calendar hour"


class Remark(NamedTuple):
    """How something was read or joined, so that it does not happen in silence."""

    source: Source
    text: str


@dataclass(slots=True)
class PartType:
    """`name` is that of a type, or a part number."""

    name: str
    source: Source
    fit: float | None = None
    rate_source: str = ""
    basis: str = ""
    constants: dict[str, float] = field(default_factory=dict)
    """Of the temperature model, by their headers in a draft."""
    modes: dict[str, float] = field(default_factory=dict)
    modes_source: str = ""


@dataclass(frozen=True, slots=True)
class Library:
    types: Mapping[str, PartType] = field(default_factory=dict)
    """By folded name."""
    mapping: tuple[tuple[str, str], ...] = ()
    """From a part number, a value or a prefix to a type."""
    remarks: tuple[Remark, ...] = ()
