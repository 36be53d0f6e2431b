"""Reading bills of materials. The inputs are invented, in the layouts of the tools' exports."""

import csv
import io
import random
import re
from collections import Counter

import openpyxl
import pytest
from openpyxl.styles import Font

from fmedatool.model.bom import TypedBy
from fmedatool.model.designators import designators_listed
from fmedatool.model.problems import InputError, Problems
from fmedatool.readers.bom.reader import read_bom
from fmedatool.readers.settings.reader import read_settings
from tests.support import public_boms


def read(content, file="bom.csv", settings="", mapping=()):
    problems = Problems()
    own = read_settings(settings.encode(), "fmeda.toml", "board", problems)
    problems.raise_if_any()
    return read_bom(content.encode() if isinstance(content, str) else content, file, own, mapping)


def names(bom):
    """With "!" before each that is not fitted."""
    return " ".join("!" * (not part.is_fitted) + part.designator for part in bom.parts)


def said(bom):
    return [(f.severity, f.rule, f.cell) for f in bom.findings if f.severity != "note"]


def book(sheets, change=None):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(workbook)
    workbook.save(data := io.BytesIO())
    return data.getvalue()


EXPORTS = {
    "kicad": '"Reference","Value","Footprint","Qty","DNP"\n"R1,R2","10k","Resistor_SMD:R_0603","2",""\n"C1","1u","C_0603","1",""\n"C2","1u","C_0603","1","DNP"\n',
    "kicad grouped": '"Source:","a.sch"\n"Component Count:","4"\n"Ref","Qnty","Value","Cmp name","Footprint","Description","Vendor"\n"R1, R2, ","2","10k","R","","Resistor",""\n"C1, ","1","1u","C","","",""\n"C2, ","1","DNP","C","","",""\n',
    "kicad twice": '"Tool:","Eeschema"\n\n"Individual Components:"\n\n"Item","Qty","Reference(s)","Value","LibPart"\n"","","R1","10k","Device:R"\n"","","R2","10k","Device:R"\n"","","C1","1u","Device:C"\n"","","C2","NC","Device:C"\n\n"Collated Components:"\n\n"Item","Qty","Reference(s)","Value","LibPart"\n"1","2","R1, R2","10k","Device:R"\n"2","1","C1","1u","Device:C"\n"3","1","C2","NC","Device:C"\n',
    "kicad board": '"Id";"Designator";"Footprint";"Quantity";"Designation";"Supplier and ref";\n1;"R  1,R  2";"R_0603";2;"10k";;;\n2;"C1";"C_0603";1;"1u";;;\n3;"C2";"C_0603";1;"DNP";;;\n',
    "kibom": "Component,Description,Part,References,Value,Quantity Per PCB\n1,Resistor,R,R1 R2,10k,2\n2,Capacitor,C,C1,1u,1\n3,Capacitor,C,C2,1u,1 (DNF)\n\n\nComponent Groups:,3\nComponent Count:,4\n",
    "altium": 'Comment,Description,Designator,Footprint,LibRef,Quantity,Fitted\n\n10k,Resistor,"R1, R2",0603,Res1,2,Fitted\n1u,Capacitor,C1,0603,Cap,1,Fitted\n1u,Capacitor,C2,0603,Cap,1,Not Fitted\n',
    "eagle values": '"Qty";"Value";"Device";"Package";"Parts";"Description";\n"2";"10k";"R-EU_R0603";"R0603";"R1, R2";"RESISTOR, 0.1" pitch";\n"1";"1u";"C-EUC0603";"C0603";"C1";"CAPACITOR 0.1"";\n"1";"DNP";"C-EUC0603";"C0603";"C2";"";\n',
    "eagle parts": "Part;Value;Device;Package;Description\nR1;10k;R-EU;R0603;\nR2;10k;R-EU;R0603;\nC1;1u;C-EU;C0603;\nC2;DNP;C-EU;C0603;\n",
    "eagle text": "Partlist\n\nExported from a.brd at 1.1.2020\n\nPart     Value   Package  Library  Position (mil)  Orientation\n\nR1       10k 1%  R0603    rcl      (100 200)       R90\nR2               R0603    rcl      (100 300)       R180\nC1       1u      C0603    rcl      (100 400)       R0\nC2       DNP     C0603    rcl      (100 500)       R0\n",
    "eagle text by values": "Partlist exported from a.sch\n\nQty Value Device     Parts\n2   10k   R-EU_R0603 R1, R2\n1   1u    C-EUC0603  C1\n1   DNP   C-EUC0603  C2\n",
    "orcad": "Board  Revised: Monday, May 4, 2020\n    Revision: A\n\nBill Of Materials    May 4,2020   10:00:00\tPage1\n\nItem\tQuantity\tReference\tPart\n______________________________\n\n1\t2\tR1,\t10k\n\t\tR2\n2\t1\tC1\t1u\n3\t1\tC2\tDNI\n",
    "jlcpcb": 'Comment,Designator,Footprint,LCSC Part #\n10k,"R1,R2",R0603,C25804\n1u,C1,C0603,C15849\nDNP,C2,C0603,C15849\n',
    "german": "Pos.;Anzahl;Bauteil;Wert;Gehäuse;Bestückt\n1;2;R1 bis R2;10k;0603;ja\n2;1;C1;1µF;0603;ja\n3;1;C2;1µF;0603;nein\n",
    "french": "Repère;Qté;Valeur;Boîtier;Remarque\nR1 à R2;2;10k;0603;\nC1;1;1µF;0603;\nC2;1;1µF;0603;non monté\n",
    "chinese": "序号,位号,数量,规格型号,封装,备注\n1,R1、R2,2,10k,0603,\n2,C1,1,1uF,0603,\n3,C2,1,1uF,0603,不贴\n",
    "banner": "Part,Value,Qty\nR1-R2,10k,2\nC1,1u,1\n\nDo not populate\nC2,1u,1\n",
    "banner and header": "Part,Value,Qty\nR1-R2,10k,2\nC1,1u,1\n\nDNP parts:\nQty,Value,Part\n1,1u,C2\n",
    "zero": "Part,Value,Qty,Lifecycle,Stock qty\nR1-R2,10k,2,Obsolete,0\nC1,1u,1,Active,5\nC2,1u,0,Active,5\n",
}


