"""What a column header means, by the vocabulary of `rules/headers.toml` and its translations."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from rapidfuzz import process
from rapidfuzz.distance import OSA

from fmedatool.model.names import plain, without_accents

METRICS = frozenset({"spfm", "lfm", "pmhf"})

_CAMEL_CASE = re.compile(r"(?<=[A-Za-z][a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[a-z]{3})")
_WORD = re.compile(r"[λα#%?]|[^\W\d_λ]+")
# Han, kana and Hangul. Each character counts as a word, so that the longest phrase cuts the text.
_CHARACTER = re.compile(
    r"([\u3005\u3041-\u3096\u30a1-\u30fa\u30fc\u3400-\u9fff\uac00-\ud7a3\uf900-\ufaff])"
)
_HIRAGANA = re.compile(r"[\u3041-\u3096]")
_BRACKETS = str.maketrans("【〔〖】〕〗", "[[[]]]")
_ASIDE = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
# "n/a if not" and "N = not related" say how to fill a column in, and not what it holds.
_INSTRUCTION = re.compile(
    r"(?:\bn[/.]a\b\.?|(?<=[(\[,;]) ?no?\b) ?(?:[=:]|(?:if|when|where|for|wenn|falls|si|se)\b)"
    r"[^()\[\],;]*|\bn/a\b",
    re.IGNORECASE,
)
_WORDS_IN_A_UNIT = 3
_CHARACTERS_IN_A_WORD = 3
_SHORTEST_CUE = 4
_LONGEST_HEADER = 400
_VAGUE = frozenset({"filler", "unit", "question"})
_NOT_FROM_ASIDES = frozenset({"remark", "cause", "target", "block", "number", "id"})

_Words = tuple[str, ...]
_Concepts = Mapping[str, Iterable[str]]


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
    def __init__(self, headers: Mapping[str, Any], only: str | None = None) -> None:
        """A kind of table with concepts of its own is looked for only if `only` names it."""
        self.kinds = [
            _kind(name, table)
            for name, table in headers["tables"].items()
            if (name == only if only else "concepts" not in table)
        ]
        self._main = _Lexicon(headers["concepts"])
        self._languages: list[_Concepts] = list(headers.get("languages", {}).values())
        self._own: _Concepts = headers["tables"][only]["concepts"] if only else {}
        if self._own:
            self._main = _Lexicon(self._own, under=self._main)
        self._wordings: dict[str, Wording] = {}

    def wording(self, text: str) -> Wording:
        if text not in self._wordings:
            short = _INSTRUCTION.sub(" ", plain(text[:_LONGEST_HEADER]).translate(_BRACKETS))
            readings = [_wording(short, lexicon) for lexicon in self._lexicons_for(short)]
            self._wordings[text] = max(readings, key=lambda wording: wording.known_share)
        return self._wordings[text]

    def _lexicons_for(self, text: str) -> list["_Lexicon"]:
        """A language is tried only on a text that shows it, so that it changes no other."""
        if _CHARACTER.search(text):
            return [self._east_asian]
        words = _without_plurals(_words(text))
        shown = [language.lexicon for language in self._western if language.shows_in(words)]
        return shown or [self._main]

    @cached_property
    def _east_asian(self) -> "_Lexicon":
        """One for all, because Han characters alone do not tell Chinese from Japanese."""
        return _Lexicon(*filter(_is_east_asian, self._languages), self._own, under=self._main)

    @cached_property
    def _western(self) -> list["_Language"]:
        return [_Language(own, self._main) for own in self._languages if not _is_east_asian(own)]


class _Language:
    """A language in Latin letters, with the phrases that give it away."""

    def __init__(self, concepts: _Concepts, main: "_Lexicon") -> None:
        self._concepts = concepts
        self._main = main
        self._cues: dict[str, list[_Words]] = {}
        for concept in concepts.keys() - {"filler"}:
            for phrase in concepts[concept]:
                words = _words(phrase)
                is_distinct = len("".join(words)) >= _SHORTEST_CUE or not phrase.isascii()
                if is_distinct and words not in main.phrases:
                    cue = _without_plurals(words)
                    self._cues.setdefault(cue[0], []).append(cue)

    def shows_in(self, words: _Words) -> bool:
        return not self._cues.keys().isdisjoint(words) and any(
            words[start : start + len(cue)] == cue
            for start, word in enumerate(words)
            for cue in self._cues.get(word, ())
        )

    @cached_property
    def lexicon(self) -> "_Lexicon":
        return _Lexicon(self._concepts, under=self._main)


class _Lexicon:
    """Phrases with their concepts. They replace the same phrases of the lexicon under them."""

    def __init__(self, *lists: _Concepts, under: "_Lexicon | None" = None) -> None:
        own: dict[_Words, set[str]] = {}
        self._stems: set[str] = set(under._stems) if under else set()
        for concepts in lists:
            for concept, phrases in concepts.items():
                for phrase in phrases:
                    words = _words(phrase)
                    own.setdefault(words, set()).add(concept)
                    if phrase.endswith("*") and words and not _CHARACTER.match(words[0]):
                        self._stems.add(words[0])
        self.phrases: dict[_Words, set[str]] = (under.phrases if under else {}) | own
        self._longest: dict[str, int] = {}
        for words in filter(None, self.phrases):
            self._longest[words[0]] = max(len(words), self._longest.get(words[0], 0))
        self._known = {word for words in self.phrases for word in words}
        self._correctable = sorted(word for word in self._known if len(word) > 1)
        self._spellings: dict[str, _Words] = {word: (word,) for word in self._known}

    def read(self, text: str) -> Wording:
        words = tuple(known for word in _words(text) for known in self._spelled(word))
        concepts: set[str] = set()
        position, explained, size = 0, 0.0, 0.0
        while position < len(words):
            phrase, found = self._phrase_at(words, position)
            position += len(phrase)
            concepts |= found
            weight = _weight(phrase, found)
            size += weight
            explained += weight if found else 0
        # Numbers belong to data ("Block 01") far more often than to headers.
        size += 0 if "unit" in concepts else len(re.findall(r"\d+", text))
        return Wording(frozenset(concepts), explained / size if size else 0.0)

    def _phrase_at(self, words: _Words, start: int) -> tuple[_Words, set[str]]:
        """The longest phrase and its concepts, or else one word and none."""
        for end in range(min(start + self._longest.get(words[start], 0), len(words)), start, -1):
            if found := self.phrases.get(words[start:end]):
                return words[start:end], found
        return (words[start],), set()

    def _spelled(self, word: str) -> _Words:
        """The vocabulary's words for this one: its singular, its right spelling, or its parts."""
        if word not in self._spellings:
            self._spellings[word] = self._corrected(word)
        return self._spellings[word]

    def _corrected(self, word: str) -> _Words:
        for ending in ("s", "es", "n", "en", "e"):
            if word.endswith(ending) and len(word) > 2 and word[: -len(ending)] in self._known:
                return (word[: -len(ending)],)
        if len(word) >= 5:
            slips = 1 if len(word) < 10 else 2
            near = process.extractOne(
                word, self._correctable, scorer=OSA.distance, score_cutoff=slips
            )
            if near and near[0][0] == word[0] and len(near[0]) >= 5:
                return (near[0],)
        if len(word) == 4:
            for known in self._correctable:
                if known[0] == word[0] and sorted(known) == sorted(word):
                    return (known,)
        inside = [stem for stem in self._stems if stem in word]
        parts = [stem for stem in inside if not any(stem != s and stem in s for s in inside)]
        return tuple(sorted(parts, key=lambda stem: (word.index(stem), stem))) or (word,)


