"""Weak points, and the cheapest mechanisms."""

import json
import math
import random
from itertools import combinations, product

import openpyxl
import pytest
from pytest import approx

import fmedatool
from fmedatool.workflow.explore import explore
from tests.support import (
    SAMPLES,
    analyse,
    cli,
    cover,
    event,
    gate,
    labelled,
    problems,
    recomputed,
    tree,
    write,
)

PARTS = "Component,Failure mode,FIT,Violates the goal?,Coverage,Multi-point?,Latent coverage\n"
OPTIONS = "Element,Option,Coverage,Latent coverage,Cost,Size,FIT\n"
FIVE_ELEMENTS = {
    "parts.csv": f"{PARTS}C1,f,76,yes\nC2,f,44,yes\nC3,f,260,yes\nC4,f,1050,yes\nC5,f,12,no,,no\n",
    # The options whose overhead Lu and Chen's text states.
    "options.csv": f"{OPTIONS}C1,LML,60%,90%,8%,6\n,MMM,90%,90%,20%\nC2,LLL,60%,60%,8%,4\n"
    ",MMM,90%,90%,16%\nC3,MHM,90%,99%,18%,8\nC4,HHH,99%,99%,20%,10\nC5,,,,,3\n",
    "fmeda.toml": '[project]\nlifetime_hours = 5000\npmhf = "sum"\n[goals.SG1]\nasil = "B"\n',
}
HOURS = 100_000


def explored(folder, files, budget=None, seconds=60):
    return explore([write(folder, files)], budget, seconds, None)[0]


def settings(method, spfm, lfm, pmhf):
    goal = f"[goals.SG1]\nspfm = {spfm}\nlfm = {lfm}\npmhf_fit = {pmhf}\n"
    return f'[project]\nlifetime_hours = {HOURS}\npmhf = "{method}"\n{goal}'


def test_the_five_elements_have_the_papers_gaps(tmp_path):
    points = analyse(tmp_path, FIVE_ELEMENTS).goals[0].weak_points
    urgent = {point.name: point.gaps["pmhf"] for point in points if point.must_be_protected}
    assert urgent == approx({"C4: f": 10.475, "C3: f": 2.599}, abs=5e-4)
    assert [point.name for point in points] == ["C4: f", "C3: f", "C1: f", "C2: f"]


def test_the_five_elements_have_the_papers_answer(tmp_path):
    done = cli("explore", write(tmp_path, FIVE_ELEMENTS), "--json", "--budget", "15%")
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["feasible"], answer["optimal"]) == (0, True, True)
    assert answer["cost"] == approx(4.56)
    assert answer["choices"] == {"C1": "LML", "C2": "MMM", "C3": "MHM", "C4": "HHH"}
    [goal] = answer["goals"]
    assert (goal["pmhf_fit"], goal["spfm"]) == (approx(92.555, abs=5e-4), approx(0.9506, abs=5e-5))
    book = openpyxl.load_workbook(tmp_path / "out" / "proposal.xlsx")
    assert book["Summary"]["A3"].value.startswith("PROPOSAL")
    assert labelled(recomputed([book], tmp_path)[0]["Summary"], "PMHF").value == approx(92.555)


def test_emergency_braking_beats_the_paper(tmp_path):
    result, _ = explore([SAMPLES / "emergency-braking"], None, 60, tmp_path)
    assert result.cheapest.is_proven
    assert (result.cheapest.cost, result.after.goals[0].pmhf_fit) == approx(
        (80.14, 9.248), abs=5e-4
    )


def test_what_is_out_of_reach_is_named_with_what_blocks_it(tmp_path):
    files = FIVE_ELEMENTS | {"parts.csv": FIVE_ELEMENTS["parts.csv"] + "C6,f,70,yes\n"}
    result = explored(tmp_path, files)
    assert result.after is None
    assert result.cheapest.is_proven
    [miss] = result.out_of_reach
    assert (miss.metric, miss.blockers[0].name, miss.blockers[0].has_options) == (
        "PMHF",
        "C6",
        False,
    )
    assert miss.best == approx(70 + 120 * 0.19 + 260 * 0.109 + 1050 * 0.0199)
    assert cli("explore", tmp_path).returncode == 1


def random_options(rng, names):
    """Each is (elements, coverage, latent coverage, cost, own FIT)."""
    levels = [0.6, 0.9, 0.99]
    served = [[name] for name in names for _ in range(2)] + [rng.sample(names, 2)]
    return [
        (own, rng.choice(levels), rng.choice(levels), rng.randint(1, 30), rng.choice([0, 0, 8]))
        for own in served
    ]


def options_text(options):
    rows = [
        f"{';'.join(own)},O{n},{c},{lc},{cost},,{fit or ''}\n"
        for n, (own, c, lc, cost, fit) in enumerate(options)
    ]
    return OPTIONS + "".join(rows)


