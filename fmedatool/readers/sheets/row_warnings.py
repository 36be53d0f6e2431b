"""Rows on which the reader had to go by less than a flag. Each kind is reported once."""

from fmedatool.model.names import counted, listed
from fmedatool.model.rule import Rule
from fmedatool.readers.layout.layout import View
from fmedatool.readers.layout.meanings import SUPPLIED
from fmedatool.readers.layout.policy.conventions import FLAGS_FROM_RESULTS
from fmedatool.readers.layout.policy.exclusions import ROWS_LEFT_OUT
from fmedatool.readers.layout.policy.flags import BLANK_FLAG
from fmedatool.readers.sheets.cells import Cells

_WORST_CASES = {
    "violates": "yes",
    "violating_share": "100 %",
    "multi_point": "yes",
    "related": "yes only where the mode is flagged as dangerous",
}
_OF_A_CLASS = (
    "violates",
    "dangerous_fraction",
    "safe_fraction",
    "trips",
    "single_point",
    "dangerous_rate",
    "is_du",
)


class RowWarnings:
    def __init__(self, cells: Cells, view: View) -> None:
        self._cells = cells
        self._has_trees = view.is_beside_trees
        self._columns = {**cells.columns, **{m: flag.column for m, flag in view.flags.items()}}
        self.gaps: dict[str, list[int]] = {meaning: [] for meaning in _WORST_CASES}
        self.safe_by_results: list[int] = []
        self.switched_off: list[int] = []
        self.unclassed: list[int] = []
        self.unaccounted: list[int] = []
        self.undetected_with_coverage: list[int] = []

    def report(self) -> None:
        table = self._cells.table
        for meaning, gaps in self.gaps.items():
            rows = [row for row in gaps if not (self._has_trees and self._cells.raw(row, "event"))]
            if rows:
                label = table.labels[self._columns[meaning]]
                message = (
                    f'"{label}" has no answer in {counted(len(rows), "row")} ({listed(rows)}). '
                    f"It is taken as {_WORST_CASES[meaning]}. Fill it in."
                )
                self._add(BLANK_FLAG, rows, meaning, message, label)
        if rows := self.safe_by_results:
            message = (
                f"No column says which modes violate the goal. {counted(len(rows), 'row')} with no "
                f"single-point or latent result ({listed(rows)}) {'are' if rows[1:] else 'is'} "
                "taken as safe. Check that this is meant."
            )
            result = "single_point" if "single_point" in self._columns else "residual"
            self._add(FLAGS_FROM_RESULTS, rows, result, message, table.name)
        if rows := self.switched_off:
            message = (
                f"{counted(len(rows), 'row')} left out, as not safety related, though marked as "
                f"able to violate the goal: {listed(rows)} of {table.grid.name}. Check that these "
                "parts are not used."
            )
            self._add(ROWS_LEFT_OUT, rows, "related", message, "not safety related")

        self._report_classes()

    def _report_classes(self) -> None:
        """Of IEC 61508."""
        for rule, rows, meanings, text in (
            (
                BLANK_FLAG,
                self.unclassed,
                _OF_A_CLASS,
                "no class is given, so all of it is taken as dangerous. Fill it in",
            ),
            (
                FLAGS_FROM_RESULTS,
                self.unaccounted,
                ("rate", "block_rate"),
                "the rates by class add up to less than the failure rate. The rest is taken to "
                "have no effect. Check that this is meant",
            ),
            (
                FLAGS_FROM_RESULTS,
                self.undetected_with_coverage,
                ("coverage",),
                "the failure is called undetected, so its coverage earns nothing. Correct one of "
                "the two",
            ),
        ):
            if rows:
                meaning = next(own for own in meanings if own in self._columns)
                message = f"In {counted(len(rows), 'row')} ({listed(rows)}) {text}."
                self._add(
                    rule, rows, meaning, message, self._cells.table.labels[self._columns[meaning]]
                )

    def report_missing_metric(self, row: int, metric: str, part: str) -> None:
        meaning = next(own for own in SUPPLIED if own in self._columns)
        wanted = f"supplied_{metric.lower()}"
        message = f'"{part}" has no {metric}, which is taken as 0 %. Ask its supplier for it.'
        self._add(BLANK_FLAG, [row], wanted if wanted in self._columns else meaning, message, part)

    def _add(self, rule: Rule, rows: list[int], meaning: str, message: str, subject: str) -> None:
        table, column = self._cells.table, self._columns[meaning]
        source = table.grid.source(table.anchor(rows[0], column), column)
        facts = tuple(self._cells.text(row, "mode") for row in rows)
        table.reading.findings.add(rule, source, message, subject=subject, facts=facts)
