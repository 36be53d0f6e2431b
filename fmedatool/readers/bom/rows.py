"""Sort a table's rows into entries, their continuations, headings, and rows that name no part."""

import re
from dataclasses import dataclass

from fmedatool.model import limits
from fmedatool.model.designators import Listing, designators_listed, is_usual, prefix_of
from fmedatool.model.names import fold
from fmedatool.model.problems import InputError
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.readers.bom.not_fitted import Phrases
from fmedatool.readers.bom.part_types import PartTypes
from fmedatool.readers.bom.quantities import quantity_column, quantity_in
from fmedatool.readers.bom.tables import BomTable, looks_like_designators, text_in
from fmedatool.readers.grids.cell_text import word_in
from fmedatool.readers.grids.grid import RawValue, Unreadable
from fmedatool.readers.reading import Reading

BOM_DESIGNATOR = Rule(
    "bom-designator",
    summary="In a bill of materials, a designator or a range of them cannot be read.",
    why="The parts that were meant may be missing from the draft. Of a bad range, only the two "
    "ends are kept.",
    file="bom.csv",
    bad="R10-R2,10k,",
    good="R1-R3,10k,3",
)
BOM_SHIFTED_ROW = Rule(
    "bom-shifted-row",
    summary="In a bill of materials, a row's cells do not stand under their headers.",
    why="Its parts may get another column's value, or be lost. In a CSV file, the usual cause is "
    "a comma in a cell that has no quotation marks.",
    file="bom.csv",
    bad=",C1,100nF,1",
    good="C1,100nF,1",
)
BOM_ROW_WITHOUT_PART = Rule(
    "bom-row-without-part",
    summary="A row of a bill of materials has no designator.",
    why="It is not in the draft. That is right for a box or a screw, and an error where its words "
    "are those of an electronic part. Headings and totals get a note.",
    file="bom.csv",
    bad=",Heat sink,1",
    good="",
)

_SHIFTS = (1, -1, 2, -2)
_LONGEST_SHOWN = 80
_NO_DESIGNATOR = re.compile(
    r"(?i)^[^,]{15,}$|0[24]0[12]|0603|0805|^(?:so[dt]|soic|[tl]?qf[np]|dip)-?\d"
)


@dataclass(slots=True)
class Entry:
    """A row that names parts, with the lines that continue it."""

    row: int
    cells: list[RawValue]
    """Each under its header, also where the row was shifted."""
    names: list[tuple[str, Source]]
    remarks: dict[str, str]
    quantity: float | None
    quantity_column: int | None
    is_under_banner: bool
    is_open: bool = False
    """Whether its designators end in a comma."""

    def value(self, column: int) -> RawValue:
        return _at(self.cells, column)


def _at(cells: list[RawValue], column: int | None) -> RawValue:
    return cells[column] if column is not None and 0 <= column < len(cells) else None


