"""Coverages that are looked up for another mechanism than the one that they are claimed for."""

from dataclasses import replace

from fmedatool.checks.audit.causes import Causes, and_others
from fmedatool.checks.audit.chain import Region, looks_up
from fmedatool.checks.audit.coverages import WRONG_COVERAGE_COLUMN
from fmedatool.checks.audit.whole_columns import corrected
from fmedatool.model.cell_formulas import Reference, Shape, distinct
from fmedatool.model.modes import ModeTable
from fmedatool.model.source import column_letters

_MEANINGS = (
    ("coverage", "mechanism", "latent_mechanism"),
    ("latent_coverage", "latent_mechanism", "mechanism"),
)
"""A coverage, its own mechanism, and the other one."""


def check_coverage_keys(causes: Causes) -> None:
    for region in (own for own in causes.chain.analyses if own.file in causes.chain.books):
        for table in region.tables:
            for meanings in (own for own in _MEANINGS if table.columns.keys() >= set(own)):
                _check_column(causes, region, table, *(table.columns[own] for own in meanings))


def _check_column(
    causes: Causes, region: Region, table: ModeTable, column: int, due: int, other: int
) -> None:
    formulas = causes.chain.books[region.file].sheets[region.sheet].shapes
    # The list may itself say which mechanism watches which.
    if any(_cell_in(own, region, other) for own in distinct(formulas.get(due, {}))):
        return
    shapes = formulas.get(column, {})
    for shape in (own for own in distinct(shapes) if looks_up(own)):
        key = _cell_in(shape, region, other)
        if key is None or _cell_in(shape, region, due):
            continue
        rows = [
            row
            for row, modes in region.modes.items()
            if shapes.get(row) == shape and any(own.table is table for own in modes)
        ]
        right = shape.replacing(key, replace(key, left=due, right=due))
        cells, changes = corrected(causes, region, column, right, sorted(rows))
        if 2 * len(cells) < len(shapes) and all(map(causes.is_reported, cells)):
            continue  # a few odd ones, which have their finding as such
        causes.report(
            WRONG_COVERAGE_COLUMN.case("" if changes else "same-value"),
            cells,
            f'This coverage is looked up by column {column_letters(other)}, "'
            f'{table.headers[other]}", but its mechanism is in {column_letters(due)}, '
            f'"{table.headers[due]}".{and_others(cells)}',
            "Correct the reference in its formula.",
            subject=table.headers[column],
            facts=("key", len(changes)),
            changes=changes,
            explains=bool(changes),
        )


def _cell_in(shape: Shape, region: Region, column: int) -> Reference | None:
    """Its reference to this column of its own row."""
    in_row = (own for own in shape.references if own.is_own_row and own.sheet == region.sheet)
    return next((own for own in in_row if own.left <= column <= own.right), None)
