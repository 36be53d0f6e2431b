"""All goals at a glance, with the PMHF by each formula."""

from collections.abc import Sequence

from fmedatool.model.figures import level_of, percent_decimals, pmhf_label
from fmedatool.model.iso26262 import PMHF
from fmedatool.model.metric import Unit
from fmedatool.model.results import Goal
from fmedatool.model.terms import PMHF_WORDS
from fmedatool.writers.workbook.metric_formulas import GoalCells
from fmedatool.writers.workbook.sheet import Content, Live, Sheet
from fmedatool.writers.workbook.summary_goal import RESULT_COLOURS, GoalHead
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_UNITS = {
    Unit.FIT: (", FIT", "fit"),
    Unit.PROBABILITY: ("", "probability"),
    Unit.PER_HOUR: (", per hour", "probability"),
    Unit.LEVEL: (" reached", "flag"),
}


def write_goals(
    sheet: Sheet, summary: Sheet, cells: Sequence[GoalCells], heads: Sequence[GoalHead]
) -> None:
    goals = [own.goal for own in cells]
    wordings = [goal.wording for goal in goals if goal.wording]
    others = [m for m in PMHF_WORDS if any(m in _other_methods(goal) for goal in goals)]
    metrics = list(dict.fromkeys(metric for goal in goals for metric in goal.shown))
    decimals = max(
        percent_decimals(goal.value_of(metric), goal.target_of(metric))
        for goal in goals
        for metric in goal.shown
        if metric.unit is Unit.SHARE
    )
    shown = f"0.{'0' * decimals}%"
    columns = [
        Column("goal", "Goal", width_for([goal.name for goal in goals], 8, 28)),
        *([Column("wording", "Wording", width_for(wordings, 16, 40))] if wordings else []),
        Column("level", "Level", 10),
        Column("verdict", "Verdict", 15, "flag"),
        *(
            Column(own.name, own.name, 8 + decimals, "right", shown)
            if own.unit is Unit.SHARE
            else Column(own.name, own.name + _UNITS[own.unit][0], 12, _UNITS[own.unit][1])
            for own in metrics
        ),
        *([Column("method", "PMHF by", 20)] if PMHF in metrics else []),
        *(Column(m, f"For comparison: PMHF by {PMHF_WORDS[m]}, FIT", 14, "fit") for m in others),
    ]
    table = TableSheet(sheet, columns, naming=range(1))
    for own, head in zip(cells, heads, strict=True):
        goal = own.goal
        line: dict[str, Content] = {
            "goal": goal.name,
            "wording": goal.wording,
            "level": level_of(goal),
            "verdict": Live(f"{summary.prefix}B{head.verdict_row}", goal.verdict),
            "method": pmhf_label(goal, goal.pmhf_method) if goal.is_iso else None,
        }
        for metric in goal.shown:
            row = head.metric_rows[metric.name]
            line[metric.name] = Live(f"{summary.prefix}B{row}", goal.value_of(metric))
        table.add(line | {method: own.pmhf(method) for method in _other_methods(goal)})
    sheet.colour_words(table.span("verdict", 2, table.end_table()), RESULT_COLOURS)
    table.remark("Summary has a page for each goal. Provenance states the formulas.")


def _other_methods(goal: Goal) -> list[str]:
    return [method for method in goal.pmhf_by_method if method != goal.pmhf_method and goal.is_iso]
