"""Do the sheets and the trees tell the same story?"""

from collections.abc import Iterable, Sequence

from fmedatool.checks.close_match import close_matches
from fmedatool.checks.pairing import ModeIndex, Pairing
from fmedatool.model import iso26262
from fmedatool.model.findings import Findings
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.names import counted, fold, listed
from fmedatool.model.part_events import EventParts
from fmedatool.model.project import GoalInputs, Project
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.model.tree import Event

MODE_NOT_IN_TREE = Rule(
    "mode-not-in-tree",
    summary="A row's failure mode is missing from a tree.",
    why="If the row names the goal, the metrics leave out a fault that can violate it. A row "
    "that names no goal and is in no tree is taken as safe, and is listed so that you can "
    "confirm it.",
    file="fmeda.csv",
    bad="CPU,Wrong command,50,SG1\nCPU,Clock too fast,5,SG1",
    good="CPU,Wrong command,50,SG1",
)
EVENT_NOT_IN_SHEET = Rule(
    "event-not-in-sheet",
    summary="An event of a tree has no row.",
    why="The event counts in the metrics, but the FMEDA does not document it.",
    file="fmeda.csv",
    bad="Driver,Output stuck,2,SG1",
    good="Driver,Output stuck,2,SG1\nCPU,Wrong command,50,SG1",
)
RATE_MISMATCH = Rule(
    "rate-mismatch",
    summary="A row and its event differ in rate by more than 1 %.",
    why="One of the two is out of date. The figures use the tree's rate, here 50 FIT.",
    file="fmeda.csv",
    bad="CPU,Wrong command,80,SG1",
    good="CPU,Wrong command,50,SG1",
)
EFFECT_MISMATCH = Rule(
    "effect-mismatch",
    summary="An event is in a goal's tree, but its row does not name that goal.",
    why="The sheet says that the mode does not matter to the goal, and the tree says that it does.",
    file="fmeda.csv",
    bad="CPU,Wrong command,50,none",
    good="CPU,Wrong command,50,SG1",
)
AMBIGUOUS_MODE = Rule(
    "ambiguous-mode",
    summary="An event fits several rows, or several events fit one row.",
    why='No row is picked for you. Name the event by block and mode, as in "CPU.Wrong '
    'command", or give the rows different names.',
    file="fmeda.csv",
    bad="CPU,Wrong command,50,SG1\nGateway,Wrong command,20,SG1",
    good="CPU,Wrong command,50,SG1",
)
CLOSE_MATCH = Rule(
    "close-match",
    summary="An unmatched row and an unmatched event look alike.",
    why="Probably a typo. The two are not joined until you spell them alike or pair them under "
    "[matches]. Names that differ in a number, a negation or an opposite are never "
    "suggested.",
    file="fmeda.csv",
    bad="Watchdog,Loss of watchdoge,10,SG1",
    good="Watchdog,Loss of watchdog,10,SG1",
)
UNKNOWN_GOAL = Rule(
    "unknown-goal",
    summary="An undesired event is none of the project's goals.",
    why="Either the name is mistyped or that goal's tree is missing. Nothing checks these rows.",
    file="fmeda.csv",
    bad='CPU,Wrong command,50,"SG1, SG7"',
    good="CPU,Wrong command,50,SG1",
)
STALE_MATCH = Rule(
    "stale-match",
    summary="An entry under [matches] applies to nothing.",
    why="The row or the event has been renamed or removed.",
    file="fmeda.toml",
    bad='"Output stuck high" = "Driver stuck"',
    good='"Output stuck" = "Driver stuck"',
)


