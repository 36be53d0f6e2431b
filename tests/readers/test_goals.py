"""Which goals there are, and which analysis is for which."""

import pytest

from fmedatool.workflow.result import assessment_of
from tests.readers.around import (
    BAD,
    GOOD,
    HEAD,
    TABLE,
    as_toml,
    levels,
    rules,
    run,
    single_point,
    with_goals,
)
from tests.support import analyse, found, workbook

LIST = [["ID", "Safety goal", "ASIL"], ["SG1", "No acceleration", "D"]]
TWO = [*LIST, ["SG2", "No braking", "B"]]
SG1_IS_D = '[goals.SG1]\nasil = "D"\n'


def questions(result):
    return assessment_of(result).project.questions


# fmt: off
DOUBTS = {
    "a row outside the list": ({"Goals": LIST, "FMEDA": with_goals("SG1", "SG11")}, "", "H3"),
    "a row outside the title": ({"FMEDA": [["SG1 (ASIL D)"], *with_goals("SG1", "SG11")]}, "", "H4"),
    "a row outside the sheet's name": ({"SG1 ASIL D": with_goals("SG1", "SG11")}, "", "H3"),
    "a row outside the settings": ({"FMEDA": with_goals("SG1", "SG11")}, SG1_IS_D, "H3"),
    "a row outside the hazards": ({"HARA": [["Hazard", "Safety goal", "ASIL"], ["Fire", "SG1", "D"]], "FMEDA": with_goals("SG1", "SG11")}, "", "H3"),
    "a sheet outside the list": ({"Goals": LIST, "SG1": [HEAD, GOOD], "SG11": [HEAD, BAD]}, "", "A1"),
    "a title outside the list": ({"Goals": LIST, "SG1": [HEAD, GOOD], "Power": [["SG11"], [], HEAD, BAD]}, "", "A1"),
    "a renamed sheet, with settings": ({"Core": [HEAD, GOOD], "SG11": [HEAD, BAD]}, SG1_IS_D, "A1"),
    "a renamed sheet, with a title": ({"Core": [["SG1 (ASIL D)"], HEAD, GOOD], "SG11": [HEAD, BAD]}, "", "A1"),
    "a renamed sheet, with a cover": ({"Cover": [["ASIL D"]], "SG1": [HEAD, GOOD], "SG11": [HEAD, BAD]}, "", "A1"),
}
# fmt: on


@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_strange_goal_takes_no_rows_unasked(tmp_path, doubt):
    sheets, settings, cell = DOUBTS[doubt]
    result = run(tmp_path, sheets, settings)
    assert (single_point(result), result.goals[0].verdict) == ({"SG1": 5.1}, "missed")
    (question,) = questions(result)
    assert [answer.label for answer in question.answers] == [
        "SG11 means SG1",
        "SG11 is a goal of its own",
    ]
    assert (question.source.cell, question.assumed) == (cell, "SG11 means SG1")
    means, alone = (run(tmp_path, sheets, as_toml(own) + settings) for own in question.answers)
    assert (single_point(means), rules(means)) == ({"SG1": 5.1}, [])
    assert single_point(alone)["SG11"] >= 5
    assert not any("SG11 is" in own.text or "SG11 has" in own.text for own in questions(alone))


def test_a_strange_goal_counts_for_all_that_it_could_mean(tmp_path):
    sheets = {"Goals": TWO, "FMEDA": with_goals("SG1, SG2", "SG22")}
    result = run(tmp_path, sheets)
    assert single_point(result) == {"SG1": 5.1, "SG2": 5.1}
    assert result.goals[1].verdict == "not established"
    (question,) = questions(result)
    assert question.assumed == question.answers[2].label
    answered = [run(tmp_path, sheets, as_toml(answer)) for answer in question.answers]
    assert not any(map(questions, answered))
    assert [list(single_point(own).values()) for own in answered] == [
        [0.1, 5.1],
        [5.1, 0.1],
        [5.1, 5.1],
        [0.1, 0.1, 5],
    ]


def test_one_question_serves_all_sheets(tmp_path):
    other = [[*HEAD, "Safety goal"], ["Relay", "Stuck", 1, "Y", "", "", "", "SG-11"]]
    sheets = {"Goals": LIST, "A": with_goals("SG1", "SG11"), "B": other}
    (question,) = questions(run(tmp_path, sheets))
    result = run(tmp_path, sheets, as_toml(question.answers[0]))
    assert (single_point(result), rules(result)) == ({"SG1": 6.1}, [])


