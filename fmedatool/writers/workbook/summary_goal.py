"""The top of a goal's page: its verdict, and the metrics and totals that it follows from."""

from fmedatool.analysis.contributors import lfm_reason
from fmedatool.analysis.metrics import outcomes, transient_misses
from fmedatool.model import iec61508, iso26262
from fmedatool.model.figures import (
    arrangement,
    decimals_for,
    level_of,
    percent_decimals,
    pmhf_label,
    stated_metrics,
)
from fmedatool.model.formula import in_cell
from fmedatool.model.metric import Unit
from fmedatool.model.results import MET, MISSED, NO_TARGET, NOT_ESTABLISHED, UNDEFINED
from fmedatool.model.terms import BASIS_WORDS
from fmedatool.writers.workbook.metric_formulas import (
    NOISE_TEXT,
    NONE,
    GoalCells,
    SilCells,
    cells_of,
    ratio_formula,
    ratio_formulas,
)
from fmedatool.writers.workbook.sheet import Live, Sheet, Typed
from fmedatool.writers.workbook.summary_page import WIDTHS, Cell, Page
from fmedatool.writers.workbook.text_size import clipped, lines_needed

RESULT_COLOURS = {MET: "good", MISSED: "error", NOT_ESTABLISHED: "warning", UNDEFINED: "warning"}
_AS_RUN, _SWITCHED = "As in the run", "Switches are off: see Mechanisms, Blocks"
_EDITED = "Edited: run again to have it checked"
_IEC_FORMATS = {
    Unit.SHARE: ("", '"≥ "0.00%'),
    Unit.PROBABILITY: ("0.000E+00", '"< "0.0#E+00'),
    Unit.PER_HOUR: ('0.000E+00" /h"', '"< "0.0#E+00" /h"'),
    Unit.LEVEL: ('[=0]"none";0', '"≥ "0'),
}
_IN_LARGE_LETTERS = 0.75
_COLUMNS = {"tree": "Faults in the tree", "elements": "All faults of the parts"}


