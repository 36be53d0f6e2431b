"""The analyses in one table: one per goal's column group, and per kind of fault."""

from collections import Counter
from dataclasses import dataclass

from fmedatool.model.goal_names import GoalNames
from fmedatool.readers.layout.detectors.goal_hints import without_asil
from fmedatool.readers.layout.header_rows import Column
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.sheets.choice import ranked_columns
from fmedatool.readers.sheets.settling import settle

RESULTS = ("single_point", "residual", "latent", "detected", "safe_rate")
RATES = ("rate", "block_rate", "any_rate", "any_total_rate")
_QUANTITATIVE = (
    "violates",
    "coverage",
    "multi_point",
    "latent_coverage",
    "single_point",
    "residual",
)
_QUANTITATIVE_BESIDE_RATES = ("violates", "multi_point", "single_point", "residual")
LAWS = (
    "repair_rate",
    "mttr",
    "mttf",
    "time_at_risk",
    "inspection",
    "spares",
    "vote",
    "scale",
    "shape",
)
_SHARED_BY_ALL = ("mode", "block", "function", "id")


@dataclass(frozen=True, slots=True)
class View:
    """`ranked` gives each meaning its columns, the one to read first."""

    goal: str | None
    transient: bool | None
    ranked: dict[str, list[int]]

    @property
    def columns(self) -> dict[str, int]:
        return {meaning: columns[0] for meaning, columns in self.ranked.items()}

    @property
    def is_quantitative(self) -> bool:
        """A plain FMEA may name a coverage too, but then it has no rates."""
        has_rates = "rate" in self.ranked or "block_rate" in self.ranked
        telling = _QUANTITATIVE if has_rates else _QUANTITATIVE_BESIDE_RATES
        return any(meaning in self.ranked for meaning in telling)


def find_views(table: Table, ids: GoalNames, vocabulary: Vocabulary) -> list[View]:
    columns = [column for column in table.header.columns if column.meaning]
    if any(column.meaning in _QUANTITATIVE for column in columns):
        columns = [column for column in columns if column.meaning not in LAWS]
    goal_of = _goal_groups(columns, ids, vocabulary)
    has_transient_rates = any(c.transient and c.meaning in RATES for c in columns)
    views = []
    for goal in dict.fromkeys(goal_of.values()) or [None]:
        for transient in (False, True) if has_transient_rates else (None,):
            own = _columns_of(columns, goal_of, goal, transient)
            if transient is False and not any(column.meaning in RATES for column in own):
                continue
            ranked = ranked_columns(table, settle(table, own))
            views.append(View(goal, transient, ranked))
            for meaning, (index, *_) in ranked.items():
                column = next(column for column in own if column.index == index)
                scope = [goal_of.get(index), "transient" if column.transient else None]
                table.read_as[index] = " ".join(filter(None, [meaning, *scope]))
    return views


def _columns_of(
    columns: list[Column], goal_of: dict[int, str], goal: str | None, transient: bool | None
) -> list[Column]:
    """A view's own columns, and the shared ones for which it has none of its own."""
    fitting = [
        column
        for column in columns
        if goal_of.get(column.index, goal) == goal
        and (column.transient in (None, bool(transient)) or column.meaning in _SHARED_BY_ALL)
        # Rates and results that do not say "transient" are those of permanent faults.
        and not (transient and column.transient is None and column.meaning in RATES + RESULTS)
    ]

    def closeness(column: Column) -> int:
        return (column.index in goal_of) + (column.transient is not None)

    closest: dict[str | None, int] = {}
    for column in fitting:
        closest[column.meaning] = max(closest.get(column.meaning, 0), closeness(column))
    return [column for column in fitting if closeness(column) == closest[column.meaning]]


def _goal_groups(columns: list[Column], ids: GoalNames, vocabulary: Vocabulary) -> dict[int, str]:
    """The goal of each column that belongs to one: by an ID over it, or by a band's name."""
    own = [column for column in columns if column.meaning not in _SHARED_BY_ALL]
    groups = {}
    for column in own:
        for text in (column.label, *column.bands):
            if len(found := ids.goal_ids(text)) == 1:
                groups[column.index] = found[0]
                break
    repeats = Counter((column.meaning, column.transient) for column in own)
    if groups or max(repeats["violates", None], repeats["violates", False]) < 2:
        return groups
    for column in own:
        names = [band for band in column.bands if vocabulary.wording(band).known_share < 0.7]
        if names and (repeats[column.meaning, column.transient] > 1):
            groups[column.index] = without_asil(names[-1])
    return groups
