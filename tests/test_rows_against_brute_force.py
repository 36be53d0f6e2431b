import math
from collections import Counter
from random import Random

import pytest
from pytest import approx

from fmedatool.analysis.losses import losses
from fmedatool.analysis.switchboard import Switchboard
from fmedatool.model.problems import Problems
from fmedatool.workflow.assess import assess
from fmedatool.workflow.discovery import load_files
from fmedatool.workflow.loading import with_project
from tests import brute_force
from tests.support import analyse, rows_by_name, write


def small_trees(seed, count, kinds=brute_force.MONOTONE):
    random = Random(seed)
    while count:
        gates, events = brute_force.random_tree(random, kinds)
        if len(brute_force.slices_of(brute_force.claims_on_events(gates))) <= 18:
            count -= 1
            yield gates, events, random.choice((2, 3, 3, 4))


@pytest.mark.parametrize("kinds", [brute_force.MONOTONE, brute_force.WITH_NOT])
@pytest.mark.parametrize("seed", range(4))
def test_every_row_agrees_with_enumeration(tmp_path, seed, kinds):
    for gates, events, max_order in small_trees(seed, 80, kinds):
        expected, cut_sets = brute_force.expected_rows(gates, events, max_order)
        files = {
            "tree.xml": brute_force.as_xml(gates, events),
            "fmeda.toml": f"[project]\nmax_order = {max_order}",
        }
        (goal,) = analyse(tmp_path, files).goals
        rows = rows_by_name(goal)
        assert rows.keys() == expected.keys()
        for name, wanted in expected.items():
            row = rows[name]
            assert (row.single_point_fit, row.latent_fit, row.detected_fit) == approx(
                (wanted["single"], wanted["latent"], wanted["detected"]), abs=1e-10
            ), (name, gates)
            assert row.multi_point == wanted["multi"], (name, gates)
            if kinds is brute_force.MONOTONE:
                assert row.violates == brute_force.violates_without_mechanisms(gates, name)
        assert goal.cut_sets.by_order == Counter(map(len, cut_sets)), gates

        shares = brute_force.slices_of(brute_force.claims_on_events(gates))
        chances = [
            math.prod(1 - math.exp(-events[s[0]][0] * shares[s] * 1e-5) for s in cut_set)
            for cut_set in cut_sets
        ]
        listed = [cut_set.probability for cut_set in goal.cut_sets.listed]
        assert listed == approx(sorted(chances, reverse=True), rel=1e-6, abs=0)


def test_what_is_lost_is_the_difference_to_zero_coverage(tmp_path):
    compared = 0
    for gates, events, _ in small_trees(99, 80):
        files = {"tree.xml": brute_force.as_xml(gates, events)}
        assessment = with_project(
            load_files([write(tmp_path / "on", files)], Problems()), Problems(), assess
        )
        board = Switchboard(assessment.project, assessment.goals)
        for mechanism, lost in losses(board, assessment.goals, 10_000).items():
            zeroed = {
                name: (
                    kind,
                    inputs,
                    0 if kind == "coverage" and inputs[1] == mechanism.name else extra,
                )
                for name, (kind, inputs, extra) in gates.items()
            }
            rows = brute_force.expected_rows(zeroed, events, 3)[0].values()
            expected = [sum(row[key] for row in rows) for key in ("single", "latent")]
            settings = {"fmeda.toml": f'mechanisms."{mechanism.name}".enabled = false'}
            (goal,) = analyse(tmp_path / "off", files | settings).goals
            assert [goal.single_point_fit, goal.latent_fit] == approx(expected, abs=1e-10)
            for loss in lost:
                assert [loss.metrics.single_point_fit, loss.metrics.latent_fit] == approx(
                    expected, abs=1e-10
                )
                assert loss.pmhf_fit in (None, approx(goal.pmhf_fit))
                compared += loss.pmhf_fit is not None
    assert compared > 40


def test_the_random_trees_share_and_nest():
    claims = [brute_force.claims_on_events(gates) for gates, _, _ in small_trees(0, 60)]
    assert sum(any(len(own) > 1 for own in tree.values()) for tree in claims) > 5
    covered_by = [Counter(m for own in tree.values() for m in own) for tree in claims]
    assert sum(any(count > 1 for count in counts.values()) for counts in covered_by) > 5
