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


def wide_project(folder: Path, modes: int, mechanisms: int = 200, per_mode: int = 1) -> Path:
    folder.mkdir(parents=True)
    xml, rows = wide_tree(modes, mechanisms, per_mode)
    (folder / "tree.xml").write_text(xml, encoding="utf-8")
    (folder / "fmeda.toml").write_text('[goals.SG1]\nasil = "B"\n', encoding="utf-8")
    with xlsxwriter.Workbook(folder / "modes.xlsx") as book:
        sheet = book.add_worksheet("FMEDA")
        header = ["Block", "Function", "Failure mode", "FIT", "Undesired event"]
        for index, row in enumerate([header, *rows]):
            sheet.write_row(index, 0, row)
    return folder


def large_audit(path: Path, sheets: int = 25, rows: int = 8_000) -> Path:
    """A cover, a mechanism list and analysis sheets with three formulas to a row, all right."""
    random = Random(rows)
    header = ["Block", "Block FIT", "Failure mode", "Distribution", "Mode FIT", "Violates?"]
    header += [
        "Mechanism",
        "Coverage",
        "Residual FIT",
        "Multi-point?",
        "Latent coverage",
        "Latent FIT",
    ]
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Cover").write_string(1, 1, "SG1: generated (ASIL B)")
        listing = book.add_worksheet("Mechanisms")
        for index, row in enumerate(
            [["Mechanism", "Coverage"], *([f"SM{n}", 0.99] for n in range(200))]
        ):
            listing.write_row(index, 0, row)
        for number in range(sheets):
            sheet = book.add_worksheet(f"Analysis {number}")
            sheet.write_row(0, 0, header)
            for index in range(rows):
                n, position = index + 2, index % len(_KINDS)
                if not position:
                    fit = round(random.uniform(0.01, 0.5), 3)
                    sheet.write_row(n - 1, 0, [f"U{number}-{index}", fit])
                coverage = random.choice((0.9, 0.99))
                rate, residual = fit * 0.2, fit * 0.2 * (1 - coverage)
                sheet.write_row(n - 1, 2, [_KINDS[position], 0.2])
                sheet.write_formula(n - 1, 4, f"=B{n - position}*D{n}", None, rate)
                sheet.write_row(n - 1, 5, ["Y", f"SM{random.randrange(200)}", coverage])
                sheet.write_formula(n - 1, 8, f'=IF(F{n}="Y",E{n}*(1-H{n}),0)', None, residual)
                sheet.write_row(n - 1, 9, ["Y", 0.9])
                latent = f'=IF(J{n}="Y",(E{n}-I{n})*(1-K{n}),0)'
                sheet.write_formula(n - 1, 11, latent, None, (rate - residual) * 0.1)
    return path
