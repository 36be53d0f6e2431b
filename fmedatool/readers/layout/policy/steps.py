"""The steps from the evidence to a layout. Any of them may raise a `Doubt`."""

import re
from dataclasses import replace
from itertools import combinations

from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.model.settings import SheetSettings
from fmedatool.readers.grids.cell_text import word_in
from fmedatool.readers.layout.detectors.parts import changes
from fmedatool.readers.layout.layout import Layout, RowRoles, View
from fmedatool.readers.layout.meanings import RATES
from fmedatool.readers.layout.policy import rows as row_roles
from fmedatool.readers.layout.policy.accounting import (
    account_for_columns,
    ask_for_the_rate,
    mention_ignored_columns,
)
from fmedatool.readers.layout.policy.caveats import rows_called_transient, uncredited_rows
from fmedatool.readers.layout.policy.conventions import settle_conventions
from fmedatool.readers.layout.policy.draft import Draft, Evidence, ViewDraft
from fmedatool.readers.layout.policy.exclusions import leave_out_rows
from fmedatool.readers.layout.policy.flag_columns import find_flag_columns
from fmedatool.readers.layout.policy.flags import settle_flags
from fmedatool.readers.layout.policy.iec_columns import find_iec_columns, prove_by_undetected
from fmedatool.readers.layout.policy.kinds import settle_kinds
from fmedatool.readers.layout.policy.multipliers import apply_multiplier
from fmedatool.readers.layout.policy.names import find_block, find_mechanisms, find_mode
from fmedatool.readers.layout.policy.notation import settle_decimal_mark, settle_scales
from fmedatool.readers.layout.policy.persistence import is_transient_table, transient_rows
from fmedatool.readers.layout.policy.proof import weigh_results
from fmedatool.readers.layout.policy.rate_units import settle_units
from fmedatool.readers.layout.policy.rates import settle_rates
from fmedatool.readers.layout.policy.rivals import choose_among_rivals
from fmedatool.readers.layout.policy.subtotals import find_subtotals
from fmedatool.readers.layout.policy.supplied import find_whole_parts
from fmedatool.readers.layout.policy.unused import weigh_unused_columns
from fmedatool.readers.layout.policy.views import split_into_views

_JUDGEMENTS = ("violates", "multi_point", "single_point", "residual", "violating_share")
_JUDGEMENTS_OF_RATES = ("coverage", "latent_coverage", "fault_class")


def lay_out_modes(
    evidence: Evidence, own: SheetSettings, *, beside_trees: bool, is_trial: bool = False
) -> Layout:
    """Beside trees, a list of modes needs no flags, so its other columns are not asked about.

    A trial leaves unknown columns alone, since each has a doubt of its own.
    """
    draft = Draft(evidence, own)
    split_into_views(draft)
    for view in draft.views:
        find_iec_columns(draft, view)
        settle_kinds(draft, view)
        settle_rates(draft, view)
        (prove_by_undetected if view.is_iec else weigh_results)(draft, view)
        choose_among_rivals(draft, view)
        find_whole_parts(draft, view)
        view.is_quantitative = _is_quantitative(view, own) or bool(draft.whole_parts) or view.is_iec
        is_analysis = view.is_quantitative or not beside_trees
        if is_analysis:
            find_block(draft, view)
            find_flag_columns(draft, view)
            find_mechanisms(draft, view)
            ask_for_the_rate(draft, view)
        view.is_quantitative |= is_analysis and not view.having("mode")
        find_mode(draft, view)
    for view in draft.views if not is_trial else ():
        if view.is_quantitative or (not beside_trees and view.having(*RATES)):
            weigh_unused_columns(draft, view)
            account_for_columns(draft, view)
            mention_ignored_columns(draft, view)
    rows = row_roles.sort_rows(draft)
    if draft.views[0].is_quantitative and not draft.table.is_generated:
        find_subtotals(draft, rows)
        leave_out_rows(draft, rows)
        row_roles.mention_bare_parts(draft, rows)
        transient = transient_rows(draft, rows) or rows_called_transient(draft, rows)
        draft.rows = _frozen_rows(rows, transient, uncredited_rows(draft, rows))
    else:
        draft.rows = _frozen_rows(rows, transient_rows(draft, rows), frozenset())
    draft.rows = replace(draft.rows, whole_parts=frozenset(draft.whole_parts))
    is_transient = is_transient_table(draft, rows)
    settle_decimal_mark(draft)
    for view in draft.views:
        view.transient = True if is_transient and view.transient is None else view.transient
        settle_flags(draft, view)
        settle_scales(draft, view)
        settle_units(draft, view)
        if not draft.table.is_generated and not view.is_iec:
            settle_conventions(draft, view)
    apply_multiplier(draft)
    layout = _frozen(draft)
    return replace(
        layout, views=tuple(replace(own, is_beside_trees=beside_trees) for own in layout.views)
    )


