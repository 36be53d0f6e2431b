"""A small board whose rows rest on a parts list, a library and a mechanism list."""

import io
import math

import openpyxl
import pytest
from pytest import approx

from fmedatool.checks.audit.mechanism_support import supported_coverage
from fmedatool.model import figures
from tests.support import analyse, convert, found, problems, workbook, write

PARTS = [("Q1", "MOSFET"), ("Q2", "MOSFET"), ("Q3", "MOSFET"), ("Q4", "MOSFET"), ("U1", "MCU")]
RATE = "=VLOOKUP(B{n},Lib!$A$2:$B$4,2,FALSE)"
COVERAGE = '=IF(G{n}="",0,VLOOKUP(G{n},SM!$A$2:$E$9,3,FALSE))'
RESIDUAL = '=IF(F{n}="Y",C{n}*E{n}*(1-H{n}),0)'
# Each part has a dangerous mode of 60 %, covered to 99 %, and a safe one.
TOTAL, DANGEROUS = 4 * 14 + 100, 0.6 * (4 * 14 + 100)


def board(changes=None):
    """With no stored values. `changes` goes by "Sheet!A1"; a whole column is given by its letter."""
    head = ["Designator", "Part type", "Component FIT", "Failure mode", "Distribution", "Violates", "Mechanism", "Coverage", "Residual FIT", "Latent coverage", "Remark"]  # fmt: skip
    modes = [(*part, *mode) for part in PARTS for mode in (("short", 0.6, "Y", "SM1"), ("open", 0.4, "N", None))]  # fmt: skip
    sheets = {
        "FMEDA": [head] + [[part, kind, RATE, *mode, COVERAGE, RESIDUAL, 0.9 if mode[-1] else None] for part, kind, *mode in modes],
        "Lib": [["Part type", "Base failure rate [FIT]"], ["MOSFET", 14], ["RES", 0.4], ["MCU", 100]],
        "BOM": [["Designator", "Fitted"], *([part, "Y"] for part, _ in PARTS), ["R9", "DNP"], ["TP1", "Y"]],
        "SM": [["Mechanism", "Status", "Coverage", "Latent coverage", "Runs on", "Detection time [ms]", "Reaction time", "Evidence"], ["SM1", "Implemented", 0.99, 0.9, "U1", 5, "10 ms", "299 of 299"], ["SM2", "Implemented", None, 0.9], ["SM3", "Implemented", 0.9, 0.9]],
        "Summary": [["Safety goal", "ASIL", "FTTI [ms]", "Total safety-related FIT", "SPF + RF [FIT]", "SPFM", "SPFM target", "Result"], ["SG1", "D", 20, "=SUMPRODUCT(FMEDA!C2:C11,FMEDA!E2:E11)", "=SUM(FMEDA!I2:I11)", "=1-E2/D2", 0.99, '=IF(F2>=G2,"PASS","FAIL")']],
    }  # fmt: skip
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for place, value in (changes or {}).items():
        name, cells = place.split("!")
        for cell in book[name][cells][1:] if cells.isalpha() else [book[name][cells]]:
            cell.value = value
    for row in book["FMEDA"].iter_rows():
        for cell in (own for own in row if isinstance(own.value, str)):
            cell.value = cell.value.format(n=cell.row)
    stream = io.BytesIO()
    book.save(stream)
    return {"a.xlsx": stream.getvalue()}


def said(result):
    return [
        f"{f.severity} {f.rule} {f.sheet}!{f.cell}" for f in result.findings if f.severity != "note"
    ]


def spfm(residual, total=TOTAL):
    return figures.percent(1 - residual / total)


