"""The lists of a goal's page: what stands in the way, and which faults weigh most."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from fmedatool.analysis.contributors import (
    UNDETECTED,
    Contributor,
    Unprotected,
    largest,
    ranked_by,
    unprotected,
)
from fmedatool.model.findings import Finding
from fmedatool.model.names import counted
from fmedatool.model.results import UNDEFINED
from fmedatool.model.rows import Row
from fmedatool.writers import advice_texts
from fmedatool.writers.unprotected_texts import modes_of
from fmedatool.writers.workbook.metric_formulas import GoalCells, share_formula
from fmedatool.writers.workbook.sheet import Live
from fmedatool.writers.workbook.summary_page import WIDTHS, Cell, Page
from fmedatool.writers.workbook.text_size import clipped, height_of, lines_needed, text_width

MOST_CONTRIBUTORS = 6
_LONGEST_NAME = 42
_FIGURES = {"SPFM": "single_point", "LFM": "latent", UNDETECTED: "single_point"}
_HEADINGS = {
    "SPFM": ("Largest single-point and residual faults (SPFM)", "Coverage"),
    "LFM": ("Largest latent faults (LFM)", "Latent coverage"),
    "PMHF": ("Largest parts of the PMHF, in this run", None),
    UNDETECTED: ("Largest dangerous undetected failures", "Coverage"),
}


class GoalLists:
    def __init__(self, cells: GoalCells, findings: Sequence[Finding]) -> None:
        self._goal = goal = cells.goal
        self._fmeda = cells.fmeda
        self._errors = [own for own in findings if own.stands_against(goal.name)]
        self._largest = {
            metric: largest(goal, metric, MOST_CONTRIBUTORS) for metric in ranked_by(goal)
        }
        self._unprotected = unprotected(goal)

    def add_obstacles(self, page: Page, misses: Live, most: int) -> None:
        page.add(Cell("What stands in the way", "section", len(WIDTHS)))
        page.add(Cell(misses, "bold", len(WIDTHS)))
        if remedy := self._goal.remedy:
            first = f" {advice_texts.rise_text(remedy.rises[0])}." if remedy.rises else ""
            more = " Weak points lists them all." * (len(remedy.rises) > 1)
            page.text(f"{advice_texts.remedy_heading(self._goal)}{more or first}")
        for finding in self._errors[:most]:
            page.text(f"{finding.source}: {finding.message}")
        if rest := self._errors[most:]:
            page.text(f"{counted(len(rest), 'more error')}: see Coherence.", "muted")

    def add_contributors(self, page: Page, most: int) -> list[str]:
        """Returns the cells that hold shares."""
        spans = []
        for metric in self._largest:
            heading, coverage = _HEADINGS[metric]
            page.gap()
            headers = (Cell(own, "subheader right") for own in (coverage, "FIT", "Share"))
            page.add(Cell(heading, "subheader", 3), *headers)
            shown, first = self._largest[metric][:most], page.next_row
            for own in shown:
                name = _name_of(own.row)
                height = height_of(name, sum(WIDTHS))
                page.add(Cell(name, "ruled", 3), *self._figures(metric, own), height=height)
            if shown:
                self._add_others(page, metric, shown, first)
                spans.append(f"F{first}:F{page.next_row - 1}")
            else:
                page.text(
                    UNDEFINED.capitalize() + "." if self._whole(metric).value is None else "None.",
                    "muted",
                )
        return spans

    def add_unprotected(self, page: Page, most_lines: int) -> None:
        headers = (Cell(own, "subheader right") for own in ("Modes", "FIT"))
        page.add(Cell("Faults that no mechanism covers, in this run", "subheader", 4), *headers)
        for kind in self._unprotected:
            fit = kind.fit_of(kind.rows)
            page.add(
                Cell(kind.kind, "bold", 4),
                Cell(len(kind.rows), "count"),
                Cell(UNDEFINED if fit is None else fit, "fit"),
            )
            page.text(_as_many_as_fit(kind, most_lines), "ruled", most_lines)
        if not self._unprotected:
            page.text("None.", "muted")

    def _whole(self, metric: str) -> Live:
        if metric not in _FIGURES:
            return Live("", self._goal.pmhf_fit)
        key = _FIGURES[metric]
        return Live(self._fmeda.total(key), self._goal.metrics.sums[key])

    def _figures(self, metric: str, own: Contributor) -> list[Cell]:
        if metric not in _FIGURES:
            return [
                Cell(None, "ruled"),
                Cell(own.fit, "fit ruled"),
                Cell(own.share, "portion ruled"),
            ]
        fit = self._fmeda.link(own.row, _FIGURES[metric])
        coverage = self._fmeda.link(own.row, "latent_coverage" if metric == "LFM" else "coverage")
        share = share_formula(fit, self._whole(metric))
        return [
            Cell(coverage, "coverage ruled"),
            Cell(fit, "fit ruled"),
            Cell(share, "portion ruled"),
        ]

    def _add_others(
        self, page: Page, metric: str, shown: Sequence[Contributor], first: int
    ) -> None:
        """With this line the shares add up, also when an edit has changed the order."""
        whole, row = self._whole(metric), page.next_row
        rest = None
        if isinstance(whole.value, float):
            rest = round(max(0.0, whole.value - math.fsum(own.fit for own in shown)), 12)
        if metric in _FIGURES:
            formula = f"ROUND({whole.formula}-SUM(E{first}:E{row - 1}),12)"
            fit = Live(f'IFERROR({formula},"{UNDEFINED}")', rest)
            cells = [Cell(fit), Cell(share_formula(Live(f"E{row}", rest), whole))]
        else:
            share = round(max(0.0, 1 - math.fsum(own.share for own in shown)), 12)
            cells = [Cell(UNDEFINED if rest is None else rest), Cell(share)]
        styles = ("fit muted ruled", "portion muted ruled")
        page.add(
            Cell("All others", "muted ruled", 4),
            *(cell._replace(style=style) for cell, style in zip(cells, styles, strict=True)),
        )


def _as_many_as_fit(kind: Unprotected, lines: int) -> str:
    def text(most: int) -> str:
        return modes_of(kind, most, lambda name: clipped(name, _LONGEST_NAME))

    def lines_for(most: int) -> int:
        return lines_needed(text(most), sum(WIDTHS))

    most = min(len(kind.by_mode), sum(WIDTHS) * lines)
    fits = lines_for(most) <= lines
    return text(most if fits else 1 + bisect_right(range(2, most), lines, key=lines_for))


def _name_of(row: Row) -> str:
    """A long block must leave room for the mode, and keeps its end, which is the part."""
    room = sum(WIDTHS[:3])
    if not row.full_block or lines_needed(row.full_name, room) == 1:
        return clipped(row.full_name, room)
    block = clipped(row.block, room / 3)
    return f"{block}: {clipped(row.failure_mode, room - text_width(block) - 2)}"
