"""Rows that may not count: not fitted, withdrawn, or of another variant."""

import re

from fmedatool.model.names import counted, fold, listed
from fmedatool.model.rule import Rule
from fmedatool.readers.grids.cell_text import as_text
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.layout.detectors.markers import Marker, Markers
from fmedatool.readers.layout.layout import Said
from fmedatool.readers.layout.meanings import FLAGS
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option
from fmedatool.readers.layout.policy.flag_words import FlagWords
from fmedatool.readers.layout.policy.rows import (
    HEADING,
    JOINED,
    LEFT_OUT,
    MODE,
    RowDraft,
    columns_of,
)

ROWS_LEFT_OUT = Rule(
    "left-out",
    summary="Rows are left out: not fitted, withdrawn, of another variant, or switched off.",
    why="They count toward no figure. Check that the mark is still true. It is a note where a "
    "list of the parts says so too, and an error where the verdict hangs on a doubtful flag.",
    file="parts.csv",
    bad="R9 (DNP),1,1,yes,open,100%,x,,,,1,\nTotal",
    good="Total",
)

_ALL_VARIANTS = "all"
_MOST_VARIANTS = 8
_SAY_OTHER_THINGS = ("mechanism", "latent_mechanism", "effect", "fault_class")


def leave_out_rows(draft: Draft, rows: RowDraft) -> None:
    for column in columns_of(draft, "fitted"):
        _by_fitted_column(draft, rows, column)
    _by_markers(draft, rows)
    for column in columns_of(draft, "variant"):
        _by_variant(draft, rows, column)


def _by_fitted_column(draft: Draft, rows: RowDraft, column: int) -> None:
    own = [row for row, role in rows.roles.items() if role in (MODE, HEADING)]
    says = FlagWords(draft, draft.views[0], column, "fitted", own).flag().says
    values = dict(zip(own, draft.table.column(column, own), strict=True))
    is_negated = "negation" in draft.views[0].columns[column].concepts
    # Where only the fitted parts are marked, a blank says no. That removes rows, so it is asked.
    if not is_negated and Said.YES in says.values() and Said.NO not in says.values():
        blank = [row for row in _first_rows(draft, rows) if values.get(row, "") is None]
        _leave_out_if_confirmed(
            draft, rows, blank, column, f"blank under {draft.table.labels[column]}"
        )
    marked = [row for row, value in values.items() if says.get(value) is Said.NO]
    _leave_out(draft, rows, _with_their_parts(draft, rows, marked), column, "not fitted")


def _by_markers(draft: Draft, rows: RowDraft) -> None:
    table, view, markers = draft.table, draft.views[0], Markers(draft.words)
    barred = columns_of(draft, *_SAY_OTHER_THINGS, *FLAGS, "mechanism_type")
    counted_rows = [row for row, role in rows.roles.items() if role in (MODE, HEADING)]
    headings = [row for row in rows.having(HEADING) if table.grid.size(row) == 1]
    for column in (c for c in table.labels if c not in barred and not draft.content[c].is_numeric):
        is_mode, is_name = (
            column in view.having("mode"),
            column in view.having("block", "function", "id"),
        )
        found: dict[RawValue, Marker] = {
            value: marker
            for value in dict.fromkeys(table.column(column, counted_rows))
            if isinstance(value, str) and (marker := markers.in_cell(value, may_be_all=not is_mode))
        }
        for marker in dict.fromkeys(found.values()):
            marked = [row for row in counted_rows if found.get(table.raw(row, column)) == marker]
            marked = marked if is_mode else _with_their_parts(draft, rows, marked)
            if (
                marker.is_plain
                and len(marker.word) > 2
                and marker.word in draft.words["not_fitted"]
                and (is_name or marker.is_all)
            ):
                if draft.own.rows.get(marker.word) != MODE:
                    _leave_out(draft, rows, marked, column, f'marked "{marker.word}"')
            else:
                is_a_hint = not marker.is_plain or table.is_nothing(marker.word)
                _leave_out_if_confirmed(draft, rows, marked, column, marker.word, is_a_hint)
    for row, end in zip(headings, [*headings[1:], max(rows.roles, default=0) + 1], strict=False):
        if rows.roles[row] == rows.roles.get(row + 1) == LEFT_OUT:
            continue  # it heads one part, whose modes went with it
        column, text = next((c, v) for c, v in enumerate(table.grid.rows[row]) if v is not None)
        concepts = draft.evidence.vocabulary.wording(str(text)).concepts
        is_unrelated = {"related", "negation"} <= concepts
        if word := "not safety related" if is_unrelated else markers.in_title(str(text)):
            below = [own for own in rows.having(MODE) if row < own < end]
            _leave_out_if_confirmed(draft, rows, below, column, word)


