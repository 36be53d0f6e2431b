"""A goal that meets its PMHF target by one formula, and misses it by the workbook's own."""

from collections.abc import Mapping, Sequence

from fmedatool.analysis.metrics import outcome, outcomes
from fmedatool.checks.audit.context import Audit, agree
from fmedatool.checks.audit.scopes import Scope
from fmedatool.checks.audit.verdicts import STATED_VERDICT
from fmedatool.model import figures
from fmedatool.model.modes import StatedFigure, StatedVerdict
from fmedatool.model.results import MET, MISSED, Goal
from fmedatool.model.source import Source

_OF_A_TARGET = ("stated-target", "asil-conflict")


def check_own_pmhf(
    audit: Audit,
    stated: Sequence[StatedFigure],
    verdicts: Sequence[StatedVerdict],
    scopes: Mapping[Source, Scope],
    goals: Sequence[Goal],
) -> None:
    """`scopes` says what each stated metric is about."""
    by_goal: dict[str | None, list[StatedFigure]] = {}
    for figure in (own for own in stated if own.what == "pmhf"):
        scope = scopes.get(figure.source)
        if scope and scope.is_whole_goal and not scope.is_transient:
            by_goal.setdefault(scope.goal, []).append(figure)
    wrong = {own.source for own in audit.findings if own.severity == "error"}
    # A formula that rightly follows from a weaker target is no new mistake.
    lax = {
        own.goal for own in audit.findings if own.rule in _OF_A_TARGET and own.severity != "note"
    }
    for goal in (own for own in goals if own.name in by_goal and outcomes(own).get("PMHF") == MET):
        own = [figure for figure in by_goal[goal.name] if figure.source not in wrong]
        # Beside a PMHF that meets the target, a higher one is an upper bound.
        if own and all(_misses(figure.stated.value, goal) for figure in own):
            passes = [v for v in verdicts if v.says_met and any(f in v.figures for f in own)]
            passes = [v for v in passes if not (v.is_formula and goal.name in lax)]
            _report(audit, goal, own[0], min(passes, key=lambda v: v.is_for_goal, default=None))


def _misses(pmhf: float | None, goal: Goal) -> bool:
    return outcome(pmhf, goal.targets.pmhf_fit, below=True) == MISSED


def _report(audit: Audit, goal: Goal, figure: StatedFigure, passed: StatedVerdict | None) -> None:
    value, target = figure.stated.value, goal.targets.pmhf_fit
    by_sum = goal.pmhf_by_method.get("sum")
    setting = 'set pmhf = "sum" under [project] in fmeda.toml'
    if by_sum is not None and agree(value, by_sum, figure.stated.rounding):
        advice = f"To judge it by the workbook's formula, {setting}."
    else:
        advice = f"Settle which formula counts. For the strictest, {setting}."
    start = f'This says "{passed.text}", but the' if passed else "The"
    audit.findings.add(
        STATED_VERDICT.case("" if passed else "own-pmhf"),
        passed.source if passed else figure.source,
        f"{start} workbook's own PMHF of {goal.name} is {figures.fit(value, target)}, which misses "
        f"the target of {figures.fit(target)}. The goal is judged by "
        f"{figures.pmhf_label(goal, goal.pmhf_method)}, which gives "
        f"{figures.fit(goal.pmhf_fit, target)}. {'Correct this verdict. ' * bool(passed)}{advice}",
        subject="PMHF",
        goal=goal.name,
        facts=(round(value, 9), target, bool(passed)),
    )
