"""Which column is which: by formulas, by values and by words, and what is asked."""

import pytest

from tests.readers.small import Asks, Case, check, files
from tests.support import analyse, found

HEAD = "Block|Failure mode|FIT|Violates?|Mechanism|Coverage|Latent coverage"
A, B, C = "U1|wrong|100|Y|SM1|90%|60%", "U1|halts|50|N|||", "U2|short|10|Y|||"
PLAIN = (160, 20, 36)


def beside(header, *cells):
    lines = zip((HEAD, A, B, C), (header, *cells), strict=True)
    return "\n".join(f"{line}|{cell}" for line, cell in lines)


def stated(*residuals):
    """Modes of 10, 20, 30 ... FIT, each covered by 90 %."""
    lines = (f"U{n}|open|{10 * n}|Y|SM1|90%|100%|{own}" for n, own in enumerate(residuals, 1))
    return "\n".join([f"{HEAD}|Residual FIT", *lines])


def besides_a_proof(header, *cells):
    lines = zip(stated(1, 2, 3).splitlines(), (header, *cells), strict=True)
    return "\n".join(f"{line}|{cell}" for line, cell in lines)


UNKNOWN = """
Osa|Vika|Taajuus|Rikkoo|Suoja|Kattavuus|Jäännös
U1|auki|40|K|A1|0.9|{}
U1|kiinni|25|E|||{}
U2|auki|30|K|A2|0.6|{}
U2|kiinni|7|K|||{}
U3|auki|50|K|A1|0.99|{}
"""
FORMULAS = [f'=IF(D{n}="K",C{n}*(1-F{n}),0)→{v}' for n, v in enumerate((4, 0, 12, 7, 0.5), 2)]

SPLIT = "Block|Failure mode|FIT|% safe|% SPF|% MPF|Mechanism|DC|Latent DC"


def two_results(residual=None, latent=None):
    """In unknown words. A figure that is given is typed over its formula."""
    modes = [
        ("U1|a|40|K|A1|0.9", 4, "K|0.8", 7.2),
        ("U2|b|25|E|A3|", 0, "K|0.4", 15),
        ("U3|c|30|K|A2|0.6", 12, "K|0.75", 4.5),
        ("U4|d|20|K|A1|0.75", 5, "K|0.7", 4.5),
        ("U5|e|27|E||", 0, "E|", 0),
    ]
    lines = ["Osa|Vika|Taajuus|Rikkoo|Suoja|Kattavuus|Jäännös|Moni|Piilo|Piilevä"]
    for n, (left, direct, right, hidden) in enumerate(modes, start=2):
        direct = f'=IF(D{n}="K",C{n}*(1-F{n}),0)→{direct}'
        if n == 4 and residual is not None:
            hidden = (30 - residual) * 0.25
        hidden = f'=IF(H{n}="K",(C{n}-G{n})*(1-I{n}),0)→{hidden}'
        direct = residual if n == 4 and residual is not None else direct
        hidden = latent if n == 3 and latent is not None else hidden
        lines.append(f"{left}|{direct}|{right}|{hidden}")
    return "\n".join(lines)


