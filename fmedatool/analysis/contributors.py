"""Which rows each metric owes its shortfall to, and which have no mechanism."""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fmedatool.analysis.metrics import sum_of_rates
from fmedatool.model.metric import NOISE
from fmedatool.model.names import fold
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row

METRICS = ("SPFM", "LFM", "PMHF")
UNDETECTED = "λDU"


@dataclass(frozen=True, slots=True)
class Contributor:
    row: Row
    fit: float
    share: float


@dataclass(frozen=True, slots=True)
class Unprotected:
    """The rows of one kind of fault that no mechanism covers, by the name of their mode."""

    kind: str
    figure: str
    """`single_point` or `latent`: where their rate ends up."""
    by_mode: list[list[Row]]
    """The most FIT first."""

    @property
    def rows(self) -> list[Row]:
        return [row for rows in self.by_mode for row in rows]

    def fit_of(self, rows: Sequence[Row]) -> float | None:
        return sum_of_rates(getattr(row, f"{self.figure}_fit") for row in rows)


def ranked_by(goal: Goal) -> tuple[str, ...]:
    """All the metrics of IEC 61508 go by one rate, and that is the SPFM's."""
    return METRICS if goal.is_iso else (UNDETECTED,)


def contributions(goal: Goal, metric: str) -> list[float]:
    """By row, in FIT. They add up to the single-point rate, the latent rate, or the PMHF."""
    if metric == "PMHF":
        return _shared_out(goal)
    rates = (row.latent_fit if metric == "LFM" else row.single_point_fit for row in goal.rows)
    return [rate or 0.0 for rate in rates]


def shares_of(goal: Goal, metric: str) -> list[float]:
    parts = contributions(goal, metric)
    whole = math.fsum(parts)
    return [part / whole if whole else 0.0 for part in parts]


def largest(goal: Goal, metric: str, most: int) -> list[Contributor]:
    parts = contributions(goal, metric)
    whole = math.fsum(parts)
    first = heapq.nlargest(most, range(len(parts)), key=parts.__getitem__)
    return [Contributor(goal.rows[i], parts[i], parts[i] / whole) for i in first if parts[i] > 0]


def _shared_out(goal: Goal) -> list[float]:
    """Without either fault of a pair, the whole pair would go. Here they share it."""
    parts, whole = [max(0.0, part) for part in goal.pmhf_parts], goal.pmhf_fit
    if goal.pmhf_is_of_rows or not whole or not any(parts):
        return parts
    alone = [min(p, row.single_point_fit or 0.0) for p, row in zip(parts, goal.rows, strict=True)]
    together = [part - own for part, own in zip(parts, alone, strict=True)]
    left, counted = whole - math.fsum(alone), math.fsum(together)
    scale = min(1.0, max(0.0, left / counted)) if counted else 0.0
    parts = [own + scale * rest for own, rest in zip(alone, together, strict=True)]
    to_whole = whole / math.fsum(parts)
    return [part * to_whole for part in parts]


def unprotected(goal: Goal) -> list[Unprotected]:
    def direct(rows: Sequence[Row]) -> list[Row]:
        return [r for r in rows if r.direct_share and not r.coverage and r.single_point_fit != 0]

    latent = [r for r in goal.rows if r.multi_point and not r.latent_coverage and r.latent_fit != 0]
    kinds = []
    of_iso = (
        ("Single-point faults", "single_point", direct(goal.rows)),
        ("Multi-point faults that stay latent", "latent", latent),
        ("Transient single-point faults", "single_point", direct(goal.transient_rows)),
    )
    of_iec = [("Dangerous failures", "single_point", direct((*goal.rows, *goal.transient_rows)))]
    for kind, figure, rows in of_iso if goal.is_iso else of_iec:
        by_mode: dict[str, list[Row]] = {}
        for row in (own for own in rows if own.safety_related):
            by_mode.setdefault(fold(row.failure_mode), []).append(row)
        if by_mode:
            kinds.append(own := Unprotected(kind, figure, list(by_mode.values())))
            own.by_mode.sort(key=_most_first(own))
    return kinds


def _most_first(kind: Unprotected) -> Callable[[list[Row]], float]:
    return lambda rows: -math.inf if (fit := kind.fit_of(rows)) is None else -fit


def lfm_reason(goal: Goal) -> str:
    """Why the LFM is 0 % or undefined. Else nothing."""
    if not goal.is_iso:
        return ""
    if goal.lfm is None:
        is_known = goal.total_fit and goal.latent_fit is not None
        return "The LFM is undefined: every fault is single-point, so none is left." * bool(
            is_known
        )
    if goal.lfm > NOISE:
        return ""
    start = "The LFM is 0 %, as every multi-point fault stays latent, and none is safe: "
    if goal.has_tree:
        return (
            f"{start}no event has a share that the driver perceives or a mechanism signals, and "
            "no mechanism is tested."
        )
    tables = {row.mode.table for row in goal.rows if row.mode}
    if any("latent_coverage" in table.columns for table in tables):
        return f"{start}no row has a latent coverage above 0."
    return f"{start}the input has no column for the latent coverage."
