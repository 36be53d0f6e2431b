import pytest
from playwright.sync_api import expect

import fmedatool
from tests.report.pages import COLUMNS, SMALL, cells, opened
from tests.support import analyse, cover, save_sheets, tree


@pytest.fixture
def page(browser, tmp_path):
    with opened(browser, analyse(tmp_path, SMALL), tmp_path) as page:
        yield page


def modes(page):
    return [line[1] for line in cells(page.locator("#fmeda .line"))]


def steps(page):
    return {line[0]: line[1:] for line in cells(page.locator(".calculation tr"))}


def test_the_fmeda_sorts_by_keyboard(page):
    as_typed = ["Wrong result", "Hang", "Overvoltage", "Monitor dead", "Ripple"]
    assert modes(page) == as_typed
    page.locator("#fmeda").get_by_role("button", name="FIT", exact=True).focus()
    by_rate = ["Wrong result", "Hang", "Ripple", "Monitor dead", "Overvoltage"]
    for expected in (by_rate, by_rate[::-1], as_typed):
        page.keyboard.press("Enter")
        assert modes(page) == expected


def test_the_fmeda_filters_and_sums_what_is_left(page):
    page.get_by_label("Fault class").select_option("multi-point")
    assert modes(page) == ["Wrong result", "Hang", "Monitor dead"]
    page.get_by_label("Block").select_option("CPU")
    [sums] = cells(page.locator("#fmeda .sums tr"))
    assert [own for own in sums[1:] if own][:3] == ["140", "5", "24.3"]
    page.get_by_label("Filter the rows").fill("WATCHDOG")
    assert modes(page) == ["Hang"]


def test_a_figure_leads_to_its_rows_and_their_cells(page):
    page.locator(".overview").get_by_role("link", name="95.00 %").click()
    trace = page.locator(".trace:visible")
    expect(trace).to_contain_text("1 − 10 / 200 = 95.00 %")
    assert [line[1::5] for line in cells(trace.locator(".line"))] == [
        ["Overvoltage", "50.0 %"],
        ["Hang", "40.0 %"],
        ["Wrong result", "10.0 %"],
    ]
    trace.get_by_role("button", name="Hang").press("Enter")
    shown = steps(page)
    assert shown["Failure rate"] == ["40 FIT", "f.csv C3 FIT"]
    assert shown["Coverage by Watchdog"] == ["90 %", "f.csv F3 Coverage"]
    assert shown["Single-point or residual"][0] == "40 × (1 − 90 %) = 4 FIT"
    assert shown["Latent"][0] == "(40 − 4) × (1 − 60 %) = 14.4 FIT"
    page.locator(".tile").nth(1).click()
    expect(trace).to_contain_text("1 − 44.3 / (200 − 10) = 76.68 %")
    page.locator(".tile").nth(2).click()
    expect(trace).to_contain_text("10 + 110.7 × 44.3 × 1e-9 × 10,000 h = 10.049 FIT")


def test_a_contributor_opens_its_own_calculation(page):
    page.locator(".contributors [data-metric=LFM]").get_by_text("CPU: Hang").click()
    expect(page.locator(".trace:visible .calculation")).to_contain_text("f.csv B3")


def test_a_shared_rate_names_the_cell_further_up(browser, tmp_path):
    header = ["Block", "Block FIT", "Failure mode", "Distribution", "Violates", "Coverage"]
    rows = [["R1", 8, "Open", "75%", "Y", "90%"], [None, None, "Short", "25%", "Y", "60%"]]
    save_sheets(tmp_path / "a.xlsx", {"S": [header, *rows]})
    with opened(browser, fmedatool.run(tmp_path), tmp_path) as page:
        page.locator("#fmeda").get_by_role("button", name="Short").click()
        assert steps(page)["Failure rate"] == [
            "8 × 0.25 = 2 FIT",
            "8 from a.xlsx [S] B2 Block FIT 0.25 from a.xlsx [S] D3 Distribution",
        ]


def test_an_event_of_a_tree_names_its_lines(browser, tmp_path):
    text = tree(cover("A", "M", 0.9), A=100, M=5).replace("><define", ">\n<define")
    line = next(n for n, own in enumerate(text.split("\n"), 1) if 'basic-event name="A"' in own)
    with opened(browser, analyse(tmp_path, {"t.xml": text}), tmp_path) as page:
        page.locator("#fmeda").get_by_role("button", name="A", exact=True).click()
        shown = steps(page)
        assert shown["Failure rate"] == ["100 FIT", f"t.xml line {line}"]
        assert shown["Single-point or residual"][0] == "100 × (1 − 90 %) = 10 FIT"


def test_an_unknown_rate_is_never_shown_as_zero(browser, tmp_path):
    files = SMALL | {"f.csv": SMALL["f.csv"].replace("Hang,40", "Hang,")}
    with opened(browser, analyse(tmp_path, files), tmp_path) as page:
        assert cells(page.locator("#fmeda .line"))[1][2] == "unknown"
        assert cells(page.locator("#fmeda .sums tr"))[0][1] == "unknown"


def test_thousands_of_rows_cost_little_and_are_drawn_by_the_page(browser, tmp_path):
    def files(count):
        rows = (f"U{n},Mode {n},{1 + n / 1000},Y,SM{n % 9},99%,Y,90%\n" for n in range(count))
        return SMALL | {"f.csv": COLUMNS + "".join(rows)}

    analyse(tmp_path / "few", files(100)).write()
    with opened(browser, analyse(tmp_path, files(2100)), tmp_path) as page:
        assert page.locator("tr").count() < 200
        page.locator("#fmeda").get_by_role("button", name="Next").click()
        assert modes(page)[0] == "Mode 10"
        page.get_by_label("Filter the rows").fill("u2099")
        assert modes(page) == ["Mode 2099"]
    small, large = (
        (own / "out/report.html").stat().st_size for own in (tmp_path / "few", tmp_path)
    )
    assert (large - small) / 2000 < 150
