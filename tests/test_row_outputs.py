"""F_PVSG, owners, units and transient faults, from the model to each output."""

import json
from dataclasses import replace

import openpyxl
import pytest
from pytest import approx

import fmedatool
from fmedatool.model.project import ColumnReading, Proof
from fmedatool.model.quantity import Quantity
from fmedatool.workflow import loading
from fmedatool.workflow.diff import compare
from tests.support import (
    analyse,
    command,
    cover,
    found,
    gate,
    labelled,
    recomputed,
    table,
    totals,
    tree,
    workbook_of,
    write,
)

COLUMNS = "Block,Failure mode,FIT,Safe fraction,Violates,Mechanism,Coverage,Multi-point,Latent mechanism,Latent coverage\n"
SHARE = "Share that violates directly (F_PVSG)"
ROWS = "U1,stuck,100,20%,yes,SM1,90%,,SM2,60%\nU2,drift,10,,yes,,,,,\nU3,open,4,,no,,,yes,,\n"
GOAL = {"fmeda.toml": "goals.SG1.asil = 'B'"}


@pytest.fixture
def altered(monkeypatch):
    """Sets what the reader gives for each mode, and for each sheet, whatever the files say."""
    read = loading.read_project

    def alter(mode=lambda own: own, reading=lambda own: own):
        def reader(*arguments):
            project, findings = read(*arguments)
            tables = {key: [mode(own) for own in modes] for key, modes in project.tables.items()}
            readings = tuple(map(reading, project.readings))
            return replace(project, tables=tables, readings=readings), findings

        monkeypatch.setattr(loading, "read_project", reader)

    return alter


def with_shares(**shares):
    def change(mode):
        if mode.name not in shares:
            return mode
        share = Quantity(shares[mode.name], mode.source)
        return replace(mode, judgement=replace(mode.judgement, violating_share=share))

    return change


def owned_by_file(mode):
    return replace(mode, owner=f"ECU {mode.source.file[0].upper()}")


def book_of(result, folder, *, values=False):
    return workbook_of(result, folder / "out", values=values)


def cell(sheet, label, header):
    return labelled(sheet, label, [own.value for own in sheet[1]].index(header))


def printed(*arguments):
    return command(*arguments).stdout


def assert_stored_values_hold(stored, computed):
    for sheet in stored:
        for ours, theirs in zip(sheet.values, computed[sheet.title].values, strict=False):
            numbers = [
                (a, b)
                for a, b in zip(ours, theirs, strict=False)
                if isinstance(a, int | float) or a == "undefined"
            ]
            assert [b for _, b in numbers] == approx([a for a, _ in numbers]), (sheet, ours)


def test_the_workbook_follows_f_pvsg(tmp_path, altered):
    altered(with_shares(stuck=0.25, open=0.0))
    result = analyse(tmp_path, {"f.csv": COLUMNS + ROWS} | GOAL)
    assert totals(result.goals[0]) == approx((114, 80 * 0.25 * 0.1 + 10, 78 * 0.4 + 4))
    assert [row["violating_share"] for row in result.to_dict()["goals"][0]["rows"]] == [0.25, 1, 0]
    books = [book_of(result, tmp_path) for _ in range(2)]
    for label, share in (("U1", None), ("U2", 0.5), ("U3", 0.25)):
        cell(books[1]["FMEDA SG1"], label, SHARE).value = share
    untouched, edited = recomputed(books, tmp_path)
    assert_stored_values_hold(book_of(result, tmp_path, values=True), untouched)
    lost = {
        row["Mechanism"]: row["What is lost without it"] for row in table(untouched["Mechanisms"])
    }
    assert f"→ {(1 - (80 * 0.25 + 10) / 114) * 100:.2f} %" in lost["SM1"]
    assert f"→ {(1 - (78 + 4) / 102) * 100:.2f} %" in lost["SM2"]
    assert [row[SHARE] for row in table(untouched["Complete SG1"])] == [0.25, 1, 0]
    assert table(untouched["Classes SG1"], header_row=2)[0]["Residual FIT"] == approx(2)
    figures = [labelled(edited["Summary"], label).value for label in ("Single-point", "Latent")]
    assert figures == approx([80 * 0.1 + 5 + 1, 72 * 0.4 + 5 + 3])


def test_shares_that_are_all_whole_get_no_column(tmp_path, altered):
    altered(with_shares(stuck=1.0))
    book = book_of(analyse(tmp_path, {"f.csv": COLUMNS + ROWS} | GOAL), tmp_path)
    assert SHARE not in [*table(book["FMEDA SG1"])[0], *table(book["Complete SG1"])[0]]
    assert len(table(book["Inputs"])) == 1


