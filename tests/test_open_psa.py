"""The format beyond plain gates, against closed forms and against SCRAM."""

import csv
import json
import math
import subprocess

import pytest
from lxml import etree
from pytest import approx

from fmedatool.workflow.trees import TreeRequest, analyse_trees
from tests.support import (
    SAMPLES,
    analyse,
    aralia,
    cli,
    define,
    event,
    found,
    gate,
    problems,
    program,
    tops,
    tree,
    write,
)


def op(tag, *arguments):
    inner = "".join(a if isinstance(a, str) else f'<float value="{a}"/>' for a in arguments)
    return f"<{tag}>{inner}</{tag}>"


def chance_of(folder, law, hours=10_000):
    return tops(folder, {"t.xml": tree(gate("or", "A"), event("A", law=law))}, hours=hours)[0].top


def scram(path, hours=10_000):
    """Each top's probability, and its number of cut sets by order."""
    command = [program("scram"), "--bdd", "--probability", "true", "-l", "1000", "--ccf", "true"]
    done = subprocess.run(
        [*command, "--mission-time", str(hours), path], capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr
    results = []
    for top in etree.fromstring(done.stdout).iter("sum-of-products"):
        counts = enumerate(map(int, top.get("distribution", "").split()), start=1)
        results.append(
            (approx(float(top.get("probability")), rel=2e-5), {k: n for k, n in counts if n})
        )
    return results


T = "<system-mission-time/>"
EXPRESSIONS = [
    (op("sub", 1, op("exp", op("mul", op("neg", 1e-5), T))), 1 - math.exp(-0.1)),
    (op("div", op("mean", 1, 2, 6), op("pow", 2, op("ceil", "<pi/>"))), 3 / 16),
    (op("min", op("abs", -0.5), op("sqrt", 0.16), op("log10", 10)), 0.4),
    (op("div", op("mod", 7, 4), op("max", 2, op("floor", 10.5))), 0.3),
    (op("ite", op("and", op("lt", 1, 2), op("not", '<bool value="false"/>')), 0.1, 0.2), 0.1),
    (op("switch", op("case", op("eq", 1, 2), 0.1), op("case", op("geq", 2, 2), 0.2), 0.3), 0.2),
    (op("uniform-deviate", 0.1, 0.3), 0.2),
    (op("normal-deviate", 0.1, 0.01), 0.1),
    (op("lognormal-deviate", 0.001, 3, 0.95), 0.001),
    (op("gamma-deviate", 2, 0.05), 0.1),
    (op("beta-deviate", 1, 3), 0.25),
    (op("histogram", 0, op("bin", 1, 0.1), op("bin", 4, 0.5)), 0.4),
    (op("GLM", 0.01, 1e-4, 3e-4, T), 0.25 - 0.24 * math.exp(-4)),
    (op("Weibull", 20_000, 2, 2000, T), 1 - math.exp(-0.16)),
    (op("periodic-test", 1e-4, 720, 100, T), 1 - math.exp(-1e-4 * (9900 % 720))),
    (op("periodic-test", 1e-4, 1000, 1000, T), 1 - math.exp(-0.1)),
]


@pytest.mark.parametrize(("law", "expected"), EXPRESSIONS)
def test_expressions(tmp_path, law, expected):
    assert chance_of(tmp_path, law).probability == approx(expected)


def test_frequency_follows_the_hazard(tmp_path):
    top = chance_of(tmp_path, op("Weibull", 20_000, 2, 0, T))
    assert top.frequency == approx(2 * 10_000 / 20_000**2 * math.exp(-0.25))


@pytest.mark.parametrize(
    "arguments",
    [
        (1e-4, 0.01, 720, 100),
        (1e-3, 1e-3, 500, 500),
        (1e-4, 1e-4, 0.05, 700, 300, 0, 1e-6, 1, 0.6, 0),
        (1e-4, 5e-4, 0.5, 700, 300, 0.01, 10, 1, 0.9, 0),
    ],
)
def test_periodic_tests_agree_with_scram(tmp_path, arguments):
    ours = chance_of(tmp_path, op("periodic-test", *arguments, T), hours=10_105).probability
    (tmp_path / "t.xml").write_text(
        tree('<basic-event name="A"/>', event("A", law=op("periodic-test", *arguments, T))),
        encoding="utf-8",
    )
    assert scram(tmp_path / "t.xml", 10_105)[0][0] == ours


def group(model, factors, law=0.01):
    members = "".join(f'<basic-event name="{name}"/>' for name in "ABC")
    levels = "".join(
        f'<factor level="{level}"><float value="{f}"/></factor>' for level, f in factors.items()
    )
    body = f"<members>{members}</members>{op('distribution', law)}<factors>{levels}</factors>"
    return f'<define-CCF-group name="G" model="{model}">{body}</define-CCF-group>'


GROUPS = {"beta-factor": {3: 0.1}, "MGL": {2: 0.1, 3: 0.3}, "alpha-factor": {1: 0.9, 2: 0.07, 3: 0.03}, "phi-factor": {1: 0.8, 2: 0.15, 3: 0.05}}  # fmt: skip


@pytest.mark.parametrize("model", GROUPS)
def test_common_cause_groups_agree_with_scram(tmp_path, model):
    xml = tree(
        gate("atleast", *"ABC", min=2), group(model, GROUPS[model], op("exponential", 2e-5, T))
    )
    (result,) = tops(tmp_path, {"t.xml": xml})
    assert scram(tmp_path / "t.xml") == [(result.top.probability, result.cut_sets.by_order)]


def test_a_common_cause_is_a_single_point_fault(tmp_path):
    xml = tree(gate("and", *"ABC"), group("beta-factor", {3: 0.1}, op("exponential", 1e-7, T)))
    result = analyse(tmp_path, {"t.xml": xml, "f.csv": "Failure mode,FIT\nA,100\nB,100\nC,100"})
    assert (result.goals[0].total_fit, result.goals[0].single_point_fit) == approx((280, 10))
    assert not found(result, "rate-mismatch")


def test_components_roles_and_dotted_names(tmp_path):
    def component(name, chance):
        body = define("Fails", gate("or", "E")) + event(
            "E", law=op("mul", chance, '<parameter name="one"/>')
        )
        return f'<define-component name="{name}" role="private">{body}</define-component>'

    one = '<define-parameter name="one"><int value="1"/></define-parameter>'
    xml = tree(
        gate("and", "Left.Fails", "SG1.Right.Fails"),
        component("Left", 0.1),
        component("Right", 0.1),
        one,
    )
    (result,) = tops(tmp_path, {"t.xml": xml})
    assert result.top.probability == approx(0.01)
    assert result.cut_sets.listed[0].members == ("SG1.Left.E", "SG1.Right.E")
    assert (
        '"Fails" is not defined'
        in problems(tmp_path, {"t.xml": xml.replace("Left.Fails", "Fails")})[0]
    )


def test_a_component_hands_its_attributes_down(tmp_path):
    tag = '<attributes><attribute name="perception-rate" value="1"/></attributes>'
    xml = tree(
        gate("and", "A", "B"),
        f'<define-component name="C">{tag}{event("A", 5)}</define-component>',
        B=2,
    )
    assert analyse(tmp_path, {"t.xml": xml}).goals[0].latent_fit == 2


DATA = f"<opsa-mef><model-data>{event('A', 4)}</model-data></opsa-mef>"


def including(name):
    return tree(gate("or", "A")).replace("</opsa-mef>", f'<include file="{name}"/></opsa-mef>')


@pytest.mark.parametrize("name", ["data.xml", "parts/data.xml"])
def test_includes(tmp_path, name):
    (tmp_path / "parts").mkdir()
    result = analyse(tmp_path, {"t.xml": including(name), name: DATA})
    assert (result.goals[0].total_fit, result.findings) == (4, ())
    assert name in [file["file"] for file in result.to_dict()["inputs"]]


def test_includes_stay_within_the_project(tmp_path):
    outside = write(tmp_path, {"data.xml": DATA}) / "data.xml"
    for name in ("../data.xml", outside, outside.as_uri()):
        assert (
            "outside the project's folder"
            in problems(tmp_path / "p", {"t.xml": including(name)})[-1]
        )


def test_event_trees_are_passed_over_with_a_notice(tmp_path):
    xml = tree(gate("or", "A"), A=1).replace(
        "</opsa-mef>", '<define-event-tree name="ET"/></opsa-mef>'
    )
    assert [(f.rule, f.subject) for f in analyse(tmp_path, {"t.xml": xml}).findings] == [
        ("passed-over", "ET")
    ]


@pytest.mark.parametrize("sample", ["valve", "motor", "valve-workbook"])
def test_scram_agrees_on_the_exported_samples(tmp_path, sample):
    done = cli("tree", SAMPLES / sample, "--json", "--export", tmp_path / "export.xml")
    (top,) = json.loads(done.stdout)["tops"]
    by_order = {int(order): count for order, count in top["cut_sets_by_order"].items()}
    assert scram(tmp_path / "export.xml") == [(top["probability"], by_order)]
    assert "(uncovered)</label>" in (tmp_path / "export.xml").read_text(encoding="utf-8")


def test_an_export_of_awkward_trees_is_valid_and_reads_back(tmp_path):
    formula = gate("or", gate("atleast", "1 é.x", "1 é.x", "B", "C", min=3), gate("xor", "B", "C"))
    files = {
        "a.xml": tree(formula, event("1 é.x", 900), B=2000, C=3000),
        "b.xml": tree(gate("or", "B"), B=2000, name="SG2"),
    }
    export = tmp_path / "export.xml"
    ours = [top.top.probability for top in tops(tmp_path / "p", files, export=export)]
    assert [top.top.probability for top in analyse_trees([export], TreeRequest()).tops] == approx(
        ours
    )
    assert [probability for probability, _ in scram(export)] == ours


@pytest.mark.parametrize("part", range(4))
def test_the_aralia_trees(part):
    with (aralia() / "expected.tsv").open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream, delimiter="\t") if row["probability"]]
    assert len(rows) >= 26
    for row in rows[part::4]:
        (result,) = analyse_trees([aralia() / f"{row['model']}.xml"], TreeRequest()).tops
        assert result.top.probability == approx(float(row["probability"]), rel=1e-5, abs=0), row
        assert result.cut_sets.count == int(row["cut_sets"]), row
        for order in (1, 2, 3) if row["order1"] else ():
            assert result.cut_sets.by_order.get(order, 0) == int(row[f"order{order}"]), row
