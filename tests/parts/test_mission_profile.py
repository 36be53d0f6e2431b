"""The temperature factor in the workbook, and the basis of rates."""

import openpyxl
import pytest

import fmedatool
from tests.parts.drafts import (
    BOM,
    RESISTOR,
    complaints,
    drafted,
    filled,
    put,
    row_of,
    rows,
    saved,
    summary,
)
from tests.support import found, recomputed

CONSTANTS = {"A": 0.873, "Ea1 (eV)": 0.16, "Ea2 (eV)": 0.44}
CONSTANTS |= {"Reference temperature (°C)": 55, "Self-heating (K)": 0}
YEAR = [(32, 0.02), (60, 0.015), (85, 0.023)]
CALENDAR = {"Basis": "per calendar hour"}


def profiled(folder, phases, changes=None):
    book = filled(drafted(folder, name=f"draft{len(list(folder.iterdir()))}.xlsx"))
    put(row_of(book["Library"], RESISTOR), CONSTANTS | (changes or {}))
    for row, (ambient, share) in zip(rows(book["Mission profile"]), phases, strict=False):
        put(row, {"Ambient temperature (°C)": ambient, "Share of the year": share})
    return book


def factor(book):
    return row_of(book["Library"], RESISTOR)["Temperature factor"].value


def test_the_factors_in_libreoffice_and_as_stored(tmp_path):
    books = [
        profiled(tmp_path, [(25, 1)]),
        profiled(tmp_path, [(105, 0.5)], {"Self-heating (K)": 20}),
        profiled(tmp_path, YEAR),
        profiled(tmp_path, YEAR, CALENDAR),
    ]
    expected = pytest.approx([0.4979, 5.123, 1.2862, 0.07460], rel=1e-4)
    assert [factor(book) for book in recomputed(books, tmp_path)] == expected
    for number, book in enumerate(books):
        drafted(tmp_path, BOM, "--update", saved(book, tmp_path), name=f"new{number}.xlsx")
    stored = [openpyxl.load_workbook(tmp_path / f"new{n}.xlsx", data_only=True) for n in range(4)]
    assert [factor(book) for book in stored] == expected


def test_the_factor_reaches_the_figures(tmp_path):
    book = profiled(tmp_path, YEAR)
    summary(book, "Lifetime (h)").value = 8000
    result = fmedatool.run(saved(book, tmp_path))
    assert complaints(result) == []
    assert result.goals[0].total_fit == pytest.approx(24 + 4 * 1.2862, rel=1e-5)
    assert result.goals[0].pmhf_fit == pytest.approx(0.1242, abs=1e-3)


def test_half_typed_input_gives_no_number(tmp_path):
    books = [
        profiled(tmp_path, YEAR, {"Ea2 (eV)": None}),
        profiled(tmp_path, []),
        profiled(tmp_path, [(32, 0.02), (None, 0.5)]),
        profiled(tmp_path, [(32, 0.02), (125, None)]),
        profiled(tmp_path, [(32, 0.7), (60, 0.7)]),
    ]
    assert {factor(book) for book in recomputed(books, tmp_path)} == {"incomplete"}
    for book in books:
        with pytest.raises(fmedatool.InputError, match="incomplete"):
            fmedatool.run(saved(book, tmp_path))


def test_calendar_rates_are_not_judged_as_operating_ones(tmp_path):
    book = profiled(tmp_path, YEAR, CALENDAR)
    result = fmedatool.run(saved(book, tmp_path))
    assert {own.subject for own in found(result, "rate-basis")} == {"lifetime", "PMHF target"}
    for row in rows(book["Library"]):
        put(row, CALENDAR)
    summary(book, "Kind of hours").value = "calendar"
    result = fmedatool.run(saved(book, tmp_path))
    assert [own.subject for own in found(result, "rate-basis")] == ["PMHF target"]
    assert result.goals[0].verdict == "not established"
