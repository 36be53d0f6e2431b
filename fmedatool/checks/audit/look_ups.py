"""Look-ups that find the wrong row, cannot reach the right one, or hide that they found none."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from fmedatool.checks.audit.causes import Causes, and_others
from fmedatool.checks.audit.chain import Region, looks_up
from fmedatool.model.cell_formulas import Area, Book, Cell, cell_at, distinct
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source, column_letters
from fmedatool.spreadsheet.look_ups import LookUp, nth
from fmedatool.spreadsheet.tracing import Trace
from fmedatool.spreadsheet.values import Value, are_alike, as_words, shown

_GOOD = "U1;MCU;=VLOOKUP(B5,Library!$A$2:$B$3,2,0) → 100"
APPROXIMATE_LOOK_UP = Rule(
    "approximate-look-up",
    summary="A look-up takes the nearest key, in a list that is not sorted or that lacks the key.",
    why="VLOOKUP does that unless its last argument is FALSE or 0, and then gives another row's "
    "value without a word. It is a warning while every row happens to get its own.",
    file="chain.xlsx",
    bad="U1;MCU;=VLOOKUP(B5,Library!$A$2:$B$3,2) → 100",
    good=_GOOD,
)
SHORT_RANGE = Rule(
    "short-range",
    summary="A formula's range leaves out rows of the list that it is for.",
    why="The list has grown, or the range slid when the formula was dragged down with no $. It is "
    "an error if a key that is looked up lies outside.",
    file="chain.xlsx",
    bad="MCU;100\nDiode;2",
    good="MCU;100",
)
SHIFTED_LOOK_UP = Rule(
    "shifted-look-up",
    summary="A look-up's keys and values start in different rows.",
    why="Every key then gets the value of a neighbour.",
    file="chain.xlsx",
    bad="U1;MCU;=INDEX(Library!$B$1:$B$2,MATCH(B5,Library!$A$2:$A$3,0)) → 14",
    good=_GOOD,
)
HIDDEN_ERROR = Rule(
    "hidden-error",
    summary="A formula fails, and IFERROR or the like puts a value in the error's place.",
    why="A key that is mistyped or missing then gives a rate of 0, and nothing shows. A key that "
    "is "
    'blank or says "none" is fine.',
    file="chain.xlsx",
    bad="U1;CPU;=IFERROR(VLOOKUP(B5,Library!$A$2:$B$3,2,0),0) → 0",
    good=_GOOD,
)
DUPLICATE_KEY = Rule(
    "duplicate-key",
    summary="A list that is looked up has one key twice, with different values.",
    why="A look-up finds the first, so a correction that was added below has no effect.",
    file="chain.xlsx",
    bad="MOSFET;14\nMOSFET;41",
    good="MOSFET;14",
)

_SLIP = 5
"""Values further than this many rows from their keys are laid out so on purpose."""

_Found = dict[Source, LookUp]


def check_look_ups(causes: Causes, words: Mapping[str, Any]) -> None:
    for file in dict.fromkeys(region.file for region in causes.chain.regions):
        audit = _LookUpAudit(causes, causes.chain.books[file], words)
        for region in (own for own in causes.chain.regions if own.file == file):
            audit.gather(region)
        audit.report()


class _LookUpAudit:
    """Cells with one cause are gathered first, whatever column or goal they are in."""

    def __init__(self, causes: Causes, book: Book, words: Mapping[str, Any]) -> None:
        self._causes = causes
        self._book = book
        self._text = causes.chain.formula_text
        self._tracer = causes.chain.tracer(book.file)
        self._no_keys = {"", *words["nothing"], *words["no"]}
        self._totals = words["total"]
        self._lists: dict[str, list[list[int]]] = {}
        for own in causes.chain.regions:
            if own.file == book.file and not own.modes and not own.is_summary:
                self._lists.setdefault(own.sheet, []).append(own.rows)
        self._wholes: dict[Area, Area] = {}
        self._approximate: dict[object, _Found] = {}
        self._shifted: dict[object, _Found] = {}
        self._padded: dict[Cell, list[Source]] = {}
        self._short: dict[object, _Found] = {}
        self._missing: dict[object, _Found] = {}
        self._twice: dict[Cell, _Found] = {}
        self._broken: dict[tuple[str, int, str], list[Source]] = {}

    def gather(self, region: Region) -> None:
        for column, shapes in self._causes.chain.columns_of(region):
            searching = set(filter(looks_up, distinct(shapes)))
            for row, shape in shapes.items() if searching else ():
                if shape in searching:
                    cell = Cell(region.sheet, row, column)
                    self._note(cell, self._causes.chain.trace(self._book, cell, shape))

    def _note(self, cell: Cell, trace: Trace) -> None:
        for own in (own for own in trace.padded if own.sheet != cell.sheet):
            self._padded.setdefault(own, []).append(self._book.source(cell))
        for search in trace.look_ups:
            keys, whole = self._tracer.keys(search.keys), self._whole(search.keys)
            line = (whole.sheet, whole.left)
            places = keys.places_of(search.key)
            is_name = isinstance(search.key, str)
            if fold(as_words(search.key)).strip("|-_ ") in self._no_keys:
                continue
            results = search.results
            is_beside = results and results.sheet == whole.sheet and results.left == results.right
            if (
                results
                and is_beside
                and 0 < abs(results.top - search.keys.top) <= _SLIP
                and whole.size > 1
                and whole.left == whole.right
            ):
                _add(self._shifted, (*line, results.left), self._book.source(cell), search)
                continue
            if whole != search.keys:
                _add(self._short, line, self._book.source(cell), search)
            if not search.is_exact:
                if not keys.are_sorted_for(search.key) or (is_name and not places):
                    _add(self._approximate, line, self._book.source(cell), search)
            elif search.place is None:
                is_outside = self._right_value(search) is not None
                is_last_try = search is trace.look_ups[-1] or trace.look_ups[-1].place is None
                if trace.hidden and is_last_try and not is_outside and self._hides(trace):
                    _add(self._missing, (*line, search.key), self._book.source(cell), search)
            elif search.results and search.found:
                first, above = self._book.value(search.found), search.keys.top - whole.top
                for place in self._tracer.keys(whole).places_of(search.key):
                    other = nth(search.results, place - above)
                    value = self._book.value(other)
                    if value is not None and not are_alike(value, first):
                        _add(self._twice, other, self._book.source(cell), search)
        for error in set(trace.hidden) - {"#N/A", "#DIV/0!"}:
            if not any(self._is_blank_text(own) for own in trace.read):
                self._broken.setdefault((cell.sheet, cell.column, error), []).append(
                    self._book.source(cell)
                )

    def _is_blank_text(self, cell: Cell) -> bool:
        """Arithmetic on a dash fails, and is meant to."""
        value = self._tracer.book.sheets[cell.sheet].exact_value(cell.row, cell.column)
        is_empty = value is None and self._book.shape(cell) is not None
        return is_empty or (isinstance(value, str) and fold(value) in self._no_keys)

    def _hides(self, trace: Trace) -> bool:
        """A list of exceptions is meant to lack most keys: then another cell's value stands in."""
        return trace.is_known and trace.copy_of is None

    def _whole(self, keys: Area) -> Area:
        """The keys with those of their list that lie above and below them."""
        if keys not in self._wholes:
            lists = self._lists.get(keys.sheet, []) if keys.left == keys.right else []
            own = next(
                (rows for rows in lists if rows[0] <= keys.bottom and keys.top <= rows[-1]), []
            )
            ends = [*self._keyed(keys, own), *self._keyed(keys, reversed(own))]
            top, bottom = min([keys.top, *ends]), max([keys.bottom, *ends])
            self._wholes[keys] = keys._replace(top=top, bottom=bottom)
        return self._wholes[keys]

    def _keyed(self, keys: Area, rows: Iterable[int]) -> Iterator[int]:
        """The first of these rows that has a key, and is no total."""
        values = ((row, self._book.value(Cell(keys.sheet, row, keys.left))) for row in rows)
        return islice((r for r, v in values if v and fold(as_words(v)) not in self._totals), 1)

    def _right_value(self, search: LookUp) -> Cell | None:
        """Where an exact look-up in the whole list leads."""
        whole = self._whole(search.keys)
        places = self._tracer.keys(whole).places_of(search.key)
        if not places:
            return None
        return nth(search.results or search.keys, places[0] + whole.top - search.keys.top)

    def _changes(self, found: _Found) -> tuple[list[Source], dict[Source, Value]]:
        """The cells that get a wrong value, and the right one where the look-up is all they do."""
        wrong, changes = [], dict[Source, Value]()
        for source, search in found.items():
            right = self._right_value(search)
            value = self._book.value(right) if right else None
            stored = self._book.value(cell_at(source))
            if are_alike(value, stored) and right:
                continue
            if right is None or search.found is None or right != search.found:
                wrong.append(source)
                if isinstance(value, float | str) and type(value) is type(stored or 0.0):
                    changes[source] = value
        return wrong, changes

    def report(self) -> None:
        for cell, users in self._padded.items():
            text = as_words(self._book.value(cell))
            self._causes.report(
                HIDDEN_ERROR,
                [self._book.source(cell)],
                f'"{text}" has a space at its start or end, so {self._text(users[0])} does not '
                "match it.",
                "Remove the space.",
                subject=text,
                facts=("space",),
                changes={self._book.source(cell): text},
            )
        for found in self._shifted.values():
            self._report_shifted(found)
        for found in self._short.values():
            self._report_short(found)
        for found in self._approximate.values():
            self._report_approximate(found)
        for found in self._missing.values():
            self._report_missing(found)
        for second, found in self._twice.items():
            self._report_twice(second, found)
        for (*_, error), cells in self._broken.items():
            if not self._causes.is_explained(cells[0]):
                self._causes.report(
                    HIDDEN_ERROR,
                    cells,
                    f"The formula {self._text(cells[0])} fails with {error}, and hides that.",
                    "Repair it, or the cells that it uses.",
                    subject=cells[0].sheet or "",
                    facts=(error, len(cells)),
                )

    def _report_shifted(self, found: _Found) -> None:
        cells, search = list(found), next(iter(found.values()))
        assert search.results is not None
        level = {
            source: replace(
                own, results=own.results._replace(top=own.keys.top, bottom=own.keys.bottom)
            )
            for source, own in found.items()
            if own.results
        }
        values = {
            source: own.found and self._book.value(own.found) for source, own in level.items()
        }
        self._causes.report(
            SHIFTED_LOOK_UP,
            cells,
            f"In {self._text(cells[0])}, the keys start in row {search.keys.top} and the values in "
            f"row {search.results.top}, so each key gets another row's value.{and_others(cells)}",
            "Give both ranges the same rows.",
            subject=search.keys.sheet,
            facts=(search.results.top - search.keys.top,),
            changes={source: own for source, own in values.items() if isinstance(own, float | str)},
        )

    def _report_short(self, found: _Found) -> None:
        outside = {
            s: own for s, own in found.items() if own.found is None and self._right_value(own)
        }
        cells = list(outside | found)
        search = found[cells[0]]
        keys, whole = search.keys, self._whole(search.keys)
        left_out = [
            r for r in range(whole.top, whole.bottom + 1) if not keys.top <= r <= keys.bottom
        ]
        slides = " It slides down with the formula, for lack of $." * (whole.top < keys.top)
        missed = f" So {shown(search.key)} is not found." * bool(outside)
        self._causes.report(
            SHORT_RANGE.case("" if outside else "harmless"),
            cells,
            f"The look-up in {self._text(cells[0])} leaves out row{'s' * (len(left_out) > 1)} "
            f"{listed(left_out)} of {keys.sheet}.{slides}{missed}{and_others(cells)}",
            "Extend its range over the whole list.",
            subject=keys.sheet,
            facts=(len(left_out), len(outside)),
            modes=self._causes.chain.modes_using(self._causes.chain.resting_on(outside or cells)),
            changes=self._changes(outside)[1],
        )

    def _report_approximate(self, found: _Found) -> None:
        wrong, changes = self._changes(found)
        cells = list(dict.fromkeys([*wrong, *found]))
        search = found[cells[0]]
        state = "is not sorted" if self._right_value(search) else f"lacks {shown(search.key)}"
        today = f" So {shown(search.key)} gets another row's value." * bool(wrong)
        self._causes.report(
            APPROXIMATE_LOOK_UP.case("" if wrong else "same-value"),
            cells,
            f"The look-up in {self._text(cells[0])} takes the nearest key, but "
            f"{_name(search.keys)} {state}.{today}{and_others(cells)}",
            "Make it exact, with FALSE or 0 as its last argument.",
            subject=search.keys.sheet,
            facts=(len(wrong),),
            modes=self._causes.chain.modes_using(self._causes.chain.resting_on(wrong or cells)),
            changes=changes,
        )

    def _report_missing(self, found: _Found) -> None:
        cells, chain = list(found), self._causes.chain
        search, first = found[cells[0]], cells[0]
        if self._causes.is_explained(first) or not chain.modes_using(chain.resting_on(cells)):
            return
        known = [as_words(key) for _, key in self._tracer.keys(search.keys).entries]
        key = as_words(search.key)
        padded = " It has a space at its start or end." * (key != key.strip())
        inputs = [own for own in chain.inputs_of(first) if own.row == first.row]
        stored = self._book.value(cell_at(first))
        self._causes.report(
            HIDDEN_ERROR,
            [*cells, *(own for own in inputs if self._causes.findings_at(own))],
            f"{shown(search.key)} is not in {_name(search.keys)}, and the formula "
            f"{self._text(first)} gives {shown(stored)} instead of an error."
            f"{padded or did_you_mean(key, known)}{and_others(cells)}",
            "Correct the key, or add it to the list.",
            subject=key,
            facts=(search.keys.sheet, shown(stored)),
        )

    def _report_twice(self, second: Cell, found: _Found) -> None:
        search = next(iter(found.values()))
        assert search.found is not None
        first, value = self._book.source(search.found), self._book.value(second)
        chain = self._causes.chain
        if not chain.modes_using(chain.resting_on(found)):
            return
        self._causes.report(
            DUPLICATE_KEY,
            [self._book.source(second), *found],
            f"{shown(search.key)} has {shown(value)} here, but look-ups find "
            f"{shown(self._book.value(search.found))} in {first.cell}.",
            "Keep one of the two rows.",
            subject=as_words(search.key),
            facts=(shown(value), shown(self._book.value(search.found))),
            changes={first: value} if isinstance(value, float | str) else None,
            lead="With this one",
        )


def _add(groups: dict[Any, _Found], cause: object, source: Source, search: LookUp) -> None:
    groups.setdefault(cause, {}).setdefault(source, search)


def _name(keys: Area) -> str:
    is_down = keys.left == keys.right
    return (
        f"{f'column {column_letters(keys.left)}' if is_down else f'row {keys.top}'} of {keys.sheet}"
    )
