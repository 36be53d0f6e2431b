"""A layout while it is being decided, and the doubts that interrupt that."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.rule import Rule
from fmedatool.model.settings import SheetSettings
from fmedatool.model.source import Source, column_letters
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.detectors.arithmetic import Recomputation
from fmedatool.readers.layout.detectors.content import Content
from fmedatool.readers.layout.detectors.evidence import Claim, Strength
from fmedatool.readers.layout.detectors.formulas import Formulas
from fmedatool.readers.layout.detectors.gates import stated_around
from fmedatool.readers.layout.detectors.row_signs import TotalLabels, likely_data, other_records
from fmedatool.readers.layout.detectors.running_sums import summing_rows
from fmedatool.readers.layout.detectors.search import Search
from fmedatool.readers.layout.detectors.unit_notes import UnitNote, unit_notes
from fmedatool.readers.layout.header_rows import Column
from fmedatool.readers.layout.layout import Conventions, Flag, Notice, RowRoles
from fmedatool.readers.layout.meanings import in_words
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import PASSED_OVER
from fmedatool.readers.settings.sheet_settings import NOTHING

_LONGEST_LABEL = 60


@dataclass(frozen=True, slots=True)
class Option:
    label: str
    change: Mapping[str, Any]
    """Keys of the table's entry under [sheets]."""


class Doubt(Exception):
    """Raised where the evidence leaves several readings. Each option must settle it."""

    def __init__(
        self,
        text: str,
        source: Source,
        options: Iterable[Option],
        *,
        is_about_header: bool = True,
        cautious: int | None = None,
        plainest: int | None = None,
        is_a_hint: bool = False,
    ) -> None:
        self.text = text
        self.source = source
        self.options = tuple(options)
        """The likeliest first."""
        self.is_about_header = is_about_header
        """Whether the answer holds for other sheets with this header."""
        self.cautious = cautious
        """The option to go on with, where the figures cannot tell."""
        unused = (n for n, own in enumerate(self.options) if _gives_no_meaning(own))
        self.plainest = next(unused, 0) if plainest is None else plainest
        """The option to take where all give the same figures: no meaning by mere chance."""
        self.is_a_hint = is_a_hint
        """Whether it is so weak a sign that it is asked only if the plainest option flatters."""


class Evidence:
    """What the detectors find in one table. It is gathered once, whatever is tried."""

    def __init__(self, table: Table, others: Sequence[Grid] = ()) -> None:
        self.table = table
        self.vocabulary = vocabulary = table.header.vocabulary
        self.others = others
        """The sheets of the same file that hold no table."""
        self.total_labels = TotalLabels(table, vocabulary)
        self.summing_rows = summing_rows(table)
        self.other_records = other_records(table)
        body = likely_data(table, self.total_labels, self.summing_rows, self.other_records)
        self.content = Content(table, body)
        self.formulas = Formulas(table, self.content.sample)
        self._readings: dict[frozenset[int], list[Recomputation]] = {}

    def readings(self, columns: Iterable[int]) -> list[Recomputation]:
        key = frozenset(columns)
        if key not in self._readings:
            self._readings[key] = Search(self.content, self.formulas, sorted(key)).readings()
        return self._readings[key]

    @cached_property
    def ids(self) -> GoalNames:
        return GoalNames([], self.table.reading.settings.rules.words)

    @cached_property
    def unit_notes(self) -> list[UnitNote]:
        return unit_notes(self.content, self.others, self.vocabulary)

    @cached_property
    def stated_figures(self) -> list[float]:
        return stated_around(self.content, self.others)


