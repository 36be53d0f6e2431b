"""Nothing in a tree file is dropped in silence: one tiny input for each way to lose something."""

import math

import pytest
from pytest import approx

import fmedatool
from tests.support import analyse, define, event, found, gate, problems, tops, tree, write

T = "<system-mission-time/>"
P = '<parameter name="p"/>'
A = '<basic-event name="A"/>'
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def op(tag, *arguments):
    inner = "".join(a if isinstance(a, str) else f'<float value="{a}"/>' for a in arguments)
    return f"<{tag}>{inner}</{tag}>"


def given(unit, value, name="p"):
    body = value if isinstance(value, str) else f'<float value="{value}"/>'
    return f'<define-parameter name="{name}" unit="{unit}">{body}</define-parameter>'


def with_law(law, *definitions):
    """The event is on line 3."""
    return tree(gate("or", "A"), event("A", law=law), *definitions)


def with_rate(rate, *definitions):
    return with_law(op("exponential", rate, T), *definitions)


def house(name, *values):
    constants = "".join(f'<constant value="{value}"/>' for value in values)
    return f'<define-house-event name="{name}">{constants}</define-house-event>'


def group(*members, name="G", beta=0.1, more=""):
    listed = "".join(f'<basic-event name="{member}"/>' for member in members)
    body = op("members", listed) + op("distribution", op("exponential", 1e-7, T))
    return f'<define-CCF-group name="{name}" model="beta-factor">{body}{op("factor", beta)}{more}</define-CCF-group>'


def component(name, *body, role="public"):
    return f'<define-component name="{name}" role="{role}">{"".join(body)}</define-component>'


def model(*body):
    return op("opsa-mef", *body)


def in_two_parts(left, right):
    """One goal, whose two components each define the X that they use."""
    parts = [
        component(n, define(n, gate("or", "X", "A")), x) for n, x in (("L", left), ("R", right))
    ]
    return tree(gate("and", "L", "R"), *parts, A=1)


