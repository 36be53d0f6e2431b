"""Read FMEDA tables, with the totals and metrics that their workbooks state."""

from dataclasses import dataclass, field

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.sheets.column_totals import column_totals
from fmedatool.readers.sheets.modes import ModeReader
from fmedatool.readers.sheets.number_columns import NumberColumns
from fmedatool.readers.sheets.row_kinds import sort_rows
from fmedatool.readers.sheets.surroundings import Surroundings
from fmedatool.readers.sheets.unread_columns import report_unread_columns
from fmedatool.readers.sheets.views import View


@dataclass(frozen=True, slots=True, eq=False)
class Analysis:
    """The modes of one view of a table, before it is known which goals they are for."""

    layout: ModeTable
    modes: list[Mode]
    cells: Cells
    goal: str | None
    """The goal of its column group."""


@dataclass(slots=True)
class Analyses:
    ids: GoalNames
    vocabulary: Vocabulary
    surroundings: Surroundings
    found: list[Analysis] = field(default_factory=list)

    def read_table(self, table: Table, views: list[View], *, is_generated: bool) -> list[Analysis]:
        table.check_field_counts()
        numbers = NumberColumns(table)
        all_cells = [Cells(table, view.columns, numbers) for view in views]
        kinds = sort_rows(all_cells[0], self.vocabulary, views[0].ranked.get("mode", []))
        numbers.rows = sorted(kinds.modes)
        around = [*kinds.totals, *kinds.headings, *kinds.footer]
        groups = [(view.goal, cells) for view, cells in zip(views, all_cells, strict=True)]
        labelled = self.surroundings.read_around(
            table, groups, numbers.rows, kinds.headings, around
        )
        analyses = []
        for view, cells in zip(views, all_cells, strict=True):
            is_transient = self._is_transient(table, view)
            reader = ModeReader(
                cells, view, kinds, is_transient=is_transient, is_generated=is_generated
            )
            tables = reader.read()
            analyses += [
                Analysis(layout, modes, cells, view.goal) for layout, modes in tables.items()
            ]
            if view.is_quantitative:
                taken = {figure.source for figure in labelled}
                self.surroundings.stated += column_totals(
                    cells, next(iter(tables)), kinds.totals, taken, self.vocabulary
                )
        report_unread_columns(table, views[0], self.vocabulary)
        first = all_cells[0].columns
        naming = "mode" if "mode" in first else "block"
        table.report_concealed(first[meaning] for meaning in (naming, "rate") if meaning in first)
        return analyses

    def _is_transient(self, table: Table, view: View) -> bool:
        if view.transient is not None or table.own.transient is not None:
            return bool(view.transient if view.transient is not None else table.own.transient)
        concepts = self.vocabulary.wording(table.grid.name).concepts
        is_transient = (
            "transient" in concepts
            and "permanent" not in concepts
            and "fault_type" not in view.ranked
        )
        if is_transient:
            table.remark("by its name, these are transient faults")
        return is_transient
