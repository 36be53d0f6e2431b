"""What happens to a rate between the library and the rows."""

import io

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from tests.audit.test_chain import board, said
from tests.support import analyse

# The library's 14, 0.4 and 100 FIT are in use at twice that.
LIBRARY = {
    "Lib!C": 2,
    "Lib!C1": "Temperature factor",
    "Lib!D1": "Rate in use [FIT]",
    **{f"Lib!D{n}": f"=B{n}*C{n}" for n in (2, 3, 4)},
    "FMEDA!C": "=VLOOKUP(B{n},Lib!$A$2:$D$4,4,FALSE)",
}
PER_HOUR = {"Lib!B1": "Base failure rate [1/h]", "Lib!B2": 14e-9, "Lib!B3": 4e-10, "Lib!B4": 1e-7}
# 0.6 * 0.01 * 312 FIT is 1.872 FIT, and fifteen times that misses the 10 FIT of ASIL D.
HOT = {"Lib!C": 30, "Lib!C1": "Temperature factor"}


def in_use(formula):
    return {f"Lib!D{n}": formula.format(n=n) for n in (2, 3, 4)}


def by_parts_list(formula):
    types = ["MOSFET"] * 4 + ["MCU", "RES", "RES"]
    return {
        "BOM!C1": "Part type",
        "BOM!D1": "Qty",
        "BOM!E1": "Unit rate [FIT]",
        **{f"BOM!C{n}": own for n, own in enumerate(types, 2)},
        **{f"BOM!D{n}": 1 for n in range(2, 9)},
        **{f"BOM!E{n}": formula.format(n=n) for n in range(2, 9)},
        "FMEDA!C": "=VLOOKUP(A{n},BOM!$A$2:$E$8,5,FALSE)",
    }


INDEX = "INDEX(Lib!$D$2:$D$4,MATCH(C{n},Lib!$A$2:$A$4,0))"
RIGHT = {
    "a factor in a column of its own": {},
    "through the parts list": by_parts_list(f"={INDEX}"),
    "per hour to FIT": PER_HOUR | in_use("=B{n}*C{n}*1E9"),
    "the same as a power": PER_HOUR | in_use("=B{n}*C{n}/10^-9"),
    "per million hours to FIT": {"Lib!B1": "Base failure rate [FPMH]", "Lib!B2": 0.014, "Lib!B4": 0.1} | in_use("=B{n}*C{n}*1000"),
    "a factor in percent": {"Lib!C": 200, "Lib!C1": "Stress factor [%]"} | in_use("=B{n}*C{n}/100"),
    "a factor in a labelled cell": {"Lib!G7": "Duty cycle", "Lib!H7": 0.1} | in_use("=B{n}*C{n}*$H$7"),
    "a margin": in_use("=B{n}*C{n}*1.2"),
    "a rate for each pin": {"Lib!B1": "Pins"} | in_use("=B{n}*0.15"),
    "the rows apply the factor": {"FMEDA!C": "=VLOOKUP(B{n},Lib!$A$2:$D$4,2,0)*VLOOKUP(B{n},Lib!$A$2:$D$4,3,0)"},
    "the other column is another unit": {"Lib!D1": "Rate [1/h]", "FMEDA!C": "=VLOOKUP(B{n},Lib!$A$2:$D$4,2,0)"} | in_use("=B{n}*1E-9"),
    "the other column is for all pieces": {"Lib!C1": "Quantity", "Lib!D1": "Total FIT", "FMEDA!C": "=VLOOKUP(B{n},Lib!$A$2:$D$4,2,0)"},
    "a rate that is called after its factor": {"Lib!D1": "With stress factor"},
}  # fmt: skip


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_way_to_the_rows_is_silent(tmp_path, name):
    assert said(analyse(tmp_path, board(LIBRARY | RIGHT[name]))) == []


def test_a_factor_may_have_a_defined_name(tmp_path):
    files = board(LIBRARY | in_use("=B{n}*C{n}*Duty"))
    book, stream = openpyxl.load_workbook(io.BytesIO(files["a.xlsx"])), io.BytesIO()
    book.defined_names["Duty"] = DefinedName("Duty", attr_text="0.25")
    book.save(stream)
    assert said(analyse(tmp_path, {"a.xlsx": stream.getvalue()})) == []


WRONG = {
    "in the library": (in_use("=B{n}*C{n}/10"), "warning hidden-factor Lib!D2", "has PMHF"),
    "and the verdict hangs on it": (HOT | in_use("=B{n}*C{n}/10"), "error hidden-factor Lib!D2", "misses a target"),
    "in the parts list": (by_parts_list(f"={INDEX}/10"), "warning hidden-factor BOM!E2", "factor of 0.1"),
    "inside a guard": (by_parts_list(f"=IFERROR({INDEX}*50%,0)"), "warning hidden-factor BOM!E2", "factor of 0.5"),
    "like a unit, from FIT to FIT": (by_parts_list(f"={INDEX}/100"), "warning hidden-factor BOM!E2", "factor of 0.01"),
    "a zero short": (PER_HOUR | in_use("=B{n}*C{n}*1E8"), "warning hidden-factor Lib!D2", "factor of 0.1"),
    "the same with no unit": (PER_HOUR | {"Lib!B1": "Base failure rate"} | in_use("=B{n}*C{n}*10^8"), "warning hidden-factor Lib!D2", "factor of 0.1"),
    "the factor as a rate": ({"FMEDA!C": "=VLOOKUP(B{n},Lib!$A$2:$D$4,3,0)"}, "error wrong-rate-column FMEDA!C2", '"Rate in use [FIT]" in column D'),
    "the same in the parts list": (by_parts_list(f"={INDEX.replace('$D', '$C')}"), "error wrong-rate-column BOM!E2", "no failure rate"),
    "the quantity as a rate": (by_parts_list(f"={INDEX}") | {"FMEDA!C": "=VLOOKUP(A{n},BOM!$A$2:$E$8,4,0)"}, "error wrong-rate-column FMEDA!C2", '"Qty"'),
    "the reference rate": ({"FMEDA!C": "=VLOOKUP(B{n},Lib!$A$2:$B$4,2,0)"}, "warning wrong-rate-column FMEDA!C2", "which no row uses"),
    "and the verdict hangs on that": (HOT | {"FMEDA!C": "=VLOOKUP(B{n},Lib!$A$2:$B$4,2,0)"}, "error wrong-rate-column FMEDA!C2", "misses a target"),
    "one odd cell keeps its rule": ({"Lib!D4": "=B4*C4/10"}, "error odd-formula Lib!D4", "20 instead of 200"),
}  # fmt: skip


@pytest.mark.parametrize("name", WRONG)
def test_a_mistake_on_the_way_is_found_where_it_starts(tmp_path, name):
    changes, expected, words = WRONG[name]
    result = analyse(tmp_path, board(LIBRARY | changes))
    assert said(result) == [expected]
    assert words in result.findings[0].message
