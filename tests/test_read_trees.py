import pytest
from pytest import approx

from tests.support import (
    analyse,
    cover,
    define,
    event,
    gate,
    parameter,
    problems,
    rows_by_name,
    tree,
)

DC = '<parameter name="DC"/>'


@pytest.mark.parametrize("share", ["0.9", "90", "90%", "90 %", " 0,9 "])
def test_spellings_of_a_share(tmp_path, share):
    tags = f'Signalisation-Rate="{share}"'
    xml = tree(cover("A", "M", DC), parameter("DC", share), event("A", 100, tags), M=0)
    (goal,) = analyse(tmp_path, {"t.xml": xml}).goals
    assert (goal.single_point_fit, goal.latent_fit) == approx((10, 9))


def test_tags_as_standard_attributes(tmp_path):
    law = (
        '<attributes><attribute name="Perception-Rate" value="25%"/></attributes>'
        '<exponential><float value="8e-9"/><system-mission-time/></exponential>'
    )
    xml = tree(
        gate("and", "A", "B"),
        event("A", law=law),
        event("B", 5, 'safety-mechanism-type="Second Order"'),
    )
    assert analyse(tmp_path, {"t.xml": xml}).goals[0].latent_fit == approx(6)


def test_arithmetic_and_parameters(tmp_path):
    rate = '<div><mul><parameter name="base"/><int value="6"/></mul><add><int value="1"/><int value="3"/></add></div>'
    xml = tree(
        cover("A", "M", DC),
        event("A", law=f"<exponential>{rate}<mission-time/></exponential>"),
        parameter("base", "2e-8"),
        parameter("DC", '<sub><int value="1"/><neg><float value="-0.25"/></neg></sub>'),
        M=0,
    )
    row = rows_by_name(analyse(tmp_path, {"t.xml": xml}).goals[0])["A"]
    assert (row.fit, row.coverage) == approx((30, 0.75))


def test_a_line_break_in_a_name_is_a_space(tmp_path):
    xml = tree(
        '<or><basic-event name="Loss of\n     watchdog"/></or>', event("Loss of watchdog", 3)
    )
    assert analyse(tmp_path, {"t.xml": xml}).goals[0].total_fit == 3


def test_a_tree_with_several_tops_names_goals_after_them(tmp_path):
    xml = tree(gate("or", "A"), define("Other", gate("or", "A")), A=1)
    assert [goal.name for goal in analyse(tmp_path, {"t.xml": xml}).goals] == ["TOP", "Other"]


def test_definitions_may_lie_in_another_file(tmp_path):
    data = f"<opsa-mef><model-data>{event('A', 4)}</model-data></opsa-mef>"
    assert (
        analyse(tmp_path, {"t.xml": tree(gate("or", "A")), "u.xml": data}).goals[0].total_fit == 4
    )


