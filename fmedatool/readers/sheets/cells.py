"""Typed cells, by meaning.

What cannot be read becomes a problem at its cell, and reading goes on.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from fmedatool.model.modes import CellValue, Stated
from fmedatool.model.problems import Problem
from fmedatool.model.quantity import Quantity, total
from fmedatool.model.source import Source
from fmedatool.readers.grids.cell_text import as_text, word_in
from fmedatool.readers.grids.grid import RawValue, Unreadable
from fmedatool.readers.layout.layout import Flag, Said
from fmedatool.readers.layout.policy.asking import questions_from
from fmedatool.readers.layout.policy.deciding import decide
from fmedatool.readers.layout.policy.draft import Evidence
from fmedatool.readers.layout.table import Table
from fmedatool.readers.sheets.number_columns import NumberColumns, RefusedError

_MOST_PROBLEMS = 3
_ALWAYS_READ = ("block_rate", "distribution")
"""An error in these is reported there, and not again in the cells that use them."""
_NOUNS = {
    "mode": "failure mode",
    "rate": "failure rate",
    "block_rate": "failure rate",
    "effect": "undesired event",
    "block": "component",
    "causes": "the cause",
    "vote": "m of n",
    "shared": "the shared mechanism",
    **{short: short.upper() for short in ("s", "e", "c", "asil", "dal", "mttf", "mttr")},
    **{end: f'"{end.title()}"' for end in ("from", "to")},
    "violates": "the violation flag",
    "multi_point": "the multi-point flag",
    "related": "the safety-related flag",
}


class Cells:
    def __init__(
        self,
        table: Table,
        columns: Mapping[str, int],
        numbers: NumberColumns,
        added: tuple[int, ...] = (),
    ) -> None:
        """`added` are the columns of rates that add to the main one, as a package's to a die's."""
        self._added = added
        self.table = table
        self.columns = columns
        self._numbers = numbers
        self._held_back: dict[str, dict[Problem, None]] | None = None

    def source(self, row: int, meaning: str) -> Source:
        column = self.columns[meaning]
        return self.table.grid.source(self.table.anchor(row, column), column)

    def raw(self, row: int, meaning: str) -> RawValue:
        column = self.columns.get(meaning)
        return None if column is None else self.table.raw(row, column)

    def is_blank(self, row: int, meaning: str) -> bool:
        return self.table.is_nothing(self.raw(row, meaning))

    def text(self, row: int, meaning: str) -> str:
        value = self._readable(row, meaning)
        return "" if value is None else as_text(value)

    def name(self, row: int, meaning: str) -> str:
        """Text, where "-" and "none" are blank too."""
        return "" if self.is_blank(row, meaning) else self.text(row, meaning)

    def rate(self, row: int, meaning: str) -> Quantity | None:
        """In FIT."""
        rate = self._quantity(row, meaning, "rate")
        if not self._added or meaning != ("rate" if "rate" in self.columns else "block_rate"):
            return rate
        further = (self.beside("added_rate", c).rate(row, "added_rate") for c in self._added)
        terms = [term for term in (rate, *further) if term is not None]
        if len(terms) < 2:
            return next(iter(terms), None)
        rounding = sum(term.rounding for term in terms)
        return replace(total(*terms), source=terms[0].source, rounding=rounding)

    def share(self, row: int, meaning: str) -> Quantity | None:
        return self._quantity(row, meaning, "share")

    def count(self, row: int, meaning: str) -> Quantity | None:
        return self._quantity(row, meaning, "count")

    def flag(self, row: int, meaning: str) -> bool | None:
        """A plain yes or no, outside an FMEDA. None for a blank, or a cell that says "nothing"."""
        value, words = self._readable(row, meaning), self.table.reading.settings.rules.words
        if self.table.is_nothing(value):
            return None
        if word_in(value) not in words["yes"] and word_in(value) not in words["no"]:
            self.refuse(row, meaning, "yes or no")
        return word_in(value) in words["yes"]

    def holds_flags(self, meaning: str) -> bool:
        words, values = (
            self.table.reading.settings.rules.words,
            self.table.content(self.columns[meaning]),
        )
        return 2 * sum(word_in(v) in (*words["yes"], *words["no"]) for v in values) >= len(values)

    def said(self, row: int, flag: Flag, expected: str = "yes or no") -> Said:
        value = self.table.raw(row, flag.column)
        if (said := flag.says.get(value)) is None:
            meaning = next(m for m, column in self.columns.items() if column == flag.column)
            if self._readable(row, meaning) is not None:
                self.refuse(row, meaning, expected)
        return said or Said.OPEN

    def result(self, row: int, meaning: str) -> Stated:
        """A rate that the sheet computes. Raises `RefusedError` if it is no number."""
        return self._numbers.column(self.columns[meaning], "result").stated(row)

    def beside(self, meaning: str, column: int) -> "Cells":
        """The same cells, with this column in the place of another."""
        return Cells(self.table, {**self.columns, meaning: column}, self._numbers)

    def as_typed(self, row: int) -> tuple[CellValue, ...]:
        """The user's whole row, one value per column."""
        values = self.table.line(row)
        return tuple([v.shown if isinstance(v, Unreadable) else v for v in values])

    def refuse(self, row: int, meaning: str, expected: str) -> None:
        value = self.raw(row, meaning)
        shown = "blank" if value is None else f'"{as_text(value)}"'
        self.problem(row, meaning, f"is {shown}; expected {expected}")

    def problem(self, row: int, meaning: str, complaint: str) -> None:
        noun = _NOUNS.get(meaning, meaning.replace("_", " "))
        problem = Problem(self.source(row, meaning), f"{noun} {complaint}.")
        if self._held_back is None:
            self.table.reading.problems.add(problem.source, problem.message)
        else:
            self._held_back.setdefault(meaning, {})[problem] = None

    @contextmanager
    def by_column(self) -> Iterator[None]:
        """Many bad cells in one column have one cause, and get one message."""
        self._held_back = held_back = dict[str, dict[Problem, None]]()
        yield
        self._held_back = None
        for first, *others in held_back.values():
            more = f" So it is in {len(others)} more cells of this column." * (
                len(others) >= _MOST_PROBLEMS
            )
            for problem in (first,) if more else (first, *others):
                self.table.reading.problems.add(problem.source, problem.message + more)

    def _readable(self, row: int, meaning: str) -> CellValue:
        value = self.raw(row, meaning)
        if isinstance(value, Unreadable):
            if all(self.columns.get(own) not in value.comes_from for own in _ALWAYS_READ):
                self.problem(row, meaning, value.reason)
            return None
        return value

    def _quantity(self, row: int, meaning: str, kind: str) -> Quantity | None:
        column = self.columns.get(meaning)
        if column is None or (value := self.table.raw(row, column)) is None:
            return None
        if not isinstance(value, float) and self.table.is_nothing(self._readable(row, meaning)):
            return None
        try:
            return self._numbers.column(column, kind).quantity(row, value)
        except RefusedError as refusal:
            if refusal.expected:
                self.refuse(row, meaning, refusal.expected)
            else:
                self.problem(row, meaning, refusal.complaint)
            return None


def plain_cells(table: Table) -> Cells:
    """The cells of a table that has one column for each meaning."""
    table.check_field_counts()
    layout, asked = decide(Evidence(table))
    table.follow(layout)
    table.reading.questions.extend(questions_from(asked))
    return Cells(table, layout.views[0].columns, NumberColumns(table, layout))
