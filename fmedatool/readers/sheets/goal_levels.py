"""Bring together what the settings, the hazards and the sheets say of each goal's level."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from fmedatool.checks.coherence import UNKNOWN_GOAL
from fmedatool.model.architecture import Hazard
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.integrity import Requirement
from fmedatool.model.modes import ModeTable
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.rule import Rule
from fmedatool.model.settings import ASILS, GoalSettings
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.asil_text import Level
from fmedatool.readers.layout.detectors.goal_hints import About
from fmedatool.readers.layout.detectors.stated_asils import StatedAsil, Weight
from fmedatool.readers.layout.policy.goals import Case
from fmedatool.readers.layout.policy.levels import LevelPolicy
from fmedatool.readers.layout.policy.reach import Reach
from fmedatool.readers.layout.policy.targets import TargetPolicy
from fmedatool.readers.reading import Reading
from fmedatool.readers.sheets.surroundings import Surroundings

HAZARD_WITHOUT_TREE = Rule(
    "hazard-without-tree",
    summary="A hazard has no causes, and no tree or FMEDA is for its goal.",
    why="It is not analysed. That is a note if it is QM, or if its sheet has no Causes column.",
    file="hazards.csv",
    bad="Late output,,3,4,3,D",
    good="",
)


class GoalLevels:
    def __init__(
        self,
        reading: Reading,
        tables: Mapping[str, Sequence[ModeTable]],
        trees: Collection[str],
        hazards: Sequence[Hazard],
        surroundings: Surroundings,
    ) -> None:
        """`tables` has every goal, and `trees` those that have a tree."""
        self._reading = reading
        self._tables = tables
        self._trees = trees
        self._hazards = hazards
        self._surroundings = surroundings
        self._goals = GoalNames(tables, reading.settings.rules.words)
        self.hazards_of: dict[str, list[Hazard]] = {}

    def of_goals(
        self, implied: list[GoalSettings], cases: Sequence[Case]
    ) -> dict[str, GoalSettings]:
        given = self._given(implied)
        if not self._tables:
            return given
        stated = list(dict.fromkeys(self._surroundings.asils))
        rated, unplaced = self._rated({_row(own.source): own for own in stated})
        of_hazards = {_row(hazard.source) for hazard in self._hazards}
        stated = [own for own in stated if _row(own.source) not in of_hazards] + unplaced
        reach = Reach(self._goals, cases, {goal for own in stated for goal in own.about.ids})
        policy = LevelPolicy(reach, given, self._reading.findings)
        levels = policy.decide(stated, rated, self._surroundings.open_asils)
        targets = list(dict.fromkeys(self._surroundings.targets))
        unread = self._surroundings.unread_targets
        decided = TargetPolicy(self._reading, reach, cases).decide(targets, unread, levels)
        return self._with_fttis(decided, reach)

    def _with_fttis(
        self, decided: dict[str, GoalSettings], reach: Reach
    ) -> dict[str, GoalSettings]:
        """That of fmeda.toml counts, or else the shortest."""
        for stated in sorted(self._surroundings.fttis, key=lambda own: own.time.value):
            source = stated.time.source
            assert source is not None
            goals = reach.named(stated.about, source)
            for goal in goals if goals or stated.about.ids else reach.around(source):
                own = decided.get(goal) or GoalSettings(goal, source)
                decided[goal] = replace(own, ftti=own.ftti or stated.time)
        return decided

    def _given(self, implied: list[GoalSettings]) -> dict[str, GoalSettings]:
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
                    self._reading.findings.add(UNKNOWN_GOAL, own.source, message, subject=own.name)
            for goal in goals:
                if (other := by_goal.setdefault(goal, own)) is not own:
                    problems.add(own.source, f"{goal} already has settings, at {other.source}.")
        for own in implied:
            given = by_goal.setdefault(own.name, own)
            if own.requirement and given is not own:
                first, second = own.requirement, given.requirement or own.requirement
                both = Requirement(
                    {**first.given, **second.given}, {**first.sources, **second.sources}
                )
                by_goal[own.name] = replace(given, requirement=both)
        return by_goal

    def _rated(
        self, in_row: Mapping[Source, StatedAsil]
    ) -> tuple[dict[str, StatedAsil], list[StatedAsil]]:
        """The highest ASIL of each goal's hazards, and those of the hazards that have no goal."""
        names, rated, unplaced = self._goals, dict[str, StatedAsil](), []
        exact = {fold(name): [name] for name in names.names}
        ids_in_row: dict[Source, list[str]] = {}
        for entry in self._surroundings.listed:
            ids_in_row.setdefault(_row(entry.source), []).extend([entry.goal] * entry.is_entry)
        for hazard in sorted(self._hazards, key=lambda own: ASILS.index(own.asil or "QM")):
            ids = names.goal_ids(hazard.goal) or ids_in_row.get(_row(hazard.source), [])
            # "H1 at speed" must not lend its ASIL to "H1 parked" for sharing the ID.
            goals = exact.get(fold(hazard.goal)) or [g for own in ids for g in names.called(own)]
            for goal in goals:
                self.hazards_of.setdefault(goal, []).append(hazard)
            if hazard.asil:
                level = _level(hazard.asil, in_row.get(_row(hazard.source)))
                own = StatedAsil(level, hazard.source, About(tuple(ids)), is_in_list=True)
                rated |= {
                    g: own for g in goals if g not in rated or rated[g].level.rank <= level.rank
                }
                unplaced += [] if goals else [own if ids else replace(own, weight=Weight.WEAK)]
            if not any(goal in self._trees or self._has_figures(goal) for goal in goals):
                is_due = hazard.may_have_causes and hazard.asil != "QM"
                self._reading.findings.add(
                    HAZARD_WITHOUT_TREE if is_due else HAZARD_WITHOUT_TREE.case("optional"),
                    hazard.source,
                    f'"{hazard.name}" is not analysed: no tree or FMEDA is for its goal. Name its '
                    "safety "
                    'goal, or give it Causes and the project a sheet called "Events" or "Logic".',
                    subject=hazard.name,
                    facts=(hazard.asil,),
                )
        # Hazards with no IDs tell the ASIL of an FMEDA that can be joined to none of them.
        may_be_theirs = not self.hazards_of and not self._trees
        return rated, [own for own in unplaced if own.about.ids or may_be_theirs]

    def _has_figures(self, goal: str) -> bool:
        return any(table.is_quantitative for table in self._tables[goal])


def _row(source: Source) -> Source:
    return replace(source, column=None)


def _level(asil: str, written: StatedAsil | None) -> Level:
    """A hazard's ASIL, with the one in brackets that its cell may add."""
    origin = written.level.decomposed_from if written else None
    return Level(asil, origin if origin and ASILS.index(origin) > ASILS.index(asil) else None)
