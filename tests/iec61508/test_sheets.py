"""Sheets in the terms of IEC 61508: their layouts, what they state, and their mistakes."""

import pytest
from pytest import approx

from tests.support import analyse, answered, asked, found, workbook

RATES = {"sd_fit": 54, "su_fit": 6, "dd_fit": 90, "du_fit": 10, "no_effect_fit": 40}
LAYOUTS = {
    "classes": "Part,Failure mode,FIT,S/D,DC\nU1,a,100,D,90%\nU1,b,60,S,90%\nU1,c,40,NE,",
    "words": "Part,Failure mode,FIT,Effect,DC\nU1,a,100,Dangerous,90\nU1,b,60,Fail safe,90\nU1,c,40,No effect,0",
    "split": "Part,Failure mode,FIT,Category\nU1,a,90,DD\nU1,b,10,DU\nU1,c,54,SD\nU1,d,6,SU\nU2,e,40,no part",
    "rates alone": "Element,λSD,λSU,λDD,λDU,λNE\nU1,50,6,45,1,40\nU2,4,0,45,9,0",
    "bare rates": "Element,SD,SU,DD,DU,No effect (FIT)\nU1,50,6,45,1,40\nU2,4,0,45,9,0\nTotal,54,6,90,10,40",
    "per hour": "Element,λ_SD [1/h],λ_SU [1/h],λ_DD [1/h],λ_DU [1/h],λ_NE [1/h]\nU1,5.4e-8,6e-9,9e-8,1e-8,4e-8",
    "spelt out": "Module,Safe detected,Safe undetected,Dangerous detected,Dangerous undetected,No effect FIT\nU1,54,6,90,10,40",
    "shares": "IEC 61508\nElement,FIT,Safe %,Dangerous %,No effect %,DC safe,DC dangerous\nU1,200,30%,50%,20%,90%,90%",
    "ticks": "SIL 1\nPart,Failure mode,FIT,Safe,Dangerous,No effect,DC\nU1,a,100,,x,,90%\nU1,b,60,x,,,90%\nU1,c,40,,,x,",
    "quantity": "Part,Qty,λ,Failure mode,Class,DC,λDD,λDU\nU1,2,50,a,D,90%,90,10\nU2,3,20,b,S,90%,0,0\nU3,1,40,c,NE,,0,0",
    "German": "Bauteil;Ausfallart;Ausfallrate (FIT);Auswirkung;DC\nU1;a;100;gefährlich;0,9\nU1;b;60;sicher;0,9\nU1;c;40;keine Auswirkung;",
}


def figures(result):
    return result.to_dict()["goals"][0]["iec61508"]


def errors(result):
    return [(own.rule, own.cell) for own in result.findings if own.blocks]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    result = analyse(tmp_path, {"fmeda.csv": LAYOUTS[layout]})
    assert {key: figures(result)[key] for key in RATES} == approx(RATES)
    assert (result.goals[0].total_fit, result.goals[0].single_point_fit) == approx((200, 10))
    assert not errors(result)


def test_safe_and_dangerous_alone_stay_the_terms_of_iso_26262(tmp_path):
    result = analyse(
        tmp_path, {"fmeda.csv": "Part,Failure mode,FIT,Class,DC\nU1,a,100,D,90%\nU1,b,60,S,"}
    )
    assert "iec61508" not in result.to_dict()["goals"][0]


def test_a_row_with_no_class_is_dangerous(tmp_path):
    result = analyse(tmp_path, {"fmeda.csv": LAYOUTS["classes"] + "\nU2,d,7,,"})
    assert figures(result)["du_fit"] == approx(17)
    assert [own.cell for own in found(result, "blank-flag")] == ["D5"]


def test_an_unknown_class_is_asked_about(tmp_path):
    files = {"fmeda.csv": LAYOUTS["classes"] + "\nU2,d,7,Fail high,"}
    result = analyse(tmp_path, files)
    assert (asked(result), figures(result)["du_fit"]) == (["D5"], approx(17))
    assert figures(answered(tmp_path, files, "trips"))["su_fit"] == approx(13)


TURCK = "SIL 2; type A; high demand\nElement,λSD,λSU,λDD,λDU,λ no effect\nA,0,247.99,6.90,79.20,256.31\n\n"


