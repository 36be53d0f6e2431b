"""Which row of the sheets is which event of a tree."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode
from fmedatool.model.names import fold, names_of_row
from fmedatool.model.settings import Match
from fmedatool.model.tree import Event


@dataclass(frozen=True, slots=True)
class Pairing:
    """The rows of one goal's events. An event that fits several rows is joined to none."""

    mode_of: dict[Event, Mode] = field(default_factory=dict)
    ambiguous: dict[Event, list[Mode]] = field(default_factory=dict)
    without_row: list[Event] = field(default_factory=list)
    twins: dict[Mode, Event] = field(default_factory=dict)
    """Rows of a qualitative sheet whose event is joined to the same mode's quantitative row."""

    def ambiguous_modes(self) -> set[Mode]:
        return {mode for modes in self.ambiguous.values() for mode in modes}


class ModeIndex:
    """The rows under every name by which an event may call them."""

    def __init__(self, modes: Sequence[Mode], matches: Sequence[Match], goals: GoalNames) -> None:
        self._goals = goals
        self._by_name: dict[str, list[Mode]] = {}
        for mode in modes:
            for key in names_of_row(mode.block, mode.name, mode.identifier):
                self._by_name.setdefault(key, []).append(mode)
        self._matched: dict[str, list[Mode]] = {}
        for match in matches:
            self._matched.setdefault(fold(match.event), []).extend(self.called(match.mode))

    def called(self, name: str) -> list[Mode]:
        return self._by_name.get(fold(name), [])

    def pair(self, events: Iterable[Event], goal: str) -> Pairing:
        pairing = Pairing()
        for event in events:
            fitting = self._fitting(event)
            if event.part_of and not _is_one_mode_twice(fitting):
                own = self.called(event.label or event.name)
                fitting = [mode for mode in own if mode.source == event.source]
            if len(fitting) > 1:
                fitting = self._for_goal(fitting, goal)
            if _is_one_mode_twice(fitting):
                twin, joined = sorted(fitting, key=lambda mode: mode.table.is_quantitative)
                pairing.twins[twin], fitting = event, [joined]
            if len(fitting) == 1:
                pairing.mode_of[event] = fitting[0]
            elif fitting:
                pairing.ambiguous[event] = fitting
            else:
                pairing.without_row.append(event)
        return pairing

    def _fitting(self, event: Event) -> list[Mode]:
        name, label = fold(event.name), fold(event.label)
        if matched := self._matched.get(name) or self._matched.get(label):
            return list(dict.fromkeys(matched))
        by_name, by_label = self._by_name.get(name, []), self._by_name.get(label, [])
        if not by_name or not by_label:
            return by_name or by_label
        return [mode for mode in by_name if mode in by_label] or by_name + by_label

    def _for_goal(self, modes: list[Mode], goal: str) -> list[Mode]:
        """A sheet may repeat a mode once per goal; the row for this goal is then the one."""
        if len({mode.identity for mode in modes}) > 1:
            return modes
        named = [self._goals.named_by(mode.effect).goals for mode in modes]
        own = [mode for mode, goals in zip(modes, named, strict=True) if goal in goals]
        return own if len(own) == 1 and all(named) else modes


def _is_one_mode_twice(modes: list[Mode]) -> bool:
    return (
        len(modes) == 2
        and modes[0].identity[:2] == modes[1].identity[:2]
        and modes[0].table.is_quantitative != modes[1].table.is_quantitative
    )
