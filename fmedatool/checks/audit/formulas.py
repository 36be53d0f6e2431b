"""Cells that are unlike the rest of their column: another formula, or a value typed over one."""

from collections.abc import Collection, Mapping, Sequence

from fmedatool.checks.audit.causes import Causes, and_others
from fmedatool.checks.audit.chain import Region
from fmedatool.checks.audit.context import has_rationale, remark_in
from fmedatool.checks.audit.habits import Habit, habit_of, is_loose
from fmedatool.checks.audit.picks import Picks, without_references
from fmedatool.checks.audit.results import TYPED_OVER_FORMULA
from fmedatool.model.cell_formulas import Call, Cell, Reference, Shape, distinct
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source, column_letters
from fmedatool.spreadsheet.values import Value, are_alike, shown

ODD_FORMULA = Rule(
    "odd-formula",
    summary="A formula is unlike the rest of its column.",
    why="It may be a row off, lack a $, or leave something out. It is an error if it gives another "
    "value than the usual formula, and a warning while it happens to give the same. A formula that "
    "is only written differently is fine.",
    file="chain.xlsx",
    bad="Q3;MOSFET;=VLOOKUP(B3,Library!$A$2:$B$3,2,0) → 14",
    good="Q3;MOSFET;=VLOOKUP(B4,Library!$A$2:$B$3,2,0) → 14",
)
_RESULTS = ("single_point", "residual", "latent", "detected", "safe_rate")
_RARE = 0.25
_FEWEST = 3
_MOST_IN_A_COLUMN = 10


def check_formulas(causes: Causes) -> None:
    for region in causes.chain.regions:
        for column, shapes in causes.chain.columns_of(region):
            _ColumnAudit(causes, region, column).check(shapes)


