"""Tell a table's failure modes from its totals, headings, notes and further rows of one mode."""

import re
from dataclasses import dataclass, field

from fmedatool.model.names import fold, listed
from fmedatool.model.rule import Rule
from fmedatool.readers.grids.cell_text import as_text, number_in, word_in
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.layout.detectors.formulas import SUM
from fmedatool.readers.layout.detectors.iec_terms import IecTerms, iec_metric_in
from fmedatool.readers.layout.meanings import RATES, RESULTS
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option
from fmedatool.readers.layout.vocabulary import metrics_in

PART_WITHOUT_MODES = Rule(
    "part-without-modes",
    summary="A safety-related part has no failure mode.",
    why="None of its rate is counted.",
    file="parts.csv",
    bad=",,,,open,50%,,,,,0,\nC1,2,1,yes,,,,,,,,",
    good=",,,,open,50%,,,,,0,",
)

MODE, TOTAL, HEADING, NOTE, JOINED, LEFT_OUT = (
    "mode",
    "total",
    "heading",
    "note",
    "joined",
    "left out",
)
_REASONS = {
    TOTAL: "a total or a metric",
    HEADING: "a heading or a note",
    NOTE: "a note below the table",
    JOINED: "it goes on with the mode above",
}
_CELLS_IN_A_NOTE = 2
_CELLS_IN_A_FIGURE = 4
_A_NAME = re.compile(r"\w[^\s:=.]*(?: [^\s:=.]+){0,2}")
_REPEATED = "repeated modes"
_JUDGED = (
    "violates",
    "multi_point",
    "effect",
    "mechanism",
    "latent_mechanism",
    "fault_class",
    "event",
)
_CLAIMS = ("mechanism", "coverage", "latent_mechanism", "latent_coverage")
_FIGURES = (*RATES, "distribution", "probability", "mttf", "scale")


@dataclass(slots=True)
class RowDraft:
    roles: dict[int, str] = field(default_factory=dict)
    """In the order of the rows."""
    reasons: dict[int, str] = field(default_factory=dict)

    def set(self, row: int, role: str, reason: str = "") -> None:
        self.roles[row] = role
        if role == MODE:
            self.reasons.pop(row, None)
        else:
            self.reasons[row] = reason or _REASONS[role]

    def having(self, role: str) -> list[int]:
        return [row for row, own in self.roles.items() if own == role]


def columns_of(draft: Draft, *meanings: str) -> list[int]:
    """In any view."""
    return list(dict.fromkeys(c for view in draft.views for c in view.having(*meanings)))


def naming_columns(draft: Draft) -> list[int]:
    """Without a mode column, as in a pin sheet, every row that names a block is a mode."""
    view = draft.views[0]
    return (
        view.having("mode")
        or view.having("block")[:1]
        or (view.having(*RATES) or view.having(*RESULTS))[:1]
    )


def sort_rows(draft: Draft) -> RowDraft:
    sorter, rows, table = _Sorter(draft), RowDraft(), draft.table
    others = draft.evidence.other_records
    names = [table.column(column, table.rows) for column in naming_columns(draft)]
    above: int | None = None
    for index, row in enumerate(table.rows):
        name = next((own[index] for own in names if own[index] is not None), None)
        if row in others:
            rows.set(row, NOTE, "a record of another kind")
        elif row in draft.whole_parts:
            rows.set(row, MODE)
        elif sorter.is_total(row, name):
            rows.set(row, TOTAL)
        elif above is not None and sorter.goes_on(row, above, name):
            rows.set(row, JOINED)
        elif name is not None and not sorter.is_heading(row):
            rows.set(row, MODE)
        else:
            rows.set(row, MODE if name is None and sorter.is_nameless_mode(row) else HEADING)
        above = row if rows.roles[row] == MODE else above if rows.roles[row] == JOINED else None
    # Figures with no label, above or below all the modes, are totals too.
    named = [
        row
        for index, row in enumerate(table.rows)
        if rows.roles[row] == MODE
        and (row in draft.whole_parts or any(own[index] is not None for own in names))
    ]
    first, last = min(named, default=0), max(named, default=0)
    for row in table.rows:
        if (
            not first <= row <= last
            and rows.roles[row] in (HEADING, MODE)
            and sorter.is_bare_sum(row)
        ):
            rows.set(row, TOTAL)
    _split_off_footer(draft, rows, sorter)
    return rows


