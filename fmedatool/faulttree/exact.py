"""Solve a circuit exactly, module by module. Call everything through `bounded`."""

from dataclasses import dataclass

from fmedatool.faulttree.bdd import build_bdd
from fmedatool.faulttree.circuit import TRUE, Circuit, Op
from fmedatool.faulttree.diagram import TOP, Diagram, Nested, chain, copy_out
from fmedatool.faulttree.implicants import minimal_sets, prime_implicants
from fmedatool.faulttree.modules import Module, find_modules, whole_module
from fmedatool.faulttree.room import with_room
from fmedatool.model.progress import now_doing

_FIRST_NODES = 2**20


@dataclass(frozen=True, slots=True)
class Solved:
    """Every inner module is false while all works: one that is not is stored negated."""

    diagrams: Nested
    orders: dict[int, list[int]]
    """For each module that is more than a plain AND or OR."""
    negated: set[int]
    """The leaves whose occurring can make their module false."""

    def cut_sets(self, budget: int) -> Nested:
        family = dict(self.diagrams)
        for module, order in self.orders.items():
            now_doing(f"minimal cut sets of a diagram of {len(family[module]):,} nodes")
            family[module] = minimal_sets(family[module], order, self.negated, budget)
        return family


def solve(circuit: Circuit, top: int, budget: int) -> Solved:
    """Raises `TooLargeError` if a module outgrows the budget of nodes."""
    solved = Solved({}, {}, set())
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
        is_flipped = key != TOP and module.root in true_at_rest
        built = build_bdd(circuit, module, inverted, budget, flipped=is_flipped)
        solved.diagrams[key] = copy_out(built.function, built.order)
        solved.orders[key] = built.order
        del built  # its manager would hold memory while the next is built
        solved.negated.update(
            module.leaves if is_flipped else inverted | _negated_leaves(circuit, module)
        )
    return solved


def all_prime_implicants(circuit: Circuit, top: int, budget: int) -> Nested:
    """Without negations they are the minimal cut sets, which modules make much quicker."""
    module = whole_module(circuit, top)
    if not _negated_leaves(circuit, module):
        return solve(circuit, top, budget).cut_sets(budget)

    def attempt(room: int) -> Nested:
        built = build_bdd(circuit, module, (), budget, room=room)
        now_doing("prime implicants")
        return {TOP: prime_implicants(built, room, budget)}

    return with_room(_FIRST_NODES, budget, attempt)


def _negated_leaves(circuit: Circuit, module: Module) -> set[int]:
    under_not: set[int] = set()
    for gate in reversed(module.gates):
        if gate in under_not or circuit.ops[gate] is Op.NOT:
            under_not.update(circuit.inputs[gate])
    return under_not.intersection(module.leaves)
