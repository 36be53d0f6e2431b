"""Join a goal's rows with the user's table, and so find the `elements` basis."""

from collections.abc import Collection, Sequence

from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.names import fold
from fmedatool.model.results import MergedRow
from fmedatool.model.rows import Row


def merge_with_tree(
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
    related_blocks = {mode.part_key for mode in row_of if mode.block}
    counted = _Counted(row_of if len(row_of) < len(modes) else ())
    merged = []
    for mode in modes:
        if mode in row_of:
            merged.append(MergedRow(mode, row_of[mode], counts=True))
            continue
        is_related = mode.part_key in related_blocks and (
            mode.judgement is None or mode.judgement.related
        )
        if (
            is_related
            and not mode.table.is_transient
            and mode not in ambiguous
            and counted.add(mode)
        ):
            safe = Row(mode.block, mode.name, mode.source, mode.rate, mode=mode, trips=mode.trips)
            merged.append(MergedRow(mode, safe, counts=True))
        else:
            merged.append(MergedRow(mode, None, counts=False))
    return (*merged, *tree_only)


def merge_without_tree(rows: Sequence[Row], modes: Sequence[Mode]) -> tuple[MergedRow, ...]:
    row_of = {row.mode: row for row in rows}
    counted = {row.mode for row in rows if row.safety_related or row.is_switched_off}
    return tuple(MergedRow(mode, row_of.get(mode), mode in counted) for mode in modes)


class _Counted:
    """Within a table a mode is told by its whole identity; between tables, by block and name."""

    def __init__(self, modes: Collection[Mode]) -> None:
        self._identities: set[tuple[str, ...]] = set()
        self._table_of: dict[tuple[str, ...], ModeTable] = {}
        for mode in modes:
            self.add(mode)

    def add(self, mode: Mode) -> bool:
        identity = (fold(mode.owner), *mode.identity)
        is_new = identity not in self._identities
        self._identities.add(identity)
        name = (*mode.part_key, fold(mode.name))
        return self._table_of.setdefault(name, mode.table) is mode.table and is_new
