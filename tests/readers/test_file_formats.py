"""The samples, saved in each format that Excel and LibreOffice offer."""

import csv
import io
import struct
import zipfile

import openpyxl
import pytest
from pytest import approx

import fmedatool
from tests.support import SAMPLES, analyse, convert, csv_text, places, problems, totals, workbook

CHIP = SAMPLES / "chip" / "chip-fmeda.xlsx"
with (SAMPLES / "ecu-parts" / "parts.csv").open(encoding="utf-8", newline="") as stream:
    ECU = list(csv.reader(stream))
ECU_FIGURES = approx((142, 9.65, 13.25))


@pytest.mark.parametrize("extension", ["xls", "ods", "xlsm"])
def test_the_chip_and_concealed_rows_in_another_format(tmp_path, extension):
    rows = [["Failure mode", "FIT", "Violates"], ["a", 1, "x"], ["b", 2, "x"]]
    (tmp_path / "hidden.xlsx").write_bytes(workbook({"A": rows}, hidden=[2], struck=[3]))
    broken = openpyxl.Workbook()
    for row in [*rows, ["c", 4, "=1/0"]]:
        broken.active.append(row)
    broken.save(tmp_path / "broken.xlsx")
    originals = [CHIP, tmp_path / "hidden.xlsx", tmp_path / "broken.xlsx"]
    chip, hidden, broken = convert(originals, tmp_path / "saved", extension)

    result = fmedatool.run(chip)
    assert totals(result.goals[0]) == approx((99.2, 2.19445, 14.348415))
    assert places(result) == [("result-mismatch", "P14"), ("total-mismatch", "P43")]
    assert places(fmedatool.run(hidden)) == [("hidden-rows", "A2"), ("hidden-rows", "A3")]
    with pytest.raises(fmedatool.InputError, match=r"C4: .* Excel error #DIV/0!"):
        fmedatool.run(broken)
    assert "damaged" in problems(tmp_path / "cut", {chip.name: chip.read_bytes()[:3000]})[0]


def test_the_chip_as_csv(tmp_path):
    rows = openpyxl.load_workbook(CHIP, data_only=True)["FMEDA"].values
    result = analyse(tmp_path, {"chip.csv": csv_text(rows, ";").replace(".", ",")})
    assert totals(result.goals[0]) == approx((99.2, 2.19445, 14.348415))
    assert places(result) == [("result-mismatch", "P14"), ("total-mismatch", "P43")]


def _record(kind, body=b""):
    def seven_bits(number):
        return (
            bytes([number])
            if number < 128
            else bytes([number & 127 | 128]) + seven_bits(number >> 7)
        )

    return seven_bits(kind) + seven_bits(len(body)) + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows):
    """The least that the binary format allows: LibreOffice cannot write it."""
    sheet = _record(129) + _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 10)) + _record(145)
    for r, row in enumerate(rows):
        sheet += _record(0, struct.pack("<I", r) + bytes(13))
        for c, cell in enumerate(row):
            place = struct.pack("<II", c, 0)
            is_number = cell.isdigit()
            sheet += (
                _record(5, place + struct.pack("<d", float(cell)))
                if is_number
                else _record(6, place + _wide(cell))
            )
    book = (
        _record(131)
        + _record(143)
        + _record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide("Parts"))
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("xl/workbook.bin", book + _record(144) + _record(132))
        relation = '<Relationship Id="rId1" Target="worksheets/sheet1.bin"/>'
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{relation}</Relationships>")
        archive.writestr("xl/worksheets/sheet1.bin", sheet + _record(146) + _record(130))
    return stream.getvalue()


RESAVED = {
    "parts.xlsb": xlsb(ECU),
    "text cells.xlsx": workbook({"A": ECU}),
    "unicode.txt": csv_text(ECU, "\t").encode("utf-16"),
    "parts.tsv": csv_text([[f"  {cell.upper()} " for cell in row] for row in ECU], "\t"),
    "german.csv": csv_text([["Übersicht"], [], *ECU], ";").replace("%", ",0 %").encode("cp1252"),
    "russian.csv": csv_text([["Анализ видов и последствий отказов"], *ECU], ";").encode("cp1251"),
    "japanese.csv": csv_text([["故障モード影響診断解析の結果です"], *ECU]).encode("cp932"),
    "reversed.csv": csv_text([row[::-1] for row in ECU]),
    "gaps.csv": csv_text([line for row in ECU for line in (["", *row], [])]),
}


@pytest.mark.parametrize("name", RESAVED)
def test_the_ecu_saved_another_way(tmp_path, name):
    result = analyse(tmp_path, {name: RESAVED[name]})
    assert totals(result.goals[0]) == ECU_FIGURES
    assert {finding.rule for finding in result.findings} <= {"guessed-encoding"}
