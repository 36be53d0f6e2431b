"""What each unit of an item takes of a goal's PMHF, and what it is allowed."""

import math
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath

from fmedatool.analysis.contributors import contributions
from fmedatool.analysis.hierarchy import Level, holder_names, levels_of
from fmedatool.analysis.units import units_of
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.problems import InputError
from fmedatool.model.project import Project
from fmedatool.model.results import Allotment, Goal
from fmedatool.model.rows import Row
from fmedatool.model.settings import Budget


class PmhfParts:
    """Those of all a goal's rows add up to its PMHF."""

    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._of_row = dict(zip(goal.rows, contributions(goal, "PMHF"), strict=True))

    def of(self, rows: Iterable[Row]) -> float | None:
        parts = (self._of_row[row] for row in rows if row.safety_related)
        return None if self._goal.pmhf_fit is None else math.fsum(parts)

    def share_of_target(self, rows: Iterable[Row]) -> float | None:
        part, target = self.of(rows), self._goal.targets.pmhf_fit
        return part / target if part is not None and target else None


def allotments(goal: Goal, budgets: Sequence[Budget], project: Project) -> tuple[Allotment, ...]:
    levels, parts, target = levels_of(goal, project), PmhfParts(goal), goal.targets.pmhf_fit
    found: dict[Level, Allotment] = {}
    for budget in budgets:
        level = _level_called(budget, levels, goal)
        _check_whole(budget, level, goal)
        if budget.is_share and target is None:
            message = (
                f"{goal.name} has no PMHF target to take a share of. Give it one, or write FIT."
            )
            raise InputError.at(budget.source, message)
        if level in found:
            raise InputError.at(
                budget.source, f"it has a budget already, at {found[level].source}."
            )
        fit = budget.value * (target or 0.0) if budget.is_share else budget.value
        found[level] = Allotment(level.path, budget.source, fit, parts.of(level.rows))
    return tuple(found.values())


def _check_whole(budget: Budget, level: Level, goal: Goal) -> None:
    names, own = holder_names(goal), set(level.rows)
    for row in (row for row in goal.rows if row.safety_related and row not in own):
        if any(names[table] == level.name for chain in row.holders for table in chain):
            raise InputError.at(
                budget.source,
                f'"{level.name}" shares the FMEDA of "{row.unit}" with another unit, so its part '
                "of "
                "the PMHF is not known. Give each unit its own copy of that file.",
            )


def _level_called(budget: Budget, levels: Sequence[Level], goal: Goal) -> Level:
    """A unit goes by its name, its sheet or its file, and comes before blocks of that name."""
    wanted, units = fold(budget.name), [level for level in levels if not level.depth]
    if (
        not units_of(goal)
        and units
        and wanted in _places(units[0]) - {fold(v.name) for v in levels}
    ):
        message = f'"{budget.name}" is all of {goal.name}. Set the goal\'s pmhf_fit instead.'
        raise InputError.at(budget.source, message)
    fitting = (
        [own for own in levels if fold(" / ".join(own.path)) == wanted]
        or [own for own in levels if fold(own.name) == wanted]
        or [own for own in units if wanted in _places(own)]
    )
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        names = listed([f'"{" / ".join(own.path)}"' for own in fitting])
        raise InputError.at(budget.source, f'"{budget.name}" fits {names}. Write one in full.')
    hint = did_you_mean(budget.name, (own.name for own in levels))
    known = listed([f'"{own.name}"' for own in units], 10)
    hint = hint or f" It has {known}. Parts that share an FMEDA are one unit."
    message = f'{goal.name} has no safety-related unit or block "{budget.name}".{hint}'
    raise InputError.at(budget.source, message)


def _places(level: Level) -> set[str]:
    source = level.rows[0].mode.table.source if level.rows[0].mode else level.rows[0].source
    names = (str(source), source.file, PurePosixPath(source.file).stem, source.sheet or "")
    return set(map(fold, names))
