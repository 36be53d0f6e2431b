"""Damaged samples give a result or a clear error, never another exception.

FUZZ_ROUNDS makes it longer, and FUZZ_SEED different.
"""

import os
import random
import re

import openpyxl
import pytest

import fmedatool
from fmedatool.workflow.explore import explore
from fmedatool.workflow.optimise import FrontRequest, optimise
from tests.support import SAMPLES, csv_text, write

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "25"))
SEED = os.environ.get("FUZZ_SEED", "0")
ODD = [
    *(
        "",
        "0",
        "-1",
        "1",
        "2.5",
        "1e308",
        "1e-320",
        "1e17",
        "9" * 400,
        "nan",
        "inf",
        "100%",
        "1,5",
        "²",
        "٣",
    ),
    *(
        "(",
        ")",
        "NOT",
        "AND",
        "never",
        "-",
        ".",
        "::",
        '"',
        ",",
        "\n",
        "\0",
        "=1+1",
        "#REF!",
        "true",
        "[]",
    ),
    *("<and/>", "<not>", "&x;", "{}", "x" * 3000),
]
TOKEN = re.compile(r"[\w.%+-]+|\s+|.")
SETTINGS = """
[project]
max_order = 3
basis = "tree"
pattern = "periodic-test"
lifetime_hours = 10000
test_interval_hours = 1
repair_hours = 10
[goals.SG1]
asil = "D"
spfm = 0.9
[rules.thresholds]
close_match = 0.9
review_largest = 20
diagram_nodes = 1000
"""


def texts_of(sample):
    """A workbook's sheets become CSV files, so that the damage reaches their cells."""
    files = {}
    for path in sorted((SAMPLES / sample).glob("*.*")):
        if path.suffix == ".xlsx":
            book = openpyxl.load_workbook(path, data_only=True)
            files |= {f"{sheet.title}.csv": csv_text(sheet.values) for sheet in book}
        else:
            files[path.name] = path.read_text(encoding="utf-8")
    return files | ({"fmeda.toml": SETTINGS} if sample == "motor" else {})


def damaged(text, rng):
    pieces = text.splitlines(keepends=True) if rng.random() < 0.25 else TOKEN.findall(text)
    words = [index for index, piece in enumerate(pieces) if piece[0].isalnum()]
    numbers = [index for index in words if pieces[index][0].isdigit()]
    place = rng.choice(rng.choice([words, numbers, numbers, None]) or range(len(pieces)))
    other = rng.choice(ODD) if rng.random() < 0.6 else pieces[rng.choice(words or [0])]
    pieces[place] = other if rng.random() < 0.8 else pieces[place] + other
    return "".join(pieces) or " "


@pytest.mark.parametrize(
    "sample",
    [
        "valve",
        "motor",
        "valve-workbook",
        "ecu-parts",
        "chip",
        "brake-by-wire",
        "emergency-braking",
        "fuel-oil",
    ],
)
def test_damaged_samples(tmp_path, sample):
    rng, whole, outcomes = random.Random(SEED + sample), texts_of(sample), set()
    for number in range(ROUNDS):
        files = dict(whole)
        for name in rng.choices(sorted(files), k=rng.randint(1, 2)):
            files[name] = damaged(files[name], rng)
        try:
            result = fmedatool.run(write(tmp_path, files))
            outcomes.add("result")
            if number % 3 == 0:
                result.write()
                if sample == "emergency-braking":
                    explore([tmp_path], None, 1, None)
                elif sample == "fuel-oil":
                    optimise([tmp_path], FrontRequest(budget=30_000, generations=2), None)
        except fmedatool.InputError as error:
            outcomes.add("error")
            assert all(problem.source.file and problem.message for problem in error.problems)
    assert outcomes == {"result", "error"}
