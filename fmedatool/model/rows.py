"""A row of the quantitative FMEDA."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from fmedatool.model import iec61508, iso26262
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.names import within
from fmedatool.model.quantity import ONE, ZERO, Quantity
from fmedatool.model.source import Source
from fmedatool.model.tree import Event


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """Rates are in FIT, and None where the row's own rate is unknown."""

    block: str
    failure_mode: str
    source: Source
    rate: Quantity | None
    violates: bool = False
    mechanisms: tuple[str, ...] = ()
    covered_share: Quantity = ZERO
    multi_point: bool = False
    latent_mechanisms: tuple[str, ...] = ()
    revealed_share: Quantity = ZERO
    safety_related: bool = True
    safe_fraction: Quantity = ZERO
    detected_share: Quantity | None = None
    """Set where the latent coverage also holds safe slices, and so overstates what is detected."""
    event: Event | None = None
    mode: Mode | None = None
    violating_share: Quantity = ONE
    """F_PVSG: the share of the dangerous faults that violates the goal directly, if any does."""
    is_switched_off: bool = False
    """That it would be safety related, but for its block's switch."""
    unit: str = ""
    """The parts that stand for its FMEDA in another one."""
    holders: tuple[tuple[ModeTable, ...], ...] = ()
    """For each use of that FMEDA, the tables that it is part of, the outermost first."""
    trips: Quantity = ZERO
    """Of what does not violate the goal by itself, the share that trips the function."""
    safe_coverage: Quantity | None = None
    """The detected share of that, unless it is `covered_share`."""

    fit: float | None = field(init=False)
    single_point_fit: float | None = field(init=False)
    latent_fit: float | None = field(init=False)
    detected_fit: float | None = field(init=False)
    """Multi-point faults that are detected or perceived."""

    def __post_init__(self) -> None:
        fit = single_point = latent = detected = None
        if self.rate is not None:
            fit = self.rate.value
            dangerous = (
                0.0 if self.is_switched_off else iso26262.dangerous(fit, self.safe_fraction.value)
            )
            single_point = iso26262.single_point(dangerous, self.direct_share, self.coverage)
            latent = detected = 0.0
            if self.multi_point:
                latent = iso26262.latent(dangerous, single_point, self.latent_coverage)
                detected = iso26262.detected(dangerous, single_point, latent)
            if self.detected_share is not None and dangerous:
                detected = fit * self.detected_share.value
        object.__setattr__(self, "fit", fit)
        object.__setattr__(self, "single_point_fit", single_point)
        object.__setattr__(self, "latent_fit", latent)
        object.__setattr__(self, "detected_fit", detected)

    @property
    def owner(self) -> str:
        return self.mode.owner if self.mode else ""

    @property
    def full_block(self) -> str:
        return within(self.owner, self.block)

    @property
    def full_name(self) -> str:
        return f"{self.full_block}: {self.failure_mode}" if self.full_block else self.failure_mode

    @property
    def direct_share(self) -> float:
        """Of its dangerous faults, those that would violate the goal alone with no mechanism."""
        return self.violating_share.value if self.violates else 0.0

    @property
    def coverage(self) -> float:
        return self.covered_share.value

    @property
    def latent_coverage(self) -> float:
        return self.revealed_share.value

    @property
    def dangerous_fit(self) -> float:
        """What its safe fraction leaves."""
        return float(iso26262.dangerous(self.fit or 0.0, self.safe_fraction.value))

    @property
    def du_fit(self) -> float | None:
        return self.single_point_fit

    @property
    def is_iec(self) -> bool:
        return self.mode is not None and self.mode.table.is_iec

    @property
    def is_no_part(self) -> bool:
        """Outside the function, on a sheet that counts such parts among those of no effect."""
        return self.is_iec and not (self.safety_related or self.is_switched_off)

    @property
    def iec_rates(self) -> dict[str, float] | None:
        if not self.safety_related:
            return dict.fromkeys(iec61508.CLASSES, 0.0) | {
                "no_effect": (self.fit or 0.0) * self.is_no_part
            }
        if self.fit is None:
            return None
        dangerous, detected = (
            self.dangerous_fit * self.direct_share,
            self.safe_coverage or self.covered_share,
        )
        return iec61508.classes(
            self.fit, dangerous, self.single_point_fit, self.trips.value, detected.value
        )

    @property
    def exposed_fit(self) -> float:
        """What the row costs the metrics: single-point and latent together."""
        return (self.single_point_fit or 0.0) + (self.latent_fit or 0.0)

    @property
    def fault_class(self) -> str:
        if not (self.safety_related or self.is_switched_off):
            return "not safety related"
        if self.is_iec:
            is_rest, trips = not self.direct_share or self.safe_fraction.value > 0, self.trips.value
            kinds = ["dangerous"] * bool(self.direct_share and self.safe_fraction.value < 1)
            return ", ".join(
                kinds + ["safe"] * (is_rest and trips > 0) + ["no effect"] * (is_rest and trips < 1)
            )
        classes = []
        if self.direct_share:
            classes.append("residual" if self.coverage or self.mechanisms else "single-point")
        if self.multi_point:
            classes.append("multi-point")
        return ", ".join(classes) or "safe"


def has_violating_shares(rows: Iterable[Row]) -> bool:
    """Whether F_PVSG says more of these rows than their yes or no does."""
    return any(row.violating_share.value != 1 for row in rows)
