"""One small analysis, laid out in every way that engineers do.

CPU, 100 FIT: 60 % violate with 90 % coverage and 80 % latent coverage; 40 % are safe.
WD, 20 FIT: half is multi-point with no coverage. LED, 5 FIT: not safety related.
So the total is 120, single-point 6, and latent 54 × 0.2 + 10 = 20.8.
"""

import pytest
from pytest import approx

from tests.support import (
    analyse,
    answered,
    asked,
    csv_text,
    found,
    places,
    problems,
    totals,
    workbook,
)

RIGHT = approx((120, 6, 20.8))
HEAD = ["Component", "FIT", "Safety related?", "Failure mode", "Distribution", "Violates the goal?", "Safety mechanism", "Coverage", "Multi-point?", "Latent mechanism", "Latent coverage"]  # fmt: skip
BODY = [
    ["CPU", 100, "yes", "wrong result", "60%", "x", "SM1", "90%", "x", "SM1", "80%"],
    ["", "", "", "halts", "40%", "", "", "", "", "", ""],
    ["WD", 20, "yes", "never trips", "50%", "", "", "", "x", "", ""],
    ["", "", "", "trips early", "50%", "", "", "", "", "", ""],
    ["LED", 5, "no", "dark", "100%", "", "", "", "", "", ""],
]


def mapped(changes, columns=range(11)):
    return [[changes.get(v, v) if c in columns else v for c, v in enumerate(row)] for row in BODY]


def both_formats(folder, rows, **options):
    yield analyse(folder / "csv", {"f.csv": csv_text(rows)})
    yield analyse(folder / "xlsx", {"f.xlsx": workbook({"Analysis": rows}, **options)})


HEADERS = {
    "the standard's": "Component Name|Failure rate/FIT|Safety-related component to be considered in the calculations?|Failure Mode|Failure rate distribution|Failure mode that has the potential to violate the safety goal in absence of safety mechanisms?|Safety mechanism(s) allowing to prevent the failure mode from violating the safety goal?|Failure mode coverage wrt. violation of safety goal|Failure mode that may lead to the violation of safety goal in combination with an independent failure of another component?|Detection means? Safety mechanism(s) allowing to prevent the failure mode from being latent?|Failure mode coverage with respect to latent failures",
    "a script's": "part_id|fit_total|is_safety_related|failure_mode|fmd_fraction|is_SPF|SM|DC|is_MPF|SM_latent|DC_latent",
    "a vendor's": "Element|Total FIT|SR?|Potential Failure Mode|Failure Mode Distribution (%)|PVSG|Allocated Mechanism|Krf|MPF?|Latent SM|Kmpf",
    "German": "Bauteil|Ausfallrate [FIT]|Sicherheitsrelevant|Fehlerart|Fehlerverteilung|Verletzt das Sicherheitsziel ohne Mechanismus?|Sicherheitsmechanismus|Diagnosedeckungsgrad|Mehrfachfehler?|Mechanismus gegen latente Fehler|Abdeckung latenter Fehler",
    "French": "Composant|Taux de défaillance (FIT)|Lié à la sécurité|Mode de défaillance|Répartition|Viole l'objectif de sécurité sans mécanisme ?|Mécanisme de sécurité|Taux de couverture|Défaillance multiple ?|Mécanisme (fautes latentes)|Couverture des fautes latentes",
    "unlisted": "HW part|Base λ (FIT)|Relevant for safety|How it fails (failure manner)|Mode split|Directly breaks the SG|Diagnostic in place|Detection effectiveness|Dangerous together with a second fault|Latent-fault measure|Latent-fault diagnostic coverage",
    "mistyped": "Componnet|Failure rate (FIT)|Safety realted|Failrue mode|Distibution|Violates the goal withuot a mechanism|Safety mechansim|Coverge|Multi-piont|Latent mecanism|Latnet coverage",
    "camel case": "RefDes|BaseFailureRate|SafetyRelated|FailureMode|ModeShare|ViolatesSG|SafetyMechanism|DiagnosticCoverage|IsMultiPoint|LatentMechanism|LatentCoverage",
    "with the goal": "Part|FIT|Safety related for SG1?|Failure mode|% of FIT|Violates SG1|SM|DC|MPF|Latent SM|Latent DC",
    "plain pairs": "Device|λ|SR|Type of failure|Share|Violation|Mechanism|Coverage|Multi-point|Mechanism|Coverage",
}  # fmt: skip


