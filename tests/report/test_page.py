import pytest
from playwright.sync_api import expect

import fmedatool
from tests.report.pages import COLUMNS, SMALL, cells, opened
from tests.support import HEADER, SAMPLES, analyse, cli, copy_of, edit, event, gate, tree, write


@pytest.fixture
def page(browser, tmp_path):
    project = copy_of("valve-published", tmp_path)
    edit(project / "qualitative.csv", "Loss of watchdog", "Loss of watchdoge")
    with opened(browser, fmedatool.run(project), tmp_path) as page:
        yield page


def test_findings_can_be_filtered(page):
    shown = page.locator("#findings li:visible")
    page.get_by_label("warning").uncheck()
    page.get_by_role("button", name="Show more").click()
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
    page.locator(".tree summary").click()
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
        expect(page.locator("#fmeda .rows")).to_contain_text(name)
        page.locator(".tree summary").click()
        expect(page.locator(".canvas")).to_contain_text(name[:8])


def test_thousands_of_modes_draw_only_what_is_on_show(browser, tmp_path):
    names = [f"mode {n:04}" for n in range(3000)]
    text = tree(gate("or", *names), *(event(name, 1) for name in names))
    result = analyse(tmp_path, {"t.xml": text, "f.csv": f"{HEADER}B,Other,1,\n"})
    with opened(browser, result, tmp_path) as page:
        page.locator(".tree summary").click()
        page.get_by_placeholder("Search gates and events").fill("mode 2999")
        expect(page.locator(".current")).to_contain_text("mode 2999")
        assert page.locator(".canvas rect").count() < 20
        assert page.locator("#findings li:visible").count() <= 100


def test_a_goal_names_its_contributors_and_what_has_no_mechanism(browser, tmp_path):
    with opened(browser, analyse(tmp_path, SMALL), tmp_path) as page:
        assert cells(page.locator(".contributors [data-metric=SPFM] tbody tr")) == [
            ["Supply: Overvoltage", "5", "50.0 %"],
            ["CPU: Hang", "4", "40.0 %"],
            ["CPU: Wrong result", "1", "10.0 %"],
        ]
        first = cells(page.locator(".contributors [data-metric=LFM] tbody tr"))[0]
        assert first == ["Supply: Monitor dead", "20", "45.1 %"]
        expect(page.locator(".unprotected")).to_contain_text(["Overvoltage", "Monitor dead"])
        expect(page.locator(".tile").first).to_contain_text("single-point fault metric")


def test_a_mechanism_says_what_is_lost_without_it(browser, tmp_path):
    with opened(browser, analyse(tmp_path, SMALL), tmp_path) as page:
        page.get_by_role("link", name="Mechanisms").click()
        name, lost, goals = cells(page.locator("#mechanisms tbody tr"))[0]
        assert (name, goals) == ("Lockstep", "SG1")
        assert "SPFM 95.00 % → 45.50 %" in lost


def test_a_switch_that_is_off_stands_beside_the_verdict(browser, tmp_path):
    off = SMALL["fmeda.toml"] + "[mechanisms.Watchdog]\nenabled = false\n"
    with opened(browser, analyse(tmp_path, SMALL | {"fmeda.toml": off}), tmp_path) as page:
        expect(page.locator(".verdict")).to_contain_text('Switched off in fmeda.toml: "Watchdog"')
        expect(page.locator(".verdict")).to_contain_text("77.00 %")
    assert '"Watchdog"' in cli("check", tmp_path).stdout.splitlines()[1]


def test_the_roll_up_folds_by_the_users_hierarchy(browser, tmp_path):
    with opened(browser, fmedatool.run(SAMPLES / "brake-by-wire"), tmp_path) as page:
        assert page.evaluate("document.documentElement.scrollHeight") < 4000
        roll_up = page.locator("#goal-1 .roll-up")
        roll_up.locator("summary").click()
        parts = roll_up.locator("tr[data-depth='1']:visible")
        expect(parts).to_have_count(0)
        roll_up.get_by_role("button", name="Front left").click()
        totals = {line[0]: line[2] for line in cells(parts)}
        assert totals == {"Motor": "25 FIT", "Driver": "15 FIT", "Mcu": "30 FIT"}


def test_fifty_goals_with_long_names_fit_the_screen_and_the_paper(browser, tmp_path):
    names = ("输出电压过高导致微控制器损坏" * 6, "No_spaces_" * 25)
    rows = [
        f"{n}{g},{n},9,Y,{n},{99 if g < 50 else 0}%,Y,90%,SG{g}"
        for g in range(1, 51)
        for n in names
    ]
    files = {
        "f.csv": COLUMNS.replace("\n", ",Safety goal\n") + "\n".join(rows),
        "fmeda.toml": "".join(f'[goals.SG{g}]\nasil = "B"\n' for g in range(1, 51)),
    }
    too_wide = "document.documentElement.scrollWidth > innerWidth"
    with opened(browser, analyse(tmp_path, files), tmp_path) as page:
        expect(page.locator(".overview tbody th").first).to_have_text("SG50")
        expect(page.locator(".goal[open] h2")).to_contain_text(["SG50"])
        assert not page.evaluate(too_wide)
        page.set_viewport_size({"width": 688, "height": 1000})  # A4, less its margins
        page.locator("#fmeda .line").first.click()
        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        expect(page.locator(".contributors:visible")).to_have_count(50)
        page.evaluate("document.querySelectorAll('details').forEach(own => own.open = true)")
        assert not page.evaluate(too_wide)
        pixels = page.evaluate(
            "Math.min(...[...document.querySelectorAll('main *')].filter(own => own.offsetParent)"
            ".map(own => parseFloat(getComputedStyle(own).fontSize)))"
        )
        assert pixels * 72 / 96 >= 7


def test_paper_gets_every_error(page):
    errors = page.locator("[data-state=error] li:visible")
    expect(errors).to_have_count(3)
    page.emulate_media(media="print")
    expect(errors).to_have_count(11)
