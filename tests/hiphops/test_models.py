"""HiP-HOPS models: what they mean, and what is refused or said of them."""

import json
import math
import random
from dataclasses import replace

import pytest
from pytest import approx

from tests.hiphops.models import Block, cut_sets, model, random_system, tag
from tests.support import analyse, command, found, problems, write


def standby(**changes):
    """The standby-recovery system of Papadopoulos and Walker, with the rates of their example."""
    sensor = Block("Sensor", (), ("Out",), {"dead": 5e-4}, {"Omission-Out": "dead"})
    logic = {"Omission-Out": ("or", "Omission-In", "fails")}
    primary = Block("Primary", ("In",), ("Out",), {"fails": 2e-4}, logic)
    logic = {"Omission-Out": ("and", ("or", "fails", "Omission-In"), "Omission-Monitor")}
    spare = Block("Standby", ("In", "Monitor"), ("Out",), {"fails": 2e-4}, logic)
    lines = [
        ("Sensor.Out", "Primary.In"),
        ("Sensor.Out", "Standby.In"),
        ("Primary.Out", "Standby.Monitor"),
    ]
    hazards = {"Lost": ("and", "Omission-Primary.Out", "Omission-Standby.Out")}
    return model([replace(sensor, **changes), primary, spare], lines, hazards, hours=100)


def trees(*arguments):
    done = command("tree", *arguments, "--json", "--list", 10_000)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)["tops"]


def listed_sets(top):
    return {frozenset(own["events"]) for own in top["most_probable_cut_sets"]}


def line_of(text, piece):
    return text[: text.index(piece)].count("\n") + 1


def test_the_figures_that_hiphops_gives_for_the_standby_system(tmp_path):
    (top,) = trees(write(tmp_path, {"m.xml": standby()}))
    assert listed_sets(top) == {
        frozenset(["Sensor.dead"]),
        frozenset(["Primary.fails", "Standby.fails"]),
    }
    assert (top["probability"], top["frequency"]) == approx((0.0491435, 4.82813e-4), 2e-6)


@pytest.mark.parametrize("seed", range(12))
def test_large_random_models_and_their_workbooks_have_the_cut_sets_of_a_search(tmp_path, seed):
    children, lines = random_system(random.Random(seed), 7, 2)
    last = [f"Omission-Unit {n}.Out{port}" for n in (5, 6) for port in (1, 2)]
    hazards = {"Any": ("or", *last), "Both": ("and", ("or", *last[:2]), ("or", *last[2:]))}
    write(tmp_path / "a", {"m.xml": model(children, lines, hazards)})
    assert command("init", tmp_path / "b", "--from", tmp_path / "a/m.xml").exit_code == 0
    expected = [cut_sets(children, lines, own) for own in hazards.values()]
    for folder in "ab":
        done = command("tree", tmp_path / folder, "--json", "--list", 10_000)
        assert list(map(listed_sets, json.loads(done.stdout)["tops"])) == expected


def test_a_gate_and_a_finding_have_their_line_and_no_cell(tmp_path):
    from fmedatool.model.problems import Problems
    from fmedatool.model.tree import inputs_first
    from fmedatool.readers.project import read_project

    text = standby(events={"dead": 0})
    project, _ = read_project({"m.xml": text.encode()}, "m", Problems())
    nodes = {node.name: str(node.source) for node in inputs_first([project.goals[0].tree.top])}
    assert nodes["Omission-Standby.Out"] == f"m.xml line {line_of(text, '((fails')}"
    result = analyse(tmp_path, {"m.xml": text})
    (missing,) = found(result, "missing-rate")
    assert (missing.cell, missing.sheet, missing.line) == (
        None,
        None,
        line_of(text, "<BasicEvent>"),
    )
    assert not result.passed


def law(name, **figures):
    return tag(name, *(tag(key, value) for key, value in figures.items()))


ONE = -math.expm1(-0.1)
REPAIRED = 1e-3 / 0.021 * -math.expm1(-2.1)


