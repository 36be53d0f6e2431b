"""The summary of a draft: the goal, the metrics, and what is still to do."""

import math
from collections.abc import Mapping, Sequence

from fmedatool.analysis.draft_figures import BASIS_OF_HOURS
from fmedatool.analysis.metrics import ratios
from fmedatool.checks.part_draft import bases_in_use
from fmedatool.model import draft as d
from fmedatool.model.draft import PartDraft
from fmedatool.model.formula import in_cell
from fmedatool.model.iso26262 import dual_point_pmhf
from fmedatool.model.library import PER_CALENDAR_HOUR, PER_OPERATING_HOUR
from fmedatool.model.modes import CellValue
from fmedatool.model.results import UNDEFINED
from fmedatool.model.settings import Settings
from fmedatool.writers.draft.places import Place
from fmedatool.writers.workbook.metric_formulas import cells_of, ratio_formulas
from fmedatool.writers.workbook.sheet import Live

ROWS_OPEN, BASES = "Rows still open", "Rates and hours agree"
SPFM, LFM, PMHF, VERDICT = "SPFM", "LFM", "PMHF (FIT)", "Verdict"
MET, MISSED, NOT_YET, NO_TARGET = "PASS", "FAIL", "not yet", "n/a"
TOTALS = {header: f"Total {header[0].lower()}{header[1:]}" for header in d.RESULTS}
INPUTS = (d.GOAL, d.ASIL, d.LIFETIME, d.HOURS)
NOTES = {
    d.GOAL: "Its ID, then a colon and its wording. Yellow cells are yours to fill in.",
    d.ASIL: "Pick it from the list.",
    d.LIFETIME: "It starts as the default of fmedatool. Type your own.",
    d.HOURS: "Every rate in the library must have this basis.",
    ROWS_OPEN: f'Type the rates in the library, then filter the FMEDA by "{d.STATE}".',
    BASES: "",
    **dict.fromkeys(TOTALS.values(), ""),
    **dict.fromkeys((SPFM, d.TARGETS["spfm"], LFM, d.TARGETS["lfm"], PMHF), ""),
    d.TARGETS["pmhf_fit"]: "",
    VERDICT: "By this workbook's formulas alone. fmedatool run audits it, and has the last word.",
}
STYLES = {
    **dict.fromkeys((SPFM, LFM), "share bold"),
    **dict.fromkeys((d.TARGETS["spfm"], d.TARGETS["lfm"]), "share"),
    **dict.fromkeys((*TOTALS.values(), d.TARGETS["pmhf_fit"]), "fit"),
    **dict.fromkeys((ROWS_OPEN, d.LIFETIME), "count"),
    PMHF: "fit bold",
    VERDICT: "right bold",
}


def arrange(draft: PartDraft, settings: Settings) -> None:
    """Our lines in their order, then the user's."""
    starts: dict[str, CellValue] = {d.GOAL: "SG1", d.HOURS: d.OPERATING_HOURS}
    starts[d.LIFETIME] = float(settings.lifetime.value)
    own = [draft.setting(label) for label in NOTES]
    for line, (label, note) in zip(own, NOTES.items(), strict=True):
        line.cells[d.LABEL] = label
        line.cells.setdefault(d.NOTE, note)
        line.cells.setdefault(d.VALUE, starts.get(label))
    summary = draft.tab(d.SUMMARY)
    summary.lines = [*own, *(line for line in summary.lines if line not in own)]


def target_formula(name: str, asil: str, settings: Settings) -> str:
    formula = f'"{NO_TARGET}"'
    for level, targets in settings.rules.targets.items():
        if (target := getattr(targets, name)) is not None:
            formula = f'IF({asil}="{level}",{target:g},{formula})'
    return f"={formula}"


