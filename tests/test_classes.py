"""Single cases of the method, each with its closed form."""

import pytest
from pytest import approx

from tests.support import (
    HEADER,
    analyse,
    cover,
    define,
    event,
    found,
    gate,
    problems,
    rows_by_name,
    tree,
)

ASIL_B = '[goals.SG1]\nasil = "B"\n'


def rows_of(folder, xml):
    return rows_by_name(analyse(folder, {"t.xml": xml}).goals[0])


def test_an_unguarded_path_takes_away_the_credit(tmp_path):
    row = rows_of(tmp_path, tree(gate("or", cover("A", "M", 0.9), "A"), A=100, M=1))["A"]
    assert (row.single_point_fit, row.coverage, row.mechanisms) == (100, 0, ())


def test_mechanisms_in_series_multiply_what_they_miss(tmp_path):
    row = rows_of(tmp_path, tree(cover(cover("A", "M", 0.9), "N", 0.6), A=100, M=1, N=1))["A"]
    assert row.single_point_fit == approx(100 * 0.1 * 0.4)
    assert set(row.mechanisms) == {"M", "N"}


def test_mechanisms_on_separate_paths_must_both_catch(tmp_path):
    top = gate("or", cover("A", "M", 0.9), cover("A", "N", 0.6))
    assert rows_of(tmp_path, tree(top, A=100, M=1, N=1))["A"].single_point_fit == approx(46)


def test_one_mechanism_gets_no_second_credit(tmp_path):
    row = rows_of(tmp_path, tree(cover(cover("A", "M", 0.9), "M", 0.6), A=100, M=1))["A"]
    assert row.single_point_fit == approx(40)


def test_a_condition_counts_toward_order_and_adds_no_fit(tmp_path):
    xml = tree(gate("and", "A", "C"), event("C", law='<float value="0.1"/>'), A=10)
    result = analyse(tmp_path, {"t.xml": xml})
    assert (result.goals[0].total_fit, result.goals[0].latent_fit) == (10, 10)
    assert [finding.severity for finding in found(result, "condition")] == ["warning"]


def test_an_event_without_a_rate_takes_that_of_its_row(tmp_path):
    files = {"t.xml": tree(gate("or", "A"), A=None), "f.csv": HEADER + "X,A,7,SG1"}
    assert analyse(tmp_path, files).goals[0].total_fit == 7


def test_a_missing_rate_is_never_zero(tmp_path):
    xml = tree(gate("or", "A", cover("B", "M", 0.999)), A=None, B=100, M=1)
    result = analyse(tmp_path, {"t.xml": xml, "fmeda.toml": ASIL_B})
    (goal,) = result.goals
    assert (goal.total_fit, goal.spfm, goal.lfm, goal.pmhf_fit) == (None,) * 4
    assert goal.verdict == "not established"
    assert [(f.severity, f.subject) for f in found(result, "missing-rate")] == [("error", "A")]


def test_no_rate_at_all_is_undefined_and_not_perfect(tmp_path):
    result = analyse(tmp_path, {"t.xml": tree(gate("or", "A"), A=0), "fmeda.toml": ASIL_B})
    assert (result.goals[0].spfm, result.goals[0].verdict) == (None, "not established")
    assert not result.passed


def test_elements_basis_counts_safe_modes_of_related_blocks_once(tmp_path):
    sheet = HEADER + "X,A,10,SG1\n,safe,30,\nX,safe,30,\nY,other,1000,\n"
    files = {"t.xml": tree(gate("or", "A", "B"), A=10, B=5), "f.csv": sheet}
    (goal,) = analyse(tmp_path, files | {"fmeda.toml": '[project]\nbasis = "elements"'}).goals
    assert (goal.basis, goal.total_fit, goal.bases["tree"].total_fit) == ("elements", 45, 15)
    assert sum(row.fit for row in goal.rows) == 45


@pytest.mark.parametrize(
    ("coverage", "targets", "verdict"),
    [
        ("0.9", "spfm = 0.9", "met"),
        ("0.8999999", "spfm = 0.9", "missed"),
        ("0.9", 'pmhf_fit = 100\n[project]\npmhf = "sum"', "missed"),
        ("0.9", 'pmhf_fit = 100.001\n[project]\npmhf = "sum"', "met"),
        ("0.1", 'asil = "A"', "no target"),
        ("0.5", 'asil = "B"\nspfm = "50%"\nlfm = 0', "met"),
    ],
)
def test_verdict_at_the_edge(tmp_path, coverage, targets, verdict):
    files = {"t.xml": tree(cover("A", "M", coverage), A=100, M=0)}
    result = analyse(tmp_path, files | {"fmeda.toml": f"[goals.SG1]\n{targets}"})
    assert result.goals[0].verdict == verdict


def test_two_wide_channels_are_counted_without_listing(tmp_path):
    left, right = ([f"{side}{n}" for n in range(3000)] for side in "LR")
    xml = tree(gate("and", gate("or", *left), gate("or", *right)), **dict.fromkeys(left + right, 1))
    (goal,) = analyse(tmp_path, {"t.xml": xml}).goals
    assert (goal.cut_sets.by_order, goal.latent_fit) == ({2: 9_000_000}, 6000)


def test_a_chain_ten_thousand_gates_deep(tmp_path):
    gates = [define(f"g{n}", gate("or", f"g{n + 1}", f"e{n}")) for n in range(10_000)]
    rates = {f"e{n}": 1 for n in range(10_000)}
    (goal,) = analyse(tmp_path, {"t.xml": tree(gate("or", "g0"), *gates, g10000=1, **rates)}).goals
    assert goal.single_point_fit == 10_001


def test_too_many_mechanisms_on_one_event_are_refused(tmp_path):
    top = "A"
    for index in range(40):
        top = cover(top, f"M{index}", 0.5)
    xml = tree(top, A=1, **{f"M{index}": 1 for index in range(40)})
    assert "more than 10 mechanisms" in problems(tmp_path, {"t.xml": xml})[0]
