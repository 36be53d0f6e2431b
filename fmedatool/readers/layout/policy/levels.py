"""Which ASIL counts for each goal."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from fmedatool.model.findings import Findings
from fmedatool.model.rule import Rule
from fmedatool.model.settings import ASILS, GoalSettings, Targets
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.asil_text import Level
from fmedatool.readers.layout.detectors.open_asils import OpenAsil
from fmedatool.readers.layout.detectors.stated_asils import StatedAsil, Weight
from fmedatool.readers.layout.policy.reach import Reach

ASIL_MISMATCH = Rule(
    "asil-mismatch",
    summary="A workbook gives a goal another ASIL than fmeda.toml does.",
    why="That of fmeda.toml counts.",
    file="parts.csv",
    bad="SG1 (ASIL D)",
    good="SG1 (ASIL B)",
)
ASIL_CONFLICT = Rule(
    "asil-conflict",
    summary="The workbooks give one goal different ASILs.",
    why="The highest counts.",
    file="parts.csv",
    bad="SG1 (ASIL B)\nSG1: no short circuit (ASIL A)",
    good="SG1 (ASIL B)",
)
ASIL_OPEN = Rule(
    "asil-open",
    summary="A goal's ASIL is still to be decided, or cannot be read.",
    why="Without it the goal has no targets, and cannot be missed.",
    file="parts.csv",
    bad="SPFM,99.5%\n\nSafety goal,ASIL\nSG2,TBD",
    good="SPFM,99.5%",
)
ASIL_DECOMPOSED = Rule(
    "asil-decomposed",
    summary="A goal's ASIL is decomposed, as in B(D).",
    why="Decomposition does not relax the hardware metrics. The targets of the ASIL in "
    "brackets count, except where fmeda.toml gives the goal its own.",
    file="parts.csv",
    bad="SG1 (ASIL B(D))",
    good="SG1 (ASIL B)",
)
GOAL_NOT_ANALYSED = Rule(
    "goal-not-analysed",
    summary="A goal of ASIL B to D is listed, but no FMEDA or tree is for it.",
    why="Nothing shows that it meets its targets. Waive this if it is analysed elsewhere.",
    file="parts.csv",
    bad="SPFM,99.5%\nSG2 (ASIL C)",
    good="SPFM,99.5%",
)

LOWEST_WITH_TARGETS = "B"


class LevelPolicy:
    """Of all that the workbooks say the highest counts, unless fmeda.toml gives an ASIL."""

    def __init__(self, reach: Reach, given: Mapping[str, GoalSettings], findings: Findings) -> None:
        self._reach = reach
        self._given = given
        self._findings = findings
        self._firm: dict[str, list[StatedAsil]] = {goal: [] for goal in reach.names.names}
        self._weak: dict[str, list[StatedAsil]] = {goal: [] for goal in reach.names.names}

    def decide(
        self,
        stated: Sequence[StatedAsil],
        rated: Mapping[str, StatedAsil],
        gaps: Sequence[OpenAsil],
    ) -> dict[str, GoalSettings]:
        """`rated` has the highest ASIL of each goal's hazards."""
        for goal, own in rated.items():
            self._firm[goal].append(own)
        general = self._place_named(stated)
        by_name = {goal for goal, firm in self._firm.items() if firm}
        self._place_general(general)
        self._report_gaps(gaps, by_name, {goal for own in stated for goal in own.about.ids})
        decided = dict(self._given)
        for goal, firm in self._firm.items():
            given = self._given.get(goal)
            has_asil = given is not None and given.asil is not None
            found = _highest_per_list(firm) or ([] if has_asil else self._weak[goal])
            if top := max(found, key=lambda own: own.level.rank, default=None):
                in_cell = [own for own in firm if own.source == top.source]
                self._report_conflicts(goal, top, [*found, *in_cell] if firm else [])
                decided[goal] = self._with_asil(goal, given, top)
            if (settings := decided.get(goal)) and settings.judged_as != settings.asil:
                is_stated = top is not None and not (given and given.decomposed_from)
                self._report_decomposed(goal, settings, top.source if top and is_stated else None)
        return decided

    def _place_named(self, stated: Sequence[StatedAsil]) -> list[StatedAsil]:
        """Returns those that name no goal."""
        reach, general, missing = self._reach, [], dict[str, StatedAsil]()
        named = {own: reach.named(own.about, own.source) for own in stated}
        in_use = {_column(own) for own, goals in named.items() if goals and own.is_in_list}
        for own, goals in sorted(named.items(), key=lambda entry: entry[0].level.rank):
            if own.about.ids and reach.is_overruled(own.about, own.source):
                general.append(replace(own, weight=Weight.WEAK))
                continue
            for goal in goals:
                (self._weak if own.weight is Weight.WEAK else self._firm)[goal].append(own)
            if own.about.ids:
                is_placed = goals and len(own.about.ids) == 1
                for goal in () if is_placed or own.weight is not Weight.FIRM else own.about.ids:
                    missing |= {} if reach.called(goal, own.source) else {goal: own}
            elif not goals and own.weight is not Weight.BY_NAME and _column(own) not in in_use:
                general.append(own)
            elif not goals and own.entry and own.weight is Weight.FIRM:
                missing[own.entry] = own
        for goal, own in missing.items():
            self._report_missing(goal, own)
        return general

    def _place_general(self, general: Sequence[StatedAsil]) -> None:
        """Over several goals, an ASIL is the highest of theirs, and that of any that has none."""
        by_place = [(own, self._reach.around(own.source)) for own in _highest_per_list(general)]
        for own, goals in by_place:
            if own.weight is Weight.WEAK:
                for goal in goals:
                    self._weak[goal].append(own)
            elif len(goals) == 1:
                self._firm[goals[0]].append(own)
        ranks = {goal: self._rank(goal) for goal in self._firm}
        for own, goals in by_place:
            if own.weight is Weight.FIRM and len(goals) > 1:
                unrated = [goal for goal in goals if ranks[goal] < 0]
                is_reached = any(ranks[goal] >= own.level.rank[0] for goal in goals)
                for goal in unrated or ([] if is_reached else goals):
                    self._firm[goal].append(own)

    def _rank(self, goal: str) -> int:
        """-1 for a goal with no ASIL so far."""
        given = self._given[goal].judged_as if goal in self._given else None
        levels = [own.level.judged_as for own in self._firm[goal]]
        return max(map(ASILS.index, filter(None, [given, *levels])), default=-1)

    def _with_asil(self, goal: str, given: GoalSettings | None, top: StatedAsil) -> GoalSettings:
        level = top.level
        if given is None or given.asil is None:
            given = given or GoalSettings(goal, top.source)
            return replace(given, asil=level.asil, decomposed_from=level.decomposed_from)
        if given.asil == level.asil:
            origin = given.decomposed_from or level.decomposed_from
            return replace(given, decomposed_from=origin)
        if given.judged_as != level.judged_as:
            self._findings.add(
                ASIL_MISMATCH,
                top.source,
                f"{goal} is ASIL {level} here, but ASIL {given.asil} at {given.source}, "
                "which counts. Correct one of the two.",
                subject=goal,
                goal=goal,
                facts=(level.asil, given.asil),
            )
        return given

    def _report_conflicts(self, goal: str, top: StatedAsil, found: Sequence[StatedAsil]) -> None:
        """Both "B" and "D" agree with "B(D)"."""
        lower: dict[Level, Source] = {}
        for own in found:
            if own.level.asil != top.level.asil and own.level.judged_as != top.level.judged_as:
                lower.setdefault(own.level, own.source)
        places = Counter(level for level, _ in {(own.level, own.source) for own in found})
        for level, source in lower.items():
            # One against several is the likelier slip.
            is_alone = places[top.level] == 1 < places[level]
            here, there = (top.source, source) if is_alone else (source, top.source)
            ours, theirs = (top.level, level) if is_alone else (level, top.level)
            where = "as well" if here == there else f"at {there}"
            self._findings.add(
                ASIL_CONFLICT,
                here,
                f"{goal} is ASIL {ours} here, but ASIL {theirs} {where}. The higher "
                "counts. Correct one of the two.",
                subject=goal,
                goal=goal,
                facts=(str(level), str(top.level)),
            )

    def _report_gaps(
        self, gaps: Sequence[OpenAsil], by_name: Collection[str], listed: Collection[str]
    ) -> None:
        """`by_name` has the goals with an ASIL of their own, and `listed` all such IDs."""
        reach, first = self._reach, dict[str, Source]()
        for gap in gaps:
            goals = reach.named(gap.about, gap.source)
            if not goals and not gap.about.ids:
                around = reach.around(gap.source)
                goals = [goal for goal in around if not (self._firm[goal] or self._weak[goal])]
            for goal in goals or [own for own in gap.about.ids if own not in listed]:
                given = self._given.get(goal)
                if goal not in by_name and not (
                    given and (given.asil or given.targets != Targets())
                ):
                    first.setdefault(goal, gap.source)
        for goal, source in first.items():
            self._findings.add(
                ASIL_OPEN,
                source,
                f"The ASIL of {goal} is open here, or cannot be read, so its targets are not "
                "known. Write QM, A, B, C or D, or set its asil in fmeda.toml.",
                subject=goal,
                goal=goal,
                facts=("open",),
            )

    def _report_decomposed(self, goal: str, own: GoalSettings, source: Source | None) -> None:
        self._findings.add(
            ASIL_DECOMPOSED,
            source or own.source,
            f"{goal} is ASIL {own.asil}({own.decomposed_from}). Decomposition does not relax the "
            f"hardware metrics, so the targets of ASIL {own.decomposed_from} count, except where "
            "fmeda.toml gives the goal its own spfm, lfm or pmhf_fit.",
            subject=goal,
            goal=goal,
            facts=(own.asil, own.decomposed_from),
        )

    def _report_missing(self, goal: str, own: StatedAsil) -> None:
        if own.level.rank[0] >= ASILS.index(LOWEST_WITH_TARGETS):
            self._findings.add(
                GOAL_NOT_ANALYSED,
                own.source,
                f"{goal} is ASIL {own.level}, but no FMEDA or tree is for it. Add its analysis, "
                "or name it in the rows or the title of the analysis that covers it.",
                subject=goal,
                goal=goal,
                facts=(str(own.level),),
            )


def _column(own: StatedAsil) -> Source:
    return replace(own.source, row=None, line=None) if own.is_in_list else own.source


def _highest_per_list(stated: Iterable[StatedAsil]) -> list[StatedAsil]:
    """The hazards or modes of one goal may differ in their ASIL. That is no conflict."""
    ranked = sorted(stated, key=lambda own: own.level.rank)
    return list({_column(own) if own.is_in_list else own: own for own in ranked}.values())
