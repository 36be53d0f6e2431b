"""A goal's failure-rate classes, part by part."""

from collections.abc import Mapping, Sequence
from typing import Any

from fmedatool.analysis import part_classes as classes
from fmedatool.analysis.part_classes import Limits, PartClass
from fmedatool.model.metric import NOISE
from fmedatool.model.results import UNDEFINED, Goal
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.inputs import Inputs
from fmedatool.writers.workbook.sheet import Content, Live, Sheet
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_MOST_RANGES = 60
_VERDICTS = ("single_verdict", "residual_verdict", "dual_verdict")
# No red: nothing here counts against the verdict.
_COLOURS = {classes.NEEDS_MEASURES: "aside", classes.NOT_ALLOWED: "aside bold"}
_FAULTS = {
    "single_point": "Single-point faults",
    "residual": "Residual faults",
    "dual_point": "Dual-point faults",
}


def write_classes(
    sheet: Sheet,
    goal: Goal,
    parts: Sequence[PartClass],
    rules: Mapping[str, Any],
    fmeda: FmedaSheet,
    inputs: Inputs,
) -> None:
    columns = [
        Column("part", "Part", width_for([part.name for part in parts], 14, 44)),
        Column("rate", "FIT of all its modes", 12, "fit"),
        Column("class", "Failure-rate class", 12, "flag"),
        Column("single", "Single-point FIT", 12, "fit"),
        Column("single_verdict", "Single-point faults", 24, "flag"),
        Column("residual", "Residual FIT", 12, "fit"),
        Column("coverage", "The part's coverage", 12, "coverage"),
        Column("residual_verdict", "Residual faults", 25, "flag"),
        Column("latent", "Latent FIT", 12, "fit"),
        Column("latent_coverage", "The part's latent coverage", 12, "coverage"),
        Column("dual_verdict", "Dual-point faults", 16, "flag"),
        Column("judging", "Do dual-point failures need judging?", 32, "flag"),
    ]
    table = TableSheet(sheet, columns, naming=range(1), intro=_intro(goal, rules["class_1_fit"]))
    for part in parts:
        values = _values(part)
        formulas = _formulas(
            table, part, rules["class_1_fit"], rules[goal.asil or ""], fmeda, inputs
        )
        cells: dict[str, Content] = {"part": part.name}
        for key, value in values.items():
            cells[key] = (
                Live(formulas[key], value) if formulas else UNDEFINED if value is None else value
            )
        table.add(cells)
    last = table.end_table()
    for key in _VERDICTS:
        sheet.colour_words(table.span(key, table.first_row, last), _COLOURS)
    for kind, name in _FAULTS.items():
        table.remark(
            f"{name}, ASIL {goal.asil}: {_limits_in_words(rules[goal.asil or ''][kind], kind)}."
        )
    table.remark(
        "Dedicated measures are steps that secure the failure rate itself, such as over-design or "
        "burn-in. The limits come from secondary sources: check them against ISO 26262-5."
    )


def _intro(goal: Goal, class_1_fit: float) -> str:
    return (
        "For information: this sheet is no part of the verdict. Random hardware failures may be "
        f"judged by the PMHF or, instead, part by part as here. The verdict on {goal.name} uses "
        "the "
        f'PMHF, so "{classes.NOT_ALLOWED}" matters only if you argue by classes. A part is of '
        "class 1 "
        f"below {class_1_fit:g} FIT, of class 2 up to {10 * class_1_fit:g} FIT, of class 3 up to "
        f"{100 * class_1_fit:g} FIT, and so on. The better its coverage, the higher the class that "
        "is allowed: see below the table."
    )


def _limits_in_words(limits: Limits, kind: str) -> str:
    coverage = "latent coverage" if kind == "dual_point" else "coverage"
    texts: list[str] = []
    for least, highest, with_measures in limits:
        levels = [_up_to(highest)] if highest else []
        levels += [f"{_up_to(with_measures)} with dedicated measures"] * (with_measures > highest)
        when = f"from {least * 100:g} % {coverage}, " if least else "below that, " * bool(texts)
        texts.append(when + (", or ".join(levels) or "none"))
    return "; ".join(texts) or classes.NOT_JUDGED


def _up_to(highest: float) -> str:
    return f"{'up to ' * (highest > 1)}class {highest:g}"


