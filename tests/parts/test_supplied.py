"""Parts that come with their own FMEDA or their own metrics, and the units' budgets."""

import pytest
from pytest import approx

from tests.support import (
    analyse,
    answered,
    asked,
    cli,
    found,
    problems,
    recomputed,
    table,
    totals,
    workbook,
    workbook_of,
)

HEADER = "Component,Failure mode,FIT,Safe fraction,Violates,Mechanism,Coverage,Latent coverage"
CHIP = f"""{HEADER}
CPU,wrong,40,50%,yes,Lockstep,99%,90%
RAM,wrong,50,0%,yes,ECC,99.9%,100%
ADC,wrong,10,0%,yes,Reference check,90%,60%
"""
REST = "Rest,wrong,50,20%,yes,Monitor,90%,90%"
BOARD = f"{HEADER},Own FMEDA\n{REST},\nU1,,100,,,,,,chip.csv\n"
ITEM = {"board.csv": BOARD, "chip.csv": CHIP}
# The chip's latent rate, to all its digits: 1.98 + 3.6, of 98.75 that is not single-point.
LFM = f"{1 - 5.58 / 98.75:.12f}"


def errors(result):
    return [finding.rule for finding in result.findings if finding.blocks]


@pytest.mark.parametrize(
    ("settings", "figures"),
    [
        ("", (150, 5.25, 9.18)),
        ("[blocks.ADC]\nenabled = false", (140, 4.25, 5.58)),
        ('[mechanisms."Reference check"]\nenabled = false', (150, 14.25, 5.58)),
    ],
)
def test_a_chips_rows_count_in_the_place_of_its_row(tmp_path, settings, figures):
    result = analyse(tmp_path, ITEM | {"fmeda.toml": settings})
    assert totals(result.goals[0]) == approx(figures)
    assert not errors(result)


@pytest.mark.parametrize(
    "rows",
    [
        "U1,,100,,,,,,chip.csv\nU2,,,,,,,,Chip",
        '"U1, U2",,200,,,,,,see chip.csv',
        "U1-U2,,100,,,,,,chip",
    ],
)
def test_two_chips_count_twice(tmp_path, rows):
    result = analyse(tmp_path, ITEM | {"board.csv": f"{HEADER},Own FMEDA\n{REST},\n{rows}\n"})
    assert totals(result.goals[0]) == approx((250, 6.5, 14.76))
    assert not errors(result)


def test_an_item_lists_its_boards(tmp_path):
    item = "SG1 (ASIL B)\nUnit,Quantity,Own FMEDA\nWheel board,4,board.csv\n"
    result = analyse(tmp_path, ITEM | {"item.csv": item})
    (goal,) = result.goals
    assert (goal.name, goal.asil, goal.verdict) == ("SG1", "B", "met")
    assert totals(goal) == approx((600, 21, 36.72))


def test_a_suppliers_goal_is_not_ours(tmp_path):
    chip = (
        "Component,Failure mode,FIT,Violates,Safety goal\nCPU,wrong,60,yes,SG2\nRAM,wrong,40,no,\n"
    )
    board = f"{HEADER},Own FMEDA,Safety goal\n{REST},,SG2\nU1,,100,,,,,,chip.csv,SG1\n"
    goals = analyse(tmp_path, {"board.csv": board, "chip.csv": chip}).goals
    assert {goal.name: goal.single_point_fit for goal in goals} == approx({"SG1": 60, "SG2": 4})


def test_the_rows_rate_is_compared(tmp_path):
    result = analyse(tmp_path, ITEM | {"board.csv": BOARD.replace(",100,", ",120,")})
    assert [own.cell for own in found(result, "rate-mismatch")] == ["C3"]


@pytest.mark.parametrize(
    ("files", "start"),
    [
        ({"board.csv": BOARD}, 'board.csv I3: "chip.csv" is no file'),
        (
            {
                "board.csv": BOARD,
                "chip.csv": BOARD.replace("chip", "board")
                .replace("Rest", "CPU")
                .replace("U1", "X1"),
            },
            "board.csv",
        ),
    ],
)
def test_a_missing_or_circular_fmeda_stops_the_run(tmp_path, files, start):
    assert any(own.startswith(start) for own in problems(tmp_path, files))


