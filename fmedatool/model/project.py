"""Everything that was read from a project's files."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fmedatool.model.architecture import Architecture, Hazard
from fmedatool.model.cell_formulas import Book
from fmedatool.model.excerpts import Excerpt, Quote
from fmedatool.model.modes import Mechanism, Mode, ModeTable, StatedFigure, StatedVerdict
from fmedatool.model.options import Element
from fmedatool.model.part_events import EventParts
from fmedatool.model.questions import Question
from fmedatool.model.settings import GoalSettings, Settings
from fmedatool.model.side_lists import SideList
from fmedatool.model.source import Source
from fmedatool.model.supplies import Supply
from fmedatool.model.tree import FaultTree


@dataclass(frozen=True, slots=True)
class InputFile:
    name: str
    sha256: str


@dataclass(frozen=True, slots=True)
class ColumnReading:
    letter: str
    header: str
    meaning: str | None
    reason: str = ""
    """Why it was read so, or why it was passed over."""


@dataclass(frozen=True, slots=True)
class Proof:
    """Of the rows that state a result other than zero, how many the reading reproduces."""

    reproduced: int
    rows: int

    @property
    def is_proved(self) -> bool:
        return self.rows > 0 and 5 * self.reproduced >= 4 * self.rows

    def __str__(self) -> str:
        if not self.rows:
            return "not proved: the sheet states no results to reproduce"
        state = "proved" if self.is_proved else "not proved"
        return f"{state}: the stated results follow on {self.reproduced:,} of {self.rows:,} rows"


@dataclass(frozen=True, slots=True)
class SheetReading:
    """How a sheet was understood, so that every output can show it."""

    source: Source
    kind: str | None
    """None for a sheet that was passed over; `remarks` then says why."""
    rows: int = 0
    columns: tuple[ColumnReading, ...] = ()
    remarks: tuple[str, ...] = ()
    tables: tuple[ModeTable, ...] = ()
    """The analyses that were read from it."""
    proof: Proof | None = None
    """Set by the audit, for a quantitative FMEDA."""
    picture: tuple[Excerpt, ...] = ()
    """Its header and first rows, from left to right."""


@dataclass(frozen=True, slots=True)
class GoalInputs:
    """A safety goal, and what the project has for it: a tree, tables, or both."""

    name: str
    source: Source
    settings: GoalSettings | None
    tree: FaultTree | None
    tables: tuple[ModeTable, ...]
    hazards: tuple[Hazard, ...]
    wording: str = ""
    """What the goal or its top event says, where that is more than its name."""
    part_events: tuple[EventParts, ...] = ()
    supplies: Mapping[Source, Supply] = field(default_factory=dict)
    """By the row that stands for each. Their tables are among `tables`."""


@dataclass(frozen=True, slots=True)
class Project:
    settings: Settings
    files: tuple[InputFile, ...]
    readings: tuple[SheetReading, ...]
    goals: tuple[GoalInputs, ...]
    tables: dict[ModeTable, list[Mode]]
    stated: tuple[StatedFigure, ...]
    mechanisms: tuple[Mechanism, ...]
    architecture: Architecture | None
    options: tuple[Element, ...]
    questions: tuple[Question, ...] = ()
    verdicts: tuple[StatedVerdict, ...] = ()
    lists: tuple[SideList, ...] = ()
    books: Mapping[str, Book] = field(default_factory=dict)
    """By file, the cells and formulas. They are let go after the audit."""
    quote: Quote | None = None
    """Gives the input around a place. It is let go once the findings are known."""
    excerpts: Mapping[Source, Excerpt] = field(default_factory=dict)
    """What is kept of the input, by the place of a finding."""

    def modes_of(self, goal: GoalInputs, *, transient: bool = False) -> list[Mode]:
        tables = [table for table in goal.tables if table.is_transient == transient]
        return [mode for table in tables for mode in self.tables[table]]