def test_the_published_figures_pass(tmp_path):
    result = analyse(tmp_path, {"fmeda.csv": TURCK + "SFF,76.29%\nDC,8.01%\nPFH,7.92E-8"})
    own = figures(result)
    assert (own["sff"], own["dc"], own["pfh"]) == approx((0.7629, 0.0801, 7.92e-8), rel=1e-3)
    assert (own["pfd"], own["sil"], result.goals[0].verdict, result.findings) == (
        None,
        2,
        "met",
        (),
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("SFF,86.59%", "no effect as safe"),
        ("SFF,76.29%\nDC,76.29%", "That is the SFF"),
        ("PFH,7.92E-9", "at least 7.92e-8"),
        ("PFDavg (T1 = 5 y),3.5E-4", "at least 1.73e-3"),
        ("SFF,76.29%\nλDU,7.92", "Total λDU"),
    ],
)
def test_a_wrong_stated_figure_is_named(tmp_path, line, words):
    (finding,) = (
        own for own in analyse(tmp_path, {"fmeda.csv": TURCK + line}).findings if own.blocks
    )
    assert finding.cell == f"B{5 + line.count(chr(10))}" and words in finding.message


def test_a_wrong_result_is_reported_once_and_in_its_own_terms(tmp_path):
    rows = "".join(f"U{n},a,100,D,T,90%,90,10\n" for n in range(9))
    text = f"Part,Failure mode,FIT,Class,Diagnostic,DC,λDD,λDU\n{rows}U9,a,100,D,T,90%,90,1\n\nSFF,90.82%"
    (finding,) = (own for own in analyse(tmp_path, {"fmeda.csv": text}).findings if own.blocks)
    assert finding.cell == "H11" and "λDU" in finding.message and "SFF +0.8" in finding.message


def test_a_pass_beside_a_missed_sff_is_an_error(tmp_path):
    result = analyse(tmp_path, {"fmeda.csv": TURCK.replace("type A", "type B") + "SFF,76.29%,PASS"})
    assert errors(result) == [("stated-verdict", "C5")]


@pytest.mark.parametrize(("sil", "severity"), [(1, "warning"), (2, "error")])
def test_no_effect_classed_as_safe(tmp_path, sil, severity):
    rows = "Part,Failure mode,FIT,Effect,Class,Diagnostic,DC\nU1,a,100,Frozen,D,T,80%\nU1,b,200,No effect,S,,"
    result = analyse(tmp_path, {"fmeda.csv": f"SIL {sil}; type B; high demand\n{rows}"})
    assert [(own.cell, own.severity) for own in found(result, "no-effect-as-safe")] == [
        ("E4", severity)
    ]


def given(tmp_path, cover):
    fmeda = [row.split(",") for row in LAYOUTS["classes"].split("\n")]
    return figures(analyse(tmp_path, {"f.xlsx": workbook({"Cover": cover, "FMEDA": fmeda})}))[
        "given"
    ]


@pytest.mark.parametrize(
    ("cover", "expected"),
    [
        (
            [["Transmitter, SIL 2, type B, HFT 0, low demand"]],
            {"sil": 2, "type": "B", "demand": "low"},
        ),
        (
            [["Target SIL", 3], ["Device type", "A"], ["Voting", "2oo3"]],
            {"sil": 3, "type": "A", "architecture": "2oo3"},
        ),
        (
            [["Proof test interval", 2, "years"], ["MTTR (h)", 24]],
            {"proof_test_hours": 17520, "mttr_hours": 24},
        ),
        ([["Proof-test interval", "T1", "8,760", "h"]], {"proof_test_hours": 8760}),
        (
            [["T1 = 6 months, β = 5 %, βD = 2 %"]],
            {"proof_test_hours": 4380, "beta": 0.05, "beta_d": 0.02},
        ),
        ([["SIL", "Beta", "MTTR"], [2, 0.1, 8]], {"sil": 2, "beta": 0.1, "mttr_hours": 8}),
        ([["Achieved SIL", 3], ["Required SIL", 2], ["USB type A socket"]], {"sil": 2}),
        ([["SIL 2 with type A"], ["SIL 3 with type B"]], {"sil": 3, "type": "B"}),
        ([["PFDavg target", 0.002], ["HFT", 1]], {"pfd": 0.002}),
        ([["SIL", "PFDavg"], [1, "<0.1"], [2, "<0.01"], [3, "<0.001"], [4, "<0.0001"]], {}),
    ],
)
def test_what_a_workbook_states(tmp_path, cover, expected):
    assert given(tmp_path, cover) == approx(expected)


def test_a_good_element_does_not_hide_a_poor_one(tmp_path):
    head = "SIL 2; type B; high demand\nPart,Failure mode,FIT,Class,Diagnostic,DC\n"
    files = {
        "logic.csv": head + "CPU,a,1000,D,T,99%\nCPU,b,9,NE,,",
        "valve.csv": head + "V1,stuck,20,D,,\nV1,b,1,NE,,",
    }
    assert errors(analyse(tmp_path, files)) == [("weak-element", "B3")]


