import csv
import io
import math
import random
from itertools import combinations

import openpyxl
import pytest
from pytest import approx

import fmedatool
from fmedatool.workflow.trees import TreeRequest, analyse_trees
from tests.support import (
    SAMPLES,
    analyse,
    cli,
    copy_of,
    found,
    problems,
    recomputed,
    rows_by_name,
    table,
    tops,
    totals,
    write,
)

HEADERS = {
    "events": "Component,Failure mode,Failure rate (per hour)",
    "logic": "Component,Output deviation,Causes",
    "connections": "From,To",
    "hazards": "Hazard,Causes",
    "mechanisms": "Mechanism,Covers,Coverage,Latent coverage,Fails with",
    "components": "Component,Type,Allocated to,Time at risk",
}
STANDBY = {
    "events": "Sensor,failure,5e-4\nPrimary,failure,2e-4\nStandby,failure,2e-4",
    "logic": "Sensor,Omission-Out,failure\nPrimary,Omission-Out,failure OR Omission-In\n"
    "Standby,Omission-Out,Omission-Monitor AND (failure OR Omission-In)",
    "connections": "Sensor.Out,Primary.In\nSensor.Out,Standby.In\nPrimary.Out,Standby.Monitor",
    "hazards": "No output,Omission-Primary.Out AND Omission-Standby.Out",
}


def sheets(**given):
    """A sheet that starts with "+" has further headers on its first line."""
    return {
        f"{name}.csv": HEADERS[name] + (f",{rows[1:]}" if rows[0] == "+" else f"\n{rows}") + "\n"
        for name, rows in given.items()
    }


def changed(sheet, old, new):
    assert old in STANDBY[sheet]
    return sheets(**STANDBY | {sheet: STANDBY[sheet].replace(old, new, 1)})


def cut_sets(top):
    return {frozenset(cut_set.members) for cut_set in top.cut_sets.listed}


def test_the_standby_sample_gives_the_published_figures():
    [result] = analyse_trees([SAMPLES / "standby"], TreeRequest()).tops
    assert result.cut_sets.count == 2
    assert (result.top.probability, result.top.frequency) == approx((0.0491435, 4.82813e-4), 1e-6)


@pytest.mark.parametrize("with_power", [False, True])
def test_the_standby_pair_in_a_subsystem(tmp_path, with_power):
    power = " OR Power.failure" * with_power
    files = sheets(
        events="+Repair rate\nSensor,failure,5e-4,\nPair.Primary,failure,2e-4,\n"
        "Pair.Standby,failure,2e-4,\nPair,failure,1e-4,\nPower,failure,1e-4,1e-4",
        logic=f"Sensor,Omission-Out,failure\nPair.Primary,Omission-Out,failure+omission-in{power}\n"
        f"Pair.Standby,OMISSION-Out,Omission-Monitor & (failure | Omission-In{power})\n"
        "Pair,Omission-Out,failure",
        connections="Sensor.Out,Pair.In\nPair.In,Pair.Primary.In;Pair.Standby.In\n"
        "Pair.Primary.Out,Pair.Standby.Monitor\nPair.Standby.Out,Pair.Out",
        hazards="No output,Omission-Pair.Out",
    )
    [result] = tops(tmp_path, files, hours=100)
    assert result.cut_sets.count == 3 + with_power
    if with_power:
        chances = {cut_set.members: cut_set.probability for cut_set in result.cut_sets.listed}
        assert chances["Power.failure",] == approx(0.00990066, 1e-6)
    else:
        assert (result.top.probability, result.top.frequency) == approx(
            (0.0586047, 5.72149e-4), 1e-6
        )


