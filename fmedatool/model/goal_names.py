"""Which safety goals a piece of text names."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from fmedatool.model.goal_denials import Denials, Stance
from fmedatool.model.modes import Mode
from fmedatool.model.names import fold
from fmedatool.model.phrases import LETTER, LETTER_OR_DIGIT, whole_phrase

# "Goal: 99 %" names no goal 99.
_NUMBER = (
    rf"\d{{1,9}}(?:\.\d{{1,9}})*[a-z]?(?:(?=asil)|(?!{LETTER_OR_DIGIT}|(?:[.,]\d+)? ?(?:%|fit\b)))"
)
# The "-EPS-" of "SG-EPS-01"
_ITEM = r"[_-](?!rev|ver|part|asil|n[or][_-]?\d)(?P<item>[a-z]{2,8})[_-]?"
_RANGE_WORDS = ("-", "..", "...", "~", "to", "bis", "à")
_JOINER = r"\s*(?:[,;/&+~、-]|\.\.\.?|to|bis|à|and|und|et|or|oder|ou)\s*"
# A further number in a list, as in "SG1, 2", but not a measure, as in "SG1 - 5 V too high".
_FURTHER = re.compile(rf"({_JOINER})({_NUMBER})(?=\s*$|\s*[,;/&+)、]|\s*(?:and|und|et|viol|verl))")
_BARE_NUMBERS = re.compile(r"\d+(?:\s*[,;/]\s*\d+)*")
_LONGEST_RANGE = 200
_GOAL_PREFIX = "sg"

GoalId = tuple[str, str]


@dataclass(frozen=True, slots=True)
class Naming:
    goals: frozenset[str] = frozenset()
    unknown: tuple[str, ...] = ()
    """Goal IDs in the text that no goal has; or the whole text, if it names nothing at all."""
    denied: frozenset[str] = frozenset()
    """The goals, and the IDs of no goal, that the text says are not violated."""
    is_sweeping: bool = False
    """Whether it stands for all goals that it does not deny."""


class Mention(NamedTuple):
    """A place in a folded text, and the goals that it names or the IDs that are no goal's."""

    start: int
    end: int
    goals: tuple[str, ...]
    unknown: tuple[str, ...] = ()


