"""Targets that a workbook states. The table has SPFM 95.1 %, LFM 99 % and PMHF 5.1 FIT."""

from dataclasses import astuple

import pytest

from tests.readers.around import BAD, GOOD, HEAD, TABLE, rules, run, with_goals

B = (0.9, 0.6, 100)
SPFM = (0.98, 0.6, 100)
PMHF = (0.9, 0.6, 3)
# fmt: off
STATED = [
    ([["SPFM target", 0.98]], SPFM), ([["SPFM target [%]", 98]], SPFM), ([["SPFM", ">= 98 %"]], SPFM), ([["SPFM", "≥", 0.98]], SPFM),
    ([["SPFM", "95.1%", "≥ 98%"]], SPFM), ([["SPFM", "95.1%", "Target", "98%"]], SPFM), ([["Required SPFM: 98 %"]], SPFM),
    ([["Metric", "Result", "Target"], ["SPFM", "95.1%", "98%"]], SPFM), ([["Metric", "Goal", "Actual"], ["SPFM", "98%", "95.1%"]], SPFM),
    ([["SPFM", "SPFM target"], ["95.1%", "98%"]], SPFM), ([["", "SPFM"], ["Target", 0.98], ["Achieved", "95.1%"]], SPFM),
    ([["SPFM", "", "LFM"], ["Target", "Actual", "Target"], ["98%", "95.1%", "60%"]], SPFM), ([["SPFM = 95.1 % (target 98 %)"]], SPFM),
    ([["SPFM = 95.1 % (≥ 98 %)"]], SPFM), ([["The SPFM shall be at least 98 %"]], SPFM), ([["Targets"], ["SPFM", 0.98]], SPFM),
    ([["Zielwert SPFM", "98,0 %"]], SPFM), ([["SPFM目标值", "98%"]], SPFM), ([["SPFM 98%以上"]], SPFM), ([["SPFM (target)", 0.98]], SPFM),
    ([["Single-point fault metric", "Objectif", 0.98]], SPFM), ([["SPFM target", "98% min."]], SPFM),
    ([["PMHF", "< 3 FIT"]], PMHF), ([["PMHF budget", "3e-9/h"]], PMHF), ([["PMHF target [1/h]", 3e-9]], PMHF), ([["PMHF < 3 x 10^-9 /h"]], PMHF),
    ([["PMHF ≤ 3×10⁻⁹ h⁻¹"]], PMHF), ([["PMHF limit", 3, "FIT"]], PMHF), ([["PMHF target: 3"]], PMHF),
    ([["Targets: SPFM = 98 %, LFM = 70 %, PMHF = 3 FIT"]], (0.98, 0.7, 3)), ([["SPFM>=98%, LFM>=70%, PMHF<3FIT"]], (0.98, 0.7, 3)),
    ([["", "SPFM", "LFM", "PMHF [FIT]"], ["Target Metrics (IC)", "90.0%", "60.0%", 3]], PMHF),
    ([["Block", "PMHF budget"], ["CPU", 1], ["Total", 3]], PMHF),
    ([["PMHF target: 3 FIT"], ["Total rate: 2 FIT"]], PMHF), ([["Note", "PMHF target: 3 FIT"], ["Revision", 2]], PMHF),
    ([["SPFM (target 90 %)", 0.951]], B), ([["SPFM (target 90 %)"], [0.951]], B), ([["Metric", "Comment", "Value"], ["SPFM", "must be checked", "95.1%"]], B),
    ([["Safety goal", "Target ASIL", "SPFM"], ["SG1", "B", "95.1%"]], B), ([["Target ASIL", "B", "SPFM", "95.1%"]], B),
    ([["Metric", "Value", "Target", "Verdict"], ["SPFM", "95.1%", "90%", "met"], ["LFM", "99%", "70%", "met"]], (0.9, 0.7, 100)),
    ([["Metric", "Target", "Note"], ["SPFM", "n/a", "x"], ["LFM", "70%", "y"]], (0.9, 0.7, 100)), ([["ASIL B target"], ["PMHF", "< 3 FIT"]], PMHF),
    ([["Metric", "Target for ASIL B"], ["PMHF", 3]], PMHF), ([["SPFM 95.1 % meets the target of 90 %"]], B), ([["SPFM target", "", "98 %"]], SPFM),
    ([["", "Permanent", "Transient"], ["SPFM target", "98%", "99%"]], SPFM), ([["Target SPFM", "Target LFM"], [98, 70]], (0.98, 0.7, 100)),
    ([["Goal", "Unit", "Value"], ["SPFM", "%", 95.1]], B), ([["Metric", "Unit", "Target"], ["PMHF", "FIT", 3]], PMHF),
    ([["Metric", "Formula", "Target"], ["PMHF", "see annex", 3], ["SPFM", "1 - x", 0.98]], (0.98, 0.6, 3)),
    # Looser than the ASIL's, or no target at all
    ([["SPFM target", 0.8], ["PMHF target", 500]], B), ([["SPFM", "95.1%"], ["PMHF margin", 3]], B), ([["Achieved SPFM > 95 %"]], B),
    ([["Metric", "Result"], ["PMHF", "< 6 FIT"]], B), ([["Results against the targets"], ["SPFM", "95.1%"]], B),
    ([["ID", "Description", "SPFM"], ["SG1", "Torque limit", "95.1%"]], B), ([["PMHF target: see table 6 of ISO 26262-5"]], B),
    ([["For ASIL C, SPFM >= 97 %", "", ""], ["SG1 (ASIL B)"]], None), ([["SPFM < 98 % is shown in red"]], B),
]
# fmt: on


