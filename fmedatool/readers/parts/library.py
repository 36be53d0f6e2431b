"""Read a library: rates, modes and shares by part type or part number, and a mapping to types."""

import csv
import math
import re
from collections.abc import Sequence

from fmedatool.model import draft as d
from fmedatool.model.library import PER_CALENDAR_HOUR, PER_OPERATING_HOUR, Library, PartType, Remark
from fmedatool.model.names import fold, listed
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.source import Source
from fmedatool.readers.grids.cell_text import as_text, figure_in
from fmedatool.readers.grids.grid import Grid, RawValue
from fmedatool.readers.grids.numbers import decimal_mark_in, parse_number, reads_two_ways
from fmedatool.readers.grids.units import fit_per_unit, looks_like_a_unit
from fmedatool.readers.layout.header_rows import labels_in
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.parts.draft_tabs import read_tabs
from fmedatool.readers.parts.library_tables import LibraryTable, library_tables
from fmedatool.shipped import shipped_folder

SHIPPED_SOURCE = "MIL-HDBK-338B table 7.8-1, second-hand"
_ROUNDING = 0.0101
"""Shares in whole percent may miss 100 % by one, and are then scaled."""
_PER_HOUR_BELOW = 1e-5
_CALENDAR, _OPERATING = re.compile("[ck]alend"), re.compile("operat|betrieb|fonctionn")
_TOTAL = re.compile("total|sum|summe|gesamt")


def shipped_modes() -> dict[str, PartType]:
    """From MIL-HDBK-338B table 7.8-1, where two public transcriptions of it agree.

    The handbook itself was not read. Its Digital MOS adds up to 101 %, and is scaled.
    """
    path, types = shipped_folder("rules") / "mode-distributions.csv", dict[str, PartType]()
    for name, mode, share in list(csv.reader(path.read_text(encoding="utf-8").splitlines()))[1:]:
        own = PartType(name, Source(path.name), modes_source=SHIPPED_SOURCE)
        types.setdefault(fold(name), own).modes[mode] = float(share)
    for own in types.values():
        own.modes_source += "; scaled to 100 %" * _scale(own)
    return types


def read_library(grids: Sequence[Grid], file: str, vocabulary: Vocabulary) -> Library:
    reader = _LibraryReader()
    if draft := read_tabs(grids):
        sheets = {draft.tab(kind).source for kind in (d.LIBRARY, d.MODES)}
        grids = [grid for grid in grids if grid.source() in sheets]
        for line in draft.analyses[0].lines:
            if line.has(d.PART_NUMBER) and line.key(d.TYPE) != line.key(d.DRAFTED_TYPE):
                reader.mapping[line.key(d.PART_NUMBER)] = (
                    line.text(d.PART_NUMBER),
                    line.text(d.TYPE),
                )
    for grid in grids:
        tables = list(library_tables(grid, vocabulary))
        for table in tables:
            reader.read(table, is_draft=draft is not None)
        if grid.rows and not tables:
            reader.remarks.append(Remark(grid.source(), "No table of a library is on this sheet."))
    reader.finish()
    if not reader.types and not reader.mapping:
        raise InputError.at(
            Source(file),
            'no library was found. Looked for a header with "Part type" or "Part number", beside '
            '"FIT", or beside "Failure mode" and "Distribution".',
        )
    return Library(reader.types, tuple(reader.mapping.values()), tuple(reader.remarks))


def _is_note(text: str) -> bool:
    """One that says what the rates are in."""
    return fit_per_unit(text) is not None or _CALENDAR.search(fold(text)) is not None


def _scale(own: PartType) -> bool:
    total = math.fsum(own.modes.values())
    if is_off := abs(total - 1) > 1e-9:
        own.modes = {mode: share / total for mode, share in own.modes.items()}
    return is_off


