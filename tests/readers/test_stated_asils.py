"""A goal's ASIL, wherever and however a workbook states it."""

import pytest

from fmedatool.model.settings import Targets
from tests.readers.around import BAD, GOOD, HEAD, TABLE, levels, rules, run, with_goals
from tests.support import found

# fmt: off
SAY_D = [
    [["ASIL-D"]], [["FMEDA ASIL_D"]], [["FMEDA_SG1_ASILD"]], [["安全目标SG1 ASIL D等级"]], [["ASIL等级：D"]], [["ＡＳＩＬ　Ｄ"]],
    [["SG1 (ASIL D), SPFM >= 99 % must be met"]], [["FMEDA ASIL D, SPFM >= 99 % must be met"]], [["ASIL: ", "D"]], [["ASIL:", None, "d"]],
    [["ASIL"], ["D"]], [["Project", "ASIL", "Revision"], ["EPS", "D", "C"]], [["Project", "EPS", "ASIL", "D", "Revision", "C"]],
    [["SG1: torque error < 5 % shall not reach the wheel (ASIL D)"]], [["ASIL of SG1: D"]], [["Target ASIL", "D"], ["ASIL achieved", "B"]],
    [["SG1 (ASIL D)"], ["ASIL achieved: B"]], [["ASIL D"], ["SG1: achieved ASIL B"]], [["ASIL D must be achieved"]],
    [["Automotive Safety Integrity Level", "D"]], [["Safety goal", "SG1"], ["Safe state", "off"], ["ASIL", "D"]], [["ASIL (D)"]],
    [["ASIL D capable MCU"]], [["Niveau ASIL", "D"]], [["SG1 ASIL B/D"]], [["ASIL 등급", "D"]], [["The ASIL of this item is D."]],
    [["ASIL D"], ["ASIL B", "90%"], ["ASIL C", "97%"], ["ASIL D", "99%"]],
]
LEGENDS = [
    [["Target", "ASIL B", "ASIL C", "ASIL D"], ["SPFM", "≥ 90%", "≥ 97%", "≥ 99%"], ["PMHF", "< 100 FIT", "< 100 FIT", "< 10 FIT"]],
    [["ASIL", "SPFM", "LFM"], ["B", 0.9, 0.6], ["C", 0.97, 0.8], ["D", 0.99, 0.9]],
    [["ASIL", "B", "C", "D"], ["SPFM target", 0.9, 0.97, 0.99]],
    [["ASIL B: SPFM >= 90 %, ASIL C: SPFM >= 97 %, ASIL D: SPFM >= 99 %"]],
    [["ASIL B: SPFM >= 90 %"], ["ASIL D: SPFM >= 99 %"]],
    [["ASIL A: lowest"], ["ASIL B: low"], ["ASIL C: high"], ["ASIL D: highest"]],
    [["This template serves ASIL A to D"]],
]
# fmt: on


def placed(rows, where):
    return {
        "title": {"FMEDA": [*rows, [], *TABLE]},
        "cover": {"Cover": rows, "FMEDA": TABLE},
    }[where]


@pytest.mark.parametrize("where", ["title", "cover"])
@pytest.mark.parametrize("rows", SAY_D, ids=str)
def test_an_asil_in_any_wording(tmp_path, rows, where):
    result = run(tmp_path, placed(rows, where))
    assert [(goal.asil, goal.verdict) for goal in result.goals] == [("D", "missed")]
    assert not result.findings


@pytest.mark.parametrize("where", ["title", "cover"])
@pytest.mark.parametrize("rows", LEGENDS, ids=str)
def test_a_legend_is_neither_asil_nor_target_nor_result(tmp_path, rows, where):
    (goal,) = run(tmp_path, placed(rows, where)).goals
    assert (goal.asil, goal.targets) == (None, Targets())
    result = run(tmp_path, placed([["SG1 (ASIL B)"], *rows], where))
    assert (result.goals[0].targets, rules(result)) == (Targets(0.9, 0.6, 100), [])


