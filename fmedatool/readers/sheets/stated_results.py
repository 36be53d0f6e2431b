"""The results that a sheet states for each mode."""

from collections.abc import Sequence

from fmedatool.model.modes import Stated
from fmedatool.model.quantity import Quantity
from fmedatool.model.rule import Rule
from fmedatool.readers.grids.cell_text import as_text
from fmedatool.readers.grids.grid import Unreadable
from fmedatool.readers.layout.meanings import DIRECT_RESULTS, RESULTS
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.sheets.number_columns import RefusedError

UNREADABLE_RESULT = Rule(
    "unreadable-result",
    summary="A stated result is no number.",
    why="It cannot be checked, and the workbook's own totals cannot be right.",
    file="parts.csv",
    bad='"T1, T2",5,2,yes,short,50%,x,SM1,99%,x,#REF!,',
    good='"T1, T2",5,2,yes,short,50%,x,SM1,99%,x,0.05,',
)

_MOST_LISTED = 3


class StatedResults:
    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self._meanings = [
            meaning
            for meaning in RESULTS
            if meaning in cells.columns and cells.table.content(cells.columns[meaning])
            if not (cells.table.is_generated and meaning == "detected")
        ]
        self._uncalculated: dict[str, int] = {}
        self._unreadable: dict[str, list[int]] = {}

    def of(self, rows: Sequence[int]) -> dict[str, Stated]:
        """A mode over several rows states its result on one, or one for each mechanism."""
        stated = {}
        for meaning in self._meanings:
            try:
                stated[meaning] = self._cells.result(rows[0], meaning)
                for row in rows[1:]:
                    both = (stated[meaning], self._cells.result(row, meaning))
                    stated[meaning] = min(both, key=lambda own: (not own.value, own.value))
            except RefusedError:
                self._note_unreadable(rows[0], meaning)
        return stated

    def is_rounded_away(self, row: int, coverage: Quantity) -> bool:
        """Whether a zero says nothing: the result is too small to show, or is no number at all."""
        cells, meanings = self._cells, [m for m in DIRECT_RESULTS if m in self._meanings]
        rate = cells.rate(row, "rate")
        try:
            rounding = max((cells.result(row, m).rounding for m in meanings), default=0)
        except RefusedError:
            return True
        return rate is not None and rate.value * (1 - coverage.value) <= rounding

    def report(self) -> None:
        cells, findings = self._cells, self._cells.table.reading.findings
        for meaning, row in self._uncalculated.items():
            findings.add(
                UNREADABLE_RESULT.case("not-calculated"),
                cells.source(row, meaning),
                "This column's formulas have no stored values, so they cannot be checked. Open the "
                "workbook in Excel and save it again.",
                subject=cells.table.labels[cells.columns[meaning]],
            )
        for meaning, rows in self._unreadable.items():
            more = f" So are {len(rows) - 1} more in this column." * (len(rows) > _MOST_LISTED)
            for row in rows[:1] if more else rows:
                shown = as_text(cells.raw(row, meaning) or "")
                findings.add(
                    UNREADABLE_RESULT,
                    cells.source(row, meaning),
                    f'This result is "{shown}" and no number, so the sheet\'s own totals cannot '
                    f"be right.{more} Repair its formula.",
                    subject=cells.text(row, "mode"),
                    facts=(cells.text(row, "block"), meaning, shown, *([len(rows)] * bool(more))),
                )

    def _note_unreadable(self, row: int, meaning: str) -> None:
        value = self._cells.raw(row, meaning)
        if isinstance(value, Unreadable) and value.is_uncalculated:
            self._uncalculated.setdefault(meaning, row)
        elif value is not None:
            self._unreadable.setdefault(meaning, []).append(row)
