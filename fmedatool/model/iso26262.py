"""The row quantities and metrics of ISO 26262, each stated once. Rates are in FIT.

Values, the workbook's formulas, the report's steps, the audit and the searches all call these.
"""

from typing import Any

from fmedatool.model.metric import Metric, Sums, Unit
from fmedatool.model.quantity import PER_HOUR_PER_FIT


def dangerous(rate: Any, safe_fraction: Any) -> Any:
    return rate * (1 - safe_fraction)


def single_point(dangerous: Any, violating_share: Any, coverage: Any) -> Any:
    """With the residual faults. For a mode that violates the goal by itself."""
    return dangerous * violating_share * (1 - coverage)


def latent(dangerous: Any, single_point: Any, latent_coverage: Any) -> Any:
    """For a mode that violates the goal together with another fault."""
    return (dangerous - single_point) * (1 - latent_coverage)


def detected(dangerous: Any, single_point: Any, latent: Any) -> Any:
    """Multi-point faults that are detected or perceived."""
    return dangerous - single_point - latent


def dual_point_pmhf(sums: Sums[Any], lifetime: Any) -> Any:
    return sums["single_point"] + sums["detected"] * sums["latent"] * PER_HOUR_PER_FIT * lifetime


def summed_pmhf(sums: Sums[Any], lifetime: Any) -> Any:
    return sums["single_point"] + sums["latent"]


PMHF_OF_ROWS = {"annex-f": dual_point_pmhf, "sum": summed_pmhf}

SPFM = Metric(
    "SPFM",
    "spfm",
    "single-point fault metric",
    Unit.SHARE,
    "single_point",
    lambda sums: sums["rate"],
)
LFM = Metric(
    "LFM",
    "lfm",
    "latent fault metric",
    Unit.SHARE,
    "latent",
    lambda sums: sums["rate"] - sums["single_point"],
)
PMHF = Metric(
    "PMHF", "pmhf_fit", "probabilistic metric for random hardware failures", Unit.FIT, "pmhf"
)
RATIOS = (SPFM, LFM)
METRICS = (SPFM, LFM, PMHF)
