"""What to change: each goal's weak points, and the options of a proposed design."""

from collections.abc import Mapping, Sequence

from fmedatool.model.options import Element, Option
from fmedatool.model.results import Goal
from fmedatool.writers import advice_texts
from fmedatool.writers.workbook.sheet import Content, Sheet
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_WEAK_POINTS_SHOWN = 25


def write_weak_points(sheet: Sheet, goals: Sequence[Goal]) -> None:
    columns = [
        Column("goal", "Goal", width_for([goal.name for goal in goals], 8, 30)),
        Column("name", "Fault or cut set", 70),
        Column("protection", "Protection", 18),
        *(
            Column(key, f"Takes of the {name} budget", 12, "right", "#,##0.0%")
            for key, name in advice_texts.budgets_of(*goals).items()
        ),
    ]
    table = TableSheet(sheet, columns)
    for goal in goals:
        urgent = sum(point.must_be_protected for point in goal.weak_points)
        for point in goal.weak_points[: max(urgent, _WEAK_POINTS_SHOWN)]:
            cells: dict[str, Content] = {"goal": goal.name, "name": point.name, **point.gaps}
            table.add(cells | {"protection": advice_texts.protection(point)})
    table.end_table()
    table.remark(f"{advice_texts.BUDGET_MEANING} The largest are listed. They do not follow edits.")
    for goal in goals:
        if goal.remedy:
            table.next_row += 1
            table.remark(f"{goal.name} misses its targets. {advice_texts.remedy_heading(goal)}")
            for rise in goal.remedy.rises:
                table.remark(advice_texts.rise_text(rise))


def write_proposal(sheet: Sheet, design: Mapping[Element, Option]) -> None:
    columns = [
        Column("element", "Element", width_for([element.name for element in design], 16, 40)),
        Column(
            "option", "Proposed option", width_for([own.name for own in design.values()], 18, 40)
        ),
        Column("cost", "Cost", 12, "right"),
        Column("source", "Source", 36),
    ]
    table, paid = TableSheet(sheet, columns), {}
    for element, option in design.items():
        purchase = option.purchase
        cost: Content = "shared" if purchase in paid else purchase.cost
        paid[purchase] = purchase.cost
        table.add(
            {
                "element": element.name,
                "option": option.name,
                "cost": cost,
                "source": str(purchase.source),
            }
        )
    table.end_table()
    table.add({"element": "Total", "cost": sum(paid.values())}, "total")
    table.remark(
        "Every figure of this workbook is that of the design with these options, which is not "
        "built."
    )