def test_an_asil_in_a_name_a_band_or_a_footnote(tmp_path):
    assert levels(run(tmp_path / "a", {"FMEDA_SG1_ASILD": TABLE})) == {"SG1": "D"}
    assert levels(run(tmp_path / "b", {"FMEDA": TABLE}, name="FMEDA_SG1_ASILD.xlsx")) == {
        "SG1": "D"
    }
    assert levels(run(tmp_path / "c", {"SG1": [*TABLE, [], ["* The goal is ASIL D."]]})) == {
        "SG1": "D"
    }
    band = ["", "", "", "SG1 ASIL_D"]
    assert levels(run(tmp_path / "d", {"FMEDA": [band, *TABLE]}, merged=["D1:G1"])) == {"SG1": "D"}


@pytest.mark.parametrize(
    "rows",
    [
        [["SG1 (ASIL B), SG2 (ASIL D)"]],
        [["ASIL B: SG1; ASIL D: SG2"]],
        [["Item of ASIL D"], ["SG1", "ASIL B", "SG2", "ASIL D"]],
        [["Item of ASIL D"], ["SG1 (ASIL B)"], ["SG2"]],
        [["Goal", "SG1", "SG2"], ["Wording", "No x", "No y"], ["ASIL", "B", "D"]],
        [["Safety goal", "SG1"], ["ASIL", "B"], [], ["Safety goal", "SG2"], ["ASIL", "D"]],
        [
            ["ID", "Safety goal", "ASIL", "FTTI"],
            ["SG1", "Slip < 5 %", "B", 20],
            ["SG2", "Reach a stop", "D", 50],
        ],
        [
            ["ID", "Hazard", "Safety goal", "ASIL"],
            ["SG1", "Slow", "No x", "A"],
            ["SG1", "Fast", "No x", "B"],
            ["SG2", "Fire", "No y", "D"],
        ],
    ],
    ids=str,
)
def test_each_goal_has_its_own(tmp_path, rows):
    result = run(tmp_path, {"Cover": rows, "FMEDA": with_goals("SG1, SG2", "SG1, SG2")})
    assert (levels(result), rules(result)) == ({"SG1": "B", "SG2": "D"}, [])


def test_three_goals_in_order_are_no_legend(tmp_path):
    cover = [["SG1 (ASIL B), SG2 (ASIL C), SG3 (ASIL D)"]]
    assert levels(run(tmp_path, {"Cover": cover, "FMEDA": TABLE})) == {
        "SG1": "B",
        "SG2": "C",
        "SG3": "D",
    }


@pytest.mark.parametrize(
    ("cover", "title"),
    [("SG1 (ASIL B)", "SG1 (ASIL D)"), ("ASIL D", "SG1 (ASIL B)"), ("ASIL B", "ASIL D")],
)
def test_of_conflicting_asils_the_highest_counts(tmp_path, cover, title):
    result = run(tmp_path, {"Cover": [[cover]], "FMEDA": [[title], *TABLE]})
    assert (result.goals[0].asil, rules(result)) == ("D", ["asil-conflict"])


def test_the_asil_of_a_part_is_not_the_goals(tmp_path):
    parts = [["No.", "Maker", "Note"], ["U1", "Acme", "ASIL D"], ["U2", "Acme", "none"]]
    result = run(tmp_path, {"Bought in": parts, "FMEDA": [["SG1 (ASIL B)"], *TABLE]})
    assert (levels(result), rules(result)) == ({"SG1": "B"}, [])


def test_rows_of_one_goal_may_differ_in_their_asil(tmp_path):
    result = run(tmp_path, {"SG1": [[*HEAD, "ASIL"], [*GOOD, "ASIL-D"], [*BAD, "B"]]})
    assert (levels(result), rules(result)) == ({"SG1": "D"}, [])


def test_a_list_in_words_gives_an_unnamed_analysis_its_highest_asil(tmp_path):
    hazards = [["Hazard", "ASIL"], ["Fire", "D"], ["Smoke", "B"]]
    assert run(tmp_path, {"HARA": hazards, "FMEDA": TABLE}).goals[0].asil == "D"


