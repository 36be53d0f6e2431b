import pytest
from pytest import approx

import fmedatool
from tests.support import SAMPLES, analyse, cover, places, problems, totals, tree, workbook

MOTOR = approx((1200, 150, 91))
GATES = """Gate,Type,Input,Coverage
SG1,OR,Inverter failure,
,,wrong torque,
Wrong torque,Coverage,MCU.Torque calculation,90%
,,Watchdog lost,
Watchdog lost,COVERAGE,Watchdog failure,
Watchdog lost,COVERAGE,Start-up test,99%
"""
EVENTS = """Component,Failure mode,FIT,Signalisation rate,Safety mechanism type
Inverter,Inverter failure,50,,
MCU,Torque calculation,1000,90%,
Watchdog,Watchdog failure,100,100%,First Order
Watchdog,Start-up test,50,,Second Order
"""
NODES = """ID,Gate Type,Event Description,Failure Rate (FIT),Parent Event ID,Coverage,Signalled,Mechanism type
G1,OR,SG1 violated,,,,,
E1,Basic,Inverter failure,50,G1,,,
G2,COVERAGE,Wrong torque,,G1,90%,,
E2,,Torque calculation,1000,G2,,90%,
G3,COVERAGE,Watchdog lost,,G2,99%,,
E3,,Watchdog failure,100,G3,,100%,
E4,,Start-up test,50,G3,,,second order
"""


def test_the_valve_as_one_workbook_gives_the_results_of_the_xml():
    ours, theirs = (fmedatool.run(SAMPLES / name).to_dict() for name in ("valve-workbook", "valve"))
    assert [path.suffix for path in (SAMPLES / "valve-workbook").glob("*.*")] == [".xlsx"]
    assert ours["goals"][0].pop("wording") == "valve 1 does not stay closed at speed"
    del theirs["goals"][0]["wording"]
    assert ours["goals"] == theirs["goals"]
    kinds = [sorted((f["rule"], f["subject"]) for f in r["findings"]) for r in (ours, theirs)]
    assert kinds[0] == kinds[1]


@pytest.mark.parametrize("files", [{"gates.csv": GATES, "events.csv": EVENTS}, {"tree.csv": NODES}])
def test_the_motor_in_both_layouts(tmp_path, files):
    result = analyse(tmp_path, files | {"fmeda.toml": "goals.SG1.asil = 'A'"})
    assert (totals(result.goals[0]), result.findings) == (MOTOR, ())


def test_a_shared_node_and_a_vote(tmp_path):
    nodes = "ID,Type,FIT,Parent\nT,AND,,\nG1,2 of 3,,T\nG2,OR,,T\nA,,1,G1\nB,,2,G1\nC,,4,G1\nA,,,G2"
    (goal,) = analyse(tmp_path, {"t.csv": nodes}).goals
    assert {cut_set.members for cut_set in goal.cut_sets.listed} == {("A", "B"), ("A", "C")}


def test_a_tree_per_sheet_each_with_its_own_top(tmp_path):
    sheets = {
        f"FTA {goal}": [["Gate", "Type", "Input"], ["TOP", "OR", name]]
        for goal, name in (("SG1", "A"), ("SG2", "B"))
    }
    sheets["FMEDA"] = [["Failure mode", "FIT", "Undesired event"], ["A", 1, "SG1"], ["B", 2, "SG2"]]
    result = analyse(tmp_path, {"f.xlsx": workbook(sheets)})
    assert ([goal.total_fit for goal in result.goals], result.findings) == ([1, 2], ())


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("OR,Inverter failure", "OR,Invertor failure", 'gates.csv C2: "Invertor failure" is no gate, and no row of an Events or FMEDA sheet. Did you mean "Inverter failure"?'),
        ("SG1,OR", "SG1,MAYBE", 'gates.csv B2: type is "MAYBE"'),
        ("calculation,90%", "calculation,", 'gates.csv B4: gate "Wrong torque" needs two inputs'),
        ("Inverter failure,", "Inverter failure,50%", "has a coverage, but is no COVERAGE gate"),
        ("COVERAGE,Watchdog failure", "COVERAGE,Wrong torque", "gates form a cycle"),
        ("COVERAGE,Watchdog failure,", "COVERAGE,Watchdog failure,60%", "D7: coverage differs"),
        ("SG1,OR", "SG1,2 of 3", 'has 2 inputs'),
    ],
)  # fmt: skip
def test_bad_gate_tables(tmp_path, old, new, expected):
    assert (
        expected
        in problems(tmp_path, {"gates.csv": GATES.replace(old, new), "events.csv": EVENTS})[0]
    )


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("50,G1", "50,G9", 'E3: parent "G9" is no ID'),
        ("G1,OR", "G1,", "B2: type is blank"),
        ("E4,", "E3,", "has the same ID"),
    ],
)
def test_bad_node_tables(tmp_path, old, new, expected):
    assert any(
        expected in problem for problem in problems(tmp_path, {"t.csv": NODES.replace(old, new)})
    )


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("A,100,yes,M,90%,yes,0%", []),
        ("A,100,yes,M,99%,yes,0%", [("tree-mismatch", "E2")]),
        ("A,100,no,M,,yes,0%", [("tree-mismatch", "C2")]),
        ("A,100,yes,M,90%,yes,60%", [("tree-mismatch", "G2")]),
        ("A,100,yes,M,90%,yes,0%\nB,5,yes,,,,", [("mode-not-in-tree", "A3")]),
        ("A,100,yes,M,90%,yes,0%\nB,5,no,,,,", []),
    ],
)
def test_sheet_against_tree(tmp_path, row, expected):
    sheet = f"Failure mode,FIT,Violates,Mechanism,Coverage,Multi-point,Latent coverage\n{row}\nM,1,no,,,yes,"
    result = analyse(tmp_path, {"t.xml": tree(cover("A", "M", 0.9), A=100, M=1), "f.csv": sheet})
    assert places(result) == expected
    assert totals(result.goals[0]) == approx((101, 10, 91))
