"""Recognise each sheet by its headers, and hand it to the reader for its kind."""

from fmedatool.model.modes import Mode
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.project import SheetReading
from fmedatool.model.source import Source, column_letters
from fmedatool.readers.grids.delimited import read_delimited
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.grids.workbook import read_workbook
from fmedatool.readers.modes import read_modes
from fmedatool.readers.reading import Reading
from fmedatool.readers.tables.header import Header, find_header
from fmedatool.readers.tables.sheet_settings import settings_for, settling_lines, sheet_keys
from fmedatool.readers.tables.table import Table
from fmedatool.readers.tables.vocabulary import Vocabulary
from fmedatool.readers.text import decode

_LOOKED_FOR = (
    'Looked for a header row with a "Failure mode" column, beside others such as "Block", "FIT" '
    'and "Undesired event".'
)


class SheetsReader:
    def __init__(self, reading: Reading) -> None:
        self.modes: list[Mode] = []
        self.summaries: list[SheetReading] = []
        self._reading = reading
        self._vocabulary = Vocabulary(reading.settings.rules.headers)
        self._keys: list[str] = []
        self._without_table: list[tuple[Source, str]] = []

    def read(self, data: bytes, file: str, *, is_workbook: bool) -> None:
        own = settings_for(file, None, self._reading.settings.sheets)
        self._keys.append(file)
        if own.skip:
            self._pass_over(Source(file), "fmeda.toml says to skip it")
            return
        grids = read_workbook(data, file) if is_workbook else [self._text(data, file, own.encoding)]
        near_misses: list[tuple[Grid, Header]] = []
        if not [grid for grid in grids if self._read_sheet(grid, near_misses)]:
            self._report_no_table(file, grids, near_misses)

    def finish(self) -> None:
        """A file with no table stops the run only if no other file has one."""
        found_any = any(summary.kind for summary in self.summaries)
        for source, message in self._without_table:
            if found_any:
                self._reading.findings.add("passed-over/file", source, message, subject=source.file)
            else:
                self._reading.problems.add(source, message)
        known = {fold(key) for key in self._keys}
        for own in self._reading.settings.sheets:
            if fold(own.name) not in known and not own.skip:
                hint = did_you_mean(own.name, self._keys)
                self._reading.problems.add(own.source, f'no file or sheet is "{own.name}".{hint}')

    def _text(self, data: bytes, file: str, encoding: str | None) -> Grid:
        text, guessed = decode(data, file, encoding)
        grid = read_delimited(text, file)
        if guessed:
            line, sample = next(
                (number, line)
                for number, line in enumerate(text.split("\n"), 1)
                if not line.isascii()
            )
            word = next((word for word in sample.split() if not word.isascii()), "")
            self._reading.findings.add(
                "guessed-encoding",
                Source(file, line=line),
                f'The file is not UTF-8 and was read as {guessed}, which gives "{word[:60]}". '
                'If that is wrong, save it as "CSV UTF-8", or set its encoding under [sheets] '
                "in fmeda.toml.",
                subject=file,
                facts=(guessed,),
            )
        return grid

    def _read_sheet(self, grid: Grid, near_misses: list[tuple[Grid, Header]]) -> bool:
        self._keys += sheet_keys(grid.file, grid.sheet)
        own = settings_for(grid.file, grid.sheet, self._reading.settings.sheets)
        if own.skip:
            self._pass_over(grid.source(), "fmeda.toml says to skip it")
            return True
        header = find_header(grid, self._vocabulary, own)
        if header is None:
            self._pass_over(grid.source(), "no known header" if grid.rows else "it is empty")
            return False
        if header.missing:
            near_misses.append((grid, header))
            self._pass_over(grid.source(), f"no {header.missing[0]} column")
            return False
        table = Table(grid, header, own, self._reading)
        self.modes += read_modes(table)
        self.summaries.append(table.summary())
        return True

    def _pass_over(self, source: Source, reason: str) -> None:
        self.summaries.append(SheetReading(source, None, remarks=(reason,)))

    def _report_no_table(
        self, file: str, grids: list[Grid], near_misses: list[tuple[Grid, Header]]
    ) -> None:
        if not near_misses:
            first = next((cells for grid in grids for cells in grid.rows.values()), [])
            start = listed([f'"{str(cell)[:40]}"' for cell in first if cell is not None])
            closest = f"Nothing came close: it starts with {start}." if start else "It is empty."
            self._without_table.append(
                (Source(file), f"no FMEDA was found. {_LOOKED_FOR} {closest}")
            )
            return
        grid, header = max(near_misses, key=lambda miss: miss[1].score)
        known = [f'"{c.label}" as {c.meaning}' for c in header.columns if c.meaning]
        spare = next((c.index for c in header.columns if not c.meaning), len(header.columns))
        choice = f'columns.{header.missing[0]} = "{column_letters(spare)}"'
        self._reading.problems.add(
            grid.source(header.last_row, header.columns[0].index),
            f"the failure mode column is missing. {_LOOKED_FOR} This row came closest, with "
            f"{listed(known)}. {settling_lines(grid, choice, 'skip = true')}",
        )