def test_an_event_defined_alike_in_two_files_is_one_event(tmp_path):
    other = f"<opsa-mef><define-fault-tree name='Sub'>{define('G', gate('or', 'A'))}{event('A', 4)}</define-fault-tree></opsa-mef>"
    files = {"t.xml": tree(gate("and", "A", "G"), A=4), "u.xml": other}
    assert analyse(tmp_path, files).goals[0].single_point_fit == 4
    files["u.xml"] = other.replace("4e-9", "5e-9")
    assert "two different events" in problems(tmp_path, files)[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_encodings(tmp_path, encoding):
    declaration = f'\n<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>\n'
    xml = declaration + tree(gate("or", "Dérive"), event("Dérive", 1))
    assert "Dérive" in rows_by_name(analyse(tmp_path, {"t.xml": xml.encode(encoding)}).goals[0])


BAD_TREES = {
    "undefined event": (tree(gate("or", "Pumb"), Pump=1), 'line 2: event "Pumb" is not defined. Did you mean "Pump"?'),
    "undefined parameter": (tree(cover("A", "M", DC), A=1, M=1), 'line 2: parameter "DC" is not'),
    "cycle": (tree(gate("or", "G"), define("G", gate("or", "TOP"))), 'line 3: gates form a cycle: "TOP" -> "G" -> "TOP"'),
    "parameter cycle": (tree(cover("A", "M", DC), parameter("DC", DC), A=1, M=1), "line 3: parameters form a cycle"),
    "coverage above range": (tree(cover("A", "M", 150), A=1, M=1), "line 2: coverage is 150;"),
    "negative coverage": (tree(cover("A", "M", "-1%"), A=1, M=1), "line 2: coverage is -1%;"),
    "tag out of range": (tree(gate("or", "A"), event("A", 1, 'perception-rate="101"')), "line 3: perception-rate is 101"),
    "unknown mechanism type": (tree(gate("or", "A"), event("A", 1, 'safety-mechanism-type="third"')), 'line 3: mechanism type is "third"'),
    "negative rate": (tree(gate("or", "A"), A=-1), "line 3: <exponential> has a rate or a time of -1e-09"),
    "not a number": (tree(cover("A", "M", "NaN"), A=1, M=1), 'line 2: value is "NaN"'),
    "division by zero": (tree(cover("A", "M", '<div><int value="1"/><int value="0"/></div>'), A=1, M=1), "line 2: <div> has no finite"),
    "probability above one": (tree(gate("or", "A"), event("A", law='<float value="50"/>')), "line 3: the probability"),
    "duplicate": (tree(gate("or", "A"), event("A", 1), A=2), 'line 4: "A" is already defined'),
    "coverage with two inputs": (tree(gate("coverage", "A", "M"), A=1, M=1), "line 2: <coverage> has 2"),
    "vote beyond its inputs": (tree(gate("atleast", "A", min=2), A=1), 'line 2: min is "2"'),
    "empty gate": (tree("<or/>"), "line 2: <or> in gate"),
    "unknown gate": (tree(gate("coverge", "A"), A=1), 'Did you mean "coverage"?'),
    "wrong kind": (tree('<or><gate name="A"/></or>', A=1), "defined as a basic event"),
    "malformed": (tree("<or>"), "line 2: malformed XML"),
    "empty file": ("", "line 1: malformed XML"),
}  # fmt: skip


@pytest.mark.parametrize("case", BAD_TREES)
def test_bad_tree(tmp_path, case):
    xml, expected = BAD_TREES[case]
    (problem,) = problems(tmp_path, {"t.xml": xml})
    assert problem.startswith("t.xml ")
    assert expected in problem


def test_an_entity_cannot_read_a_file(tmp_path):
    secret = tmp_path / "secret.dat"
    secret.write_text("hidden", encoding="utf-8")
    law = '<label>&x;</label><float value="0.1"/>'
    xml = f'<!DOCTYPE opsa-mef [<!ENTITY x SYSTEM "{secret.as_uri()}">]>'
    result = analyse(tmp_path, {"t.xml": xml + tree(gate("or", "A"), event("A", law=law))})
    assert "hidden" not in result.goals[0].rows[0].event.label


@pytest.mark.parametrize(
    ("unit", "value"), [("fit", 2), ("years-1", 2e-9 * 8760), ("hours-1", 2e-9)]
)
def test_units_of_a_rate(tmp_path, unit, value):
    given = f'<define-parameter name="r" unit="{unit}"><float value="{value}"/></define-parameter>'
    triple = f'<define-parameter name="s" unit="{unit}"><mul><parameter name="r"/><int value="3"/></mul></define-parameter>'
    law = '<exponential><parameter name="s"/><mission-time/></exponential>'
    xml = tree(gate("or", "A"), event("A", law=law), given, triple)
    assert analyse(tmp_path, {"t.xml": xml}).goals[0].total_fit == approx(6)


def test_namesakes_with_different_labels_stay_apart(tmp_path):
    files = {
        f"{goal}.xml": tree(gate("or", "E1"), event("E1", law=f"<label>{label}</label>"), name=goal)
        for goal, label in (("SG1", "Sensor open"), ("SG2", "CPU dead"))
    }
    files["f.csv"] = "Failure mode,FIT\nSensor open,1\nCPU dead,500"
    assert [goal.total_fit for goal in analyse(tmp_path, files).goals] == [1, 500]
