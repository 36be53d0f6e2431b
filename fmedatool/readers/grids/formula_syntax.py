"""From a formula's text to its shape.

Names, table columns and sums through several sheets become plain references here. No library
does that, and openpyxl's tokenizer leaves references as text.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from fmedatool.model import limits
from fmedatool.model.cell_formulas import (
    ARRAY,
    ERROR,
    LINK,
    UNREAD,
    Area,
    Call,
    Cell,
    Reference,
    Shape,
    Term,
    Verbatim,
)
from fmedatool.model.source import column_from_letters

PRECEDENCE = {
    **dict.fromkeys(("=", "<>", "<", ">", "<=", ">="), 1),
    "&": 2,
    "+": 3,
    "-": 3,
    "*": 4,
    "/": 4,
    "^": 5,
}
LAST_COLUMN = 16_383
_SHEET = r"(?:'(?:[^']|'')+'|[\w.]+)"
_CELL = r"\$?[A-Za-z]{1,3}\$?\d{1,7}"
TOKEN = re.compile(
    rf"""\s*(?:(?P<text>"(?:[^"]|"")*")
    |(?P<sheet>(?:\[[^\]]+\])?{_SHEET}(?::{_SHEET})?!|\[[^\]]+\]!)?
     (?:(?P<cells>{_CELL}(?::{_CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?\d+:\$?\d+)(?![\w(.\[])
       |(?P<error>\#[A-Z][A-Z0-9/_]*[!?]?)
       |(?P<table>(?:[^\W\d][\w.]*)?\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\])
       |(?P<name>[^\W\d][\w.]*)(?P<call>\()?)
    |(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)
    |(?P<array>\{{[^{{}}]*\}})
    |(?P<sign><>|<=|>=|[-+*/^&=<>%(),]))""",
    re.VERBOSE,
)
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]+))?(?:(\$?)(\d+))?")
_NEWER = re.compile(r"^(?:_XLFN\.|_XLWS\.)+")
_TAKE_ARRAYS = frozenset(
    {"SUMPRODUCT", "LOOKUP", "INDEX", "MMULT", "AGGREGATE", "XLOOKUP", "XMATCH", "FILTER"}
)
_TAKE_ONE_VALUE = {"IF": 3, "IFERROR": 2, "VLOOKUP": 1, "HLOOKUP": 1, "MATCH": 1, "ROUND": 2}
"""With how many of their arguments."""
_LONGEST_FORMULA = 8192
_MOST_TOKENS = 10_000
"""With the names written out, which could otherwise double at every step."""


@dataclass(frozen=True, slots=True)
class ExcelTable:
    rows: Area
    """Without its header and its row of totals."""
    columns: Sequence[str]


@dataclass(frozen=True)
class Names:
    """What a workbook's formulas can refer to. All keys are in lower case."""

    sheets: Sequence[str] = ()
    defined: Mapping[tuple[str | None, str], str] = field(default_factory=dict)
    """By the sheet that a name belongs to, if any, and the name."""
    tables: Mapping[str, ExcelTable] = field(default_factory=dict)

    @cached_property
    def places(self) -> dict[str, int]:
        return {name.lower(): place for place, name in enumerate(self.sheets)}


class _UnreadError(Exception):
    pass


def shape_of(text: str, written: Cell, column: int, names: Names, spill: Area | None) -> Shape:
    """`written` is the cell that the text is for; `column` the one that it was dragged to."""
    try:
        if len(text) > _LONGEST_FORMULA:
            raise _UnreadError("too long")
        shift = 0 if spill else column - written.column
        term = _Parser(text, written, shift, names, [_MOST_TOKENS]).whole()
        if spill:
            return Shape(term, spill).with_references(lambda own: own.anchored(written.row))
        return Shape(_one_value(term, written.row))
    except (_UnreadError, RecursionError) as error:
        is_link = re.search(r"\[\d+\]|\.xl\w{1,2}\]", text)
        return Shape(Verbatim(LINK if is_link else UNREAD, str(error)[:60]), spill)


def _one_value(term: Term, row: int, *, is_due: bool = True) -> Term:
    """Outside an array formula, a column in the place of one value means this row of it."""
    if isinstance(term, Reference) and is_due and (area := term.area(row)).size > 1:
        if area.left != area.right or not area.top <= row <= area.bottom:
            raise _UnreadError("a range in the place of one value")
        return Reference(term.sheet, 0, term.left, 0, term.left, False, False)
    if not isinstance(term, Call) or term.name in _TAKE_ARRAYS:
        return term
    is_operator = term.name in PRECEDENCE or term.name in ("neg", "%")
    due = 2 if is_operator else _TAKE_ONE_VALUE.get(term.name, 0)
    if term.name in ("IF", "IFERROR") and not is_due:
        due = 1  # what it picks may be a table to look into
    arguments = enumerate(term.arguments)
    return Call(term.name, tuple(_one_value(own, row, is_due=n < due) for n, own in arguments))


class _Parser:
    def __init__(self, text: str, at: Cell, shift: int, names: Names, budget: list[int]) -> None:
        self._text = text.strip().removeprefix("=")
        self._at = at
        self._shift = shift
        self._names = names
        self._budget = budget
        self._token = TOKEN.match(self._text)
        self._position = 0

    def whole(self) -> Term:
        term = self._operation(1)
        if self._position < len(self._text):
            raise _UnreadError(self._text[self._position :])
        return term

    def _take(self) -> re.Match[str]:
        token = self._token
        self._budget[0] -= 1
        if token is None or self._budget[0] < 0:
            raise _UnreadError(self._text[self._position :])
        self._position = token.end()
        self._token = TOKEN.match(self._text, self._position)
        return token

    @property
    def _sign(self) -> str:
        return (self._token and self._token["sign"]) or ""

    def _operation(self, lowest: int) -> Term:
        term = self._signed()
        while PRECEDENCE.get(sign := self._sign, 0) >= lowest:
            self._take()
            term = Call(sign, (term, self._operation(PRECEDENCE[sign] + 1)))
        return term

    def _signed(self) -> Term:
        if self._sign in ("+", "-"):
            is_minus, term = self._take()["sign"] == "-", self._signed()
            return Call("neg", (term,)) if is_minus else term
        term = self._operand()
        while self._sign == "%":
            self._take()
            term = Call("%", (term,))
        return term

    def _operand(self) -> Term:
        token = self._take()
        if token["sign"]:
            term = self._operation(1) if token["sign"] == "(" else None
            if token["sign"] != "(" or self._take()["sign"] != ")":
                raise _UnreadError(self._text)
            return term
        if token["text"]:
            return token["text"][1:-1].replace('""', '"')
        if token["number"]:
            return float(token["number"])
        if token["array"] or token["error"]:
            return Verbatim(ARRAY if token["array"] else ERROR, token["array"] or token["error"])
        sheet = re.sub(r"'('?)", r"\1", (token["sheet"] or "")[:-1])
        is_link = "[" in sheet or "\\" in sheet or "/" in sheet
        if token["call"]:
            call = self._call(_NEWER.sub("", token["name"].upper()))
            return Verbatim(LINK, sheet) if is_link else call
        if is_link:
            return Verbatim(LINK, sheet)
        if token["table"]:
            return self._table_part(token["table"])
        if token["name"]:
            return self._name(sheet or self._at.sheet, token["name"])
        return self._references(sheet or self._at.sheet, token["cells"])

    def _call(self, name: str) -> Term:
        arguments: list[Term] = []
        while arguments or self._sign != ")":
            own = None if self._sign in (",", ")") else self._operation(1)
            arguments += own.arguments if isinstance(own, Call) and own.name == ":" else [own]
            if self._sign != ",":
                break
            self._take()
        if self._take()["sign"] != ")":
            raise _UnreadError(self._text)
        is_truth = name in ("TRUE", "FALSE") and not arguments
        return name == "TRUE" if is_truth else Call(name, tuple(arguments))

    def _name(self, sheet: str, name: str) -> Term:
        key, names = name.lower(), self._names
        if key in ("true", "false"):
            return key == "true"
        if key in names.tables:
            return Reference(*names.tables[key].rows, True, True)
        text = names.defined.get((sheet.lower(), key)) or names.defined.get((None, key))
        if text is None:
            raise _UnreadError(name)
        # A name's references without "$" are stored as seen from A1.
        column = self._at.column + self._shift
        return _Parser(text, Cell(sheet, 1, 0), column, names, self._budget).whole()

    def _references(self, sheet: str, cells: str) -> Term:
        """Through several sheets, they become as many arguments of the function around them."""
        places = [self._names.places.get(name.lower()) for name in sheet.split(":")]
        if places[0] is None or places[-1] is None:
            raise _UnreadError(sheet)
        texts = cells.split(":")
        top, left, is_top_anchored = self._corner(texts[0], 1, 0)
        bottom, right, is_bottom_anchored = self._corner(texts[-1], limits.ROWS, LAST_COLUMN)
        left, right = sorted((left, right))
        found = tuple(
            Reference(name, top, left, bottom, right, is_top_anchored, is_bottom_anchored)
            for name in self._names.sheets[places[0] : places[-1] + 1]
        )
        return found[0] if len(found) == 1 else Call(":", found)

    def _corner(self, text: str, row: int, column: int) -> tuple[int, int, bool]:
        """`row` and `column` stand in for what a whole column or row leaves out."""
        parts = _CORNER.fullmatch(text)
        assert parts is not None
        if parts[2]:
            column = column_from_letters(parts[2]) + (0 if parts[1] else self._shift)
        row = int(parts[4] or row)
        if not (0 <= column <= LAST_COLUMN and 1 <= row <= limits.ROWS):
            raise _UnreadError(text)
        is_anchored = not parts[4] or bool(parts[3])
        return row if is_anchored else row - self._at.row, column, is_anchored

    def _table_part(self, text: str) -> Reference:
        name, _, inside = text[:-1].partition("[")
        tables = self._names.tables
        around = (own for own in tables.values() if own.rows.holds(self._at))
        table = tables.get(name.lower()) if name else next(around, None)
        items = re.findall(r"\[((?:'.|[^\]])*)\]", inside) or [inside.lstrip("@")]
        parts = {item.lower() for item in items if item.startswith("#")}
        labels = [re.sub("'(.)", r"\1", own).lower() for own in items if own and own[0] != "#"]
        if table is None or not set(labels) <= set(table.columns):
            raise _UnreadError(text)
        sheet, top, left, bottom, right = table.rows
        columns = [left + table.columns.index(label) for label in labels] or [left, right]
        if "#this row" in parts or inside.startswith("@"):
            return Reference(sheet, 0, min(columns), 0, max(columns), False, False)
        rows = {"#headers": top - 1, "#totals": bottom + 1}
        ends = [rows[part] for part in parts & rows.keys()]
        ends += [top - ("#all" in parts), bottom] if not ends or "#data" in parts else []
        return Reference(sheet, min(ends), min(columns), max(ends), max(columns), True, True)
