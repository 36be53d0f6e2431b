"""Weak points and remedies in words, for the terminal, the workbook and the report alike."""

from fmedatool.model.names import counted
from fmedatool.model.results import Goal
from fmedatool.model.weak_points import Rise, WeakPoint

BUDGET_MEANING = (
    "A metric's budget is the failure rate that its target allows. What takes 100 % of a budget or "
    "more misses the target by itself, and must be protected. Protect the others, the largest "
    "first, until the targets are met."
)


def budgets_of(*goals: Goal) -> dict[str, str]:
    """The keys of their weak points' gaps, with their names."""
    of_iso = (
        {"spfm": "SPFM", "lfm": "LFM", "pmhf": "PMHF"} if any(own.is_iso for own in goals) else {}
    )
    return of_iso | ({"du": "λDU"} if any(own.integrity for own in goals) else {})


def protection(point: WeakPoint) -> str:
    return "must be protected" if point.must_be_protected else "protect if needed"


def remedy_heading(goal: Goal) -> str:
    remedy = goal.remedy
    assert remedy is not None
    if not remedy.rises:
        if remedy.is_proven:
            return (
                "No rise in coverage to a usual level is enough: it needs redundancy or lower "
                "rates."
            )
        return (
            'No sure way was found by raising coverage. "fmedatool explore" can try your options.'
        )
    fewest = "The fewest rows that would do" if remedy.is_proven else "The fewest rows found"
    return f"{fewest}: raise the coverage of {counted(len(remedy.rises), 'row')}."


def rise_text(rise: Rise) -> str:
    row = rise.row
    steps = (
        ("coverage", row.coverage, rise.coverage),
        ("latent coverage", row.latent_coverage, rise.latent_coverage),
    )
    changes = [
        f"{what} from {old * 100:.4g} % to {new * 100:g} %" for what, old, new in steps if new
    ]
    return f"{row.full_name}: {', and '.join(changes)}"
