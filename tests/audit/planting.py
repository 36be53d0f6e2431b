"""The two whole workbooks, open for editing, and saved with the values that Excel would store."""

import io
import re
import tempfile
import zipfile
from collections import namedtuple
from copy import copy
from functools import cache
from itertools import groupby
from pathlib import Path

import ironcalc
import openpyxl
from lxml import etree
from openpyxl.utils import coordinate_to_tuple, get_column_letter

CASES = Path(__file__).parents[1] / "readers" / "cases"
ECU, CHIP = BOOKS = ("ecu", "chip")
FMEDA, MECHANISMS, SUMMARY = "FMEDA", "Safety Mechanisms", "Summary"
FIRST = 5
_XML = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"

# The columns of one goal, or of one fault type. `listed` is the coverage in the mechanism list.
Lane = namedtuple(
    "Lane",
    "rate related violates mechanism coverage residual listed target "
    "multi latent_mechanism latent_coverage latent",
    defaults=[None] * 4,
)
LANES = {
    ECU: [
        Lane("G", "I", "J", "K", "L", "M", "C", 0.99, "N", "O", "P", "Q"),
        Lane("G", "R", "S", "T", "U", "V", "C", 0.97, "W", "X", "Y", "Z"),
        Lane("G", "AA", "AB", "AC", "AD", "AE", "C", 0.9, "AF", "AG", "AH", "AI"),
    ],
    CHIP: [
        Lane("H", "E", "J", "K", "L", "M", "D", 0.99, None, "N", "O", "P"),
        Lane("R", "E", "T", "U", "V", "W", "E", 0.99),
    ],
}

# A column that looks up the cells of `keys`, joined by "|", in the first column of `sheet`.
Lookup = namedtuple("Lookup", "column keys sheet")
LOOKUPS = {
    ECU: [
        Lookup("C", ["B"], "BOM"),
        Lookup("D", ["C"], "FIT_Lib"),
        Lookup("F", ["C", "E"], "FM_Lib"),
    ],
    CHIP: [Lookup("E", ["A"], "Config")],
}
for _name, _lanes in LANES.items():
    for _lane in _lanes:
        LOOKUPS[_name].append(Lookup(_lane.coverage, [_lane.mechanism], MECHANISMS))
        if _lane.latent:
            LOOKUPS[_name].append(
                Lookup(_lane.latent_coverage, [_lane.latent_mechanism], MECHANISMS)
            )


# The changes by (kind, book). Importing a module of them fills these in. Each takes a book and a
# random generator, and a mistake returns the places at which it counts as found.
MISTAKES, HARMLESS = {}, {}


def mistake(*books, among=MISTAKES):
    def register(change):
        among.update({(change.__name__, book): change for book in books or BOOKS})
        return change

    return register


def harmless(*books):
    return mistake(*books, among=HARMLESS)


def original(name):
    return CASES / f"whole-{name}" / f"whole-{name}.xlsx"


def at(columns, rows, sheet=FMEDA):
    """The places of some columns, given with spaces between them, in some rows."""
    return {(sheet, f"{column}{row}") for column in columns.split() for row in rows}


def moved(formula, old, new):
    """A formula whose references to row `old` go to row `new`, unless they are anchored."""
    return re.sub(rf"(?<=[A-Z]){old}\b", str(new), formula)


@cache
def stored_values(path):
    workbook = openpyxl.load_workbook(path, data_only=True)
    return {
        (sheet.title, cell.coordinate): cell.value
        for sheet in workbook
        for row in sheet
        for cell in row
    }


