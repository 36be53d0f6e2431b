"""Units that take more of the PMHF than they were given."""

import math

from fmedatool.analysis.metrics import outcome
from fmedatool.model import figures
from fmedatool.model.findings import Findings
from fmedatool.model.results import MISSED, Goal
from fmedatool.model.rule import Rule

OVER_BUDGET = Rule(
    "over-budget",
    summary="A unit takes more of the PMHF than its budget, or the budgets exceed the target.",
    why="Its supplier has not kept to what was agreed, even if the item meets its target.",
    file="goals.toml",
    bad='[goals.SG1.budgets]\n"T1, T2" = "0.01 FIT"',
    good="",
)


def check_budgets(goal: Goal, findings: Findings) -> None:
    for own in goal.allotments:
        if outcome(own.pmhf_fit, own.budget_fit, below=True) == MISSED and own.pmhf_fit:
            findings.add(
                OVER_BUDGET,
                own.source,
                f'"{own.name}" adds {figures.fit(own.pmhf_fit, own.budget_fit)} to the PMHF of '
                f"{goal.name}, and must stay below {figures.fit(own.budget_fit)}. Raise its "
                "coverage, or share out the budget anew.",
                subject=own.name,
                goal=goal.name,
                facts=(round(own.pmhf_fit, 9), own.budget_fit),
            )
    paths = {own.path for own in goal.allotments}
    outermost = [
        a for a in goal.allotments if paths.isdisjoint(a.path[:n] for n in range(len(a.path)))
    ]
    given, target = math.fsum(own.budget_fit for own in outermost), goal.targets.pmhf_fit
    if target is not None and given > target * (1 + 1e-9):
        findings.add(
            OVER_BUDGET.case("sum"),
            outermost[0].source,
            f"The budgets of {goal.name} add up to {given:g} FIT, but its target is {target:g} "
            "FIT. Each unit could keep to its own, and the item still miss.",
            subject=goal.name,
            goal=goal.name,
            facts=(given, target),
        )
