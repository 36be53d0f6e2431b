"""Do the rows of parts and the events that they name fit each other?"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from fmedatool.checks.close_match import pair_by_likeness
from fmedatool.checks.coherence import AMBIGUOUS_MODE, CLOSE_MATCH, RATE_MISMATCH
from fmedatool.model.findings import Findings
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.names import counted, fold, listed
from fmedatool.model.part_events import EventParts
from fmedatool.model.project import GoalInputs
from fmedatool.model.quantity import Quantity
from fmedatool.model.rule import Rule
from fmedatool.model.settings import Rules
from fmedatool.model.source import Source
from fmedatool.model.tree import Event, Gate

UNKNOWN_EVENT = Rule(
    "unknown-event",
    summary='A "Basic event" cell names no event of a tree, and no failure mode of a block.',
    why="The row's rate is then missing from the event that was meant.",
    file="resistors.csv",
    bad="R2,open,2,Signal lots",
    good="R2,open,2,Signal lost",
)
COUNTED_TWICE = Rule(
    "counted-twice",
    summary="Faults count both as a whole and one by one.",
    why="The safe ones among them would lift the metrics twice.",
    file="levels.xlsx",
    bad="Component;Failure mode;FIT;Block failure mode;Violates\nR1;open;3;Signal lost;yes",
    good="Component;Failure mode;FIT;Block failure mode\nR1;open;3;Signal lost",
)

_NOISE = 1e-9
_ONE_DECIMAL = 0.05


def is_rounded_sum(stated: Quantity | None, total: Quantity | None) -> bool:
    if stated is None or total is None:
        return False
    slack = min(stated.rounding, _ONE_DECIMAL, total.value / 200)
    return abs(stated.value - total.value) <= slack + _NOISE * total.value


def check_event(event: EventParts, goal: str, rules: Rules, findings: Findings) -> None:
    _compare(event, event.stated, event.source, goal, rules, findings)
    for mode in event.block_modes:
        if not mode.names_events and mode.source != event.source:
            _compare(event, mode.rate, _rate_cell(mode), goal, rules, findings)


def check_block_mode(mode: Mode, event: EventParts, rules: Rules, findings: Findings) -> None:
    if not event.parts:
        message = f'"{mode.name}" and the rows that it names cause each other. Clear one cell.'
        findings.add(UNKNOWN_EVENT, mode.source_of("event"), message, subject=mode.name)
    else:
        _compare(event, mode.rate, _rate_cell(mode), None, rules, findings)


def check_counted_once(goal: GoalInputs, findings: Findings) -> None:
    """With no tree, every table with flags counts."""
    named: dict[Source, list[tuple[Mode, EventParts]]] = {}
    for event in goal.part_events:
        for part in event.parts if event.block_modes[0].judgement else ():
            named.setdefault(part.source, []).append((part, event))
    for (part, _), *_ in named.values():
        names = list(dict.fromkeys(event.name for _, event in named[part.source]))
        if names[1:]:
            findings.add(
                COUNTED_TWICE,
                part.source_of("event"),
                f'"{part.full_name}" causes {listed(names)}. With no tree, its rate counts once '
                "for "
                f"each, which lifts the metrics of {goal.name} and hides a common cause. Give it a "
                "block failure mode of its own, with the coverage that is left when all occur.",
                subject=part.full_name,
                goal=goal.name,
            )
    for event in goal.part_events:
        twice = [part for part in event.parts if part.judgement and part.table in goal.tables]
        if twice and event.block_modes[0].judgement:
            findings.add(
                COUNTED_TWICE,
                event.source,
                f'"{event.name}" counts for {goal.name}, and so do its parts, such as '
                f"{twice[0].source}. Keep the flags and coverages at one of the two levels, or "
                "skip the coarser sheet under [sheets] in fmeda.toml.",
                subject=event.name,
                goal=goal.name,
            )


def report_repeat(first: Mode, again: Mode, findings: Findings) -> None:
    findings.add(
        AMBIGUOUS_MODE,
        again.source,
        f'"{again.full_name}" stands at {first.source} too, with the same rate and another event. '
        "It is taken as one failure that causes both. Name both events in one cell, or give the "
        "rows different names.",
        subject=again.full_name,
        facts=(first.event, again.event),
    )


@dataclass(frozen=True, slots=True)
class NamedEvents:
    """What a cell might have meant."""

    events: Sequence[Event]
    gates: Sequence[Gate]
    block_modes: Sequence[Mode]
    paired: Collection[Mode]
    """The rows that are events of a tree by their own names."""
    linked: Collection[ModeTable]
    """The tables of which some row names something that is known."""

    def check(
        self,
        unknown: Mapping[str, list[Mode]],
        ambiguous: Mapping[str, tuple[Mode, Sequence[Event | Mode]]],
        rules: Rules,
        findings: Findings,
    ) -> None:
        for name, (mode, fitting) in ambiguous.items():
            findings.add(
                AMBIGUOUS_MODE,
                mode.source_of("event"),
                f'"{name}" fits {listed([own.source for own in fitting])}, so this row is joined '
                f'to none. Write it with its block, as in "{fitting[0].block}.{fitting[0].name}".',
                subject=name,
                facts=(len(fitting),),
            )
        unused = self._unused([mode for modes in unknown.values() for mode in modes], findings)
        lost = {
            name: rows
            for name, modes in unknown.items()
            if (rows := [mode for mode in modes if mode.table not in unused])
        }
        gates = {fold(name): gate for gate in self.gates for name in (gate.name, gate.label)}
        for name, rows in lost.items():
            what = "no event of a tree, and no failure mode of a block"
            if gate := gates.get(fold(name)):
                what = f"a gate ({gate.source}), and rows can only cause basic events"
            findings.add(
                UNKNOWN_EVENT,
                rows[0].source_of("event"),
                f'"{name}" ({counted(len(rows), "row")}) is {what}. The rate is missing from the '
                "figures. Write an event's name, or clear the cell if the mode has no effect.",
                subject=name,
                facts=tuple(sorted(mode.full_name for mode in rows)),
            )
        self._suggest(lost, rules, findings)

    def _unused(self, modes: Sequence[Mode], findings: Findings) -> set[ModeTable]:
        """A sheet that stands by itself may keep the IDs of another tool's trees in that column."""
        paired = {mode.table for mode in self.paired}
        first = {mode.table: mode for mode in reversed(modes) if mode.table not in self.linked}
        unused = {t for t in first if t in paired or (t.is_quantitative and not self.events)}
        for table in (own for own in first if own in unused):
            header = table.headers[table.columns["event"]]
            findings.add(
                UNKNOWN_EVENT.case("column"),
                first[table].source_of("event"),
                f'Nothing under "{header}" is an event of a tree or a failure mode of a block, so '
                "that column plays no part.",
                subject=header,
            )
        return unused

    def _suggest(self, lost: Mapping[str, list[Mode]], rules: Rules, findings: Findings) -> None:
        known: list[Event | Mode] = [*self.events] or [*self.block_modes]
        theirs = [(k.name, k.label if isinstance(k, Event) else k.full_name) for k in known]
        for name, rows in lost.items():
            # Several slips may each be meant for the same event, so they are not paired off.
            for _, place, score in pair_by_likeness([(name,)], theirs, rules):
                meant = known[place]
                findings.add(
                    CLOSE_MATCH,
                    rows[0].source_of("event"),
                    f'"{name}" looks like event "{meant.name}" ({meant.source}, similarity '
                    f"{min(score, 0.99):.2f}). If they are the same, spell them alike or pair them "
                    "under [matches] in fmeda.toml.",
                    subject=name,
                    candidate=meant.name,
                    row_name=name,
                )


def _rate_cell(mode: Mode) -> Source:
    return mode.source_of("rate" if mode.own_rate else "block_rate")


def _compare(
    event: EventParts,
    stated: Quantity | None,
    source: Source,
    goal: str | None,
    rules: Rules,
    findings: Findings,
) -> None:
    total = event.rate
    if stated is None or total is None:
        return
    allowed = rules.thresholds["rate_mismatch"] * max(stated.value, total.value)
    if abs(stated.value - total.value) > allowed * (1 + _NOISE):
        findings.add(
            RATE_MISMATCH,
            source,
            f'"{event.name}" has {stated.value:g} FIT here, but its parts add up to '
            f"{total.value:g} FIT: {listed([part.full_name for part in event.parts])}. The figures "
            "use the sum. Look for a part that does not name it, or correct this rate.",
            subject=event.name,
            goal=goal,
            facts=(stated.value, total.value),
        )