STOPS = {
    "input inside a reference": (tree(f'<or><event name="A">{A}</event></or>', A=1), "line 2: <basic-event> cannot stand inside <event>"),
    "number inside a number": (with_rate('<float value="1e-9"><int value="2"/></float>'), "line 3: <int> cannot stand inside <float>"),
    "number inside the mission time": (with_law(op("exponential", 1e-9, op("mission-time", 5))), "line 3: <float> cannot"),
    "law inside a label": (with_law(op("label", op("exponential", 1e-9, T))), "line 3: <float> stands inside <label>"),
    "law inside attributes": (with_law(op("attributes", 0.1)), "line 3: <float> cannot stand inside <attributes>"),
    "mistyped factor": (tree(gate("and", "A", "B"), group("A", "B", more=op("factr", 0.5))), 'Did you mean "factor"?'),
    "gate as a member": (tree(gate("and", "A", "B"), group("A", "B").replace("<basic-event", "<gate", 1)), "line 3: <gate> cannot stand inside <members>"),
    "second constant": (tree(gate("or", "H"), house("H", "true", "false")), "line 3: house event \"H\" has more than one"),
    "number in a house event": (tree(gate("or", "H"), house("H").replace("><", '><float value="1"/><')), "line 3: <float> cannot"),
    "value on a house event": (tree(gate("or", "H"), '<define-house-event name="H" value="true"/>'), 'line 3: <define-house-event> cannot have value="true"'),
    "bare value": (with_law("0.1"), 'line 3: the text "0.1"'),
    "bare input": (tree(f"<or>{A} B</or>", A=1), 'line 2: the text "B"'),
    "unit on a float": (with_rate('<float value="5" unit="fit"/>'), 'line 3: <float> cannot have unit="fit"'),
    "unit on the mission time": (with_law(op("exponential", 1e-9, '<system-mission-time unit="years"/>')), "line 3: <system-mission-time> has unit"),
    "faulty parameter": (with_rate(P, given("fit", '<float value="5" unit="years"/>')), "line 4: <float> cannot have"),
    "minimum of an or": (tree(gate("and", "A", "B", min=1), A=1, B=1), 'line 2: <and> cannot have min="1"'),
    "negated reference": (tree('<event name="A" negated="true"/>', A=1), "line 2: <event> cannot have negated"),
    "two types": (tree('<gate name="A" type="basic-event"/>', A=1), 'line 2: <gate> has type="basic-event"'),
    "house event for a basic event": (tree('<house-event name="A"/>', A=1), "line 2: \"A\" is used as a house event but defined as a basic event"),
    "basic event for a house event": (tree(A, house("A")), "line 2: \"A\" is used as a basic event but defined as a house event"),
    "house and basic event": (tree(A, house("A"), A=1), 'line 4: "A" is already defined'),
    "gate and event equally near": (tree(gate("or", "A"), define("A", A), A=1), 'line 2: "A" is both a gate and an event'),
    "house event with two values": (in_two_parts(house("X", "true"), house("X")), 'two different house events called "X"'),
    "house event and basic event in one goal": (in_two_parts(house("X"), event("X", 1)), 'two different events called "X"'),
    "member of two groups": (in_two_parts(group("X", "A2"), group("X", "B2", name="G2")), 'two different events called "X"'),
    "member split off": (in_two_parts(group("X", "Y"), event("X", 100)), 'two different events called "X"'),
    "member hidden by a private event": (tree(gate("and", "C.Out", "B"), group("A", "B"), component("C", define("Out", A), event("A", 1), role="private")), "line 4: \"SG1.C.A\" is also defined by the common-cause group"),
    "uniform": (with_law(op("uniform-deviate", 0.3, 0.1)), "line 3: <uniform-deviate> needs"),
    "normal": (with_law(op("normal-deviate", 0.1, -1)), "line 3: <normal-deviate> needs"),
    "error factor": (with_law(op("lognormal-deviate", 0.1, 0.5, 0.95)), "needs an error factor"),
    "confidence level": (with_law(op("lognormal-deviate", 0.1, 3, 95)), "needs a confidence level"),
    "sigma": (with_law(op("lognormal-deviate", -5, -1)), "line 3: <lognormal-deviate> needs"),
    "gamma": (with_law(op("gamma-deviate", -1, -0.1)), "line 3: <gamma-deviate> needs"),
    "beta": (with_law(op("beta-deviate", -1, -3)), "line 3: <beta-deviate> needs"),
    "switch with no default": (with_law(op("switch", op("case", 1, 0.1))), "line 3: <switch> takes"),
    "FIT twice": (with_rate(op("mul", 1e-9, 0.5, P), given("fit", 5)), 'line 3: unit="fit" is converted'),
    "a sum of FIT twice": (with_rate(op("div", op("add", P, op("mul", 2, P)), 1e9), given("fit", 5)), 'line 3: unit="fit"'),
    "per year twice, in steps": (with_rate(op("div", op("div", P, 365.25), 24), given("years-1", 0.1)), 'line 3: unit="years-1"'),
    "per year twice, by a parameter": (with_rate(op("div", P, '<parameter name="y"/>'), given("years-1", 0.1), given("hours", 8760, "y")), 'line 3: unit="years-1"'),
    "per year twice, in the time": (with_law(op("exponential", P, op("div", T, 8760)), given("years-1", 0.1)), 'line 3: unit="years-1"'),
    "years twice, in a Weibull law": (with_law(op("Weibull", P, 2, 0, op("div", T, 8760)), given("years", 50)), 'line 3: unit="years"'),
    "years twice": (with_rate(op("div", 1, op("mul", P, 8760)), given("years", 50)), 'line 3: unit="years"'),
    "twice in the definition": (with_rate(P, given("fit", op("mul", 5, 1e-9))), 'line 4: unit="fit"'),
    "converted back": (with_law(op("exponential", 1e-9, P), given("years", op("div", T, 8760))), 'line 4: unit="years"'),
    "time for a rate": (with_law(op("exponential", T, 1e-9)), 'line 3: the rate of "A" has the unit hours'),
    "include of nothing": (tree(A, "<include/>", A=1), "line 3: <include> needs file"),
    "include in a formula": (tree(gate("or", "A", '<include file="t.xml"/>'), A=1), "line 2: <include> cannot stand"),
    "include of text": (tree(A, f'<xi:include {XI} href="t.xml" parse="text"/>', A=1), 'line 3: parse is "text"'),
    "include of itself": (model(component("C", '<include file="t.xml"/>')), 'line 1: "t.xml" is included within itself'),
    **{
        f"xpointer {pointer}": (tree(A, f'<xi:include {XI} href="t.xml" xpointer="{pointer}"/>', A=1), "line 3: xpointer")
        for pointer in ("id1", "xpointer(/none)", "xpointer(//[)", "xpointer(//float)", "xpointer(//@name)", "xpointer(1)")
    },
}  # fmt: skip


