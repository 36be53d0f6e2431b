import json
import random
from itertools import product

import pytest

from fmedatool.workflow.allocate import allocate
from tests.support import cli, cover, gate, tree, write

PUBLISHED = {
    "events.csv": "Component,Event,FIT\nS,A,1\nS,B,1\nS,C,1\n",
    "hazards.csv": "Hazard,Causes,ASIL,DAL\nH1,A AND B,D,A\nH2,B OR C,B,C\n",
}
LINEAR = "0,10,20,30,40"


def allocated(folder, files, costs=LINEAR, fix=(), seconds=60):
    return allocate([write(folder, files)], "asil", costs, fix, 1000, seconds).allocation


def test_the_published_allocations(tmp_path):
    linear = json.loads(cli("allocate", write(tmp_path, PUBLISHED), "--json").stdout)
    assert (linear["cost"], linear["optimal"], len(linear["alternatives"])) == (60, True, 2)
    assert linear["forced_by"]["S.C"] == {"hazard": "H2", "level": "B", "cut_set": ["S.C"]}
    options = ("--costs", "0,10,100,1000,10000", "--scale", "dal", "--json")
    steep = json.loads(cli("allocate", tmp_path, *options).stdout)
    assert (steep["cost"], steep["alternatives"]) == (300, [])
    assert steep["allocation"] == {"S.A": "C", "S.B": "C", "S.C": "C"}


def test_fixed_levels_that_are_too_low_name_their_cut_set(tmp_path):
    done = cli("allocate", write(tmp_path, PUBLISHED), "--fix", "s.a=A", "--fix", "S.B=B")
    assert done.returncode == 1
    assert "H1 needs D from S.A + S.B" in done.stdout


def test_long_cut_sets_count_and_coverage_takes_nothing_off(tmp_path):
    top = gate("or", gate("and", *"abcde"), cover("f", "m", 0.99))
    files = {
        "t.xml": tree(top, **dict.fromkeys("abcdefm", 1)),
        "fmeda.toml": '[goals.SG1]\nasil = "C"',
    }
    levels = allocated(tmp_path, files).levels
    assert (sum(levels[name] for name in "abcde"), levels["f"], levels["m"]) == (3, 3, 0)


@pytest.mark.parametrize("seconds", [60, 0])
def test_random_allocations_agree_with_enumeration(tmp_path, seconds):
    rng, names = random.Random(2), "abcd"
    for _ in range(12):
        hazards = [
            (rng.randint(1, 4), [rng.sample(names, rng.randint(1, 4)) for _ in range(2)])
            for _ in range(2)
        ] + [(1, [list(names)])]
        costs, fixed = sorted(rng.sample(range(60), 5)), rng.randint(3, 4)
        valid = [
            levels
            for levels in (
                dict(zip(names, own, strict=True)) for own in product(range(5), repeat=4)
            )
            if levels["a"] == fixed
            and all(sum(map(levels.get, own)) >= level for level, sets in hazards for own in sets)
        ]
        rows = [
            f"H{n},{'+'.join(map('*'.join, sets))},{'-ABCD'[level]}\n"
            for n, (level, sets) in enumerate(hazards)
        ]
        files = {
            "events.csv": "Event,FIT\n" + "".join(f"{name},1\n" for name in names),
            "hazards.csv": "Hazard,Causes,ASIL\n" + "".join(rows),
        }
        result = allocated(
            tmp_path, files, ",".join(map(str, costs)), [f"a={'-ABCD'[fixed]}"], seconds
        )
        if not valid:
            assert result.levels is None
            continue
        prices = [sum(costs[level] for level in own.values()) for own in valid]
        assert result.levels in valid
        assert result.bound <= min(prices) + 1e-6
        assert not result.is_optimal or result.cost == min(prices)
        if seconds:
            assert result.is_optimal
            assert 1 + len(result.alternatives) == prices.count(min(prices))
