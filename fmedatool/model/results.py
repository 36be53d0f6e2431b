"""What an analysis found."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fmedatool.model import iec61508, iso26262
from fmedatool.model.chain import Chain
from fmedatool.model.findings import Finding
from fmedatool.model.integrity import Integrity
from fmedatool.model.metric import Metric
from fmedatool.model.modes import Mode, StatedFigure
from fmedatool.model.names import within
from fmedatool.model.options import Element, Option
from fmedatool.model.part_events import EventParts
from fmedatool.model.project import Project
from fmedatool.model.quantity import Quantity
from fmedatool.model.rows import Row
from fmedatool.model.settings import Targets
from fmedatool.model.source import Source
from fmedatool.model.tree import Event
from fmedatool.model.weak_points import Remedy, WeakPoint

MET, MISSED, NO_TARGET, NOT_ESTABLISHED = "met", "missed", "no target", "not established"
UNDEFINED = "undefined"


@dataclass(frozen=True, slots=True)
class Metrics:
    """Totals in FIT and metrics as fractions, on one basis. None is undefined."""

    total_fit: float | None
    single_point_fit: float | None
    latent_fit: float | None
    detected_fit: float | None
    spfm: float | None
    lfm: float | None

    @property
    def sums(self) -> dict[str, float | None]:
        """Under the names by which the definitions call them."""
        return {
            "rate": self.total_fit,
            "single_point": self.single_point_fit,
            "latent": self.latent_fit,
            "detected": self.detected_fit,
        }


@dataclass(frozen=True, slots=True)
class CutSet:
    members: tuple[str, ...]
    probability: float | None


@dataclass(frozen=True, slots=True)
class CutSets:
    """Minimal cut sets: all of them counted, the most probable listed."""

    by_order: Mapping[int, int]
    listed: tuple[CutSet, ...]
    max_order: int | None
    """The order at which the counts stop; None if they are of all."""

    @property
    def count(self) -> int:
        return sum(self.by_order.values())


@dataclass(frozen=True, slots=True)
class Importance:
    """`raw` and `rrw` may be infinite. All three ratios are None if the top cannot occur."""

    name: str
    probability: float
    birnbaum: float
    fussell_vesely: float | None
    raw: float | None
    rrw: float | None


@dataclass(frozen=True, slots=True)
class Step:
    """A node of a decision diagram. Numbers refer to earlier steps; 0 is never and 1 always."""

    name: str
    test: Quantity | int
    high: int
    low: int
    value: float
    event: Event | None = None


@dataclass(frozen=True, slots=True)
class TopEvent:
    """How probable a tree's top is. The figures are None where an event has no rate."""

    probability: float | None
    frequency: float | None
    approximation: str | None
    """None if the figures are exact; else how they were estimated."""
    importance: tuple[Importance, ...] = ()
    steps: tuple[Step, ...] = ()
    """The whole calculation, where it is small and simple enough for a workbook."""
    violations: float | None = None
    """Where events are repaired, how often it occurs in a lifetime. The PMHF then goes by this."""

    @property
    def is_exact(self) -> bool:
        return self.approximation is None


@dataclass(frozen=True, slots=True)
class TreeResult:
    name: str
    top: TopEvent
    cut_sets: CutSets | None
    prime_implicants: CutSets | None = None


@dataclass(frozen=True, slots=True)
class Effect:
    """What an event does to one goal, by its cut sets up to the highest order."""

    is_direct: bool
    is_further: bool
    partners: tuple[tuple[str, ...], ...]
    """The other members of its most probable cut sets."""
    has_more_partners: bool
    common_cause: tuple[str, ...]
    """In words, each redundancy or mechanism that it defeats."""


@dataclass(frozen=True, slots=True)
class ModeEffects:
    """A line of the FMEA. `on_goal` holds only the goals on which the mode has an effect."""

    block: str
    failure_mode: str
    fit: float | None
    on_goal: dict[str, Effect]
    owner: str = ""

    @property
    def full_block(self) -> str:
        return within(self.owner, self.block)

    @property
    def causes_alone(self) -> list[str]:
        return [goal for goal, effect in self.on_goal.items() if effect.is_direct]

    @property
    def causes_several(self) -> bool:
        return len(self.causes_alone) > 1

    @property
    def is_flagged(self) -> bool:
        return self.causes_several or any(own.common_cause for own in self.on_goal.values())


@dataclass(frozen=True, slots=True)
class MergedRow:
    """A line of the complete FMEDA: a user's row, a computed row, or both."""

    mode: Mode | None
    row: Row | None
    counts: bool
    """Whether it is part of the `elements` total."""


