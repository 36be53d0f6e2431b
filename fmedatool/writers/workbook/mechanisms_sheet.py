"""What each safety mechanism covers, and how much FIT it removes."""

import math
from collections.abc import Mapping

from fmedatool.model.quantity import ZERO, Quantity
from fmedatool.model.results import UNDEFINED, Goal, Protection
from fmedatool.model.rows import Row
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.inputs import Inputs
from fmedatool.writers.workbook.sheet import Column, Content, Live, Sheet, TableSheet, width_for

_SUMMED = ("rate", "single_point", "latent")


def write_mechanisms(sheet: Sheet, fmedas: Mapping[Goal, FmedaSheet], inputs: Inputs) -> None:
    protections = [protection for goal in fmedas for protection in goal.protections[:2000]]
    columns = [
        Column("goal", "Goal", width_for([goal.name for goal in fmedas], 8, 24)),
        Column("mechanism", "Mechanism", width_for([p.mechanism for p in protections], 20, 50)),
        Column(
            "block", "Block covered", width_for([p.row.full_block for p in protections], 12, 26)
        ),
        Column(
            "mode", "Mode covered", width_for([p.row.failure_mode for p in protections], 24, 50)
        ),
        Column("rate", "FIT covered", 12, "fit"),
        Column("coverage", "Coverage claimed", 12, "coverage"),
        Column("single_point", "Single-point FIT removed", 13, "signed"),
        Column("latent", "Latent FIT removed", 13, "signed"),
    ]
    table = TableSheet(sheet, columns)
    for goal, fmeda in fmedas.items():
        by_mechanism: dict[str, list[Protection]] = {}
        for protection in goal.protections:
            by_mechanism.setdefault(protection.mechanism, []).append(protection)
        for group in sorted(by_mechanism.values(), key=_largest_first):
            _write_group(table, goal, group, fmeda, inputs)
    table.end_table()
    table.remark(
        "FIT removed is what the totals would gain if this mechanism's coverage were zero and all "
        "else stayed. A negative latent figure is FIT that the mechanism turns from single-point "
        "into latent. Where mechanisms overlap, their figures do not add up."
        if protections
        else "No safety mechanism covers any failure mode."
    )


def _largest_first(group: list[Protection]) -> float:
    return -sum((p.row.fit or 0) * p.single_point_share.value for p in group)


def _write_group(
    table: TableSheet, goal: Goal, group: list[Protection], fmeda: FmedaSheet, inputs: Inputs
) -> None:
    names: dict[str, Content] = {"goal": goal.name, "mechanism": group[0].mechanism}
    first, last = table.next_row + 1, table.next_row + len(group)
    known = [(p.row.fit, p) for p in group if p.row.fit is not None]
    sums = (
        math.fsum(fit for fit, _ in known),
        math.fsum(fit * p.single_point_share.value for fit, p in known),
        math.fsum(fit * p.latent_share.value for fit, p in known),
    )
    totals: dict[str, Content] = {"mode": "All that it covers"}
    for key, value in zip(_SUMMED, sums, strict=True):
        span = table.span(key, first, last)
        if len(known) == len(group):
            totals[key] = Live(f"SUM({span})", value)
        else:
            rates = table.span("rate", first, last)
            totals[key] = Live(f'IF(COUNT({rates})={len(group)},SUM({span}),"{UNDEFINED}")', None)
    table.add(names | totals, "total")
    for protection in group:
        row = protection.row
        cells: dict[str, Content] = {
            "block": row.full_block,
            "mode": row.failure_mode,
            "rate": fmeda.link(row, "rate"),
            "coverage": inputs.cell(protection.coverage, table, "coverage"),
            "single_point": _removed(table, row, protection.single_point_share, inputs),
            "latent": _removed(table, row, protection.latent_share, inputs),
        }
        table.add(names | cells)


def _removed(table: TableSheet, row: Row, share: Quantity, inputs: Inputs) -> Content:
    if share is ZERO:
        return None
    rate = f"{table.letter['rate']}{table.next_row}"
    formula = f"{rate}*{inputs.formula(share, table.sheet)}"
    if row.fit is None:
        return Live(f'IF(ISNUMBER({rate}),{formula},"{UNDEFINED}")', None)
    return Live(formula, row.fit * share.value)
