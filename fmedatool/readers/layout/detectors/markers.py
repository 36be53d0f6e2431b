"""Words that mark a row or a sheet as not fitted, withdrawn, or one version of several."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from fmedatool.model.names import fold

_LONGEST_CELL = 120
_UNSPACED = re.compile(r"[\u2e80-\ud7ff]")


class Marker(NamedTuple):
    word: str
    is_all: bool
    """Whether it is all that its cell holds."""
    is_plain: bool
    """Whether it stands by itself, or in brackets, and not within a sentence."""


class Markers:
    def __init__(self, words: Mapping[str, Any]) -> None:
        self._of_rows = _any_of([*words["not_fitted"], *words["withdrawn"]])
        self._unrelated = _any_of(word for word in words["class_unrelated"] if word != "no part")
        self._absent = _any_of(words["not_implemented"])
        self._unclaimed = _any_of([*words["not_implemented"], *words["not_claimed"]])
        self._not_fitted = frozenset(words["not_fitted"])
        self._of_sheets = _any_of(
            [*words["not_fitted"], *words["withdrawn"], *words["withdrawn_sheet"]]
        )
        versions = "|".join(map(re.escape, words["versions"]))
        self._version = re.compile(
            rf"(?<![a-z])(?:{versions})[ ._-]*(?:\d[\d.]*|(?<![a-z])[a-z]|(?<=rev)[a-z])(?![a-z])"
            r"|\d{4}[-._]?\d\d(?:[-._]?\d\d)?|(?<!\d)20\d\d(?!\d)|\(\d\)"
        )

    def in_cell(self, text: str, *, may_be_all: bool) -> Marker | None:
        """Within a sentence, only its first words and those for "not fitted" are telling."""
        folded = fold(text[:_LONGEST_CELL])
        found = self._of_rows.search(folded)
        if found is None:
            found = self._unrelated.fullmatch(folded) if may_be_all else None
            return Marker(found[0], False, False) if found else None
        before, after = folded[: found.start()].rstrip(), folded[found.end() :].lstrip()
        is_all = not (before + after).strip("()[]!.*")
        is_apart = before[-1:] in ("", "(", "[", "-", ",", ":", ";") and after[:1] in (
            "",
            ")",
            "]",
            "-",
            ",",
            ":",
            ";",
        )
        is_suffix = not after and found[0] in self._not_fitted and " " not in before
        if is_all and not may_be_all:
            return None
        if len(found[0]) <= 2 and not is_all:
            return None
        is_in_sentence = may_be_all and (found[0] in self._not_fitted or not before)
        if is_apart or is_suffix or is_in_sentence:
            return Marker(found[0], is_all, is_apart or is_suffix)
        return None

    def caveat_in(self, text: str, *, is_remark: bool) -> str | None:
        found = (self._unclaimed if is_remark else self._absent).search(fold(text[:_LONGEST_CELL]))
        return found[0] if found else None

    def in_title(self, text: str) -> str | None:
        found = self._of_rows.search(fold(text[:_LONGEST_CELL]))
        return found[0] if found else None

    def in_name(self, name: str) -> str | None:
        """Of a sheet or a file."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)
        found = self._of_sheets.search(fold(spaced))
        return found[0] if found else None

    def version_in(self, name: str) -> str:
        return " ".join(found[0] for found in self._version.finditer(fold(name)))

    def without_version(self, name: str) -> str:
        return re.sub(r"[\W_]+", " ", self._version.sub("", fold(name))).strip()


def _any_of(words: Iterable[str]) -> re.Pattern[str]:
    ordered = sorted(set(words), key=lambda word: (-len(word), word))
    whole = "|".join(re.escape(w) for w in ordered if not _UNSPACED.search(w))
    inside = "".join(f"|{re.escape(w)}" for w in ordered if _UNSPACED.search(w))
    return re.compile(rf"(?<![^\W_])(?:{whole})(?![^\W_]){inside}")
