"""Say of each error value where it starts, and why."""

from collections.abc import Sequence
from itertools import islice

from fmedatool.model import limits
from fmedatool.model.cell_formulas import Book, Cell
from fmedatool.model.names import did_you_mean
from fmedatool.model.source import column_letters
from fmedatool.readers.grids.grid import Grid, Unreadable
from fmedatool.spreadsheet.look_ups import LookUp
from fmedatool.spreadsheet.tracing import Tracer
from fmedatool.spreadsheet.values import as_words, shown

_MOST_EXPLAINED = 2000
_LONGEST_CHAIN = 20


def explain_errors(book: Book, grids: Sequence[Grid]) -> None:
    errors = (
        (grid, Cell(grid.name, row, column), value)
        for grid in grids
        for row, own in grid.formulas.items()
        for column in own
        if isinstance(value := grid.value(row, column), Unreadable) and not value.is_uncalculated
    )
    tracer = Tracer(book)
    for grid, cell, error in list(islice(errors, _MOST_EXPLAINED)):
        way, search = _way_back(tracer, cell)
        start = way[-1]
        place = f"{start.sheet}!" * (start.sheet != cell.sheet) + f"{book.source(start).cell}"
        reason = f"holds the Excel error {error.shown}" + f", which starts at {place}" * (
            start != cell
        )
        if start in way[:-1]:
            circle = ", ".join(f"{book.source(own).cell}" for own in way[way.index(start) : -1])
            reason = f"holds an error from a circular reference, through {circle}. Break the circle"
        else:
            reason += f". {_why(tracer, search) if search else _of_text(tracer, start)}"
        onward = () if start in way[:-1] else way[1:]
        passed_on = frozenset(own.column for own in onward if own[:2] == cell[:2])
        grid.put(cell.row, cell.column, Unreadable(error.shown, reason, passed_on))


def _way_back(tracer: Tracer, cell: Cell) -> tuple[list[Cell], LookUp | None]:
    """The cells that pass the error on, and the look-up that failed in the last."""
    way = [cell]
    while (shape := tracer.book.shape(way[-1])) and len(way) == len(set(way)) < _LONGEST_CHAIN:
        trace = tracer.trace(shape, way[-1].row)
        if trace.look_ups and trace.look_ups[-1].place is None:
            return way, trace.look_ups[-1]
        if not trace.read or not isinstance(tracer.book.value(trace.read[-1]), Unreadable):
            break
        way.append(trace.read[-1])
    return way, None


def _of_text(tracer: Tracer, cell: Cell) -> str:
    """Arithmetic on a text that was looked up fails far from where the text stands."""
    shape = tracer.book.shape(cell)
    read = tracer.trace(shape, cell.row).read if shape else []
    if not read or not isinstance(text := tracer.book.value(read[-1]), str):
        return "Repair its formula"
    origin = read[-1]
    for _ in range(_LONGEST_CHAIN):
        shape = tracer.book.shape(origin)
        origin = (shape and tracer.trace(shape, origin.row).copy_of) or origin
    place = f"{origin.sheet}!{tracer.book.source(origin).cell}"
    return f"It calculates with the text {shown(text)} of {place}. Put a number there"


def _why(tracer: Tracer, search: LookUp) -> str:
    keys, key = search.keys, shown(search.key)
    if keys.left != keys.right:
        return f"{key} is not in row {keys.top} of {keys.sheet}"
    whole = tracer.keys(keys._replace(top=1, bottom=limits.ROWS))
    row = next((place + 1 for place in whole.places_of(search.key)), None)
    if row is None:
        hint = did_you_mean(as_words(search.key), [as_words(own) for _, own in whole.entries])
        return (
            f"{key} is not in column {column_letters(keys.left)} of {keys.sheet}.{hint} Correct "
            "it, or add it there"
        )
    if keys.top <= row <= keys.bottom:
        return f"The look-up of {key} takes the nearest key of an unsorted list. Make it exact"
    return f"{key} is in row {row} of {keys.sheet}, outside the range of the look-up. Extend that"
