"""Which safety goals a piece of text names."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from fmedatool.model.modes import Mode
from fmedatool.model.names import fold, tidy

_NUMBER = r"\d{1,9}(?:\.\d{1,9})*[a-z]?(?![^\W_])"
_RANGE_WORDS = ("-", "..", "...", "to", "bis", "à")
_JOINER = r"\s*(?:[,;/&+-]|\.\.\.?|to|bis|à|and|und|et|or|oder|ou)\s*"
# A further number in a list, as in "SG1, 2", but not a measure, as in "SG1 - 5 V too high".
_FURTHER = re.compile(rf"({_JOINER})({_NUMBER})(?=\s*$|\s*[,;/&+)]|\s*(?:and|und|et|viol|verl))")
_BARE_NUMBERS = re.compile(r"\d+(?:\s*[,;/]\s*\d+)*")
_LONGEST_RANGE = 200
_GOAL_PREFIX = "sg"

GoalId = tuple[str, str]


@dataclass(frozen=True, slots=True)
class Naming:
    goals: frozenset[str] = frozenset()
    unknown: tuple[str, ...] = ()
    """Goal IDs in the text that no goal has; or the whole text, if it names nothing at all."""


class GoalNames:
    """`SG2 violation`, `SG-02` and `SG1, SG2` all name `FT Part 5 SG2`; `SG21` does not."""

    def __init__(self, names: Iterable[str], words: Mapping[str, Any]) -> None:
        self.names = list(names)
        self._words = words
        self._prefixes = {fold(word) for word in words["goal_prefixes"]}
        spelled = "|".join(map(re.escape, sorted(self._prefixes, key=lambda p: (-len(p), p))))
        self._id = re.compile(
            rf"(?<![^\W_])(?:({spelled})[\s_#.:-]*|([^\W\d_]+)[_-]?)({_NUMBER})",
        )
        self._by_id: dict[GoalId, list[str]] = {}
        for name in self.names:
            for own in self._own_ids(name):
                self._by_id.setdefault(own, []).append(name)
        self._patterns = [
            (name, re.compile(rf"(?<![^\W_]){re.escape(fold(name))}(?![^\W_]|\.\d)"))
            for name in sorted(self.names, key=len, reverse=True)
        ]
        self._known: dict[str, Naming] = {}

    def named_by(self, text: str) -> Naming:
        """Read an "undesired event" cell. A plain yes names every goal."""
        if text not in self._known:
            folded = fold(text)
            is_none = any(folded in self._words[key] for key in ("no", "nothing", "no_effect"))
            if not folded or is_none or tidy(self._id.sub("", folded)) in self._words["denials"]:
                self._known[text] = Naming()
            elif len(self.names) > 1 and _BARE_NUMBERS.fullmatch(folded):
                self._known[text] = self._search(f"SG{text}")
            elif folded in self._words["yes"] or folded in self._words["every_goal"]:
                self._known[text] = Naming(frozenset(self.names))
            else:
                self._known[text] = self._search(text)
        return self._known[text]

    def applies(self, mode: Mode, goal: str) -> bool:
        """Whether a quantitative row's flags are meant for this goal: it names it, or none."""
        named = self.named_by(mode.effect).goals
        return not named or goal in named

    def violated_by(self, mode: Mode, goal: str) -> bool:
        """Whether the row, by its flags or its undesired event, says that it matters to the
        goal."""
        if mode.judgement is None:
            return goal in self.named_by(mode.effect).goals
        return mode.judgement.is_dangerous and self.applies(mode, goal)

    def mentioned_in(self, text: str) -> frozenset[str]:
        """The goals in free text, such as a title."""
        return self._search(text).goals

    def called(self, name: str) -> list[str]:
        """The goals that a key in the settings stands for: by whole name, else by ID."""
        exact = [goal for goal in self.names if fold(goal) == fold(name)]
        by_id = [goal for own in self._own_ids(name) for goal in self._by_id.get(own, [])]
        return exact or list(dict.fromkeys(by_id))

    def goal_ids(self, text: str) -> list[str]:
        """The safety-goal IDs in a text, in their usual spelling."""
        ids = self._ids(fold(text))
        return [f"SG{number}" for prefix, number in ids if prefix == _GOAL_PREFIX]

    def _search(self, text: str) -> Naming:
        rest = fold(text)
        goals = set()
        ids = self._ids(rest)
        for name, pattern in self._patterns:
            # Longest first and then blanked, so that "Brake loss" does not name "Brake" as well.
            rest, found = pattern.subn("\0", rest)
            if found:
                goals.add(name)
        spent = set(self._ids(fold(text))) - set(self._ids(rest))
        named_in_full = {own for name in goals for own in self._own_ids(name)} & spent
        unknown = []
        for own in ids:
            if own in self._by_id:
                goals.update(() if own in named_in_full else self._by_id[own])
            elif own[0] == _GOAL_PREFIX:
                unknown.append(f"SG{own[1]}")
        return Naming(frozenset(goals), tuple(unknown) if goals or unknown else (text,))

    def _own_ids(self, name: str) -> list[GoalId]:
        ids = self._ids(fold(name))
        return [own for own in ids if own[0] == _GOAL_PREFIX] or ids

    def _ids(self, text: str) -> list[GoalId]:
        ids: list[GoalId] = []
        end = 0
        for match in self._id.finditer(text):
            prefix = _GOAL_PREFIX if match[1] else match[2]
            ids += _continued(ids, text[end : match.start()], (prefix, _unpadded(match[3])))
            end = match.end()
            while further := _FURTHER.match(text, end):
                ids += _continued(ids, further[1], (prefix, _unpadded(further[2])))
                end = further.end()
        return list(dict.fromkeys(ids))


def _continued(ids: list[GoalId], joiner: str, last: GoalId) -> list[GoalId]:
    """The next ID of a list; with those between as well, if the joiner makes it a range."""
    if ids and joiner.strip() in _RANGE_WORDS and ids[-1][0] == last[0]:
        start, stop = ids[-1][1], last[1]
        if start.isdecimal() and stop.isdecimal() and 0 < int(stop) - int(start) <= _LONGEST_RANGE:
            return [(last[0], str(number)) for number in range(int(start) + 1, int(stop) + 1)]
    return [last]


def _unpadded(number: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", number)
