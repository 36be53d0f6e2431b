"""What a detector has to say about a column."""

from dataclasses import dataclass
from enum import IntEnum


class Strength(IntEnum):
    POSITION = 1
    WORDS = 2
    CONTENT = 3
    ARITHMETIC = 4
    FORMULA = 5
    SETTING = 6


@dataclass(frozen=True, slots=True)
class Claim:
    column: int
    meaning: str | None
    """None if there is a positive reason to pass the column over."""
    strength: Strength
    reason: str
