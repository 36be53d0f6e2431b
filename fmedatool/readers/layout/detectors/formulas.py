"""Which columns each column's usual formula uses. A formula is only read here, never run."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from fmedatool.model.names import fold
from fmedatool.model.source import column_from_letters
from fmedatool.readers.grids.grid import Formula, Grid
from fmedatool.readers.layout.table import Table

SUM = re.compile(r"(?i)\b(?:SUM|SUMIFS?|SUMPRODUCT|SUBTOTAL)\(")
_TEXT = re.compile(r'"[^"]*"')
_SHEET = r"(?:'((?:[^']|'')+)'|([^\s!'(),;+*/^&=<>:-]+))!"
_REFERENCE = re.compile(
    rf"(?:{_SHEET})?(?<![\w.])\$?([A-Z]{{1,3}})(?:\$?(\d+))?(?::\$?([A-Z]{{1,3}})(?:\$?(\d+))?)?(?![\w(])"
)
_BY_HEADER = re.compile(r"\[(?:#This Row\], ?|@)\[?((?:'.|[^\]])+)\]")
_ROWS_READ = 60
_CELLS_READ = 2000


class Formulas:
    def __init__(self, table: Table, sample: list[int]) -> None:
        self._table = table
        self._rows = sample[:: max(1, len(sample) // _ROWS_READ)]
        self._by_label = {fold(label): index for index, label in table.labels.items()}
        self._usual: dict[int, tuple[frozenset[int], str]] = {}

    def text(self, column: int) -> str:
        """One of the column's usual formulas, or nothing."""
        return self._usual_formula(column)[1]

    def uses(self, column: int) -> frozenset[int]:
        return self._usual_formula(column)[0]

    def rests_on(self, column: int, stop_at: Iterable[int] = ()) -> frozenset[int]:
        """The columns that it uses, those that they use, and so on."""
        found, waiting, ends = set[int](), [column], set(stop_at)
        while waiting:
            new = self.uses(waiting.pop()) - found - {column}
            found |= new
            waiting += new - ends
        return frozenset(found)

    def behind(self, columns: Iterable[int]) -> frozenset[int]:
        """The columns that any of these rests on."""
        return frozenset().union(*map(self.rests_on, columns))

    def criteria(self, others: Iterable[Grid]) -> set[int]:
        """The columns that conditional sums, on this sheet or another, run over."""
        own, found = self._table.grid, set()
        body = range(self._table.header.last_row + 1, (self._rows or [0])[-1])
        for grid in (own, *others):
            for formula in islice(_formulas(grid, body if grid is own else ()), _CELLS_READ):
                if re.search(r"(?i)SUMIF|SUMPRODUCT", formula.text):
                    for sheet, first, _, last, _ in _references(formula.text):
                        if last == first and (sheet or grid.sheet) == own.sheet:
                            found.add(column_from_letters(first))
        return found

    def _usual_formula(self, column: int) -> tuple[frozenset[int], str]:
        if column not in self._usual:
            found = [f for row in self._rows if (f := self._table.grid.formula(row, column))]
            used = [self._columns_in(formula) - {column} for formula in found]
            usual = Counter(used).most_common(1)
            self._usual[column] = (
                (usual[0][0], f"={found[used.index(usual[0][0])].text}")
                if usual
                else (frozenset(), "")
            )
        return self._usual[column]

    def _columns_in(self, formula: Formula) -> frozenset[int]:
        """In its own row, or in one above it, where a part's rate often stands."""
        header, columns = self._table.header, set[int]()
        for sheet, first, row, last, last_row in _references(formula.text):
            is_here = sheet in (None, self._table.grid.sheet) and row is not None
            if is_here and header.last_row < int(row or 0) <= formula.row:
                if last is None:
                    columns.add(column_from_letters(first))
                elif last_row == row:
                    columns.update(range(column_from_letters(first), column_from_letters(last) + 1))
        labels = [fold(re.sub("'(.)", r"\1", text)) for text in _BY_HEADER.findall(formula.text)]
        columns.update(self._by_label[label] for label in labels if label in self._by_label)
        return frozenset(columns & self._table.labels.keys())


def sums_other_rows(grid: Grid, row: int) -> bool:
    """Whether the row adds up cells of a column in which it stands itself."""
    for formula in grid.formulas.get(row, {}).values():
        if SUM.search(formula.text):
            for sheet, first, top, last, bottom in _references(formula.text):
                is_down = sheet is None and last == first and top is not None
                is_own = column_from_letters(first) == formula.column
                if is_down and is_own and not int(top or 0) <= formula.row <= int(bottom or 0):
                    return True
    return False


def sheets_used_by(grid: Grid) -> set[str]:
    texts = {formula.text for formula in islice(_formulas(grid, ()), _CELLS_READ)}
    return {sheet for text in texts if "!" in text for sheet, *_ in _references(text) if sheet}


def _formulas(grid: Grid, without: Iterable[int]) -> Iterable[Formula]:
    return (f for row, own in grid.formulas.items() if row not in without for f in own.values())


def _references(text: str) -> list[tuple[str | None, str, str | None, str | None, str | None]]:
    """Each one's sheet, first column and row, and last column and row."""
    return [
        ((found[1] or "").replace("''", "'") or found[2], found[3], found[4], found[5], found[6])
        for found in _REFERENCE.finditer(_TEXT.sub('""', text[:4000]))
        if found[4] or found[5]
    ]
