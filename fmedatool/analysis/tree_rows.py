"""Classify every event of an expanded tree, and quantify its top."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from fmedatool.analysis.chain import SolvedChain, goal_chain, obstacle, upkeeps_of
from fmedatool.analysis.classes import Classifier, rate_of
from fmedatool.analysis.dependent_credit import strict_rows
from fmedatool.analysis.effects import effects_on
from fmedatool.analysis.mean_frequency import expected_violations
from fmedatool.analysis.orders import Dependence, slice_orders
from fmedatool.analysis.patterns import second_order_mechanisms, with_pattern
from fmedatool.analysis.quantified import Quantified
from fmedatool.analysis.steps import steps_of
from fmedatool.analysis.top_event import cut_sets_of, top_event
from fmedatool.faulttree.diagram import TOP, TooLargeError
from fmedatool.faulttree.engine import Engine
from fmedatool.faulttree.expansion import Expansion
from fmedatool.model import limits
from fmedatool.model.modes import Mode
from fmedatool.model.problems import InputError
from fmedatool.model.results import CutSets, Effect, TopEvent
from fmedatool.model.rows import Row
from fmedatool.model.settings import Settings
from fmedatool.model.tree import Event, FaultTree, has_negation, has_priority


@dataclass(frozen=True, slots=True)
class TreeRows:
    rows: tuple[Row, ...]
    cut_sets: CutSets
    top: TopEvent
    parts: Mapping[Event, float]
    """How much of the top's probability would go with each event."""
    quantified: Quantified
    constant: bool | None
    """True if the top occurs while all works, False if it never does."""
    omits_cut_sets: bool
    effects: Mapping[Row, Effect]
    dependences: tuple[Dependence, ...]
    chain: SolvedChain | None
    """With the markov method."""
    strict_rows: Mapping[Row, Row]
    """What some rows would be if no mechanism that is dependent earned them anything."""


def quantified(
    expansion: Expansion, mode_of: Mapping[Event, Mode], settings: Settings
) -> Quantified:
    rates = {event: rate_of(event, mode_of.get(event)) for event in expansion.variables}
    repairs = any(own.repair for own in (settings.upkeep, *settings.upkeep_of.values()))
    return Quantified(expansion, rates, settings.lifetime, {}, repairs)


def too_large(tree: FaultTree, advice: str) -> InputError:
    return InputError.at(tree.top.source, f"{tree.name} is too large to analyse. {advice}")


def classify_tree(
    tree: FaultTree,
    expansion: Expansion,
    mode_of: Mapping[Event, Mode],
    settings: Settings,
    switched: Callable[[Row], Row] = lambda row: row,
) -> TreeRows:
    budget = min(int(settings.rules.thresholds["diagram_nodes"]), 10 * limits.DIAGRAM_NODES)
    engine = Engine(expansion.circuit, expansion.top, budget)
    try:
        sets = engine.cut_sets_up_to(settings.max_order)
        orders, dependences = slice_orders(expansion, sets, settings.max_order, budget)
        classifier = Classifier(expansion, orders)
        row_of = {
            event: switched(classifier.row(event, mode_of.get(event)))
            for event in expansion.variables
        }
        strict = strict_rows(expansion, orders, row_of, settings.max_order, budget)
        absent = frozenset(event for event, row in row_of.items() if row.is_switched_off)
        classic = replace(quantified(expansion, mode_of, settings), absent=absent)
        patterned = with_pattern(classic, tree.top, settings)
        if patterned is not classic:
            engine = Engine(patterned.expansion.circuit, patterned.expansion.top, budget)
        top, parts = top_event(patterned, engine, limits.LISTED_IMPORTANCES)
        if top.probability is not None and patterned.repaired_events:
            count, set_off = expected_violations(patterned, engine, budget)
            top = replace(top, violations=max(count, top.probability))
            parts = {event: max(own, parts.get(event, 0.0)) for event, own in set_off.items()}
    except TooLargeError:
        raise too_large(tree, "Lower max_order in fmeda.toml, or split the tree.") from None
    is_quantified = top.probability is not None
    # A workbook's steps give the probability at the end of life, in any order of events.
    has_steps = is_quantified and top.violations is None and not has_priority(tree.top)
    has_chain = is_quantified and settings.pmhf == "markov"
    effects = effects_on(tree.top, classic, sets, orders, settings.max_order)
    is_never = is_quantified and engine.is_exact and engine.quantifier.diagrams[TOP].root == 0
    is_never = is_never and not has_priority(tree.top)
    return TreeRows(
        tuple(row_of.values()),
        cut_sets_of(classic, sets, settings.max_order, limits.LISTED_CUT_SETS),
        replace(top, steps=steps_of(patterned, engine.quantifier)) if has_steps else top,
        parts,
        classic,
        True if engine.is_true_at_rest else False if is_never else None,
        is_quantified and engine.omits_above is not None,
        {row_of[event]: effect for event, effect in effects.items()},
        dependences,
        _chain(classic, settings, None if engine.omits_above else top) if has_chain else None,
        strict,
    )


def _chain(tree: Quantified, settings: Settings, top: TopEvent | None) -> SolvedChain:
    """`top` is what the tree gives, unless that may be too low."""
    if in_the_way := obstacle(tree):
        event, law = in_the_way
        raise InputError.at(
            event.source,
            f'"{event.name}" has {law}, which a Markov chain cannot hold. Give it a constant rate, '
            'or set pmhf = "tree" in fmeda.toml.',
        )
    solved, gate = goal_chain(tree, upkeeps_of(tree, settings)), tree.expansion.gate
    if top is None or has_negation(gate) or has_priority(gate) or second_order_mechanisms(tree):
        return solved
    # All that the chain adds to such a tree makes a violation less likely.
    return replace(solved, chain=solved.chain.at_most(top.violations or top.probability or 0.0))
