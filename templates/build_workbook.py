"""Build the blank workbook, analysis.xlsx. Run this after changing it."""

from datetime import datetime
from pathlib import Path
from typing import Any

import xlsxwriter

ROWS = 2000
HEADER = {
    "bold": True,
    "font_color": "white",
    "bg_color": "#1F3864",
    "text_wrap": True,
    "valign": "top",
}

HOW_TO = [
    ("1", 'On the sheet "FMEDA", list every failure mode of every block, one per row.'),
    ("2", "Describe each safety goal's fault tree in tree.xml, and give its ASIL in fmeda.toml."),
    ("3", 'Run "fmedatool run" on this folder, and open out/fmeda.xlsx.'),
    ("Block", "The part or block. Leave it blank for the same as above."),
    ("Failure mode", 'Named as its event in the tree. The event may also be "Block.Failure mode".'),
    ("FIT", "The mode's failure rate. 1 FIT is one failure in 10⁹ hours. A blank is never zero."),
    ("Undesired event", 'The goals whose trees hold this mode, such as "SG1, SG2", or "none".'),
    ("Your own columns", "Add any. They are carried into the complete FMEDA."),
    ("Example", "Controller | Compute the command | Wrong command | 50 | SG1"),
]


def choice(*values: str, strict: bool = True) -> dict[str, Any]:
    return {"validate": "list", "source": list(values), "show_error": strict}


RATE = {
    "validate": "decimal",
    "criteria": ">=",
    "value": 0,
    "error_message": "Type a rate in FIT, such as 2.5.",
}
GOALS = choice("SG1", "SG2", "SG3", "SG4", "all", "none", strict=False)
MODES = choice("open", "short", "drift", "stuck at 0", "stuck at 1", "oscillation", strict=False)

SHEETS: dict[str, list[tuple[str, int, dict[str, Any] | None]]] = {
    "FMEDA": [
        ("Block", 22, None),
        ("Function", 30, None),
        ("Failure mode", 44, MODES),
        ("FIT", 10, RATE),
        ("Undesired event", 20, GOALS),
        ("Comment", 36, None),
    ],
}


def build(path: Path) -> None:
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})
        _write_how_to(book)
        header = book.add_format(HEADER)
        for name, columns in SHEETS.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            for index, (title, width, validation) in enumerate(columns):
                sheet.set_column(index, index, width)
                sheet.write_string(0, index, title, header)
                if validation:
                    sheet.data_validation(1, index, ROWS, index, validation)


def _write_how_to(book: Any) -> None:
    sheet = book.add_worksheet("How to")
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, 20, book.add_format({"bold": True, "valign": "top"}))
    sheet.set_column(1, 1, 100, book.add_format({"text_wrap": True, "valign": "top"}))
    sheet.write_string(
        0, 0, "How to fill in this workbook", book.add_format({"bold": True, "font_size": 16})
    )
    for row, (topic, text) in enumerate(HOW_TO, start=2):
        sheet.write_string(row, 0, f"Step {topic}" if topic.isdigit() else topic)
        sheet.write_string(row, 1, text)


if __name__ == "__main__":
    build(Path(__file__).with_name("analysis.xlsx"))