HARMLESS = {
    "nothing": {},
    "multiplied out": {"FMEDA!I4": '=(F4="Y")*(C4*E4-H4*E4*C4)'},
    "the other branch": {"FMEDA!I4": '=IF(F4="N",0,C4*E4*(1-H4))'},
    "INDEX and MATCH": {"FMEDA!C4": "=INDEX(Lib!$B$2:$B$4,MATCH(B4,Lib!$A$2:$A$4,0))"},
    "whole columns": {"FMEDA!C4": "=VLOOKUP(B4,Lib!A:B,2,0)"},
    "IFERROR for a blank key": {"FMEDA!H": "=IFERROR(VLOOKUP(G{n},SM!$A$2:$E$9,3,0),0)"},
    "a script's ranges with no $": {"FMEDA!C": "=VLOOKUP(B{n},Lib!A2:B4,2,FALSE)"},
    "a time that just fits": {"SM!F2": 10},
    "a mechanism that is off, and not used": {"SM!B4": "OFF"},
    "a status as good as implemented": {"SM!B2": "Verified"},
    "a verdict for each metric": {
        f"Summary!{c}{n}": v
        for n, row in enumerate(
            [
                ("Metric", "Result", "Target", "Verdict"),
                ("SPFM", "=F2", 0.99, '=IF(B6>=C6,"PASS","FAIL")'),
                ("LFM", f"=1-{DANGEROUS}*0.99*0.1/(D2-E2)", 0.9, '=IF(B7>=C7,"PASS","FAIL")'),
                ("PMHF [FIT]", "=E2", 10, '=IF(B8<C8,"PASS","FAIL")'),
            ],
            5,
        )
        for c, v in zip("ABCD", row, strict=True)
    },
    "figures of earlier revisions and of blocks": {
        f"Summary!{c}{n}": v
        for n, row in enumerate([("Block", "SPFM SG1"), ("Q1", 0.994), ("Rev. A", 0.9)], 5)
        for c, v in zip("AB", row, strict=True)
    },
    "a date in the evidence": {"SM!H2": "Report of 12/2024"},
}


@pytest.mark.parametrize("name", HARMLESS)
def test_a_right_workbook_is_silent(tmp_path, name):
    result = analyse(tmp_path, board(HARMLESS[name]))
    assert said(result) == []
    assert (result.goals[0].verdict, result.goals[0].single_point_fit) == (
        "met",
        approx(DANGEROUS * 0.01),
    )