def mention_bare_parts(draft: Draft, rows: RowDraft) -> None:
    """Names that head nothing, just below the last mode, are parts yet to be analysed."""
    last = (row for row in reversed(rows.roles) if rows.roles[row] in (MODE, JOINED, LEFT_OUT))
    row, names = next(last, 0) + 1, {}
    for column in draft.views[0].having("block")[:1]:
        while rows.roles.get(row) == HEADING:
            name = draft.table.raw(row, column)
            is_alone = draft.table.grid.size(row) == 1 and isinstance(name, str)
            if is_alone and _A_NAME.fullmatch(str(name)):
                names[draft.table.grid.source(row, column)] = f'"{name}"'
            row += 1
    for source in list(names)[:1]:
        shown = listed(list(names.values()))
        message = f"No rate and no failure mode is given for {shown}. Add them, or remove the row."
        draft.notice(PART_WITHOUT_MODES.case("no-rate"), source, message, shown)


def _split_off_footer(draft: Draft, rows: RowDraft, sorter: "_Sorter") -> None:
    """After a gap or a total below the last figures come legends, signatures and the like."""
    table, roles = draft.table, rows.roles
    data = (
        row
        for row in reversed(table.rows)
        if row in draft.whole_parts
        or (
            roles[row] not in (TOTAL, NOTE)
            and sorter.holds_data(row, roles[row] == MODE)
            and not sorter.is_label_and_figure(row)
        )
    )
    end = next(data, None)
    if end is None:
        return
    while end + 1 in roles and roles[end + 1] != TOTAL:
        end += 1
    for row in table.rows:
        if row > end and roles[row] != TOTAL:
            rows.set(row, NOTE)


