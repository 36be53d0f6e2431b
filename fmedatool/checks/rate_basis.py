"""Rates per calendar hour are far smaller than those per operating hour, and must not be mixed."""

from collections.abc import Mapping

from fmedatool.model.findings import Findings
from fmedatool.model.library import PER_CALENDAR_HOUR
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

RATE_BASIS = Rule(
    "rate-basis",
    summary="Rates per calendar hour meet rates, a lifetime or a PMHF target in operating hours.",
    why="A car runs for some 6 % of the year, so the same part has a 17 times smaller rate per "
    "calendar hour. That flatters the PMHF, and in a mix the SPFM and LFM too.",
    file="board.xlsx",
    bad="Designator;Failure mode;Mode FIT per calendar hour",
    good="Designator;Failure mode;Mode FIT",
)


def check_rate_basis(
    bases: Mapping[str, Source], lifetime_basis: str, lifetime: Source, findings: Findings
) -> None:
    """`bases` has a cell that states each basis among the rates."""
    for basis, source in bases.items():
        if basis != lifetime_basis:
            mixed = f", others are {lifetime_basis}," * (len(bases) > 1)
            findings.add(
                RATE_BASIS,
                source,
                f"Rates are {basis} here{mixed} and the lifetime ({lifetime}) is in "
                f"{lifetime_basis.removeprefix('per ')}s. Put all on one basis.",
                subject="lifetime",
                facts=(basis, lifetime_basis),
            )


def check_pmhf_target(bases: Mapping[str, Source], goal: str, findings: Findings) -> None:
    """For a goal that has such a target."""
    if PER_CALENDAR_HOUR in bases:
        findings.add(
            RATE_BASIS,
            bases[PER_CALENDAR_HOUR],
            f"With rates per calendar hour, the PMHF of {goal} is not comparable with its target, "
            "which is per operating hour. State the rates per operating hour, or waive this if "
            "the target was agreed per calendar hour.",
            subject="PMHF target",
            goal=goal,
        )
