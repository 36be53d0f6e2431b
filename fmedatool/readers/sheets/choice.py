"""Which of several columns with one meaning is the one to read."""

from collections.abc import Iterable

from fmedatool.model.source import column_letters
from fmedatool.readers.layout.header_rows import Column
from fmedatool.readers.layout.table import Table
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.sheets.number_columns import NumberColumns

# Picking the wrong one of these changes no figure, so nobody is asked.
_DESCRIPTIVE = {"block", "function", "id", "effect", "label", "description", "rationale", "covers"}
_DESCRIPTIVE |= {"mechanism", "latent_mechanism", "hazard", "goal"}


def ranked_columns(table: Table, columns: Iterable[Column]) -> dict[str, list[int]]:
    """For each meaning its columns, best first. Empty ones count only if all are empty."""
    rivals: dict[str, list[Column]] = {}
    for column in columns:
        if column.meaning:
            rivals.setdefault(column.meaning, []).append(column)
    return {meaning: _ranked(table, meaning, own) for meaning, own in rivals.items()}


def plain_cells(table: Table) -> Cells:
    """The cells of a table that has one column for each meaning."""
    table.check_field_counts()
    ranked = ranked_columns(table, table.header.columns)
    return Cells(table, {meaning: own[0] for meaning, own in ranked.items()}, NumberColumns(table))


def _ranked(table: Table, meaning: str, columns: list[Column]) -> list[int]:
    if len(columns) == 1:
        return [columns[0].index]
    filled = sorted([c for c in columns if table.content(c.index)] or columns, key=lambda c: c.fit)
    if meaning == "block":
        # Of a hierarchy of blocks, the finest is the part.
        named = [c for c in filled if c.concepts.isdisjoint(("type", "description"))] or filled
        filled = sorted(named, key=lambda column: -len(table.content(column.index)))
    best = filled[0]
    rivals = [
        column
        for column in filled[1:]
        if meaning not in _DESCRIPTIVE
        and (meaning not in ("mode", "type", "gate") or column.fit == best.fit)
        and _differ(table, column.index, best.index)
    ]
    if rivals:
        table.stop_to_ask(
            table.header_source(best.index),
            f'both "{best.label}" and "{rivals[0].label}" could be the {meaning} column.',
            *(f'columns.{meaning} = "{column_letters(c.index)}"' for c in (best, *rivals)),
            stop=False,
        )
    return [column.index for column in filled]


def _differ(table: Table, first: int, second: int) -> bool:
    return any(table.raw(row, first) != table.raw(row, second) for row in table.rows)
