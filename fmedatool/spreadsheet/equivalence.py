"""Whether two formulas do the same, however they are written.

Both are tried on made-up inputs. Today's inputs would not do: a formula that forgets the coverage
is right on every row that has none.
"""

from collections.abc import Sequence
from random import Random

from fmedatool.model.cell_formulas import Area, Book, Call, Cell, Reference, Shape, Term
from fmedatool.spreadsheet.look_ups import LookUp
from fmedatool.spreadsheet.tracing import Tracer
from fmedatool.spreadsheet.values import Value, are_alike, as_words

_TRIALS = 120
_MOST_ROWS = 400
_LONGEST_CHAIN = 8
_FAR = 2_000_000
"""Below every real row, so that what is looked up has no stored value."""


class Equivalence:
    def __init__(self, book: Book, sheet: str, rows: Sequence[int]) -> None:
        """`rows` are those of the table in which the formulas stand."""
        self._tracer = _MadeUp(book, sheet, rows)

    def holds(self, first: Shape, second: Shape, cell: Cell) -> bool:
        tracer, is_followed = self._tracer, False
        for trial in range(_TRIALS):
            tracer.start(trial, cell)
            ours, theirs = tracer.trace(first, cell.row), tracer.trace(second, cell.row)
            # One may guard against an error that the other shows, and both "" and 0 mean none.
            if ours.is_known and theirs.is_known:
                is_followed = True
                if not _is_same(ours.value or 0.0, theirs.value or 0.0):
                    return False
        return is_followed


def _is_same(first: Value, second: Value) -> bool:
    if isinstance(first, float) and isinstance(second, float) and abs(first - second) < 1e-14:
        return (
            max(abs(first), abs(second)) > 1e-6
            or not (first and second)
            or are_alike(first, second)
        )
    return are_alike(first, second)


class _MadeUp(Tracer):
    """Each input gets a value of the kind that its column holds, the same all through a trial."""

    def __init__(self, book: Book, sheet: str, rows: Sequence[int]) -> None:
        super().__init__(book)
        self._sheet = sheet
        self._rows = rows[:: len(rows) // _MOST_ROWS + 1]
        self._choices: dict[tuple[str, int], list[Value]] = {}
        self.start(0, Cell(sheet, 0, 0))

    def start(self, trial: int, cell: Cell) -> None:
        self._trial, self._cell = trial, cell
        self._made: dict[object, Value] = {}

    def value_of(self, cell: Cell) -> Value:
        if cell not in self._made:
            shape = self.book.shape(cell)
            is_helper = cell[:2] == self._cell[:2] and cell != self._cell
            self._made[cell] = self._made_up(cell)
            if shape and is_helper and self._depth < _LONGEST_CHAIN:
                self._depth += 1
                trace = self.trace(shape, cell.row)
                self._depth -= 1
                if trace.is_known:
                    self._made[cell] = trace.value
        return self._made[cell]

    def _random(self, *about: object) -> Random:
        return Random(repr((self._trial, about)))

    def _made_up(self, cell: Cell) -> Value:
        random, choices = self._random(cell), self._choices_in(cell)
        if None in choices and random.random() < 0.25:
            return None
        given = [own for own in choices if own is not None]
        stored = self.book.value(cell)
        is_text = isinstance(stored, str) or (given and all(type(v) is not float for v in given))
        if is_text:
            words = [own for own in given if type(own) is not float] or [as_words(stored)]
            return random.choice(words if len(choices) > 1 else [*words, "other"])
        is_switch = set(given) == {0.0, 1.0}
        return (
            random.choice(given)
            if given and (is_switch or random.random() < 0.3)
            else random.random()
        )

    def _choices_in(self, cell: Cell) -> list[Value]:
        if (key := (cell.sheet, cell.column)) not in self._choices:
            sheet = self.book.sheets[cell.sheet]
            is_ours = cell.sheet == self._sheet
            rows = self._rows if is_ours else range(1, min(sheet.last_row, _MOST_ROWS) + 1)
            values = [sheet.value(row, cell.column) for row in rows]
            if not is_ours:  # titles and headers stand above the entries
                values = values[max(min(cell.row - 1, 1), 0) :]
                numbers: list[object] = [own for own in values if isinstance(own, float)]
                values = numbers or [own for own in values if own is not None]
            self._choices[key] = [
                own
                for own in dict.fromkeys(values)
                if own is None or isinstance(own, str | float | bool)
            ]
        return self._choices[key]

    def _place(self, search: LookUp) -> int | None:
        """A key always finds the same row. How far the range goes is another check's concern."""
        if search.key is None or search.key == "":
            return None
        keys = search.keys
        is_down = keys.left == keys.right
        line, first = (keys.left, keys.top) if is_down else (keys.top, keys.left)
        about = (keys.sheet, line, as_words(search.key).casefold(), search.is_exact)
        return _FAR + self._random(about).randrange(_FAR) - first

    def _index(self, table: Area, places: Sequence[Term], row: int) -> Cell:
        if isinstance(places[0], Call) and places[0].name == "MATCH":
            is_down = table.top != table.bottom
            table = table._replace(bottom=3 * _FAR) if is_down else table._replace(right=3 * _FAR)
        return super()._index(table, places, row)

    def _other(self, call: Call, row: int) -> Value:
        """A function that is not followed gives the same for the same arguments."""
        parts = [
            term.area(row)
            if isinstance(term, Reference) and term.area(row).size > 1
            else as_words(self._value(term, row))
            for term in call.arguments
        ]
        return self._random(call.name, parts).random()