def summary_cells(
    draft: PartDraft,
    places: Mapping[str, Place],
    rows: Sequence[Mapping[str, CellValue]],
    settings: Settings,
) -> dict[str, Live]:
    """By label. No figure shows while a row is open, since it would leave that row out."""
    at = {label: f"B{row}" for row, label in enumerate(NOTES, places[d.SUMMARY].first_row)}
    values = _values(draft, rows, settings)
    fmeda, library = places[d.FMEDA], places[d.LIBRARY]
    modes, states = fmeda.span(d.MODE), fmeda.span(d.STATE)
    basis = f'IF({at[d.HOURS]}="{d.CALENDAR_HOURS}","{PER_CALENDAR_HOUR}","{PER_OPERATING_HOUR}")'
    used = f'({library.span(d.IN_USE)}="{d.YES}")'
    total, single_point, latent, detected = (at[label] for label in TOTALS.values())
    spfm, lfm = ratio_formulas(total, single_point, latent)
    figures = {label: f"SUM({fmeda.span(header)})" for header, label in TOTALS.items()}
    figures |= {SPFM: spfm, LFM: lfm}
    sums = cells_of(single_point=single_point, latent=latent, detected=detected)
    figures[PMHF] = str(dual_point_pmhf(sums, in_cell(at[d.LIFETIME])))
    is_open = f'OR({at[ROWS_OPEN]}>0,{at[BASES]}<>"{d.YES}")'
    metrics, targets = (at[SPFM], at[LFM], at[PMHF]), [at[own] for own in d.TARGETS.values()]
    reached = ",".join(
        f"IF(ISNUMBER({target}),{metric}{sign}{target},TRUE)"
        for metric, sign, target in zip(metrics, (">=", ">=", "<"), targets, strict=True)
    )
    undecided = (
        f"OR(COUNT({','.join((*metrics, at[d.LIFETIME]))})<4,COUNT({','.join(targets)})=0,"
        f'{at[d.HOURS]}="{d.CALENDAR_HOURS}")'
    )
    formulas = {
        ROWS_OPEN: f'=MAX(COUNTA({modes}),COUNTA({states}))-COUNTIF({states},"{d.DONE}")',
        BASES: f'=IF(SUMPRODUCT({used}*({library.span(d.BASIS)}<>{basis}))=0,"{d.YES}","{d.NO}")',
        **{label: f'=IF({is_open},"{NOT_YET}",{own})' for label, own in figures.items()},
        **{label: target_formula(name, at[d.ASIL], settings) for name, label in d.TARGETS.items()},
        VERDICT: f'=IF({undecided},"{NOT_YET}",IF(AND({reached}),"{MET}","{MISSED}"))',
    }
    return {label: Live(formula, values[label]) for label, formula in formulas.items()}


def _values(
    draft: PartDraft, rows: Sequence[Mapping[str, CellValue]], settings: Settings
) -> dict[str, float | str]:
    is_calendar = draft.setting(d.HOURS).key(d.VALUE) == d.CALENDAR_HOURS
    basis = BASIS_OF_HOURS[d.CALENDAR_HOURS if is_calendar else d.OPERATING_HOURS]
    agree = bases_in_use(draft).keys() <= {basis}
    left = sum(row[d.STATE] != d.DONE for row in rows)
    values: dict[str, float | str] = dict.fromkeys(NOTES, NOT_YET)
    values |= {ROWS_OPEN: left, BASES: d.YES if agree else d.NO}
    by_asil = settings.rules.targets.get(draft.setting(d.ASIL).text(d.VALUE).upper())
    for name, label in d.TARGETS.items():
        target = draft.setting(label).number(d.VALUE) or getattr(by_asil, name, None)
        values[label] = NO_TARGET if target is None else float(target)
    if left or not agree:
        return values
    sums = [math.fsum(float(row[header] or 0) for row in rows) for header in TOTALS]
    total, single_point, latent, detected = sums
    lifetime = draft.setting(d.LIFETIME).number(d.VALUE)
    values |= dict(zip(TOTALS.values(), sums, strict=True))
    for label, ratio in zip((SPFM, LFM), ratios(total, single_point, latent), strict=True):
        values[label] = UNDEFINED if ratio is None else ratio
    of_pmhf = {"single_point": single_point, "latent": latent, "detected": detected}
    values[PMHF] = dual_point_pmhf(of_pmhf, lifetime or 0)
    metrics = [values[SPFM], values[LFM], values[PMHF]]
    reached = [
        metric < target if name == "pmhf_fit" else metric >= target
        for metric, (name, label) in zip(metrics, d.TARGETS.items(), strict=True)
        if isinstance(target := values[label], float) and isinstance(metric, float)
    ]
    if reached and lifetime and not is_calendar and UNDEFINED not in metrics:
        values[VERDICT] = MET if all(reached) else MISSED
    return values
