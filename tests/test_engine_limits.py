"""The engine where work, time or memory run out."""

import json
import os
import sys
import threading
from collections import Counter
from functools import partial
from itertools import combinations
from random import Random

import pytest
from pytest import approx

from fmedatool import InputError
from fmedatool.faulttree import bdd, bounded, engine, worker
from fmedatool.faulttree.clock import within
from fmedatool.faulttree.diagram import OutOfMemoryError, OutOfTimeError
from fmedatool.faulttree.store import Store
from fmedatool.model import limits
from tests import brute_force
from tests.support import cli, gate, tops, tree, write
from tests.test_engine import HOURS, fixed, probability, truth_tables

CHANCE = 0.001


@pytest.fixture(autouse=True)
def as_in_a_new_process(monkeypatch):
    monkeypatch.setattr(bounded, "_has_moved", threading.Event())


def random_sets(events, count, size=2):
    """An OR of distinct ANDs of one size. These are its cut sets, and no order suits it."""
    sets = Random(1).sample(list(combinations(range(events), size)), count)
    formula = gate("or", *(gate("and", *(f"e{n}" for n in own)) for own in sets))
    used = sorted({n for own in sets for n in own})
    return {"t.xml": tree(formula, *(fixed(f"e{n}", CHANCE) for n in used))}


def agrees_with_truth_tables(folder, seed, count):
    for gates, events, chances, true in truth_tables(seed, count):
        (result,) = tops(folder, {"t.xml": brute_force.as_xml(gates, events)}, hours=HOURS)
        assert result.top.is_exact
        assert result.top.probability == approx(probability(true, chances), abs=1e-14), gates
        minimal = [point for point in true if not any(other < point for other in true)]
        assert result.cut_sets.by_order == Counter(map(len, minimal)), gates


def test_a_diagram_that_moves_to_larger_managers_stays_right(tmp_path, monkeypatch):
    for name, value in {"_SMALL_BUDGET": 1, "_NODES_PER_LEAF": 0, "_FIRST_ROOM": 2}.items():
        monkeypatch.setattr(bdd, name, value)
    moved, grow = [], Store.grow

    def counted(store, needed):
        grow(store, needed)
        moved.append(len(store.functions) > store.manager.num_vars())

    monkeypatch.setattr(Store, "grow", counted)
    agrees_with_truth_tables(tmp_path, 21, 150)
    assert any(moved)


def test_the_worker_gives_the_same_answers(tmp_path):
    bounded._has_moved.set()
    agrees_with_truth_tables(tmp_path, 22, 60)


def stall(*_):
    with within(0.1):
        while True:
            pass


def die(*_):
    os._exit(134)


@pytest.mark.parametrize(("job", "error"), [(stall, OutOfTimeError), (die, OutOfMemoryError)])
def test_the_next_job_gets_a_new_worker(job, error):
    with pytest.raises(error):
        worker.in_worker(job)
    assert worker.in_worker(partial(abs, -3)) == 3


def test_a_fault_in_a_job_is_not_taken_for_a_large_tree():
    with pytest.raises(ValueError, match="three"):
        worker.in_worker(partial(int, "three"))


def test_a_worker_that_cannot_start_is_an_error(monkeypatch, tmp_path):
    monkeypatch.setattr(worker, "_workers", {})
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with pytest.raises(InputError, match="could not be started"):
        worker.in_worker(os.getpid)


def test_a_stall_ends_in_a_labelled_bound_and_leaves_no_thread(tmp_path, monkeypatch):
    monkeypatch.setattr(engine, "solve", stall)
    monkeypatch.setattr(bounded, "_SECONDS_HERE", 0.05)
    before = set(threading.enumerate())
    (result,) = tops(tmp_path, random_sets(10, 20))
    assert result.top.approximation.startswith("an upper bound")
    assert result.top.approximation.endswith("as time ran out")
    assert result.top.probability == approx(20 * CHANCE**2)
    assert set(threading.enumerate()) <= before


def test_max_order_spends_little_on_the_diagram(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "QUICK_DIAGRAM_NODES", 10)
    (result,) = tops(tmp_path, random_sets(50, 110), max_order=2)
    assert (result.cut_sets.by_order, result.top.is_exact) == ({2: 110}, False)
    assert result.top.probability == approx(110 * CHANCE**2)


def test_max_order_below_every_cut_set_does_not_give_a_probability_of_zero(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "QUICK_DIAGRAM_NODES", 10)
    (result,) = tops(tmp_path, random_sets(50, 110), max_order=1)
    assert (result.cut_sets.by_order, result.top.is_exact) == ({}, True)
    assert result.top.probability == approx(110 * CHANCE**2, rel=0.01)


def under_a_limit(size, *arguments):
    resource = pytest.importorskip("resource")
    hard = resource.getrlimit(resource.RLIMIT_AS)[1]
    if sys.platform != "linux" or (hard != resource.RLIM_INFINITY and hard < size):
        pytest.skip("the address space cannot be limited here")
    return cli(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (size, size)))


def test_fifty_events_are_solved_exactly_in_one_gigabyte(tmp_path):
    done = under_a_limit(2**30, "tree", "--json", write(tmp_path, random_sets(50, 110)))
    (top,) = json.loads(done.stdout)["tops"]
    assert (top["cut_sets"], top["exact"]) == (110, True)
    assert top["probability"] == approx(110 * CHANCE**2, rel=0.01)


def test_a_diagram_too_large_for_the_memory_ends_in_a_labelled_bound(tmp_path):
    done = under_a_limit(600 * 2**20, "tree", "--json", write(tmp_path, random_sets(150, 900)))
    (top,) = json.loads(done.stdout)["tops"]
    assert (top["cut_sets"], top["exact"]) == (900, False)
    assert top["approximation"].endswith("as memory ran out")
    assert top["probability"] == approx(900 * CHANCE**2)


def test_too_little_memory_to_start_is_an_error(tmp_path):
    done = under_a_limit(260 * 2**20, "tree", write(tmp_path, random_sets(10, 20)))
    assert done.returncode == 2
    assert "not enough memory" in done.stderr
