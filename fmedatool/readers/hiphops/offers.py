"""The implementations that an optimisation may choose from, and what each costs."""

import math

from fmedatool.readers.hiphops.blocks import Block


def offers(block: Block) -> list[Block]:
    """With the current one among them. None where there is no other."""
    every = (block, *block.alternatives)
    offered = [own for own in every if not own.implementation.flag("ExcludeFromOptimisation")]
    is_included = block.component.flag("IncludeInOptimisation", default=True)
    return offered if is_included and offered != [block] else []


def own_figures(block: Block) -> tuple[float, float]:
    return block.implementation.number("Cost"), block.implementation.number("Weight")


def figures_of(block: Block) -> tuple[float, float]:
    """Its cost and weight, with those of its parts. A part with a choice is paid for by that."""
    parts = [] if block.block_type == "NotRefined" else list(block.children)
    costs, weights = zip(
        own_figures(block), *(figures_of(p) for p in parts if not offers(p)), strict=True
    )
    return math.fsum(costs), math.fsum(weights)
