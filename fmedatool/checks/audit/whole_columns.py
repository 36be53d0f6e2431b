"""Formulas that are alike all down their column, and wrong all the same."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from fmedatool.checks.audit.causes import Causes, and_others
from fmedatool.checks.audit.chain import Region
from fmedatool.checks.audit.context import has_rationale
from fmedatool.model.cell_formulas import Call, Reference, Shape, distinct
from fmedatool.model.modes import ModeTable
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source, column_letters
from fmedatool.spreadsheet.values import Value, are_alike

OTHER_GOALS_COLUMN = Rule(
    "other-goals-column",
    summary="A formula uses a column of another goal, or of the other kind of fault.",
    why="That happens when a group of columns is copied, and a $ holds a reference in place. It "
    "is a warning while the two columns happen to agree.",
    file="goals.xlsx",
    bad='yes;=IF(D5="yes",C5,0) → 2',
    good='yes;=IF(F5="yes",C5,0) → 2',
)
HIDDEN_FACTOR = Rule(
    "hidden-factor",
    summary="A rate's formula lowers the library's by a bare number, or leaves out the mode's "
    "share.",
    why="An assessor sees the library and not the formula. Give the factor a labelled cell of its "
    "own.",
    file="factor.xlsx",
    bad="CPU;=Library!B2/10 → 10",
    good="CPU;=Library!B2 → 100",
)
_NAME_THE_ROW = ("block", "mode", "function", "id", "effect")


def check_column_groups(causes: Causes) -> None:
    chain = causes.chain
    for region in (own for own in chain.analyses if own.file in chain.books and own.tables[1:]):
        for column, shapes in chain.columns_of(region):
            owners = [own for own in region.tables if column in own.columns.values()]
            for shape in distinct(shapes) if len(owners) == 1 else ():
                rows = [row for row, own in shapes.items() if own == shape]
                _check_group(causes, region, owners[0], column, shape, rows)


def _check_group(
    causes: Causes, region: Region, table: ModeTable, column: int, shape: Shape, rows: list[int]
) -> None:
    """A column may copy its namesake, as where two goals have the same mechanisms."""
    used = {
        own.left: own for own in shape.references if own.is_own_row and own.sheet == region.sheet
    }
    ours = set(table.columns.values())
    for other, reference in used.items():
        meaning = region.meanings.get(other, "")
        due = table.columns.get(meaning)
        if other in ours or due in (None, column, *used) or meaning in _NAME_THE_ROW:
            continue
        assert due is not None
        right = shape.replacing(reference, replace(reference, left=due, right=due))
        cells, changes = corrected(causes, region, column, right, rows)
        causes.report(
            OTHER_GOALS_COLUMN.case("" if changes else "same-value"),
            cells,
            f"The formula {causes.chain.formula_text(cells[0])} uses column "
            f"{column_letters(other)}, "
            f'"{table.headers[other]}", which belongs to another goal or kind of fault. Its own is '
            f"{column_letters(due)}.{and_others(cells)}",
            "Correct the reference.",
            subject=table.headers[column],
            facts=(meaning, len(changes)),
            changes=changes,
        )
        return


def corrected(
    causes: Causes, region: Region, column: int, right: Shape, rows: list[int]
) -> tuple[list[Source], dict[Source, Value]]:
    """The cells, those that change first, and their right values."""
    tracer = causes.chain.tracer(region.file)
    sheet = tracer.book.sheets[region.sheet]
    traces = {row: tracer.trace(right, row) for row in rows}
    changes = {
        region.at(row, column): own.value
        for row, own in traces.items()
        if own.is_known and not are_alike(own.value or 0.0, sheet.value(row, column) or 0.0)
    }
    return list(dict.fromkeys([*changes, *(region.at(row, column) for row in rows)])), changes


def check_shares_are_used(causes: Causes) -> None:
    chain = causes.chain
    for region in (own for own in chain.analyses if own.file in chain.books):
        columns = {c: s for c, s in chain.columns_of(region) if region.meanings.get(c) == "rate"}
        _check_shares_are_used(causes, region, columns)


def _check_shares_are_used(
    causes: Causes, region: Region, columns: Mapping[int, Mapping[int, Shape]]
) -> None:
    """Modes with different shares of one part cannot have the same rate."""
    for table in region.tables:
        share, column = table.columns.get("distribution"), table.columns.get("rate")
        if (
            share is None
            or column is None
            or column not in columns
            or "block_rate" in table.columns
        ):
            continue
        if any(own.left == share for s in distinct(columns[column]) for own in s.references):
            continue
        runs = [[m for m in modes if m.table is table] for modes in region.modes.values()]
        modes = [run[0] for run in runs if run]
        is_repeated = any(
            (a.owner, a.block) == (b.owner, b.block)
            and a.rate and b.rate and a.distribution and b.distribution
            and a.rate.value == b.rate.value != 0
            and a.distribution.value != b.distribution.value
            for a, b in pairwise(modes)
        )  # fmt: skip
        if is_repeated:
            shape = next(iter(columns[column].values()))
            factor = Reference(region.sheet, 0, share, 0, share, False, False)
            what = (
                f"leaves out the mode's share in column {column_letters(share)}, so a part counts "
                "once for each mode"
            )
            _report(
                causes,
                region,
                column,
                columns[column],
                shape,
                Shape(Call("*", (shape.term, factor))),
                what,
            )


def _report(
    causes: Causes,
    region: Region,
    column: int,
    shapes: Mapping[int, Shape],
    shape: Shape,
    right: Shape,
    what: str,
) -> None:
    rows = [row for row, own in shapes.items() if own == shape]
    cells, changes = corrected(causes, region, column, right, rows)
    if not any(map(causes.is_explained, cells)) and not has_rationale(region.modes[rows[0]][0]):
        causes.report(
            HIDDEN_FACTOR,
            cells,
            f"The formula {causes.chain.formula_text(cells[0])} {what}.{and_others(cells)}",
            "Correct it, or give each factor a labelled cell of its own.",
            subject=region.tables[0].headers[column],
            facts=(what,),
            changes=changes,
            if_decisive=HIDDEN_FACTOR.case("decisive"),
        )
