"""The front of cost against risk, as a workbook."""

from pathlib import Path

from fmedatool.model.front import Front
from fmedatool.writers.workbook.sheet import Content, open_book
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for


def write_front(front: Front, path: Path) -> None:
    first = front.designs[0]
    texts = [[" + ".join(units) for units in design.choices.values()] for design in front.designs]
    columns = [
        Column("cost", "Cost", 12, "right"),
        Column("risk", "Risk", 13, "probability"),
        *([Column("weight", "Weight", 11, "right")] if first.weight is not None else []),
        *(
            Column(str(number), name, width_for([row[number] for row in texts[::-1]], 12, 40))
            for number, name in enumerate(first.choices)
        ),
    ]
    with open_book(path, front.project, is_draft=False) as book:
        table = TableSheet(book.add_sheet("Front"), columns, naming=range(2))
        for design, row in zip(front.designs, texts, strict=True):
            cells: dict[str, Content] = {
                "cost": design.cost,
                "risk": design.risk,
                "weight": design.weight,
            }
            table.add(cells | {str(number): text for number, text in enumerate(row)})
        table.end_table()
        table.remark(
            f"This front is {front.quality}. Risk is each hazard's probability at "
            f"{front.hours:,g} hours times its severity, summed. Parallel units are taken to fail "
            "independently."
        )
