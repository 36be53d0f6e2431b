"""Generated projects."""

from pathlib import Path
from random import Random

import xlsxwriter

_KINDS = ("stuck high", "stuck low", "drift", "oscillation", "open")


def wide_tree(modes: int, mechanisms: int, per_mode: int = 1) -> tuple[str, list[list[object]]]:
    """An OR of covered modes that share mechanisms at random, and the rows of its FMEDA."""
    random = Random(modes)
    rows: list[list[object]] = []
    gates, events = [], []

    def add_event(block: str, mode: str, tags: str = "") -> None:
        fit = round(random.uniform(0.01, 2), 3)
        rows.append([block, "Generated", mode, fit, "SG1"])
        law = f'<exponential><float value="{fit}e-9"/><system-mission-time/></exponential>'
        events.append(f'<define-basic-event name="{block}.{mode}"{tags}>{law}</define-basic-event>')

    for index in range(modes):
        block, mode = f"U{index // len(_KINDS)}", _KINDS[index % len(_KINDS)]
        add_event(block, mode, ' signalisation-rate="0.9"')
        formula = f'<basic-event name="{block}.{mode}"/>'
        for m in random.sample(range(mechanisms), per_mode):
            guard = f'<basic-event name="SM{m}.lost"/><parameter name="DC{m}"/>'
            formula = f"<coverage>{formula}{guard}</coverage>"
        gates.append(f'<define-gate name="G{index}">{formula}</define-gate>')
    for m in range(mechanisms):
        add_event(f"SM{m}", "lost")
        coverage = random.choice((0.9, 0.99, 0.999))
        events.append(
            f'<define-parameter name="DC{m}"><float value="{coverage}"/></define-parameter>'
        )
    inputs = "\n".join(f'<gate name="G{index}"/>' for index in range(modes))
    top = f'<define-gate name="TOP"><or>{inputs}</or></define-gate>'
    body = "\n".join([top, *gates, *events])
    return (
        f'<opsa-mef><define-fault-tree name="SG1">\n{body}\n</define-fault-tree></opsa-mef>',
        rows,
    )


def wide_project(folder: Path, modes: int, mechanisms: int = 200) -> Path:
    folder.mkdir(parents=True)
    xml, rows = wide_tree(modes, mechanisms)
    (folder / "tree.xml").write_text(xml, encoding="utf-8")
    (folder / "fmeda.toml").write_text('[goals.SG1]\nasil = "B"\n', encoding="utf-8")
    with xlsxwriter.Workbook(folder / "modes.xlsx") as book:
        sheet = book.add_worksheet("FMEDA")
        header = ["Block", "Function", "Failure mode", "FIT", "Undesired event"]
        for index, row in enumerate([header, *rows]):
            sheet.write_row(index, 0, row)
    return folder
