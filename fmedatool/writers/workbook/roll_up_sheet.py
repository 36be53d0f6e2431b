"""Each goal's figures by unit, block and part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fmedatool.analysis.hierarchy import Level
from fmedatool.analysis.integrity import rates_by_class
from fmedatool.analysis.metrics import metrics_of, share_of
from fmedatool.model.iec61508 import DC, SFF
from fmedatool.model.metric import Unit
from fmedatool.model.results import UNDEFINED, Goal
from fmedatool.model.rows import Row
from fmedatool.model.terms import IEC_HEADERS
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.metric_formulas import cells_of, ratio_formula, share_formula
from fmedatool.writers.workbook.sheet import Content, Live, Sheet
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_DEEPEST_INDENT = 4
_OTHER_CLASSES = ("dd", "sd", "su")
_OF_ISO = ("latent", "spfm", "lfm", "latent_share")
_Totals = dict[str, float | None]
_SHARES = {"single_point": "direct_share", "latent": "latent_share"}


@dataclass(frozen=True, slots=True)
class RollUp:
    table: TableSheet
    row_of: dict[Level, int]

    def address(self, level: Level, key: str) -> str:
        return self.table.address(key, self.row_of[level])


def write_roll_up(
    sheet: Sheet, levels: Mapping[Goal, Sequence[Level]], fmedas: Mapping[Goal, FmedaSheet]
) -> RollUp:
    names = ["    " * level.depth + level.name for own in levels.values() for level in own]
    columns = [
        Column("goal", "Goal", width_for([goal.name for goal in levels], 8, 20)),
        Column("depth", "Level", 7, "flag"),
        Column("name", "Unit, block or part", width_for(names, 26, 44)),
        Column("rate", "Total, FIT", 12, "fit"),
        Column("single_point", "Single-point and residual, FIT", 13, "fit"),
        Column("latent", "Latent, FIT", 12, "fit"),
        Column("spfm", "SPFM", 11, "coverage"),
        Column("lfm", "LFM", 11, "coverage"),
        Column("direct_share", "Share of the goal's single-point FIT", 14, "portion"),
        Column("latent_share", "Share of the goal's latent FIT", 14, "portion"),
    ]
    if any(goal.integrity for goal in levels):
        columns[8:8] = [
            *(Column(key, IEC_HEADERS[key], 11, "fit") for key in _OTHER_CLASSES),
            *(Column(own.key, own.name, 11, "coverage") for own in (SFF, DC)),
        ]
    if not any(goal.is_iso for goal in levels):
        headers = {
            "single_point": IEC_HEADERS["single_point"],
            "direct_share": "Share of the goal's λDU",
        }
        columns = [
            replace(c, header=headers.get(c.key, c.header)) for c in columns if c.key not in _OF_ISO
        ]
    table = TableSheet(sheet, columns)
    written = RollUp(table, {})
    sheet.worksheet.outline_settings(True, False)
    for goal, own in levels.items():
        fmeda = fmedas[goal]
        values = _totals(goal, goal.rows)
        whole = _figures(
            table, values, {key: fmeda.total(key) for key in values}, values, goal, fmeda
        )
        table.add(whole | {"goal": goal.name, "depth": 0, "name": "All"}, "total")
        for level in own:
            written.row_of[level] = table.next_row
            _write_level(table, level, values, goal, fmeda)
    last = table.end_table()
    for key in filter(table.letter.get, _SHARES.values()):
        sheet.draw_bars(table.span(key, 2, last))
    table.remark("The targets hold for a goal as a whole. See Summary.")
    return written


def _write_level(
    table: TableSheet, level: Level, of_goal: _Totals, goal: Goal, fmeda: FmedaSheet
) -> None:
    values, sums = _totals(goal, level.rows), {}
    first, last = table.next_row + 1, table.next_row + sum(1 for _ in level.below())
    lacks_rate = any(row.rate is None and row.is_switched_off for row in level.rows)
    for key, value in values.items():
        terms = [fmeda.sum_of(level.own_rows, key)] if level.own_rows else []
        if level.parts:
            depths, figures = (table.span(own, first, last) for own in ("depth", key))
            terms.append(f"SUMIF({depths},{level.depth + 2},{figures})")
        sums[key] = "+".join(terms)
        if value is None or (lacks_rate and of_goal[key] is not None):
            # A missing rate leaves the sum undefined, not smaller.
            sums[key] = f'IF(ISNUMBER({fmeda.total(key)}),{sums[key]},"{UNDEFINED}")'
    cells = _figures(table, values, sums, of_goal, goal, fmeda)
    cells |= {"goal": goal.name, "depth": level.depth + 1, "name": level.name}
    style = "bold" if level.parts else ""
    row = table.add(cells, style, level.depth + 1)
    table.sheet.put(row, 2, level.name, f"text {style} depth-{min(level.depth, _DEEPEST_INDENT)}")


def _totals(goal: Goal, rows: Sequence[Row]) -> _Totals:
    sums = metrics_of(rows).sums
    totals = {key: sums[key] for key in ("rate", "single_point", "latent")[: 2 + goal.is_iso]}
    if goal.integrity:
        rates = rates_by_class(rows)
        totals |= {key: rates[key] if rates else None for key in _OTHER_CLASSES}
    return totals


def _figures(
    table: TableSheet,
    values: _Totals,
    sums: Mapping[str, str],
    of_goal: _Totals,
    goal: Goal,
    fmeda: FmedaSheet,
) -> dict[str, Content]:
    at = {key: f"{table.letter[key]}{table.next_row}" for key in values}
    cells, known = cells_of(**at, du=at["single_point"]), {**values, "du": values["single_point"]}
    return {
        **{key: Live(sums[key], value) for key, value in values.items()},
        **{
            own.key: Live(ratio_formula(own, cells), share_of(own, known))
            for own in goal.shown
            if own.unit is Unit.SHARE
        },
        **{
            column: share_formula(Live(at[key], values[key]), Live(fmeda.total(key), of_goal[key]))
            for key, column in _SHARES.items()
            if key in values
        },
    }
