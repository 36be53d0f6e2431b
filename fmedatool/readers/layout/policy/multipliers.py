"""A number that may multiply rates: in a header, a title, a note, or a block's name."""

import math
import re

from fmedatool.model.designators import designators_in
from fmedatool.model.rule import Rule
from fmedatool.readers.layout.detectors.multipliers import (
    Multiplier,
    count_in,
    multipliers_around,
    names_several,
)
from fmedatool.readers.layout.meanings import RATES
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option
from fmedatool.readers.layout.policy.rows import MODE, columns_of

QUANTITY_MISMATCH = Rule(
    "quantity-mismatch",
    summary="A cell lists more or fewer parts than the quantity says.",
    why="The quantity counts.",
    file="parts.csv",
    bad='"T1, T2, T3",5,2,',
    good='"T1, T2",5,2,',
)

_LIST_OR_RANGE = re.compile(
    r"([A-Z]{1,3})\d+(?: ?(?:[,;/&–-]|\.\.\.?) ?(?:\1|(?<=[,;] )[A-Z]{1,3})\d+)+"
)
_COUNTS, _MULTIPLIED = "counts in names", "multiplied"


def apply_multiplier(draft: Draft) -> None:
    rates = columns_of(draft, *RATES)
    if not rates and draft.views[0].is_iec:
        _apply_quantity_to_classes(draft)
    if not rates or draft.table.is_generated or not draft.views[0].is_quantitative:
        return
    _mention_counts_in_names(draft, rates[0])
    _apply_counts_in_names(draft)
    if draft.own.multiplier is None:
        # A factor that a formula could use is in the rates, if they are worked out.
        is_computed = any(map(draft.evidence.formulas.text, rates))
        for own in multipliers_around(draft.content, rates):
            if own.is_count or not is_computed:
                options = [
                    Option(f"Yes: multiply them by {own.value:g}", {"multiplier": own.value}),
                    Option("No: they hold it already", {"multiplier": 1}),
                ]
                text = f'Are the rates still to be multiplied, as "{own.text}" suggests?'
                raise Doubt(text, own.source, options, is_about_header=False)
    elif draft.own.multiplier != 1:
        draft.remark(f"all rates are multiplied by {draft.own.multiplier:g}")
        draft.row_counts = {
            row: draft.own.multiplier * draft.row_counts.get(row, 1)
            for row in draft.table.grid.rows
        }


def _apply_quantity_to_classes(draft: Draft) -> None:
    """Where the rates by class are all that a table has."""
    table = draft.table
    for column in draft.views[0].having("quantity")[:1]:
        numbers = draft.content[column].numbers
        counts = {
            r: n for r in draft.rows.modes if (n := numbers.get(table.raw(r, column), 1)) != 1
        }
        if counts and (given := draft.own.rows.get(_COUNTS)) is None:
            options = [
                Option("Per piece", {"rows": {_COUNTS: _MULTIPLIED}}),
                Option("For all pieces together", {"rows": {_COUNTS: MODE}}),
            ]
            text = f"Are the rates per piece, or for all the pieces in {draft.called(column)}?"
            raise Doubt(text, draft.at(column), options, is_about_header=False)
        if counts and given == _MULTIPLIED:
            draft.row_counts = counts


def _apply_counts_in_names(draft: Draft) -> None:
    has_quantity = draft.views[0].having("quantity")
    counts = {} if has_quantity else _supplied_counts(draft) | _counts_by_row(draft)
    given = draft.own.rows.get(_COUNTS)
    if counts and given is None:
        options = [
            Option("Yes: multiply their rates", {"rows": {_COUNTS: _MULTIPLIED}}),
            Option("No: the rates hold it already", {"rows": {_COUNTS: MODE}}),
        ]
        first = next(iter(counts.values()))
        text = f'Are the rates of blocks such as "{first.text}" still to be multiplied?'
        raise Doubt(text, first.source, options, is_about_header=False)
    if given == _MULTIPLIED:
        draft.row_counts = {row: own.value for row, own in counts.items()}
        for own in counts.values():
            draft.remark(f'the rates of "{own.text}" are multiplied by {own.value:g}')


def _supplied_counts(draft: Draft) -> dict[int, Multiplier]:
    """A supplier gives the rate of one piece, and "U1, U2" are two."""
    table, view = draft.table, draft.views[0]
    return {
        row: Multiplier(len(designators_in(name)), name, table.grid.source(row, column), True)
        for row in sorted(draft.whole_parts)
        if all(table.is_nothing(table.raw(row, own)) for own in view.having("own_fmeda"))
        for column in view.having("block")
        if isinstance(name := table.raw(row, column), str) and _LIST_OR_RANGE.fullmatch(name)
    }


def _counts_by_row(draft: Draft) -> dict[int, Multiplier]:
    """A heading's count holds as far as the next heading, a block's as far as the next block."""
    table, blocks = draft.table, draft.views[0].having("block", "function")
    headings = {
        row: cells[0]
        for row in draft.rows.headings
        if len(cells := [c for c, v in enumerate(table.grid.rows[row]) if v is not None]) == 1
    }
    names = [v for c in blocks for v in table.content(c)]
    known = {v: n for v in names if isinstance(v, str) and (n := count_in(v))}
    titles = (str(table.raw(row, column)) for row, column in headings.items())
    known |= {v: n for v in titles if (n := count_in(v, draft.words["copies"]))}
    found, current = dict[int, Multiplier](), dict[int | None, Multiplier | None]()
    for row in sorted([*draft.rows.modes, *draft.rows.headings]) if known else ():
        if row in headings:
            current.clear()
        for column in [headings[row]] if row in headings else blocks:
            if not table.is_as_above(name := table.raw(row, column)):
                count, source = known.get(str(name)), table.grid.source(row, column)
                own = Multiplier(count, str(name), source, True) if count else None
                current[None if row in headings else column] = own
        if levels := list(filter(None, current.values())):
            found[row] = levels[-1]._replace(value=math.prod(own.value for own in levels))
    return found


def _mention_counts_in_names(draft: Draft, rate: int) -> None:
    view, table = draft.views[0], draft.table
    if view.having("quantity") or "each" not in view.columns[rate].concepts:
        return
    for column in view.having("block"):
        for row, name in zip(draft.rows.modes, table.column(column, draft.rows.modes), strict=True):
            if isinstance(name, str) and names_several(name):
                message = (
                    f'"{name}" stands for several parts, and the rate is per piece, but it counts '
                    "once. Add a column of quantities."
                )
                draft.notice(
                    QUANTITY_MISMATCH.case("no-column"),
                    table.grid.source(row, column),
                    message,
                    name,
                )
                return
