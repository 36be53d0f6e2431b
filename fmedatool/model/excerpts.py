"""Small pieces of the input, kept so that the report can show a place as the user sees it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from fmedatool.model.findings import Finding
from fmedatool.model.source import Source

MOST_PER_RULE, MOST_IN_ALL = 25, 250


class ShownCell(NamedTuple):
    column: int
    text: str
    is_number: bool = False
    width: int = 1
    """Of the excerpt's columns, how many it is merged over."""


class ShownRow(NamedTuple):
    number: int
    cells: tuple[ShownCell, ...]
    is_header: bool = False


@dataclass(frozen=True, slots=True)
class Excerpt:
    """Some cells of a sheet. One with no columns holds lines of text, each as one cell."""

    columns: tuple[int, ...]
    rows: tuple[ShownRow, ...]
    formula: str = ""
    """Of the cell that it was made for."""


Quote = Callable[[Source], Excerpt | None]


def excerpts_for(findings: Iterable[Finding], quote: Quote) -> dict[Source, Excerpt]:
    """For the first findings of each rule, so that one rule does not use up the room."""
    found: dict[Source, Excerpt] = {}
    places: dict[tuple[str, str], set[Source]] = {}
    for finding in findings:
        own, source = places.setdefault((finding.severity, finding.rule), set()), finding.source
        if len(own) < MOST_PER_RULE and len(found) < MOST_IN_ALL:
            own.add(source)
            if source not in found and (excerpt := quote(source)):
                found[source] = excerpt
    return found
