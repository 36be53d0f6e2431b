"""The formulas of the metrics, over the totals of a goal's FMEDA."""

from dataclasses import dataclass
from typing import Any

from fmedatool.analysis.pmhf import ROW_METHODS
from fmedatool.model.formula import in_cell
from fmedatool.model.iso26262 import LFM, PMHF_OF_ROWS, SPFM
from fmedatool.model.metric import NOISE, Metric, Sums
from fmedatool.model.results import UNDEFINED, Goal, Metrics
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.sheet import Live

RUN_AGAIN, NONE = "run again", "–"
NOISE_TEXT = f"{NOISE:.0E}"


@dataclass(frozen=True, slots=True)
class Basis:
    """A column of figures: its values, the sheet of its rows, and the formula of its total rate."""

    metrics: Metrics
    fmeda: FmedaSheet
    total: str


@dataclass(frozen=True, slots=True)
class SilCells:
    """The addresses of a goal's figures in the terms of IEC 61508."""

    rates: dict[str, str]
    values: dict[Metric, str]
    targets: dict[Metric, str]
    checksums: list[Live]


@dataclass(frozen=True, slots=True)
class GoalCells:
    """Where the other sheets have put a goal's figures."""

    goal: Goal
    bases: dict[str, Basis]
    """That of the verdict comes first."""
    transient: Basis | None
    lifetime: str
    probability: str | None
    """The top event's, if the workbook computes it."""
    checksums: list[Live]
    sil: SilCells | None

    @property
    def fmeda(self) -> FmedaSheet:
        return self.bases[self.goal.basis].fmeda

    def pmhf(self, method: str) -> Live:
        if method not in ROW_METHODS:
            return self._tree_pmhf(method)
        single_point, latent = map(self.fmeda.total, ("single_point", "latent"))
        return Live(self.pmhf_of(method, single_point, latent), self.goal.pmhf_by_method[method])

    def pmhf_of(self, method: str, single_point: str, latent: str) -> str:
        """What some of the rows add to it. Their latent faults meet the detected ones of all."""
        sums = cells_of(
            single_point=single_point, latent=latent, detected=self.fmeda.total("detected")
        )
        return f'IFERROR({PMHF_OF_ROWS[method](sums, in_cell(self.lifetime))},"{UNDEFINED}")'

    def _tree_pmhf(self, method: str) -> Live:
        """Where the workbook cannot compute it, it must not outlive an edit."""
        value = self.goal.pmhf_by_method[method]
        if method == "tree" and self.probability is not None:
            return Live(f"{self.probability}/{self.lifetime}*1E9", value)
        if value is None:
            return Live(f'"{UNDEFINED}"', None)
        return Live(f'IF({self.is_unedited},{value:.15G},"{RUN_AGAIN}")', value)

    @property
    def is_unedited(self) -> str:
        """A formula that holds while the goal's inputs and the switches are those of the run."""
        metrics = self.goal.metrics
        totals = (metrics.total_fit, metrics.single_point_fit, metrics.latent_fit)
        watched = [
            *zip(map(self.fmeda.total, ("rate", "single_point", "latent")), totals, strict=True),
            *self.checksums,
        ]
        unchanged = ",".join(
            f"ABS(({cell})*{1 / was:.15G}-1)<1E-11" if was else f"{cell}=0"
            for cell, was in watched
            if isinstance(was, float | int)
        )
        return f"IFERROR(AND({unchanged}),FALSE)"


def cells_of(**addresses: str) -> dict[str, Any]:
    return {key: in_cell(own) for key, own in addresses.items()}


def ratio_formula(metric: Metric, sums: Sums[Any]) -> str:
    """A difference that is mere noise is nothing to divide by."""
    assert metric.whole is not None
    share, whole = str(metric.share(sums)), metric.whole(sums)
    if metric is LFM:
        share = f'IF({whole}>{sums["rate"]}*{NOISE_TEXT},{share},"{UNDEFINED}")'
    return f'IFERROR({share},"{UNDEFINED}")'


def ratio_formulas(total: str, single_point: str, latent: str) -> tuple[str, str]:
    """SPFM and LFM, from the cells of the three totals."""
    sums = cells_of(rate=total, single_point=single_point, latent=latent)
    return ratio_formula(SPFM, sums), ratio_formula(LFM, sums)


def share_formula(part: Live, whole: Live) -> Live:
    formula = f'IFERROR(IF({whole.formula}=0,0,{part.formula}/{whole.formula}),"{UNDEFINED}")'
    if whole.value == 0:
        return Live(formula, 0.0)
    if isinstance(part.value, float) and isinstance(whole.value, float):
        return Live(formula, part.value / whole.value)
    return Live(formula, None)
