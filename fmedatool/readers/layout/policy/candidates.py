"""Whether a table is an FMEDA, where its header does not say so."""

from contextlib import suppress
from enum import IntEnum

from fmedatool.readers.layout.header import Header
from fmedatool.readers.layout.meanings import ANY_RATE, RATES
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Evidence
from fmedatool.readers.layout.policy.iec_columns import find_iec_columns
from fmedatool.readers.layout.policy.kinds import settle_kinds
from fmedatool.readers.layout.policy.proof import weigh_results
from fmedatool.readers.layout.policy.rates import settle_rates
from fmedatool.readers.layout.policy.views import split_into_views
from fmedatool.readers.layout.vocabulary import METRICS

_UNKNOWN_TO_DOUBT_A_KIND = 3


class Likeness(IntEnum):
    NONE = 0
    POSSIBLE = 1
    """It has what could be rates, beside what could be flags or coverages."""
    CLEAR = 2
    """Its results follow from its rates, or its headers name rates and flags."""


def likeness_to_an_fmeda(evidence: Evidence, other: Header | None) -> Likeness:
    """`other` is the same header as that of another kind of table, if it is one."""
    draft, content = Draft(evidence, evidence.table.own), evidence.content
    split_into_views(draft)
    if not draft.views or not content.body:
        return Likeness.NONE
    view, is_proved = draft.views[0], True
    find_iec_columns(draft, view)
    if view.is_iec:
        is_judged = view.having("fault_class", "safe_fraction", "dangerous_fraction", "violates")
        return Likeness.CLEAR if is_judged and view.having(*ANY_RATE) else Likeness.NONE
    settle_kinds(draft, view)
    settle_rates(draft, view)
    is_another_kind = other is not None
    unknown = [c for c in view.unclaimed() if not content.counts_rows(c)]
    unknown = [c for c in unknown if other is None or other.meaning_of(c) is None]
    figures = [c for c in unknown if content[c].holds_figures]
    flags = [c for c in unknown if content.holds_flags(c) and content.may_be_flags(c)]
    has_rates = any(content[c].is_numeric for c in view.having(*RATES))
    has_flags = bool(
        flags or view.having("violates", "multi_point", "fault_class", "violating_share")
    )
    is_summary = any(column.concepts & METRICS for column in view.columns.values())
    if is_summary and not has_flags and not view.having("mechanism"):
        return Likeness.NONE
    with suppress(Doubt):
        weigh_results(draft, view)
        is_proved = view.proof is not None and bool(view.having("coverage"))
    is_judged = view.having("violates", "fault_class") or (
        view.having("block") and view.having("multi_point", "effect", "mechanism")
    )
    if is_proved or (has_rates and is_judged and not is_another_kind):
        return Likeness.CLEAR
    if is_another_kind and len(figures + flags) + 2 * has_rates < _UNKNOWN_TO_DOUBT_A_KIND:
        return Likeness.NONE
    plain = [c for c in figures if not content.has_percent_signs(c)]
    shares = [
        c
        for c in figures
        if content.may_be_shares(c)
        and (c not in plain or content[c].largest <= 1 or len(plain) > 1)
    ]
    may_be_judged = (
        has_flags
        or view.having("coverage")
        or (shares and len(figures) + has_rates > 1 and len(view.columns) > 4)
    )
    return Likeness.POSSIBLE if (has_rates or plain) and may_be_judged else Likeness.NONE
