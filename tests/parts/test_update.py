"""A new BOM meets an FMEDA that somebody has worked on."""

import openpyxl
import pytest
from openpyxl.comments import Comment

import fmedatool
from tests.parts.drafts import (
    BOM,
    FIGURES,
    RELATED,
    VIOLATES,
    complaints,
    drafted,
    filled,
    put,
    row_of,
    rows,
    saved,
    summary,
)
from tests.support import SAMPLES, command, convert, found, recomputed, totals


def updated(folder, earlier, bom=BOM):
    return drafted(folder, bom, "--update", earlier, name="new.xlsx")


def judgements(book):
    headers = (RELATED, VIOLATES, "Coverage", "Latent mechanism", "Rationale", "To confirm")
    return {
        (row["Designator"].value, row["Failure mode"].value): [row[own].value for own in headers]
        for row in rows(book["FMEDA"])
    }


@pytest.mark.parametrize("by_libreoffice", [False, True])
def test_judgements_outlast_an_added_and_a_removed_part(tmp_path, by_libreoffice):
    book = filled(drafted(tmp_path))
    path = saved(book, tmp_path)
    path = convert([path], tmp_path / "computed")[0] if by_libreoffice else path
    new = updated(tmp_path, path, BOM.replace("R1,R2", "R2,R9"))
    before, after = judgements(book), judgements(new)
    assert {k: v for k, v in after.items() if k[0] != "R9"} == {
        k: v for k, v in before.items() if k[0] != "R1"
    }
    assert after["R9", "Short"][:2] == ["TBD", "TBD"]
    assert "Rationale: R1 Open" in row_of(new["Changes"], "R1", "removed")["What was judged"].value
    result = fmedatool.run(tmp_path / "new.xlsx")
    assert {own.rule for own in result.findings if own.blocks} == {"unassessed-row"}
    result = fmedatool.run(saved(filled(new), tmp_path, "again.xlsx"))
    assert (complaints(result), totals(result.goals[0])) == ([], pytest.approx(FIGURES))


def test_the_same_bom_changes_nothing_in_either_order(tmp_path):
    path = saved(filled(drafted(tmp_path)), tmp_path)
    assert command("draft", path, tmp_path / "bom.csv", "-o", tmp_path / "new.xlsx").exit_code == 0
    result = fmedatool.run(tmp_path / "new.xlsx")
    assert (result.findings, result.goals[0].verdict) == ((), "met")


def test_a_changed_part_must_be_confirmed(tmp_path):
    new = updated(tmp_path, saved(filled(drafted(tmp_path)), tmp_path), BOM.replace("100n", "1u"))
    assert judgements(new)["C1", "Short"][-2:] == ["C1 Short", 'value was "100n"']
    result = fmedatool.run(tmp_path / "new.xlsx")
    assert found(result, "unassessed-row")
    assert result.goals[0].verdict == "not established"
    for row in rows(new["FMEDA"]):
        put(row, {"To confirm": None})
    assert fmedatool.run(saved(new, tmp_path, "again.xlsx")).goals[0].verdict == "met"


def test_another_rating_is_a_change_and_another_spelling_is_not(tmp_path):
    bom = BOM.replace("Ceramic capacitor", "Ceramic capacitor 100V X7R")
    earlier = saved(filled(drafted(tmp_path, bom)), tmp_path)
    after = judgements(
        updated(tmp_path, earlier, bom.replace("100V X7R", "6.3V Y5V").replace("10k", "10K"))
    )
    assert after["C1", "Short"][-1] == 'description was "Ceramic capacitor 100V X7R"'
    assert after["R1", "Open"][-1] is None


def test_a_range_over_the_last_part_does_not_take_in_a_new_one(tmp_path):
    book = filled(drafted(tmp_path))
    last = row_of(book["FMEDA"], "Y1")["Mode FIT"].coordinate
    book.create_sheet("Mine")["A1"] = f"=SUM(FMEDA!{last}:{last})"
    new = updated(tmp_path, saved(book, tmp_path), BOM + "R9,1k,Thick film resistor,\n")
    assert new["Mine"]["A1"].value == book["Mine"]["A1"].value


