"""SFF, route 1H, PFDavg and PFH against published figures and a calculation in time."""

import random

import numpy as np
import pytest
import tomlkit
from pytest import approx

import fmedatool
from tests.support import SAMPLES, analyse, cover, event, found, gate, problems, tree

HEADER = "Element,Failure mode,FIT,Class,Diagnostic,DC\n"
USUAL = {"sil": 1, "type": "A", "demand": "low", "proof_test_hours": 8760, "mttr_hours": 8}


def project(rows, **settings):
    given = {key: value for key, value in settings.items() if value is not None}
    return {"fmeda.csv": HEADER + rows, "fmeda.toml": tomlkit.dumps({"goals": {"SIF1": given}})}


def channel(folder, rate, coverage, **settings):
    files = project(f"A,wrong,{rate * 1e9},D,Test,{coverage * 100}%\n", **USUAL | settings)
    return analyse(folder, files)


def figures(result):
    return result.to_dict()["goals"][0]["iec61508"]


@pytest.mark.parametrize(
    ("key", "architecture", "rate", "coverage", "beta", "more", "expected"),
    [
        ("pfd", "1oo1", 5e-7, 0.9, 0.02, {}, 2.230e-4),
        ("pfd", "1oo2", 5e-7, 0.9, 0.02, {}, 4.489e-6),
        ("pfd", "1oo2", 5e-6, 0.6, 0.02, {}, 2.764e-4),
        (
            "pfd",
            "1oo2",
            5e-6,
            0,
            0.1,
            {"proof_test_coverage": 0.9, "renewal_hours": 87600},
            6.039e-3,
        ),
        ("pfd", "2oo3", 2.5e-6, 0.9, 0.02, {}, 2.703e-5),
        ("pfd", "2oo2", 5e-7, 0.9, 0.02, {}, 4.460e-4),
        ("pfh", "1oo2", 2.5e-7, 0.9, 0.02, {}, 5.054e-10),
        ("pfh", "2oo3", 2.5e-7, 0.9, 0.02, {}, 5.162e-10),
        ("pfh", "2oo2", 2.5e-7, 0.9, 0.02, {}, 5e-8),
    ],
)
def test_the_quoted_probabilities(
    tmp_path, key, architecture, rate, coverage, beta, more, expected
):
    result = channel(
        tmp_path, rate, coverage, architecture=architecture, beta=beta, beta_d=beta / 2, **more
    )
    assert figures(result)[key] == approx(expected, rel=2e-4)


def stepped(channels, needed, du, dd, beta, interval, repair):
    """The mean unavailability hour by hour, of channels that are up, undetected or in repair.

    Common causes take all channels down. A proof test at the end finds all that is undetected.
    """
    own = np.array([(1 - beta) * du, (1 - beta / 2) * dd])
    common = np.array([beta * du, beta / 2 * dd])
    mended = np.array([0, 1 / repair])
    one, both, total = np.zeros(2), np.zeros(2), 0.0
    for _ in range(interval):
        one += own * (1 - one.sum()) - mended * one
        both += common * (1 - both.sum()) - mended * both
        down = one.sum()
        ways = {(2, 1): down**2, (3, 1): down**3, (3, 2): 3 * down**2 - 2 * down**3}
        total += 1 - (1 - ways[channels, needed]) * (1 - both.sum())
    return total / interval


@pytest.mark.parametrize("seed", range(12))
def test_the_simple_formulas_are_within_a_tenth_of_a_calculation_in_time(tmp_path, seed):
    rng = random.Random(seed)
    needed, channels = [(1, 2), (1, 2), (1, 2), (1, 2), (2, 3), (1, 3)][seed % 6]
    interval, coverage = rng.choice([4380, 8760, 17520]), rng.choice([0, 0.6, 0.9])
    rate = 10 ** rng.uniform(-3, -1.4) / interval / (1 - coverage)
    beta = rng.choice([0, 0.02, 0.1])
    settings = {"architecture": f"{needed}oo{channels}", "beta": beta, "beta_d": beta / 2}
    result = channel(tmp_path, rate, coverage, proof_test_hours=interval, **settings)
    expected = stepped(channels, needed, rate * (1 - coverage), rate * coverage, beta, interval, 8)
    assert figures(result)["pfd"] == approx(expected, rel=0.1)


ROUTE_1H = {59: "123 012", 60: "234 123", 89: "234 123", 90: "344 234", 99: "344 344"}


@pytest.mark.parametrize("sff", ROUTE_1H)
def test_route_1h(tmp_path, sff):
    rows = f"A,trips,{sff / 100},S,,\nA,wrong,{1 - sff / 100},D,,\nA,idle,50,NE,,\n"
    levels = [
        "".join(
            str(
                figures(
                    analyse(
                        tmp_path,
                        project(rows, **USUAL | {"type": kind}, architecture=name, beta=0.1),
                    )
                )["sil"]
            )
            for name in ("2oo2", "2oo3", "1oo3")
        )
        for kind in "AB"
    ]
    assert " ".join(levels) == ROUTE_1H[sff]


