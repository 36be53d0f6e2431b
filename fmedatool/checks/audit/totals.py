"""Recompute each total and metric that a workbook states."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, product

from fmedatool.analysis.metrics import ratios
from fmedatool.analysis.pmhf import ROW_METHODS, pmhf_from_rows
from fmedatool.checks.audit.context import NAMES, Audit, agree, effect_on_metrics
from fmedatool.checks.audit.scopes import Scope, Scopes
from fmedatool.checks.audit.sums import Sums
from fmedatool.model import figures
from fmedatool.model.modes import StatedFigure
from fmedatool.model.names import listed
from fmedatool.model.results import Goal
from fmedatool.model.rule import Rule

TOTAL_MISMATCH = Rule(
    "total-mismatch",
    summary="A stated total is not the sum of its rows.",
    why="Typical causes are a sum that stops early, and safe faults left out of the total. A "
    "total that merely adds up wrong rows is not reported again.",
    file="parts.csv",
    bad="Total,,,,,,,,,,0.02,",
    good="Total,,,,,,,,,,0.05,",
)
METRIC_MISMATCH = Rule(
    "metric-mismatch",
    summary="A stated SPFM, LFM or PMHF does not follow from the rows.",
    why="A metric that merely follows from a wrong total is not reported again. A PMHF by "
    "another formula is a note, unless it is below the single-point rate.",
    file="parts.csv",
    bad="SPFM,99.9%",
    good="SPFM,99.5%",
)

_METRICS = ("spfm", "lfm", "pmhf")
_TOTALS_REMEMBERED = 8


class TotalsAudit:
    """A figure that follows from the cells it is made of is no new mistake, even if they are
    wrong."""

    def __init__(
        self, audit: Audit, scopes: Scopes, goals: Sequence[Goal], lifetime: float
    ) -> None:
        self._audit = audit
        self._scopes = scopes
        self._goals = {goal.name: goal for goal in goals}
        self._lifetime = lifetime
        self._stated: dict[tuple[str | None, str], list[float]] = {}
        self._errors: dict[tuple[str | None, str], list[float]] = {}
        self.claims: dict[str, dict[str, StatedFigure]] = {}
        """The SPFM and LFM that the workbook states for each goal."""

    def check(self, stated: Sequence[StatedFigure]) -> None:
        # Subtotals come before the totals that add them up, and those before the metrics.
        for figure in sorted(stated, key=lambda f: (f.what in _METRICS, f.table is None)):
            scopes = self._scopes.of(figure)
            first = next(scopes, None)
            if first is None or first.sums.metrics.total_fit is None:
                continue
            if figure.what in _METRICS:
                self._check_metric(figure, [first, *scopes])
            else:
                self._check_total(figure, first, chain([first], scopes))

    def _check_total(self, figure: StatedFigure, first: Scope, scopes: Iterator[Scope]) -> None:
        value, kind = figure.stated.value, _kind(figure.what)
        fitting = next((scope for scope in scopes if self._total_fits(figure, scope)), None)
        if fitting is not None:
            if kind != "rate" or agree(
                value, fitting.sums.related_rates[0], figure.stated.rounding
            ):
                self._stated.setdefault((fitting.goal, kind), []).append(value)
            self._check_range(figure)
            return
        as_stated = _expected(figure, first.sums)[0][0]
        self._stated.setdefault((first.goal, kind), []).append(value)
        self._errors.setdefault((first.goal, kind), []).append(value - as_stated)
        metrics = self._audit.metrics_of.get(figure.table) if figure.table else first.sums.metrics
        self._add(
            TOTAL_MISMATCH,
            figure,
            first,
            f"The total {NAMES[figure.what]} is {value:.6g}, but its rows add up to "
            f"{as_stated:.6g}."
            f"{self._cause(figure, first.sums)}"
            f"{effect_on_metrics(metrics, figure.what, value - as_stated)} "
            f"{'Correct its formula.' if figure.stated.is_formula else 'Replace it by a sum.'}",
            as_stated,
        )

    def _total_fits(self, figure: StatedFigure, scope: Scope) -> bool:
        values, rounding = _expected(figure, scope.sums)
        errors = self._errors.get((scope.goal, _kind(figure.what)), [])
        if errors:
            values = [
                *values,
                *(values[0] + e for e in (sum(errors), *errors[-_TOTALS_REMEMBERED:])),
            ]
        slack = figure.stated.rounding + (0 if figure.stated.is_formula else rounding)
        return any(agree(figure.stated.value, value, slack) for value in values)

    def _left_out(self, figure: StatedFigure) -> list[int]:
        table, summed = figure.table, figure.summed_rows
        if table is None or summed is None or self._scopes.has_subtotals(table):
            return []
        return [row for row in self._scopes.row_numbers(table) if row not in summed]

    def _check_range(self, figure: StatedFigure) -> None:
        if figure.table and (left_out := self._left_out(figure)):
            self._audit.findings.add(
                TOTAL_MISMATCH.case("range"),
                figure.source,
                f"This sum leaves out rows {listed(left_out)}. They add nothing today, but a "
                "change there would be missed. Extend its range.",
                subject=f"Total {NAMES[figure.what]}",
                goal=self._audit.goal(figure.table),
                facts=(len(left_out),),
            )

    def _cause(self, figure: StatedFigure, sums: Sums) -> str:
        if left_out := self._left_out(figure):
            return f" Its sum leaves out rows {listed(left_out)}."
        for cause, totals in _wrong_totals(sums).items() if figure.what == "rate" else ():
            if any(agree(figure.stated.value, total, figure.stated.rounding) for total in totals):
                return f" It {cause}."
        return ""

    def _check_metric(self, figure: StatedFigure, scopes: list[Scope]) -> None:
        stated = figure.stated
        fitting = next(
            (
                s
                for s in scopes
                if any(
                    agree(stated.value, v, stated.rounding) for v in self._follows(figure.what, s)
                )
            ),
            None,
        )
        scope = fitting or scopes[0]
        if scope.is_whole_goal and scope.goal and figure.what != "pmhf":
            self.claims.setdefault(scope.goal, {}).setdefault(figure.what, figure)
        if fitting is None and figure.what == "pmhf":
            self._report_pmhf(figure, scope)
        elif fitting is None:
            self._report_ratio(figure, scope)

    def _follows(self, what: str, scope: Scope, totals: Sequence[float] = ()) -> Iterator[float]:
        """Every value of a metric that follows from the rows, or from totals already judged."""
        sums = scope.sums

        def stated(kind: str) -> list[float]:
            return self._stated.get((scope.goal, kind), [])[-_TOTALS_REMEMBERED:] + (
                self._stated.get((None, kind), [])[-_TOTALS_REMEMBERED:] if scope.goal else []
            )

        direct = sums.results("single_point", in_column=False)[0][:2] + stated("single_point")
        direct += [
            sum(pair)
            for pair in zip(stated("single_point"), stated("single_point")[1:], strict=False)
        ]
        latent = sums.results("latent", in_column=False)[0] + stated("latent")
        rates = totals or sums.related_rates + stated("rate")
        for total, single_point, hidden in product(rates, direct, latent):
            if what == "pmhf":
                dual_point = (sums.metrics.detected_fit or 0) * hidden * 1e-9 * self._lifetime
                yield from (single_point, single_point + hidden, single_point + dual_point)
            elif (ratio := ratios(total, single_point, hidden)[what == "lfm"]) is not None:
                yield ratio
        goal = self._goals.get(scope.goal or "")
        if goal is not None and goal.has_tree and scope.is_whole_goal and not totals:
            own = (
                goal.pmhf_by_method.values()
                if what == "pmhf"
                else [getattr(m, what) for m in goal.bases.values()]
            )
            yield from (value for value in own if value is not None)

    def _report_ratio(self, figure: StatedFigure, scope: Scope) -> None:
        stated, right = figure.stated, getattr(scope.sums.metrics, figure.what)
        causes = [
            f" Its total {cause}."
            for cause, totals in _wrong_totals(scope.sums).items()
            if any(
                agree(stated.value, v, stated.rounding)
                for v in self._follows(figure.what, scope, totals)
            )
        ]
        change = "" if right is None else f" ({(stated.value - right) * 100:+.3g} points)"
        message = (
            f"{figure.what.upper()} is {figures.percent(stated.value, right)} here{change}, but "
            "the "
            f"rows give {figures.percent(right, stated.value)}.{''.join(causes[:1])} Correct its "
            "formula."
        )
        self._add(METRIC_MISMATCH, figure, scope, message, right)

    def _report_pmhf(self, figure: StatedFigure, scope: Scope) -> None:
        metrics, value = scope.sums.metrics, figure.stated.value
        ours = {method: pmhf_from_rows(method, metrics, self._lifetime) for method in ROW_METHODS}
        given = " and ".join(f"{figures.fit(fit)} by {method}" for method, fit in ours.items())
        if value < (metrics.single_point_fit or 0):
            rule, advice = (
                METRIC_MISMATCH,
                "No formula gives less than the single-point rate. Correct it.",
            )
        else:
            rule, advice = (
                METRIC_MISMATCH.case("pmhf-formula"),
                "State the formula and lifetime that it uses.",
            )
        self._add(
            rule,
            figure,
            scope,
            f"PMHF is {figures.fit(value)} here, but the rows give {given}. {advice}",
            metrics.single_point_fit,
        )

    def _add(
        self, rule: Rule, figure: StatedFigure, scope: Scope, message: str, right: float | None
    ) -> None:
        subject = figure.what.upper() if figure.what in _METRICS else f"Total {NAMES[figure.what]}"
        facts = (round(figure.stated.value, 12), right and round(right, 12))
        self._audit.findings.add(
            rule, figure.source, message, subject=subject, goal=scope.goal, facts=facts
        )


def _kind(what: str) -> str:
    return "single_point" if what == "residual" else what


def _expected(figure: StatedFigure, sums: Sums) -> tuple[list[float], float]:
    """The values that a total may have, the likeliest first, and the rounding of its terms."""
    if figure.what != "rate":
        values, rounding = sums.results(figure.what, in_column=figure.table is not None)
        is_both = {"single_point", "residual"} <= figure.qualifiers
        return values[:2] if is_both else values, rounding
    qualifiers = figure.qualifiers
    if "negation" in qualifiers:
        values = sums.unrelated_rates
    elif "dangerous" in qualifiers:
        values = sums.rates_without_safe
    else:
        values = sums.related_rates + ([] if "related" in qualifiers else sums.all_rates)
    return values, sums.rate_rounding


def _wrong_totals(sums: Sums) -> Mapping[str, list[float]]:
    return {
        "leaves out the safe faults": sums.rates_without_safe,
        "counts parts that are not safety related": sums.all_rates,
    }
