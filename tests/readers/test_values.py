"""What flags, shares and rates say, and the habits of a sheet."""

import pytest

from tests.readers.small import Asks, Case, check, files
from tests.support import problems

PLAIN = (160, 20, 36)


def sheet(flags="Y N Y", header="Violates?", coverage="90%", latent="60%", rate="FIT", more=""):
    a, b, c = (flag.replace("_", "") for flag in flags.split())
    return (
        f"Block|Failure mode|{rate}|{header}|Mechanism|Coverage|Latent coverage\n"
        f"U1|wrong|100|{a}|SM1|{coverage}|{latent}\nU1|halts|50|{b}|||\nU2|short|10|{c}|||\n{more}"
    )


BARE = "Block|Failure mode|FIT|Violates?\nU1|wrong|100|{}\nU1|halts|50|{}"
SAFE = "Block|Failure mode|FIT|Violates?|Mechanism|DC|Latent DC|{}\nU1|wrong|100|Y|SM1|{}|100|{}"
RESULTS = "Block|Failure mode|FIT|Mechanism|DC|SPF (FIT)|Latent FIT\nU1|a|100|SM1|90%|10|{}\nU2|b|20|SM2|60%|8|{}\n{}"
CLASSES = "Block|Failure mode|FIT|Class|Mechanism|DC\nU1|a|100|RF|SM1|90%\nU2|b|20|{}|SM2|{}"

