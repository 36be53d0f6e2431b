"""Find the lists on the sheets that hold no analysis, for the audit to compare it with."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.model.side_lists import SideList
from fmedatool.readers.grids.cell_text import word_in
from fmedatool.readers.grids.grid import Grid, Unreadable
from fmedatool.readers.grids.units import fit_per_unit
from fmedatool.readers.layout.detectors.switches import Switch
from fmedatool.readers.layout.header_rows import labels_in
from fmedatool.readers.layout.sheet_finder import UNTIL_ANSWERED, Sheet
from fmedatool.readers.layout.vocabulary import Vocabulary

_OF_AN_ANALYSIS = frozenset({"violation", "coverage", "mechanism", "goal"})
_MOST_ROWS = 100_000
_MOST_COLUMNS = 60


def side_lists(
    sheets: Iterable[Sheet], vocabulary: Vocabulary, words: Mapping[str, Any]
) -> Iterator[SideList]:
    for sheet in sheets:
        if sheet.table is None and sheet.reason != UNTIL_ANSWERED:
            for header, *rows in _runs(sheet.grid):
                # Of a header in two rows, the lower one says what the columns are.
                known = [_known_words(sheet.grid, row, vocabulary) for row in (header, rows[0])]
                if rows[1:] and known[1] > max(known[0], sheet.grid.size(rows[0]) / 2):
                    header, *rows = rows
                own = _list(sheet.grid, header, rows, vocabulary, words)
                if all(_OF_AN_ANALYSIS.isdisjoint(concepts) for concepts in own.concepts.values()):
                    yield own


def _runs(grid: Grid) -> list[list[int]]:
    """Each list's header and rows. A row of texts after a gap or a title starts a new one."""
    runs: list[list[int]] = []
    for row in list(grid.rows)[:_MOST_ROWS]:
        size, is_after_gap = grid.size(row), grid.size(row - 1) < 2
        is_header = (is_after_gap or not runs) and len(labels_in(grid, row)) == size
        # Between rows of text alone, a gap parts the sections of one list.
        if is_header and runs and size == grid.size(runs[-1][0]) and runs[-1][1:]:
            is_header = len(labels_in(grid, runs[-1][-1])) < grid.size(runs[-1][-1])
        is_one_column = not grid.size(row - 1) and grid.size(row + 1) == grid.size(row + 2) == 1
        if is_header and (size > 1 or is_one_column):
            runs.append([row])
        elif runs and (size > 1 or grid.size(runs[-1][0]) == 1):
            runs[-1].append(row)
    return [run for run in runs if run[1:]]


def _known_words(grid: Grid, row: int, vocabulary: Vocabulary) -> float:
    return sum(vocabulary.wording(own).known_share for own in labels_in(grid, row).values())


def _list(
    grid: Grid, header: int, rows: list[int], vocabulary: Vocabulary, words: Mapping[str, Any]
) -> SideList:
    labels = dict(list(labels_in(grid, header).items())[:_MOST_COLUMNS])
    concepts = {column: vocabulary.wording(label).concepts for column, label in labels.items()}
    switched_off, unrelated, has_switches = dict[int, int](), set[int](), False
    unclear: dict[int, int] = {}
    for column, own in concepts.items():
        values = {row: grid.value(row, column) for row in rows}
        switch = Switch(own, values.values(), words)
        has_switches |= switch.is_switch
        switched_off |= {row: column for row, value in values.items() if switch.leaves_out(value)}
        if "remark" not in own:
            unclear |= {row: column for row, value in values.items() if switch.is_undecided(value)}
        if "related" in own:
            no = words["yes" if "negation" in own else "no"]
            unrelated.update(row for row, value in values.items() if word_in(value) in no)
    return SideList(
        grid.source(),
        labels,
        concepts,
        {
            row: {
                column: None if isinstance(value := grid.value(row, column), Unreadable) else value
                for column in labels
            }
            for row in rows
        },
        bool(any_of(words["parts_lists"]).search(fold(grid.name).replace("_", " "))),
        has_switches,
        switched_off,
        unclear,
        frozenset(unrelated),
        {column: fit_per_unit(label) for column, label in labels.items()},
    )
