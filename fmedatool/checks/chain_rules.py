"""What a goal's Markov chain rests on, and whether one would help."""

from dataclasses import replace

from fmedatool.analysis.chain import SolvedChain, goal_chain, obstacle, upkeeps_of
from fmedatool.analysis.metrics import outcome
from fmedatool.analysis.quantified import Quantified
from fmedatool.model import figures
from fmedatool.model.findings import Findings
from fmedatool.model.names import listed
from fmedatool.model.results import MET, MISSED, Goal
from fmedatool.model.rule import Rule
from fmedatool.model.settings import USUAL_REPAIR_HOURS, Settings
from fmedatool.model.tree import FaultTree

_EFFORT_OF_A_TRIAL = 0.1
_UNCREDITED = {
    "repair_hours": "faults that are reported are never repaired",
    "test_interval_hours": "second-order mechanisms find nothing",
}

CHAIN_WITHOUT_TIMES = Rule(
    "chain-without-times",
    summary="A Markov chain lacks the time to repair, or the time between tests.",
    why="It then gives no credit for reports or tests, and the PMHF is higher than need be.",
    file="markov.toml",
    bad="lifetime_hours = 10000",
    good="repair_hours = 10",
)
INHIBITING_MECHANISM = Rule(
    "inhibiting-mechanism",
    summary="A Markov chain takes a mechanism to keep a block from failing.",
    why="That is what an AND of a block and a first-order mechanism means. The block then cannot "
    "fail first, which about halves its PMHF. A mechanism that detects needs a coverage gate.",
    file="pair.xml",
    bad='<define-basic-event name="B" safety-mechanism-type="first-order">',
    good='<define-basic-event name="B">',
)
MISSED_BY_MARKOV = Rule(
    "missed-by-markov",
    summary="The tree's PMHF meets its target, but the project's Markov chain misses it.",
    why="A tree takes a mechanism that is tested and repaired as nearly always there. But a fault "
    "that it caught and did not report violates the goal as soon as it fails, however briefly.",
    file="reported.xml",
    bad='<define-basic-event name="Block">',
    good='<define-basic-event name="Block" signalisation-rate="100%">',
)
MET_BY_MARKOV = Rule(
    "met-by-markov",
    summary="The PMHF misses its target, but the project's Markov chain would meet it.",
    why="The other methods give no credit for repairing a reported fault before the next occurs.",
    file="markov.toml",
    bad='pmhf = "sum"',
    good='pmhf = "markov"',
)


def check_chain(tree: FaultTree, solved: SolvedChain, findings: Findings) -> None:
    for key in solved.lacks:
        findings.add(
            CHAIN_WITHOUT_TIMES,
            tree.top.source,
            f"In the Markov chain of {tree.name}, {_UNCREDITED[key]}, as {key} is not given. Set "
            "it under [project] in fmeda.toml.",
            subject=key,
            goal=tree.name,
        )
    for own in solved.inhibitions:
        names = [f'"{event.name}"' for event in own.events]
        findings.add(
            INHIBITING_MECHANISM,
            own.gate.source,
            f'In the Markov chain, {listed(names)} cannot occur until "{own.mechanism.name}" has. '
            "If the mechanism detects the fault rather than prevents it, use a coverage gate.",
            subject=own.gate.name,
            goal=tree.name,
            facts=(own.mechanism.name, *sorted(names)),
        )


def might_be_met_by_chain(goal: Goal) -> bool:
    target = goal.targets.pmhf_fit
    is_missed = outcome(goal.pmhf_fit, target, below=True) == MISSED
    return is_missed and goal.chain is None and (goal.single_point_fit or 0.0) < (target or 0.0)


def try_chain(tree: Quantified, goal: Goal, settings: Settings, findings: Findings) -> None:
    if obstacle(tree):
        return
    upkeeps = upkeeps_of(tree, settings)
    tried = replace(upkeeps, repair_hours=upkeeps.repair_hours or USUAL_REPAIR_HOURS)
    pmhf, target = (
        goal_chain(tree, tried, _EFFORT_OF_A_TRIAL).chain.bounds_fit[1],
        goal.targets.pmhf_fit,
    )
    if outcome(pmhf, target, below=True) == MET:
        findings.add(
            MET_BY_MARKOV,
            tree.expansion.gate.source,
            f"The PMHF of {goal.name} by {figures.pmhf_label(goal, goal.pmhf_method)} is "
            f"{figures.fit(goal.pmhf_fit, target)}. Its Markov chain gives "
            f"{figures.fit(pmhf, target)}, which meets the target, if what is reported is "
            f'repaired in {tried.repair_hours:g} hours. To use it, set pmhf = "markov"'
            f"{' and your own repair_hours' * (upkeeps != tried)} under [project] in fmeda.toml.",
            subject=goal.name,
            goal=goal.name,
        )


def check_against_chain(
    tree: Quantified, goal: Goal, settings: Settings, findings: Findings
) -> None:
    target = goal.targets.pmhf_fit
    if goal.pmhf_method != "tree" or outcome(goal.pmhf_fit, target, below=True) != MET:
        return
    if not (settings.upkeep.repair or settings.upkeep_of) or obstacle(tree):
        return
    upkeeps = upkeeps_of(tree, settings)
    if not (upkeeps.repair_hours and upkeeps.intervals and all(upkeeps.intervals.values())):
        return
    least = goal_chain(tree, upkeeps, _EFFORT_OF_A_TRIAL).chain.bounds_fit[0]
    if outcome(least, target, below=True) == MISSED:
        findings.add(
            MISSED_BY_MARKOV,
            tree.expansion.gate.source,
            f"The PMHF of {goal.name} by its tree is {figures.fit(goal.pmhf_fit, target)}, but its "
            f"Markov chain gives at least {figures.fit(least, target)}, which misses the target. "
            "Faults that are caught but not reported wait for their mechanism to fail. Have them "
            'reported, or set pmhf = "markov" under [project] in fmeda.toml to see the sequences.',
            subject=goal.name,
            goal=goal.name,
            facts=(f"{least:.3g}",),
        )
