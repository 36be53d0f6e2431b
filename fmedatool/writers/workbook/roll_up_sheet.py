"""Each goal's figures by unit, block and part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fmedatool.analysis.hierarchy import Level
from fmedatool.model.results import UNDEFINED, Goal, Metrics
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.metric_formulas import ratio_formulas, share_formula
from fmedatool.writers.workbook.sheet import Content, Live, Sheet
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_DEEPEST_INDENT = 4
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
    table = TableSheet(sheet, columns)
    written = RollUp(table, {})
    sheet.worksheet.outline_settings(True, False)
    for goal, own in levels.items():
        fmeda = fmedas[goal]
        totals = {key: fmeda.total(key) for key in _totals(goal.metrics)}
        whole = _figures(table, goal.metrics, totals, goal, fmeda)
        table.add(whole | {"goal": goal.name, "depth": 0, "name": "All"}, "total")
        for level in own:
            written.row_of[level] = table.next_row
            _write_level(table, level, goal, fmeda)
    last = table.end_table()
    for key in _SHARES.values():
        sheet.draw_bars(table.span(key, 2, last))
    table.remark("The targets hold for a goal as a whole. See Summary.")
    return written


def _write_level(table: TableSheet, level: Level, goal: Goal, fmeda: FmedaSheet) -> None:
    metrics, sums = level.metrics, {}
    first, last = table.next_row + 1, table.next_row + sum(1 for _ in level.below())
    lacks_rate = any(row.rate is None and row.is_switched_off for row in level.rows)
    for key, value in _totals(metrics).items():
        terms = [fmeda.sum_of(level.own_rows, key)] if level.own_rows else []
        if level.parts:
            depths, figures = (table.span(own, first, last) for own in ("depth", key))
            terms.append(f"SUMIF({depths},{level.depth + 2},{figures})")
        sums[key] = "+".join(terms)
        if value is None or (lacks_rate and _totals(goal.metrics)[key] is not None):
            # A missing rate leaves the sum undefined, not smaller.
            sums[key] = f'IF(ISNUMBER({fmeda.total(key)}),{sums[key]},"{UNDEFINED}")'
    cells = _figures(table, metrics, sums, goal, fmeda)
    cells |= {"goal": goal.name, "depth": level.depth + 1, "name": level.name}
    style = "bold" if level.parts else ""
    row = table.add(cells, style, level.depth + 1)
    table.sheet.put(row, 2, level.name, f"text {style} depth-{min(level.depth, _DEEPEST_INDENT)}")


def _totals(metrics: Metrics) -> dict[str, float | None]:
    return {
        "rate": metrics.total_fit,
        "single_point": metrics.single_point_fit,
        "latent": metrics.latent_fit,
    }


def _figures(
    table: TableSheet, metrics: Metrics, sums: Mapping[str, str], goal: Goal, fmeda: FmedaSheet
) -> dict[str, Content]:
    values, of_goal = _totals(metrics), _totals(goal.metrics)
    at = {key: f"{table.letter[key]}{table.next_row}" for key in values}
    spfm, lfm = ratio_formulas(*at.values())
    return {
        **{key: Live(sums[key], value) for key, value in values.items()},
        "spfm": Live(spfm, metrics.spfm),
        "lfm": Live(lfm, metrics.lfm),
        **{
            column: share_formula(Live(at[key], values[key]), Live(fmeda.total(key), of_goal[key]))
            for key, column in _SHARES.items()
        },
    }
