"""A tree's exact probability as a list of steps over its inputs, which a workbook can follow."""

from fmedatool.analysis.quantified import Quantified
from fmedatool.faulttree.diagram import TOP
from fmedatool.faulttree.expansion import Slice
from fmedatool.faulttree.quantify import Quantifier
from fmedatool.model import limits
from fmedatool.model.laws import Maintained, Repairable
from fmedatool.model.quantity import (
    PER_HOUR_PER_FIT,
    ZERO,
    Quantity,
    complement,
    part_of,
    product,
    total,
    unreliability,
)
from fmedatool.model.results import Step


def steps_of(tree: Quantified, quantifier: Quantifier) -> tuple[Step, ...]:
    """Nothing if the diagram is an approximation, too large, or has a law with no closed form."""
    diagrams = quantifier.diagrams
    if quantifier.are_sets or sum(map(len, diagrams.values())) > limits.LIVE_PMHF_STEPS:
        return ()
    chances = {variable: _chance(tree, piece) for variable, piece in tree.expansion.slices.items()}
    _, values = quantifier.node_values(tree.probabilities)
    steps: list[Step] = []
    root_of: dict[int, int] = {}
    for module, diagram in diagrams.items():
        number = [0, 1, *range(len(steps) + 2, len(steps) + 2 + len(diagram))]
        for (test, high, low), value in zip(diagram.nodes(), values[module][2:], strict=True):
            given = root_of[test] if test in root_of else chances[test]
            if given is None:
                return ()
            piece = None if test in root_of else tree.expansion.slices[test]
            name, event = (piece.name, piece.event) if piece else ("", None)
            steps.append(Step(name, given, number[high], number[low], value, event))
        root_of[module] = number[diagram.root]
    return tuple(steps) if root_of[TOP] > 1 else ()


def _chance(tree: Quantified, piece: Slice) -> Quantity | None:
    event = piece.event
    law = tree.laws.get(event, event.law)  # even if it is absent: the workbook can switch it on
    share = product(
        *(
            c.coverage if piece.caught >> bit & 1 else complement(c.coverage)
            for bit, c in enumerate(piece.claims)
        )
    )
    if event.is_condition and event.probability is not None:
        return product(event.probability, share)
    rate = tree.rates[event]
    if rate is None or not event.weight:
        return None if rate is None else ZERO
    hours = event.hours or tree.lifetime
    exposure = product(rate, share, hours, Quantity(PER_HOUR_PER_FIT / event.weight))
    if law is None:
        chance = unreliability(exposure)
    elif isinstance(law, Repairable) and not law.on_demand:
        chance = _repaired(exposure, law.repair_rate, hours)
    elif isinstance(law, Maintained):
        unseen = unreliability(product(exposure, complement(law.detection)))
        seen = _repaired(product(exposure, law.detection), law.repair_rate, hours)
        chance = total(unseen, product(complement(unseen), seen))
    else:
        return None
    return chance if event.weight == 1 else product(Quantity(event.weight), chance)


def _repaired(exposure: Quantity, repair_rate: float, hours: Quantity) -> Quantity:
    both = total(exposure, product(Quantity(repair_rate), hours))
    return product(part_of(exposure, both), unreliability(both))
