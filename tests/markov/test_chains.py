"""The figures of a project's Markov chain, and of repaired events without one."""

import math
from random import Random

import pytest
from pytest import approx

from fmedatool.faulttree.chain import branches
from fmedatool.model import limits
from tests.markov import brute_force
from tests.markov.brute_force import Part
from tests.support import analyse, cover, define, event, found, gate, problems, tree

MARKOV = '[project]\npmhf = "markov"\nrepair_hours = 10\ntest_interval_hours = 1\n'
SIGNALLED = 'signalisation-rate="100%"'
FIRST, SECOND = (f'safety-mechanism-type="{order}-order"' for order in ("first", "second"))
TESTED = [define("lost", cover("m", "t", 0.6)), event("m", 1000, FIRST), event("t", 1000, SECOND)]
PAIR = {"TOP": ("and", ["a", "b"], None)}


def goal_of(folder, xml, settings=MARKOV):
    return analyse(folder, {"tree.xml": xml, "fmeda.toml": settings}).goals[0]


def blocks(count):
    top = gate("or", *(cover(f"b{n}", "lost", 0.99) for n in range(count)))
    return tree(top, *TESTED, *(event(f"b{n}", 1000, SIGNALLED) for n in range(count)))


def pair(part):
    return brute_force.as_xml(PAIR, {"a": part, "b": part})


@pytest.mark.parametrize(
    ("xml", "probability"),
    [
        (blocks(1), 1.003711e-4),
        (tree(gate("and", "b", "lost"), *TESTED, b=1000), 2.814668e-7),
        (blocks(4), 4.014144e-4),
        (tree(cover("b", "m", 0.9), event("b", 400, SIGNALLED), m=50), 4.008188e-4),
        (pair(Part(1100, signalled=0.99)), 1.444767e-6),
        (pair(Part(30_000, mttr=10)), 1.79642e-4),
    ],
    ids=["detecting", "inhibiting", "four blocks", "no tester", "monitored pair", "repaired pair"],
)
def test_chains_that_were_solved_independently(tmp_path, xml, probability):
    goal = goal_of(tmp_path, xml)
    assert (goal.chain.lower[-1], goal.chain.upper[-1]) == approx((probability,) * 2, rel=3e-6)
    assert goal.pmhf_fit == approx(probability * 1e5, rel=3e-6)
    assert (goal.pmhf_method, goal.pmhf_exact) == ("markov", True)