@pytest.mark.parametrize("case", STOPS)
def test_what_could_change_a_figure_stops_the_run(tmp_path, case):
    xml, expected = STOPS[case]
    found_problems = problems(tmp_path, {"t.xml": xml})
    assert all(problem.startswith("t.xml line ") for problem in found_problems)
    assert any(expected in problem for problem in found_problems), found_problems


FINDINGS = {
    "unknown attribute": (tree(gate("or", "A", priority=1), A=1), "ignored-xml", "warning"),
    "maximum of a vote": (tree(gate("atleast", "A", "B", min=1, max=1), A=1, B=1), "ignored-xml", "warning"),
    "unit that changes nothing": (with_rate('<float value="1e-9" unit="hours-1"/>'), "ignored-xml", "warning"),
    "tag on a reference": (tree('<event name="A" perception-rate="1"/>', A=1), "ignored-xml", "warning"),
    "tag on a gate": (tree('<attributes><attribute name="perception-rate" value="1"/></attributes>' + A, A=1), "ignored-xml", "warning"),
    "text among definitions": (tree(A, "to do", A=1), "ignored-xml", "warning"),
    "label in a reference": (tree('<event name="A"><label>a</label></event>', A=1), "ignored-xml", "note"),
    "an editor's own element": (tree(gate("or", "A", '<e:at xmlns:e="urn:e" x="1"/>'), A=1), "ignored-xml", "note"),
    "component twice": (tree(A, component("C", event("A", 1)), component("C")), "repeated-container", "warning"),
    "group twice": (tree(gate("and", *"ABCD"), group("A", "B"), group("C", "D")), "repeated-container", "warning"),
    "unused member": (tree(A, group("A", "B")), "unused-name", "warning"),
    "gate twice": (in_two_parts(define("X", A), define("X", gate("or", "B")) + event("B", 1)), "conflicting-definition", "warning"),
    "hidden house event": (tree(gate("or", "A", "C"), house("H", "true"), component("C", define("C", gate("or", "H")), house("H")), A=1), "conflicting-definition", "warning"),
    "rate per hour as FIT": (with_rate(P, given("fit", 5e-9)), "doubtful-unit", "warning"),
    "bare years": (with_law(op("exponential", P, 15), given("years-1", 0.01)), "doubtful-unit", "warning"),
    "rate as a probability": (with_law(P, given("fit", 5)), "doubtful-unit", "warning"),
    "share of a law": (with_law(op("mul", 0.5, op("exponential", 1e-7, T))), "law-without-rate", "warning"),
    "square of time": (with_law(op("sub", 1, op("exp", op("mul", -1e-12, T, T)))), "law-without-rate", "warning"),
}  # fmt: skip


