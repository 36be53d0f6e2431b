"""Choose each goal's wording. None is better than another goal's."""

import re
from collections.abc import Sequence
from functools import cached_property

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.model.tree import FaultTree
from fmedatool.readers.layout.detectors.goal_hints import About
from fmedatool.readers.layout.detectors.stated_wordings import Place, StatedWording, WordingScanner
from fmedatool.readers.layout.detectors.wording_text import WordingText
from fmedatool.readers.layout.policy.goals import Case
from fmedatool.readers.layout.policy.reach import Reach
from fmedatool.readers.sheets.analyses import Analyses


class GoalWordings:
    def __init__(self, names: GoalNames, cases: Sequence[Case], analyses: Analyses) -> None:
        self._names = names
        self._cases = cases
        self._analyses = analyses
        self._text = WordingText(names, analyses.vocabulary)
        surroundings = analyses.surroundings
        stated = [
            own
            for page in surroundings.pages
            for own in WordingScanner(page, names, self._text, analyses.vocabulary).scan()
        ]
        self._ids = {own.goal for own in surroundings.listed}
        self._ids.update(goal for own in surroundings.asils for goal in own.about.ids)
        self._ids.update(goal for own in stated for goal in names.goal_ids(own.goal or ""))
        self._reach = Reach(names, cases, self._ids)
        with_id = {_key(own.text) for own in stated if own.goal}
        self._stated: dict[str, list[StatedWording]] = {}
        for own in stated:
            goals = self._goals_of(own) if own.goal or _key(own.text) not in with_id else []
            if len(goals) == 1:
                self._stated.setdefault(goals[0], []).append(own)

    def of(self, goal: str, tree: FaultTree | None, tree_label: str) -> str:
        """Empty also where the goal's name says it all."""
        text = self._from_sheets(goal) or (self._from_tree(tree, tree_label) if tree else "")
        return "" if _key(text) in _key(goal) else text

    def _goals_of(self, own: StatedWording) -> list[str]:
        if own.goal in self._names.names and not self._names.goal_ids(own.goal):
            return [own.goal]
        if own.goal:
            is_overruled = self._reach.is_overruled(About((own.goal,)), own.source)
            if is_overruled or self._is_taken_for_another(own):
                return []
            return self._reach.called(own.goal, own.source)
        # A cover that speaks of several goals does not say which one a bare label is for.
        place = own.source.file, own.source.sheet
        is_on_analysis = any((c.source.file, c.source.sheet) == place for c in self._cases)
        goals = self._reach.around(own.source)
        others = [goal for goal in self._ids if self._reach.called(goal, own.source) != goals]
        named = self._names.goal_ids(own.source.sheet or own.source.file)
        if any(self._names.called(goal) != goals for goal in named):
            return []
        is_named_in_words = any(self._text.has_cue(goal) for goal in goals)
        return goals if (is_on_analysis or not others) and not is_named_in_words else []

    def _is_taken_for_another(self, own: StatedWording) -> bool:
        """An ID that may be a slip counts for other goals' figures, but lends them no wording."""
        goals = self._reach.called(own.goal or "", own.source)
        with_ids = [goal for goal in goals if self._names.goal_ids(goal)]
        return not set(with_ids) <= set(self._names.called(own.goal or ""))

    def _from_sheets(self, goal: str) -> str:
        files = {case.source.file for case in self._cases if goal in case.goals}
        for place in Place:
            found = [own for own in self._stated.get(goal, ()) if own.place is place]
            found = [own for own in found if own.source.file in files] or found
            texts = [own.text for own in found if place is not Place.TITLE or self._is_goal(own)]
            longest = max(texts, key=len, default="")
            if longest and all(_key(text) in _key(longest) for text in texts):
                return longest
        return ""

    def _is_goal(self, own: StatedWording) -> bool:
        """ "SG1: Power stage" heads a part of the analysis."""
        return self._text.has_cue(own.text) or fold(own.text) not in self._parts

    @cached_property
    def _parts(self) -> set[str]:
        found = self._analyses.found
        names = {name for own in found for mode in own.modes for name in (mode.block, mode.owner)}
        return {fold(name) for name in (*names, *(own.layout.name for own in found))}

    def _from_tree(self, tree: FaultTree, label: str) -> str:
        """In a sheet, a node may have its description for a name."""
        texts = [self._in_label(own, tree.name) for own in (label, tree.top.label, tree.top.name)]
        return max(filter(None, texts), key=self._text.has_cue, default="")

    def _in_label(self, label: str, goal: str) -> str:
        before = self._text.before_id(label)
        found = [before] if before else self._text.after_ids(label)
        if len(found) != 1:
            return "" if self._names.goal_ids(label) else self._text.alone(label)
        is_free = not self._names.goal_ids(goal) and not self._names.called(found[0].goal)
        return found[0].text if is_free or goal in self._names.called(found[0].goal) else ""


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", fold(text))
