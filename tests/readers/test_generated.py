"""Generated FMEDAs are read rightly.

`python -m benchmarks.reading --write FOLDER SEED` writes the projects of a seed that fails.
"""

import io

import openpyxl
import pytest
from pytest import approx

from tests.readers import trials
from tests.readers.generator import generate
from tests.support import recomputed


@pytest.mark.parametrize(
    ("live", "seeds", "share"),
    [(True, range(80), trials.RIGHT_WITH_FORMULAS), (False, range(40), trials.RIGHT_WITH_VALUES)],
    ids=["formulas, with no question", "values, within two answers"],
)
def test_most_are_right_and_none_is_wrong_without_a_question(live, seeds, share):
    failed = trials.failures(trials.trials(seeds, live=live), live=live)
    right, wrong = 1 - len(failed) / len(seeds), list(trials.wrong(failed))
    if wrong or right < share - 1e-9:
        summary = f"{right:.0%} are right, of {share:.0%} needed. Wrong with no question: {wrong}"
        pytest.fail(f"{summary}\n{trials.listing(failed)}", pytrace=False)


@pytest.mark.parametrize("seed", [3071, 3148, 5014, 5362, 5437, 6497, 7002])
def test_a_reading_that_fits_by_chance_is_not_taken(seed):
    assert not list(trials.wrong(trials.failures(trials.trials([seed], live=False), live=False)))


def test_a_seed_always_gives_the_same_files():
    for live in (True, False):
        assert generate(7, live=live).files() == generate(7, live=live).files()
        assert generate(7, live=live).files() != generate(8, live=live).files()


def test_libreoffice_agrees_with_the_stored_values_and_the_known_figures(tmp_path):
    projects = [generate(seed, live=True) for seed in range(20)]
    for project in projects:
        project.style.metrics = project.style.metrics or "below"
    contents = [project.files()["analysis.xlsx"] for project in projects]
    computed = recomputed([openpyxl.load_workbook(io.BytesIO(c)) for c in contents], tmp_path)
    for project, content, book in zip(projects, contents, computed, strict=True):
        fit = 1e-9 if project.style.per_hour else 1
        stored = openpyxl.load_workbook(io.BytesIO(content), data_only=True).active
        for cell in (cell for row in stored.iter_rows() for cell in row):
            value = cell.value
            if isinstance(value, int | float) and not isinstance(value, bool):
                value = approx(value, rel=1e-9, abs=1e-12 * fit)
            assert book.active[cell.coordinate].value == value, (project.seed, cell.coordinate)

        # The sums stand around SPFM: the total and single-point above it, and latent below.
        rows = [row[project.style.margin :] for row in book.active.iter_rows(values_only=True)]
        at = next(index for index, row in enumerate(rows) if row[0] == "SPFM")
        offsets = (-2, -1, 1) if project.column("latent") else (-2, -1)
        sums = [rows[at + offset][1] / fit for offset in offsets]
        assert sums == approx(project.figures[: len(sums)]), project.seed
