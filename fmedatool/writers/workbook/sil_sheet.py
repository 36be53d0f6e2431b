"""From a goal's rates by class to its SIL, step by step."""

from collections.abc import Sequence
from typing import Any

from fmedatool.model import iec61508
from fmedatool.model.formula import in_cell
from fmedatool.model.iec61508 import CLASSES, DC, PFD, PFH, SFF, SFF_BANDS, SIL, VOTINGS
from fmedatool.model.integrity import (
    ASSUMED,
    CHOICES,
    HIGH,
    HOURS,
    LABELS,
    LOW,
    SAME_AS,
    SHARES,
    Integrity,
    sil_by,
)
from fmedatool.model.metric import NOISE, Metric
from fmedatool.model.results import UNDEFINED
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.metric_formulas import NOISE_TEXT, NONE, SilCells, ratio_formula
from fmedatool.writers.workbook.sheet import Content, Live, Sheet, Typed

_WIDTHS = (42, 14, 14, 14, 14, 14, 14, 14)
_STYLES = {
    **dict.fromkeys(HOURS, "count"),
    **dict.fromkeys(SHARES, "share"),
    "pfd": "probability",
    "pfh": "probability",
}
_MEANINGS = {
    "T": "The interval after which an undetected failure is found, in hours",
    "t(2)": "How long one channel is down, in hours",
    "t(3)": "The same for two channels at once",
    "t(4)": "The same for three",
    "U": "Undetected failures of one channel alone, per hour",
    "X": "All dangerous failures of one channel alone, per hour",
    "C": "What common causes add to the PFDavg",
}
_NOT_GIVEN = {"sil": "No target", "demand": "PFH counts, and so does PFDavg if T1 is given"}


