"""Workbooks that the first release wrote from two samples, before any later change."""

import shutil
from pathlib import Path

import openpyxl
from pytest import approx

import fmedatool
from tests.support import cli, copy_of, found

WRITTEN = Path(__file__).parent / "first_release"


def test_it_reads_back_with_the_figures_that_it_shows():
    path = WRITTEN / "ecu-parts-by-sum.xlsx"
    summary = openpyxl.load_workbook(path, data_only=True)["Summary"]
    result = fmedatool.run(path)
    (goal,) = result.goals
    assert [goal.spfm, goal.lfm, goal.pmhf_fit] == approx(
        [summary[f"B{n}"].value for n in (9, 10, 11)]
    )
    assert (goal.verdict, goal.pmhf_method) == (summary["B6"].value, "sum")
    assert not result.findings and not result.questions


def test_a_draft_stays_one():
    assert found(fmedatool.run(WRITTEN / "valve-published.xlsx"), "draft-input")


def test_its_decisions_are_accepted(tmp_path):
    project = copy_of("valve-published", tmp_path)
    (project / "out").mkdir()
    path = shutil.copy(WRITTEN / "valve-published.xlsx", project / "out" / "fmeda.xlsx")
    book = openpyxl.load_workbook(path)
    header, *rows = book["Coherence"].iter_rows()
    column = {cell.value: cell.column - 1 for cell in header}
    errors = [row for row in rows if row[column["Severity"]].value == "error"]
    for row in errors:
        row[column["Decision"]].value, row[column["Reason"]].value = "waive", "Reviewed"
    book.save(path)
    assert cli("accept", path).returncode == 0
    result = fmedatool.run(project)
    assert sum(finding.waiver == "Reviewed" for finding in result.findings) == len(errors) > 5
    assert result.passed