MISTAKES = {
    "a rate typed over": ({"FMEDA!C2": 1.4, "FMEDA!C3": 1.4}, "error typed-over-formula FMEDA!C2", "typed as 1.4, but its column's formula gives 14"),
    "the same with a reason": ({"FMEDA!C2": 1.4, "FMEDA!C3": 1.4, "FMEDA!K2": "From the data sheet"}, "warning typed-over-formula FMEDA!C2", "The same in C3"),
    "the right rate typed": ({"FMEDA!C4": 14}, "warning typed-over-formula FMEDA!C4", "will not follow"),
    "a row off": ({"FMEDA!C5": RATE.format(n=4)}, "warning odd-formula FMEDA!C5", "uses row 4 instead of its own"),
    "not anchored": ({"FMEDA!C5": "=VLOOKUP(B5,Lib!A2:B4,2,FALSE)"}, "warning odd-formula FMEDA!C5", "not anchored"),
    "no coverage in a safe row's formula": ({"FMEDA!I5": '=IF(F5="Y",C5*E5,0)'}, "warning odd-formula FMEDA!I5", "unlike I2"),
    "a hidden key": ({"FMEDA!C": f"=IFERROR({RATE[1:]},0)", "Lib!A4": "MCU "}, "error hidden-error FMEDA!C10", "It reaches rows 10, 11 of FMEDA"),
    "a range that stops short": ({"FMEDA!C": "=IFERROR(VLOOKUP(B{n},Lib!$A$2:$B$3,2,0),0)"}, "error short-range FMEDA!C10", "leaves out row 4 of Lib"),
    "values a row below their keys": ({"FMEDA!C": "=INDEX(Lib!$B$3:$B$5,MATCH(B{n},Lib!$A$2:$A$4,0))"}, "error shifted-look-up FMEDA!C2", "start in row 2"),
    "a status in several words": ({"SM!B2": "Disabled in series production software"}, "error coverage-above-list SM!B2", "not in place"),
    "a time to be defined": ({"SM!F2": "TBD"}, "warning slow-mechanism SM!F2", "still open"),
    "a verdict that ignores its metric": ({"Summary!H2": '=IF(E2<10,"PASS","FAIL")'}, "warning stated-verdict Summary!H2", "SPFM in F2"),
    "a factor on every rate": ({"FMEDA!C": f"{RATE}/10"}, "warning hidden-factor FMEDA!C2", "factor of 0.1"),
    "a space that a comparison misses": ({"FMEDA!H": '=IF(G{n}="",0,IF(VLOOKUP(G{n},SM!$A$2:$E$9,2,0)="Implemented",0.99,0))', "SM!B2": "Implemented ", "Summary!H2": None}, "error hidden-error SM!B2", "Remove the space"),
    "a part marked in other words": ({"BOM!B3": "n.f."}, "error part-not-fitted BOM!B3", "Q2"),
    "a mark that says neither": ({"BOM!B3": "variant B"}, "warning part-not-fitted BOM!B3", "does not say"),
    "more pieces in the parts list": ({"BOM!C": 1, "BOM!C1": "Qty", "BOM!C3": 4}, "warning part-not-analysed BOM!C3", "4 of"),
    "a row below both sums": ({"Summary!D2": "=SUMPRODUCT(FMEDA!C2:C9,FMEDA!E2:E9)", "Summary!E2": "=SUM(FMEDA!I2:I9)"}, "error total-mismatch Summary!D2", "The same in E2"),
    "a mission profile cut short": ({"Lib!D6": "Phase", "Lib!E6": "Weight", "Lib!D7": "cold", "Lib!E7": 0.25, "Lib!D8": "warm", "Lib!E8": 0.25, "Lib!D9": "hot", "Lib!E9": 0.5, "Lib!E10": "=SUM(E7:E8)", "FMEDA!C": f"{RATE}*Lib!$E$10"}, "error short-range Lib!E10", "row 9"),
    "a blank in the library": ({"Lib!B4": None}, "error zero-rate Lib!B4", "U1"),
    "a rate per hour in the library": ({"Lib!B2": 14e-9}, "warning suspicious-rate Lib!B2", "It reaches rows 2, 3, 4"),
    "a key twice": ({"Lib!A3": "MOSFET"}, "error duplicate-key Lib!B3", "look-ups find 14 in B2"),
    "a part that is not analysed": ({"BOM!B7": "Y"}, "error part-not-analysed BOM!A7", "R9"),
    "a part that is not listed": ({"BOM!A3": "Q1"}, "error part-not-listed FMEDA!A4", "Q2"),
    "a part that is not fitted": ({"BOM!B3": "N"}, "error part-not-fitted BOM!B3", "rows 4, 5"),
    "a mechanism that is planned": ({"SM!B2": "planned"}, "error coverage-above-list SM!B2", f"SPFM {spfm(DANGEROUS)} instead of {spfm(DANGEROUS * 0.01)}"),
    "an unknown status": ({"SM!B2": "Dropped"}, "error coverage-above-list SM!B2", "not in place"),
    "a mechanism to be defined": ({"FMEDA!G2": "TBD", "FMEDA!H": 0.99, **{f"FMEDA!H{n}": 0 for n in range(3, 12, 2)}}, "error coverage-without-mechanism FMEDA!H2", "names no mechanism"),
    "a latent-only test": ({"FMEDA!G2": "SM2", "FMEDA!H2": 0.99}, "error coverage-above-list FMEDA!H2", "0 % against single-point faults"),
    "0.99 %": ({"SM!C2": 0.0099}, "warning suspicious-coverage SM!C2", f"SPFM {spfm(DANGEROUS * 0.01)} instead of"),
    "100 %": ({"SM!C2": 1, "SM!H2": None}, "warning full-coverage SM!C2", "100 %"),
    "the latent column": ({"FMEDA!H": COVERAGE.replace(",3,", ",4,")}, "error wrong-coverage-column FMEDA!H2", "for latent ones"),
    "other hardware": ({"SM!E2": "U2"}, "error mechanism-hardware SM!E2", "U2"),
    "too slow": ({"SM!F2": 11}, "error slow-mechanism SM!F2", "11 + 10 ms"),
    "too slow, in seconds": ({"SM!G2": "0,1 s"}, "error slow-mechanism SM!G2", "5 + 100 ms"),
    "only at start-up": ({"SM!F2": "at start-up"}, "error slow-mechanism SM!C2", "does not run while driving"),
    "too few injections": ({"SM!H2": "298 of 298"}, "error weak-evidence SM!H2", "at least 299"),
    "too few detections": ({"SM!H2": "Fault injection: 990 of 1,000 detected"}, "error weak-evidence SM!H2", "support 98.31 %"),
    "counts in columns": ({"SM!H1": "Faults injected", "SM!H2": 1000, "SM!I1": "Faults detected", "SM!I2": 990}, "error weak-evidence SM!I2", "98.31 %"),
    "a covered row that is harmless": ({"FMEDA!F2": "N"}, "warning contradicting-flags FMEDA!F2", "SM1"),
    "the same, where that decides": ({"FMEDA!F10": "N", "SM!C4": 0.9, "FMEDA!G10": "SM3"}, "error contradicting-flags FMEDA!F10", "That misses a target of SG1"),
    "a weak target": ({"Summary!G2": 0.97}, "warning stated-target Summary!G2", "ASIL D has 99 %"),
    "a typed PASS": ({"Summary!H2": "PASS"}, "warning stated-verdict Summary!H2", "typed"),
    "a verdict that is wrong": ({"SM!C2": 0.9, "Summary!H2": '=IF(F2>0.9,"PASS","FAIL")'}, "error stated-verdict Summary!H2", "SPFM of SG1 is 94.00 %"),
    "a sum that is right today": ({"Summary!E2": "=SUM(FMEDA!I2:I10)"}, "warning short-range Summary!E2", "row 11"),
    "safe faults left out": ({"Summary!F2": f"=1-E2/{DANGEROUS}"}, "error metric-mismatch Summary!F2", "Its total leaves out the safe faults"),
}  # fmt: skip


