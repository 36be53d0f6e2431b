"""The designs that no other beats in cost, risk and weight."""

from collections.abc import Mapping
from dataclasses import dataclass

from fmedatool.model.findings import Finding


@dataclass(frozen=True, slots=True)
class FrontDesign:
    cost: float
    risk: float
    weight: float | None
    choices: Mapping[str, tuple[str, ...]]
    """By element, the option of each of its parallel units."""


@dataclass(frozen=True, slots=True)
class Front:
    project: str
    hours: float
    designs: tuple[FrontDesign, ...]
    """The cheapest first."""
    is_exact: bool
    findings: tuple[Finding, ...]

    @property
    def quality(self) -> str:
        return (
            "exact"
            if self.is_exact
            else "not exact: found by a genetic search, and better designs may exist"
        )
