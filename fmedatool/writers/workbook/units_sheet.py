"""The figures of each table that a goal's rows come from."""

from collections.abc import Mapping, Sequence

from fmedatool.analysis.units import UnitFigures
from fmedatool.model.figures import percent_decimals
from fmedatool.model.results import Goal
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.sheet import Column, Content, Live, Sheet, TableSheet, width_for
from fmedatool.writers.workbook.summary_goal import ratio_formulas


def write_units(
    sheet: Sheet, units: Mapping[Goal, Sequence[UnitFigures]], fmedas: Mapping[Goal, FmedaSheet]
) -> None:
    every = [unit for own in units.values() for unit in own]
    ratios = [ratio for unit in every for ratio in (unit.metrics.spfm, unit.metrics.lfm)]
    shown = "0." + "0" * max(percent_decimals(ratio, None) for ratio in ratios) + "%"
    columns = [
        Column("goal", "Goal", width_for([goal.name for goal in units], 8, 24)),
        Column("unit", "Unit", width_for([unit.name for unit in every], 20, 50)),
        Column("rate", "Total, FIT", 13, "fit"),
        Column("single_point", "Single-point and residual, FIT", 15, "fit"),
        Column("latent", "Latent, FIT", 13, "fit"),
        Column("spfm", "SPFM", 13, "right", shown),
        Column("lfm", "LFM", 13, "right", shown),
        Column("source", "Source", width_for([unit.source for unit in every], 20, 50)),
    ]
    table = TableSheet(sheet, columns)
    for goal, own in units.items():
        for unit in own:
            table.add({"goal": goal.name} | _cells(unit, table, fmedas[goal]))
    table.end_table()
    table.remark("A goal's verdict is on all its units together. See Summary.")


def _cells(unit: UnitFigures, table: TableSheet, fmeda: FmedaSheet) -> dict[str, Content]:
    metrics = unit.metrics
    totals = {
        "rate": metrics.total_fit,
        "single_point": metrics.single_point_fit,
        "latent": metrics.latent_fit,
    }
    spfm, lfm = ratio_formulas(*(f"{table.letter[key]}{table.next_row}" for key in totals))
    return {
        "unit": unit.name,
        **{key: Live(fmeda.unit_total(unit, key), value) for key, value in totals.items()},
        "spfm": Live(spfm, metrics.spfm),
        "lfm": Live(lfm, metrics.lfm),
        "source": str(unit.source or ""),
    }