@pytest.mark.parametrize(
    ("sheets", "settings"),
    [
        ({"FMEDA": [["FMEDA SG1 ASIL B(D)"], *TABLE]}, ""),
        ({"FMEDA": [["FMEDA SG1 ASIL B (D)"], *TABLE]}, '[goals.SG1]\nasil = "B"'),
        ({"Cover": [["SG1 (ASIL B)"], ["ASIL", "B(D)"]], "SG1": TABLE}, ""),
        ({"HARA": [["Hazard", "Safety goal", "ASIL"], ["Fire", "SG1", "B(D)"]], "SG1": TABLE}, ""),
        ({"SG1": [[*HEAD, "ASIL"], [*GOOD, "B(D)"], [*BAD, "B(D)"]]}, ""),
        ({"SG1": TABLE}, '[goals.SG1]\nasil = "ASIL B(D)"'),
    ],
)
def test_a_decomposed_asil_has_the_targets_in_brackets(tmp_path, sheets, settings):
    result = run(tmp_path, sheets, settings)
    (goal,) = result.goals
    assert (goal.asil, goal.targets, goal.verdict) == ("B", Targets(0.99, 0.9, 10), "missed")
    assert [(f.rule, f.severity) for f in result.findings] == [("asil-decomposed", "warning")]


def test_a_budget_replaces_the_target_of_a_decomposed_asil(tmp_path):
    result = run(tmp_path, {"SG1": TABLE}, '[goals.SG1]\nasil = "B(D)"\nspfm = 0.95')
    assert (result.goals[0].targets, result.goals[0].verdict) == (Targets(0.95, 0.9, 10), "met")


def test_the_settings_win_over_the_sheet(tmp_path):
    result = run(tmp_path, {"FMEDA": [["SG1 (ASIL D)"], *TABLE]}, '[goals.SG1]\nasil = "B"')
    assert levels(result) == {"SG1": "B"}
    assert [finding.cell for finding in found(result, "asil-mismatch")] == ["A1"]


def test_an_asil_over_several_goals_must_be_that_of_one(tmp_path):
    cover = [["Item of ASIL D"], ["SG1 (ASIL B), SG2 (ASIL C)"]]
    result = run(tmp_path, {"Cover": cover, "FMEDA": TABLE})
    assert (levels(result), rules(result)) == ({"SG1": "D", "SG2": "D"}, ["asil-conflict"] * 2)


def test_an_achieved_asil_does_not_contradict_the_settings(tmp_path):
    sheets = {"Cover": [["ASIL achieved: B"]], "SG1": TABLE}
    assert not run(tmp_path, sheets, '[goals.SG1]\nasil = "D"').findings


FOUR = ["ASIL A", "ASIL B", "ASIL C", "ASIL D"]
# fmt: off
RAISED = [
    [["FMEDA SG1 ASIL B → D"]], [["SG1 ASIL B -> D"]], [["SG1 ASIL B, raised to D in rev 3"]], [["ASIL B (now D)"]], [["ASIL B => C => D"]],
    [["ASIL", "B -> D"]], [["ASIL", "D (was ASIL B)"]], [["ASIL", "B, raised to D"]], [["ASIL raised from B to D"]], [["ASIL B 升级为D"]],
    [["ASIL B, auf D erhöht"]], [["ASIL D, lowered to B"]], [["ASIL B to D since rev 3"]],
]
TICKED_C = [
    [["", *FOUR], ["Target", "", "", "x", ""]], [["ASIL", "A", "B", "C", "D"], ["SG1", "☐", "☐", "☒", "☐"]],
    [FOUR, [False, False, True, False]], [["ASIL B"], ["ASIL C", "✓"], ["ASIL D"]], [["", "ASIL B"], ["x", "ASIL C"], ["", "ASIL D"]],
    [["☐ ASIL A ☐ ASIL B ☒ ASIL C ☐ ASIL D"]], [["SG1", "ASIL: B [ ] C [x] D [ ]"]], [["☐ ASIL B", "☑ ASIL C", "☐ ASIL D"]],
    [["", *FOUR], ["Target", "", "", "x", ""], ["Achieved", "", "", "", "x"]], [["ASIL C", "ASIL D"], ["x"]],
]
OPEN = [
    [["FMEDA SG1 ASIL TBD"]], [["SG1 (ASIL ?)"]], [["ASIL", "t.b.d."]], [["ASIL: see HARA"]], [["ASIL", "ask the customer"]],
    [["Project", "ASIL"], ["EPS", "open"]], [["ASIL not yet assigned"]], [["ASIL 待定"]],
]
# fmt: on


