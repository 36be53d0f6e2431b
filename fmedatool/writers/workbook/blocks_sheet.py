"""A switch for each unit, block and part."""

from fmedatool.model.names import listed
from fmedatool.writers.workbook.sheet import Content, Live, Sheet, Typed
from fmedatool.writers.workbook.switch_cells import (
    COUNTS_COLUMN,
    OFF,
    ON,
    SWITCH_COLUMN,
    SwitchCells,
)
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_HOW_TO = (
    'Pick "off" for a block that the design does not use. Its faults, and those of its parts, then '
    "count for no goal, and the mechanisms that run on it are lost. To keep that for later runs, "
    'write enabled = false under [blocks."NAME"] in fmeda.toml.'
)


def write_blocks(sheet: Sheet, switches: SwitchCells) -> None:
    rows = switches.block_rows
    hosts: dict[object, list[str]] = {}
    for mechanism in switches.mechanism_rows:
        for block in mechanism.runs_on:
            hosts.setdefault(block, []).append(mechanism.name)
    columns = [
        Column("block", "Block", width_for([block.name for block in rows], 24, 50)),
        Column("switch", "Switch", 9, "flag"),
        Column("counts", "Counts: 1 or 0", 9, "flag"),
        Column("remark", "Remark", 50),
    ]
    table = TableSheet(sheet, columns)
    sheet.worksheet.set_portrait()
    sheet.worksheet.outline_settings(True, False)
    for block, row in rows.items():
        cells: dict[str, Content] = {"block": block.name, "counts": 1}
        if block.needed_by:
            cells["remark"] = f"No switch: the fault tree of {block.needed_by} relies on it."
        else:
            above = f"*{COUNTS_COLUMN}{rows[block.parent]}" if block.parent else ""
            formula = f'IF(TRIM({SWITCH_COLUMN}{row})="{OFF}",0,1){above}'
            cells["switch"] = Typed(ON if block.is_on else OFF)
            cells["counts"] = Live(formula, int(block.counts))
            cells["remark"] = f"Needed by {listed(hosts[block], 3)}." if block in hosts else None
        table.add(cells, "bold" if block.parts else "", len(block.path) - 1)
    last = table.end_table()
    sheet.offer(table.span("switch", 2, last), [ON, OFF])
    sheet.colour_words(table.span("switch", 2, last), {OFF: "warning"})
    table.remark(_HOW_TO)