@pytest.mark.parametrize("case", FINDINGS)
def test_the_rest_gets_a_finding(tmp_path, case):
    xml, rule, severity = FINDINGS[case]
    (finding,) = found(analyse(tmp_path, {"t.xml": xml}), rule)
    assert finding.severity == severity
    assert finding.line


LAW = op("exponential", 1e-7, T)
HUNDRED_FIT = {
    "negated product": with_law(op("sub", 1, op("exp", op("neg", op("mul", T, 1e-7))))),
    "negative rate": with_law(op("add", op("neg", op("exp", op("mul", -1e-7, T))), 1)),
    "minus one": with_law(op("sub", 1, op("exp", op("mul", -1, 2, 5e-8, T)))),
    "mean time to failure": with_law(op("sub", 1, op("exp", op("div", op("neg", T), 1e7)))),
    "in FIT": with_law(op("sub", 1, op("exp", op("neg", op("mul", P, T)))), given("fit", 100)),
    "its own hours": with_law(op("sub", 1, op("exp", op("mul", -1e-7, 10_000)))),
    "law in a parameter": with_law(P, given("float", op("sub", 1, op("exp", op("mul", -1e-7, T))))),
    "otherwise": with_law(op("ite", 0, 0.5, LAW)),
    "switch": with_law(op("switch", op("case", 0, 0.1), op("case", 1, op("ite", 1, LAW, 0)), 0.2)),
    "a share of a rate per year": with_rate(op("div", P, 10), given("years-1", 8760e-6)),
    "mission time in hours": with_law(op("exponential", 1e-7, '<mission-time unit="hours"/>')),
}


@pytest.mark.parametrize("case", HUNDRED_FIT)
def test_a_law_has_its_rate_however_it_is_written(tmp_path, case):
    files = {"t.xml": HUNDRED_FIT[case]}
    result = analyse(tmp_path, files)
    assert (result.goals[0].total_fit, result.findings) == (approx(100), ())
    assert tops(tmp_path, files, hours=10_000)[0].top.probability == approx(-math.expm1(-1e-3))


def test_a_group_that_two_trees_define_alike_is_one(tmp_path):
    xml = tree(
        gate("and", "L", "R"),
        component("L", define("L", A), group("A", "B")),
        component("R", define("R", gate("or", "B")), group("B", "A")),
    )
    result = analyse(tmp_path, {"t.xml": xml})
    assert (result.goals[0].single_point_fit, result.findings) == (approx(10), ())


def test_a_goal_that_misses_the_group_of_another_gets_an_error(tmp_path):
    both = gate("and", "A", "B")
    files = {"a.xml": tree(both, group("A", "B")), "b.xml": tree(both, name="SG2", A=100, B=100)}
    findings = found(analyse(tmp_path, files), "conflicting-definition")
    assert [finding.severity for finding in findings] == ["error", "error"]


def test_each_of_two_components_of_one_name_hands_down_its_own_tags(tmp_path):
    tag = '<attributes><attribute name="perception-rate" value="1"/></attributes>'
    parts = component("C", event("A", 5)), component("C", tag, event("B", 2))
    assert (
        analyse(tmp_path, {"t.xml": tree(gate("and", "A", "B"), *parts)}).goals[0].latent_fit == 5
    )


def test_trees_share_a_library_that_each_includes(tmp_path):
    library = model(
        define("G1", A), define("G2", gate("or", "A", "B")), event("A", 1), event("B", 2)
    )
    include = '<include file="lib.xml"/>'
    files = {
        "a.xml": tree(gate("or", "G1"), include, include),
        "b.xml": tree(gate("or", "G2"), include, name="SG2"),
        "c.xml": tree(gate("or", "G2"), name="SG3"),
        "lib.xml": library,
    }
    result = analyse(tmp_path, files)
    assert [(g.name, g.total_fit) for g in result.goals] == [("SG1", 1), ("SG2", 3), ("SG3", 3)]
    assert not result.findings


