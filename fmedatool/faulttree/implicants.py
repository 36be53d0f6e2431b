"""Minimal cut sets and prime implicants from a binary decision diagram (Rauzy, 1993)."""

from collections.abc import Collection

from oxidd.bdd import BDDFunction

from fmedatool.faulttree.bdd import Built
from fmedatool.faulttree.diagram import Diagram, TooLargeError, copy_out
from fmedatool.faulttree.room import with_room
from fmedatool.faulttree.set_algebra import SetAlgebra, Sets

_SET_NODES_PER_NODE = 60
_LEAST_NODES = 2**14
_NODES_PER_STEP = 3


def minimal_sets(
    diagram: Diagram, order: list[int], negated: Collection[int], budget: int
) -> Diagram:
    """The minimal sets of failures that make a function true while all else works."""

    def attempt(room: int) -> Diagram:
        algebra = SetAlgebra(len(order), nodes=room, steps=budget // _NODES_PER_STEP)
        return copy_out(_minimal_sets(diagram, order, negated, algebra), order)

    return with_room(_LEAST_NODES + _SET_NODES_PER_NODE * len(diagram), budget, attempt)


def _minimal_sets(
    diagram: Diagram, order: list[int], negated: Collection[int], algebra: SetAlgebra
) -> Sets:
    """MCS(f) = x·(MCS(f1) − MCS(f0)) ∪ MCS(f0). If x is negated, supersets must go as well."""
    make = {test: own.make_node for test, own in zip(order, algebra.singletons, strict=True)}
    sets = [algebra.nothing, algebra.only_empty_set]
    for test, high, low in diagram.nodes():
        without = sets[low]
        with_it = sets[high] - without
        sets.append(
            make[test](algebra.without(with_it, without) if test in negated else with_it, without)
        )
    return sets[diagram.root]


def prime_implicants(built: Built, room: int, budget: int) -> Diagram:
    """Members are variables, and `~variable` for one that must not have occurred."""
    algebra = SetAlgebra(2 * len(built.order), nodes=room, steps=0)
    literals, bdds = algebra.singletons, built.function.manager
    known = {bdds.false(): algebra.nothing, bdds.true(): algebra.only_empty_set}

    def primes(function: BDDFunction) -> Sets:
        if function not in known:
            branches, level = function.cofactors(), function.node_var()
            assert branches is not None and level is not None
            if len(known) > budget // 8:
                raise TooLargeError
            high, low = branches
            either_way = primes(high & low)
            rest = literals[2 * level + 1].make_node(primes(low) - either_way, either_way)
            known[function] = literals[2 * level].make_node(primes(high) - either_way, rest)
        return known[function]

    return copy_out(primes(built.function), [n for test in built.order for n in (test, ~test)])
