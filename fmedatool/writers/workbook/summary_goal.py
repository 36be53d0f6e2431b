"""One goal's block on the Summary: metrics, targets and verdict, all as live formulas."""

from dataclasses import dataclass

from fmedatool.analysis.metrics import outcomes, transient_misses
from fmedatool.analysis.pmhf import ROW_METHODS
from fmedatool.model.figures import (
    NOISE,
    decimals_for,
    percent_decimals,
    pmhf_label,
    stated_metrics,
)
from fmedatool.model.results import (
    MET,
    MISSED,
    NO_TARGET,
    NOT_ESTABLISHED,
    UNDEFINED,
    Goal,
    Metrics,
)
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.sheet import Content, Live, Sheet, Typed

HEIGHT = 20
TRANSIENT = "transient"
RESULT_COLOURS = {MET: "good", MISSED: "error", NOT_ESTABLISHED: "warning", UNDEFINED: "warning"}

# Rows of the block, counted from its heading.
_VERDICT, _METRICS, _ERRORS, _BASES = 1, 3, 7, 10
_TOTAL, _SINGLE_POINT, _LATENT, _SPFM, _LFM, _OTHER_PMHF = range(_BASES + 1, _BASES + 7)
_NOISE = f"{NOISE:.0E}"


@dataclass(frozen=True, slots=True)
class Basis:
    """A column of figures: its values, the sheet of its rows, and the formula of its total rate."""

    metrics: Metrics
    fmeda: FmedaSheet
    total: str


@dataclass(frozen=True, slots=True)
class Links:
    lifetime: str
    probability: str | None
    """The top event's, if the workbook computes it."""
    inputs: Live
    """A checksum of the Inputs sheet."""
    has_questions: bool


def ratio_formulas(total: str, single_point: str, latent: str) -> tuple[str, str]:
    """SPFM and LFM, from the cells of the three totals."""
    rest = f"{total}-{single_point}"
    lfm = f'IF({rest}>{total}*{_NOISE},1-{latent}/({rest}),"{UNDEFINED}")'
    return f'IFERROR(1-{single_point}/{total},"{UNDEFINED}")', f'IFERROR({lfm},"{UNDEFINED}")'