def test_two_sensors_with_not(tmp_path):
    files = sheets(
        events="S1,O,1e-4\nS1,V,1e-4\nS2,O,1e-4\nS2,V,1e-4\nVoter,P,1e-4",
        logic="S1,Omission-Out,O\nS1,Value-Out,V\nS2,Omission-Out,O\nS2,Value-Out,V\n"
        "Voter,Omission-Out,NOT Omission-A AND Value-B + Value-A * ~Omission-B + Value-A*Value-B"
        " + Omission-A*Omission-B + P",
        connections="S1.Out,Voter.A\nS2.Out,Voter.B",
        hazards="No output,Omission-Voter.Out",
    )
    [result] = tops(tmp_path, files, prime_implicants=True)
    expected = [["Voter.P"], ["S1.V"], ["S2.V"], ["S1.O", "S2.O"]]
    assert cut_sets(result) == set(map(frozenset, expected))
    assert result.prime_implicants.count == 7


def test_the_ecu_as_an_architecture_gives_the_figures_of_its_parts_list(tmp_path):
    text = (SAMPLES / "ecu-parts" / "parts.csv").read_text(encoding="utf-8")
    events, direct, protections, part = ["Outside,stress,0"], [], [], None
    for row in list(csv.reader(io.StringIO(text)))[1:]:
        part = row[:3] if row[0] else part
        name = f"{part[0]}.{row[3]}"
        events.append(f"{part[0]},{row[3]},{float(part[1]) * float(row[4][:-1]) / 1e11}")
        (direct if row[5] else protections if row[8] and part[0] != "WD" else []).append(name)
    files = sheets(
        events="\n".join(events),
        logic=f"Ecu,Value-Out,{' OR '.join(direct)} OR Outside.stress AND ({'+'.join(protections)})",
        hazards="SG1,Value-Ecu.Out",
        mechanisms="SM1,T71.short,90%,80%,\nSM4,uC.dangerous,90%,100%,WD.stuck at 1",
    )
    goal = analyse(tmp_path, files | {"fmeda.toml": '[project]\nbasis = "elements"'}).goals[0]
    assert totals(goal) == approx((142, 9.65, 13.25))


def random_architecture(rng):
    """Each output's cause is an OR of ANDs over the own event and the inputs."""
    names = [f"C{n}" for n in range(rng.randint(2, 6))]
    sources = {(n, port): rng.sample(names, rng.randint(1, 2)) for n in names for port in "AB"}
    terms = ["fail", "not fail", *(f"{c}-{port}" for c in ("Omission", "Value") for port in "AB")]
    logic = {
        (n, kind): [rng.sample(terms, rng.choice([1, 1, 2, 3])) for _ in range(rng.randint(1, 3))]
        for n in names
        for kind in ("Omission", "Value")
    }
    return names, sources, logic, rng.sample(sorted(logic), 2)


def simulated(sources, logic, failed):
    deviating = set()

    def holds(name, term):
        if term.endswith("fail"):
            return (name in failed) == (term == "fail")
        kind, port = term.split("-")
        return any((sender, kind) in deviating for sender in sources[name, port])

    while (
        fresh := {
            (name, kind)
            for (name, kind), causes in logic.items()
            if any(all(holds(name, term) for term in terms) for terms in causes)
        }
        - deviating
    ):
        deviating |= fresh
    return deviating