class RowReader:
    def __init__(self, table: BomTable, types: PartTypes, reading: Reading) -> None:
        self._table, self._grid, self._column = table, table.grid, table.designator
        self._types = types
        self._findings = reading.findings
        self._words = reading.settings.rules.words
        self._no_names = {*self._words["nothing"], *self._words["total"]}
        self._phrases = Phrases(self._words)
        self._quantity = quantity_column(table)
        self._width = 1 + max(column.index for column in table.columns)
        shortest = min((len(self._grid.rows[row]) for row in table.rows), default=0)
        self._usual_length = max(self._width, shortest)
        wide = sum(any(self._grid.rows[row][self._width :]) for row in table.rows)
        self._is_wide_rare = self._grid.separator is not None and 4 * wide <= len(table.rows)
        self._is_all_off = any(
            map(self._phrases.is_banner, (table.heading, self._grid.sheet or ""))
        )
        self._is_under_banner = False
        self._entries: list[Entry] = []
        self._count = self._banner_row = 0

    def read(self) -> list[Entry]:
        merged = self._merged_cells()
        last = 0
        for row in self._table.rows:
            cells = list(self._grid.rows[row])
            for column, value in merged.get(row, {}).items():
                cells += [None] * (column + 1 - len(cells))
                cells[column] = value
            if any(c.isalnum() for cell in cells for c in text_in(cell)):  # else it is a rule
                self._read_row(row, cells, is_after_gap=row > last + 1)
            last = row
        return self._entries

    def _merged_cells(self) -> dict[int, dict[int, RawValue]]:
        """A cell that is merged downward holds for each row. A quantity then is that of none."""
        found: dict[int, dict[int, RawValue]] = {}
        last = max(self._table.rows, default=0)
        for span in self._grid.merged:
            column = span.first_column
            if span.last_row > span.first_row and column != self._column:
                value = self._grid.value(span.first_row, column)
                value = None if column == self._quantity and quantity_in(value) else value
                for row in range(span.first_row, min(span.last_row, last) + 1):
                    found.setdefault(row, {})[column] = value
        return found

    def _read_row(self, row: int, cells: list[RawValue], *, is_after_gap: bool) -> None:
        filled = [index for index, cell in enumerate(cells) if cell is not None]
        if len(filled) == 1 and self._continues(cells[filled[0]], filled[0]):
            self._add_names(self._entries[-1], row, filled[0], text_in(cells[filled[0]]), None)
            return
        text = " ".join(text_in(cells[index]) for index in filled)
        if self._phrases.is_banner(text):
            self._is_under_banner = True
            self._note_heading(row, filled[0], text, "The parts under it count as not fitted.")
            self._banner_row = row
            return
        is_own = filled == [self._column] and any(
            "_" in name or any(map(str.isdigit, name)) for name in designators_listed(text).names
        )
        if len(filled) == 1 and not is_own and not looks_like_designators(cells[filled[0]]):
            self._is_under_banner = False
            self._note_heading(row, filled[0], text, "It is taken for a heading or a note.")
            return
        if (
            is_after_gap
            and self._is_under_banner
            and self._entries[-1:]
            and self._entries[-1].row > self._banner_row
        ):
            self._is_under_banner = False
            self._phrases.report_end_of_banner(self._grid.source(row, self._column), self._findings)
        cells, column = self._in_place(row, cells)
        own, quantity = _at(cells, self._column), quantity_in(_at(cells, self._quantity))
        is_under_banner = self._is_all_off or self._is_under_banner
        entry = Entry(row, cells, [], {}, quantity, self._quantity, is_under_banner)
        is_blank = own is None or word_in(own) in self._no_names or text_in(own).endswith(":")
        if isinstance(own, Unreadable):
            message = f"This cell {own.reason}. Its parts are not in the draft."
            self._findings.add(
                BOM_DESIGNATOR, self._grid.source(row, column), message, subject=text
            )
        elif not is_blank and self._add_names(entry, row, column, text_in(own), quantity):
            self._entries.append(entry)
        else:
            self._report_no_part(row, cells, text)

    def _continues(self, cell: RawValue, column: int) -> bool:
        """OrCAD and hand-made lists wrap a long list of designators onto the next lines."""
        if not self._entries or not isinstance(cell, str):
            return False
        last = self._entries[-1]
        is_short = last.quantity is not None and len(last.names) < last.quantity
        if (
            last.is_open
            and column == self._column
            and designators_listed(cell).names
            and "," in cell
        ):
            return True
        is_due = is_short or (last.is_open and last.quantity is None)
        listing = designators_listed(cell)
        return (
            is_due
            and any(map(is_usual, listing.names))
            and (column == self._column or looks_like_designators(cell))
        )

    def _add_names(
        self, entry: Entry, row: int, column: int, text: str, quantity: float | None
    ) -> bool:
        source, listing = self._grid.source(row, column), designators_listed(text, quantity)
        if not listing.names:
            return False
        self._count += len(listing.names)
        if self._count > limits.ROWS:
            raise InputError.at(source, f"the list passes the limit of {limits.ROWS:,} parts here.")
        entry.names += [(name, source) for name in listing.names]
        entry.remarks |= listing.remarks
        entry.is_open = text.endswith((",", ";"))
        self._report_unread(listing, source)
        return True

    def _report_unread(self, listing: Listing, source: Source) -> None:
        for text in listing.bad_ranges:
            message = (
                f'"{text}" is no range that can be read; expected one such as R2-R10, with one '
                "prefix and the lower number first. Only its ends are in the draft."
            )
            self._findings.add(BOM_DESIGNATOR, source, message, subject=text)
        for text in listing.unread:
            message = f'"{text[:_LONGEST_SHOWN]}" is no designator, and is not in the draft.'
            self._findings.add(BOM_DESIGNATOR, source, message, subject=text)
        for name in listing.names:
            if name.endswith("?"):
                message = f'"{name}" has no number. Annotate the schematic, and export it again.'
                self._findings.add(BOM_DESIGNATOR, source, message, subject=name)
        for name, text in listing.remarks.items():
            if not self._phrases.is_banner(text):
                message = f'"{text[:_LONGEST_SHOWN]}" after {name} is taken for a remark.'
                self._findings.add(BOM_DESIGNATOR.case("harmless"), source, message, subject=name)

    def _in_place(self, row: int, cells: list[RawValue]) -> tuple[list[RawValue], int]:
        """The cells under their headers, and the column in which the designators stood."""
        column, own = self._column, _at(cells, self._column)
        if not looks_like_designators(own):
            if (side := self._side_with_designators(cells)) is not None:
                fault = f'has "{text_in(own)[:_LONGEST_SHOWN]}" where its designators belong'
                self._report_shift(row, side, fault, "They were taken from this cell")
                swapped = [*cells, None]
                swapped[column], swapped[side] = cells[side], None
                return swapped, side
            for shift in _SHIFTS:
                moved = cells[shift:] if shift > 0 else [*[None] * -shift, *cells]
                if self._fits_better(moved, cells, shift):
                    way = "right" if shift > 0 else "left"
                    self._report_shift(
                        row,
                        column + shift,
                        f"is shifted to the {way}",
                        "It was read as if moved back",
                    )
                    return moved, column + shift
            return cells, column
        is_wide = any(cells[self._width :])
        end = column + 1
        while _is_of_a_kind(own, _at(cells, end)):
            end += 1
        joined = [*cells[:column], ",".join(map(text_in, cells[column:end])), *cells[end:]]
        is_counted = quantity_in(_at(joined, self._quantity)) == end - column
        count = _at(cells, self._quantity)
        is_longer = len(cells) - self._usual_length >= end - column - 1
        is_right = quantity_in(count) == len(designators_listed(text_in(own)).names)
        if end > column + 1 and (is_counted or (is_longer and not is_right)):
            self._report_shift(
                row, column + 1, "has designators in several cells", "They were read as one list"
            )
            return joined, column
        if self._quantity is not None and count and quantity_in(count) is None and is_wide:
            self._report_shift(
                row,
                self._quantity,
                f'has "{text_in(count)}" as its quantity, and more cells than the header',
                "Its value and type may be wrong",
            )
        elif is_wide and self._is_wide_rare:
            self._report_shift(
                row,
                self._width,
                "has more cells than the header",
                "Its value and type may be wrong",
                "harmless",
            )
        return cells, column

    def _side_with_designators(self, cells: list[RawValue]) -> int | None:
        """Where only the end of a row has slipped, a footprint stands under the designators."""
        own = text_in(_at(cells, self._column))
        quantity = quantity_in(_at(cells, self._quantity))
        if quantity is None or len(own.split()) != 1 or not _NO_DESIGNATOR.search(own):
            return None
        for side in (self._column + 1, self._column - 1):
            there = _at(cells, side)
            names = designators_listed(text_in(there)).names
            if looks_like_designators(there) and len(names) == quantity:
                return side
        return None

    def _fits_better(self, moved: list[RawValue], cells: list[RawValue], shift: int) -> bool:
        if not looks_like_designators(there := _at(moved, self._column)):
            return False
        here = _at(cells, self._column)
        has_names = bool(designators_listed(text_in(here)).names)
        if quantity_in(_at(cells, self._quantity)) is not None and has_names:
            return False
        # An order number such as C25804 looks like a designator. A shift also leaves a gap.
        has_gap = not any(cells[:shift] if shift > 0 else moved[self._width :])
        is_likely = (has_gap and not has_names) or any(cells[self._width :])
        if self._quantity is None:
            return is_likely
        quantity = quantity_in(_at(moved, self._quantity))
        return quantity == len(designators_listed(text_in(there)).names) or is_likely

    def _report_shift(
        self, row: int, column: int, fault: str, outcome: str, case: str = ""
    ) -> None:
        self._findings.add(
            BOM_SHIFTED_ROW.case(case),
            self._grid.source(row, column),
            f"This row {fault}. {outcome}. Put each cell under its header.",
            subject=" ".join(map(text_in, self._grid.rows[row])).strip(),
        )

    def _report_no_part(self, row: int, cells: list[RawValue], text: str) -> None:
        first = next(text_in(cell) for cell in cells if cell is not None)
        if first.endswith(":") or re.split(r"\W", fold(first))[0] in self._words["total"]:
            self._note_heading(row, self._column, text, "It is taken for a total or a note.")
            return
        own = text_in(_at(cells, self._column))
        # "For JP6" is an accessory. Other words there may hide a designator.
        is_accessory = bool(re.match(r"(?i)(for|on|with|für|pour) ", own))
        is_electronic = self._types.is_electronic(text) or looks_like_designators(
            own.rpartition(" ")[2]
        )
        self._findings.add(
            BOM_ROW_WITHOUT_PART.case("electronic" * (is_electronic and not is_accessory)),
            self._grid.source(row, self._column),
            f'"{text[:_LONGEST_SHOWN]}" has no designator, and is not in the draft. If it can '
            "fail, give it one.",
            subject=text,
        )

    def _note_heading(self, row: int, column: int, text: str, outcome: str) -> None:
        self._findings.add(
            BOM_ROW_WITHOUT_PART.case("heading"),
            self._grid.source(row, column),
            f'"{text[:_LONGEST_SHOWN]}" names no part. {outcome}',
            subject=text,
        )


def _is_of_a_kind(first: RawValue, other: RawValue) -> bool:
    return looks_like_designators(other) and prefix_of(text_in(first)) == prefix_of(text_in(other))
