"""From a BOM to a workbook, and from the filled workbook to a verdict."""

import json

import openpyxl
import pytest

import fmedatool
from tests.parts.drafts import (
    BOM,
    FIGURES,
    MULTI,
    RELATED,
    RESISTOR,
    VIOLATES,
    complaints,
    drafted,
    filled,
    put,
    row_of,
    rows,
    saved,
    summary,
    with_rates,
)
from tests.support import cli, command, convert, found, recomputed, totals


def test_a_filled_draft_is_met_with_no_finding(tmp_path):
    path = saved(filled(drafted(tmp_path)), tmp_path)
    (computed,) = convert([path], tmp_path / "computed")
    for file in (path, computed):
        result = fmedatool.run(file)
        assert (complaints(result), result.questions) == ([], ())
        assert totals(result.goals[0]) == pytest.approx(FIGURES)
        assert result.goals[0].verdict == "met"
    book = openpyxl.load_workbook(computed, data_only=True)
    total, single_point, latent = FIGURES
    assert summary(book, "SPFM").value == pytest.approx(1 - single_point / total)
    assert summary(book, "LFM").value == pytest.approx(1 - latent / (total - single_point))
    assert summary(book, "Verdict").value == "PASS"


def test_a_blank_rate_is_named_once_and_is_never_zero(tmp_path):
    book = filled(drafted(tmp_path))
    cell = row_of(book["Library"], RESISTOR)["Failure rate (FIT)"]
    cell.value = None
    with pytest.raises(fmedatool.InputError) as caught:
        fmedatool.run(saved(book, tmp_path))
    places = [(own.source.sheet, own.source.cell) for own in caught.value.problems]
    assert places == [("Library", cell.coordinate)]
    (computed,) = recomputed([book], tmp_path)
    assert row_of(computed["FMEDA"], "R1")["Component FIT"].value == "no rate"
    assert summary(computed, "Verdict").value == "not yet"


def test_an_open_row_is_never_met(tmp_path):
    books = [with_rates(drafted(tmp_path))]
    for word in ("TBD", None):
        books.append(book := filled(drafted(tmp_path, name=f"{word}.xlsx")))
        put(row_of(book["FMEDA"], "R1", "Short"), dict.fromkeys((RELATED, VIOLATES, MULTI), word))
    for book, computed in zip(books, recomputed(books, tmp_path), strict=True):
        result = fmedatool.run(saved(book, tmp_path))
        assert result.goals[0].verdict != "met"
        assert [own.severity for own in found(result, "unassessed-row")] == ["error"]
        assert {summary(computed, own).value for own in ("Verdict", "SPFM")} == {"not yet"}


def test_json_lists_every_designator(tmp_path):
    (tmp_path / "bom.csv").write_text(BOM, encoding="utf-8")
    done = cli("draft", "bom.csv", "--json", cwd=tmp_path)
    parts = {own["designator"]: own for own in json.loads(done.stdout)["parts"]}
    assert (done.returncode, list(parts)) == (0, ["R1", "R2", "R3", "C1", "Q1", "Y1", "TP1"])
    assert parts["R3"] == {"designator": "R3", "fitted": False, "type": RESISTOR}
    assert parts["TP1"]["type"] is None
    book = openpyxl.load_workbook(tmp_path / "bom-fmeda.xlsx")
    assert [row["Designator"].value for row in rows(book["Left out"])] == ["R3", "TP1"]
    assert row_of(book["FMEDA"], "Y1")["Failure mode"].value == "All modes"


def test_nothing_is_overwritten(tmp_path):
    drafted(tmp_path)
    before = (tmp_path / "draft.xlsx").read_bytes()
    done = command("draft", tmp_path / "bom.csv", "-o", tmp_path / "draft.xlsx")
    assert (done.exit_code, "--update" in done.output) == (2, True)
    assert (tmp_path / "draft.xlsx").read_bytes() == before


def test_text_stays_text_and_is_no_pattern(tmp_path):
    rates = {"IC big": 50, "IC*": 7, "1e3": 3, "=1+1": 2, "a~?": 1}
    lines = [f"P{number},{name},{fit}" for number, (name, fit) in enumerate(rates.items())]
    library = "\n".join(
        ["Part number,Part type", *(line.rpartition(",")[0] for line in lines), "Part type,FIT"]
        + [line.partition(",")[2] for line in lines]
    )
    (tmp_path / "lib.csv").write_text(library, encoding="utf-8")
    bom = "Designator,Value,MPN\n" + "".join(f"U{n + 1},=1+1,P{n}\n" for n in range(5))
    book = drafted(tmp_path, bom, "--library", tmp_path / "lib.csv")
    assert {row["Value"].data_type for row in rows(book["FMEDA"])} == {"s"}
    for row in rows(book["FMEDA"]):
        put(row, {RELATED: "yes", VIOLATES: "yes", MULTI: "no"})
    (computed,) = recomputed([book], tmp_path)
    assert [row["Mode FIT"].value for row in rows(computed["FMEDA"])] == list(rates.values())
    assert fmedatool.run(saved(book, tmp_path)).goals[0].total_fit == 63


def test_an_open_flag_is_not_learnt_to_be_a_no(tmp_path):
    book = filled(drafted(tmp_path))
    put(row_of(book["FMEDA"], "Q1", "Short"), {"Safety related?": "TBD"})
    (goal,) = fmedatool.run(saved(book, tmp_path)).goals
    assert (goal.verdict, goal.single_point_fit) == ("not established", pytest.approx(FIGURES[1]))
