"""What a column header means, by the vocabulary of `rules/headers.toml`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rapidfuzz import process
from rapidfuzz.distance import OSA

from fmedatool.model.names import plain, without_accents

METRICS = frozenset({"spfm", "lfm", "pmhf"})

_CAMEL_CASE = re.compile(r"(?<=[A-Za-z][a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[a-z]{3})")
_WORD = re.compile(r"[λα#%?]|[^\W\d_λ]+")
_ASIDE = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_WORDS_IN_A_UNIT = 3
_LONGEST_HEADER = 400
_VAGUE = frozenset({"filler", "unit", "question"})
_NOT_FROM_ASIDES = frozenset({"remark", "cause", "target", "block", "number", "id"})


@dataclass(frozen=True, slots=True)
class Wording:
    concepts: frozenset[str] = frozenset()
    known_share: float = 0.0
    """How much of the text the vocabulary explains."""


@dataclass(frozen=True, slots=True)
class Pattern:
    meaning: str
    rank: int
    required: frozenset[str]
    forbidden: frozenset[str]
    only: bool
    exact: bool

    def fits(self, wording: Wording) -> bool:
        concepts = wording.concepts
        if (self.exact and wording.known_share < 1) or (self.only and concepts != self.required):
            return False
        return self.required <= concepts and self.forbidden.isdisjoint(concepts)


@dataclass(frozen=True, slots=True, eq=False)
class TableKind:
    name: str
    title: str
    needs: tuple[str, ...]
    patterns: tuple[Pattern, ...]
    only_whole: bool
    """Whether a header that lacks a column is not even a near miss."""
    known: dict[Wording, Pattern | None] = field(default_factory=dict)

    def pattern_for(self, wording: Wording) -> Pattern | None:
        if wording not in self.known:
            self.known[wording] = next((p for p in self.patterns if p.fits(wording)), None)
        return self.known[wording]


class Vocabulary:
    def __init__(self, headers: Mapping[str, Any]) -> None:
        self.kinds = [_kind(name, table) for name, table in headers["tables"].items()]
        self._phrases: dict[tuple[str, ...], set[str]] = {}
        self._stems: dict[str, tuple[str, ...]] = {}
        for concept, phrases in headers["concepts"].items():
            for phrase in phrases:
                words = _words(phrase)
                self._phrases.setdefault(words, set()).add(concept)
                if phrase.endswith("*") and words:
                    self._stems[words[0]] = words
        self._longest = max(map(len, self._phrases))
        self._known_words = sorted({word for phrase in self._phrases for word in phrase})
        self._spellings: dict[str, tuple[str, ...]] = {w: (w,) for w in self._known_words}
        self._wordings: dict[str, Wording] = {}

    def wording(self, text: str) -> Wording:
        """An aside in brackets counts if it is short, like a unit, or the rest means nothing."""
        if text not in self._wordings:
            short = text[:_LONGEST_HEADER]
            wording = self._read(_ASIDE.sub(" ", short))
            if wording.concepts <= _VAGUE:
                wording = self._read(short)
            asides = [first or second for first, second in _ASIDE.findall(short)]
            extra = [self._read(a).concepts for a in asides if len(a.split()) <= _WORDS_IN_A_UNIT]
            concepts = wording.concepts.union(*(found - _NOT_FROM_ASIDES for found in extra))
            self._wordings[text] = Wording(concepts - {"filler"}, wording.known_share)
        return self._wordings[text]

    def _read(self, text: str) -> Wording:
        words = tuple(known for word in _words(text) for known in self._spelled(word))
        concepts: set[str] = set()
        position = explained = 0
        while position < len(words):
            for length in range(min(self._longest, len(words) - position), 0, -1):
                if found := self._phrases.get(words[position : position + length]):
                    concepts |= found
                    explained += length
                    break
            position += length
        # Numbers belong to data ("Block 01") far more often than to headers.
        size = len(words) + (0 if "unit" in concepts else len(re.findall(r"\d+", text)))
        return Wording(frozenset(concepts), explained / size if size else 0.0)

    def _spelled(self, word: str) -> tuple[str, ...]:
        """The vocabulary's words for this one: its singular, its right spelling, or its parts."""
        if word not in self._spellings:
            self._spellings[word] = self._corrected(word)
        return self._spellings[word]

    def _corrected(self, word: str) -> tuple[str, ...]:
        for ending in ("s", "es", "n", "en", "e"):
            if (
                word.endswith(ending)
                and len(word) > 2
                and word[: -len(ending)] in self._known_words
            ):
                return (word[: -len(ending)],)
        if len(word) >= 5:
            slips = 1 if len(word) < 10 else 2
            near = process.extractOne(
                word, self._known_words, scorer=OSA.distance, score_cutoff=slips
            )
            if near and near[0][0] == word[0] and len(near[0]) >= 5:
                return (near[0],)
        if len(word) == 4:
            for known in self._known_words:
                if known[0] == word[0] and sorted(known) == sorted(word):
                    return (known,)
        inside = [stem for stem in self._stems if stem in word]
        parts = [stem for stem in inside if not any(stem != s and stem in s for s in inside)]
        return tuple(sorted(parts, key=word.index)) or (word,)


def metrics_in(concepts: frozenset[str]) -> frozenset[str]:
    spelled_out = {"spfm": "single_point", "lfm": "latent"} if "metric" in concepts else {}
    return concepts & METRICS | {metric for metric, kind in spelled_out.items() if kind in concepts}


def _words(text: str) -> tuple[str, ...]:
    spaced = _CAMEL_CASE.sub(" ", plain(text).replace("(s)", ""))
    return tuple(_WORD.findall(without_accents(spaced.casefold())))


def _kind(name: str, table: Mapping[str, Any]) -> TableKind:
    patterns = []
    for rank, (meaning, terms) in enumerate(table["patterns"]):
        words = terms.split()
        forbidden = frozenset(word[1:] for word in words if word.startswith("-"))
        required = frozenset(w for w in words if w[0] != "-" and w not in ("only", "exact"))
        patterns.append(
            Pattern(meaning, rank, required, forbidden, "only" in words, "exact" in words)
        )
    return TableKind(
        name, table["title"], tuple(table["needs"]), tuple(patterns), table.get("only_whole", False)
    )