@pytest.mark.parametrize("tool", EXPORTS)
def test_exports(tool):
    bom = read(EXPORTS[tool])
    assert names(bom) == "R1 R2 C1 !C2"
    assert bom.parts[0].value.startswith("10k")
    assert [part.type.partition(",")[0] for part in bom.parts] == ["Resistor"] * 2 + [
        "Capacitor"
    ] * 2
    assert said(bom) == []


@pytest.mark.parametrize(
    ("text", "quantity", "expected"),
    [
        (
            "R1A, U$3, C_IN, 3V3, R1_2, U1.1, LED_PWR, !RESET!",
            None,
            "R1A U$3 C_IN 3V3 R1_2 U1.1 LED_PWR !RESET!",
        ),
        ("R48-51", None, "R48 R49 R50 R51"),
        ("R1..R3; C1~C2, D1 – D2", None, "R1 R2 R3 C1 C2 D1 D2"),
        ("R08-R10", None, "R08 R09 R10"),
        ("U1A-U1C", None, "U1A U1B U1C"),
        ("R1_1-R1_3", None, "R1_1 R1_2 R1_3"),
        ("R1, 2, 5-6", None, "R1 R2 R5 R6"),
        ("C1 C15\nC16/C17", None, "C1 C15 C16 C17"),
        ("J1-2", 1, "J1-2"),
        ("J1-2", 2, "J1 J2"),
        ("GND VCC TP1", 3, "GND VCC TP1"),
        ("For JP6", 1, ""),
    ],
)
def test_designators(text, quantity, expected):
    assert " ".join(designators_listed(text, quantity).names) == expected