class Book:
    def __init__(self, name):
        self.name, self.is_ecu = name, name == ECU
        self.workbook = openpyxl.load_workbook(original(name))
        self.sheet = self.workbook[FMEDA]
        self.lanes, self.lookups = LANES[name], LOOKUPS[name]
        self.rows = range(FIRST, 145 if self.is_ecu else 44)
        self.total_row = self.sheet.max_row
        self.parts_list = "BOM" if self.is_ecu else "Config"
        # Which values the file will hold: "fresh", "old", "missing" or "zeros".
        self.stored = "fresh"
        self.workbook.calculation.fullCalcOnLoad = None

    def __getitem__(self, sheet):
        return self.workbook[sheet]

    def was(self, column, row, sheet=FMEDA):
        """A cell's value in the untouched workbook."""
        return stored_values(original(self.name)).get((sheet, f"{column}{row}"))

    def where(self, column, value):
        return [row for row in self.rows if self.was(column, row) == value]

    def groups(self, *columns):
        runs = groupby(self.rows, lambda row: [self.was(column, row) for column in columns])
        return [list(rows) for _, rows in runs]

    def parts(self):
        """The rows of each part, or sub-part, that matters to some goal."""
        return [
            rows
            for rows in self.groups("A", "B")
            if any(self.was(lane.residual, row) for lane in self.lanes for row in rows)
        ]

    def covered(self, lane):
        """The rows on which a mechanism lowers the single-point rate."""
        return [
            row
            for row in self.rows
            if self.was(lane.coverage, row) and self.was(lane.residual, row)
        ]

    def list_rows(self, sheet):
        return range(8 if sheet == "Config" else 2, self[sheet].max_row + 1)

    def list_row(self, sheet, key):
        return next(row for row in self.list_rows(sheet) if self.was("A", row, sheet) == key)

    def looked_up(self, lookup, row):
        """The row of the list that a look-up finds, or None if it has no key."""
        keys = [self.was(column, row) for column in lookup.keys]
        return self.list_row(lookup.sheet, "|".join(keys)) if all(keys) else None

    def put(self, column, rows, value):
        for row in rows:
            self.sheet[f"{column}{row}"] = value
        return at(column, rows)

    def rewrite(self, column, rows, pattern, replacement):
        """Substitute in formulas. A "#" in the pattern or the replacement is the row's number."""
        for row in rows:
            cell = self.sheet[f"{column}{row}"]
            old, new = (text.replace("#", str(row)) for text in (pattern, replacement))
            cell.value, done = re.subn(old, new, cell.value)
            assert done, f"{cell.coordinate} has no {old}"
        # A whole wrong column may also be reported at its header.
        return at(column, [FIRST - 1, *rows] if rows == self.rows else rows)

    def paste_values(self, column, rows):
        for row in rows:
            self.put(column, [row], self.was(column, row))

    def unlink(self, rng, column, rows):
        """Turn look-ups into values: those rows', or all, which leaves no odd formula to notice."""
        self.paste_values(column, rng.choice([rows, self.rows]))

    def add_column(self, sheet, header, values, header_row=1):
        """Add a column on the right, from values by row, and return its letter."""
        table = self[sheet]
        column = get_column_letter(table.max_column + 1)
        table[f"{column}{header_row}"] = header
        table[f"{column}{header_row}"]._style = copy(table[f"A{header_row}"]._style)
        for row, value in values.items():
            table[f"{column}{row}"] = value
        return column

    def add_row(self, sheet, *values):
        """Add a row in the style of the last one, and return its number."""
        table = self[sheet]
        row = table.max_row + 1
        for column, value in enumerate(values, 1):
            value = value.replace("#", str(row)) if isinstance(value, str) else value
            table.cell(row, column, value)._style = copy(table.cell(row - 1, column)._style)
        return row

    def add_part_type(self, name, rate, shares):
        self.add_row("FIT_Lib", name, rate, "SN 29500")
        for mode, share in shares.items():
            self.add_row("FM_Lib", '=B#&"|"&C#', name, mode, share)

    def reorder(self, sheet, first, order):
        """Write the rows of `order` from row `first` on, each formula following its row."""
        table = self[sheet]
        old = {cells[0].row: [(cell.value, cell._style) for cell in cells] for cells in table.rows}
        if sheet == FMEDA:
            self._resize(len(order))
        for row, source in enumerate(order, first):
            for column, (value, style) in enumerate(old[source], 1):
                cell = table.cell(row, column)
                cell.value = moved(value, source, row) if str(value).startswith("=") else value
                cell._style = copy(style)

    def _resize(self, count):
        shift, last = count - len(self.rows), self.rows[-1]
        if shift > 0:
            self.sheet.insert_rows(last + 1, shift)
        elif shift < 0:
            self.sheet.delete_rows(last + 1 + shift, -shift)
        # openpyxl moves cells but leaves the references to them as they were.
        ends = re.compile(rf"(?<=[A-Z])({last}|{self.total_row})\b")
        self.rows, self.total_row = range(FIRST, FIRST + count), self.total_row + shift
        for cells in [self.sheet[self.total_row], *self[SUMMARY].rows]:
            for cell in cells:
                if cell.data_type == "f":
                    cell.value = ends.sub(lambda end: str(int(end[0]) + shift), cell.value)

    def remove(self, rows):
        self.reorder(FMEDA, FIRST, [row for row in self.rows if row not in rows])

    def copy_rows(self, rows, after):
        """Insert copies of some rows, and return where they are."""
        split = after + 1 - FIRST
        self.reorder(FMEDA, FIRST, [*self.rows[:split], *rows, *self.rows[split:]])
        return list(range(after + 1, after + 1 + len(rows)))

    def save(self, folder):
        if self.stored in ("missing", "zeros"):
            self.workbook.calculation.fullCalcOnLoad = True
        bare = io.BytesIO()
        self.workbook.save(bare)
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / original(self.name).name
        if self.stored == "missing":
            path.write_bytes(bare.getvalue())
            return path
        value_of = self._values(bare)
        with (
            zipfile.ZipFile(bare) as source,
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target,
        ):
            files = {name: source.read(name) for name in source.namelist()}
            for number, sheet in enumerate(self.workbook.sheetnames, 1):
                name = f"xl/worksheets/sheet{number}.xml"
                files[name] = _with_values(files[name], sheet, value_of)
            if self.stored != "zeros":
                # Naming openpyxl as the writer would hint that the stored values are in doubt.
                with zipfile.ZipFile(original(self.name)) as untouched:
                    files["docProps/app.xml"] = untouched.read("docProps/app.xml")
            for name, content in files.items():
                target.writestr(name, content)
        return path

    def _values(self, bare):
        if self.stored == "old":
            return lambda *place: stored_values(original(self.name))[place]
        if self.stored == "zeros":
            return lambda *place: 0
        return _calculated(bare, self.workbook.sheetnames)


def _calculated(bare, sheets):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "bare.xlsx"
        path.write_bytes(bare.getvalue())
        model = ironcalc.load_from_xlsx(str(path), "en", "UTC", "en")
    model.evaluate()
    return lambda sheet, cell: model.get_cell_value(sheets.index(sheet), *coordinate_to_tuple(cell))


def _with_values(xml, sheet, value_of):
    root = etree.fromstring(xml)
    for formula in root.iter(f"{_XML}f"):
        cell = formula.getparent()
        value = value_of(sheet, cell.get("r"))
        if isinstance(value, str):
            cell.set("t", "e" if value.startswith("#") else "str")
        cell.find(f"{_XML}v").text = str(value or 0).removesuffix(".0")
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)
