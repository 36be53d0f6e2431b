"""What titles and cover sheets say of goals and their ASILs."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold, plain, tidy
from fmedatool.model.settings import ASILS
from fmedatool.model.source import Source
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.table import Table

_ASIL = re.compile(r"(?i:\bASIL)(?:[ _:=-]*(?i:level|target|rating)?[ _:=-]*)([A-Da-d]|QM)\b")
_LEVEL = re.compile(r"[A-D]|QM")
_A_RESULT = re.compile(r"(?i)achiev|reach|erreich|atteint|\bmet\b|[<>≤≥]")
_ROWS_READ = 200


@dataclass(frozen=True, slots=True)
class StatedAsil:
    asil: str
    goal: str | None
    """The goal's ID, if the same row gives one."""
    source: Source


def stated_asils(grid: Grid, rows: Iterable[int], ids: GoalNames) -> Iterator[StatedAsil]:
    """From rows with one ASIL: "SG1: ... (ASIL B)", or a letter in a column headed "ASIL"."""
    asil_column = None
    for row in islice(rows, _ROWS_READ):
        texts = {c: plain(cell) for c, cell in enumerate(grid.rows[row]) if isinstance(cell, str)}
        line = " ".join(texts.values())
        levels = {level.upper() for level in _ASIL.findall(line)}
        goals = ids.goal_ids(line)
        if goals and asil_column is not None and _LEVEL.fullmatch(texts.get(asil_column, "")):
            levels = {texts[asil_column]}
        elif not levels:
            asil_column = next(
                (
                    c
                    for c, text in texts.items()
                    if re.fullmatch("(?i)(target )?asil( target| level)?", text)
                ),
                asil_column,
            )
        # A row of a table of targets holds figures, and names no goal.
        has_figures = len(texts) < sum(cell is not None for cell in grid.rows[row]) or "%" in line
        if (
            len(levels) == 1
            and len(goals) <= 1
            and not _A_RESULT.search(line)
            and (goals or not has_figures)
        ):
            column = next((c for c, text in texts.items() if "asil" in text.lower()), asil_column)
            yield StatedAsil(
                levels.pop(), goals[0] if goals else None, grid.source(row, column or 0)
            )


def asils_in_bands(table: Table, ids: GoalNames, groups: list[str | None]) -> Iterator[StatedAsil]:
    for column in table.header.columns:
        for text in (column.label, *column.bands):
            levels = _ASIL.findall(plain(text))
            goals = ids.goal_ids(text) or [goal for goal in groups if goal == without_asil(text)]
            if len(levels) == 1 and len(goals) == 1:
                yield StatedAsil(levels[0].upper(), goals[0], table.header_source(column.index))


def asils_in_column(
    table: Table,
    column: int,
    effect: int | None,
    rows: list[int],
    group: str | None,
    ids: GoalNames,
) -> Iterator[StatedAsil]:
    """An ASIL on each row is that of the row's goal; with no goal, the highest is the sheet's."""
    found: dict[tuple[str | None, str], int] = {}
    for row in rows:
        level = str(table.raw(row, column)).upper().removeprefix("ASIL").strip(" -")
        goals: list[str | None] = (
            [group]
            if group
            else [*ids.goal_ids("" if effect is None else str(table.raw(row, effect)))]
        )
        if _LEVEL.fullmatch(level) and len(goals) <= 1:
            found.setdefault((goals[0] if goals else None, level), row)
    highest = max((level for goal, level in found if goal is None), key=ASILS.index, default=None)
    for (goal, level), row in found.items():
        if goal or level == highest:
            yield StatedAsil(level, goal, table.grid.source(table.anchor(row, column), column))


def without_asil(text: str) -> str:
    return tidy(re.sub(rf"[(\[,-]? ?{_ASIL.pattern}[)\]]?", "", plain(text)))


def goal_in_words(table: Table, prefixes: list[str]) -> str | None:
    """What follows a label such as "Safety goal:" above a table."""
    texts = table.preamble()
    for (row, _, text), (next_row, _, following) in zip(
        texts, [*texts[1:], (0, 0, "")], strict=False
    ):
        label, _, rest = text.partition(":")
        if fold(label) in prefixes and (rest.strip() or row == next_row):
            return without_asil(rest.strip() or following)
    return None
