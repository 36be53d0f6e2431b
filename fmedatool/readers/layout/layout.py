"""How one table is to be read. The policy makes it; the readers follow it and guess nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.readers.grids.grid import RawValue


class Said(Enum):
    YES = "yes"
    NO = "no"
    OPEN = "not assessed"
    """A gap, for which the worst case stands in."""
    UNSAID = "unsaid"
    """No gap: the rest of the row, or the row above, gives the answer."""


@dataclass(frozen=True, slots=True)
class Flag:
    """What each value of a column says. Any other value is a bad cell."""

    column: int
    says: Mapping[RawValue, Said]


@dataclass(frozen=True, slots=True)
class Conventions:
    results_give_violates: bool = False
    results_give_shares: bool = False
    results_give_multi_point: bool = False
    zero_result_is_harmless: bool = False
    """Also on a row that claims a coverage, or is typed over a formula."""
    covered_are_detected: bool = False
    covered_are_multi_point: bool = False
    """Whatever the multi-point flag says."""
    coverage_follows_class: bool = False
    """On a row that violates nothing by itself, the one coverage is the latent one."""
    zero_latent_coverage_is_safe: bool = False
    unrelated_overrules_flags: bool = False
    unrelated_modes_are_safe: bool = False
    is_share_of_whole: bool = False
    """The violating share is of the mode's whole rate. F_PVSG is of what is not safe."""


@dataclass(frozen=True, slots=True)
class View:
    """One analysis in a table: a goal's column group, for one kind of fault."""

    goal: str | None
    is_transient: bool
    ranked: Mapping[str, tuple[int, ...]]
    """Each meaning's columns, the one to read first."""
    is_quantitative: bool = False
    has_own_rates: bool = False
    """Whether it shares its rows with a view of the other kind of fault."""
    flags: Mapping[str, Flag] = field(default_factory=dict)
    """By `violates`, `multi_point`, `related`, `safe`, `all_covered`, `all_revealed` and
    `transient`."""
    conventions: Conventions = Conventions()
    consequences: tuple[int, ...] = ()
    """The columns that tell a mode's effects apart, whether they name a goal or not."""
    is_iec: bool = False
    """Whether it is in the terms of IEC 61508."""
    is_beside_trees: bool = False

    @property
    def columns(self) -> dict[str, int]:
        return {meaning: columns[0] for meaning, columns in self.ranked.items()}


@dataclass(frozen=True, slots=True)
class RowRoles:
    modes: tuple[int, ...] = ()
    joined: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """By a mode's first row, its further rows."""
    totals: tuple[int, ...] = ()
    headings: tuple[int, ...] = ()
    notes: tuple[int, ...] = ()
    """Below the table, or records of another kind."""
    left_out: tuple[int, ...] = ()
    transient: frozenset[int] = frozenset()
    """The modes that a heading or their own name calls so."""
    uncredited: frozenset[int] = frozenset()
    """Rows whose coverage does not count."""
    reasons: Mapping[int, str] = field(default_factory=dict)
    """For every row that is no mode."""
    whole_parts: frozenset[int] = frozenset()
    """The modes that stand for a part with its supplier's metrics, or with its own FMEDA."""


@dataclass(frozen=True, slots=True)
class Notice:
    """A finding about the reading, to be made only if this layout is the one that is used."""

    rule: Rule
    source: Source
    message: str
    subject: str
    facts: tuple[object, ...] = ()


@dataclass(frozen=True, slots=True)
class Layout:
    views: tuple[View, ...]
    rows: RowRoles
    factors: Mapping[int, float]
    """By column, what turns a bare number into FIT or a fraction."""
    row_units: Mapping[int, float]
    """By row, the FIT in one unit of its rates, where a column or a heading gives that."""
    row_counts: Mapping[int, float]
    """By row, how often it counts: by the table's multiplier, and a count in its block's name."""
    inverted: frozenset[int]
    """Coverages that are given as what they leave."""
    decimal_mark: str | None
    level_columns: frozenset[int]
    """Coverages that are given as low, medium and high."""
    read_as: Mapping[int, str]
    reasons: Mapping[int, str]
    """For every column, why it is read so or passed over."""
    remarks: tuple[str, ...]
    notices: tuple[Notice, ...]

    @property
    def is_plain_list(self) -> bool:
        """Modes and perhaps rates, with no word on what they do."""
        return not any(
            view.is_quantitative or view.ranked.keys() & {"effect", "event"} for view in self.views
        )