class _Sorter:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._table = table = draft.table
        self._grid = table.grid
        self._labels = draft.evidence.total_labels
        self._naming = naming_columns(draft)[:1]
        self._block = draft.views[0].having("block")
        self._blocks = {fold(str(v)) for c in self._block for v in draft.content[c].values}
        self._judged = columns_of(draft, *_JUDGED)
        self._claims = columns_of(draft, *_CLAIMS)
        self._own_rates = columns_of(draft, "rate", "distribution")
        self._is_quantitative = draft.views[0].is_quantitative
        has_claims = self._is_quantitative and self._claims
        self._can_join = bool(
            draft.views[0].having("mode") and (has_claims or draft.views[0].having("event"))
        )
        self._wide = {
            s.first_row: s for s in self._grid.merged if s.last_column - s.first_column > 1
        }
        self._body = set(draft.content.body)
        self._iec = IecTerms(draft.words) if draft.views[0].is_iec else None
        self._is_label: dict[str, bool] = {}

    def is_total(self, row: int, name: object) -> bool:
        if self._iec and self._grid.size(row) <= _CELLS_IN_A_FIGURE and not self._is_judged(row):
            label = as_text(next(cell for cell in self._grid.rows[row] if cell is not None))
            if iec_metric_in(label) or self._iec.class_of_rate(label):
                return True
        if row not in self._body and self._starts_with_a_metric(row):
            return not self._is_judged(row) or row > max(self._draft.content.body[-1:], default=row)
        if isinstance(name, str):
            return self._is_total_label(name) and not self._is_judged(row)
        if (name is not None and self._draft.views[0].having("mode", "block")) or self._is_judged(
            row
        ):
            return False
        texts = [value for value in self._grid.rows[row] if isinstance(value, str)]
        summed = self._draft.evidence.summing_rows.get(row, ())
        if any(column in summed for column in columns_of(self._draft, *RESULTS)):
            return True
        return self._has_sum(row) or any(
            self._labels.has_word(text) or self._is_total_label(text) for text in texts
        )

    def goes_on(self, row: int, above: int, name: RawValue) -> bool:
        """Whether this is a further row of the mode above, as for a second mechanism."""
        table = self._table
        if not self._can_join or table.is_generated:
            return False
        is_same = name == table.raw(above, self._naming[0])
        if not (is_same or table.is_as_above(name)) or not self._is_same_block(row, above):
            return False
        rates = self._own_rates or columns_of(self._draft, "block_rate")
        own = [self._grid.value(row, column) for column in rates]
        if all(map(table.is_as_above, own)):
            return any(
                not table.is_nothing(self._grid.value(row, c)) for c in self._claims + self._judged
            )
        return is_same and own == [table.raw(above, c) for c in rates] and self._repeats(row, above)

    def is_nameless_mode(self, row: int) -> bool:
        """It must not vanish for lack of a name. Beside trees, the reader asks for one."""
        no = self._draft.words["no"]
        columns = self._own_rates + columns_of(
            self._draft, "effect", "event", "violates", "multi_point", "coverage"
        )
        return any(
            not self._table.is_nothing(value) and number_in(value) != 0 and word_in(value) not in no
            for value in (self._grid.value(row, column) for column in columns)
        )

    def holds_data(self, row: int, is_mode: bool) -> bool:
        draft, raw = self._draft, self._table.raw
        figures = columns_of(draft, *_FIGURES) or columns_of(draft, *RESULTS)
        values = [raw(row, column) for column in figures]
        flags = [
            word_in(raw(row, c)) for c in columns_of(draft, "related", "violates", "multi_point")
        ]
        return (
            (is_mode and any(_is_figure(value) for value in values))
            or any(map(draft.content.is_flag_word, flags))
            or any(
                not self._table.is_nothing(raw(row, c))
                for c in columns_of(draft, "effect", "event")
            )
            or any(_is_figure(raw(row, c)) for c in columns_of(draft, "coverage"))
        )

    def is_label_and_figure(self, row: int) -> bool:
        """Below the data of a wide table, whatever columns they happen to stand in."""
        body = self._draft.content.body
        is_short = self._grid.size(row) <= _CELLS_IN_A_NOTE < len(self._table.labels) / 2
        shares = columns_of(self._draft, "distribution")
        is_mode = all(self._table.raw(row, c) is not None for c in (*self._naming, *shares[:1]))
        label = as_text(self._table.raw(row, self._naming[0]) or "") if is_short and is_mode else ""
        is_mode = is_mode and "rate" not in self._draft.evidence.vocabulary.wording(label).concepts
        is_spaced = bool(body) and 2 * len(body) < body[-1] - body[0] + 3
        return (
            is_short and bool(body) and row > body[-1] and not (is_mode and (shares or is_spaced))
        )

    def is_heading(self, row: int) -> bool:
        """Text merged across the table is a heading, even in the column of the modes."""
        cells, span = self._grid.rows[row], self._wide.get(row)
        if self._grid.size(row) > 1:
            return False
        is_at_edge = self._is_quantitative and self._naming[0] == min(self._table.labels)
        is_about_rows = is_at_edge and self._says_what_follows(
            as_text(cells[self._naming[0]] or "")
        )
        return is_about_rows or (span is not None and span.first_column == self._naming[0])

    def is_bare_sum(self, row: int) -> bool:
        raw, summed = self._table.raw, columns_of(self._draft, *RATES, *RESULTS)
        has_figures = any(not self._table.is_nothing(raw(row, column)) for column in summed)
        has_block = any(raw(row, column) is not None for column in self._block)
        return has_figures and not has_block and not self._is_judged(row)

    def _says_what_follows(self, text: str) -> bool:
        concepts = self._draft.evidence.vocabulary.wording(text).concepts
        return not concepts.isdisjoint(("transient", "permanent")) and "failure" in concepts

    def _repeats(self, row: int, above: int) -> bool:
        """The same mode and rate, with another mechanism: one mode, or two that are alike?"""
        draft, raw = self._draft, self._table.raw

        def differs(*meanings: str) -> bool:
            return any(raw(row, c) != raw(above, c) for c in columns_of(draft, *meanings))

        if not differs("mechanism", "latent_mechanism") or differs("effect", "fault_type", "id"):
            return False
        if _REPEATED not in draft.own.rows:
            options = [
                Option("One mode, whose rate counts once", {"rows": {_REPEATED: "same mode"}}),
                Option("Several modes, each with that rate", {"rows": {_REPEATED: MODE}}),
            ]
            text = "A mode and its rate come again with another mechanism. What are such rows?"
            raise Doubt(text, self._grid.source(row, self._naming[0]), options)
        return draft.own.rows[_REPEATED] == "same mode"

    def _is_same_block(self, row: int, above: int) -> bool:
        table = self._table
        return all(
            table.is_as_above(table.raw(row, c)) or table.raw(row, c) == table.raw(above, c)
            for c in self._block
        )

    def _is_judged(self, row: int) -> bool:
        """A total's row may hold numbers and labels anywhere, but no flag and no goal."""
        return any(
            isinstance(value, bool)
            or (
                isinstance(value, str)
                and not self._table.is_nothing(value)
                and not self._is_total_label(value)
                and number_in(value) is None
            )
            or (value in (1.0, "1") and not self._has_sum(row))
            for value in (self._table.raw(row, column) for column in self._judged)
        )

    def _starts_with_a_metric(self, row: int) -> bool:
        label = next(cell for cell in self._grid.rows[row] if cell is not None)
        if not isinstance(label, str) or not self._is_total_label(label):
            return False
        concepts = self._draft.evidence.vocabulary.wording(label).concepts
        return bool(metrics_in(concepts) or iec_metric_in(label))

    def _has_sum(self, row: int) -> bool:
        return any(SUM.search(f.text) for f in self._grid.formulas.get(row, {}).values())

    def _is_total_label(self, text: str) -> bool:
        if text not in self._is_label:
            self._is_label[text] = self._labels.is_label(text, self._blocks)
        return self._is_label[text]


def _is_figure(value: RawValue) -> bool:
    return value is not None and (not isinstance(value, str) or value[0].isdigit())
