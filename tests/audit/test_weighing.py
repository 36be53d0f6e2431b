"""Doubts that are silent, a warning or an error, by what else the workbook says."""

import pytest

from tests.audit.test_chain import DANGEROUS, TOTAL, board, said, spfm
from tests.support import analyse


def cells(sheet, first_row, rows):
    return {
        f"{sheet}!{column}{number}": value
        for number, row in enumerate(rows, first_row)
        for column, value in zip("ABCDEFGH", row, strict=False)
    }


def down(column, rows, value):
    return {f"{column}{n}": value.format(n=n) if isinstance(value, str) else value for n in rows}


SWITCHES = {"SM!B1": "Enabled", "SM!B2": "=TRUE()", "SM!B3": "=TRUE()", "SM!B4": "=FALSE()"}
SUPPLIER = cells("Lib", 1, [
    ("Part type", "Reference rate [FIT]", "Factor", "Rate in use [FIT]", "Source"),
    *((kind, 7, 2, f"=B{n}*C{n}", "SN 29500") for n, kind in enumerate(("MOSFET", "RES", "DIODE"), 2)),
    ("MCU", None, None, 100, "The supplier's safety manual"),
]) | {"FMEDA!C": "=VLOOKUP(B{n},Lib!$A$2:$D$5,4,0)"}  # fmt: skip
COUNTED = {
    "BOM!C": 1,
    "BOM!C1": "Qty",
    "FMEDA!L1": "Qty",
    **down("FMEDA!L", range(2, 12), 1),
    "FMEDA!I": '=IF(F{n}="Y",L{n}*C{n}*E{n}*(1-H{n}),0)',
    "Summary!D2": "=SUMPRODUCT(FMEDA!C2:C11,FMEDA!E2:E11,FMEDA!L2:L11)",
}
GATED = COUNTED | {
    **down("BOM!C", range(2, 6), 2),
    "FMEDA!L": '=IF(VLOOKUP(A{n},BOM!$A$2:$C$8,2,0)="Y",VLOOKUP(A{n},BOM!$A$2:$C$8,3,0),0)',
}
RELATED = {
    "FMEDA!L1": "Safety related",
    **down("FMEDA!L", range(2, 12), "Y"),
    "FMEDA!L2": "N",
    "FMEDA!L3": "N",
    "FMEDA!I": '=IF(AND(L{n}="Y",F{n}="Y"),C{n}*E{n}*(1-H{n}),0)',
    "Summary!D2": '=SUMPRODUCT((FMEDA!L2:L11="Y")*FMEDA!C2:C11*FMEDA!E2:E11)',
}
UNCOVERED = {"FMEDA!G2": None, "FMEDA!J2": None}
LATENT = {
    "FMEDA!L1": "Latent mechanism",
    **down("FMEDA!L", range(2, 12, 2), "SM2"),
    "FMEDA!M1": "Multi-point",
    **down("FMEDA!M", range(2, 12), "N"),
    **down("FMEDA!M", range(2, 12, 2), "Y"),
    "FMEDA!J": '=IF(L{n}="",0,VLOOKUP(L{n},SM!$A$2:$E$9,4,0))',
}
BY_THE_OTHER = {"FMEDA!J": '=IF(G{n}="",0,VLOOKUP(G{n},SM!$A$2:$E$9,4,0))'}
COUNTS = {"SM!H1": "Faults injected", "SM!I1": "Faults detected", "SM!H2": None}
# The single-point 0.936 FIT and the latent 9.2664 FIT add up to more than the 10 FIT of ASIL D.
BY_SUM = f"=E2+{DANGEROUS}*0.99*0.1"


def metrics(spfm_test="B6>=C6", pmhf="=E2", pmhf_test="B8<C8"):
    return cells("Summary", 5, [
        ("Metric", "Result", "Target", "Verdict"),
        ("SPFM", "=F2", 0.99, f'=IF({spfm_test},"PASS","FAIL")'),
        ("LFM", f"=1-{DANGEROUS}*0.99*0.1/(D2-E2)", 0.9, '=IF(B7>=C7,"PASS","FAIL")'),
        ("PMHF [FIT]", pmhf, 10, f'=IF({pmhf_test},"PASS","FAIL")'),
    ])  # fmt: skip


RIGHT = {
    "truth values as formulas": SWITCHES,
    "a supplier's rate": SUPPLIER,
    "no pieces of a part that is not fitted": GATED | {"BOM!B3": "N"},
    "the quantity in the rate": {"BOM!C": 2, "BOM!C1": "Qty", "FMEDA!C": "=VLOOKUP(B{n},Lib!$A$2:$B$4,2,0)*VLOOKUP(A{n},BOM!$A$2:$C$8,3,0)"},
    "a part that its list switches off too": RELATED | UNCOVERED | {"BOM!B2": "N"},
    "each coverage by its own mechanism": LATENT,
    "no count at all": COUNTS,
    "a verdict that rounds": metrics(spfm_test="ROUND(B6,2)>=C6"),
}  # fmt: skip


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_workbook_is_silent(tmp_path, name):
    result = analyse(tmp_path, board(RIGHT[name]))
    assert (said(result), result.goals[0].verdict) == ([], "met")