@pytest.mark.parametrize(
    ("row", "parts", "severity", "rule", "cell"),
    [
        ("R10-R2,10k,,", "R10 R2", "error", "designator", "A5"),
        ("R3-C5,10k,,", "R3 C5", "error", "designator", "A5"),
        ("R3-R999999,10k,,", "R3 R999999", "error", "designator", "A5"),
        ("R?,10k,,1", "R?", "error", "designator", "A5"),
        ("#REF!,10k,,1", "", "error", "designator", "A5"),
        ("c1,10k,,1", "", "error", "duplicate", "A5"),
        ("C1,DNP,,1", "", "error", "duplicate", "A5"),
        ("R2,10k,,2", "R2", "error", "quantity", "D5"),
        ("R2 R3,10k,,1", "R2 R3", "warning", "quantity", "D5"),
        (",R2,10k,,1", "R2", "error", "shifted-row", "B5"),
        ("R2,R3,10k,,2", "R2 R3", "error", "shifted-row", "B5"),
        ("R_SMD_CHIP_1206_REV_01,F1,,1", "F1", "error", "shifted-row", "B5"),
        (",Resistor 10k,,1", "", "error", "row-without-part", "A5"),
        (",Box,,1", "", "warning", "row-without-part", "A5"),
        ("ZZ1,4711,,1", "ZZ1", "warning", "unknown-type", "A5"),
        ("H1,PZ254V,,1", "H1", "warning", "unknown-type", "A5"),
        ("R2,10k,DNP if U1 is used,1", "R2", "warning", "fitted", "C5"),
        ("R2 R3,10k,R3 DNP,2", "R2 R3", "warning", "fitted", "C5"),
    ],
)
def test_bad_input_names_its_cell(row, parts, severity, rule, cell):
    bom = read(f"Designator,Value,Note,Qty\nR1,1k,,1\nC1,1u,,1\nD1,1N4148,,1\n{row}\n")
    assert names(bom) == f"R1 C1 D1 {parts}".strip()
    assert said(bom) == [(severity, f"bom-{rule}", cell)]


@pytest.mark.parametrize(
    "row",
    [
        "D1,LED 470 nm",
        "K1,NC",
        "C1,10 nF",
        "C1,10-nF",
        "U1,ABC-NP",
        "R1,old",
        "U2,Do not mount without thermal pad",
        "D1,Do not fit reversed",
        "DNP = do not populate\nR1,1k",
        "Do not populate R9\nR1,1k",
    ],
)
def test_what_only_resembles_not_fitted(row):
    assert all(part.is_fitted for part in read(f"Designator,Value\nQ1,BC847\n{row}\n").parts)


def test_columns_that_disagree_leave_the_part_fitted():
    bom = read("Designator,Value,Qty,Place\nR1,1k,1,yes\nR2,1k,0,yes\n")
    assert (names(bom), said(bom)) == ("R1 R2", [("warning", "bom-fitted", "C3")])


def test_a_part_of_any_variant_is_fitted():
    bom = read("Designator,Value,Base,Premium\nR1,1k,DNP,\nR2,1k,DNP,DNP\nR3,1k,,\n")
    assert (names(bom), said(bom)) == ("R1 !R2 R3", [("warning", "bom-fitted", "C2")])


@pytest.mark.parametrize(
    "text",
    [
        "Designator,Value,Base,Premium\nR1,1k,x,x\nR2,1k,DNP,x\n",
        "Designator,Description,Rev A,Rev B\nR1,Resistor,1k,1k\nR2,Resistor,DNP,4k7\n",
        "Designator,Value,Alternative part\nR1,1k,NC\nY1,NC,\nC2,22u/NP,\n",
        "Designator,Value,Footprint\nR1,1k,0603\nTP2,TMP235,SOT-23\n",
    ],
)
def test_in_doubt_a_part_stays(text):
    assert all(part.is_fitted and not part.is_board_feature for part in read(text).parts)


