"""Rates that are worked out from the base rate of the other kind of fault."""

from collections.abc import Iterable, Mapping
from typing import Any

from fmedatool.checks.audit.causes import Causes, and_others
from fmedatool.model.cell_formulas import Book, Cell, cell_at
from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

WRONG_RATE_COLUMN = Rule(
    "wrong-rate-column",
    summary="A rate is taken from the wrong column of a library.",
    why="The labels tell: it is the base rate of the other kind of fault, or a factor or a "
    "quantity. It is a warning where it is a reference rate, and the rate that the library works "
    "out from that goes unused.",
    file="kinds.xlsx",
    bad="transient;=Library!B2*2 → 6",
    good="transient;=Library!C2*2 → 80",
)
_FURTHEST_LABEL = 200
_SHORTEST_WORD = 4


def check_rate_columns(causes: Causes, words: Mapping[str, Any]) -> None:
    chain = causes.chain
    for region in (own for own in chain.analyses if own.file in chain.books):
        if len({table.is_transient for table in region.tables}) < 2:
            continue
        labels = _Labels(chain.books[region.file], words)
        found: dict[tuple[int | None, bool], dict[Source, Cell]] = {}
        for mode in (mode for modes in region.modes.values() for mode in modes):
            has_part = "block_rate" in mode.table.columns
            cell = mode.source_of("block_rate" if has_part else "rate")
            if causes.is_explained(cell):
                continue
            afar = [cell_at(own) for own in chain.inputs_of(cell) if own.sheet != region.sheet]
            if wrong := labels.of_other_kind(afar, is_transient=mode.table.is_transient):
                found.setdefault((cell.column, mode.table.is_transient), {})[cell] = wrong
        for (_, is_transient), own in found.items():
            cells, (used, *_) = list(own), own.values()
            kind = "transient" if is_transient else "permanent"
            causes.report(
                WRONG_RATE_COLUMN,
                cells,
                f"This {kind} rate is worked out from "
                f"{used.sheet}!{labels.book.source(used).cell}, "
                f'which is labelled "{labels.of(used)}".{and_others(cells)}',
                f"Point its formula at the base rate of {kind} faults.",
                subject=kind,
                facts=(labels.of(used), len(cells)),
            )


class _Labels:
    def __init__(self, book: Book, words: Mapping[str, Any]) -> None:
        self.book = book
        self._transient, self._permanent = (
            any_of(own for own in words[key] if len(own) >= _SHORTEST_WORD or not own.isascii())
            for key in ("transient", "permanent")
        )
        self._known: dict[Cell, str] = {}

    def of(self, cell: Cell) -> str:
        """The nearest texts to its left and above it."""
        if cell not in self._known:
            left = (cell._replace(column=own) for own in range(cell.column - 1, -1, -1))
            above = (cell._replace(row=own) for own in range(cell.row - 1, 0, -1)[:_FURTHEST_LABEL])
            self._known[cell] = ", ".join(filter(None, map(self._first_text, (left, above))))
        return self._known[cell]

    def _first_text(self, cells: Iterable[Cell]) -> str:
        return next((own for own in map(self.book.value, cells) if isinstance(own, str)), "")

    def _is_transient(self, cell: Cell) -> bool | None:
        label = fold(self.of(cell))
        says = [bool(own.search(label)) for own in (self._transient, self._permanent)]
        return says[0] if says[0] != says[1] else None

    def of_other_kind(self, cells: Iterable[Cell], *, is_transient: bool) -> Cell | None:
        """Unless it uses one of its own kind too."""
        kinds = {
            own: self._is_transient(own) for own in cells if isinstance(self.book.value(own), float)
        }
        if is_transient in kinds.values():
            return None
        if other := next((own for own, kind in kinds.items() if kind is not None), None):
            return other
        # A permanent base rate is seldom called so, but the transient one beside it is.
        for cell in kinds if is_transient else ():
            beside = [cell._replace(row=cell.row + n) for n in (-2, -1, 1, 2) if cell.row + n > 0]
            is_rate = "fit" in fold(self.of(cell)) or "rate" in fold(self.of(cell))
            if is_rate and any(
                self._is_transient(own) and isinstance(self.book.value(own), float)
                for own in beside
            ):
                return cell
        return None
