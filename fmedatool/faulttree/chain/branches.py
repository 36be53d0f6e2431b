"""Cut a system into branches that can be solved apart, and make each as small as can be."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace

from fmedatool.faulttree.chain.system import Fault, System
from fmedatool.faulttree.circuit import FALSE, TRUE, Circuit, Op

_SOLVED_WHOLE = 12
"""Up to so many faults, a system is neither split nor lumped."""
_WIDEST_COMPARED = 8


@dataclass(frozen=True, slots=True)
class Branch:
    system: System
    members: Mapping[int, list[int]]
    """For each of its faults, the variables of the whole system that it stands for."""


def split(system: System) -> tuple[list[int], list[Branch]]:
    """First the faults that bring the top about at once. They need no states.

    In a large system the slices of an event are taken as independent, as in the tree.
    """
    faults = {v: own for v, own in system.faults.items() if own.rate or own.chance}
    terms = _terms(system.circuit, system.top)
    fatal = {v for v in terms if v in faults and faults[v].rate and not faults[v].inhibitors}
    is_small = len(faults) - len(fatal) <= _SOLVED_WHOLE
    if is_small:
        fatal = {v for v in fatal if all(w in fatal or w not in faults for w in faults[v].rivals)}
    else:
        system = replace(system, faults={v: replace(own, rivals=()) for v, own in faults.items()})
    whole = _cut_out(system, [system.top], {v: [v] for v in faults if v not in fatal})
    if whole.system.top == FALSE:
        return sorted(fatal), []
    return sorted(fatal), [whole] if is_small or whole.system.top == TRUE else _branches(whole)


def _branches(whole: Branch) -> list[Branch]:
    system = whole.system
    found = []
    for terms, nodes in _independent(system):
        groups = _interchangeable(system, terms, nodes)
        branch = _cut_out(system, terms, groups, nodes)
        members = {
            v: [w for m in own for w in whole.members[m]] for v, own in branch.members.items()
        }
        found.append(Branch(branch.system, members))
    return found


def _terms(circuit: Circuit, top: int) -> list[int]:
    """The inputs of the top's OR, and of the ORs in it."""
    terms, seen, pending = [], {top}, [top]
    while pending:
        node = pending.pop()
        if circuit.ops[node] is Op.OR:
            fresh = [own for own in circuit.inputs[node] if own not in seen]
            seen.update(fresh)
            pending += fresh
        else:
            terms.append(node)
    return sorted(terms)


def _below(system: System, node: int) -> Iterable[int]:
    if node in system.faults:
        return system.faults[node].needs()
    return system.out_of_order.get(node) or system.circuit.inputs[node]


def _independent(system: System) -> list[tuple[list[int], list[int]]]:
    """Terms that share nothing with the others, with all the nodes that they need."""
    terms = _terms(system.circuit, system.top)
    leader = {term: term for term in terms}

    def first(term: int) -> int:
        while leader[term] != term:
            leader[term] = leader[leader[term]]
            term = leader[term]
        return term

    owner: dict[int, int] = {}
    for term in terms:
        pending = [term]
        while pending:
            node = pending.pop()
            if node in owner:
                leader[first(owner[node])] = first(term)
            elif node > TRUE:
                owner[node] = term
                pending += _below(system, node)
    groups: dict[int, tuple[list[int], list[int]]] = {}
    for term in terms:
        groups.setdefault(first(term), ([], []))[0].append(term)
    for node in sorted(owner):
        groups[first(owner[node])][1].append(node)
    return list(groups.values())


def _interchangeable(system: System, terms: list[int], nodes: list[int]) -> dict[int, list[int]]:
    """Faults of which only "any of them" matters, as the blocks that one mechanism covers.

    Each node gets the set of places that it reaches. An OR is no place: it passes them on.
    """
    circuit, faults = system.circuit, system.faults
    variables = [node for node in nodes if node in faults]
    # With a NOT, a repair can do harm, and the bounds of a lump would not hold.
    if len(variables) <= _SOLVED_WHOLE or any(circuit.ops[node] is Op.NOT for node in nodes):
        return {variable: [variable] for variable in variables}
    places: dict[int, set[Hashable]] = {node: set() for node in (FALSE, TRUE, *nodes)}
    for term in terms:
        places[term].add("top")
    for needed in {node for variable in variables for node in faults[variable].needs()}:
        places[needed].add(needed)
    numbers: dict[frozenset[Hashable], int] = {}
    for node in reversed(nodes):
        inputs, op = circuit.inputs[node], circuit.ops[node]
        onward = numbers.setdefault(frozenset(places[node]), len(numbers))
        for own in inputs:
            if op is Op.OR:
                places[own] |= places[node]
            elif op is Op.AND and len(inputs) <= _WIDEST_COMPARED:
                places[own].add((frozenset(inputs) - {own}, onward))
            else:
                places[own].add((node, own))
    groups: dict[Hashable, list[int]] = {}
    for variable in variables:
        fault = faults[variable]
        alike = (frozenset(places[variable]), fault.watchers, fault.tests, fault.inhibitors)
        groups.setdefault(variable if fault.repair or fault.chance else alike, []).append(variable)
    return {own[0]: own for own in groups.values()}


def _cut_out(
    system: System,
    terms: list[int],
    groups: Mapping[int, list[int]],
    nodes: Iterable[int] | None = None,
) -> Branch:
    """A circuit of its own, with one variable for each group. All other faults never occur."""
    old, circuit, new = system.circuit, Circuit(), {FALSE: FALSE, TRUE: TRUE}
    for node in range(TRUE + 1, len(old.ops)) if nodes is None else nodes:
        if old.ops[node] is Op.VARIABLE:
            is_kept = node in groups or node in system.out_of_order
            new[node] = circuit.variable() if is_kept else FALSE
        else:
            new[node] = _like(circuit, old, node, new)
    faults = {
        new[variable]: _lumped([system.faults[own] for own in members], new)
        for variable, members in groups.items()
    }
    orders = {
        new[v]: (new[own[0]], new[own[1]]) for v in new if (own := system.out_of_order.get(v))
    }
    top = circuit.any_of(new[term] for term in terms)
    members_of = {new[variable]: members for variable, members in groups.items()}
    return Branch(System(circuit, top, faults, orders, system.renewal), members_of)


def _like(circuit: Circuit, old: Circuit, gate: int, new: Mapping[int, int]) -> int:
    op, inputs = old.ops[gate], [new[own] for own in old.inputs[gate]]
    if op is Op.NOT:
        return circuit.negation(inputs[0])
    return (
        circuit.at_least(old.minimum[gate], inputs)
        if op is Op.ATLEAST
        else circuit.junction(op, inputs)
    )


def _lumped(faults: list[Fault], new: Mapping[int, int]) -> Fault:
    first = max(faults, key=lambda own: own.rate)
    others = len(faults) - 1
    return replace(
        first,
        name=first.name + f" or one of {others:,} like it" * bool(others),
        rate=math.fsum(own.rate for own in faults),
        perceived=math.fsum(own.perceived for own in faults),
        noticed=math.fsum(own.noticed for own in faults),
        watchers=tuple(new[own] for own in first.watchers),
        tests=tuple((rate, new[own]) for rate, own in first.tests),
        inhibitors=tuple(new[own] for own in first.inhibitors),
        rivals=tuple(new[own] for own in first.rivals),
    )
