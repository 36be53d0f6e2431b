"""Rows of parts that name the events of a tree, or the failure modes of a block."""

import csv
import io

import pytest
from pytest import approx

from tests.support import (
    SAMPLES,
    analyse,
    cover,
    csv_text,
    define,
    event,
    found,
    gate,
    places,
    problems,
    recomputed,
    table,
    totals,
    tree,
    workbook,
    workbook_of,
)

EVENTS = {
    ("R3", "open"): "Temperature lost",
    ("R13", "open"): "Temperature lost",
    ("R3", "drift x2"): "Temperature wrong",
    ("R13", "closed"): "Temperature wrong",
    ("R23", "closed"): "Temperature wrong",
    ("C13", "open"): "Temperature wrong",
    ("uC", "dangerous"): "Controller wrong",
    ("T71", "short"): "Valve driven",
    ("WD", "stuck at 1"): "Watchdog lost",
    **dict.fromkeys(
        [("R71", "closed"), ("R72", "closed"), ("R74", "open"), ("R74", "closed"), ("C71", "open")],
        "Protection lost",
    ),
}
ECU_TREE = tree(
    gate(
        "or",
        "Temperature lost",
        "Temperature wrong",
        cover("Controller wrong", "Watchdog lost", 0.9),
        cover("Valve driven", "Monitor lost", 0.9),
        gate("and", "Protection lost", "Surge"),
    ),
    *map(event, ("Temperature lost", "Temperature wrong", "Watchdog lost", "Protection lost")),
    event("Controller wrong", tags='signalisation-rate="100%"'),
    event("Valve driven", tags='signalisation-rate="80%"'),
    event("Monitor lost", 0),
    event("Surge", law='<float value="0.01"/>'),
)
HEADER = "Component,Failure mode,FIT,Basic event\n"


def ecu(columns=None):
    text = (SAMPLES / "ecu-parts" / "parts.csv").read_text(encoding="utf-8")
    header, *rows = csv.reader(io.StringIO(text))
    lines, part = [[*header[:columns], "Basic event"]], ""
    for row in rows:
        part = row[0] or part
        lines.append([*row[:columns], EVENTS.get((part, row[3]), "")])
    return {"parts.csv": csv_text(lines), "tree.xml": ECU_TREE}


def errors(result):
    return [finding.rule for finding in result.findings if finding.blocks]


@pytest.mark.parametrize("columns", [5, None], ids=["rates alone", "with flags"])
def test_the_parts_of_cherfis_controller_give_its_figures(tmp_path, columns):
    result = analyse(tmp_path, ecu(columns))
    (goal,) = result.goals
    assert totals(goal) == approx((69.7, 9.65, 13.25))
    assert goal.bases["elements"].total_fit == approx(142)
    assert not errors(result) and not result.questions
    rates = {own["name"]: own["fit"] for own in result.to_dict()["goals"][0]["events"]}
    assert rates == approx(
        {
            "Temperature lost": 2.7,
            "Temperature wrong": 1.7,
            "Controller wrong": 50,
            "Watchdog lost": 10,
            "Valve driven": 2.5,
            "Protection lost": 2.8,
        }
    )


def test_the_roll_up_follows_an_edit(tmp_path):
    book = workbook_of(analyse(tmp_path / "in", ecu(5)), tmp_path / "out", values=False)
    (cell,) = (row[1] for row in book["Inputs"].iter_rows() if str(row[3].value).endswith(" B2"))
    cell.value = 13  # R3, of which 30 % is open
    (computed,) = recomputed([book], tmp_path)
    lines = {own["Event"]: own for own in table(computed["Events SG1"]) if own["Event"]}
    assert lines["Temperature lost"]["FIT"] == approx(3.9 + 1.8)
    assert lines["Valve driven"]["Residual or single-point FIT"] == approx(0.25)


@pytest.mark.parametrize("cell", ["A; B", '"A, B"', '"A\nB"', "a + b", "A\n,,,B"])
def test_a_row_that_names_both_channels_is_a_single_point_fault(tmp_path, cell):
    rows = f"{HEADER}R1,open,1,A\nR2,open,2,B\nU1,dead,4,{cell}\n"
    files = {"parts.csv": rows, "tree.xml": tree(gate("and", "A", "B"), event("A"), event("B"))}
    assert totals(analyse(tmp_path, files).goals[0]) == approx((7, 4, 3))


def test_one_mode_on_a_row_for_each_event_fails_once(tmp_path):
    rows = f"{HEADER}U1,dead,4,A\nR1,open,1,A\nR2,open,2,B\nU1,dead,4,B\n"
    files = {"parts.csv": rows, "tree.xml": tree(gate("and", "A", "B"), event("A"), event("B"))}
    result = analyse(tmp_path, files)
    assert totals(result.goals[0]) == approx((7, 4, 3))
    assert errors(result) == ["ambiguous-mode"]