@pytest.mark.parametrize("name", MISTAKES)
def test_one_mistake_is_one_finding_where_it_starts(tmp_path, name):
    changes, expected, words = MISTAKES[name]
    result = analyse(tmp_path, board(changes))
    assert said(result) == [expected]
    assert words in result.findings[0].message


def test_look_ups_are_followed_in_ods_too(tmp_path):
    (path,) = convert(
        [write(tmp_path, board({"SM!B2": "OFF"})) / "a.xlsx"], tmp_path / "saved", "ods"
    )
    result = analyse(tmp_path / "ods", {"a.ods": path.read_bytes()})
    assert said(result) == ["error coverage-above-list SM!B2"]


def test_the_ftti_of_the_settings_counts(tmp_path):
    result = analyse(tmp_path, board() | {"fmeda.toml": "[goals.SG1]\nftti_ms = 14"})
    assert said(result) == ["error slow-mechanism SM!G2"]


@pytest.mark.parametrize(("detected", "injected"), [(990, 1000), (299, 299), (1, 7), (45, 50)])
def test_a_count_supports_the_share_that_gives_it_a_chance_of_5_percent(detected, injected):
    share = supported_coverage(detected, injected)
    counts = range(detected, injected + 1)
    chance = sum(math.comb(injected, n) * share**n * (1 - share) ** (injected - n) for n in counts)
    assert chance == approx(0.05)


def test_waivers_of_the_consequences_waive_their_cause(tmp_path):
    """Each row once had a finding of its own, and so its own waiver."""
    files = board({"FMEDA!H": 0.99, "SM!C2": 0.9, "SM!H2": None})
    (cause,) = found(analyse(tmp_path, files), "coverage-above-list")
    entries = [
        f'[[waivers]]\nrule = "{f.rule}"\nkey = "{f.key}"\nreason = "Agreed"\n'
        for f in cause.consequences
    ]
    assert len(entries) == len(PARTS)
    result = analyse(tmp_path, files | {"fmeda.toml": "".join(entries)})
    assert (result.passed, found(result, "stale-waiver")) == (True, [])
    assert not analyse(tmp_path, files | {"fmeda.toml": "".join(entries[1:])}).passed