@pytest.mark.parametrize("where", ["title", "cover"])
@pytest.mark.parametrize("rows", RAISED, ids=str)
def test_a_further_level_in_the_same_statement(tmp_path, rows, where):
    result = run(tmp_path, placed(rows, where))
    assert (result.goals[0].asil, set(rules(result))) == ("D", {"asil-conflict"})


def test_a_further_level_in_a_list(tmp_path):
    goals = [["ID", "Safety goal", "ASIL"], ["SG1", "No x", "B -> D"]]
    result = run(tmp_path, {"Goals": goals, "SG1": TABLE})
    assert (levels(result), rules(result)) == ({"SG1": "D"}, ["asil-conflict"])


@pytest.mark.parametrize(
    "rest",
    ["Rev. D", "C sample", "see Annex D", "at 85 °C", "R&D", "A/D converter", "a draft", "I2C"],
)
def test_a_letter_that_is_no_level(tmp_path, rest):
    result = run(tmp_path, placed([[f"SG1 ASIL B, {rest}"]], "title"))
    assert (levels(result), rules(result)) == ({"SG1": "B"}, [])


@pytest.mark.parametrize("where", ["title", "cover"])
@pytest.mark.parametrize("rows", TICKED_C, ids=str)
def test_a_ticked_level(tmp_path, rows, where):
    result = run(tmp_path, placed(rows, where))
    assert (result.goals[0].asil, rules(result)) == ("C", [])


@pytest.mark.parametrize(
    "cover",
    [
        [["Goal", *FOUR], ["SG1", "", "x"], ["SG2", "", "", "", "x"]],
        [["Goal", "ASIL", "Analysed"], ["SG1", "B"], ["SG2", "D", "x"]],
        [["SG1 ASIL B, SG2 D"]],
    ],
    ids=str,
)
def test_ticks_and_letters_of_two_goals(tmp_path, cover):
    result = run(tmp_path, {"Cover": cover, "FMEDA": with_goals("SG1, SG2", "SG1, SG2")})
    assert (levels(result), rules(result)) == ({"SG1": "B", "SG2": "D"}, [])


@pytest.mark.parametrize("where", ["title", "cover"])
@pytest.mark.parametrize("rows", OPEN, ids=str)
def test_an_open_asil(tmp_path, rows, where):
    (finding,) = run(tmp_path, placed(rows, where)).findings
    assert (finding.severity, "is open here" in finding.message) == ("warning", True)


@pytest.mark.parametrize("sheets", [["SG1"], ["SG1", "SG2"]])
@pytest.mark.parametrize("asil", ["TBD", "?", "", "see HARA"])
def test_a_listed_goal_with_an_open_asil(tmp_path, asil, sheets):
    goals = [["ID", "Safety goal", "ASIL"], ["SG1", "No x", "B"], ["SG2", "No y", asil]]
    result = run(tmp_path, {"Goals": goals, **dict.fromkeys(sheets, TABLE)})
    assert [(finding.goal, finding.cell) for finding in result.findings] == [("SG2", "C3")]


def test_the_settings_close_an_open_asil(tmp_path):
    assert not run(tmp_path, placed(OPEN[0], "title"), '[goals.SG1]\nasil = "B"').findings
