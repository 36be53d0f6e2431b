"""What says that a part is not fitted. In doubt it is, so that it cannot be lost."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from fmedatool.model.designators import designators_in, prefix_of
from fmedatool.model.findings import Findings
from fmedatool.model.names import fold, listed
from fmedatool.model.phrases import any_of
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.readers.bom.tables import BomTable, text_in
from fmedatool.readers.grids.cell_text import word_in
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.layout.detectors.switches import Switch
from fmedatool.readers.settings.sheet_settings import NOTHING

BOM_FITTED = Rule(
    "bom-fitted",
    summary="A bill of materials leaves in doubt whether a part is fitted.",
    why="It then counts as fitted, so that it is not lost. A row that is struck through counts as "
    "not fitted, and is reported too.",
    file="bom.csv",
    bad="C1,100nF DNP if U2 is used,1",
    good="C1,100nF,1",
)

# Also "470 nm", "N.B." and an order code: they count only as a whole cell.
_ONLY_ALONE = frozenset({"nm", "n.b.", "dns", "dnl"})
_NORMALLY_CLOSED = frozenset({"S", "SW", "K", "RL", "RLY", "RELAY", "BTN", "Y", "YV", "EV"})
_PASSIVES = frozenset({"R", "C", "L", "FB", "D"})
_OF_SOMETHING_ELSE = re.compile(r"[a-z]{4} (?:not|nicht|non) ")  # "shunt not installed"
_NON_POLAR = re.compile(r"(?i)\d[uµμ]f?\W+np\W*$")
_VALUES = ("value", "comment", "name")
_PROSE = (*_VALUES, "description", "remark", "fitted", "quantity", "part_number", "device")


class Phrases:
    def __init__(self, words: Mapping[str, Any]) -> None:
        self.all = frozenset({*words["not_fitted"], *words["not_fitted_in_bom"]})
        self._in_text = any_of(self.all - _ONLY_ALONE)
        self._fillers = any_of(words["banner_fillers"])
        self._conditions = any_of(words["only_sometimes"])
        short = "|".join(re.escape(own) for own in (*words["short_for_off"], "nm") if own != "nf")
        self._short = re.compile(rf"(?:^|[/(_,-] ?)(?:{short})\)?$|^(?:{short})[/(]")

    def is_banner(self, text: str) -> bool:
        """`Do not populate` or `DNP parts:`, but not the legend `DNP = do not populate`."""
        rest, count = self._in_text.subn("", fold(text[:200]))
        is_legend = count > 1 and bool(re.match(r"\W*[=:-]", rest)) and "(" not in rest
        return bool(count) and not is_legend and not re.search(r"\w", self._fillers.sub("", rest))

    def says_so(self, text: str, *, may_be_short: bool) -> bool | None:
        """None where it says so only for some boards, or of some parts."""
        text = fold(text)
        if text.strip("()[]* ") in self.all or (may_be_short and self._short.search(text)):
            return True
        rest, count = self._in_text.subn(" ", text)
        if not count:
            return False
        if _OF_SOMETHING_ELSE.search(text) or self._goes_on(text):
            return None
        mentions_part = any(
            name[0] in "rcldquj" and name[1].isdigit() and len(name) < 5
            for name in designators_in(rest)
        )
        return None if self._conditions.search(rest) or "?" in rest or mentions_part else True

    def _goes_on(self, text: str) -> bool:
        """ "Do not mount without a pad" says how to mount it."""
        orders = [
            own for own in self._in_text.finditer(text) if own[0].startswith(("do", "nicht", "ne "))
        ]
        rests = [self._fillers.sub("", text[own.end() :]) for own in orders]
        return bool(rests) and all(re.match(r" +[^\W\d]", own) for own in rests)

    def report_end_of_banner(self, source: Source, findings: Findings) -> None:
        message = (
            "The banner of parts that are not fitted is taken to end at the empty row above. "
            "From here on, parts count as fitted."
        )
        findings.add(BOM_FITTED, source, message, subject="banner")


class _Sign(NamedTuple):
    column: int
    is_off: bool | None
    """None if it is unclear."""


def _beside_variants(table: BomTable, variants: Sequence[int], yes: Collection[str]) -> list[int]:
    """A variant that fits every part has only ticks, or a name like its neighbour's."""
    columns = {own.index: own for own in table.columns}

    def is_alike(column: int, other: int) -> bool:
        words = {
            word_in(v) for row in table.rows if (v := table.grid.value(row, column)) is not None
        }
        starts = {fold(columns[own].label).partition(" ")[0] for own in (column, other)}
        return bool(words) and (words <= set(yes) or len(starts) == 1)

    free = [c for c, own in columns.items() if own.meaning is None and c not in variants]
    return [
        c for c in free if any(is_alike(c, other) for other in (c - 1, c + 1) if other in variants)
    ]


