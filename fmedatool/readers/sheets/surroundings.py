"""What a workbook says around its tables: totals, metrics, goals and their ASILs."""

from dataclasses import dataclass, field
from itertools import islice

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import StatedFigure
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

_COVER_ROWS = 60


@dataclass(slots=True)
class Surroundings:
    ids: GoalNames
    vocabulary: Vocabulary
    stated: list[StatedFigure] = field(default_factory=list)
    asils: list[StatedAsil] = field(default_factory=list)
    goals_on_cover: dict[str, dict[str, None]] = field(default_factory=dict)
    """By file, the goal IDs on its sheets that hold no table."""

    def read_around(
        self,
        table: Table,
        groups: list[tuple[str | None, Cells]],
        modes: list[int],
        headings: list[int],
        other_rows: list[int],
    ) -> list[StatedFigure]:
        """`groups` has each column group's goal and cells; `other_rows` all that are no modes.

        Returns the figures that stand beside a label.
        """
        grid = table.grid
        above = [row for row in grid.rows if row < table.header.first_row]
        labelled = labelled_figures(grid, [*above, *other_rows], self.vocabulary)
        self.stated += labelled
        self.asils += stated_asils(grid, above, self.ids)
        self.asils += [own for own in stated_asils(grid, headings, self.ids) if own.goal]
        self.asils += asils_in_bands(table, self.ids, [goal for goal, _ in groups])
        for goal, cells in groups:
            if "asil" in cells.columns:
                columns = cells.columns["asil"], cells.columns.get("effect")
                self.asils += asils_in_column(table, *columns, modes, goal, self.ids)
        return labelled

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
