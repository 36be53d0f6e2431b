"""The columns that a goal's FMEDA has in the terms of IEC 61508."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fmedatool.model import iec61508
from fmedatool.model.formula import in_cell
from fmedatool.model.results import UNDEFINED, Goal
from fmedatool.model.rows import Row
from fmedatool.model.terms import IEC_HEADERS
from fmedatool.writers.workbook.sheet import Live
from fmedatool.writers.workbook.table_sheet import Column

BESIDE_UNDETECTED = ("dd", "sd", "su", "no_effect")
"""λDU stands in the column of the single-point faults."""
_OF_ISO = {
    "multi_point",
    "latent_mechanisms",
    "latent_coverage",
    "latent",
    "detected",
    "perceived",
    "signalled",
}


def iec_columns() -> list[Column]:
    shares = [Column(key, IEC_HEADERS[key], 12, "coverage") for key in ("trips", "safe_coverage")]
    dd, *others = (Column(key, IEC_HEADERS[key], 11, "fit") for key in BESIDE_UNDETECTED)
    return [dd, *shares, *others]


def in_terms_of(goal: Goal, columns: Sequence[Column]) -> list[Column]:
    """The columns of ISO 26262 alone stay, since formulas use them, but out of sight."""
    if goal.is_iso or goal.integrity is None:
        return list(columns)
    renamed = {"safe_fraction", "mechanisms", "coverage", "single_point"}
    renamed |= {"violates"} if goal.integrity.is_native else set()
    return [
        replace(
            own,
            header=IEC_HEADERS[own.key] if own.key in renamed else own.header,
            is_hidden=own.key in _OF_ISO,
        )
        for own in columns
    ]


def class_formulas(row: Row, at: Mapping[str, Any], direct: Any) -> dict[str, Live]:
    """`at` has the row's cells, and `direct` is what it has of dangerous rate if it violates."""
    rate, values = at["rate"], row.iec_rates
    dangerous = in_cell(f'IF({at["violates"]}="yes",{direct},0)')
    terms = iec61508.classes(rate, dangerous, at["single_point"], at["trips"], at["safe_coverage"])
    formulas = {}
    for key in BESIDE_UNDETECTED:
        term = (
            f'IF(ISNUMBER({rate}),{terms[key]},"{UNDEFINED}")' if row.rate is None else terms[key]
        )
        outside = f"N({rate})" if key == "no_effect" and row.is_no_part else 0
        formulas[key] = Live(
            f'IF({at["related"]}="yes",{term},{outside})', values[key] if values else None
        )
    return formulas