@dataclass(slots=True, eq=False)
class ViewDraft:
    goal: str | None
    transient: bool | None
    columns: dict[int, Column]
    exclusive: frozenset[int] = frozenset()
    """The columns that it shares with no other view."""
    claims: dict[int, Claim] = field(default_factory=dict)
    unless_proved: list[Doubt] = field(default_factory=list)
    """Doubts about the rates, which the stated results may yet settle."""
    proof: Recomputation | None = None
    has_one_coverage: bool = False
    """Whether the results show that the coverage column serves for latent faults as well."""
    is_share_of_whole: bool = False
    """Whether the violating share is of the mode's whole rate, not of what is not safe."""
    learned: dict[int, Mapping[str, bool]] = field(default_factory=dict)
    """By column, what the stated results show its words to mean."""
    flags: dict[str, Flag] = field(default_factory=dict)
    conventions: Conventions = field(default_factory=Conventions)
    is_quantitative: bool = False
    is_iec: bool = False

    def claim(self, column: int, meaning: str | None, strength: Strength, reason: str) -> None:
        """Only a setting outlasts a later step, which knows what the earlier ones found."""
        if not self.is_set(column):
            self.claims[column] = Claim(column, meaning, strength, reason)

    def is_set(self, column: int) -> bool:
        return column in self.claims and self.claims[column].strength is Strength.SETTING

    def meaning(self, column: int) -> str | None:
        return self.claims[column].meaning if column in self.claims else None

    def having(self, *meanings: str) -> list[int]:
        """The best supported first."""
        found = [claim for claim in self.claims.values() if claim.meaning in meanings]
        found.sort(key=lambda c: (-c.strength, self.columns[c.column].fit, c.column))
        return [claim.column for claim in found]

    def first(self, *meanings: str) -> int | None:
        return next(iter(self.having(*meanings)), None)

    def unclaimed(self) -> list[int]:
        return [column for column in self.columns if column not in self.claims]

    @property
    def is_latent_proved(self) -> bool:
        return self.proof is not None and self.proof.latent_tally.is_proved


class Draft:
    def __init__(self, evidence: Evidence, own: SheetSettings) -> None:
        self.evidence = evidence
        self.own = own
        self.table = evidence.table
        self.content = evidence.content
        self.words = self.table.reading.settings.rules.words
        self.views: list[ViewDraft] = []
        self.rows = RowRoles()
        self.factors: dict[int, float] = {}
        self.row_units: dict[int, float] = {}
        self.row_counts: dict[int, float] = {}
        self.whole_parts: set[int] = set()
        self.inverted: set[int] = set()
        self.decimal_mark: str | None = None
        self.level_columns: set[int] = set()
        self.remarks: dict[str, None] = {}
        self.notices: list[Notice] = []

    def remark(self, text: str) -> None:
        self.remarks[text] = None

    def notice(
        self, rule: Rule, source: Source, message: str, subject: str, *facts: object
    ) -> None:
        self.notices.append(Notice(rule, source, message, subject, facts))

    def mention(self, column: int, what: str) -> None:
        """Warn of a column that gets no part in the figures. `what` follows its name."""
        message = f"{self.called(column)} {what}"
        self.notice(PASSED_OVER.case("column"), self.at(column), message, self.table.labels[column])

    def mention_unused(self, column: int, what: str) -> None:
        self.mention(
            column,
            f"{what}, but the sheet's results follow without it, so it is not used. If it should "
            "count, correct their formulas.",
        )

    def used_columns(self) -> set[int]:
        """In any view."""
        return {column for view in self.views for column in view.claims if view.meaning(column)}

    def called(self, column: int) -> str:
        label = self.table.labels.get(column, "")
        label = label if len(label) <= _LONGEST_LABEL else f"{label[:_LONGEST_LABEL]}…"
        return f'"{label}" (column {column_letters(column)})'

    def is_banned(self, meaning: str) -> bool:
        """Whether the settings say that no column has this meaning."""
        return self.own.columns.get(meaning, 0) is None

    def what_is(self, column: int, why: str, meanings: Iterable[str]) -> Doubt:
        options = [
            Option(
                "It plays no part in the figures" if m == NOTHING else f"It is {in_words(m)}",
                read_as({column: m}),
            )
            for m in meanings
        ]
        return Doubt(f"What is {self.called(column)}? {why}", self.at(column), options)

    def at(self, column: int) -> Source:
        return self.table.header_source(column)


def _gives_no_meaning(option: Option) -> bool:
    return set(option.change.get("read_as", {}).values()) == {NOTHING}


def read_as(meanings: Mapping[int, str]) -> dict[str, Any]:
    return {"read_as": {column_letters(column): m for column, m in sorted(meanings.items())}}
