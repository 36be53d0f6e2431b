"""Options by class, combinations on the worksheet, and what the searches say."""

import json

import openpyxl
import pytest

import fmedatool
from tests.support import command, write

FMEDA = (
    "Component,Part type,Failure mode,FIT,Violates\n"
    "Ram1,Memory,flip,100,yes\nRam2,Memory,flip,100,yes\nCpu,Logic,wrong,100,yes\n"
)
GOAL = "[goals.SG1]\nspfm = 0.9\n"
LIBRARY = ",Memory,parity,60%,1%,\n,,ECC,99%,10%,\n,Logic,lockstep,99%,7,\n"


def explored(folder, options, fmeda=FMEDA):
    header = "Element,Class,Option,Coverage,Cost,Size\n"
    write(folder, {"SG1.csv": fmeda, "fmeda.toml": GOAL, "options.csv": header + options})
    done = command("explore", folder, "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def test_one_library_serves_each_element_of_its_class(tmp_path):
    answer = explored(tmp_path, "Ram1,,,,,50\nRam2,,,,,200\n" + LIBRARY)
    assert answer["choices"] == {"Ram1": "ECC", "Ram2": "ECC", "Cpu": "lockstep"}
    assert answer["cost"] == 5 + 20 + 7


def test_a_row_for_the_element_overrides_the_library(tmp_path):
    answer = explored(tmp_path, LIBRARY + "Ram1,,,,,50\nRam2,,ECC,99%,3,200\n")
    assert answer["cost"] == 5 + 3 + 7


def test_the_options_sheet_may_give_the_class(tmp_path):
    fmeda = FMEDA.replace("Part type,", "").replace("Memory,", "").replace("Logic,", "")
    answer = explored(tmp_path, '"Ram1, Ram2",Memory,,,,100\nCpu,Logic,,,,\n' + LIBRARY, fmeda)
    assert answer["cost"] == 10 + 10 + 7


def test_a_class_that_only_describes_each_option_is_no_library(tmp_path):
    rows = "Ram1,HW,ECC,99%,4,\n,SW,test,99%,1,\nRam2,SW,sum,99%,5,\nCpu,HW,lockstep,99%,7,\n"
    assert explored(tmp_path, rows)["cost"] == 1 + 5 + 7


WHEELS = "".join(
    f"Brake {axle} {side}\n" for axle in ("front", "rear") for side in ("left", "right")
)


def worksheet(folder, *options):
    write(folder, {"f.txt": WHEELS})
    done = command("worksheet", folder / "f.txt", "-o", folder / "p/w.xlsx", *options)
    assert done.exit_code == 0, done.output
    return openpyxl.load_workbook(folder / "p/w.xlsx")


@pytest.mark.parametrize(
    ("options", "rows"),
    [
        (["--guide-word", "loss"], 9),
        (["--guide-word", "loss", "--mirror", "none"], 15),
        # By Burnside's lemma: (15 + 3 + 3 + 3) / 4, and (6⁴ − 1 + 6² − 1) / 2.
        (["--guide-word", "loss", "--mirror", "left=right", "--mirror", "front=rear"], 6),
        ([], 665),
    ],
)
def test_combinations_leave_out_mirror_images(tmp_path, options, rows):
    assert worksheet(tmp_path, "--combine", 4, *options).active.max_row == rows + 1


def test_a_combination_may_be_milder_than_its_members(tmp_path):
    book = worksheet(tmp_path, "--combine", 2, "--guide-word", "loss")
    for row, severity, causes in ((2, "S3", "L.f"), (4, "S1", "L.f AND R.f")):
        for column, value in zip("EFGK", (severity, "E4", "C3", causes), strict=True):
            book.active[f"{column}{row}"] = value
    for row in book.active.iter_rows(min_row=2):
        row[7].value = None
    book.save(tmp_path / "p/w.xlsx")
    write(tmp_path / "p", {"events.csv": "Component,Failure mode,FIT\nL,f,1\nR,f,1\n"})
    assert {goal.name: goal.asil for goal in fmedatool.run(tmp_path / "p").goals} == {
        "Brake front left: loss": "D",
        "Brake front left + Brake front right: loss": "B",
    }


def test_a_mirror_that_does_not_fit_the_list_is_refused(tmp_path):
    write(tmp_path, {"f.txt": WHEELS + "Park left\n"})
    done = command(
        "worksheet", tmp_path / "f.txt", "-o", tmp_path / "w.xlsx", "--mirror", "left=right"
    )
    assert (done.exit_code, '"Park left" has no mirror image' in done.output) == (2, True)


EVENTS = {"events.csv": "Component,Failure mode,FIT\nA,f,1000\nB,f,1000\n"}


def test_a_class_of_severity_weighs_the_risk_under_either_header(tmp_path):
    for header in ("S", "Severity (S)"):
        hazards = f"Hazard,Causes,{header},E,C\nFatal,A.f,S3,E4,C3\nMinor,B.f,S1,E4,C3\n"
        write(
            tmp_path,
            EVENTS | {"hazards.csv": hazards, "options.csv": "Element,Option,Cost,FIT\nA,x,1,9\n"},
        )
        answer = json.loads(command("optimise", tmp_path, "--json").stdout)
        assert answer["severities"] == {"Fatal": 3, "Minor": 1}
    assert (
        'options.csv B2: its options have no coverage, so they are parts: use "fmedatool optimise"'
        in (command("explore", tmp_path).output)
    )


def test_allocate_takes_a_sil_as_a_level_and_names_the_mechanisms(tmp_path):
    files = {
        "hazards.csv": "Hazard,Causes,SIL\nH,A.f,4\n",
        "mechanisms.csv": "Mechanism,Covers,Coverage,Fails with\nWD,A,100%,B.f\n",
    }
    done = command("allocate", write(tmp_path, EVENTS | files), "--json")
    answer = json.loads(done.stdout)
    assert (answer["cost"], "hazards.csv C1" in done.stderr) == (40, True)
    assert answer["mechanisms"] == [{"name": "WD", "hazard": "H", "level": "D", "events": ["B.f"]}]


def test_explore_shows_a_hazard_that_is_not_analysed(tmp_path):
    files = {
        "hazards.csv": "Hazard,Causes,ASIL\nH,A.f,B\nLock,,D\n",
        "options.csv": "Element,Option,Coverage,Latent coverage,Cost\nA,m,99%,99%,1\n",
    }
    assert "hazard-without-tree" in command("explore", write(tmp_path, EVENTS | files)).output
