"""The row quantities and metrics of IEC 61508, each stated once. Rates are in FIT.

They follow vendors' safety manuals and open implementations, not the standard's text.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from fmedatool.model.metric import Metric, Sums, Unit
from fmedatool.model.quantity import PER_HOUR_PER_FIT

CLASSES = {"sd": "λSD", "su": "λSU", "dd": "λDD", "du": "λDU", "no_effect": "No effect"}

SFF_BANDS = (0.0, 0.6, 0.9, 0.99)
ROUTE_1H = {
    "A": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "B": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
"""The highest SIL by type, by the band of the SFF, and by the faults that are tolerated."""
HIGHEST_SIL = 4


class Voting(NamedTuple):
    """`needed` of the `channels` must act."""

    needed: int
    channels: int

    @property
    def tolerance(self) -> int:
        return self.channels - self.needed

    @property
    def sequences(self) -> int:
        """In how many orders enough channels can fail."""
        return math.perm(self.channels, self.tolerance + 1)


VOTINGS = {f"{m}oo{n}": Voting(m, n) for m, n in ((1, 1), (1, 2), (2, 2), (2, 3), (1, 3))}


def classes(rate: Any, dangerous: Any, du: Any, trips: Any, safe_coverage: Any) -> dict[str, Any]:
    """λDU is the single-point rate of ISO 26262. `trips` is a share of what is not dangerous."""
    safe = (rate - dangerous) * trips
    return {
        "sd": safe * safe_coverage,
        "su": safe * (1 - safe_coverage),
        "dd": dangerous - du,
        "du": du,
        "no_effect": (rate - dangerous) * (1 - trips),
    }


Keep = Callable[[str, Any], Any]
"""Takes a step's symbol and its formula, and gives what later steps use for it."""


def channel(
    sums: Sums[Any], given: Mapping[str, Any], keep: Keep = lambda _, step: step
) -> dict[str, Any]:
    """The steps that all architectures share. There must be some dangerous rate."""
    du, dd = (
        keep(f"{CLASSES[key]} per hour", sums[key] * PER_HOUR_PER_FIT) for key in ("du", "dd")
    )
    dangerous = keep("λD per hour", du + dd)
    tested, repair = given["proof_test_coverage"], given["mttr_hours"]
    interval = keep("T", tested * given["proof_test_hours"] + (1 - tested) * given["renewal_hours"])
    steps = {"du": du, "dangerous": dangerous}
    for n in (2, 3, 4):
        down = du / dangerous * (interval / n + given["mrt_hours"]) + dd / dangerous * repair
        steps[f"t{n}"] = keep(f"t({n})", down)
    steps["u"] = keep("U", (1 - given["beta"]) * du)
    steps["x"] = keep("X", steps["u"] + (1 - given["beta_d"]) * dd)
    steps["common_rate"] = given["beta"] * du
    undetected = steps["common_rate"] * (interval / 2 + given["mrt_hours"])
    steps["c"] = keep("C", given["beta_d"] * dd * repair + undetected)
    return steps


def pfd(voting: Voting, steps: Mapping[str, Any]) -> Any:
    if not voting.tolerance:
        return voting.sequences * steps["dangerous"] * steps["t2"]
    return _down(voting, steps, voting.tolerance + 1) + steps["c"]


def pfh(voting: Voting, steps: Mapping[str, Any]) -> Any:
    if not voting.tolerance:
        return voting.sequences * steps["du"]
    return _down(voting, steps, voting.tolerance) * steps["u"] + steps["common_rate"]


def _down(voting: Voting, steps: Mapping[str, Any], channels: int) -> Any:
    """So many channels are down at once, each by a failure of its own."""
    term = voting.sequences
    for n in range(2, channels + 2):
        term = term * steps["x"] * steps[f"t{n}"]
    return term


def _in_sff(sums: Sums[Any]) -> Any:
    return sums["sd"] + sums["su"] + sums["dd"] + sums["du"]


SFF = Metric("SFF", "sff", "safe failure fraction", Unit.SHARE, "du", _in_sff)
DC = Metric(
    "DC", "dc", "diagnostic coverage", Unit.SHARE, "du", lambda sums: sums["dd"] + sums["du"]
)
PFD = Metric("PFDavg", "pfd", "mean probability of failure on demand", Unit.PROBABILITY, "du")
PFH = Metric("PFH", "pfh", "mean frequency of dangerous failure", Unit.PER_HOUR, "du")
SIL = Metric("SIL", "sil", "highest level that the hardware allows", Unit.LEVEL, "du")
METRICS = (SFF, DC, PFD, PFH, SIL)

DECADES = {PFD: 0, PFH: 4}
"""SIL n needs the figure below 10 to the power of minus n and these."""


def limit(metric: Metric, sil: int) -> float:
    return float(f"1e-{sil + DECADES[metric]}")
