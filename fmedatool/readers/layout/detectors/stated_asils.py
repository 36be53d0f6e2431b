"""The ASILs that titles, covers, lists and names state, and whom each is about."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import groupby, pairwise

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.asil_text import AsilText, Level, Spelled
from fmedatool.readers.layout.detectors.goal_hints import (
    About,
    GoalsAbove,
    ids_in_names,
    is_withdrawn,
)
from fmedatool.readers.layout.detectors.page import Page, distinct_rows
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary

_CELLS_IN_A_RECORD = 3
_RECORDS_IN_A_LIST = 3
_ROWS_BETWEEN_NEIGHBOURS = 2
_FIGURE = re.compile(r"\d ?(?:%|fit\b|/ ?h)|^[<>≤≥= ]*\d+(?:[.,]\d+)?$")


class Weight(IntEnum):
    BY_NAME = 0
    """Of a legend or a list of parts: it counts only if a goal's name stands beside it."""
    WEAK = 1
    """It counts only for a goal of which nothing firm is said."""
    FIRM = 2


@dataclass(frozen=True, slots=True)
class StatedAsil:
    level: Level
    source: Source
    about: About
    weight: Weight = Weight.FIRM
    is_in_list: bool = False
    """Whether it stands in the ASIL column of a list of goals, hazards or modes."""
    entry: str = ""
    """In a list of goals that has no IDs, the goal's wording."""


@dataclass(slots=True, eq=False)
class _Found:
    row: int
    column: int
    text: str
    spelled: Spelled
    has_label: bool = False
    is_in_list: bool = False
    is_in_legend: bool = False
    ids: tuple[str, ...] = ()


def asils_in_name(name: str, source: Source, ids: GoalNames) -> Iterator[StatedAsil]:
    """Of a sheet or a file."""
    text = fold(name)
    found = [_Found(0, 0, text, own) for own in AsilText(ids.words).inline(text)]
    _pair(found, [((0, own.start), own.goals) for own in ids.goal_id_places(text)])
    for own in found:
        weight = Weight.WEAK if own.spelled.is_claim else Weight.FIRM
        yield StatedAsil(own.spelled.level, source, About(own.ids), weight)


def asils_in_column(
    table: Table,
    column: int,
    effect: int | None,
    rows: list[int],
    group: str | None,
    ids: GoalNames,
) -> Iterator[StatedAsil]:
    """An ASIL on each row is that of the row's goal. Of several goals, it may be the highest."""
    reader, seen = AsilText(ids.words), set[tuple[object, ...]]()
    for row in distinct_rows(table, [column] if effect is None else [column, effect], rows):
        text = fold(str(table.raw(row, column)))
        cell = "" if effect is None else str(table.raw(row, effect) or "")
        goals = (group,) if group else tuple(ids_in_names(cell, ids))
        if (text, goals or cell) in seen:
            continue
        seen.add((text, goals or cell))
        source = table.grid.source(table.anchor(row, column), column)
        weight = Weight.WEAK if len(goals) > 1 else Weight.FIRM
        for own in reader.labelled(text):
            yield StatedAsil(own.level, source, About(goals, (cell,)), weight, is_in_list=True)


