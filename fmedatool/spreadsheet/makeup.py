"""What a formula's value is made of: the cells that it grows with, and its bare numbers."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from fmedatool.model.cell_formulas import Call, Reference, Shape, Term
from fmedatool.spreadsheet.tracing import Tracer

_ALL = slice(None)
_PASSED_ON = {
    **dict.fromkeys(("*", "+", "%", "SUM", "PRODUCT", "SUMPRODUCT", "MIN", "MAX"), _ALL),
    **dict.fromkeys(("IFERROR", "IFNA"), _ALL),
    **dict.fromkeys(("ROUND", "ROUNDUP", "ROUNDDOWN", "ABS", "N", "VALUE"), slice(1)),
    "IF": slice(1, None),
}
"""By function, the arguments that its value grows with."""
_RESULTS_AT = {"VLOOKUP": 1, "INDEX": 0, "XLOOKUP": 2, "LOOKUP": -1, "SUMIF": -1, "SUMIFS": 0}
_COLUMN_AT = 2
"""Where VLOOKUP and INDEX have the number of a column."""
_NUMBER = re.compile(r"(?<![\w$.])(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")


@dataclass(frozen=True, slots=True)
class Feed:
    """`cells` are those from which `term`, a reference or a look-up, may take its value."""

    term: Reference | Call
    cells: Reference

    def from_column(self, column: int) -> Term:
        term, cells = self.term, replace(self.cells, left=column, right=column)
        if isinstance(term, Reference):
            return cells
        if term.name == "VLOOKUP" and isinstance(table := term.arguments[1], Reference):
            key, _, _, *rest = term.arguments
            wider = replace(table, right=max(table.right, column))
            return Call(term.name, (key, wider, column - table.left + 1.0, *rest))
        arguments = list(term.arguments[: _COLUMN_AT if term.name == "INDEX" else None])
        arguments[_RESULTS_AT[term.name]] = cells
        return Call(term.name, tuple(arguments))


@dataclass(frozen=True, slots=True)
class Makeup:
    feeds: tuple[Feed, ...]
    rest: tuple[Term, ...]
    """What else goes into the value. Keys and conditions do not."""


def makeup_of(shape: Shape, row: int, tracer: Tracer) -> Makeup:
    parts = [(own, _feed(own, row, tracer)) for own in _parts(shape.term)]
    return Makeup(
        tuple(dict.fromkeys(feed for _, feed in parts if feed)),
        tuple(own for own, feed in parts if own and not feed and not isinstance(own, str)),
    )


def redirected(shape: Shape, feed: Feed, column: int) -> Shape:
    """The formula, with this feed taken from another column."""

    def changed(term: Term) -> Term:
        if term == feed.term:
            return feed.from_column(column)
        if isinstance(term, Call):
            return Call(term.name, tuple(map(changed, term.arguments)))
        return term

    return Shape(changed(shape.term))


def _parts(term: Term) -> Iterator[Term]:
    match term:
        case Call("/", (first, second)):
            yield from _parts(first)
            yield Call("/", (1.0, second))
        case Call(name, arguments) if name in _PASSED_ON:
            for own in arguments[_PASSED_ON[name]]:
                yield from _parts(own)
        case _:
            yield term


def _feed(term: Term, row: int, tracer: Tracer) -> Feed | None:
    if isinstance(term, Reference):
        return Feed(term, term)
    if not isinstance(term, Call) or _RESULTS_AT.get(term.name, math.inf) >= len(term.arguments):
        return None
    cells = term.arguments[_RESULTS_AT[term.name]] if term.arguments else None
    if not isinstance(cells, Reference):
        return None
    if term.name in ("VLOOKUP", "INDEX") and term.arguments[_COLUMN_AT:]:
        number = tracer.trace(Shape(term.arguments[_COLUMN_AT]), row).value
        if not isinstance(number, float) or not 1 <= number <= cells.right - cells.left + 1:
            return None
        cells = replace(cells, left=(column := cells.left + int(number) - 1), right=column)
    elif term.name == "VLOOKUP":
        return None
    return Feed(term, cells) if cells.left == cells.right else None


def bare_factor(shape: Shape, text: str) -> float:
    """The product of the bare numbers that a formula multiplies by.

    A defined name is written out in a shape, so only the formula's `text` tells it from a number.
    """
    if _factor(shape.term, None) == 1:
        return 1.0
    is_cut = text.endswith("…")
    return _factor(shape.term, None if is_cut else set(map(float, _NUMBER.findall(text))))


def _factor(term: Term, written: Collection[float] | None) -> float:
    match term:
        case float():
            return term if written is None or term in written else 1.0
        case Call("*" | "PRODUCT", arguments):
            return math.prod(_factor(own, written) for own in arguments)
        case Call("/", (first, second)):
            return _factor(first, written) / (_factor(second, written) or 1.0)
        case Call("%", (inner,)):
            return _factor(inner, written) / 100
        case Call("^" | "POWER", (10.0, float(power))) if 0 <= power <= 20:
            return math.pow(_factor(10.0, written), power)
        case Call("^" | "POWER", (10.0, Call("neg", (power,)))):
            return 1 / _factor(Call("^", (10.0, power)), written)
        case Call(name, arguments) if name in _PASSED_ON:
            # A factor on one branch or one summand alone is part of a model, and scales no whole.
            branches = (own for own in arguments[_PASSED_ON[name]] if Shape(own).references)
            factors = {_factor(own, written) for own in branches}
            return factors.pop() if len(factors) == 1 else 1.0
    return 1.0