def test_a_stated_rate_is_compared_and_the_sum_counts(tmp_path):
    rows = f"{HEADER}R1,open,1,A\nR2,open,2,A\nR2,short,1,\n"
    result = analyse(tmp_path, {"parts.csv": rows, "tree.xml": tree(gate("or", "A"), A=2)})
    (finding,) = found(result, "rate-mismatch")
    assert (finding.file, finding.line, result.goals[0].single_point_fit) == ("tree.xml", 3, 3)


def test_a_slip_is_never_joined_until_it_is_matched(tmp_path):
    rows = f"{HEADER}R1,open,1,Temperature lost\nR2,open,2,Temperatur lost\nR3,open,8,no effect\n"
    files = {
        "parts.csv": rows,
        "tree.xml": tree(gate("or", "Temperature lost"), event("Temperature lost")),
    }
    result = analyse(tmp_path, files)
    assert places(result) == [("close-match", "D3"), ("unknown-event", "D3")]
    files["fmeda.toml"] = '[matches]\n"Temperatur lost" = "Temperature lost"'
    result = analyse(tmp_path, files)
    assert (result.goals[0].single_point_fit, result.findings) == (3, ())


@pytest.mark.parametrize("name", ["TBD", "Inner"])
def test_a_gap_or_a_gate_is_no_event(tmp_path, name):
    xml = tree(gate("or", "Inner"), define("Inner", gate("or", "A")), event("A"))
    result = analyse(tmp_path, {"p.csv": f"{HEADER}R1,open,1,A\nR2,open,2,{name}\n", "t.xml": xml})
    assert places(result) == [("unknown-event", "D3")]


def test_a_tree_in_a_sheet_needs_no_list_of_events(tmp_path):
    gates = "Gate,Type,Input,Coverage\nSG1,COVERAGE,Wrong,90%\n,,Monitor lost,\n"
    rows = f"{HEADER}U1,hangs,10,Wrong\nR1,open,10,wrong\nU2,dead,5,Monitor lost\n"
    result = analyse(tmp_path, {"gates.csv": gates, "parts.csv": rows})
    assert totals(result.goals[0]) == approx((25, 2, 23))


def test_parts_reach_a_tree_through_the_modes_of_blocks_and_count_once(tmp_path):
    blocks = "Block,Failure mode,FIT,Undesired event\nSensor,lost,3,SG1\nSensor,noisy,50,none\n"
    rows = "Component,Failure mode,FIT,Block failure mode\n"
    rows += "R1,open,1,Sensor.lost\nR1,drift,50,Sensor.noisy\nR2,open,2,Sensor: lost\n"
    xml = tree(gate("or", "lost"), event("lost"))
    result = analyse(tmp_path, {"blocks.csv": blocks, "parts.csv": rows, "tree.xml": xml})
    (goal,) = result.goals
    assert (goal.single_point_fit, goal.bases["elements"].total_fit) == (3, 53)
    assert not errors(result)


@pytest.mark.parametrize(("stated", "rules"), [(None, []), (30, []), (20, ["rate-mismatch"])])
def test_with_no_tree_a_blocks_mode_takes_the_rate_of_its_parts(tmp_path, stated, rules):
    blocks = [
        ["Block", "Failure mode", "FIT", "Violates", "Mechanism", "Coverage"],
        ["Sensor", "lost", stated, "yes", "SM1", 0.9],
        ["Driver", "stuck", 5, "yes", "SM1", 0.9],
    ]
    parts = [["Component", "Failure mode", "FIT", "Block failure mode"]]
    parts += [["R1", "open", 10, "lost"], ["R2", "open", 20, "lost"], ["R2", "short", 1]]
    result = analyse(tmp_path, {"ecu.xlsx": workbook({"Blocks": blocks, "Parts": parts})})
    assert totals(result.goals[0])[:2] == approx((35, 3.5))
    assert errors(result) == rules


def test_a_sheet_that_stands_alone_may_keep_the_ids_of_other_trees(tmp_path):
    rows = "Component,Failure mode,FIT,Violates,Basic event\nR1,open,1,yes,EV1\nR1,short,3,no,\n"
    result = analyse(tmp_path, {"parts.csv": rows})
    assert totals(result.goals[0]) == (4, 1, 0)
    assert [own.severity for own in found(result, "unknown-event")] == ["warning"]


def test_wear_out_is_no_sum_of_parts(tmp_path):
    law = (
        '<Weibull><float value="1e6"/><float value="2"/><float value="0"/><mission-time/></Weibull>'
    )
    files = {"p.csv": f"{HEADER}R1,open,1,A\n", "t.xml": tree(gate("or", "A"), event("A", law=law))}
    (problem,) = problems(tmp_path, files)
    assert problem.startswith("t.xml line 3") and "p.csv B2" in problem


def test_with_no_tree_a_part_that_causes_two_modes_is_an_error(tmp_path):
    files = {
        "blocks.csv": "Block,Failure mode,FIT,Violates\nSensor,lost,,yes\nSensor,drift,,yes\n",
        "parts.csv": "Component,Failure mode,FIT,Block failure mode\nU1,dead,50,Sensor.lost; Sensor.drift\n",
    }
    assert errors(analyse(tmp_path, files)) == ["counted-twice"]
