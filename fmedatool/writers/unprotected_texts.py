"""The faults that have no mechanism, in words."""

from collections.abc import Callable

from fmedatool.analysis.contributors import Unprotected
from fmedatool.model.names import counted, listed
from fmedatool.model.rows import Row

_BLOCKS_NAMED = 3


def modes_of(kind: Unprotected, most: int, shortened: Callable[[str], str] = str) -> str:
    """Such as "Short (R1, R2); Open (12 parts)"."""
    rest = len(kind.by_mode) - most
    more = f"; and {counted(rest, 'more mode')}, on the goal's FMEDA sheet" if rest > 0 else ""
    return "; ".join(_mode(rows, shortened) for rows in kind.by_mode[:most]) + more


def _mode(rows: list[Row], shortened: Callable[[str], str]) -> str:
    blocks = list(dict.fromkeys(row.full_block for row in rows if row.block))
    where = listed(blocks) if len(blocks) <= _BLOCKS_NAMED else counted(len(blocks), "part")
    name = shortened(rows[0].failure_mode)
    return f"{name} ({shortened(where)})" if blocks else name