@pytest.mark.parametrize("style", HEADERS)
def test_header_wordings(tmp_path, style):
    for result in both_formats(tmp_path, [HEADERS[style].split("|"), *BODY]):
        assert totals(result.goals[0]) == RIGHT
        assert not result.findings
        assert all(column["read_as"] for column in result.to_dict()["sheets"][0]["columns"])


SPELLINGS = {
    "Y and N": mapped({"x": "Y", "": "N", "yes": "Y", "no": "N"}, (5, 8)),
    "X and O": mapped({"x": "X", "": "O"}, (5, 8)),
    "1 and 0": mapped({"x": 1, "": 0}, (5, 8)),
    "German flags": mapped({"x": "ja", "yes": "ja", "no": "nein"}),
    "French initials": mapped({"x": "O", "": "N"}, (5, 8)),
    "crosses for related": mapped({"yes": "x", "no": ""}),
    "fractions": mapped({"60%": 0.6, "40%": 0.4, "50%": 0.5, "100%": 1, "90%": 0.9, "80%": 0.8}),
    "bare percentages": mapped({"60%": 60, "40%": 40, "50%": 50, "100%": 100, "90%": 90, "80%": 80}),
    "shares as text": mapped({"90%": "high (0.9)", "80%": "0,8", "60%": "60.0 %"}),
    "words for nothing": mapped({"": "—"}, (5, 6, 8)),
    "not applicable": mapped({"": "N/A"}, (7, 9, 10)),
    "carriage returns": mapped({"SM1": "SM1_x000D_\n", "halts": "halts_x000D_"}),
    "repeated on every row": [[*(row[:3] if row[0] else BODY[i - 1][:3]), *row[3:]] for i, row in enumerate(BODY)],
    "dittos": mapped({"": '"'}, (0, 1, 2)),
    "a footer": [*BODY, [], ["Metric", "Target", "Result"], ["Lifetime (h)", 10000], ["Prepared by", "the team", "", "in May"]],
    "sections and subtotals": [["Processing"], *BODY[:2], ["Subtotal", 100], [], ["Others"], *BODY[2:], ["Subtotal", 25], ["Total", 125]],
    "a row for each component": [line for row in BODY for line in ([row[:3]] if row[0] else []) + [["", "", "", *row[3:]]]],
}  # fmt: skip


@pytest.mark.parametrize("style", SPELLINGS)
def test_spellings_of_values(tmp_path, style):
    for result in both_formats(tmp_path, [HEAD, *SPELLINGS[style]]):
        assert totals(result.goals[0]) == RIGHT
        assert not result.findings


def test_a_low_header_of_five_rows_with_bands(tmp_path):
    rows = [["FMEDA"], ["Author", "Team"], *[[]] * 15]
    rows += [
        ["", "Basic data", "", "", "", "Analysis"],
        ["", "", "", "", "", "Single Point Failures", "", "", "Latent Failures"],
        ["部品", "故障率", "安全関連", "故障モード", "分布", "侵害", "機構", "カバレッジ", "侵害", "機構", "カバレッジ"],
        [*HEAD[:1], "Failure rate", *HEAD[2:5], *["Violation?", "Mechanism", "Coverage"] * 2],
        ["", "[FIT]", "[Y/N]", "", "[%]", "[Y/N]", "", "[%]", "[Y/N]", "", "[%]"],
    ]  # fmt: skip
    for result in both_formats(
        tmp_path, rows + BODY, merged=["B18:E18", "F18:K18", "F19:H19", "I19:K19"]
    ):
        assert totals(result.goals[0]) == RIGHT
        assert result.goals[0].rows[0].source.row == 23
        assert not result.findings


def test_header_cells_merged_downward_beside_bands(tmp_path):
    rows = [
        [*HEAD[:5], "Single-point faults", "", "", "Multi-point faults"],
        [""] * 5 + ["Y/N", "SM", "DC"] * 2,
    ]
    merged = [*(f"{c}1:{c}2" for c in "ABCDE"), "F1:H1", "I1:K1"]
    for result in both_formats(tmp_path, rows + BODY, merged=merged):
        assert totals(result.goals[0]) == RIGHT


def test_name_and_rate_merged_over_different_rows(tmp_path):
    rows = [HEAD, *mapped({"CPU": "Controller", "WD": ""}, (0,))]
    result = analyse(
        tmp_path, {"f.xlsx": workbook({"A": rows}, merged=["A2:A5", "B2:B3", "B4:B5"])}
    )
    assert totals(result.goals[0]) == RIGHT
    assert not result.findings


