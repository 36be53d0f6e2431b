import xlsxwriter
from playwright.sync_api import expect

import fmedatool
from tests.report.pages import cells, opened
from tests.support import HEADER, SAMPLES, analyse, event, gate, tree


def test_a_finding_in_a_csv_file_shows_its_row_under_the_header(browser, tmp_path):
    names = [f"m{n}" for n in range(2, 13)]
    files = {
        "t.xml": tree(gate("or", *names), *(event(name, 1) for name in names)),
        "f.csv": HEADER + "".join(f"B,{name},{7 if name == 'm8' else 1},SG1\n" for name in names),
    }
    with opened(browser, analyse(tmp_path, files), tmp_path) as page:
        sheet = page.locator("[data-rule=rate-mismatch] .sheet")
        lines = cells(sheet.locator("tr"))
        assert lines[:2] == [["", "A", "B", "C", "D"], ["1", *HEADER.strip().split(",")]]
        assert [line[0] for line in lines[2:]] == ["6", "7", "8", "9", "10"]
        expect(sheet.locator(".marked")).to_have_text("7")


def test_a_finding_in_a_wide_workbook_shows_its_formula_and_names(browser, tmp_path):
    notes = [f"Remark {n}" for n in range(20)]
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet, percent = book.add_worksheet("S"), book.add_format({"num_format": "0%"})
        sheet.write_row("A1", ["Block", "Failure mode", *notes])
        sheet.write_row("W1", ["FIT", "Violates", "Coverage", "Residual FIT"])
        for n in range(2, 14):
            sheet.write_row(f"A{n}", [f"U{n}", "Open", *["word " * 100] * 20, 10 * n, "Y"])
            sheet.write(f"Y{n}", 0.9, percent)
            rate = n - (n == 9)
            sheet.write_formula(f"Z{n}", f"=W{rate}*(1-Y{n})", None, rate)
    with opened(browser, fmedatool.run(tmp_path), tmp_path) as page:
        place = page.locator("[data-state=error] .excerpt").first
        expect(place.locator(".formula-bar")).to_have_text("Z9 =W8*(1-Y9)")
        [own] = cells(place.locator(".own"))
        assert (own[:3], own[-4:]) == (["9", "U9", "Open"], ["90", "Y", "90%", "8"])
        assert len(own) <= 10 and max(map(len, own)) <= 60


def test_a_finding_in_a_tree_shows_its_lines(browser, tmp_path):
    project = SAMPLES / "valve-published"
    typed = (project / "sg2.xml").read_text(encoding="utf-8").splitlines()
    with opened(browser, fmedatool.run(project), tmp_path) as page:
        lines = page.locator("[data-rule=full-coverage] .lines")
        assert lines.locator("code").all_text_contents() == typed[23:29]
        assert lines.locator(".marked").text_content() == typed[25]


def test_only_so_many_places_are_kept(tmp_path):
    sheet = HEADER + "X,A,1,SG1\n" + "".join(f"X,Mode {n},1,SG1\n" for n in range(400))
    analyse(tmp_path, {"t.xml": tree(gate("or", "A"), A=1), "f.csv": sheet}).write()
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert page.count('class="excerpt"') == 25
    assert "Mode 399" in page


def test_a_sheet_is_pictured_with_what_each_column_was_read_as(browser, tmp_path):
    sheet = (
        "Part,Component FIT,Failure mode,Distribution,Violates,Coverage,Comment\n"
        "R1,8,Open,75%,Y,90%,checked\nR1,8,Short,25%,Y,60%,\n"
    )
    with opened(browser, analyse(tmp_path, {"f.csv": sheet}), tmp_path) as page:
        page.locator(".reading summary").click()
        _, labels, header, first, _ = cells(page.locator(".picture tr"))
        read_as = dict(zip(header, labels, strict=True))
        assert read_as["Component FIT"] == "failure rate of the component"
        assert read_as["Comment"] == "not used"
        assert first == ["2", "R1", "8", "Open", "75%", "Y", "90%", "checked"]
        expect(page.locator(".picture .unused")).to_contain_text(["not used", "Comment", "checked"])
        expect(page.locator(".reasons")).to_contain_text('G "Comment": not used')