def lay_out_list(evidence: Evidence, own: SheetSettings) -> Layout:
    """Any other table: one column for each meaning, and a reader that knows its rows."""
    draft = Draft(evidence, own)
    split_into_views(draft)
    draft.rows = RowRoles(tuple(draft.table.rows))
    choose_among_rivals(draft, draft.views[0])
    settle_decimal_mark(draft)
    settle_scales(draft, draft.views[0])
    settle_units(draft, draft.views[0])
    return _frozen(draft)


def _is_quantitative(view: ViewDraft, own: SheetSettings) -> bool:
    """A plain FMEA may name a coverage too, but then it has no rates."""
    is_judged = view.having(*_JUDGEMENTS) or own.analysis
    return bool(is_judged or (view.having(*RATES) and view.having(*_JUDGEMENTS_OF_RATES)))


def _frozen_rows(
    rows: row_roles.RowDraft, transient: frozenset[int], uncredited: frozenset[int]
) -> RowRoles:
    joined: dict[int, tuple[int, ...]] = {}
    above = 0
    for row, role in rows.roles.items():
        if role != row_roles.JOINED:
            above = row
        elif rows.roles[above] == row_roles.MODE:
            joined[above] = (*joined.get(above, ()), row)
    return RowRoles(
        tuple(rows.having(row_roles.MODE)),
        joined,
        tuple(rows.having(row_roles.TOTAL)),
        tuple(rows.having(row_roles.HEADING)),
        tuple(rows.having(row_roles.NOTE)),
        tuple(rows.having(row_roles.LEFT_OUT)),
        transient,
        uncredited,
        rows.reasons,
    )


def _frozen(draft: Draft) -> Layout:
    read_as: dict[int, str] = {}
    reasons: dict[int, str] = {}
    views = tuple(_frozen_view(draft, view) for view in draft.views)
    for view, frozen in zip(draft.views, views, strict=True):
        for meaning, columns in frozen.ranked.items():
            for place, column in enumerate(columns):
                is_own = column in view.exclusive
                scope = [
                    view.goal if is_own else None,
                    "transient" * (is_own and bool(view.columns[column].transient)),
                ]
                name = _FURTHER.get(meaning, meaning) if place else meaning
                name = "du_rate" if view.is_iec and name == "single_point" else name
                name = f"1 − {name}" if column in draft.inverted else name
                if column not in read_as:
                    read_as[column] = " ".join(filter(None, [name, *scope]))
                    claim = view.claims.get(column)
                    reasons[column] = claim.reason if claim else "by its header"
    for view in draft.views:
        reasons = {
            column: claim.reason for column, claim in view.claims.items() if not claim.meaning
        } | reasons
    for column in draft.table.labels.keys() - reasons.keys():
        is_seen = any(column in view.columns for view in draft.views)
        reasons[column] = (
            "this kind of table has no use for it"
            if is_seen
            else "another column serves in its place"
        )
    return Layout(
        views,
        draft.rows,
        draft.factors,
        draft.row_units,
        draft.row_counts,
        frozenset(draft.inverted),
        draft.decimal_mark,
        frozenset(draft.level_columns),
        read_as,
        reasons,
        tuple(draft.remarks),
        tuple(draft.notices),
    )


