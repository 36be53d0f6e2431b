import json
import math
import random
from itertools import combinations_with_replacement, product

import pytest
from pytest import approx

from fmedatool.model import limits
from fmedatool.workflow.optimise import FrontRequest, optimise
from tests.support import SAMPLES, cli, write


def test_the_fuel_oil_front(tmp_path):
    answer = json.loads(cli("optimise", SAMPLES / "fuel-oil", "--json", "-o", tmp_path).stdout)
    points = [(design["cost"], design["risk"]) for design in answer["front"]]
    assert (answer["exact"], len(points)) == (True, 842)
    assert (*points[0], *points[-1]) == approx((24500, 0.715494, 169944, 4.35933e-4), 1e-6)
    assert {path.name for path in tmp_path.iterdir()} == {"front.xlsx", "front.png"}
    bounded, _ = optimise([SAMPLES / "fuel-oil"], FrontRequest(budget=100_000), tmp_path)
    assert (bounded.designs[-1].cost, bounded.designs[-1].risk) == approx((99994, 7.74993e-3), 1e-6)


def test_the_genetic_search_is_seeded_and_labelled(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FIGURES_COMPARED_AT_ONCE", 10)
    request = FrontRequest(budget=100_000, generations=15)
    first, second = (optimise([SAMPLES / "fuel-oil"], request, tmp_path)[0] for _ in range(2))
    assert not first.is_exact
    assert first.designs == second.designs
    assert first.designs[-1].cost <= 100_000
    assert 7.7499e-3 < first.designs[-1].risk < 0.03


def random_formula(rng, names, depth, with_not):
    if not depth or rng.random() < 0.2:
        return "not " * (with_not and rng.random() < 0.2) + rng.choice(names)
    parts = [random_formula(rng, names, depth - 1, with_not) for _ in range(rng.randint(2, 3))]
    return f"({rng.choice([' and ', ' or ']).join(parts)})"


@pytest.mark.parametrize("seed", range(3))
def test_random_fronts_agree_with_enumeration(tmp_path, seed, monkeypatch):
    monkeypatch.setattr("fmedatool.workflow.optimise.replace_files", lambda *_: None)
    monkeypatch.setattr("fmedatool.writers.plots.front_plot", lambda *_: b"")
    rng, names = random.Random(seed), list("pqrst")
    for _ in range(12):
        hazards = [
            (rng.randint(1, 9), random_formula(rng, names, 2, seed == 2))
            for _ in range(rng.randint(1, 2))
        ]
        parts = {
            name: [
                (rng.randint(1, 50), rng.randint(1, 9) * (seed == 1), rng.randint(5000, 90000))
                for _ in range(2)
            ]
            for name in names[:4]
        }
        copies = {name: rng.randint(1, 2) for name in parts}
        states = [dict(zip(names, own, strict=True)) for own in product((0, 1), repeat=5)]
        harm = [
            sum(severity for severity, formula in hazards if eval(formula, {}, s)) for s in states
        ]
        ways = [
            [
                own
                for n in range(1, copies[name] + 1)
                for own in combinations_with_replacement(parts[name], n)
            ]
            for name in parts
        ]
        points = set()
        for design in product(*ways):
            chances = [math.prod(-math.expm1(-fit * 1e-5) for *_, fit in units) for units in design]
            q = dict(zip(names, [*chances, -math.expm1(-0.2)], strict=True))
            risk = sum(
                h * math.prod(q[n] if s[n] else 1 - q[n] for n in names)
                for h, s in zip(harm, states, strict=True)
            )
            units = [unit for own in design for unit in own]
            points.add((sum(u[0] for u in units), sum(u[1] for u in units), round(risk, 11)))
        front = [
            p
            for p in points
            if not any(
                o != p and all(map(float.__le__, map(float, o), map(float, p))) for o in points
            )
        ]
        rows = [
            f"{n},O{i},{c},{w},{fit},{copies[n]}\n"
            for n, own in parts.items()
            for i, (c, w, fit) in enumerate(own)
        ]
        files = {
            "events.csv": "Event,FIT\n" + "".join(f"{name},20000\n" for name in names),
            "hazards.csv": "Hazard,Severity,Causes\n"
            + "".join(f"H{n},{s},{f}\n" for n, (s, f) in enumerate(hazards)),
            "options.csv": "Element,Option,Cost,Weight,FIT,Copies\n" + "".join(rows),
        }
        result, _ = optimise([write(tmp_path, files)], FrontRequest(), None)
        assert result.is_exact
        found = [(own.cost, own.weight, own.risk) for own in result.designs]
        assert sum(sorted(found), ()) == approx(sum(sorted(front), ()), abs=1e-10), files
