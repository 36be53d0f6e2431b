"""Find the FMEDA that each "Own FMEDA" cell names, and hand it to the goals of that row."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath, PureWindowsPath

from fmedatool.checks.coherence import RATE_MISMATCH
from fmedatool.model.designators import designators_in
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode
from fmedatool.model.names import did_you_mean, fold, listed, within
from fmedatool.model.project import GoalInputs
from fmedatool.model.quantity import ONE, Quantity
from fmedatool.model.source import Source
from fmedatool.model.supplies import Supply
from fmedatool.readers.reading import Reading
from fmedatool.readers.sheets.analyses import Analysis

_SEE = re.compile(r"^(?:see|siehe|voir) ")


class OwnFmedas:
    """Their modes are replaced in their analyses, since they now belong to another's parts."""

    def __init__(self, analyses: Sequence[Analysis], ids: GoalNames, reading: Reading) -> None:
        self._reading = reading
        self._ids = ids
        self._analyses = {own.layout: own for own in analyses if own.layout.is_quantitative}
        self._named: dict[Source, list[Analysis]] = {}
        rows = {m.source: m for own in analyses for m in reversed(own.modes) if m.own_fmeda}
        for mode in sorted(rows.values(), key=lambda own: own.source.sort_key()):
            if named := self._named_by(mode):
                self._named[mode.source] = named
                self._check_rate(mode, named)
        self.supplied = {
            own: rows[row].block for row, named in self._named.items() for own in named
        }
        """Each with the name of a part that stands for it."""
        for analysis, unit in self.supplied.items():
            effects: dict[tuple[str, ...], set[str]] = {}
            for mode in analysis.modes:
                effects.setdefault(mode.identity, set()).add(mode.effect)
            is_one_goal = all(len(own) == 1 for own in effects.values())
            analysis.modes[:] = [_in_unit(mode, unit, is_one_goal) for mode in analysis.modes]
            analysis.cells.table.remark(f'it counts in the place of "{unit}"')

    def handed_to(self, goals: Sequence[GoalInputs]) -> tuple[GoalInputs, ...]:
        if not self._named:
            return tuple(goals)
        names = GoalNames([goal.name for goal in goals], self._reading.settings.rules.words)
        handed, reached = [], set[Source]()
        for goal in goals:
            own = [self._analyses[table] for table in goal.tables if table in self._analyses]
            supplies = dict(self._supplies(own, goal.name, names, ()))
            tables = (table for supply in supplies.values() for table in supply.tables)
            reached.update(supplies)
            handed.append(
                replace(
                    goal, tables=tuple(dict.fromkeys([*goal.tables, *tables])), supplies=supplies
                )
            )
        for row in self._named.keys() - reached:
            self._refuse_circle(row)
        return tuple(handed)

    def _supplies(
        self, analyses: Sequence[Analysis], goal: str, names: GoalNames, above: tuple[Source, ...]
    ) -> Iterator[tuple[Source, Supply]]:
        for mode in (m for own in analyses for m in own.modes if m.source in self._named):
            if mode.source in above:
                self._refuse_circle(mode.source)
                continue
            named = self._for_goal(mode, goal, names)
            yield mode.source, Supply(tuple(own.layout for own in named), self._pieces(mode))
            yield from self._supplies(named, goal, names, (*above, mode.source))

    def _for_goal(self, mode: Mode, goal: str, names: GoalNames) -> list[Analysis]:
        """A supplier's goals are not ours, unless there are several and one has our goal's name."""
        named = self._named[mode.source]
        labels = {own: self._goal_of(own) for own in named}
        effects = {m.effect for own in named for m in own.modes}
        if len(set(labels.values()) - {None}) > 1:
            named = [
                a for a, label in labels.items() if label is None or goal in names.called(label)
            ]
            is_found = any(labels[own] for own in named)
        else:
            is_found = not any(effects) or any(goal in names.meant_by(own) for own in effects)
        if not is_found:
            self._reading.problems.add(
                mode.source_of("own_fmeda"),
                f'"{mode.own_fmeda}" has analyses for several goals, and none is for {goal}. Name '
                "the sheet that is meant, or rename its goal under [sheets] in fmeda.toml.",
            )
        return named

    def _goal_of(self, analysis: Analysis) -> str | None:
        table = analysis.cells.table
        return analysis.goal or table.own.goal or next(iter(self._ids.goal_ids(table.name)), None)

    def _named_by(self, mode: Mode) -> list[Analysis]:
        wanted = _SEE.sub("", fold(mode.own_fmeda))
        others = [own for own in self._analyses.values() if own.layout.source != mode.table.source]
        found = [own for own in others if wanted in map(fold, _names(own))] or [
            own for own in others if fold(PureWindowsPath(wanted).name) in map(fold, _names(own))
        ]
        here = [own for own in found if own.layout.source.file == mode.source.file]
        files = list(dict.fromkeys(own.layout.source.file for own in here or found))
        if len(files) == 1:
            return here or found
        known = [name for own in others for name in _names(own)]
        reason = (
            f'fits {listed(files)}. Write it in full, as in "{found[0].layout.source}".'
            if files
            else "is no file or sheet of this project with rates and coverages. Put it in the "
            f"folder, or clear this cell.{did_you_mean(mode.own_fmeda, known)}"
        )
        self._reading.problems.add(mode.source_of("own_fmeda"), f'"{mode.own_fmeda}" {reason}')
        return []

    def _pieces(self, mode: Mode) -> Quantity:
        """With no quantity, "U1, U2" are two."""
        given = self._analyses[mode.table].cells.count(mode.source.row or 0, "quantity")
        count = len(designators_in(mode.block)) if re.search(r"\d ?[-,;&+./ ]", mode.block) else 1
        is_list = count > 1 and not re.search(r"[^\W\d]{5}|\d[^\W\d]", mode.block)
        return given or (Quantity(float(count), mode.source_of("block")) if is_list else ONE)

    def _check_rate(self, mode: Mode, named: list[Analysis]) -> None:
        """It may be of one piece or of all, with or without what is not safety related."""
        groups: dict[str | None, dict[tuple[object, ...], Mode]] = {}
        for own in (a for a in named if not a.layout.is_transient):
            groups.setdefault(self._goal_of(own), {}).update(
                ((own.layout, m.identity if m.effect else m.source), m) for m in own.modes
            )
        is_open = any(
            m.rate is None or m.own_fmeda for own in groups.values() for m in own.values()
        )
        if mode.rate is None or is_open or not groups:
            return
        sums = [
            math.fsum(m.rate.value for m in own.values() if m.rate and (all_rows or _is_related(m)))
            for own in groups.values()
            for all_rows in (True, False)
        ]
        allowed, pieces = (
            self._reading.settings.rules.thresholds["rate_mismatch"],
            self._pieces(mode),
        )
        stated = mode.rate.value
        if not any(
            math.isclose(stated, s * n, rel_tol=allowed) for s in sums for n in (1, pieces.value)
        ):
            self._reading.findings.add(
                RATE_MISMATCH,
                mode.source_of("rate" if mode.own_rate else "block_rate"),
                f'"{mode.block or mode.name}" has {stated:g} FIT here, but '
                f'{sums[0] * pieces.value:g} FIT by "{mode.own_fmeda}". The figures use its own '
                "FMEDA. Correct one of the two.",
                subject=mode.block or mode.name,
                facts=(stated, sums[0]),
            )

    def _refuse_circle(self, row: Source) -> None:
        message = (
            "this row stands for an FMEDA that stands for this one in turn. Clear one of them."
        )
        self._reading.problems.add(row, message)


def _names(analysis: Analysis) -> list[str]:
    source, path = analysis.layout.source, PurePosixPath(analysis.layout.source.file)
    names = [str(source), source.file, path.name, path.stem, analysis.layout.name]
    return names + ([source.sheet, f"{path.name}!{source.sheet}"] if source.sheet else [])


def _is_related(mode: Mode) -> bool:
    return mode.judgement is None or mode.judgement.related


def _in_unit(mode: Mode, unit: str, is_one_goal: bool) -> Mode:
    """With one row for each mode, all its dangerous faults count, whatever goals it names."""
    return replace(
        mode,
        owner=within(unit, mode.owner),
        context=within(unit, mode.context),
        effect="" if is_one_goal else mode.effect,
    )
