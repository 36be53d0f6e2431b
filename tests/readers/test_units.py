"""The units of failure rates, and texts that only look like one."""

import pytest
from pytest import approx

from fmedatool.readers.grids.units import fit_per_unit, looks_like_a_unit
from tests.support import analyse, csv_text

YEAR = 1e9 / 8760
UNITS = {
    1e9: "λ/h|Failure rate/h|Residual /h|f/h|每小时|次/小时|1/小時|毎時|件/時間|1時間あたり|時間当たりの故障率|시간당 고장률|회/시간|por hora|fallos/hora|all'ora|guasti/ora|per ora|（１／ｈ）",
    1e7: "per 100 hours",
    1e4: "per 100,000 h|每十万小时",
    1e3: "每百万小时|每百萬小時|次/百万小时|10⁻⁶/小时|100万時間あたり|件/10^6時間|百万時間当たり|백만 시간당|100만 시간 당|por millón de horas|por cada millón de horas|per milione di ore|guasti/10^6 ore|par million d'heures",
    1: "10^-9/h|x10^-9/h|×10⁻⁹/h|Rate/h (x10^-9)|10^-9次/小时|每十亿小时|每10^9小时|每小时10^-9|菲特|10^-9/時間|10億時間あたり|10^9時間当たり|フィット|10^-9/시간|10억 시간당|10^-9 fallos/hora|por mil millones de horas|10^-9 guasti/ora|per miliardo di ore|1e-9 Ausfälle/h|失效率（ＦＩＴ）",
    YEAR: "1/a|[/a]|λ/a|failures/a|Ausfallrate/a|Ausfälle pro a|Rate (per a)|par an|per annum|每年|次/年|年失效率|年間故障率|1年あたり|연간 고장률|회/년|por año|fallos/año|all'anno|guasti/anno",
}  # fmt: skip
NO_UNITS = ["(n/a if unused)", "(N / A)", "(w/a)", "(and/a)", "(H/W)", "(S/H)", "(I/O)", "(N/Y)", "(x/y)", "(per a datasheet)", "(per an estimate)", "(as per SN 29500)", "(per IEC 61709)", "(per piece)", "(typ/max)", "(pro Stück)", "(por pieza)", "(每个)", "(動作時故障率)", "(2020年故障率)"]  # fmt: skip


@pytest.mark.parametrize(("text", "fit"), [(t, f) for f in UNITS for t in UNITS[f].split("|")])
def test_a_unit(text, fit):
    assert fit_per_unit(text) == approx(fit)


@pytest.mark.parametrize("text", NO_UNITS)
def test_no_unit(text):
    assert fit_per_unit(f"Failure rate {text}") is None
    assert not looks_like_a_unit(f"Failure rate {text}")
    assert fit_per_unit(f"FIT {text}") == 1


@pytest.mark.parametrize("text", ["FIT/a", "FIT (per a)", "FIT /h", "FIT at 100 km/h"])
def test_fit_wins_over_a_doubtful_unit(text):
    assert fit_per_unit(text) == 1


def test_a_unit_after_something_that_is_none():
    assert fit_per_unit("S/H failure rate (n/a if unused), per million hours") == 1e3


@pytest.mark.parametrize("text", ["(per million km)", "(per cycle)", "[1/km]", "(failures/mission)", "(/demand)", "(per fortnight)", "(por millón de km)", "(per ciclo)", "（每百万公里）", "(100万kmあたり)", "(백만 km당)", "(每3万小时)"])  # fmt: skip
def test_an_unknown_unit(text):
    assert fit_per_unit(f"Failure rate {text}") is None
    assert looks_like_a_unit(f"Failure rate {text}")


@pytest.mark.parametrize(
    ("header", "fit"),
    [("FIT (n/a if unused)", 2), ("Failure rate (per piece)", 2), ("失效率（每百万小时）", 2000)],
)
def test_the_unit_of_a_sheet(tmp_path, header, fit):
    rows = [["Component", "Failure mode", header, "Violates the goal?"], ["R1", "open", 2, "yes"]]
    assert analyse(tmp_path, {"f.csv": csv_text(rows)}).goals[0].total_fit == approx(fit)
