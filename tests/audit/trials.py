"""Plant a change, run the tool on it, and judge what it says."""

import random
import shutil
import tempfile
from collections import namedtuple
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import fmedatool
from tests.audit import (  # noqa: F401
    formula_mistakes,
    harmless,
    mechanism_mistakes,
    part_mistakes,
    summary_mistakes,
)
from tests.audit.planting import HARMLESS, MISTAKES, Book, original

FOUND = 0.9
MOST_FINDINGS = 3

Said = namedtuple("Said", "rule sheet cell message")


def plant(kind, name, seed, folder):
    """Write one case, and return the places at which it counts as found."""
    book = Book(name)
    # With the kind in the seed, one seed does not lead every kind to the same row.
    cells = (MISTAKES | HARMLESS)[kind, name](book, random.Random(f"{kind} {name} {seed}"))
    book.save(folder)
    return cells or set()


def alarms(result):
    return [
        Said(finding.rule, finding.sheet, finding.cell, finding.message)
        for finding in result.findings
        if finding.severity in ("error", "warning")
    ]


@cache
def _said_anyway(book):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(original(book), folder)
        return {said[:3] for said in alarms(fmedatool.run(Path(folder)))}


def _row(sheet, cell):
    return sheet, (cell or "").lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")


def brief(cells):
    names = [
        f"{sheet}!{cell}"
        for sheet, cell in sorted(cells, key=lambda at: (at[0] == "FMEDA", len(at[1]), at))
    ]
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")


@dataclass(frozen=True)
class Outcome:
    kind: str
    book: str
    seed: int
    cells: set
    said: list
    passed: bool = False

    @property
    def news(self):
        """What is said of the untouched workbook too has found nothing, wherever it falls."""
        return [said for said in self.said if said[:3] not in _said_anyway(self.book)]

    @property
    def on_cell(self):
        return any((said.sheet, said.cell) in self.cells for said in self.news)

    @property
    def on_row(self):
        rows = {_row(*place) for place in self.cells}
        return any(_row(said.sheet, said.cell) in rows for said in self.news)

    @property
    def few(self):
        return len(self.said) <= MOST_FINDINGS

    @property
    def found(self):
        return self.on_row and self.few

    def __str__(self):
        lines = [
            f"{self.kind} {self.book} {self.seed}: expected {brief(self.cells) or 'nothing'}; got {len(self.said)}"
        ]
        lines += [
            f"    {said.rule} {said.sheet}!{said.cell}: {said.message[:150]}"
            for said in self.said[:6]
        ]
        return "\n".join(lines)


def trial(kind, book, seed):
    with tempfile.TemporaryDirectory() as folder:
        cells = plant(kind, book, seed, Path(folder))
        try:
            result = fmedatool.run(Path(folder))
        except fmedatool.InputError as error:
            said = [
                Said(
                    "bad input",
                    getattr(problem.source, "sheet", None),
                    getattr(problem.source, "cell", None),
                    str(problem),
                )
                for problem in error.problems
            ]
            return Outcome(kind, book, seed, cells, said)
    return Outcome(kind, book, seed, cells, alarms(result), result.passed)
