"""Failure rates that are missing or implausible, and the figures that this leaves undefined."""

from collections.abc import Iterable, Mapping

from fmedatool.analysis.metrics import outcomes
from fmedatool.model.findings import Findings
from fmedatool.model.modes import Mode
from fmedatool.model.quantity import PER_HOUR_PER_FIT, Quantity
from fmedatool.model.results import UNDEFINED, Goal
from fmedatool.model.rows import Row
from fmedatool.model.source import Source
from fmedatool.model.tree import Event


def check_units(
    owners: Iterable[Event | Mode], thresholds: Mapping[str, float], findings: Findings
) -> None:
    for owner in owners:
        if owner.rate is not None and (doubt := _unit_doubt(owner.rate, thresholds)):
            findings.add(
                "suspicious-rate",
                owner.rate.source or owner.source,
                f'"{owner.name}" has {doubt} Check the unit.',
                subject=owner.name,
                facts=(owner.rate.value,),
            )


def _unit_doubt(rate: Quantity, thresholds: Mapping[str, float]) -> str | None:
    fit = rate.value
    if fit >= thresholds["highest_plausible_fit"]:
        return f"{fit * PER_HOUR_PER_FIT:g} failures per hour, which looks like a figure in FIT."
    if 0 < fit < thresholds["lowest_plausible_fit"]:
        return f"{fit:g} FIT, which looks like a figure per hour."
    return None


def check_goal_rates(goal: Goal, source: Source, findings: Findings) -> None:
    counted = set(goal.rows)
    for row in goal.rows:
        if row.rate is None:
            _report_missing(goal, row, "missing-rate", "the goal's figures are", findings)
        elif row.event is not None and row.event.is_condition:
            _report_condition(goal, row, findings)
    for line in goal.merged:
        if line.row is not None and line.row.rate is None and line.row not in counted:
            effect = "the figures on the elements basis are"
            _report_missing(goal, line.row, "missing-rate/other-basis", effect, findings)
    undefined = [name for name, result in outcomes(goal).items() if result == UNDEFINED]
    if undefined and goal.total_fit is not None:
        findings.add(
            "undefined-metric",
            source,
            f"{' and '.join(undefined)} of {goal.name} cannot be compared with the target, because "
            "the failure rate to divide by is zero. Check the rates.",
            subject=goal.name,
            goal=goal.name,
        )


def _report_missing(goal: Goal, row: Row, rule: str, effect: str, findings: Findings) -> None:
    where = "Type its rate here" if row.mode else "Give the event a rate, or a row that has one"
    findings.add(
        rule,
        row.mode.source_of("rate") if row.mode else row.source,
        f'"{row.failure_mode}" has no failure rate, so {effect} undefined. {where}; '
        "write 0 if zero is meant.",
        subject=row.failure_mode,
        goal=goal.name,
        facts=(row.block,),
    )


def _report_condition(goal: Goal, row: Row, findings: Findings) -> None:
    if row.violates:
        rule, effect = "condition/alone", f"It violates {goal.name} alone, yet adds no FIT"
    else:
        rule, effect = "condition", "It counts toward the order of cut sets and adds no FIT"
    findings.add(
        rule,
        row.source,
        f'"{row.failure_mode}" has a probability but no failure rate. {effect}. '
        "If it is a hardware fault, give it a rate.",
        subject=row.failure_mode,
        goal=goal.name,
    )