class Fitting:
    """Weighs the cells of a row."""

    def __init__(self, table: BomTable, words: Mapping[str, Any], findings: Findings) -> None:
        self.phrases = Phrases(words)
        self._table, self._findings = table, findings
        self._meanings = {column.index: column.meaning for column in table.columns}
        # Variants may have any names, such as "Base" and "Premium".
        self._variants = table.columns_for("variant") + [
            column.index
            for column in table.columns
            if column.meaning is None
            and "option" not in column.concepts
            and any(
                word_in(table.grid.value(r, column.index)) in self.phrases.all for r in table.rows
            )
        ]
        self._variants += _beside_variants(table, self._variants, words["yes"])
        self._of_others = {c.index for c in table.columns if "option" in c.concepts} - {
            *self._variants
        }
        self._either, self._nothing = set(words["either"]), set(words["nothing"])
        own_words = {**words, "not_fitted": self.phrases.all}
        self._switches: dict[int, Switch] = {}
        self._asked: set[int] = set()
        for column in table.columns:
            if column.meaning in ("fitted", "quantity"):
                values = [table.grid.value(row, column.index) for row in table.rows]
                switch = Switch(column.concepts | {column.meaning}, values, own_words)
                self._switches[column.index] = switch
                # "Mount" may hold SMD and THT, and ask nothing.
                is_answered = any(switch.is_on(v) or switch.is_off(v) for v in filter(None, values))
                if column.meaning == "fitted" and (is_answered or "negation" in column.concepts):
                    self._asked.add(column.index)

    def is_fitted(
        self,
        row: int,
        cells: Sequence[RawValue],
        names: Sequence[str],
        quantity: tuple[int | None, float | None],
    ) -> bool:
        grid = self._table.grid
        if grid.style(row, self._table.designator).struck:
            message = f"This row is struck through, so {listed(names)} counts as not fitted."
            source = grid.source(row, self._table.designator)
            self._findings.add(BOM_FITTED, source, message, subject=names[0])
            return False
        padded = [*cells, *[None] * (max(self._meanings) + 1 - len(cells))]
        signs = [own for i, cell in enumerate(padded) if (own := self._sign(i, cell, names[0]))]
        column, count = quantity
        if column is not None and self._switches[column].leaves_out(
            count if count == 0 else padded[column]
        ):
            signs.append(_Sign(column, True))
        off = [sign for sign in signs if sign.is_off]
        in_variants = sum(sign.column in self._variants for sign in off)
        is_disputed = any(sign.is_off is False for sign in signs) or (
            in_variants == len(off) and in_variants < len(self._variants)
        )
        if off and not is_disputed:
            return False
        if doubt := next(iter(off or [sign for sign in signs if sign.is_off is None]), None):
            reason = "another column disagrees" if off else "that leaves it open"
            self._findings.add(
                BOM_FITTED,
                grid.source(row, doubt.column),
                f"Is {listed(names)} fitted? This cell says "
                f'"{text_in(padded[doubt.column])[:80]}", '
                f"but {reason}. It counts as fitted until every column says that it is not.",
                subject=names[0],
            )
        return True

    def _sign(self, column: int, cell: RawValue, name: str) -> _Sign | None:
        meaning = self._meanings.get(column)
        if meaning in ("designator", NOTHING) or (
            column in self._of_others and column not in self._asked
        ):
            return None
        if column in self._asked:
            switch, word = self._switches[column], word_in(cell)
            if word in self._either:  # "O" is oui, or a no
                return _Sign(column, None)
            if switch.leaves_out(cell):
                says = self.phrases.says_so(text_in(cell), may_be_short=False)
                return _Sign(column, None if says is None else True)
            if cell is None or word in self._nothing:
                return None
            if switch.is_on(cell):
                return _Sign(column, False)
            return _Sign(column, self.phrases.says_so(text_in(cell), may_be_short=False) or None)
        if not isinstance(cell, str):
            return None
        if meaning not in _PROSE:
            is_word = fold(cell) in self.phrases.all - _ONLY_ALONE or self.phrases.is_banner(cell)
            return _Sign(column, True) if is_word else None
        # "10k/NC" is not fitted, but a relay may be NC, and a chip's name may end in "-NP".
        prefix = prefix_of(name)
        may_be_short = prefix in _PASSIVES or (
            len(cell) <= len("n.c.") and prefix not in _NORMALLY_CLOSED
        )
        says = self.phrases.says_so(cell, may_be_short=may_be_short and meaning in _VALUES)
        if says and prefix == "C" and _NON_POLAR.search(cell):
            says = None
        return None if says is False else _Sign(column, says)
