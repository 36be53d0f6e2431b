"""A goal's rows, with those of each part's own FMEDA in the place of that part."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fmedatool.analysis.sheet_rows import rows_for_goal
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.names import listed
from fmedatool.model.problems import InputError
from fmedatool.model.project import GoalInputs, Project
from fmedatool.model.quantity import ONE, Quantity, product, total
from fmedatool.model.rows import Row
from fmedatool.model.tree import Event


def sheet_rows(
    project: Project, goal: GoalInputs, judged: Mapping[Mode, Row], names: GoalNames
) -> tuple[tuple[Row, ...], tuple[Row, ...]]:
    """Those of permanent faults, and those of transient ones."""
    supplied = {table for own in goal.supplies.values() for table in own.tables}

    def rows_of(tables: Sequence[ModeTable], is_transient: bool) -> tuple[Row, ...]:
        modes = [m for t in tables if t.is_transient == is_transient for m in project.tables[t]]
        return rows_for_goal(modes, judged, goal.name, names)

    own = [table for table in goal.tables if table not in supplied]
    permanent, transient = rows_of(own, False), rows_of(own, True)
    if not supplied:
        return permanent, transient
    users: dict[ModeTable, list[tuple[str, Quantity, tuple[ModeTable, ...]]]] = {}
    pending = [(row, ONE, tuple[ModeTable, ...]()) for row in permanent]
    for row, above, holders in pending:
        supply = goal.supplies.get(row.source)
        if supply and row.mode and row is judged[row.mode] and row.safety_related:
            pieces, holders = product(above, supply.pieces), (*holders, row.mode.table)
            for table in supply.tables:
                users.setdefault(table, []).append((row.block, pieces, holders))
            pending += [(inner, pieces, holders) for inner in rows_of(supply.tables, False)]
    found = {False: list(permanent), True: list(transient)}
    # A sole outermost table is the item itself, and no unit of it.
    skipped = sum(not table.is_transient for table in own) == 1
    for table, uses in users.items():
        count = total(*(pieces for _, pieces, _ in uses))
        unit = listed(list(dict.fromkeys(name for name, _, _ in uses if name)))
        chains = tuple(dict.fromkeys(holders[skipped:] for _, _, holders in uses))
        found[table.is_transient] += [
            replace(row, rate=row.rate and product(row.rate, count), unit=unit, holders=chains)
            for row in rows_of([table], table.is_transient)
        ]
    permanent, transient = (
        tuple(row for row in rows if row.source not in goal.supplies) for rows in found.values()
    )
    return permanent, transient


def refuse_pieces_in_tree(goal: GoalInputs, mode_of: Mapping[Event, Mode]) -> None:
    """An event has the rate of one piece, and only a tree can say how several fail together."""
    tables = {mode.table for mode in mode_of.values()}
    pieces = Counter[ModeTable]()
    for row, supply in goal.supplies.items():
        for table in supply.tables:
            pieces[table] += int(supply.pieces.value)
            if table in tables and pieces[table] > 1:
                raise InputError.at(
                    row,
                    f"several pieces have the FMEDA {table.source}, whose rows are events in the "
                    f"tree of {goal.name}. Give each piece rows and events of its own.",
                )