@pytest.mark.parametrize(
    ("xml", "expected"),
    [
        (law("Constant", FailureRate=1e-3, RepairRate=0), ONE),
        (law("Constant", FailureRate=1e-3, RepairRate=0.02), REPAIRED),
        (law("MTTF", MTTF=1000, RepairRate=0.02), REPAIRED),
        (law("MTTR", FailureRate=1e-3, MTTR=50), REPAIRED),
        (law("MTTFMTTR", MTTF=1000, MTTR=50), REPAIRED),
        (law("Fixed", Unavailability=0.003), 0.003),
        (law("Fixed", Unavailability=1), 1),
        (
            law("Dormant", FailureRate=1e-3, MTTR=10, T=100),
            (0.1 - ONE + 0.01 * ONE) / (0.1 + 0.01 * ONE),
        ),
        (law("Binomial", FailureRate=2e-3, RepairRate=0, N=3, M=2, T=50), 3 * ONE**2 - 2 * ONE**3),
        (law("Poisson", FailureRate=1e-3, N=2, S=1, T=50), 1 - 1.1 * math.exp(-0.1)),
        (law("Constant", FailureRate=0, RepairRate=0), None),
        ("<None/>", None),
    ],
)
def test_each_law_in_the_model_and_in_its_workbook(tmp_path, xml, expected):
    write(tmp_path, {"m.xml": model([Block("A", events={"f": xml})], [], {"H": "A.f"}, hours=100)})
    command("init", tmp_path / "b", "--from", tmp_path / "m.xml")
    for path in ("m.xml", "b"):
        assert trees(tmp_path / path)[0]["probability"] == approx(expected)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "<PotentialCCFs/>",
            "<PotentialCCFs><PotentialCCF><Name>fire</Name></PotentialCCF></PotentialCCFs>",
            "PotentialCCF",
        ),
        ("<Default>OR", "<Default>AND", '<Default> is "AND"'),
        ("<Type>Directed", "<Type>Undirected", "Undirected"),
        ("<PortExpression>Sensor.Out", "<PortExpression>Sensor.Out AND Primary.Out", "operators"),
        ("<PortExpression>Sensor.Out", "<PortExpression>Sensr.Out", 'Did you mean "Sensor"'),
        (
            "<Constant><FailureRate>0.0005</FailureRate>\n<RepairRate/></Constant>",
            "<Variable/>",
            "<Variable>",
        ),
        ("<FailureRate>0.0005", "<FailureRate>-1", "not negative"),
        ("<FailureLogic>dead", "<FailureLogic>daed", 'Did you mean "dead"'),
        ("<HBlockType>Both", "<HBlockType>Half", "Half"),
        ("<SafetyRequirement>0", "<SafetyRequirement>5", "from 0 to 4"),
    ],
)
def test_what_is_not_known_is_refused_by_name_and_line(tmp_path, old, new, words):
    text = standby()
    (problem,) = problems(tmp_path, {"m.xml": text.replace(old, new, 1)})
    assert f"m.xml line {line_of(text, old)}:" in problem
    assert words in problem


def test_nothing_is_passed_over_in_silence(tmp_path):
    text = standby(extra="<ComponentFailureRate>3</ComponentFailureRate><Budget><X>1</X></Budget>")
    messages = [own.message for own in found(analyse(tmp_path, {"m.xml": text}), "model-reading")]
    for words in ("<ComponentFailureRate> is not read", "<Budget> is not read", "per hour"):
        assert sum(words in message for message in messages) == 1


def test_components_with_no_failure_data_are_reported_once(tmp_path):
    result = analyse(tmp_path, {"m.xml": standby(events={}, logic={})})
    (warning,) = (own for own in result.findings if own.severity != "note")
    assert "no failure data, so they produce no deviation: Sensor." in warning.message
    command("init", tmp_path / "b", "--from", tmp_path / "m.xml")
    (warning,) = found(analyse(tmp_path / "b", {}), "unproduced-deviation")
    assert "The logic of Sensor is not described" in warning.message


