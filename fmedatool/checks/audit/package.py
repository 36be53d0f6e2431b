"""A chip whose die is analysed, and whose package is not."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.joins import Rows
from fmedatool.model.cell_formulas import cell_at
from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

NO_PACKAGE = Rule(
    "no-package",
    summary="A chip's die is analysed, but not its package.",
    why="The package and its pins can have as much of the rate as the die.",
    file="types.csv",
    bad="U1 die,MCU,100,hangs,yes",
    good="U1,MCU,100,hangs,yes",
)
_ROWS_OF_A_PAGE = 200


def check_package(causes: Causes, analyses: Sequence[Rows], words: Mapping[str, Any]) -> None:
    die, package = any_of(words["die"]), any_of(words["package"])
    dies: list[Source] = []
    for rows in analyses:
        labels = {
            rows.region.at(rows.region.rows[0], c): fold(t) for c, t in rows.table.headers.items()
        }
        rated = [
            t for s, t in labels.items() if "rate" in rows.table.concepts.get(s.column or 0, ())
        ]
        names = {(c, text) for c, own in rows.names.items() for text in set(own)}
        naming = [text for c, text in names if "remark" not in rows.table.concepts.get(c, ())]
        if any(map(package.search, [*rated, *naming, fold(rows.table.name)])):
            return
        dies += [m.source_of("block") for m in rows.modes if fold(m.block).split()[-1:] == ["die"]][
            :1
        ]
        dies += [source for source, label in labels.items() if die.search(label)]
        for cell in causes.chain.inputs_of(rows.modes[0].source_of("rate")):
            label = causes.chain.books[cell.file].value(cell_at(cell)._replace(column=0))
            dies += [cell] * bool(isinstance(label, str) and die.search(fold(label)))
    if dies and not any(
        own.rule == "part-not-analysed" and package.search(fold(own.subject))
        for own in causes.audit.findings
    ):
        causes.audit.findings.add(
            NO_PACKAGE,
            _package_rate(causes, dies[0], package) or dies[0],
            "The failure rate of a die is analysed, but no row or column is for the package or its "
            "pins. Add them, or waive this with the place where they are analysed.",
            subject="package",
        )


def _package_rate(causes: Causes, die: Source, package: re.Pattern[str]) -> Source | None:
    """Beside the die's rate on a sheet of parameters, one that nothing uses."""
    book = causes.chain.books.get(die.file)
    for row in range(1, _ROWS_OF_A_PAGE) if book else ():
        label = book and book.value(cell_at(die)._replace(row=row, column=0))
        if isinstance(label, str) and package.search(fold(label)):
            return replace(die, row=row)
    return None