def test_the_obvious_mode_column_is_empty(tmp_path):
    rows = [[*HEAD, "Standard failure mode"], *([*row[:3], "", *row[4:], row[3]] for row in BODY)]
    for result in both_formats(tmp_path, rows):
        assert result.goals[0].rows[0].failure_mode == "wrong result"


def test_a_distribution_of_all_hundreds_beside_the_modes_own_rates(tmp_path):
    rates = [("=B2*0.6", 60), ("=B2*0.4", 40), ("=B4/2", 10), ("=B4/2", 10), ("=B6", 5)]
    rows = [[*row[:4], "100%", *row[5:], rate] for row, rate in zip(BODY, rates, strict=True)]
    for result in both_formats(tmp_path, [[*HEAD, "Lambda [FIT]"], *rows]):
        assert totals(result.goals[0]) == RIGHT
        assert [(f.rule, f.severity) for f in result.findings] == [
            ("mode-rate-mismatch", "warning")
        ]


@pytest.mark.parametrize(("header", "share"), [("Fsafe", "25%"), ("Dangerous Fraction", 0.75)])
def test_quantity_and_safe_fraction(tmp_path, header, share):
    rows = [[*HEAD, "Qty", header], [*BODY[0], 2, share], *BODY[1:]]
    for result in both_formats(tmp_path, rows):
        assert totals(result.goals[0]) == approx((220, 9, 81 * 0.2 + 10))


def test_an_analysis_spread_over_sheets_among_others(tmp_path):
    sheets = {
        "Cover": [["FMEDA of the controller"], ["Safety goal", "SG4"], ["ASIL", "C"]],
        "History": [
            ["Revision", "Date", "Author", "Change"],
            ["A", "May", "Team", "Failure mode added"],
        ],
        "Base rates": [["Component", "FIT", "Source"], ["CPU", 100, "Handbook"]],
        "Library": [["Component", "Failure mode", "Distribution"], ["Resistor", "open", "90%"]],
        "Mechanisms": [["ID", "Safety mechanism", "DC"], ["SM01", "Lockstep", "99%"]],
        "Core": [HEAD, *BODY[:2]],
        "Rest": [HEAD, *BODY[2:]],
    }
    result = analyse(tmp_path, {"f.xlsx": workbook(sheets)})
    (goal,) = result.goals
    assert (totals(goal), goal.name, goal.asil) == (RIGHT, "SG4", "C")
    assert not result.findings
    kinds = [sheet["read_as"] for sheet in result.to_dict()["sheets"]]
    assert kinds == [None, None, None, None, "mechanism list", "FMEDA", "FMEDA"]


SECOND_GOAL = mapped({"90%": "50%"})
SECOND = approx((120, 30, 16))


def test_a_goal_per_sheet(tmp_path):
    sheets = {
        "FMEDA SG1": [HEAD, *BODY],
        "Braking": [["SG-02: no braking (ASIL D)"], HEAD, *SECOND_GOAL],
    }
    result = analyse(tmp_path, {"f.xlsx": workbook(sheets)})
    assert [(g.name, g.asil, totals(g)) for g in result.goals] == [
        ("SG1", None, RIGHT),
        ("SG2", "D", SECOND),
    ]
    assert not result.findings


def test_sheets_with_the_same_modes_and_no_goal_are_not_added_up(tmp_path):
    files = {"f.xlsx": workbook({"Braking": [HEAD, *BODY], "Steering": [HEAD, *SECOND_GOAL]})}
    (goal,) = analyse(tmp_path, files).goals
    assert totals(goal) == SECOND
    assert [totals(g) for g in answered(tmp_path, files, "goal of its own").goals] == [
        RIGHT,
        SECOND,
    ]
    assert totals(answered(tmp_path, files, "add them up").goals[0]) == approx((240, 36, 36.8))
    result = analyse(tmp_path, files | {"fmeda.toml": "[goals.Braking]\n[goals.Steering]"})
    assert [totals(goal) for goal in result.goals] == [RIGHT, SECOND]


