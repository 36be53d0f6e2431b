"""Rows for whole parts: with the SPFM and LFM of their supplier, or with an FMEDA of their own."""

import math
from collections.abc import Iterable
from itertools import accumulate

from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.readers.grids.cell_text import number_in, word_in
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.meanings import ANY_RATE, RATES, SUPPLIED
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft, read_as
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import PASSED_OVER
from fmedatool.readers.settings.sheet_settings import NOTHING

_OF_OTHER_FIGURES = frozenset({"target", "ceiling", "transient", "question", "rate", "mechanism"})
_CLAIMS = ("coverage", "latent_coverage", "safe_fraction", "dangerous_fraction", "violating_share")
_ROUNDING = 0.005


def lists_whole_parts(table: Table, *, is_alone: bool) -> bool:
    """Without a word of suppliers, it looks the same as a summary of the analyses beside it."""
    columns, meanings = table.header.columns, table.header.meanings
    if "own_fmeda" in meanings:
        return "block" in meanings
    has_metric = "supplied_spfm" in meanings or any(
        "spfm" in own.concepts and own.concepts.isdisjoint(_OF_OTHER_FIGURES) for own in columns
    )
    is_of_parts = "block" in meanings and not meanings.isdisjoint(ANY_RATE)
    texts = [table.name, *(text for _, _, text in table.preamble()), *table.labels.values()]
    return has_metric and is_of_parts and (is_alone or _speaks_of_suppliers(table, texts))


def find_whole_parts(draft: Draft, view: ViewDraft) -> None:
    table = draft.table
    for column in view.having("own_fmeda"):
        if draft.content[column].is_numeric or draft.content.holds_flags(column):
            view.claim(column, None, Strength.CONTENT, "it names no file or sheet")
        else:
            draft.whole_parts.update(
                r for r in table.rows if not table.is_nothing(table.raw(r, column))
            )
    columns = _metric_columns(draft, view)
    if not columns or view.transient or table.is_generated:
        return
    is_told = any(view.meaning(column) for column in columns)
    rows = _Rows(draft, view, list(columns))
    found = [row for row in rows.with_metrics if rows.may_be_supplied(row, is_told=is_told)]
    if not found:
        return
    titles = [table.name, *(text for _, _, text in table.preamble())]
    headers = [text for c in columns for text in (view.columns[c].label, *view.columns[c].bands)]
    if not is_told and not _speaks_of_suppliers(table, titles + headers):
        for row in filter(rows.is_doubtful, found):
            options = [
                Option("The supplier's figures for the whole part", read_as(columns)),
                Option("Results, which play no part", read_as(dict.fromkeys(columns, NOTHING))),
            ]
            text = f"Row {row} has an SPFM or LFM, but no coverage. What are these figures?"
            raise Doubt(text, table.grid.source(row, min(columns)), options)
    for column, meaning in columns.items():
        view.claim(column, meaning, Strength.CONTENT, "it stands in for a whole part's coverages")
    draft.whole_parts.update(found, rows.awaiting_metrics(found))
    for column in (c for c, own in view.columns.items() if "pmhf" in own.concepts):
        for row in (row for row in found if not table.is_nothing(table.raw(row, column))):
            message = (
                "This PMHF is not used: the part counts by its rate, SPFM and LFM. If its "
                "supplier's PMHF is the higher, ask which of the figures holds."
            )
            source = table.grid.source(row, column)
            draft.notice(PASSED_OVER.case("column"), source, message, "supplied PMHF")


def _metric_columns(draft: Draft, view: ViewDraft) -> dict[int, str]:
    found = {}
    for meaning in SUPPLIED:
        fitting = view.having(meaning) or [
            index
            for index, own in view.columns.items()
            if meaning.removeprefix("supplied_") in own.concepts
            and own.concepts.isdisjoint(_OF_OTHER_FIGURES)
            and not (view.meaning(index) or view.is_set(index))
            and all(
                view.goal in (None, *ids) or not ids
                for ids in map(draft.evidence.ids.goal_ids, (own.label, *own.bands))
            )
        ]
        if len(fitting) == 1:
            found[fitting[0]] = meaning
    return found


def _speaks_of_suppliers(table: Table, texts: list[str]) -> bool:
    words = any_of(table.reading.settings.rules.words["suppliers"])
    return any(words.search(fold(text).replace("_", " ")) for text in texts)


