"""Work a workbook's formulas out again, and put stale or missing stored values right."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from fmedatool.model.cell_formulas import LINK, UNREAD, Area, Book, Cell, Shape, distinct
from fmedatool.readers.grids.calculation_job import Calculator, GivenUpError
from fmedatool.readers.grids.grid import Grid, RawValue, Unreadable
from fmedatool.readers.grids.numbers import last_digit
from fmedatool.readers.grids.xlsx import Calculation
from fmedatool.spreadsheet.tracing import Tracer
from fmedatool.spreadsheet.values import are_alike

# Their values depend on the day, the machine or other files, or can fill the memory.
_NEVER_RUN = frozenset(
    [
        "TODAY",
        "NOW",
        "RAND",
        "RANDBETWEEN",
        "RANDARRAY",
        "CELL",
        "INFO",
        "INDIRECT",
        "WEBSERVICE",
        "RTD",
        "CALL",
        "FORMULATEXT",
        "ISFORMULA",
        "SHEET",
        "SHEETS",
        "ADDRESS",
        "SEQUENCE",
        "REPT",
        "MUNIT",
        "MAKEARRAY",
        "EXPAND",
        "ANCHORARRAY",
    ]
)
# Every spreadsheet program computes these alike, so a difference is the workbook's.
_PLAIN = frozenset(
    [
        "IF",
        "IFS",
        "IFERROR",
        "IFNA",
        "AND",
        "OR",
        "NOT",
        "CHOOSE",
        "SUM",
        "SUMIF",
        "SUMIFS",
        "SUMPRODUCT",
        "PRODUCT",
        "MIN",
        "MAX",
        "AVERAGE",
        "COUNT",
        "COUNTA",
        "COUNTIF",
        "COUNTIFS",
        "VLOOKUP",
        "HLOOKUP",
        "XLOOKUP",
        "LOOKUP",
        "INDEX",
        "MATCH",
        "ROUND",
        "ROUNDUP",
        "ROUNDDOWN",
        "INT",
        "ABS",
        "EXP",
        "LN",
        "LOG10",
        "SQRT",
        "POWER",
        "ISBLANK",
        "ISNUMBER",
        "ISTEXT",
        "ISERROR",
        "ISERR",
        "ISNA",
        "NA",
        "N",
        "LEN",
        "TRIM",
        "UPPER",
        "LOWER",
        "LEFT",
        "RIGHT",
        "MID",
        "EXACT",
        "CONCAT",
        "CONCATENATE",
        "ROW",
        "COLUMN",
    ]
)
_CIRCULAR = "#CIRC!"
_OF_THE_CALCULATOR = ("#ERROR!", "#NAME?", "#N/IMPL!", "#SPILL!", "#CALC!")
_SAMPLED_IN_A_COLUMN = 50
_MOST_PASSES = 30


class Obstacle(Enum):
    LINK = auto()
    CIRCLE = auto()
    UNKNOWN_FUNCTION = auto()
    OTHER = auto()


@dataclass(slots=True)
class Recalculation:
    formulas: int = 0
    is_sampled: bool = False
    given_up: str = ""
    filled: int = 0
    """How many formulas had no stored value, and have one now."""
    stale: dict[Cell, tuple[RawValue, RawValue]] = field(default_factory=dict)
    """The stored and the right value, of those whose own inputs do not explain the difference."""
    following: list[Cell] = field(default_factory=list)
    """Those that are wrong only because the stale ones are."""
    obstacles: dict[Cell, tuple[Obstacle, str]] = field(default_factory=dict)
    """The formulas that keep their stored values, with what stands in the way."""


def recalculate(
    book: Book, grids: Sequence[Grid], calculation: Calculation, always_up_to: float
) -> Recalculation:
    """A large workbook with no cause for doubt gets a spot check only."""
    done = Recalculation(sum(len(own) for grid in grids for own in grid.formulas.values()))
    shapes = {
        shape for s in book.sheets.values() for c in s.shapes.values() for shape in distinct(c)
    }
    in_the_way = {shape: own for shape in shapes if (own := _obstacle(shape, ()))}
    if in_the_way:
        done.obstacles = {
            c: in_the_way[shape] for c, shape in book.formulas() if shape in in_the_way
        }
    is_missing = any(
        isinstance(value := grid.value(row, column), Unreadable) and value.is_uncalculated
        for grid in grids
        for row, own in grid.formulas.items()
        for column in own
    )
    if done.formulas > always_up_to and not (is_missing or calculation.is_in_doubt):
        is_plain = all(shape.functions <= _PLAIN or shape in in_the_way for shape in shapes)
        done.is_sampled = is_plain and _passes_spot_check(book)
    if done.formulas > len(done.obstacles) and not done.is_sampled:
        try:
            _Recalculator(book, grids, done, is_exact=not calculation.is_as_displayed).run()
        except GivenUpError as reason:
            done.given_up = str(reason)
    return done


def _obstacle(shape: Shape, unknown: Collection[str]) -> tuple[Obstacle, str] | None:
    if LINK in shape.verbatim:
        return Obstacle.LINK, ""
    if UNREAD in shape.verbatim:
        return Obstacle.OTHER, ""
    if never := shape.functions & _NEVER_RUN:
        return Obstacle.OTHER, min(never)
    lacking = shape.functions.intersection(unknown)
    return (Obstacle.UNKNOWN_FUNCTION, min(lacking)) if lacking else None


def _passes_spot_check(book: Book) -> bool:
    tracer = Tracer(book)
    for name, sheet in book.sheets.items():
        for column, shapes in sheet.shapes.items():
            rows = list(shapes)
            for row in (*rows[:: len(rows) // _SAMPLED_IN_A_COLUMN + 1], *rows[-3:]):
                cell, shape = Cell(name, row, column), shapes[row]
                if any(own.area(row).holds(cell) for own in shape.references):
                    return False
                trace = tracer.trace(shape, row)
                if trace.is_known and not are_alike(trace.value, book.value(cell), 1e-6):
                    return False
    return True


class _Recalculator:
    def __init__(
        self, book: Book, grids: Sequence[Grid], done: Recalculation, *, is_exact: bool
    ) -> None:
        self._book = book
        self._grids = {grid.name: grid for grid in grids}
        self._done = done
        self._is_exact = is_exact
        self._formulas = dict(book.formulas())
        self._calculator = Calculator(grids, self._formulas)
        self._tracer = Tracer(book)
        self._missing = {
            cell
            for cell in self._formulas
            if isinstance(value := book.value(cell), Unreadable) and value.is_uncalculated
        }

    def run(self) -> None:
        values = self._computed()
        differing = [c for c in values if c not in self._missing and self._differs(c, values[c])]
        if differing and self._is_exact:
            before = len(self._done.obstacles)
            self._judge(differing, values)
            if len(self._done.obstacles) > before:
                values = self._computed()
        self._put(values)

    def _stored(self, cell: Cell) -> RawValue:
        return self._grids[cell.sheet].value(cell.row, cell.column)

    def _computed(self) -> dict[Cell, RawValue]:
        """A formula that cannot be computed keeps its stored value, for the others to use."""
        obstacles = self._done.obstacles
        for _ in range(_MOST_PASSES):
            values = self._calculator.whole({c: None for c in self._formulas if c not in obstacles})
            unknown = self._calculator.unknown_functions
            found = {
                c: own for c in values if unknown and (own := _obstacle(self._formulas[c], unknown))
            }
            errors = {c: v.shown for c, v in values.items() if isinstance(v, Unreadable)}
            if not found:
                refused = [c for c, shown in errors.items() if shown in _OF_THE_CALCULATOR]
                others = _Cells(refused)
                first = [c for c in refused if not others.any_in(self._areas(c))]
                found = dict.fromkeys(first, (Obstacle.OTHER, ""))
            if not found:
                circle = self._in_a_circle([c for c, shown in errors.items() if shown == _CIRCULAR])
                found = dict.fromkeys(circle, (Obstacle.CIRCLE, ""))
            if not found:
                lost = self._resting_on(self._missing & obstacles.keys())
                return {cell: value for cell, value in values.items() if cell not in lost}
            obstacles |= self._with_their_arrays(found)
        raise GivenUpError("too many of its formulas cannot be computed")

    def _with_their_arrays(
        self, found: Mapping[Cell, tuple[Obstacle, str]]
    ) -> dict[Cell, tuple[Obstacle, str]]:
        arrays = {shape: own for c, own in found.items() if (shape := self._formulas[c]).spill}
        return {
            **found,
            **{c: arrays[s] for c, s in self._formulas.items() if arrays and s in arrays},
        }

    def _areas(self, cell: Cell) -> Iterator[Area]:
        return (own.area(cell.row) for own in self._formulas[cell].references)

    def _in_a_circle(self, cells: list[Cell]) -> list[Cell]:
        """Without those that only use the circle's result."""
        for _ in range(_MOST_PASSES):
            among = _Cells(cells)
            areas = {area for cell in cells for area in self._areas(cell)}
            used = {cell for area in areas for cell in among.within(area)}
            if len(used) == len(cells) or not used:
                break
            cells = [cell for cell in cells if cell in used]
        return cells

    def _resting_on(self, cells: set[Cell]) -> set[Cell]:
        found, new = set(cells), cells
        for _ in range(_MOST_PASSES):
            if not new:
                return found
            among = _Cells(new)
            new = {c for c in self._formulas if c not in found and among.any_in(self._areas(c))}
            found |= new
        return set(self._formulas)

    def _differs(self, cell: Cell, value: RawValue) -> bool:
        stored = self._stored(cell)
        if isinstance(stored, Unreadable) or isinstance(value, Unreadable):
            return isinstance(stored, Unreadable) != isinstance(value, Unreadable)
        if are_alike(stored, value) or (stored is None and value == 0):
            return False
        if isinstance(stored, str) and isinstance(value, str):
            return stored.replace(",", ".") != value.strip().replace(",", ".")
        if not isinstance(stored, float) or not isinstance(value, float):
            return True
        step, digits = last_digit(f"{stored:.15g}")
        is_cut_short = digits >= 4 or (stored != 0 and step <= 1e-4 and abs(stored) > 1e-5)
        if is_cut_short and abs(stored - value) <= 0.5001 * step:
            return False  # scripts often store a rounded value
        # What should cancel to zero leaves noise, in proportion to the terms.
        terms = (self._stored(area.corner) for area in self._areas(cell))
        size = max((abs(own) for own in terms if isinstance(own, float)), default=0.0)
        return abs(stored - value) > 1e-14 * min(size, 1e3)

    def _judge(self, differing: list[Cell], values: Mapping[Cell, RawValue]) -> None:
        """A formula is stale if it does not even follow from the stored values around it."""
        arrays = {shape for cell in differing if (shape := self._formulas[cell]).spill}
        filled = [cell for cell, shape in self._formulas.items() if arrays and shape in arrays]
        alone = self._calculator.each_alone(dict.fromkeys([*differing, *filled]))
        odd = {cell: None for cell in differing if self._differs(cell, alone[cell])}
        reproduced = {
            name
            for cell, value in values.items()
            if value and cell not in odd and cell not in self._missing
            for name in self._formulas[cell].functions
        }
        doubted = {}
        for cell in odd:
            untried = self._formulas[cell].functions - _PLAIN - reproduced
            if untried or self._depends_on_the_program(cell, alone[cell]):
                doubted[cell] = Obstacle.OTHER, min(untried, default="")
            else:
                self._done.stale[cell] = self._stored(cell), values[cell]
        self._done.obstacles |= self._with_their_arrays(doubted)

    def _depends_on_the_program(self, cell: Cell, value: RawValue) -> bool:
        """Text taken for a number, hidden rows, or a search by halving in unsorted keys."""
        shape = self._formulas[cell]
        if isinstance(value, Unreadable) and value.shown == "#VALUE!":
            return True
        if "SUBTOTAL" in shape.functions and any(g.hidden_rows for g in self._grids.values()):
            return True
        trace = self._tracer.trace(shape, cell.row)
        if trace.is_known and are_alike(trace.value, self._stored(cell)):
            return True
        return any(
            not own.is_exact and not self._tracer.keys(own.keys).are_sorted_for(own.key)
            for own in trace.look_ups
        )

    def _put(self, values: Mapping[Cell, RawValue]) -> None:
        done = self._done
        done.stale = {
            cell: (stored, values[cell])
            for cell, (stored, _) in done.stale.items()
            if cell in values and self._differs(cell, values[cell])
        }
        changed = [
            cell
            for cell, value in values.items()
            if cell in self._missing or (done.stale and self._differs(cell, value))
        ]
        for cell in changed:
            is_missing = cell in self._missing
            done.filled += is_missing
            if not is_missing and cell not in done.stale:
                done.following.append(cell)
            # With an error in place of a stale number there would be no figures at all.
            if is_missing or not isinstance(values[cell], Unreadable):
                self._grids[cell.sheet].put(cell.row, cell.column, values[cell])
        for grid in self._grids.values() if changed else ():
            grid.rows = dict(sorted(grid.rows.items()))


class _Cells:
    """Some cells, to be found by area."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        self._rows: dict[str, dict[int, list[int]]] = {}
        for sheet, row, column in sorted(cells):
            self._rows.setdefault(sheet, {}).setdefault(column, []).append(row)

    def within(self, area: Area) -> Iterator[Cell]:
        for column, rows in self._rows.get(area.sheet, {}).items():
            if area.left <= column <= area.right:
                places = range(bisect_left(rows, area.top), bisect_left(rows, area.bottom + 1))
                yield from (Cell(area.sheet, rows[place], column) for place in places)

    def any_in(self, areas: Iterable[Area]) -> bool:
        return any(True for area in areas for _ in self.within(area))
