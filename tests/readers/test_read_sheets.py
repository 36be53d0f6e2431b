import datetime

import pytest
import xlsxwriter

import fmedatool
from tests.support import (
    HEADER,
    analyse,
    answered,
    asked,
    event,
    found,
    gate,
    problems,
    save_sheets,
    tree,
    write,
)

TREE = {"t.xml": tree(gate("or", "Dérive", "B"), event("Dérive"), B=None)}
ROWS = [HEADER.strip().split(","), ["X", "Dérive", 2.5, "SG1"], ["X", "B", 1234, "SG1"]]
TEXT = HEADER + "X,Dérive,2.5,SG1\nX,B,1234,SG1\n"

SAME_TABLE = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16 with tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "Windows code page": TEXT.encode("cp1252"),
    "semicolons": TEXT.replace(",", ";").replace("2.5", "2,5").replace("1234", "1.234"),
    "declared separator": "sep=|\n" + TEXT.replace(",", "|"),
    "thousands": TEXT.replace("1234", '"1,234"'),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "title and gaps": "My FMEDA, revision 3\n\n" + TEXT.replace("\nX,B", "\n,,,\n\nX,B"),
    "case and blanks": TEXT.replace("Failure mode", " FAILURE  MODE ").replace(",2.5", ", 2.5 "),
    "block as above": TEXT.replace("X,B", ",B"),
    "a total": TEXT + "Total,,1236.5,\n",
    "subtotals": TEXT + ",Total X,1236.5,\n,Total FIT,1236.5,\n",
    "another kind of rate": "Block,Failure mode,Repair rate,FIT (source: SN 29500)\nX,Dérive,0.9,2.5\nX,B,0.9,1234",
    "event and goal": "Block,Failure mode,FIT,Undesired event,Safety goal\nX,Dérive,2.5,Braking,SG1\nX,B,1234,-,SG1",
    "unit in a title": "All failure rates per million hours\n"
    + TEXT.replace("FIT", "Rate").replace("2.5", "0.0025").replace("1234", "1.234"),
    "the header again": TEXT.replace("X,B", HEADER + "X,B"),
    "per hour": TEXT.replace("FIT", "λ [1/h]")
    .replace("2.5", "2.5e-9")
    .replace("1234", "1.234E-06"),
    "unit in the cell": TEXT.replace("2.5", "2.5 FIT"),
    "German": TEXT.replace(HEADER, "Bauteil,Fehlerart,Ausfallrate (FIT),Sicherheitsziel\n"),
    "reordered": "FIT,Undesired event,Failure mode,Block\n2.5,SG1,Dérive,X\n1234,SG1,B,X",
}


@pytest.mark.parametrize("case", SAME_TABLE)
def test_the_same_table_saved_another_way(tmp_path, case):
    result = analyse(tmp_path, TREE | {"f.csv": SAME_TABLE[case]})
    assert [(row.block, row.fit) for row in result.goals[0].rows] == [("X", 2.5), ("X", 1234)]
    assert {finding.rule for finding in result.findings} <= {"guessed-encoding"}


def test_a_workbook_is_known_by_content_and_keeps_its_cells(tmp_path):
    rows = [["Title"], [], *ROWS, ["X", "Extra", 1, "SG1"]]
    save_sheets(tmp_path / "export.dat", {"Cover": [["Cover"]], "Any name": rows})
    result = fmedatool.run([write(tmp_path, TREE) / "t.xml", tmp_path / "export.dat"])
    (finding,) = result.findings
    assert (finding.file, finding.sheet, finding.cell) == ("export.dat", "Any name", "B6")
    assert result.goals[0].total_fit == 1236.5


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("high", 'failure rate is "high"; expected a number'),
        (-1, 'failure rate is "-1"'),
        (True, 'failure rate is "TRUE"'),
        ("=MYRATE(1)", "is a formula with no stored value"),
        ("#DIV/0!", "holds the Excel error #DIV/0!"),
        (datetime.date(2026, 5, 2), "is a date"),
    ],
)
def test_bad_rate_cell(tmp_path, value, expected):
    save_sheets(tmp_path / "f.xlsx", {"FMEDA": [*ROWS[:2], ["X", "B", value, "SG1"]]})
    (problem,) = problems(tmp_path, TREE)
    assert problem.startswith("f.xlsx [FMEDA] C3: ")
    assert expected in problem


