"""Read a list of safety mechanisms."""

import re

from fmedatool.model.modes import Injection, Mechanism
from fmedatool.model.names import fold, plain
from fmedatool.model.phrases import any_of
from fmedatool.model.quantity import Quantity
from fmedatool.model.source import Source
from fmedatool.readers.grids.cell_text import as_text, word_in
from fmedatool.readers.layout.detectors.switches import Switch
from fmedatool.readers.layout.detectors.times import milliseconds_in
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import PASSED_OVER
from fmedatool.readers.sheets.cells import plain_cells
from fmedatool.readers.sheets.mechanism_texts import MechanismTexts

_COUNT = r"(\d{1,3}(?:[,. ']\d{3})+|\d{1,12})"
_WORDS = r"(?: [^\W\d]+){0,2}"
_SO_MANY_OF = re.compile(
    rf"(?<![\w.,/-]){_COUNT}{_WORDS} ?(?:/|of|von|sur|de|su) ?{_COUNT}(?![\d/-])"
)
_DETECTED = r"(?:detected|caught|erkannt)"
_BY_NAME = {
    word: re.compile(rf"{_COUNT}(?: faults?)? {word}|{word}(?: faults?)? ?[:=]? ?{_COUNT}")
    for word in (_DETECTED, r"(?:injected|injections|injiziert)")
}
_SPEAKS_OF_IT = re.compile(rf"inje[ck]|injiz|\bfi\b|campaign|faults|{_DETECTED}")


def read_mechanisms(table: Table) -> list[Mechanism]:
    reader = _MechanismReader(table)
    cells = reader.cells
    long_name = "mechanism" if "mechanism" in cells.columns else "description"
    naming = [meaning for meaning in ("id", long_name) if meaning in cells.columns]
    mechanisms = []
    for row in table.rows:
        names = tuple(filter(None, (cells.name(row, meaning) for meaning in naming)))
        if names:
            mechanisms.append(reader.read(row, names, naming[0]))
        elif mechanisms and "fails_with" in cells.columns and not cells.is_blank(row, "covers"):
            mechanisms.append(reader.read(row, mechanisms[-1].names, naming[0]))
        else:
            table.pass_over(row, "no mechanism")
    table.report_concealed([cells.columns[naming[0]]])
    return mechanisms


