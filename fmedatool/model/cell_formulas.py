"""A spreadsheet's formulas as data, and the workbooks that hold them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Protocol

from fmedatool.model.source import Source


class Cell(NamedTuple):
    sheet: str
    row: int
    column: int


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    def holds(self, cell: Cell) -> bool:
        return (
            cell.sheet == self.sheet
            and self.top <= cell.row <= self.bottom
            and self.left <= cell.column <= self.right
        )

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    @property
    def corner(self) -> Cell:
        return Cell(self.sheet, self.top, self.left)

    def cells(self) -> Iterator[Cell]:
        for row in range(self.top, self.bottom + 1):
            yield from (Cell(self.sheet, row, c) for c in range(self.left, self.right + 1))


@dataclass(frozen=True, slots=True)
class Reference:
    """A row with no "$" is kept as its distance from the formula's, so it can be dragged down."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int
    is_top_anchored: bool
    is_bottom_anchored: bool

    def area(self, row: int) -> Area:
        top = self.top if self.is_top_anchored else row + self.top
        bottom = self.bottom if self.is_bottom_anchored else row + self.bottom
        return Area(self.sheet, min(top, bottom), self.left, max(top, bottom), self.right)

    def anchored(self, row: int) -> "Reference":
        return Reference(*self.area(row), True, True)

    @property
    def is_anchored(self) -> bool:
        return self.is_top_anchored and self.is_bottom_anchored

    @property
    def is_one_row(self) -> bool:
        return self.top == self.bottom and self.is_top_anchored == self.is_bottom_anchored

    @property
    def is_own_row(self) -> bool:
        return self.is_one_row and not self.is_top_anchored and not self.top


@dataclass(frozen=True, slots=True)
class Call:
    """A function or an operator. A minus sign is "neg"."""

    name: str
    arguments: tuple["Term", ...]


@dataclass(frozen=True, slots=True)
class Verbatim:
    """A part of a formula that is not looked into."""

    kind: str
    text: str


LINK, ERROR, ARRAY, UNREAD = "link", "error", "array", "unread"
Term = float | str | bool | None | Reference | Call | Verbatim


@dataclass(frozen=True)
class Shape:
    """What a formula has in common with those that were dragged down from it."""

    term: Term
    spill: Area | None = None
    """The cells that an array formula fills."""

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.term, self.spill))

    @cached_property
    def references(self) -> tuple[Reference, ...]:
        return tuple(own for own in terms_in(self.term) if isinstance(own, Reference))

    @cached_property
    def functions(self) -> frozenset[str]:
        calls = (own.name for own in terms_in(self.term) if isinstance(own, Call))
        return frozenset(name for name in calls if name[0].isupper() or name[0] == "_")

    @cached_property
    def verbatim(self) -> dict[str, str]:
        return {own.kind: own.text for own in terms_in(self.term) if isinstance(own, Verbatim)}

    def replacing(self, old: Reference, new: Reference) -> "Shape":
        return self.with_references(lambda own: new if own == old else own)

    def with_references(self, change: Callable[[Reference], Reference]) -> "Shape":
        def changed(term: Term) -> Term:
            if isinstance(term, Call):
                return Call(term.name, tuple(map(changed, term.arguments)))
            return change(term) if isinstance(term, Reference) else term

        return replace(self, term=changed(self.term))


def terms_in(term: Term) -> Iterator[Term]:
    """It and all its parts, from left to right."""
    waiting = [term]
    while waiting:
        yield (own := waiting.pop())
        if isinstance(own, Call):
            waiting += reversed(own.arguments)


def distinct(shapes: Mapping[int, Shape]) -> set[Shape]:
    """Equal shapes are mostly one object, and so need not all be hashed."""
    return set(dict(zip(map(id, shapes.values()), shapes.values(), strict=True)).values())


class SheetCells(Protocol):
    @property
    def last_row(self) -> int: ...

    @property
    def shapes(self) -> Mapping[int, Mapping[int, Shape]]:
        """By column and row."""

    def value(self, row: int, column: int) -> object:
        """Text, a number, a truth value or None. Anything else is an error value."""

    def exact_value(self, row: int, column: int) -> object:
        """With the spaces around a text, which count in a formula."""

    def formula_text(self, row: int, column: int) -> str:
        """As Excel shows it, but cut short for a message."""


@dataclass(frozen=True, slots=True, eq=False)
class Book:
    file: str
    sheets: Mapping[str, SheetCells] = field(default_factory=dict)

    def value(self, cell: Cell) -> object:
        return self.sheets[cell.sheet].value(cell.row, cell.column)

    def shape(self, cell: Cell) -> Shape | None:
        column = self.sheets[cell.sheet].shapes.get(cell.column)
        return column.get(cell.row) if column else None

    def formula_text(self, cell: Cell) -> str:
        return self.sheets[cell.sheet].formula_text(cell.row, cell.column)

    def formulas(self) -> Iterator[tuple[Cell, Shape]]:
        for name, sheet in self.sheets.items():
            for column, shapes in sheet.shapes.items():
                yield from ((Cell(name, row, column), shape) for row, shape in shapes.items())

    def source(self, cell: Cell) -> Source:
        return Source(self.file, cell.sheet, cell.row, cell.column)


def cell_at(source: Source) -> Cell:
    return Cell(source.sheet or "", source.row or 0, source.column or 0)
