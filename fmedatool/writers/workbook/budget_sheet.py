"""Each unit's part of a goal's PMHF, beside its budget."""

from collections.abc import Mapping, Sequence

from fmedatool.analysis.budgets import PmhfParts
from fmedatool.analysis.hierarchy import Level
from fmedatool.analysis.metrics import outcome
from fmedatool.analysis.units import units_of
from fmedatool.model.results import MET, MISSED, UNDEFINED, Goal
from fmedatool.writers.workbook.metric_formulas import NOISE_TEXT, RUN_AGAIN, GoalCells
from fmedatool.writers.workbook.roll_up_sheet import RollUp
from fmedatool.writers.workbook.sheet import Content, Live, Sheet, Typed
from fmedatool.writers.workbook.summary_goal import RESULT_COLOURS
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for


def budgeted(levels: Mapping[Goal, Sequence[Level]]) -> dict[Goal, list[Level]]:
    """The units of each goal that has several, and whatever has a budget."""
    found = {}
    for goal, own in levels.items():
        paths, has_units = (
            {each.path for each in goal.allotments},
            goal.is_iso and bool(units_of(goal)),
        )
        if shown := [v for v in own if v.path in paths or (has_units and not v.depth)]:
            found[goal] = shown
    return found


def write_budgets(
    sheet: Sheet,
    levels: Mapping[Goal, Sequence[Level]],
    cells: Sequence[GoalCells],
    roll_up: RollUp,
) -> None:
    names = [" / ".join(level.path) for own in levels.values() for level in own]
    columns = [
        Column("goal", "Goal", width_for([goal.name for goal in levels], 8, 20)),
        Column("name", "Unit", width_for(names, 22, 44)),
        Column("pmhf", "Part of the PMHF, FIT", 13, "fit"),
        Column("share", "Share of the goal's target", 14, "portion"),
        Column("budget", "Budget, FIT", 12, "fit"),
        Column("result", "Result", 12, "flag"),
    ]
    table = TableSheet(sheet, columns)
    for own in (each for each in cells if each.goal in levels):
        goal, parts = own.goal, PmhfParts(own.goal)
        budgets = {each.path: each.budget_fit for each in goal.allotments}
        for level in levels[goal]:
            value, budget = parts.of(level.rows), budgets.get(level.path)
            part, allowed = (f"{table.letter[key]}{table.next_row}" for key in ("pmhf", "budget"))
            line: dict[str, Content] = {"goal": goal.name, "name": " / ".join(level.path)}
            line["pmhf"] = Live(_part_formula(own, level, roll_up, value), value)
            if goal.targets.pmhf_fit:
                formula = f'IFERROR({part}/{goal.targets.pmhf_fit:.15G},"{UNDEFINED}")'
                line["share"] = Live(formula, parts.share_of_target(level.rows))
            if budget is not None:
                is_met = f"OR({part}=0,{part}<{allowed}*(1-{NOISE_TEXT}))"
                formula = f'IF(ISNUMBER({part}),IF({is_met},"{MET}","{MISSED}"),"{UNDEFINED}")'
                result = MET if value == 0 else outcome(value, budget, below=True)
                line |= {"budget": Typed(budget), "result": Live(formula, result)}
            table.add(line)
    last = table.end_table()
    sheet.draw_bars(table.span("share", 2, last))
    sheet.colour_words(table.span("result", 2, last), RESULT_COLOURS)
    table.remark("The units' parts add up to the goal's PMHF. Its verdict is on Summary.")


def _part_formula(cells: GoalCells, level: Level, roll_up: RollUp, value: float | None) -> str:
    """A tree's PMHF is no sum over rows, so its parts must not outlive an edit."""
    if cells.goal.pmhf_is_of_rows:
        single_point, latent = (roll_up.address(level, key) for key in ("single_point", "latent"))
        return cells.pmhf_of(cells.goal.pmhf_method, single_point, latent)
    if value is None:
        return f'"{UNDEFINED}"'
    return f'IF({cells.is_unedited},{value:.15G},"{RUN_AGAIN}")'
