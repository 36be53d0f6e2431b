"""Open a project's workbooks and CSV files, and find the tables on each sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fmedatool.model.architecture_tables import MadeTable
from fmedatool.model.cell_formulas import Book
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.project import SheetReading
from fmedatool.model.rule import Rule
from fmedatool.model.settings import SheetSettings
from fmedatool.model.source import Source
from fmedatool.model.terms import column_words
from fmedatool.readers.grids.delimited import read_delimited
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.grids.made import grid_of
from fmedatool.readers.grids.text import decode
from fmedatool.readers.layout.cutting import Cutter, split_by_goal
from fmedatool.readers.layout.generated import Generated, recognise_generated
from fmedatool.readers.layout.header import Header, HeaderFinder, overridden
from fmedatool.readers.layout.stored_values import open_workbook
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.reading import PASSED_OVER, Reading
from fmedatool.readers.settings.moved_columns import following_headers
from fmedatool.readers.settings.sheet_settings import laid_over, settings_for, sheet_keys

GUESSED_ENCODING = Rule(
    "guessed-encoding",
    summary="A text file is not UTF-8, so its code page was guessed.",
    why='Figures are not affected, but names with accents may be. Save the file as "CSV '
    'UTF-8", or set its encoding under [sheets] in fmeda.toml. The bad example is saved as '
    "Windows-1252.",
    file="fmeda.csv",
    bad="Treiberstufe für Ventil,Output stuck,2,SG1",
    good="Driver,Output stuck,2,SG1",
)

_LOOKED_FOR = (
    'Looked for a header row with a "Failure mode" column, beside others such as "Block", "FIT", '
    '"Coverage" or "Undesired event"; for rates beside flags or coverages; or for "Gate", "Type" '
    'and "Input".'
)
UNTIL_ANSWERED = "until the question about it is answered"
_SKIPPED = "fmeda.toml says to skip it"


@dataclass(slots=True, eq=False)
class Sheet:
    """A sheet, or a part of one. It has a table, or a reason why it was passed over."""

    grid: Grid
    table: Table | None = None
    reason: str = ""
    near_miss: Header | None = None
    candidate: Table | None = None
    """The same cells as an FMEDA, which its header does not say that it is."""

    def summary(self) -> SheetReading:
        if self.table is None:
            return SheetReading(self.grid.source(), None, remarks=(self.reason,))
        return self.table.summary()

    def pass_over(self, reason: str) -> None:
        self.table, self.reason = None, reason

    def leave_out(self, reason: str) -> None:
        """Not even its titles and totals are read."""
        self.pass_over(reason)
        self.grid = Grid(self.grid.file, self.grid.sheet)


@dataclass(slots=True)
class SheetFinder:
    reading: Reading
    vocabulary: Vocabulary
    sheets: list[Sheet] = field(default_factory=list)
    generated: list[Generated] = field(default_factory=list)
    provenances: list[Grid] = field(default_factory=list)
    """The Provenance sheet of each workbook that fmedatool wrote."""
    books: dict[str, Book] = field(default_factory=dict)
    grids: dict[tuple[str, str | None], Grid] = field(default_factory=dict)
    """By file and sheet, each as a whole."""
    _keys: list[str] = field(default_factory=list)
    _recognised: set[str] = field(default_factory=set)

    def open(self, data: bytes, file: str, *, is_workbook: bool) -> None:
        own = settings_for([file], self.reading.settings.sheets)
        self._keys.append(file)
        if own.skip:
            self.sheets.append(Sheet(Grid(file), reason=_SKIPPED))
            return
        if is_workbook:
            grids, self.books[file] = open_workbook(data, file, self.reading)
        else:
            grids = [read_delimited(text_of(data, file, own.encoding, self.reading), file)]
        self.grids |= {(file, grid.sheet): grid for grid in grids}
        generated = recognise_generated(grids)
        self.generated += filter(None, [generated])
        self.provenances += [grid for grid in grids if generated and grid.sheet == "Provenance"]
        sheets = [sheet for grid in grids for sheet in self._recognise(grid, generated)]
        self.sheets += sheets or [Sheet(Grid(file), reason="it is empty")]
        self._recognised |= {file for sheet in sheets if sheet.table}

    def add_made(self, tables: Sequence[MadeTable], file: str) -> None:
        """Tables that were made from a model. They have their header in the first row."""
        self._keys.append(file)
        self._recognised.add(file)
        headers = HeaderFinder(self.vocabulary, self.reading.settings.rules.words)
        own = replace(settings_for([], ()), header_row=1)
        for grid in (grid_of(table, file) for table in tables):
            header = headers.by_words(grid, own)
            assert header is not None
            self.sheets.append(Sheet(grid, Table(grid, header, own, self.reading)))

    def finish(self) -> None:
        """A file with no table stops the run only if no other file has one."""
        by_file: dict[str, list[Sheet]] = {}
        for sheet in self.sheets:
            by_file.setdefault(sheet.grid.file, []).append(sheet)
        asked = {question.source.file for question in self.reading.questions}
        for file, sheets in by_file.items():
            if file in self._recognised | asked or any(
                s.table or s.reason == _SKIPPED for s in sheets
            ):
                continue
            message = _nothing_found(sheets)
            if any(sheet.table for sheet in self.sheets):
                self.reading.findings.add(
                    PASSED_OVER.case("file"), Source(file), message, subject=file
                )
            else:
                self.reading.problems.add(Source(file), message)
        known = {fold(key) for key in self._keys}
        for own in self.reading.settings.sheets:
            if fold(own.name) not in known and not (own.skip or self.reading.settings.is_shared):
                hint = did_you_mean(own.name, self._keys)
                message = f'no file or sheet is "{own.name}".{hint}'
                # An answer outlives its sheet, and a renamed sheet brings its question back.
                if own.columns or own.header_row or own.encoding or own.rate_unit or own.shares:
                    self.reading.problems.add(own.source, message)
                else:
                    message = f"These settings are not used: {message}"
                    self.reading.findings.add(
                        PASSED_OVER.case("settings"), own.source, message, subject=own.name
                    )

    def _recognise(self, grid: Grid, generated: Generated | None) -> list[Sheet]:
        own = self._settings(grid, None)
        if own.skip:
            return [Sheet(Grid(grid.file, grid.sheet), reason=_SKIPPED)]
        if generated is not None and grid.name not in generated.goal_of_sheet:
            reason = "of a workbook that fmedatool wrote, only the FMEDA sheets are read"
            return [Sheet(Grid(grid.file, grid.sheet), reason=reason)]
        headers = HeaderFinder(self.vocabulary, self.reading.settings.rules.words)
        if generated is not None and (header := headers.by_words(grid, own)):
            table = Table(grid, header, generated.settings_of(grid, own), self.reading)
            table.is_generated = True
            return [Sheet(grid, table)]
        parts = Cutter(headers, own).cut(grid)
        return [
            sheet
            for number, (part, header) in enumerate(parts, start=1)
            for sheet in self._sheets(part, header, headers, number if len(parts) > 1 else None)
        ]

    def _settings(self, grid: Grid, number: int | None) -> SheetSettings:
        keys = sheet_keys(grid.file, grid.sheet, number)
        self._keys += keys
        return settings_for(keys, self.reading.settings.sheets)

    def _sheets(
        self, grid: Grid, header: Header | None, headers: HeaderFinder, number: int | None
    ) -> list[Sheet]:
        own = self._settings(grid, number)
        if header is None or own.skip:
            reason = "it holds no table" if grid.rows else "it is empty"
            return [
                Sheet(Grid(grid.file, grid.sheet), reason=_SKIPPED)
                if own.skip
                else Sheet(grid, reason=reason)
            ]
        is_modes = header.kind.name == "modes"
        as_modes = header if is_modes else headers.as_modes(grid, header, own)
        own = following_headers(own, [header.names, as_modes.names], self.reading.problems)
        own = laid_over(settings_for([as_modes.fingerprint], self.reading.settings.templates), own)
        header, as_modes = overridden(header, own), overridden(as_modes, own)
        is_named = is_modes and bool(header.missing) and self._is_named_after_its_mode(grid, header)
        if is_modes and (is_named or not header.missing):
            ids = GoalNames([], headers.words)
            parts = (
                [(grid, own.goal)]
                if own.goal or own.header_row
                else split_by_goal(grid, header, ids)
            )
            tables = [
                Table(part, header, replace(own, goal=goal), self.reading, number)
                for part, goal in parts
            ]
            for table in tables if is_named else ():
                table.is_named_after_mode = True
                if "fault_type" not in header.meanings:
                    table.remark("it has no failure-mode column, so its name is the mode")
            return [Sheet(table.grid, table) for table in tables]
        sheet = Sheet(grid, candidate=Table(grid, as_modes, own, self.reading, number))
        if header.missing:
            sheet.reason = "it has no rates beside flags or coverages"
            sheet.near_miss = header if len(header.meanings) > 1 else None
            if _is_a_tree(header):
                self._report_missing_column(grid, header)
        else:
            sheet.table = Table(grid, header, own, self.reading, number)
        return [sheet]

    def _is_named_after_its_mode(self, grid: Grid, header: Header) -> bool:
        if not {"block"} < header.meanings:
            return False
        name = fold(grid.name)
        words = set(name.replace("_", " ").replace("-", " ").split())
        modes = self.reading.settings.rules.words["pin_modes"]
        is_a_mode = any(mode in words or (not mode.isascii() and mode in name) for mode in modes)
        has_pins = any("pin" in column.concepts for column in header.columns)
        is_judged = not header.meanings.isdisjoint(
            ("violates", "multi_point", "effect", "mechanism")
        )
        return "fault_type" in header.meanings or is_a_mode or (has_pins and is_judged)

    def _report_missing_column(self, grid: Grid, header: Header) -> None:
        self._recognised.add(grid.file)
        self.reading.problems.add(
            grid.source(header.last_row, header.columns[0].index),
            f"the {column_words(header.missing[0])} column is missing. This looks like a fault "
            f"tree, with {_understood(header)}. Give that column its usual header, or name it "
            "under [sheets] in fmeda.toml.",
        )


def text_of(data: bytes, file: str, encoding: str | None, reading: Reading) -> str:
    text, guessed = decode(data, file, encoding)
    if guessed:
        lines = enumerate(text.split("\n"), start=1)
        number, line = next(((n, line) for n, line in lines if not line.isascii()), (1, ""))
        word = next((word for word in line.split() if not word.isascii()), "")
        reading.findings.add(
            GUESSED_ENCODING,
            Source(file, line=number),
            f'The file is not UTF-8 and was read as {guessed}, which gives "{word[:60]}". '
            'If that is wrong, save it as "CSV UTF-8", or set its encoding under [sheets] '
            "in fmeda.toml.",
            subject=file,
            facts=(guessed,),
        )
    return text


def _is_a_tree(header: Header) -> bool:
    is_linked = not header.meanings.isdisjoint(("input", "parent"))
    return header.kind.name in ("gates", "nodes") and len(header.meanings) >= 2 and is_linked


def _nothing_found(sheets: list[Sheet]) -> str:
    first = next((cells for sheet in sheets for cells in sheet.grid.rows.values()), [])
    start = listed([f'"{str(cell)[:40]}"' for cell in first if cell is not None])
    closest = f"Nothing came close: it starts with {start}." if start else "It is empty."
    misses = [
        (sheet.grid, header) for sheet in sheets if (header := sheet.near_miss) and header.missing
    ]
    if misses:
        grid, header = max(misses, key=lambda miss: len(miss[1].meanings))
        closest = (
            f"Closest was {grid.source(header.last_row, header.columns[0].index)}, with "
            f"{_understood(header)}, but the {column_words(header.missing[0])} column is missing."
        )
    return f"no FMEDA was found. {_LOOKED_FOR} {closest}"


def _understood(header: Header) -> str:
    return listed(
        [
            f'"{own.label}" as {column_words(own.meaning.removeprefix("any_"))}'
            for own in header.columns
            if own.meaning
        ]
    )
