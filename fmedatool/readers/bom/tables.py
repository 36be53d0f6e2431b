"""Find the tables of parts on a sheet, and settle what their columns are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from fmedatool.model.designators import designators_listed, is_usual, prefix_of
from fmedatool.model.rule import Rule
from fmedatool.model.settings import SheetSettings
from fmedatool.model.source import column_letters
from fmedatool.readers.bom.part_types import known_prefixes
from fmedatool.readers.grids.cell_text import as_text
from fmedatool.readers.grids.grid import Grid, RawValue
from fmedatool.readers.layout.header import SET, Header, HeaderFinder, overridden
from fmedatool.readers.layout.header_rows import Column, labels_in, read_label
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.reading import Reading
from fmedatool.readers.settings.sheet_settings import NOTHING

BOM_LAYOUT = Rule(
    "bom-layout",
    summary="In a bill of materials, a sheet was not read, or a column was known by its cells.",
    why="If the guess is wrong, parts are missing from the draft. A list that only repeats an "
    "earlier one gets a note.",
    file="bom.csv",
    bad="Where,Value,Qty",
    good="Designator,Value,Qty",
)

_ROWS_SAMPLED = 200
_MOST_COLUMNS = 100
_FEWEST_UNNAMED = 3
# By what its header says, the share of a column's cells that must look like designators.
_NEEDED = {"designator": 0.2, "any_designator": 0.3, None: 0.7}
_NAMES_PARTS = ("designator", "any_designator")


@dataclass(frozen=True, slots=True)
class BomTable:
    grid: Grid
    columns: tuple[Column, ...]
    designator: int
    rows: Sequence[int]
    heading: str = ""
    """A lone text right above its header."""

    def columns_for(self, *meanings: str) -> list[int]:
        """In the order of the meanings, and for each the best header first."""
        ranked = sorted(self.columns, key=lambda column: column.fit)
        return [c.index for meaning in meanings for c in ranked if c.meaning == meaning]


def text_in(value: RawValue) -> str:
    return "" if value is None else as_text(value)


def looks_like_designators(value: RawValue) -> bool:
    """`C0603` is a footprint, and `LM358` a value."""
    names = designators_listed(value[:200]).names[:3] if isinstance(value, str) else []
    return any(
        is_usual(name) and prefix_of(name) in known_prefixes() and not _is_a_size(name)
        for name in names
    )


def _is_a_size(name: str) -> bool:
    return name[1:].lstrip("_") in ("0201", "0402", "0603", "0805")


class TableFinder:
    def __init__(self, reading: Reading) -> None:
        rules = reading.settings.rules
        self._findings = reading.findings
        self._vocabulary = Vocabulary(rules.headers, only="bom")
        self._kind = self._vocabulary.kinds[0]
        self._headers = HeaderFinder(self._vocabulary, rules.words)

    def header(self, grid: Grid, own: SheetSettings) -> Header | None:
        header = self._headers.by_words(grid, own)
        if header is None or own.header_row or header.first_row == header.last_row:
            return header
        # Titles and rows of parts are all text too, and must not be taken into the header.
        rows = range(header.first_row, header.last_row + 1)
        single = [self._at(grid, row, own) for row in rows]
        return max(filter(None, single), key=lambda own: len(own.meanings), default=header)

    def under_headers(self, grid: Grid, own: SheetSettings) -> list[BomTable]:
        headers = [] if own.header_row else self._further_headers(grid, own)
        if not headers and (best := self.header(grid, own)):
            headers = [best]
        rows_of: list[list[int]] = [[] for _ in range(len(headers) + 1)]
        place = 0
        for row in grid.rows:
            if place < len(headers) and row >= headers[place].last_row:
                place += 1
                if row == headers[place - 1].last_row:
                    continue
            rows_of[place].append(row)
        tables: list[BomTable] = []
        for header, above, rows in zip(headers, rows_of, rows_of[1:], strict=False):
            if "any_analysis" in header.meanings:
                continue
            if table := self._table(grid, header.columns, rows, own):
                is_headed = above and grid.size(above[-1]) == 1
                heading = "".join(map(text_in, grid.rows[above[-1]])) if is_headed else ""
                # Sorting a sheet can move its header down among the parts.
                strays = [
                    row
                    for row in (() if tables or own.header_row else above)
                    if grid.size(row) > 2
                    and looks_like_designators(grid.value(row, table.designator))
                ]
                tables.append(replace(table, heading=heading, rows=[*strays, *rows]))
            elif tables:
                tables[-1] = replace(tables[-1], rows=[*tables[-1].rows, header.last_row, *rows])
        return tables

    def without_header(self, grid: Grid, own: SheetSettings) -> list[BomTable]:
        header = self.header(grid, own)
        if header and ("any_analysis" in header.meanings or len(header.meanings) > 2):
            return []
        width = min(_MOST_COLUMNS, max(map(len, grid.rows.values()), default=0))
        bare = Header(
            self._kind, 0, 0, tuple(Column(i, "") for i in range(width)), self._vocabulary
        )
        table = self._table(grid, overridden(bare, own).columns, list(grid.rows), own)
        if table is None:
            return []
        columns = tuple(replace(c, meaning=c.meaning or "description") for c in table.columns)
        return [replace(table, columns=columns)]

    def _at(self, grid: Grid, row: int, own: SheetSettings) -> Header | None:
        """That row alone."""
        alone = Grid(grid.file, grid.sheet, {row: grid.rows[row]} if row in grid.rows else {})
        return self._headers.by_words(alone, replace(own, header_row=row))

    def _further_headers(self, grid: Grid, own: SheetSettings) -> list[Header]:
        """All of them, if there are several: one per page, per section, or per way of listing."""
        headers: list[Header] = []
        for row, cells in grid.rows.items():
            if float in map(type, cells) or any(map(looks_like_designators, cells)):
                continue
            labels = labels_in(grid, row)
            if len(labels) < grid.size(row):
                continue
            columns = (
                read_label(i, text, self._kind, self._vocabulary) for i, text in labels.items()
            )
            exact = {column.meaning for column in columns if column.meaning and not column.fit[1]}
            if len(exact) > 1 and not exact.isdisjoint(_NAMES_PARTS):
                headers += filter(None, [self._at(grid, row, own)])
        return headers if len(headers) > 1 else []

    def _table(
        self, grid: Grid, columns: Sequence[Column], rows: list[int], own: SheetSettings
    ) -> BomTable | None:
        by_index = {column.index: column for column in columns}
        for index, meaning in own.read_as.items():
            column = by_index.get(index, Column(index, ""))
            by_index[index] = replace(column, meaning=meaning, fit=SET)
        chosen = _designator_column(grid, list(by_index.values()), rows)
        if chosen is None:
            return None
        if chosen.meaning is None:
            self._findings.add(
                BOM_LAYOUT,
                grid.source(rows[0], chosen.index),
                f"No header says where the designators are. Column {column_letters(chosen.index)} "
                "was taken, by its cells. If that is wrong, set columns.designator under [sheets] "
                "in fmeda.toml.",
                subject=grid.name,
            )
        settled = tuple(
            _settled(column, chosen, [grid.value(row, index) for row in rows[:_ROWS_SAMPLED]])
            for index, column in by_index.items()
        )
        return BomTable(grid, settled, chosen.index, rows)


def _settled(column: Column, designator: Column, values: list[RawValue]) -> Column:
    """Beside the designators, "Part" or "Name" says what the part is, or numbers the rows."""
    if column is designator:
        return replace(column, meaning="designator")
    if column.fit == SET and column.meaning is None:
        return replace(column, meaning=NOTHING)
    if column.meaning not in _NAMES_PARTS:
        return column
    texts = [text_in(value) for value in values if value is not None]
    is_numbering = 2 * sum(map(str.isdecimal, texts)) > len(texts)
    return replace(column, meaning=None if is_numbering else "name")


def _designator_column(grid: Grid, columns: list[Column], rows: list[int]) -> Column | None:
    scores: dict[Column, float] = {}
    for column in columns:
        if column.fit == SET and column.meaning == "designator":
            return column if rows else None
        is_ruled_out = column.meaning is None and column.is_recognised
        if column.meaning not in _NEEDED or is_ruled_out:
            continue
        values = (grid.value(row, column.index) for row in rows)
        cells = list(islice((own for own in values if own is not None), _ROWS_SAMPLED))
        if len(cells) < (1 if column.meaning else _FEWEST_UNNAMED):
            continue
        # "M3 screw" starts like a designator.
        bare = (own for own in cells if not designators_listed(text_in(own)[:200]).remarks)
        share = sum(map(looks_like_designators, bare)) / len(cells)
        if column.meaning == "designator":  # then any prefix will do
            named = (designators_listed(text_in(cell)[:200]).names for cell in cells)
            share = (share + sum(bool(names) for names in named) / len(cells)) / 2
        if share >= _NEEDED[column.meaning]:
            scores[column] = share - _NEEDED[column.meaning]
    return max(scores, key=scores.__getitem__, default=None)
