"""Libraries in their layouts, and which line serves which type."""

import math

import pytest

from fmedatool.readers.parts.library import shipped_modes
from tests.parts.drafts import BOM, CAPACITOR, RESISTOR, drafted, filled, row_of, rows, saved
from tests.support import command, write

LAYOUTS = [
    "Type,Rate,Mode,Share\nResistor,0.002,Open,0.7\n,,Drift,0.3\nTotal,,,2\nPer million hours\n",
    "Part type,FIT,Failure mode,Distribution\nResistor,2,Open,70%\n,,Drift,30%\n",
    "Type;Failure rate [1/h];Mode;Share\nResistor;2e-9;Open;0,7\nResistor;2e-9;Drift;0,3\n",
    "Rates\nComponent,Rate,Unit\nResistor,0.002,FPMH\n\nComponent,Mode,%\nResistor,Open,70\n,Drift,30\n",
    "Part type,FIT,,Part type,Failure mode,Share\nResistor,2,,Resistor,Open,70%\n,,,,Drift,30%\n",
]


def with_library(folder, text, bom=BOM):
    return drafted(folder, bom, "--library", write(folder, {"lib.csv": text}) / "lib.csv")


def rate(book, name):
    return row_of(book["Library"], name)["Failure rate (FIT)"].value


@pytest.mark.parametrize("text", LAYOUTS)
def test_layouts(tmp_path, text):
    book = with_library(tmp_path, text)
    assert (rate(book, RESISTOR), rate(book, CAPACITOR)) == (2, None)
    assert '"Resistor"' in row_of(book["Library"], RESISTOR)["Taken from"].value
    modes = [row for row in rows(book["Library modes"]) if row["Part type"].value == RESISTOR]
    shares = {row["Failure mode"].value: row["Distribution"].value for row in modes}
    assert shares == {"Open": 0.7, "Drift": 0.3}


def test_only_evident_lines_serve(tmp_path):
    text = "Part type,FIT\nCapacitor,9\nCeramic capacitors,4\nWirewound resistor,5\n"
    book = with_library(tmp_path, text)
    assert (rate(book, CAPACITOR), rate(book, RESISTOR)) == (4, None)


def test_a_part_number_comes_before_its_type(tmp_path):
    bom = "Designator,Description,MPN\nR1,Film resistor,RC0603\nR2,Film resistor,RC0805\n"
    book = with_library(tmp_path, "Part type,Part number,FIT\nResistor,,2\n,RC0805,7\n", bom)
    assert (rate(book, RESISTOR), rate(book, "RC0805")) == (2, 7)
    assert row_of(book["FMEDA"], "R2", "RC0805", "Short")


def test_a_draft_serves_as_a_library(tmp_path):
    earlier = saved(filled(drafted(tmp_path)), tmp_path)
    assert rate(drafted(tmp_path, BOM, "--library", earlier, name="next.xlsx"), CAPACITOR) == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Part type,FIT\nResistor,-2\n", "B2: rate is"),
        ("Part type,FIT\nResistor,2\nresistor,3\n", 'B3: "Resistor" is given twice'),
        ("Part type,Mode,Share\nResistor,Open,60%\n,Short,20%\n", "C2: the shares"),
        ("Part type,Failure rate (per km)\nResistor,2\n", "B1: the unit"),
        ("Part type,FIT\nResistor,2,5\n", "C2: this row has more fields"),
        ("Supplier,Price\nAcme,3\n", "no library was found"),
    ],
)
def test_bad_input_names_its_cell(tmp_path, text, message):
    write(tmp_path, {"bom.csv": BOM, "lib.csv": text})
    files = (tmp_path / "bom.csv", "--library", tmp_path / "lib.csv", "-o", tmp_path / "d.xlsx")
    done = command("draft", *files)
    assert (done.exit_code, message in done.output) == (2, True), done.output


def test_shipped_shares_add_up_and_have_no_rates():
    types = shipped_modes()
    assert all(math.isclose(sum(t.modes.values()), 1) and t.fit is None for t in types.values())
    assert types["microcircuit, digital, mos"].modes["Input Open"] == pytest.approx(36 / 101)
