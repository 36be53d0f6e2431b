"""Trees whose figures could look better than they are."""

import math

import openpyxl
import pytest

from tests.support import (
    analyse,
    cover,
    define,
    event,
    found,
    gate,
    labelled,
    parameter,
    problems,
    recomputed,
    tops,
    tree,
)

TEST = event("t", 0, 'safety-mechanism-type="second-order"')
TESTED = '[project]\npattern = "periodic-test"\ntest_interval_hours = 1\nrepair_hours = 10\n'


def number(value):
    return f'<float value="{value}"/>'


def exponential(rate, hours="<system-mission-time/>"):
    return f"<exponential>{rate}{hours}</exponential>"


def with_unit(name, unit, expression):
    return parameter(name, expression).replace(">", f' unit="{unit}">', 1)


def test_a_test_that_guards_only_one_path_earns_no_credit(tmp_path):
    top = gate("or", cover("a", cover("m", "t", 0.9), 1), "m")
    result = analyse(tmp_path, {"t.xml": tree(top, TEST, a=1, m=1000), "fmeda.toml": TESTED})
    assert result.goals[0].pmhf_fit == pytest.approx(-math.expm1(-0.01) * 1e5)


def test_a_repaired_single_point_fault_cannot_meet_the_target(tmp_path):
    law = f"<GLM>{number(0)}{number(1e-6)}{number(0.1)}<system-mission-time/></GLM>"
    settings = "[goals.SG1]\npmhf_fit = 10\n"
    result = analyse(
        tmp_path, {"t.xml": tree(gate("or", "a"), event("a", law=law)), "fmeda.toml": settings}
    )
    assert result.goals[0].pmhf_fit == pytest.approx(1000, rel=1e-4)
    assert result.goals[0].verdict == "missed"


def test_a_short_time_at_risk_cannot_meet_the_target(tmp_path):
    short = event("a", law=exponential(number(1e-6), number(10)))
    files = {"t.xml": tree(gate("or", "a"), short), "fmeda.toml": "[goals.SG1]\npmhf_fit = 10\n"}
    result = analyse(tmp_path, files)
    assert [f.severity for f in found(result, "pmhf-below-single-point")] == ["error"]
    assert result.goals[0].verdict == "not established"


def test_an_inhibited_block_of_several_modes_is_compared_with_markov(tmp_path):
    top = gate("and", gate("or", "a", "b"), cover("m", "t", 0.999))
    test = event("t", 1000, 'safety-mechanism-type="second-order"')
    files = {"t.xml": tree(top, test, a=5000, b=5000, m=10000), "fmeda.toml": TESTED}
    assert found(analyse(tmp_path, files), "optimistic-pattern")


def test_a_time_at_risk_follows_the_lifetime_in_the_workbook(tmp_path):
    half = f"<mul>{number(0.5)}<system-mission-time/></mul>"
    events = [event(name, law=exponential(number(1e-6), half)) for name in "ab"]
    result = analyse(tmp_path, {"t.xml": tree(gate("and", "a", "b"), *events)})
    result.write(tmp_path / "out")
    book = openpyxl.load_workbook(tmp_path / "out" / "fmeda.xlsx")
    labelled(book["Inputs"], "Lifetime").value = 20000
    summary = recomputed([book], tmp_path)[0]["Summary"]
    assert labelled(summary, "PMHF").value == pytest.approx(math.expm1(-0.01) ** 2 / 20000 * 1e9)


def test_a_unit_applies_to_a_ratio_of_times(tmp_path):
    ratio = '<div><parameter name="one"/><parameter name="two"/></div>'
    definitions = (
        with_unit("one", "years", 1),
        with_unit("two", "years", 2),
        with_unit("rate", "fit", f"<mul>{number(100)}{ratio}</mul>"),
        event("a", law=exponential('<parameter name="rate"/>')),
    )
    result = analyse(tmp_path, {"t.xml": tree(gate("or", "a"), *definitions)})
    assert result.goals[0].total_fit == pytest.approx(50)


@pytest.mark.parametrize(
    "use",
    [
        f'<add><parameter name="base"/>{number(50)}</add>',
        '<parameter name="base" unit="years-1"/>',
    ],
)
def test_units_that_do_not_fit_are_refused(tmp_path, use):
    definitions = (
        with_unit("base", "fit", 100),
        with_unit("rate", "fit", use),
        event("a", law=exponential('<parameter name="rate"/>')),
    )
    [message] = problems(tmp_path, {"t.xml": tree(gate("or", "a"), *definitions)})
    assert "line 4" in message
    assert "unit=" in message


@pytest.mark.parametrize(
    ("top", "law"),
    [
        (gate("and", gate("not", "a"), "b"), exponential(number(1e-6))),
        (gate("or", "a", "b"), f"<mul>{number(1)}{exponential(number(1e-6))}</mul>"),
        (gate("or", "a"), number(0.1)),
    ],
)
def test_a_frequency_that_cannot_be_known_is_undefined(tmp_path, top, law):
    [result] = tops(tmp_path, {"t.xml": tree(top, event("a", law=law), b=10)})
    assert result.top.probability > 0
    assert result.top.frequency is None


def test_a_short_cut_set_is_listed_behind_many_likelier_long_ones(tmp_path):
    sides = [[f"{side}{n}" for n in range(12)] for side in "xy"]
    pairs = define("pairs", gate("and", *(gate("or", *side) for side in sides)))
    text = tree(gate("or", "s", "pairs"), pairs, s=1, **dict.fromkeys(sides[0] + sides[1], 10000))
    [result] = tops(tmp_path, {"t.xml": text}, max_order=1, listed=3)
    assert [cut_set.members for cut_set in result.cut_sets.listed] == [("s",)]


FLAGS = "Failure mode,FIT,Violates SG1,Mechanism,Coverage\n"


def test_a_blank_flag_beside_a_coverage_is_no_no(tmp_path):
    result = analyse(tmp_path, {"f.csv": f"{FLAGS}a,10,y,SM1,99%\nb,500,,SM1,60%\nc,5,n,,\n"})
    assert result.goals[0].single_point_fit == pytest.approx(200.1)
    assert [finding.cell for finding in found(result, "blank-flag")] == ["C3"]


def test_a_sheet_with_no_flags_filled_in_meets_nothing(tmp_path):
    files = {"f.csv": f"{FLAGS}a,100,,,\nb,100,,,\n", "fmeda.toml": '[goals.SG1]\nasil = "B"'}
    result = analyse(tmp_path, files)
    assert (result.goals[0].single_point_fit, result.goals[0].verdict) == (200, "missed")
    assert [finding.cell for finding in found(result, "blank-flag")] == ["C2"]


def test_a_lifetime_with_a_thousands_separator_is_refused(tmp_path):
    files = {
        "t.xml": tree(gate("or", "a"), a=1),
        "fmeda.toml": "[project]\nlifetime_hours = 10.000",
    }
    assert problems(tmp_path, files)[0].startswith("fmeda.toml line 2")
