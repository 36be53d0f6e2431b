"""The rows under a header, and which column serves for each meaning."""

from bisect import bisect_left, bisect_right
from collections import Counter

from fmedatool.model.names import fold, listed
from fmedatool.model.project import ColumnReading, SheetReading
from fmedatool.model.settings import SheetSettings
from fmedatool.model.source import Source, column_letters
from fmedatool.readers.grids.grid import Grid, RawValue, Style
from fmedatool.readers.reading import Reading
from fmedatool.readers.tables.header import Column, Header
from fmedatool.readers.tables.sheet_settings import settling_lines


class Table:
    def __init__(self, grid: Grid, header: Header, own: SheetSettings, reading: Reading) -> None:
        self.grid = grid
        self.header = header
        self.own = own
        self.reading = reading
        self.remarks: list[str] = []
        self._passed_over: dict[str, list[int]] = {}
        self._nothing = frozenset(reading.settings.rules.words["nothing"])
        self.rows = [row for row in grid.rows if row > header.last_row]
        self._drop_repeated_headers()
        self._check_field_counts()
        self._anchors = self._merged_downward()
        self.labels = self._labels()
        self.columns = self._choose_columns()

    def anchor(self, row: int, column: int) -> int:
        """The row that holds a cell's value: higher up, if the cell is merged."""
        return self._anchors.get((row, column), row) if self._anchors else row

    def raw(self, row: int, column: int) -> RawValue:
        return self.grid.value(self.anchor(row, column), column)

    def style(self, row: int, column: int) -> Style:
        return self.grid.style(self.anchor(row, column), column)

    def source(self, row: int, meaning: str) -> Source:
        column = self.columns[meaning]
        return self.grid.source(self.anchor(row, column), column)

    def is_nothing(self, value: RawValue) -> bool:
        return value is None or (isinstance(value, str) and fold(value) in self._nothing)

    def pass_over(self, row: int, reason: str) -> None:
        self._passed_over.setdefault(reason, []).append(row)

    def stop_to_ask(self, source: Source, doubt: str, *choices: str) -> None:
        """Two readings are possible: say which lines of fmeda.toml settle it."""
        self.reading.problems.add(source, f"{doubt} {settling_lines(self.grid, *choices)}")

    def summary(self) -> SheetReading:
        meaning_of = {index: meaning for meaning, index in self.columns.items()}
        columns = tuple(
            ColumnReading(column_letters(index), label, meaning_of.get(index))
            for index, label in self.labels.items()
        )
        remarks = [
            f"{'row' if len(rows) == 1 else 'rows'} {listed(rows, 20)} passed over: {reason}"
            for reason, rows in self._passed_over.items()
        ]
        passed_over = {row for rows in self._passed_over.values() for row in rows}
        used = sum(row not in passed_over for row in self.rows)
        title = self.header.kind.title
        return SheetReading(self.grid.source(), title, used, columns, (*self.remarks, *remarks))

    def _drop_repeated_headers(self) -> None:
        header = self.header
        lines = [self.grid.rows.get(row) for row in range(header.first_row, header.last_row + 1)]
        for row in self.rows:
            if self.grid.rows[row] in lines:
                self.pass_over(row, "the header again")
        repeated = set(self._passed_over.get("the header again", ()))
        self.rows = [row for row in self.rows if row not in repeated]

    def _check_field_counts(self) -> None:
        """In a CSV file, one separator too many shifts the rest of its row unseen."""
        if self.grid.separator is None or not self.rows:
            return
        width = len(self.grid.rows.get(self.header.last_row, ()))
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
        for row in self.rows:
            for index, value in enumerate(self.grid.rows[row]):
                if value is not None and index not in labels:
                    labels[index] = ""
        return {i: labels[i] or f"Column {column_letters(i)}" for i in sorted(labels)}

    def _choose_columns(self) -> dict[str, int]:
        rivals: dict[str, list[Column]] = {}
        for column in self.header.columns:
            if column.meaning:
                rivals.setdefault(column.meaning, []).append(column)
        return {meaning: self._choose(meaning, columns) for meaning, columns in rivals.items()}

    def _choose(self, meaning: str, columns: list[Column]) -> int:
        """The obvious column can be empty while another has the data."""
        if len(columns) == 1:
            return columns[0].index
        content = {c.index: [self.raw(row, c.index) for row in self.rows] for c in columns}
        filled = [c for c in columns if not all(map(self.is_nothing, content[c.index]))]
        best, *others = sorted(filled or columns, key=lambda column: column.fit)
        tied = [c for c in others if c.fit == best.fit and content[c.index] != content[best.index]]
        if tied and meaning != "function":
            self.stop_to_ask(
                self.grid.source(self.header.last_row, best.index),
                f'both "{best.label}" and "{tied[0].label}" could be the {meaning} column.',
                *(f'columns.{meaning} = "{column_letters(c.index)}"' for c in (best, *tied)),
            )
        return best.index
