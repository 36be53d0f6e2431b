"""The PMHF of laws that jump or wear out, beside repaired events. The figures are closed forms."""

import math

import pytest
from pytest import approx

from tests.support import analyse, event, found, gate, tree

TIME = "<system-mission-time/>"


def law(tag, *numbers):
    values = "".join(f'<float value="{number}"/>' for number in numbers)
    return f"<{tag}>{values}{TIME}</{tag}>"


def inspected(rate=0.0, interval=100, first=100, breaks=0.0, available=1):
    return law("periodic-test", rate, 0, 10, interval, first, breaks, 1, available, 1, 0)


def result(folder, kind, a, b):
    xml = tree(gate(kind, "a", "b"), event("a", law=a), event("b", law=b))
    return analyse(folder, {"t.xml": xml, "fmeda.toml": "goals.SG1.pmhf_fit = 10"})


def pmhf(folder, kind, a, b):
    return result(folder, kind, a, b).goals[0].pmhf_fit


@pytest.mark.parametrize(("interval", "tests"), [(100, 99), (1000, 9)])
def test_tests_at_one_moment_may_break_both_channels(tmp_path, interval, tests):
    own = inspected(interval=interval, first=interval, breaks=0.01)
    assert pmhf(tmp_path, "and", own, own) == approx(tests * 1e-4 * 1e5, rel=1e-3)


def test_tests_of_different_intervals_meet_now_and_then(tmp_path):
    a, b = inspected(breaks=0.01), inspected(interval=730, first=730, breaks=0.01)
    assert pmhf(tmp_path, "and", a, b) == approx(1e-4 * 1e5, rel=1e-3)  # at 7,300 hours


def test_channels_that_are_taken_out_together_violate_the_goal(tmp_path):
    own = inspected(available=0)
    assert pmhf(tmp_path, "and", own, own) >= 1e5


@pytest.mark.parametrize("interval", [100, 10])
def test_staggered_tests_expose_the_other_channel(tmp_path, interval):
    a, b = (inspected(1e-9, interval, first, available=0) for first in (interval, interval / 2))
    # At each test the other has been at risk since its own ended, and stays so for the hour.
    expected = 2 * 10_000 / interval * 1e-9 * (interval / 2) * 1e5
    assert pmhf(tmp_path, "and", a, b) == approx(expected, rel=0.03)


@pytest.mark.parametrize(("shape", "shift"), [(1, 9000), (2, 9900), (0.5, 9000), (0.1, 0)])
def test_a_weibull_event_counts_in_full(tmp_path, shape, shift):
    scale = (10_000 - shift) / 1e-4 ** (1 / shape)
    total = pmhf(tmp_path, "or", law("Weibull", scale, shape, shift), law("GLM", 0, 1e-9, 0.1))
    assert total == approx(-math.expm1(-1e-4) * 1e5 + 1, rel=1e-4)


def test_a_repaired_law_inside_an_expression_cannot_meet_the_target(tmp_path):
    scaled = f'<mul><float value="0.5"/>{law("GLM", 0, 3e-5, 0.1)}</mul>'
    outcome = result(tmp_path, "and", scaled, scaled)
    assert outcome.goals[0].verdict != "met"
    assert {finding.severity for finding in found(outcome, "condition")} == {"error"}


def test_events_that_are_inspected_together_fail_together(tmp_path):
    rows = "".join(f"{name},f,22500,1000\n" for name in "ABC")
    files = {
        "events.csv": f"Component,Failure mode,FIT,Inspection interval\n{rows}",
        "hazards.csv": "Hazard,Causes\nSG1,A.f AND B.f AND C.f",
    }
    expected = 10 * (-math.expm1(-0.0225)) ** 3 * 1e5
    assert analyse(tmp_path, files).goals[0].pmhf_fit == approx(expected, rel=1e-3)


def test_wear_late_in_life_meets_what_was_last_tested_long_before(tmp_path):
    tested = law("periodic-test", 1e-8, 5000, 5000)
    total = pmhf(tmp_path, "and", tested, law("Weibull", 5000, 1, 9000))
    # Whichever comes first, both are there at the end, and the test at 5,000 hours is the last.
    assert total == approx(-math.expm1(-5e-5) * -math.expm1(-0.2) * 1e5, rel=1e-3)


def test_the_repair_after_each_test_counts(tmp_path):
    total = pmhf(tmp_path, "and", law("periodic-test", 2e-8, 0.1, 500, 500), law("GLM", 0, 2e-7, 1))
    # The first is down for half an interval, and 19 times of 20 for its repair; the second for 1 h.
    assert total == approx(2e-8 * 2e-7 * (250 + 10 * 19 / 20 + 1) * 1e9, rel=2e-3)