ROWS = "Block,Failure mode,FIT,Safety related,Violates,Mechanism,Coverage,Latent coverage\n"
ROWS += "U1,a,2,Y,Y,,,\nU2,b,100,Y,Y,SM1,90%,50%\nU3,c,900,N,N,,,\n\n"


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (f"Single-point FIT,2\nSPFM,{1 - 2 / 102:.2%}", "leaves out the residual faults"),
        (f"Total FIT,1002\nSPFM,{1 - 12 / 1002:.2%}", "counts parts that are not safety related"),
        (f"LFM,{1 - 45 / 102:.2%}", "divides by the whole total"),
    ],
)
def test_a_metric_is_not_right_for_fitting_another_total(tmp_path, lines, cause):
    (finding,) = analyse(tmp_path, {"a.csv": ROWS + lines}).findings
    assert (finding.rule, cause in finding.message) == ("metric-mismatch", True)


@pytest.mark.parametrize(("remark", "count"), [("", 1), ("Masked by design, see FI report", 0)])
def test_a_safe_fraction_that_decides_the_verdict_needs_a_reason(tmp_path, remark, count):
    rows = "SG1 (ASIL B)\nBlock,Failure mode,FIT,Safe fraction,Violates,Mechanism,Coverage,Latent coverage,Remark\n"
    rows += f'U1,a,80,0%,Y,SM1,99%,90%,\nU2,b,20,80%,Y,,,,"{remark}"\n'
    findings = found(analyse(tmp_path, {"a.csv": rows}), "dilution")
    assert [(f.cell, "SPFM 79.20 % instead of 95.20 %" in f.message) for f in findings] == [
        ("D4", True)
    ] * count


def test_unused_part_numbers_of_a_library_are_not_missed(tmp_path):
    rows = "Component,Failure mode,FIT,Violates\nLM358,a,5,Y\nBC847,b,2,N\n"
    library = "Component,Base failure rate [FIT]\nLM358,5\nBC847,2\nTLE9180,30\n"
    assert not found(
        analyse(tmp_path, {"a.csv": rows, "library.csv": library}), "part-not-analysed"
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"Lib!B4": "a hundred"}, "Lib!B4"), ({"FMEDA!C2": "=I2+1"}, "could not be computed")],
)
def test_an_input_with_no_value_stops_the_run(tmp_path, changes, words):
    files = board({"FMEDA!C": f"={RATE[1:]}*1"} | changes)
    assert any(words in problem for problem in problems(tmp_path, files))


def chip(rate=None, soft=40):
    rows = [["Block", "Failure mode", "Fault type", "FIT", "Violates", "Mechanism", "Coverage", "Multi-point", "Latent coverage"]]  # fmt: skip
    for n in range(1, 5):
        rows.append(
            [f"Core {n}", "stuck", "permanent", ("=Lib!$B$2*2", 0), "Y", "SM1", 0.99, "Y", 0.9]
        )
        rows.append(
            [
                f"Core {n}",
                "flips",
                "transient",
                (f"=Lib!$C${2 + (n == 4)}*2", 0),
                "Y",
                "SM1",
                0.99,
                "N",
            ]
        )
    rows[2][3] = rate or rows[2][3]
    library = [
        ["Technology", "Permanent FIT", "Transient FIT"],
        ["Logic", 3, 40],
        ["Core 4", 3, soft],
    ]
    return {"a.xlsx": workbook({"FMEDA": rows, "Lib": library})}


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (chip(), []),
        (chip(rate=("=Lib!$B$2*2", 0)), ["error wrong-rate-column FMEDA!D3"]),
        (chip(soft=None), ["warning zero-rate Lib!C3"]),
        (chip(soft=0), []),
    ],
    ids=["right", "the permanent rate", "a blank", "a zero"],
)
def test_transient_rows_have_formulas_of_their_own(tmp_path, files, expected):
    assert said(analyse(tmp_path, files)) == expected