class _ColumnAudit:
    def __init__(self, causes: Causes, region: Region, column: int) -> None:
        self._causes = causes
        self._region = region
        self._column = column
        self._book = causes.chain.books[region.file]
        self._sheet = self._book.sheets[region.sheet]
        self._carried_columns: Collection[int] = ()

    def check(self, all_shapes: Mapping[int, Shape]) -> None:
        kinds = distinct(all_shapes)
        if any(map(self._sums_a_section, kinds)):
            return
        # "As above" and running numbers start from a typed value.
        running = set(filter(self._uses_own_column, kinds))
        reported = self._causes.rows_reported(self._region.at(0, self._column))
        shapes = all_shapes
        if self._region.is_summary:
            shapes = {row: _unrounded(shape) for row, shape in shapes.items()}
        if running or reported:
            shapes = {r: s for r, s in shapes.items() if s not in running and r not in reported}
        if len(shapes) < (2 if self._region.is_summary else _FEWEST):
            return
        habit = habit_of(self._book, self._region, self._column, shapes)
        if isinstance(habit.usual.term, bool):
            return  # LibreOffice saves a typed TRUE as =TRUE()
        self._carried_columns = habit.carried
        if len(all_shapes) < len(self._region.rows) and not running and not self._region.is_summary:
            self._check_typed(habit, all_shapes)
        is_rate = self._region.meanings.get(self._column) in ("rate", "block_rate")
        self._check_picks(picks := Picks(self._book, self._region, habit, is_rate=is_rate), habit)
        # The rows of a summary each take their totals from elsewhere.
        is_own = not self._region.is_summary or any(r.is_own_row for r in habit.usual.references)
        if not picks.targets and habit.is_clear and is_own:
            most = max(1, _RARE * len(shapes))
            odd = [(shape, rows) for shape, rows in habit.others.items() if len(rows) <= most]
            for shape, rows in odd[:_MOST_IN_A_COLUMN]:
                if self._slip(shape, habit, rows[0]) or not self._is_a_class(rows, habit.rows):
                    self._report_formula(shape, rows, habit)

    def _sums_a_section(self, shape: Shape) -> bool:
        """Sections differ in length, so their sums differ in shape."""
        return bool(shape.spill) or any(
            own.sheet == self._region.sheet and not own.is_one_row and not own.is_top_anchored
            for own in shape.references
        )

    def _uses_own_column(self, shape: Shape) -> bool:
        place = (self._region.sheet, self._column)
        return any((own.sheet, own.left) == place for own in shape.references)

    def _is_a_class(self, rows: Sequence[int], usual_rows: Sequence[int]) -> bool:
        """Whether they are all the rows of some kind, and of more than one part."""
        modes = self._region.modes
        if len({modes[row][0].block or row for row in rows if row in modes}) < 2:
            return False
        for column in self._region.tables[0].headers.keys() - {self._column}:
            ours = {self._sheet.value(row, column) for row in rows}
            is_a_kind = len(ours) == 1 or all(isinstance(own, str) for own in ours)
            is_a_name = len(ours) > 1 and self._region.meanings.get(column) in (
                "block",
                "mode",
                "id",
            )
            theirs = (self._sheet.value(row, column) for row in usual_rows)
            if is_a_kind and not is_a_name and len(ours) < len(rows) and ours.isdisjoint(theirs):
                return True
        return False

    def _check_typed(self, habit: Habit, shapes: Mapping[int, Shape]) -> None:
        region, value = self._region, self._sheet.value
        typed = [r for r in region.rows if r not in shapes and value(r, self._column) is not None]
        most = max(1, _RARE * len(region.rows))
        is_result = region.meanings.get(self._column) in _RESULTS
        if not typed or len(typed) > most or is_result or self._is_a_class(typed, list(shapes)):
            return
        groups: dict[object, list[int]] = {}
        for row in (own for own in typed if not self._is_given(habit.usual, own)):
            block = region.modes[row][0].block if row in region.modes else ""
            groups.setdefault((block or row) if len(typed) <= _MOST_IN_A_COLUMN else "", []).append(
                row
            )
        for rows in groups.values():
            self._report_typed(rows, habit)

    def _is_given(self, usual: Shape, row: int) -> bool:
        """As a supplier's rate: the formula has nothing to work on, and a remark says why."""
        region = self._region
        columns = [r.left for r in usual.references if r.is_own_row and r.sheet == region.sheet]
        if not columns or any(self._sheet.value(row, own) is not None for own in columns):
            return False
        if region.side:
            return remark_in(region.side, row)
        is_rate = region.meanings.get(self._column) in ("rate", "block_rate")
        return is_rate and self._has_rationale(region.at(row, self._column))

    def _report_typed(self, rows: list[int], habit: Habit) -> None:
        cells = [self._region.at(row, self._column) for row in rows]
        due = self._due(habit.usual, rows) if habit.is_clear else {}
        wrong = {
            cell: own for cell, own in due.items() if not are_alike(own, self._value(cell), 1e-6)
        }
        cells = [*wrong, *(cell for cell in cells if cell not in wrong)]
        first, typed = cells[0], self._value(cells[0])
        is_word = isinstance(typed, str) and first not in due
        if is_word or self._causes.is_reported(first) or not self._matters(cells):
            return
        if wrong:
            state = f"its column's formula gives {shown(wrong[first])}"
        else:
            state = "its column has formulas, so it will not follow a change"
        self._causes.report(
            TYPED_OVER_FORMULA.case("differs" * (bool(wrong) and not self._has_rationale(first))),
            cells,
            f"{self._label(first)} is typed as {shown(typed)}, but {state}.{and_others(cells)}",
            f"Restore the formula, as in {self._example(habit)}.",
            subject=self._subject(first),
            facts=(self._header, shown(typed), shown(wrong.get(first)), len(cells)),
            changes=wrong,
        )

    def _report_formula(self, shape: Shape, rows: list[int], habit: Habit, why: str = "") -> None:
        cells = [self._region.at(row, self._column) for row in rows]
        due = self._due(habit.usual, rows)
        wrong = {cell: own for cell, own in due.items() if not are_alike(own, self._value(cell))}
        cells = [*wrong, *(cell for cell in cells if cell not in wrong)]
        first = cells[0]
        if all(map(self._causes.is_reported, cells)):
            return
        text = self._sheet.formula_text(first.row or 0, self._column)
        value = shown(self._value(first))
        unlike = f", unlike {self._example(habit)}" if habit.rows else ""
        today = f" It gives {value} instead of {shown(wrong[first])}." if wrong else ""
        # A summary's figures are judged by their values.
        is_error = (
            bool(wrong)
            and not self._region.is_summary
            and self._matters(cells)
            and not self._has_rationale(first)
        )
        self._causes.report(
            ODD_FORMULA.case("" if is_error else "same-value"),
            cells,
            f"{self._label(first)} has the formula {text}{unlike}."
            f"{why or self._slip(shape, habit, first.row or 0)}{today}{and_others(cells)}",
            "Correct it, or say in a remark why it differs."
            if wrong
            else "It will not follow a change as the others do. Copy the usual formula into it.",
            subject=self._subject(first),
            facts=(self._header, value, shown(wrong.get(first)), len(cells)),
            changes=wrong,
        )

    def _slip(self, shape: Shape, habit: Habit, row: int) -> str:
        """What went wrong, if it is one of the slips that dragging and pasting bring."""
        if is_loose(shape, habit.usual, Cell(self._region.sheet, row, self._column)):
            return " A reference is not anchored with $."
        if without_references(shape) == without_references(habit.usual):
            for ours, usual in zip(shape.references, habit.usual.references, strict=True):
                here, there = ours.area(row), usual.area(row)
                is_same_column = (here.sheet, here.left) == (there.sheet, there.left)
                if usual.is_own_row and is_same_column and here.top != there.top:
                    return f" It uses row {here.top} instead of its own."
        return ""

    def _check_picks(self, picks: Picks, habit: Habit) -> None:
        for shape, rows, better, why in picks.misfits():
            if len(rows) <= max(2, _RARE * len(self._region.rows)):
                self._report_formula(
                    shape, rows, Habit(better, picks.groups.get(better, []), {}), why
                )
        rest = {s: rows for s, rows in habit.others.items() if s not in picks.targets}
        for shape, rows in rest.items() if picks.targets and len(rest) <= _FEWEST else ():
            if len(rows) == 1:
                self._report_formula(shape, rows, habit)

    def _due(self, usual: Shape, rows: Sequence[int]) -> dict[Source, Value]:
        tracer = self._causes.chain.tracer(self._region.file)
        traces = {row: tracer.trace(self._carried(usual, row), row) for row in rows}
        return {self._region.at(r, self._column): t.value for r, t in traces.items() if t.is_known}

    def _carried(self, usual: Shape, row: int) -> Shape:
        """A part's rate, quantity and factors may stand in its first row alone."""
        if row not in self._region.modes or not self._carried_columns:
            return usual
        rows = [own.row or 0 for own in self._causes.chain.rows_of_part(self._region.modes[row][0])]
        above = sorted((own for own in rows if own <= row), reverse=True)

        def carried(own: Reference) -> Reference:
            filled = (
                r for r in (*above, above[-1] - 1) if self._sheet.value(r, own.left) is not None
            )
            is_ours = (
                own.is_own_row
                and own.sheet == self._region.sheet
                and own.left in self._carried_columns
            )
            return own.anchored(next(filled, row)) if is_ours else own

        return usual.with_references(carried)

    def _matters(self, cells: Sequence[Source]) -> bool:
        chain = self._causes.chain
        return self._region.is_summary or bool(chain.modes_using(chain.resting_on(cells)))

    def _has_rationale(self, cell: Source) -> bool:
        return any(map(has_rationale, self._region.modes.get(cell.row or 0, ())[:1]))

    def _value(self, cell: Source) -> object:
        return self._sheet.value(cell.row or 0, self._column)

    @property
    def _header(self) -> str:
        tables = self._region.tables
        return tables[0].headers.get(self._column, "") if tables else ""

    def _subject(self, cell: Source) -> str:
        modes = self._region.modes.get(cell.row or 0)
        return modes[0].full_name if modes else self._region.sheet

    def _label(self, cell: Source) -> str:
        return f'"{self._header}" of "{self._subject(cell)}"' if self._header else "This cell"

    def _example(self, habit: Habit) -> str:
        row = habit.rows[0]
        text = self._sheet.formula_text(row, self._column)
        return f"{column_letters(self._column)}{row}, {text}"


def _unrounded(shape: Shape) -> Shape:
    match shape.term:
        case Call("ROUND", (inner, _)):
            return Shape(inner)
    return shape