@pytest.mark.parametrize("with_mttr", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_random_systems_agree_with_the_chain_written_out(tmp_path, seed, with_mttr):
    random = Random(seed)
    for _ in range(12):
        gates, parts = brute_force.random_system(random, with_mttr=with_mttr)
        repair, interval = random.choice((None, 10, 500)), random.choice((None, 1, 300))
        times = {"repair_hours": repair, "test_interval_hours": interval}
        settings = '[project]\npmhf = "markov"\n' + "".join(
            f"{k} = {v}\n" for k, v in times.items() if v
        )
        goal = goal_of(tmp_path, brute_force.as_xml(gates, parts), settings)
        expected = brute_force.ever_violated(gates, parts, repair, interval)
        assert goal.pmhf_fit == approx(expected * 1e5, rel=1e-5), (gates, parts, times)


@pytest.mark.parametrize("seed", range(3))
def test_the_default_pmhf_of_repaired_events_is_never_below_the_chain(tmp_path, seed):
    random = Random(seed)
    for _ in range(25):
        gates, parts = brute_force.random_system(random, with_mttr=True)
        goal = goal_of(tmp_path, brute_force.as_xml(gates, parts), "")
        least = brute_force.ever_violated(gates, parts) * 1e5
        assert goal.pmhf_fit >= least * (1 - 1e-6), (gates, parts)


def test_repaired_channels_go_by_their_mean_frequency(tmp_path):
    rate, repair = 3e-5, 0.1
    down, settling = rate / (rate + repair), 1 / (rate + repair) / 1e4
    # The mean of q(1 - q), where q rises to `down` with that time constant.
    mean = down * (1 - settling) - down**2 * (1 - 1.5 * settling)
    goal = goal_of(tmp_path, pair(Part(30_000, mttr=10)), '[goals.SG1]\nasil = "D"')
    assert goal.pmhf_fit == approx(2 * 30_000 * mean, rel=1e-5)
    assert goal.verdict == "missed"


def test_lumped_blocks_stay_within_their_bounds(tmp_path, monkeypatch):
    monkeypatch.setattr(branches, "_SOLVED_WHOLE", 2)
    chain = goal_of(tmp_path, blocks(4)).chain
    assert chain.lower[-1] <= 4.014144e-4 <= chain.upper[-1]
    assert chain.gap < 0.01


def test_a_chain_that_is_cut_gives_labelled_bounds(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CHAIN_STATES", 40)
    names, chance = [f"e{n}" for n in range(14)], -math.expm1(-0.05)
    xml = tree(gate("atleast", *names, min=4), **dict.fromkeys(names, 5000))
    plain = goal_of(tmp_path, xml).chain
    # A NOT that changes nothing keeps the tree's own figure from serving as the upper bound.
    never = gate("and", "never", gate("not", "e0"))
    xml = tree(
        gate("or", gate("atleast", *names, min=4), never), never=0, **dict.fromkeys(names, 5000)
    )
    result = analyse(tmp_path, {"tree.xml": xml, "fmeda.toml": MARKOV})
    exact = sum(math.comb(14, k) * chance**k * (1 - chance) ** (14 - k) for k in range(4, 15))
    (goal,) = result.goals
    assert goal.chain.lower[-1] < exact < goal.chain.upper[-1] == approx(goal.pmhf_fit / 1e5)
    assert plain.lower[-1] < plain.upper[-1] == approx(exact)
    assert not goal.pmhf_exact
    assert "The upper bound counts" in found(result, "approximate-pmhf")[0].message


def test_the_likeliest_sequences_have_their_own_probabilities(tmp_path):
    def failed(fit):
        return -math.expm1(-fit * 1e-5)

    xml = tree(gate("and", "a", "b"), a=50_000, b=10_000)
    chances = {own.steps: own.probability for own in goal_of(tmp_path, xml).chain.sequences}
    assert chances == approx(
        {
            ("a", "b"): failed(10_000) - failed(60_000) / 6,
            ("b", "a"): failed(50_000) - failed(60_000) * 5 / 6,
        }
    )


def test_the_probability_over_time(tmp_path):
    chain = goal_of(tmp_path, tree(gate("and", "a", "b"), a=50_000, b=50_000)).chain
    assert chain.upper == approx([math.expm1(-5e-5 * hours) ** 2 for hours in chain.hours])


def test_a_condition_holds_all_through_the_lifetime(tmp_path):
    wet = event("wet", law='<float value="0.2"/>')
    goal = goal_of(tmp_path, tree(gate("and", "a", "wet"), wet, a=1000))
    assert goal.chain.probability == approx(-0.2 * math.expm1(-0.01))


def test_a_law_that_a_chain_cannot_hold_is_refused_by_name(tmp_path):
    numbers = "".join(f'<float value="{n}"/>' for n in (1e6, 2, 0))
    worn = event("worn", law=f"<Weibull>{numbers}<system-mission-time/></Weibull>")
    files = {"tree.xml": tree(gate("or", "worn", "a"), worn, a=1), "fmeda.toml": MARKOV}
    (problem,) = problems(tmp_path, files)
    assert 'tree.xml line 3: "worn" has a Weibull law' in problem


def test_without_a_time_to_repair_reports_get_no_credit(tmp_path):
    files = {"tree.xml": pair(Part(1100, signalled=0.99)), "fmeda.toml": '[project]\npmhf="markov"'}
    result = analyse(tmp_path, files)
    assert result.goals[0].pmhf_fit == approx(math.expm1(-0.011) ** 2 * 1e5)
    assert [own.subject for own in found(result, "chain-without-times")] == ["repair_hours"]