def targets(result):
    return [pytest.approx(astuple(goal.targets)) for goal in result.goals]


@pytest.mark.parametrize(("rows", "expected"), STATED, ids=str)
def test_on_a_summary(tmp_path, rows, expected):
    result = run(tmp_path, {"Summary": rows, "FMEDA": [["SG1 (ASIL B)"], *TABLE]})
    too_weak = ["stated-target"] * 2 * (["PMHF target", 500] in rows)
    assert (targets(result), rules(result)) == ([expected or B], too_weak)


@pytest.mark.parametrize(
    "rows",
    [
        [["SG1 (ASIL B), PMHF < 3 FIT"], *TABLE],
        [["SG1 (ASIL B)"], *TABLE, [], ["PMHF target: 3 FIT"]],
        [["SG1 (ASIL B)"], HEAD, [*GOOD, None, "PMHF target", 3], BAD],
        [["SG1 (ASIL B)"], [*HEAD, "PMHF target"], [*GOOD, 3], [*BAD, 3]],
    ],
)
def test_around_the_table(tmp_path, rows):
    result = run(tmp_path, {"FMEDA": rows})
    assert (targets(result), result.goals[0].verdict) == ([PMHF], "missed")
    assert "is stated as 3 FIT" in str(result.to_dict()["sheets"])


@pytest.mark.parametrize(
    "rows",
    [
        [["Goal", "PMHF target"], ["SG1", 3], ["SG2", 50]],
        [["", "SG1", "SG2"], ["PMHF target", 3, 50]],
        [["SG1: PMHF < 3 FIT; SG2: PMHF < 50 FIT"]],
        [["SG1"], [], ["PMHF target", 3], [], ["SG2"], [], ["PMHF target", 50]],
        [["SG1"], ["SG2"], ["PMHF target", 50], ["PMHF target of SG1", 3]],
    ],
    ids=str,
)
def test_each_goal_has_its_own(tmp_path, rows):
    result = run(tmp_path, {"Summary": rows, "FMEDA": with_goals("SG1, SG2", "SG1, SG2")})
    assert [goal.targets.pmhf_fit for goal in result.goals] == [3, 50]


@pytest.mark.parametrize(("own", "findings"), [(20, ["stated-target"]), (3, []), (2, [])])
def test_a_number_in_the_settings_wins(tmp_path, own, findings):
    result = run(
        tmp_path, {"FMEDA": [["SG1: PMHF < 3 FIT"], *TABLE]}, f"[goals.SG1]\npmhf_fit = {own}"
    )
    assert (result.goals[0].targets.pmhf_fit, rules(result)) == (own, findings)


def test_a_stated_target_does_not_relax_a_decomposed_asil(tmp_path):
    result = run(tmp_path, {"FMEDA": [["SG1 ASIL B(D), SPFM >= 90 %"], *TABLE]})
    assert result.goals[0].targets.spfm == 0.99


def test_budgets_of_blocks_are_not_the_goals(tmp_path):
    budgets = [["Name", "PMHF budget"], ["CPU", 1], ["Driver", 2]]
    result = run(tmp_path, {"Budgets": budgets, "FMEDA": [["SG1 (ASIL B)"], *TABLE]})
    assert (targets(result), rules(result)) == ([B], ["stated-target"])


def test_a_result_beside_its_target_is_still_audited(tmp_path):
    result = run(tmp_path, {"Summary": [["SPFM = 99.5 % (≥ 90 %)"]], "SG1": TABLE})
    assert rules(result) == ["metric-mismatch"]


