"""The sums over some rows of an FMEDA, in each of the ways that a workbook may form them."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

from fmedatool.analysis.metrics import metrics_of
from fmedatool.checks.audit.context import hidden_digits
from fmedatool.checks.audit.results import right_results
from fmedatool.model.modes import Part
from fmedatool.model.results import Metrics
from fmedatool.model.rows import Row

_DIRECT = ("single_point", "residual")


class Sums:
    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = rows
        self._known: dict[tuple[str, bool], tuple[list[float], float]] = {}

    @cached_property
    def metrics(self) -> Metrics:
        return metrics_of(self.rows)

    @cached_property
    def related_rates(self) -> list[float]:
        """The safety-related total: the right one, then those that follow from reported
        mistakes."""
        declared = self._rate(
            lambda row: bool(row.mode and row.mode.judgement and row.mode.judgement.related)
        )
        related = [row for row in self.rows if row.safety_related]
        return [self._rate(lambda row: row.safety_related), declared, *_part_rates(related)[:1]]

    @cached_property
    def all_rates(self) -> list[float]:
        return [self._rate(lambda row: True), *_part_rates(self.rows)]

    @cached_property
    def unrelated_rates(self) -> list[float]:
        unrelated = [row for row in self.rows if not row.safety_related]
        return [self._rate(lambda row: not row.safety_related), *_part_rates(unrelated)]

    @cached_property
    def rates_without_safe(self) -> list[float]:
        """Without the safe modes, without the safe fractions, or without both."""
        rows = [
            (row.fit or 0.0, row.dangerous_fit, row.violates or row.multi_point)
            for row in self.rows
            if row.safety_related
        ]
        return [
            math.fsum(dangerous for _, dangerous, is_flagged in rows if is_flagged),
            math.fsum(fit for fit, _, is_flagged in rows if is_flagged),
            math.fsum(dangerous for _, dangerous, _ in rows),
        ]

    @cached_property
    def rate_rounding(self) -> float:
        return sum(hidden_digits(row.rate) for row in self.rows)

    def results(self, what: str, *, in_column: bool) -> tuple[list[float], float]:
        """The sum as the rows state it and the right sum, and their rounding."""
        if (what, in_column) not in self._known:
            columns = _DIRECT if what in _DIRECT and not in_column else (what,)
            self._known[what, in_column] = self._results(columns)
        return self._known[what, in_column]

    def _results(self, columns: tuple[str, ...]) -> tuple[list[float], float]:
        stated, right, rounding = [], [], 0.0
        for row in self.rows:
            mode = row.mode
            if mode is None or mode.judgement is None:
                continue
            own = [mode.judgement.stated[c] for c in columns if c in mode.judgement.stated]
            if len(columns) > 1:
                right.append(row.single_point_fit or 0.0)
            else:
                right.append(
                    right_results(row, mode.table)[columns[0]]
                    if row.safety_related or row.is_no_part
                    else 0.0
                )
            stated.append(sum(figure.value for figure in own) if own else right[-1])
            rounding += sum(hidden_digits(figure) for figure in own if not figure.is_formula)
        return [math.fsum(stated), math.fsum(right)], rounding

    @cached_property
    def uncovered(self) -> float:
        """The single-point faults in the narrow sense, without the residual ones."""
        return math.fsum(row.single_point_fit or 0 for row in self.rows if not row.coverage)

    def _rate(self, counts: Callable[[Row], bool]) -> float:
        return math.fsum(row.fit or 0.0 for row in self.rows if counts(row))


def _part_rates(rows: Sequence[Row]) -> list[float]:
    """What the column of component rates adds up to: with the quantities, and without."""
    parts: dict[Part, None] = {row.mode.part: None for row in rows if row.mode and row.mode.part}
    if not parts:
        return []
    whole = math.fsum(
        part.rate.value * (part.quantity.value if part.quantity else 1) for part in parts
    )
    return [whole, math.fsum(part.rate.value for part in parts)]