def cheapest_by_enumeration(names, options, passes):
    offers = [[None, *(n for n, o in enumerate(options) if name in o[0])] for name in names]
    costs = [
        sum(options[n][3] for n in set(picks) - {None})
        for picks in product(*offers)
        if passes(dict(zip(names, picks, strict=True)))
    ]
    return min(costs, default=None)


@pytest.mark.parametrize("method", ["sum", "annex-f"])
def test_sheets_agree_with_enumeration(tmp_path, method):
    rng, feasible = random.Random(7), 0
    for _ in range(25):
        names = list("ABCD")
        rows = [
            (n, rng.randint(20, 900), rng.random() < 0.7, rng.choice([0, 0.6]))
            for n in names + names[:2]
        ]
        options = random_options(rng, names)
        spfm, lfm, pmhf = rng.choice([0.7, 0.9]), rng.choice([0.5, 0.8]), rng.randint(150, 700)

        def passes(picks, rows=rows, options=options, spfm=spfm, lfm=lfm, pmhf=pmhf):
            own = sum(options[n][4] for n in {picks[r[0]] for r in rows if r[2]} - {None})
            total, single, latent, detected = own + sum(r[1] for r in rows), 0, own, 0
            for name, fit, violates, old in rows:
                c, lc = (old, 0) if picks[name] is None else options[picks[name]][1:3]
                left = fit * c if violates else fit
                single, latent = single + fit - left, latent + left * (1 - lc)
                detected += left * lc
            rate = single + latent * (1 if method == "sum" else detected * HOURS * 1e-9)
            is_latent_low = latent <= (1 - lfm) * (total - single) + 1e-9 < total - single
            return single <= (1 - spfm) * total + 1e-9 and is_latent_low and rate < pmhf

        parts = [
            f"{n},m{i},{fit},{'yes' if v else 'no'},{old if v else ''},yes,\n"
            for i, (n, fit, v, old) in enumerate(rows)
        ]
        files = {"parts.csv": PARTS + "".join(parts), "options.csv": options_text(options)}
        result = explored(tmp_path, files | {"fmeda.toml": settings(method, spfm, lfm, pmhf)})
        assert result.cheapest.is_proven
        assert result.cheapest.cost == cheapest_by_enumeration(names, options, passes), files
        if result.after:
            feasible += 1
            assert result.after.goals[0].verdict != "missed"
    assert 5 < feasible < 25


def test_trees_agree_with_enumeration(tmp_path):
    """A and B share a mechanism M, C has none, and D fails only together with E."""
    rng, feasible = random.Random(3), 0
    for _ in range(15):
        fit = {name: rng.randint(100, 1500) for name in "ABCDEM"}
        names, pmhf = list("ABC"), rng.randint(250, 800)
        options = random_options(rng, names)

        def passes(picks, fit=fit, options=options, pmhf=pmhf):
            def q(rate):
                return -math.expm1(-rate * HOURS * 1e-9)

            missed, behind = 0, {}
            for name, n in picks.items():
                c = options[n][1] if n is not None else 0 if name == "C" else 0.9
                missed += fit[name] * (1 - c)
                behind[n] = behind.get(n, 0) + fit[name] * c
            safe = (1 - q(missed)) * (1 - q(fit["D"]) * q(fit["E"]))
            for n, caught in behind.items():
                safe *= 1 - q(caught) * q(fit["M"] if n is None else options[n][4])
            return (1 - safe) / HOURS * 1e9 < pmhf

        top = gate("or", cover(gate("or", "A", "B"), "M", 0.9), "C", gate("and", "D", "E"))
        files = {"t.xml": tree(top, **fit), "options.csv": options_text(options)}
        toml = f"[project]\nlifetime_hours = {HOURS}\n[goals.SG1]\npmhf_fit = {pmhf}\n"
        result = explored(tmp_path, files | {"fmeda.toml": toml})
        assert result.cheapest.is_proven
        assert result.cheapest.cost == cheapest_by_enumeration(names, options, passes), files
        if result.after:
            feasible += 1
            assert result.after.passed
    assert feasible > 5


def test_an_option_replaces_the_latent_coverage_of_a_tested_mechanism(tmp_path):
    test = event("t", 0, 'safety-mechanism-type="second-order"')
    signalled = (
        event("a", 100, 'signalisation-rate="100%"'),
        event("m", 50, 'signalisation-rate="100%"'),
    )
    files = {
        "t.xml": tree(cover("a", cover("m", "t", 0.2), 0.99), test, *signalled),
        "options.csv": f"{OPTIONS}m,Weak,,60%,1\nm,Strong,,90%,2\n",
        "fmeda.toml": "[goals.SG1]\nlfm = 0.9\n",
    }
    result = explored(tmp_path, files)
    assert (result.cheapest.cost, result.after.goals[0].latent_fit) == approx((2, 5))


