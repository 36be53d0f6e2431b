"""The front over alternative types, allocations and copies, against enumeration."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import product

import pytest
from pytest import approx

import fmedatool
from fmedatool.model import limits
from fmedatool.workflow.optimise import FrontRequest, optimise
from tests.hiphops.models import Block, cut_sets, model, random_block, random_system, tag
from tests.support import command, write


@pytest.fixture(autouse=True)
def no_files(monkeypatch):
    monkeypatch.setattr("fmedatool.workflow.optimise.replace_files", lambda *_: None)
    monkeypatch.setattr("fmedatool.writers.plots.front_plot", lambda *_: b"")


def front(folder, files, **request):
    found, _ = optimise([write(folder, files)], FrontRequest(**request), None)
    assert found.is_exact
    return found


def points(found):
    return [figure for own in found.designs for figure in (own.cost, own.risk)]


def unbeaten(designs):
    kept = []
    for cost, risk in sorted(designs):
        if not kept or risk < kept[-1] * (1 - 1e-9):
            kept += [cost, risk]
    return kept


def chance(fit):
    return -math.expm1(-fit * 1e-5)


def builds(block):
    """Each way to build it, with its cost and that of its parts."""
    for own in (block, *block.alternatives):
        for inner in product(*map(builds, own.children if own.kind != "NotRefined" else ())):
            cost = own.cost + sum(cost for _, cost in inner)
            yield replace(own, name=block.name, children=[child for child, _ in inner]), cost


def rates_of(blocks, path=""):
    rates = {f"{path}{own.name}.{name}": r for own in blocks for name, r in own.events.items()}
    for own in blocks:
        rates |= rates_of(own.children, f"{path}{own.name}.")
    return rates


def probability(sets, rates):
    @cache
    def of(rest):
        if not rest or frozenset() in rest:
            return float(bool(rest))
        name = min(event for own in rest for event in own)
        failed = -math.expm1(-1000 * rates[name])
        with_it = of(frozenset(own - {name} for own in rest))
        return failed * with_it + (1 - failed) * of(
            frozenset(own for own in rest if name not in own)
        )

    return of(frozenset(sets))


@pytest.mark.parametrize("seed", range(16))
def test_the_front_over_a_models_alternatives_is_that_of_enumeration(tmp_path, seed):
    rng = random.Random(seed)
    rates = [rng.uniform(1e-5, 3e-4) for _ in range(30)]
    children, lines = random_system(rng, 3, 1, rates=rates)

    def vary(block, depth):
        block.cost = rng.randint(1, 30)
        block.alternatives = [random_block(rng, f"Other {n}", depth, rates) for n in range(2)]
        for other in block.alternatives:
            other.cost = rng.randint(1, 30)
        for part in (child for own in (block, *block.alternatives) for child in own.children):
            part.cost = rng.randint(0, 5)

    for block in rng.sample(children, 2):
        vary(block, 1)
    nested = [c for own in children for b in (own, *own.alternatives) for c in b.children]
    for block in rng.sample(nested, min(2, len(nested))):
        vary(block, 0)
    last = [f"Omission-Unit {n}.Out{port}" for n in (1, 2) for port in (1, 2)]
    hazards = {"Any": ("or", *last), "Both": ("and", last[0], last[3])}
    expected = []
    for chosen in product(*map(builds, children)):
        blocks = [block for block, _ in chosen]
        risk = sum(
            probability(cut_sets(blocks, lines, h), rates_of(blocks)) for h in hazards.values()
        )
        expected.append((sum(cost for _, cost in chosen), risk))
    found = front(tmp_path, {"m.xml": model(children, lines, hazards)})
    assert points(found) == approx(unbeaten(expected), 1e-8)


SOFTWARE = {
    "events.csv": "Component,Failure mode,FIT\nCheap,crash,900\nGood,crash,50\nTask,bug,300\n"
    "Voted,bug a,300\nVoted,bug b,400\nSensor,dead,20\n",
    "logic.csv": "Component,Output deviation,Causes\nSensor,Omission-Out,dead\n"
    "Task,Omission-Out,bug OR crash OR Omission-In\n"
    "Voted,Omission-Out,(bug a AND bug b) OR crash OR Omission-In\n",
    "connections.csv": "From,To\nSensor.Out,Task.In\n",
    "components.csv": "Component,Type,Allocated to\nTask,,Cheap\n",
    "hazards.csv": "Hazard,Causes\nH,Omission-Task.Out\n",
    "options.csv": "Element,Option,Cost,Type,Allocated to,FIT\nTask,as it is,1,,,\n,voted,3,Voted,,\n"
    ",moved,5,,Good,\n,both,9,Voted,Good,\n,reviewed,2,,,100\n",
}


def test_an_option_may_change_the_type_the_host_or_both(tmp_path):
    def risk(own, host):
        return 1 - (1 - own) * (1 - chance(host)) * (1 - chance(20))

    voted = chance(300) * chance(400)
    expected = {1: (chance(300), 900), 2: (chance(100), 900), 3: (voted, 900)}
    expected |= {5: (chance(300), 50), 9: (voted, 50)}
    designs = front(tmp_path, SOFTWARE).designs
    assert {own.cost: own.risk for own in designs} == approx(
        {cost: risk(*own) for cost, own in expected.items()}
    )


def test_a_type_that_is_only_offered_adds_nothing_to_the_present_design(tmp_path):
    (goal,) = fmedatool.run(write(tmp_path, SOFTWARE)).goals
    assert goal.total_fit == 1220


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("options.csv", "3,Voted", "3,Votd", 'describes the type "Votd"'),
        ("options.csv", "5,,Good", "5,,God", 'no component "God"'),
        ("options.csv", "3,Voted", "3,Sensor", "no component to connect"),
        ("logic.csv", "Voted,Omission-Out", "Voted,Omission-Result", 'with the option "voted"'),
        ("hazards.csv", "Task.Out", "Task.Out OR Task.bug", 'with the option "voted"'),
    ],
)
def test_an_alternative_that_does_not_fit_is_refused(tmp_path, file, old, new, words):
    files = SOFTWARE | {file: SOFTWARE[file].replace(old, new)}
    done = command("optimise", write(tmp_path, files))
    assert done.exit_code == 2
    assert words in done.output


VALVE = {
    "events.csv": "Component,Failure mode,FIT\nValve,stuck,500\nValve,blocked,300\nValve,leak,200\n",
    "hazards.csv": "Hazard,Causes,Severity\nNo flow,Valve.stuck OR Valve.blocked,1\nSpill,Valve.leak,0.01\n",
    "options.csv": "Element,Option,Cost,FIT,Copies,Unguarded\nValve,plain,2,9000,3,leak\n,good,5,2000,,\n",
}


def test_copies_of_a_part_with_several_modes(tmp_path):
    designs = [
        units for count in (1, 2, 3) for units in product([(2, 9000), (5, 2000)], repeat=count)
    ]
    expected = [
        (
            sum(cost for cost, _ in units),
            math.prod(chance(0.8 * fit) for _, fit in units)
            + 0.01 * chance(sum(0.2 * f for _, f in units)),
        )
        for units in designs
    ]
    found = front(tmp_path, VALVE)
    assert points(found) == approx(unbeaten(expected))
    assert not found.assumed_guarded
    unsaid = VALVE | {"options.csv": VALVE["options.csv"].replace("leak", "")}
    assert front(tmp_path, unsaid).assumed_guarded == ("Valve",)


def series(rng):
    """Three parts in series, of which two are covered. ASIL B needs an SPFM of 90 %."""
    parts = {name: [(rng.randint(1, 40), rng.randint(2, 400)) for _ in range(3)] for name in "ABC"}
    rows = [
        f"{n},{n}{i},{cost},{fit}" for n, own in parts.items() for i, (cost, fit) in enumerate(own)
    ]
    return parts, {
        "events.csv": "Component,Failure mode,FIT\nA,f,1\nB,f,1\nC,f,1\n",
        "hazards.csv": "Hazard,Causes,ASIL\nH,A.f OR B.f OR C.f,B\n",
        "mechanisms.csv": "Mechanism,Covers,Coverage,Latent coverage\nM,A,99%,90%\nN,B,97%,90%\nO,C,75%,90%\n",
        "options.csv": "\n".join(["Element,Option,Cost,FIT", *rows]),
    }


@pytest.mark.parametrize("seed", range(6))
def test_the_front_within_the_targets_is_that_of_enumeration(tmp_path, seed):
    parts, files = series(random.Random(seed))
    expected = []
    for design in product(*parts.values()):
        residual = sum(
            fit * share for (_, fit), share in zip(design, (0.01, 0.03, 0.25), strict=True)
        )
        if residual <= 0.1 * sum(fit for _, fit in design) and residual < 100:
            expected.append((sum(cost for cost, _ in design), chance(residual)))
    assert points(front(tmp_path, files, meets_targets=True)) == approx(unbeaten(expected))


def test_the_targets_bound_alternatives_and_copies(tmp_path):
    files = SOFTWARE | {"fmeda.toml": "[goals.H]\npmhf_fit = 400\n"}
    assert points(front(tmp_path / "a", files, meets_targets=True))[::2] == [5, 9]
    # One good valve has 1,600 FIT; two plain ones 480, three 34, and a plain and a good one 110.
    files = VALVE | {"fmeda.toml": '[goals."No flow"]\npmhf_fit = 200\n'}
    assert points(front(tmp_path / "b", files, meets_targets=True))[0] == 6


def test_a_search_that_cannot_try_all_designs_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "DESIGNS_HELD_AGAINST_TARGETS", 2)
    files = SOFTWARE | {"fmeda.toml": "[goals.H]\npmhf_fit = 400\n"}
    found, _ = optimise([write(tmp_path, files)], FrontRequest(meets_targets=True), None)
    assert (found.is_exact, found.designs[0].cost) == (False, 5)


def diagnosed(event, single):
    shares = tag("SafetyGoalCoverage", tag("DCSingle", single), tag("DCLatent", 0.9))
    covered = tag("DiagnosticCoverage", tag("Name", event), tag("SafetyGoalCoverages", shares))
    return tag("DiagnosticCoverages", covered)


@pytest.mark.parametrize(("now", "other"), [(0, 0.99), (0.99, 0), (0.6, 0.99)])
def test_a_diagnosis_counts_only_with_its_own_implementation(tmp_path, now, other):
    def block(name, single):
        extra = diagnosed("P::T.f", single) if single else ""
        return Block(
            name, (), ("o",), {"f": 1e-6}, {"Value-o": "f"}, cost=1 + 10 * single, extra=extra
        )

    blocks = [replace(block("T", now), alternatives=[block("Other", other)])]
    files = {"m.xml": model(blocks, [], {"H": "Value-T.o"}, hours=10_000, level=2)}
    expected = unbeaten((1 + 10 * own, chance(1000 * (1 - own))) for own in (now, other))
    assert points(front(tmp_path, files)) == approx(expected)
    assert points(front(tmp_path, files, meets_targets=True)) == approx(expected[2:])
    assert fmedatool.run(tmp_path).goals[0].spfm == approx(now)


def test_a_library_reaches_the_parts_of_an_alternative(tmp_path):
    files = {
        "events.csv": "Component,Failure mode,FIT\nSimple,f,1\n",
        "logic.csv": "Component,Output deviation,Causes\nSimple,Omission-Out,f\n"
        "Dual,Omission-Out,Omission-X.Out AND Omission-Y.Out\n",
        "components.csv": "Component,Type\nA,Dual\nB,Dual\nDual.X,Simple\nDual.Y,Simple\n",
        "hazards.csv": "Hazard,Causes\nH,Omission-A.Out\nG,Omission-B.Out\n",
        "options.csv": "Element,Class,Option,Cost,FIT,Type\nA,,dual,3,,Dual\n,Simple,plain,0,2000,\n,,good,1,200,\n",
    }
    pairs = [
        (sum(c for c, _ in own), math.prod(chance(f) for _, f in own))
        for own in product([(0, 2000), (1, 200)], repeat=2)
    ]
    expected = [(3 + a[0] + b[0], a[1] + b[1]) for a, b in product(pairs, repeat=2)]
    assert points(front(tmp_path, files)) == approx(unbeaten(expected))


def test_an_input_that_only_an_alternative_ignores_is_a_warning(tmp_path):
    logic = SOFTWARE["logic.csv"].replace("bug b) OR crash OR Omission-In", "bug b) OR crash")
    (finding,) = (
        f
        for f in front(tmp_path, SOFTWARE | {"logic.csv": logic}).findings
        if f.severity == "warning"
    )
    assert finding.message.startswith('With the option "voted" for "Task": "Omission-Task.In"')


def test_copies_count_for_a_part_that_only_an_alternative_needs(tmp_path):
    files = {
        "events.csv": "Component,Failure mode,FIT\nA,f,1000\nP,f,3000\nAlt,f,1\n",
        "logic.csv": "Component,Output deviation,Causes\nA,O-Out,f\nAlt,O-Out,f OR P.f\n",
        "hazards.csv": "Hazard,Causes\nH,O-A.Out\n",
        "options.csv": "Element,Option,Cost,Type,FIT,Copies\nA,as is,0,,,\n,alt,1,Alt,,\nP,std,1,,3000,2\n",
    }
    with_two = 1 - (1 - chance(1)) * (1 - chance(3000) ** 2)
    assert points(front(tmp_path, files)) == approx(unbeaten([(1, chance(1000)), (3, with_two)]))
