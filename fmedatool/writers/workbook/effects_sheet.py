"""The FMEA of direct and further effects."""

from fmedatool.model.results import Assessment
from fmedatool.writers import effect_texts
from fmedatool.writers.workbook.sheet import Content, Sheet, yes_or_no
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for


def write_effects(sheet: Sheet, assessment: Assessment) -> None:
    lines, project = assessment.effects, assessment.project
    asils = {goal.name: goal.asil for goal in assessment.goals}
    severities = {g.name: own.severity for g in project.goals for own in g.hazards if own.severity}
    columns = [
        Column("block", "Block", width_for([line.full_block for line in lines], 10, 30)),
        Column("mode", "Failure mode", width_for([line.failure_mode for line in lines], 18, 46)),
        Column("goal", "Hazard or goal", width_for(list(asils), 12, 34)),
        Column("asil", "ASIL", 7, "flag"),
        *([Column("severity", "Severity", 10)] if severities else []),
        Column("direct", "Direct effect: causes it alone", 11, "flag"),
        Column("further", "Further effect: causes it with others", 11, "flag"),
        Column("partners", "Together with (one combination per line)", 56),
        Column("flags", "Flags", 50),
    ]
    table = TableSheet(sheet, columns, naming=range(2))
    for line in lines:
        mode: dict[str, Content] = {"block": line.full_block, "mode": line.failure_mode}
        if not line.on_goal:
            table.add(mode | {"goal": "none"})
        for goal, effect in line.on_goal.items():
            cells: dict[str, Content] = {
                "goal": goal,
                "asil": asils[goal],
                "severity": severities.get(goal),
                "direct": yes_or_no(effect.is_direct),
                "further": yes_or_no(effect.is_further),
                "partners": "\n".join(effect_texts.partners(effect)),
                "flags": "\n".join(effect_texts.flags(line, effect)),
            }
            table.add(mode | cells)
    table.end_table()
    table.remark(
        f"From the minimal cut sets up to order {project.settings.max_order}. A covered mode has a "
        "direct effect by its uncovered share. This sheet does not follow edits."
    )
