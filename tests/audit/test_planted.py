"""Mistakes planted in two whole workbooks are found where they start, and nothing else is."""

import shutil

import pytest

import fmedatool
from tests.audit import trials
from tests.audit.planting import BOOKS, HARMLESS, MISTAKES, SUMMARY, Book, original, stored_values

SEED = 1


def figures(result):
    return [
        figure
        for goal in result.goals
        for figure in (goal.total_fit, goal.single_point_fit, goal.latent_fit, goal.verdict)
    ]


def summary(path):
    return {cell: value for (sheet, cell), value in stored_values(path).items() if sheet == SUMMARY}


def run_untouched(book, folder):
    folder.mkdir()
    shutil.copy(original(book), folder)
    return fmedatool.run(folder)


def test_nine_in_ten_mistakes_are_found_at_the_cell():
    # The board takes far longer, so only the chip's kinds get a second seed.
    cases = [(kind, book, SEED) for kind, book in MISTAKES]
    cases += [(kind, book, SEED + 1) for kind, book in MISTAKES if book == "chip"][::2]
    misses = [outcome for case in cases if not (outcome := trials.trial(*case)).found]
    listing = "\n".join(map(str, misses))
    if len(cases) - len(misses) < trials.FOUND * len(cases):
        pytest.fail(f"{len(misses)} of {len(cases)} missed:\n{listing}", pytrace=False)


@pytest.mark.parametrize("book", BOOKS)
def test_an_untouched_workbook_raises_no_alarm(book, tmp_path):
    assert trials.alarms(run_untouched(book, tmp_path / "untouched")) == []


@pytest.mark.parametrize(("kind", "book"), HARMLESS)
def test_a_harmless_change_raises_no_alarm(kind, book, tmp_path):
    trials.plant(kind, book, SEED, tmp_path)
    changed = summary(tmp_path / original(book).name)
    assert changed == pytest.approx(summary(original(book))), "the change is not harmless"
    assert trials.alarms(fmedatool.run(tmp_path)) == []


@pytest.mark.parametrize("stored", ["missing", "zeros"])
@pytest.mark.parametrize("book", BOOKS)
def test_a_workbook_that_a_script_wrote_is_computed(book, stored, tmp_path):
    written = Book(book)
    written.stored = stored
    written.save(tmp_path / stored)
    right = figures(run_untouched(book, tmp_path / "untouched"))
    assert figures(fmedatool.run(tmp_path / stored)) == pytest.approx(right)
