"""The failure modes of a user's FMEDA sheet."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from fmedatool.model.names import fold
from fmedatool.model.quantity import ONE, ZERO, Quantity
from fmedatool.model.source import Source

CellValue = str | float | bool | None
Claimed = tuple[Quantity, tuple[str, ...]]
"""A coverage, and the mechanisms that it is claimed for."""
IEC_FIGURES = frozenset({"sff", "dc", "pfd", "pfh", "sd", "su", "dd", "du", "no_effect"})
"""What a `StatedFigure` may be in the terms of IEC 61508. A PFH is in FIT, like all rates."""
NO_EVENT = "-"
"""For a cell which says in so many words that a mode causes no event."""


class Stated(NamedTuple):
    """A result as the user's sheet states it. `rounding` is half of the last digit it shows."""

    value: float
    rounding: float
    is_formula: bool


@dataclass(frozen=True, slots=True, eq=False)
class ModeTable:
    """One analysis in a sheet. Repeated column groups, or transient faults, make several."""

    source: Source
    headers: Mapping[int, str]
    """Every column of the user's, by position."""
    columns: Mapping[str, int]
    """The position of each column that was understood, by meaning."""
    number_formats: Mapping[int, str]
    is_quantitative: bool = False
    is_transient: bool = False
    is_generated: bool = False
    headings: Mapping[int, tuple[CellValue, ...]] = field(default_factory=dict)
    """The rows that are neither modes nor totals, by number."""
    name: str = ""
    """What its figures are shown under: its hardware unit, its heading or its sheet."""
    formulas: Mapping[str, str] = field(default_factory=dict)
    """By meaning, the first formula in a column of results."""
    concepts: Mapping[int, frozenset[str]] = field(default_factory=dict)
    """By column, what the words of its header stand for."""
    is_iec: bool = False
    """Whether it is in the terms of IEC 61508, where a safe failure is one that trips."""


@dataclass(frozen=True, slots=True, eq=False)
class Part:
    """What a run of rows shares: the rate of one component in FIT, and how many there are."""

    rate: Quantity
    quantity: Quantity | None


@dataclass(slots=True)
class Judgement:
    """What a quantitative FMEDA says of a mode. `multi_point` is None where it is blank."""

    related: Final[bool]
    violates: Final[bool]
    multi_point: Final[bool | None]
    safe_fraction: Final[Quantity] = ZERO
    coverage: Final[Quantity] = ZERO
    latent_coverage: Final[Quantity] = ZERO
    mechanisms: Final[tuple[str, ...]] = ()
    latent_mechanisms: Final[tuple[str, ...]] = ()
    stated: Final[Mapping[str, Stated]] = field(default_factory=dict)
    violating_share: Final[Quantity] = ONE
    """F_PVSG. It counts only where `violates` is set."""
    is_assessed: Final[bool] = True
    """False where a flag or a mechanism is missing, and the worst case stands in."""
    is_left_out: Final[bool] = False
    """Flagged as dangerous, but switched off as not safety related."""
    overruled: Final[tuple[float, bool]] = (0.0, False)
    """If it is left out: the share that is flagged as violating, and whether it is multi-point."""
    coverages: Final[tuple[Claimed, ...]] = ()
    latent_coverages: Final[tuple[Claimed, ...]] = ()
    """Where each mechanism has a row of its own, what each claims."""
    is_supplied: Final[bool] = False
    """Whether its coverages are the SPFM and LFM that the supplier of a whole part gives."""
    trips: Final[Quantity | None] = None
    """In the terms of IEC 61508, the safe share of what is not dangerous."""
    safe_coverage: Final[Quantity | None] = None
    """The detected share of that, unless it is `coverage`."""

    @property
    def is_dangerous(self) -> bool:
        return self.violates or self.multi_point is True


