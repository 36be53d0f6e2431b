"""Published figures, and those that were computed from the method independently."""

from collections import Counter

from pytest import approx

import fmedatool
from tests.support import SAMPLES, copy_of, edit, found, places, rows_by_name, totals


def test_valve_figures():
    for sample in ("valve", "valve-published"):
        (goal,) = fmedatool.run(SAMPLES / sample).goals
        assert (goal.total_fit, goal.single_point_fit, goal.latent_fit) == approx(
            (90.1, 5.478, 5.8)
        )
        assert (goal.spfm, goal.lfm) == approx((0.9392, 0.93146), abs=5e-6)
        assert goal.bases["elements"].total_fit == approx(164.8)
        assert (goal.pmhf_method, goal.pmhf_fit) == ("tree", approx(5.47834, abs=5e-6))
        assert goal.cut_sets.by_order == {1: 6, 2: 7, 3: 1}


def test_valve_has_nineteen_slices():
    (goal,) = fmedatool.run(SAMPLES / "valve").goals
    assert len({member for cut_set in goal.cut_sets.listed for member in cut_set.members}) == 19


def test_published_valve_findings():
    result = fmedatool.run(SAMPLES / "valve-published")
    assert Counter(finding.rule for finding in result.findings) == {
        "mode-not-in-tree": 11,
        "effect-mismatch": 9,
        "event-not-in-sheet": 2,
        "full-coverage": 1,
    }
    assert result.goals[0].verdict == "not established"
    assert not result.passed


def test_corrected_valve_meets_asil_b():
    result = fmedatool.run(SAMPLES / "valve")
    assert (result.goals[0].asil, result.goals[0].verdict, result.passed) == ("B", "met", True)


def test_valve_with_second_order_cut_sets_only(tmp_path):
    project = copy_of("valve", tmp_path)
    edit(project / "fmeda.toml", "[project]", "[project]\nmax_order = 2")
    assert fmedatool.run(project).goals[0].latent_fit == approx(4.8)


def test_one_typo_gives_one_close_match(tmp_path):
    project = copy_of("valve-published", tmp_path)
    edit(project / "qualitative.csv", "Loss of watchdog", "Loss of watchdoge")
    (match,) = found(fmedatool.run(project), "close-match")
    assert match.subject.startswith("Loss of watchdoge (")
    assert match.candidate.startswith("Loss of watchdog (")
    assert (match.file, match.cell) == ("qualitative.csv", "C4")


def test_motor_figures():
    result = fmedatool.run(SAMPLES / "motor")
    (goal,) = result.goals
    assert (goal.total_fit, goal.single_point_fit, goal.latent_fit) == approx((1200, 150, 91))
    assert (goal.spfm, goal.lfm) == approx((0.875, 1 - 91 / 1050))
    assert rows_by_name(goal)["Watchdog failure"].latent_coverage == approx(0.99)
    assert goal.pmhf_fit == approx(149.897, abs=5e-4)
    assert goal.pmhf_by_method["sum"] == approx(241)
    assert goal.pmhf_by_method["annex-f"] == approx(150 + (810 + 99) * 91 * 1e-9 * 10_000)
    assert not result.findings


def test_ecu_figures_and_its_near_miss(tmp_path):
    result = fmedatool.run(SAMPLES / "ecu-parts")
    assert totals(result.goals[0]) == approx((142, 9.65, 13.25))
    assert (result.goals[0].spfm, result.goals[0].lfm) == approx((0.93204, 0.89989), abs=5e-6)
    assert not result.findings
    project = copy_of("ecu-parts", tmp_path)
    edit(project / "fmeda.toml", 'asil = "B"', "lfm = 0.9")
    assert fmedatool.run(project).goals[0].verdict == "missed"


def test_chip_figures_and_its_two_mistakes():
    result = fmedatool.run(SAMPLES / "chip" / "chip-fmeda.xlsx")
    (goal,) = result.goals
    assert totals(goal) == approx((99.2, 2.19445, 14.348415))
    assert (goal.spfm, goal.lfm) == approx((0.97788, 0.85209), abs=5e-6)
    assert (goal.name, goal.asil, goal.verdict) == ("SG1", "B", "not established")
    assert places(result) == [("result-mismatch", "P14"), ("total-mismatch", "P43")]
    assert goal.stated["lfm"].stated.value == approx(0.8614, abs=5e-5)