def test_a_name_and_a_title_that_disagree(tmp_path):
    sheets = {"One": [["SG1 (ASIL D)"], HEAD, GOOD], "SG2": [["SG1 (ASIL D)"], HEAD, BAD]}
    result = run(tmp_path, sheets)
    assert single_point(result) == {"SG1": 5.1, "SG2": 5}
    (question,) = questions(result)
    title, name = (run(tmp_path, sheets, as_toml(answer)) for answer in question.answers[:2])
    assert (single_point(title), rules(title)) == ({"SG1": 5.1}, [])
    assert (single_point(name), levels(name)) == ({"SG1": 0.1, "SG2": 5}, {"SG1": "D", "SG2": "D"})


def test_an_analysis_that_names_no_goal_counts_for_all_meanwhile(tmp_path):
    sheets = {"Goals": TWO, "SG1": [HEAD, GOOD], "SG2": [HEAD, GOOD], "Power": [HEAD, BAD]}
    result = run(tmp_path, sheets)
    assert single_point(result) == {"SG1": 5.1, "SG2": 5.1}
    (question,) = questions(result)
    assert question.assumed == "It is for each of SG1, SG2"
    answered = [run(tmp_path, sheets, as_toml(answer)) for answer in question.answers]
    assert not any(own.findings for own in answered)
    assert [list(single_point(own).values()) for own in answered] == [
        [5.1, 0.1],
        [0.1, 5.1],
        [5.1, 5.1],
        [0.1, 0.1],
    ]


def test_a_listed_goal_is_a_candidate_for_an_unnamed_analysis(tmp_path):
    result = run(tmp_path, {"Goals": TWO, "Core": [HEAD, GOOD], "SG2": [HEAD, BAD]})
    assert [goal.verdict for goal in result.goals] == ["not established"] * 2


@pytest.mark.parametrize(("asil", "errors"), [("B", 1), ("A(B)", 1), ("A", 0), ("QM", 0)])
def test_a_listed_goal_with_no_analysis(tmp_path, asil, errors):
    result = run(tmp_path, {"Goals": [*LIST, ["SG2", "No braking", asil]], "SG1": [HEAD, GOOD]})
    assert [(f.goal, f.cell, f.severity) for f in result.findings] == [
        ("SG2", "C3", "error")
    ] * errors
    assert result.passed == (not errors)
    result.write()


def test_a_hazards_goal_with_no_analysis(tmp_path):
    hazards = [["Hazard", "Safety goal", "ASIL"], ["Fire", "SG1", "D"], ["Smoke", "SG2", "C"]]
    result = run(tmp_path, {"HARA": hazards, "SG1": [HEAD, GOOD]})
    assert [finding.goal for finding in found(result, "goal-not-analysed")] == ["SG2"]


def test_a_goal_in_words_with_no_analysis(tmp_path):
    goals = [["Safety goal", "ASIL"], ["No acceleration", "D"], ["No braking", "C"]]
    result = run(
        tmp_path, {"Goals": goals, "FMEDA": [["Safety goal:", "No acceleration"], HEAD, GOOD]}
    )
    assert levels(result) == {"No acceleration": "D"}
    assert [(f.rule, f.goal) for f in result.findings] == [("goal-not-analysed", "No braking")]


def test_a_deleted_goal_needs_no_analysis(tmp_path):
    assert run(
        tmp_path, {"Goals": [*LIST, ["SG2", "No braking", "B", "deleted"]], "SG1": [HEAD, GOOD]}
    ).passed


def test_a_row_may_name_a_listed_goal_by_its_wording(tmp_path):
    result = run(tmp_path, {"Goals": TWO, "FMEDA": with_goals("SG1", "No braking")})
    assert (single_point(result), questions(result)) == ({"SG1": 0.1, "SG2": 5}, ())


def test_a_row_in_words_keeps_a_goal_of_the_title(tmp_path):
    result = run(
        tmp_path, {"FMEDA": [["SG1 (ASIL B), SG2 (ASIL D)"], *with_goals("SG1", "Steering locks")]}
    )
    assert single_point(result) == {"SG1": 5.1, "SG2": 5}


