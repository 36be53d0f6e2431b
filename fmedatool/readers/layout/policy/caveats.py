"""Words on a row that take back its coverage, or make its faults transient."""

import re

from fmedatool.model.names import counted, fold, listed
from fmedatool.readers.grids.cell_text import figure_in, word_in
from fmedatool.readers.layout.detectors.markers import Markers
from fmedatool.readers.layout.layout import Said
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option
from fmedatool.readers.layout.policy.exclusions import ROWS_LEFT_OUT
from fmedatool.readers.layout.policy.flag_words import FlagWords
from fmedatool.readers.layout.policy.iec_columns import is_high_demand
from fmedatool.readers.layout.policy.persistence import kind_of_fault_in
from fmedatool.readers.layout.policy.rows import JOINED, MODE, RowDraft, columns_of

_NO_CREDIT, _TRANSIENT = "no credit", "transient"
_PROOF_TEST = re.compile(
    r"(?i)proof[ -]?test|wiederholungspr|(?:annual|yearly|manual)\b.{0,30}(?:test|inspection|check)"
)
_AN_INTERVAL = re.compile(r"(?i)^(?!.*proof).*(?:diagnostic|test).*(?:interval|period|time)")
_HOURS_OR_MORE = re.compile(r"(?i)\d ?(?:h|hours?|d|days?|weeks?|months?|years?)\b|ly$|start|power")
_AT_START = re.compile(r"(?i)power[ -]?(?:on|up)|start[ -]?up")
_TRANSIENT_MODES = "transient modes"


def uncredited_rows(draft: Draft, rows: RowDraft) -> frozenset[int]:
    """Those whose mechanism is not there, or not yet."""
    table, shares = draft.table, columns_of(draft, "coverage", "latent_coverage")
    if not shares:
        return frozenset()
    own = [row for row, role in rows.roles.items() if role in (MODE, JOINED)]

    def with_claims(marked: list[int]) -> list[int]:
        numbers = [draft.content[column].numbers for column in shares]
        return [
            r
            for r in marked
            if any(n.get(table.raw(r, c)) for c, n in zip(shares, numbers, strict=True))
        ]

    found: list[int] = []
    for column in draft.views[0].having("implemented"):
        says = FlagWords(draft, draft.views[0], column, "implemented", own).flag().says
        marked = with_claims([r for r in own if says.get(table.raw(r, column)) is Said.NO])
        found += _without_credit(draft, marked, column, "not implemented")
    markers, mechanisms = Markers(draft.words), columns_of(draft, "mechanism")
    naming = columns_of(draft, "mode", "block", "function", "effect", "id", "implemented")
    for column in (c for c in table.labels if c not in naming):
        words = {}
        for value in (v for v in table.content(column) if isinstance(v, str)):
            figure = figure_in(value) if column in shares else None
            if word := markers.caveat_in(
                figure.remark if figure else value, is_remark=bool(figure)
            ):
                words[value] = word
            elif draft.views[0].is_iec and column in mechanisms and _PROOF_TEST.search(value):
                words[value] = "proof test"  # it is no automatic diagnostic
            elif draft.views[0].is_iec and _is_too_slow(draft, column, value):
                words[value] = fold(value)
        for word in dict.fromkeys(words.values()):
            marked = with_claims([r for r in own if words.get(str(table.raw(r, column))) == word])
            if marked and word not in draft.own.rows:
                options = [
                    Option("No: count these rows with no coverage", {"rows": {word: _NO_CREDIT}}),
                    Option("Yes", {"rows": {word: MODE}}),
                ]
                text = f'Does the coverage count on the rows that are marked "{word}"?'
                raise Doubt(
                    text, table.grid.source(marked[0], column), options, is_about_header=False
                )
            if draft.own.rows.get(word) == _NO_CREDIT:
                found += _without_credit(draft, marked, column, f'marked "{word}"')
    return frozenset(found)


def _is_too_slow(draft: Draft, column: int, text: str) -> bool:
    """In high demand, a diagnostic must act within the process safety time."""
    is_interval = _AN_INTERVAL.search(draft.table.labels[column]) and _HOURS_OR_MORE.search(text)
    is_seldom = column in columns_of(draft, "mechanism") and _AT_START.search(text)
    return bool(is_interval or is_seldom) and is_high_demand(draft)


def _without_credit(draft: Draft, marked: list[int], column: int, why: str) -> list[int]:
    if marked:
        size = counted(len(marked), "row")
        message = f"The coverage of {size} is left out, as {why}: {listed(marked)}."
        names = [str(draft.table.raw(row, c)) for row in marked for c in columns_of(draft, "mode")]
        draft.notice(
            ROWS_LEFT_OUT, draft.table.grid.source(marked[0], column), message, why, *names
        )
    return marked


def rows_called_transient(draft: Draft, rows: RowDraft) -> frozenset[int]:
    """A mode called "Soft error" is one. Among permanent faults, it may dilute them."""
    table, view = draft.table, draft.views[0]
    if view.transient is not None or view.having("fault_type") or draft.own.transient is not None:
        return frozenset()
    modes, found, is_contrasted = rows.having(MODE), dict[int, int](), False
    for column in (c for c in view.columns if view.meaning(c) in (None, "mode")):
        hinted = (
            v for v in table.content(column) if isinstance(v, str) and _may_name_a_kind(draft, v)
        )
        kinds = {value: kind_of_fault_in(draft, value) for value in hinted}
        is_contrasted |= {"permanent", "transient"} <= set(kinds.values())
        if "transient" in kinds.values():
            found |= {
                r: column for r in modes if kinds.get(str(table.raw(r, column))) == "transient"
            }
    given = draft.own.rows.get(_TRANSIENT_MODES)
    if not found or len(found) == len(modes) or given == MODE:
        return frozenset()
    if given is None and not is_contrasted:
        row, column = min(found.items())
        options = [
            Option("Yes: judge them apart", {"rows": {_TRANSIENT_MODES: _TRANSIENT}}),
            Option("No: count them with the permanent ones", {"rows": {_TRANSIENT_MODES: MODE}}),
        ]
        text = f'Are modes such as "{table.raw(row, column)}" transient faults?'
        raise Doubt(text, table.grid.source(row, column), options, plainest=1, is_a_hint=True)
    return frozenset(found)


def _may_name_a_kind(draft: Draft, text: str) -> bool:
    """A quick look, which spares reading every mode's words."""
    if len(text) > 40:
        return False
    starts = (word_in(text), *fold(text).split()[:1])
    kinds = (*draft.words["transient"], *draft.words["permanent"])
    return any(word in kinds and (len(word) > 2 or not word.isascii()) for word in starts)
