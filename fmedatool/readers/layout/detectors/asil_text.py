"""The ASILs in one text, however they are spelled."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from fmedatool.model.phrases import LETTER, LETTER_OR_DIGIT, any_of
from fmedatool.model.settings import ASILS

_ORIGIN = r"(?:[ _]?[(\[] ?(?:asil[ _-]?)?(?P<origin>[a-d]) ?[)\]])?"
_LEVEL = rf"(?P<asil>qm|[a-d])(?!{LETTER_OR_DIGIT}|'{LETTER}){_ORIGIN}"
_FURTHER = r"(?P<further>(?: ?(?:[/,&~-]|to|or|and|bis) ?[a-d](?= ?(?:$|[^\w ]|or |and )))*)"
_SIGNS = r"""[ _:=.(\["'-]*"""
_IS = r"(?:[:=为是は] ?| (?:is|ist|est|es|è) )"
_CELL = re.compile(rf"{_LEVEL}{_FURTHER} ?(?:等?级|등급|\*+|\d\)|[(\[].*[)\]])?")
_LONGEST_LABEL = 50
_LEVELS_IN_A_SCALE = 3

ASIL_IN_A_NAME = re.compile(
    rf"(?i)[(\[,-]? ?(?<!{LETTER})asil[ _:=-]*(?:level|target|rating)?[ _:=-]*{_LEVEL}[)\]]?"
)


class Level(NamedTuple):
    asil: str
    decomposed_from: str | None = None

    @property
    def judged_as(self) -> str:
        return self.decomposed_from or self.asil

    @property
    def rank(self) -> tuple[int, int]:
        return ASILS.index(self.judged_as), ASILS.index(self.asil)

    def __str__(self) -> str:
        return f"{self.asil}({self.decomposed_from})" if self.decomposed_from else self.asil


class Spelled(NamedTuple):
    level: Level
    position: int
    is_claim: bool = False
    """It is what was achieved, or what a part is good for; not what is asked."""
    is_scale: bool = False
    """As in "ASIL A to D"."""


class AsilText:
    """All texts are folded."""

    def __init__(self, words: Mapping[str, Any]) -> None:
        names = "|".join(map(re.escape, sorted(words["asil_names"], key=len, reverse=True)))
        fillers = "|".join(map(re.escape, sorted(words["asil_fillers"], key=len, reverse=True)))
        name = rf"(?:(?<![a-z])|(?<=fmeda))(?:{names})"
        self._name = re.compile(rf"{name}(?!{LETTER}{{2}})")
        self._inline = re.compile(
            rf"{name}(?:{_SIGNS}(?:(?:{fillers}){_SIGNS}){{0,2}}"
            rf"|(?P<label>[^:=,;]{{1,40}}){_IS}(?=(?:qm|[a-d]) ?(?:$|[^\w ]))){_LEVEL}{_FURTHER}"
        )
        self._claim = any_of(words["result_words"], words["asil_offers"])
        self._demand = any_of(words["demands"], words["target_words"])

    def inline(self, text: str) -> Iterator[Spelled]:
        """Those that follow the word "ASIL"."""
        for match in self._inline.finditer(text):
            before = re.split(r"[,;(\[]|\. ", text[: match.start()])[-1]
            after = re.split(r"[,;(\[)\]]|\. ", text[match.end() :])[0]
            near = " ".join([*before.split()[-2:], match["label"] or "", *after.split()[:3]])
            yield _spelled(match, is_claim=self.is_claim(near))

    def alone(self, text: str) -> Spelled | None:
        """A cell that holds only a letter. It is an ASIL if its label says so."""
        match = _CELL.fullmatch(text)
        return _spelled(match, is_claim=False) if match else None

    def is_label(self, text: str) -> bool:
        is_named = len(text) <= _LONGEST_LABEL and self._name.search(text) is not None
        return is_named and not self._inline.search(text)

    def is_claim(self, text: str) -> bool:
        return self._claim.search(text) is not None and not self._demand.search(text)


def _spelled(match: re.Match[str], *, is_claim: bool) -> Spelled:
    """Of "B/D" the higher counts, and so it does of "D(B)", which is no decomposition."""
    letters = [match["asil"], *re.findall(r"\b[a-d]\b", match["further"])]
    asil = max((letter.upper() for letter in letters), key=ASILS.index)
    origin = (match["origin"] or asil).upper()
    is_scale = len(letters) >= _LEVELS_IN_A_SCALE or (len(letters) > 1 and letters[0] in "qma")
    level = Level(asil, origin if ASILS.index(origin) > ASILS.index(asil) else None)
    return Spelled(level, match.start("asil"), is_claim, is_scale)
