"""Work out a project's safety goals, and which tables and settings belong to each."""

from collections.abc import Mapping
from dataclasses import replace

from fmedatool.model.architecture import Hazard
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import ModeTable
from fmedatool.model.names import fold, listed
from fmedatool.model.project import GoalInputs
from fmedatool.model.settings import GoalSettings
from fmedatool.model.source import Source
from fmedatool.model.tree import FaultTree
from fmedatool.readers.layout.policy.goals import Case, GoalPolicy
from fmedatool.readers.reading import Reading
from fmedatool.readers.sheets.analyses import Analyses, Analysis
from fmedatool.readers.sheets.goal_levels import GoalLevels
from fmedatool.readers.sheets.goal_wordings import GoalWordings
from fmedatool.readers.sheets.own_fmedas import OwnFmedas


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

    def find(
        self, implied: list[GoalSettings], tree_labels: Mapping[str, str]
    ) -> tuple[GoalInputs, ...]:
        """`implied` holds the goal settings of any generated workbook. Labels are by goal."""
        surroundings = self._analyses.surroundings
        policy = GoalPolicy(self._reading, self._trees, surroundings.listed, surroundings.asils)
        own_fmedas = OwnFmedas(self._analyses.found, self._analyses.ids, self._reading)
        self._goals_of = {analysis: [] for analysis in own_fmedas.supplied}
        cases = {
            a: _case(a)
            for a in self._analyses.found
            if a.layout.is_quantitative and a.modes and a not in own_fmedas.supplied
        }
        policy.decide_named(list(cases.values()))
        unnamed = {analysis: case for analysis, case in cases.items() if not case.goals}
        for analysis in (analysis for analysis in cases if analysis not in unnamed):
            self._assign(analysis, cases[analysis])
        policy.decide_unnamed(list(unnamed.values()), list(self._sources))
        for analysis, case in unnamed.items():
            self._assign(analysis, case)
        self._reading.questions.extend(policy.questions)
        for analysis in self._analyses.found:
            case_of = cases.get(analysis)
            self._rename(
                analysis, case_of.meant if case_of else policy.recorded(analysis.cells.table)
            )
        if not self._sources:  # early work: all that there is, is hazards
            self._sources = {hazard.goal: hazard.source for hazard in self._hazards}
        for analysis in self._analyses.found:
            if analysis not in self._goals_of:
                label = analysis.cells.table.own.goal or analysis.goal
                self._goals_of[analysis] = (
                    self._names().called(label) if label else list(self._sources)
                )
        tables = {name: self._tables(name) for name in self._sources}
        levels = GoalLevels(self._reading, tables, self._trees, self._hazards, surroundings)
        settings = levels.of_goals(implied, list(cases.values()))
        hazards = {name: tuple(levels.hazards_of.get(name, ())) for name in tables}
        wordings = GoalWordings(self._names(), list(cases.values()), self._analyses)
        return own_fmedas.handed_to(
            [
                GoalInputs(
                    name,
                    source,
                    settings.get(name),
                    self._trees.get(name),
                    tables[name],
                    hazards[name],
                    wordings.of(name, self._trees.get(name), tree_labels.get(name, "")),
                )
                for name, source in self._sources.items()
            ]
        )

    def _names(self) -> GoalNames:
        return GoalNames(self._sources, self._words)

    def _tables(self, goal: str) -> tuple[ModeTable, ...]:
        return tuple(a.layout for a in self._analyses.found if goal in self._goals_of[a])

    def _assign(self, analysis: Analysis, case: Case) -> None:
        goals = []
        for label in case.goals:
            existing = self._names().called(label)
            if not existing:
                label = next(iter(GoalNames(self._declared, self._words).called(label)), label)
                self._sources[label] = analysis.layout.source
            goals += existing or [label]
        self._goals_of[analysis] = case.goals = list(dict.fromkeys(goals))
        if analysis.goal is None:
            analysis.cells.table.remark(
                f"it is the analysis of {listed(self._goals_of[analysis], 10)}"
            )

    def _rename(self, analysis: Analysis, meant: Mapping[str, list[str]]) -> None:
        """Write the goals that are meant into the modes. Their cells stay as they were typed."""
        if not meant:
            return
        texts = {mode.effect for mode in analysis.modes}
        effects = {text: _renamed(text, meant, self._analyses.ids) for text in texts}
        analysis.modes[:] = [
            mode
            if effects[mode.effect] == mode.effect
            else replace(mode, effect=effects[mode.effect])
            for mode in analysis.modes
        ]
        for written, goals in meant.items():
            if goals != [written]:
                analysis.cells.table.remark(f'"{written}" is taken for {listed(goals, 10)}')


def _case(analysis: Analysis) -> Case:
    first = {mode.effect: mode for mode in reversed(analysis.modes)}
    texts = dict.fromkeys(mode.effect for mode in analysis.modes)
    return Case(
        analysis.cells.table,
        analysis.goal,
        {text: first[text].source_of("effect") for text in texts},
        {
            m.effect
            for m in analysis.modes
            if m.own_fmeda or (m.judgement and m.judgement.is_dangerous)
        },
        lambda: {mode.identity for mode in analysis.modes},
        analysis.layout.is_generated,
    )


def _renamed(text: str, meant: Mapping[str, list[str]], ids: GoalNames) -> str:
    folded = renamed = fold(text)
    if folded in meant:
        return " / ".join(meant[folded])
    for place in reversed(ids.goal_id_places(folded)):
        goals = [goal for own in place.goals for goal in meant.get(own, [own])]
        if goals != list(place.goals):
            renamed = renamed[: place.start] + " / ".join(goals) + renamed[place.end :]
    return text if renamed == folded else renamed
