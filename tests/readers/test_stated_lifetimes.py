"""A lifetime that a workbook states."""

import pytest

from fmedatool.workflow.result import assessment_of
from tests.readers.around import BAD, GOOD, HEAD, TABLE, rules, run
from tests.support import gate, tops, tree, workbook

# fmt: off
STATED = [
    ([["Operating lifetime [h]", 131400]], 131400), ([["Lifetime", 15, "years"]], 131400), ([["Lifetime", 15]], 131400),
    ([["Service life: 15 years"]], 131400), ([["Lifetime [a]"], [15]], 131400), ([["Lifetime", "12,000 h"]], 12000),
    ([["Lebensdauer: 12.000 Std."]], 12000), ([["Durée de vie", "12 000 heures"]], 12000), ([["T_lifetime = 1.2e4 h"]], 12000),
    ([["Mission time", "T", 12000, "h"]], 12000), ([["Lifetime", "12 kh"]], 12000), ([["工作时间：12000小时"]], 12000), ([["寿命", "15年"]], 131400),
    ([["수명", "12000시간"]], 12000), ([["Vida útil", "15 años"]], 131400), ([["PMHF is computed for a lifetime of 12000 hours."]], 12000),
    ([["Lifetime for PMHF", 12000]], 12000), ([["Project", "Lifetime [h]", "Revision"], ["EPS", 12000, 3]], 12000),
    ([["Lifetime: 15 years, 8000 h"]], 8000), ([["Vehicle life", "15 years"], ["Operating hours", 8000]], 8000),
    ([["Lifetime", "15 years / 300,000 km"]], 131400), ([["Lifetime", "15 years"], ["Operating hours per year", 1000]], 15000),
    ([["Lifetime", "15 years"], ["Mission time", "1 h"]], 131400), ([["Lifetime [h]", 100]], 100), ([["Lifetime", 50]], 438000),
    # None of these is the lifetime.
    ([["Lifetime [h]", 99]], 10000), ([["Operating time per day [h]", 2]], 10000), ([["Lifetime [km]", 300000]], 10000),
    ([["Lifetime", 300000, "km"]], 10000), ([["Probability over the lifetime", 0.2]], 10000), ([["Lifetime: see ISO 26262"]], 10000),
    ([["Shelf life", "2 years"]], 10000), ([["Part", "Lifetime [h]"], ["C1", 2000], ["C2", 5000]], 10000), ([["Operating hours per year", 500]], 10000),
    ([["Lifetime", "see the concept, rev 3"]], 10000),
]
# fmt: on


def lifetime(result):
    return assessment_of(result).project.settings.lifetime


@pytest.mark.parametrize(("rows", "hours"), STATED, ids=str)
def test_on_a_cover(tmp_path, rows, hours):
    result = run(tmp_path, {"Cover": rows, "FMEDA": TABLE})
    assert (lifetime(result).value, rules(result)) == (hours, [])


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([["SG1, lifetime 20000 h"], *TABLE], "A1"),
        ([["Lifetime [h]", 20000], [], *TABLE], "B1"),
        ([*TABLE, [], ["Lifetime [h]", 20000]], "B5"),
        ([HEAD, [*GOOD, None, "Lifetime [h]", 20000], BAD], "J2"),
        ([[*HEAD, "Lifetime [h]"], [*GOOD, 20000], [*BAD, 20000]], "H2"),
    ],
)
def test_around_the_table(tmp_path, rows, cell):
    result = run(tmp_path, {"FMEDA": rows})
    assert (lifetime(result).value, lifetime(result).source.cell) == (20000, cell)
    # 5.1 FIT, and 98.901 FIT detected times 0.999 FIT latent over 20,000 h
    assert result.goals[0].pmhf_fit == pytest.approx(5.1 + 98.901 * 0.999 * 2e-5)


def test_a_failure_mode_is_no_lifetime(tmp_path):
    rows = [HEAD, GOOD, ["Relay", "Lifetime exceeded", 200, "N"]]
    assert lifetime(run(tmp_path, {"FMEDA": rows})).value == 10000


def test_of_several_the_longest_counts(tmp_path):
    result = run(
        tmp_path, {"Cover": [["Lifetime", "20000 h"]], "FMEDA": [["Lifetime: 8000 h"], *TABLE]}
    )
    assert lifetime(result).value == 20000
    assert [(f.rule, f.sheet) for f in result.findings] == [("stated-lifetime", "FMEDA")]


@pytest.mark.parametrize(
    ("own", "findings"), [(10000, ["stated-lifetime"]), (20000, []), (30000, [])]
)
def test_the_settings_win(tmp_path, own, findings):
    sheets = {"Cover": [["Lifetime", "20000 h"]], "FMEDA": TABLE}
    result = run(tmp_path, sheets, f"[project]\nlifetime_hours = {own}")
    assert (lifetime(result).value, rules(result)) == (own, findings)


@pytest.mark.parametrize(("hours", "expected"), [(None, 2e-5), (5000, 5e-6)])
def test_a_tree_follows_it_unless_the_command_gives_a_time(tmp_path, hours, expected):
    files = {
        "t.xml": tree(gate("or", "A"), A=1),
        "f.xlsx": workbook({"Cover": [["Lifetime", "20000 h"]]}),
        "m.csv": "Failure mode,FIT\nA,1",
    }
    (top,) = tops(tmp_path, files, hours=hours)
    assert top.top.probability == pytest.approx(expected, rel=1e-4)