TITLE = "SIL 2; type B; low demand; T1 = 1 year; MTTR = 8 h\n"
PLAIN = "Part,Failure mode,FIT,Class,Diagnostic,DC\nU1,a,5000,D,Self-test,90%\nU1,b,1000,S,,\n"


@pytest.mark.parametrize(
    "table",
    [
        "Safety function,Part,Failure mode,FIT,Class\nSF1,U1,a,30,D\nSF1,U1,b,970,S\nSF2,U2,c,30,D\nSF2,U2,d,10,S",
        "Part,Failure mode,FIT,Class SF1,Class SF2\nU1,a,30,D,D\nU1,b,10,S,S\nU1,c,960,S,NE",
    ],
)
def test_each_safety_function_is_a_goal(tmp_path, table):
    goals = analyse(tmp_path, {"f.csv": TITLE + table}).to_dict()["goals"]
    assert {own["name"]: own["iec61508"]["sff"] for own in goals} == approx(
        {"SF1": 0.97, "SF2": 0.25}
    )


@pytest.mark.parametrize(
    ("table", "cell", "du"),
    [
        (
            "Part,Failure mode,FIT,Class (NC),Class (NO)\nU1,a,30,D,D\nU1,b,970,S,D\nU1,c,5,NE,S",
            "D2",
            1000,
        ),
        ("Element,Qty,λSU,λDD,λDU\nPT,1,2000,9000,300\nRelay,8,900,0,300", "B2", 2700),
        (PLAIN.replace("Self-test", "Annual proof test"), "E3", 5000),
    ],
)
def test_what_may_raise_the_undetected_rate_is_asked_about(tmp_path, table, cell, du):
    result = analyse(tmp_path, {"f.csv": TITLE + table})
    assert (asked(result), figures(result)["du_fit"]) == ([cell], approx(du))


@pytest.mark.parametrize(
    "words",
    [
        "Proof test effectiveness,60 %",
        "Coverage of proof test,60 %",
        "Cpt = 60 %",
        "The proof test detects 60 % of the undetected failures.",
    ],
)
def test_a_proof_test_that_misses_failures(tmp_path, words):
    result = analyse(tmp_path, {"f.csv": f"{TITLE}{words}\nLT = 10 years\n\n{PLAIN}"})
    hours = 0.6 * 8760 + 0.4 * 87_600
    assert figures(result)["pfd"] == approx(500e-9 * hours / 2 + 5000e-9 * 8)


@pytest.mark.parametrize(
    ("words", "verdict"),
    [
        ("PFDavg budget,15 % of SIL 2", "missed"),
        ("Achieved SIL,SIL 3", "not established"),
        ("Achieved SIL,SIL 2", "met"),
    ],
)
def test_a_share_of_the_band_and_an_achieved_level(tmp_path, words, verdict):
    assert analyse(tmp_path, {"f.csv": f"{TITLE}{words}\n\n{PLAIN}"}).goals[0].verdict == verdict


@pytest.mark.parametrize(
    "table",
    [
        "Part,Failure mode,FIT,Class\nU1,a,90,DD\nU1,b,10,DU\nU1,c,60,Safe\nU2,d,45,Safe - no effect",
        "Part,Failure mode,FIT,Safe,Dangerous,No effect,DC\nU1,a,100,,x,,90%\nU1,b,60,x,,,\nU1,c,45,x,,x,",
        "Part,Failure mode,FIT,Safe,,Dangerous,\n,,,Detected,Undetected,Detected,Undetected\n"
        "U1,a,54,x,,,\nU1,b,6,,x,,\nU1,c,90,,,x,\nU1,d,10,,,,x",
        "Item,Share,,Coverage,,Rates (FIT),,,\n,S,D,DC S,DC D,λS,λD,λDD,λDU\n"
        "U1,0.5,0.5,0.9,0.9,60,60,54,6\nU2,0,1,0,0.9,0,40,36,4",
        "Element,λS [1/yr],λDD [1/yr],λDU [1/yr]\nU1,5.256e-4,7.884e-4,8.76e-5",
    ],
)
def test_further_layouts_with_an_sff_of_150_in_160(tmp_path, table):
    result = analyse(tmp_path, {"f.csv": TITLE + table})
    assert (figures(result)["sff"], figures(result)["du_fit"]) == approx((150 / 160, 10))
    assert not errors(result)


def test_a_weak_element_does_not_hide_in_a_table_of_elements(tmp_path):
    table = "Subsystem,λSU,λDD,λDU\nSensor,100,300,100\nLogic,5000,5000,10"
    result = analyse(tmp_path, {"f.csv": TITLE + table})
    assert [own.subject for own in found(result, "weak-element")] == ["Sensor"]


VALVE = "Part,Failure mode,FIT,Class,{}\nValve,stuck,1100,D,{}\nValve,leak,200,S,{}\n"