_FURTHER = {
    "mechanism": "further mechanism",
    "latent_mechanism": "further latent_mechanism",
    "block": "outer block",
    "mode": "mode, where the first is blank",
}
_READ_IN_TURN = (
    "block",
    "mode",
    "effect",
    "event",
    "factor",
    "added_rate",
    "mechanism",
    "latent_mechanism",
)


def _coarser_by_header(draft: Draft, view: ViewDraft, blocks: list[int]) -> set[int]:
    """In "Part | Sub-part" the first is, though several parts have sub-parts of the same name."""
    levels = [any_of(draft.words[key]) for key in ("parts", "sub_parts")]
    fineness = {
        column: max(
            (n for n, own in enumerate(levels, 1) if own.search(fold(header.label))), default=0
        )
        for column in blocks
        if (header := view.columns[column]).concepts.isdisjoint({"type", "description", "number"})
    }
    return {
        left
        for left, right in combinations(sorted(fineness), 2)
        if fineness[right] > fineness[left]
        and 2 * changes(draft.content, right) >= changes(draft.content, left)
    }


def _frozen_view(draft: Draft, view: ViewDraft) -> View:
    meanings = dict.fromkeys(view.meaning(column) for column in sorted(view.claims))
    ranked = {m: view.having(m) for m in meanings if m and not m.startswith("any_")}
    if len(blocks := ranked.get("block", [])) > 1:
        # "Area / pins" holds sizes, and names no block.
        blocks[:] = [c for c in blocks if not _holds_sizes(draft, view, c)] or blocks
        # Of a hierarchy of blocks, the finest is the part.
        coarser = _coarser_by_header(draft, view, blocks)
        blocks.sort(
            key=lambda c: (
                c != draft.own.columns.get("block"),
                bool(view.columns[c].concepts & {"type", "description"}),
                c in coarser,
                -changes(draft.content, c),
                -len(draft.content[c].values),
            )
        )
    if len(modes := ranked.get("mode", [])) > 1:
        modes.sort(key=lambda c: view.columns[c].fit)
    for kind in ("", "latent_"):  # "SM4 (60 %)" names a mechanism too
        for column in ranked.get(f"{kind}coverage", [])[:1]:
            if _names_its_shares(draft, column):
                ranked.setdefault(f"{kind}mechanism", [column])
        if named := ranked.get(f"{kind}mechanism"):
            named[1:] = _numbered_alike(view, named[0])
    if view.has_one_coverage and "coverage" in ranked:
        ranked["latent_coverage"] = ranked["coverage"]
    return View(
        view.goal,
        bool(view.transient),
        {m: tuple(own if m in _READ_IN_TURN else own[:1]) for m, own in ranked.items()},
        view.is_quantitative,
        len({own.transient for own in draft.views}) > 1,
        view.flags,
        view.conventions,
        tuple(
            index
            for index, column in view.columns.items()
            if view.meaning(index) == "effect" or "consequence" in column.concepts
        ),
        view.is_iec,
    )


def _holds_sizes(draft: Draft, view: ViewDraft, column: int) -> bool:
    is_set = column == draft.own.columns.get("block")
    return (
        "size" in view.columns[column].concepts and draft.content[column].is_numeric and not is_set
    )


def _numbered_alike(view: ViewDraft, first: int) -> list[int]:
    """ "Mechanism 2" beside "Mechanism 1". The row's coverage is that of all together."""
    labels = {index: own.own_label for index, own in view.columns.items()}
    stems = {index: re.sub(r"\d", "", label).strip() for index, label in labels.items()}
    return [c for c in labels if stems[c] == stems[first] and labels[c] != labels[first]]


def _names_its_shares(draft: Draft, column: int) -> bool:
    claims = [value for value, share in draft.content[column].numbers.items() if share]
    levels = {
        word for key, words in draft.words.items() if key.startswith("coverage_") for word in words
    }
    return bool(claims) and all(str(v)[0].isalpha() and word_in(v) not in levels for v in claims)
