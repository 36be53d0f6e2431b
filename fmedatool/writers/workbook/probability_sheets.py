"""A tree's probability: each event's importance, and the calculation step by step."""

import math
from collections.abc import Sequence

from fmedatool.model.quantity import Quantity
from fmedatool.model.results import UNDEFINED, Goal, Step
from fmedatool.writers.workbook.fmeda_sheet import while_on
from fmedatool.writers.workbook.inputs import Inputs
from fmedatool.writers.workbook.sheet import Content, Live, Sheet
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for


def write_importance(sheet: Sheet, goals: Sequence[Goal]) -> None:
    entries = [(goal, own) for goal in goals if goal.top for own in goal.top.importance]
    columns = [
        Column("goal", "Goal", width_for([goal.name for goal in goals], 8, 24)),
        Column("fault", "Fault", width_for([own.name for _, own in entries], 24, 70)),
        Column("probability", "Probability over the lifetime", 14, "probability"),
        Column("birnbaum", "Birnbaum", 14, "probability"),
        Column("fussell_vesely", "Fussell-Vesely", 15, "share"),
        Column("raw", "Risk achievement worth (RAW)", 14, "ratio"),
        Column("rrw", "Risk reduction worth (RRW)", 14, "ratio"),
    ]
    table = TableSheet(sheet, columns)
    for goal, own in entries:
        cells = {key: _shown(getattr(own, key)) for key in list(table.letter)[2:]}
        table.add(cells | {"goal": goal.name, "fault": own.name})
    table.end_table()
    for goal in goals:
        if goal.top and goal.top.approximation:
            table.remark(f"{goal.name}: the top's probability is {goal.top.approximation}.")
    table.remark(
        "With P the top's probability, P1 that if the fault is certain and P0 that if it cannot "
        "occur: Birnbaum is P1 − P0, Fussell-Vesely is (P − P0) / P, RAW is P1 / P and RRW is P / "
        "P0. The most important faults are listed. The figures are those of this run."
    )


def write_steps(sheet: Sheet, goal: Goal, steps: Sequence[Step], inputs: Inputs) -> str:
    """Returns the address of the top's probability. Step n is in row n."""
    columns = [
        Column("fault", "Fault", width_for([step.name or None for step in steps], 24, 70)),
        Column("chance", "Its probability over the lifetime", 16, "probability"),
        Column("high", "The result if it occurs", 16, "probability"),
        Column("low", "The result if not", 16, "probability"),
        Column("result", "Result", 16, "probability"),
    ]
    table = TableSheet(sheet, columns)

    def earlier(step: int) -> Content:
        return Live(f"E{step}", steps[step - 2].value) if step > 1 else step

    def chance(step: Step) -> Content:
        if not isinstance(step.test, Quantity):
            return earlier(step.test)
        own = row_of[step.event]
        if inputs.switches.of_row(own) is None:
            return inputs.cell(step.test, table, "chance")
        return while_on(Live(inputs.formula(step.test, sheet), step.test.value), own, inputs)

    row_of = {own.event: own for own in goal.rows}
    for step in steps:
        row, test = table.next_row, step.test
        cells = {
            "fault": step.name or f"The result of row {test}",
            "chance": chance(step),
            "high": earlier(step.high),
            "low": earlier(step.low),
            "result": Live(f"B{row}*C{row}+(1-B{row})*D{row}", step.value),
        }
        table.add(cells, "total" if step is steps[-1] else "")
    last = table.end_table()
    table.remark(
        "The exact probability of the top event, by its decision diagram: each row splits on one "
        "fault. The last result, over the lifetime, is the PMHF."
    )
    return table.address("result", last)


def _shown(value: float | None) -> Content:
    return UNDEFINED if value is None else "infinite" if math.isinf(value) else value