def test_a_proof_tests_coverage_is_no_diagnostic_coverage(tmp_path):
    table = VALVE.format("Proof test coverage", "90%", "")
    own = figures(analyse(tmp_path, {"f.csv": f"{TITLE}LT = 10 years\n\n{table}"}))
    assert (own["du_fit"], own["pfd"]) == approx((1100, 1100e-9 * ((0.9 * 8760 + 8760) / 2 + 8)))


def test_the_least_favourable_type_and_interval_of_the_rows_count(tmp_path):
    table = "Element,Element type,Proof test interval (years),λSU,λDU\nSensor,B,1,300,100\nValve,A,5,1800,600"
    own = figures(analyse(tmp_path, {"f.csv": TITLE.replace("type B", "type A") + table}))
    assert (own["pfd"], own["sil"]) == (approx(700e-9 * (5 * 8760 / 2 + 8)), 1)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("T[Proof],1 year,5 years\nPFDavg,2.2e-3,1.1e-2", []),
        ("T[Proof],1 year,5 years\nPFDavg,2.2e-3,1.1e-3", [("metric-mismatch", "C2")]),
        ("T[Proof] = 1 year,T[Proof] = 5 years\nPFDavg = 2.2E-03,PFDavg = 1.1E-02", []),
    ],
)
def test_each_pfd_is_held_against_its_own_interval(tmp_path, words, expected):
    rows = [line.split(",") for line in words.split("\n")]
    book = workbook({"Results": rows, "FMEDA": [line.split(",") for line in PLAIN.split("\n")]})
    settings = '[goals.SIF1]\nsil = 1\ntype = "B"\ndemand = "low"\n'
    assert errors(analyse(tmp_path, {"f.xlsx": book, "fmeda.toml": settings})) == expected


@pytest.mark.parametrize(
    ("words", "verdict"), [("Required RRF,500", "missed"), ("1oo2; β = 0 %", "not established")]
)
def test_a_risk_reduction_is_a_target_and_a_beta_of_nought_is_none(tmp_path, words, verdict):
    assert analyse(tmp_path, {"f.csv": f"{TITLE}{words}\n\n{PLAIN}"}).goals[0].verdict == verdict


@pytest.mark.parametrize(
    ("words", "verdict"),
    [
        ("PFD budget,15 %", "missed"),
        ("Max. share of SIF PFDavg,25 %", "met"),
        ("Risk reduction factor (RRF),4500", "not established"),
        ("Risk reduction factor (RRF),450", "met"),
        ('Proof test,"Partial, reveals 50 % of DU failures"', "missed"),
        ("Proof test interval,1 year (50 % coverage)", "missed"),
    ],
)
def test_what_a_cover_says_of_a_pfd_of_2_2e_3(tmp_path, words, verdict):
    assert analyse(tmp_path, {"f.csv": f"{TITLE}{words}\n\n{PLAIN}"}).goals[0].verdict == verdict


@pytest.mark.parametrize(("demand", "du"), [("high", 5000), ("low", 500)])
def test_in_high_demand_a_slow_diagnostic_is_asked_about(tmp_path, demand, du):
    table = "Part,Failure mode,FIT,Class,Diagnostic,DC,Diagnostic test interval\nU1,a,5000,D,Self-test,90%,24 h\nU1,b,10,NE,,,"
    assert figures(analyse(tmp_path, {"f.csv": TITLE.replace("low", demand) + table}))[
        "du_fit"
    ] == approx(du)


def test_a_beta_beside_each_element_and_a_comparison_of_architectures(tmp_path):
    table = "Element,λSU,λDD,λDU,β\nA,900,900,60,5%\nB,900,900,40,10%"
    cover = [["Architecture", "1oo2"], [], ["PFDavg (1oo1)", 1e-3], ["PFDavg (1oo2)", 1e-4]]
    files = {
        "f.csv": TITLE.replace("low", "high") + table,
        "cover.xlsx": workbook({"Cover": cover}),
    }
    assert figures(analyse(tmp_path, files))["pfh"] == approx(0.1 * 100e-9, 0.01)


def test_a_cover_with_a_column_for_each_function(tmp_path):
    rows = [line.split(",") for line in PLAIN.split("\n")]
    cover = [
        ["Parameter", "SF1", "SF2"],
        ["Target SIL", "SIL 2", "SIL 2"],
        ["Demand mode", "low", "low"],
    ]
    cover.append(["Proof test interval", "1 year", "20 years"])
    result = analyse(tmp_path, {"f.xlsx": workbook({"Cover": cover, "SF1": rows, "SF2": rows})})
    assert [goal.verdict for goal in result.goals] == ["met", "missed"]
