"""A goal's figures, table by table: one hardware unit must not hide behind another."""

from collections import Counter
from dataclasses import dataclass

from fmedatool.analysis.metrics import metrics_of
from fmedatool.model.modes import ModeTable
from fmedatool.model.results import Goal, Metrics
from fmedatool.model.rows import Row
from fmedatool.model.source import Source

_TREE_ONLY = "only in the tree"


@dataclass(frozen=True, slots=True)
class UnitFigures:
    name: str
    source: Source | None
    """None for the events of a tree that have no row."""
    rows: tuple[Row, ...]
    metrics: Metrics


def units_of(goal: Goal) -> list[UnitFigures]:
    """They add up to the goal's totals. None if its permanent rows come from one table."""
    rows_of: dict[ModeTable | None, list[Row]] = {}
    for row in goal.rows:
        rows_of.setdefault(row.mode.table if row.mode else None, []).append(row)
    tables = [table for table in rows_of if table is not None]
    if len(tables) < 2 and not any(rows[0].unit for rows in rows_of.values()):
        return []
    units = [
        UnitFigures(name, table.source, tuple(rows_of[table]), metrics_of(rows_of[table]))
        for table, name in zip(tables, _names(tables, rows_of), strict=True)
    ]
    if rest := rows_of.get(None):
        units.append(UnitFigures(_TREE_ONLY, None, tuple(rest), metrics_of(rest)))
    return units


def _names(tables: list[ModeTable], rows_of: dict[ModeTable | None, list[Row]]) -> list[str]:
    """Namesakes are told apart by where their first rows are."""
    names = [rows_of[table][0].unit or table.name or str(table.source) for table in tables]
    uses = Counter(names)
    for index, table in enumerate(tables):
        first = rows_of[table][0].mode
        if uses[names[index]] > 1 and first is not None:
            names[index] = f"{table.name} ({first.source})" if table.name else str(first.source)
    return names
