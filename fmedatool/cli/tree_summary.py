"""Print the analysis of a fault tree."""

import math

from fmedatool.cli.terminal import say
from fmedatool.model.names import counted
from fmedatool.model.results import UNDEFINED, CutSets, TreeResult


def print_tree(result: TreeResult, hours: float, most: int) -> None:
    top = result.top
    say((result.name, "bold"))
    quality = ("exact", "") if top.approximation is None else (top.approximation, "yellow")
    say(
        f"  probability at {hours:g} h: {_figure(top.probability)}",
        *((" (", quality, ")") if top.probability is not None else ()),
    )
    say(f"  frequency per hour: {_figure(top.frequency)}")
    for noun, sets in (
        ("minimal cut set", result.cut_sets),
        ("prime implicant", result.prime_implicants),
    ):
        if sets is not None:
            _print_sets(noun, sets)
    if top.importance and most:
        say(("\n  Fussell-Vesely     Birnbaum          RAW          RRW  event", "bold"))
    for own in top.importance[:most]:
        figures = (own.fussell_vesely, own.birnbaum, own.raw, own.rrw)
        say("   ", *(f"{_figure(figure, 4):>13}" for figure in figures), f"  {own.name}")


def _print_sets(noun: str, sets: CutSets) -> None:
    bound = "" if sets.max_order is None else f" up to order {sets.max_order}"
    say((f"\n  {counted(sets.count, noun)}{bound}", "bold"))
    if sets.by_order:
        say(
            "  by order: ",
            ", ".join(f"{order}: {count:,}" for order, count in sets.by_order.items()),
        )
    for cut_set in sets.listed:
        say(
            f"  {_figure(cut_set.probability, 4):>11}  ",
            " & ".join(cut_set.members) or "(nothing need fail)",
        )


def _figure(value: float | None, digits: int = 6) -> str:
    return (
        UNDEFINED if value is None else "infinite" if math.isinf(value) else f"{value:.{digits}g}"
    )