class _LibraryReader:
    def __init__(self) -> None:
        self.types: dict[str, PartType] = {}
        self.mapping: dict[str, tuple[str, str]] = {}
        self.remarks: list[Remark] = []
        self._problems = Problems()
        self._first_shares: dict[str, Source] = {}
        self._kinds: dict[str, str] = {}

    def read(self, table: LibraryTable, *, is_draft: bool) -> None:
        cells, names = _Cells(table, self._problems), ("", "")
        self._check_columns(table, is_draft=is_draft)
        previous = None
        for row in table.rows:
            number, kind, mode = (cells.text(row, own) for own in ("number", "type", "mode"))
            if cells.is_note(row):
                continue
            if kind and (prefix := cells.text(row, "prefix")):
                self._map(prefix, kind, cells.at(row, "prefix"))
            names = (number, kind) if number or kind else names if mode else ("", "")
            number, kind = names
            has_figures = mode or cells.raw(row, "rate") is not None
            if number and kind and not has_figures:
                self._map(number, kind, cells.at(row, "number"))
            elif not (number or kind):
                if has_figures:
                    self._problems.add(cells.at(row, "type"), "this row names no part type.")
            elif has_figures or "rate" in table.columns:
                source = cells.at(row, "number" if number else "type")
                own = self.types.setdefault(fold(number or kind), PartType(number or kind, source))
                if number and kind:
                    self._kinds[fold(number)] = fold(kind)
                self._read_rate(cells, row, own, is_further_mode=own is previous and bool(mode))
                self._read_mode(cells, row, own, mode)
                previous = own
        self.remarks += cells.remarks

    def finish(self) -> None:
        for key, source in self._first_shares.items():
            own = self.types[key]
            total = math.fsum(own.modes.values())
            text = f'shares of "{own.name}" add up to {100 * total:.4g} %'
            if abs(total - 1) > _ROUNDING:
                self._problems.add(source, f"the {text}; expected 100 %.")
            elif _scale(own):
                self.remarks.append(Remark(source, f"The {text}, and are scaled to 100 %."))
        self._problems.raise_if_any()
        for number, kind in self._kinds.items():
            own, general = self.types[number], self.types.get(kind)
            if general and not own.modes:
                own.modes, own.modes_source = general.modes, general.modes_source

    def _check_columns(self, table: LibraryTable, *, is_draft: bool) -> None:
        grid, row = table.grid, table.header_row
        for meaning in ("rate", "share"):
            if len(columns := table.columns.get(meaning, [])) > 1:
                labels = listed([f'"{table.labels[own]}"' for own in columns])
                message = f"{labels} could each be the {meaning}. Keep one such column."
                self._problems.add(grid.source(row, columns[1]), message)
        unread = [
            column
            for meaning, columns in table.columns.items()
            for column in columns[meaning not in ("", "name", "mode_rate") :]
        ]
        if unread and not is_draft:
            labels = listed([f'"{table.labels[own]}"' for own in sorted(unread)], 12)
            self.remarks.append(Remark(grid.source(row, min(unread)), f"Not read: {labels}."))

    def _map(self, key: str, kind: str, source: Source) -> None:
        _, known = self.mapping.setdefault(fold(key), (key, kind))
        if fold(known) != fold(kind):
            self._problems.add(source, f'"{key}" is given twice, as "{known}" and as "{kind}".')

    def _read_rate(
        self, cells: "_Cells", row: int, own: PartType, *, is_further_mode: bool
    ) -> None:
        fit = cells.fit(row)
        if fit is not None and own.fit is not None and not (is_further_mode and fit == own.fit):
            message = f'"{own.name}" is given twice; it has a rate at {own.source}. Keep one.'
            self._problems.add(cells.at(row, "rate"), message)
        elif fit is not None and own.fit is None:
            own.fit, own.source, own.basis = fit, cells.at(row, "rate"), cells.basis(row)
        if "rate" in cells.table.columns:
            own.rate_source = own.rate_source or cells.text(row, "source")
        for header in d.CONSTANTS:
            if (constant := cells.number(row, header, "a number")) is not None:
                own.constants[header] = constant

    def _read_mode(self, cells: "_Cells", row: int, own: PartType, mode: str) -> None:
        share = cells.share(row)
        if not mode:
            if share is not None:
                self._problems.add(cells.at(row, "share"), "this share has no failure mode.")
            return
        if fold(mode) in map(fold, own.modes):
            self._problems.add(cells.at(row, "mode"), f'"{own.name}" has "{mode}" twice. Keep one.')
        elif cells.raw(row, "share") is None:
            message = f'"{mode}" of "{own.name}" has no share; expected a percentage such as 30%.'
            self._problems.add(cells.at(row, "share"), message)
        own.modes[mode] = share or 0.0
        first = self._first_shares.setdefault(fold(own.name), cells.at(row, "share"))
        stated = "" if "rate" in cells.table.columns else cells.text(row, "source")
        own.modes_source = own.modes_source or stated or str(first)


