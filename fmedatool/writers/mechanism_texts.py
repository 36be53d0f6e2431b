"""What is lost without a mechanism, in words."""

from collections.abc import Sequence

from fmedatool.analysis.losses import Loss
from fmedatool.model.figures import fit, percent, shown
from fmedatool.model.iec61508 import SFF, SIL
from fmedatool.model.names import listed
from fmedatool.model.switches import MechanismSwitch

_GOALS_SPELT_OUT = 3


def what_is_lost(mechanism: MechanismSwitch, losses: Sequence[Loss]) -> str:
    if not mechanism.counts:
        return "It is switched off in this run, so the figures are without it."
    if not losses:
        is_absent = mechanism.listed and mechanism.listed.absence
        return f"Nothing: {'it is not in place' if is_absent else 'no row takes credit for it'}."
    worst = sorted(losses, key=lambda own: not own.breaks_goal)
    lines = [f"{own.goal.name}: {_changes(own)}." for own in worst[:_GOALS_SPELT_OUT]]
    rest = [own.goal.name for own in worst[_GOALS_SPELT_OUT:]]
    return "\n".join([*lines, f"Also used by {listed(rest)}."] if rest else lines)


def dependent_goals(losses: Sequence[Loss]) -> str:
    """Those that would miss a target without it, and those for which that is not known."""
    broken = [own.goal.name for own in losses if own.breaks_goal]
    unknown = [
        f"{own.goal.name} (perhaps)"
        for own in losses
        if _needs_a_run(own) and not own.breaks_goal and own.goal.targets.pmhf_fit is not None
    ]
    return listed([*broken, *unknown], 12) or "none"


def _needs_a_run(loss: Loss) -> bool:
    return loss.pmhf_fit is None and loss.goal.pmhf_fit is not None


def _changes(loss: Loss) -> str:
    goal, targets, after = loss.goal, loss.goal.targets, loss.metrics
    ratios = [
        ("SPFM", goal.spfm, after.spfm, targets.spfm),
        ("LFM", goal.lfm, after.lfm, targets.lfm),
    ]
    if goal.transient and loss.transient:
        ratios.append(("transient SPFM", goal.transient.spfm, loss.transient.spfm, targets.spfm))
    changes = [
        f"{name} {percent(old, target)} → {percent(new, target)}"
        for name, old, new, target in ratios
        if old is not None
        and (new is None or new < old)
        and percent(old, target) != percent(new, target)
    ]
    old, new, target = goal.pmhf_fit, loss.pmhf_fit, targets.pmhf_fit
    if _needs_a_run(loss):
        changes.append("the PMHF needs a run with it switched off")
    elif old is not None and new is not None and new > old and fit(old, target) != fit(new, target):
        changes.append(f"PMHF {fit(old, target)} → {fit(new, target)}")
    changes = changes if goal.is_iso else []
    for metric in (
        (SFF, *goal.integrity.requirement.judged_by, SIL)
        if goal.integrity and loss.integrity
        else ()
    ):
        pair = (goal.value_of(metric), loss.integrity.value_of(metric) if loss.integrity else None)
        before, later = (shown(metric, own, goal.target_of(metric)) for own in pair)
        changes += [f"{metric.name} {before} → {later}"] * (before != later)
    return ", ".join(changes) or ("undefined" if not goal.total_fit else "no metric gets worse")
