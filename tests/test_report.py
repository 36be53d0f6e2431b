from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

import fmedatool
from tests.support import HEADER, analyse, cli, copy_of, edit, event, gate, program, tree, write


@pytest.fixture(scope="module")
def browser():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@contextmanager
def opened(browser, result, folder):
    result.write(folder / "out")
    address = (folder / "out" / "report.html").as_uri()
    page, requests, complaints = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.goto(address)
    yield page
    page.close()
    assert (requests, complaints) == ([address], [])


@pytest.fixture
def page(browser, tmp_path):
    project = copy_of("valve-published", tmp_path)
    edit(project / "qualitative.csv", "Loss of watchdog", "Loss of watchdoge")
    with opened(browser, fmedatool.run(project), tmp_path) as page:
        yield page


def test_findings_can_be_filtered(page):
    shown = page.locator("#findings li:visible")
    page.get_by_label("warning").uncheck()
    expect(shown).to_have_count(11)
    page.get_by_label("Filter the findings").fill("temperature")
    expect(shown).to_have_count(2)
    page.get_by_label("error").uncheck()
    page.get_by_label("note").uncheck()
    expect(shown).to_have_count(0)


def test_a_close_match_shows_its_difference(page):
    expect(page.locator(".pair mark")).to_have_text(["e"])


def test_the_tree_can_be_folded_and_searched(page):
    canvas = page.locator(".canvas")
    expect(canvas).to_contain_text("ESD damage")
    canvas.get_by_role("button", name="TOP").click()
    expect(canvas).not_to_contain_text("ESD damage")
    page.get_by_placeholder("Search gates and events").fill("loss of sm5")
    expect(canvas.locator(".current")).to_contain_text("Loss of SM5")
    expect(page.locator(".tree [role=status]")).to_have_text("1 of 1")


@pytest.mark.parametrize("name", ["x</script><script>alert(1)</script>", "[bold]x & {{ y }}"])
def test_a_name_is_shown_as_typed(browser, tmp_path, name):
    files = {
        "t.xml": tree(gate("or", name), event(name, 5)),
        "f.csv": f"{HEADER}B,{name},7,SG1\n",
    }
    assert name in cli("check", write(tmp_path, files)).stdout
    with opened(browser, fmedatool.run(tmp_path), tmp_path) as page:
        expect(page.locator("#findings")).to_contain_text(name)
        expect(page.locator(".canvas")).to_contain_text(name[:8])


def test_thousands_of_modes_draw_only_what_is_on_show(browser, tmp_path):
    names = [f"mode {n:04}" for n in range(3000)]
    text = tree(gate("or", *names), *(event(name, 1) for name in names))
    result = analyse(tmp_path, {"t.xml": text, "f.csv": f"{HEADER}B,Other,1,\n"})
    with opened(browser, result, tmp_path) as page:
        page.get_by_placeholder("Search gates and events").fill("mode 2999")
        expect(page.locator(".current")).to_contain_text("mode 2999")
        assert page.locator(".canvas rect").count() < 20
        assert page.locator("#findings li:visible").count() <= 100
