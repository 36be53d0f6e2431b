"""Rows that look like modes, but whose rate is the sum of the rows above or below them."""

from fmedatool.model.names import fold
from fmedatool.readers.grids.cell_text import as_text, number_in, word_in
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.layout.detectors.formulas import sums_other_rows
from fmedatool.readers.layout.detectors.parts import CLEAR_MAJORITY
from fmedatool.readers.layout.detectors.row_sums import RowSum, RowSums
from fmedatool.readers.layout.meanings import DIRECT_RESULTS
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option
from fmedatool.readers.layout.policy.rows import HEADING, JOINED, MODE, TOTAL, RowDraft, columns_of

_ROWS_BEYOND_CHANCE = 3
_MOST_NAMED = 200


def find_subtotals(draft: Draft, rows: RowDraft) -> None:
    view = draft.views[0]
    if not view.having("rate", "block_rate"):
        return
    signs, doubtful = _Signs(draft), dict[int, RowSum | None]()
    modes = rows.having(MODE)
    breaks = {row for row, role in rows.roles.items() if role not in (MODE, JOINED)}
    columns = {
        m: c
        for m in ("rate", "block_rate", "quantity", "distribution", "block")
        if (c := view.first(m)) is not None
    }
    suspects = [index for index in signs.suspects(modes) if modes[index] not in draft.whole_parts]
    if not suspects:
        return
    sums = RowSums(draft.table, modes, breaks, columns)
    for index in suspects:
        row = modes[index]
        has_word = signs.has_total_word(row)
        found = sums.at(index, fewest=1 if has_word else 2)
        given = draft.own.rows.get(signs.label(row)) if draft.own.rows else None
        if (
            given is None
            and found is None
            and not signs.is_nameless(row)
            and not (has_word and signs.has_total_block(row))
        ):
            continue
        verdict = given == TOTAL if given else signs.is_total(row, found)
        if verdict is None:
            doubtful[row] = found
        if verdict is not False:
            sums.take_out(index)
        if verdict:
            is_head = found is not None and found.is_below
            reason = "a head row, whose rate is that of the rows below" if is_head else ""
            rows.set(row, HEADING if is_head else TOTAL, reason)
    # A last mode with half of its part's rate is common, but not in every part.
    by_chance = [
        row for row, found in doubtful.items() if found and signs.may_be_chance(row, found)
    ]
    if len(by_chance) < max(2, CLEAR_MAJORITY * sums.parts_with_several_modes()):
        doubtful = {row: found for row, found in doubtful.items() if row not in by_chance}
    if doubtful:
        raise _doubt(draft, signs, list(doubtful))


def _doubt(draft: Draft, signs: "_Signs", rows: list[int]) -> Doubt:
    """One question for the rows that are alike."""
    naming = draft.views[0].having("mode")[:1]
    name = [draft.table.raw(rows[0], c) for c in naming]
    alike = [row for row in rows if [draft.table.raw(row, c) for c in naming] == name]
    labels = list(dict.fromkeys(map(signs.label, alike)))[:_MOST_NAMED]
    options = [
        Option(label, {"rows": dict.fromkeys(labels, role)})
        for label, role in (("A total of other rows", TOTAL), ("A failure mode", MODE))
    ]
    more = f" The same goes for {len(alike) - 1} more." if alike[1:] else ""
    text = f'Is the row "{labels[0]}" a failure mode, or a total of other rows?{more}'
    column = draft.views[0].having("rate", "block_rate")[0]
    return Doubt(
        text, draft.table.grid.source(rows[0], column), options, is_about_header=False, plainest=1
    )