class GoalNames:
    """`SG2 violation`, `SG-02` and `SG1, SG2` all name `FT Part 5 SG2`; `SG21` does not."""

    def __init__(self, names: Iterable[str], words: Mapping[str, Any]) -> None:
        self.names = list(names)
        self.words = words
        self._label = words.get("goal_label", "SG")
        prefixes = {fold(word) for word in (*words["goal_prefixes"], *words["goal_nouns"])}
        spelled = "|".join(map(re.escape, sorted(prefixes, key=lambda p: (-len(p), p))))
        self._id = re.compile(
            rf"(?:(?<!{LETTER_OR_DIGIT})|(?<=fmeda)|(?!{LETTER}))"
            rf"(?:(?P<goal>(?:{spelled})[\s_#.:-]*(?:n[or]\. ?)?|sg{_ITEM})"
            rf"|(?P<other>{LETTER}+)[_-]?)(?P<number>{_NUMBER})"
        )
        self._by_id: dict[GoalId, list[str]] = {}
        for name in self.names:
            for own in self._own_ids(name):
                self._by_id.setdefault(own, []).append(name)
        self._patterns = [
            (name, re.compile(rf"{whole_phrase(fold(name), LETTER_OR_DIGIT)}(?!\.\d)"))
            for name in sorted(self.names, key=len, reverse=True)
            if fold(name)
        ]
        self._denials = Denials(words)
        self._known: dict[str, Naming] = {}

    def named_by(self, text: str) -> Naming:
        """Read an "undesired event" cell. A plain yes names every goal."""
        if text not in self._known:
            folded = fold(text)
            if self._says_none(folded):
                self._known[text] = Naming()
            elif len(self.names) > 1 and _BARE_NUMBERS.fullmatch(folded):
                self._known[text] = self._read_cell(self._label + text)
            elif folded in self.words["yes"] or self._denials.says_all(folded):
                self._known[text] = Naming(frozenset(self.names), is_sweeping=True)
            else:
                self._known[text] = self._read_cell(text)
        return self._known[text]

    def denies_all(self, text: str) -> bool:
        """Whether the cell only says that no goal is violated. A blank says nothing.

        "Not SG1" does so unless there are other goals, which it leaves open.
        """
        folded, naming = fold(text), self.named_by(text)
        if naming.goals or naming.unknown or naming.is_sweeping or not folded:
            return False
        return self._says_none(folded) or naming.denied.issuperset(self.names)

    def meant_by(self, text: str) -> frozenset[str]:
        """The goals that a row's flags are meant for; none if its cell singles out none."""
        naming = self.named_by(text)
        if naming.goals or naming.denied.isdisjoint(self.names):
            return naming.goals
        return frozenset(self.names) - naming.denied

    def applies(self, mode: Mode, goal: str) -> bool:
        """Whether a quantitative row's flags are meant for this goal: it names it, or none."""
        meant = self.meant_by(mode.effect)
        return not meant or goal in meant

    def violated_by(self, mode: Mode, goal: str) -> bool:
        """Whether the row, by its flags or its undesired event, says that it matters to the
        goal."""
        if mode.judgement is None:
            return goal in self.named_by(mode.effect).goals
        return mode.judgement.is_dangerous and self.applies(mode, goal)

    def mentioned_in(self, text: str) -> frozenset[str]:
        """The goals in free text, such as a title."""
        return frozenset(goal for own in self._mentions(fold(text)) for goal in own.goals)

    def called(self, name: str) -> list[str]:
        """The goals that a key in the settings stands for: by whole name, else by ID."""
        exact = [goal for goal in self.names if fold(goal) == fold(name)]
        by_id = [goal for own in self._own_ids(name) for goal in self._by_id.get(own, [])]
        return exact or list(dict.fromkeys(by_id))

    def goal_ids(self, text: str) -> list[str]:
        """The safety-goal IDs in a text, in their usual spelling."""
        ids = self._ids(fold(text))
        return [self._label + number for prefix, number in ids if prefix == _GOAL_PREFIX]

    def goal_id_places(self, folded: str) -> list[Mention]:
        """Where a folded text holds safety-goal IDs."""
        return [
            Mention(start, end, tuple(self._label + number for _, number in ids))
            for start, end, ids in self._id_places(folded)
            if ids[0][0] == _GOAL_PREFIX
        ]

    def _says_none(self, folded: str) -> bool:
        is_listed = any(folded in self.words[key] for key in ("no", "nothing", "no_effect"))
        if not folded or is_listed:
            return True
        return self._denials.says_none(folded) and not self._mentions(folded)

    def _read_cell(self, text: str) -> Naming:
        folded = fold(text)
        mentions = self._mentions(folded)
        if not mentions:
            return Naming(unknown=(text,))
        stances = self._denials.stances(folded, [(own.start, own.end) for own in mentions])
        named = [own for own, s in zip(mentions, stances, strict=True) if s is Stance.NAMED]
        goals = {goal for own in named for goal in own.goals}
        unknown = dict.fromkeys(goal for own in named for goal in own.unknown)
        denied = {g for own in mentions for g in (*own.goals, *own.unknown)} - {*goals, *unknown}
        is_sweeping = Stance.EXCEPTED in stances and not named
        goals |= set(self.names) - denied if is_sweeping else set()
        return Naming(frozenset(goals), tuple(unknown), frozenset(denied), is_sweeping)

    def _mentions(self, folded: str) -> list[Mention]:
        in_full, rest = [], folded
        for name, pattern in self._patterns:
            # Longest first and then blanked, so that "Brake loss" does not name "Brake" as well.
            in_full += [Mention(*match.span(), (name,)) for match in pattern.finditer(rest)]
            rest = pattern.sub(lambda match: "\0" * len(match[0]), rest)
        mentions = []
        for start, end, ids in self._id_places(folded):
            within = [own for own in in_full if own.start < end and start < own.end]
            in_full = [own for own in in_full if own not in within]
            goals = [goal for own in within for goal in own.goals]
            spent = {own for goal in goals for own in self._ids(fold(goal))}
            others = [own for own in ids if own not in spent]
            goals += [goal for own in others for goal in self._by_id.get(own, ())]
            unknown = [
                self._label + n
                for p, n in others
                if p == _GOAL_PREFIX and (p, n) not in self._by_id
            ]
            if goals or unknown:
                first = min([start, *(own.start for own in within)])
                last = max([end, *(own.end for own in within)])
                mentions.append(Mention(first, last, tuple(goals), tuple(unknown)))
        return sorted(mentions + in_full)

    def _own_ids(self, name: str) -> list[GoalId]:
        ids = self._ids(fold(name))
        return [own for own in ids if own[0] == _GOAL_PREFIX] or ids

    def _ids(self, text: str) -> list[GoalId]:
        return list(dict.fromkeys(own for _, _, ids in self._id_places(text) for own in ids))

    def _id_places(self, text: str) -> list[tuple[int, int, list[GoalId]]]:
        """A range such as "SG1-SG3", or a list such as "SG1, 2", is one place."""
        places: list[tuple[int, int, list[GoalId]]] = []
        for match in self._id.finditer(text):
            prefix = _GOAL_PREFIX if match["goal"] else match["other"]
            item = f"-{match['item'].upper()}-" if match["item"] else ""
            start, end = match.span()
            ids = [(prefix, item + _unpadded(match["number"]))]
            if places:
                earlier, until, before = places[-1]
                if len(ranged := _continued(before, text[until:start], ids[0])) > 1:
                    start, ids = earlier, places.pop()[2] + ranged
            while further := _FURTHER.match(text, end):
                ids += _continued(ids, further[1], (prefix, item + _unpadded(further[2])))
                end = further.end()
            places.append((start, end, ids))
        return places


def _continued(ids: list[GoalId], joiner: str, last: GoalId) -> list[GoalId]:
    """The next ID of a list; with those between as well, if the joiner makes it a range."""
    if ids and joiner.strip() in _RANGE_WORDS and ids[-1][0] == last[0]:
        start, stop = ids[-1][1], last[1]
        if start.isdecimal() and stop.isdecimal() and 0 < int(stop) - int(start) <= _LONGEST_RANGE:
            return [(last[0], str(number)) for number in range(int(start) + 1, int(stop) + 1)]
    return [last]


def _unpadded(number: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", number)