@pytest.mark.parametrize("mode", ["", "all"])
def test_a_rate_and_two_metrics_stand_for_a_chip(tmp_path, mode):
    board = f"{HEADER},SPFM,LFM\n{REST},,\nU1,{mode},100,,,,,,0.9875,{LFM}\n"
    result = analyse(tmp_path, {"board.csv": board})
    assert totals(result.goals[0]) == approx((150, 5.25, 9.18))
    assert not errors(result)


def test_supplied_parts_may_have_a_sheet_of_their_own(tmp_path):
    board = [row.split(",") for row in (HEADER, REST)]
    parts = [["Part", "FIT", "SPFM", "LFM"], ["U1", 100, 0.9875, float(LFM)]]
    result = analyse(tmp_path, {"ecu.xlsx": workbook({"FMEDA": board, "Supplied parts": parts})})
    assert totals(result.goals[0]) == approx((150, 5.25, 9.18))
    assert not errors(result)


def test_rates_are_added_and_no_percentage_is_averaged(tmp_path):
    (goal,) = analyse(
        tmp_path, {"u.csv": "Unit,FIT,SPFM,LFM\nA,900,99%,90%\nB,100,50%,60%\n"}
    ).goals
    assert totals(goal) == approx((1000, 59, 89.1 + 20))


def test_a_missing_lfm_is_zero_with_a_warning(tmp_path):
    result = analyse(
        tmp_path, {"board.csv": f"{HEADER},SPFM,LFM\n{REST},,\nU1,all,100,,,,,,99%,\n"}
    )
    assert result.goals[0].latent_fit == approx(3.6 + 99)
    assert [own.cell for own in found(result, "blank-flag")] == ["J3"]


def test_a_blocks_own_results_earn_nothing(tmp_path):
    rows = f"{HEADER},SPFM\nCPU,hangs,1,0%,yes,,,,98%\n,errs,99,0%,yes,Lockstep,99%,90%,\n"
    assert analyse(tmp_path, {"board.csv": rows}).goals[0].single_point_fit == approx(1.99)


def test_a_metric_beside_a_flag_is_asked_about(tmp_path):
    files = {"board.csv": f"{HEADER},SPFM\nR1,open,10,0%,yes,,,,95%\n{REST},\n"}
    result = analyse(tmp_path, files)
    assert (asked(result), result.goals[0].single_point_fit) == (["I2"], approx(14))
    assert answered(tmp_path, files, "supplier").goals[0].single_point_fit == approx(4.5)


BUDGETS = '[project]\npmhf = "sum"\n[goals.SG1]\npmhf_fit = 20\n[goals.SG1.budgets]\n'


def test_each_unit_has_its_share_of_the_budget(tmp_path):
    files = ITEM | {"fmeda.toml": f'{BUDGETS}U1 = "30 %"\nboard = "8 FIT"'}
    result = analyse(tmp_path / "in", files)
    record = result.to_dict()["goals"][0]
    shares = {own["name"]: own["share_of_pmhf_target"] for own in record["units"]}
    assert shares == approx({"board": 7.6 / 20, "U1": 6.83 / 20})
    assert [own.subject for own in found(result, "over-budget")] == ["U1"]
    assert record["verdict"] == "not established"
    assert (
        "board: 7.6 FIT, 38.0 % of the target; budget 8 FIT" in cli("run", tmp_path / "in").stdout
    )

    book = workbook_of(result, tmp_path / "out", values=False)
    next(row[1] for row in book["Blocks"].iter_rows() if "ADC" in str(row[0].value)).value = "off"
    lines = table(recomputed([book], tmp_path)[0]["PMHF budget"])
    assert [(own["Part of the PMHF, FIT"], own["Result"]) for own in lines] == [
        (approx(7.6), "met"),
        (approx(0.25 + 1.98), "met"),
    ]


