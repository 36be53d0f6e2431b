"""One tree's top: exactly where that is within reach, and else by a labelled approximation."""

from functools import cached_property

from fmedatool.faulttree.circuit import Circuit
from fmedatool.faulttree.diagram import Nested, TooLargeError
from fmedatool.faulttree.exact import Solved, all_prime_implicants, solve
from fmedatool.faulttree.quantify import Quantifier
from fmedatool.faulttree.short_cut_sets import ShortCutSets, short_cut_sets
from fmedatool.faulttree.simplify import simplified
from fmedatool.model import limits
from fmedatool.model.progress import now_doing

_ORDERS_TRIED = (1, 2, 3, 4, 6, 10, 20)


class Engine:
    """Each answer is worked out once, when first asked for. Use it inside `with_deep_stack`."""

    def __init__(self, circuit: Circuit, top: int, budget: int) -> None:
        now_doing("simplifying the tree")
        self._circuit = circuit
        self._top = simplified(circuit, top)
        self._budget = budget
        self._longest: ShortCutSets | None = None

    def cut_sets_up_to(self, max_order: int) -> Nested:
        """Exact, and without the full diagram if possible. The family may hold longer sets too."""
        try:
            self._longest = short_cut_sets(self._circuit, self._top, max_order)
        except TooLargeError:
            self._budget = max(self._budget, limits.DIAGRAM_NODES)  # these may not be approximate
            if self._solved is None:
                raise
            return self._solved.cut_sets()
        return self._longest.family

    @cached_property
    def cut_sets(self) -> ShortCutSets:
        """All of them, or else those up to the highest order within reach."""
        try:
            return (
                ShortCutSets(self._solved.cut_sets(), None)
                if self._solved
                else self._from_the_leaves
            )
        except TooLargeError:
            return self._from_the_leaves

    @cached_property
    def quantifier(self) -> Quantifier:
        if self._solved is not None:
            return Quantifier(self._solved.diagrams)
        return Quantifier(self._from_the_leaves.family, are_sets=True)

    @property
    def is_exact(self) -> bool:
        return self._solved is not None

    @property
    def omits_above(self) -> int | None:
        """The order above which an approximation leaves out cut sets, if it does."""
        return None if self.is_exact else self._from_the_leaves.max_order

    @property
    def is_true_at_rest(self) -> bool:
        return self._top in self._circuit.when_all_works(self._circuit.reachable(self._top))

    def prime_implicants(self) -> Nested:
        return all_prime_implicants(self._circuit, self._top, self._budget)

    @cached_property
    def _solved(self) -> Solved | None:
        try:
            return solve(self._circuit, self._top, self._budget)
        except TooLargeError:
            return None

    @cached_property
    def _from_the_leaves(self) -> ShortCutSets:
        best = self._longest
        for order in _ORDERS_TRIED:
            if best is None or (best.max_order is not None and order > best.max_order):
                try:
                    best = short_cut_sets(self._circuit, self._top, order)
                except TooLargeError:
                    break
        if best is None:
            raise TooLargeError
        return best