@dataclass(slots=True, eq=False)
class Mode:
    """One row. `cells` holds it as typed, one value per header of its table."""

    table: Final[ModeTable]
    source: Final[Source]
    name: Final[str]
    block: Final[str]
    identifier: Final[str]
    context: Final[str]
    """Its function and any coarser blocks, which tell it from rows of the same name."""
    effect: Final[str]
    rate: Final[Quantity | None]
    """In FIT: `own_rate`, or else `shared_rate`."""
    cells: Final[tuple[CellValue, ...]]
    own_rate: Final[Quantity | None] = None
    shared_rate: Final[Quantity | None] = None
    """The part's rate × quantity × distribution."""
    part: Final[Part | None] = None
    distribution: Final[Quantity | None] = None
    judgement: Final[Judgement | None] = None
    owner: Final[str] = ""
    """The hardware unit and the coarser blocks that its block is part of."""
    path: Final[tuple[str, ...]] = ()
    """Its unit, blocks and part one by one, the coarsest first, and without a part's type."""
    event: Final[str] = ""
    """As typed, the basic events or block failure modes that it causes."""
    own_fmeda: Final[str] = ""
    """As typed, the file or sheet whose rows count in its place."""
    trips: Final[Quantity] = ZERO
    """What a column of its own says of that."""

    @property
    def full_name(self) -> str:
        return f"{self.block}.{self.name}" if self.block else self.name

    @property
    def place(self) -> str:
        return " / ".join(self.path) or self.block

    @property
    def names_events(self) -> bool:
        return self.event not in ("", NO_EVENT)

    @property
    def leaves_it_to_trees(self) -> bool:
        """Whether its "Basic event" cell is filled in, and its flags are not."""
        return bool(self.event) and self.judgement is not None and not self.judgement.is_assessed

    @property
    def part_key(self) -> tuple[str, str]:
        """Blocks of one name in different units are different parts."""
        return fold(self.owner), fold(self.block)

    @property
    def identity(self) -> tuple[str, ...]:
        """Rows that agree in this describe one and the same failure."""
        return fold(self.block), fold(self.name), fold(self.context), fold(self.identifier)

    def source_of(self, meaning: str) -> Source:
        """This row's cell in the given column, or the mode's own cell if there is none."""
        own = self.source
        column = self.table.columns.get(meaning, own.column)
        return type(own)(own.file, own.sheet, own.row, column, own.line)


@dataclass(frozen=True, slots=True)
class StatedFigure:
    """A total or a metric as the user's workbook states it."""

    what: str
    """`spfm`, `lfm`, `pmhf`, `rate`, or the meaning of a result column."""
    stated: Stated
    source: Source
    qualifiers: frozenset[str] = frozenset()
    """What its label says of it, such as `related`, `negation` or `transient`."""
    table: ModeTable | None = None
    """Set for a total that stands in a column of this table."""
    context: tuple[str, ...] = ()
    """The texts around it that may name its goal or sheet, nearest first."""
    summed_rows: range | None = None
    """The rows that its formula adds up, where that is a plain sum."""
    interval: float | None = None
    """For a PFDavg, the hours between proof tests that its label or its column names."""


@dataclass(frozen=True, slots=True)
class StatedVerdict:
    """A PASS or a FAIL in the user's workbook."""

    says_met: bool
    text: str
    source: Source
    is_formula: bool
    figures: tuple[StatedFigure, ...]
    """The metrics that it stands beside."""
    is_for_goal: bool
    """Whether it speaks of their whole goal, and not of one metric."""


@dataclass(frozen=True, slots=True)
class Injection:
    """The count of a fault-injection campaign."""

    detected: int
    injected: int
    source: Source


@dataclass(frozen=True, slots=True)
class Mechanism:
    """A row of a mechanism list. `names` holds its ID, its name, or both."""

    names: tuple[str, ...]
    source: Source
    coverage: Quantity | None = None
    latent_coverage: Quantity | None = None
    covers: tuple[str, Source] | None = None
    fails_with: tuple[str, Source] | None = None
    transient_coverage: Quantity | None = None
    absence: Source | None = None
    """The cell which says that it is switched off, or not implemented."""
    hardware: tuple[str, Source] | None = None
    """What it runs on."""
    times: tuple[Quantity, ...] = ()
    """In milliseconds, what adds up to the time from a fault to the safe state."""
    ftti: Quantity | None = None
    start_up_only: Source | None = None
    """The cell which says that it does not run while driving."""
    injection: Injection | None = None
    open_evidence: Source | None = None
    open_time: Source | None = None
    """The cells which say that its evidence or its time is still to come."""
    description: str = ""
    rationale: str = ""
    """Why its coverage is what the list says, with any evidence in words."""

    @property
    def name(self) -> str:
        return self.names[0]