def test_the_remedy_and_the_search_count_only_the_share_that_violates(tmp_path, altered):
    # SPFM is 1 - 0.2 (1 - coverage), so 60 % is enough for 90 %.
    altered(with_shares(stuck=0.2))
    options = "Element,Option,Coverage,Latent coverage,Cost\nU1,cheap,60%,0%,1\nU1,dear,99%,0%,9\n"
    files = {
        "f.csv": COLUMNS + "U1,stuck,100,,yes,,,,,",
        "o.csv": options,
        "fmeda.toml": "goals.SG1.spfm = 0.9",
    }
    [rise] = analyse(tmp_path, files).goals[0].remedy.rises
    assert rise.coverage == 0.6
    proposal = printed("explore", tmp_path)
    assert ("cheap" in proposal, "dear" in proposal, "92.00 %" in proposal) == (True, False, True)


@pytest.mark.parametrize(("in_tree", "mismatches"), [(0.95, 0), (0.9, 1)])
def test_a_trees_coverage_stands_for_f_pvsg_too(tmp_path, altered, in_tree, mismatches):
    altered(with_shares(A=0.5))
    sheet = (
        "Failure mode,FIT,Violates,Mechanism,Coverage,Multi-point\nA,10,yes,M,90%,yes\nM,1,no,,,yes"
    )
    result = analyse(tmp_path, {"f.csv": sheet, "t.xml": tree(cover("A", "M", in_tree), A=10, M=1)})
    assert len(found(result, "tree-mismatch")) == mismatches


def test_diff_takes_a_missing_f_pvsg_for_one(tmp_path, altered):
    old = analyse(tmp_path, {"f.csv": COLUMNS + ROWS} | GOAL).to_dict()
    for row in old["goals"][0]["rows"]:
        del row["violating_share"], row["owner"]
    altered(lambda mode: owned_by_file(with_shares(stuck=0.5)(mode)))
    changes = compare(old, fmedatool.run(tmp_path).to_dict())
    assert {kind: len(own) for kind, own in changes["modes"].items() if own} == {"changed": 1}
    assert changes["modes"]["changed"][0]["fields"]["SG1: violating_share"] == [1, 0.5]
    assert changes["goals"][0]["single_point_fit_change"] == approx(-80 * 0.5 * 0.1)


def two_units(**rows):
    files = {f"{name}.csv": COLUMNS + own for name, own in rows.items()}
    goals = "".join(f'sheets."{name}".goal = "SG1"\n' for name in files)
    return files | {"fmeda.toml": f"goals.SG1.asil = 'B'\n{goals}"}


def test_namesakes_in_two_units_are_kept_apart(tmp_path, altered):
    altered(owned_by_file)
    a, b = "U1,stuck,10,,yes,,,,,", "U1,stuck,30,,yes,,,,,"
    both = analyse(tmp_path / "both", two_units(a=a, b=b))
    parts = table(book_of(both, tmp_path, values=True)["Classes SG1"], header_row=2)
    assert [(part["Part"], part["FIT of all its modes"]) for part in parts] == [
        ("ECU A / U1", 10),
        ("ECU B / U1", 30),
    ]
    changes = compare(both.to_dict(), analyse(tmp_path / "one", two_units(b=b)).to_dict())
    assert {kind: [m["owner"] for m in own] for kind, own in changes["modes"].items() if own} == {
        "removed": ["ECU A"]
    }
    write(
        tmp_path / "both",
        {"o.csv": "Element,Option,Coverage,Latent coverage,Cost\nECU B / U1,guard,100%,100%,1"},
    )
    (tmp_path / "both" / "fmeda.toml").write_text(
        two_units(a=a, b=b)["fmeda.toml"].replace("asil = 'B'", "spfm = 0.7"), encoding="utf-8"
    )
    assert "75.00 %" in printed("explore", tmp_path / "both")


def test_each_unit_has_its_figures_in_every_output(tmp_path):
    result = analyse(tmp_path, two_units(a=ROWS, b="U7,short,50,,yes,SM1,60%,,SM2,90%"))
    keys = ("total_fit", "single_point_fit", "latent_fit", "spfm", "lfm")
    expected = [(114, 18, 32.8, 1 - 18 / 114, 1 - 32.8 / 96), (50, 20, 3, 0.6, 0.9)]
    units = result.to_dict()["goals"][0]["units"]
    assert [own["file"] for own in units] == ["a.csv", "b.csv"]
    assert [tuple(own[key] for key in keys) for own in units] == [approx(own) for own in expected]
    assert "total 50 FIT, single-point 20 FIT, latent 3 FIT, SPFM 60.00 %, LFM 90.00 %" in printed(
        "run", tmp_path
    )
    assert "84.21 %" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    book = book_of(result, tmp_path)
    labelled(book["Inputs"], "Coverage by SM1").value = 0.8
    [edited] = recomputed([book], tmp_path)
    rows = [tuple(row.values())[3:8] for row in table(edited["Roll-up"]) if row["Level"] == 1]
    assert rows == [approx(expected[0]), approx((50, 10, 4, 0.8, 0.9))]


