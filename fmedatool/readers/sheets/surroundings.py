"""What a workbook says around its tables: totals, metrics, goals, their ASILs and targets."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import StatedFigure, StatedVerdict
from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.model.source import Source
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.detectors.budgets import BudgetScanner
from fmedatool.readers.layout.detectors.goal_hints import ListedGoal, listed_goals
from fmedatool.readers.layout.detectors.iec_terms import IecTerms
from fmedatool.readers.layout.detectors.labelled_figures import labelled_figures
from fmedatool.readers.layout.detectors.open_asils import OpenAsil, OpenAsilScanner
from fmedatool.readers.layout.detectors.page import Page, around_table, whole_sheet
from fmedatool.readers.layout.detectors.stated_asils import (
    AsilScanner,
    StatedAsil,
    asils_in_column,
    asils_in_name,
)
from fmedatool.readers.layout.detectors.stated_targets import StatedTarget, TargetScanner
from fmedatool.readers.layout.detectors.stated_verdicts import stated_verdicts
from fmedatool.readers.layout.detectors.ticked_asils import TickScanner
from fmedatool.readers.layout.detectors.times import StatedFtti, stated_fttis
from fmedatool.readers.layout.detectors.unread_targets import UnreadScanner, UnreadTarget
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.sheets.cells import Cells


@dataclass(slots=True)
class Surroundings:
    ids: GoalNames
    vocabulary: Vocabulary
    stated: list[StatedFigure] = field(default_factory=list)
    asils: list[StatedAsil] = field(default_factory=list)
    targets: list[StatedTarget] = field(default_factory=list)
    open_asils: list[OpenAsil] = field(default_factory=list)
    unread_targets: list[UnreadTarget] = field(default_factory=list)
    verdicts: list[StatedVerdict] = field(default_factory=list)
    fttis: list[StatedFtti] = field(default_factory=list)
    listed: list[ListedGoal] = field(default_factory=list)
    """The goal IDs on sheets that hold no analysis."""
    pages: list[Page] = field(default_factory=list)
    """All that was searched, for the texts that change no figure."""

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
        page = around_table(table, other_rows, _goal_of_column(groups))
        # What stands under the last mode is a footnote, though it looks like a heading.
        last = max(modes, default=0)
        targets = self._read(page, {row for row in headings if row < last})
        scanner = TargetScanner(page, self.ids, self.vocabulary)
        self.targets += scanner.in_columns(table, modes, groups[0][1].columns.get("effect"))
        for goal, cells in groups:
            if "asil" in cells.columns:
                columns = cells.columns["asil"], cells.columns.get("effect")
                self.asils += asils_in_column(table, *columns, modes, goal, self.ids)
                self.open_asils += OpenAsilScanner(self.ids).in_column(table, columns[0], modes)
        above = [row for row in page.lines if row < table.header.first_row]
        labelled = labelled_figures(
            table.grid, [*above, *other_rows], self.vocabulary, targets, IecTerms(self.ids.words)
        )
        self.stated += labelled
        self.verdicts += stated_verdicts(page, labelled, self.vocabulary, self.ids.words)
        return labelled

    def read_other_sheet(self, grid: Grid) -> int:
        """A cover or a summary. Returns how many results it states."""
        if not grid.rows:
            return 0
        page = whole_sheet(grid)
        figures = labelled_figures(
            grid, grid.rows, self.vocabulary, self._read(page, set()), IecTerms(self.ids.words)
        )
        if any_of(self.ids.words["history"]).search(fold(grid.name)):
            figures = []  # they are those of earlier revisions
        self.stated += figures
        self.verdicts += stated_verdicts(page, figures, self.vocabulary, self.ids.words)
        self.listed += listed_goals(page, self.ids)
        return len(figures)

    def read_other_table(self, table: Table) -> None:
        """A list of hazards is a list of goals too. Of a tree, only the title tells of its goal."""
        if table.header.kind.name == "hazards":
            page = whole_sheet(table.grid)
            self._read(page, set())
            self.listed += listed_goals(page, self.ids)
        elif table.header.kind.name != "modes":
            self._read(around_table(table, ()), set())
            concepts = {concept for column in table.header.columns for concept in column.concepts}
            # "Name" and "Description" pass for a mechanism list, but may list goals or revisions.
            if table.header.kind.name == "mechanisms" and not concepts & {"mechanism", "coverage"}:
                self.pages.append(whole_sheet(table.grid))

    def _read(self, page: Page, headings: set[int]) -> list[StatedTarget]:
        self.pages.append(page)
        self._read_asils(page, headings)
        self.fttis += stated_fttis(page, self.ids, self.vocabulary)
        scanner = TargetScanner(page, self.ids, self.vocabulary)
        budgets = BudgetScanner(page, self.ids, scanner)
        targets = budgets.scan(scanner.scan())
        self.targets += targets
        self.unread_targets += budgets.unread
        self.unread_targets += UnreadScanner(page, self.ids, scanner, self.vocabulary).scan(targets)
        return targets

    def _read_asils(self, page: Page, headings: set[int]) -> None:
        grid, gaps = page.grid, OpenAsilScanner(self.ids)
        ticked = TickScanner(page, self.ids).scan()
        written = AsilScanner(page, self.ids, self.vocabulary).scan(headings)
        self.asils += [own for own in written if own.source not in ticked.options] + ticked.asils
        self.open_asils += gaps.on_page(page)
        stem = PurePosixPath(grid.file).stem
        for name, source in ((grid.name, grid.source()), (stem, Source(grid.file))):
            self.asils += asils_in_name(name, source, self.ids)
            self.open_asils += gaps.in_text(name, source)


def _goal_of_column(groups: list[tuple[str | None, Cells]]) -> dict[int, str]:
    """Each goal has the columns from the first to the last that no other goal shares."""
    columns: dict[str, set[int]] = {}
    for goal, cells in groups:
        if goal:
            columns.setdefault(goal, set()).update(cells.columns.values())
    uses = Counter(column for own in columns.values() for column in own)
    alone = {goal: [c for c in own if uses[c] == 1] for goal, own in columns.items()}
    return {
        column: goal
        for goal, own in alone.items()
        if own and len(columns) > 1
        for column in range(min(own), max(own) + 1)
    } | {column: goal for goal, own in alone.items() if len(columns) > 1 for column in own}