@pytest.mark.parametrize("names", [("SG1", "SG2"), ("Unintended braking", "Steering locks")])
def test_a_goal_per_column_group(tmp_path, names):
    rows = [[*[""] * 5, names[0], *[""] * 5, names[1]], HEAD + HEAD[5:]]
    rows += [first + second[5:] for first, second in zip(BODY, SECOND_GOAL, strict=True)]
    for result in both_formats(tmp_path, rows, merged=["F1:K1", "L1:Q1"]):
        assert [(g.name, totals(g)) for g in result.goals] == list(
            zip(names, (RIGHT, SECOND), strict=True)
        )
        assert not result.findings


def test_a_goal_per_row(tmp_path):
    goals = ["SG1, SG2", "", "SG1", "", ""]
    rows = [[*HEAD, "Safety goal"], *([*row, goal] for row, goal in zip(BODY, goals, strict=True))]
    for result in both_formats(tmp_path, rows):
        assert [totals(goal) for goal in result.goals] == [RIGHT, approx((100, 6, 10.8))]


def test_pin_sheets_are_named_after_their_mode(tmp_path):
    head = ["Pin Name", "FIT", "Distribution", "Violates the goal?", "Mechanism", "Coverage"]
    sheets = {
        "Open": [head, ["VDD", 2, "75%", "Y", "SM1", "90%"], ["NC", 2, "75%", "N"]],
        "Short to GND": [head, ["VDD", 2, "25%", "Y"], ["NC", 2, "25%", "N"]],
    }
    result = analyse(tmp_path, {"f.xlsx": workbook(sheets)})
    assert totals(result.goals[0]) == approx((4, 0.65, 1.35))
    assert [row.failure_mode for row in result.goals[0].rows[::2]] == list(sheets)
    assert places(result) == [("no-latent-data", "F1")]


FLIP = ["RAM", 400, "yes", "bit flip", "100%", "x", "ECC", "99%", "x", "ECC", "100%"]
BY_TYPE = [[*HEAD, "Fault type"], *([*row, "Permanent"] for row in BODY), [*FLIP, "Transient"]]
BY_COLUMNS = [
    ["", "", "", "", "", "Permanent", "", "", "Transient"],
    [
        "Block",
        "Failure mode",
        "Violates?",
        "Multi-point?",
        "SM",
        *["FIT", "Coverage", "Latent coverage"] * 2,
    ],
    ["CPU", "wrong result", "x", "x", "SM1", 60, "90%", "80%", 400, "99%", "100%"],
    ["CPU", "halts", "", "", "", 50],
    ["WD", "never trips", "", "x", "", 10],
]


@pytest.mark.parametrize(
    "sheets",
    [{"A": BY_TYPE}, {"A": BY_COLUMNS}, {"Permanent": [HEAD, *BODY], "Transient": [HEAD, FLIP]}],
)
def test_transient_faults_are_totalled_apart(tmp_path, sheets):
    result = analyse(tmp_path, {"f.xlsx": workbook(sheets)})
    assert totals(result.goals[0]) == RIGHT
    assert totals(result.goals[0].transient) == approx((400, 4, 0))
    assert not result.findings


def test_hidden_and_struck_rows_are_counted_and_reported(tmp_path):
    result = analyse(tmp_path, {"f.xlsx": workbook({"A": [HEAD, *BODY]}, hidden=[2], struck=[4])})
    assert totals(result.goals[0]) == RIGHT
    assert places(result) == [("hidden-rows", "D2"), ("hidden-rows", "D4")]


@pytest.mark.parametrize(("blank", "cells"), [(20, ["B4"]), ("60%", ["E2"])])
def test_a_blank_rate_or_share_is_never_zero(tmp_path, blank, cells):
    for result in both_formats(tmp_path, [HEAD, *mapped({blank: ""})]):
        assert (result.goals[0].spfm, result.passed) == (None, False)
        assert places(result) == [("missing-rate", cell) for cell in cells]


def test_a_part_that_is_not_safety_related_needs_no_rate(tmp_path):
    for result in both_formats(tmp_path, [HEAD, *mapped({5: ""})]):
        assert (totals(result.goals[0]), result.findings) == (RIGHT, ())


def test_an_explicit_no_to_multi_point_is_followed(tmp_path):
    rows = [HEAD, [*BODY[0][:8], "no", *BODY[0][9:]], *mapped({"": "no"}, (8,))[1:]]
    for result in both_formats(tmp_path, rows):
        assert result.goals[0].latent_fit == 10
        assert [(f.cell, f.severity) for f in result.findings] == [("I2", "warning")]


