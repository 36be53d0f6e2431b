"""A tree's probability, frequency, importance and cut sets, in the names that its author gave."""

import math
from dataclasses import replace
from itertools import islice

from fmedatool.analysis.chain import chain_of_the_tree, obstacle
from fmedatool.analysis.quantified import Quantified
from fmedatool.faulttree import family
from fmedatool.faulttree.circuit import Op
from fmedatool.faulttree.diagram import Nested
from fmedatool.faulttree.engine import Engine
from fmedatool.model.progress import now_doing
from fmedatool.model.results import CutSet, CutSets, Importance, TopEvent
from fmedatool.model.tree import Event, has_negation, has_priority


def top_event(
    tree: Quantified, engine: Engine, most: int | None
) -> tuple[TopEvent, dict[Event, float]]:
    """Also how much of the probability each event accounts for. `most` limits the importances."""
    if not tree.is_complete:
        return TopEvent(None, None, None), {}
    quantifier, chances = engine.quantifier, tree.probabilities
    now_doing("probability and importance")
    top, slope = quantifier.birnbaum(chances)
    frequency = None
    if _has_frequency(tree):
        frequency = math.fsum(tree.frequency_of(v) * slope[v] for v in chances)
    parts: dict[Event, float] = {}
    for variable, piece in tree.expansion.slices.items():
        parts[piece.event] = parts.get(piece.event, 0.0) + chances[variable] * slope[variable]
    ranked = sorted(chances, key=lambda v: (-chances[v] * slope[v], -slope[v]))[:most]
    without = quantifier.without_each(chances, top, slope) if ranked else {}
    importance = [
        _importance(tree.expansion.slices[v].name, chances[v], slope[v], top, without[v])
        for v in ranked
    ]
    found = TopEvent(min(1.0, top), frequency, _approximation(engine), tuple(importance))
    return _in_order(tree, found, parts) if has_priority(tree.expansion.gate) else (found, parts)


def _in_order(
    tree: Quantified, as_and: TopEvent, parts: dict[Event, float]
) -> tuple[TopEvent, dict[Event, float]]:
    """A decision diagram knows no order, so it has taken each priority AND for an AND."""
    # With repairs or NOT, a chain would give the chance of ever failing, which is another figure.
    is_lasting = not has_negation(tree.expansion.gate) and not tree.has_repairs
    if is_lasting and obstacle(tree) is None:
        solved = chain_of_the_tree(tree)
        if solved.chain.is_exact or solved.chain.probability < (as_and.probability or 0.0):
            label = f"an upper bound, at most {solved.chain.gap * 100:.2g} % too high"
            approximation = None if solved.chain.is_exact else label
            found = TopEvent(solved.chain.probability, None, approximation, as_and.importance)
            return found, dict(solved.parts)
    kind = (
        "an estimate that may be too low" if has_negation(tree.expansion.gate) else "an upper bound"
    )
    label = f"{kind}, with each priority AND taken as an AND"
    return replace(as_and, approximation=as_and.approximation or label), parts


def _has_frequency(tree: Quantified) -> bool:
    """With NOT the sum is a net flow, too low or negative. A bare probability has no rate."""
    circuit = tree.expansion.circuit
    if any(circuit.ops[node] is Op.NOT for node in circuit.reachable(tree.expansion.top)):
        return False
    events = tree.expansion.variables
    return not tree.depends_on_time(events) and not all(event.is_condition for event in events)


def _importance(name: str, chance: float, slope: float, top: float, without: float) -> Importance:
    if top <= 0:
        return Importance(name, chance, slope, None, None, None)
    reduction = top / without if without > 0 else math.inf
    return Importance(name, chance, slope, chance * slope / top, (without + slope) / top, reduction)


def _approximation(engine: Engine) -> str | None:
    if engine.is_exact:
        return None
    if engine.omits_above is None:
        label = "an upper bound: the sum over all minimal cut sets"
    else:
        label = (
            "an estimate that may be too low: "
            f"the sum over the minimal cut sets up to order {engine.omits_above}"
        )
    return f"{label}, as {engine.ran_out_of} ran out" if engine.ran_out_of else label


def cut_sets_of(tree: Quantified, sets: Nested, max_order: int | None, most: int) -> CutSets:
    """`sets` may hold longer ones than `max_order`, and `~variable` for an event's absence."""
    now_doing("counting and listing cut sets")
    known = tree.probabilities | {~variable: 1 - p for variable, p in tree.probabilities.items()}
    # What is unknown is ranked as certain, so that it comes first.
    ranking = {m: known.get(m, 1.0) for v in tree.expansion.slices for m in (v, ~v)}
    ordered = family.most_probable_first(sets, ranking, max_order)
    listed = [
        CutSet(
            tuple(_name(tree, member) for member in sorted(members, key=lambda m: max(m, ~m))),
            math.prod([known[m] for m in members]) if all(m in known for m in members) else None,
        )
        for members in islice(ordered, most)
    ]
    counts = family.count_by_size(sets).items()
    return CutSets(
        {n: c for n, c in counts if max_order is None or n <= max_order}, tuple(listed), max_order
    )


def _name(tree: Quantified, member: int) -> str:
    return (
        tree.expansion.slices[member].name
        if member > 0
        else f"not {tree.expansion.slices[~member].name}"
    )