class GoalHead:
    """Its first rows have fixed places, by which a workbook is read back."""

    def __init__(
        self, cells: GoalCells, top: int, has_switches_off: bool, has_questions: bool
    ) -> None:
        self._cells = cells
        self._goal = cells.goal
        self._has_switches_off = has_switches_off
        self._has_questions = has_questions
        self.verdict_row = top + 1
        self.metric_rows = {
            own.name: row for row, own in enumerate(cells.goal.shown, start=top + 4)
        }
        self._errors_row = top + 4 + len(self.metric_rows)

    def add_to(self, page: Page) -> None:
        goal, whole = self._goal, sum(WIDTHS)
        heading = f"{goal.name} ({level_of(goal)})"
        lines = min(4, lines_needed(heading, whole * _IN_LARGE_LETTERS))
        page.add(Cell(heading, "text heading", len(WIDTHS)), height=0.1 + 1.2 * lines)
        state = _SWITCHED if self._has_switches_off else _AS_RUN
        remark = Live(f'IF({self._cells.is_unedited},"{state}","{_EDITED}")', state)
        page.add(
            Cell("Verdict", "bold large"),
            Cell(self._verdict(), "bold large flag", 2),
            Cell(
                remark,
                "muted right",
                3,
            ),
            height=1.3,
        )
        if goal.wording:
            page.text(goal.wording, most_lines=3)
        else:
            page.gap()
        headers = (
            "Value",
            "Target",
            "Result",
            *(own * goal.is_iso for own in ("FIT against it", "FIT allowed")),
        )
        page.add(Cell("Metric", "subheader"), *(Cell(own, "subheader right") for own in headers))
        if goal.is_iso:
            self._add_ratios(page)
            self._add_pmhf(page)
        if self._cells.sil:
            self._add_integrity(page, self._cells.sil)
        questions = "with the open questions" * self._has_questions
        page.add(
            Cell("Error findings against this goal", "ruled"),
            Cell(goal.errors, "count ruled"),
            Cell(questions, "muted ruled indented", 4),
        )
        if reason := clipped(lfm_reason(goal), whole, 2):
            lfm = f"B{self.metric_rows['LFM']}"
            holds = (
                f"IF(ISNUMBER({lfm}),{lfm}<={NOISE_TEXT},FALSE)"
                if goal.lfm is not None
                else f"NOT(ISNUMBER({lfm}))"
            )
            shown = Live(f'IF({holds},"{reason}","")', reason)
            page.add(Cell(shown, "text", len(WIDTHS)), height=lines_needed(reason, whole))
        if claims := stated_metrics(goal):
            page.text(claims, "muted")

    def add_totals(self, page: Page) -> None:
        if self._goal.is_iso:
            self._add_iso_totals(page)
        if (sil := self._cells.sil) and (integrity := self._goal.integrity):
            names = (Cell(own, "subheader right") for own in iec61508.CLASSES.values())
            page.add(Cell("Failure rates of one channel", "subheader"), *names)
            rates = (Live(cell, integrity.fit_of(key)) for key, cell in sil.rates.items())
            page.add(Cell("FIT", "ruled"), *(Cell(own, "fit ruled") for own in rates))
            page.text(
                f"In this run: {arrangement(integrity)}. The goal's SIL sheet has the steps.",
                "muted",
            )

    def _add_iso_totals(self, page: Page) -> None:
        goal, transient = self._goal, self._cells.transient
        bases = {_COLUMNS[name]: basis for name, basis in self._cells.bases.items()}
        heading = f"Failure rates: {BASIS_WORDS[goal.basis]}"
        if len(bases) > 1:
            heading = "Failure rates. The verdict uses the first column."
        elif transient:
            bases = {"Permanent faults": self._cells.bases[goal.basis]}
        bases |= {"Transient faults": transient} if transient else {}
        rest = Cell(None, "ruled", len(WIDTHS) - 1 - len(bases))
        page.add(
            Cell(heading, "subheader"),
            *(Cell(own * (len(bases) > 1), "subheader right") for own in bases),
            rest._replace(style="subheader"),
            height=min(2, len(bases)),
        )
        lines: dict[str, list[Cell]] = {}
        for basis in bases.values():
            metrics, is_permanent = basis.metrics, basis is not transient
            totals = [basis.total, *map(basis.fmeda.total, ("single_point", "latent"))]
            spfm, lfm = ratio_formulas(*totals)
            cells = {
                "Total, FIT": Cell(Live(totals[0], metrics.total_fit), "fit ruled"),
                "Single-point and residual, FIT": Cell(
                    Live(totals[1], metrics.single_point_fit), "fit ruled"
                ),
                "Latent, FIT": Cell(
                    Live(totals[2], metrics.latent_fit) if is_permanent else None, "fit ruled"
                ),
            }
            if len(bases) > 1:
                cells["SPFM"] = _ratio(Live(spfm, metrics.spfm), goal.targets.spfm)
                cells["LFM"] = _ratio(Live(lfm, metrics.lfm), goal.targets.lfm)
                if not is_permanent:
                    cells["LFM"] = Cell(None, "ruled")
            for label, cell in cells.items():
                lines.setdefault(label, []).append(cell)
        for label, own in lines.items():
            page.add(Cell(label, "ruled"), *own, rest)

    def misses(self) -> Live:
        """Which targets are not reached, or else that nothing stands in the way."""
        results = outcomes(self._goal)
        texts = {MISSED: "misses its target. ", UNDEFINED: "cannot be worked out. "}
        terms = [
            f'IF(D{row}="{result}","The {metric} {text}","")'
            for metric, row in self.metric_rows.items()
            for result, text in texts.items()
        ]
        value = "".join(f"The {m} {texts[own]}" for m, own in results.items() if own in texts)
        endings = {
            MET: "Nothing.",
            NO_TARGET: "The goal has no target. Give it "
            + ("an ASIL" if self._goal.is_iso else "a SIL")
            + " in fmeda.toml.",
        }
        terms += [f'IF(B{self.verdict_row}="{own}","{text}","")' for own, text in endings.items()]
        value += endings.get(self._goal.verdict, "")
        doubts = {"Errors stand against it. ": f"B{self._errors_row}>0"}
        value += next(iter(doubts)) * bool(self._goal.errors)
        if self._goal.is_iso and not lfm_reason(self._goal):
            lfm = f"B{self.metric_rows['LFM']}"
            doubts["Every multi-point fault stays latent. "] = (
                f"IF(ISNUMBER({lfm}),{lfm}<={NOISE_TEXT},FALSE)"
            )
        if transient := self._new_transient_misses():
            doubts["The transient faults miss a target. "] = f"OR({','.join(transient)})"
        terms += [f'IF({holds},"{text}","")' for text, holds in doubts.items()]
        return Live("&".join(terms), value)

    def add_colours(self, sheet: Sheet) -> None:
        sheet.colour_words(f"B{self.verdict_row}:D{self._errors_row}", RESULT_COLOURS)
        sheet.colour_words(f"D{self.verdict_row}", dict.fromkeys((_SWITCHED, _EDITED), "warning"))
        for metric, row in self.metric_rows.items():
            if metric not in ("SPFM", "LFM", "PMHF", "SFF"):
                continue
            # After an edit too, a miss that would be rounded onto its target shows more digits.
            looks_met, shown = f"ROUND(B{row},4)>=ROUND(C{row},4)", "0.00000000%"
            if metric == "PMHF":
                looks_met, shown = f"ROUND(B{row},3)<=ROUND(C{row},3)", "0.000000000"
            criteria = f'=AND(D{row}="{MISSED}",{looks_met})'
            look = sheet.book.styles.highlight(number_format=shown)
            rule = {"type": "formula", "criteria": criteria, "format": look}
            sheet.worksheet.conditional_format(f"B{row}", rule)

    def _verdict(self) -> Live:
        first, *_, last = self.metric_rows.values()
        results = f"D{first}:D{last}"
        doubts = [f"B{self._errors_row}>0", f'COUNTIF({results},"{UNDEFINED}")>0']
        doubt = f"OR({','.join([*doubts, *self._new_transient_misses()])})"
        formula = (
            f'IF(COUNT(C{first}:C{last})=0,"{NO_TARGET}",'
            f'IF(COUNTIF({results},"{MISSED}")>0,"{MISSED}",IF({doubt},"{NOT_ESTABLISHED}","{MET}")))'
        )
        return Live(formula, self._goal.verdict)

    def _new_transient_misses(self) -> list[str]:
        """What an edit may cause. A miss of this run is among the errors already, or is waived."""
        if (transient := self._cells.transient) is None or not self._goal.is_iso:
            return []
        rate = transient.fmeda.total("single_point")
        spfm = f"1-{rate}/{transient.total}"
        least, most = (f"C{self.metric_rows[metric]}" for metric in ("SPFM", "PMHF"))
        misses = {
            "SPFM": f"IFERROR(AND(ISNUMBER({least}),{spfm}<{least}-{NOISE_TEXT}),FALSE)",
            "PMHF": f"IF(COUNT({rate},{most})=2,{rate}>={most}*(1-{NOISE_TEXT}),FALSE)",
        }
        return [own for metric, own in misses.items() if metric not in transient_misses(self._goal)]

    def _add_ratios(self, page: Page) -> None:
        goal, basis = self._goal, self._cells.bases[self._goal.basis]
        totals = {key: basis.fmeda.total(key) for key in ("single_point", "latent")}
        sums, values = cells_of(rate=basis.total, **totals), goal.metrics.sums
        for metric in iso26262.RATIOS:
            row, target = self.metric_rows[metric.name], goal.target_of(metric)
            most = metric.allowed(sums, in_cell(f"C{row}"))
            is_known = target is not None and None not in (values["rate"], values["single_point"])
            allowed = Live(
                f'IF(ISNUMBER(C{row}),IFERROR({most},"{NONE}"),"{NONE}")',
                metric.allowed(values, target) if is_known else NONE,
            )
            page.add(
                Cell(f"{metric.name}, {metric.words}", "ruled"),
                _ratio(Live(ratio_formula(metric, sums), goal.value_of(metric)), target, "bold"),
                Cell(Typed(target), "at-least ruled"),
                self._result(
                    metric.name, f"AND(B{row}>=C{row}-{NOISE_TEXT},B{row}<=1+{NOISE_TEXT})"
                ),
                Cell(Live(totals[metric.against], values[metric.against]), "fit ruled"),
                Cell(allowed, "fit ruled"),
            )

    def _add_pmhf(self, page: Page) -> None:
        goal, row = self._goal, self.metric_rows["PMHF"]
        digits = "0" * decimals_for(goal.pmhf_fit, goal.targets.pmhf_fit, 3)
        shown = f'[=0]0" FIT";[<0.001]0.00E+00" FIT";#,##0.{digits}" FIT"'
        method = f"by {pmhf_label(goal, goal.pmhf_method)}"
        page.add(
            Cell(f"PMHF, {iso26262.PMHF.words}", "ruled"),
            Cell(self._cells.pmhf(goal.pmhf_method), "bold right ruled", 1, shown),
            Cell(Typed(goal.targets.pmhf_fit), "below ruled"),
            self._result("PMHF", f"B{row}<C{row}*(1-{NOISE_TEXT})"),
            Cell(method, "text muted ruled right", 2),
            height=lines_needed(method, sum(WIDTHS[4:])),
        )

    def _add_integrity(self, page: Page, cells: SilCells) -> None:
        for metric in iec61508.METRICS:
            row, target = self.metric_rows[metric.name], self._goal.target_of(metric)
            figure = Live(cells.values[metric], self._goal.value_of(metric))
            shown, bound = _IEC_FORMATS[metric.unit]
            wanted = (
                Live(cells.targets[metric], target or NONE) if metric in cells.targets else None
            )
            passes = (
                f"B{row}<C{row}*(1-{NOISE_TEXT})"
                if metric.must_stay_below
                else f"B{row}>=C{row}-{NOISE_TEXT}"
            )
            page.add(
                Cell(f"{metric.name}, {metric.words}", "ruled"),
                Cell(figure, "bold right ruled", 1, shown)
                if shown
                else _ratio(figure, target, "bold"),
                Cell(wanted, "right ruled", 1, bound),
                self._result(metric.name, passes),
                Cell(None, "ruled", 2),
            )

    def _result(self, metric: str, passes: str) -> Cell:
        row = self.metric_rows[metric]
        judged = f'IF(ISNUMBER(B{row}),IF({passes},"{MET}","{MISSED}"),"{UNDEFINED}")'
        formula = f'IF(ISNUMBER(C{row}),{judged},"{NO_TARGET}")'
        return Cell(Live(formula, outcomes(self._goal)[metric]), "right ruled")


def _ratio(figure: Live, target: float | None, style: str = "") -> Cell:
    value = figure.value if isinstance(figure.value, float) else None
    return Cell(figure, f"{style} right ruled", 1, f"0.{'0' * percent_decimals(value, target)}%")
