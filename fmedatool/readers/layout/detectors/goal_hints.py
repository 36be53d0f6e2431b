"""Which goals a title, a list or the neighbourhood of a figure names."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold, plain, tidy
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.asil_text import ASIL_IN_A_NAME
from fmedatool.readers.layout.detectors.page import Page
from fmedatool.readers.layout.table import Table


@dataclass(frozen=True, slots=True)
class About:
    """Whom a statement is about. With neither IDs nor a goal's name in `texts`, its place tells."""

    ids: tuple[str, ...] = ()
    texts: tuple[str, ...] = ()
    """Those beside it, nearest first."""


@dataclass(frozen=True, slots=True)
class ListedGoal:
    goal: str
    source: Source
    wordings: tuple[str, ...]
    """The other texts of its row, folded."""
    is_entry: bool
    """Whether its ID leads a cell, as in a list, and is not just mentioned in a sentence."""


def listed_goals(page: Page, ids: GoalNames) -> Iterator[ListedGoal]:
    for row, column, text in page.texts():
        folded = fold(text)
        places = ids.goal_id_places(folded)
        if not places or is_withdrawn(page, row, ids):
            continue
        others = [cell for c, cell in page.lines[row].items() if c != column]
        wordings = [folded[places[-1].end :], *(own for own in others if isinstance(own, str))]
        said = tuple(fold(without_asil(own)).strip(" :-()") for own in wordings)
        lead = folded[: places[0].start].strip(" :-")
        is_entry = not lead or lead in (*ids.words["goal_prefixes"], *ids.words["goal_nouns"])
        goals = [goal for place in places for goal in place.goals]
        for goal in goals:
            source = page.grid.source(row, column)
            yield ListedGoal(goal, source, said if len(goals) == 1 else (), is_entry)


def is_withdrawn(page: Page, row: int, ids: GoalNames) -> bool:
    """Whether a cell of the row, or a remark in brackets, says no more than "deleted"."""
    texts = [fold(cell) for cell in page.lines.get(row, {}).values() if isinstance(cell, str)]
    remarks = [remark for text in texts for remark in re.findall(r"\(([^()]*)\)", text)]
    return any(text in ids.words["withdrawn"] for text in (*texts, *remarks))


def ids_in_names(text: str, ids: GoalNames) -> list[str]:
    """The goal IDs of a title or a name, less those that it denies."""
    denied = ids.named_by(text).denied if ids.goal_ids(text) else ()
    return [goal for goal in ids.goal_ids(text) if goal not in denied]


def around_id(name: str, ids: GoalNames) -> tuple[str, str]:
    """The words of a sheet's name before its goal's ID, and after it."""
    text = fold(without_asil(name))
    places = ids.goal_id_places(text)
    parts = (text[: places[0].start], text[places[-1].end :]) if places else (text, "")
    before, after = (" ".join(re.findall(r"[^\W_]+", part)) for part in parts)
    return before, after


class GoalsAbove:
    """The goals that rows further up name, for a statement whose own row names none."""

    def __init__(self, page: Page, ids: GoalNames) -> None:
        self._goals: dict[int, list[str]] = {}
        for row, _, text in page.texts():
            if goals := ids.goal_ids(text):
                self._goals.setdefault(row, []).extend(goals)
        self._rows = list(self._goals)

    def of(self, row: int, alike: Sequence[int], spent: Collection[int] = ()) -> tuple[str, ...]:
        """`alike` has the rows of all such statements; `spent` the rows that have their own.

        Where goals and statements alternate, each is about the goal over it; else about all.
        """
        above = self._rows[: bisect_left(self._rows, row)]
        alternates = bisect_left(self._rows, min(alike)) != bisect_left(self._rows, max(alike))
        rows = [own for own in (above[-1:] if alternates else above) if own not in spent]
        return tuple(dict.fromkeys(goal for own in rows for goal in self._goals[own]))


def without_asil(text: str) -> str:
    return tidy(ASIL_IN_A_NAME.sub("", plain(text)))


def goal_in_words(table: Table, prefixes: list[str]) -> str | None:
    """What follows a label such as "Safety goal:" above a table."""
    texts = table.preamble()
    for (row, _, text), (next_row, _, following) in zip(
        texts, [*texts[1:], (0, 0, "")], strict=False
    ):
        label, _, rest = plain(text).partition(":")
        if fold(label) in prefixes and (rest.strip() or row == next_row):
            return without_asil(rest.strip() or following)
    return None