def test_the_units_of_a_tree_are_live_though_their_rows_are_mixed(tmp_path):
    header = "Block,Failure mode,FIT,Undesired event\n"
    files = {"a.csv": header + "X,A,1,SG1\nX,C,4,SG1", "b.csv": header + "Y,B,2,SG1\nY,E,,SG1"}
    result = analyse(
        tmp_path, files | {"t.xml": tree(gate("or", *"ABCDE"), A=1, B=2, C=4, D=8, E=None)}
    )
    [computed] = recomputed([book_of(result, tmp_path)], tmp_path)
    units = [row["Total, FIT"] for row in table(computed["Roll-up"]) if row["Level"] == 1]
    assert units == [5, "undefined", 8]


def test_one_table_has_no_units(tmp_path):
    result = analyse(tmp_path, {"f.csv": COLUMNS + ROWS} | GOAL)
    assert result.to_dict()["goals"][0]["units"] == []


def with_transient(fit, coverage):
    header = "Block,Failure mode,FIT,Violates,Mechanism,Coverage,Latent coverage,Type\n"
    rows = f"RAM,stuck,10,yes,ECC,99%,90%,permanent\nROM,flip,{fit},yes,ECC,{coverage}%,,transient"
    return {"f.csv": header + rows} | GOAL


@pytest.mark.parametrize(
    ("fit", "coverage", "missed"),
    [
        (100, 90, []),
        (100, 89.9, ["SPFM"]),
        (9999, 99, []),
        (10_000, 99, ["PMHF"]),
        (500, 60, ["SPFM", "PMHF"]),
    ],
)
def test_transient_faults_are_judged_apart(tmp_path, fit, coverage, missed):
    """ASIL B asks for an SPFM of 90 %, and a PMHF below 100 FIT."""
    result = analyse(tmp_path, with_transient(fit, coverage))
    messages = "".join(
        own.message for own in found(result, "transient-target") if own.severity == "error"
    )
    assert [metric for metric in ("SPFM", "PMHF") if metric in messages] == missed
    assert result.goals[0].verdict == ("not established" if missed else "met")
    assert result.to_dict()["goals"][0]["transient"]["lfm"] is None
    assert (
        "LFM" not in printed("run", tmp_path).partition("transient faults:")[2].partition("\n")[0]
    )


def test_a_transient_miss_can_be_waived_and_an_edit_can_cause_one(tmp_path):
    files = with_transient(100, 80)
    [finding] = found(analyse(tmp_path, files), "transient-target")
    files["fmeda.toml"] += (
        f'\n[[waivers]]\nrule = "{finding.rule}"\nkey = "{finding.key}"\nreason = "Agreed"'
    )
    waived = book_of(analyse(tmp_path, files), tmp_path)
    edited = book_of(analyse(tmp_path, with_transient(100, 95)), tmp_path)
    cell(edited["Mechanisms"], "ECC", "Transient coverage").value = 0.8
    summaries = [book["Summary"] for book in recomputed([waived, edited], tmp_path)]
    assert [labelled(sheet, "Verdict").value for sheet in summaries] == ["met", "not established"]
    assert [row[2] for row in summaries[0].values if row[0] == "LFM"] == [None]


def test_every_output_says_how_a_sheet_was_read(tmp_path, altered):
    columns = (
        ColumnReading("A", "Block", "block", "by its header"),
        ColumnReading("B", "Mode", "mode", "by its header"),
        ColumnReading("C", "X", "rate", "<by> its formula"),
        ColumnReading("D", "Note", None, "commentary"),
    )
    altered(reading=lambda own: replace(own, columns=columns, proof=Proof(9, 10), tables=()))
    terminal = printed("run", write(tmp_path, {"f.csv": COLUMNS + ROWS} | GOAL))
    assert str(Proof(9, 10)) in terminal
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    texts = str(list(openpyxl.load_workbook(tmp_path / "out" / "fmeda.xlsx")["Provenance"].values))
    for text in (page.replace("&lt;by&gt;", "<by>"), texts):
        assert all(own in text for own in (str(Proof(9, 10)), "<by> its formula", "commentary"))
    assert "<by>" not in page
    [sheet] = json.loads((tmp_path / "out" / "results.json").read_bytes())["sheets"]
    assert sheet["proof"] == {"proved": True, "reproduced": 9, "rows": 10}
    assert [own["reason"] for own in sheet["columns"]] == [own.reason for own in columns]