def test_files_may_include_each_other(tmp_path):
    files = {
        "a.xml": tree(A).replace("</opsa-mef>", '<include file="b.xml"/></opsa-mef>'),
        "b.xml": model('<include file="a.xml"/>', event("A", 3)),
    }
    assert [goal.total_fit for goal in analyse(tmp_path, files).goals] == [3]


@pytest.mark.parametrize("pointer", ["element(/1/2)", "xpointer(/opsa-mef/model-data[2]/*)"])
def test_an_xpointer_is_followed(tmp_path, pointer):
    files = {
        "t.xml": tree(A, f'<xi:include {XI} href="sets.xml" xpointer="{pointer}"/>'),
        "sets.xml": model(op("model-data", event("A", 1)), op("model-data", event("A", 7))),
    }
    result = analyse(tmp_path, files)
    assert result.goals[0].total_fit == 7
    assert [finding.source.file for finding in found(result, "passed-over")] == ["sets.xml"]


def test_an_xfta_file(tmp_path):
    xml = tree(gate("and", "A", "<true/>"), A=4).replace("opsa-mef", "open-psa")
    assert analyse(tmp_path, {"t.opsa": xml}).goals[0].total_fit == 4
    assert "t.opsa line 1: malformed" in problems(tmp_path, {"t.opsa": "gate top = a;"})[0]


GOAL = {"fmeda.toml": '[goals.SG1]\nasil = "D"'}
EVENTS = {"events.csv": "Component,Failure mode,FIT\nQ,A,1\nK,B,30"}
UNLINKED = {
    "XML": {"t.xml": tree(A, A=1, B=30).replace("\n", define("Power", gate("or", "B")), 1)},
    "gate table": EVENTS | {"t.csv": "Tree,Gate,Type,Input\nSG1,Top,OR,A\n,Power,OR,B"},
    "under a heading": EVENTS | {"t.csv": "Tree,Gate,Type,Input\nSG1,Top,OR,A\n,Power,,\n,,OR,B"},
    "node table": {"SG1.csv": "ID,Type,Parent,FIT\nTop,OR,,\nA,,Top,1\nPower,OR,,\nB,,Power,30"},
}


@pytest.mark.parametrize("case", UNLINKED)
def test_an_unlinked_gate_does_not_make_a_goal_vanish(tmp_path, case):
    result = analyse(tmp_path, UNLINKED[case] | GOAL)
    (finding,) = found(result, "unlinked-gate")
    assert (finding.subject, finding.severity) == ("Power", "error")
    assert {goal.name: goal.single_point_fit for goal in result.goals} == {"SG1": 1, "Power": 30}
    assert not result.passed


def test_tops_that_are_named_as_goals_are_no_mistake(tmp_path):
    xml = tree(A, define("SG2", A), name="Item", A=1).replace("TOP", "SG1")
    assert not analyse(tmp_path, {"t.xml": xml}).findings


def test_a_goal_stays_though_another_tree_uses_its_top(tmp_path):
    files = {"a.xml": tree(A, A=1), "b.xml": tree(gate("or", "SG1.TOP", "B"), name="SG2", B=2)}
    goals = analyse(tmp_path, files | GOAL).goals
    assert [(goal.name, goal.total_fit) for goal in goals] == [("SG1", 1), ("SG2", 3)]


OTHER_FORMATS = [
    ("x.dft", "Galileo", '"A" lambda=1e-6;'),
    ("x.txt", "Galileo", 'toplevel "T";\n"T" or "A" "B";'),
    ("x.caf", "CAFTA", "\0\1"),
    ("x.dat", "FTAP", "TOP + A B\r\nENDTREE\r\n"),
    ("x.dag", "Aralia", "top := (a | b);"),
    ("x.FTL", "SAPHIRE", "DEMO, TOP =\nTOP OR A B\n^EOS"),
    ("x.xml", "Isograph", "<XMLExport><Gates/><PrimaryEvents/></XMLExport>"),
    ("x.xml", "<FaultTree>", "<FaultTree><Gate/></FaultTree>"),
]


