"""Whether a tree's probability can be trusted."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from fmedatool.analysis.markov import GuardedBlock, markov_probability, pattern_probability
from fmedatool.analysis.metrics import metrics_of, outcome
from fmedatool.analysis.patterns import second_order_mechanisms, upkeep_of
from fmedatool.analysis.quantified import Quantified
from fmedatool.analysis.tree_rows import TreeRows
from fmedatool.faulttree.claims import find_claims
from fmedatool.model.figures import chain_bounds, percent
from fmedatool.model.findings import Findings
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.problems import InputError
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.results import MET, Goal
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule
from fmedatool.model.settings import Settings
from fmedatool.model.tree import (
    Event,
    FaultTree,
    Gate,
    GateKind,
    Node,
    events_under,
    has_negation,
    has_priority,
    inputs_first,
)

_WIDE_BOUNDS = 0.01

CONSTANT_TOP = Rule(
    "constant-top",
    summary="A tree's top is true while all works, or can never be true.",
    why="Such a tree has no single-point fault, so its metrics look perfect and mean nothing.",
    file="tree.xml",
    bad='<or><constant value="true"/><basic-event name="Driver stuck"/>',
    good='<or><basic-event name="Driver stuck"/>',
)
APPROXIMATE_PMHF = Rule(
    "approximate-pmhf",
    summary="A tree's decision diagram, or its Markov chain, outgrew its budget.",
    why="The PMHF is then a sum over cut sets: an upper bound if all are known, and an error "
    "if longer ones are left out. SPFM and LFM stay exact. Raise diagram_nodes under "
    "[rules.thresholds] to try for longer. Of a chain's two bounds, the upper counts.",
    file="settings.toml",
    bad="diagram_nodes = 0",
    good="diagram_nodes = 1_500_000",
)
PMHF_BELOW_SINGLE_POINT = Rule(
    "pmhf-below-single-point",
    summary="A tree's PMHF is under half of its single-point and residual FIT.",
    why="A repair, a short time at risk or a condition lowers the probability at the end of "
    "life, though the goal is violated each time that such a fault occurs. It is an error "
    "if these faults alone would miss the PMHF target.",
    file="tree.xml",
    bad='<float value="2e-9"/><float value="10"/>',
    good='<float value="2e-9"/><mission-time/>',
)
DEPENDENT_CREDIT = Rule(
    "dependent-credit",
    summary="The LFM owes something to a mechanism that is not independent.",
    why="Faults of a mechanism count as safe if they matter only with one that violates the goal "
    "by itself. And a fault may be tagged as signalled by the mechanism that it takes out. It is "
    "an error if the LFM would otherwise miss its target.",
    file="tree.xml",
    bad='<and><basic-event name="Loss of watchdog"/><basic-event name="Driver stuck"/></and>'
    "\n  <param",
    good='<basic-event name="Loss of watchdog"/>\n  <param',
)
OPTIMISTIC_PATTERN = Rule(
    "optimistic-pattern",
    summary="The chosen pattern is over 10 % more optimistic than the Markov model.",
    why="The patterns that credit repair leave out the failure of the second-order mechanism. "
    "The check needs that mechanism's test interval and repair time.",
    file="settings.toml",
    bad='pattern = "periodic-test"',
    good='pattern = "classic"',
)


def check_top(tree: FaultTree, rows: TreeRows, settings: Settings, findings: Findings) -> None:
    def add(rule: Rule, message: str) -> None:
        findings.add(rule, tree.top.source, message, subject=tree.name, goal=tree.name)

    if rows.constant is not None:
        state = (
            "is violated even while nothing has failed"
            if rows.constant
            else "can never be violated"
        )
        add(
            CONSTANT_TOP,
            f"By this tree, {tree.name} {state}. Check its house events and NOT gates.",
        )
    if settings.pmhf in (None, "tree") and (approximation := rows.top.approximation):
        advice = (
            " Longer cut sets are left out: check that they do not matter." * rows.omits_cut_sets
        )
        cause = (
            "The order of the tree's events cannot be worked out in full"
            if has_priority(tree.top)
            else "The tree is too large for an exact probability"
        )
        # Under a NOT, an AND in place of a priority AND makes the top less likely.
        is_reversed = has_priority(tree.top) and has_negation(tree.top)
        advice += ' Set pmhf = "markov" in fmeda.toml.' * is_reversed
        add(
            APPROXIMATE_PMHF.case("too-low" * (rows.omits_cut_sets or is_reversed)),
            f"{cause}, so its PMHF is {approximation}. SPFM and LFM are exact.{advice}",
        )
    if rows.chain is None:
        _check_pattern(tree, rows.quantified, settings, findings)
    elif rows.chain.chain.gap > _WIDE_BOUNDS:
        add(
            APPROXIMATE_PMHF.case("wide-bounds"),
            f"The system is too large to be solved whole. {chain_bounds(rows.chain.chain)}",
        )


def check_pmhf(tree: FaultTree, goal: Goal, settings: Settings, findings: Findings) -> None:
    single_point, pmhf, target = goal.single_point_fit, goal.pmhf_fit, goal.targets.pmhf_fit
    if goal.pmhf_method != "tree" or not single_point or pmhf is None:
        return
    per_fit = settings.lifetime.value * PER_HOUR_PER_FIT
    alone = -math.expm1(-single_point * per_fit) / per_fit
    if pmhf < alone / 2:
        is_decisive = target is not None and pmhf < target <= alone
        findings.add(
            PMHF_BELOW_SINGLE_POINT.case("decisive" * is_decisive),
            tree.top.source,
            f"The PMHF of {goal.name} is {pmhf:.3g} FIT, but faults that violate it alone occur "
            f"at {single_point:.4g} FIT. The tree credits them with a repair, a short time at "
            "risk or a condition. Justify that, or take the dual-point estimate: set "
            'pmhf = "annex-f" in fmeda.toml.',
            subject=goal.name,
            goal=goal.name,
            facts=(f"{pmhf:.3g}", f"{single_point:.4g}"),
        )


def check_dependent_credit(goal: Goal, strict: Mapping[Row, Row], findings: Findings) -> None:
    if not strict:
        return
    lfm, target = metrics_of([strict.get(r, r) for r in goal.rows]).lfm, goal.targets.lfm
    if lfm is None or percent(lfm, target) == percent(goal.lfm, target):
        return
    rows = sorted(strict, key=lambda row: (row.latent_fit or 0) - (strict[row].latent_fit or 0))
    names = listed([f'"{row.full_name}"' for row in rows], 3)
    is_decisive = outcome(goal.lfm, target) == MET != outcome(lfm, target)
    findings.add(
        DEPENDENT_CREDIT.case("decisive" * is_decisive),
        rows[0].source,
        f"{names} would stay latent, but for a "
        "mechanism that fails with a fault that it guards against, or with one that violates "
        f"{goal.name} alone. Without that credit the LFM is {percent(lfm, target)} instead of "
        f"{percent(goal.lfm, target)}. Run the mechanism on other hardware, or record why the "
        "credit is justified.",
        subject=rows[0].full_name,
        goal=goal.name,
        facts=(f"{lfm:.4g}",),
    )


def check_upkeep_names(trees: Sequence[FaultTree], settings: Settings) -> None:
    if not settings.upkeep_of or settings.is_shared:
        return
    nodes = inputs_first(tree.top for tree in trees)
    names = {name for node in nodes for name in (node.name, node.label) if name}
    known = set(map(fold, names))
    for name, upkeep in settings.upkeep_of.items():
        if fold(name) not in known:
            raise InputError.at(
                upkeep.source,
                f'no tree has a mechanism "{name}".{did_you_mean(name, sorted(names))}',
            )


def _check_pattern(
    tree: FaultTree, quantified: Quantified, settings: Settings, findings: Findings
) -> None:
    has_times = settings.upkeep.interval or settings.upkeep_of
    if not has_times or not quantified.is_complete or not second_order_mechanisms(quantified):
        return
    for mechanism, case in _guarded_blocks(tree, quantified, settings):
        reference, ours = markov_probability(case), pattern_probability(case, settings.pattern)
        if ours < reference * (1 - settings.rules.thresholds["pattern_optimism"]):
            findings.add(
                OPTIMISTIC_PATTERN,
                mechanism.source,
                f'For the {case.block_fit:g} FIT that "{mechanism.name}" guards, the '
                f"{settings.pattern} "
                f"pattern gives a probability of {ours:.3g}, but the Markov model {reference:.3g}. "
                'Choose another pattern; "fmedatool mechanism" compares them.',
                subject=mechanism.name,
                goal=tree.name,
                facts=(settings.pattern, case),
            )


def _is_series(block: Node) -> bool:
    if isinstance(block, Gate) and block.kind is not GateKind.OR:
        return False
    return all(isinstance(n, Event) or n.kind is GateKind.OR for n in inputs_first([block]))


def _guarded_blocks(
    tree: FaultTree, quantified: Quantified, settings: Settings
) -> Iterator[tuple[Node, GuardedBlock]]:
    """Each tested mechanism with what it guards: by detection, or by inhibition under an AND."""
    testers = second_order_mechanisms(quantified)
    guarded: dict[tuple[Node, float | None], list[Event]] = {}
    for event, claims in quantified.expansion.claims.on_event.items():
        for claim in claims:
            guarded.setdefault((claim.mechanism, claim.coverage.value), []).append(event)
    for gate in inputs_first([tree.top]):
        if isinstance(gate, Gate) and gate.kind is GateKind.AND and len(gate.inputs) == 2:
            for block, mechanism in (gate.inputs, gate.inputs[::-1]):
                if isinstance(mechanism, Gate) and _is_series(block):
                    guarded.setdefault((mechanism, None), []).extend(events_under(block))

    def fit(events: Iterable[Event]) -> float:
        return sum(rate.value for event in events if (rate := quantified.rates[event]))

    for (mechanism, dc1), events in guarded.items():
        claims_of = find_claims(mechanism).on_event if isinstance(mechanism, Gate) else {}
        first = {event: own for event, own in claims_of.items() if not event.second_order}
        tests = [
            claim for own in first.values() for claim in own if claim.mechanism.name in testers
        ]
        if not tests or len({claim.mechanism for claim in tests}) > 1 or not fit(first):
            continue
        upkeep = upkeep_of(tests[0].mechanism, settings)
        if upkeep.interval and upkeep.repair:
            tested = sum(
                fit([e]) * c.coverage.value for e, own in first.items() for c in own if c in tests
            )
            yield (
                mechanism,
                GuardedBlock(
                    block_fit=fit(events),
                    first_fit=fit(first),
                    dc1=dc1 or 0.0,
                    time=settings.lifetime.value,
                    second_fit=fit(events_under(tests[0].mechanism)),
                    dc2=tested / fit(first),
                    test_interval=upkeep.interval,
                    repair_time=upkeep.repair,
                    inhibits=dc1 is None,
                ),
            )
