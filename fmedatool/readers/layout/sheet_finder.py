"""Open a project's workbooks and CSV files, and recognise each sheet by its header."""

from dataclasses import dataclass, field, replace
from itertools import islice

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.project import SheetReading
from fmedatool.model.source import Source, column_letters
from fmedatool.readers.grids.delimited import read_delimited
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.grids.text import decode
from fmedatool.readers.grids.workbook import read_workbook
from fmedatool.readers.layout.generated import Generated, recognise_generated
from fmedatool.readers.layout.header import Header, find_header
from fmedatool.readers.layout.sections import split_at_new_header, split_by_goal
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.reading import Reading
from fmedatool.readers.settings.sheet_settings import (
    laid_over,
    settings_for,
    settling_lines,
    sheet_keys,
)

_LOOKED_FOR = (
    'Looked for a header row with a "Failure mode" column, beside others such as "Block", "FIT", '
    '"Coverage" or "Undesired event"; or with "Gate", "Type" and "Input".'
)
_ROWS_COMPARED = 100
_SKIPPED = "fmeda.toml says to skip it"


@dataclass(slots=True, eq=False)
class Sheet:
    """A sheet has a table, or a reason why it was passed over."""

    grid: Grid
    table: Table | None = None
    reason: str = ""
    near_miss: Header | None = None
    is_generated: bool = False

    def summary(self) -> SheetReading:
        if self.table is None:
            return SheetReading(self.grid.source(), None, remarks=(self.reason,))
        return self.table.summary()

    def pass_over(self, reason: str) -> None:
        self.table, self.reason = None, reason


@dataclass(slots=True)
class SheetFinder:
    reading: Reading
    vocabulary: Vocabulary
    sheets: list[Sheet] = field(default_factory=list)
    generated: list[Generated] = field(default_factory=list)
    _keys: list[str] = field(default_factory=list)
    _without_table: list[tuple[Source, str]] = field(default_factory=list)

    def open(self, data: bytes, file: str, *, is_workbook: bool) -> None:
        own = settings_for([file], self.reading.settings.sheets)
        self._keys.append(file)
        if own.skip:
            self.sheets.append(Sheet(Grid(file), reason=_SKIPPED))
            return
        grids = read_workbook(data, file) if is_workbook else [self._text(data, file, own.encoding)]
        generated = recognise_generated(grids)
        self.generated += filter(None, [generated])
        sheets = [sheet for grid in grids for sheet in self._recognise(grid, generated)]
        self._report_headless(sheets)
        self.sheets += sheets
        is_used = any(sheet.table or sheet.reason == _SKIPPED for sheet in sheets)
        misses = [(sheet.grid, sheet.near_miss) for sheet in sheets if sheet.near_miss]
        serious = [(grid, header) for grid, header in misses if _is_an_analysis(header)]
        for grid, header in serious:
            self._report_missing_column(grid, header)
        if not is_used and not serious:
            self._without_table.append((Source(file), _nothing_found(grids, misses)))

    def finish(self) -> None:
        """A file with no table stops the run only if no other file has one."""
        found_any = any(sheet.table for sheet in self.sheets)
        for source, message in self._without_table:
            if found_any:
                self.reading.findings.add("passed-over/file", source, message, subject=source.file)
            else:
                self.reading.problems.add(source, message)
        known = {fold(key) for key in self._keys}
        for own in self.reading.settings.sheets:
            if fold(own.name) not in known and not (own.skip or self.reading.settings.is_shared):
                hint = did_you_mean(own.name, self._keys)
                self.reading.problems.add(own.source, f'no file or sheet is "{own.name}".{hint}')

    def _text(self, data: bytes, file: str, encoding: str | None) -> Grid:
        text, guessed = decode(data, file, encoding)
        grid = read_delimited(text, file)
        if guessed:
            lines = enumerate(text.split("\n"), start=1)
            number, line = next(((n, line) for n, line in lines if not line.isascii()), (1, ""))
            word = next((word for word in line.split() if not word.isascii()), "")
            self.reading.findings.add(
                "guessed-encoding",
                Source(file, line=number),
                f'The file is not UTF-8 and was read as {guessed}, which gives "{word[:60]}". '
                'If that is wrong, save it as "CSV UTF-8", or set its encoding under [sheets] '
                "in fmeda.toml.",
                subject=file,
                facts=(guessed,),
            )
        return grid

    def _recognise(self, grid: Grid, generated: Generated | None) -> list[Sheet]:
        self._keys += sheet_keys(grid.file, grid.sheet)
        own = settings_for(sheet_keys(grid.file, grid.sheet), self.reading.settings.sheets)
        if own.skip:
            return [Sheet(Grid(grid.file, grid.sheet), reason=_SKIPPED)]
        if generated is not None:
            if grid.name not in generated.goal_of_sheet:
                reason = "of a workbook that fmedatool wrote, only the FMEDA sheets are read"
                return [Sheet(Grid(grid.file, grid.sheet), reason=reason)]
            goal, transient = generated.goal_of_sheet[grid.name]
            own = replace(own, goal=goal, transient=transient)
        header = find_header(grid, self.vocabulary, own)
        if header is not None:
            kept = settings_for([header.fingerprint], self.reading.settings.templates)
            own = laid_over(kept, own)
            header = find_header(grid, self.vocabulary, own) if kept.columns else header
        if header is None:
            return [Sheet(grid, reason="no known header" if grid.rows else "it is empty")]
        if header.missing and not self._is_named_after_its_mode(grid, header):
            return [Sheet(grid, reason=f"no {_noun(header.missing[0])} column", near_miss=header)]
        if header.kind.name != "modes" or own.goal or own.header_row:
            return [
                Sheet(grid, Table(grid, header, own, self.reading), is_generated=bool(generated))
            ]
        grid, rest = split_at_new_header(grid, header)
        parts = split_by_goal(grid, header, GoalNames([], self.reading.settings.rules.words))
        tables = [
            Table(part, header, replace(own, goal=goal), self.reading) for part, goal in parts
        ]
        for table in tables if header.missing and "fault_type" not in header.meanings else ():
            table.remark("it has no failure-mode column, so its name is the mode")
        sheets = [Sheet(table.grid, table) for table in tables]
        return sheets + (self._recognise(rest, None) if rest else [])

    def _report_headless(self, sheets: list[Sheet]) -> None:
        """A sheet with flags where an analysis has them may be its second page."""
        words = self.reading.settings.rules.words
        flags = {*words["yes"], *words["no"]} - {"0", "1"}
        headers = [sheet.table.header for sheet in sheets if sheet.table]
        columns = {c.index for header in headers for c in header.columns if c.meaning == "violates"}
        for grid in (sheet.grid for sheet in sheets if sheet.table is None and not sheet.near_miss):
            for row, cells in islice(grid.rows.items(), _ROWS_COMPARED):
                has_flag = any(fold(str(grid.value(row, column))) in flags for column in columns)
                if has_flag and any(isinstance(cell, float) for cell in cells):
                    self.reading.findings.add(
                        "passed-over/rows",
                        grid.source(row, 0),
                        "This sheet looks like more rows of an analysis, but has no header, so "
                        "none of it is counted. Give it the header, or skip it under [sheets] in "
                        "fmeda.toml.",
                        subject=grid.name,
                    )
                    break

    def _is_named_after_its_mode(self, grid: Grid, header: Header) -> bool:
        if header.kind.name != "modes" or not {"block"} < header.meanings:
            return False
        words = set(fold(grid.name).replace("_", " ").replace("-", " ").split())
        is_a_mode = not words.isdisjoint(self.reading.settings.rules.words["pin_modes"])
        has_pins = any("pin" in column.concepts for column in header.columns)
        return (
            "fault_type" in header.meanings or is_a_mode or (has_pins and _is_an_analysis(header))
        )

    def _report_missing_column(self, grid: Grid, header: Header) -> None:
        missing = header.missing[0]
        spare = next((c.index for c in header.columns if not c.meaning), len(header.columns))
        choice = f'columns.{missing} = "{column_letters(spare)}"'
        self.reading.problems.add(
            grid.source(header.last_row, header.columns[0].index),
            f"the {_noun(missing)} column is missing. {_LOOKED_FOR} This row came closest, with "
            f"{_understood(header)}. {settling_lines(grid, choice, 'skip = true')}",
        )


