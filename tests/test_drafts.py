"""A draft that fmedatool wrote is never met when it is read back."""

import openpyxl
import pytest

import fmedatool
from tests.support import SAMPLES, analyse, convert, found, write
from tests.test_questions import BOOK, GOAL


def read_back(result, folder):
    return fmedatool.run(result.write(folder)[0])


@pytest.mark.parametrize(
    ("sample", "verdict"), [("valve", "met"), ("valve-published", "not established")]
)
def test_only_a_draft_is_held_back(tmp_path, sample, verdict):
    again = read_back(fmedatool.run(SAMPLES / sample), tmp_path)
    assert again.goals[0].verdict == verdict
    assert [(f.sheet, f.cell) for f in found(again, "draft-input")] == [("Summary", "A3")] * (
        verdict != "met"
    )


def test_an_open_question_makes_a_draft_and_so_does_reading_one(tmp_path):
    result = analyse(tmp_path / "p", {"a.xlsx": BOOK, "fmeda.toml": GOAL})
    for folder in ("once", "twice"):
        result = read_back(result, tmp_path / folder)
        assert result.goals[0].verdict == "not established"
        assert found(result, "draft-input")


def test_neither_deleting_the_banner_nor_a_waiver_helps(tmp_path):
    [path, *_] = fmedatool.run(SAMPLES / "valve-published").write(tmp_path / "out")
    book = openpyxl.load_workbook(path)
    book["Summary"]["A3"] = None
    book.save(path)
    [saved] = convert([path], tmp_path / "saved")
    [finding] = found(fmedatool.run(saved), "draft-input")
    waiver = f'[[waivers]]\nrule = "draft-input"\nkey = "{finding.key}"\nreason = "No time"'
    again = fmedatool.run([saved, write(saved.parent, {"fmeda.toml": waiver}) / "fmeda.toml"])
    assert again.goals[0].verdict == "not established"
