"""Weak points and remedies in words, for the terminal, the workbook and the report alike."""

from fmedatool.model.names import counted
from fmedatool.model.results import Goal
from fmedatool.model.weak_points import Rise, WeakPoint

GAP_MEANING = (
    "A gap is the probability of a fault or a cut set over that of a metric's whole budget. One of "
    "1 or more must be protected. The others are protected on demand, the largest first."
)


def protection(point: WeakPoint) -> str:
    return "must be protected" if point.must_be_protected else "on demand"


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
