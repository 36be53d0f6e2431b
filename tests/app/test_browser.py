"""The app in Chromium, against the real server."""

import base64
import json
import os
import subprocess
import sys

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.app.client import HEADER, PATIENCE, ROWS, fmeda
from tests.support import ROOT, cli, labelled

expect.set_options(timeout=PATIENCE * 1000)
_DROP = """([name, content]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def drop(page, name, content):
    page.evaluate(_DROP, [name, base64.b64encode(content).decode()])


def opened(browser, address):
    page = browser.new_page(viewport={"width": 1400, "height": 850})
    page.complaints, page.requests_made = [], []
    page.on("console", lambda own: own.type == "error" and page.complaints.append(own.text))
    page.on("pageerror", lambda error: page.complaints.append(str(error)))
    page.on("request", lambda own: page.requests_made.append(own.url))
    page.goto(address)
    return page


@pytest.fixture
def page(browser, server):
    page = opened(browser, server.address)
    yield page
    assert not page.complaints
    assert all(url.startswith(server.address) for url in page.requests_made)
    page.close()


def test_from_a_dropped_workbook_to_one_that_is_met(browser, tmp_path):
    inbox = tmp_path / "inbox"
    words = [sys.executable, "-m", "fmedatool", "app", inbox, "--port", "0", "--no-browser"]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "XDG_STATE_HOME": str(tmp_path)}
    with subprocess.Popen(words, stdout=subprocess.PIPE, encoding="utf-8", env=environment) as app:
        try:
            address = app.stdout.readline().strip()
            page = opened(browser, address)
            drop(page, "brake.xlsx", fmeda())
            page.get_by_role("button", name="Per piece").first.wait_for()
            page.locator("#here").get_by_role("button", name="Per piece").click()
            expect(page.locator("#verdict")).to_contain_text("97.78 %")  # 1 − 9 / 405
            page.get_by_label("Reason for the waiver").fill("The cover is of an earlier revision")
            page.get_by_role("button", name="Waive", exact=True).click()
            expect(page.locator("#decisions")).to_contain_text("earlier revision")
            page.get_by_label("ASIL of SG1").select_option("C")
            page.get_by_role("button", name="Set", exact=True).click()
            expect(page.locator("#verdict")).to_contain_text("SG1 meets its targets")
            with page.expect_download() as download:
                page.get_by_role("link", name="Workbook").click()
            download.value.save_as(tmp_path / "got.xlsx")
            page.get_by_role("link", name="Projects").click()
            expect(page.locator("#projects .badge")).to_have_text("met")
            page.get_by_role("button", name="Quit").click()
            assert app.wait(PATIENCE) == 0
        finally:
            app.kill()
    summary = openpyxl.load_workbook(tmp_path / "got.xlsx", data_only=True)["Summary"]
    assert labelled(summary, "Verdict").value == "met"
    assert cli("run", inbox / "brake", "-o", tmp_path / "out").returncode == 0
    (goal,) = json.loads((tmp_path / "out/results.json").read_text("utf-8"))["goals"]
    assert (goal["verdict"], goal["spfm"]) == ("met", pytest.approx(1 - 9 / 405))
    assert not page.complaints
    assert all(url.startswith(address) for url in page.requests_made)


def test_a_column_is_corrected_by_keyboard_and_that_is_undone(page):
    rows = [[row[0], 1, *row[2:]] for row in ROWS]
    drop(page, "keys.xlsx", fmeda(rows, stated=1 - 6 / 105))
    expect(page.locator("#verdict")).to_contain_text("94.29 %")
    expect(page.get_by_role("columnheader").nth(7)).to_contain_text("coverage")
    page.locator("#grid").focus()
    for key in ["Control+Home", *["ArrowRight"] * 6]:
        page.keyboard.press(key)
    expect(page.locator("#here h2")).to_contain_text("Cell G1")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Column G holds")).to_be_focused()
    for key in ("ArrowDown", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#verdict")).to_contain_text("SPFM 0.00 %")
    expect(page.get_by_role("columnheader").nth(7)).to_contain_text("not used")
    page.get_by_role("button", name="Undo: Column G").press("Enter")
    expect(page.locator("#verdict")).to_contain_text("94.29 %")


def test_a_save_from_excel_and_a_new_revision_reach_the_page(page, server):
    rows = [[row[0], 1, *row[2:]] for row in ROWS]
    drop(page, "saved.xlsx", fmeda(rows))
    page.get_by_role("link", name="Workbook").wait_for()
    rows[1][3] = 15
    (server.inbox.folder / "saved/saved.xlsx").write_bytes(fmeda(rows))
    expect(page.locator("#verdict")).to_contain_text("86.09 %")  # 1 − 16 / 115
    expect(page.locator("#changes")).to_contain_text("short")
    rows[1][3] = 25
    drop(page, "saved v3.xlsx", fmeda(rows))
    page.get_by_role("button", name="Go on").click()
    expect(page.locator("#verdict")).to_contain_text("79.20 %")  # 1 − 26 / 125
    page.get_by_role("button", name="Bring back").click()
    expect(page.locator("#verdict")).to_contain_text("86.09 %")


def test_users_text_stays_text(page):
    markup = "<img src=x onerror=alert(1)>"
    table = (
        f"Component,Failure mode,FIT,Violates,Safety goal\n{markup},{markup},,yes,SG1 {markup}\n"
    )
    drop(page, "a&b 'c' #1 %20.csv", table.encode())
    expect(page.locator("h1")).to_have_text("a&b 'c' #1 %20")
    expect(page.get_by_role("gridcell", name=markup, exact=True)).to_have_count(2)
    page.get_by_label("Reason for the waiver").first.fill(markup)
    page.get_by_role("button", name="Waive", exact=True).first.click()
    expect(page.locator("#decisions")).to_contain_text(markup)
    assert page.locator("img").count() == 0


def test_a_long_sheet_is_drawn_only_where_it_is_seen(page):
    rows = "".join(f"U{n},1,wrong,1,yes,,,\n" for n in range(3000))
    drop(page, "long.csv", f"{','.join(HEADER)}\n{rows}".encode())
    page.get_by_role("gridcell", name="U1", exact=True).click()
    page.keyboard.press("Control+End")
    expect(page.get_by_role("rowheader").last).to_contain_text("3001")
    assert page.get_by_role("row").count() < 60


def test_a_sample_opens_with_its_report(page):
    page.get_by_role("button", name="valve", exact=True).click()
    expect(page.locator("#verdict")).to_contain_text("93.92 %")
    with page.expect_popup() as report:
        page.get_by_role("link", name="Open the report").click()
    expect(report.value.locator(".headline")).to_contain_text("SG2 meets its targets")
