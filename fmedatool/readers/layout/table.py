"""The rows under a header, and the record of how they were read."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import islice, zip_longest

from fmedatool.model.findings import Findings
from fmedatool.model.modes import ModeTable
from fmedatool.model.names import counted, fold, listed
from fmedatool.model.problems import Problems
from fmedatool.model.project import ColumnReading, SheetReading
from fmedatool.model.rule import Rule
from fmedatool.model.settings import SheetSettings
from fmedatool.model.source import Source, column_letters
from fmedatool.readers.grids.grid import Grid, RawValue, Style
from fmedatool.readers.layout.header import Header
from fmedatool.readers.layout.layout import Layout
from fmedatool.readers.reading import Reading
from fmedatool.readers.settings.sheet_settings import sheet_keys

HIDDEN_ROWS = Rule(
    "hidden-rows",
    summary="Rows are hidden or struck through.",
    why="They count like any other. Delete what no longer applies.",
    file="modes.xlsx",
    bad="~CPU;10;Hangs;4;yes;=4",
    good="CPU;10;Hangs;4;yes;=4",
)


class Table:
    def __init__(
        self,
        grid: Grid,
        header: Header,
        own: SheetSettings,
        reading: Reading,
        number: int | None = None,
    ) -> None:
        """`number` is its place on a sheet that has several tables."""
        self.grid = grid
        self.header = header
        self.own = own
        self.reading = reading
        self.number = number
        self.title = header.kind.title
        self.is_named_after_mode = False
        """As a sheet of pins is, which has no column of modes."""
        self.is_generated = False
        self.analyses: list[ModeTable] = []
        self._layout: Layout | None = None
        self._remarks: dict[str, None] = {}
        self._passed_over: dict[int, str] = {}
        self._nothing = _Among(reading.settings.rules.words["nothing"])
        self._as_above = _Among(reading.settings.rules.words["as_above"])
        self._contents: dict[int, list[RawValue]] = {}
        self.rows = self._without_repeated_headers()
        self._anchors = self._merged_downward()
        self.labels = self._labels()
        self._is_dense = list(self.labels) == list(range(len(self.labels)))

    @property
    def key(self) -> str:
        """The name under [sheets] that reaches this table and no other."""
        return sheet_keys(self.grid.file, self.grid.sheet, self.number)[-1]

    @property
    def name(self) -> str:
        """Among several on a sheet, a table goes by its heading."""
        titles = self.preamble() if self.number else []
        heading = titles[-1][2] if titles else f"{self.grid.name} #{self.number}"
        return self.own.hardware_unit or (heading if self.number else self.grid.name)

    def follow(self, layout: Layout) -> None:
        """Record the layout by which it is read, and make the findings that come with that."""
        self._layout = layout
        self._remarks |= dict.fromkeys(layout.remarks)
        self._passed_over |= layout.rows.reasons
        for own in layout.notices:
            self.reading.findings.add(
                own.rule, own.source, own.message, subject=own.subject, facts=own.facts
            )

    def for_a_trial(self) -> "Table":
        """A twin whose findings, problems and remarks go nowhere."""
        twin, findings = copy(self), Findings(self.reading.settings.rules.severities)
        twin.reading = replace(self.reading, findings=findings, problems=Problems())
        twin._remarks, twin._passed_over, twin.analyses = {}, {}, []
        return twin

    def column(self, column: int, rows: Sequence[int]) -> list[RawValue]:
        if self._anchors:
            return [self.raw(row, column) for row in rows]
        if len(rows) == len(self.rows) and column < len(self._columns) and list(rows) == self.rows:
            return list(self._columns[column])
        lines = map(self.grid.rows.__getitem__, rows)
        return [cells[column] if column < len(cells) else None for cells in lines]

    @cached_property
    def _columns(self) -> list[tuple[RawValue, ...]]:
        """One pass over the rows is much quicker than one for each column."""
        columns = zip_longest(*map(self.grid.rows.__getitem__, self.rows))
        return list(islice(columns, max(self.labels, default=-1) + 1))

    def anchor(self, row: int, column: int) -> int:
        """The row that holds a cell's value: higher up, if the cell is merged."""
        return self._anchors.get((row, column), row) if self._anchors else row

    def raw(self, row: int, column: int) -> RawValue:
        # Called for most cells several times, so it spares itself two more calls.
        cells = self.grid.rows.get(self._anchors.get((row, column), row) if self._anchors else row)
        return cells[column] if cells and column < len(cells) else None

    def line(self, row: int) -> list[RawValue]:
        """One value for each of `labels`."""
        cells = self.grid.rows[row]
        if not self._anchors and len(cells) == len(self.labels) and self._is_dense:
            return cells
        return [self.raw(row, column) for column in self.labels]

    def style(self, row: int, column: int) -> Style:
        return self.grid.style(self.anchor(row, column), column)

    def header_source(self, column: int) -> Source:
        return self.grid.source(self.header.last_row, column)

    def content(self, column: int) -> list[RawValue]:
        """The column's distinct values, but for those that say "nothing"."""
        if column not in self._contents:
            values = dict.fromkeys(self.column(column, self.rows))
            self._contents[column] = [value for value in values if not self.is_nothing(value)]
        return self._contents[column]

    def preamble(self) -> list[tuple[int, int, str]]:
        """The row, column and text of what stands above the header."""
        return [
            (row, column, cell)
            for row in self.grid.rows
            if row < self.header.first_row
            for column, cell in enumerate(self.grid.rows[row])
            if isinstance(cell, str)
        ]

    def is_nothing(self, value: RawValue) -> bool:
        return value is None or (isinstance(value, str) and self._nothing[value])

    def is_as_above(self, value: RawValue) -> bool:
        """A blank, or a ditto mark."""
        return value is None or (isinstance(value, str) and self._as_above[value])

    def remark(self, text: str) -> None:
        self._remarks[text] = None

    def pass_over(self, row: int, reason: str) -> None:
        self._passed_over[row] = reason

    def check_field_counts(self) -> None:
        """In a CSV file, one separator too many shifts the rest of its row unseen."""
        if self.grid.separator is None or not self.rows:
            return
        header_rows = range(self.header.first_row, self.header.last_row + 1)
        width = max(len(self.grid.rows.get(row, ())) for row in header_rows)
        usual, count = Counter(len(self.grid.rows[row]) for row in self.rows).most_common(1)[0]
        allowed = max(width, usual) if 2 * count > len(self.rows) else width
        for row in self.rows:
            cells = self.grid.rows[row]
            if len(cells) > allowed or any(cells[width:]):
                self.reading.problems.add(
                    self.grid.source(row, width),
                    f"this row has {len(cells)} fields, but the header has {width}. Put quotation "
                    f"marks around any text or number that holds a {self.grid.separator!r}.",
                )

    def report_concealed(self, columns: Iterable[int]) -> None:
        """Hidden and struck-through rows count like any other, but never in silence."""
        grid, columns = self.grid, list(columns) or [0]
        used = [row for row in self.rows if row not in self._passed_over]
        struck = [row for row in used if any(grid.style(row, c).struck for c in columns)]
        hidden = used if grid.hidden else [row for row in used if row in grid.hidden_rows]
        for state, rows in (("hidden", hidden), ("struck through", struck)):
            if rows:
                what = f"{state} and counted like any other: {_rows(rows)}"
                self.remark(what)
                self.reading.findings.add(
                    HIDDEN_ROWS,
                    grid.source(rows[0], columns[0]),
                    f"{counted(len(rows), 'row')} {what}. Delete what no longer applies.",
                    subject=f"{grid.name}: {state}",
                    facts=tuple(str(self.raw(row, columns[0])) for row in rows),
                )

    def roles(self) -> dict[int, str]:
        """What each of its rows was read as. One that was passed over has the reason."""
        header = dict.fromkeys(range(self.header.first_row, self.header.last_row + 1), "header")
        usual = "failure mode" if self.header.kind.name == "modes" else "entry"
        return header | dict.fromkeys(self.rows, usual) | self._passed_over

    def summary(self) -> SheetReading:
        read_as, reasons = (
            (self._layout.read_as, self._layout.reasons) if self._layout else ({}, {})
        )
        columns = tuple(
            ColumnReading(column_letters(index), label, read_as.get(index), reasons.get(index, ""))
            for index, label in self.labels.items()
        )
        by_reason: dict[str, list[int]] = {}
        for row, reason in sorted(self._passed_over.items()):
            by_reason.setdefault(reason, []).append(row)
        remarks = [f"{_rows(rows)} passed over: {reason}" for reason, rows in by_reason.items()]
        remarks += filter(None, [self.grid.blind_spots])
        used = sum(row not in self._passed_over for row in self.rows)
        return SheetReading(
            self.grid.source(),
            self.title,
            used,
            columns,
            (*self._remarks, *remarks),
            tuple(self.analyses),
        )

    def _without_repeated_headers(self) -> list[int]:
        header, cells = self.header, self.grid.rows
        lines = [cells[row] for row in range(header.first_row, header.last_row + 1) if row in cells]
        rows = [row for row in cells if row > header.last_row]
        self._passed_over = {row: "the header again" for row in rows if cells[row] in lines}
        return [row for row in rows if row not in self._passed_over]

    def _merged_downward(self) -> dict[tuple[int, int], int]:
        anchors = {}
        for span in self.grid.merged:
            if span.first_row > self.header.last_row:
                first = bisect_left(self.rows, span.first_row + 1)
                for row in self.rows[first : bisect_right(self.rows, span.last_row)]:
                    anchors[row, span.first_column] = span.first_row
        return anchors

    def _labels(self) -> dict[int, str]:
        """Every column that has a header or holds something."""
        labels = {column.index: column.label for column in self.header.columns}
        width = max((len(self.grid.rows[row]) for row in self.rows), default=0)
        if unlabelled := set(range(width)) - labels.keys():
            for row in self.rows:
                cells = self.grid.rows[row]
                labels |= {i: "" for i, v in enumerate(cells) if v is not None and i in unlabelled}
        return {i: labels[i] or f"Column {column_letters(i)}" for i in sorted(labels)}


class _Among(dict[str, bool]):
    """Whether a text is one of some words. Each text is folded once."""

    def __init__(self, words: Iterable[str]) -> None:
        self._words = frozenset(words)

    def __missing__(self, text: str) -> bool:
        self[text] = found = fold(text) in self._words
        return found


def _rows(rows: list[int]) -> str:
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(rows, 20)}"
