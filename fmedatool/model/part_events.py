"""The link between two levels: the modes of parts add up to an event, or to a block's mode."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from fmedatool.model.modes import Mode
from fmedatool.model.names import tidy
from fmedatool.model.quantity import Quantity, total
from fmedatool.model.source import Source

_BETWEEN_NAMES = re.compile(r"([;,|\n、；，]|\s(?:[+&/]|and|und|et)\s)", re.IGNORECASE)
_MOST_PIECES_OF_A_NAME = 8


@dataclass(frozen=True, slots=True, eq=False)
class EventParts:
    """It is the OR of its parts' modes."""

    name: str
    source: Source
    parts: tuple[Mode, ...]
    stated: Quantity | None = None
    """The rate that it states itself."""
    block_modes: tuple[Mode, ...] = ()
    """The rows that describe it as a whole. They are the same faults, and must not count again."""
    repeats: tuple[Mode, ...] = ()
    """Further rows of the modes in `parts`."""
    known_as: frozenset[str] = frozenset()
    """Folded, its own names and those that rows call it by."""

    @property
    def rate(self) -> Quantity | None:
        rates = [part.rate for part in self.parts if part.rate is not None]
        return total(*rates) if len(rates) == len(self.parts) else None


def names_in(text: str, is_known: Callable[[str], bool]) -> list[str]:
    """The names that a cell lists. A known name may itself hold a comma or an "and"."""
    pieces, names, start = _BETWEEN_NAMES.split(text), [], 0
    while start < len(pieces):
        last = min(len(pieces), start + 2 * _MOST_PIECES_OF_A_NAME - 1)
        ends = (end for end in range(last, start, -2) if is_known(tidy("".join(pieces[start:end]))))
        end = next(ends, start + 1)
        names.append(tidy("".join(pieces[start:end])))
        start = end + 1
    return list(dict.fromkeys(filter(None, names)))
