"""Stored values that are stale or missing, and formulas that must not be followed or run."""

import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

from fmedatool.model import limits
from tests.support import analyse, convert, found, places, problems, totals, workbook

HEAD = ["Block", "Failure mode", "FIT", "Violates"]


def with_rate(rate, **sheets):
    """One dangerous mode with this rate, beside 100 FIT that are safe."""
    rows = [HEAD, ["CPU", "wrong", rate, "Y"], ["CPU", "halts", 100, "N"]]
    return {"a.xlsx": workbook({"FMEDA": rows, **sheets})}


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def scripted(formula):
    """As openpyxl writes it: with no stored values."""
    book = openpyxl.Workbook()
    book.active.title = "FMEDA"
    for row in (HEAD, ["CPU", "wrong", formula, "Y"], ["CPU", "halts", 100, "N"]):
        book.active.append(row)
    for name, rows in {
        "My lib": [["Key", "Base"], ["Cable", 3], ["CPU", 7]],
        "B": [[], [0, 5]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book["My lib"].add_table(Table(displayName="Lib", ref="A1:B3"))
    for name, text in {"k": "0.5", "Bases": "'My lib'!$B$2:$B$3", "twice": "k*4"}.items():
        book.defined_names[name] = DefinedName(name, attr_text=text)
    return book


FORMULAS = {
    "=VLOOKUP(A2,'My lib'!A:B,2,FALSE)": 7,
    '=_xlfn.XLOOKUP("cable",Lib[Key],Lib[Base])': 3,
    "=INDEX(Bases,MATCH(A2,Lib[Key],0))*k": 3.5,
    "=twice+SUM('My lib:B'!B2)": 2 + 3 + 5,
    "=Bases*2": 6,
    "=-2^2+10-(3-1)-50%": 11.5,
    '=SUMPRODUCT((Lib[Key]="CPU")*Bases)': 7,
    '=SUMIF(B!B2:B2,">0",B!B2:B2)': 5,
    '=LEN("a""%d")': 4,
}


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_workbook_with_no_stored_values_is_computed(tmp_path, formula):
    result = analyse(tmp_path, {"a.xlsx": saved(scripted(formula))})
    assert result.goals[0].single_point_fit == FORMULAS[formula]
    assert [(f.rule, f.severity) for f in result.findings] == [("not-recalculated", "note")]


def test_what_libreoffice_stores_is_never_called_stale(tmp_path):
    formulas = [
        own for own in FORMULAS if "XLOOKUP" not in own and "lib:B" not in own
    ]  # it lacks these
    paths = [tmp_path / f"{n}.xlsx" for n in range(len(formulas))]
    for formula, path in zip(formulas, paths, strict=True):
        scripted(formula).save(path)
    for formula, path in zip(formulas, convert(paths, tmp_path / "computed"), strict=True):
        result = analyse(tmp_path / path.stem, {"a.xlsx": path.read_bytes()})
        assert (result.goals[0].single_point_fit, result.findings) == (FORMULAS[formula], ()), (
            formula
        )


def test_a_stale_value_is_reported_where_it_starts(tmp_path):
    files = with_rate(("=Lib!B1*2", 4), Lib=[[20, ("=A1", 2)]])
    result = analyse(tmp_path, files)
    (finding,) = result.findings
    assert (finding.rule, finding.sheet, finding.cell) == ("stale-value", "Lib", "B1")
    assert "shows 2, but its formula =A1 gives 20" in finding.message
    assert totals(result.goals[0])[:2] == (140, 40)


def test_a_value_that_a_script_rounded_is_not_stale(tmp_path):
    assert not analyse(
        tmp_path, with_rate(("=Lib!A1*3", 0.9999), Lib=[[("=1/3", 0.3333)]])
    ).findings


def test_spaces_count_in_a_formula(tmp_path):
    assert not analyse(tmp_path, with_rate(('=IF(Lib!A1="Y",1,2)', 2), Lib=[["Y "]])).findings


@pytest.mark.parametrize(
    ("formula", "severity", "cause"),
    [
        ("=[1]Rates!A1*2", "warning", "a link to another file"),
        ("=IFERROR('C:\\rates\\[lib.xlsx]A'!A1,0)", "warning", "a link to another file"),
        ("=IFERROR(MYRATE(1),0)", "warning", "the unknown function MYRATE"),
        ('=INDIRECT("A1")', "note", "INDIRECT"),
        ("=SUM(_xlfn.SEQUENCE(1000000,10000))", "note", "SEQUENCE"),
        ("=1+(", "note", "could not be computed"),
    ],
)
def test_what_cannot_be_computed_keeps_its_value(tmp_path, formula, severity, cause):
    result = analyse(tmp_path, with_rate(("=Lib!A1+1", 9), Lib=[[(formula, 8)]]))
    (finding,) = result.findings
    assert (finding.rule, finding.severity, finding.cell) == ("not-recalculated", severity, "A1")
    assert cause in finding.message
    assert result.goals[0].single_point_fit == 9


def test_an_unknown_function_with_no_value_is_not_taken_for_its_fallback(tmp_path):
    book = scripted("=IFERROR(B!A1,0)")
    book["B"]["A1"] = "=MYRATE(1)"
    (problem,) = problems(tmp_path, {"a.xlsx": saved(book)})
    assert problem.startswith("a.xlsx [FMEDA] C2: failure rate is a formula with no stored value")


@pytest.mark.parametrize(
    "circle", [[("=B1", 8), ("=A1", 8)], [("=IFERROR(A1+1,8)", 8)], [("=SUM(A1:B1)", 8), 1]]
)
def test_a_circular_reference_is_an_error(tmp_path, circle):
    result = analyse(tmp_path, with_rate(("=Lib!A1", 8), Lib=[circle]))
    assert [(f.rule, f.sheet, f.cell) for f in result.findings] == [
        ("circular-reference", "Lib", "A1")
    ]


def test_macros_are_reported(tmp_path):
    stream, (plain,) = io.BytesIO(), with_rate(5).values()
    relation = b'<Relationship Id="v" Type="x/vbaProject" Target="vbaProject.bin"/></Relationships>'
    with zipfile.ZipFile(io.BytesIO(plain)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</Relationships>", relation))
    (finding,) = analyse(tmp_path, {"a.xlsm": stream.getvalue()}).findings
    assert "macros" in finding.message


def test_a_calculation_that_takes_too_long_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SECONDS_TO_RECALCULATE", 0)
    heavy = [[(f"=SUMPRODUCT(B1:Z{900_000 + n}*1)", 0)] for n in range(500)]
    result = analyse(tmp_path, with_rate(("=2+3", 5), Heavy=heavy))
    (finding,) = found(result, "not-recalculated")
    assert "takes more than" in finding.message
    assert result.goals[0].single_point_fit == 5


@pytest.mark.parametrize(
    ("stored", "manual", "rule"),
    [(5, False, "not-recalculated"), (4, False, "stale-value"), (5, True, None)],
)
def test_a_large_workbook_is_computed_only_with_a_cause_for_doubt(tmp_path, stored, manual, rule):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.set_calc_mode("manual" if manual else "auto")
        sheet = book.add_worksheet()
        for index, row in enumerate([HEAD, ["CPU", "wrong", None, "Y"], ["CPU", "halts", 9, "N"]]):
            sheet.write_row(index, 0, row)
        sheet.write_formula("C2", "=2+3", None, stored)
    result = analyse(tmp_path, {"fmeda.toml": "[rules.thresholds]\nalways_recalculated = 0"})
    assert [finding.rule for finding in result.findings] == [rule] * bool(rule)


def test_an_error_value_is_explained_where_it_starts(tmp_path):
    book = scripted("=VLOOKUP(A2,'My lib'!A2:B2,2,FALSE)")
    (problem,) = problems(tmp_path, {"a.xlsx": saved(book)})
    assert '"CPU" is in row 3 of My lib, outside the range' in problem


def test_an_array_formula_is_computed_in_all_its_cells(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(
            [HEAD, ["CPU", "wrong", None, "Y"], ["CPU", "halts", None, "N"]]
        ):
            sheet.write_row(index, 0, row)
        book.add_worksheet("B").write_column(0, 0, [2, 30])
        sheet.write_array_formula("C2:C3", "{=B!A1:A2*2}")
    result = analyse(tmp_path, {})
    assert totals(result.goals[0])[:2] == (64, 4)
    assert places(result) == [("not-recalculated", None)]
