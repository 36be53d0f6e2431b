"""Which goals each analysis is for."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold, listed
from fmedatool.model.settings import Targets
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.goal_hints import (
    ListedGoal,
    around_id,
    goal_in_words,
    ids_in_names,
)
from fmedatool.readers.layout.detectors.stated_asils import StatedAsil, Weight
from fmedatool.readers.layout.policy.goal_questions import SEVERAL, GoalQuestions
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import Reading

UNNAMED = "Safety goal"
SHARED_MODES = 0.5
"""A sheet that shares more than this of its modes with another judges them for another goal."""


@dataclass(eq=False)
class Case:
    """A quantitative analysis: first what it says of its goals, then what is decided."""

    table: Table
    group: str | None
    """The goal of its column group."""
    cells: Mapping[str, Source]
    """Each text of its goal column, and where it stands first."""
    dangerous: Collection[str]
    """Those of the texts that stand on a dangerous row."""
    modes: Callable[[], Set[object]]
    """Their identities. They are seldom needed, and slow to make."""
    is_generated: bool
    goals: list[str] = field(default_factory=list)
    meant: dict[str, list[str]] = field(default_factory=dict)
    """By an ID or a folded text as it is written, the goals that it is taken for."""

    @property
    def source(self) -> Source:
        return self.table.grid.source()

    @property
    def first_cell(self) -> Source:
        return self.table.header_source(self.table.header.columns[0].index)

    @property
    def is_set_by_user(self) -> bool:
        """A heading between the rows gives a table its goal in the same way as a setting."""
        settings, goal = self.table.reading.settings, self.table.own.goal
        given = (*settings.sheets, *settings.templates)
        return self.is_generated or (goal is not None and any(own.goal == goal for own in given))


@dataclass
class _Clues:
    """By goal, where a table names it."""

    title: dict[str, Source] = field(default_factory=dict)
    name: dict[str, Source] = field(default_factory=dict)
    rows: dict[str, Source] = field(default_factory=dict)


class GoalPolicy:
    """A goal that only a row or a sheet's name knows never takes rows from the others unasked."""

    def __init__(
        self,
        reading: Reading,
        trees: Collection[str],
        lists: Sequence[ListedGoal],
        asils: Sequence[StatedAsil],
    ) -> None:
        self._reading = reading
        self._trees = trees
        self._lists = lists
        self._asils = [own for own in asils if own.weight is Weight.FIRM]
        self._words = reading.settings.rules.words
        self._ids = GoalNames([], self._words)
        self._declared = [own.name for own in reading.settings.goals]
        self._known = GoalNames(dict.fromkeys([*trees, *self._declared]), self._words)
        self._clues: dict[Case, _Clues] = {}
        self.questions = GoalQuestions()

    def decide_named(self, cases: Sequence[Case]) -> None:
        """A case that names no goal is left with none."""
        self._clues = {case: _Clues() for case in cases}
        for case in cases:
            case.meant = self.recorded(case.table)
            self._gather(case)
        for case in cases:
            self._use_file_name(case)
        for case in cases:
            case.goals = list(dict.fromkeys(self._goals(case)))
        for case, goals in [(case, self._former_goals(case)) for case in cases]:
            if goals:
                reason = (
                    f"Only its name says that this sheet is for {listed(case.goals)}, which has "
                    "another sheet already."
                )
                case.goals = self._distinct([*case.goals, *goals])
                self.questions.which_goal(case.table.key, case.first_cell, reason, case.goals)

    def decide_unnamed(self, unnamed: Sequence[Case], known: Sequence[str]) -> None:
        """Each is for the only goal there is, or for all that it could be."""
        names = GoalNames(known, self._words)
        unclaimed = [name for name in self._declared if not names.called(name)]
        named = [case for case in self._clues if case.goals]
        for case in unnamed:
            file = case.source.file
            in_file = [g for other in named if other.source.file == file for g in other.goals]
            mentioned = [own.goal for own in self._lists if own.source.file == file]
            if not known:
                goals = unclaimed or self._listed(case) or mentioned or [UNNAMED]
            else:
                waiting = [goal for goal in self._listed(case) if not names.called(goal)]
                waiting += [] if self._reading.settings.is_shared else unclaimed
                goals = [*(in_file or known), *([] if self._trees else waiting)]
            case.goals = self._distinct(goals)
            if known and len(case.goals) > 1:
                reason = "This analysis does not say which goal it is for."
                self.questions.which_goal(case.table.key, case.first_cell, reason, case.goals)

    def recorded(self, table: Table) -> dict[str, list[str]]:
        """What `goal_names` says, with its IDs in their usual spelling."""
        return {
            self._ids.goal_ids(written)[0] if self._is_only_ids(written) else written: self.split(
                meant
            )
            for written, meant in table.own.goal_names.items()
        }

    def split(self, setting: str) -> list[str]:
        """The goals of a setting: "SG1", "SG1, SG2" or "No braking; No steering"."""
        if any(fold(name) == fold(setting) for name in self._known.names):
            return [setting]
        goals = []
        for part in filter(None, map(str.strip, setting.split(SEVERAL))):
            ids = self._ids.goal_ids(part)
            goals += ids if len(ids) > 1 and self._is_only_ids(part) else [part]
        return goals

    def _is_only_ids(self, text: str) -> bool:
        folded = rest = fold(text)
        for place in reversed(places := self._ids.goal_id_places(folded)):
            rest = rest[: place.start] + rest[place.end :]
        return bool(places) and not rest.strip(" ,/&+")

    def _gather(self, case: Case) -> None:
        table, clues = case.table, self._clues[case]
        if table.own.goal:
            clues.title = dict.fromkeys(self.split(table.own.goal), case.source)
        else:
            for row, column, text in table.preamble():
                for goal in self._named_in(text):
                    clues.title.setdefault(goal, table.grid.source(row, column))
            clues.name = dict.fromkeys(self._named_in(table.grid.name), case.first_cell)
        wordings: dict[str, dict[str, None]] = {}
        for own in self._lists:
            for wording in own.wordings:
                wordings.setdefault(wording, {})[own.goal] = None
        for text, source in case.cells.items():
            folded, goals = fold(text), self._named_in(text)
            is_wording = self._ids.named_by(text).unknown and len(wordings.get(folded, ())) == 1
            if not goals and is_wording:
                case.meant.setdefault(folded, list(wordings[folded]))
            for goal in case.meant.get(folded, goals):
                clues.rows.setdefault(goal, source)

    def _named_in(self, text: str) -> list[str]:
        if self._ids.goal_ids(text):
            return ids_in_names(text, self._ids)
        named = self._known.mentioned_in(text)
        return sorted(named - self._known.named_by(text).denied) if named else []

    def _use_file_name(self, case: Case) -> None:
        """Only where nothing in the file names a goal, and nothing speaks against the name."""
        file, clues = case.source.file, self._clues[case]
        goals = ids_in_names(PurePosixPath(file).stem, self._ids)
        others = [(c, own) for c, own in self._clues.items() if c.source.file == file]
        is_named = any(
            c.group or own.title or own.rows or own.name.keys() - {*goals} for c, own in others
        )
        has_known = self._known.names or self._listed(case)
        if not is_named and all(self._is_known(case, goal) or not has_known for goal in goals):
            clues.name = clues.name or dict.fromkeys(goals, case.first_cell)

    def _goals(self, case: Case) -> list[str]:
        clues, table = self._clues[case], case.table
        if case.is_set_by_user:
            return list(clues.title)
        if case.group and not table.own.goal:
            over = {" ".join([own.label, *own.bands]): own.index for own in table.header.columns}
            columns = [index for text, index in over.items() if case.group in self._named_in(text)]
            return self._checked(case, {case.group: table.header_source(min(columns, default=0))})
        title = self._checked(case, clues.title)
        name = self._checked(case, clues.name, is_weak=not title and not clues.rows)
        has_ids = any(map(self._ids.goal_ids, title))
        if has_ids and name and not all(self._is_among(goal, title) for goal in name):
            goals, source = self._distinct([*title, *name]), next(iter(clues.title.values()))
            reason = f"The title says {listed(title)}, but the sheet's name says {listed(name)}."
            self.questions.which_goal(table.key, source, reason, goals)
            return goals
        frame = name or title
        rows = self._rows(case, title if has_ids else [], frame)
        namings = {text: self._ids.named_by(text) for text in case.dangerous}
        if not rows:
            prefixes = [*self._words["goal_prefixes"], *self._words["goal_nouns"]]
            in_words = None if self._known.names else goal_in_words(table, prefixes)
            return _in_order(frame) or ([in_words] if in_words else [])
        if any(own.is_sweeping or (own.denied and not own.unknown) for own in namings.values()):
            declared = [] if self._reading.settings.is_shared else self._declared
            rows += frame or [*self._listed(case), *declared]
        elif any(not self._named_in(text) and fold(text) not in case.meant for text in namings):
            rows += frame
        return _in_order(self._distinct(rows))

    def _rows(self, case: Case, title: list[str], frame: list[str]) -> list[str]:
        """The goals of the rows. One that the title, or else the list, lacks is a stranger."""
        clues, goals = self._clues[case], []
        for goal, source in clues.rows.items():
            if goal in case.meant or not self._ids.goal_ids(goal) or self._is_among(goal, frame):
                goals += case.meant.get(goal, [goal])
            elif title and not self._is_among(goal, title):
                if not self._is_cross_reference(case, goal, title):
                    reason = f"is named in a row, but the title says {listed(title)}"
                    goals += self._stranger(case, goal, source, reason, title)
            elif frame and not title and not self._is_known(case, goal):
                reason = f"is named in a row, but the sheet's name says {listed(frame)}"
                goals += self._stranger(case, goal, source, reason, frame)
            else:
                goals += self._checked(case, {goal: source}, is_row=True)
        return goals

    def _is_cross_reference(self, case: Case, goal: str, title: list[str]) -> bool:
        """The rows that name it name this sheet's goal too, and it has a sheet of its own."""
        cells = [named for text in case.cells if goal in (named := self._named_in(text))]
        return all(any(self._is_among(own, title) for own in named) for named in cells) and any(
            goal in (*own.title, *own.name)
            for other, own in self._clues.items()
            if other is not case
        )

    def _checked(
        self,
        case: Case,
        named: Mapping[str, Source],
        *,
        is_weak: bool = False,
        is_row: bool = False,
    ) -> list[str]:
        """The goals that are meant. `is_weak` is for those that only a sheet's name gives."""
        goals = []
        in_list = self._listed(case)
        for goal, source in named.items():
            if goal in case.meant or self._is_known(case, goal) or not self._ids.goal_ids(goal):
                goals += case.meant.get(goal, [goal])
            elif in_list:
                reason = f"is not among the listed goals, {listed(in_list)}"
                goals += self._stranger(case, goal, source, reason, in_list)
            elif (is_weak or is_row) and (losers := self._losers(case, goal, is_weak=is_weak)):
                reason = f"has no target of its own, and would take rows from {listed(losers)}"
                goals += self._stranger(case, goal, source, reason, losers)
            else:
                goals.append(goal)
        return goals

    def _losers(self, case: Case, goal: str, *, is_weak: bool) -> list[str]:
        """The goals with targets that would have these rows, if this goal were not named."""
        if self._has_asil(goal) or (is_weak and self._is_borne_out(case, goal)):
            return []
        named = self._distinct(
            own
            for other, clues in self._clues.items()
            for own in (*clues.title, *clues.name, *clues.rows, *filter(None, [other.group]))
        )
        has_unnamed = any(
            not (other.group or clues.title or clues.name or clues.rows)
            for other, clues in self._clues.items()
        )
        losers = [
            own.name
            for own in self._reading.settings.goals
            if (own.asil or own.targets != Targets())
            and (
                self._is_among(own.name, named)
                or (has_unnamed and not self._reading.settings.is_shared)
            )
        ]
        losers += [own for own in named if self._has_asil(own)]
        if is_weak and not losers and any(not own.about.ids for own in self._asils):
            vouched = [
                own
                for other, clues in self._clues.items()
                for own in (*clues.title, *clues.name, *clues.rows)
                if self._is_borne_out(other, own)
            ]
            losers = vouched or named[:1]
        return [own for own in self._distinct(losers) if own != goal]

    def _former_goals(self, case: Case) -> list[str]:
        """The goals that a sheet may have been for, if only its name adds it to another's."""
        name = case.table.grid.name
        if self._says_its_goal(case) or case.meant or not self._named_in(name):
            return []
        others = [own for own in self._clues if own.source != case.source and own.goals]
        fellows = [own for own in others if any(self._is_among(g, own.goals) for g in case.goals)]
        in_file = [g for own in others if own.source.file == case.source.file for g in own.goals]
        goals = [goal for goal in in_file if not self._is_among(goal, case.goals)]
        if not goals or not fellows or self._is_named_alike(case, fellows, others):
            return []
        has_sheet = any(self._says_its_goal(own) or self._stands_apart(own) for own in fellows)
        return goals if has_sheet and not self._stands_apart(case) else []

    def _says_its_goal(self, case: Case) -> bool:
        clues = self._clues[case]
        return bool(case.group or case.is_set_by_user or clues.title or clues.rows)

    def _is_named_alike(self, case: Case, fellows: list[Case], others: list[Case]) -> bool:
        """As "SG2 Power" is, beside "SG2 MCU" or "SG1 Power"."""
        forms = {
            own: around_id(own.table.grid.name, self._ids)
            for own in (case, *others)
            if self._named_in(own.table.grid.name)
        }
        before, after = forms.pop(case)
        twins = [own for own, form in forms.items() if form == (before, after)]
        if (before or after) and twins and all(own in forms for own in fellows):
            return True
        return all(
            own in forms
            and (
                (forms[own][0] == before and bool(after and forms[own][1]))
                or (forms[own][1] == after and bool(before and forms[own][0]))
            )
            for own in fellows
        )

    def _is_borne_out(self, case: Case, goal: str) -> bool:
        """By a title or row, an ASIL on its sheet, or the same modes on another goal's sheet."""
        is_said = any(goal in (*clues.title, *clues.rows) for clues in self._clues.values())
        return is_said or self._stands_apart(case)

    def _stands_apart(self, case: Case) -> bool:
        here = case.source.file, case.source.sheet
        # A title that every sheet repeats does not tell one goal from another.
        levels = {(own.source.file, own.source.sheet): own.level for own in self._asils}
        if here in levels and len(set(levels.values())) > 1:
            return True
        others = [other for other in self._clues if other.source != case.source]
        modes = case.modes() if others else set()
        return any(len(modes & other.modes()) > SHARED_MODES * len(modes) for other in others)

    def _has_asil(self, goal: str) -> bool:
        return any(goal in own.about.ids for own in self._asils)

    def _listed(self, case: Case) -> list[str]:
        """A list holds for its own file; and for all, if its file has no analysis."""
        others = {other.source.file for other in self._clues} - {case.source.file}
        rated = {
            (own.source.file, own.source.sheet, g) for own in self._asils for g in own.about.ids
        }
        return list(
            dict.fromkeys(
                own.goal
                for own in self._lists
                if own.source.file not in others
                and (own.is_entry or (own.source.file, own.source.sheet, own.goal) in rated)
            )
        )

    def _is_known(self, case: Case, goal: str) -> bool:
        return bool(self._known.called(goal)) or goal in self._listed(case)

    def _is_among(self, goal: str, goals: Collection[str]) -> bool:
        own = {fold(goal), *self._ids.goal_ids(goal)}
        return any(not own.isdisjoint([fold(other), *self._ids.goal_ids(other)]) for other in goals)

    def _distinct(self, goals: Iterable[str]) -> list[str]:
        """Without a bare ID that another of them has already."""
        kept: dict[str, None] = {}
        for goal in goals:
            if not (self._is_only_ids(goal) and self._is_among(goal, kept)):
                kept[goal] = None
        return list(kept)

    def _stranger(
        self, case: Case, goal: str, source: Source, reason: str, goals: list[str]
    ) -> list[str]:
        """Until it is settled, its rows count for all the goals that it could mean."""
        self.questions.stranger(case.table.key, source, goal, reason, goals)
        case.meant[goal] = goals
        return goals


def _in_order(goals: Iterable[str]) -> list[str]:
    return sorted(goals, key=lambda goal: (len(goal), goal))
