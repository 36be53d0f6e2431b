"""Each goal's ASIL and targets: from the settings, its hazards, or the title of its sheet."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from fmedatool.model.architecture import Hazard
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import ModeTable
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.settings import ASILS, GoalSettings
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.goal_hints import StatedAsil
from fmedatool.readers.reading import Reading


class GoalLevels:
    def __init__(
        self,
        reading: Reading,
        tables: Mapping[str, Sequence[ModeTable]],
        trees: Collection[str],
        hazards: Sequence[Hazard],
        stated: Sequence[StatedAsil],
    ) -> None:
        """`tables` has every goal, and `trees` those that have a tree."""
        self._reading = reading
        self._tables = tables
        self._trees = trees
        self._hazards = hazards
        self._stated = stated
        self._goals = GoalNames(tables, reading.settings.rules.words)
        self.hazards_of: dict[str, list[Hazard]] = {}

    def of_goals(self, implied: list[GoalSettings]) -> dict[str, GoalSettings]:
        """Targets that reach no goal would leave it unjudged, so they stop the run."""
        names, problems = self._goals, self._reading.problems
        by_goal: dict[str, GoalSettings] = {}
        for own in self._reading.settings.goals if self._tables else ():
            goals = names.called(own.name)
            if not goals:
                hint = (
                    did_you_mean(own.name, names.names) or f" The goals are: {listed(names.names)}."
                )
                message = f'the project has no goal "{own.name}".{hint}'
                if not self._reading.settings.is_shared:
                    problems.add(own.source, message)
                elif not any(map(names.called, [own.name for own in self._reading.settings.goals])):
                    self._reading.findings.add(
                        "unknown-goal", own.source, message, subject=own.name
                    )
            for goal in goals:
                if (other := by_goal.setdefault(goal, own)) is not own:
                    problems.add(own.source, f"{goal} already has settings, at {other.source}.")
        for own in implied:
            by_goal.setdefault(own.name, own)
        rated = self._rated(names)
        for goal in self._tables:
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
                self.hazards_of.setdefault(goal, []).append(hazard)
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
        return any(table.is_quantitative for table in self._tables[goal])

    def _stated_asil(self, goal: str, names: GoalNames) -> GoalSettings | None:
        """The highest that a title or cover gives the goal, by its ID or on the goal's own
        sheet."""
        stated, sheets = (
            self._stated,
            {t.source for t in self._tables[goal] if t.is_quantitative},
        )
        by_id = [own for own in stated if own.goal and goal in names.called(own.goal)]
        bare = [own for own in stated if own.goal is None]
        on_sheet = [own for own in bare if Source(own.source.file, own.source.sheet) in sheets]
        unnamed = on_sheet or (bare if len(self._tables) == 1 else [])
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
