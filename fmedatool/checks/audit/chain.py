"""The way from a library or a switch, through formulas, to the rows of an analysis."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from fmedatool.model.cell_formulas import Book, Cell, Shape, cell_at
from fmedatool.model.modes import Mode, ModeTable, StatedFigure
from fmedatool.model.project import Project
from fmedatool.model.side_lists import SideList
from fmedatool.model.source import Source
from fmedatool.spreadsheet.tracing import GUARDS, SEARCHES, Trace, Tracer

_LONGEST_CHAIN = 20
_LARGEST_PART = 100
_SAY_NOTHING = frozenset({"mode", "block", "function", "id", "effect"})


@dataclass(eq=False)
class Region:
    """Rows whose formulas should be alike: a table of modes, a list, or a summary."""

    file: str
    sheet: str
    rows: list[int]
    modes: dict[int, list[Mode]] = field(default_factory=dict)
    """By row, for each goal and kind of fault."""
    tables: list[ModeTable] = field(default_factory=list)
    is_summary: bool = False
    side: SideList | None = None

    @cached_property
    def meanings(self) -> dict[int, str]:
        return {column: meaning for own in self.tables for meaning, column in own.columns.items()}

    def at(self, row: int, column: int) -> Source:
        return Source(self.file, self.sheet or None, row, column)


class Chain:
    def __init__(self, project: Project) -> None:
        self._project = project
        self.books = project.books
        self._tracers = {file: Tracer(book) for file, book in project.books.items()}
        self._traces: dict[tuple[object, ...], Trace] = {}
        self._users: dict[str, dict[Cell, list[Cell]]] = {}

    @cached_property
    def analyses(self) -> list[Region]:
        """The column groups of one table share its headers."""
        regions: dict[int, Region] = {}
        for table, modes in self._project.tables.items():
            if table.is_quantitative and modes and not table.is_generated:
                place = table.source
                own = regions.setdefault(
                    id(table.headers), Region(place.file, place.sheet or "", [])
                )
                own.tables.append(table)
                for mode in modes:
                    own.modes.setdefault(mode.source.row or 0, []).append(mode)
        for own in regions.values():
            own.rows = sorted(own.modes)
        return list(regions.values())

    @cached_property
    def regions(self) -> list[Region]:
        """Those with formulas, in the order in which values flow."""
        project, analysed = self._project, {(own.file, own.sheet) for own in self.analyses}
        summaries = _summaries([own for own in project.stated if own.table is None])
        lists = [
            Region(own.source.file, own.source.sheet or "", list(own.rows), side=own)
            for own in project.lists
        ]
        lists += _by_sheet(own.source for own in project.mechanisms)
        summed = {(own.file, own.sheet) for own in summaries}
        found = [
            *(own for own in lists if (own.file, own.sheet) not in summed),
            *(part for own in self.analyses for part in _by_kind_of_fault(own)),
            *(replace(s, is_summary=True) for s in summaries if (s.file, s.sheet) not in analysed),
        ]
        files = {file for file, _ in analysed} & self.books.keys()
        return [own for own in found if own.file in files]

    def columns_of(self, region: Region) -> Iterator[tuple[int, dict[int, Shape]]]:
        """Each column's formulas, by row."""
        shapes = self.books[region.file].sheets[region.sheet].shapes
        for column in sorted(shapes):
            own = shapes[column]
            if found := {row: own[row] for row in region.rows if row in own}:
                yield column, found

    def shape(self, source: Source) -> Shape | None:
        book = self.books.get(source.file)
        return book.shape(cell_at(source)) if book and source.sheet and source.cell else None

    def formula_text(self, source: Source) -> str:
        return self.books[source.file].formula_text(cell_at(source))

    def has_formulas(self, table: ModeTable, meaning: str) -> bool:
        book, sheet = self.books.get(table.source.file), table.source.sheet
        return bool(book and sheet and table.columns.get(meaning) in book.sheets[sheet].shapes)

    def tracer(self, file: str) -> Tracer:
        return self._tracers[file]

    def trace(self, book: Book, cell: Cell, shape: Shape) -> Trace:
        """Rows with the same keys look up the same, so `read` may name another of them."""
        sheet, inputs = book.sheets[cell.sheet], list[object]()
        for own in shape.references:
            if own.is_own_row and own.sheet == cell.sheet and own.left == own.right:
                inputs.append(sheet.exact_value(cell.row, own.left))
            elif not own.is_anchored:
                return self._tracers[book.file].trace(shape, cell.row)
        trace = self._traces.get(key := (book, shape, *inputs))
        if trace is None:
            trace = self._tracers[book.file].trace(shape, cell.row)
            if trace.copy_of is None or trace.copy_of[:2] != cell[:2]:
                self._traces[key] = trace
        return trace

    def origin(self, source: Source) -> Source:
        """The cell from which this one has its value, unchanged."""
        for _ in range(_LONGEST_CHAIN):
            shape = self.shape(source)
            if shape is None or not reaches_out(shape, source.sheet or ""):
                break
            book = self.books[source.file]
            if (cell := self.trace(book, cell_at(source), shape).copy_of) is None:
                break
            source = book.source(cell)
        return source

    def inputs_of(self, source: Source) -> list[Source]:
        """The cells that its formula reads today."""
        shape = self.shape(source)
        if shape is None:
            return []
        read = self._tracers[source.file].trace(shape, source.row or 0).read
        return [self.books[source.file].source(cell) for cell in dict.fromkeys(read)]

    def resting_on(self, origins: Iterable[Source]) -> set[Source]:
        """These cells, and all in the tables and lists whose values come from them."""
        found = set(origins)
        waiting = [own for own in found if own.file in self.books and own.sheet]
        while waiting:
            source = waiting.pop()
            new = set(map(self.books[source.file].source, self._using(source))) - found
            found |= new
            waiting += new
        return found

    def modes_using(self, cells: Iterable[Source]) -> list[Mode]:
        """Those whose figures rest on any of these cells."""
        found: dict[Mode, None] = {}
        for cell in cells:
            for region in self._analyses_on.get((cell.file, cell.sheet or ""), ()):
                for mode in region.modes.get(cell.row or 0, ()):
                    columns = mode.table.columns
                    if any(c == cell.column and m not in _SAY_NOTHING for m, c in columns.items()):
                        found[mode] = None
                if region.meanings.get(cell.column or 0) == "block_rate":
                    found |= dict.fromkeys(self._modes_of_part.get(cell, ()))
        return sorted(found, key=lambda mode: mode.source.sort_key())

    def rows_of_part(self, mode: Mode) -> list[Source]:
        """The run of rows around this one that have its block."""
        row, found = mode.source.row or 0, []
        for region in self._analyses_on.get((mode.source.file, mode.source.sheet or ""), ()):
            here = bisect_left(region.rows, row)
            for places in (range(here, len(region.rows)), range(here - 1, -1, -1)):
                for other in (region.modes[region.rows[n]][0] for n in places[:_LARGEST_PART]):
                    if row not in region.modes or other.block != mode.block:
                        break
                    found.append(other.source)
        return found

    @cached_property
    def _analyses_on(self) -> dict[tuple[str, str], list[Region]]:
        found: dict[tuple[str, str], list[Region]] = {}
        for region in self.analyses:
            found.setdefault((region.file, region.sheet), []).append(region)
        return found

    @cached_property
    def _modes_of_part(self) -> dict[Source | None, list[Mode]]:
        found: dict[Source | None, list[Mode]] = {}
        for modes in self._project.tables.values():
            for mode in modes:
                if mode.part:
                    found.setdefault(mode.part.rate.source, []).append(mode)
        return found

    def _using(self, source: Source) -> Iterator[Cell]:
        book, cell = self.books[source.file], cell_at(source)
        for column, shapes in book.sheets[cell.sheet].shapes.items():
            if (shape := shapes.get(cell.row)) and any(
                own.is_own_row and own.area(cell.row).holds(cell) for own in shape.references
            ):
                yield cell._replace(column=column)
        if book.file not in self._users:
            self._users[book.file] = self._users_from_afar(book)
        yield from self._users[book.file].get(cell, ())

    def _users_from_afar(self, book: Book) -> dict[Cell, list[Cell]]:
        users: dict[Cell, list[Cell]] = {}
        is_far: dict[tuple[Shape, str], bool] = {}
        for cell, shape in book.formulas():
            if (key := (shape, cell.sheet)) not in is_far:
                is_far[key] = reaches_out(shape, cell.sheet)
            if is_far[key]:
                own_row = {own.left for own in shape.references if own.is_own_row}
                for read in self.trace(book, cell, shape).read:
                    if read.sheet != cell.sheet or read.column not in own_row:
                        users.setdefault(read, []).append(cell)
        return users