@pytest.mark.parametrize("seed", range(3))
def test_random_architectures_with_loops_agree_with_simulation(tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(30):
        names, sources, logic, hazard = random_architecture(rng)
        chance = {name: rng.uniform(0.1, 0.6) for name in names}
        points = [set(c) for size in range(len(names) + 1) for c in combinations(names, size)]
        true = [point for point in points if simulated(sources, logic, point) >= set(hazard)]
        expected = sum(math.prod(p if n in t else 1 - p for n, p in chance.items()) for t in true)
        minimal = {frozenset(f"{n}.fail" for n in t) for t in true if not any(o < t for o in true)}
        rows = {
            "events": [f"{name},fail,{-math.log1p(-p)}" for name, p in chance.items()],
            "logic": [
                f"{n},{k}-Out,{' OR '.join(map(' AND '.join, c))}" for (n, k), c in logic.items()
            ],
            "connections": [
                f"{s}.Out,{n}.{port}" for (n, port), own in sources.items() for s in own
            ],
            "hazards": ["H," + " AND ".join(f"{kind}-{name}.Out" for name, kind in hazard)],
        }
        for _ in range(2):
            shuffled = {name: "\n".join(rng.sample(own, len(own))) for name, own in rows.items()}
            [result] = tops(tmp_path, sheets(**shuffled), hours=1, listed=100)
            assert result.top.probability == approx(expected, abs=1e-12), shuffled
            assert cut_sets(result) == minimal


def test_a_loop_through_not_is_refused_with_its_path(tmp_path):
    files = sheets(
        events="A,fail,1e-6",
        logic="A,Value-Out,fail OR NOT Value-In\nB,Value-Out,Value-In",
        connections="A.Out,B.In\nB.Out,A.In",
        hazards="H,Value-B.Out",
    )
    [message] = problems(tmp_path, files)
    assert message.startswith("logic.csv C2: a loop through NOT")
    assert "Value-A.Out depends on NOT Value-A.In, which depends on Value-B.Out" in message


@pytest.mark.parametrize(
    ("sheet", "old", "new", "place", "hint"),
    [
        ("logic", "OR Omission-In", "OR Omission-Inn", "C3: at character 12", 'mean "In"'),
        ("logic", "OR Omission-In", "OR Omision-In", "C3: at character 12", 'mean "Omission"'),
        ("logic", "failure OR", "failur OR", "C3: at character 1,", 'mean "failure"'),
        ("logic", "failure OR", "failure OR AND", "C3: at character 12", "a name"),
        ("logic", "Omission-In)", "Omission-In", "C4: at character 45", '")"'),
        ("logic", "Standby,Omission-Out", "Standby,Omission-Out,never\n,omission-out", "B5", "B4"),
        ("events", "Standby,", "Standby,FAILURE,1e-4\nStandby,", "B5", "B4"),
        ("connections", "Sensor.Out,P", "Sensor.Outt,P", "A2", 'mean "Sensor.Out"'),
        ("hazards", "-Standby", "-Stanby", "B2: at character 26", 'mean "Standby.Out"'),
        ("hazards", "No output,", "No output,Sensor.failure\nno output,", "A3", "A2"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, sheet, old, new, place, hint):
    messages = problems(tmp_path, changed(sheet, old, new))
    assert any(m.startswith(f"{sheet}.csv {place}") and hint in m for m in messages), messages


def test_a_deviation_that_nothing_produces_is_false_with_a_warning(tmp_path):
    result = analyse(tmp_path, changed("logic", "Sensor,Omission-Out", "Sensor,Omision-Out"))
    assert all('mean "Omision-In"' in f.message for f in found(result, "unproduced-deviation"))
    assert [f.cell for f in found(result, "unproduced-deviation")] == ["C3", "C4"]
    assert {f.severity for f in found(result, "unused-deviation")} == {"error"}
    assert result.goals[0].single_point_fit == 0


def test_types_allocation_and_time_at_risk(tmp_path):
    files = sheets(
        components="Left,App,Hw::Cpu 1,\nRight,App,Hw::Cpu 2,10\nHw::Cpu 1,Cpu,,\nHw::Cpu 2,Cpu,,",
        events="App,bug,1e-3\nCpu,crash,1e-4",
        logic="Cpu,Omission-Run,crash\nApp,Omission-Out,bug OR Omission-Run",
        hazards="H,Omission-Left.Out AND Omission-Right.Out",
    )
    [result] = tops(tmp_path, files, hours=100)
    assert frozenset(["Left.bug", "Hw::Cpu 2.crash"]) in cut_sets(result)
    assert result.top.probability == approx(math.expm1(-0.11) * math.expm1(-0.02))


Q = -math.expm1(-0.1)


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("MTTF", ",1000", Q),
        ("MTTF (years)", ",1", -math.expm1(-100 / 8760)),
        ("MTTR", "1e-3,50", -math.expm1(-2.1) / 21),
        ("Probability", ",0.25", 0.25),
        ("m of n", "1e-3,2 of 3", 3 * Q**2 - 2 * Q**3),
        ("Spares", "1e-3,2", 1 - math.exp(-0.1) * 1.105),
        ("Inspection interval", "1e-3,100", 1 - Q / 0.1),
        ("Inspection interval,MTTR", "1e-3,100,10", (0.1 - Q + 0.01 * Q) / (0.1 + 0.01 * Q)),
        ("Weibull scale,Weibull shape", ",200,2", -math.expm1(-0.25)),
        ("Time at risk", "1e-3,10", -math.expm1(-0.01)),
    ],
)
def test_failure_laws(tmp_path, headers, cells, expected):
    files = sheets(
        events=f"+{headers}\nA,fail,{cells}", logic="A,Value-Out,fail", hazards="H,Value-A.Out"
    )
    assert tops(tmp_path, files, hours=100)[0].top.probability == approx(expected)
    fmedatool.run(tmp_path).write()


def test_mechanisms_that_watch_each_other(tmp_path):
    files = sheets(
        events="Cpu,wrong,100e-9\nDog,stuck,10e-9",
        hazards="H,Cpu.wrong",
        mechanisms="Watchdog,Cpu,90%,100%,Dog.stuck\nDog test,Dog,60%,100%,Cpu.wrong",
    )
    rows = rows_by_name(analyse(tmp_path, files).goals[0])
    assert (rows["wrong"].single_point_fit, rows["stuck"].latent_fit) == approx((10, 4))


def test_the_fmea_flags_common_causes_and_modes_with_several_hazards(tmp_path):
    files = sheets(
        **STANDBY | {"hazards": STANDBY["hazards"] + "\nNo primary,Omission-Primary.Out"},
        mechanisms="Guard,Primary,90%,,Sensor.failure",
    )
    lines = {line["block"]: line for line in analyse(tmp_path, files).to_dict()["effects"]}
    assert lines["Sensor"]["direct"] == ["No output", "No primary"]
    flags = " ".join(lines["Sensor"]["common_cause"]["No output"])
    assert 'defeats the redundancy of "No output"' in flags
    assert 'takes out "Guard"' in flags
    assert lines["Standby"]["direct"] == []
    assert lines["Standby"]["further"] == {"No output": [["Primary.failure"]]}
    assert lines["Standby"]["common_cause"] == {}


def test_the_brake_by_wire_sample():
    result = fmedatool.run(SAMPLES / "brake-by-wire")
    assert result.passed
    # Each pedal's plausibility check runs on a controller that can brake by itself.
    assert [f.rule for f in result.findings if f.severity != "note"] == ["dependent-mechanism"] * 2
    # 1 % of six controllers' wrong results, two drifts, two corrupted frames and four drivers.
    assert result.goals[1].single_point_fit == approx(0.01 * (6 * 40 + 2 * 15 + 2 * 10 + 4 * 10))
    assert [goal.asil for goal in result.goals] == ["D", "C", "B"]


def test_a_filled_worksheet_serves_as_hazards(tmp_path):
    write(tmp_path, {"functions.txt": "Brake, front\n=Steer\n"})
    assert cli("worksheet", "functions.txt", "-o", "w.xlsx", cwd=tmp_path).returncode == 0
    assert cli("worksheet", "functions.txt", "-o", "w.xlsx", cwd=tmp_path).returncode == 2
    book = openpyxl.load_workbook(tmp_path / "w.xlsx")
    assert [row["Function"] for row in table(book.active)] == ["Brake, front"] * 5 + ["=Steer"] * 5
    ratings = {2: "333", 3: "343", 4: "143", 5: "231", 6: "043", 7: "241"}
    for row, classes in ratings.items():
        for column, letter, number in zip("EFG", "SEC", classes, strict=True):
            book.active[f"{column}{row}"] = letter + number
    book.active["K2"] = "Omission-Standby.Out"
    [computed] = recomputed([book], tmp_path)
    assert [row["ASIL"] for row in table(computed.active)][:7] == [
        "C",
        "D",
        "B",
        "QM",
        "QM",
        "A",
        "-",
    ]
    files = {"w.xlsx": (tmp_path / "computed" / "book0.xlsx").read_bytes()}
    early = analyse(tmp_path / "early", files)
    assert [goal.asil for goal in early.goals] == ["C", "D", "B", "QM", "QM", "A"]
    assert not early.passed
    early.write()
    result = analyse(tmp_path / "later", files | sheets(**STANDBY))
    assert {goal.name: goal.asil for goal in result.goals}["Brake, front: loss"] == "C"
    assert len(found(result, "hazard-without-tree")) == 5


def test_the_filled_template_is_a_project(tmp_path):
    assert cli("init", tmp_path, "--architecture").returncode == 0
    book = openpyxl.load_workbook(tmp_path / "architecture.xlsx")
    book["Events"].append(["A", "fail", 7])
    book["Logic"].append(["A", "Value-Out", "fail"])
    book["Hazards"].append(["H", "Value-A.Out", "S3", "E4", "C3", "B"])
    book.save(tmp_path / "architecture.xlsx")
    result = fmedatool.run(tmp_path)
    assert (result.goals[0].asil, result.goals[0].total_fit) == ("D", 7)
    assert [(f.severity, f.cell) for f in found(result, "asil-rating")] == [("error", "F2")]


@pytest.mark.parametrize(
    ("mechanisms", "single_point", "latent"),
    [
        ("SM,A.dead,90%,0%,Omission-Dog.Out", 10, 90),
        ("SM,Node.dead,99%,0%,\nSM,A.dead,60%,0%,", 40, 60),
        ("SM,A.dead;Dog.stuck,90%,100%,Dog.stuck", 10, 50),
    ],
)
def test_mechanisms_get_no_credit_that_they_have_not_earned(
    tmp_path, mechanisms, single_point, latent
):
    files = sheets(
        components="A,Node,,",
        events="Node,dead,100e-9\nDog,stuck,50e-9",
        logic="Node,Omission-Out,dead\nDog,Omission-Out,never",
        hazards="H,Omission-A.Out",
        mechanisms=mechanisms,
    )
    assert totals(analyse(tmp_path, files).goals[0])[1:] == approx((single_point, latent))


def test_a_name_that_fits_both_software_and_its_host_is_refused(tmp_path):
    files = sheets(
        components="App,,Cpu,",
        events="App,bug,1e-9\nCpu,crash,5e-7",
        logic="Cpu,Omission-Out,crash\nApp,Omission-Out,bug OR Omission-Out",
        hazards="H,Omission-App.Out",
    )
    assert "Write it in full" in problems(tmp_path, files)[0]


def test_a_slip_in_a_components_name_is_reported(tmp_path):
    result = analyse(tmp_path, changed("events", "Sensor,", "Sensro,drift,1e-6\nSensor,"))
    assert [finding.candidate for finding in found(result, "unused-name")] == ["Sensor"]


def test_other_lists_beside_an_analysis_do_not_stop_it(tmp_path):
    others = {
        "history.csv": "Rev,From,To,Change\nB,draft,released,Review\n",
        "bom.csv": "Component,Type,Manufacturer\nU1,MCU,Acme\n",
    }
    assert analyse(tmp_path, sheets(**STANDBY) | others).passed
    project = copy_of("valve-workbook", tmp_path)
    assert analyse(
        project, {"hara.csv": "Hazard,Causes,ASIL\nFire,heat,TBD\nFire,a short,B\n"}
    ).passed
