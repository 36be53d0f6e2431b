"""Signs of parts: shares that add up to 100 %, and values that hold for a run of rows."""

from collections import Counter
from itertools import groupby, pairwise

from fmedatool.readers.grids.cell_text import number_in
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.layout.detectors.content import SAMPLE_ROWS, Content

_ROUNDING = 0.02
CLEAR_MAJORITY = 0.8

Runs = list[list[int]]


def whole_runs(content: Content, column: int) -> Runs:
    """The runs of rows whose shares add up to 100 %; none unless nearly all rows are in one."""
    if not content.may_be_shares(column):
        return []
    table, runs, run, added = content.table, Runs(), list[int](), 0.0
    rows = [row for row in content.body[:SAMPLE_ROWS] if table.raw(row, column) is not None]
    is_percent = max(content.bare_numbers(column), default=0) > 1
    shares = [
        (number_in(table.raw(row, column)) or 0)
        / (100 if is_percent and not content.is_marked_percent(row, column) else 1)
        for row in rows
    ]
    for row, share, following in zip(rows, shares, [*shares[1:], 1.0], strict=False):
        run, added = [*run, row], added + share
        # A last share of 1 % must not be left over for the next part.
        if added >= 1 - _ROUNDING and not (following and added + following <= 1 + 1e-9):
            runs += [run] if added <= 1 + _ROUNDING else []
            run, added = [], 0.0
    return runs if sum(map(len, runs)) >= CLEAR_MAJORITY * len(rows) else []


def named_runs(content: Content, blocks: list[int]) -> Runs:
    """The rows of each block, where a blank name means "as above"."""
    table, names = content.table, {}
    current: list[RawValue] = [None] * len(blocks)
    for row in content.body[:SAMPLE_ROWS]:
        cells = [table.raw(row, column) for column in blocks]
        current = [
            above if table.is_as_above(cell) else cell
            for cell, above in zip(cells, current, strict=True)
        ]
        names[row] = current
    return [list(rows) for _, rows in groupby(names, key=names.__getitem__)]


def holds_for(content: Content, column: int, runs: Runs) -> bool:
    """Whether each run has its value on every row, or on the first alone."""
    table = content.table
    for run in runs:
        first, *others = table.column(column, run)
        is_given_once = all(map(table.is_as_above, others))
        if not is_given_once and any(value != first for value in others):
            return False
    return True


def changes(content: Content, column: int) -> int:
    """How often a new value starts. Of a hierarchy of blocks, the finest changes most."""
    table = content.table
    values = [v for v in table.column(column, content.body[:2000]) if not table.is_as_above(v)]
    return sum(above != below for above, below in pairwise([None, *values]))


def rate_votes(content: Content, column: int, runs: Runs, shares: int | None) -> Counter[str]:
    """Count the blocks in which a rate looks like the `part`'s, or like each `mode`'s."""
    table, votes = content.table, Counter[str]()
    for rows in runs:
        cells = [table.grid.value(row, column) for row in rows]
        given = [v for v in cells if not table.is_nothing(v) and not table.is_as_above(v)]
        shares_differ = shares is not None and len(set(table.column(shares, rows))) > 1
        votes["merged"] += table.anchor(rows[-1], column) != rows[-1]
        if len(rows) < 2 or not given:
            continue
        if len(given) <= len(rows) / 2 or (len(set(given)) == 1 and shares_differ):
            votes["part"] += 1
        elif len(set(given)) > 1:
            votes["mode"] += 1
    return votes


def names_claims(content: Content, column: int, coverage: int) -> bool:
    """Whether a column has text wherever there is a coverage, and mostly none elsewhere."""
    named = [not content.table.is_nothing(value) for value in content.values(column)]
    rows = list(zip(named, map(bool, content.numbers(coverage)), strict=True))
    idle = [is_named for is_named, is_claimed in rows if not is_claimed]
    return all(own for own, is_claimed in rows if is_claimed) and 2 * sum(idle) < len(idle)
