"""A SIL in the workbook, the report, `diff`, `explore` and the template."""

import json

import openpyxl
import pytest
from pytest import approx

import fmedatool
from tests.support import SAMPLES, analyse, cli, copy_of, edit, labelled, recomputed, workbook_of

EDITS = [
    ({}, []),
    ({"Architecture": "2oo3", "Demand mode": "high"}, [("1oo2", "2oo3"), ('"low"', '"high"')]),
    ({"Architecture": "1oo1"}, [("1oo2", "1oo1")]),
    (
        {"Architecture": "1oo3", "Element type": "A", "Target SIL": 4},
        [("1oo2", "1oo3"), ('"B"', '"A"'), ("sil = 3", "sil = 4")],
    ),
    ({"Proof-test interval": None}, [("proof_test_hours = 8760", "")]),
    (
        {"Proof-test coverage": 0.5, "Own target for PFDavg": 1e-5},
        [("sil = 3", "sil = 3\nproof_test_coverage = 0.5\npfd = 1e-5")],
    ),
    ({"Self-test": "off"}, [('"2 %"', '"2 %"\n[mechanisms.Self-test]\nenabled = false')]),
]


def test_an_edit_in_the_workbook_gives_the_figures_of_a_new_run(tmp_path):
    path = fmedatool.run(SAMPLES / "transmitter").write(tmp_path / "out")[0]
    books = [openpyxl.load_workbook(path) for _ in EDITS]
    for book, (cells, _) in zip(books, EDITS, strict=True):
        for label, value in cells.items():
            labelled(book["Mechanisms" if value == "off" else "SIL SIF1"], label).value = value
    for number, (book, (_, changes)) in enumerate(
        zip(recomputed(books, tmp_path), EDITS, strict=True)
    ):
        folder = copy_of("transmitter", tmp_path / str(number))
        for old, new in changes:
            edit(folder / "fmeda.toml", old, new)
        record = fmedatool.run(folder).to_dict()["goals"][0]
        summary, own = book["Summary"], record["iec61508"]
        for label, key in (
            ("SFF,", "sff"),
            ("DC,", "dc"),
            ("PFDavg,", "pfd"),
            ("PFH,", "pfh"),
            ("SIL,", "sil"),
        ):
            assert labelled(summary, label).value == (
                "undefined" if own[key] is None else approx(own[key])
            )
        assert labelled(summary, "Verdict").value == record["verdict"]


def test_the_stored_values_are_those_of_the_formulas(tmp_path):
    result = fmedatool.run(SAMPLES / "transmitter")
    (computed,) = recomputed([workbook_of(result, tmp_path / "a", values=False)], tmp_path)
    for sheet in workbook_of(result, tmp_path / "b"):
        for cell in (
            cell for row in sheet.iter_rows() for cell in row if sheet.title != "Provenance"
        ):
            value = (
                approx(cell.value, abs=1e-18, rel=1e-9)
                if isinstance(cell.value, float)
                else cell.value
            )
            assert computed[sheet.title][cell.coordinate].value == value, (
                sheet.title,
                cell.coordinate,
            )


def test_no_output_speaks_of_iso_26262(tmp_path):
    done = cli("run", SAMPLES / "transmitter", "-o", tmp_path)
    book = openpyxl.load_workbook(tmp_path / "fmeda.xlsx", data_only=True)
    texts = [
        str(cell) for sheet in book for row in sheet.iter_rows(values_only=True) for cell in row
    ]
    page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<script")[0]
    assert not [text for text in (done.stdout, page, *texts) if "SPFM" in text or "LFM" in text]
    assert done.returncode == 0 and "91.41 %" in done.stdout and "8.74e-6" in page


@pytest.mark.parametrize("sample", ["transmitter", "ecu-parts", "valve"])
def test_the_workbook_reads_back(tmp_path, sample):
    folder = copy_of(sample, tmp_path)
    if sample != "transmitter":
        edit(
            folder / "fmeda.toml",
            'asil = "B"',
            'asil = "B"\nsil = 1\ntype = "A"\nproof_test_hours = 1000',
        )
    first = fmedatool.run(folder)
    again = fmedatool.run(first.write(tmp_path / "out")[0])
    old, new = (own.to_dict()["goals"][0] for own in (first, again))
    assert new["verdict"] == old["verdict"] == "met"
    assert new["iec61508"].pop("given") == old["iec61508"].pop("given")
    assert new["iec61508"].pop("targets") == old["iec61508"].pop("targets")
    assert new["iec61508"] == approx(old["iec61508"])


def test_diff_shows_what_changed(tmp_path):
    folder = copy_of("transmitter", tmp_path)
    edit(folder / "transmitter.csv", "Second cell,60%", "Second cell,0%")
    edit(folder / "fmeda.toml", "8760", "17520")
    text = cli("diff", SAMPLES / "transmitter", folder).stdout
    assert "SFF 91.41 % -> 83.59 %" in text and "8760 -> 17520" in text and "SPFM" not in text


def test_explore_and_the_remedy_reach_a_sil(tmp_path):
    files = {
        "fmeda.csv": "SIL 2; type B; high demand\nPart,Failure mode,FIT,Class,DC\nA,a,60,D,\nB,b,30,D,\nC,c,5,D,\nD,d,5,S,\nD,e,9,NE,",
        "options.csv": "Element,Option,Coverage,Cost\nA,low,90%,1\nA,high,99%,5\nB,low,90%,1\nB,high,99%,3\nC,low,90%,2.5",
    }
    result = analyse(tmp_path, files)
    assert {own.row.block for own in result.goals[0].remedy.rises} == {"A", "B"}
    # At most 10 FIT may stay undetected: 6 + 3 + 0.5 costs 4.5, and 0.6 + 3 + 5 costs 6.
    answer = json.loads(cli("explore", tmp_path, "--json").stdout)
    assert (answer["cost"], answer["optimal"]) == (4.5, True)


def test_the_template_filled_in(tmp_path):
    assert cli("init", tmp_path / "new", "--iec61508").returncode == 0
    book = openpyxl.load_workbook(path := tmp_path / "new" / "iec61508.xlsx")
    book["FMEDA"].append(["CPU", 160, 1, "wrong", 0.625, "Frozen", "dangerous", "Self-test", 0.9])
    book["FMEDA"].append([None, None, None, "halts", 0.375, "Alarm", "safe"])
    for row, value in enumerate([2, "B", "1oo1", "low", 8760, 8, 0.05, 0.02], start=1):
        book["Safety function"].cell(row, 2, value)
    book.save(path)
    result = fmedatool.run(path)
    own = result.to_dict()["goals"][0]["iec61508"]
    assert (own["sff"], own["pfd"]) == approx((0.9375, 10e-9 * 4388 + 90e-9 * 8))
    assert (own["given"]["beta"], own["given"]["beta_d"]) == approx((0.05, 0.02))
    assert (result.goals[0].verdict, result.findings) == ("met", ())