def test_a_column_of_mixed_scales_is_read_the_less_safe_way(tmp_path):
    rows = [HEAD, *mapped({"90%": 0.9}), ["U2", 10, "yes", "fails", "100%", "x", "SM1", 99]]
    for result in both_formats(tmp_path, rows):
        assert result.goals[0].single_point_fit == approx(60 * 0.991 + 0.1)
        assert [finding.cell for finding in found(result, "ambiguous-share")] == ["H2"]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"90%": "hoch"}, 'H2: coverage is "hoch"; expected a percentage such as 90%.'),
        ({"90%": "190%"}, 'H2: coverage is "190%"'),
        ({"no": "7"}, 'C6: the safety-related flag is "7"; expected yes or no.'),
    ],
)
def test_bad_cells(tmp_path, change, expected):
    (problem,) = problems(tmp_path, {"f.csv": csv_text([HEAD, *mapped(change)])})
    assert expected in problem


def test_a_rate_that_may_be_the_parts_or_the_modes(tmp_path):
    files = {"f.csv": "Part,Failure mode,FIT,Share,Violates\nR1,open,2,50%,x\nR1,short,2,50%,"}
    assert asked(analyse(tmp_path, files)) == ["C1"]
    for meaning, total in (("block_rate", 2), ("rate", 4)):
        settings = {"fmeda.toml": f'[sheets."f.csv"]\ncolumns.{meaning} = "C"'}
        assert analyse(tmp_path, files | settings).goals[0].total_fit == total


def test_a_column_of_flags_is_not_left_unread_in_silence(tmp_path):
    result = analyse(tmp_path, {"f.csv": csv_text([[*HEAD[:8], "Zweitfall", *HEAD[9:]], *BODY])})
    assert places(result) == [("open-question", "I1")]


@pytest.mark.parametrize("again", [[HEAD], []])
def test_goals_one_below_the_other(tmp_path, again):
    rows = [["SG1 (ASIL B)"], HEAD, *BODY, [], ["SG2 (ASIL D)"], *again, *SECOND_GOAL]
    for result in both_formats(tmp_path, rows):
        assert [(g.asil, totals(g)) for g in result.goals] == [("B", RIGHT), ("D", SECOND)]
        assert not result.findings


def test_a_header_that_comes_again_in_another_order(tmp_path):
    for result in both_formats(
        tmp_path, [HEAD, *BODY[:2], *([*row[1:], row[0]] for row in (HEAD, *BODY[2:]))]
    ):
        assert totals(result.goals[0]) == RIGHT


def test_goals_and_asils_in_words(tmp_path):
    sheets = {
        name: [["Safety goal:", f"No {name}"], ["ASIL:", asil], HEAD, *BODY]
        for name, asil in (("braking", "D"), ("steering", "A"))
    }
    goals = analyse(tmp_path, {"f.xlsx": workbook(sheets)}).goals
    assert [(goal.name, goal.verdict) for goal in goals] == [
        ("No braking", "missed"),
        ("No steering", "no target"),
    ]


def test_an_asil_on_every_row(tmp_path):
    for result in both_formats(
        tmp_path, [[*HEAD, "Safety goal", "ASIL"], *([*row, "SG1", "D"] for row in BODY)]
    ):
        assert result.goals[0].verdict == "missed"


def test_a_second_page_with_no_header_is_an_error(tmp_path):
    result = analyse(tmp_path, {"f.xlsx": workbook({"One": [HEAD, *BODY[2:]], "Two": BODY[:2]})})
    assert [(f.rule, f.severity, f.sheet) for f in result.findings] == [
        ("passed-over", "error", "Two")
    ]


def test_a_second_rate_or_a_factor_per_component_is_not_guessed_at(tmp_path):
    rows = [[*row[:2], 2 * row[1] if row[1] else "", *row[2:]] for row in BODY]
    files = {"f.csv": csv_text([[HEAD[0], "Base FIT", *HEAD[1:]], *rows])}
    assert asked(analyse(tmp_path, files)) == ["C1"]
    assert (
        analyse(tmp_path, files | {"fmeda.toml": 'sheets."f.csv".columns.block_rate = "C"'})
        .goals[0]
        .total_fit
        == 240
    )
    result = analyse(
        tmp_path / "factor", {"f.csv": csv_text([[*HEAD[:2], "Stress factor", *HEAD[2:]], *rows])}
    )
    assert places(result) == [("open-question", "C1")]
