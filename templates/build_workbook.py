"""Build the blank workbooks. Run this after changing them."""

from collections.abc import Sequence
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

ON_OPTIONS = (
    "Options",
    'Optional. For "fmedatool explore", mechanisms with their coverages and cost. For "fmedatool '
    'optimise", parts with their FIT and cost, and no coverage. An element is a block or an event.',
)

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
        'Optional. The most that each mechanism may be credited with on "Parts", and why. '
        '"Runs on" names a component there. The two times are held against the FTTI of the goal. '
        'As evidence, give the count of a fault injection, such as "990 of 1000".',
    ),
    ON_OPTIONS,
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

NUMBER = RATE | {"error_message": "Type a number."}
ORDER = choice("first order", "second order")

Sheets = dict[str, list[tuple[str, int, dict[str, Any] | None]]]

OPTIONS = [
    ("Element", 26, None),
    ("Option", 26, None),
    ("Coverage", 11, SHARE),
    ("Latent coverage", 11, SHARE),
    ("Cost", 10, None),
    ("Size", 10, NUMBER),
    ("Shared as", 20, None),
    ("FIT", 10, RATE),
    ("Weight", 10, NUMBER),
    ("Copies", 9, NUMBER),
    ("Unguarded", 20, None),
    ("Class", 16, None),
]

SHEETS: Sheets = {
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
        ("Mechanism type", 16, ORDER),
    ],
    "Parts": [
        ("Component", 16, None),
        ("Component FIT", 12, RATE),
        ("Quantity", 10, NUMBER),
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
        ("Enabled?", 10, FLAG),
        ("Coverage", 12, SHARE),
        ("Transient coverage", 12, SHARE),
        ("Latent coverage", 12, SHARE),
        ("Runs on", 14, None),
        ("Detection time [ms]", 12, NUMBER),
        ("Reaction time [ms]", 12, NUMBER),
        ("Evidence", 28, None),
        ("Rationale", 60, None),
    ],
    "Options": OPTIONS,
}


ARCHITECTURE_HOW_TO = [
    ("1", 'Fill in "Events", "Logic", "Connections" and "Hazards". The other sheets are optional.'),
    ("2", 'Run "fmedatool run" on this folder, and open out/report.html.'),
    (
        "Events",
        "One row per failure mode of a component, with a FIT, an MTTF, a Weibull law or a "
        'probability. A component inside another is "Parent.Child".',
    ),
    (
        "Logic",
        'One row per way in which an output can deviate, such as "Omission-Out". Its causes are '
        'events and deviations at inputs, as in "crash OR (Omission-In1 AND Omission-In2)".',
    ),
    ("Connections", 'From an output to an input, as in "Sensor.Out" and "Controller.In1".'),
    (
        "Hazards",
        'Causes name deviations in full, as in "Omission-Controller.Out". Give the ASIL, or S, E '
        "and C, or both to have them compared.",
    ),
    (
        "Mechanisms",
        'Covers names components or events. "Fails with" is an expression like a hazard\'s causes.',
    ),
    (
        "Components",
        "For a component that is one of a type, is allocated to hardware, or has its own time at "
        "risk. Describe a type once on the other sheets, under the type's name.",
    ),
    ON_OPTIONS,
]

ARCHITECTURE_SHEETS: Sheets = {
    "Events": [
        ("Component", 24, None),
        ("Failure mode", 30, None),
        ("FIT", 10, RATE),
        ("Perceived share", 11, SHARE),
        ("Mechanism type", 14, ORDER),
        ("MTTF (hours)", 10, NUMBER),
        ("MTTR (hours)", 10, NUMBER),
        ("Inspection interval (hours)", 16, NUMBER),
        ("Probability", 12, NUMBER),
        ("m of n", 10, None),
        ("Spares", 9, NUMBER),
        ("Weibull scale (hours)", 14, NUMBER),
        ("Weibull shape", 10, NUMBER),
    ],
    "Logic": [("Component", 24, None), ("Output deviation", 24, None), ("Causes", 90, None)],
    "Connections": [("From", 32, None), ("To", 70, None)],
    "Hazards": [
        ("Hazard", 34, None),
        ("Causes", 90, None),
        ("S", 6, choice("S0", "S1", "S2", "S3")),
        ("E", 6, choice("E0", "E1", "E2", "E3", "E4")),
        ("C", 6, choice("C0", "C1", "C2", "C3")),
        ("ASIL", 8, choice("QM", "A", "B", "C", "D")),
    ],
    "Mechanisms": [
        ("Mechanism", 26, None),
        ("Covers", 56, None),
        ("Coverage", 11, SHARE),
        ("Latent coverage", 11, SHARE),
        ("Fails with", 32, None),
        ("Rationale", 50, None),
    ],
    "Components": [
        ("Component", 26, None),
        ("Type", 18, None),
        ("Allocated to", 26, None),
        ("Time at risk (hours)", 14, NUMBER),
    ],
    "Options": [*OPTIONS, ("Type", 18, None), ("Allocated to", 20, None)],
}