def _is_an_analysis(header: Header) -> bool:
    """Whether passing this sheet over could drop faults. Summaries and base rates could not."""
    meanings = header.meanings
    if header.kind.name != "modes":
        return (
            header.kind.name in ("gates", "nodes")
            and len(meanings) >= 2
            and not meanings.isdisjoint(("input", "parent"))
        )
    has_rates = any(meaning.endswith("rate") for meaning in meanings)
    is_judged = not meanings.isdisjoint(("violates", "multi_point", "effect", "mechanism"))
    return sum((is_judged and "block" in meanings, has_rates, "violates" in meanings)) >= 2


def _nothing_found(grids: list[Grid], misses: list[tuple[Grid, Header]]) -> str:
    first = next((cells for grid in grids for cells in grid.rows.values()), [])
    start = listed([f'"{str(cell)[:40]}"' for cell in first if cell is not None])
    closest = f"Nothing came close: it starts with {start}." if start else "It is empty."
    if misses:
        grid, header = max(misses, key=lambda miss: len(miss[1].meanings))
        closest = (
            f"Closest was {grid.source(header.last_row, header.columns[0].index)}, with "
            f"{_understood(header)}, but the {_noun(header.missing[0])} column is missing."
        )
    return f"no FMEDA was found. {_LOOKED_FOR} {closest}"


def _understood(header: Header) -> str:
    return listed(
        [f'"{c.label}" as {c.meaning.removeprefix("any_")}' for c in header.columns if c.meaning]
    )


def _noun(meaning: str) -> str:
    return "failure mode" if meaning == "mode" else meaning
