"""The minimal cut sets of each goal."""

from collections.abc import Sequence

from fmedatool.model.names import counted
from fmedatool.model.results import UNDEFINED, CutSets, Goal
from fmedatool.writers.workbook.sheet import Content, Sheet
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_MEMBER_COLUMNS = 4


def write_cut_sets(sheet: Sheet, goals: Sequence[Goal]) -> None:
    listed = [(g, cut_set) for g in goals if g.cut_sets for cut_set in g.cut_sets.listed]
    places = (
        min(_MEMBER_COLUMNS, max((len(cut_set.members) for _, cut_set in listed), default=1)) or 1
    )
    width = width_for([name for _, cut_set in listed[:500] for name in cut_set.members], 24, 52)
    columns = [
        Column("goal", "Goal", width_for([goal.name for goal in goals], 8, 24)),
        Column("order", "Order", 8, "flag"),
        Column("probability", "Probability over the lifetime", 14, "probability"),
        *(Column(str(place), f"Fault {place + 1}", width) for place in range(places)),
    ]
    table = TableSheet(sheet, columns)
    for goal, cut_set in listed:
        members = cut_set.members
        cells: dict[str, Content] = {"goal": goal.name, "order": len(members)}
        cells["probability"] = UNDEFINED if cut_set.probability is None else cut_set.probability
        cells |= {str(place): name for place, name in enumerate(members[: places - 1])}
        table.add(cells | {str(places - 1): "\n".join(members[places - 1 :])})
    table.end_table()
    for goal in goals:
        table.remark(f"{goal.name}: {_described(goal.cut_sets)}")
    table.remark("The probabilities are those of this run; they do not follow edits.")


def _described(cut_sets: CutSets | None) -> str:
    if cut_sets is None:
        return "there is no fault tree."
    orders = ", ".join(f"{n:,} of order {order}" for order, n in cut_sets.by_order.items())
    text = counted(cut_sets.count, "minimal cut set")
    text += f" up to order {cut_sets.max_order}" if cut_sets.max_order else ""
    text += f" ({orders})." if orders else "."
    if len(cut_sets.listed) < cut_sets.count:
        text += f" The {len(cut_sets.listed):,} most probable are listed."
    return text
