"""Each unit's part of the PMHF, as lines for the terminal and the report."""

from dataclasses import dataclass

from fmedatool.analysis.budgets import PmhfParts
from fmedatool.analysis.metrics import outcome
from fmedatool.analysis.units import units_of
from fmedatool.model import figures
from fmedatool.model.results import MET, Goal


@dataclass(frozen=True, slots=True)
class BudgetLine:
    name: str
    pmhf: str
    share: str
    """Of the goal's target."""
    budget: str
    outcome: str


def budget_lines(goal: Goal) -> list[BudgetLine]:
    units, target = units_of(goal) if goal.is_iso else [], goal.targets.pmhf_fit
    parts = PmhfParts(goal) if units else None
    fits = {unit.name: parts.of(unit.rows) for unit in units if parts}
    fits |= {own.name: own.pmhf_fit for own in goal.allotments}
    budgets = {own.name: own.budget_fit for own in goal.allotments}
    return [
        BudgetLine(
            name,
            figures.fit(fit, budgets.get(name)),
            f"{fit / target * 100:.1f} %" if fit is not None and target else "",
            figures.fit(budgets[name]) if name in budgets else "",
            ""
            if name not in budgets
            else MET
            if fit == 0
            else outcome(fit, budgets[name], below=True),
        )
        for name, fit in fits.items()
    ]