def test_an_accessory_that_is_not_fitted_leaves_its_part():
    bom = read("Designator,Description\nJ1,Header; shunt not installed\n")
    assert (names(bom), said(bom)) == ("J1", [("warning", "bom-fitted", "B2")])


def test_an_order_number_is_no_shifted_designator():
    bom = read("Comment,Designator,Footprint,LCSC\n1u,C1,0603,C15849\n1k,,R_0603,C22787\n")
    assert names(bom) == "C1"
    assert said(bom) == [("error", "bom-row-without-part", "B3")]


def test_a_banner_ends_at_a_heading_or_a_gap():
    assert names(read("Part,Value\nDNP\nR1,1k\nCapacitors\nC1,1u\n")) == "!R1 C1"
    assert names(read("Part,Value\nDNP\nR1,1k\n\nC1,1u\n")) == "!R1 C1"


def test_sheets_struck_rows_and_merged_cells():
    header = ["Designator", "Value", "Qty"]

    def change(workbook):
        workbook["Top"]["A3"].font = Font(strike=True)
        workbook["Bottom"].merge_cells("B2:B3")

    sheets = {
        "Top": [header, ["R1", "1k", 1], ["R2", "1k", 1]],
        "Bottom": [header, ["C1", "DNP", 1], ["C2", None, 1]],
        "DNP": [header, ["R3", "1k", 1]],
        "Old": [header, ["R4", "1k", 1]],
        "Notes": [["Ask the buyer"]],
    }
    bom = read(book(sheets, change), "bom.xlsx")
    assert names(bom) == "R1 !R2 !C1 !C2 !R3"
    assert {f.sheet for f in bom.findings if f.severity == "warning"} == {"Top", "Old", "Notes"}


def test_two_boards_with_the_same_designators_are_not_taken_for_one():
    sheets = {
        name: [["Designator", "Value"], ["R1", value]] for name, value in (("A", "1k"), ("B", "2k"))
    }
    assert said(read(book(sheets), "bom.xlsx")) == [("error", "bom-duplicate", "A2")]


def test_settings_name_the_columns():
    settings = '[sheets."bom.csv"]\nheader_row = 2\ncolumns = { designator = "B", value = "A" }\n'
    bom = read("Title\nWhat,Where\n10k,R1\n", settings=settings)
    assert (names(bom), bom.parts[0].value, said(bom)) == ("R1", "10k", [])


def test_a_list_with_no_header():
    bom = read("R1,10k\nR2,10k\nC1,1uF\n")
    assert (names(bom), said(bom)) == ("R1 R2 C1", [("warning", "bom-layout", "A1")])


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Dear Sir",
        "Designator,Value\n",
        "Part,Qty,Supplier\nScrew,4,Acme\nLid,1,Acme\n",
        "Part,Failure mode,FIT\nR1,Open,1\nR2,Open,1\nR3,Open,1\n",
    ],
)
def test_no_bill_of_materials(text):
    with pytest.raises(InputError, match="Looked for a column of designators"):
        read(text)


