"""Read FMEDA tables, with the totals and metrics that their workbooks state."""

from dataclasses import dataclass, field
from itertools import islice

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode, ModeTable, StatedFigure
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.detectors.goal_hints import (
    StatedAsil,
    asils_in_bands,
    asils_in_column,
    stated_asils,
)
from fmedatool.readers.layout.detectors.labelled_figures import labelled_figures
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.sheets.column_totals import column_totals
from fmedatool.readers.sheets.modes import ModeReader
from fmedatool.readers.sheets.number_columns import NumberColumns
from fmedatool.readers.sheets.row_kinds import sort_rows
from fmedatool.readers.sheets.unread_columns import report_unread_columns
from fmedatool.readers.sheets.views import View

_COVER_ROWS = 60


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
    found: list[Analysis] = field(default_factory=list)
    stated: list[StatedFigure] = field(default_factory=list)
    asils: list[StatedAsil] = field(default_factory=list)
    goals_on_cover: dict[str, dict[str, None]] = field(default_factory=dict)
    """By file, the goal IDs on its sheets that hold no table."""

    def read_table(self, table: Table, views: list[View], *, is_generated: bool) -> list[Analysis]:
        table.check_field_counts()
        grid, numbers = table.grid, NumberColumns(table)
        all_cells = [Cells(table, view.columns, numbers) for view in views]
        kinds = sort_rows(all_cells[0], self.vocabulary, views[0].ranked.get("mode", []))
        numbers.rows = sorted(kinds.modes)
        above = [row for row in grid.rows if row < table.header.first_row]
        around = [*above, *kinds.totals, *kinds.headings, *kinds.footer]
        labelled = labelled_figures(grid, around, self.vocabulary)
        self.stated += labelled
        self.asils += stated_asils(grid, above, self.ids)
        self.asils += [own for own in stated_asils(grid, kinds.headings, self.ids) if own.goal]
        self.asils += asils_in_bands(table, self.ids, [view.goal for view in views])
        for view, cells in zip(views, all_cells, strict=True):
            self.asils += asils_in_column(cells, numbers.rows, view.goal, self.ids)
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
                self.stated += column_totals(
                    cells, next(iter(tables)), kinds.totals, taken, self.vocabulary
                )
        report_unread_columns(table, views[0], self.vocabulary)
        first = all_cells[0].columns
        naming = "mode" if "mode" in first else "block"
        table.report_concealed(first[meaning] for meaning in (naming, "rate") if meaning in first)
        return analyses

    def read_other_sheet(self, grid: Grid) -> int:
        """A cover or a summary. Returns how many figures it states."""
        figures = labelled_figures(grid, grid.rows, self.vocabulary)
        self.stated += figures
        self.asils += stated_asils(grid, grid.rows, self.ids)
        texts = [
            c for row in islice(grid.rows.values(), _COVER_ROWS) for c in row if isinstance(c, str)
        ]
        ids = [goal for text in texts for goal in self.ids.goal_ids(text)]
        self.goals_on_cover.setdefault(grid.file, {}).update(dict.fromkeys(ids))
        return len(figures)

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
