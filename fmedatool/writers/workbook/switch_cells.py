"""Where each switch stands. A switch has a 1 or a 0 beside it, to which all formulas refer."""

from collections.abc import Iterable
from itertools import groupby

from fmedatool.analysis.switchboard import Switchboard
from fmedatool.model.rows import Row
from fmedatool.model.switches import BlockSwitch, MechanismSwitch
from fmedatool.writers.workbook.sheet import Live, Sheet

ON, OFF = "on", "off"
SWITCH_COLUMN, COUNTS_COLUMN = "B", "C"
_MOST_RANGES = 200


class SwitchCells:
    def __init__(self, board: Switchboard, mechanisms: Sheet, blocks: Sheet | None) -> None:
        self.board = board
        self._mechanisms = mechanisms.prefix
        self._blocks = blocks.prefix if blocks else ""
        self.mechanism_rows = {own: row for row, own in enumerate(board.mechanisms, start=2)}
        listed = board.blocks if blocks else ()
        self.block_rows = {own: row for row, own in enumerate(listed, start=2)}

    def of_mechanism(self, mechanism: MechanismSwitch) -> str:
        return f"{self._mechanisms}${COUNTS_COLUMN}${self.mechanism_rows[mechanism]}"

    def of_row(self, row: Row) -> str | None:
        """That of its block, if that can be switched off."""
        block = self.board.block_of(row)
        if block is None or block.needed_by:
            return None
        return f"{self._blocks}${COUNTS_COLUMN}${self.block_rows[block]}"

    def of_all(self, blocks: Iterable[BlockSwitch]) -> str | None:
        """1 if all of them count."""
        rows = sorted(self.block_rows[block] for block in blocks if not block.needed_by)
        runs = runs_of(rows)
        if len(runs) > _MOST_RANGES:  # too long for a formula: this one only errs towards 0
            runs = [(rows[0], rows[-1])]
        return f"MIN({','.join(self._span(self._blocks, *run) for run in runs)})" if runs else None

    def count_off(self) -> Live:
        terms = [
            f"COUNTIF({self._span(prefix, 2, len(rows) + 1)},0)"
            for prefix, rows in (
                (self._mechanisms, self.mechanism_rows),
                (self._blocks, self.block_rows),
            )
            if rows
        ]
        switches: list[MechanismSwitch | BlockSwitch] = [*self.mechanism_rows, *self.block_rows]
        return Live("+".join(terms) or "0", float(sum(not own.counts for own in switches)))

    @staticmethod
    def _span(prefix: str, first: int, last: int) -> str:
        return f"{prefix}{COUNTS_COLUMN}{first}:{COUNTS_COLUMN}{last}"


def runs_of(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and the last of each stretch of sorted numbers that has no gap."""
    groups = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in run] for _, run in groups]
    return [(run[0], run[-1]) for run in runs]
