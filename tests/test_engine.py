"""Probability, cut sets and importance, against truth tables and closed forms."""

import math
import subprocess
import sys
from collections import Counter
from itertools import combinations, product
from random import Random

import pytest
from pytest import approx

from fmedatool.faulttree import engine
from fmedatool.faulttree.diagram import TooLargeError
from tests import brute_force
from tests.support import (
    ROOT,
    analyse,
    cover,
    define,
    event,
    found,
    gate,
    tops,
    totals,
    tree,
    write,
)

HOURS = 3e6


def truth_tables(seed, count):
    """Random trees, each with its slices' probabilities and the sets of them that cause the top."""
    random = Random(seed)
    while count:
        gates, events = brute_force.random_tree(random, brute_force.WITH_NOT, most_gates=10)
        shares = brute_force.slices_of(brute_force.claims_on_events(gates))
        if len(shares) <= 8:
            count -= 1
            chances = {
                s: 1 - math.exp(-events[s[0]][0] * 1e-9 * share * HOURS)
                for s, share in shares.items()
            }
            points = [frozenset(c) for n in range(len(shares) + 1) for c in combinations(shares, n)]
            yield gates, events, chances, {p for p in points if brute_force.occurs(gates, p)}


def probability(true, chances):
    return sum(math.prod(p if s in point else 1 - p for s, p in chances.items()) for point in true)


@pytest.mark.parametrize("seed", range(4))
def test_random_trees_with_not_agree_with_a_truth_table(tmp_path, seed):
    with_frequency = 0
    for gates, events, chances, true in truth_tables(seed, 100):
        files = {"t.xml": brute_force.as_xml(gates, events)}
        (result,) = tops(tmp_path, files, hours=HOURS, listed=1000)
        top = probability(true, chances)
        assert result.top.probability == approx(top, abs=1e-14), gates
        minimal = [point for point in true if not any(other < point for other in true)]
        assert result.cut_sets.by_order == Counter(map(len, minimal)), gates
        expected = sorted((math.prod(chances[s] for s in point) for point in minimal), reverse=True)
        assert [cut_set.probability for cut_set in result.cut_sets.listed] == approx(expected)

        by_name = {own.name: own for own in result.top.importance}
        frequency = 0
        for piece, chance in chances.items():
            with_it, without = (probability(true, chances | {piece: p}) for p in (1, 0))
            frequency += -math.log1p(-chance) / HOURS * (1 - chance) * (with_it - without)
            if (own := by_name.get(piece[0])) and top > 1e-12:
                assert (own.birnbaum, own.fussell_vesely, own.raw) == approx(
                    (with_it - without, (top - without) / top, with_it / top), abs=1e-8
                )
                assert own.rrw == (approx(top / without) if without else math.inf)
        if result.top.frequency is not None:
            with_frequency += 1
            assert result.top.frequency == approx(frequency, abs=1e-18)
    assert with_frequency


def test_prime_implicants_agree_with_a_truth_table(tmp_path):
    for gates, events, chances, true in truth_tables(7, 60):
        if len(chances) > 5:
            continue
        cubes = [
            dict(zip(chances, c, strict=True))
            for c in product((None, False, True), repeat=len(chances))
        ]
        points = [frozenset(c) for n in range(len(chances) + 1) for c in combinations(chances, n)]
        terms = [{(s, v) for s, v in cube.items() if v is not None} for cube in cubes]
        implicants = [
            t for t in terms if all(p in true for p in points if all((s in p) == v for s, v in t))
        ]
        primes = [term for term in implicants if not any(other < term for other in implicants)]
        (result,) = tops(
            tmp_path, {"t.xml": brute_force.as_xml(gates, events)}, prime_implicants=True
        )
        assert result.prime_implicants.by_order == Counter(map(len, primes)), gates


def give_up(*_):
    raise TooLargeError


def test_the_approximation_is_labelled_and_never_too_low(tmp_path, monkeypatch):
    monkeypatch.setattr(engine, "solve", give_up)
    for gates, events, chances, true in truth_tables(11, 80):
        (result,) = tops(tmp_path, {"t.xml": brute_force.as_xml(gates, events)}, hours=HOURS)
        minimal = [point for point in true if not any(other < point for other in true)]
        assert result.top.approximation.startswith("an upper bound")
        assert result.top.probability == approx(
            min(1, sum(math.prod(chances[s] for s in p) for p in minimal))
        )
        assert result.top.probability >= probability(true, chances) - 1e-12
        assert result.cut_sets.by_order == Counter(map(len, minimal))


def test_spfm_and_lfm_stay_exact_where_the_diagram_explodes(tmp_path):
    random = Random(1)
    pairs = [random.sample(range(100), 2) for _ in range(600)]
    inputs = [cover(cover(f"e{n}", f"m{a}", 0.9), f"m{b}", 0.9) for n, (a, b) in enumerate(pairs)]
    rates = {f"e{n}": 1 for n in range(600)} | {f"m{n}": 2 for n in range(100)}
    settings = "rules.thresholds.diagram_nodes = 50_000"
    result = analyse(
        tmp_path, {"t.xml": tree(gate("or", *inputs), **rates), "fmeda.toml": settings}
    )
    (goal,) = result.goals
    assert totals(goal) == approx((800, 6, 794))
    assert not goal.pmhf_exact
    assert goal.pmhf_fit == approx(6 + 600 * 0.18 * 2e-5, rel=1e-6)
    assert [finding.severity for finding in found(result, "approximate-pmhf")] == ["note"]


