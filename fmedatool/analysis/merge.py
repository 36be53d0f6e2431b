"""Join a tree's rows with the user's table, and so find the `elements` basis."""

from collections.abc import Collection, Sequence

from fmedatool.model.modes import Mode
from fmedatool.model.names import fold
from fmedatool.model.results import MergedRow
from fmedatool.model.rows import Row


def merge(
    tree_rows: Sequence[Row], modes: Sequence[Mode], ambiguous: Collection[Mode]
) -> tuple[MergedRow, ...]:
    """Every row of the user's in its order, then the events that have none.

    A mode outside the tree is safe, and counts if a mode of its block is in the tree. It counts
    only once, and not at all if it may be one of the tree's events: either would flatter.
    """
    row_of: dict[Mode, Row] = {}
    tree_only = []
    for row in tree_rows:
        if row.mode is None or row_of.setdefault(row.mode, row) is not row:
            tree_only.append(MergedRow(None, row, counts=True))
    related_blocks = {fold(mode.block) for mode in row_of if mode.block}
    counted = {mode.identity for mode in row_of}
    merged = []
    for mode in modes:
        if mode in row_of:
            merged.append(MergedRow(mode, row_of[mode], counts=True))
            continue
        identity = mode.identity
        if fold(mode.block) in related_blocks and identity not in counted and mode not in ambiguous:
            counted.add(identity)
            safe = Row(mode.block, mode.name, mode.source, mode.rate, mode=mode)
            merged.append(MergedRow(mode, safe, counts=True))
        else:
            merged.append(MergedRow(mode, None, counts=False))
    return (*merged, *tree_only)
