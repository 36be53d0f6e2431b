"""The terms of IEC 61508, in a header or in a cell."""

import re
from collections.abc import Mapping
from typing import Any

from fmedatool.model.names import fold, without_accents
from fmedatool.readers.grids.cell_text import word_in
from fmedatool.readers.grids.grid import RawValue

CLASSES = ("d", "dd", "du", "s", "sd", "su", "no_effect", "no_part")
_SYMBOL = re.compile(r"(?i)λ|\blambda|\bl(?=[_ ]?(?:[sd][du]|ne)\b)")
_OF_A_RATE = re.compile(
    r"(?i)\b(?:fit|failure rates?|rates?|total|sum|in|per|hour|hr?|year|yr|fpmh|ausfallrate|taux)\b"
    r"|\d+(?:e-?\d+)?"
)
_WORDS_BEFORE = 2
_PUNCTUATION = re.compile(r"[\W_]+")
_METRICS = {
    "sff": r"\bSFF\b|safe failure fraction",
    "pfd": (
        r"\bPFD(?:[_ ]?(?:avg|av|g))?\b(?! ?(?:out|in|[/-]))"
        r"|probability of (?:dangerous )?failure on demand"
    ),
    "pfh": r"\bPFH(?:[_ ]?[dg])?\b",
    "dc": (
        r"^(?:total |overall |average )?(?:DC(?:[_ ]?(?:d|avg))?"
        r"|diagnostic coverage(?: \(DC\))?)(?: ?[\[(]?%[\])]?)?[ :=]*$"
    ),
}
_METRIC = re.compile("|".join(f"(?P<{key}>{own})" for key, own in _METRICS.items()), re.IGNORECASE)


def iec_metric_in(label: str) -> str | None:
    """The key of the one metric that a label starts with, or nearly so."""
    found = {own.lastgroup: own.start() for own in reversed(list(_METRIC.finditer(label)))}
    is_one = len(found) == 1 and len(label[: min(found.values())].split()) <= _WORDS_BEFORE
    return next(iter(found)) if is_one else None


class IecTerms:
    def __init__(self, words: Mapping[str, Any]) -> None:
        self._classes = {_key(word): kind for kind in CLASSES for word in words[f"iec_{kind}"]}
        idle = [key for key, kind in self._classes.items() if kind in ("no_effect", "no_part")]
        self._idle = re.compile(rf"\b(?:{'|'.join(map(re.escape, idle))})\b")

    def class_in(self, value: RawValue) -> str | None:
        if not isinstance(value, str):
            return None
        bare = _SYMBOL.sub(" ", value)
        if kind := self._classes.get(_key(bare)):
            return kind
        kind = self._classes.get(_key(word_in(value)))
        # "Safe - no effect" is safe in the words of ISO 26262 alone.
        is_idle = kind in ("s", "sd", "su") and self._idle.search(_key(value))
        return "no_effect" if is_idle else kind

    def class_of_rate(self, label: str) -> str | None:
        """ "λDU (FIT)" and "Dangerous undetected" have one. A lone "D" or "Safe" has not."""
        if "%" in label or "?" in label:
            return None
        spaced = _SYMBOL.sub(" ", label).replace("_", " ")
        bare = _OF_A_RATE.sub(" ", spaced)
        pieces = [bare, *re.split(r"[(\[\n/]", bare)]
        kinds = {self._classes.get(_key(own)) for own in pieces if _key(own)}
        kind = self._classes.get(_key(bare)) or (kinds.pop() if len(kinds) == 1 else None)
        is_a_rate = bare != label.replace("_", " ")
        return kind if is_a_rate or kind not in ("d", "s", "no_effect", "no_part") else None


def _key(text: str) -> str:
    return _PUNCTUATION.sub(" ", without_accents(fold(text))).strip()
