"""Work out a project's safety goals, and which tables and settings belong to each."""

import json
from dataclasses import replace

from fmedatool.model.architecture import Hazard
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import ModeTable
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.project import GoalInputs
from fmedatool.model.settings import ASILS, GoalSettings
from fmedatool.model.source import Source
from fmedatool.model.tree import FaultTree
from fmedatool.readers.fmeda.analyses import Analyses, Analysis
from fmedatool.readers.fmeda.goal_hints import goal_in_words
from fmedatool.readers.reading import Reading

_UNNAMED = "Safety goal"


class GoalFinder:
    """Trees bring goals, and so do quantitative tables. A qualitative table only refers to them."""

    def __init__(
        self, reading: Reading, trees: list[FaultTree], analyses: Analyses, hazards: list[Hazard]
    ) -> None:
        self._hazards = hazards
        self._hazards_of: dict[str, list[Hazard]] = {}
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
        settings = self._settings(implied)
        return tuple(
            GoalInputs(
                name,
                source,
                settings.get(name),
                self._trees.get(name),
                self._tables(name),
                tuple(self._hazards_of.get(name, ())),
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
            on_cover = self._analyses.goals_on_cover.get(file, {})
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

    def _settings(self, implied: list[GoalSettings]) -> dict[str, GoalSettings]:
        """Targets that reach no goal would leave it unjudged, so they stop the run."""
        names, problems = self._names(), self._reading.problems
        by_goal: dict[str, GoalSettings] = {}
        for own in self._reading.settings.goals if self._sources else ():
            goals = names.called(own.name)
            if not goals:
                hint = (
                    did_you_mean(own.name, names.names) or f" The goals are: {listed(names.names)}."
                )
                message = f'the project has no goal "{own.name}".{hint}'
                if not self._reading.settings.is_shared:
                    problems.add(own.source, message)
                elif not any(map(names.called, self._declared)):
                    self._reading.findings.add(
                        "unknown-goal", own.source, message, subject=own.name
                    )
            for goal in goals:
                if (other := by_goal.setdefault(goal, own)) is not own:
                    problems.add(own.source, f"{goal} already has settings, at {other.source}.")
        for own in implied:
            by_goal.setdefault(own.name, own)
        rated = self._rated(names)
        for goal in self._sources:
            if stated := rated.get(goal) or self._stated_asil(goal, names):
                by_goal[goal] = self._with_asil(by_goal.get(goal), stated)
        return by_goal

    def _rated(self, names: GoalNames) -> dict[str, GoalSettings]:
        """Each goal has the highest ASIL of its hazards."""
        rated: dict[str, GoalSettings] = {}
        exact = {fold(name): [name] for name in names.names}
        for hazard in sorted(self._hazards, key=lambda own: ASILS.index(own.asil or "QM")):
            # "H1 at speed" must not lend its ASIL to "H1 parked" for sharing the ID.
            goals = exact.get(fold(hazard.goal)) or [
                goal for label in names.goal_ids(hazard.goal) for goal in names.called(label)
            ]
            for goal in goals:
                self._hazards_of.setdefault(goal, []).append(hazard)
                if hazard.asil:
                    rated[goal] = GoalSettings(goal, hazard.source, hazard.asil)
            if not any(goal in self._trees or self._has_figures(goal) for goal in goals):
                is_due = hazard.may_have_causes and hazard.asil != "QM"
                self._reading.findings.add(
                    "hazard-without-tree" if is_due else "hazard-without-tree/optional",
                    hazard.source,
                    f'"{hazard.name}" is not analysed: no tree or FMEDA is for its goal. Name its '
                    "safety "
                    'goal, or give it Causes and the project a sheet called "Events" or "Logic".',
                    subject=hazard.name,
                    facts=(hazard.asil,),
                )
        return rated

    def _has_figures(self, goal: str) -> bool:
        return any(table.is_quantitative for table in self._tables(goal))

    def _stated_asil(self, goal: str, names: GoalNames) -> GoalSettings | None:
        """The highest that a title or cover gives the goal, by its ID or on the goal's own
        sheet."""
        stated, sheets = (
            self._analyses.asils,
            {t.source for t in self._tables(goal) if t.is_quantitative},
        )
        by_id = [own for own in stated if own.goal and goal in names.called(own.goal)]
        bare = [own for own in stated if own.goal is None]
        on_sheet = [own for own in bare if Source(own.source.file, own.source.sheet) in sheets]
        unnamed = on_sheet or (bare if len(self._sources) == 1 else [])
        found = by_id or (unnamed if len({own.asil for own in unnamed}) == 1 else [])
        highest = max(found, key=lambda own: ASILS.index(own.asil), default=None)
        return GoalSettings(goal, highest.source, highest.asil) if highest else None

    def _with_asil(self, own: GoalSettings | None, stated: GoalSettings) -> GoalSettings:
        if own is None or own.asil is None:
            return replace(own, asil=stated.asil) if own else stated
        if own.asil != stated.asil:
            self._reading.findings.add(
                "asil-mismatch",
                stated.source,
                f"{stated.name} is ASIL {stated.asil} here, but ASIL {own.asil} at {own.source}, "
                "which counts. Correct one of the two.",
                subject=stated.name,
                goal=stated.name,
                facts=(stated.asil, own.asil),
            )
        return own
