"""One block and its mechanisms: the Markov reference, and what each tree pattern makes of it."""

from dataclasses import dataclass

from fmedatool.analysis.chain import Upkeeps, goal_chain
from fmedatool.analysis.patterns import pattern_law
from fmedatool.analysis.quantified import Quantified
from fmedatool.faulttree.expansion import expand
from fmedatool.faulttree.laws import unavailability
from fmedatool.model.quantity import ONE, PER_HOUR_PER_FIT, Quantity
from fmedatool.model.settings import PATTERNS
from fmedatool.model.source import Source
from fmedatool.model.tree import Event, Gate, GateKind


@dataclass(frozen=True, slots=True)
class GuardedBlock:
    """A block, the mechanism that guards it, and the second-order one that tests that."""

    block_fit: float
    first_fit: float
    second_fit: float
    dc1: float
    dc2: float
    test_interval: float | None
    repair_time: float | None
    time: float
    inhibits: bool = False
    """The mechanism keeps the block from failing, rather than detecting that it has."""

    def rates(self) -> tuple[float, float, float]:
        block, first, second = (
            PER_HOUR_PER_FIT * fit for fit in (self.block_fit, self.first_fit, self.second_fit)
        )
        return block, first, second


def markov_probability(case: GuardedBlock) -> float:
    """By the chain of its tree, as for any goal."""
    here = Source("")
    block = Event("Block", here, signalled=None if case.inhibits else ONE)
    first, second = (
        Event("Mechanism", here, first_order=True),
        Event("Test", here, second_order=True),
    )
    tested = Gate("Tested", GateKind.COVERAGE, (first, second), here, coverage=Quantity(case.dc2))
    kind, coverage = (
        (GateKind.AND, None) if case.inhibits else (GateKind.COVERAGE, Quantity(case.dc1))
    )
    top = Gate("Top", kind, (block, tested), here, coverage=coverage)
    fits = {block: case.block_fit, first: case.first_fit, second: case.second_fit}
    rates = {event: Quantity(fit) for event, fit in fits.items()}
    tree = Quantified(expand(top), rates, Quantity(case.time), {})
    return goal_chain(
        tree, Upkeeps(case.repair_time, {second.name: case.test_interval})
    ).chain.probability


def pattern_probability(case: GuardedBlock, pattern: str) -> float:
    block, first, second = case.rates()

    def failed(rate: float) -> float:
        return unavailability(None, rate, case.time)

    if pattern == "classic":
        unseen = failed(first * (1 - case.dc2))
        lost = unseen + (1 - unseen) * failed(first * case.dc2) * failed(second)
    else:
        law = None
        if case.test_interval and case.repair_time:
            law = pattern_law(pattern, Quantity(case.dc2), case.test_interval, case.repair_time)
        lost = unavailability(law, first, case.time)
    dc1 = 1.0 if case.inhibits else case.dc1
    missed = failed(block * (1 - dc1))
    return missed + (1 - missed) * failed(block * dc1) * lost


def compared(case: GuardedBlock) -> dict[str, float]:
    return {"markov": markov_probability(case)} | {
        p: pattern_probability(case, p) for p in PATTERNS
    }