def _values(part: PartClass) -> dict[str, float | str | None]:
    return {
        "rate": part.fit,
        "class": part.rate_class,
        "single": part.single_point_fit,
        "single_verdict": part.single_point,
        "residual": part.residual_fit,
        "coverage": part.coverage,
        "residual_verdict": part.residual,
        "latent": part.latent_fit,
        "latent_coverage": part.latent_coverage,
        "dual_verdict": part.dual_point,
        "judging": part.dual_point_needs_judging,
    }


def _formulas(
    table: TableSheet,
    part: PartClass,
    class_1_fit: float,
    rules: Mapping[str, Any],
    fmeda: FmedaSheet,
    inputs: Inputs,
) -> dict[str, str]:
    """None for a part with a missing rate, or one too scattered for a formula."""
    listed = [row for row in part.rows if row in fmeda.row_number]
    rates = fmeda.cells(listed, "rate")
    rates += [
        inputs.formula(r.rate, table.sheet)
        for r in part.rows
        if r.rate and r not in fmeda.row_number
    ]
    if part.fit is None or len(rates) > _MOST_RANGES:
        return {}
    at = {key: f"{letter}{table.next_row}" for key, letter in table.letter.items()}
    direct = fmeda.cells(listed, "single_point")
    covered = "+".join(
        f'SUMIF({c},">0",{d})' for c, d in zip(fmeda.cells(listed, "coverage"), direct, strict=True)
    )
    uncovered = "+".join(
        f"SUMPRODUCT(({c}=0)*{d})"
        for c, d in zip(fmeda.cells(listed, "coverage"), direct, strict=True)
    )
    piece = at["rate"] + (f"/{inputs.formula(part.quantity, table.sheet)}" if part.quantity else "")
    left = f"({at['rate']}-{at['single']}-{at['residual']})"
    multi_point = f"{at['latent']}+SUM({','.join(fmeda.cells(listed, 'detected'))})"
    judged = (
        f'IF(N({at["latent_coverage"]})<{rules["judge_latent_below"]}-{NOISE:.0E},"'
        f'{classes.ALWAYS}","{classes.IF_LATENT_TOO_LONG}")'
    )
    is_idle = (
        f'OR({at["dual_verdict"]}="{classes.NO_SUCH_FAULTS}",{at["dual_verdict"]}="'
        f'{classes.NOT_JUDGED}")'
    )
    return {
        "rate": f"SUM({','.join(rates)})",
        "class": (
            f"IF({piece}<{class_1_fit}*(1-{classes.CLASS_NOISE:.0E}),1,MAX(2,"
            f"ROUNDUP(ROUND(LOG10({piece}/{class_1_fit}),9),0)+1))"
        ),
        "single": uncovered,
        "single_verdict": _verdict(at["single"], at["class"], "0", rules["single_point"]),
        "residual": covered,
        "coverage": f'IF({at["rate"]}>0,{left}/{at["rate"]},"{UNDEFINED}")',
        "residual_verdict": _verdict(
            at["residual"], at["class"], at["coverage"], rules["residual"]
        ),
        "latent": f"SUM({','.join(fmeda.cells(listed, 'latent'))})",
        "latent_coverage": (
            f'IF({left}>{at["rate"]}*{NOISE:.0E},1-{at["latent"]}/{left},"{UNDEFINED}")'
        ),
        "dual_verdict": _verdict(
            multi_point, at["class"], at["latent_coverage"], rules["dual_point"]
        ),
        "judging": f'IF({is_idle},"{classes.NOT_NEEDED}",{judged})',
    }


def _verdict(fit: str, own_class: str, coverage: str, limits: Limits) -> str:
    if not limits:
        return f'"{classes.NOT_JUDGED}"'
    highest, with_measures = (_by_coverage(coverage, limits, place) for place in (1, 2))
    refused = f'IF({own_class}<={with_measures},"{classes.NEEDS_MEASURES}","{classes.NOT_ALLOWED}")'
    return (
        f'IF({fit}>0,IF({own_class}<={highest},"{classes.ALLOWED}",{refused}),"'
        f'{classes.NO_SUCH_FAULTS}")'
    )


def _by_coverage(coverage: str, limits: Limits, place: int) -> str:
    formula = f"{limits[-1][place]:g}"
    for entry in reversed(limits[:-1]):
        formula = f"IF(N({coverage})>={entry[0]}-{NOISE:.0E},{entry[place]:g},{formula})"
    return formula