CASES = {
    "a negated header": Case(sheet("N Y N", "Does not violate the goal"), PLAIN),
    "a negated header with crosses": Case(sheet("_ x _", "No violation of the goal"), PLAIN),
    "no mechanism is no negation": Case(sheet(header="Violates the goal if no SM?"), PLAIN),
    "O beside N": Case(sheet("O N O"), PLAIN),
    "O beside the coverage": Case(sheet("O X O"), PLAIN),
    "X beside the coverage": Case(sheet("X O X"), PLAIN),
    "a cross beside a tick": Case(sheet("✓ x ✓"), PLAIN),
    "S beside N": Case(sheet("S N S"), PLAIN),
    "a remark after a flag": Case(sheet().replace("|N|", "|no (comfort only)|"), PLAIN),
    "a dash spells out no": Case(sheet("Y - _"), PLAIN, "blank-flag:D4"),
    "to be decided": Case(sheet("x _ TBD"), PLAIN, "blank-flag:D4"),
    "a blank beside a coverage": Case(sheet("_ _ x", more="U3|open|10|x|SM2|90%|100%"), (170, 21, 36), "blank-flag:D2"),
    "a blank on a part that does not count": Case("Block|Failure mode|FIT|Safety related|Violates?\nU1|a|10|Y|Y\nU2|b|20|Y|N\nU3|c|5|N|", (30, 10, 0)),
    "an empty multi-point column beside noes": Case("Block|Failure mode|FIT|Violates?|Multi-point?\nU1|a|10|Y|\nU2|b|20|N|", (30, 10, 20), "blank-flag:E3"),
    "a blank F_PVSG": Case("Block|Failure mode|FIT|F_PVSG\nU1|a|10|0.5\nU2|b|20|", (30, 25, 5), "blank-flag:D3"),
    "results that reverse the words": Case(
        "Block|Failure mode|FIT|Violates?|Mechanism|DC|Latent DC|Residual FIT\nU1|a|100|N|SM1|90%|100%|10\nU2|b|50|Y||||0\nU3|c|10|N||||10", (160, 20, 0)
    ),
    "X or O": Asks(BARE.format("X", "O"), "D2", (150, 100, 0), {'"X" is yes': (150, 100, 0), '"X" is no': (150, 50, 0)}),
    "an unknown word among known ones": Asks(sheet("Y N perhaps"), "D4", PLAIN, {"is yes": PLAIN, "is no": (160, 10, 36)}),
    "every coverage beside a no": Asks(sheet("N Y N"), "D3", (160, 50, 40), {'"Y" is no': PLAIN}),
    "a lone blank among yeses": Asks(sheet("Y _ Y", more="U3|open|5|Y"), "D3", (165, 75, 36), {"is no": (165, 25, 36)}),
    "fractions beside percentages": Case(sheet(coverage="90", latent="0.6"), PLAIN),
    "a footnote mark": Case(sheet(coverage="90 %*"), PLAIN),
    "levels in words": Case(sheet(coverage="medium", more="U3|open|5|Y|SM2|low|100%"), (165, 22, 36)),
    "half, or half a percent": Asks(SAFE.format("Safe fraction", 90, 0.5), "H2", (100, 9.95, 0), {"is 50 %": (100, 5, 0), "is 0.5 %": (100, 9.95, 0)}),
    "a small coverage beside percentages": Asks(sheet(coverage="90", latent="0.4"), "G2", (160, 20, 89.64), {"is 40 %": (160, 20, 54)}),
    "the results give the scale": Case(SAFE.format("Safe fraction|Residual FIT", 90, "0.5|=C2*(1-H2/100)*(1-F2/100)→9.95"), (100, 9.95, 0)),
    "a unit in a footnote": Case(sheet(rate="λ*", more="\n* per million hours"), (160e3, 20e3, 36e3)),
    "a unit on the cover": Case({"Cover": "Unit of failure rates|1e-8/h", "FMEDA": sheet(rate="λ")}, (1600, 200, 360)),
    "a target is no unit": Case(sheet(rate="λ", more="\nPMHF target: below 1e-7/h"), PLAIN),
    "a footnote against the header": Asks(sheet(more="\n* Failure rates are per million hours"), "C1", (160e9, 20e9, 36e9), {"FIT": PLAIN, "million": (160e3, 20e3, 36e3)}),
    "a first row with gaps": Case("Block|Failure mode|FIT|Violates?|Coverage|Latent coverage\nU1|wrong|10 FIT|yes|-|-\nU2|halts|50|no", (60, 10, 0)),
    "covered faults as detected": Case(RESULTS.format(0, 0, ""), (120, 18, 0), "latent-convention:E1"),
    "covered faults as latent": Case(RESULTS.format(90, 12, ""), (120, 18, 102)),
    "one forgotten latent result": Case(RESULTS.format(90, 0, ""), (120, 18, 102), "result-mismatch:G3"),
    "a latent result alone": Case(RESULTS.format(90, 12, "U3|c|5|||0|5"), (125, 18, 107)),
    "no result at all": Case(RESULTS.format(90, 12, "U3|c|5|||0|0"), (125, 18, 102), "flags-from-results:F4"),
    "a zero beside a coverage": Asks(RESULTS.format(90, 12, "U3|c|50|SM3|80%|0|0"), "F4", (170, 28, 142), {"cannot violate": (170, 18, 102)}),
    "a blank result": Asks(RESULTS.format(90, 12, "U3|c|5||||"), "F4", (125, 23, 102), {"cannot violate": (125, 18, 102)}),
    "a latent class": Case(CLASSES.format("MPF,L", "60%"), (120, 10, 98), "no-latent-data:F1"),
    "a detected class": Case(CLASSES.format("MPF-D", ""), (120, 10, 90), "no-latent-data:F1"),
    "a safe class": Case(CLASSES.format("Safe fault", ""), (120, 10, 90), "no-latent-data:F1"),
    "a class that does not count": Case(CLASSES.format("NSR", ""), (100, 10, 90), "no-latent-data:F1"),
    "a blank class": Case(CLASSES.format("", ""), (120, 30, 90), "blank-flag:D3 no-latent-data:F1"),
    "an unknown class": Asks(CLASSES.format("Odd", "") + "\nU3|c|5|Safe", "D3", (125, 30, 90), {"together": (125, 10, 110), "is safe": (125, 10, 90)}),
    "a mechanism with its coverage": Case("Block|Failure mode|FIT|Violates?|Mechanism (DC)|Latent DC\nU1|a|100|Y|SM-004 (90 %)|100%\nU2|b|10|Y|Watchdog / 60 %|100%", (110, 14, 0)),
    "a result that says detected": Case("Block|Failure mode|FIT|Mechanism|DC|λ detected|λ SPF\nU1|a|100|SM1|90%|90|10", (100, 10, 0), "latent-convention:E1"),
    "a column of units": Case("Block|Failure mode|Failure rate|Unit|Violates?\nU1|a|10|FIT|Y\nU2|b|0.02|1e-6/h|N\nU3|c|0.01||Y", (40, 20, 0)),
    "a unit in a heading": Case("Block|Failure mode|Failure rate|Violates?\nU1|a|10|Y\nDiscretes (rates per million hours)\nU2|b|0.02|N", (30, 10, 0)),
    "one minus the safe fraction": Case(SAFE.format("1 - Fsafe", "90%", "20%").replace("|100|20", "|100%|20"), (100, 2, 0)),
    "one minus the coverage": Case(sheet(coverage="10%").replace("|Coverage", "|1 - DC"), PLAIN),
    "what stays latent": Case(sheet(latent="40%").replace("Latent coverage", "Latent fraction"), PLAIN),
    "both a coverage and its rest": Case(SAFE.format("1 - DC", "90%", "10%").replace("|100|10", "|100%|10"), (100, 10, 0)),
    "harmless": Case(sheet("N Y N", "Harmless?"), PLAIN),
    "a no with a proviso": Case(sheet().replace("|N|", "|No (TBC)|"), (160, 70, 36), "blank-flag:D3"),
    "a dash beside a no": Case(sheet("Y N -"), (160, 10, 36), "blank-flag:D4"),
    "a mechanism that is not implemented": Case(SAFE.format("SM implemented?", "90%", "N").replace("|100|N", "|100%|N\nU2|halts|5|N"), (105, 100, 0), "left-out:H2"),
    "a coverage that is a target": Asks(sheet(coverage="90 % (target)"), "F2", (160, 110, 0), {"Yes": PLAIN}),
    "a count in the title": Asks("Driver, 4 instances\n" + sheet(), "A1", (640, 80, 144), {"already": PLAIN}),
    "a factor in the header": Asks(sheet(rate="FIT (x10)"), "C1", (1600, 200, 360), {"already": PLAIN}),
    "a count in a name": Asks(sheet().replace("U2", "4x R1"), "A4", (190, 50, 36), {"hold it": PLAIN}),
    "a connector is no count": Case(sheet().replace("U2", "Connector X3"), PLAIN),
    "a list of parts in a name": Case(sheet(rate="FIT per piece").replace("U2", "R1, R2"), PLAIN, "quantity-mismatch:A4"),
    "results alone": Case("Part|Mode|λ|λS|λSPF|λRF|λMPF,DP|λMPF,L\nU1|a|100|20|0|8|60|12\nU2|b|50|45|5|0|0|0\nU3|c|50|0|0|0|40|10", (200, 13, 22), "coverage-without-mechanism:B2 dilution:B3 flags-from-results:E1"),
    "results above the rate": Case("Part|Mode|λ|λSPF|λMPF,L\nU1|a|10|4|0\nU2|b|50|60|0", (60, 54, 0), "coverage-without-mechanism:B2 flags-from-results:D1 result-mismatch:D3"),
    "classes in full": Case("Part|Failure mode|FIT|Fault class\nU1|a|100|Detected multi-point fault\nU2|b|45|MPF not detected\nU3|c|10|Single-point fault", (155, 10, 45)),
    "zeros that fill a column": Asks(sheet(latent="0.6").replace("|||\n", "|||0\n"), "G1", (160, 20, 86), {"is safe": PLAIN}),
    "a switched-off part": Case(
        "Block|Failure mode|FIT|Safety related|Violates?|Residual FIT\nU1|a|10|Y|Y|10\nU2|b|20|Y|N|0\nU3|c|5|N|Y|0", (30, 10, 0), "left-out:D4"
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_values(tmp_path, name):
    check(tmp_path, CASES[name])


def test_a_column_of_bad_cells_is_not_an_error_per_row(tmp_path):
    more = "\n".join(f"U{n}|open|1|Y|SM1|see list" for n in range(3, 30))
    found = problems(tmp_path, files(sheet(more=more)))
    assert len(found) == 1
    assert "26 more" in found[0]


def test_a_range_is_no_figure(tmp_path):
    (problem,) = problems(tmp_path, files(sheet(coverage="60 - 90 %")))
    assert 'F2: coverage is "60 - 90 %"' in problem
