"""Decisions in the Coherence sheet, the marked copies, and diff."""

import json

import openpyxl
import pytest

import fmedatool
from tests.support import (
    HEADER,
    analyse,
    cli,
    convert,
    copy_of,
    cover,
    edit,
    found,
    gate,
    table,
    totals,
    tree,
    workbook,
    write,
)

SETTINGS = "# Agreed with the assessor\n[goals.SG1]\nspfm = 0.9 # not more\n"


def decide(project, choose):
    """`choose` gives the decision and the reason for a row of the sheet, or None."""
    fmedatool.run(project).write()
    path = project / "out" / "fmeda.xlsx"
    book = openpyxl.load_workbook(path)
    header, *rows = book["Coherence"].iter_rows()
    for row in rows:
        cells = {title.value: cell for title, cell in zip(header, row, strict=True)}
        if chosen := choose({title: cell.value for title, cell in cells.items()}):
            cells["Decision"].value, cells["Reason"].value = chosen
    book.save(path)
    return cli("accept", path)


def waive_errors(row):
    return row["Severity"] == "error" and ("waive", "From the supplier")


@pytest.fixture
def project(tmp_path):
    xml = tree(gate("or", cover("a", "m", 0.99), "b"), a=100, b=1, m=0.1)
    sheet = f"{HEADER}X,a,100,SG1\nX,b,2,SG1\nX,m,0.1,SG1\n"
    return write(tmp_path / "p", {"t.xml": xml, "f.csv": sheet, "fmeda.toml": SETTINGS})


def test_the_published_valve_with_a_typo_passes_after_review(tmp_path):
    project = copy_of("valve-published", tmp_path)
    before = totals(fmedatool.run(project).goals[0])
    edit(project / "qualitative.csv", "Loss of watchdog", "Loss of watchdoge")
    assert cli("run", project).returncode == 1

    def choose(row):
        return ("accept match", None) if row["Rule"] == "close-match" else ("waive", "Out of scope")

    assert decide(project, choose).returncode == 0
    assert cli("run", project).returncode == 0
    result = fmedatool.run(project)
    assert totals(result.goals[0]) == before
    assert [f.waiver for f in result.findings if f.severity == "error"] == ["Out of scope"] * 11
    assert "Out of scope" in (project / "out" / "report.html").read_text(encoding="utf-8")


def test_a_waiver_keeps_comments_and_survives_moved_rows(project):
    assert not fmedatool.run(project).passed
    decide(project, waive_errors)
    assert (project / "fmeda.toml").read_text(encoding="utf-8").startswith(SETTINGS)
    write(project, {"f.csv": f"{HEADER}X,m,0.1,SG1\nY,new,1,\nX,a,100,SG1\nX,b,2,SG1\n"})
    result = fmedatool.run(project)
    assert result.passed
    assert not found(result, "stale-waiver")


def test_a_waiver_lapses_when_its_values_change(project):
    decide(project, waive_errors)
    edit(project / "f.csv", "b,2,", "b,3,")
    result = fmedatool.run(project)
    assert not result.passed
    assert len(found(result, "stale-waiver")) == 1
    decide(project, waive_errors)
    assert not found(fmedatool.run(project), "stale-waiver")


def test_a_waiver_needs_a_reason(project):
    done = decide(project, lambda row: ("waive", None))
    assert done.returncode == 2
    assert "needs a reason" in done.stderr
    assert (project / "fmeda.toml").read_text(encoding="utf-8") == SETTINGS


def test_a_marked_copy_has_the_note_at_the_cell_and_keeps_formulas(tmp_path):
    rows = [HEADER.strip().split(","), ["X", "a", ("=2*4", 8), "SG1"]]
    files = {"t.xml": tree(gate("or", "a"), a=1), "f.xlsx": workbook({"FMEDA": rows})}
    result = analyse(tmp_path, files)
    result.write()
    [path] = (tmp_path / "out" / "marked").iterdir()
    [finding] = [finding for finding in result.findings if finding.cell == "C2"]
    book = openpyxl.load_workbook(path)
    cell = book["FMEDA"]["C2"]
    assert (cell.value, cell.fill.fill_type) == ("=2*4", "solid")
    assert finding.message in cell.comment.text
    assert book["FMEDA"]["A2"].fill.fill_type is None
    assert (tmp_path / "f.xlsx").read_bytes() == files["f.xlsx"]
    [converted] = convert([path], tmp_path / "converted")
    assert finding.message in openpyxl.load_workbook(converted)["FMEDA"]["C2"].comment.text