@pytest.mark.parametrize(
    ("row", "expected", "by"),
    [
        ("X1,,Crystal 8 MHz,", "Crystal", TypedBy.DESCRIPTION),
        ("X1,,,PinHeader_1x04", "Connector/Connection", TypedBy.FOOTPRINT),
        ("X1,,,", None, TypedBy.NOTHING),
        ("J1,LED,,", "Connector/Connection", TypedBy.PREFIX),
        ("J1,,RJ45 jack with LED,", "Connector/Connection", TypedBy.DESCRIPTION),
        ("H1,,,HDR-TH_2P", "Connector/Connection", TypedBy.FOOTPRINT),
        ("U1,,MOSFET driver,", "Microcircuit", TypedBy.DESCRIPTION),
        ("U1,,CONN RCPT 20POS,", "Connector/Connection", TypedBy.DESCRIPTION),
        ("C1,1u,,", "Capacitor", TypedBy.DESCRIPTION),
        ("C1,1u,,C_0603", "Capacitor, Ceramic", TypedBy.FOOTPRINT),
        ("C1,10u,Tantalum,1206", "Capacitor, Tantalum", TypedBy.DESCRIPTION),
        (
            "C1,47u,Polarized capacitor,CP_Elec_6.3x5.4",
            "Capacitor, Aluminum, Electrolytic",
            TypedBy.FOOTPRINT,
        ),
        ("RV1,,Voltage dependent resistor,R_1206", "Varistor", TypedBy.DESCRIPTION),
        ("U6,,Ideal diode controller,", "Microcircuit", TypedBy.DESCRIPTION),
        ("RTERM,51 ohm,,0603", "Resistor, Film", TypedBy.FOOTPRINT),
        ("R1,10k,NTC,0603", "Thermistor", TypedBy.DESCRIPTION),
        ("D1,,Zener diode,", "Diode, Zener", TypedBy.DESCRIPTION),
        ("L1,,Ferrite bead,", "Ferrite Bead", TypedBy.DESCRIPTION),
        ("Q1,,,", "Transistor", TypedBy.PREFIX),
        ("C1,,贴片钽电容,", "Capacitor, Tantalum", TypedBy.DESCRIPTION),
    ],
)
def test_types(row, expected, by):
    (part,) = read(f"Designator,Value,Description,Footprint\n{row}\n").parts
    assert (part.type, part.typed_by, part.is_board_feature) == (expected, by, False)


def test_board_features_need_no_type():
    bom = read("Designator,Value\nTP1,VBUS\nFID1,Fiducial\nH1,MountingHole\nG1,LOGO\n")
    assert all(part.is_board_feature and part.type is None for part in bom.parts)
    assert not bom.findings


def test_the_mapping_comes_first_and_then_the_type_column():
    text = 'Designator,Value,MPN,Type\nR1,1k,AB-1,\nR2,1k,,\nR3,1k,,\nR4,2k,,Coil\nC1,1u,,"Capacitor, Plastic"\nC2,1u,,SMD\n'
    mapping = [
        ("r", "By prefix"),
        ("1K", "By value"),
        ("r1", "No"),
        ("r2", "By name"),
        ("ab-1", "By number"),
    ]
    parts = read(text, mapping=mapping).parts
    assert [part.type for part in parts] == [
        "By number",
        "By name",
        "By value",
        "By prefix",
        "Capacitor, Plastic",
        "Capacitor",
    ]
    assert [part.typed_by for part in parts[3:5]] == [TypedBy.USER, TypedBy.TYPE_COLUMN]


def test_damaged_files_never_give_a_traceback():
    chance = random.Random(1)
    for _ in range(150):
        text = list(chance.choice(list(EXPORTS.values())))
        for _ in range(chance.randint(1, 8)):
            text[chance.randrange(len(text))] = chance.choice(["", *',;"\n\t-() ²0', "R9", "DNP"])
        try:
            parts = read("".join(text)).parts
        except InputError:
            continue
        assert len({part.designator for part in parts}) == len(parts)


def test_public_boms():
    folder = public_boms()
    index = (folder / "index.tsv").read_text(encoding="utf-8").splitlines()
    for entry in csv.DictReader(index, delimiter="\t"):
        bom = read((folder / entry["file"]).read_bytes(), entry["file"])
        fitted = [part for part in bom.parts if part.is_fitted]
        prefixes = Counter(re.match("[A-Z]*", part.designator)[0] for part in fitted)
        expected = {key: int(n) for key, n in re.findall(r"(\w+)=(\d+)", entry["fitted_by_prefix"])}
        assert prefixes == expected, entry["file"]
        assert (len(fitted), len(bom.parts) - len(fitted)) == (
            int(entry["fitted"]),
            int(entry["not_fitted"]),
        )
        assert sum(part.type is not None for part in fitted) >= 0.9 * len(fitted), entry["file"]