@pytest.mark.parametrize("stored", [1234, 0])
def test_a_placeholder_is_not_taken_for_a_stored_value(tmp_path, stored):
    with xlsxwriter.Workbook(tmp_path / "f.xlsx") as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(ROWS):
            sheet.write_row(index, 0, row)
        sheet.write_formula("C3", "=2*617", None, stored)
    assert analyse(tmp_path, TREE).goals[0].total_fit == 1236.5


OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(1024)
BAD_FILES = {
    "corrupt": ("f.xlsx", b"PK\x03\x04 and no more", "f.xlsx: the workbook is damaged"),
    "empty": ("f.xlsx", b"", "f.xlsx: the workbook is damaged"),
    "password": ("f.xlsx", OLE + "EncryptedPackage".encode("utf-16-le"), "password-protected"),
    "missing column": ("f.csv", "Block,Thing,FIT\nX,A,1", "the failure mode column is missing"),
    "no table": ("f.csv", "a,b\n1,2", "f.csv: no FMEDA was found"),
    "shifted row": ("f.csv", TEXT.replace("2.5,SG1", "2,5,"), "f.csv E2: this row has 5 fields"),
    "open quote": ("f.csv", TEXT.replace("Dérive", '"Dérive'), "f.csv line 2: a quotation mark"),
    "rate without mode": ("f.csv", TEXT + "X,,3,SG1", "f.csv B4: failure mode is blank"),
    "blank mode beside a total word": (
        "f.csv",
        TEXT + "X,,500,SG1 total loss",
        "B4: failure mode is blank",
    ),
}


@pytest.mark.parametrize("case", BAD_FILES)
def test_bad_file(tmp_path, case):
    name, content, expected = BAD_FILES[case]
    (problem,) = problems(tmp_path, TREE | {name: content})
    assert expected in problem


DOUBTS = {
    "two rate columns": ("Failure mode,FIT,FIT\nB,1,2\nDérive,1,2", "B1", 6, "column B", 2),
    "two readings": (HEADER + 'X,B,"1,234",SG1\nX,Dérive,1,SG1', "C2", 1235, "is 1.234", 2.234),
    "small for FIT": ("Failure mode,Rate\nB,2e-4\nDérive,0", "B1", 2e5, "million", 0.2),
    "unknown unit": ("Failure mode,Rate (per million km)\nB,2\nDérive,0", "B1", 2e9, "FIT", 2),
}


@pytest.mark.parametrize("case", DOUBTS)
def test_a_doubt_is_asked_and_the_higher_rate_assumed(tmp_path, case):
    sheet, cell, assumed, answer, total = DOUBTS[case]
    result = analyse(tmp_path, TREE | {"f.csv": sheet})
    assert (asked(result), result.goals[0].total_fit) == ([cell], pytest.approx(assumed))
    result = answered(tmp_path, TREE | {"f.csv": sheet}, answer)
    assert (asked(result), result.goals[0].total_fit) == ([], pytest.approx(total))


def test_rates_that_can_only_be_per_hour(tmp_path):
    result = analyse(tmp_path, TREE | {"f.csv": "Failure mode,Rate\nB,2e-9\nDérive,9e-6"})
    assert (asked(result), result.goals[0].total_fit) == ([], 9002)