class AsilScanner:
    def __init__(self, page: Page, ids: GoalNames, vocabulary: Vocabulary) -> None:
        self._page = page
        self._ids = ids
        self._vocabulary = vocabulary
        self._reader = AsilText(ids.words)

    def scan(self, headings: Collection[int] = ()) -> list[StatedAsil]:
        """`headings` are the rows between a table's modes."""
        found = [own for own in self._find() if not is_withdrawn(self._page, own.row, self._ids)]
        if not found:
            return []
        for row, in_row in groupby(found, key=lambda own: own.row):
            self._name_goals(row, list(in_row))
        self._mark_legends(found)
        stated = {own: self._stated(own, own.row in headings) for own in found}
        # "Safety goal: SG1" in one row, and "ASIL: D" in the next.
        loose = [own for own in found if not own.ids and self._stands_alone(own)]
        above, spent = GoalsAbove(self._page, self._ids), {own.row for own in found if own.ids}
        for own in loose:
            goals = above.of(own.row, [loose[0].row, loose[-1].row], spent)
            texts = (*stated[own].about.texts, *self._texts(own.row - 1))
            stated[own] = replace(stated[own], about=About(goals, texts))
        return list(stated.values())

    def _find(self) -> Iterator[_Found]:
        page, reader = self._page, self._reader
        label_rows: dict[int, int] = {}
        for row, column, text in page.texts():
            folded = fold(text)
            if reader.is_label(folded):
                if row not in page.header:
                    label_rows[column] = row
                continue
            spelled, if_labelled = list(reader.inline(folded)), reader.labelled(folded)
            if not if_labelled:
                continue
            beside = self._label_beside(row, column)
            over = None if beside else self._label_over(row, column, label_rows.get(column))
            label = beside or ("" if over is None else fold(page.label(over, column)))
            for own in if_labelled if label else spelled:
                own = own._replace(is_claim=own.is_claim or reader.is_claim(label))
                is_listed = over is not None and self._heads_goals(over)
                yield _Found(row, column, folded, own, bool(label), is_listed)

    def _label_beside(self, row: int, column: int) -> str:
        for _, text in self._page.labels_left(row, column):
            folded = fold(text)
            if self._reader.is_label(folded):
                return folded
            if folded not in (":", "=") and not self._reader.alone(folded):
                break
        return ""

    def _label_over(self, row: int, column: int, label_row: int | None) -> int | None:
        """A label heads a list, or else the letters right under it."""
        if label_row is None or self._heads_goals(label_row):
            return label_row
        above = self._page.heading_row(row, column)
        while above is not None and above > label_row:
            text = fold(self._page.label(above, column))
            if not self._reader.alone(text) and not any(self._reader.inline(text)):
                break
            above = self._page.heading_row(above, column)
        is_listed = any(map(self._ids.goal_ids, self._texts(row)))
        return label_row if above == label_row or is_listed else None

    def _heads_goals(self, row: int) -> bool:
        wordings = [self._vocabulary.wording(text) for text in self._texts(row)]
        nouns = self._ids.words["goal_nouns"]
        return any(not own.concepts.isdisjoint(("goal", "effect")) for own in wordings) or any(
            fold(text) in nouns for text in self._texts(row)
        )

    def _name_goals(self, row: int, found: list[_Found]) -> None:
        """From the same cell, else from the same row, else from the column."""
        page, spare = self._page, []
        for column, cell in page.lines[row].items():
            places = self._ids.goal_id_places(fold(cell)) if isinstance(cell, str) else []
            goals = [((column, own.start), own.goals) for own in places]
            if here := [own for own in found if own.column == column]:
                _pair(here, goals)
            else:
                spare += goals
        for own in found:
            own.ids = own.ids or page.group_goal(row, own.column)
        if (listed := [own for own in found if own.is_in_list and not own.ids]) and spare:
            # The first cell with IDs is the entry. Later ones are remarks.
            first = tuple(g for place, goals in spare if place[0] == spare[0][0][0] for g in goals)
            for own in listed:
                own.ids = first
        _pair([own for own in found if not own.ids], spare)
        for own in found if len(found) > 1 else ():
            own.ids = own.ids or self._ids_over(own)

    def _ids_over(self, own: _Found) -> tuple[str, ...]:
        """Goals side by side, each with its ASIL in a row further down."""
        row = self._page.heading_row(own.row, own.column)
        while row is not None:
            goals = self._ids.goal_ids(self._page.label(row, own.column))
            if goals and sum(bool(self._ids.goal_ids(text)) for text in self._texts(row)) > 1:
                return tuple(goals)
            row = self._page.heading_row(row, own.column)
        return ()

    def _mark_legends(self, found: list[_Found]) -> None:
        """Three levels in their order are a legend; so are two of one form that have figures."""
        free = [own for own in found if not own.is_in_list and not own.spelled.is_further]
        across = [list(run) for _, run in groupby(free, key=lambda own: (own.row, own.ids))]
        by_column = sorted((own for own in free if not own.ids), key=lambda own: own.column)
        down = [list(run) for _, run in groupby(by_column, key=lambda own: own.column)]
        for run in across + down:
            steps = [_step(first, second) for first, second in pairwise(run)]
            for index, step in enumerate(steps):
                pair = run[index : index + 2]
                is_scale = abs(step) == 1 and steps[index + 1 : index + 2] == [step]
                is_table = (
                    step != 0
                    and not pair[0].ids
                    and _form(pair[0].text) == _form(pair[1].text)
                    and all(self._has_figures(own, is_heading=True) for own in pair)
                )
                for own in run[index : index + 3] if is_scale else pair if is_table else ():
                    own.is_in_legend = True
        legends = {(own.row, own.column) for own in found if own.is_in_legend}
        for own in found:
            own.is_in_legend |= own.spelled.is_further and (own.row, own.column) in legends

    def _stated(self, own: _Found, is_heading: bool) -> StatedAsil:
        is_title = own.row < self._page.header.stop
        is_labelled = bool(own.ids) or own.has_label or own.text.startswith("asil:")
        if own.is_in_legend or own.spelled.is_scale or (not is_labelled and self._is_record(own)):
            own.ids, weight = (), Weight.BY_NAME
        elif own.spelled.is_claim or (
            not is_labelled and not is_title and (is_heading or self._has_figures(own))
        ):
            weight = Weight.WEAK
        else:
            weight = Weight.FIRM
        line = self._page.lines[own.row]
        order = sorted(line, key=lambda column: (column > own.column, abs(column - own.column)))
        texts = tuple(cell for column in order if isinstance(cell := line[column], str))
        source = self._page.grid.source(own.row, own.column)
        entry = self._wording(own) if own.is_in_list and not own.ids else ""
        about = About(own.ids, texts)
        return StatedAsil(own.spelled.level, source, about, weight, own.is_in_list, entry)

    def _wording(self, own: _Found) -> str:
        labels = (label for _, label in self._page.labels_left(own.row, own.column))
        wording = max(labels, key=len, default="")
        return "" if "total" in self._vocabulary.wording(wording).concepts else wording

    def _stands_alone(self, own: _Found) -> bool:
        if own.is_in_legend or own.is_in_list or own.spelled.is_scale:
            return False
        return own.has_label or (own.text.startswith("asil") and len(self._texts(own.row)) == 1)

    def _is_record(self, own: _Found) -> bool:
        """Whether it stands in some other list, such as one of parts or of changes."""
        lines, reach = self._page.lines, range(1 - _RECORDS_IN_A_LIST, 1)
        return not self._page.header and any(
            all(
                len(lines.get(own.row + first + step, ())) >= _CELLS_IN_A_RECORD
                for step in range(_RECORDS_IN_A_LIST)
            )
            and not any(map(self._is_about_metrics, self._texts(own.row)))
            for first in reach
        )

    def _is_about_metrics(self, text: str) -> bool:
        concepts = self._vocabulary.wording(text).concepts
        return "fmeda" in fold(text) or not concepts.isdisjoint(("goal", "target"))

    def _has_figures(self, own: _Found, *, is_heading: bool = False) -> bool:
        lines = self._page.lines
        cells = list(lines[own.row].values())
        cells += [lines.get(own.row + 1, {}).get(own.column, "")] if is_heading else []
        return any(isinstance(cell, float) or _FIGURE.search(fold(cell)) for cell in cells)

    def _texts(self, row: int) -> list[str]:
        return [cell for cell in self._page.lines.get(row, {}).values() if isinstance(cell, str)]


def _pair(
    found: Sequence[_Found], goals: Iterable[tuple[tuple[int, int], tuple[str, ...]]]
) -> None:
    """Each ASIL is about the goals before it; or after it, where the line starts with an ASIL."""
    places: list[tuple[tuple[int, int], _Found | tuple[str, ...]]] = [*goals]
    places += [((own.column, own.spelled.position), own) for own in found]
    line = [item for _, item in sorted(places, key=lambda place: place[0])]
    if line and isinstance(line[0], _Found) and not isinstance(line[-1], _Found):
        line.reverse()
    named: tuple[str, ...] = ()
    for is_asil, run in groupby(line, key=lambda item: isinstance(item, _Found)):
        named = named if is_asil else ()
        for item in run:
            if isinstance(item, _Found):
                item.ids = named
            else:
                named += item


def _step(first: _Found, second: _Found) -> int:
    """How many levels the second is above the first; 0 if they are too far apart to compare."""
    is_near = second.row - first.row <= _ROWS_BETWEEN_NEIGHBOURS
    return second.spelled.level.rank[0] - first.spelled.level.rank[0] if is_near else 0


def _form(text: str) -> str:
    return re.sub(r"\b(?:qm|[a-d])\b|[\d\W]", "", text)
