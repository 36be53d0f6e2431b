"""Credit that rests on a mechanism which is not independent."""

import pytest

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