def test_settings_settle_a_doubt(tmp_path):
    settings = '[sheets."f.csv"]\ndecimal = ","\ncolumns.mode = "B"'
    sheet = 'Block,Thing,FIT\nX,B,"1,234"\nX,Dérive,1'
    result = analyse(tmp_path, TREE | {"f.csv": sheet, "fmeda.toml": settings})
    assert result.goals[0].total_fit == pytest.approx(2.234)


def test_all_problems_come_in_one_pass(tmp_path):
    files = {
        "a.csv": HEADER + "X,A,high,SG1\nX,B,low,SG1",
        "b.xlsx": b"PK\x03\x04",
        "c.xml": "<opsa-mef>",
        "d.xml": tree(gate("or", "Nowhere", "A"), A=-1),
        "fmeda.toml": "[project]\nlifetime = 5",
    }
    places = [problem.partition(":")[0] for problem in problems(tmp_path, files)]
    assert places == [
        *("a.csv C2", "a.csv C3", "b.xlsx", "c.xml line 1"),
        *("d.xml line 2", "d.xml line 3", "fmeda.toml line 2"),
    ]


def test_lock_files_are_ignored_and_sub_folders_reported(tmp_path):
    write(tmp_path / "old", TREE)
    result = analyse(tmp_path, TREE | {"f.csv": TEXT, "~$f.xlsx": b"lock", "notes.md": "# Notes"})
    assert [finding.file for finding in found(result, "passed-over")] == ["old"]


@pytest.mark.parametrize(
    ("unit", "fit"),
    [
        *(
            ("FIT", 1),
            ("1e-9/h", 1),
            ("10^-9 /h", 1),
            ("per 10⁹ h", 1),
            ("kFIT", 1e3),
            ("FPMH", 1e3),
        ),
        *(
            ("per 1,000,000 h", 1e3),
            ("/Mh", 1e3),
            ("ppm/h", 1e3),
            ("1e-7/h", 100),
            ("%/1000 h", 1e4),
        ),
        *(("1/h", 1e9), ("h⁻¹", 1e9), ("per day", 1e9 / 24), ("ppm/year", 1e3 / 8760)),
    ],
)
def test_units_of_rates(tmp_path, unit, fit):
    sheet = f'Failure mode,"Failure rate ({unit})"\nDérive,2\nB,0'
    assert analyse(tmp_path, TREE | {"f.csv": sheet}).goals[0].total_fit == pytest.approx(2 * fit)


def test_a_second_sheet_that_lacks_a_column_is_not_dropped(tmp_path):
    broken = [["Block", "Thing", "FIT", "Undesired event"], ["P", "Overvoltage", 500, "SG1"]]
    save_sheets(tmp_path / "f.xlsx", {"One": ROWS, "Power": broken})
    result = analyse(tmp_path, TREE)
    assert [(q.sheet, q.cell) for q in result.questions] == [("Power", "B1")]
    assert [finding.subject for finding in found(result, "mode-not-in-tree")] == ["Overvoltage"]


def test_an_unknown_goal_is_reported_along_with_a_bad_cell(tmp_path):
    files = {"f.csv": TEXT.replace("2.5", "high"), "fmeda.toml": '[goals.SG9]\nasil = "B"'}
    assert len(problems(tmp_path, TREE | files)) == 2


def test_a_plain_fmea_has_its_names_checked(tmp_path):
    sheet = (
        "Item,Potential Failure Mode,Potential Effect,Severity\nX,Dérive,Drifts,7\nX,Other,None,1"
    )
    files = {"t.xml": tree(gate("or", "Dérive", "B"), event("Dérive", 1), B=2), "f.csv": sheet}
    result = analyse(tmp_path, files)
    assert result.goals[0].total_fit == 3
    assert [f.rule for f in result.findings] == [
        "mode-not-in-tree",
        "event-not-in-sheet",
        "missing-rate",
    ]
    assert "would need a FIT column" in result.findings[-1].message
    assert "nothing to compute metrics from" in problems(tmp_path / "alone", {"f.csv": sheet})[0]
