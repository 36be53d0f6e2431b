"""Minimal cut sets up to a given order, built from the leaves up.

This never builds the tree's full decision diagram, which can explode where these sets are few.
"""

import operator
from collections import Counter

from fmedatool.faulttree.circuit import FALSE, TRUE, Circuit, Op
from fmedatool.faulttree.deep import with_deep_stack
from fmedatool.faulttree.family import Family
from fmedatool.faulttree.folding import fold_pairwise
from fmedatool.faulttree.set_algebra import SetAlgebra, Sets


def short_cut_sets(circuit: Circuit, top: int, max_order: int) -> Family:
    return with_deep_stack(lambda: _build(circuit, top, max_order))


def _build(circuit: Circuit, top: int, max_order: int) -> Family:
    nodes = circuit.reachable(top)
    variables = _shared_last(circuit, nodes)
    algebra = SetAlgebra(len(variables))
    sets: dict[int, Sets] = dict(zip(variables, algebra.singletons, strict=True))
    sets |= {FALSE: algebra.nothing, TRUE: algebra.only_empty_set}

    def both(first: Sets, second: Sets) -> Sets:
        return algebra.product(algebra.minimal(first), algebra.minimal(second), max_order)

    for node in nodes:
        op = circuit.ops[node]
        inputs = [sets[below] for below in circuit.inputs[node]]
        if op is Op.OR:
            sets[node] = fold_pairwise(operator.or_, inputs)
        elif op is Op.AND:
            sets[node] = fold_pairwise(both, inputs)
        elif op is Op.ATLEAST:
            votes = [algebra.only_empty_set] + [algebra.nothing] * circuit.minimum[node]
            for voter in sorted(inputs, key=lambda family: -(family.node_var() or 0)):
                for number in range(len(votes) - 1, 0, -1):
                    if votes[number - 1] != algebra.nothing:
                        votes[number] |= both(voter, votes[number - 1])
            sets[node] = votes[-1]
    return algebra.family(algebra.minimal(sets[top]), variables)


def _shared_last(circuit: Circuit, nodes: list[int]) -> list[int]:
    """Order the variables depth first, but a shared input only after the last of its users.

    All the sets that end in one mechanism then share that ending in the diagram.
    """
    users = Counter(below for node in nodes for below in circuit.inputs[node])
    height: dict[int, int] = {}
    for node in nodes:
        height[node] = 1 + max([height[below] for below in circuit.inputs[node]], default=0)
    variables = []
    pending = [nodes[-1]]
    while pending:
        node = pending.pop()
        if circuit.ops[node] is Op.VARIABLE:
            variables.append(node)
        # Shallow inputs go on top, so that a long chain of gates only ever adds to the top.
        for below in reversed(sorted(circuit.inputs[node], key=height.__getitem__)):
            users[below] -= 1
            if not users[below]:
                pending.append(below)
    return variables
