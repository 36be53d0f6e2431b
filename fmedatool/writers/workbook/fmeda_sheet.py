"""A goal's quantitative FMEDA: columns B1 to B11, and their totals."""

from collections.abc import Iterable
from itertools import groupby

from fmedatool.model.modes import Part
from fmedatool.model.quantity import ZERO, Quantity
from fmedatool.model.results import UNDEFINED, Metrics
from fmedatool.model.rows import Row
from fmedatool.writers.workbook.inputs import Inputs
from fmedatool.writers.workbook.sheet import (
    Column,
    Content,
    Live,
    Sheet,
    TableSheet,
    Typed,
    width_for,
    yes_or_no,
)

_SUMMED = ("rate", "single_point", "latent", "detected")


def result_columns(rows: tuple[Row, ...]) -> list[Column]:
    """B3 to B11, which the complete FMEDA shows as well."""
    names = width_for(["; ".join(row.mechanisms) or None for row in rows], 16, 40)
    latent_names = width_for(["; ".join(row.latent_mechanisms) or None for row in rows], 16, 40)
    return [
        Column("violates", "Violates the goal without a mechanism? (B3)", 13, "flag"),
        Column("mechanisms", "Safety mechanisms that prevent the violation (B4)", names),
        Column("coverage", "Coverage (B5)", 12, "coverage"),
        Column("single_point", "Residual or single-point FIT (B6)", 13, "fit"),
        Column("multi_point", "Violates the goal with another fault? (B7)", 13, "flag"),
        Column("latent_mechanisms", "Mechanisms that keep it from being latent (B8)", latent_names),
        Column("latent_coverage", "Latent coverage (B9)", 12, "coverage"),
        Column("latent", "Latent FIT (B10)", 11, "fit"),
        Column("related", "Safety related? (B11)", 10, "flag"),
    ]


def result_texts(row: Row) -> dict[str, Content]:
    return {
        "violates": yes_or_no(row.violates),
        "mechanisms": "; ".join(row.mechanisms),
        "multi_point": yes_or_no(row.multi_point),
        "latent_mechanisms": "; ".join(row.latent_mechanisms),
        "related": yes_or_no(row.safety_related),
    }


class FmedaSheet:
    """Writes itself when made, and then tells the other sheets where its figures are."""

    def __init__(
        self, sheet: Sheet, rows: tuple[Row, ...], metrics: Metrics, inputs: Inputs
    ) -> None:
        self._rows = rows
        self._metrics = metrics
        self._inputs = inputs
        self._parts = _parts_shown(rows)
        self._table = TableSheet(sheet, _columns(rows, self._parts), frozen_columns=2)
        self.row_number = {row: self._write_row(row) for row in rows}
        self._last = self._table.end_table()
        self._totals = self._write_totals()

    def link(self, row: Row, key: str) -> Live:
        """A formula for another sheet that shows one of a row's figures."""
        address = self._table.address(key, self.row_number[row])
        if key == "rate" and row.rate is None:
            return Live(f'IF(ISNUMBER({address}),{address},"{UNDEFINED}")', None)
        return Live(address, _figure(row, key))

    def cells(self, rows: Iterable[Row], key: str) -> list[str]:
        """The ranges that hold one column of these rows, for a formula on another sheet."""
        numbers = enumerate(sorted(self.row_number[row] for row in rows))
        runs = [[n for _, n in run] for _, run in groupby(numbers, lambda pair: pair[1] - pair[0])]
        return [self._table.sheet.prefix + self._table.span(key, run[0], run[-1]) for run in runs]

    def total(self, key: str) -> str:
        return self._table.address(key, self._totals)

    def tree_total(self) -> str:
        """The rate of the tree's events, which come before the safe modes."""
        events = sum(row.event is not None for row in self._rows)
        return self._sum("rate", events + 1, self._table.sheet.prefix)

    def _write_row(self, row: Row) -> int:
        table, inputs = self._table, self._inputs
        cells = result_texts(row)
        cells |= {"block": row.block, "mode": row.failure_mode, "source": str(row.source)}
        given: dict[str, Quantity | None] = {}
        if row.mode is not None and row.mode.part is not None and row.mode.part in self._parts:
            part = row.mode.part
            given = {
                "block_rate": part.rate,
                "quantity": part.quantity,
                "distribution": row.mode.distribution,
            }
        if row.event is not None:
            given |= {"perceived": row.event.perceived, "signalled": row.event.signalled}
        given["rate"] = row.rate
        for key, share, applies in (
            ("safe_fraction", row.safe_fraction, False),
            ("coverage", row.covered_share, row.violates),
            ("latent_coverage", row.revealed_share, row.multi_point),
        ):
            if applies or share is not ZERO:
                given[key] = share
        cells["rate"] = Typed(None)
        cells |= {
            key: inputs.cell(quantity, table, key) for key, quantity in given.items() if quantity
        }
        if (
            row.event is None
            and row.violates
            and row.mode
            and row.mode.judgement
            and row.mode.judgement.multi_point is None
        ):
            covered = f'IF({table.letter["coverage"]}{table.next_row}>0,"yes","no")'
            cells["multi_point"] = Live(covered, yes_or_no(row.multi_point))
        cells["class"] = row.fault_class
        return table.add(cells | self._formulas(row))

    def _formulas(self, row: Row) -> dict[str, Content]:
        letter, number = self._table.letter, self._table.next_row
        rate, single_point = f"{letter['rate']}{number}", f"{letter['single_point']}{number}"
        dangerous = (
            f"{rate}*(1-{letter['safe_fraction']}{number})" if "safe_fraction" in letter else rate
        )
        left = f"({dangerous}-{single_point})"
        detected = f"{left}-{letter['latent']}{number}"
        if row.detected_share is not None:
            detected = f"{rate}*{self._inputs.formula(row.detected_share, self._table.sheet)}"
        terms = (
            ("single_point", "violates", f"{dangerous}*(1-{letter['coverage']}{number})"),
            ("latent", "multi_point", f"{left}*(1-{letter['latent_coverage']}{number})"),
            ("detected", "multi_point", detected),
        )
        formulas: dict[str, Content] = {}
        for key, flag, term in terms:
            if row.rate is None:
                term = f'IF(ISNUMBER({rate}),{term},"{UNDEFINED}")'
            formulas[key] = Live(f'IF({letter[flag]}{number}="yes",{term},0)', _figure(row, key))
        return formulas

    def _write_totals(self) -> int:
        metrics = self._metrics
        values = (
            metrics.total_fit,
            metrics.single_point_fit,
            metrics.latent_fit,
            metrics.detected_fit,
        )
        cells: dict[str, Content] = {"mode": "Total"}
        for key, value in zip(_SUMMED, values, strict=True):
            cells[key] = Live(self._sum(key, self._last), value)
        return self._table.add(cells, "total")

    def _sum(self, key: str, last: int, prefix: str = "") -> str:
        """Over the safety-related rows. A missing rate leaves the sum undefined, not smaller."""
        related, figures = (prefix + self._table.span(k, 2, last) for k in ("related", key))
        formula = f'SUMIF({related},"yes",{figures})'
        if any(row.rate is None and row.safety_related for row in self._rows):
            known = f'SUMPRODUCT(({related}="yes")*ISNUMBER({figures}))=COUNTIF({related},"yes")'
            return f'IF({known},{formula},"{UNDEFINED}")'
        return formula


