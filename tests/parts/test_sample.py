"""The heater goes from its bill of materials to a met goal."""

import math

import openpyxl
from pytest import approx

import fmedatool
from tests.parts.drafts import put, rows, summary
from tests.support import SAMPLES, command, copy_of, found, totals

RATES = {
    "Resistor, Film": 0.5,
    "Capacitor, Ceramic": 1,
    "Transistor, FET": 12,
    "Microcircuit, Digital, MOS": 40,
    "Optoelectronic LED": 3,
    "Connector/Connection": 5,
}
LOW = "Temperature too low"
EVENTS = {
    "R1": {"Open": LOW, "Parameter Change": LOW},
    "R2": {"Short": LOW, "Parameter Change": LOW},
    "C1": {"Short": LOW},
    "J1": {"Open": LOW, "Poor Contact/Intermittent": LOW},
    "R3": {"Open": "Main switch closed"},
    "Q1": dict.fromkeys(["Short", "Output Low"], "Main switch closed"),
    "Q2": dict.fromkeys(["Short", "Output Low"], "Cut-off switch closed"),
    "U1": dict.fromkeys(["Input Open", "Output Stuck High"], "Controller wrong"),
    "U2": dict.fromkeys(["Output Open", "Output Stuck High"], "Watchdog lost"),
}


def fill_in(path, events=EVENTS):
    book = openpyxl.load_workbook(path)
    summary(book, "Safety goal").value = "SG1: the heater does not stay on when it is too hot"
    summary(book, "ASIL").value = "B"
    for row in rows(book["Library"]):
        put(row, {"Failure rate (FIT)": RATES[row["Part type"].value], "Source": "Invented"})
    for row in rows(book["FMEDA"]):
        own = events.get(row["Designator"].value, {})
        put(row, {"Basic event": own.get(row["Failure mode"].value, "none")})
    book.save(path)


def redrafted(folder, events=EVENTS):
    project = copy_of("heater", folder)
    (project / "bom-fmeda.xlsx").unlink()
    assert command("draft", project / "bom.csv", "-o", project / "bom-fmeda.xlsx").exit_code == 0
    fill_in(project / "bom-fmeda.xlsx", events)
    return project


def test_the_sample_is_what_its_bom_gives(tmp_path):
    low = 0.5 * (0.59 + 0.36 + 0.05 + 0.36) + 0.49 + 5 * (0.61 + 0.23)
    wrong = lost = 40 * 44 / 101
    main, cut_off = 12 * 0.73 + 0.5 * 0.59, 12 * 0.73
    expected = (3 * 0.5 + 1 + 5 + 24 + 80, 0.1 * low + 0.01 * (wrong + main), lost + cut_off)
    for project in (SAMPLES / "heater", redrafted(tmp_path)):
        result = fmedatool.run(project)
        (goal,) = result.goals
        assert totals(goal) == approx(expected)
        assert math.isclose(goal.pmhf_fit, expected[1], rel_tol=0.01)
        assert (goal.asil, goal.verdict) == ("B", "met")
        assert {finding.severity for finding in result.findings} <= {"note"}


def test_a_row_with_no_event_and_no_flags_is_still_open(tmp_path):
    result = fmedatool.run(redrafted(tmp_path, EVENTS | {"D1": {"Open": None}}))
    assert result.goals[0].verdict == "not established"
    assert "D1.Open" in found(result, "unassessed-row")[0].message