def test_a_search_that_runs_out_of_time_is_not_called_optimal(tmp_path):
    rng = random.Random(1)
    fits = [rng.uniform(1, 9) for _ in range(400)]
    levels = list(product((0.6, 0.9, 0.99), (0.6, 0.99)))
    options = [
        ([f"E{n}"], c, lc, f * (c + lc) + rng.random(), 0)
        for n, f in enumerate(fits)
        for c, lc in levels
    ]
    parts = "".join(f"E{n},f,{fit},yes\n" for n, fit in enumerate(fits))
    files = {"parts.csv": PARTS + parts, "options.csv": options_text(options)}
    result = explored(
        tmp_path, files | {"fmeda.toml": settings("annex-f", 0.9, 0.8, 190)}, seconds=0
    )
    assert not result.cheapest.is_proven
    assert result.after is None or result.cheapest.gap > 0


def test_the_fewest_rows_agree_with_enumeration(tmp_path):
    rng, found = random.Random(5), 0
    for _ in range(20):
        rows = [
            (rng.randint(1, 300), rng.choice([0, 0.6, 0.9]), rng.choice([0, 0.9])) for _ in range(7)
        ]
        pmhf = rng.randint(15, 400)

        def passes(changed, rows=rows, pmhf=pmhf):
            new = [(fit, *changed.get(n, old)) for n, (fit, *old) in enumerate(rows)]
            total, single = sum(r[0] for r in new), sum(f * (1 - c) for f, c, _ in new)
            latent = sum(f * c * (1 - lc) for f, c, lc in new)
            return (
                single <= 0.1 * total + 1e-9
                and latent <= 0.2 * (total - single) + 1e-9
                and single + latent < pmhf
            )

        sizes = (
            k
            for k in range(8)
            for own in combinations(range(7), k)
            if passes(dict.fromkeys(own, (0.99, 0.99)))
        )
        parts = "".join(f"B,{n}x,{fit},yes,{c},yes,{lc}\n" for n, (fit, c, lc) in enumerate(rows))
        files = {"parts.csv": PARTS + parts, "fmeda.toml": settings("sum", 0.9, 0.8, pmhf)}
        remedy = analyse(tmp_path, files).goals[0].remedy
        rises = remedy.rises if remedy else ()
        assert len(rises) == next(sizes, 0)
        changed = {
            int(r.row.failure_mode[0]): (
                r.coverage or r.row.coverage,
                r.latent_coverage or r.row.latent_coverage,
            )
            for r in rises
        }
        found += bool(rises)
        assert not rises or passes(changed)
    assert found > 10


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [("90%,90%,20%", "90%,90%,-2", "E3"), (",MMM,90%", ",MMM,190%", "C3"), ("8%,6", "8%,", "E2")],
)
def test_a_bad_option_names_its_cell(tmp_path, old, new, place):
    files = FIVE_ELEMENTS | {"options.csv": FIVE_ELEMENTS["options.csv"].replace(old, new, 1)}
    assert problems(tmp_path, files)[0].startswith(f"options.csv {place}")


def test_an_option_for_an_unknown_element_names_its_cell(tmp_path):
    files = FIVE_ELEMENTS | {"options.csv": FIVE_ELEMENTS["options.csv"].replace("C3", "C33")}
    with pytest.raises(fmedatool.InputError, match=r'options.csv A6: .* Did you mean "C3"'):
        explored(tmp_path, files)


def watched(coverage, watchdog_fit, pmhf):
    signalled = event("a", 1000, 'signalisation-rate="100%"')
    return {
        "t.xml": tree(cover("a", "w", coverage), signalled, w=watchdog_fit),
        "fmeda.toml": f"[goals.SG1]\npmhf_fit = {pmhf}\n",
    }


def test_the_first_test_of_a_mechanism_lowers_a_trees_pmhf(tmp_path):
    files = watched(0.999, 5000, 10) | {"options.csv": f"{OPTIONS}w,Self-test,,99%,1\n"}
    assert explored(tmp_path, files).after.goals[0].pmhf_fit == approx(1.497, abs=1e-3)


@pytest.mark.parametrize("watchdog_fit", [100, 3000, 12000])
def test_a_remedy_for_a_tree_works_once_it_is_applied(tmp_path, watchdog_fit):
    remedy = analyse(tmp_path, watched(0.6, watchdog_fit, 105)).goals[0].remedy
    assert not remedy.is_proven
    coverage = remedy.rises[0].coverage if remedy.rises else 0.99
    assert analyse(tmp_path, watched(coverage, watchdog_fit, 105)).passed == bool(remedy.rises)


def test_an_option_may_be_for_one_mode_of_a_block(tmp_path):
    files = {
        "parts.csv": f"{PARTS}A,f,100,yes\nA,g,100,yes\n",
        "options.csv": "Element,Failure mode,Option,Coverage,Cost\nA,f,x,99%,1\nA,g,y,99%,10\nA,g,None,,0\n",
        "fmeda.toml": "[goals.SG1]\nspfm = 0.9\n",
    }
    assert explored(tmp_path, files).cheapest.cost == 11
    assert explored(tmp_path, files, budget=(10, False)).after is None
    assert not (tmp_path / "out" / "proposal.xlsx").exists()