IEC_HOW_TO = [
    (
        "1",
        'On "FMEDA", list the failure modes of one channel. A component\'s shares add up to 100 %.',
    ),
    (
        "2",
        'On "Safety function", give the target and what it rests on. Blanks are allowed.',
    ),
    ("3", 'Run "fmedatool run" on this folder, and open out/report.html.'),
    (
        "Classes",
        "A dangerous failure keeps the function from acting. A safe one trips it, or makes a trip "
        'likelier. One of no effect leaves it alone. Use "no part" for a part outside it.',
    ),
    ("Everywhere", "A blank component is the one above. Rates are in FIT (failures in 10⁹ hours)."),
]
IEC_SHEETS: Sheets = {
    "FMEDA": [
        ("Component", 18, None),
        ("Component FIT", 12, RATE),
        ("Quantity", 10, NUMBER),
        ("Failure mode", 28, MODES),
        ("Distribution", 12, SHARE),
        ("Effect", 34, None),
        ("Safe / dangerous", 14, choice("dangerous", "safe", "no effect", "no part")),
        ("Diagnostic", 24, None),
        ("Diagnostic coverage", 12, SHARE),
        ("Comment", 36, None),
    ],
}
IEC_FORM = [
    ("Target SIL", choice("1", "2", "3", "4")),
    ("Element type", choice("A", "B")),
    ("Architecture", choice("1oo1", "1oo2", "2oo2", "2oo3", "1oo3")),
    ("Demand mode", choice("low", "high")),
    ("Proof-test interval (hours)", NUMBER),
    ("MTTR (hours)", NUMBER),
    ("Common cause β", SHARE),
    ("Common cause βD", SHARE),
    ("Proof-test coverage", SHARE),
    ("Renewal interval (hours)", NUMBER),
]


def build(
    path: Path,
    how_to: list[tuple[str, str]],
    sheets: Sheets,
    form: Sequence[tuple[str, dict[str, Any]]] = (),
) -> None:
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})
        _write_how_to(book, how_to)
        header, percent = book.add_format(HEADER), book.add_format({"num_format": "0.0#%"})
        text = book.add_format({"num_format": "@"})
        for name, columns in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.set_row(0, 48 if name == "Parts" else 32)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            for index, (title, width, validation) in enumerate(columns):
                # Excel would take "2/3" for a date.
                look = percent if validation is SHARE else text if title == "m of n" else None
                sheet.set_column(index, index, width, look)
                sheet.write_string(0, index, title, header)
                if validation:
                    sheet.data_validation(1, index, ROWS, index, validation)
        if form:
            sheet = book.add_worksheet("Safety function")
            sheet.set_column(0, 1, 30)
            field = {"bg_color": "#FFF9E5", "border": 1, "border_color": "#D0D0D0", "align": "left"}
            for row, (label, validation) in enumerate(form):
                look = field | ({"num_format": "0.0#%"} if validation is SHARE else {})
                sheet.write_string(row, 0, label, header)
                sheet.write_blank(row, 1, None, book.add_format(look))
                sheet.data_validation(row, 1, row, 1, validation)


def _write_how_to(book: Any, how_to: list[tuple[str, str]]) -> None:
    sheet = book.add_worksheet("How to")
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, 20, book.add_format({"bold": True, "valign": "top"}))
    sheet.set_column(1, 1, 100, book.add_format({"text_wrap": True, "valign": "top"}))
    sheet.write_string(
        0, 0, "How to fill in this workbook", book.add_format({"bold": True, "font_size": 16})
    )
    for row, (topic, text) in enumerate(how_to, start=2):
        sheet.write_string(row, 0, f"Step {topic}" if topic.isdigit() else topic)
        sheet.write_string(row, 1, text)
        sheet.set_row(row, 15 * (1 + len(text) // 100) + 6)


if __name__ == "__main__":
    build(Path(__file__).with_name("analysis.xlsx"), HOW_TO, SHEETS)
    build(Path(__file__).with_name("architecture.xlsx"), ARCHITECTURE_HOW_TO, ARCHITECTURE_SHEETS)
    build(Path(__file__).with_name("iec61508.xlsx"), IEC_HOW_TO, IEC_SHEETS, IEC_FORM)