class Coherence:
    """Check each goal that has a tree, and then `finish`."""

    def __init__(self, project: Project, goals: GoalNames, findings: Findings) -> None:
        self._project = project
        self._settings = project.settings
        self._goals = goals
        self._findings = findings
        self._indexes: dict[tuple[ModeTable, ...], ModeIndex] = {}
        self._pairings: list[Pairing] = []
        self._compared: dict[Mode, None] = {}
        self._in_some_tree: set[Mode] = set()
        self._suggested: set[tuple[Mode, str]] = set()

    def pair(self, inputs: GoalInputs, events: Iterable[Event]) -> Pairing:
        goal, modes = inputs.name, self._project.modes_of(inputs)
        if inputs.tables not in self._indexes:
            self._indexes[inputs.tables] = ModeIndex(modes, self._settings.matches, self._goals)
        pairing = self._indexes[inputs.tables].pair(events, goal)
        self._pairings.append(pairing)
        if inputs.tables:
            self._check_goal(goal, modes, pairing, inputs.part_events)
        return pairing

    def finish(self) -> None:
        self._check_matches()
        qualitative = [mode for mode in self._compared if mode.judgement is None]
        self._check_rows_without_goal([m for m in qualitative if m not in self._in_some_tree])
        self._check_unknown_goals(qualitative)

    def _check_goal(
        self, goal: str, modes: Sequence[Mode], pairing: Pairing, of_parts: Sequence[EventParts]
    ) -> None:
        in_tree = {*pairing.mode_of.values(), *pairing.twins, *pairing.ambiguous_modes()}
        in_tree.update(mode for own in of_parts for mode in (*own.block_modes, *own.repeats))
        self._in_some_tree |= in_tree
        self._compared |= dict.fromkeys(modes)
        outside = [mode for mode in modes if mode not in in_tree]
        self._check_rows_outside(goal, outside)
        self._check_ambiguity(goal, pairing)
        twins = [(event, mode) for mode, event in pairing.twins.items()]
        for event, mode in (*pairing.mode_of.items(), *twins):
            self._check_rate(goal, event, mode)
            if mode.judgement is None and not (event.part_of and not mode.effect):
                self._check_effect(goal, event.source, mode)
        for own in of_parts:
            for mode in (m for m in own.block_modes if m.judgement is None):
                self._check_effect(goal, own.source, mode)
        without_row = [event for event in pairing.without_row if not event.is_stand_in]
        for event in without_row:
            self._report_event_without_row(goal, event)
        self._suggest(goal, [mode for mode in outside if not mode.event], without_row)

    def _check_rows_outside(self, goal: str, outside: Sequence[Mode]) -> None:
        for mode in outside:
            if self._goals.violated_by(mode, goal) and not mode.leaves_it_to_trees:
                self._findings.add(
                    MODE_NOT_IN_TREE,
                    mode.source,
                    f'"{mode.name}" is said to violate {goal}, but the tree of {goal} has no such '
                    "event. Add it to the tree, or correct the row.",
                    subject=mode.name,
                    goal=goal,
                    facts=(mode.block, mode.rate and mode.rate.value),
                )

    def _check_rows_without_goal(self, modes: Sequence[Mode]) -> None:
        for mode in (own for own in modes if "event" not in own.table.columns):
            if "effect" not in mode.table.columns and self._project.architecture:
                case, advice = "no-goal", "leads to no hazard"
            elif "effect" not in mode.table.columns:
                case, advice = "no-goal-column", "its sheet has no undesired-event column"
            elif not self._goals.named_by(mode.effect).goals:
                case, advice = "no-goal", "names no goal"
            else:
                continue
            self._findings.add(
                MODE_NOT_IN_TREE.case(case),
                mode.source,
                f'"{mode.full_name if self._project.architecture else mode.name}" is in no tree '
                f"and {advice}, so it is taken as safe. "
                "If it can violate a goal, add it to that goal's tree.",
                subject=mode.name,
                facts=(mode.block, mode.rate and mode.rate.value),
            )

    def _check_unknown_goals(self, modes: Sequence[Mode]) -> None:
        rows_naming: dict[str, list[Mode]] = {}
        for mode in modes:
            for unknown in self._goals.named_by(mode.effect).unknown:
                rows_naming.setdefault(unknown, []).append(mode)
        for unknown, rows in rows_naming.items():
            self._findings.add(
                UNKNOWN_GOAL,
                rows[0].source_of("effect"),
                f'"{unknown}" ({counted(len(rows), "row")}) is none of the goals: '
                f"{listed(self._goals.names)}. Write a goal's name or ID, or add this goal's tree.",
                subject=unknown,
                facts=tuple(sorted(mode.full_name for mode in rows)),
            )

    def _check_ambiguity(self, goal: str, pairing: Pairing) -> None:
        for event, modes in pairing.ambiguous.items():
            self._findings.add(
                AMBIGUOUS_MODE,
                event.source,
                f'Event "{event.name}" fits {len(modes)} rows: '
                f"{listed([mode.source for mode in modes])}. Name it by block and mode, as in "
                f'"{modes[0].full_name}", or remove the repeated row.',
                subject=event.name,
                goal=goal,
                facts=(len(modes),),
            )
        first_event: dict[Mode, Event] = {}
        for event, mode in pairing.mode_of.items():
            if (other := first_event.setdefault(mode, event)) is not event:
                self._findings.add(
                    AMBIGUOUS_MODE,
                    event.source,
                    f'Events "{other.name}" and "{event.name}" both fit the row at {mode.source}, '
                    "so one failure counts as two independent ones. Use one event, or two rows.",
                    subject=event.name,
                    goal=goal,
                    facts=(other.name,),
                )

    def _check_rate(self, goal: str, event: Event, mode: Mode) -> None:
        if mode.rate is None or (event.rate is None and not event.is_condition):
            return
        in_tree, in_sheet = (
            event.rate.value / (event.weight or 1) if event.rate else 0.0,
            mode.rate.value,
        )
        allowed = self._settings.rules.thresholds["rate_mismatch"] * max(in_tree, in_sheet)
        # A tree may model only the share of a mode that is not safe.
        dangerous = iso26262.dangerous(
            in_sheet, mode.judgement.safe_fraction.value if mode.judgement else 0
        )
        if min(abs(in_tree - in_sheet), abs(in_tree - dangerous)) > allowed * (1 + 1e-9):
            self._findings.add(
                RATE_MISMATCH,
                mode.source_of("rate" if mode.own_rate else "block_rate"),
                f'"{mode.name}" has {in_sheet:g} FIT here but {in_tree:g} FIT in the tree '
                f"({event.source}). The figures use the tree's. Correct one of the two.",
                subject=mode.name,
                goal=goal,
                facts=(mode.block, in_sheet, in_tree),
            )

    def _check_effect(self, goal: str, event: Source, mode: Mode) -> None:
        if "effect" in mode.table.columns and goal not in self._goals.named_by(mode.effect).goals:
            self._findings.add(
                EFFECT_MISMATCH,
                mode.source_of("effect"),
                f'"{mode.name}" is in the tree of {goal} ({event}), but its row does not '
                f"name that goal. Add {goal} to this cell, or take the event out of the tree.",
                subject=mode.name,
                goal=goal,
                facts=(mode.block, mode.effect),
            )

    def _report_event_without_row(self, goal: str, event: Event) -> None:
        fit = event.rate.value if event.rate else None
        case = "second-order" if event.second_order else "" if fit else "no-rate"
        self._findings.add(
            EVENT_NOT_IN_SHEET.case(case),
            event.source,
            f'Event "{event.name}" of the tree of {goal} has no row in the FMEDA. '
            "Add a row for it, or pair it with one under [matches] in fmeda.toml.",
            subject=event.name,
            goal=goal,
            facts=(fit,),
        )

    def _suggest(self, goal: str, modes: Sequence[Mode], events: Sequence[Event]) -> None:
        for match in close_matches(modes, events, self._settings.rules):
            mode, event = match.mode, match.event
            if (mode, event.name) not in self._suggested:
                self._suggested.add((mode, event.name))
                self._findings.add(
                    CLOSE_MATCH,
                    mode.source,
                    f'"{mode.name}" looks like event "{event.name}" ({event.source}, similarity '
                    f"{min(match.similarity, 0.99):.2f}). If they are the same, spell them alike "
                    "or pair them under [matches] in fmeda.toml.",
                    subject=mode.name,
                    goal=goal,
                    candidate=event.name,
                    facts=(mode.block,),
                    row_name=mode.full_name if self._is_repeated(mode.name) else mode.name,
                )

    def _is_repeated(self, name: str) -> bool:
        return any(len(index.called(name)) > 1 for index in self._indexes.values())

    def _check_matches(self) -> None:
        matches = [
            m for m in self._settings.matches if not self._settings.may_be_for_others(m.source)
        ]
        if not matches:
            return
        event_names = {
            fold(name)
            for pairing in self._pairings
            for event in (*pairing.mode_of, *pairing.ambiguous, *pairing.without_row)
            for name in (event.name, event.label)
        }
        of_parts = {n for goal in self._project.goals for e in goal.part_events for n in e.known_as}
        event_names |= of_parts
        for match in (own for own in matches if not {fold(own.mode), fold(own.event)} <= of_parts):
            if not any(index.called(match.mode) for index in self._indexes.values()):
                reason = f'no row is called "{match.mode}"'
            elif fold(match.event) not in event_names:
                reason = f'no event is called "{match.event}"'
            else:
                continue
            self._findings.add(
                STALE_MATCH,
                match.source,
                f"This match does not apply: {reason}. Correct it or remove it.",
                subject=match.mode,
                candidate=match.event,
            )
