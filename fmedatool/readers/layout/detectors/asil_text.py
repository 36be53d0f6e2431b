"""The ASILs in one text, however they are spelled."""

import re
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any, NamedTuple

from fmedatool.model.phrases import LETTER, LETTER_OR_DIGIT, any_of
from fmedatool.model.settings import ASILS

_ORIGIN = r"(?:[ _]?[(\[] ?(?:asil[ _-]?)?(?P<origin>[a-d]) ?[)\]])?"
_LEVEL = rf"(?P<asil>qm|[a-d])(?!{LETTER_OR_DIGIT}|'{LETTER}){_ORIGIN}"
_JOINER = r" ?(?:[/,&~-]|to|or|and|bis) ?"
_FURTHER = rf"(?P<further>(?:{_JOINER}[a-d](?= ?(?:$|[^\w ]|or |and )))*)"
_SIGNS = r"""[ _:=.(\["'-]*"""
_IS = r"(?:[:=为是は] ?| (?:is|ist|est|es|è) )"
_CELL = re.compile(rf"{_LEVEL}{_FURTHER} ?(?:等?级|등급|\*+|\d\)|[(\[].*[)\]])?")
_OPENING = re.compile(rf"(?!a {LETTER})(?!.(?:[&/.-]|\. ){LETTER}){_LEVEL}{_FURTHER}")
# Not the article "a", nor the letters of "85 °C", "R&D", "A/D", "D-PAK", "d.h." or "(c) 2024".
_LOOSE = re.compile(
    rf"(?<!{LETTER_OR_DIGIT})(?<![°º'&#])(?<!{LETTER}[/.-])(?!a(?! ?(?:$|[,;)→>=-])))"
    rf"(?!(?<=\d )c|(?<=\()c\)|.[&/.-]{LETTER}|.-?\d){_LEVEL}{_FURTHER}"
)
_LONGEST_STATEMENT = 80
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
    is_further: bool = False
    """As the D of "ASIL B, raised to D"."""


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
        things = any_of(words["lettered_things"], words["versions"]).pattern
        self._thing_before = re.compile(rf"(?:{things})[ .:_]*$")
        self._thing_after = re.compile(rf" ?(?:{things})(?![ .]*\d)")

    def inline(self, text: str) -> Iterator[Spelled]:
        """Those that follow the word "ASIL", at once or later in the statement."""
        matches = list(self._inline.finditer(text))
        if not matches and (name := self._name.search(text)):
            yield from self._further(text, name.end(), len(text), None)
        for match, following in zip_longest(matches, matches[1:]):
            own = _spelled(match, is_claim=self.is_claim(_near(text, match, match["label"] or "")))
            yield from self._statement(text, match, own, following.start() if following else None)

    def labelled(self, text: str) -> list[Spelled]:
        """Those of a cell whose label says that it holds an ASIL, such as "B -> D"."""
        named = list(self.inline(text))
        match = _OPENING.match(text)
        if match is None or self._thing_after.match(text, match.end()):
            return named or list(filter(None, [self.alone(text)]))
        name = self._name.search(text, match.end())
        own = _spelled(match, is_claim=False)
        return [*self._statement(text, match, own, name.start() if name else None), *named]

    def alone(self, text: str) -> Spelled | None:
        """A cell that holds only a letter. It is an ASIL if its label says so."""
        match = _CELL.fullmatch(text)
        return _spelled(match, is_claim=False) if match else None

    def after_name(self, text: str) -> str | None:
        """What follows the word "ASIL", in a text that gives no level."""
        name = self._name.search(text)
        return text[name.end() :] if name and not any(self.inline(text)) else None

    def is_label(self, text: str) -> bool:
        return len(text) <= _LONGEST_LABEL and self.after_name(text) is not None

    def is_claim(self, text: str) -> bool:
        return self._claim.search(text) is not None and not self._demand.search(text)

    def _statement(
        self, text: str, match: re.Match[str], first: Spelled, stop: int | None
    ) -> list[Spelled]:
        further = list(self._further(text, match.end(), stop or len(text), first))
        # "ASIL A to D projects" goes on where `_FURTHER` could not be sure.
        is_joined = further and re.fullmatch(_JOINER, text[match.end() : further[0].position])
        if first.is_scale or (is_joined and (match["further"] or match["asil"] in "qma")):
            return [own._replace(is_scale=True) for own in (first, *further)]
        return [*_with_former(match, first), *further]

    def _further(
        self, text: str, start: int, stop: int, first: Spelled | None
    ) -> Iterator[Spelled]:
        """In doubt a lone letter is an ASIL, which is the less favourable reading."""
        for match in _LOOSE.finditer(text, start):
            if match.start() >= min(stop, start + _LONGEST_STATEMENT):
                return
            is_thing = self._thing_before.search(text[start : match.start()])
            if not is_thing and not self._thing_after.match(text, match.end()):
                near = _near(text, match, "")
                goes_on = bool(first and first.is_claim and not self._demand.search(near))
                own = _spelled(match, is_claim=goes_on or self.is_claim(near))
                yield from _with_former(match, own._replace(is_further=True))


def _with_former(match: re.Match[str], own: Spelled) -> list[Spelled]:
    """Unlike "B/D", "B to D" is a change, and states both levels."""
    if own.is_scale or not re.match(r" ?(?:to|bis)", match["further"]):
        return [own]
    lower = min(match["asil"], match["further"][-1]).upper()
    return [own, own._replace(level=Level(lower), is_further=True)]


def _near(text: str, match: re.Match[str], label: str) -> str:
    before = re.split(r"[,;(\[]|\. ", text[: match.start()])[-1]
    after = re.split(r"[,;(\[)\]]|\. ", text[match.end() :])[0]
    return " ".join([*before.split()[-2:], label, *after.split()[:3]])


def _spelled(match: re.Match[str], *, is_claim: bool) -> Spelled:
    """Of "B/D" the higher counts, and so it does of "D(B)", which is no decomposition."""
    letters = [match["asil"], *re.findall(r"\b[a-d]\b", match["further"])]
    asil = max((letter.upper() for letter in letters), key=ASILS.index)
    origin = (match["origin"] or asil).upper()
    is_scale = len(letters) >= _LEVELS_IN_A_SCALE or (len(letters) > 1 and letters[0] in "qma")
    level = Level(asil, origin if ASILS.index(origin) > ASILS.index(asil) else None)
    return Spelled(level, match.start("asil"), is_claim, is_scale)