class SilSheet:
    """Writes itself when made. `cells` then tells the Summary where its figures are."""

    def __init__(
        self, sheet: Sheet, name: str, integrity: Integrity, fmedas: Sequence[FmedaSheet]
    ) -> None:
        self._sheet = sheet
        self._integrity = integrity
        self._requirement = integrity.requirement
        self._row = 0
        sheet.worksheet.hide_gridlines(2)
        sheet.worksheet.set_portrait()
        for index, width in enumerate(_WIDTHS):
            sheet.worksheet.set_column(index, index, width)
        self._line("title", (f"{name} by IEC 61508", "title"))
        self._given: dict[str, str] = {}
        self._used: dict[str, Any] = {}
        self._write_inputs()
        sums = self._write_rates(fmedas)
        values = {own: self._figure(own, ratio_formula(own, sums), "share") for own in (SFF, DC)}
        route_1h, least_sff = self._write_route_1h(values[SFF])
        values |= self._write_probabilities(sums)
        targets = self._write_levels(values, route_1h, least_sff)
        self.cells = SilCells(
            {key: sheet.prefix + str(own) for key, own in sums.items()},
            {metric: sheet.prefix + own for metric, own in values.items()},
            {metric: sheet.prefix + own for metric, own in targets.items()},
            [Live(sheet.prefix + own, integrity.value_of(m)) for m, own in values.items()]
            + [
                Live(sheet.prefix + own, self._requirement.target_of(m))
                for m, own in targets.items()
            ],
        )

    def _line(self, kind: str, *cells: tuple[Content, str], remark: str = "") -> int:
        self._row += 1 + (kind == "subheader")
        for column, (content, style) in enumerate(cells):
            self._sheet.put(self._row, column, content, f"{style} {kind}")
        if len(cells) < len(_WIDTHS) and kind != "title":
            self._sheet.put_across(
                self._row, range(len(cells), len(_WIDTHS)), remark, f"muted indented {kind}"
            )
        return self._row

    def _heading(self, title: str, *headers: str, remark: str = "") -> None:
        self._line("subheader", (title, ""), *((own, "right") for own in headers), remark=remark)

    def _figure(self, metric: Metric, formula: str, style: str) -> str:
        figure = Live(formula, self._integrity.value_of(metric))
        return self._value(metric.name, figure, f"bold {style}", metric.words.capitalize())

    def _value(self, label: str, figure: Live, style: str, remark: str = "") -> str:
        """Returns its cell."""
        is_bold = "bold" in style
        return f"B{self._line('ruled', (label, 'bold' * is_bold), (figure, style), remark=remark)}"

    def _write_inputs(self) -> None:
        requirement = self._requirement
        self._heading("What the SIL rests on", "Given", "Used", remark="Source")
        rows = {key: self._row + place for place, key in enumerate(LABELS, start=1)}
        for key, label in LABELS.items():
            cell, value = f"B{rows[key]}", requirement.used(key)
            assumed = ASSUMED.get(key, NONE)
            otherwise = f'"{assumed}"' if isinstance(assumed, str) else f"{assumed:.15G}"
            otherwise = f"C{rows[SAME_AS[key]]}" if key in SAME_AS else otherwise
            formula = f'IF({cell}="",{otherwise},{cell})'
            if key == "renewal_hours":
                formula = f"MAX({formula},C{rows['proof_test_hours']})"
            style, source = _STYLES.get(key, "right"), requirement.sources.get(key)
            remark = str(source or _NOT_GIVEN.get(key, "Not given" * (value is not None)))
            used = Live(formula, NONE if value is None else value)
            self._line(
                "ruled",
                (label, ""),
                (Typed(requirement.given.get(key)), style),
                (used, style),
                remark=remark,
            )
            self._given[key], self._used[key] = cell, in_cell(f"C{rows[key]}")
            if key in CHOICES or key == "sil":
                self._sheet.offer(cell, list(CHOICES.get(key, "1234")))
            else:
                self._sheet.restrict(cell, "hours" if key in HOURS else "coverage")

    def _write_rates(self, fmedas: Sequence[FmedaSheet]) -> dict[str, Any]:
        self._heading("Failure rates of one channel", "FIT")
        sums = {}
        for key, name in CLASSES.items():
            terms = "+".join(own.total("single_point" if key == "du" else key) for own in fmedas)
            figure = Live(f'IFERROR({terms}+0,"{UNDEFINED}")', self._integrity.fit_of(key))
            sums[key] = in_cell(self._value(name, figure, "fit"))
        return sums

    def _write_route_1h(self, sff: str) -> tuple[str, str]:
        """Returns the cell of the SIL that it allows, and a formula for the SFF that is needed."""
        names = [f"{kind}, HFT {faults}" for kind in iec61508.ROUTE_1H for faults in range(3)]
        self._heading("Route 1H: highest SIL from this SFF on", *names, "This goal")
        architecture, first = self._used["architecture"], self._row + 1
        tolerance = f"VALUE(RIGHT({architecture},1))-VALUE(LEFT({architecture},1))"
        for band, least in enumerate(SFF_BANDS):
            levels = [(sil, "right") for table in iec61508.ROUTE_1H.values() for sil in table[band]]
            row = self._row + 1
            formula = f'INDEX(B{row}:G{row},1,IF({self._used["type"]}="A",1,4)+{tolerance})'
            own = Live(formula, self._requirement.sil_by_band[band])
            self._line("ruled", (least, "portion left"), *levels, (own, "bold right"))
        bands, levels_here = (f"{letter}{first}:{letter}{self._row}" for letter in "AH")
        formula = f'IFERROR(INDEX({levels_here},MATCH({sff}+{NOISE_TEXT},{bands},1)),"{UNDEFINED}")'
        allowed = Live(formula, self._integrity.sil_by_route_1h)
        row = self._line(
            "ruled",
            ("SIL by route 1H", "bold"),
            (allowed, "bold right"),
            remark="HFT is the number of faults that are tolerated. 0 is no SIL",
        )
        return (
            f"B{row}",
            f'IFERROR(INDEX({bands},1+COUNTIF({levels_here},"<"&{self._used["sil"]})),0)',
        )

    def _write_probabilities(self, sums: dict[str, Any]) -> dict[Metric, str]:
        integrity, numbers = self._integrity, dict[str, float]()
        if integrity.rates and integrity.fit_of("dd", "du"):
            given = {key: self._requirement.used(key) for key in LABELS}
            iec61508.channel(integrity.rates, given, numbers.setdefault)

        def keep(symbol: str, step: Any) -> Any:
            figure = Live(f'IFERROR({step},"{UNDEFINED}")', numbers.get(symbol))
            style = "ratio" if symbol[0] in "Tt" else "probability"
            return in_cell(self._value(symbol, figure, style, _MEANINGS.get(symbol, "")))

        self._heading("Steps", "Value")
        steps = iec61508.channel(sums, self._used, keep)
        self._heading("By architecture", PFD.name, f"{PFH.name}, per hour")
        first, is_tested = self._row + 1, f"ISNUMBER({self._given['proof_test_hours']})"
        is_known = f"ISNUMBER({steps['t2']})"
        for name, voting in VOTINGS.items():
            known = integrity.probabilities(name)
            pfd = known.get(PFD) if "proof_test_hours" in self._requirement.given else None
            figures = (
                Live(
                    f'IF(AND({is_tested},{is_known}),{iec61508.pfd(voting, steps)},"{UNDEFINED}")',
                    pfd,
                ),
                Live(
                    f'IF({is_known},{iec61508.pfh(voting, steps)},"{UNDEFINED}")',
                    known.get(PFH),
                ),
            )
            self._line("ruled", (name, ""), *((own, "probability") for own in figures))
        table = f"A{first}:C{self._row}"
        return {
            metric: self._figure(
                metric,
                f"VLOOKUP({self._used['architecture']},{table},{column},FALSE)",
                "probability",
            )
            for column, metric in enumerate((PFD, PFH), start=2)
        }

    def _write_levels(
        self, values: dict[Metric, str], route_1h: str, least_sff: str
    ) -> dict[Metric, str]:
        """Adds the SIL to `values`, and returns the cells of the targets."""
        integrity, requirement, used = self._integrity, self._requirement, self._used
        demand, sil = used["demand"], used["sil"]
        is_tested = f"ISNUMBER({self._given['proof_test_hours']})"
        counts = {
            PFD: f'OR({demand}="{LOW}",AND({demand}<>"{HIGH}",{is_tested}))',
            PFH: f'{demand}<>"{LOW}"',
        }

        def target(metric: Metric, formula: str, style: str) -> tuple[Content, str]:
            return Live(formula, requirement.target_of(metric) or NONE), style

        self._heading("Result", "SIL by it", "Target")
        needed = f"MAX(IF(ISNUMBER({sil}),{least_sff},0),N({used['sff']}))"
        own = (Live(route_1h, integrity.sil_by_route_1h), "right")
        first = self._line(
            "ruled", (SFF.name, ""), own, target(SFF, f'IF({needed}>0,{needed},"{NONE}")', "share")
        )
        targets = {SFF: f"C{first}"}
        for metric, decades in iec61508.DECADES.items():
            limits = (
                iec61508.limit(metric, n) * (1 - NOISE) for n in range(1, iec61508.HIGHEST_SIL + 1)
            )
            level = "+".join(f"IF({values[metric]}<{limit:.15G},1,0)" for limit in limits)
            level = f'IF(ISNUMBER({values[metric]}),{level},"{UNDEFINED}")'
            formula = f'IF({counts[metric]},{level},"{NONE}")'
            by_it = (
                sil_by(metric, integrity.value_of(metric))
                if metric in requirement.judged_by
                else NONE
            )
            stricter = f"MIN(10^-({sil}+{decades}),{used[metric.key]})"
            bound = f"IF(AND(ISNUMBER({sil}),{counts[metric]}),{stricter},{used[metric.key]})"
            row = self._line(
                "ruled",
                (metric.name, ""),
                (Live(formula, by_it), "right"),
                target(metric, bound, "probability"),
            )
            targets[metric] = f"C{row}"
        levels = f"B{first}:B{self._row}"
        lowest = Live(
            f'IF(COUNTIF({levels},"{UNDEFINED}")>0,"{UNDEFINED}",MIN({levels}))',
            integrity.value_of(SIL),
        )
        row = self._line(
            "ruled",
            (SIL.name, "bold"),
            (lowest, "bold right"),
            target(SIL, str(sil), "right"),
            remark="The lowest counts. Systematic capability is not judged",
        )
        values[SIL], targets[SIL] = f"B{row}", f"C{row}"
        return targets
