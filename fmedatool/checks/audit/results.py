"""Recompute each result that a row states."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fmedatool.checks.audit.context import (
    IEC_CLASS_OF,
    Audit,
    agree,
    hidden_digits,
    name_of,
    value_in,
)
from fmedatool.model import iso26262
from fmedatool.model.modes import Mode, ModeTable, Part, Stated
from fmedatool.model.names import listed
from fmedatool.model.project import Proof
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

RESULT_MISMATCH = Rule(
    "result-mismatch",
    summary="A row's stated result is not what its own cells give.",
    why="The figures use the recomputed value. The rounding that the cell shows is allowed "
    "for. Here 10 FIT x 50 % x (1 - 99 %) is 0.05 FIT.",
    file="parts.csv",
    bad='"T1, T2",5,2,yes,short,50%,x,SM1,99%,x,0.01,',
    good='"T1, T2",5,2,yes,short,50%,x,SM1,99%,x,0.05,',
)
TYPED_OVER_FORMULA = Rule(
    "typed-over-formula",
    summary="A value is typed in a column of formulas.",
    why="It will not follow a change. It is an error if the formula gives something else, and the "
    "row has no remark that says why.",
    file="modes.xlsx",
    bad="CPU;10;Hangs;4;yes;4",
    good="CPU;10;Hangs;4;yes;=4",
)

_ONLY_IN_IEC = ("sd_rate", "su_rate", "dd_rate", "dangerous_rate", "no_effect_rate")
_WHAT_IS_LEFT = ("detected", "safe_rate", *_ONLY_IN_IEC)
_MOSTLY_FORMULAS = 1 / 3
_FEWEST_FOR_ONE_CAUSE = 3


def right_results(row: Row, table: ModeTable) -> dict[str, float]:
    """By column. With one column for both, single-point and residual faults are added up."""
    direct, latent, detected = (
        row.single_point_fit or 0.0,
        row.latent_fit or 0.0,
        row.detected_fit or 0.0,
    )
    if table.is_iec or not table.columns.keys().isdisjoint(_ONLY_IN_IEC):
        rates = row.iec_rates or dict.fromkeys(IEC_CLASS_OF.values(), 0.0)
        sums = {"safe_rate": rates["sd"] + rates["su"], "dangerous_rate": rates["dd"] + rates["du"]}
        of_iso = {"residual": direct, "latent": latent, "detected": detected}
        return of_iso | {meaning: rates[key] for meaning, key in IEC_CLASS_OF.items()} | sums
    is_split = "single_point" in table.columns and "residual" in table.columns
    return {
        "single_point": 0.0 if is_split and row.coverage else direct,
        "residual": 0.0 if is_split and not row.coverage else direct,
        "latent": latent,
        "detected": detected,
        "safe_rate": (row.fit or 0.0) - direct - latent - detected,
    }


class _Mismatch(NamedTuple):
    mode: Mode
    figure: Stated
    right: float
    is_typed_over: bool


def check_results(audit: Audit, table: ModeTable, modes: Sequence[Mode]) -> dict[Source, bool]:
    """Returns, for each row with a result other than zero, whether all its results are right."""
    formulas = _FormulaCounts(audit, modes)
    distributed: defaultdict[Part | None, float] = defaultdict(float)
    for mode in modes:
        distributed[mode.part] += mode.distribution.value if mode.distribution else 0
    wrong: defaultdict[str, list[_Mismatch]] = defaultdict(list)
    due, reproduced = Counter[str](), {}
    for mode in modes:
        row, given = audit.rows[mode], mode.judgement
        if not given or not given.stated or row.fit is None or not row.safety_related:
            continue
        if not given.is_assessed:
            continue  # the missing flag is the finding
        right = right_results(row, table)
        is_sound = True
        for meaning, figure in given.stated.items():
            is_typed_over = formulas.is_expected(meaning, right[meaning]) and not figure.is_formula
            slack = figure.rounding + (
                0 if figure.is_formula else _inherited_rounding(mode, right[meaning])
            )
            due[meaning] += bool(figure.value or right[meaning]) and not is_typed_over
            if agree(figure.value, right[meaning], slack) or any(
                agree(figure.value, other, slack)
                for other in _other_readings(meaning, mode, row, right, distributed[mode.part])
            ):
                if is_typed_over and _cell(mode, meaning) is not None:
                    _report_typed_over(audit, mode, meaning, figure)
            # The detected and safe shares are what the others leave, and so wrong along with them.
            elif is_sound or meaning not in _WHAT_IS_LEFT:
                is_sound = False
                wrong[meaning].append(_Mismatch(mode, figure, right[meaning], is_typed_over))
        if not is_sound or any(s.value for m, s in given.stated.items() if m != "safe_rate"):
            reproduced[mode.source] = is_sound
    for meaning, mismatches in wrong.items():
        usual = [own for own in mismatches if not own.is_typed_over]
        is_proved = Proof(due[meaning] - len(usual), due[meaning]).is_proved
        if not is_proved and len(usual) >= min(_FEWEST_FOR_ONE_CAUSE, max(2, due[meaning])):
            _report_column(audit, meaning, usual, due[meaning])
            mismatches = [own for own in mismatches if own.is_typed_over]
        for own in mismatches:
            _report_mismatch(audit, own.mode, meaning, own.figure, own.right, own.is_typed_over)
    return reproduced


class _FormulaCounts:
    """Some sheets have formulas only where a result is due, and type 0 elsewhere."""

    def __init__(self, audit: Audit, modes: Sequence[Mode]) -> None:
        self._cells: Counter[tuple[str, bool]] = Counter()
        self._formulas: Counter[tuple[str, bool]] = Counter()
        for mode in modes:
            row, stated = audit.rows[mode], mode.judgement.stated if mode.judgement else {}
            right = right_results(row, mode.table) if stated and row.safety_related else {}
            for meaning in stated.keys() & right.keys():
                self._cells[meaning, bool(right[meaning])] += 1
                self._formulas[meaning, bool(right[meaning])] += stated[meaning].is_formula

    def is_expected(self, meaning: str, right: float) -> bool:
        key = (meaning, bool(right))
        return self._formulas[key] >= max(1 if right else 2, _MOSTLY_FORMULAS * self._cells[key])


def _inherited_rounding(mode: Mode, result: float) -> float:
    rate = mode.rate
    return hidden_digits(rate) * result / rate.value if rate and rate.value else 0.0


def _other_readings(
    meaning: str, mode: Mode, row: Row, right: dict[str, float], distributed: float
) -> Iterator[float]:
    """Values that follow from another cell's mistake, or from another common definition."""
    assert mode.judgement is not None and row.fit is not None
    stated, dangerous = mode.judgement.stated, row.dangerous_fit
    if mode.shared_rate is not None and row.fit:
        yield right[meaning] * mode.shared_rate.value / row.fit
    if mode.part is not None and mode.distribution is not None and mode.distribution.value:
        yield right[meaning] * (1 + (1 - distributed) / mode.distribution.value)
    if not mode.judgement.related or (
        mode.table.is_transient and meaning in ("latent", "detected")
    ):
        yield 0.0
    direct = [stated[key].value for key in ("single_point", "residual") if key in stated]
    if meaning in ("single_point", "residual") and len(direct) == 2:
        # Which of the two columns holds a fault changes no metric.
        if agree(sum(direct), row.single_point_fit or 0, stated[meaning].rounding):
            yield stated[meaning].value
    elif meaning in ("latent", "detected") and direct and row.multi_point:
        latent = iso26262.latent(dangerous, sum(direct), row.latent_coverage)
        yield latent if meaning == "latent" else iso26262.detected(dangerous, sum(direct), latent)
    elif meaning == "safe_rate" and not mode.table.is_iec:
        yield row.fit - dangerous
        yield row.fit - right["latent"] - (row.single_point_fit or 0)


