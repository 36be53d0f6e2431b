"""What a user sees of a chain, and the advice to use one."""

import json
import math

import openpyxl
import pytest
from pytest import approx

import fmedatool
from tests.support import analyse, command, found, labelled, recomputed, workbook_of, write

CHANNELS = {
    "events.csv": "Component,Failure mode,FIT\nA,dead,1100\nB,dead,1100",
    "hazards.csv": "Hazard,Causes,ASIL\nH,A.dead AND B.dead,D",
}
MONITOR = {"mechanisms.csv": 'Mechanism,Covers,Coverage,Latent coverage\nAlive,"A, B",,99%'}
OPTIONS = {
    "options.csv": "Element,Option,Coverage,Latent coverage,Cost\nA,Monitor,,99%,1\nB,Monitor,,99%,1"
}
MARKOV = {"fmeda.toml": '[project]\npmhf = "markov"\nrepair_hours = 10'}
PMHF = 0.1444767


def test_a_goal_that_a_chain_would_meet_says_so(tmp_path):
    result = analyse(tmp_path, CHANNELS | MONITOR)
    (finding,) = found(result, "met-by-markov")
    assert result.goals[0].verdict == "missed"
    assert "0.144 FIT" in finding.message and "your own repair_hours" in finding.message
    assert not found(analyse(tmp_path / "bare", CHANNELS), "met-by-markov")


def test_every_output_has_the_chain(tmp_path):
    result = analyse(tmp_path, CHANNELS | MONITOR | MARKOV)
    book = workbook_of(result, tmp_path / "out")
    assert labelled(book["Summary"], "PMHF").value == approx(PMHF)
    assert labelled(book["Markov H"], "10000", 2).value == approx(PMHF / 1e5)
    (goal,) = json.loads((tmp_path / "out" / "results.json").read_text("ascii"))["goals"]
    assert (goal["verdict"], goal["pmhf_by_method"]["tree"]) == ("met", approx(11.96775, rel=1e-5))
    assert (goal["markov"]["lower_fit"], goal["markov"]["upper_fit"]) == approx((PMHF, PMHF))
    assert sum(own["probability"] for own in goal["markov"]["sequences"]) == approx(
        PMHF / 1e5, 1e-3
    )
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert '<polyline class="upper"' in page and "The likeliest failure sequences" in page
    assert "A.dead, then B.dead" in command("run", tmp_path).output


def test_the_workbook_does_not_keep_a_chains_pmhf_after_an_edit(tmp_path):
    path = analyse(tmp_path, CHANNELS | MONITOR | MARKOV).write(tmp_path / "out")[0]
    books = [openpyxl.load_workbook(path) for _ in range(2)]
    labelled(books[1]["Inputs"], "Lifetime").value = 20_000
    same, edited = (book["Summary"] for book in recomputed(books, tmp_path))
    assert labelled(same, "PMHF").value == approx(PMHF)
    assert labelled(edited, "PMHF").value == "run again"
    assert labelled(edited, "Verdict").value == "not established"


def test_explore_uses_the_chain_or_names_it_as_the_way_out(tmp_path):
    folder = write(tmp_path, CHANNELS | OPTIONS)
    assert "costs 2 meets every target" in command("explore", folder).output
    record = json.loads(command("explore", write(folder, MARKOV), "--json").stdout)
    assert (record["cost"], record["optimal"]) == (2, True)
    assert record["goals"][0]["pmhf_fit"] == approx(PMHF)


def test_a_mechanism_on_a_failing_controller_hides_nothing(tmp_path):
    files = {
        "events.csv": "Component,Failure mode,FIT\nT,short,100\nuC,all,1",
        "hazards.csv": "Hazard,Causes,ASIL\nH,T.short OR uC.all,B",
        "mechanisms.csv": "Mechanism,Covers,Coverage,Fails with\nSM1,T.short,99%,uC.all",
    }
    result = fmedatool.run(write(tmp_path, files))
    assert (result.goals[0].single_point_fit, result.goals[0].latent_fit) == approx((2, 99))
    assert '"uC.all"' in found(result, "dependent-mechanism")[0].message


@pytest.mark.parametrize(
    ("more", "probability"),
    [(["--repair-time", 10], 4.008188e-4), ([], None)],
)
def test_mechanism_needs_no_tester_and_no_repair(more, probability):
    block, guard = -math.expm1(-0.004), -math.expm1(-0.0005)
    done = command("mechanism", "--block-fit=400", "--first-fit=50", "--dc1=.9", "--json", *more)
    expected = probability or block * (0.1 + 0.9 * guard)
    assert json.loads(done.stdout)["probability"]["markov"] == approx(expected, rel=1e-6)


def test_half_a_test_is_refused():
    done = command("mechanism", "--block-fit=400", "--first-fit=50", "--dc1=.9", "--dc2=.5")
    assert done.exit_code == 2 and "--test-interval" in done.output