def _figure(row: Row, key: str) -> float | None:
    if key == "single_point":
        return row.single_point_fit if row.violates else 0.0
    if key in ("latent", "detected"):
        return (row.latent_fit if key == "latent" else row.detected_fit) if row.multi_point else 0.0
    return row.fit if key == "rate" else row.coverage if key == "coverage" else row.latent_coverage


def _parts_shown(rows: tuple[Row, ...]) -> set[Part]:
    """The parts whose modes all take their rate from the part's."""
    modes = [row.mode for row in rows if row.mode is not None and row.mode.part is not None]
    if any(row.event is not None for row in rows):
        return set()
    mixed = {mode.part for mode in modes if mode.rate is None or mode.rate is not mode.shared_rate}
    return {mode.part for mode in modes if mode.part is not None and mode.part not in mixed}


def _columns(rows: tuple[Row, ...], parts: set[Part]) -> list[Column]:
    events = [row.event for row in rows if row.event is not None]
    has_safe_share = any(row.safe_fraction is not ZERO for row in rows)
    columns = [
        Column("block", "Block", width_for([row.block for row in rows], 9, 26)),
        Column("mode", "Failure mode (B1)", width_for([row.failure_mode for row in rows], 22, 46)),
        *([Column("block_rate", "Component FIT", 12, "fit")] if parts else []),
        *([Column("quantity", "Quantity", 10, "right")] if any(p.quantity for p in parts) else []),
        *([Column("distribution", "Distribution", 13, "coverage")] if parts else []),
        Column("rate", "Failure mode rate, FIT (B2)", 12, "fit"),
        *([Column("safe_fraction", "Safe fraction", 11, "coverage")] if has_safe_share else []),
        *result_columns(rows),
        Column("detected", "Detected or perceived multi-point FIT", 12, "fit"),
    ]
    if any(event.perceived for event in events):
        columns.append(Column("perceived", "Perceived share", 11, "coverage"))
    if any(event.signalled for event in events):
        columns.append(Column("signalled", "Signalled share", 11, "coverage"))
    sources = width_for([row.source for row in rows], 14, 40)
    return [*columns, Column("class", "Fault class", 21), Column("source", "Source", sources)]