def test_a_corrected_type_is_refused_until_it_has_its_rows(tmp_path):
    book = filled(drafted(tmp_path))
    put(row_of(book["FMEDA"], "R1", "Open"), {"Part type": "Capacitor, Ceramic"})
    (computed,) = recomputed([book], tmp_path)
    assert row_of(computed["FMEDA"], "R1", "Open")["Row status"].value == "modes do not fit"
    with pytest.raises(fmedatool.InputError, match=r"C2: the rows of R1 do not fit"):
        fmedatool.run(saved(book, tmp_path))
    after = judgements(updated(tmp_path, tmp_path / "filled.xlsx"))
    assert {mode for part, mode in after if part == "R1"} == {"Open", "Short", "Change in Value"}
    assert after["R1", "Open"][-1] == 'type was "Resistor, Film"'
    assert fmedatool.run(tmp_path / "new.xlsx").goals[0].total_fit > 28


def test_added_columns_sheets_rows_and_formulas_are_kept(tmp_path):
    book = filled(drafted(tmp_path))
    sheet, capacitor = book["FMEDA"], row_of(book["FMEDA"], "C1", "Short")
    column, fit = sheet.max_column + 1, capacitor["Mode FIT"]
    sheet.cell(1, column, "Doubled")
    sheet.cell(fit.row, column, f"={fit.coordinate}*2")
    capacitor["Rationale"].comment = Comment("Ask Kim", "me")
    put(row_of(sheet, "Y1"), {"Distribution": 0.75, "Component FIT": 8})
    sheet.append(["Y1"])
    put(rows(sheet)[-1], {"Failure mode": "Drift", "Distribution": 0.25, "Component FIT": 8})
    own = book.create_sheet("Mine")
    own["B2"], own["A4"] = f"=FMEDA!{fit.coordinate}", "A heading"
    own.merge_cells("A4:C4")
    summary(book, "SPFM target").value = 0.95
    new = updated(tmp_path, saved(book, tmp_path), BOM.replace('"R1,R2"', "R2"))
    assert row_of(new["FMEDA"], "C1", "Short")["Rationale"].comment.text == "Ask Kim"
    (computed,) = recomputed([new], tmp_path)
    assert row_of(computed["FMEDA"], "C1", "Short")["Doubled"].value == pytest.approx(3.92)
    assert row_of(computed["FMEDA"], "Y1", "Drift")["Mode FIT"].value == 2
    assert computed["Mine"]["B2"].value == pytest.approx(1.96)
    assert [str(span) for span in new["Mine"].merged_cells.ranges] == ["A4:C4"]
    assert summary(computed, "SPFM target").value == 0.95


def test_an_fmeda_from_elsewhere_keeps_its_figures(tmp_path):
    earlier = SAMPLES / "ecu-parts" / "parts.csv"
    lines = earlier.read_text(encoding="utf-8").splitlines()[1:]
    names = [name for line in lines if (name := line.split(",")[0])]
    bom = "Designator,Value\n" + "".join(f"{name},x\n" for name in names)
    updated(tmp_path, earlier, bom)
    result = fmedatool.run(tmp_path / "new.xlsx")
    assert totals(result.goals[0]) == pytest.approx((142, 9.65, 13.25))
    assert not [own for own in result.findings if own.blocks]
    book = openpyxl.load_workbook(tmp_path / "new.xlsx", data_only=True)
    assert summary(book, "SPFM").value == pytest.approx(1 - 9.65 / 142)


def test_a_row_of_an_earlier_fmeda_that_is_no_part_stays(tmp_path):
    earlier = tmp_path / "old.csv"
    earlier.write_text(
        "Component,Failure mode,FIT,Violates\nR1,open,2,yes\nPCB,track open,3,yes\nR7,open,2,no\n",
        "utf-8",
    )
    parts = {part for part, _ in judgements(updated(tmp_path, earlier))}
    assert ("PCB" in parts, "R7" in parts) == (True, False)


def test_an_error_in_the_bom_stands_against_the_filled_draft(tmp_path):
    (tmp_path / "b.csv").write_text(BOM + "R20-R12,1k,Thick film resistor,\n", "utf-8")
    command("draft", tmp_path / "b.csv", "-o", tmp_path / "d.xlsx")
    result = fmedatool.run(saved(filled(openpyxl.load_workbook(tmp_path / "d.xlsx")), tmp_path))
    assert [own.sheet for own in result.findings if own.blocks] == ["BOM notes"]


def test_an_exchanged_word_in_a_description_is_a_change(tmp_path):
    bom = BOM.replace("Ceramic capacitor", "Ceramic capacitor flexible ends")
    earlier = saved(filled(drafted(tmp_path, bom)), tmp_path)
    after = judgements(updated(tmp_path, earlier, bom.replace("flexible", "rigid")))
    assert after["C1", "Short"][-1] == 'description was "Ceramic capacitor flexible ends"'
