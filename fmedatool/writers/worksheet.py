"""A functional failure worksheet to fill in. Its rated rows are read back as hazards."""

from collections.abc import Sequence
from pathlib import Path

from fmedatool.model.architecture import Failure
from fmedatool.model.settings import HIGHEST_CLASS
from fmedatool.writers.workbook.sheet import Content, Live, Typed, open_book
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for


def write_worksheet(path: Path, failures: Sequence[Failure]) -> None:
    columns = [
        Column("function", "Function", width_for([own.functions for own in failures], 20, 40)),
        Column(
            "guide_word", "Guide word", width_for([own.guide_words for own in failures], 13, 26)
        ),
        Column("effect", "Effect", 36),
        Column("hazard", "Hazard", 28),
        Column("s", "Severity (S)", 10, "flag"),
        Column("e", "Exposure (E)", 10, "flag"),
        Column("c", "Controllability (C)", 15, "flag"),
        Column("asil", "ASIL", 7, "flag"),
        Column("detection", "Detection", 28),
        Column("recovery", "Recovery", 28),
        Column("causes", "Causes", 40),
    ]
    if any(own.mirror_images for own in failures):
        columns.append(Column("remark", "Comment", 50))
    with open_book(path, "Functional failures", is_draft=False) as book:
        table = TableSheet(book.add_sheet("Functional failures"), columns, naming=range(2))
        blank: dict[str, Content] = dict.fromkeys(table.letter, Typed(None))
        for own in failures:
            asil = _asil([f"{table.letter[key]}{table.next_row}" for key in HIGHEST_CLASS])
            cells = dict(blank, function=own.functions, guide_word=own.guide_words, asil=asil)
            if own.mirror_images:
                cells["remark"] = f"Stands for its mirror image too: {'; '.join(own.mirror_images)}"
            table.add(cells)
        last = table.end_table()
        for key, highest in HIGHEST_CLASS.items():
            classes = [f"{key.upper()}{number}" for number in range(highest + 1)]
            rule = {"validate": "list", "source": classes}
            table.sheet.worksheet.data_validation(table.span(key, 2, last), rule)


def _asil(cells: list[str]) -> Live:
    numbers = [f"VALUE(RIGHT({cell}))" for cell in cells]
    level = f'CHOOSE(MAX(1,{"+".join(numbers)}-5),"QM","A","B","C","D")'
    rated = f'IF({"*".join(numbers)}=0,"QM",{level})'
    return Live(f'=IF(COUNTA({cells[0]}:{cells[-1]})<3,"-",{rated})', "-")