@pytest.mark.parametrize(
    "name",
    [
        "Sum",
        "Total",
        "none",
        "-",
        "a, b",
        "v1.2",
        "=1+1x",
        "Größe",
        "7",
        "x-y",
        "Stop and go",
        "B (front)",
    ],
)
def test_any_name_survives_the_sheets(tmp_path, name):
    first = Block(name, (), (name,), {name: 1e-6, "b": 1e-6}, {f"Value-{name}": ("and", name, "b")})
    second = Block("End", ("In",), ("Out",), {"c": 2e-6}, {"Value-Out": ("or", "Value-In", "c")})
    text = model([first, second], [(f"{name}.{name}", "End.In")], {"H": "Value-End.Out"})
    encoded = f'<?xml version="1.0" encoding="ISO-8859-1"?>{text}'.encode("latin-1")
    write(tmp_path, {"m.xml": encoded})
    command("init", tmp_path / "b", "--from", tmp_path / "m.xml")
    expected = 1 - math.exp(-2e-3) * (1 - math.expm1(-1e-3) ** 2)
    for path in ("m.xml", "b"):
        assert trees(tmp_path / path)[0]["probability"] == approx(expected, 1e-9)


def test_a_system_output_is_a_hazard_where_there_is_none(tmp_path):
    text = model([Block("A", (), ("Out",), {"f": 1e-6}, {"Late-Out": "f"})], [], {})
    assert "SystemOutport" in problems(tmp_path, {"m.xml": text})[0]
    text = text.replace("<Causes>", "<SystemOutport>true</SystemOutport><Causes>")
    assert [top["name"] for top in trees(write(tmp_path, {"m.xml": text}))] == ["Late-A.Out"]


def test_a_coverage_counts_in_the_metrics_and_adds_no_cut_set(tmp_path):
    shares = tag("SafetyGoalCoverage", tag("DCSingle", 0.9), tag("DCLatent", 0.8))
    covered = tag(
        "DiagnosticCoverage", tag("Name", "P::T71.short"), tag("SafetyGoalCoverages", shares)
    )
    events = {"short": 3e-8, "open": 1e-8}
    blocks = [Block("T71", events=events, extra=tag("DiagnosticCoverages", covered))]
    files = {"m.xml": model(blocks, [], {"H": ("or", "T71.short", "T71.open")}, level=2)}
    (goal,) = analyse(tmp_path, files).goals
    assert (goal.asil, goal.spfm, goal.lfm) == ("B", approx(1 - 13 / 40), approx(0.8))
    command("init", tmp_path / "b", "--from", tmp_path / "m.xml")
    for path in ("m.xml", "b"):
        assert len(listed_sets(trees(tmp_path / path)[0])) == 2


def test_several_perspectives_are_part_of_the_names(tmp_path):
    text = model([Block("A", events={"f": 1e-6})], [], {"H": ("and", "P::A.f", "Q::A.f")})
    view = text[text.index("<Perspective>") : text.index("</Perspectives>")]
    files = {"m.xml": text.replace(view, view + view.replace("<Name>P<", "<Name>Q<"))}
    assert listed_sets(trees(write(tmp_path, files))[0]) == {frozenset(["P::A.f", "Q::A.f"])}
    files = {"m.xml": files["m.xml"].replace("Q::A.f", "A.f")}
    assert "several perspectives" in problems(tmp_path, files)[0]


def test_every_command_works_on_a_model(tmp_path):
    better = Block("Better", (), ("Out",), {"dead": 1e-6}, {"Omission-Out": "dead"}, cost=5)
    text = standby(alternatives=[better]).replace("<SafetyRequirement>0", "<SafetyRequirement>4")
    folder = write(tmp_path, {"m.xml": text, "m_Results.xml": "<HiP-HOPS_Results/>"})
    codes = {
        name: command(name, folder).exit_code for name in ("run", "check", "allocate", "optimise")
    }
    assert codes == {"run": 1, "check": 1, "allocate": 0, "optimise": 0}
    assert "Name its model" in command("tree", folder / "m_Results.xml").output


def test_init_never_overwrites(tmp_path):
    write(tmp_path, {"m.xml": standby(), "fmeda.toml": "# mine"})
    assert command("init", tmp_path, "--from", tmp_path / "m.xml").exit_code == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["fmeda.toml", "m.xml"]
