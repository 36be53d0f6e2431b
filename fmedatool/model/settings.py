"""What `fmeda.toml` and the shipped rules decide."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fmedatool.model.decisions import Waiver
from fmedatool.model.integrity import Requirement
from fmedatool.model.quantity import Quantity
from fmedatool.model.source import Source

ASILS = ("QM", "A", "B", "C", "D")
HIGHEST_CLASS = {"s": 3, "e": 4, "c": 3}
"""Of severity, exposure and controllability."""

DALS = ("E", "D", "C", "B", "A")
BASES = ("tree", "elements")
PMHF_METHODS = ("tree", "annex-f", "sum", "markov")
USUAL_REPAIR_HOURS = 10.0
"""For advice alone. No verdict rests on it."""
PATTERNS = ("classic", "maintenance", "periodic-test", "no-second-order")
ROW_ROLES = ("mode", "total", "left out", "same mode", "no credit", "transient", "multiplied")
FAULT_CLASSES = (
    "single-point",
    "multi-point",
    "safe",
    "dangerous",
    "dangerous detected",
    "no effect",
)
WITHOUT_HEADER = (
    "no_effect_rate",
    "dangerous_rate",
    "no_effect_fraction",
    "safe_coverage",
    "is_detected",
    *("is_sd", "is_su", "is_dd", "is_du"),
)
"""Meanings of columns that come from the terms of IEC 61508, and from no header pattern."""
CONVENTIONS = {
    "covered_faults": ("latent", "detected"),
    "zero_result": ("harmless", "mistake"),
    "zero_latent_coverage": ("latent", "safe"),
    "unrelated_modes": ("left out", "safe"),
}
"""What sheets differ in, with the choices for each."""

_NOWHERE = Source("")


@dataclass(frozen=True, slots=True)
class Targets:
    """SPFM and LFM must reach theirs; PMHF must stay below its own."""

    spfm: float | None = None
    lfm: float | None = None
    pmhf_fit: float | None = None


@dataclass(frozen=True, slots=True)
class Budget:
    """What a unit or a block may add to a goal's PMHF."""

    name: str
    source: Source
    value: float
    is_share: bool
    """Of the goal's target. Else it is in FIT."""


@dataclass(frozen=True, slots=True)
class GoalSettings:
    name: str
    source: Source
    asil: str | None = None
    targets: Targets = Targets()
    """Those of fmeda.toml. They replace all others."""
    decomposed_from: str | None = None
    """The D of "ASIL B(D)"."""
    stated_targets: Targets = Targets()
    """Those that a workbook states, where they are stricter than the ASIL's."""
    ftti: Quantity | None = None
    """The fault tolerant time interval, in milliseconds."""
    budgets: tuple[Budget, ...] = ()
    requirement: Requirement | None = None
    """Set if the figures of IEC 61508 are asked for."""

    @property
    def judged_as(self) -> str | None:
        """The ASIL whose targets hold: decomposition does not relax the hardware metrics."""
        return self.decomposed_from or self.asil


@dataclass(frozen=True, slots=True)
class Match:
    """The user's word that a failure mode in a sheet is an event in a tree."""

    mode: str
    event: str
    source: Source


@dataclass(frozen=True, slots=True)
class Upkeep:
    """How often a second-order mechanism tests, and the mean time to repair, in hours."""

    source: Source = _NOWHERE
    interval: float | None = None
    repair: float | None = None


@dataclass(frozen=True, slots=True)
class Switch:
    """The user's word that a mechanism or a block is, or is not, part of the design."""

    name: str
    is_on: bool
    source: Source


@dataclass(frozen=True, slots=True)
class SheetSettings:
    """Overrides for how one sheet, or every sheet of one file, is read."""

    name: str = ""
    source: Source = _NOWHERE
    skip: bool = False
    header_row: int | None = None
    encoding: str | None = None
    decimal: str | None = None
    rate_unit: str | None = None
    shares: str | None = None
    goal: str | None = None
    transient: bool | None = None
    columns: Mapping[str, int | None] = field(default_factory=dict)
    """By meaning."""
    read_as: Mapping[int, str] = field(default_factory=dict)
    """By column, its meaning or "nothing"."""
    headers: Mapping[int, str] = field(default_factory=dict)
    """By column, the header that it had when something was decided about it."""
    groups: Mapping[int, str] = field(default_factory=dict)
    """By column, the goal that it belongs to, or "transient"."""
    scales: Mapping[int, str] = field(default_factory=dict)
    rate_units: Mapping[int, str] = field(default_factory=dict)
    flags: Mapping[int, Mapping[str, bool]] = field(default_factory=dict)
    """By column, what its words say to the question that its meaning asks. One may be "blank"."""
    rows: Mapping[str, str] = field(default_factory=dict)
    """By a row's words, which outlast its number, one of `ROW_ROLES`."""
    classes: Mapping[str, str] = field(default_factory=dict)
    """By a word of the class column, one of `FAULT_CLASSES`."""
    conventions: Mapping[str, str] = field(default_factory=dict)
    analysis: bool = False
    """That the table counts, though its name or its header leaves a doubt."""
    hardware_unit: str | None = None
    multiplier: float | None = None
    variant: str | None = None
    goal_names: Mapping[str, str] = field(default_factory=dict)
    """By a goal's ID as written in the rows, the goal that is meant."""


@dataclass(frozen=True, slots=True)
class Rules:
    """The files of `rules/`, with the project's changes laid over them."""

    severities: Mapping[str, str]
    targets: Mapping[str, Targets]
    thresholds: Mapping[str, float]
    words: Mapping[str, Any]
    headers: Mapping[str, Any]
    classes: Mapping[str, Any]
    changed: tuple[tuple[str, str], ...] = ()
    """Each key that the project changed, with its new value."""


@dataclass(frozen=True, slots=True)
class Settings:
    name: str
    rules: Rules
    lifetime: Quantity
    max_order: int = 3
    basis: str | None = None
    pmhf: str | None = None
    pattern: str = "classic"
    upkeep: Upkeep = Upkeep()
    upkeep_of: Mapping[str, Upkeep] = field(default_factory=dict)
    """By the name of a second-order mechanism, where it differs from the project's."""
    goals: tuple[GoalSettings, ...] = ()
    matches: tuple[Match, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    is_shared: bool = False
    """Whether other projects use the same file, so that not all of it need apply to this one."""
    decisions_file: str = ""
    """A second file, with the matches and waivers of this project alone."""
    sheets: tuple[SheetSettings, ...] = ()
    templates: tuple[SheetSettings, ...] = ()
    """Each is named by the fingerprint of a header, and holds for all tables with that header."""
    document: Mapping[str, str] = field(default_factory=dict)
    """Document ID, revision and source of the rates, for the assessor."""
    drafts: tuple[Source, ...] = ()
    """Where each input that fmedatool wrote as a draft says so."""
    unmet_by_trees: tuple[Source, ...] = ()
    """Where such an input has a PMHF, by a tree, that does not meet its target."""
    mechanism_switches: tuple[Switch, ...] = ()
    block_switches: tuple[Switch, ...] = ()

    @property
    def switched_off(self) -> list[Switch]:
        return [own for own in (*self.mechanism_switches, *self.block_switches) if not own.is_on]

    def may_be_for_others(self, entry: Source) -> bool:
        return self.is_shared and entry.file != self.decisions_file