class GoalBlock:
    def __init__(self, sheet: Sheet, goal: Goal, bases: dict[str, Basis], links: Links) -> None:
        """The basis of the verdict comes first."""
        self._sheet = sheet
        self._goal = goal
        self._bases = bases
        self._fmeda = bases[goal.basis].fmeda
        self._links = links
        self._top = 0

    def write(self, top: int, columns: range) -> None:
        self._top = top
        sheet, goal = self._sheet, self._goal
        level = (
            "no ASIL given" if goal.asil is None else f"ASIL {goal.asil}".replace("ASIL QM", "QM")
        )
        sheet.put_across(top, columns, f"{goal.name} ({level})", "heading")
        self._line(_VERDICT, "Verdict", [self._verdict()], "bold right", "bold")
        self._line(
            _METRICS,
            f"Metric ({goal.basis} basis)",
            ["Value", "Target", "Result"],
            "subheader right",
            "subheader",
        )
        self._write_metrics()
        self._line(_ERRORS, "Error findings against this goal", [goal.errors], "count")
        if self._links.has_questions:
            sheet.put(top + _ERRORS, 2, "with the open questions", "muted")
        if claims := stated_metrics(goal):
            sheet.put(top + _ERRORS + 1, 0, claims, "muted")
        self._write_bases()
        sheet.colour_words(f"B{top + _VERDICT}:D{top + _ERRORS}", RESULT_COLOURS)

    def _line(
        self, offset: int, label: str, cells: list[Content], style: str, label_style: str = ""
    ) -> None:
        self._sheet.put(self._top + offset, 0, label, f"{label_style} ruled")
        for column, content in enumerate(cells, start=1):
            self._sheet.put(self._top + offset, column, content, f"{style} ruled")

    def _verdict(self) -> Live:
        first = self._top + _METRICS + 1
        results = f"D{first}:D{first + 2}"
        doubts = [f"B{self._top + _ERRORS}>0", f'COUNTIF({results},"{UNDEFINED}")>0']
        doubt = f"OR({','.join([*doubts, *self._new_transient_misses()])})"
        formula = (
            f'IF(COUNT(C{first}:C{first + 2})=0,"{NO_TARGET}",'
            f'IF(COUNTIF({results},"{MISSED}")>0,"{MISSED}",IF({doubt},"{NOT_ESTABLISHED}","{MET}")))'
        )
        return Live(formula, self._goal.verdict)

    def _new_transient_misses(self) -> list[str]:
        """What an edit may cause. A miss of this run is among the errors already, or is waived."""
        if TRANSIENT not in self._bases:
            return []
        letter, first = "BCD"[list(self._bases).index(TRANSIENT)], self._top + _METRICS + 1
        spfm, rate = (f"{letter}{self._top + row}" for row in (_SPFM, _SINGLE_POINT))
        least, most = f"C{first}", f"C{first + 2}"
        misses = {
            "SPFM": f"IF(COUNT({spfm},{least})=2,{spfm}<{least}-{_NOISE},FALSE)",
            "PMHF": f"IF(COUNT({rate},{most})=2,{rate}>={most}*(1-{_NOISE}),FALSE)",
        }
        return [own for metric, own in misses.items() if metric not in transient_misses(self._goal)]

    def _write_metrics(self) -> None:
        goal, targets, results = self._goal, self._goal.targets, outcomes(self._goal)
        for offset, name, value, target, below in (
            (1, "SPFM", goal.spfm, targets.spfm, _SPFM),
            (2, "LFM", goal.lfm, targets.lfm, _LFM),
        ):
            row = self._top + _METRICS + offset
            figure = Live(f"B{self._top + below}", value)
            shown = "0." + "0" * percent_decimals(value, target) + "%"
            self._metric(row, name, figure, shown, Typed(target), "at-least")
            self._result(row, f"AND(B{row}>=C{row}-{_NOISE},B{row}<=1+{_NOISE})", results[name])
            self._keep_misses_visible(row, "ROUND({0},4)>=ROUND({1},4)", "0.00000000%")
        row = self._top + _METRICS + 3
        decimals = decimals_for(goal.pmhf_fit, targets.pmhf_fit, 3)
        shown = f"[=0]0;[<0.001]0.00E+00;#,##0.{'0' * decimals}"
        label = f"PMHF ({pmhf_label(goal, goal.pmhf_method)}), FIT"
        self._metric(
            row, label, self._pmhf(goal.pmhf_method), shown, Typed(targets.pmhf_fit), "below"
        )
        self._result(row, f"B{row}<C{row}*(1-{_NOISE})", results["PMHF"])
        self._keep_misses_visible(row, "ROUND({0},3)<=ROUND({1},3)", "0.000000000")

    def _metric(
        self, row: int, label: str, value: Live, shown: str, target: Typed, style: str
    ) -> None:
        sheet = self._sheet
        sheet.put(row, 0, label, "ruled")
        sheet.write(row, 1, value, sheet.book.styles.get("bold right ruled", shown))
        sheet.put(row, 2, target, f"{style} ruled")

    def _result(self, row: int, passes: str, stored: str) -> None:
        judged = f'IF(ISNUMBER(B{row}),IF({passes},"{MET}","{MISSED}"),"{UNDEFINED}")'
        formula = f'IF(ISNUMBER(C{row}),{judged},"{NO_TARGET}")'
        self._sheet.put(row, 3, Live(formula, stored), "right ruled")

    def _keep_misses_visible(self, row: int, looks_met: str, number_format: str) -> None:
        """After an edit too, a miss that would be rounded onto its target shows more digits."""
        criteria = f'=AND(D{row}="{MISSED}",{looks_met.format(f"B{row}", f"C{row}")})'
        look = self._sheet.book.styles.highlight(number_format=number_format)
        rule = {"type": "formula", "criteria": criteria, "format": look}
        self._sheet.worksheet.conditional_format(f"B{row}", rule)

    def _tree_pmhf(self, method: str) -> Live:
        """Where the workbook cannot compute it, it must not outlive an edit."""
        value, metrics = self._goal.pmhf_by_method[method], self._goal.metrics
        if method == "tree" and self._links.probability is not None:
            return Live(f"{self._links.probability}/{self._links.lifetime}*1E9", value)
        if value is None:
            return Live(f'"{UNDEFINED}"', None)
        totals = (metrics.total_fit, metrics.single_point_fit, metrics.latent_fit)
        watched = [
            *zip(map(self._fmeda.total, ("rate", "single_point", "latent")), totals, strict=True),
            self._links.inputs,
        ]
        unchanged = ",".join(
            f"ABS({cell}-{was:.15G})<={was * 1e-11:.1E}"
            for cell, was in watched
            if isinstance(was, float)
        )
        return Live(f'IF(AND({unchanged}),{value:.15G},"run again")', value)

    def _pmhf(self, method: str) -> Live:
        if method not in ROW_METHODS:
            return self._tree_pmhf(method)
        single_point, latent, detected = map(
            self._fmeda.total, ("single_point", "latent", "detected")
        )
        term = latent if method == "sum" else f"{detected}*{latent}*1E-9*{self._links.lifetime}"
        value = self._goal.pmhf_by_method[method]
        formula = f"{single_point}+{term}"
        return Live(formula if value is not None else f'IFERROR({formula},"{UNDEFINED}")', value)

    def _write_bases(self) -> None:
        goal, top = self._goal, self._top
        bases = self._bases.values()
        self._line(_BASES, "Basis", list(self._bases), "subheader right", "subheader")
        self._line(_TOTAL, "Total, FIT", [Live(b.total, b.metrics.total_fit) for b in bases], "fit")
        cells: list[Content] = [
            Live(b.fmeda.total("single_point"), b.metrics.single_point_fit) for b in bases
        ]
        self._line(_SINGLE_POINT, "Single-point and residual, FIT", cells, "fit")
        permanent = [basis for name, basis in self._bases.items() if name != TRANSIENT]
        cells = [Live(b.fmeda.total("latent"), b.metrics.latent_fit) for b in permanent]
        self._line(_LATENT, "Latent, FIT", cells, "fit")
        spfm, lfm = [], []
        for letter, (name, basis) in zip("BCD", self._bases.items(), strict=False):
            totals = (f"{letter}{top + row}" for row in (_TOTAL, _SINGLE_POINT, _LATENT))
            formulas = ratio_formulas(*totals)
            spfm.append(Live(formulas[0], basis.metrics.spfm))
            if name != TRANSIENT:  # which comes last
                lfm.append(Live(formulas[1], basis.metrics.lfm))
        self._ratios(_SPFM, "SPFM", spfm, goal.targets.spfm)
        self._ratios(_LFM, "LFM", lfm, goal.targets.lfm)
        others = [method for method in goal.pmhf_by_method if method != goal.pmhf_method]
        for offset, method in enumerate(others, start=_OTHER_PMHF):
            self._line(
                offset,
                f"For comparison: PMHF ({pmhf_label(goal, method)}), FIT",
                [self._pmhf(method)],
                "fit",
                "muted",
            )

    def _ratios(self, offset: int, label: str, cells: list[Live], target: float | None) -> None:
        self._line(offset, label, [], "")
        for column, cell in enumerate(cells, start=1):
            value = cell.value if isinstance(cell.value, float) else None
            shown = "0." + "0" * percent_decimals(value, target) + "%"
            look = self._sheet.book.styles.get("right ruled", shown)
            self._sheet.write(self._top + offset, column, cell, look)
