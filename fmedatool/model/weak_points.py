"""Where a goal is weakest, and the least that would have to change."""

from collections.abc import Mapping
from dataclasses import dataclass

from fmedatool.model.rows import Row


@dataclass(frozen=True, slots=True)
class WeakPoint:
    """A fault or a cut set. A gap is its probability over that of a metric's whole budget."""

    name: str
    gaps: Mapping[str, float]

    @property
    def gap(self) -> float:
        return max(self.gaps.values())

    @property
    def must_be_protected(self) -> bool:
        return self.gap >= 1


@dataclass(frozen=True, slots=True)
class Rise:
    """None where that coverage may stay as it is."""

    row: Row
    coverage: float | None
    latent_coverage: float | None


@dataclass(frozen=True, slots=True)
class Remedy:
    """With no rises, none was found. `is_proven` says that no fewer rows, or none, would do."""

    rises: tuple[Rise, ...]
    is_proven: bool