def test_diff_splits_the_change_over_the_rows_that_caused_it(tmp_path):
    header = "Block,Failure mode,FIT,Violates SG1,Coverage\n"
    old = "A,Output stuck,10,yes,90%\nA,Short to ground,4,yes,\nB,Clock drift,3,yes,\n"
    new = "B,Clock drifts,3,yes,\nA,Output stuck,10,yes,60%\nC,Overheating,2,yes,\n"
    write(tmp_path / "new", {"f.csv": header + new})
    analyse(tmp_path / "old", {"f.csv": header + old}).write()
    done = cli("diff", tmp_path / "old" / "out" / "results.json", tmp_path / "new", "--json")
    changes = json.loads(done.stdout)
    assert {kind: [m["failure_mode"] for m in own] for kind, own in changes["modes"].items()} == {
        "added": ["Overheating"],
        "removed": ["Short to ground"],
        "renamed": ["Clock drifts"],
        "changed": ["Output stuck"],
    }
    [goal] = changes["goals"]
    split = {row["failure_mode"]: row["single_point_fit_change"] for row in goal["rows"]}
    assert split == pytest.approx({"Output stuck": 3, "Short to ground": -4, "Overheating": 2})
    assert goal["single_point_fit_change"] == pytest.approx(1)


def test_diff_tells_new_findings_from_moved_ones(project, tmp_path):
    fmedatool.run(project).write(tmp_path / "before")
    write(project, {"f.csv": f"{HEADER}X,m,0.1,SG1\nX,a,90,SG1\n\nX,b,2,SG1\n"})
    findings = json.loads(cli("diff", tmp_path / "before", project, "--json").stdout)["findings"]
    assert ([finding["subject"] for finding in findings["new"]], findings["gone"]) == (["a"], [])


def coherence_after_a_run(project):
    fmedatool.run(project).write()
    return table(openpyxl.load_workbook(project / "out" / "fmeda.xlsx")["Coherence"])


def test_a_waiver_does_not_cover_a_row_that_is_added_later(project):
    edit(project / "f.csv", "X,b,2,SG1", "X,b,1,SG1\nY,reset,5,SG1")
    decide(project, waive_errors)
    assert fmedatool.run(project).passed
    edit(project / "f.csv", "Y,reset,5,SG1", "Y,reset,5,SG1\nY,reset,5,SG1")
    assert not fmedatool.run(project).passed


def test_a_typed_reason_outlives_a_half_saved_input(project):
    decide(project, waive_errors)
    write(project, {"fmeda.toml": SETTINGS})  # as if it had not been accepted
    edit(project / "f.csv", "X,b,2,", "X,b,1,")
    assert [row["Status"] for row in coherence_after_a_run(project) if row["Reason"]] == ["gone"]
    edit(project / "f.csv", "X,b,1,", "X,b,2,")
    assert [row["Status"] for row in coherence_after_a_run(project) if row["Reason"]] == ["open"]


def test_a_waiver_that_was_deleted_is_not_offered_again(project):
    decide(project, waive_errors)
    assert any(row["Reason"] for row in coherence_after_a_run(project))
    write(project, {"fmeda.toml": SETTINGS})
    assert not any(row["Reason"] for row in coherence_after_a_run(project))


def test_a_loose_project_keeps_its_decisions_apart_and_follows_the_shared_settings(project):
    write(project, {"g.csv": (project / "f.csv").read_bytes()})
    cli("watch", project, "--once")
    path = project / "reports" / "f" / "fmeda.xlsx"
    book = openpyxl.load_workbook(path)
    book["Coherence"]["I2"], book["Coherence"]["J2"] = "waive", "From the supplier"
    book.save(path)
    assert cli("accept", path).returncode == 0
    verdicts = cli("watch", project, "--once").stdout
    assert "f: SG1 met" in verdicts
    assert "g: SG1 not established" in verdicts
    edit(project / "fmeda.toml", "0.9", "0.999")
    assert "f: SG1 missed" in cli("watch", project, "--once").stdout
