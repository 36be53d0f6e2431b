"""A row of a board that stands for a chip's own FMEDA, or a row of an item for a board's."""

from dataclasses import dataclass

from fmedatool.model.modes import ModeTable
from fmedatool.model.quantity import Quantity


@dataclass(frozen=True, slots=True)
class Supply:
    tables: tuple[ModeTable, ...]
    """Their rows count in the row's place, and nowhere else."""
    pieces: Quantity