class _MechanismReader:
    def __init__(self, table: Table) -> None:
        self.cells = plain_cells(table)
        self._table = table
        self._words = table.reading.settings.rules.words
        self._switches = {
            own.index: Switch(own.concepts, table.column(own.index, table.rows), self._words)
            for own in table.header.columns
            if own.meaning in (None, "", "rationale", "hardware")
        }
        for column in (c for c, switch in self._switches.items() if switch.is_switch):
            table.remark(f'"{table.labels[column]}" says whether a mechanism is in place')
        self._texts = MechanismTexts(self.cells)

    def read(self, row: int, names: tuple[str, ...], naming: str) -> Mechanism:
        cells = self.cells
        handling = self._time(row, "handling_time")
        steps = [self._time(row, "detection_time"), self._time(row, "reaction_time")]
        times = max([handling], steps, key=lambda own: sum(t.value for t in own if t))
        injection = self._injection(row)
        return Mechanism(
            names,
            cells.source(row, naming),
            cells.share(row, "coverage"),
            cells.share(row, "latent_coverage"),
            self._placed_text(row, "covers"),
            self._placed_text(row, "fails_with"),
            cells.share(row, "transient_coverage"),
            self._absence(row),
            self._placed_text(row, "hardware"),
            tuple(filter(None, times)),
            self._time(row, "ftti"),
            self._start_up_only(row),
            injection,
            self._open(row, "evidence") or (None if injection else self._unfinished_count(row)),
            self._open(row, "detection_time", "reaction_time", "handling_time"),
            self._texts.description(row),
            self._texts.rationale(row),
        )

    def _open(self, row: int, *meanings: str) -> Source | None:
        words = (*self._words["unassessed"], *self._words["undecided"])
        found = (own for own in meanings if word_in(self.cells.raw(row, own)) in words)
        return next((self.cells.source(row, own) for own in found), None)

    def _unfinished_count(self, row: int) -> Source | None:
        """One of its two columns is filled in, and the other is not."""
        both = [own for own in ("detected_faults", "injected") if own in self.cells.columns]
        blank = [own for own in both if self.cells.is_blank(row, own)]
        if len(both) == 2 and len(blank) == 1:
            return self.cells.source(row, blank[0])
        return self._open(row, *both) if len(both) == 1 else None

    def _absence(self, row: int) -> Source | None:
        for column, switch in self._switches.items():
            value = self._table.raw(row, column)
            if switch.is_off(value) or switch.is_undecided(value):
                return self._table.grid.source(row, column)
        return None

    def _placed_text(self, row: int, meaning: str) -> tuple[str, Source] | None:
        text = self.cells.name(row, meaning)
        return (text, self.cells.source(row, meaning)) if text else None

    def _text(self, row: int, meaning: str) -> str:
        return fold(as_text(self.cells.raw(row, meaning) or ""))

    def _time(self, row: int, meaning: str) -> Quantity | None:
        column = self.cells.columns.get(meaning)
        label = "" if column is None else self._table.labels[column]
        time = milliseconds_in(self.cells.raw(row, meaning), label)
        return None if time is None else Quantity(time, self.cells.source(row, meaning))

    def _start_up_only(self, row: int) -> Source | None:
        """A time in figures says more than a name."""
        at_start, driving = (any_of(self._words[k]) for k in ("start_up_tests", "while_driving"))
        timing = ("detection_time", "handling_time")
        is_timed = any(self._time(row, meaning) for meaning in timing)
        for meaning in () if is_timed else (*timing, "mechanism", "description"):
            if at_start.search(text := self._text(row, meaning)) and not driving.search(text):
                return self.cells.source(row, meaning)
        return None

    def _injection(self, row: int) -> Injection | None:
        """In two columns, or in words: "990 of 1,000"."""
        counts = [self._count(row, meaning) for meaning in ("detected_faults", "injected")]
        if counts[0] is not None and counts[1]:
            return self._checked(row, "detected_faults", counts[0], counts[1])
        for meaning in ("detected_faults", "injected", "evidence", "rationale"):
            text = self._text(row, meaning)
            whole = _SO_MANY_OF.fullmatch(text) if meaning != "rationale" else None
            is_about_it = meaning in ("detected_faults", "injected") or _SPEAKS_OF_IT.search(text)
            if found := whole or (_SO_MANY_OF.search(text) if is_about_it else None):
                detected, injected = map(_whole_number, found.groups())
            elif all(named := [pattern.search(text) for pattern in _BY_NAME.values()]):
                detected, injected = (_whole_number(own[1] or own[2]) for own in named if own)
            else:
                continue
            if injected >= detected:
                return Injection(detected, injected, self.cells.source(row, meaning))
        if counts[0] is not None and counts[1] == 0:
            return Injection(0, 0, self.cells.source(row, "injected"))
        both = ("detected_faults", "injected")
        if not any(self.cells.is_blank(row, own) for own in both) and counts[1] != 0:
            source = self.cells.source(row, both[counts[0] is not None])
            message = "This is no whole number, so the evidence of this mechanism is not checked."
            self._table.reading.findings.add(
                PASSED_OVER.case("column"), source, message, subject="evidence"
            )
        return None

    def _count(self, row: int, meaning: str) -> int | None:
        value = self.cells.raw(row, meaning)
        whole = (
            re.fullmatch(rf"{_COUNT}(?:[.,]00?)?", plain(value)) if isinstance(value, str) else None
        )
        if whole:
            return _whole_number(whole[1])
        return int(value) if isinstance(value, float) and value.is_integer() else None

    def _checked(self, row: int, meaning: str, detected: int, injected: int) -> Injection | None:
        if not 0 <= detected <= injected:
            self.cells.refuse(row, meaning, f"at most the {injected:,} faults that were injected")
            return None
        return Injection(detected, injected, self.cells.source(row, meaning))


def _whole_number(digits: str) -> int:
    return int(re.sub(r"\D", "", digits))