@pytest.mark.parametrize(("name", "format_name", "text"), OTHER_FORMATS)
def test_a_tree_in_another_format_is_named(tmp_path, name, format_name, text):
    assert format_name in problems(tmp_path, {name: text})[0]
    with pytest.raises(fmedatool.InputError, match=format_name):
        fmedatool.run(tmp_path / name)
    (finding,) = analyse(tmp_path, {"t.xml": tree(A, A=1)}).findings
    assert (finding.rule, finding.severity, finding.subject) == ("passed-over", "warning", name)
    assert format_name in finding.message


def test_other_files_are_no_trees(tmp_path):
    files = {"t.xml": tree(A, A=1), "notes.txt": "See the fault tree.", "x.xml": "<project/>"}
    (finding,) = fmedatool.run(write(tmp_path, files)).findings
    assert (finding.severity, finding.subject) == ("note", "x.xml")


@pytest.mark.parametrize(
    "container", ['<define-fault-tree name="Power">{}</define-fault-tree>', "{}"]
)
def test_a_stray_gate_in_another_file_is_reported(tmp_path, container):
    gates = define("P", A) + define("Extra", gate("or", "B")) + event("B", 1000)
    files = {
        "t.xml": tree(gate("or", "A", "P"), A=1),
        "u.xml": f"<opsa-mef>{container.format(gates)}</opsa-mef>",
        "fmeda.toml": "goals.SG1.pmhf_fit = 10",
    }
    assert [own.subject for own in found(analyse(tmp_path, files), "unlinked-gate")] == ["Extra"]


def test_a_placeholder_does_not_hide_a_sub_tree(tmp_path):
    files = {
        "t.xml": tree(gate("or", "A", "Supply"), A=2, Supply=1),
        "u.xml": tree(gate("or", "S"), S=200, name="PSU").replace("TOP", "Supply"),
    }
    assert [own.subject for own in found(analyse(tmp_path, files), "conflicting-definition")] == [
        "Supply"
    ]


def test_a_group_cannot_reach_the_events_of_an_architecture(tmp_path):
    files = {
        "events.csv": "Component,Failure mode,FIT\nA,f,500\nB,f,500",
        "hazards.csv": "Hazard,Causes\nSG1,A.f AND B.f",
        "t.xml": f"<opsa-mef>{group('A.f', 'B.f')}</opsa-mef>",
    }
    assert [own.severity for own in found(analyse(tmp_path, files), "unused-name")] == ["error"] * 2


def test_a_private_group_is_not_lost(tmp_path):
    xml = tree(
        gate("and", "A", "B"),
        f'<define-component name="C" role="private">{group("A", "B")}</define-component>',
        A=5,
        B=5,
    )
    assert "common-cause group" in problems(tmp_path, {"t.xml": xml})[0]


def test_a_rate_that_is_divided_by_a_time_is_doubted(tmp_path):
    hours = '<define-parameter name="H" unit="hours"><float value="400"/></define-parameter>'
    xml = with_rate(f'<div>{P}<parameter name="H"/></div>', given("years-1", 1e-4) + hours)
    assert found(analyse(tmp_path, {"t.xml": xml}), "doubtful-unit")


@pytest.mark.parametrize(
    ("operator", "unit", "value", "factor"),
    [("div", "years-1", 0.004, 400), ("mul", "fit", 5e4, 3e-10)],
)
def test_a_factor_that_looks_like_a_conversion_is_doubted(tmp_path, operator, unit, value, factor):
    xml = with_rate(f'<{operator}>{P}<float value="{factor}"/></{operator}>', given(unit, value))
    assert found(analyse(tmp_path, {"t.xml": xml}), "doubtful-unit")
