"""Read a table of failure modes."""

from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.names import fold
from fmedatool.readers.tables.cells import Cells
from fmedatool.readers.tables.table import Table


def read_modes(table: Table) -> list[Mode]:
    return _ModeReader(table).read()


class _ModeReader:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._cells = Cells(table)
        self._words = table.reading.settings.rules.words
        self._above = {"block": "", "function": ""}
        self._layout = ModeTable(table.grid.source(), table.labels, table.columns, self._formats())

    def read(self) -> list[Mode]:
        modes = []
        for row in self._table.rows:
            if self._is_total(row):
                self._table.pass_over(row, "a total")
            elif self._cells.raw(row, "mode") is None:
                self._read_row_without_mode(row)
            else:
                modes.append(self._read_mode(row))
        return modes

    def _read_mode(self, row: int) -> Mode:
        cells = self._cells
        block, function = self._carried(row)
        rate = cells.rate(row, "rate")
        if rate is not None and self._table.anchor(row, self._table.columns["rate"]) != row:
            cells.problem(row, "rate", "is merged over several modes. Give each mode its own")
        return Mode(
            table=self._layout,
            source=self._table.source(row, "mode"),
            name=cells.text(row, "mode"),
            block=block,
            identifier=cells.text(row, "id"),
            function=function,
            effect=cells.text(row, "effect"),
            rate=rate,
            cells=cells.as_typed(row),
        )

    def _read_row_without_mode(self, row: int) -> None:
        if self._cells.is_blank(row, "rate") and self._cells.is_blank(row, "effect"):
            self._carried(row)
            self._table.pass_over(row, "no failure mode, rate or undesired event")
        else:
            self._cells.refuse(
                row, "mode", "a name, since the row has a rate or an undesired event"
            )

    def _carried(self, row: int) -> tuple[str, str]:
        """Block and function, where a blank means "as above". A new block ends a function."""
        for meaning in ("block", "function"):
            text = self._cells.text(row, meaning)
            if text and fold(text) not in self._words["as_above"]:
                if meaning == "block" and text != self._above["block"]:
                    self._above["function"] = ""
                self._above[meaning] = text
        return self._above["block"], self._above["function"]

    def _is_total(self, row: int) -> bool:
        """ "Total" in the place of a mode, or at the start of a row that has no mode."""
        mode = self._cells.raw(row, "mode")
        if isinstance(mode, str):
            return fold(mode).rstrip(": ") in self._words["total"]
        texts = [fold(value) for value in self._table.grid.rows[row] if isinstance(value, str)]
        words = {word.strip(":()") for text in texts for word in text.split()}
        return mode is None and not words.isdisjoint(self._words["total"])

    def _formats(self) -> dict[int, str]:
        """Each column's number format, by its first number, so that dates stay dates."""
        formats = {}
        for column in self._table.labels:
            for row in self._table.rows:
                if isinstance(self._table.grid.value(row, column), float):
                    formats[column] = self._table.grid.style(row, column).number_format
                    break
        return formats