def test_a_part_has_one_rate_for_all_goals(tmp_path):
    def sheet(goal, first):
        rows = [[f"U{n}", "fails", first if n == 1 else n, "Y"] for n in range(1, 6)]
        return [[goal], ["Block", "Failure mode", "FIT", "Violates"], *rows]

    files = {"a.xlsx": workbook({"SG1": sheet("SG1", 15), "SG2": sheet("SG2", 1.5)})}
    assert said(analyse(tmp_path, files)) == ["warning block-rate-mismatch SG2!C3"]


def test_a_column_of_wrong_mode_rates_is_one_finding(tmp_path):
    rows = [["Block", "Block FIT", "Failure mode", "Distribution", "Mode FIT", "Violates"]]
    rows += [
        [f"U{n // 2}", 10, f"mode {n}", 0.5, (f"=0.1*B{n}*D{n}", 0.5), "Y"] for n in range(2, 10)
    ]
    assert said(analyse(tmp_path, {"a.xlsx": workbook({"A": rows})})) == [
        "error mode-rate-mismatch A!E2"
    ]


@pytest.mark.parametrize(
    ("injected", "rule"),
    [("1000.0", "weak-evidence"), ("1\u00a0000", "weak-evidence"), ("many", "passed-over")],
)
def test_counts_may_be_text(tmp_path, injected, rule):
    changes = {
        "SM!H1": "Faults injected",
        "SM!H2": injected,
        "SM!I1": "Faults detected",
        "SM!I2": 990,
    }
    assert len(found(analyse(tmp_path, board(changes)), rule)) == 1


def test_a_parts_list_in_a_file_of_its_own_with_two_header_rows(tmp_path):
    rows = "Component,Failure mode,FIT,Violates\nR1,open,5,Y\nR2,open,2,N\n"
    parts = 'Board,,Build\nDesignator,Value,Fitted\n"R1, R3-R4",10k,yes\nR2,1k,no\n'
    result = analyse(tmp_path, {"a.csv": rows, "parts.csv": parts})
    assert [(f.rule, f.subject) for f in result.findings if f.severity == "error"] == [
        ("part-not-analysed", "R3"),
        ("part-not-analysed", "R4"),
        ("part-not-fitted", "R2"),
    ]
    assert [f.severity for f in found(result, "passed-over")] == ["note"]


def test_two_mechanisms_in_two_columns_are_allowed_their_joint_coverage(tmp_path):
    rows = "Block,Failure mode,FIT,Violates,Mechanism 1,Mechanism 2,Coverage,Latent coverage\n"
    rows += "U1,a,10,Y,SM1,SM2,99%,\nU1,b,10,Y,SM1,,99%,\n"
    result = analyse(tmp_path, {"a.csv": rows, "b.csv": "Mechanism,Coverage\nSM1,90%\nSM2,90%\n"})
    assert [f.cell for f in found(result, "coverage-above-list")] == ["G3"]


@pytest.mark.parametrize(("on_pins", "expected"), [("FF", []), ("", ["H6"]), ("FFC", ["H5"])])
def test_a_row_uses_the_base_rate_that_is_named_after_it(tmp_path, on_pins, expected):
    """`on_pins` says which rows use the rate per pin: the package's (F), and the last core (C)."""
    blocks = ["Core 1", "Core 2", "Core 3", "Core 4", "Package pins A", "Package pins B"]
    rows = [["Block", "Failure mode", "Size", "Violates", "", "", "", "FIT"]]
    for n, block in enumerate(blocks, start=2):
        is_on_pins = ("F" if "Package" in block else "C" if n == 5 else "-") in on_pins
        rows.append(
            [block, "fails", 2, "Y", "", "", "", (f"=C{n}*Base!$B${2 if is_on_pins else 1}", 0)]
        )
    base = [["Logic failure rate", 3], ["Package failure rate", 0.5]]
    result = analyse(tmp_path, {"a.xlsx": workbook({"FMEDA": rows, "Base": base})})
    assert [f.cell for f in found(result, "odd-formula")] == expected