@pytest.mark.parametrize(
    "sheets",
    [
        {"SG1": [["ASIL D"], HEAD, GOOD], "SG2": [["ASIL B"], HEAD, BAD]},
        {"Cover": [["ASIL D"]], "SG1": TABLE, "SG2": TABLE},
        {"Goals": TWO, "SG1": [["SG1, SG2"], [], HEAD, GOOD], "SG2": [["SG1, SG2"], [], HEAD, BAD]},
        {
            "A": [["SG1"], [], *with_goals("SG1", "SG1, SG2")],
            "B": [["SG2"], [], *with_goals("SG2", "SG1, SG2")],
        },
        {"FMEDA": with_goals("SG1", "SG2")},
    ],
)
def test_goals_that_leave_no_doubt(tmp_path, sheets):
    result = run(tmp_path, sheets)
    assert (list(levels(result)), questions(result)) == (["SG1", "SG2"], ())


def test_a_cover_speaks_only_for_its_own_workbook(tmp_path):
    files = {
        f"{n}.xlsx": workbook({"Cover": [[f"SG{n} (ASIL {a})"]], f"SG{n}": TABLE})
        for n, a in ("1B", "2D")
    }
    result = analyse(tmp_path, files)
    assert (levels(result), rules(result)) == ({"SG1": "B", "SG2": "D"}, [])


def test_a_doubt_in_one_table_leaves_the_next_tables_asil(tmp_path):
    rows = [
        ["SG1 ASIL D"],
        *with_goals("SG1", "SG2"),
        [],
        ["SG2 ASIL B"],
        *with_goals("SG2", "SG2"),
    ]
    result = run(tmp_path, {"FMEDA": rows})
    assert (levels(result), rules(result)) == ({"SG1": "D", "SG2": "B"}, ["open-question"])


def test_ids_with_the_items_name(tmp_path):
    goals = [LIST[0], ["SG-EPS-01", "No x", "D"], ["SG-EPS-02", "No y", "B"]]
    result = run(tmp_path, {"Goals": goals, "FMEDA": with_goals("SG-EPS-01", "SG_EPS_2")})
    assert levels(result) == {"SG-EPS-1": "D", "SG-EPS-2": "B"}
    assert single_point(result) == {"SG-EPS-1": 0.1, "SG-EPS-2": 5}


def test_a_cell_for_all_goals_reaches_those_of_the_list(tmp_path):
    result = run(tmp_path, {"Goals": TWO, "FMEDA": with_goals("SG1", "all")})
    assert single_point(result) == {"SG1": 5.1, "SG2": 5}


def test_half_of_the_modes_in_common_do_not_bear_out_a_sheets_name(tmp_path):
    sheets = {"Core": [["SG1 (ASIL D)"], HEAD, GOOD], "SG2": TABLE}
    assert len(questions(run(tmp_path, sheets))) == 1


@pytest.mark.parametrize(
    "sheets",
    [
        {"SG1": [HEAD, GOOD], "Brake": [["SG2"], [], HEAD, GOOD], "SG2": [HEAD, BAD]},
        {"SG1 MCU": [HEAD, GOOD], "SG2 MCU": [HEAD, GOOD], "SG2": [HEAD, BAD]},
        {"SG1": [HEAD, GOOD], "SG2": [HEAD, GOOD], "FMEDA SG2": [HEAD, BAD]},
    ],
)
def test_a_sheet_renamed_to_a_known_goal_takes_no_rows_unasked(tmp_path, sheets):
    sheets = {"Goals": TWO, **sheets}
    result = run(tmp_path, sheets)
    assert single_point(result) == {"SG1": 5.1, "SG2": 5.1}
    (question,) = questions(result)
    named, former = (run(tmp_path, sheets, as_toml(own)) for own in question.answers[:2])
    assert (single_point(named), rules(named)) == ({"SG1": 0.1, "SG2": 5.1}, [])
    assert (single_point(former), rules(former)) == ({"SG1": 5.1, "SG2": 0.1}, [])


@pytest.mark.parametrize(
    "sheets",
    [
        {"SG1": [HEAD, GOOD], "SG2": [HEAD, BAD]},
        {"SG1 MCU": [HEAD, GOOD], "SG1 Power": [HEAD, BAD], "SG2 MCU": [HEAD, GOOD]},
        {"MCU_SG1": [HEAD, GOOD], "Power_SG1": [HEAD, BAD], "MCU_SG2": [HEAD, GOOD]},
    ],
)
def test_sheets_that_are_named_alike_leave_no_doubt(tmp_path, sheets):
    assert not questions(run(tmp_path, {"Goals": TWO, **sheets}))
