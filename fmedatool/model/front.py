"""The designs that no other beats in cost, risk and weight."""

from collections.abc import Mapping
from dataclasses import dataclass

from fmedatool.model.findings import Finding
from fmedatool.model.names import listed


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
    severities: Mapping[str, float]
    """The weight of each goal's probability in the risk."""
    meets_targets: bool
    assumed_guarded: tuple[str, ...]
    """The elements whose copies were taken to make up for each of their modes."""

    @property
    def quality(self) -> str:
        how = "not all designs were analysed" if self.meets_targets else "found by a genetic search"
        return "exact" if self.is_exact else f"not exact: {how}, and better designs may exist"

    @property
    def basis(self) -> list[str]:
        """What the figures rest on."""
        weights = listed([f"{name} × {own:g}" for name, own in self.severities.items()], 30)
        lines = [
            f"Risk is each hazard's probability at {self.hours:g} hours times its severity, "
            f"summed: {weights}."
        ]
        if self.meets_targets:
            lines.append("Only designs that meet every goal's targets are counted.")
        if self.assumed_guarded:
            lines.append(
                f"Copies of {listed(self.assumed_guarded)} are taken to make up for each failure "
                "mode. Name those that they do not, such as a short, in an Unguarded column."
            )
        return lines
