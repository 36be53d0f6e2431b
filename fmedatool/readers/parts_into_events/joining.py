"""Join the rows of parts to every goal: to its tree, or to its FMEDA of blocks."""

from collections.abc import Sequence
from dataclasses import replace

from fmedatool.checks import part_events as checks
from fmedatool.checks.pairing import ModeIndex
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode
from fmedatool.model.names import fold
from fmedatool.model.part_events import EventParts
from fmedatool.model.project import GoalInputs
from fmedatool.model.tree import Gate, inputs_first
from fmedatool.readers.parts_into_events.links import Links
from fmedatool.readers.parts_into_events.trees import TreeOfParts, events_of
from fmedatool.readers.reading import Reading
from fmedatool.readers.sheets.analyses import Analysis


def with_parts(
    goals: tuple[GoalInputs, ...], analyses: Sequence[Analysis], reading: Reading
) -> tuple[GoalInputs, ...]:
    """A block's mode that takes its rate from parts is replaced in its analysis."""
    analyses = [own for own in analyses if not own.layout.is_transient]
    modes = [mode for own in analyses for mode in own.modes]
    if not any(mode.names_events for mode in modes):
        return goals
    settings = reading.settings
    names = GoalNames([goal.name for goal in goals], settings.rules.words)
    index = ModeIndex(modes, settings.matches, names)
    trees = [goal.tree for goal in goals if goal.tree]
    events = list(dict.fromkeys(event for tree in trees for event in events_of(tree)))
    links = Links(modes, events, index, settings.matches)
    of_blocks = {own: _of_block_mode(own, links) for own in links.callers if isinstance(own, Mode)}

    joined = []
    for goal in goals:
        if goal.tree is not None:
            goal = TreeOfParts(goal, links, analyses, reading).joined(goal.tree, index)
            for event in goal.part_events:
                checks.check_event(event, goal.name, settings.rules, reading.findings)
        else:
            own = [e for mode, e in of_blocks.items() if mode.table in goal.tables]
            goal = replace(goal, part_events=tuple(own))
            checks.check_counted_once(goal, reading.findings)
        joined.append(goal)
    in_trees = {m for goal in joined if goal.tree for e in goal.part_events for m in e.block_modes}
    for mode, event in of_blocks.items():
        if mode.names_events or mode not in in_trees:
            checks.check_block_mode(mode, event, settings.rules, reading.findings)

    pairing = index.pair(events, "")
    gates = [n for n in inputs_first(tree.top for tree in trees) if isinstance(n, Gate)]
    checks.NamedEvents(
        events,
        gates,
        [mode for mode in modes if "event" not in mode.table.columns],
        {*pairing.mode_of.values(), *pairing.twins},
        {mode.table for callers in links.callers.values() for mode in callers},
    ).check(links.unknown, links.ambiguous, settings.rules, reading.findings)
    _take_rates([e for goal in joined if goal.tree is None for e in goal.part_events], analyses)
    return tuple(joined)


def _of_block_mode(mode: Mode, links: Links) -> EventParts:
    rows, _ = links.parts_of([mode])
    parts = {row.source: row for row in reversed(rows)}  # column groups share their rows
    known_as = frozenset({fold(mode.name), *links.called[mode]})
    in_order = tuple(reversed(parts.values()))
    return EventParts(mode.full_name, mode.source, in_order, mode.rate, (mode,), (), known_as)


def _take_rates(events: Sequence[EventParts], analyses: Sequence[Analysis]) -> None:
    """A stated rate stays where it is the same, or the sheet's own results would not follow."""
    rates = {
        event.block_modes[0]: event.rate
        for event in events
        if event.parts and not checks.is_rounded_sum(event.stated, event.rate)
    }
    for analysis in analyses if rates else ():
        analysis.modes[:] = [replace(m, rate=rates[m]) if m in rates else m for m in analysis.modes]
