"""One block and its mechanisms: the Markov reference, and what each tree pattern makes of it."""

from dataclasses import dataclass

from fmedatool.analysis.patterns import pattern_law
from fmedatool.faulttree.laws import unavailability
from fmedatool.model.quantity import PER_HOUR_PER_FIT, Quantity
from fmedatool.model.settings import PATTERNS

WELL, TESTER_LOST, CAUGHT, UNSEEN, REPORTED, FOR_GOOD, VIOLATED = range(7)


@dataclass(frozen=True, slots=True)
class GuardedBlock:
    """A block, the mechanism that guards it, and the second-order one that tests that."""

    block_fit: float
    first_fit: float
    second_fit: float
    dc1: float
    dc2: float
    test_interval: float
    repair_time: float
    time: float
    inhibits: bool = False
    """The mechanism keeps the block from failing, rather than detecting that it has."""

    def rates(self) -> tuple[float, float, float]:
        block, first, second = (
            PER_HOUR_PER_FIT * fit for fit in (self.block_fit, self.first_fit, self.second_fit)
        )
        return block, first, second


def markov_probability(case: GuardedBlock) -> float:
    import numpy as np
    from scipy.linalg import expm

    block, first, second = case.rates()
    caught, missed = (0.0, 0.0) if case.inhibits else (block * case.dc1, block * (1 - case.dc1))
    repair = 1 / case.repair_time
    transitions = {
        WELL: {TESTER_LOST: second, CAUGHT: caught, VIOLATED: missed, UNSEEN: first},
        TESTER_LOST: {CAUGHT: caught, VIOLATED: missed, FOR_GOOD: first},
        CAUGHT: {WELL: repair, VIOLATED: first},
        UNSEEN: {VIOLATED: block, FOR_GOOD: second, REPORTED: case.dc2 / case.test_interval},
        REPORTED: {WELL: repair, VIOLATED: block},
        FOR_GOOD: {VIOLATED: block},
    }
    generator = np.zeros((VIOLATED + 1, VIOLATED + 1))
    for state, exits in transitions.items():
        generator[state, list(exits)] = list(exits.values())
        generator[state, state] = -sum(exits.values())
    return min(1.0, max(0.0, float(expm(generator * case.time)[WELL, VIOLATED])))


def pattern_probability(case: GuardedBlock, pattern: str) -> float:
    block, first, second = case.rates()

    def failed(rate: float) -> float:
        return unavailability(None, rate, case.time)

    if pattern == "classic":
        unseen = failed(first * (1 - case.dc2))
        lost = unseen + (1 - unseen) * failed(first * case.dc2) * failed(second)
    else:
        law = pattern_law(pattern, Quantity(case.dc2), case.test_interval, case.repair_time)
        lost = unavailability(law, first, case.time)
    dc1 = 1.0 if case.inhibits else case.dc1
    missed = failed(block * (1 - dc1))
    return missed + (1 - missed) * failed(block * dc1) * lost


def compared(case: GuardedBlock) -> dict[str, float]:
    return {"markov": markov_probability(case)} | {
        p: pattern_probability(case, p) for p in PATTERNS
    }
