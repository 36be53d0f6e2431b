"""Each goal's SIL and what it rests on: by fmeda.toml, or else as its workbook states."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.iec61508 import PFD, PFH, VOTINGS, limit
from fmedatool.model.integrity import LABELS, Requirement
from fmedatool.model.project import GoalInputs
from fmedatool.model.rule import Rule
from fmedatool.model.settings import GoalSettings, Targets
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.page import Page
from fmedatool.readers.layout.detectors.stated_requirements import (
    StatedInput,
    stated_by_row,
    stated_requirements,
)
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import Reading

SIL_CONFLICT = Rule(
    "sil-conflict",
    summary="A SIL, or something that it rests on, is stated in ways that disagree.",
    why="fmeda.toml counts. Between workbooks, the less favourable value does.",
    file="sensor.csv",
    bad="FMEDA of the sensor for SIL 3",
    good="FMEDA of the sensor",
)

_WORST_FIRST = ("2oo2", "1oo1", "2oo3", "1oo2", "1oo3")
_WORST: dict[str, Callable[[list[Any]], Any]] = {
    "architecture": lambda names: min(names, key=_WORST_FIRST.index),
    **dict.fromkeys(("proof_test_coverage", "pfd", "pfh"), min),
}
_MOST_LEVELS = 2
"""A sheet that names more is a table of the standard."""


def with_requirements(
    goals: Sequence[GoalInputs],
    pages: Sequence[Page],
    hazard_lists: Collection[Source],
    iec_tables: Iterable[Table],
    reading: Reading,
) -> tuple[GoalInputs, ...]:
    stated: list[StatedInput] = []
    names = GoalNames([goal.name for goal in goals], reading.settings.rules.words)
    for page in (own for own in pages if own.grid.source() not in hazard_lists):
        found = stated_requirements(page)
        loose = [own for own in found if not names.mentioned_in(own.context)]
        if len({own.value for own in loose if own.key == "sil"}) > _MOST_LEVELS:
            wanted = ("target", "requir")
            found = [
                o
                for o in found
                if o not in loose
                or any(w in o.context.lower() for w in wanted)
                or o.key.endswith("hours")
                or o.key.startswith("beta")
            ]
        stated += found
    stated += [own for table in iec_tables for own in stated_by_row(table)]
    stated = list(dict.fromkeys(stated))
    return tuple(
        _Decision(goal, [own for own in stated if _is_for(own, goal, goals, names)], reading).goal()
        for goal in goals
    )


def _is_for(
    stated: StatedInput, goal: GoalInputs, goals: Sequence[GoalInputs], names: GoalNames
) -> bool:
    """By the goal that it names, or else by its sheet, or its file."""
    if named := names.mentioned_in(stated.context):
        return goal.name in named
    for place in (lambda own: (own.file, own.sheet), lambda own: own.file):
        near = [g for g in goals if any(place(t.source) == place(stated.source) for t in g.tables)]
        if near:
            supplied = {t.source.file for own in goal.supplies.values() for t in own.tables}
            own_files = {
                t.source.file
                for t in goal.tables
                if all(t not in s.tables for s in goal.supplies.values())
            }
            return goal in near and stated.source.file not in supplied - own_files
    return True


class _Decision:
    def __init__(self, goal: GoalInputs, stated: list[StatedInput], reading: Reading) -> None:
        self._goal = goal
        self._stated = stated
        self._findings = reading.findings
        self._settings = goal.settings or GoalSettings(goal.name, goal.source)

    def goal(self) -> GoalInputs:
        settings, levels = self._settings, self._of("sil")
        is_native = self._goal.tree is None and any(table.is_iec for table in self._goal.tables)
        if settings.requirement is None and not is_native:
            if levels and (settings.asil or settings.targets != Targets()):
                text = (
                    "is not judged, as the analysis is one for ISO 26262. To have it judged, "
                    "set sil in fmeda.toml"
                )
                self._report("not-judged", levels[0], f"SIL {levels[0].value} {text}.")
            if not levels or settings.asil or settings.targets != Targets():
                return self._goal
        first = settings.requirement or Requirement()
        given, sources = dict(first.given), dict(first.sources)
        for key in LABELS:
            if chosen := self._choose(key, first):
                given[key], sources[key] = chosen.value, chosen.source
        for metric in (PFD, PFH) if "sil" in given else ():
            for own in self._of(f"{metric.key}_budget") if metric.key not in first.given else ():
                if (most := own.value * limit(metric, given["sil"])) < given.get(metric.key, 1):
                    given[metric.key], sources[metric.key] = most, own.source
        claims = tuple(
            (own.key, own.value, own.source)
            for key in ("achieved", "stated_rrf")
            for own in self._of(key)
        )
        requirement = Requirement(given, sources, claims)
        if (tolerances := self._of("tolerance")) and "architecture" not in first.given:
            requirement = self._with_tolerance(
                requirement, min(tolerances, key=lambda own: own.value)
            )
        return replace(self._goal, settings=replace(settings, requirement=requirement))

    def _of(self, key: str) -> list[StatedInput]:
        return [own for own in self._stated if own.key == key]

    def _choose(self, key: str, settings: Requirement) -> StatedInput | None:
        stated = _without_comparisons(self._of(key)) if key == "architecture" else self._of(key)
        if key == "architecture" and key not in settings.given:
            for own in (s for s in stated if s.value not in VOTINGS):
                self._report(
                    "",
                    own,
                    f"There is no formula for {own.value}, so it earns nothing. Choose from "
                    f"{', '.join(VOTINGS)}.",
                )
            stated = [own for own in stated if own.value in VOTINGS]
        if key in settings.given:
            if stated and all(own.value != settings.given[key] for own in stated):
                text = (
                    f"but {_shown(key, settings.given[key])} at {settings.sources[key]}, which "
                    "counts"
                )
                self._report(
                    "", stated[0], f"{LABELS[key]} is {_shown(key, stated[0].value)} here, {text}."
                )
            return None
        values = list(dict.fromkeys(own.value for own in stated))
        if not values or (key == "demand" and values[1:]):
            return None
        worst = _WORST.get(key, max)(values)
        chosen = next(own for own in stated if own.value == worst)
        for other in [own for own in stated if own.value != worst][:1]:
            self._report(
                "",
                other,
                f"{LABELS[key]} is {_shown(key, other.value)} here, but {_shown(key, worst)} at "
                f"{chosen.source}. The less favourable counts. Set {key} in fmeda.toml to choose.",
            )
        return chosen

    def _with_tolerance(self, requirement: Requirement, least: StatedInput) -> Requirement:
        """A fault tolerance alone does not say how the channels vote."""
        name = requirement.used("architecture")
        if least.value > requirement.voting.tolerance:
            text = f"A fault tolerance of {least.value} earns nothing with the architecture {name}."
            self._report("", least, f"{text} Set architecture and beta in fmeda.toml.")
        elif least.value < requirement.voting.tolerance:
            text = f"The fault tolerance is {least.value} here, which does not fit {name}."
            self._report("", least, f"{text} One channel is taken. Set architecture in fmeda.toml.")
            return requirement.having(architecture="1oo1")
        return requirement

    def _report(self, case: str, stated: StatedInput, message: str) -> None:
        self._findings.add(
            SIL_CONFLICT.case(case),
            stated.source,
            message,
            subject=stated.key,
            goal=self._goal.name,
            facts=(stated.value,),
        )


def _without_comparisons(stated: list[StatedInput]) -> list[StatedInput]:
    """Results for several architectures stand side by side, and choose none of them."""

    def is_compared(own: StatedInput) -> bool:
        at = own.source
        return bool(own.context) and any(
            other.value != own.value
            and (other.source.file, other.source.sheet) == (at.file, at.sheet)
            and abs((other.source.row or 0) - (at.row or 0))
            + abs((other.source.column or 0) - (at.column or 0))
            == 1
            for other in stated
        )

    return [own for own in stated if not is_compared(own)] or stated


def _shown(key: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    return (
        f"{value * 100:g} %"
        if key.startswith(("beta", "sff")) or key.endswith("coverage")
        else f"{value:,g}"
    )
