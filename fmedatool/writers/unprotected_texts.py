"""The faults that have no mechanism, in words."""

from fmedatool.analysis.contributors import Unprotected
from fmedatool.model.names import counted, listed
from fmedatool.model.rows import Row

_BLOCKS_NAMED = 3


def modes_of(kind: Unprotected, most: int) -> str:
    """Such as "Short (R1, R2); Open (12 parts)"."""
    rest = len(kind.by_mode) - most
    more = f"; and {counted(rest, 'more mode')}, on the goal's FMEDA sheet" if rest > 0 else ""
    return "; ".join(map(_mode, kind.by_mode[:most])) + more


def _mode(rows: list[Row]) -> str:
    blocks = list(dict.fromkeys(row.block for row in rows if row.block))
    where = listed(blocks) if len(blocks) <= _BLOCKS_NAMED else counted(len(blocks), "part")
    return f"{rows[0].failure_mode} ({where})" if blocks else rows[0].failure_mode
