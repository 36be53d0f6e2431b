"""A goal's quantitative FMEDA: columns B1 to B11, and their totals."""

from fmedatool.model.results import UNDEFINED, Goal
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

    def __init__(self, sheet: Sheet, goal: Goal, inputs: Inputs) -> None:
        self._goal = goal
        self._inputs = inputs
        self._table = TableSheet(sheet, _columns(goal.rows), frozen_columns=2)
        self.row_number = {row: self._write_row(row) for row in goal.rows}
        self._last = self._table.end_table()
        self._totals = self._write_totals()

    def link(self, row: Row, key: str) -> Live:
        """A formula for another sheet that shows one of a row's figures."""
        address = self._table.address(key, self.row_number[row])
        if key == "rate" and row.rate is None:
            return Live(f'IF(ISNUMBER({address}),{address},"{UNDEFINED}")', None)
        return Live(address, _figure(row, key))

    def total(self, key: str) -> str:
        return self._table.address(key, self._totals)

    def tree_total(self) -> str:
        """The rate of the tree's events, which come before the safe modes."""
        events = sum(row.event is not None for row in self._goal.rows)
        return self._sum("rate", events + 1, self._table.sheet.prefix)

    def _write_row(self, row: Row) -> int:
        table, inputs = self._table, self._inputs
        cells = result_texts(row)
        cells |= {"block": row.block, "mode": row.failure_mode, "source": str(row.source)}
        cells["rate"] = inputs.cell(row.rate, table, "rate") if row.rate else Typed(None)
        if row.event is not None:
            for key, share in (
                ("perceived", row.event.perceived),
                ("signalled", row.event.signalled),
            ):
                if share is not None:
                    cells[key] = inputs.cell(share, table, key)
        if row.violates:
            cells["coverage"] = inputs.cell(row.covered_share, table, "coverage")
        if row.multi_point:
            cells["latent_coverage"] = inputs.cell(row.revealed_share, table, "latent_coverage")
        cells["class"] = row.fault_class
        return table.add(cells | self._formulas(row))

    def _formulas(self, row: Row) -> dict[str, Content]:
        letter, number = self._table.letter, self._table.next_row
        rate, single_point = f"{letter['rate']}{number}", f"{letter['single_point']}{number}"
        left = f"({rate}-{single_point})"
        detected = f"{left}-{letter['latent']}{number}"
        if row.detected_share is not None:
            detected = f"{rate}*{self._inputs.formula(row.detected_share, self._table.sheet)}"
        terms = (
            ("single_point", "violates", f"{rate}*(1-{letter['coverage']}{number})"),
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
        metrics = self._goal.metrics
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
        if any(row.rate is None for row in self._goal.rows):
            known = f'SUMPRODUCT(({related}="yes")*ISNUMBER({figures}))=COUNTIF({related},"yes")'
            return f'IF({known},{formula},"{UNDEFINED}")'
        return formula


def _figure(row: Row, key: str) -> float | None:
    if key == "single_point":
        return row.single_point_fit if row.violates else 0.0
    if key in ("latent", "detected"):
        return (row.latent_fit if key == "latent" else row.detected_fit) if row.multi_point else 0.0
    return row.fit if key == "rate" else row.coverage if key == "coverage" else row.latent_coverage


def _columns(rows: tuple[Row, ...]) -> list[Column]:
    events = [row.event for row in rows if row.event is not None]
    columns = [
        Column("block", "Block", width_for([row.block for row in rows], 9, 26)),
        Column("mode", "Failure mode (B1)", width_for([row.failure_mode for row in rows], 22, 46)),
        Column("rate", "Failure mode rate, FIT (B2)", 12, "fit"),
        *result_columns(rows),
        Column("detected", "Detected or perceived multi-point FIT", 12, "fit"),
    ]
    if any(event.perceived for event in events):
        columns.append(Column("perceived", "Perceived share", 11, "coverage"))
    if any(event.signalled for event in events):
        columns.append(Column("signalled", "Signalled share", 11, "coverage"))
    sources = width_for([row.source for row in rows], 14, 40)
    return [*columns, Column("class", "Fault class", 21), Column("source", "Source", sources)]