class _Signs:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._table = draft.table
        view = draft.views[0]
        self._labels = draft.evidence.total_labels
        self._names = view.having("block", "mode")
        self._mode, self._blocks = view.having("mode"), view.having("block")
        self._flags = columns_of(draft, "violates", "multi_point", "fault_class", "violating_share")
        self._claims = columns_of(draft, "coverage", "latent_coverage")
        self._results = view.having(*DIRECT_RESULTS)
        plain_no = {*draft.words["no"], *draft.words["class_safe"]} - {*draft.words["either"]}
        self._harmless = {
            column: {word for word, says in learned.items() if not says}
            if (learned := view.learned.get(column))
            else plain_no
            for column in self._flags
        }
        self._spelled = [
            c for c in self._flags if self._harmless[c] & draft.content[c].words.keys()
        ]
        self._mechanisms = columns_of(draft, "mechanism", "latent_mechanism")
        self._shares = view.first("distribution")

    def label(self, row: int) -> str:
        values = (self._table.raw(row, column) for column in sorted(self._names))
        return fold(" / ".join(as_text(v) for v in values if v is not None)) or "no name"

    def suspects(self, modes: list[int]) -> list[int]:
        """The places of the rows that nothing shows to be dangerous, or that speak of a total."""
        table, found = self._table, set(range(len(modes)))
        for column in self._flags:
            values = table.column(column, modes)
            dangerous = {v for v in set(values) if self._is_a_yes(column, v)}
            found -= {index for index, value in enumerate(values) if value in dangerous}
        found = {index for index in found if not self.is_dangerous(modes[index])}
        for column in self._names:
            worded = {
                v for v in table.content(column) if isinstance(v, str) and self._labels.has_word(v)
            }
            values = table.column(column, modes) if worded else []
            found |= {index for index, value in enumerate(values) if value in worded}
        return sorted(found)

    def has_total_word(self, row: int) -> bool:
        return any(
            isinstance(value := self._table.grid.value(row, column), str)
            and self._labels.has_word(value)
            for column in self._names
        )

    def has_total_block(self, row: int) -> bool:
        """Unlike a summing amplifier, a total has one row."""
        values = [(c, self._table.grid.value(row, c)) for c in self._blocks]
        return any(
            isinstance(value, str)
            and self._labels.has_word(value)
            and (self._labels.is_label(value) or not self._says_no(row))
            for _, value in values
        )

    def is_nameless(self, row: int) -> bool:
        return (
            bool(self._mode)
            and all(self._table.raw(row, c) is None for c in self._mode)
            and not self._says_no(row)
        )

    def is_dangerous(self, row: int) -> bool:
        raw = self._table.raw
        if any(self._is_a_yes(column, raw(row, column)) for column in self._flags):
            return True
        is_named = not all(self._table.is_nothing(raw(row, c)) for c in self._mechanisms)
        return (is_named or not self._flags) and any(number_in(raw(row, c)) for c in self._claims)

    def is_total(self, row: int, found: RowSum | None) -> bool | None:
        """None where it may be either."""
        if self.is_dangerous(row):
            return None if found and (found.rows > 1 or self.has_total_block(row)) else False
        if found is None:
            is_label = any(
                isinstance(v := self._table.raw(row, c), str) and self._labels.is_label(v)
                for c in self._blocks
            )
            return True if is_label else None
        has_results = bool(self._flags) and any(
            number_in(self._table.raw(row, c)) for c in self._results
        )
        is_plain = self.has_total_block(row) or self.is_nameless(row)
        is_plain |= has_results and found.rows > 1 and not self._says_no(row)
        if is_plain or sums_other_rows(self._table.grid, row):
            return True
        if self._shares is not None and (
            number_in(self._table.raw(row, self._shares)) or 1
        ) not in (1, 100):
            return False
        if found.rows == 1:
            return (
                None
                if any(self._labels.is_label(str(self._table.raw(row, c))) for c in self._mode)
                else False
            )
        return None

    def may_be_chance(self, row: int, found: RowSum) -> bool:
        """Small round rates often add up to the next one. A gap in the row speaks against that."""
        raw = self._table.raw
        has_gap = any(self._table.is_nothing(raw(row, c)) for c in self._spelled[:1])
        has_gap |= self._shares is not None and raw(row, self._shares) is None
        is_long = found.rows >= _ROWS_BEYOND_CHANCE and found.is_section
        return not (has_gap or is_long or found.is_precise or self.has_total_word(row))

    def _is_a_yes(self, column: int, value: RawValue) -> bool:
        return not self._table.is_nothing(value) and word_in(value) not in self._harmless[column]

    def _says_no(self, row: int) -> bool:
        return any(word_in(self._table.raw(row, c)) in self._harmless[c] for c in self._spelled)
