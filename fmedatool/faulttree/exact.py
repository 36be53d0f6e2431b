"""Solve a circuit exactly, module by module. Call everything through `with_deep_stack`."""

from dataclasses import dataclass

from oxidd.util import DDMemoryError

from fmedatool.faulttree.bdd import build_bdd
from fmedatool.faulttree.circuit import TRUE, Circuit, Op
from fmedatool.faulttree.diagram import TOP, Diagram, Nested, TooLargeError, chain, copy_out
from fmedatool.faulttree.implicants import minimal_sets, prime_implicants
from fmedatool.faulttree.modules import Module, find_modules, whole_module
from fmedatool.model.progress import now_doing


@dataclass(frozen=True, slots=True)
class Solved:
    """Every inner module is false while all works: one that is not is stored negated."""

    diagrams: Nested
    orders: dict[int, list[int]]
    """For each module that is more than a plain AND or OR."""
    negated: set[int]
    """The leaves whose occurring can make their module false."""
    budget: int

    def cut_sets(self) -> Nested:
        family = dict(self.diagrams)
        for module, order in self.orders.items():
            now_doing(f"minimal cut sets of a diagram of {len(family[module]):,} nodes")
            family[module] = minimal_sets(family[module], order, self.negated, self.budget)
        return family


def solve(circuit: Circuit, top: int, budget: int) -> Solved:
    """Raises `TooLargeError` if a module outgrows the budget of nodes."""
    solved = Solved({}, {}, set(), budget)
    if not circuit.inputs[top]:
        solved.diagrams[TOP] = chain([top], any_of=True) if top > TRUE else Diagram([], [], [], top)
        return solved
    true_at_rest = circuit.when_all_works(circuit.reachable(top))
    for module in find_modules(circuit, top):
        key, op = TOP if module.root == top else module.root, circuit.ops[module.root]
        inverted = true_at_rest.intersection(module.leaves)
        if len(module.gates) == 1 and op in (Op.AND, Op.OR) and not inverted:
            solved.diagrams[key] = chain(module.leaves, any_of=op is Op.OR)
            continue
        built = build_bdd(circuit, module, inverted, budget)
        try:
            function = (
                ~built.function if key != TOP and module.root in true_at_rest else built.function
            )
        except DDMemoryError:
            raise TooLargeError from None
        solved.diagrams[key], solved.orders[key] = copy_out(function, built.order), built.order
        is_flipped = function is not built.function
        solved.negated.update(
            module.leaves if is_flipped else inverted | _negated_leaves(circuit, module)
        )
    return solved


def all_prime_implicants(circuit: Circuit, top: int, budget: int) -> Nested:
    """Without negations they are the minimal cut sets, which modules make much quicker."""
    module = whole_module(circuit, top)
    if not _negated_leaves(circuit, module):
        return solve(circuit, top, budget).cut_sets()
    now_doing("prime implicants")
    return {TOP: prime_implicants(build_bdd(circuit, module, (), budget, roomy=True), budget)}


def _negated_leaves(circuit: Circuit, module: Module) -> set[int]:
    under_not: set[int] = set()
    for gate in reversed(module.gates):
        if gate in under_not or circuit.ops[gate] is Op.NOT:
            under_not.update(circuit.inputs[gate])
    return under_not.intersection(module.leaves)
