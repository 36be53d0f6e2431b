"""Give a part its type, by the words of `rules/part_types.toml`."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from fmedatool.model.bom import BomPart, TypedBy
from fmedatool.model.designators import prefix_of
from fmedatool.model.findings import Findings
from fmedatool.model.names import fold, listed, without_accents
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.readers.settings.rulebook import shipped_rules

BOM_UNKNOWN_TYPE = Rule(
    "bom-unknown-type",
    summary="Nothing in a bill of materials says what type a fitted part is.",
    why="It gets no type, and so no failure modes and no rate, until you give it one.",
    file="bom.csv",
    bad="ZZ1,4711,1",
    good="",
)

_LONGEST_TEXT = 300
_CHIP_PACKAGE = re.compile(r"\b(?:sot|soic|[tm]?s?sop|[dq]fn|sc-?70|to-?92)")
_CHIP_SIZE = re.compile(r"(?<!\d)(?:0201|0402|0603|0805|1206)(?!\d)")


class Texts(NamedTuple):
    value: str = ""
    description: str = ""
    footprint: str = ""
    part_number: str = ""
    stated_type: str = ""
    others: tuple[str, ...] = ()
    """The name of its symbol, an order number, and the like."""


class Typed(NamedTuple):
    type: str | None = None
    by: TypedBy = TypedBy.NOTHING
    is_board_feature: bool = False


@dataclass(frozen=True, slots=True)
class _Family:
    type: str
    """Empty for test points and the like."""
    prefixes: frozenset[str]
    possible: frozenset[str]
    words: re.Pattern[str]
    words_and_hints: re.Pattern[str]
    kinds: tuple[tuple[str, re.Pattern[str], bool], ...]
    """Each with its type, its words, and whether those are only of a package."""


def _pattern(words: Sequence[str]) -> re.Pattern[str]:
    """Whole words. Chinese ones need no gap around them."""
    whole = rf"(?<![a-z\d])(?:{'|'.join(words)})(?![a-z])"
    return re.compile("|".join([whole, *(word for word in words if not word.isascii())]))


def _family(entry: dict[str, Any]) -> _Family:
    prefixes = frozenset(entry.get("prefixes", "").split())
    return _Family(
        entry["type"],
        prefixes,
        prefixes | set(entry.get("also", "").split()),
        _pattern(entry["words"]),
        _pattern([*entry["words"], *entry.get("hints", ())]),
        tuple(
            (kind["type"], _pattern(kind.get("words") or kind["packages"]), "packages" in kind)
            for kind in entry.get("kinds", ())
        ),
    )


@cache
def _families() -> tuple[_Family, ...]:
    return tuple(map(_family, shipped_rules("part_types")["families"]))


@cache
def known_prefixes() -> frozenset[str]:
    return frozenset[str]().union(*(family.possible for family in _families()))


def _searchable(text: str) -> str:
    return without_accents(fold(text[:_LONGEST_TEXT])).replace("_", " ").replace("μ", "u")


class PartTypes:
    def __init__(self, mapping: Sequence[tuple[str, str]]) -> None:
        self._mapping = {fold(text): own for text, own in reversed(mapping) if text and own}
        shipped = [(f.type, *(kind[0] for kind in f.kinds)) for f in _families()]
        names = [*(name for own in shipped for name in own if name), *self._mapping.values()]
        self._names = {fold(name): name for name in names}
        self._vague = frozenset(shipped_rules("part_types")["vague_prefixes"].split())
        self._known: dict[tuple[str, Texts], Typed] = {}

    def of(self, designator: str, texts: Texts) -> Typed:
        prefix = prefix_of(designator)
        for text in (texts.part_number, designator, texts.value, prefix) if self._mapping else ():
            if own := self._mapping.get(fold(text)):
                return Typed(own, TypedBy.USER)
        if (prefix, texts) not in self._known:
            self._known[prefix, texts] = self._guess(prefix, texts)
        return self._known[prefix, texts]

    def is_electronic(self, text: str) -> bool:
        family = _first(_families(), _searchable(text), "")
        return bool(family and family.type) or bool(_CHIP_SIZE.search(text))

    def report_unknown(self, parts: Iterable[BomPart], findings: Findings) -> None:
        by_cell: dict[Source, list[BomPart]] = {}
        for part in parts:
            if part.is_fitted and part.type is None and not part.is_board_feature:
                by_cell.setdefault(part.source, []).append(part)
        for source, own in by_cell.items():
            says = own[0].description or own[0].value or own[0].part_number
            findings.add(
                BOM_UNKNOWN_TYPE,
                source,
                f"The type of {listed([part.designator for part in own])} is unknown"
                + (f' ("{says[:80]}")' if says else "")
                + ". Give it in the library, or in a Type column of the list.",
                subject=own[0].designator,
            )

    def _guess(self, prefix: str, texts: Texts) -> Typed:
        stated, description, footprint = map(
            _searchable, (texts.stated_type, texts.description, texts.footprint)
        )
        names = [_searchable(own) for own in (texts.part_number, texts.value, *texts.others) if own]
        family, by = self._family(prefix, stated, description, names, footprint)
        named = self._names.get(fold(texts.stated_type))
        # "Capacitor" in the type column leaves it to the other cells which kind it is.
        if named and not (family and family.type == named):
            return Typed(named, TypedBy.TYPE_COLUMN)
        if family is None:
            return Typed()
        if not family.type:
            return Typed(is_board_feature=True)
        evidence = [(stated, TypedBy.TYPE_COLUMN), (description, TypedBy.DESCRIPTION)]
        evidence += [*((own, TypedBy.DESCRIPTION) for own in names), (footprint, TypedBy.FOOTPRINT)]
        for of_packages in (False, True):
            for text, said_by in evidence:
                for kind, words, is_package in family.kinds if text else ():
                    if is_package == of_packages and words.search(text):
                        return Typed(kind, TypedBy.FOOTPRINT if is_package else said_by)
        return Typed(family.type, by)

    def _family(
        self, prefix: str, stated: str, description: str, names: list[str], footprint: str
    ) -> tuple[_Family | None, TypedBy]:
        """Words that suit the prefix come first: a header whose value is "LED" is no LED."""
        every = _families()
        suited = [family for family in every if prefix in family.possible]
        is_vague = not suited or prefix in self._vague
        guess = next((family for family in suited if prefix in family.prefixes), None)
        if not suited:  # RTERM may be a resistor, if another cell bears that out
            prefix = prefix[:1]
            suited = [family for family in every if family.type and prefix in family.prefixes]
        by_words = TypedBy.DESCRIPTION
        searches = [
            (every, stated, TypedBy.TYPE_COLUMN, ""),
            (every if is_vague else suited, description, by_words, prefix),
            *((suited, name, by_words, prefix) for name in names),
            (suited, footprint, TypedBy.FOOTPRINT, prefix),
            (every, description, by_words, ""),
            (every, footprint, TypedBy.FOOTPRINT, ""),
            *((every, name, by_words, "") for name in names if is_vague),
        ]
        for families, text, by, hinted in searches:
            family = _first(families, text, hinted) if text else None
            # "Logo" or "hole" in passing must not take a real part out of the analysis.
            if family and (family.type or is_vague or family in suited):
                return family, by
        # Nor must its prefix, if it comes in the package of a chip.
        is_chip = guess and not guess.type and _CHIP_PACKAGE.search(f"{footprint} {description}")
        return None if is_chip else guess, TypedBy.PREFIX


def _first(families: Iterable[_Family], text: str, prefix: str) -> _Family | None:
    """The one that the text names first, as in "RJ45 jack with LED"; then the longer phrase."""
    best: tuple[tuple[int, int], _Family] | None = None
    for family in families:
        words = family.words_and_hints if prefix in family.possible else family.words
        if found := words.search(text):
            rank = found.start(), -found.end()
            best = (rank, family) if best is None or rank < best[0] else best
    return best[1] if best else None
