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
    ("1", "Fill in the sheets that you need, and leave the others empty. There are two ways."),
    (
        "With fault trees",
        'List the failure modes on "FMEDA". Type the trees on "Fault tree" and "Events", and '
        "delete tree.xml; or edit tree.xml.",
    ),
    (
        "Without",
        'Fill in "Parts", and delete tree.xml. Name the goal in the sheet\'s name, as in "Parts '
        'SG1", and copy the sheet for each further goal.',
    ),
    ("2", "Give each goal its ASIL in fmeda.toml."),
    ("3", 'Run "fmedatool run" on this folder, and open out/fmeda.xlsx.'),
    (
        "FMEDA",
        'One row per failure mode, named as its event in the tree. "Undesired event" names the '
        'goals whose trees hold it, such as "SG1, SG2", or "none".',
    ),
    (
        "Fault tree",
        'One row per input of a gate. "Tree" is the goal. A COVERAGE gate has two rows, what is '
        "covered and then the failure of the mechanism, and a coverage.",
    ),
    (
        "Events",
        "Rates and tags of the events. A tree calls one by its failure mode, or by "
        '"Component.Failure mode". An event that needs no tag may be left to its FMEDA row.',
    ),
    (
        "Parts",
        "One row per failure mode. A component's shares add up to 100 %. What a mechanism covers "
        "of a direct violation is a multi-point fault.",
    ),
    (
        "Mechanisms",
        'Optional. The most that each mechanism may be credited with on "Parts", and why.',
    ),
    (
        "Everywhere",
        "A blank block, component, gate or type is the one above. Rates are in FIT (failures in "
        "10⁹ hours), and a blank rate is never zero. Add any columns of your own.",
    ),
]


def choice(*values: str, strict: bool = True) -> dict[str, Any]:
    return {"validate": "list", "source": list(values), "show_error": strict}


RATE = {
    "validate": "decimal",
    "criteria": ">=",
    "value": 0,
    "error_message": "Type a rate in FIT, such as 2.5.",
}
SHARE = {
    "validate": "decimal",
    "criteria": "between",
    "minimum": 0,
    "maximum": 1,
    "error_message": "Type a share from 0% to 100%.",
}
FLAG = choice("yes", "no")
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
    "Fault tree": [
        ("Tree", 10, None),
        ("Gate", 30, None),
        ("Type", 14, choice("OR", "AND", "COVERAGE", "2 of 3", strict=False)),
        ("Input", 60, None),
        ("Coverage", 12, SHARE),
    ],
    "Events": [
        ("Component", 22, None),
        ("Failure mode", 60, None),
        ("FIT", 10, RATE),
        ("Signalled share", 12, SHARE),
        ("Perceived share", 12, SHARE),
        ("Mechanism type", 16, choice("first order", "second order")),
    ],
    "Parts": [
        ("Component", 16, None),
        ("Component FIT", 12, RATE),
        ("Quantity", 10, RATE | {"error_message": "Type a number."}),
        ("Safety related?", 10, FLAG),
        ("Failure mode", 26, MODES),
        ("Distribution", 12, SHARE),
        ("Safe fraction", 10, SHARE),
        ("Violates the goal without a mechanism?", 16, FLAG),
        ("Safety mechanism", 16, None),
        ("Coverage", 10, SHARE),
        ("Multi-point?", 12, FLAG),
        ("Latent mechanism", 16, None),
        ("Latent coverage", 10, SHARE),
    ],
    "Mechanisms": [
        ("Mechanism", 24, None),
        ("Coverage", 12, SHARE),
        ("Latent coverage", 12, SHARE),
        ("Rationale", 60, None),
    ],
}


def build(path: Path) -> None:
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})
        _write_how_to(book)
        header, percent = book.add_format(HEADER), book.add_format({"num_format": "0.0#%"})
        for name, columns in SHEETS.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.set_row(0, 48 if name == "Parts" else 32)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            for index, (title, width, validation) in enumerate(columns):
                sheet.set_column(index, index, width, percent if validation is SHARE else None)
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
        sheet.set_row(row, 15 * (1 + len(text) // 100) + 6)


if __name__ == "__main__":
    build(Path(__file__).with_name("analysis.xlsx"))