class _Cells:
    """What cannot be read becomes a problem at its cell, and reading goes on."""

    def __init__(self, table: LibraryTable, problems: Problems) -> None:
        self.table = table
        self.remarks: dict[Remark, None] = {}
        self._problems = problems
        values = [self.raw(row, own) for row in table.rows for own in ("rate", "share")]
        figures = [own for v in values if isinstance(v, str) and (own := figure_in(v))]
        marks = {decimal_mark_in(own.digits) for own in figures} - {None}
        self._decimal_mark = marks.pop() if len(marks) == 1 else None
        self._largest = {own: self._largest_bare(own) for own in ("rate", "share")}
        alone = [row for row in table.rows if table.grid.size(row) == 1]
        self._footnotes = [
            text for row in alone for text in labels_in(table.grid, row).values() if _is_note(text)
        ]
        self._rate_label = table.labels.get(table.columns.get("rate", [-1])[0], "")

    def at(self, row: int, meaning: str) -> Source:
        columns = self.table.columns.get(meaning) or [min(self.table.labels)]
        return self.table.grid.source(row, columns[0])

    def raw(self, row: int, meaning: str) -> RawValue:
        columns = self.table.columns.get(meaning)
        value = self.table.grid.value(row, columns[0]) if columns else None
        return None if isinstance(value, str) and fold(value) in ("-", "n/a", "tbd") else value

    def text(self, row: int, meaning: str) -> str:
        value = self.raw(row, meaning)
        return "" if value is None else as_text(value)

    def is_note(self, row: int) -> bool:
        grid = self.table.grid
        if grid.separator and any(grid.rows[row][len(grid.rows[self.table.header_row]) :]):
            self._problems.add(
                grid.source(row, len(grid.rows[self.table.header_row])),
                "this row has more fields than the header. Put quotation marks around any text "
                f"or number that holds a {grid.separator!r}.",
            )
            return True
        return self._is_total(row) or self.text(row, "type") in self._footnotes

    def _is_total(self, row: int) -> bool:
        return any(_TOTAL.fullmatch(fold(self.text(row, own))) for own in ("type", "mode"))

    def number(self, row: int, meaning: str, expected: str) -> float | None:
        value = self.raw(row, meaning)
        if value is None:
            return None
        if isinstance(value, float):
            is_date = self.table.grid.style(row, self.table.columns[meaning][0]).is_date
            return self._refuse(row, meaning, f"{expected}, not a date") if is_date else value
        figure = figure_in(value) if isinstance(value, str) else None
        if figure is None or (figure.is_percent and meaning != "share"):
            return self._refuse(row, meaning, expected)
        mark = self._decimal_mark or ("." if self.table.grid.separator == "," else None)
        if reads_two_ways(figure.digits) and mark is None and meaning == "rate":
            return self._refuse(row, meaning, "a number that reads one way, such as 1.2340")
        return parse_number(figure.digits, mark)

    def fit(self, row: int) -> float | None:
        expected = "a failure rate that is not negative, such as 2.5"
        if (number := self.number(row, "rate", expected)) is None:
            return None
        if number < 0:
            return self._refuse(row, "rate", expected)
        return float(f"{number * self._unit(row):.15g}")

    def share(self, row: int) -> float | None:
        expected = "a percentage such as 30%"
        if (number := self.number(row, "share", expected)) is None:
            return None
        is_percent = "%" in self.text(row, "share") or (
            self._is_bare(row, "share") and self._largest["share"] > 1
        )
        share = float(f"{number / 100:.15g}") if is_percent else number
        return share if 0 <= share <= 1 else self._refuse(row, "share", expected)

    def basis(self, row: int) -> str:
        texts = (self.text(row, "basis"), self.text(row, "unit"), self._rate_label)
        for text in map(fold, (*texts, self.table.title, *self._footnotes)):
            if _CALENDAR.search(text):
                return PER_CALENDAR_HOUR
            if _OPERATING.search(text):
                return PER_OPERATING_HOUR
        if texts[0]:
            self._refuse(row, "basis", f'"{PER_OPERATING_HOUR}" or "{PER_CALENDAR_HOUR}"')
        self._remark(f"Rates that state no basis are taken as {PER_OPERATING_HOUR}.")
        return PER_OPERATING_HOUR

    def _unit(self, row: int) -> float:
        figure = figure_in(self.text(row, "rate"))
        if figure and figure.fit_per_unit:
            return figure.fit_per_unit
        stated, label = self.text(row, "unit"), self._rate_label
        for text in (stated, label, self.table.title, *self._footnotes):
            if unit := fit_per_unit(re.sub(r"(?i)calendar ", "", text)):
                return unit
            if text and (text is stated or (text is label and looks_like_a_unit(text))):
                place = self.at(row, "unit") if stated else self.at(self.table.header_row, "rate")
                self._problems.add(place, f'the unit in "{text}" is unknown; expected FIT or 1/h.')
                return 1.0
        is_per_hour = self._largest["rate"] < _PER_HOUR_BELOW
        self._remark(f"Rates with no unit are taken as {'1/h' if is_per_hour else 'FIT'}.")
        return 1e9 if is_per_hour else 1.0

    def _is_bare(self, row: int, meaning: str) -> bool:
        style = self.table.grid.style(row, self.table.columns[meaning][0])
        return "%" not in self.text(row, meaning) and not style.is_percent

    def _largest_bare(self, meaning: str) -> float:
        rows = self.table.rows if meaning in self.table.columns else []
        rows = [row for row in rows if not self._is_total(row)]
        texts = [self.text(row, meaning) for row in rows if self._is_bare(row, meaning)]
        return max((parse_number(text) or 0.0 for text in texts), default=0.0)

    def _remark(self, text: str) -> None:
        self.remarks[Remark(self.at(self.table.header_row, "rate"), text)] = None

    def _refuse(self, row: int, meaning: str, expected: str) -> float | None:
        message = f'{meaning} is "{self.text(row, meaning)}"; expected {expected}.'
        self._problems.add(self.at(row, meaning), message)
        return None