@pytest.mark.parametrize(("share", "expected"), [("49%", None), ("50%", 0.5), ("101%", None)])
def test_a_share_that_cannot_be_a_target(tmp_path, share, expected):
    result = run(tmp_path, {"Summary": [["LFM target", share]], "SG1": TABLE})
    assert result.goals[0].targets.lfm == expected


@pytest.mark.parametrize(
    "rows",
    [
        [["Metric", "Target for ASIL C"], ["SPFM", "98%"]],
        [["Document", "Acme steering requirement set"], ["SPFM", "95.1%"]],
        [["Metrics versus targets"], ["SPFM", "95.1%"]],
    ],
    ids=str,
)
def test_what_is_not_this_goals_target(tmp_path, rows):
    result = run(tmp_path, {"Summary": rows, "SG1": TABLE}, '[goals.SG1]\nasil = "B"')
    assert targets(result) == [B]


WHOLE = ["PMHF target", 100, "FIT"]
# fmt: off
BUDGETS = [
    [WHOLE, ["Share allocated to this ECU", 3, "FIT"]], [WHOLE, ["Share allocated to this ECU", "3 %"]], [WHOLE, ["Our share [%]", 3]],
    [["PMHF budget for this ECU", "3 % of 100 FIT"]], [["PMHF budget", "3 % of the ASIL target"]], [["PMHF budget: 30 % of the ASIL D target"]],
    [["PMHF target", "100 FIT x 3 %"]], [["PMHF target: 100 FIT, of which 3 % for this ECU"]], [["PMHF target", "3 FIT (3 % of the ASIL target)"]],
    [["PMHF target", "100 FIT (3 FIT allocated to the ECU)"]], [["PMHF budget", "1/10 of 30 FIT"]], [["FIT budget", "3 FIT"]],
    [WHOLE, ["Allocated to the sensor", 1, "FIT"], ["Allocated to this ECU", 3, "FIT"]], [["PMHF-Zielwert", 100], ["Zugeteilter Anteil", 3]],
    [["Goal", "PMHF target", "Allocated share"], ["SG1", 100, "3 %"]], [["PMHF share allocated", 3, "FIT"]],
    [WHOLE, ["of which for this ECU", 3, "FIT"]], [["PMHF budget", 3, "%"]], [WHOLE, ["Allocated share", 0.03]], [["PMHF budget", "3 %", "of", 100, "FIT"]],
    [["PMHF target", 3], ["PMHF relative to target", "17 %"]], [["PMHF target", 3], ["SPFM target", "passed"]],
    [["PMHF target", 3], ["Budget used", "170 %"]], [["PMHF target", "3 FIT at 70 % confidence"]],
]
UNREAD = [
    ([WHOLE, ["Share of budget", "17 %"]], "B2"),
    ([WHOLE, ["ECU share", "10 %"]], "B2"), ([["PMHF target", "ASIL B / 10"]], "B1"), ([["The PMHF shall not exceed a tenth of the usual"]], "A1"),
    ([["PMHF budget", "a tenth of the ASIL target"]], "B1"), ([["SPFM target", "TBD"]], "B1"), ([["PMHF target: see the DIA"]], "A1"),
    ([["Metric", "Target"], ["PMHF", "half the usual"]], "B2"), ([["LFM target", "101 %"]], "B1"),
    ([WHOLE, ["Share allocated to this ECU", "one tenth"]], "B2"), ([WHOLE, ["Allocated to the sensor", 1], ["Allocated to the ECU", 3]], "B2"),
]
# fmt: on


@pytest.mark.parametrize("rows", BUDGETS, ids=str)
def test_an_allocated_share(tmp_path, rows):
    result = run(tmp_path, {"Summary": rows, "FMEDA": [["SG1 (ASIL B)"], *TABLE]})
    assert (targets(result), rules(result)) == ([PMHF], [])


@pytest.mark.parametrize(("rows", "cell"), UNREAD, ids=str)
def test_a_target_that_is_not_understood(tmp_path, rows, cell):
    sheets = {"Summary": rows, "FMEDA": [["SG1 (ASIL B)"], *TABLE]}
    result = run(tmp_path, sheets)
    assert [(own.rule, own.cell) for own in result.findings] == [("stated-target", cell)]
    assert not run(tmp_path, sheets, "[goals.SG1]\nspfm = 0.9\nlfm = 0.6\npmhf_fit = 9").findings


def test_a_share_of_no_known_target(tmp_path):
    result = run(tmp_path, {"Summary": [["PMHF budget", "10 % of the ASIL target"]], "SG1": TABLE})
    assert rules(result) == ["stated-target"]
