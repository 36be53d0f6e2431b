"""Recompute each total that a workbook states."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from fmedatool.checks.audit.context import Audit, agree, effect_on_metrics, name_of
from fmedatool.checks.audit.known_mistakes import right_total, wrong_totals
from fmedatool.checks.audit.scopes import Scope, Scopes
from fmedatool.checks.audit.sums import Sums
from fmedatool.model.modes import StatedFigure
from fmedatool.model.names import listed
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

TOTAL_MISMATCH = Rule(
    "total-mismatch",
    summary="A stated total is not the sum of its rows.",
    why="Typical causes are a sum that stops early, and safe faults left out of the total. A "
    "total that merely adds up wrong rows is not reported again.",
    file="parts.csv",
    bad="Total,,,,,,,,,,0.02,",
    good="Total,,,,,,,,,,0.05,",
)

_REMEMBERED = 8
_Key = tuple[str | None, bool, str]


class TotalsAudit:
    """A figure that follows from the cells it is made of is no new mistake, even if they are
    wrong."""

    def __init__(self, audit: Audit, scopes: Scopes) -> None:
        self._audit = audit
        self._scopes = scopes
        self._right: dict[_Key, list[tuple[float, float]]] = {}
        self._wrong: dict[_Key, list[float]] = {}
        self._errors: dict[_Key, list[float]] = {}
        self.of_whole_goals: set[Source] = set()

    def check(self, totals: Iterable[StatedFigure]) -> None:
        # Subtotals come before the totals that add them up.
        for figure in sorted(totals, key=lambda own: own.table is None):
            scopes = self._scopes.of(figure)
            first = next(scopes, None)
            if first is not None and first.sums.metrics.total_fit is not None:
                self._check(figure, first, chain([first], scopes))

    def inputs_of_metrics(self, scope: Scope, kind: str) -> list[float]:
        """The stated totals that a metric may rest on: right but for rounding, or reported."""
        right = right_total(kind, scope)
        keys = [(goal, scope.is_transient, kind) for goal in {scope.goal, None}]
        found = [
            v for key in keys for v, slack in self._right.get(key, ()) if agree(v, right, slack)
        ]
        for key in (key for key in keys if key in self._errors):
            errors = self._errors[key]
            found += [*self._wrong[key], *(right + own for own in (*errors, sum(errors)))]
        return found[-_REMEMBERED:]

    def _check(self, figure: StatedFigure, first: Scope, scopes: Iterator[Scope]) -> None:
        value = figure.stated.value
        fitting = next((scope for scope in scopes if self._fits(figure, scope)), None)
        if fitting is not None:
            slack = figure.stated.rounding + _expected(figure, fitting.sums)[1]
            self._right.setdefault(_key(figure, fitting), []).append((value, slack))
            self._check_range(figure)
            if fitting.is_whole_goal:
                self.of_whole_goals.add(figure.source)
            return
        as_stated, *others = _expected(figure, first.sums)[0]
        is_of_all = figure.table is not None and figure.what == "rate" and figure.summed_rows
        # A plain sum down the column of rates takes in the parts that are not safety related.
        shown = (
            min([as_stated, *others], key=lambda own: abs(own - value)) if is_of_all else as_stated
        )
        self._wrong.setdefault(_key(figure, first), []).append(value)
        self._errors.setdefault(_key(figure, first), []).append(value - as_stated)
        metrics = self._audit.metrics_of.get(figure.table) if figure.table else first.sums.metrics
        metrics = metrics and replace(metrics, lfm=None) if first.is_transient else metrics
        effect = effect_on_metrics(metrics, figure.what, value - shown)
        if figure.table in self._audit.integrity_of and figure.table:
            effect = self._audit.effect(figure.table, figure.what, value - shown)
        self._audit.findings.add(
            TOTAL_MISMATCH,
            figure.source,
            f"The total {name_of(figure.what, figure.table)} is {value:.6g}, but its rows add up "
            f"to {shown:.6g}.{self._cause(figure, first)}"
            f"{effect} "
            f"{'Correct its formula.' if figure.stated.is_formula else 'Replace it by a sum.'}",
            subject=f"Total {name_of(figure.what, figure.table)}",
            goal=first.goal,
            facts=(round(value, 12), as_stated and round(as_stated, 12)),
        )

    def _fits(self, figure: StatedFigure, scope: Scope) -> bool:
        values, rounding = _expected(figure, scope.sums)
        errors = self._errors.get(_key(figure, scope), [])
        values = [*values, *(values[0] + own for own in (sum(errors), *errors[-_REMEMBERED:]))]
        slack = figure.stated.rounding + (0 if figure.stated.is_formula else rounding)
        return any(agree(figure.stated.value, value, slack) for value in values)

    def _left_out(self, figure: StatedFigure) -> list[int]:
        table, summed = figure.table, figure.summed_rows
        if table is None or summed is None or self._scopes.has_subtotals(table):
            return []
        left_out = [row for row in self._scopes.row_numbers(table) if row not in summed]
        self._audit.short_sums[figure.source] = tuple(left_out)
        return left_out

    def _check_range(self, figure: StatedFigure) -> None:
        if figure.table and (left_out := self._left_out(figure)):
            self._audit.findings.add(
                TOTAL_MISMATCH.case("range"),
                figure.source,
                f"This sum leaves out rows {listed(left_out)}. They add nothing today, but a "
                "change there would be missed. Extend its range.",
                subject=f"Total {name_of(figure.what, figure.table)}",
                goal=self._audit.goal(figure.table),
                facts=(len(left_out),),
            )

    def _cause(self, figure: StatedFigure, scope: Scope) -> str:
        if left_out := self._left_out(figure):
            return f" Its sum leaves out rows {listed(left_out)}."
        if figure.table and figure.table.is_iec:
            return ""
        known = wrong_totals(_key(figure, scope)[2], scope, self._scopes.rivals(scope))
        stated = figure.stated
        return next(
            (f" It {c}." for c, own in known if agree(stated.value, own, stated.rounding)), ""
        )


def _key(figure: StatedFigure, scope: Scope) -> _Key:
    return (
        scope.goal,
        scope.is_transient,
        "single_point" if figure.what == "residual" else figure.what,
    )


def _expected(figure: StatedFigure, sums: Sums) -> tuple[list[float], float]:
    """The values that its label allows a total, the likeliest first, and their rounding."""
    qualifiers = figure.qualifiers
    if figure.what != "rate":
        values, rounding = sums.results(figure.what, in_column=figure.table is not None)
        named = qualifiers & {"single_point", "residual"}
        if figure.table is None and len(named) == 1 and figure.what in named:
            # Some call both together by the name of one.
            alone = sums.uncovered if "single_point" in named else values[1] - sums.uncovered
            values = [*values, alone]
        return values, rounding
    if "negation" in qualifiers:
        values = sums.unrelated_rates
    elif "dangerous" in qualifiers:
        values = sums.rates_without_safe
    else:
        values = sums.related_rates + ([] if "related" in qualifiers else sums.all_rates)
    return values, sums.rate_rounding