CASES = {
    "unknown words, with values": Case(UNKNOWN.format(4, 0, 12, 7, 0.5), (152, 23.5, 103.5), "no-latent-data:F1"),
    "unknown words, with formulas": Case(UNKNOWN.format(*FORMULAS), (152, 23.5, 103.5), "no-latent-data:F1"),
    "a formula needs only one row": Case('Osa|Vika|Taajuus|Kattavuus|Jäännös\nU1|auki|40|0.9|=C2*(1-D2)→4', (40, 4, 36), "coverage-without-mechanism:D2 no-latent-data:D1"),
    "results in another unit": Case(UNKNOWN.format("4e-9", 0, "12e-9", "7e-9", "5e-10"), (152, 23.5, 103.5), "no-latent-data:F1"),
    "a flag shows that a zero was typed over": Case(UNKNOWN.format(*FORMULAS[:3], 0, FORMULAS[4]), (152, 23.5, 103.5), "no-latent-data:F1 result-mismatch:G5"),
    "a flag shows that a formula is wrong": Case(UNKNOWN.format(*FORMULAS[:3], "=0*C5→0", FORMULAS[4]), (152, 23.5, 103.5), "no-latent-data:F1 result-mismatch:G5"),
    "the step before the result": Case(
        "a|b|c|d|e|f|g|h\nU1|x1|40|0.5|20|M1|0.9|2\nU2|x2|30|0.1|27|M2|0.6|10.8\nU3|x3|50|0.2|40|M1|0.99|0.4\nU4|x4|8|0.25|6|||6",
        (128, 19.2, 73.8), "no-latent-data:G1",
    ),
    "commentary": Case(beside("Severity", 9, 2, 7), PLAIN),
    "a counter": Case(beside("Lfd", 1, 2, 3), PLAIN),
    "text": Case(beside("Kuvaus", "one", "two", "three"), PLAIN),
    "a ceiling beside the claim": Case(beside("Max. achievable coverage", "99%", "", ""), PLAIN),
    "a target beside the claim": Case(beside("Required DC", "99%", "", ""), PLAIN),
    "the claim beside another coverage": Case(beside("Claimed coverage", "80%", "", ""), (160, 30, 32)),
    "a quantity of ones": Case(beside("Qty", 1, 1, 1), PLAIN),
    "a rate that says per piece": Case(beside("Qty", 2, "", 3).replace("|FIT|", "|FIT per piece|"), (330, 50, 72)),
    "an assumed safe fraction": Case(beside("Assumption: safe fraction", "50%", "", ""), (160, 15, 18), "dilution:H2"),
    "a share of the total is no distribution": Case("Block|Failure mode|FIT|Share|Violates?\nU1|a|50|50%|Y\nU2|b|30|30%|N\nU3|c|20|20%|N", (100, 50, 0)),
    "four fifths prove it": Case(stated(1, 2, 3, 4, 9), (150, 15, 0), "result-mismatch:H6"),
    "two mistakes are two findings": Case(stated(1, 2, 3, 7, 9), (150, 15, 0), "result-mismatch:H5 result-mismatch:H6"),
    "three of many are three": Case(stated(*range(1, 13), 99, 99, 99), (1200, 120, 0), "result-mismatch:H14 result-mismatch:H15 result-mismatch:H16"),
    "a column that does not follow is one": Case(stated(1, 2, 8, 7, 9), (150, 15, 0), "result-mismatch:H4"),
    "a result within its rounding": Case(stated(1.01, 2.01, 3.01).replace("|10|", "|10.14|").replace("|20|", "|20.14|").replace("|30|", "|30.14|"), (60.42, 6.042, 0)),
    "a result beyond its rounding": Case(stated(1.01, 2.01, 3.01).replace("|10|", "|10.14|").replace("|20|", "|20.14|").replace("|30|", "|30.17|"), (60.45, 6.045, 0), "result-mismatch:H4"),
    "a quantity that the results leave out": Case(
        f"{HEAD}|Qty|Residual FIT\n{A}|2|10\n{B}|2|0\n{C}|3|10\nU3|open|30|Y|SM1|80%|100%|4|6", (190, 26, 36), "passed-over:H1"
    ),
    "a quantity that the results use": Case(f"{HEAD}|Qty|Residual FIT\n{A}|2|20\n{B}|2|0\n{C}|3|30", (330, 50, 72)),
    "a zero typed over the only pure multi-point fault": Case(two_results(latent=0), (142, 21, 31.2), "result-mismatch:J3"),
    "a zero typed over a residual": Case(two_results(residual=0), (142, 21, 31.2), "result-mismatch:G4"),
    "a total with an unknown name": Case(UNKNOWN.format(4, 0, 12, 7, 0.5) + "Kaikki||||||23.5", (152, 23.5, 103.5), "no-latent-data:F1"),
    "a column of classes for a goal": Case("Block|Failure mode|FIT|SG1|Mechanism|DC|Latent DC\nU1|a|100|SPF|SM1|90%|60%\nU2|b|50|Safe|||\nU3|c|10|MPF|SM2||60%", (160, 10, 40)),
    "shares of the three classes": Case(f"{SPLIT}\nU1|a|100|20%|60%|20%|SM1|90%|50%\nU2|b|40|50%|0%|50%|SM1||75%", (140, 6, 42), "dilution:D2"),
    "the same, with results": Case(f"{SPLIT}|Residual FIT\nU1|a|100|20%|60%|20%|SM1|90%|50%|6\nU2|b|40|50%|25%|25%|SM1|60%|75%|4", (140, 10, 41), "dilution:D3"),
    "a share of the single-point total": Case(beside("% SPF", "50%", "0%", "50%"), PLAIN),
    "a percentage is no residual rate": Asks("Block|Failure mode|FIT|Violates?|Mechanism|RF|Latent DC\nU1|a|100|Y|SM1|90%|60%", "F1", (100, 100, 0), {"against violating": (100, 10, 36)}),
    "flags under a header for trees": Asks(f"{HEAD}\n{A}\n{B}\n{C}".replace("Violates?", "1st order"), "D1", (160, 70, 36), {"by itself": PLAIN}),
    "mechanisms with no coverage": Case("Block|Failure mode|FIT|Violates?|Mechanism\nU1|a|100|Y|SM1\nU2|b|5|N|", (105, 100, 0), "passed-over:E1"),
    "a die and its package": Asks(f"{HEAD}|Package FIT\n{A}|20\n{B}|5\n{C}|".replace("|FIT|", "|Die FIT|"), "H1", PLAIN, {"add up": (185, 22, 43.2)}),
    "a latent result beside transient columns": Case("Block|Failure mode|λperm (FIT)|λtrans (FIT)|Mechanism|DC perm|DC trans|DC latent|MPF latent\nU1|a|10|50|SM1|90%|99%|60%|3.6", (10, 1, 3.6)),
    "mode rates that are rounded": Case("Block|Block FIT|Failure mode|Distribution|Mode FIT|Violates?\nC1|1.97|open|20%|0.4|Y\n||short|80%|1.6|N", (1.97, 0.394, 0)),
    "a lower coverage beside a proof": Case(besides_a_proof("DC measured", "70%", "90%", "90%"), (60, 6, 0), "passed-over:I1"),
    "a higher one": Case(besides_a_proof("DC measured", "99%", "90%", "90%"), (60, 6, 0)),
    "further rates beside a proof": Case(besides_a_proof("Package FIT", 7, 0, 11), (60, 6, 0), "passed-over:I1"),
    "base rates beside a proof": Case(besides_a_proof("Base rate", 7, 13, 11), (60, 6, 0)),
    "counts beside a proof": Case(besides_a_proof("n", 1, 6, 1), (60, 6, 0), "passed-over:I1"),
    "other figures beside a proof": Case(besides_a_proof("n", 4, 9, 7), (60, 6, 0)),
    "a second rate and coverage beside a proof": Asks(besides_a_proof("λ_T|DC_T", "70|60%", "400|99%", "9|60%"), "I1", (60, 6, 0), {"transient": (60, 6, 0), "no part": (60, 6, 0)}),
    "a doubt of a few percent": Asks(beside("DC", "89.8%", "", ""), "F1", (160, 20.2, 35.92), {"column F": PLAIN}),
    "a flag that the results do not always follow": Asks(
        "Block|Failure mode|FIT|Violates?|Mechanism|DC|Residual FIT|Toinen|Latent DC|Latent FIT\nU1|a|100|Y|SM1|90%|10|Y|60%|36\nU2|b|20|Y|SM1|80%|4|Y|75%|4\nU3|c|30|N|||0|N||0\nU4|d|50|N|||0|Y||0\nU5|e|8|N|||0|N||0",
        "H1", (170, 14, 40), {"together with": (208, 14, 90)},
    ),
    "one wrong zero among the values": Case(UNKNOWN.format(4, 0, 12, 0, 0.5).replace("Rikkoo", "Violates?") + "U4|auki|9|E|||0\nU5|auki|20|K|A1|0.9|2", (181, 25.5, 121.5), "no-latent-data:F1 result-mismatch:G5"),
    "a slight hint does not decide": Asks(
        "a|b|c|d|e|f|Violates?\nU1|x1|40|0.7|0.9|1.2|Y\nU2|x2|30|0.8|0.7|1.8|Y\nU3|x3|50|0.75|0.8|2.5|Y\nU4|x4|20|0.9|0.75|0.5|Y\nU5|x5|10|0.7||0|N",
        "D1", (150, 6, 26.5), {"D is the coverage": (150, 6, 22)},
    ),
    "unknown figures": Asks(beside("Kerroin", 2, 2, 5), "H1", (350, 70, 72), {"number of pieces": (350, 70, 72), "no part": PLAIN}),
    "unknown shares": Asks(beside("Osuus", "40%", "", ""), "H1", (160, 70, 16), {"of safe faults": (160, 16, 21.6), "no part": PLAIN, 'in place of "Coverage': (160, 70, 16)}),
    "unknown flags": Asks(beside("Toinen", "Y", "Y", "N").replace("U1|halts", "U3|halts"), "H1", (160, 20, 86), {"together with": (160, 20, 86), "no part": PLAIN}),
    "a quantity beside a plain rate": Asks(beside("Qty", 1, 1, 3), "C1", (180, 40, 36), {"Per piece": (180, 40, 36), "together": PLAIN}),
    "a factor": Asks(beside("Stress factor", 1, 1, 2.5), "H1", (175, 35, 36), {"multiplies": (175, 35, 36), "no part": PLAIN}),
    "two coverages": Asks(beside("DC", "80%", "", ""), "F1", (160, 30, 32), {"column F": PLAIN, "column H": (160, 30, 32)}),
    "only a ceiling": Asks(f"{HEAD}\n{A}\n{B}\n{C}".replace("|Coverage", "|Typical DC"), "F1", (160, 110, 0), {"against violating": PLAIN}),
    "results that use the ceiling": Asks(
        f"{HEAD}|Max DC|Residual FIT\n{A}|99%|=C2*(1-H2)→1\n{B}||0\n{C}||=C4*(1-H4)→10", "F1", PLAIN, {"H is the coverage": (160, 11, 39.6)}
    ),
    "a safe fraction or a coverage": Asks(
        "a|b|c|d|e|f\nU1|x1|40|0.7|0.9|1.2\nU2|x2|30|0.8|0.7|1.8\nU3|x3|50|0.75|0.8|2.5\nU4|x4|20|0.9|0.75|0.5",
        "D1", (140, 6, 26.5), {"D is the share of safe": (140, 6, 26.5), "D is the coverage": (140, 6, 22)},
    ),
    "a second analysis of the same rows": Asks(
        f"{HEAD}|Residual FIT|p|q|r\n{A}|10|300|0.5|150\nU2|a|20|Y|SM1|80%|100%|4|200|0.7|60\nU3|a|30|Y|SM1|70%|100%|9|700|0.8|140",
        "I1", (1200, 350, 850), {"transient": (150, 23, 36), "no part": (150, 23, 36)},
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_columns(tmp_path, name):
    check(tmp_path, CASES[name])


@pytest.mark.parametrize(
    ("residuals", "proof"),
    [
        ((1, 2, 3, 4, 9), {"proved": True, "reproduced": 4, "rows": 5}),
        ((1, 2, 3, 9), {"proved": False, "reproduced": 3, "rows": 4}),
    ],
)
def test_a_reading_is_proved_from_four_fifths(tmp_path, residuals, proof):
    (sheet,) = analyse(tmp_path, files(stated(*residuals))).to_dict()["sheets"]
    assert sheet["proof"] == proof


def test_every_column_has_a_reason(tmp_path):
    (sheet,) = analyse(tmp_path, files(UNKNOWN.format(*FORMULAS))).to_dict()["sheets"]
    assert {column["read_as"]: column["reason"] for column in sheet["columns"]} == {
        "block": "it has one name for each run of modes",
        "mode": "it tells the rows of a component apart",
        "rate": "by the formula of column G",
        "violates": "a formula tests it",
        "mechanism": "it has a name wherever there is a coverage",
        "coverage": "by the formula of column G",
        "single_point": "by the formula of column G",
    }


def test_a_column_that_does_not_follow_is_reported_with_its_formula(tmp_path):
    sheet = stated(*(f"=C{n + 1}*F{n + 1}→{9 * n}" for n in (1, 2, 3)))
    (finding,) = found(analyse(tmp_path, files(sheet)), "result-mismatch")
    assert "in 3 of 3" in finding.message
    assert "=C2*F2" in finding.message


def test_an_assumed_column_is_not_shown_as_a_setting(tmp_path):
    (sheet,) = analyse(tmp_path, files(beside("Kerroin", 2, 2, 5))).to_dict()["sheets"]
    assert sheet["columns"][-1]["reason"] == "assumed until the question is answered"
