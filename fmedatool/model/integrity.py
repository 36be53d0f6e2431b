"""A goal in the terms of IEC 61508: what is asked of it, and what its rates come to."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from fmedatool.model import iec61508
from fmedatool.model.iec61508 import DC, PFD, PFH, SFF, SIL, VOTINGS
from fmedatool.model.metric import NOISE, Metric
from fmedatool.model.quantity import HOURS_PER_YEAR
from fmedatool.model.source import Source

LOW, HIGH = "low", "high"
UNTESTED_HOURS = 20 * HOURS_PER_YEAR
CHOICES = {"type": ("A", "B"), "architecture": tuple(VOTINGS), "demand": (LOW, HIGH)}
HOURS = ("proof_test_hours", "renewal_hours", "mttr_hours", "mrt_hours")
SHARES = ("beta", "beta_d", "proof_test_coverage", "sff")
LABELS = {
    "sil": "Target SIL",
    "type": "Element type",
    "architecture": "Architecture",
    "demand": "Demand mode",
    "proof_test_hours": "Proof-test interval T1, hours",
    "proof_test_coverage": "Proof-test coverage",
    "renewal_hours": "Renewal interval T2, hours",
    "mttr_hours": "Mean time to restoration MTTR, hours",
    "mrt_hours": "Mean repair time MRT, hours",
    "beta": "Common cause β, undetected",
    "beta_d": "Common cause βD, detected",
    "sff": "Own target for SFF",
    "pfd": "Own target for PFDavg",
    "pfh": "Own target for PFH",
}
ASSUMED: dict[str, float | str] = {
    "type": "B",
    "architecture": "1oo1",
    "proof_test_hours": UNTESTED_HOURS,
    "proof_test_coverage": 1.0,
    "renewal_hours": UNTESTED_HOURS,
    "mttr_hours": 72.0,
    "beta": 1.0,
}
SAME_AS = {"mrt_hours": "mttr_hours", "beta_d": "beta"}
"""What stands in for each of these if it is not given."""


@dataclass(frozen=True, slots=True)
class Requirement:
    """What the settings and the workbooks say, by the keys of `LABELS`."""

    given: Mapping[str, Any] = field(default_factory=dict)
    sources: Mapping[str, Source] = field(default_factory=dict)
    claims: tuple[tuple[str, float, Source], ...] = ()
    """What a workbook says is reached: an `achieved` SIL, or a risk reduction, `stated_rrf`."""

    @property
    def sil(self) -> int | None:
        return self.given.get("sil")

    def used(self, key: str) -> Any:
        if key not in self.given and key in SAME_AS:
            return self.used(SAME_AS[key])
        value = self.given.get(key, ASSUMED.get(key))
        return max(value, self.used("proof_test_hours")) if key == "renewal_hours" else value

    def having(self, **values: Any) -> "Requirement":
        return replace(self, given={**self.given, **values})

    @property
    def voting(self) -> iec61508.Voting:
        return VOTINGS[self.used("architecture")]

    @property
    def judged_by(self) -> tuple[Metric, ...]:
        """With no word on the demand, both count as far as they are known."""
        demand = self.given.get("demand")
        has_pfd = demand == LOW or (demand is None and "proof_test_hours" in self.given)
        return (PFD,) * has_pfd + (PFH,) * (demand != LOW)

    @property
    def sil_by_band(self) -> list[int]:
        return [own[self.voting.tolerance] for own in iec61508.ROUTE_1H[self.used("type")]]

    def target_of(self, metric: Metric) -> float | None:
        """An own target counts where it is the stricter."""
        sil, own = self.sil, self.given.get(metric.key)
        if sil is None or metric is SIL or metric is DC:
            return own
        if metric is SFF:
            bands = zip(iec61508.SFF_BANDS, self.sil_by_band, strict=True)
            return max(next((least for least, n in bands if n >= sil), 0.0), own or 0.0) or None
        return min(iec61508.limit(metric, sil), own or 1.0) if metric in self.judged_by else own


@dataclass(frozen=True)
class Integrity:
    requirement: Requirement
    rates: Mapping[str, float] | None
    """Of one channel in FIT, by the keys of `CLASSES`. None if one is unknown."""
    is_native: bool
    """Whether the sheets are in these terms. Else the figures are derived from ISO 26262's."""

    def fit_of(self, *classes: str) -> float | None:
        return None if self.rates is None else sum(self.rates[own] for own in classes)

    def value_of(self, metric: Metric) -> float | None:
        return self._values.get(metric)

    @property
    def sil_by_route_1h(self) -> int | None:
        return self._route_1h(self.value_of(SFF))

    def reaches(self, metric: Metric) -> bool:
        value, target = self.value_of(metric), self.requirement.target_of(metric)
        return target is None or (value is not None and metric.reaches(value, target))

    @property
    def is_met(self) -> bool:
        return all(map(self.reaches, iec61508.METRICS))

    def with_undetected(self, du: float) -> "Integrity":
        """As it would be with another coverage."""
        assert self.rates is not None
        dd = max(0.0, self.rates["dd"] + self.rates["du"] - du)
        return replace(self, rates={**self.rates, "dd": dd, "du": du})

    @cached_property
    def undetected_allowed(self) -> float | None:
        """The most λDU with which every target is met. Negative if none is small enough."""
        low, high = 0.0, self.fit_of("dd", "du")
        if not high or all(self.requirement.target_of(own) is None for own in iec61508.METRICS):
            return None
        if not self.with_undetected(low).is_met:
            return -1.0
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if self.with_undetected(middle).is_met else (low, middle)
        return high

    def probabilities(self, architecture: str) -> dict[Metric, float]:
        """The PFDavg is given also where the proof-test interval is only assumed."""
        if self.rates is None or not self.fit_of("dd", "du"):
            return {}
        steps = iec61508.channel(self.rates, {key: self.requirement.used(key) for key in LABELS})
        voting = VOTINGS[architecture]
        return {PFD: iec61508.pfd(voting, steps), PFH: iec61508.pfh(voting, steps)}

    @cached_property
    def _values(self) -> dict[Metric, float]:
        requirement, rates = self.requirement, self.rates
        if rates is None:
            return {}
        values = {own: own.share(rates) for own in (SFF, DC) if own.whole and own.whole(rates) > 0}
        values |= self.probabilities(requirement.used("architecture"))
        if "proof_test_hours" not in requirement.given:
            values.pop(PFD, None)
        levels = [self._route_1h(values.get(SFF))]
        levels += [sil_by(own, values.get(own)) for own in requirement.judged_by]
        if None not in levels:
            values[SIL] = min(own for own in levels if own is not None)
        return values

    def _route_1h(self, sff: float | None) -> int | None:
        if sff is None:
            return None
        return self.requirement.sil_by_band[bisect_right(iec61508.SFF_BANDS, sff + NOISE) - 1]


def sil_by(metric: Metric, value: float | None) -> int | None:
    """0 is none."""
    if value is None:
        return None
    levels = range(1, iec61508.HIGHEST_SIL + 1)
    return sum(metric.reaches(value, iec61508.limit(metric, sil)) for sil in levels)