def _cell(mode: Mode, meaning: str) -> object:
    return value_in(mode, mode.table.columns[meaning])


def _report_typed_over(audit: Audit, mode: Mode, meaning: str, figure: Stated) -> None:
    message = (
        f'The {name_of(meaning, mode.table)} of "{mode.name}" is typed where its column has '
        "formulas. It is "
        "right today, but will not follow a change. Restore the formula."
    )
    audit.add(TYPED_OVER_FORMULA, mode, meaning, message, meaning, figure.value)


def _report_column(audit: Audit, meaning: str, wrong: list[_Mismatch], due: int) -> None:
    """So many rows do not go wrong one by one: the column is something else, or its formula is."""
    mode, figure, right, _ = wrong[0]
    excess = math.fsum(own.figure.value - own.right for own in wrong)
    formula = mode.table.formulas.get(meaning)
    message = (
        f"The {name_of(meaning, mode.table)} in this column does not follow from its rows in "
        f"{len(wrong)} of {due} (rows {listed([own.mode.source.row for own in wrong])}). The first "
        f"is {figure.value:.6g}, where its row gives {right:.6g}."
        f"{f' Its formula is {formula}.' if formula else ''}"
        f"{audit.effect(mode.table, meaning, excess)} Correct the "
        "column, or check how the sheet was read."
    )
    audit.add(RESULT_MISMATCH, mode, meaning, message, meaning, len(wrong), round(excess, 12))


def _report_mismatch(
    audit: Audit, mode: Mode, meaning: str, figure: Stated, right: float, is_typed_over: bool
) -> None:
    shown = "blank" if _cell(mode, meaning) is None else f"{figure.value:.6g}"
    effect = audit.effect(mode.table, meaning, figure.value - right)
    if is_typed_over:
        advice = "It is typed where its column has formulas: restore the formula."
    else:
        advice = "Check its formula." if figure.is_formula else "Correct it."
    message = (
        f'The {name_of(meaning, mode.table)} of "{mode.name}" is {shown}, but its row gives '
        f"{right:.6g}.{effect} {advice}"
    )
    audit.add(RESULT_MISMATCH, mode, meaning, message, meaning, figure.value, round(right, 12))
