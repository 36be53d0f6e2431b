"""Follow one formula, and tell which cells it read, what it looked up, and what it hid.

A calculation engine gives values alone, so the audit needs this beside it. Only arithmetic,
conditions and look-ups are followed.
"""

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fmedatool.model.cell_formulas import (
    ERROR,
    Area,
    Book,
    Call,
    Cell,
    Reference,
    Shape,
    Term,
    Verbatim,
)
from fmedatool.spreadsheet.look_ups import Keys, LookUp, nth
from fmedatool.spreadsheet.values import (
    FormulaError,
    NotFollowedError,
    Value,
    as_number,
    as_words,
    order_of,
)

SEARCHES = frozenset({"VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP", "MATCH", "SUMIF", "SUMIFS"})
GUARDS = frozenset({"IFERROR", "IFNA", "ISERROR", "ISNA", "ISERR", "ISNUMBER"})
_OF_NUMBERS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "POWER": math.pow,
    "neg": operator.neg,
    "%": lambda number: number / 100,
    "ABS": abs,
    "EXP": math.exp,
    "LN": math.log,
    "SQRT": math.sqrt,
    "VALUE": float,
    "NOT": operator.not_,
    "ROUND": lambda number, digits: round(number * (1 + 1e-15), int(digits)),
}
_OF_TEXTS: dict[str, Callable[..., Value]] = {
    **dict.fromkeys(("&", "CONCAT", "CONCATENATE"), lambda *texts: "".join(texts)[:32_767]),
    "UPPER": str.upper,
    "LOWER": str.lower,
    "EXACT": operator.eq,
    "TRIM": lambda text: " ".join(text.split()),
    "LEN": lambda text: float(len(text)),
}
_OF_MANY: dict[str, Callable[[list[float]], Value]] = {
    "SUM": math.fsum,
    "PRODUCT": math.prod,
    "AND": all,
    "OR": any,
    "MIN": lambda own: min(own, default=0.0),
    "MAX": lambda own: max(own, default=0.0),
}
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_MOST_CELLS = 300
_LONGEST_CHAIN = 20


@dataclass(slots=True)
class Trace:
    value: Value = None
    is_known: bool = False
    """False if it ended in an error value, or could not be followed."""
    copy_of: Cell | None = None
    """The cell whose value it passes on unchanged."""
    read: list[Cell] = field(default_factory=list)
    look_ups: list[LookUp] = field(default_factory=list)
    hidden: list[str] = field(default_factory=list)
    """The error values that it replaced by something else."""
    padded: list[Cell] = field(default_factory=list)
    """The cells that a comparison would have matched, but for a space."""


