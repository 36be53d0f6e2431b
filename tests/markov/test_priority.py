"""The priority AND, in sheets and in Causes."""

import math
from random import Random

import pytest
from pytest import approx

from tests.markov import brute_force
from tests.support import analyse, cli, csv_text, found, write


def failed(fit):
    return -math.expm1(-fit * 1e-5)


def before(a, b):
    return failed(b) - b / (a + b) * failed(a + b)


def in_a_sheet(gates, fits):
    words = {"pand": "Priority AND"}
    rows = [
        ["SG1", name, words.get(kind, kind), own]
        for name, (kind, inputs) in gates.items()
        for own in inputs
    ]
    return {
        "tree.csv": csv_text([["Tree", "Gate", "Type", "Input"], *rows]),
        "events.csv": csv_text(
            [["Component", "Failure mode", "FIT"], *(["U", *own] for own in fits.items())]
        ),
    }


def in_causes(causes, mttr=""):
    return {
        "events.csv": f"Component,Failure mode,FIT,MTTR\nA,dead,40000,{mttr}\nB,dead,9000,\nC,dead,5,",
        "hazards.csv": f"Hazard,Causes,ASIL\nH,{causes},B",
    }


def test_its_faults_are_classed_as_those_of_an_and(tmp_path):
    (goal,) = analyse(tmp_path, in_a_sheet({"TOP": ("pand", "ab")}, {"a": 40_000, "b": 9000})).goals
    assert goal.pmhf_fit == approx(before(40_000, 9000) * 1e5)
    assert (goal.single_point_fit, goal.latent_fit, goal.pmhf_exact) == (0, 49_000, True)


def test_in_causes_it_binds_before_or(tmp_path):
    (goal,) = analyse(tmp_path, in_causes("C.dead OR B.dead PAND A.dead")).goals
    assert goal.pmhf_fit == approx((1 - (1 - before(9000, 40_000)) * (1 - failed(5))) * 1e5)


def test_with_repairs_it_is_taken_as_an_and_and_says_so(tmp_path):
    ordered = analyse(tmp_path, in_causes("A.dead PAND B.dead", mttr=10))
    assert "priority AND taken as an AND" in found(ordered, "approximate-pmhf")[0].message
    plain = analyse(tmp_path, in_causes("A.dead AND B.dead", mttr=10))
    assert ordered.goals[0].pmhf_fit == approx(plain.goals[0].pmhf_fit)


@pytest.mark.parametrize("method", ["tree", "markov"])
def test_random_trees_agree_with_every_order_written_out(tmp_path, method):
    random = Random(1)
    for _ in range(25):
        pool, gates = list("abcd"), {}
        for name in ("G1", "G2", "TOP"):
            inputs = [*list(gates)[-1:], *random.sample("abcd", random.randint(2 - bool(gates), 2))]
            random.shuffle(inputs)
            gates[name] = (random.choice(("pand", "pand", "or", "and")), inputs)
        used = {own for _, inputs in gates.values() for own in inputs}
        fits = {name: random.choice((3000, 50_000)) for name in pool if name in used}
        files = in_a_sheet(gates, fits) | {"fmeda.toml": f'[project]\npmhf = "{method}"'}
        expected = brute_force.in_order(gates, fits) * 1e5
        assert analyse(tmp_path, files).goals[0].pmhf_fit == approx(expected, rel=1e-5), gates


def test_under_a_not_an_estimate_cannot_meet_the_target(tmp_path):
    files = in_causes("C.dead OR (A.dead AND B.dead AND NOT (A.dead PAND B.dead))")
    result = analyse(tmp_path, files | {"fmeda.toml": "goals.H.pmhf_fit = 10"})
    assert result.goals[0].verdict == "not established"
    assert found(result, "approximate-pmhf")[0].severity == "error"


def test_a_second_input_that_is_repaired_may_come_again(tmp_path):
    files = {
        "events.csv": "Event,FIT,Perceived share\nWd,20,\nCpu,200000,100%",
        "hazards.csv": "Hazard,Causes\nSG1,Wd PAND Cpu",
        "fmeda.toml": "project.repair_hours = 10",
    }
    # The processor is nearly always working, so any of its failures after the watchdog's counts.
    expected = 20 * (1 - failed(200_000) / 2)
    assert analyse(tmp_path, files).goals[0].pmhf_fit >= expected


def test_the_export_says_that_the_order_is_lost(tmp_path):
    done = cli(
        "tree",
        write(tmp_path / "in", in_causes("A.dead PAND B.dead")),
        "--export",
        tmp_path / "t.xml",
    )
    assert "no priority AND" in done.stderr


def test_a_demand_with_a_fixed_probability_may_come_second(tmp_path):
    files = {
        "events.csv": "Event,FIT,Probability\nClamp,3000,\nDump,,0.1",
        "hazards.csv": "Hazard,Causes\nSG1,Clamp PAND Dump",
    }
    assert analyse(tmp_path, files).goals[0].pmhf_fit == approx(0.1 * failed(3000) * 1e5)
