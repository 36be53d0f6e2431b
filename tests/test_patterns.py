"""The patterns and the Markov model, against figures computed independently and Cherfi's tables."""

import json
from dataclasses import replace

import pytest
from pytest import approx

from fmedatool.analysis.markov import GuardedBlock, compared, markov_probability
from fmedatool.model.settings import PATTERNS
from tests.support import analyse, cli, cover, event, found, problems, totals, tree

CASES = {
    (0.99, 0.6): (1.00371e-4, 1.39901e-4, 1.39376e-4, 1.00105e-4, 1.98006e-4),
    (1, 0.95): (3.74817e-7, 5.90947e-6, 5.06832e-6, 1.05082e-7, 9.90058e-5),
}
BLOCK = GuardedBlock(1000, 1000, 1000, 0.99, 0.6, 1, 10, 10_000)


def project(dc1, dc2, settings):
    second = event("SM2", 1000, 'safety-mechanism-type="second-order"')
    xml = tree(cover("HB", cover("SM1", "SM2", dc2), dc1), second, HB=1000, SM1=1000)
    return {"t.xml": xml, "fmeda.toml": settings}


@pytest.mark.parametrize("coverages", CASES)
def test_markov_and_patterns(coverages):
    case = replace(BLOCK, dc1=coverages[0], dc2=coverages[1])
    assert tuple(compared(case).values()) == approx(CASES[coverages], rel=5e-6, abs=0)


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("coverages", CASES)
def test_patterns_in_a_tree_change_the_probability_only(tmp_path, coverages, pattern):
    settings = f'project.pattern = "{pattern}"\n[mechanisms.SM2]\ntest_interval_hours = 1\nrepair_hours = 10'
    result = analyse(tmp_path, project(*coverages, settings))
    markov, *patterns = CASES[coverages]
    expected = patterns[PATTERNS.index(pattern)]
    assert result.goals[0].pmhf_fit == approx(expected * 1e5, rel=5e-6)
    assert totals(result.goals[0]) == approx(
        (3000, 1000 * (1 - coverages[0]), 1000 * coverages[0] + 1000)
    )
    assert bool(found(result, "optimistic-pattern")) == (expected < 0.9 * markov)


@pytest.mark.parametrize(("hours", "quotient"), [(5000, 49.89), (10_000, 99.54), (20_000, 198.19)])
def test_cherfis_table_3_3(hours, quotient):
    assert markov_probability(replace(BLOCK, time=hours)) / 1e-6 == approx(quotient, rel=0.02)


def test_an_inhibiting_mechanism_that_is_never_tested_must_fail_first():
    case = replace(BLOCK, dc2=0, inhibits=True)
    assert markov_probability(case) == approx(1 - 1.01 * 2.718281828459045**-0.01)


def test_a_pattern_needs_its_times_and_a_mechanism_its_name(tmp_path):
    assert (
        "needs repair_hours"
        in problems(tmp_path, project(1, 0.5, 'project.pattern = "maintenance"'))[0]
    )
    assert (
        'Did you mean "SM2"'
        in problems(tmp_path, project(1, 0.5, "mechanisms.SM22.repair_hours = 1"))[0]
    )


OPTIONS = "--block-fit 1000 --first-fit 1000 --second-fit 1000 --dc1 99 --dc2 60% --test-interval 1 --repair-time 10"


def test_the_mechanism_command_sweeps_and_plots(tmp_path):
    done = cli(
        "mechanism",
        *OPTIONS.split(),
        "--sweep",
        "repair-time=1:100:3",
        "--plot",
        tmp_path / "p.svg",
        "--json",
    )
    record = json.loads(done.stdout)
    assert [point["repair-time"] for point in record["sweep"]] == [1, 10, 100]
    assert (
        record["sweep"][1]["markov"]
        == record["probability"]["markov"]
        == approx(1.00371e-4, rel=5e-6)
    )
    assert "Hours to repair" in (tmp_path / "p.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("extra", ["--sweep dc3=0:1", "--sweep dc2=0", "--time 0", "--inhibits"])
def test_bad_options_of_the_mechanism_command(extra):
    assert cli("mechanism", *OPTIONS.split(), *extra.split()).returncode == 2
