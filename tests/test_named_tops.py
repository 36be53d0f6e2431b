"""`fmedatool tree --top`."""

import json
import math

import pytest
from pytest import approx

from fmedatool import InputError
from tests.support import command, define, event, gate, tops, tree, write
from tests.test_engine import THREE, fixed

TWO_GOALS = {
    "t.xml": tree(
        gate("or", "Both pumps", "C"),
        define("Both pumps", gate("and", "A", "B")),
        define("Other", gate("and", "Both pumps", "D")),
        *THREE,
        fixed("D", 0.3),
    )
}


def figures(results):
    return [(result.name, approx(result.top.probability)) for result in results]


def test_goals_and_gates_come_once_each_in_the_order_asked_for(tmp_path):
    results = tops(tmp_path, TWO_GOALS, tops=["other", "Both pumps", "Other"])
    assert figures(results) == [("Other", 0.006), ("Both pumps", 0.02)]


def test_the_option_may_be_repeated(tmp_path):
    done = command("tree", write(tmp_path, TWO_GOALS), "--json", "--top", "TOP", "--top", "Other")
    assert [top["probability"] for top in json.loads(done.stdout)["tops"]] == approx([0.51, 0.006])


def test_every_wrong_name_is_reported(tmp_path):
    with pytest.raises(InputError) as caught:
        tops(tmp_path, TWO_GOALS, tops=["Both pump", "A"])
    assert 'no goal or gate "Both pump". Did you mean "Both pumps"?' in str(caught.value)
    assert '"A" is a basic event' in str(caught.value)


def test_a_private_gate_goes_by_its_full_name(tmp_path):
    files = {
        f"{name}.xml": tree(
            gate("or", "G"),
            define("G", gate(kind, f"{name}a", f"{name}b")),
            fixed(f"{name}a", 0.1),
            fixed(f"{name}b", 0.2),
            name=name,
        ).replace("<define-gate ", '<define-gate role="private" ')
        for name, kind in (("SG1", "and"), ("SG2", "or"))
    }
    assert figures(tops(tmp_path, files, tops=["SG2.G"])) == [("SG2.G", 0.28)]
    with pytest.raises(InputError, match=r'Did you mean "SG1\.G"'):
        tops(tmp_path, files, tops=["G"])


def test_gates_that_a_name_fits_alike_are_told_apart(tmp_path):
    gates = [define("Pump", gate("and", "A", "B")), define("PUMP", gate("or", "A", "C"))]
    files = {"t.xml": tree(gate("or", "Pump", "PUMP"), *gates, *THREE)}
    assert figures(tops(tmp_path, files, tops=["PUMP", "Pump"])) == [("PUMP", 0.55), ("Pump", 0.02)]
    assert figures(tops(tmp_path, files, tops=["pump"])) == [
        ("Pump (in SG1, t.xml line 3)", 0.02),
        ("PUMP (in SG1, t.xml line 4)", 0.55),
    ]


def test_a_gate_takes_its_rates_from_the_sheet_and_misses_none_outside_it(tmp_path):
    xml = tree(gate("or", "G", "C"), define("G", gate("or", "A", "B")), *map(event, "ABC"))
    sheet = "Block,Failure mode,FIT,Undesired event\nX,A,10,SG1\nX,B,30,SG1\n"
    done = command("tree", write(tmp_path, {"t.xml": xml, "f.csv": sheet}), "--json", "--top", "G")
    assert done.exit_code == 0
    assert json.loads(done.stdout)["tops"][0]["probability"] == approx(-math.expm1(-40e-9 * 1e4))
