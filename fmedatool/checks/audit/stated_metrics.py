"""Recompute each SPFM, LFM and PMHF that a workbook states, by its own definition."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from fmedatool.analysis.metrics import ratios
from fmedatool.analysis.pmhf import ROW_METHODS, pmhf_from_rows
from fmedatool.checks.audit.context import Audit, agree
from fmedatool.checks.audit.known_mistakes import right_total, wrong_totals
from fmedatool.checks.audit.scopes import Scope, Scopes
from fmedatool.checks.audit.totals import TotalsAudit
from fmedatool.model import figures
from fmedatool.model.modes import StatedFigure
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.results import Goal
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

METRIC_MISMATCH = Rule(
    "metric-mismatch",
    summary="A stated SPFM, LFM or PMHF does not follow from the rows.",
    why="A metric that merely follows from a wrong total is not reported again. A PMHF by "
    "another formula is a note, unless it is below the single-point rate.",
    file="parts.csv",
    bad="SPFM,99.9%",
    good="SPFM,99.5%",
)

METRICS = ("spfm", "lfm", "pmhf")
_TOTALS = {"rate": "total", "single_point": "single-point rate", "latent": "latent rate"}


class MetricsAudit:
    def __init__(
        self,
        audit: Audit,
        scopes: Scopes,
        totals: TotalsAudit,
        goals: Sequence[Goal],
        lifetime: float,
    ) -> None:
        self._audit = audit
        self._scopes = scopes
        self._totals = totals
        self._goals = {goal.name: goal for goal in goals}
        self._lifetime = lifetime
        self.claims: dict[str, dict[str, StatedFigure]] = {}
        """The SPFM and LFM that the workbook states for each goal."""
        self.scope_of: dict[Source, Scope] = {}
        self.targets: dict[Source, float] = {}
        """By the cell of a stated metric, its goal's target."""

    def check(self, metrics: Iterable[StatedFigure]) -> None:
        for figure in sorted(metrics, key=lambda own: own.table is None):
            scopes = list(self._scopes.of(figure))
            if not scopes or scopes[0].sums.metrics.total_fit is None:
                continue
            fitting = next((scope for scope in scopes if self._fits(figure, scope)), None)
            scope = self.scope_of[figure.source] = fitting or scopes[0]
            if (
                scope.is_whole_goal
                and scope.goal
                and not scope.is_transient
                and figure.what != "pmhf"
            ):
                self.claims.setdefault(scope.goal, {}).setdefault(figure.what, figure)
            goal = self._goals.get(scope.goal or "")
            key = "pmhf_fit" if figure.what == "pmhf" else figure.what
            if goal and scope.is_whole_goal and (target := getattr(goal.targets, key)):
                self.targets[figure.source] = target
            if fitting is None and figure.what == "pmhf":
                self._report_pmhf(figure, scope)
            elif fitting is None:
                self._report_ratio(figure, scope)

    def _fits(self, figure: StatedFigure, scope: Scope) -> bool:
        stated, values = figure.stated, list(self._follows(figure.what, scope))
        if any(agree(stated.value, value, 0) for value in values):
            return True
        # The digits that a formula's cell does not show may still give a known mistake away.
        is_given_away = stated.is_formula and self._mistake(figure, scope, 0)
        return not is_given_away and any(agree(stated.value, v, stated.rounding) for v in values)

    def _follows(self, what: str, scope: Scope) -> Iterator[float]:
        """From the rows, as they are or as they state it, or from a total that is reported."""
        sums, stated = scope.sums, self._totals.inputs_of_metrics
        rates = sums.related_rates + stated(scope, "rate")
        direct, latent = (
            sums.results(kind, in_column=False)[0] + stated(scope, kind)
            for kind in ("single_point", "latent")
        )
        for totals in product(*map(dict.fromkeys, (rates, direct, latent))):
            yield from self._values(what, scope, *totals)
        goal = self._goals.get(scope.goal or "")
        if goal is not None and goal.has_tree and scope.is_whole_goal and not scope.is_transient:
            own = (
                goal.pmhf_by_method.values()
                if what == "pmhf"
                else [getattr(m, what) for m in goal.bases.values()]
            )
            yield from (value for value in own if value is not None)

    def _values(
        self, what: str, scope: Scope, total: float, direct: float, latent: float
    ) -> list[float]:
        if what != "pmhf":
            ratio = ratios(total, direct, latent)[what == "lfm"]
            return [] if ratio is None else [ratio]
        # Workbooks differ in which faults they take as the second of a pair.
        detected = scope.sums.metrics.detected_fit or 0.0
        exposure = latent * PER_HOUR_PER_FIT * self._lifetime
        seconds = (0.0, detected, detected + latent, total - direct)
        return [direct + latent, *(direct + second * exposure for second in seconds)]

    def _mistake(self, figure: StatedFigure, scope: Scope, slack: float) -> str:
        known = self._known_mistakes(figure.what, scope)
        return next(
            (f" {text}." for text, own in known if agree(figure.stated.value, own, slack)), ""
        )

    def _known_mistakes(self, what: str, scope: Scope) -> Iterator[tuple[str, float]]:
        right = {kind: right_total(kind, scope) for kind in _TOTALS}
        rivals = list(self._scopes.rivals(scope))
        wrong = {kind: list(wrong_totals(kind, scope, rivals)) for kind in _TOTALS}
        if what == "lfm" and right["rate"]:
            text = (
                "It divides by the whole total, and not by what is left without the single-point "
                "faults"
            )
            yield text, 1 - right["latent"] / right["rate"]
        for kind, name in _TOTALS.items():
            for cause, total in wrong[kind]:
                values = self._values(what, scope, *(right | {kind: total}).values())
                yield from ((f"Its {name} {cause}", own) for own in values)
        # All three totals may have the same fault.
        for cause, total in wrong["rate"]:
            totals = [dict(wrong[kind]).get(cause) for kind in ("single_point", "latent")]
            if totals[0] is not None and totals[1] is not None:
                values = self._values(what, scope, total, totals[0], totals[1])
                yield from ((f"It {cause}", own) for own in values)
        if what != "pmhf":
            other = "spfm" if what == "lfm" else "lfm"
            values = self._values(other, scope, *right.values())
            yield from ((f"That is the {other.upper()}", own) for own in values)

    def _report_ratio(self, figure: StatedFigure, scope: Scope) -> None:
        stated, right = figure.stated, getattr(scope.sums.metrics, figure.what)
        change = "" if right is None else f" ({(stated.value - right) * 100:+.3g} points)"
        cause = self._mistake(figure, scope, 0) or self._mistake(figure, scope, stated.rounding)
        message = (
            f"{figure.what.upper()} is {figures.percent(stated.value, right)} here{change}, but "
            f"the rows give {figures.percent(right, stated.value)}.{cause} "
            f"{'Correct its formula.' if stated.is_formula else 'Replace it by a formula.'}"
        )
        self._add(METRIC_MISMATCH, figure, scope, message, right)

    def _report_pmhf(self, figure: StatedFigure, scope: Scope) -> None:
        metrics, value = scope.sums.metrics, figure.stated.value
        ours = {method: pmhf_from_rows(method, metrics, self._lifetime) for method in ROW_METHODS}
        given = " and ".join(f"{figures.fit(fit)} by {method}" for method, fit in ours.items())
        cause = self._mistake(
            figure, scope, 0 if figure.stated.is_formula else figure.stated.rounding
        )
        rule, advice = (
            METRIC_MISMATCH.case("pmhf-formula"),
            "State the formula and lifetime that it uses.",
        )
        if value < (metrics.single_point_fit or 0):
            rule, advice = (
                METRIC_MISMATCH,
                "No formula gives less than the single-point rate. Correct it.",
            )
        elif cause and figure.stated.is_formula:
            rule, advice = METRIC_MISMATCH, "Correct its formula."
        message = f"PMHF is {figures.fit(value)} here, but the rows give {given}.{cause} {advice}"
        self._add(rule, figure, scope, message, metrics.single_point_fit)

    def _add(
        self, rule: Rule, figure: StatedFigure, scope: Scope, message: str, right: float | None
    ) -> None:
        facts = (round(figure.stated.value, 12), right and round(right, 12))
        self._audit.findings.add(
            rule, figure.source, message, subject=figure.what.upper(), goal=scope.goal, facts=facts
        )
