"""Which rows and sheets count, and how often."""

import pytest

from tests.readers.small import Asks, Case, check, files
from tests.support import analyse, answered, asked, totals

HEAD = "Block|Failure mode|FIT|Violates?|Mechanism|Coverage|Latent coverage"
A, B, C = "U1|wrong|100|Y|SM1|90%|60%", "U1|halts|50|N|||", "U2|short|10|Y|||"
PLAIN = (160, 20, 36)
GOOD = "U9|wrong|1000|Y|SM1|99.9%|100%"
WITH_GOOD = (1160, 21, 36)


def table(*lines, head=HEAD):
    return "\n".join((head, *lines))


def marked(header, a, b, c):
    return table(f"{A}|{a}", f"{B}|{b}", f"{C}|{c}", head=f"{HEAD}|{header}")


MAIN = table(A, B, C)
FLIP = "RAM|bit flip|400|Y|ECC|99%|100%"

CASES = {
    "a subtotal by its block": Case(table(A, B, "Subtotal CPU board|all modes|150|-", C), PLAIN),
    "a subtotal by its formula": Case(table(A, B, "U1|yhteensä|=SUM(C2:C3)→150|", C), PLAIN),
    "a subtotal with no name": Case(table(A, B, "||150", C), PLAIN),
    "a head row": Case(table("U1||150", A, B, C), PLAIN),
    "half of a part is no subtotal": Case(table("U1|a|30|Y", "U1|b|20|N", "U1|c|50|N", "U2|a|5|Y", "U2|b|6|N"), (111, 35, 0)),
    "a total loss is a mode": Case(table(A, B, "U2|Total loss|10|Y"), PLAIN),
    "a summing amplifier is a part": Case(table(A, "Sum amplifier|drift|50|N", C), PLAIN),
    "a sum with no flag": Asks(table(A, B, "U1|yhteensä|150|", C), "C4", (310, 170, 36), {"A total": PLAIN}),
    "a sum of the whole table": Asks(table(A, B, C, "Kaikki|yhteensä|160|N"), "C5", PLAIN, {"A total": PLAIN, "failure mode": (320, 20, 36)}),
    "a mode with no name": Case(table(A, B, "U2||10|Y"), PLAIN),
    "a better second mechanism": Case(table(A, "||||SM2|99%|", B, C), (160, 11, 39.6)),
    "a worse second mechanism": Case(table(A, "||||SM2|60%|", B, C), PLAIN),
    "a second effect that nothing covers": Case(table(A, "|||Y|||", B, C), (160, 110, 0)),
    "a mode that comes again": Asks(table(A, "U1|wrong|100|Y|SM2|60%|60%", B, C), "B3", (260, 60, 60), {"counts once": PLAIN}),
    "a column of fitted parts": Case(marked("Fitted", "Y", "Y", "N"), (150, 10, 36), "left-out:H4"),
    "a column of DNP marks": Case(marked("DNP", "", "", "x"), (150, 10, 36), "left-out:H4"),
    "DNP after a name": Case(table(A, B, C.replace("U2", "U2 (DNP)"), "|open|3|Y"), (150, 10, 36), "left-out:A4"),
    "DNP in a sentence": Asks(marked("Comment", "", "DNP in the low-cost build", ""), "H3", (110, 20, 36), {"Count": PLAIN}),
    "an obsolete row": Asks(marked("Status", "", "obsolete", ""), "H3", (110, 20, 36), {"Count": PLAIN}),
    "rows under a heading": Asks(table(A, B, C, "Deleted parts", GOOD), "A6", PLAIN, {"Count": WITH_GOOD}),
    "rows under a bare heading": Asks(table(A, B, C, "Not fitted", GOOD), "A6", PLAIN, {"Count": WITH_GOOD}),
    "parts with nothing but a name": Case(table(A, B, C, "CAN PHY", "LDO"), PLAIN, "part-without-modes:A5"),
    "a note is no part": Case(table(A, B, C, "Note: rates at 85 °C"), PLAIN),
    "a second effect with less coverage": Case(table(f"{A}|too fast", "|||Y|SM2|60%|60%|no brake", f"{B}|", f"{C}|", head=f"{HEAD}|Effect"), (160, 50, 24)),
    "a second mechanism for the same effect": Case(table(f"{A}|too fast", "||||SM2|60%|60%|", f"{B}|", f"{C}|", head=f"{HEAD}|Effect"), PLAIN),
    "a head row of rounded rates": Case(table("U1||3.37", "U1|a|1.13|Y", "U1|b|1.13|N", "U1|c|1.12|N"), (3.38, 1.13, 0)),
    "a count in a heading": Asks(table("Controller", A, B, "Driver, 6 channels", C, "Supply", GOOD), "A5", (1210, 71, 36), {"hold it": WITH_GOOD}),
    "a count in an outer block": Asks(table(f"CPU (x2)|{A}", f"|{B}", f"Power|{C}", head=f"Module|{HEAD}"), "A2", PLAIN, {"multiply": (310, 30, 72)}),
    "a quantity above the table": Asks(f"Quantity|3\n\n{MAIN}", "A1", (480, 60, 108), {"hold it": PLAIN}),
    "a total rate below the shares": Case("Failure mode|Distribution|Block|Block FIT|Violates?\nopen|60%|R1|130|Y\nshort|40%|R1|130|N\n\nSafety-related failure rate|130", (130, 78, 0)),
    "results below the table": Case(f"{MAIN}\n\nMetric|Result|Verdict\nSPFM|87.5%|FAIL\nLFM|74.29%|PASS", PLAIN),
    "a mechanism that the list calls planned": Case({"CPU": MAIN, "List": "ID|Safety mechanism|DC|Status\nSM1|Lockstep|99%|planned"}, PLAIN, "coverage-above-list:F2 coverage-above-list:G2"),
    "one that the list does not enable": Case({"CPU": MAIN, "List": "ID|Safety mechanism|DC|Enabled?\nSM1|Lockstep|99%|no"}, PLAIN, "coverage-above-list:F2 coverage-above-list:G2"),
    "one that it does": Case({"CPU": MAIN, "List": "ID|Safety mechanism|DC|Enabled?\nSM1|Lockstep|99%|yes"}, PLAIN),
    "a summary with a supplier's part": Case({"CPU": MAIN, "Summary": "Element|Total FIT|Residual FIT\nCPU|160|20\nPMIC|50|20"}, PLAIN, "passed-over:A3"),
    "a summary by other names": Case({"CPU": MAIN, "Summary": "Element|Total FIT|Residual FIT\nCore|150|10\nSupply|10|10"}, PLAIN),
    "a summary that counts a sheet twice": Case({"CPU": MAIN, "Summary": "Module|Quantity|FIT each\nCPU|2|160"}, PLAIN, "passed-over:B2"),
    "a supplier's table below": Case(f"{MAIN}\n\nComponent|Total FIT|Residual FIT|Latent FIT\nPMIC|50|20|3", PLAIN, "passed-over:A7"),
    "a limit that names no metric": Case({"Cover": "Target failure rate|5 FIT", "CPU": MAIN}, PLAIN, "stated-target:A1"),
    "a narrow table with rates and flags": Asks({"CPU": MAIN, "Top": "Block|FIT|Violates?\nU7|100|Y\nU8|5|N"}, "A1", PLAIN, {"leave it": PLAIN}),
    "shares that go on under another name": Case("Module|Block|Block FIT|Failure mode|Distribution|Violates?\nMCU|ALU|100|a|50%|Y\n|FPU||b|50%|N\nPSU|LDO|10|c|100%|N", (110, 50, 0)),
    "variants": Asks(marked("Variant", "A, B", "A", "B"), "H1", (110, 20, 36), {'"a"': (150, 10, 36), "together": PLAIN}),
    "a transient heading": Case(table("Permanent faults", A, B, C, "Transient faults", FLIP), PLAIN),
    "a soft error among the modes": Asks(table(A, B, C, "RAM|Soft error|400|Y|ECC|99%|100%"), "B5", PLAIN, {"permanent ones": (560, 24, 36)}),
    "modes that name both kinds": Case(table("RAM|permanent|10|Y|ECC|60%|100%", "RAM|transient|400|Y|ECC|99%|100%"), (10, 4, 0)),
    "a weak hint that would flatter": Case(marked("Status", "", "", "removed in rev C"), PLAIN),
    "a weak hint that would not": Asks(marked("Status", "", "removed in rev C", ""), "H3", (110, 20, 36), {"Count": PLAIN}),
    "a heading of unrelated parts": Asks(table(A, B, C, "Not safety related", "LED|dark|500|N"), "A6", PLAIN, {"Count": (660, 20, 36)}),
    "a circuit's heading": Case(table(A, B, "Transient protection", C), PLAIN),
    "a table above a wider one": Case("Block|Failure mode|FIT|Violates?\nU2|short|10|Y\n\n" + table(A, B), PLAIN),
    "tables under headings": Case("CPU\nFailure mode|FIT|Violates?\nopen|3|Y\nshort|2|N\nPSU\nFailure mode|FIT|Violates?\nopen|5|Y\nshort|1|N", (11, 8, 0)),
    "a mechanism list below": Case(f"{MAIN}\n\nID|Safety mechanism|DC\nSM1|Lockstep|60%", PLAIN, "coverage-above-list:F2"),
    "a second sheet": Case({"CPU": MAIN, "SerDes": table(GOOD)}, WITH_GOOD),
    "a sheet of upsets": Case({"CPU": MAIN, "Soft errors": table(FLIP)}, PLAIN),
    "a library": Case({"CPU": MAIN, "Base rates": "Part|Failure mode|FIT\nR|open|2"}, PLAIN),
    "a summary by block": Case({"CPU": MAIN, "Blocks": "Block|FIT|Residual FIT|SPFM\nU1|150|10|93.33%\nU2|10|10|0%"}, PLAIN),
    "a sheet named transient": Asks({"CPU": MAIN, "Transient": table(GOOD)}, "A1", WITH_GOOD, {"judged apart": PLAIN}),
    "an example that flatters": Asks({"CPU": MAIN, "Example": table(GOOD)}, "A1", PLAIN, {"leave it": PLAIN, "count its": WITH_GOOD}),
    "an old sheet that does not": Asks({"CPU": table(GOOD), "Old": MAIN}, "A1", WITH_GOOD, {"leave it": (1000, 1, 0)}),
    "two revisions": Asks({"FMEDA v1": table(GOOD), "FMEDA v2": MAIN}, "A1", PLAIN, {'Only "FMEDA v1': (1000, 1, 0), "add them": WITH_GOOD}),
    "twins": Asks({"Left": MAIN, "Right": MAIN}, "A1", PLAIN, {"add them": (320, 40, 72)}),
    "one shared row": Case({"Left": MAIN, "Right": table(C, GOOD)}, (1170, 31, 36), "duplicate-row:B2"),
    "modes with no flags": Asks({"CPU": MAIN, "Power": "Part|Failure mode|FIT\nQ1|open|2"}, "A1", PLAIN, {"count its": (162, 22, 36)}),
    "an unknown sheet with rates and flags": Asks({"CPU": MAIN, "Muu": "Osa|Vika|FIT|Rikkoo\nQ1|auki|2|Y\nQ2|auki|3|N"}, "A1", PLAIN, {"leave it": PLAIN}),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_rows_and_sheets(tmp_path, name):
    check(tmp_path, CASES[name])


def test_a_mode_that_goes_on_for_another_goal_has_one_share(tmp_path):
    sheet = """Block,FIT,Failure mode,Distribution,Safety goal,Mechanism,DC,Latent DC
        MCU,100,wrong,60%,SG1,SM1,99%,100%
        ,,,,SG2,SM2,60%,100%
        ,,hangs,40%,"SG1, SG2",SM2,90%,100%""".replace("        ", "")
    result = analyse(tmp_path, {"ASIL B.csv": sheet})
    assert [goal.single_point_fit for goal in result.goals] == pytest.approx([4.6, 28])
    assert not result.findings


def test_one_question_serves_all_sheets_with_its_header(tmp_path):
    other = table(f"{GOOD}|2", head=f"{HEAD}|Qty")
    given = files({"CPU": marked("Qty", 1, 1, 3), "Power": other})
    assert asked(analyse(tmp_path, given)) == ["C1"]
    result = answered(tmp_path, given, "Per piece")
    assert (asked(result), totals(result.goals[0])) == ([], pytest.approx((2180, 42, 36)))


def test_an_answer_about_a_row_outlasts_its_number(tmp_path):
    given = files(table(A, B, "U1|yhteensä|150|", C))
    (total, _) = analyse(tmp_path, given).questions[0].answers
    assert total.settings["sheets"]["f.xlsx [FMEDA]"] == {"rows": {"u1 / yhteensä": "total"}}
    assert total.for_template is None


def test_an_answer_outlives_its_sheet(tmp_path):
    given = files(MAIN) | {"fmeda.toml": 'sheets."f.xlsx [Gone]".read_as.D = "nothing"'}
    assert [(f.rule, f.severity) for f in analyse(tmp_path, given).findings] == [
        ("passed-over", "warning")
    ]


def test_a_multiplier_also_holds_for_rates_with_a_unit_of_their_own(tmp_path):
    rows = "Block,Failure mode,Rate,Violates?\nU1,a,10 FIT,Y\nU2,b,90 FIT,N\n"
    files = {"a.csv": rows, "fmeda.toml": '[sheets."a.csv"]\nmultiplier = 20'}
    assert totals(analyse(tmp_path, files).goals[0])[:2] == (2000, 200)


def test_an_effect_with_no_coverage_does_not_take_that_of_another(tmp_path):
    rows = "Block,Failure mode,FIT,Effect,Violates?,Mechanism,DC,Latent DC\n"
    rows += "U1,a,100,too fast,Y,SM1,99%,90%\n,,,no brake,Y,SM2,,\n"
    assert analyse(tmp_path, {"a.csv": rows}).goals[0].single_point_fit == 100