def fixed(name, chance):
    return event(name, law=f'<float value="{chance}"/>')


def house(name, value):
    return f'<define-house-event name="{name}"><constant value="{value}"/></define-house-event>'


THREE = [fixed("A", 0.1), fixed("B", 0.2), fixed("C", 0.5)]
EDGES = {
    "always true": (gate("or", "A", gate("not", "A")), 1, {0: 1}),
    "never true": (gate("and", "A", gate("not", "A")), 0, {}),
    "a constant": ('<constant value="true"/>', 1, {0: 1}),
    "house events": (gate("or", gate("and", "A", "On"), gate("and", "B", "Off")), 0.1, {1: 1}),
    "1 of n": (gate("atleast", "A", "B", "C", min=1), 1 - 0.9 * 0.8 * 0.5, {1: 3}),
    "n of n": (gate("atleast", "A", "B", "C", min=3), 0.01, {3: 1}),
    "a repeated input": (gate("and", "A", "A", "B"), 0.02, {2: 1}),
    "a repeated vote": (gate("atleast", "A", "A", "B", min=2), 0.1, {1: 1}),
    "a pass-through": ('<event name="A" type="basic-event"/>', 0.1, {1: 1}),
    "cardinality": (gate("cardinality", "A", "B", "C", min=1, max=2), 1 - 0.36 - 0.01, {1: 3}),
}


@pytest.mark.parametrize("case", EDGES)
def test_edge_cases(tmp_path, case):
    formula, chance, by_order = EDGES[case]
    (result,) = tops(
        tmp_path, {"t.xml": tree(formula, *THREE, house("On", "true"), house("Off", "false"))}
    )
    assert (result.top.probability, result.top.is_exact) == (approx(chance), True)
    assert result.cut_sets.by_order == by_order


def test_an_event_in_every_cut_set_has_an_infinite_rrw(tmp_path):
    formula = gate("or", gate("and", "A", "B"), gate("and", "A", "C"))
    (result,) = tops(tmp_path, {"t.xml": tree(formula, *THREE)})
    assert {own.name: own.rrw for own in result.top.importance} == {
        "A": math.inf,
        "B": approx(1.2),
        "C": approx(3),
    }


def test_an_exposure_of_1e_17(tmp_path):
    (result,) = tops(tmp_path, {"t.xml": tree(gate("or", "A", "B"), A=0.001, B=0.001)}, hours=1e-5)
    assert result.top.probability == approx(2e-17, rel=1e-12, abs=0)


def test_max_order_stops_the_counts_but_not_the_probability(tmp_path):
    (result,) = tops(
        tmp_path, {"t.xml": tree(gate("or", "A", gate("and", "B", "C")), *THREE)}, max_order=1
    )
    assert (result.cut_sets.by_order, result.top.probability) == ({1: 1}, approx(0.19))
    assert [cut_set.members for cut_set in result.cut_sets.listed] == [("A",)]


def test_two_sensors_with_not(tmp_path):
    """The HiP-HOPS manual's example, which lists five of the seven prime implicants."""
    terms = [(gate("not", "O1"), "V2"), ("V1", gate("not", "O2")), ("V1", "V2"), ("O1", "O2")]
    xml = tree(
        gate("or", *(gate("and", *term) for term in terms), "P"), O1=1, O2=1, V1=1, V2=1, P=1
    )
    (result,) = tops(tmp_path, {"t.xml": xml}, prime_implicants=True)
    assert {frozenset(s.members) for s in result.cut_sets.listed} == set(
        map(frozenset, (["P"], ["V1"], ["V2"], ["O1", "O2"]))
    )
    assert result.prime_implicants.count == 7
    assert {"not O1", "V2"} in [set(s.members) for s in result.prime_implicants.listed]


_ON_A_SMALL_STACK = """
import sys, threading, fmedatool
threading.stack_size(2**20)
thread = threading.Thread(target=lambda: print(fmedatool.run(sys.argv[1]).goals[0].pmhf_fit))
thread.start()
thread.join()
"""


def test_a_chain_ten_thousand_gates_deep_on_a_stack_of_one_megabyte(tmp_path):
    """Each event is used twice, so that the chain is one module and one long diagram."""
    size = 10_000
    gates = [
        define(f"g{n}", gate("or", gate("and", f"e{n}", f"e{n + 1}"), f"g{n + 1}"))
        for n in range(size)
    ]
    write(
        tmp_path,
        {
            "t.xml": tree(
                gate("or", "g0"),
                *gates,
                **{f"g{size}": 0},
                **{f"e{n}": 100 for n in range(size + 1)},
            )
        },
    )
    done = subprocess.run(
        [sys.executable, "-c", _ON_A_SMALL_STACK, tmp_path],
        capture_output=True,
        check=True,
        cwd=ROOT,
    )
    chance = -math.expm1(-1e-3)
    last_works, last_failed = 1 - chance, chance
    for _ in range(size):
        last_works, last_failed = (last_works + last_failed) * (1 - chance), last_works * chance
    assert float(done.stdout) == approx((1 - last_works - last_failed) * 1e5)
