"""Work out a project's safety goals, and which tables and settings belong to each."""

import json

from fmedatool.model.architecture import Hazard
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import ModeTable
from fmedatool.model.names import fold, listed
from fmedatool.model.project import GoalInputs
from fmedatool.model.settings import GoalSettings
from fmedatool.model.source import Source
from fmedatool.model.tree import FaultTree
from fmedatool.readers.layout.detectors.goal_hints import goal_in_words
from fmedatool.readers.reading import Reading
from fmedatool.readers.sheets.analyses import Analyses, Analysis
from fmedatool.readers.sheets.goal_levels import GoalLevels

_UNNAMED = "Safety goal"


class GoalFinder:
    """Trees bring goals, and so do quantitative tables. A qualitative table only refers to them."""

    def __init__(
        self, reading: Reading, trees: list[FaultTree], analyses: Analyses, hazards: list[Hazard]
    ) -> None:
        self._hazards = hazards
        self._reading = reading
        self._words = reading.settings.rules.words
        self._trees = {tree.name: tree for tree in trees}
        first_called: dict[str, FaultTree] = {}
        for tree in trees if hazards else ():
            if (other := first_called.setdefault(fold(tree.name), tree)) is not tree:
                message = f'"{tree.name}" has a tree already, at {other.top.source}. Rename one.'
                reading.problems.add(tree.top.source, message)
        self._analyses = analyses
        self._sources: dict[str, Source] = {tree.name: tree.top.source for tree in trees}
        self._declared = [own.name for own in reading.settings.goals]
        self._goals_of: dict[Analysis, list[str]] = {}

    def find(self, implied: list[GoalSettings]) -> tuple[GoalInputs, ...]:
        """`implied` holds the goal settings of any generated workbook."""
        quantitative = [a for a in self._analyses.found if a.layout.is_quantitative and a.modes]
        for analysis in quantitative:
            if labels := self._labels(analysis):
                self._assign(analysis, labels)
        self._assign_unnamed([a for a in quantitative if a not in self._goals_of])
        if not self._sources:  # early work: all that there is, is hazards
            self._sources = {hazard.goal: hazard.source for hazard in self._hazards}
        for analysis in self._analyses.found:
            if analysis not in self._goals_of:
                label = analysis.cells.table.own.goal or analysis.goal
                self._goals_of[analysis] = (
                    self._names().called(label) if label else list(self._sources)
                )
        tables = {name: self._tables(name) for name in self._sources}
        levels = GoalLevels(
            self._reading, tables, self._trees, self._hazards, self._analyses.surroundings.asils
        )
        settings = levels.of_goals(implied)
        hazards = {name: tuple(levels.hazards_of.get(name, ())) for name in tables}
        return tuple(
            GoalInputs(
                name, source, settings.get(name), self._trees.get(name), tables[name], hazards[name]
            )
            for name, source in self._sources.items()
        )

    def _names(self) -> GoalNames:
        return GoalNames(self._sources, self._words)

    def _tables(self, goal: str) -> tuple[ModeTable, ...]:
        return tuple(a.layout for a in self._analyses.found if goal in self._goals_of[a])

    def _labels(self, analysis: Analysis) -> list[str]:
        """The goals that a table names: by settings, column group, rows, sheet name or title."""
        table, ids = analysis.cells.table, self._analyses.ids
        if label := table.own.goal or analysis.goal:
            return [label]
        known = GoalNames(dict.fromkeys([*self._trees, *self._declared]), self._words)
        effects = dict.fromkeys(mode.effect for mode in analysis.modes)
        titles = [text for _, _, text in table.preamble()]
        for texts in (effects, [table.grid.name], titles):
            labels = [
                goal
                for text in texts
                for goal in ids.goal_ids(text) or sorted(known.mentioned_in(text))
            ]
            if labels:
                return sorted(dict.fromkeys(labels), key=lambda label: (len(label), label))
        in_words = None if known.names else goal_in_words(table, self._words["goal_prefixes"])
        return [in_words] if in_words else []

    def _assign(self, analysis: Analysis, labels: list[str]) -> None:
        goals = []
        for label in labels:
            existing = self._names().called(label)
            if not existing:
                label = next(iter(GoalNames(self._declared, self._words).called(label)), label)
                self._sources[label] = analysis.layout.source
            goals += existing or [label]
        self._goals_of[analysis] = list(dict.fromkeys(goals))
        if analysis.goal is None:
            analysis.cells.table.remark(
                f"it is the analysis of {listed(self._goals_of[analysis], 10)}"
            )

    def _assign_unnamed(self, unnamed: list[Analysis]) -> None:
        """An analysis that names no goal is for the only goal there is, or for all it could be."""
        self._check_overlap(unnamed)
        named = dict(self._goals_of)
        known = list(self._sources)
        unclaimed = [name for name in self._declared if not self._names().called(name)]
        for analysis in unnamed:
            file = analysis.layout.source.file
            in_file = {
                g: None for a, goals in named.items() if a.layout.source.file == file for g in goals
            }
            on_cover = self._analyses.surroundings.goals_on_cover.get(file, {})
            labels = list(in_file) or known or unclaimed or list(on_cover) or [_UNNAMED]
            if len(labels) > 1 and (in_file or known):
                self._ask(analysis, "this analysis does not say which goal it is for.", labels)
            self._assign(analysis, labels)

    def _check_overlap(self, unnamed: list[Analysis]) -> None:
        """Sheets with the same modes are one analysis per goal, and must not be added up."""
        seen: dict[tuple[object, ...], Analysis] = {}
        for analysis in unnamed if len(unnamed) > 1 else ():
            keys = {(analysis.layout.is_transient, *mode.identity) for mode in analysis.modes}
            earlier = [seen[key] for key in keys if key in seen]
            if 2 * len(earlier) > len(keys):
                for each in (earlier[0], analysis):
                    doubt = (
                        "several sheets hold the same modes. Give each its goal: the same one to "
                        "add them up, or different ones to keep them apart."
                    )
                    self._ask(each, doubt, [each.cells.table.grid.name])
            seen |= dict.fromkeys(keys, analysis)

    def _ask(self, analysis: Analysis, doubt: str, labels: list[str]) -> None:
        choices = [f"goal = {json.dumps(label, ensure_ascii=False)}" for label in labels[:6]]
        analysis.cells.table.stop_to_ask(analysis.layout.source, doubt, *choices, "skip = true")
