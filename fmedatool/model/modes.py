"""The failure modes of a user's FMEDA sheet."""

from collections.abc import Mapping
from dataclasses import dataclass

from fmedatool.model.names import fold
from fmedatool.model.quantity import Quantity
from fmedatool.model.source import Source

CellValue = str | float | bool | None


@dataclass(frozen=True, slots=True, eq=False)
class ModeTable:
    """How a sheet of failure modes is laid out."""

    source: Source
    headers: Mapping[int, str]
    """Every column of the user's, by position."""
    columns: Mapping[str, int]
    """The position of each column that was understood, by meaning."""
    number_formats: Mapping[int, str]


@dataclass(frozen=True, slots=True, eq=False)
class Mode:
    """One row. `rate` is in FIT; `cells` holds the row as typed, one value per header."""

    table: ModeTable
    source: Source
    name: str
    block: str
    identifier: str
    function: str
    effect: str
    rate: Quantity | None
    cells: tuple[CellValue, ...]

    @property
    def full_name(self) -> str:
        return f"{self.block}.{self.name}" if self.block else self.name

    @property
    def identity(self) -> tuple[str, ...]:
        """Rows that agree in this describe one and the same failure."""
        return fold(self.block), fold(self.name), fold(self.function), fold(self.identifier)

    def source_of(self, meaning: str) -> Source:
        """This row's cell in the given column, or the mode's own cell if there is none."""
        own = self.source
        column = self.table.columns.get(meaning, own.column)
        return Source(own.file, own.sheet, own.row, column, own.line)
