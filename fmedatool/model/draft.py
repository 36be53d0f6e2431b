"""A part-level FMEDA to fill in. Its sheets are tables, whose cells go by their headers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fmedatool.model.modes import CellValue
from fmedatool.model.names import fold
from fmedatool.model.source import Source

SUMMARY, FMEDA, LIBRARY, MODES = "Summary", "FMEDA", "Library", "Library modes"
PROFILE, MECHANISMS, CHANGES = "Mission profile", "Mechanisms", "Changes"
LEFT_OUT, NOTES, TYPES = "Left out", "BOM notes", "Types"

# The FMEDA
DESIGNATOR, VALUE, PART_NUMBER, DESCRIPTION = "Designator", "Value", "MPN", "Description"
TYPE, TYPE_FROM, DRAFTED_TYPE = "Part type", "Type from", "Drafted as"
PART_FIT, MODE, SHARE, MODE_FIT = "Component FIT", "Failure mode", "Distribution", "Mode FIT"
RELATED, VIOLATES = "Safety related?", "Violates the goal without a mechanism?"
MECHANISM, COVERAGE, MULTI_POINT = "Safety mechanism", "Coverage", "Multi-point?"
LATENT_MECHANISM, LATENT_COVERAGE = "Latent mechanism", "Latent coverage"
SAFE_FRACTION, VIOLATING_SHARE = "Safe fraction", "F_PVSG"
RATIONALE, BASIC_EVENT, TO_CONFIRM, STATE = "Rationale", "Basic event", "To confirm", "Row status"
RELATED_FIT, SINGLE_POINT_FIT = "Safety-related FIT", "Single-point and residual FIT"
LATENT_FIT, DETECTED_FIT = "Latent FIT", "Detected multi-point FIT"
FLAGS = (RELATED, VIOLATES, MULTI_POINT)
OF_THE_PART = (DESIGNATOR, VALUE, PART_NUMBER, DESCRIPTION, TYPE, TYPE_FROM, DRAFTED_TYPE)
RESULTS = (RELATED_FIT, SINGLE_POINT_FIT, LATENT_FIT, DETECTED_FIT)
CLAIMS = (COVERAGE, LATENT_COVERAGE, SAFE_FRACTION, VIOLATING_SHARE)

# The library
RATE, RATE_SOURCE, BASIS = "Failure rate (FIT)", "Source", "Basis"
CONSTANTS = ("A", "Ea1 (eV)", "Ea2 (eV)", "Reference temperature (°C)", "Self-heating (K)")
FACTOR, RATE_IN_USE = "Temperature factor", "FIT in use"
IN_USE, TAKEN_FROM = "On the board", "Taken from"

# The other sheets
PHASE, AMBIENT, TIME_SHARE = "Phase", "Ambient temperature (°C)", "Share of the year"
LABEL, NOTE, WHAT, WHERE, JUDGED = "FMEDA summary", "Note", "What", "Where", "What was judged"
GOAL, ASIL, LIFETIME, HOURS = "Safety goal", "ASIL", "Lifetime (h)", "Kind of hours"
TARGETS = {"spfm": "SPFM target", "lfm": "LFM target", "pmhf_fit": "PMHF target (FIT)"}

# What cells say
YES, NO, OPEN = "yes", "no", "TBD"
ALL_MODES, CORRECTED = "All modes", "your correction"
OPERATING_HOURS, CALENDAR_HOURS = "operating", "calendar"
NO_RATE, NO_SHARE, NOT_APPLIED, INCOMPLETE = "no rate", "no share", "not applied", "incomplete"
MISFIT, UNASSESSED, UNCONFIRMED, DONE = "modes do not fit", "to assess", "to confirm", "done"
SHARE_TOLERANCE = 0.0005

KNOWN_BY = {
    FMEDA: (DESIGNATOR, MODE, DRAFTED_TYPE),
    LIBRARY: (TYPE, RATE, RATE_IN_USE),
    MODES: (TYPE, MODE, SHARE),
    SUMMARY: (LABEL, VALUE),
    PROFILE: (PHASE, AMBIENT, TIME_SHARE),
    MECHANISMS: ("Mechanism", "Runs on", "Evidence"),
    CHANGES: (DESIGNATOR, WHAT, JUDGED),
    LEFT_OUT: (DESIGNATOR, "Left out as"),
    NOTES: ("Weight", WHERE, NOTE),
    TYPES: ("Types to pick from",),
}
"""The headers that tell each sheet, whatever it has been renamed to."""


@dataclass(slots=True, eq=False)
class Line:
    """A row. `row` is its number in the workbook that it was read from."""

    cells: dict[str, CellValue]
    row: int | None = None
    formulas: dict[str, str] = field(default_factory=dict)
    comments: dict[str, str] = field(default_factory=dict)
    looks: dict[str, Mapping[str, Any]] = field(default_factory=dict)

    def text(self, header: str) -> str:
        value = self.cells.get(header)
        return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)

    def key(self, header: str) -> str:
        return fold(self.text(header))

    def number(self, header: str) -> float | None:
        value = self.cells.get(header)
        return value if isinstance(value, float) else None

    def has(self, header: str) -> bool:
        return self.cells.get(header) not in (None, "")

    def set(self, header: str, value: CellValue) -> None:
        self.cells[header] = value
        self.formulas.pop(header, None)


@dataclass(slots=True, eq=False)
class Tab:
    """A sheet. One that the user added has no header row, and its cells go by column letters."""

    name: str
    lines: list[Line] = field(default_factory=list)
    source: Source | None = None
    columns: dict[str, int] = field(default_factory=dict)
    """Where each column stood."""
    header_row: int = 0
    last_row: int = 0
    title: str = ""
    """What stood above the header."""
    widths: dict[int, float] = field(default_factory=dict)
    merged: list[str] = field(default_factory=list)
    is_hidden: bool = False

    def at(self, line: Line, header: str) -> Source:
        place = self.source or Source(self.name)
        return replace(place, row=line.row, column=self.columns.get(header, 0))


@dataclass(slots=True)
class PartDraft:
    analyses: list[Tab] = field(default_factory=list)
    """The FMEDA, and any copies that the user made of it for further goals."""
    tabs: dict[str, Tab] = field(default_factory=dict)
    """The other sheets of `KNOWN_BY`."""
    added: list[Tab] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    """The user's defined names, with their formulas."""

    def tab(self, kind: str) -> Tab:
        return self.tabs.setdefault(kind, Tab(kind))

    def setting(self, label: str) -> Line:
        """The line of the summary that has this label."""
        lines = self.tab(SUMMARY).lines
        found = next((line for line in lines if line.key(LABEL) == fold(label)), None)
        if found is None:
            lines.append(found := Line({LABEL: label}))
        return found


def parts_of(fmeda: Tab) -> dict[str, list[Line]]:
    """The modes of each part, by folded designator. A blank designator means "as above"."""
    parts: dict[str, list[Line]] = {}
    designator = ""
    for line in fmeda.lines:
        if is_mode(line):
            designator = line.key(DESIGNATOR) or designator
            parts.setdefault(designator, []).append(line)
    return parts


def is_mode(line: Line) -> bool:
    """Not so a heading or a note between the rows."""
    return line.has(MODE) or line.has(TYPE)
