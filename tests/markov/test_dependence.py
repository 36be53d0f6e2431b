"""Credit that rests on a mechanism which is not independent."""

import numpy
import pytest
from scipy.linalg import expm

from tests.support import analyse, cover, define, event, found, gate, tree

SIGNALLED = 'signalisation-rate="1"'
FIRST = 'safety-mechanism-type="first-order"'


def guarded(mechanism):
    top = gate("or", "CPU", cover("X", "M", 0.99))
    return tree(top, define("M", mechanism), event("X", 300, SIGNALLED), CPU=2, WD=500)


CASES = {
    # 1 − 500 / (802 − 5), with all of the watchdog latent
    "test of a mechanism": (guarded(cover("WD", "CPU", 0.99)), "37.26 %"),
    "one of two that must fail": (guarded(gate("and", "WD", "CPU")), "37.26 %"),
    "inhibiting": (tree(gate("or", "CPU", gate("and", "X", "CPU")), event("CPU", 2, FIRST), X=1000), "0.00 %"),
    "signals its own end": (tree(gate("and", cover("X", gate("or", "X", "WD"), 0.99), "Y"), event("X", 1000, SIGNALLED), WD=0, Y=100), "0.00 %"),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_a_target_cannot_be_met_by_it(tmp_path, case):
    xml, strict = CASES[case]
    result = analyse(tmp_path, {"t.xml": xml, "fmeda.toml": "goals.SG1.lfm = 0.85"})
    (finding,) = found(result, "dependent-credit")
    assert f"the LFM is {strict} instead of" in finding.message
    assert (finding.severity, result.goals[0].verdict) == ("error", "not established")


def test_an_independent_test_raises_no_doubt(tmp_path):
    xml = guarded(cover("WD", "Other", 0.99)).replace(
        "</define-fault-tree>", event("Other", 2) + "</define-fault-tree>"
    )
    assert not found(analyse(tmp_path, {"t.xml": xml}), "dependent-credit")


def monitored(fails_with, causes="A.f AND B.f"):
    return {
        "events.csv": "Component,Failure mode,FIT\nA,f,8000\nB,f,8000\nM,f,2000",
        "hazards.csv": f"Hazard,Causes\nSG1,{causes}",
        "mechanisms.csv": f'Mechanism,Covers,Coverage,Latent coverage,Fails with\nM1,"A.f,B.f",,99%,{fails_with}',
        "fmeda.toml": '[project]\npmhf = "markov"\nrepair_hours = 10',
    }


def test_a_monitor_that_only_reveals_fails_too(tmp_path):
    rate, monitor, renewal = 8e-6, 2e-6, 0.1
    # All works; the monitor is lost; a channel is down unseen; one is reported; violated.
    steps = {
        (0, 1): monitor, (0, 2): 0.02 * rate, (0, 3): 1.98 * rate, (1, 2): 2 * rate,
        (2, 4): rate, (3, 4): rate, (3, 0): renewal,
    }  # fmt: skip
    generator = numpy.zeros((5, 5))
    for (start, end), pace in steps.items():
        generator[start, end] += pace
        generator[start, start] -= pace
    expected = expm(generator * 10_000)[0, 4] * 1e5
    assert analyse(tmp_path, monitored("M.f")).goals[0].pmhf_fit == pytest.approx(expected)


def test_a_monitor_that_fails_with_a_single_point_fault_is_reported(tmp_path):
    result = analyse(tmp_path, monitored("M.f", "M.f OR A.f AND B.f"))
    assert [finding.subject for finding in found(result, "dependent-mechanism")] == ["M1"]
