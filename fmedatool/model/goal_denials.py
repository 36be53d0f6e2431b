"""Whether a cell names a goal as violated, or denies that it is."""

import re
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from itertools import pairwise
from typing import Any

from fmedatool.model.phrases import any_of

_BREAK = re.compile(r"[;,()\[\]。、]|\. ")
_AND = re.compile(r"\s*(?:[/&+-]|and|or|und|oder|et|ou|y|o|e|和|或|及|と|や|및)?\s*")
_COMMA = re.compile(r"\s*[,、]\s*")
_SIGNS = " :=()[].,;>→"
# A phrase is reduced to one letter for each of its words.
_KINDS = {
    "goal_fillers": "f",
    "goal_verbs": "v",
    "goal_wholes": "w",
    "denials": "n",
    "goal_negations": "n",
    "goal_exceptions": "x",
    "goal_exceptions_after": "z",
}
_OTHER = "?"
_DENIAL = re.compile("[fvw]*n[fvw]*")
_ENDS_IN_DENIAL = re.compile("[^n]*nf*v[fv]*")
_EXCEPTION_BEFORE = re.compile("[^n]*[xz]f*")
_EXCEPTION_AFTER = re.compile("f*z[fvw]*")
_ALL = re.compile("[fv]*w[fv]*")


class Stance(Enum):
    NAMED = auto()
    DENIED = auto()
    EXCEPTED = auto()
    """Denied, and all others named."""


class Denials:
    """A denial has no word of its own: "SG1: no" denies, "SG1: no braking" does not.

    In doubt a goal is named, which is the less favourable reading.
    """

    def __init__(self, words: Mapping[str, Any]) -> None:
        self._kind = {word: kind for key, kind in _KINDS.items() for word in words[key]}
        self._kind |= dict.fromkeys(words["goal_exceptions"], "x")
        self._phrase = any_of(self._kind)
        self._condition = any_of(words["goal_conditions"])
        self._every = words["every_goal"]
        self._yes = set(words["yes"])
        self._no = {*words["no"], *words["nothing"], *words["no_effect"]} - {*words["either"], "/"}

    def says_none(self, folded: str) -> bool:
        """As "does not violate any goal" does."""
        return _DENIAL.fullmatch(self._kinds(folded)) is not None

    def says_all(self, folded: str) -> bool:
        return folded in self._every or _ALL.fullmatch(self._kinds(folded)) is not None

    def stances(self, folded: str, places: Sequence[tuple[int, int]]) -> list[Stance]:
        """One for each place at which the text mentions a goal."""
        gaps = [folded[end:start] for (_, end), (start, _) in pairwise(places)]
        before, after = [_lead(folded[: places[0][0]])], []
        for gap in gaps:
            closing, opening = _parted(gap)
            after.append(closing)
            before.append(opening)
        after.append(folded[places[-1][1] :])
        stances: list[Stance] = []
        while (first := len(stances)) < len(places):
            # What is said of a list such as "SG1 or SG2" is said of each goal in it.
            last, is_exception = first, _EXCEPTION_BEFORE.fullmatch(self._kinds(before[first]))
            while last < len(gaps) and (
                _AND.fullmatch(gaps[last]) or (is_exception and _COMMA.fullmatch(gaps[last]))
            ):
                last += 1
            stances += [self._stance(before[first], after[last])] * (last - first + 1)
        return stances

    def _stance(self, before: str, after: str) -> Stance:
        answer = after.strip(_SIGNS)
        if answer in self._yes or self._condition.search(answer):
            return Stance.NAMED
        lead, tail = self._kinds(before), self._kinds(after)
        if _EXCEPTION_BEFORE.fullmatch(lead) or _EXCEPTION_AFTER.fullmatch(tail):
            return Stance.NAMED if "n" in lead + tail else Stance.EXCEPTED
        is_denied_before = bool(_DENIAL.fullmatch(lead) or _ENDS_IN_DENIAL.fullmatch(lead))
        is_denied_after = bool(_DENIAL.fullmatch(tail)) or (
            answer in self._no and (answer != "-" or ":" in after)
        )
        if is_denied_before and "w" in lead[: lead.index("n")]:
            return Stance.EXCEPTED
        # "Not all of SG1" and "no violation unless SG1 ..." deny nothing; nor do two denials.
        is_hedged = is_denied_before and (lead.endswith("nw") or "z" in tail)
        return (
            Stance.DENIED if is_denied_before != is_denied_after and not is_hedged else Stance.NAMED
        )

    def _kinds(self, text: str) -> str:
        marked = self._phrase.sub(lambda match: f" \0{self._kind[match[0]]} ", text)
        return "".join(
            word[1] if word[0] == "\0" else _OTHER for word in re.findall(r"\0[a-z]|\w+", marked)
        )


def _lead(text: str) -> str:
    """The clause before the first goal. A bracket may open it: "No violation (SG1)"."""
    return _BREAK.split(text.rstrip(" (["))[-1]


def _parted(gap: str) -> tuple[str, str]:
    """The words between two goals: those about the first, and those about the second."""
    breaks = list(_BREAK.finditer(gap))
    if breaks:
        return gap[: breaks[-1].start()], gap[breaks[-1].end() :]
    return (gap, "") if gap.lstrip().startswith((":", "=")) else ("", gap)
