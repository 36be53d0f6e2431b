"""The front of cost against risk, as a workbook."""

from pathlib import Path

from fmedatool.model.front import Front
from fmedatool.writers.workbook.sheet import Content, open_book
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for


def write_front(front: Front, path: Path) -> None:
    first = front.designs[0]
    # A part inside an alternative is there only in the designs that choose it.
    names = list(dict.fromkeys(name for design in front.designs for name in design.choices))
    texts = [[" + ".join(own.choices.get(name, ())) for name in names] for own in front.designs]
    columns = [
        Column("cost", "Cost", 12, "right"),
        Column("risk", "Risk", 13, "probability"),
        *([Column("weight", "Weight", 11, "right")] if first.weight is not None else []),
        *(
            Column(str(number), name, width_for([row[number] for row in texts[::-1]], 12, 40))
            for number, name in enumerate(names)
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
            f"This front is {front.quality}. Parallel units are taken to fail independently."
        )
        for line in front.basis:
            table.remark(line)
