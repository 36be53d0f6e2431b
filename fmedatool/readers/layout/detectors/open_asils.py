"""The places where an ASIL should stand, and none can be read."""

from collections.abc import Iterator
from dataclasses import dataclass

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.asil_text import AsilText
from fmedatool.readers.layout.detectors.goal_hints import About, is_withdrawn
from fmedatool.readers.layout.detectors.page import Page, distinct_rows
from fmedatool.readers.layout.table import Table

_SIGNS = " _:=()[]*"


@dataclass(frozen=True, slots=True)
class OpenAsil:
    source: Source
    about: About


class OpenAsilScanner:
    def __init__(self, ids: GoalNames) -> None:
        self._ids = ids
        self._reader = AsilText(words := ids.words)
        self._open = any_of(words["unassessed"], words["undecided"])
        self._fillers = any_of(words["asil_fillers"], words["asil_names"])
        self._none = {*words["nothing"], *words["no"]} - {*words["unassessed"], "-"}

    def in_text(self, text: str, source: Source) -> Iterator[OpenAsil]:
        """A title or a name, such as "SG1 (ASIL tbd)" or "ASIL: see HARA"."""
        rest = self._reader.after_name(fold(text))
        if rest is None:
            return
        value = self._fillers.sub("", rest).strip(_SIGNS)
        is_given = rest.lstrip().startswith((":", "=")) and value and value not in self._none
        if is_given or value.strip("-") == "x" or self._open.search(" ".join(value.split()[:5])):
            yield OpenAsil(source, About(tuple(self._ids.goal_ids(text)), (text,)))

    def in_column(self, table: Table, column: int, rows: list[int]) -> Iterator[OpenAsil]:
        for row in distinct_rows(table, [column], rows):
            if self._open.search(fold(str(table.raw(row, column)))):
                yield OpenAsil(table.grid.source(row, column), About())

    def on_page(self, page: Page) -> Iterator[OpenAsil]:
        for row, column, text in page.texts():
            if is_withdrawn(page, row, self._ids) or self._reader.after_name(fold(text)) is None:
                continue
            if found := list(self.in_text(text, page.grid.source(row, column))):
                goals = found[0].about.ids or _about(page, row, self._ids).ids
                yield OpenAsil(found[0].source, About(goals, (text,)))
            elif self._reader.is_label(fold(text)) and row not in page.header:
                yield from self._beside(page, row, column)
                yield from self._under(page, row, column)

    def _beside(self, page: Page, row: int, column: int) -> Iterator[OpenAsil]:
        right = {c: fold(str(cell)) for c, cell in page.lines[row].items() if c > column}
        is_bare = not self._fillers.sub("", fold(str(page.lines[row][column]))).strip(_SIGNS)
        under = fold(str(page.lines.get(row + 1, {}).get(column, "")))
        # A label and its value, and not two headings
        is_pair = is_bare and len(page.lines[row]) == len(right) + 1 and len(right) == 1
        for place, text in right.items():
            is_value = is_pair and text not in self._none and not self._reader.labelled(under)
            if not self._reader.labelled(text) and (is_value or self._open.match(text)):
                yield OpenAsil(page.grid.source(row, place), _about(page, row, self._ids))

    def _under(self, page: Page, first: int, column: int) -> Iterator[OpenAsil]:
        """In a list of goals, a blank is open too."""
        row = first
        while (row := row + 1) in page.lines and row not in page.header:
            text = fold(str(page.lines[row].get(column, "")))
            if self._reader.labelled(text) or text in self._none - {""}:
                continue
            about = _about(page, row, self._ids)
            is_listed = about.ids and min(page.lines[first]) < column > min(page.lines[row])
            is_open = is_listed or self._open.match(text)
            if is_open and not is_withdrawn(page, row, self._ids):
                yield OpenAsil(page.grid.source(row, column), about)


def _about(page: Page, row: int, ids: GoalNames) -> About:
    texts = tuple(cell for cell in page.lines[row].values() if isinstance(cell, str))
    return About(tuple(next(filter(None, map(ids.goal_ids, texts)), [])), texts)
