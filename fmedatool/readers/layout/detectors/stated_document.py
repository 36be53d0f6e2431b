"""Where a page gives its document's ID, revision and source of failure rates."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import PurePosixPath
from typing import NamedTuple

from fmedatool.model.names import fold, plain, tidy
from fmedatool.model.phrases import any_of
from fmedatool.readers.grids.cell_text import as_text
from fmedatool.readers.layout.detectors.document_text import (
    ID,
    LOOSEST_LABEL,
    RATE_SOURCE,
    REVISION,
    DocumentText,
    Label,
)
from fmedatool.readers.layout.detectors.page import Page

_IN_A_HISTORY = Label(REVISION, LOOSEST_LABEL + 1)
_IN_A_TITLE = Label(REVISION, LOOSEST_LABEL + 2)
_BY_ITS_HANDBOOK = Label(RATE_SOURCE, 1)
_OF_ANOTHER_LIST = frozenset({"block", "mode", "mechanism", "effect", "quantity", "coverage"})
_MOST_CELLS = 1000
"""Of a longer sheet, the rest is a list."""
_WORDS_IN_A_LABEL = 4
_ROWS_IN_A_SECTION = 12


class StatedEntry(NamedTuple):
    label: Label
    value: str
    file: str


class DocumentScanner:
    def __init__(self, page: Page, text: DocumentText) -> None:
        self._page = page
        self._text = text
        self._history = any_of(text.words["history"])

    def scan(self) -> Iterator[StatedEntry]:
        page, grid = self._page, self._page.grid
        names = fold(f"{grid.name} {PurePosixPath(grid.file).stem}").replace("_", " ")
        name = fold(grid.name).replace("_", " ")
        if any_of(self._text.words["withdrawn"]).search(name):
            return
        is_other = self._text.other_document.search(name) or (
            any_of(self._text.words["parts_lists"]).search(names) and "fmeda" not in names
        )
        for row, column, cell in islice(page.texts(), _MOST_CELLS):
            if page.header and row >= page.header[-1]:
                break
            for label, value in self._at(row, column, cell):
                if label.key == RATE_SOURCE or not (is_other or self._is_of_another(row, column)):
                    yield StatedEntry(label, value, grid.file)

    def _at(self, row: int, column: int, cell: str) -> Iterator[tuple[Label, str]]:
        text, line = self._text, self._page.lines[row]
        right = [self._shown(row, c) for c in line if c > column and line[c] != ":"]
        inline = list(self._inline(str(self._page.grid.value(row, column))))
        if inline:
            yield from inline
        elif label := text.label(cell):
            fits = [text.is_value(label, value) for value in right[:2]]
            # "Revision | A | B" compares several.
            if fits[:1] == [True] and not (label.key == REVISION and fits == [True, True]):
                yield label, right[0]
            elif row not in self._page.header:
                yield from self._under(row, column, label)
        elif right and text.names_handbook(right[0]) and self._may_label_rates(row, cell):
            yield _BY_ITS_HANDBOOK, right[0]

    def _may_label_rates(self, row: int, cell: str) -> bool:
        is_pair = len(self._page.lines[row]) == 2
        return is_pair and (self._text.is_origin(cell) or self._text.is_about_rates(cell))

    def _inline(self, cell: str) -> Iterator[tuple[Label, str]]:
        """ "Revision: C", "Doc. no. 4711, Rev. C" or "ECU FMEDA, rev. C"."""
        text = self._text
        for line in re.split(r"[\n|]", cell[:1000]):
            before, *after = map(tidy, re.split("[:：]", line, maxsplit=1))
            label = text.label(before) if after else None
            if label and label.key == RATE_SOURCE:
                yield from [(label, after[0])] * text.is_value(label, after[0])
            elif after and text.names_handbook(after[0]) and text.is_about_rates(before):
                yield _BY_ITS_HANDBOOK, after[0]
            else:
                yield from self._fields(plain(line) if "  " not in line else line)

    def _fields(self, line: str) -> Iterator[tuple[Label, str]]:
        text, is_ours = self._text, True
        for field in filter(None, map(plain, re.split(r"[,;]| [-/] | {2,}", line))):
            rest, revision = self._with_revision(field)
            if revision and (found := self._field(rest)):
                yield from [found, revision] * is_ours
            elif found := self._field(field):
                yield from [found] * is_ours
            else:
                is_ours = bool(any_of(text.words["documents"]).search(fold(field)))
                is_ours &= not text.other_document.search(fold(field))
                if is_ours and revision:
                    yield _IN_A_TITLE, revision[1]

    def _with_revision(self, field: str) -> tuple[str, tuple[Label, str] | None]:
        """The start of a text, and any revision at its end."""
        for gap in list(re.finditer(r"[ (]", field))[-2:]:
            found = self._field(field[gap.end() :].removesuffix(")"))
            if found and found[0].key == REVISION:
                return field[: gap.start()].strip(), found
        return field, None

    def _field(self, field: str) -> tuple[Label, str] | None:
        gaps = list(re.finditer(r"[ :.#=]+", field))[:_WORDS_IN_A_LABEL]
        for gap in reversed(gaps):
            label, value = self._text.label(field[: gap.end()]), field[gap.end() :]
            if label and label.key != RATE_SOURCE and self._text.is_value(label, value):
                is_sure = ":" in gap[0] or label.key == REVISION or " " not in value
                return (label, value) if is_sure else None
        return None

    def _under(self, row: int, column: int, label: Label) -> Iterator[tuple[Label, str]]:
        """The label heads a column: of a title block, of a history, or of some other list."""
        page, text = self._page, self._text
        rows = self._rows_under(row, column)
        values = [value for r in rows if text.is_value(label, value := self._shown(r, column))]
        headings = [own for c in page.lines[row] if c != column and (own := page.label(row, c))]
        others = [own for own in headings if not text.label(own)]
        is_list = any(
            text.other_document.search(fold(own))
            or text.vocabulary.wording(own).concepts & (_OF_ANOTHER_LIST | {"rate"})
            for own in others
        )
        is_named = any(self._history.search(fold(own)) for own in (page.grid.name, self._over(row)))
        if not values or (is_list and not is_named):
            return
        has_ids = any(other and other.key == ID for other in map(text.label, headings))
        dated = [bool(any_of(text.words["history_columns"]).search(fold(own))) for own in others]
        is_first = sum(c < column for c in page.lines[row]) <= 1
        is_likely = any(dated) and (is_first or all(dated))
        is_likely &= not has_ids and label.rank < LOOSEST_LABEL
        if label.key == REVISION and (is_named or is_likely):
            yield _IN_A_HISTORY, _latest(values)
        elif values == [self._shown(row + 1, column)] and (has_ids or label.rank < LOOSEST_LABEL):
            yield label, values[0]

    def _rows_under(self, row: int, column: int) -> Iterator[int]:
        """Over an empty row too, if the list goes on with the same columns."""
        lines, last = self._page.lines, row
        for below in (own for own in lines if own > row):
            goes_on = below == last + 2 and len(lines[row]) > 2 and column in lines[below]
            goes_on = goes_on and lines[below].keys() == lines[last].keys()
            if below in self._page.header or not (below == last + 1 or goes_on):
                return
            yield (last := below)

    def _is_of_another(self, row: int, column: int) -> bool:
        """As in "Schematic | S-12 | Rev. | B", or under "Referenced documents"."""
        left = [label for _, label in self._page.labels_left(row, column)]
        return any(
            self._text.other_document.search(fold(own)) and "fmeda" not in fold(own)
            for own in (*left[-1:], self._over(row))
        )

    def _over(self, row: int) -> str:
        """The heading of the row's section."""
        for above in range(row - 1, row - _ROWS_IN_A_SECTION, -1):
            line = self._page.lines.get(above, {})
            if len(line) == 1:
                heading = str(next(iter(line.values())))
                is_heading = len(heading.split()) <= _WORDS_IN_A_LABEL and ": " not in heading
                return heading if is_heading else ""
            if not line and above < row - 1:
                break
        return ""

    def _shown(self, row: int, column: int) -> str:
        """As Excel shows it: 2, 02 or 1.10. A date is no ID and no revision."""
        value, style = self._page.grid.value(row, column), self._page.grid.style(row, column)
        if isinstance(value, str):
            return tidy(value)
        if not isinstance(value, float) or style.is_date:
            return ""
        if digits := re.fullmatch(r"(0+)(?:\.(0+))?", style.codes):
            return f"{value:0{len(digits[0])}.{len(digits[2] or '')}f}"
        return as_text(value)


def _latest(revisions: list[str]) -> str:
    """The last, unless the history counts down."""
    keys = [
        [part.zfill(8) for part in re.findall(r"\d+|[a-z]+", fold(revision))]
        for revision in revisions
    ]
    # Drafts A and B may well come before release 1.
    is_one_series = len({revision[0].isdigit() for revision in revisions}) == 1
    counts_down = is_one_series and all(first >= second for first, second in pairwise(keys))
    return revisions[0 if counts_down else -1]
