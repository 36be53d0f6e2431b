"""Which goals a statement in a workbook is about."""

from collections.abc import Collection, Sequence

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.goal_hints import About
from fmedatool.readers.layout.policy.goals import UNNAMED, Case


class Reach:
    def __init__(self, names: GoalNames, cases: Sequence[Case], listed: Collection[str]) -> None:
        """The cases have their goals by the names in `names`. `listed` has all IDs with an ASIL."""
        self.names = names
        self._in_words = GoalNames([name for name in names.names if name != UNNAMED], names.words)
        self._cases = cases
        # A lone tree or sheet whose name has no ID is the one goal that the cover speaks of.
        is_lone = len(names.names) == 1 and not names.goal_ids(names.names[0])
        self._stands_for = set(listed) if is_lone and len(set(listed)) == 1 else set()

    def named(self, about: About, source: Source) -> list[str]:
        """The goals that it names itself."""
        goals = [goal for own in about.ids for goal in self.called(own, source)]
        if goals or len(about.ids) > 1:
            return list(dict.fromkeys(goals))
        for text in about.texts:
            # "SG2: brake light" is not about a goal called "SG1 brake".
            found = self._in_words.mentioned_in(text)
            if goals := [own for own in found if not (about.ids and self.names.goal_ids(own))]:
                return sorted(goals)
        return []

    def called(self, goal: str, source: Source) -> list[str]:
        """The goals that an ID stands for at this place."""
        meant = [own for case in self._on_sheet(source) for own in case.meant.get(goal, ())]
        goals = [name for own in meant or [goal] for name in self.names.called(own)]
        return goals or (self.names.names if goal in self._stands_for else [])

    def around(self, source: Source) -> list[str]:
        """The goals of its sheet; else those of its file; else all."""
        in_file = [case for case in self._cases if case.source.file == source.file]
        goals = [goal for case in self._on_sheet(source) or in_file for goal in case.goals]
        return list(dict.fromkeys(goals)) or self.names.names

    def is_overruled(self, about: About, source: Source) -> bool:
        """Whether fmeda.toml gives its sheet another goal than the one that it names."""
        cases = self._on_sheet(source)
        is_set = bool(cases) and all(case.is_set_by_user for case in cases)
        is_title = is_set and (source.row or 0) <= cases[0].table.header.last_row
        return is_title and set(self.named(about, source)).isdisjoint(self.around(source))

    def _on_sheet(self, source: Source) -> list[Case]:
        """Of several tables on a sheet, those that hold the row."""
        cases = [case for case in self._cases if case.source == Source(source.file, source.sheet)]
        return [case for case in cases if source.row in case.table.grid.rows] or cases