def _by_variant(draft: Draft, rows: RowDraft, column: int) -> None:
    modes, words = rows.having(MODE), draft.words
    common = {*words["every_goal"], *words["yes"], *words["no"], "both", "common", "base", ""}
    variants, current = {}, set[str]()
    starts = set(_first_rows(draft, rows))
    for row, value in zip(modes, draft.table.column(column, modes), strict=True):
        if value is not None or row in starts:
            text = "" if value is None or draft.table.is_nothing(value) else fold(as_text(value))
            current = {piece.strip() for piece in re.split(r"[,;/+&]", text)} - common
        variants[row] = current
    names = sorted(set().union(*variants.values()))
    if not 1 < len(names) <= _MOST_VARIANTS or all(
        own in (set(), set(names)) for own in variants.values()
    ):
        return
    chosen = fold(draft.own.variant or "")
    if chosen not in (*names, _ALL_VARIANTS):
        options = [Option(f'Variant "{name}"', {"variant": name}) for name in names]
        options.append(Option("All rows count together", {"variant": _ALL_VARIANTS}))
        text = f"{draft.called(column)} names several variants. Which is to be analysed?"
        raise Doubt(text, draft.at(column), options, is_about_header=False)
    others = [row for row, own in variants.items() if own and chosen not in (*own, _ALL_VARIANTS)]
    _leave_out(draft, rows, others, column, "of another variant")


def _leave_out_if_confirmed(
    draft: Draft, rows: RowDraft, marked: list[int], column: int, word: str, is_a_hint: bool = False
) -> None:
    marked = [row for row in marked if rows.roles[row] == MODE]
    if is_a_hint and len(marked) == len(rows.having(MODE)):
        return
    if marked and fold(word) not in draft.own.rows:
        options = [
            Option(label, {"rows": {word: role}})
            for label, role in (("Leave them out", LEFT_OUT), ("Count them", MODE))
        ]
        text = f'Do the rows that are marked "{word}" count?'
        raise Doubt(
            text,
            draft.table.grid.source(marked[0], column),
            options,
            is_about_header=False,
            plainest=1,
            is_a_hint=is_a_hint,
        )
    if draft.own.rows.get(fold(word)) == LEFT_OUT:
        _leave_out(draft, rows, marked, column, f'marked "{word}"')


def _leave_out(draft: Draft, rows: RowDraft, marked: list[int], column: int, why: str) -> None:
    marked = [row for row in marked if rows.roles[row] in (MODE, HEADING)]
    modes = [row for row in marked if rows.roles[row] == MODE]
    for row in marked:
        rows.set(row, LEFT_OUT, why)
    if modes:
        message = (
            f"{counted(len(modes), 'row')} left out, as {why}: {listed(modes)}. If "
            f"{'they count' if modes[1:] else 'it counts'}, remove the mark."
        )
        names = [
            str(draft.table.raw(row, c))
            for row in modes
            for c in draft.views[0].having("block", "mode")
        ]
        draft.notice(ROWS_LEFT_OUT, draft.table.grid.source(modes[0], column), message, why, *names)


def _first_rows(draft: Draft, rows: RowDraft) -> list[int]:
    """Those that name a block: the rest go with them."""
    blocks = draft.views[0].having("block")
    own = [row for row, role in rows.roles.items() if role in (MODE, HEADING)]
    return [
        r
        for r in own
        if not blocks
        or any(not draft.table.is_as_above(draft.table.grid.value(r, c)) for c in blocks)
    ]


def _with_their_parts(draft: Draft, rows: RowDraft, marked: list[int]) -> list[int]:
    """A mark on a part's first row holds for the rows below it that name no part."""
    if not marked:
        return []
    firsts, chosen, found, is_on = set(_first_rows(draft, rows)), set(marked), [], False
    for row, role in rows.roles.items():
        is_on = row in chosen if row in firsts else is_on
        if (is_on or row in chosen) and role in (MODE, HEADING, JOINED):
            found.append(row)
    return found