@pytest.mark.parametrize(
    ("line", "words"), [("U1 = 5", '"40 %"'), ('U7 = "5 %"', "no safety-related unit")]
)
def test_a_budget_needs_a_unit_and_a_known_name(tmp_path, line, words):
    (problem,) = problems(tmp_path, ITEM | {"fmeda.toml": BUDGETS + line})
    assert problem.startswith("fmeda.toml line 6") and words in problem


def test_budgets_beyond_the_target_are_reported(tmp_path):
    result = analyse(tmp_path, ITEM | {"fmeda.toml": f'{BUDGETS}U1 = "60 %"\nboard = "60 %"'})
    assert [own.severity for own in found(result, "over-budget")] == ["warning"]


WHEELS = {
    "item.csv": "Component,Quantity,Own FMEDA\nWheel board,4,wheel.csv\nMain board,1,main.csv\n",
    "wheel.csv": f"{HEADER},Own FMEDA\nT1,short,5,,yes,Readback,99%,100%,\nU2,,,,,,,,driver.csv\n",
    "main.csv": f"{HEADER},Own FMEDA\nT9,open,5,,yes,Readback,99%,100%,\n",
    "driver.csv": f"{HEADER}\nStage,stuck,80,,yes,Monitor,99%,100%\n",
    "fmeda.toml": '[goals.SG1]\nasil = "B"\n[goals.SG1.budgets]\n"Wheel board" = "2 FIT"\n',
}


def test_a_boards_budget_holds_its_chips(tmp_path):
    (finding,) = found(analyse(tmp_path, WHEELS), "over-budget")
    assert finding.facts == approx((4 * (0.05 + 0.8), 2))
    shared = WHEELS | {"main.csv": WHEELS["main.csv"] + "U7,,,,,,,,driver.csv\n"}
    assert "shares the FMEDA" in problems(tmp_path, shared)[0]


def test_a_suppliers_rate_may_be_that_of_each_listed_part(tmp_path):
    files = {"board.csv": f'{HEADER},SPFM,LFM,PMHF\n{REST},,,\n"U1, U2",all,100,,,,,,99%,90%,12\n'}
    result = answered(tmp_path, files, "multiply")
    assert result.goals[0].total_fit == 250
    assert [own.cell for own in found(result, "passed-over")] == ["K3"]


def test_a_part_whose_metrics_are_yet_to_come_is_not_safe(tmp_path):
    board = "Component,Failure mode,FIT,Violates,Coverage,SPFM,LFM\nT1,short,5,yes,99%,,\n"
    board += "R1,open,7,,,,\nU1,all,100,,,99.5%,95%\nU2,all,500,,,,"
    result = analyse(tmp_path, {"board.csv": board})
    assert totals(result.goals[0])[1] == approx(0.05 + 0.5 + 500)
    assert any('"U2" has no SPFM' in own.message for own in result.findings)


def test_two_own_fmedas_with_the_same_designators_are_two_boards(tmp_path):
    item = "Component,Quantity,Own FMEDA\nWheel board,4,wheel.csv\nMain board,1,main.csv"
    boards = dict.fromkeys(("wheel.csv", "main.csv"), f"{HEADER}\n{REST}")
    result = analyse(tmp_path, {"item.csv": item, **boards})
    assert (totals(result.goals[0])[0], errors(result)) == (approx(250), [])


def test_several_pieces_cannot_be_one_event_of_a_tree(tmp_path):
    files = {
        "chips.csv": 'Component,Quantity,Own FMEDA\n"U1, U7",2,mcu.csv',
        "mcu.csv": "Component,Failure mode,FIT,Basic event,Violates\nCore,calc,600,Wrong,yes",
        "parts.csv": "Component,Failure mode,FIT,Basic event\nR1,open,20,Lost",
        "tree.csv": "Tree,Gate,Type,Input\nSG1,Top,OR,Wrong\n,,,Lost",
    }
    assert "several pieces have the FMEDA mcu.csv" in str(problems(tmp_path, files))