WRONG = {
    "a credited mechanism is FALSE": (SWITCHES | {"SM!B2": "=FALSE()", "SM!B4": "=TRUE()"}, "error coverage-above-list SM!B2", "not in place"),
    "a typed rate with the usual source": (SUPPLIER | {"Lib!E5": "SN 29500"}, "error typed-over-formula Lib!D5", "typed as 100"),
    "a typed rate beside its inputs": (SUPPLIER | {"Lib!B5": 500, "Lib!C5": 2}, "error typed-over-formula Lib!D5", "gives 1000"),
    "a mechanism's hardware is not fitted": (GATED | {"BOM!B6": "N"}, "error mechanism-hardware SM!E2", "not fitted"),
    "a quantity of zero alone": (GATED | {"BOM!C3": 0, "FMEDA!M": "=L{n}*C{n}*E{n}", "FMEDA!M1": "Mode FIT"}, "error zero-rate BOM!C3", "Q2"),
    "a flag that decides nothing": (RELATED, "warning left-out FMEDA!L2", "not used."),
    "a flag that decides": (RELATED | UNCOVERED, "error left-out FMEDA!L2", f"SPFM {spfm(8.4 + (DANGEROUS - 8.4) * 0.01)}"),
    "a switch that decides": (RELATED | {"BOM!B2": "N", "FMEDA!G2": "SM3", "SM!C4": 0.6}, "error left-out BOM!B2", "misses a target"),
    "a quantity that decides": (COUNTED | {"BOM!C6": 20}, "error part-not-analysed BOM!C6", "misses a target"),
    "two that decide together": (COUNTED | {"BOM!C2": 60, "BOM!C3": 60}, "error part-not-analysed BOM!C2 error part-not-analysed BOM!C3", "60 of"),
    "a column of quantities": (COUNTED | down("BOM!C", range(2, 6), 2), "warning part-not-analysed FMEDA!L2", '1 of 2 "Q4"'),
    "the latent coverage of the other mechanism": (LATENT | BY_THE_OTHER | {"SM!D3": 0.95}, "error wrong-coverage-column FMEDA!J2", f"instead of {spfm(DANGEROUS * 0.099, TOTAL - DANGEROUS * 0.01)}"),
    "the same while they agree": (LATENT | BY_THE_OTHER, "warning wrong-coverage-column FMEDA!J2", "its mechanism is in L"),
    "0 of 0 in two columns": (COUNTS | {"SM!H2": 0, "SM!I2": 0}, "error weak-evidence SM!H2", "0 of 0"),
    "0 of 0 in words": ({"SM!H2": "0 of 0"}, "error weak-evidence SM!H2", "0 of 0"),
    "half a count": (COUNTS | {"SM!H2": 1000}, "warning weak-evidence SM!I2", "still open"),
    "a count that is planned": (COUNTS | {"SM!H2": "planned"}, "warning weak-evidence SM!I2", "still open"),
    "its own PMHF fails": (metrics(pmhf=BY_SUM), "warning stated-verdict Summary!B8", 'pmhf = "sum"'),
    "and is said to pass": (metrics(pmhf=BY_SUM, pmhf_test="B8>C8"), "error stated-verdict Summary!D8", "10.202 FIT"),
    "another metric's target": (metrics(spfm_test="B6>=C7"), "warning stated-verdict Summary!D6", "misses its target"),
    "no target": (metrics(pmhf_test="B8>0"), "warning stated-verdict Summary!D8", "PMHF 15 FIT"),
}  # fmt: skip


@pytest.mark.parametrize("name", WRONG)
def test_a_doubt_weighs_as_much_as_hangs_on_it(tmp_path, name):
    changes, expected, words = WRONG[name]
    result = analyse(tmp_path, board(changes))
    assert " ".join(said(result)) == expected
    assert words in result.findings[0].message


def test_the_sum_as_the_setting_leaves_no_doubt(tmp_path):
    files = board(metrics(pmhf=BY_SUM) | {"Summary!H2": None})
    result = analyse(tmp_path, files | {"fmeda.toml": '[project]\npmhf = "sum"'})
    assert (said(result), result.goals[0].verdict) == ([], "missed")


def test_two_typed_figures_among_three_computed_ones(tmp_path):
    typed = {"Summary!E2": 0.936, "Summary!F2": 0.994, "Summary!H2": None}
    more = {"Summary!I1": "LFM", "Summary!I2": f"=1-{DANGEROUS}*0.099/(D2-E2)", "Summary!J1": "PMHF [FIT]", "Summary!J2": "=E2"}  # fmt: skip
    assert said(analyse(tmp_path, board(typed | more))) == [
        "warning typed-over-formula Summary!E2",
        "warning typed-over-formula Summary!F2",
    ]


def test_a_doubtful_factor_hides_no_error(tmp_path):
    changes = {"FMEDA!C": "=VLOOKUP(B{n},Lib!$A$2:$B$4,2,0)/10", "Lib!B4": None}
    assert said(analyse(tmp_path, board(changes))) == [
        "error zero-rate Lib!B4",
        "warning hidden-factor FMEDA!C2",
    ]