def metrics_in(concepts: frozenset[str]) -> frozenset[str]:
    spelled_out = {"spfm": "single_point", "lfm": "latent"} if "metric" in concepts else {}
    return concepts & METRICS | {metric for metric, kind in spelled_out.items() if kind in concepts}


def _wording(text: str, lexicon: _Lexicon) -> Wording:
    """An aside in brackets counts if it is short, like a unit, or the rest means nothing."""
    wording = lexicon.read(_ASIDE.sub(" ", text))
    asides = [first or second for first, second in _ASIDE.findall(text)]
    if asides and wording.concepts <= _VAGUE:
        wording = lexicon.read(text)
    extra = [lexicon.read(aside).concepts for aside in asides if _is_short(aside)]
    concepts = wording.concepts.union(*(found - _NOT_FROM_ASIDES for found in extra))
    return Wording(concepts - {"filler"}, wording.known_share)


def _is_short(aside: str) -> bool:
    rest, characters = _CHARACTER.subn(" ", aside)
    return len(rest.split()) + characters / _CHARACTERS_IN_A_WORD <= _WORDS_IN_A_UNIT


def _weight(phrase: _Words, concepts: set[str]) -> float:
    """Two characters make a word. Particles are everywhere, so they count neither way."""
    if phrase[0].isascii() or not _CHARACTER.match(phrase[0]):
        return len(phrase)
    is_grammar = concepts == {"filler"} or (not concepts and _HIRAGANA.match(phrase[0]))
    return 0 if is_grammar else len(phrase) / 2


@lru_cache(maxsize=16)  # a text is cut to find its language, and again to read it
def _words(text: str) -> _Words:
    spaced = _CAMEL_CASE.sub(" ", plain(text).replace("(s)", "")).casefold()
    if spaced.isascii():
        return tuple(_WORD.findall(spaced))
    words: list[str] = []
    # Taking accents off would also take Hangul and voiced kana apart.
    for index, piece in enumerate(_CHARACTER.split(spaced)):
        words += [piece] if index % 2 else _WORD.findall(without_accents(piece))
    return tuple(words)


def _without_plurals(words: _Words) -> _Words:
    return tuple(word.removesuffix("s") for word in words)


def _is_east_asian(concepts: _Concepts) -> bool:
    return any(_CHARACTER.search(phrase) for phrase in concepts["failure"])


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