class Tracer:
    """On the stored values. With `changes`, every formula on the way is worked out again."""

    def __init__(self, book: Book, changes: Mapping[Cell, Value] | None = None) -> None:
        self.book = book
        self._changed = None if changes is None else dict(changes)
        self._keys: dict[Area, Keys] = {}
        self._trace = Trace()
        self._depth = 0

    def trace(self, shape: Shape, row: int) -> Trace:
        """What this formula would do in this row."""
        outer, trace = self._trace, Trace()
        self._trace = trace
        try:
            result = self._result(shape.term, row)
            trace.copy_of = result if isinstance(result, Cell) else None
            value = self._value_in(result)
            trace.value, trace.is_known = 0.0 if value is None else value, not shape.spill
        except (FormulaError, NotFollowedError, TypeError, IndexError):
            pass  # the last two come from a function with too few or too many arguments
        finally:
            self._trace = outer
        return trace

    def keys(self, area: Area) -> Keys:
        if area not in self._keys:
            self._keys[area] = Keys(self.book, area)
        return self._keys[area]

    def value_of(self, cell: Cell) -> Value:
        changed = self._changed
        if changed is not None:
            shape = self.book.shape(cell)
            if cell not in changed and shape and self._depth < _LONGEST_CHAIN:
                self._depth += 1
                trace = self.trace(shape, cell.row)
                self._depth -= 1
                changed[cell] = trace.value if trace.is_known else self._stored(cell)
            if cell in changed:
                return changed[cell]
        return self._stored(cell)

    def _stored(self, cell: Cell) -> Value:
        value = self.book.sheets[cell.sheet].exact_value(cell.row, cell.column)
        if value is None or isinstance(value, str | float | bool):
            return "" if value is None and self.book.shape(cell) else value
        raise FormulaError(getattr(value, "shown", ""))

    def _value(self, term: Term, row: int) -> Value:
        return self._value_in(self._result(term, row))

    def _value_in(self, result: Value | Cell) -> Value:
        if not isinstance(result, Cell):
            return result
        self._trace.read.append(result)
        return self.value_of(result)

    def _result(self, term: Term, row: int) -> Value | Cell:
        if isinstance(term, Reference):
            if (area := term.area(row)).size > 1:
                raise NotFollowedError
            return area.corner
        if isinstance(term, Verbatim):
            raise FormulaError(term.text) if term.kind == ERROR else NotFollowedError
        if not isinstance(term, Call):
            return term
        try:
            return self._call(term, row)
        except ZeroDivisionError:
            raise FormulaError("#DIV/0!") from None
        except (ValueError, OverflowError):
            raise FormulaError("#NUM!") from None

    def _call(self, call: Call, row: int) -> Value | Cell:
        name, terms = call.name, call.arguments
        values = (self._value(term, row) for term in terms)
        if name in _OF_NUMBERS:
            return _OF_NUMBERS[name](*map(as_number, values))
        if name in _COMPARISONS:
            first, second = values
            if (
                isinstance(first, str)
                and isinstance(second, str)
                and _differ_in_spaces(first, second)
            ):
                self._trace.padded += self._trace.read[-1:]
            return _COMPARISONS[name](order_of(first, second), order_of(second, first))
        if name == "IF":
            branch = 1 if as_number(next(values, None)) else 2
            return self._result(terms[branch], row) if branch < len(terms) else False
        if name in _OF_TEXTS:
            return _OF_TEXTS[name](*map(as_words, values))
        if name in _OF_MANY:
            return _OF_MANY[name](list(self._numbers(call, row)))
        if name in GUARDS:
            return self._guarded(name, terms, row)
        if name in SEARCHES or name == "INDEX":
            return self._search(call, row)
        if name == "ISBLANK":
            return next(values, None) is None
        if name == "N":
            return 0.0 if isinstance(value := next(values, None), str) else as_number(value)
        return self._other(call, row)

    def _other(self, call: Call, row: int) -> Value:
        """What stands inside an unknown function may still look something up."""
        for term in call.arguments:
            if isinstance(term, Call):
                self._result(term, row)
        raise NotFollowedError

    def _numbers(self, call: Call, row: int) -> Iterator[float]:
        for term in call.arguments:
            if not isinstance(term, Reference):
                yield as_number(self._value(term, row))
            elif (area := term.area(row)).size > _MOST_CELLS:
                raise NotFollowedError
            else:
                kinds = (float, bool) if call.name in ("AND", "OR") else (float,)
                values = map(self._value_in, area.cells())
                yield from (as_number(value) for value in values if type(value) in kinds)

    def _guarded(self, name: str, terms: Sequence[Term], row: int) -> Value | Cell:
        try:
            result = self._result(terms[0], row)
            value = self._value_in(result)
        except FormulaError as error:
            is_missing = str(error) == "#N/A"
            if name.endswith("NA") and not is_missing and name.startswith("IF"):
                raise
            self._trace.hidden.append(str(error))
            if name.startswith("IF"):
                return self._result(terms[1], row)
            return {"ISERROR": True, "ISNA": is_missing, "ISERR": not is_missing}.get(name, False)
        return result if name.startswith("IF") else name == "ISNUMBER" and type(value) is float

    def _search(self, call: Call, row: int) -> Value | Cell:
        name, terms = call.name, call.arguments

        def area(place: int) -> Area:
            if not isinstance(term := terms[place], Reference):
                raise NotFollowedError
            return term.area(row)

        def number(place: int, usual: int) -> int:
            return int(as_number(self._value(terms[place], row))) if place < len(terms) else usual

        if name == "INDEX":
            return self._index(area(0), terms[1:], row)
        if name == "SUMIF":
            return self._sum_if(call, row, terms[1], area(0), area(len(terms) // 3 * 2))
        if name == "SUMIFS":
            return (
                self._sum_if(call, row, terms[2], area(1), area(0))
                if len(terms) == 3
                else self._other(call, row)
            )
        key, table = self._value(terms[0], row), area(1)
        if name in ("VLOOKUP", "HLOOKUP"):
            is_down = name == "VLOOKUP"
            keys, results = (_line(table, n, is_down=is_down) for n in (1, number(2, 0)))
            return self._found(LookUp(key, keys, results, not number(3, 1), None))
        if table.left != table.right and table.top != table.bottom:
            raise NotFollowedError
        if name == "LOOKUP":
            return self._found(LookUp(key, table, area(len(terms) - 1), False, None))
        if name == "MATCH":
            if (kind := number(2, 1)) < 0:
                raise NotFollowedError
            found = self._found(LookUp(key, table, None, not kind, None))
            return float(found.row - table.top + found.column - table.left + 1)
        if number(4, 0) or number(5, 1) != 1:
            raise NotFollowedError
        try:
            return self._found(LookUp(key, table, area(2), True, None))
        except FormulaError as error:
            if len(terms) < 4 or terms[3] is None:
                raise
            self._trace.hidden.append(str(error))
            return self._result(terms[3], row)

    def _index(self, table: Area, places: Sequence[Term], row: int) -> Cell:
        """INDEX with MATCH inside is one look-up."""
        first, *second = places
        if second:
            column = int(as_number(self._value(second[0], row)))
            table = _line(table, column or 1, is_down=True)
        elif table.left != table.right and table.top != table.bottom:
            raise NotFollowedError
        place = int(as_number(self._value(first, row))) - 1
        if isinstance(first, Call) and first.name == "MATCH":
            self._trace.look_ups[-1] = replace(self._trace.look_ups[-1], results=table)
        if not table.holds(cell := nth(table, max(place, 0))):
            raise FormulaError("#REF!")
        return cell

    def _sum_if(
        self, call: Call, row: int, wanted: Term, keys: Area, results: Area
    ) -> Value | Cell:
        """On another sheet's list, with at most one row that fits, it is a look-up."""
        key = self._value(wanted, row)
        is_condition = isinstance(key, str) and key[:1] in "<>=" and bool(key)
        is_by_row = any(own.is_own_row for own in Shape(wanted).references)
        is_elsewhere = all(own.sheet != keys.sheet for own in Shape(wanted).references)
        if is_condition or not (is_by_row and is_elsewhere) or self.keys(keys).places_of(key)[1:]:
            return self._other(call, row)
        try:
            return self._found(LookUp(key, keys, results, True, None))
        except FormulaError as error:
            self._trace.hidden.append(str(error))
            return 0.0

    def _found(self, search: LookUp) -> Cell:
        search = replace(search, place=self._place(search))
        self._trace.look_ups.append(search)
        if search.found is None:
            raise FormulaError("#N/A")
        return search.found

    def _place(self, search: LookUp) -> int | None:
        keys = self.keys(search.keys)
        return keys.exact(search.key) if search.is_exact else keys.nearest(search.key)


def _differ_in_spaces(first: str, second: str) -> bool:
    return len(first) != len(second) and first.strip().casefold() == second.strip().casefold() != ""


def _line(table: Area, number: int, *, is_down: bool) -> Area:
    """One column of a table, or one row. They count from 1."""
    if is_down:
        line = table._replace(left=table.left + number - 1, right=table.left + number - 1)
    else:
        line = table._replace(top=table.top + number - 1, bottom=table.top + number - 1)
    if not table.holds(line.corner):
        raise FormulaError("#REF!")
    return line
