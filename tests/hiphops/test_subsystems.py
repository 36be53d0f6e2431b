"""Tables with two columns of logic: read, and derived from a subsystem."""

import json
import math
import random

import openpyxl
import pytest
from pytest import approx

from tests.hiphops.models import cut_sets, model, random_system
from tests.hiphops.test_models import listed_sets, trees
from tests.support import analyse, command, found, write


@pytest.mark.parametrize(
    "headers",
    [
        "Output failure mode,Input deviation logic,Component malfunction logic",
        "Output deviation,Input deviations,Causes",
        "Output deviation,Input failure logic,Internal failure logic",
    ],
)
def test_both_columns_of_logic_count(tmp_path, headers):
    files = {
        "events.csv": "Component,Failure mode,FIT\nA,broken,10\nB,bent,5\n",
        "logic.csv": f"Component,{headers},λ (f/h)\nA,O-o,-,broken,1e-8\nB,O-o,O-i,bent,\n",
        "connections.csv": "From,To\nA.o,B.i\n",
        "hazards.csv": "Hazard,Causes\nH,O-B.o\n",
    }
    result = analyse(tmp_path, files)
    assert result.goals[0].single_point_fit == 15
    assert found(result, "passed-over")[0].cell == "E1"


def without(workbook, name):
    """The workbook without the subsystem's own rows, and with the derived type in their place."""
    book = openpyxl.load_workbook(workbook)

    def is_inside(text):
        return text == name or text.startswith(f"{name}.")

    for sheet in book:
        for row in reversed(list(sheet.iter_rows(min_row=2))):
            first, second = (str(cell.value) for cell in row[:2])
            if sheet.title == "Connections":
                ends = [own.rpartition(".")[0] for own in (first, second)]
                is_gone = any(own.startswith(f"{name}.") for own in ends)
            elif sheet.title == "Components" and first == name:
                row[1].value, is_gone = "Bought", False
            else:
                is_gone = is_inside(first)
            if is_gone:
                sheet.delete_rows(row[0].row)
    book.save(workbook)


@pytest.mark.parametrize("seed", range(12))
def test_a_subsystem_replaced_by_its_table_gives_the_same_cut_sets(tmp_path, seed):
    children, lines = random_system(random.Random(seed), 5, 2)
    name = max(children[1:], key=lambda own: len(own.children) * (own.kind != "NotRefined")).name
    ports = [
        f"{kind}-{own}.Out{n}"
        for kind in ("Omission", "Stuck")
        for own in (name, "Unit 4")
        for n in (1, 2)
    ]
    hazards = {f"H{number}": own for number, own in enumerate(ports)}
    write(tmp_path / "a", {"m.xml": model(children, lines, hazards)})
    command("init", tmp_path / "b", "--from", tmp_path / "a/m.xml")
    table = tmp_path / "b/bought.xlsx"
    done = command("derive", tmp_path / "a", "--subsystem", name, "--type", "Bought", "-o", table)
    assert done.exit_code == 0, done.output
    without(tmp_path / "b/architecture.xlsx", name)
    done = command("tree", tmp_path / "b", "--json", "--list", 10_000)
    assert done.exit_code != 2, done.output
    expected = [cut_sets(children, lines, own) for own in ports]
    assert list(map(listed_sets, json.loads(done.stdout)["tops"])) == expected


SUPPLIER = {
    "events.csv": "Component,Failure mode,FIT,m of n,MTTR\nEcu.Main,dead,9000,2 of 3,\n"
    "Ecu.Spare,dead,5000,,500\nEcu.Check,blind,7000,,\n",
    "logic.csv": "Component,Output deviation,Causes\nEcu.Main,Omission-Out,dead OR Lost-In\n"
    "Ecu.Spare,Omission-Out,dead OR Lost-In\n"
    "Ecu,Omission-Out,Omission-Main.Out AND Omission-Spare.Out AND NOT Check.blind\n",
    "connections.csv": 'From,To\nEcu.In,"Ecu.Main.In, Ecu.Spare.In"\n',
    "mechanisms.csv": "Mechanism,Covers,Coverage,Fails with\nWatch,Ecu.Spare,90%,Ecu.Check.blind\n",
}


def test_a_supplier_needs_no_hazards_and_its_laws_and_mechanisms_carry_over(tmp_path):
    customer = {
        "events.csv": "Component,Failure mode,FIT\nBus,cut,100\n",
        "logic.csv": "Component,Output deviation,Causes\nBus,Lost-Out,cut\n",
        "links.csv": "From,To\nBus.Out,Left.In\n",
        "components.csv": "Component,Type\nLeft,Ecu type\n",
        "hazards.csv": "Hazard,Causes\nH,Omission-Left.Out\n",
    }
    table = write(tmp_path / "b", customer) / "ecu.xlsx"
    done = command("derive", write(tmp_path / "a", SUPPLIER), "--subsystem", "Ecu", "-o", table)
    assert done.exit_code == 0, done.output
    assert openpyxl.load_workbook(table).sheetnames == ["Events", "Logic", "Mechanisms"]
    unit, cut = -math.expm1(-0.09), -math.expm1(-1e-3)
    both = (3 * unit**2 - 2 * unit**3) * 5e-7 / (5e-7 + 1 / 500)
    assert trees(tmp_path / "b")[0]["probability"] == approx(
        math.exp(-0.07) * (cut + both - cut * both)
    )


def test_an_order_of_events_is_not_lost_in_silence(tmp_path):
    files = SUPPLIER | {"logic.csv": SUPPLIER["logic.csv"].replace("Out AND Om", "Out PAND Om")}
    done = command(
        "derive", write(tmp_path / "a", files), "--subsystem", "Ecu", "-o", tmp_path / "t.xlsx"
    )
    assert (done.exit_code, "logic.csv C4" in done.output) == (2, True)


def test_an_inner_output_and_a_host_mean_the_same_in_the_type(tmp_path):
    supplier = {
        "events.csv": "Component,Failure mode,FIT\nP,f,1\nP.W,f,1\nCpu,dead,1\n",
        "logic.csv": "Component,Output deviation,Causes\nP.W,Omission-Alarm,f AND P.f\nP,Omission-Out,dead\n",
        "components.csv": "Component,Type,Allocated to\nP,,Cpu\n",
        "hazards.csv": "Hazard,Causes\nH,Omission-P.W.Alarm OR Omission-P.Out\n",
    }
    customer = {
        "events.csv": "Component,Failure mode,FIT\nCpu,dead,1\nOther,dead,1\n",
        "components.csv": "Component,Type,Allocated to\nP,P type,Other\n",
        "hazards.csv": supplier["hazards.csv"],
    }
    table = write(tmp_path / "b", customer) / "p.xlsx"
    command("derive", write(tmp_path / "a", supplier), "--subsystem", "P", "-o", table)
    assert listed_sets(trees(tmp_path / "b")[0]) == {
        frozenset(["Other.dead"]),
        frozenset(["P.f", "P.W.f"]),
    }
