"""One tree's top: exactly where that is within reach, and else by a labelled approximation."""

from contextlib import suppress
from functools import cached_property

from fmedatool.faulttree.bounded import bounded
from fmedatool.faulttree.circuit import Circuit
from fmedatool.faulttree.diagram import TOP, Nested, OutOfMemoryError, OutOfTimeError, TooLargeError
from fmedatool.faulttree.exact import Solved, all_prime_implicants, solve
from fmedatool.faulttree.quantify import Quantifier
from fmedatool.faulttree.short_cut_sets import ShortCutSets, short_cut_sets
from fmedatool.faulttree.simplify import simplified
from fmedatool.model import limits
from fmedatool.model.progress import now_doing

_ORDERS_TRIED = (1, 2, 3, 4, 6, 10, 20)
_SHORTAGES = {OutOfMemoryError: "memory", OutOfTimeError: "time"}


class Engine:
    """Each answer is worked out once, when first asked for.

    With an `enough_order`, little work is spent on anything but the cut sets up to that order.
    """

    def __init__(
        self, circuit: Circuit, top: int, budget: int, enough_order: int | None = None
    ) -> None:
        now_doing("simplifying the tree")
        self._circuit = circuit
        self._top = simplified(circuit, top)
        self._gates = len(circuit.ops)
        self._budget = budget
        self._enough_order = enough_order
        self._longest: ShortCutSets | None = None
        self._out_of_reach: int | None = None
        """The lowest order whose cut sets were too many to build from the leaves up."""
        self.ran_out_of: str | None = None
        """Either "time" or "memory", if the machine and not the budget ended some of the work."""

    def cut_sets_up_to(self, max_order: int) -> Nested:
        """Exact, and without the full diagram if possible. The family may hold longer sets too."""
        if short := self._short(max_order, limits.SET_OPERATIONS):
            return short.family
        self._budget = max(self._budget, limits.DIAGRAM_NODES)  # these may not be approximate
        if self._solved is None:
            raise TooLargeError
        return bounded(self._gates, self._solved.cut_sets, self._budget)

    @cached_property
    def cut_sets(self) -> ShortCutSets:
        """All of them, or else those up to the highest order within reach."""
        if self._solved is not None:
            with suppress(TooLargeError):
                return ShortCutSets(bounded(self._gates, self._solved.cut_sets, self._budget), None)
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
        return bounded(self._gates, all_prime_implicants, self._circuit, self._top, self._budget)

    @cached_property
    def _solved(self) -> Solved | None:
        if self._enough_order is not None and self._budget > limits.QUICK_DIAGRAM_NODES:
            if solved := self._solve(limits.QUICK_DIAGRAM_NODES):
                return solved
            # With no short cut set at all, the estimate would be a flattering zero.
            short = self._short(self._enough_order, limits.SET_OPERATIONS)
            if short and short.family[TOP].root:
                return None
        return self._solve(self._budget)

    @cached_property
    def _from_the_leaves(self) -> ShortCutSets:
        enough = self._enough_order
        for order in sorted({*_ORDERS_TRIED, enough or 1}):
            best = self._longest
            if best is None or (best.max_order is not None and order > best.max_order):
                is_extra = enough and order > enough and best and best.family[TOP].root
                steps = limits.QUICK_SET_OPERATIONS if is_extra else limits.SET_OPERATIONS
                if not self._short(order, steps):
                    break
        if self._longest is None:
            raise TooLargeError
        return self._longest

    def _solve(self, budget: int) -> Solved | None:
        try:
            return bounded(self._gates, solve, self._circuit, self._top, budget)
        except TooLargeError as error:
            self.ran_out_of = _SHORTAGES.get(type(error), self.ran_out_of)
            return None

    def _short(self, order: int, steps: int) -> ShortCutSets | None:
        if self._out_of_reach is not None and order >= self._out_of_reach:
            return None
        try:
            self._longest = bounded(
                self._gates, short_cut_sets, self._circuit, self._top, order, steps
            )
        except TooLargeError as error:
            self.ran_out_of = _SHORTAGES.get(type(error), self.ran_out_of)
            if steps >= limits.SET_OPERATIONS:
                self._out_of_reach = order
            return None
        return self._longest
