"""Whether two similar names can be the same name mistyped.

Jaro-Winkler alone scores "Valve 1 open" against "Valve 2 open" near 1. These guards refuse pairs
whose difference carries meaning.
"""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from rapidfuzz.distance import OSA

from fmedatool.model.names import fold, plain, without_accents

_TOKEN = re.compile(r"\d+(?:[.,]\d+)*|[^\W\d_]+(?:'t)?|[<>≤≥+]|(?<![\w)] )(?<![\w)])-(?=\d)")
_NUMBER = re.compile(r"\d+")
_SHORTEST_MISTYPED_WORD = 4
_LONGEST_SIGNAL_NAME = 6


def words_of(name: str) -> list[str]:
    return _TOKEN.findall(without_accents(fold(name)))


def numbers_in(name: str) -> tuple[str, ...]:
    """In order: "Valve 1 stuck at 0" is not "Valve 0 stuck at 1"."""
    return tuple([number.lstrip("0") for number in _NUMBER.findall(fold(name))])


class Likeness:
    def __init__(self, words: Mapping[str, Any]) -> None:
        self._negations = _folded(words["negations"])
        self._negating_prefixes = _folded(words["negating_prefixes"])
        self._fillers = _folded(words["fillers"])
        self._opposites = [_folded(group) for group in words["opposites"]]
        self._polar = self._negations.union(*self._opposites)

    def may_mean_the_same(self, first: str, second: str) -> bool:
        """A far weaker test, for names that other evidence already pairs."""
        ours, theirs = (set(words_of(name)) for name in (first, second))
        is_opposed = any(
            (group & ours) - theirs and (group & theirs) - ours for group in self._opposites
        ) or any(
            self._opposed(word, other)
            for word in ours - theirs
            for other in theirs - ours
            if word not in self._negations and other not in self._negations
        )
        return numbers_in(first) == numbers_in(second) and not is_opposed

    def may_be_a_slip(self, first: str, second: str) -> bool:
        if numbers_in(first) != numbers_in(second):
            return False
        ours, theirs = words_of(first), words_of(second)
        if "".join(ours) == "".join(theirs):
            return True
        only_ours, only_theirs = _apart(ours, theirs), _apart(theirs, ours)
        if self._polar_order(ours, theirs) != self._polar_order(theirs, ours):
            return False
        signals = _signal_names(first) | _signal_names(second)
        for word in list(only_ours):
            twin = next((w for w in only_theirs if self._mistyped(word, w, signals)), None)
            if twin is not None:
                only_ours.remove(word)
                only_theirs.remove(twin)
        only_ours = [word for word in only_ours if word not in self._fillers]
        only_theirs = [word for word in only_theirs if word not in self._fillers]
        if only_ours and only_theirs:
            # Each has words of its own, so all that they share is a prefix or a frame.
            return "".join(only_ours) == "".join(only_theirs)
        extra = only_ours or only_theirs
        return not extra or (
            len(extra) == 1
            and min(len(ours), len(theirs)) >= 3
            and len(extra[0]) >= _SHORTEST_MISTYPED_WORD
            and extra[0] not in self._polar | signals
            and not extra[0].endswith("'t")
        )

    def _polar_order(self, words: list[str], others: list[str]) -> list[list[str]]:
        """Opposites keep their order: "input shorted to output" is not the reverse."""
        shared = [word for word in words if word in self._polar and word in others]
        return [[word for word in shared if word in group] for group in self._opposites]

    def _mistyped(self, word: str, other: str, signals: set[str]) -> bool:
        short, long = sorted((word, other), key=len)
        if len(long) < _SHORTEST_MISTYPED_WORD or not (short + long).isalpha():
            return False
        if word in signals and other in signals and sorted(word) != sorted(other):
            return False
        if OSA.distance(short, long) > (1 if len(long) < 6 else 2 if len(long) < 12 else 3):
            return False
        return not self._opposed(word, other) and not self._opposed(other, word)

    def _opposed(self, word: str, other: str) -> bool:
        """Also inside words, and through a slip: "overvoltge" against "undervoltage"."""
        if (word in self._negations) != (other in self._negations):
            return True
        distance = OSA.distance(word, other)
        if any(
            word.startswith(prefix)
            and not other.startswith(prefix)
            and OSA.distance(word[len(prefix) :], other) < distance
            and len(prefix) > 1
            for prefix in self._negating_prefixes
        ) or (word[0] in self._negating_prefixes and word[1:] == other):
            return True
        return any(
            OSA.distance(word.replace(part, opposite), other) < distance
            for group in self._opposites
            for part in group
            if part in word
            for opposite in group - {part}
            if opposite in other
        )


def _apart(words: list[str], others: list[str]) -> list[str]:
    spare = Counter(others)
    apart = []
    for word in words:
        spare[word] -= 1
        if spare[word] < 0 and not word[0].isdigit():
            apart.append(word)
    return apart


def _signal_names(name: str) -> set[str]:
    """Short words in capitals, such as CANH and CANL, in which every letter matters."""
    words = _TOKEN.findall(without_accents(plain(name)))
    return {w.casefold() for w in words if w.isupper() and len(w) <= _LONGEST_SIGNAL_NAME}


def _folded(words: list[str]) -> set[str]:
    return {without_accents(fold(word)) for word in words}
