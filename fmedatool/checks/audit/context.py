"""What every part of the audit needs."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fmedatool.analysis.metrics import ratios
from fmedatool.model.findings import Findings
from fmedatool.model.iec61508 import SFF
from fmedatool.model.integrity import Integrity
from fmedatool.model.modes import CellValue, Mode, ModeTable, Stated
from fmedatool.model.names import fold
from fmedatool.model.quantity import Quantity
from fmedatool.model.results import Metrics
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule
from fmedatool.model.side_lists import SideList
from fmedatool.model.source import Source

GoalRows = Mapping[tuple[str, bool], Sequence[Row]]
"""A goal's rows as its sheets give them, by goal and by whether they are transient."""

_FINE_ROUNDING = 0.005
_NOISE = 1e-9


@dataclass(frozen=True, slots=True)
class Audit:
    findings: Findings
    rows: Mapping[Mode, Row]
    """Each quantitative mode, recomputed from its own cells."""
    goals_of: Mapping[ModeTable, tuple[str, ...]]
    metrics_of: Mapping[ModeTable, Metrics]
    """The right figures of the goal that a table is for."""
    integrity_of: Mapping[ModeTable, Integrity]
    """The same in the terms of IEC 61508, where the table is in those."""
    short_sums: dict[Source, tuple[int, ...]] = field(default_factory=dict)
    """By the cell of a total, the rows that its range leaves out."""
    not_fitted: set[Mode] = field(default_factory=set)
    """Those whose rate is zero because a list says that their part is not there."""

    def goal(self, table: ModeTable) -> str | None:
        goals = self.goals_of.get(table, ())
        return goals[0] if len(goals) == 1 else None

    def own_rows(self) -> Iterator[tuple[Mode, Row]]:
        """Without those whose coverages a supplier answers for."""
        return (
            (m, r) for m, r in self.rows.items() if not (m.judgement and m.judgement.is_supplied)
        )

    def effect(self, table: ModeTable, what: str, excess: float) -> str:
        """A sentence on what one result that is `excess` FIT too high does to the metrics."""
        if (right := self.integrity_of.get(table)) is None:
            return effect_on_metrics(self.metrics_of.get(table), what, excess)
        if right.rates is None or (key := IEC_CLASS_OF.get(what)) is None:
            return ""
        wrong = replace(right, rates={**right.rates, key: right.rates[key] + excess})
        return f" Effect: SFF {_change(wrong.value_of(SFF), right.value_of(SFF))}."

    def add(self, rule: Rule, mode: Mode, meaning: str, message: str, *facts: object) -> None:
        self.findings.add(
            rule,
            mode.source_of(meaning),
            message,
            subject=mode.name,
            goal=self.goal(mode.table),
            facts=(mode.block, *facts),
        )


def agree(stated: float, right: float, slack: float) -> bool:
    return abs(stated - right) <= slack + _NOISE * max(abs(stated), abs(right), slack, 1e-6)


def hidden_digits(rate: Quantity | Stated | None) -> float:
    """A rate typed with two decimals or more may be a rounded copy; a plain 2 is meant as 2."""
    return rate.rounding if rate is not None and rate.rounding <= _FINE_ROUNDING else 0.0


def effect_on_metrics(right: Metrics | None, what: str, excess: float) -> str:
    """A sentence on what one figure that is `excess` FIT too high does to SPFM and LFM."""
    if (
        right is None
        or right.total_fit is None
        or right.single_point_fit is None
        or right.latent_fit is None
    ):
        return ""
    spfm, lfm = ratios(
        right.total_fit + excess * (what == "rate"),
        right.single_point_fit + excess * (what in ("single_point", "residual")),
        right.latent_fit + excess * (what == "latent"),
    )
    of_lfm = f", LFM {_change(lfm, right.lfm)}" * (right.lfm is not None)
    return f" Effect: SPFM {_change(spfm, right.spfm)}{of_lfm}."


def _change(wrong: float | None, right: float | None) -> str:
    if wrong is None or right is None:
        return "undefined"
    points = (wrong - right) * 100
    return "unchanged" if abs(points) < 1e-10 else f"{points:+.3g} points"


def cell_of(quantity: Quantity | None, otherwise: Source) -> Source:
    return quantity.source if quantity is not None and quantity.source else otherwise


def value_in(mode: Mode, column: int) -> CellValue:
    return mode.cells[list(mode.table.headers).index(column)]


def is_placeholder(name: str, placeholders: Collection[str]) -> bool:
    """As "TBD" or "SM4 (planned)", in the place of a mechanism."""
    pieces = re.split(r"[():]", fold(name))
    return any(piece.strip(" .") in placeholders for piece in pieces)


def has_rationale(mode: Mode) -> bool:
    """Whether a column of remarks says more than a word of this row."""
    remarks = (c for c, own in mode.table.concepts.items() if "remark" in own)
    texts = (value_in(mode, column) for column in remarks if column in mode.table.headers)
    return any(isinstance(t, str) and (" " in t or not t.isascii()) for t in texts)


def remark_in(side: SideList, row: int) -> bool:
    """The same of a list. A source that most of its rows name says nothing of this one."""
    for column in (c for c, own in side.concepts.items() if "remark" in own):
        text = side.rows.get(row, {}).get(column)
        if isinstance(text, str) and (" " in text or not text.isascii()):
            alike = sum(cells[column] == text for cells in side.rows.values())
            if 2 * alike < len(side.rows):
                return True
    return False


_NAMES = {
    "single_point": "residual or single-point FIT",
    "residual": "residual FIT",
    "latent": "latent FIT",
    "detected": "detected multi-point FIT",
    "safe_rate": "safe FIT",
    "rate": "failure rate",
}
_IEC_NAMES = {
    "single_point": "λDU",
    "dd_rate": "λDD",
    "dangerous_rate": "λD",
    "sd_rate": "λSD",
    "su_rate": "λSU",
    "safe_rate": "λS",
    "no_effect_rate": "no-effect FIT",
}
IEC_CLASS_OF = {
    "single_point": "du",
    **{f"{key}_rate": key for key in ("sd", "su", "dd", "no_effect")},
}


def name_of(meaning: str, table: ModeTable | None) -> str:
    """Nothing for what is no rate."""
    names = _NAMES | _IEC_NAMES if table and table.is_iec else _IEC_NAMES | _NAMES
    return names.get(meaning, "")