@dataclass(frozen=True, slots=True)
class Allotment:
    """A unit or block with a budget, in FIT, beside its part of the PMHF."""

    path: tuple[str, ...]
    source: Source
    budget_fit: float
    pmhf_fit: float | None

    @property
    def name(self) -> str:
        return " / ".join(self.path)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Goal:
    """One safety goal. The figures are those of `basis`, which the verdict uses."""

    name: str
    asil: str | None
    targets: Targets
    basis: str
    bases: Mapping[str, Metrics]
    pmhf_method: str
    pmhf_by_method: Mapping[str, float | None]
    rows: tuple[Row, ...]
    pmhf_parts: tuple[float, ...]
    """By row, the FIT that would go from the PMHF with it."""
    merged: tuple[MergedRow, ...]
    cut_sets: CutSets | None
    top: TopEvent | None = None
    chain: Chain | None = None
    effects: Mapping[Row, Effect] = field(default_factory=dict)
    weak_points: tuple[WeakPoint, ...] = ()
    remedy: Remedy | None = None
    transient_rows: tuple[Row, ...] = ()
    transient: Metrics | None = None
    stated: Mapping[str, StatedFigure] = field(default_factory=dict)
    """The SPFM and LFM that the user's own workbook states."""
    errors: int = 0
    verdict: str = NOT_ESTABLISHED
    wording: str = ""
    part_events: tuple[EventParts, ...] = ()
    allotments: tuple[Allotment, ...] = ()
    integrity: Integrity | None = None

    def __repr__(self) -> str:
        return f"Goal({self.name!r}, {self.verdict!r})"

    @property
    def all_rows(self) -> list[Row]:
        """With the transient ones, and the safe ones that count on the other basis."""
        others = (line.row for line in self.merged if line.row and line.counts)
        return list(dict.fromkeys((*self.rows, *self.transient_rows, *others)))

    @property
    def sil(self) -> int | None:
        """That which it is to reach."""
        return self.integrity.requirement.sil if self.integrity else None

    @property
    def is_iso(self) -> bool:
        """Whether it is shown in the terms of ISO 26262, alone or beside those of IEC 61508."""
        own = self.integrity
        return (
            own is None
            or bool(self.asil)
            or self.targets != Targets()
            or not (own.is_native or self.sil)
        )

    @property
    def has_sil_alone(self) -> bool:
        return self.sil is not None and not self.is_iso

    @property
    def shown(self) -> tuple[Metric, ...]:
        """The metrics that it is judged by, or would be if it had targets."""
        return iso26262.METRICS * self.is_iso + iec61508.METRICS * (self.integrity is not None)

    def value_of(self, metric: Metric) -> float | None:
        if self.integrity and metric in iec61508.METRICS:
            return self.integrity.value_of(metric)
        value: float | None = getattr(self, metric.key)
        return value

    def target_of(self, metric: Metric) -> float | None:
        if self.integrity and metric in iec61508.METRICS:
            return self.integrity.requirement.target_of(metric)
        target: float | None = getattr(self.targets, metric.key)
        return target

    @property
    def has_tree(self) -> bool:
        return self.cut_sets is not None

    @property
    def metrics(self) -> Metrics:
        return self.bases[self.basis]

    @property
    def total_fit(self) -> float | None:
        if self.integrity and self.integrity.is_native and not self.is_iso:
            return self.integrity.fit_of(*iec61508.CLASSES)
        return self.metrics.total_fit

    @property
    def single_point_fit(self) -> float | None:
        if self.integrity and self.integrity.is_native and not self.is_iso:
            return self.integrity.fit_of("du")
        return self.metrics.single_point_fit

    @property
    def latent_fit(self) -> float | None:
        return self.metrics.latent_fit

    @property
    def spfm(self) -> float | None:
        return None if self.has_sil_alone else self.metrics.spfm

    @property
    def lfm(self) -> float | None:
        return None if self.has_sil_alone else self.metrics.lfm

    @property
    def pmhf_is_of_rows(self) -> bool:
        """Whether its formula needs the rows' totals alone, and no tree."""
        return self.pmhf_method not in ("tree", "markov")

    @property
    def pmhf_exact(self) -> bool:
        if self.chain is not None:
            return self.chain.is_exact
        return self.pmhf_method != "tree" or self.top is None or self.top.is_exact

    @property
    def pmhf_fit(self) -> float | None:
        return None if self.has_sil_alone else self.pmhf_by_method[self.pmhf_method]


@dataclass(frozen=True, slots=True)
class Assessment:
    """A project with its goals and findings: all that the writers need."""

    project: Project
    goals: tuple[Goal, ...]
    findings: tuple[Finding, ...]
    effects: tuple[ModeEffects, ...]
    proposal: Mapping[Element, Option] | None = None
    """Set if this is not the project as it is, but with these options."""

    @property
    def is_draft(self) -> bool:
        return any(finding.blocks for finding in self.findings)

    @property
    def passed(self) -> bool:
        return not self.is_draft and all(goal.verdict in (MET, NO_TARGET) for goal in self.goals)
