"""Which rows a stated total or metric may be about."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fmedatool.checks.audit.context import Audit, GoalRows
from fmedatool.checks.audit.sums import Sums
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import ModeTable, StatedFigure
from fmedatool.model.names import fold
from fmedatool.model.project import Project
from fmedatool.model.rows import Row


@dataclass(frozen=True, slots=True)
class Scope:
    sums: Sums
    goal: str | None
    is_whole_goal: bool = False

    @property
    def is_transient(self) -> bool:
        ends = (*self.sums.rows[:1], *self.sums.rows[-1:])
        return bool(ends) and all(row.mode and row.mode.table.is_transient for row in ends)


class Scopes:
    """Each method gives the likeliest scope first, and others only where the labels leave it
    open."""

    def __init__(
        self, project: Project, audit: Audit, goal_rows: GoalRows, names: GoalNames
    ) -> None:
        self._audit = audit
        self._names = names
        self._labelled = [figure for figure in project.stated if figure.table is None]
        self._goal_sums = {key: Sums(rows) for key, rows in goal_rows.items() if rows}
        self._rows = {
            t: [audit.rows[m] for m in modes]
            for t, modes in project.tables.items()
            if t.is_quantitative and modes
        }
        self._numbers = {t: [row.source.row or 0 for row in rows] for t, rows in self._rows.items()}
        self._blocks: dict[ModeTable, dict[str, list[Row]]] = {}
        self._known: dict[tuple[ModeTable, int, int], Sums] = {}
        self._total_rows: dict[ModeTable, list[int]] = {}
        for table in self._rows:
            rows = {figure.source.row or 0 for figure in project.stated if figure.table is table}
            self._total_rows[table] = sorted(rows)

    def of(self, figure: StatedFigure) -> Iterator[Scope]:
        if figure.table is not None:
            return self._of_column_total(figure, figure.table)
        return self._of_labelled(figure)

    def row_numbers(self, table: ModeTable) -> list[int]:
        return self._numbers.get(table, [])

    def has_subtotals(self, table: ModeTable) -> bool:
        numbers = self.row_numbers(table)
        return any(numbers[0] < row < numbers[-1] for row in self._total_rows.get(table, ()))

    def _of_column_total(self, figure: StatedFigure, table: ModeTable) -> Iterator[Scope]:
        if table not in self._rows:
            return
        row, numbers, totals = figure.source.row or 0, self._numbers[table], self._total_rows[table]
        here = bisect_left(numbers, row)
        earlier = [bisect_left(numbers, r) for r in totals[: bisect_left(totals, row)][-6:]]
        start = max((index for index in earlier if index < here), default=0)
        is_last_subtotal = self.has_subtotals(table) and here not in earlier
        if 0 < here < len(numbers) or (here and is_last_subtotal and row != totals[-1]):
            yield self._slice(table, start, here)
        yield self._slice(table, 0, len(numbers))
        if self.has_subtotals(table):
            end = bisect_left(numbers, next((r for r in totals if r > row), numbers[-1] + 1))
            heading = max((r for r in table.headings if r < row), default=0)
            yield from (
                self._slice(table, *ends)
                for ends in (
                    (start, here),
                    (here, end),
                    (bisect_left(numbers, heading), here),
                    (0, here),
                )
                if ends[0] < ends[1]
            )
        yield from self._of_blocks(figure.context[0], [table], whole_text=False)
        yield from self._of_goals(self._audit.goals_of.get(table, ()), (table.is_transient,))
        # With a type column, a sum down the sheet takes in both kinds of fault.
        twins = [t for t in self._rows if t.columns is table.columns]
        if len(twins) > 1:
            yield from (self._slice(twin, 0, len(self._rows[twin])) for twin in twins)
            yield Scope(
                Sums([r for twin in twins for r in self._rows[twin]]), self._audit.goal(table)
            )

    def _of_labelled(self, figure: StatedFigure) -> Iterator[Scope]:
        kinds = self._kinds(figure)
        if {"permanent", "transient"} <= figure.qualifiers or "overall" in figure.qualifiers:
            yield from self._of_both_kinds(figure, is_due="transient" in figure.qualifiers)
        tables = sorted(
            (t for t in self._rows if t.is_transient in kinds), key=lambda t: t.is_transient
        )
        here = [
            t
            for t in tables
            if (t.source.file, t.source.sheet) == (figure.source.file, figure.source.sheet)
        ]
        is_one_of_many = "one of many" in figure.qualifiers
        if is_one_of_many and (named := self._names.mentioned_in(figure.context[0])):
            cross = figure.context[1]
            is_unit = any(fold(t.source.sheet or "") == fold(cross) for t in tables)
            if not is_unit and not self._names.mentioned_in(cross):
                # Under "SPFM SG1", the rows are for blocks, variants or earlier revisions.
                tables = [t for t in tables if not named.isdisjoint(self._audit.goals_of[t])]
                yield from self._of_blocks(cross, tables, whole_text=True)
                return
        for text in figure.context[:2] if is_one_of_many else figure.context:
            sheets = [t for t in tables if fold(t.source.sheet or "") == fold(text)]
            goals = [g for g in self._names.names if g == text] or sorted(
                self._names.mentioned_in(text)
            )
            if goals:
                yield from self._of_goals(goals, kinds)
                sheets += [t for t in here if not set(goals).isdisjoint(self._audit.goals_of[t])]
            yield from (self._slice(table, 0, len(self._rows[table])) for table in sheets)
            if goals or sheets:
                return
        if is_one_of_many:
            yield from self._of_blocks(figure.context[1], tables, whole_text=True)
            return
        goals = (
            list(dict.fromkeys(g for t in here for g in self._audit.goals_of[t]))
            or self._names.names
        )
        yield from self._of_goals(
            goals, tuple(dict.fromkeys(t.is_transient for t in here)) or kinds
        )
        yield from (self._slice(table, 0, len(self._rows[table])) for table in here)

    def _kinds(self, figure: StatedFigure) -> tuple[bool, ...]:
        """Whether it is about transient faults; both if nothing tells."""
        said = figure.qualifiers & {"permanent", "transient"}
        if said:
            return () if len(said) > 1 else ("transient" in said,)
        place = (figure.source.file, figure.source.sheet)
        alike = [
            own
            for own in self._labelled
            if (own.source.file, own.source.sheet, own.what) == (*place, figure.what)
        ]
        here = {t.is_transient for t in self._rows if (t.source.file, t.source.sheet) == place}
        if here == {True} or all(table.is_transient for table in self._rows):
            return (True,)
        is_hinted = True in here or "near transient" in figure.qualifiers or len(alike) > 1
        is_told_apart = any("transient" in own.qualifiers for own in alike)
        return (False, True) if is_hinted and not is_told_apart else (False,)

    def _of_both_kinds(self, figure: StatedFigure, *, is_due: bool) -> Iterator[Scope]:
        """Unless its label names both, only beside a figure for the transient faults alone."""
        is_beside = any(
            "transient" in own.qualifiers
            and (own.source.sheet, own.what) == (figure.source.sheet, figure.what)
            for own in self._labelled
        )
        is_third = is_beside and figure.qualifiers.isdisjoint(("permanent", "transient"))
        named = {goal for text in figure.context for goal in self._names.mentioned_in(text)}
        for goal in (
            (named or self._names.names)
            if is_third or (is_due and "permanent" in figure.qualifiers)
            else ()
        ):
            both = (self._goal_sums.get((goal, kind)) for kind in (False, True))
            yield Scope(Sums([row for sums in both if sums for row in sums.rows]), goal)

    def rivals(self, scope: Scope) -> Iterator[Scope]:
        """The other goals and kinds of fault, whose figures may have been taken by mistake."""
        for (goal, _), sums in self._goal_sums.items():
            if sums is not scope.sums:
                yield Scope(sums, goal, is_whole_goal=True)

    def _of_goals(self, goals: Sequence[str], kinds: tuple[bool, ...]) -> Iterator[Scope]:
        for transient in kinds:
            for goal in goals:
                if sums := self._goal_sums.get((goal, transient)):
                    yield Scope(sums, goal, is_whole_goal=True)

    def _of_blocks(
        self, text: str, tables: Sequence[ModeTable], *, whole_text: bool
    ) -> Iterator[Scope]:
        text = fold(text)
        for table in tables:
            for name, rows in self._by_block(table).items():
                if text == name or (not whole_text and text.endswith(f" {name}")):
                    yield Scope(Sums(rows), self._audit.goal(table))

    def _by_block(self, table: ModeTable) -> dict[str, list[Row]]:
        """At every level of the hierarchy."""
        if table not in self._blocks:
            found = self._blocks[table] = {}
            for row in self._rows[table]:
                for name in {fold(own) for own in (row.block, *row.owner.split(" / ")) if own}:
                    found.setdefault(name, []).append(row)
        return self._blocks[table]

    def _slice(self, table: ModeTable, start: int, end: int) -> Scope:
        if (table, start, end) not in self._known:
            self._known[table, start, end] = Sums(self._rows[table][start:end])
        return Scope(self._known[table, start, end], self._audit.goal(table))
