"""A workbook's own PASS or FAIL, against the figures that its rows give."""

from collections.abc import Mapping, Sequence

from fmedatool.analysis.metrics import outcomes, transient_misses
from fmedatool.checks.audit.context import Audit, agree
from fmedatool.checks.audit.scopes import Scope
from fmedatool.model import figures
from fmedatool.model.iec61508 import SIL
from fmedatool.model.iso26262 import PMHF, SPFM
from fmedatool.model.modes import IEC_FIGURES, StatedFigure, StatedVerdict
from fmedatool.model.results import MISSED, Goal
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

STATED_VERDICT = Rule(
    "stated-verdict",
    summary="A workbook says PASS of a goal that is missed, or its verdict is typed.",
    why="A verdict that is typed beside computed metrics stays as it is when they change. That is "
    "a warning while it is true. So is a goal that misses its PMHF target by the workbook's own "
    "formula, and not by the one that counts.",
    file="chain.xlsx",
    bad="PASS",
    good='=IF(B2>=0.9,"PASS","FAIL") → PASS',
)


def check_verdicts(
    audit: Audit,
    verdicts: Sequence[StatedVerdict],
    scopes: Mapping[Source, Scope],
    goals: Sequence[Goal],
) -> None:
    """`scopes` says what each stated metric is about."""
    by_name = {goal.name: goal for goal in goals}
    reported = {
        (f.source.file, f.source.sheet, f.source.row)
        for f in audit.findings
        if f.severity != "note"
    }
    disputed = {own.goal for own in audit.findings if own.rule == "asil-conflict"}
    for verdict in verdicts:
        judged = [
            (own, scope, by_name[scope.goal])
            for own in verdict.figures
            if (scope := scopes.get(own.source)) and scope.goal in by_name and scope.is_whole_goal
        ]
        if not judged:
            continue
        misses = dict.fromkeys(
            text for own in judged for text in _misses(*own, verdict.is_for_goal)
        )
        names = {goal.name for _, _, goal in judged}
        # A formula that rightly follows from a wrong figure or target is no new mistake.
        follows = verdict.is_formula and any(
            _is_off(own, scope) or (own.source.file, own.source.sheet, own.source.row) in reported
            for own, scope, _ in judged
        )
        follows |= verdict.is_formula and not names.isdisjoint(disputed)
        if verdict.says_met and misses and not follows:
            rule = STATED_VERDICT
            advice = "Correct its formula." if verdict.is_formula else "Replace it by a formula."
            message = f'This says "{verdict.text}", but {"; ".join(misses)}. {advice}'
        elif not verdict.is_formula and any(own.stated.is_formula for own, _, _ in judged):
            rule = STATED_VERDICT.case("typed")
            message = (
                f'"{verdict.text}" is typed beside computed metrics, and will not follow them. '
                "Replace it by a formula that compares them with their targets."
            )
        else:
            continue
        audit.findings.add(
            rule,
            verdict.source,
            message,
            subject="Verdict",
            goal=names.pop() if len(names) == 1 else None,
            facts=(verdict.text, *misses),
        )


def _is_off(figure: StatedFigure, scope: Scope) -> bool:
    right = getattr(scope.sums.metrics, figure.what, None)
    return right is not None and not agree(figure.stated.value, right, figure.stated.rounding)


def _misses(figure: StatedFigure, scope: Scope, goal: Goal, is_for_goal: bool) -> list[str]:
    values = {metric: goal.value_of(metric) for metric in goal.shown}
    missed = [name for name, own in outcomes(goal).items() if own == MISSED]
    if scope.is_transient and goal.transient:
        values = {SPFM: goal.transient.spfm, PMHF: goal.transient.single_point_fit}
        missed = transient_misses(goal)
    return [
        f"the {'transient ' * scope.is_transient}{metric.name} of {goal.name} is "
        f"{figures.shown(metric, value, target)}, against a target of "
        f"{figures.bound(metric, target)}"
        for metric, value in values.items()
        if metric.name in missed
        and (
            is_for_goal
            or metric.key.startswith(figure.what)
            or (metric is SIL and figure.what in IEC_FIGURES and len(missed) == 1)
        )
        if (target := goal.target_of(metric)) is not None
    ]
