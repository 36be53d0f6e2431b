"""A goal's figures, rolled up by the user's own units, blocks and parts."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from fmedatool.analysis.metrics import metrics_of
from fmedatool.analysis.units import units_of
from fmedatool.model.modes import ModeTable
from fmedatool.model.names import fold
from fmedatool.model.project import Project
from fmedatool.model.results import Goal, Metrics
from fmedatool.model.rows import Row

_NO_BLOCK = "(in no block)"


@dataclass(slots=True, eq=False)
class Level:
    """A unit, a block or a part. `rows` holds those of its parts too."""

    name: str
    depth: int
    rows: list[Row] = field(default_factory=list)
    own_rows: list[Row] = field(default_factory=list)
    parts: dict[str, "Level"] = field(default_factory=dict)
    path: tuple[str, ...] = ()

    @property
    def metrics(self) -> Metrics:
        return metrics_of(self.rows)

    def below(self) -> Iterator["Level"]:
        """Each level before its own parts."""
        for part in self.parts.values():
            yield part
            yield from part.below()


def path_of(row: Row, project: Project) -> tuple[str, ...]:
    """Its block after those that it is part of. An architecture joins them with full stops."""
    if project.architecture:
        return tuple(filter(None, row.block.split(".")))
    return (row.mode.path if row.mode else ()) or tuple(filter(None, [row.block]))


def roll_up(goal: Goal, project: Project) -> list[Level]:
    """Empty if there is just one level, and that has no budget."""
    levels = levels_of(goal, project)
    return levels if len(levels) > 1 or goal.allotments else []


def holder_names(goal: Goal) -> dict[ModeTable, str]:
    """Of the units that hold supplied ones. Some have no rows of their own."""
    held = {table for row in goal.rows for chain in row.holders for table in chain}
    units = (
        {own.rows[0].mode.table: own.name for own in units_of(goal) if own.rows[0].mode}
        if held
        else {}
    )
    return {table: units.get(table) or table.name for table in held}


def _shared_holders(row: Row) -> Iterator[ModeTable]:
    """A chip that two boards use stands beside them."""
    places = takewhile(lambda tables: len(set(tables)) == 1, zip(*row.holders, strict=False))
    return (tables[0] for tables in places)


def levels_of(goal: Goal, project: Project) -> list[Level]:
    """In the user's order. The levels of depth 0 add up to the goal."""
    unit_of = {row: unit.name for unit in units_of(goal) for row in unit.rows}
    names = holder_names(goal)
    whole = Level(goal.name, -1)
    keys: dict[str, str] = {}
    for row in (own for own in goal.rows if own.safety_related or own.is_switched_off):
        path, level = path_of(row, project), whole
        if unit_of and (not path or fold(path[0]) != fold(unit_of[row])):
            path = (unit_of[row], *path)
        if row.holders:
            path = (*map(names.__getitem__, _shared_holders(row)), *path)
        for name in path or (_NO_BLOCK,):
            key = keys.get(name) or keys.setdefault(name, fold(name))
            if key not in level.parts:
                level.parts[key] = Level(name, level.depth + 1, path=(*level.path, name))
            level = level.parts[key]
            level.rows.append(row)
        level.own_rows.append(row)
    return list(whole.below())