class _Rows:
    def __init__(self, draft: Draft, view: ViewDraft, columns: list[int]) -> None:
        self._draft, self._view, self._columns = draft, view, columns
        self._table = table = draft.table
        self._place = {row: place for place, row in enumerate(table.rows)}
        self.with_metrics = [
            row for row in table.rows if any(self._has_number(row, c) for c in columns)
        ]

    def may_be_supplied(self, row: int, *, is_told: bool) -> bool:
        """A block's results stand on one of its rows too, but beside coverages or further modes."""
        view, table = self._view, self._table
        names = [table.raw(row, column) for column in view.having("block", "mode")]
        is_total = any(
            isinstance(n, str) and self._draft.evidence.total_labels.has_word(n) for n in names[:1]
        )
        if (
            is_total
            or not any(names)
            or any(number_in(table.raw(row, c)) for c in view.having(*_CLAIMS))
        ):
            return False
        return is_told or (self._is_typed_for_it(row) and self._is_whole(row))

    def awaiting_metrics(self, supplied: list[int]) -> list[int]:
        """Rows like the supplied ones, with their figures yet to come. They are not safe."""
        table, view = self._table, self._view

        def cells(row: int, columns: Iterable[int]) -> list[RawValue]:
            return [table.raw(row, column) for column in columns]

        modes = [cells(row, view.having("mode")) for row in supplied]
        judged = view.having("violates", "fault_class", "multi_point", "event", "own_fmeda")
        return [
            row
            for row in table.rows
            if not any(self._has_number(row, column) for column in self._columns)
            and any(number_in(value) for value in cells(row, view.having(*RATES)))
            and all(value is None for value in cells(row, judged))
            and (
                cells(row, view.having("mode")) in modes
                or not all(map(table.is_nothing, cells(row, self._columns)))
            )
            and self.may_be_supplied(row, is_told=False)
        ]

    def is_doubtful(self, row: int) -> bool:
        """It may be a mode with no coverage, or the head row of a section."""
        table, view = self._table, self._view
        if _speaks_of_suppliers(table, [v for v in table.grid.rows[row] if isinstance(v, str)]):
            return False
        flags = (table.raw(row, column) for column in view.having("violates", "fault_class"))
        is_flagged = any(
            not table.is_nothing(v) and word_in(v) not in self._draft.words["no"] for v in flags
        )
        modes = view.having("mode")
        is_nameless = bool(modes) and all(table.raw(row, column) is None for column in modes)
        return is_flagged or (is_nameless and self._may_be_a_sum(row))

    def _has_number(self, row: int, column: int) -> bool:
        return number_in(self._table.grid.value(row, column)) is not None

    def _is_typed_for_it(self, row: int) -> bool:
        grid = self._table.grid
        formulas = (grid.formula(row, column) for column in self._columns)
        is_merged = any(self._table.anchor(row + 1, column) == row for column in self._columns)
        return not is_merged and all(own is None or "!" in own.text for own in formulas)

    def _is_whole(self, row: int) -> bool:
        table, place = self._table, self._place[row]
        shares = (number_in(table.raw(row, c)) for c in self._view.having("distribution"))
        if any(share not in (None, 1, 100) for share in shares):
            return False
        blocks = self._view.having("block")
        own = [table.raw(row, column) for column in blocks]
        for other in table.rows[max(0, place - 1) : place + 2]:
            theirs = [table.raw(other, column) for column in blocks]
            goes_on = other > row and all(map(table.is_as_above, theirs))
            has_mode = any(table.raw(other, c) is not None for c in self._view.having("mode"))
            if other != row and blocks and has_mode and (theirs == own or goes_on):
                return False
        return not blocks or any(value is not None for value in own)

    def _may_be_a_sum(self, row: int) -> bool:
        table, place = self._table, self._place[row]
        rates = self._view.having(*RATES)
        own = [rate for column in rates if (rate := number_in(table.raw(row, column)))]
        for others in (table.rows[place + 1 :], table.rows[:place][::-1]):
            for column in rates:
                sums = accumulate(number_in(table.raw(other, column)) or 0.0 for other in others)
                if any(math.isclose(s, rate, rel_tol=_ROUNDING) for s in sums for rate in own):
                    return True
        return False
