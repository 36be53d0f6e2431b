"""Read FMEDA tables, with the totals and metrics that their workbooks state."""

from dataclasses import dataclass, field

from fmedatool.analysis.metrics import metrics_of
from fmedatool.analysis.sheet_rows import row_as_judged
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.readers.layout.layout import Layout, View
from fmedatool.readers.layout.policy.deciding import Figures
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.sheets.column_totals import column_totals
from fmedatool.readers.sheets.modes import ModeReader
from fmedatool.readers.sheets.number_columns import NumberColumns
from fmedatool.readers.sheets.surroundings import Surroundings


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

    def read_table(self, table: Table, layout: Layout) -> list[Analysis]:
        table.check_field_counts()
        table.follow(layout)
        rows, numbers = layout.rows, NumberColumns(table, layout)
        all_cells = [_cells(table, view, numbers) for view in layout.views]
        groups = [(view.goal, cells) for view, cells in zip(layout.views, all_cells, strict=True)]
        headings = [*rows.headings, *rows.notes]
        labelled = self.surroundings.read_around(
            table, groups, list(rows.modes), headings, [*rows.totals, *headings]
        )
        analyses = []
        for view, cells in zip(layout.views, all_cells, strict=True):
            tables = ModeReader(cells, view, rows).read()
            analyses += [Analysis(own, modes, cells, view.goal) for own, modes in tables.items()]
            table.analyses += tables
            if view.is_quantitative:
                taken = {figure.source for figure in labelled}
                self.surroundings.stated += column_totals(
                    cells, next(iter(tables)), rows.totals, taken, self.vocabulary
                )
        first = all_cells[0].columns
        naming = "mode" if "mode" in first else "block"
        table.report_concealed(first[meaning] for meaning in (naming, "rate") if meaning in first)
        return analyses


def trial(table: Table, layout: Layout) -> list[Figures] | None:
    """What a table gives by this layout, with nothing reported. None if a cell is in the way."""
    twin, found = table.for_a_trial(), []
    numbers = NumberColumns(twin, layout)
    for view in layout.views:
        reader = ModeReader(_cells(twin, view, numbers), view, layout.rows)
        for own, modes in reader.read().items():
            rated = [mode for mode in modes if mode.rate is not None]
            if 2 * len(rated) <= sum(not mode.own_fmeda for mode in modes) > 0:
                return None
            if view.is_quantitative:
                sums = metrics_of([row_as_judged(mode) for mode in rated])
                figures = (
                    sums.total_fit or 0.0,
                    sums.single_point_fit or 0.0,
                    sums.latent_fit or 0.0,
                )
            else:
                total = sum(mode.rate.value for mode in rated if mode.rate)
                figures = (total, total, 0.0)
            found.append(Figures(*figures, own.is_transient))
    return None if len(twin.reading.problems) else found


def _cells(table: Table, view: View, numbers: NumberColumns) -> Cells:
    return Cells(table, view.columns, numbers, view.ranked.get("added_rate", ()))
