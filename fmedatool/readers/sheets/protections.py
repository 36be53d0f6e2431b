"""What a mode's rows claim against its faults: mechanisms and their coverages."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from fmedatool.model.names import tidy
from fmedatool.model.quantity import ZERO, Quantity
from fmedatool.readers.grids.cell_text import figure_in, word_in
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.layout.layout import Said, View
from fmedatool.readers.sheets.cells import Cells

_ID = r"[A-Za-z]{1,6}[-_]?\d+[\w.]*"
_ID_LIST = re.compile(rf"{_ID}(?:(?: ?[/&] ?| (?:and|und|et) | ){_ID})+")
_WORDS_IN_A_MARK = 3
_SEPARATOR = re.compile(r"[\r\n]+|[;,+、](?![^()]*\))")


class Claims(NamedTuple):
    """A coverage that is not given is `ZERO` itself, unlike a typed 0."""

    coverage: Quantity
    latent_coverage: Quantity
    mechanisms: tuple[str, ...]
    latent_mechanisms: tuple[str, ...]
    is_marked_latent: bool = False
    """Whether its only coverage says "(latent)"."""
    each: tuple["Claims", ...] = ()
    """Those of its rows, where the best of them counts."""

    def as_latent(self) -> "Claims":
        """For a mode that violates nothing by itself, on a sheet with one column for both."""
        coverage = self.latent_coverage if self.is_marked_latent else self.coverage
        return Claims(ZERO, coverage, (), self.latent_mechanisms or self.mechanisms)


class ClaimReader:
    def __init__(self, cells: Cells, view: View, uncredited: Collection[int]) -> None:
        self._uncredited = uncredited
        self._cells = cells
        self._flags = view.flags
        self._consequences = view.consequences
        words = cells.table.reading.settings.rules.words
        self._no_mechanism = {"", "0", *words["nothing"], *(w for w in words["no"] if len(w) > 1)}
        self._mechanisms: dict[RawValue, tuple[str, ...]] = {None: ()}
        self._further = [
            (ClaimReader(cells.beside(meaning, column), replace(view, ranked={}), ()), meaning)
            for meaning in ("mechanism", "latent_mechanism")
            for column in view.ranked.get(meaning, ())[1:]
        ]

    def read(self, rows: Sequence[int]) -> Claims:
        """Of several mechanisms the best counts; but not over a row that violates and has none."""
        if len(rows) == 1:
            return self._of_row(rows[0])
        own = [self._of_row(row) for row in rows]
        is_bare = any(map(self._is_unprotected, rows[1:], own[1:]))
        effects = self._by_effect(rows, own)
        return Claims(
            ZERO if is_bare else self._of_worst(effects, "coverage", "violates"),
            self._of_worst(effects, "latent_coverage", "multi_point"),
            tuple(dict.fromkeys(name for claims in own for name in claims.mechanisms)),
            tuple(dict.fromkeys(name for claims in own for name in claims.latent_mechanisms)),
            all(claims.coverage is ZERO for claims in own) and any(c.is_marked_latent for c in own),
            tuple(own) if len(effects) == 1 else (),
        )

    def _by_effect(self, rows: Sequence[int], own: list[Claims]) -> list[dict[int, Claims]]:
        """A mechanism against one effect of a mode does nothing against another."""
        effects: dict[tuple[RawValue, ...], dict[int, Claims]] = {}
        table, effect = self._cells.table, tuple[RawValue, ...](None for _ in self._consequences)
        for row, claims in zip(rows, own, strict=True):
            cells = zip((table.raw(row, c) for c in self._consequences), effect, strict=True)
            effect = tuple(above if table.is_as_above(cell) else cell for cell, above in cells)
            effects.setdefault(effect, {})[row] = claims
        return list(effects.values())

    def _of_worst(self, effects: list[dict[int, Claims]], kind: str, flag: str) -> Quantity:
        """An effect with no coverage has none, unless it is not flagged as one that needs it."""
        best = [_highest([getattr(claims, kind) for claims in own.values()]) for own in effects]
        given = [
            share
            for share, own in zip(best, effects, strict=True)
            if share is not ZERO or any(self._says_yes(row, flag) for row in own)
        ]
        return min(given, key=lambda share: share.value, default=ZERO)

    def _of_row(self, row: int) -> Claims:
        cells = self._cells
        coverage = cells.share(row, "coverage") or ZERO
        latent = cells.share(row, "latent_coverage") or ZERO
        names, latent_names = self._named(row, "mechanism"), self._named(row, "latent_mechanism")
        for further, meaning in self._further:
            more = further._named(row, meaning)
            names, latent_names = (
                (names + more, latent_names)
                if meaning == "mechanism"
                else (names, latent_names + more)
            )
        if row in self._uncredited:
            return Claims(ZERO, ZERO, names, latent_names)
        if coverage is not ZERO and self._is_marked_latent(cells.raw(row, "coverage")):
            return Claims(ZERO, _highest([coverage, latent]), names, latent_names, True)
        return Claims(coverage, latent, names, latent_names)

    def _is_unprotected(self, row: int, claims: Claims) -> bool:
        has_claims = claims.coverage.value or claims.mechanisms or claims.latent_mechanisms
        return not has_claims and self._says_yes(row, "violates")

    def _says_yes(self, row: int, meaning: str) -> bool:
        flag = self._flags.get(meaning)
        if flag is None or self._cells.table.grid.value(row, flag.column) is None:
            return False
        return self._cells.said(row, flag) is Said.YES

    def _is_marked_latent(self, value: RawValue) -> bool:
        figure = figure_in(value) if isinstance(value, str) else None
        if figure is None or not 0 < len(figure.remark.split()) <= _WORDS_IN_A_MARK:
            return False
        concepts = self._cells.table.header.vocabulary.wording(figure.remark).concepts
        return "negation" not in concepts and not concepts.isdisjoint(("latent", "multi_point"))

    def _named(self, row: int, meaning: str) -> tuple[str, ...]:
        value = self._cells.raw(row, meaning)
        if value not in self._mechanisms:
            text = value if isinstance(value, str) else self._cells.text(row, meaning)
            if self._cells.columns[meaning] == self._cells.columns.get(
                meaning.replace("mechanism", "coverage")
            ):
                text = figure.remark if (figure := figure_in(text)) else ""
            names: list[str] = []
            for piece in map(tidy, _SEPARATOR.split(text)):
                names += re.findall(_ID, piece) if _ID_LIST.fullmatch(piece) else [piece]
            self._mechanisms[value] = tuple(
                n for n in names if n and word_in(n) not in self._no_mechanism
            )
        return self._mechanisms[value]


def _highest(shares: list[Quantity]) -> Quantity:
    return max(shares, key=lambda share: (share.value, share is not ZERO))