def reaches_out(shape: Shape, sheet: str) -> bool:
    return not all(own.is_own_row and own.sheet == sheet for own in shape.references) or (
        shape.term in shape.references
    )


def looks_up(shape: Shape) -> bool:
    return not shape.functions.isdisjoint(SEARCHES | GUARDS)


def _by_kind_of_fault(region: Region) -> list[Region]:
    """Where each row is of one kind, the two kinds rightly have formulas of their own."""
    kinds: dict[bool, dict[int, list[Mode]]] = {}
    for row in region.rows:
        kinds.setdefault(region.modes[row][0].table.is_transient, {})[row] = region.modes[row]
    if len(kinds) < 2:
        return [region]
    return [replace(region, rows=list(own), modes=own) for own in kinds.values()]


def _summaries(figures: Sequence[StatedFigure]) -> list[Region]:
    """The rows of a summary are alike if they state the same, as for each of several goals."""
    in_row: dict[Source, set[tuple[str, int | None]]] = {}
    for own in figures:
        row = replace(own.source, column=None, line=None)
        in_row.setdefault(row, set()).add((own.what, own.source.column))
    alike: dict[object, list[Source]] = {}
    for row, stated in in_row.items():
        alike.setdefault(frozenset(stated), []).append(row)
    return [region for rows in alike.values() for region in _by_sheet(rows)]


def _by_sheet(sources: Iterable[Source]) -> list[Region]:
    rows: dict[tuple[str, str], set[int]] = {}
    for source in sources:
        rows.setdefault((source.file, source.sheet or ""), set()).add(source.row or 0)
    return [Region(*place, sorted(own)) for place, own in rows.items()]
