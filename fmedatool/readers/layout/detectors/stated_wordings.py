"""Where a page gives safety goals in words: in a list, beside a label, or in a title."""

import re
from collections.abc import Iterator
from enum import IntEnum
from functools import cache, cached_property
from itertools import takewhile
from typing import NamedTuple

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.goal_hints import is_withdrawn
from fmedatool.readers.layout.detectors.page import Page
from fmedatool.readers.layout.detectors.wording_text import Worded, WordingText
from fmedatool.readers.layout.vocabulary import Vocabulary

_OVER_IDS = frozenset({"id", "goal", "number", "reference", "effect", "name"})
_OF_OTHER_THINGS = frozenset({"id", "reference", "mechanism", "mode", "failure", "function"})
_ROWS_IN_A_FORM = 6


class Place(IntEnum):
    """The best first."""

    LIST = 0
    LABEL = 1
    TITLE = 2
    HAZARD = 3


class StatedWording(NamedTuple):
    goal: str | None
    """An ID or a goal's name. None beside a label such as "Safety goal" with neither."""
    text: str
    place: Place
    source: Source


class WordingScanner:
    def __init__(
        self, page: Page, names: GoalNames, text: WordingText, vocabulary: Vocabulary
    ) -> None:
        self._page = page
        self._names = names
        self._text = text
        self._vocabulary = vocabulary
        by_name = {fold(name): name for name in names.names}
        self._ids = cache(names.goal_ids)
        self._alone = cache(text.alone)
        goal_of = cache(lambda cell: text.id_alone(cell) or by_name.get(fold(cell)))
        self._goals: dict[tuple[int, int], str] = {}
        self._first_rows: dict[int, int] = {}
        for row, column, cell in page.texts():
            if goal := goal_of(cell):
                self._goals[row, column] = goal
                self._first_rows.setdefault(column, row)

    def scan(self) -> Iterator[StatedWording]:
        page = self._page
        if any_of(self._names.words["history"]).search(fold(page.grid.name)):
            return
        for row, column, cell in page.texts():
            found = list(self._at(row, column, cell))
            if found and not (
                page.grid.style(row, column).struck or is_withdrawn(page, row, self._names)
            ):
                yield from (StatedWording(*own, page.grid.source(row, column)) for own in found)

    def _at(self, row: int, column: int, cell: str) -> Iterator[tuple[str | None, str, Place]]:
        if goal := self._goals.get((row, column)):
            headings = self._headings(row, column)
            found = self._in_list(row, column, headings) if headings else self._beside(row, column)
            if found := found or self._below(row, column):
                yield goal, *found
        elif self._ids(cell):
            before = self._text.before_id(cell)
            for own in [before] if before else self._text.after_ids(cell):
                if (place := self._place(row, column, own)) is not None:
                    yield own.goal, own.text, place
        elif row not in self._page.header[-1:] and (text := self._labelled(row, column, cell)):
            yield None, text, Place.LABEL

    def _place(self, row: int, column: int, own: Worded) -> Place | None:
        """Of a cell that has both ID and wording."""
        left = [label for _, label in self._page.labels_left(row, column)]
        heading = self._headings(row, column).get(column, "")
        is_prose = own.is_set_off or self._text.has_cue(own.text)
        if own.leads and self._text.is_label(heading):
            return Place.LIST
        if own.is_labelled or (own.leads and left and self._text.is_label(left[0])):
            return Place.LABEL if is_prose or not self._is_in_a_sentence(own) else None
        if own.leads and "effect" in self._concepts(heading):
            return Place.HAZARD
        changes = any_of(self._names.words["history_columns"])
        is_remark = any("remark" in self._concepts(label) for label in (heading, *left[:1]))
        if is_remark or (left and changes.search(fold(heading))):
            return None
        # On a cover, "SG1: ..." may begin any note.
        has_asil = any("asil" in fold(str(cell)) for cell in self._page.lines[row].values())
        is_prose &= bool(self._page.header) or has_asil or self._text.has_cue(own.text)
        return Place.TITLE if is_prose and not self._is_in_a_sentence(own) else None

    def _is_in_a_sentence(self, own: Worded) -> bool:
        """As in "SG1 is not affected by the supply"."""
        first = own.text.split()[0]
        return not own.is_set_off and first.islower() and not self._text.has_cue(first)

    def _headings(self, row: int, column: int) -> dict[int, str]:
        """The header of the list that a cell stands in."""
        headings = self._headers[row]
        is_fitting = len(headings) > 1 or len(self._page.lines[row]) == 1
        return headings if column in headings and is_fitting else {}

    @cached_property
    def _headers(self) -> dict[int, dict[int, str]]:
        """By row, the nearest header above it. Two empty rows end a list."""
        page, found, latest = self._page, {}, dict[int, str]()
        for row in page.lines:
            found[row] = latest if row - 1 in page.lines or row - 2 in page.lines else {}
            latest = {} if row in page.header else self._as_header(row) or found[row]
        return found

    def _as_header(self, row: int) -> dict[int, str]:
        texts = {column: self._page.label(row, column) for column in self._page.lines[row]}
        labels = list(texts.values())
        if not all(labels) or any(map(self._ids, labels)):
            return {}
        if len(labels) == 1:
            is_notes = self._concepts(labels[0]) == {"remark"} and len(labels[0].split()) <= 2
            return texts if is_notes or self._text.is_label(labels[0]) else {}
        known = sum(self._vocabulary.wording(label).known_share >= 0.5 for label in labels)
        return texts if 2 * known > len(labels) else {}

    def _in_list(self, row: int, column: int, headings: dict[int, str]) -> tuple[str, Place] | None:
        headings = self._own_columns(row, column, headings)
        concepts = {c: self._concepts(label) for c, label in headings.items()}
        if not concepts[column] <= _OVER_IDS:
            return self._beside(row, column)
        hazards = [c for c, own in concepts.items() if "effect" in own and "id" not in own]
        of_goal = [c for c, label in headings.items() if self._text.is_label(label)]
        of_goal += [c for c, own in concepts.items() if own == {"goal", "description"}]
        described = sorted(
            (c for c, label in headings.items() if self._text.describes(label)),
            key=lambda c: "name" in concepts[c],
        )
        # In a list of requirements or of mechanisms, the description is theirs.
        rivals = [
            c
            for c, own in concepts.items()
            if c not in (column, *described)
            and ("goal" in concepts[column] or c > column)
            and (not own or own == {"target"} or own & _OF_OTHER_THINGS or c in hazards)
            and self._page.label(row, c)
        ]
        owned = [
            c
            for c in described
            if min(rivals, default=c) >= c and "effect" not in concepts[column]
            if c > column or "goal" not in concepts[column]
            if not any("block" in concepts[b] for b in concepts if column < b < c)
        ]
        ranked = [(c, Place.LIST) for c in (*of_goal, *owned)]
        ranked += [(c, Place.HAZARD) for c in (*described, *hazards) if hazards]
        for other, place in ranked:
            is_headed = place is Place.LIST
            if other != column and (text := self._wording(row, other, is_headed=is_headed)):
                return text, place
        return None

    def _own_columns(self, row: int, column: int, headings: dict[int, str]) -> dict[int, str]:
        """A further goal in the row starts a second list, or is only referred to."""
        goal = self._goals[row, column]
        ids = [c for c in headings if self._ids(self._goals.get((row, c), ""))]
        others = [c for c in ids if self._goals[row, c] != goal] if self._ids(goal) else []
        repeats = [c for c in others if headings[c] == headings[column]]
        if repeats:
            end = min((c for c in repeats if c > column), default=max(headings) + 1)
            is_led_by_ids = min(ids) == min(headings)
            kept = range(column, end if is_led_by_ids else column + 1)
            return {c: label for c, label in headings.items() if c in kept}
        return {column: headings[column]} if others and min(others) < column else headings

    def _beside(self, row: int, column: int) -> tuple[str, Place] | None:
        """With no header, the next text, if it reads like a goal or has only an ASIL beside it."""
        page = self._page
        labels = [(c, label) for c in page.lines[row] if (label := page.label(row, c))]
        others = [c for c, label in labels if c > column and not self._text.is_asil(label)]
        left = [label for c, label in labels if c < column]
        if not others or row in page.header[-1:] or any(map(self._ids, left)):
            return None
        if left and not self._concepts(left[-1]) & {"goal", "id"}:
            return None
        text = self._wording(row, others[0])
        has_asil = any(self._text.is_asil(label) for c, label in labels if c > column)
        is_sure = self._text.has_cue(text) or (len(others) == 1 and has_asil)
        return (text, Place.LABEL) if text and is_sure else None

    def _below(self, row: int, column: int) -> tuple[str, Place] | None:
        """In a form, or a list with a column for each goal; or in the second line of a band."""
        page = self._page
        first = self._first_rows[column]
        # Where wordings stand over their IDs, the one below is the next goal's.
        for above in range(first - _ROWS_IN_A_FORM, first):
            if self._text.has_cue(self._wording(above, column)):
                return None
        rows = takewhile(
            lambda r: r in page.lines and not self._ids(page.label(r, column)),
            range(row + 1, row + _ROWS_IN_A_FORM),
        )
        for below in rows:
            left = (
                own for c, own in page.labels_left(below, column) if (row, c) not in self._goals
            )
            label, text = next(left, ""), self._wording(below, column)
            if not text or (below, column) in self._goals:
                continue
            is_labelled = self._text.is_label(label) or self._text.describes(label)
            if is_labelled and (self._text.has_cue(text) or "goal" in self._concepts(label)):
                return text, Place.LABEL
            is_band = below == row + 1 and row <= page.header.stop and below < page.header.stop - 1
            if is_band and self._text.has_cue(text):
                return text, Place.TITLE
        return None

    def _labelled(self, row: int, column: int, cell: str) -> str:
        label, _, rest = cell.partition(":")
        if not self._text.is_label(label):
            return ""
        right = [c for c in self._page.lines[row] if c > column]
        if rest.strip() or not right:
            return self._text.alone(rest)
        text = self._wording(row, right[0])
        return text if len(right) == 1 or self._text.has_cue(text) else ""

    def _wording(self, row: int, column: int, *, is_headed: bool = False) -> str:
        text = self._page.label(row, column)
        if self._page.grid.style(row, column).struck or not re.search(r"\w", text):
            return ""
        return self._alone(text, is_headed=is_headed)

    def _concepts(self, label: str) -> frozenset[str]:
        return self._vocabulary.wording(label).concepts