def test_a_sil_is_never_claimed_from_the_sff_alone(tmp_path):
    result = channel(tmp_path, 5e-5, 0.99, sil=3)  # 500 FIT undetected: a PFDavg of 2.6e-3
    own = figures(result)
    assert (own["sil_by_route_1h"], own["sil"], result.goals[0].verdict) == (3, 2, "missed")


def test_a_goal_with_a_sil_has_no_metrics_of_iso_26262(tmp_path):
    (goal,) = channel(tmp_path, 1e-7, 0.9).goals
    assert (goal.verdict, goal.spfm, goal.lfm, goal.pmhf_fit) == ("met", None, None, None)


def test_with_an_asil_too_it_must_meet_both(tmp_path):
    (goal,) = channel(tmp_path, 1e-7, 0.9, asil="D").goals
    assert (goal.verdict, goal.spfm) == ("missed", approx(0.9))


@pytest.mark.parametrize(
    ("settings", "subject", "severity", "verdict"),
    [
        ({"type": None}, "type", "warning", "met"),
        ({"proof_test_hours": None}, "proof_test_hours", "error", "not established"),
        ({"proof_test_hours": None, "demand": None}, "proof_test_hours", "warning", "met"),
        (
            {"proof_test_hours": None, "demand": None, "sil": 3},
            "proof_test_hours",
            "error",
            "not established",
        ),
        ({"architecture": "1oo2"}, "beta", "error", "not established"),
        ({"proof_test_coverage": 0.9}, "renewal_hours", "warning", "met"),
    ],
)
def test_what_is_missing_is_reported(tmp_path, settings, subject, severity, verdict):
    result = channel(tmp_path, 5e-7, 0.9, **settings)
    assert [(own.subject, own.severity) for own in found(result, "sil-input")] == [
        (subject, severity)
    ]
    assert result.goals[0].verdict == verdict


def test_a_long_interval_is_warned_of(tmp_path):
    assert found(channel(tmp_path, 1.2e-5, 0), "long-proof-test")
    assert not found(channel(tmp_path, 1.1e-5, 0), "long-proof-test")


@pytest.mark.parametrize(
    "bad", [{"sil": 5}, {"architecture": "1oo2D"}, {"beta": 1}, {"pfd": 3}, {"renewal_hours": 10}]
)
def test_a_bad_setting_names_its_line(tmp_path, bad):
    (problem,) = problems(tmp_path, project("A,wrong,1,D,,\n", **USUAL | bad))
    assert problem.startswith("fmeda.toml line ") and next(iter(bad)) in problem


def test_the_transmitter():
    du, dd, safe = 24 + 6 + 9 + 0.5, 36 + 54 + 81 + 49.5, 80 + 60 + 50 + 10
    down = [du / 260 * (8760 / n + 8) + dd / 260 * 8 for n in (2, 3)]
    alone = (0.95 * du + 0.98 * dd) * 1e-9
    pfd = 2 * alone**2 * down[0] * down[1] + (0.02 * dd * 8 + 0.05 * du * 4388) * 1e-9
    result = fmedatool.run(SAMPLES / "transmitter")
    own = figures(result)
    assert (own["du_fit"], own["sff"], own["pfd"]) == approx((du, 1 - du / (260 + safe), pfd))
    assert (own["sff"], own["pfd"]) == approx((0.914130, 8.741e-6), rel=1e-4)
    assert (result.goals[0].total_fit, result.findings) == (approx(550), ())


ISO = """Component,Failure mode,FIT,Violates,Mechanism,Coverage,Multi-point,Latent coverage,Trips?
CPU,wrong,100,yes,SM1,90%,yes,90%,no
CPU,halts,60,no,,,no,,{}
Watchdog,lost,10,no,,,yes,,no
"""


@pytest.mark.parametrize(("trips", "sff", "idle"), [("no", 0.9, 70), ("yes", 1 - 10 / 160, 10)])
def test_a_safe_fault_of_iso_26262_has_no_effect_unless_it_trips(tmp_path, trips, sff, idle):
    result = analyse(tmp_path, project("", **USUAL) | {"fmeda.csv": ISO.format(trips)})
    assert (figures(result)["sff"], figures(result)["no_effect_fit"]) == approx((sff, idle))
    assert [own.severity for own in found(result, "derived-sil")] == ["warning"]


def test_a_tree_gives_the_figures_on_request(tmp_path):
    xml = tree(gate("or", "A", cover("B", "M", 0.9)), A=1, B=90, M=5)
    result = analyse(tmp_path, {"t.xml": xml, "fmeda.toml": "[goals.SG1]\niec61508 = true"})
    own = figures(result)
    assert (own["du_fit"], own["dd_fit"], own["no_effect_fit"]) == approx((10, 81, 5))
    assert result.goals[0].spfm == approx(1 - 10 / 96)


def test_redundancy_in_a_tree_does_not_vanish(tmp_path):
    xml = tree(
        gate("or", cover("C", "M", 0.99), gate("and", "A", "B")), event("M", 0), A=9e4, B=9e4, C=10
    )
    settings = '[goals.SG1]\nsil = 2\ntype = "A"\ndemand = "high"'
    result = analyse(tmp_path, {"t.xml": xml, "fmeda.toml": settings})
    assert [own.severity for own in found(result, "derived-sil")] == ["error"]
