"""A small board, and what a user does to its draft."""

import openpyxl

from tests.support import command

BOM = """Designator,Value,Description,DNP
"R1,R2",10k,Thick film resistor,
R3,0R,Thick film resistor,DNP
C1,100n,Ceramic capacitor,
Q1,BSS138,N-channel MOSFET,
Y1,8MHz,Crystal,
TP1,,Test point,
"""
RESISTOR, CAPACITOR, FET = "Resistor, Film", "Capacitor, Ceramic", "Transistor, FET"
RATES = {RESISTOR: 2, CAPACITOR: 4, FET: 20}
OTHER_RATE = 10
RELATED, VIOLATES, MULTI = (
    "Safety related?",
    "Violates the goal without a mechanism?",
    "Multi-point?",
)
# Every short violates the goal, with 99 % coverage and 90 % latent coverage. Y1 is unrelated.
SHORTS = 2 * 2 * 0.05 + 4 * 0.49 + 20 * 0.51
FIGURES = (28, SHORTS * 0.01, SHORTS * 0.99 * 0.1)


def drafted(folder, bom=BOM, *options, name="draft.xlsx"):
    (folder / "bom.csv").write_text(bom, encoding="utf-8")
    done = command("draft", folder / "bom.csv", "-o", folder / name, *options)
    assert done.exit_code == 0, done.output
    return openpyxl.load_workbook(folder / name)


def rows(sheet):
    """The cells of each row, by header."""
    header, *lines = sheet.iter_rows()
    return [{h.value: cell for h, cell in zip(header, line, strict=True)} for line in lines]


def row_of(sheet, *names):
    return next(row for row in rows(sheet) if {cell.value for cell in row.values()} >= set(names))


def put(row, values):
    for header, value in values.items():
        row[header].value = value


def summary(book, label):
    return row_of(book["Summary"], label)["Value"]


def with_rates(book):
    summary(book, "ASIL").value = "B"
    for row in rows(book["Library"]):
        put(row, {"Failure rate (FIT)": RATES.get(row["Part type"].value, OTHER_RATE)})
    return book


def filled(book):
    put(rows(book["Mechanisms"])[0], {"Mechanism": "SM1", "Coverage": 0.99})
    put(rows(book["Mechanisms"])[1], {"Mechanism": "SM2", "Latent coverage": 0.9})
    for row in rows(book["FMEDA"]):
        name, mode = row["Designator"].value, row["Failure mode"].value
        put(row, {RELATED: "no" if name == "Y1" else "yes", VIOLATES: "no", MULTI: "no"})
        put(row, {"Rationale": f"{name} {mode}"})
        if mode == "Short":
            put(row, {VIOLATES: "yes", MULTI: "yes", "Safety mechanism": "SM1", "Coverage": 0.99})
            put(row, {"Latent mechanism": "SM2", "Latent coverage": 0.9})
    return with_rates(book)


def saved(book, folder, name="filled.xlsx"):
    book.save(folder / name)
    return folder / name


def complaints(result):
    """All findings but the note that a script stored no values."""
    own = [f for f in result.findings if (f.rule, f.severity) != ("not-recalculated", "note")]
    return [f"{finding.rule} {finding.source}: {finding.message}" for finding in own]
