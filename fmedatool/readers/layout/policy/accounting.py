"""Every column is used, or passed over for a reason. "Not recognised" is no reason."""

from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.detectors.parts import whole_runs
from fmedatool.readers.layout.meanings import LEFT_BY, in_words
from fmedatool.readers.layout.policy.draft import Draft, Option, ViewDraft, read_as
from fmedatool.readers.layout.policy.flag_columns import holds_for_parts, is_flag_of_parts
from fmedatool.readers.layout.policy.proof import keeps_the_proof
from fmedatool.readers.settings.sheet_settings import NOTHING

_LARGEST_MULTIPLIER = 10_000
_HIGH, _LOWEST_COVERAGE = 0.6, 0.3


def account_for_columns(draft: Draft, view: ViewDraft) -> None:
    """Rates come first: without them no other answer shows in the figures."""
    used = draft.used_columns()
    columns = [c for c in view.unclaimed() if c not in used]
    for column in sorted(columns, key=lambda c: not draft.content[c].is_numeric):
        meanings = [m for m in _may_be(draft, view, column) if not draft.is_banned(m)]
        if not meanings:
            view.claim(column, None, Strength.CONTENT, _why_not(draft, view, column))
            continue
        holds = "figures" if draft.content[column].holds_figures else "flags"
        free = [meaning for meaning in meanings if not view.having(meaning) or meaning == "factor"]
        doubt = draft.what_is(
            column, f"It holds {holds}, and its header is not known.", [*free, NOTHING]
        )
        instead = [
            Option(
                f"It is {in_words(meaning)}, in place of {draft.called(view.having(meaning)[0])}",
                read_as(dict.fromkeys(view.having(meaning), NOTHING) | {column: meaning}),
            )
            for meaning in meanings
            if meaning not in free
        ]
        doubt.options += tuple(instead)
        raise doubt


def mention_ignored_columns(draft: Draft, view: ViewDraft) -> None:
    """With no proof, only the user's word keeps such a column out. A reviewer should see that."""
    for column, meaning in draft.table.own.read_as.items() if view.proof is None else ():
        header = view.columns.get(column)
        if meaning != NOTHING or header is None or draft.table.is_generated:
            continue
        is_unknown = not header.is_recognised and (
            draft.content[column].is_numeric or draft.content.holds_flags(column)
        )
        is_count = header.meaning == "quantity" and draft.content[column].largest > 1
        if is_unknown or is_count or "factor" in header.concepts:
            draft.mention(
                column,
                "is left out on the word of fmeda.toml, and no stated result bears that out. "
                "Record why it plays no part.",
            )


def ask_for_the_rate(draft: Draft, view: ViewDraft) -> None:
    content = draft.content
    if view.having("rate", "block_rate") or draft.is_banned("rate"):
        return
    if view.is_iec and view.having("single_point"):
        draft.remark("each row's rate is the sum of its rates by class")
        return
    plain = [c for c in view.unclaimed() if content[c].holds_figures]
    plain = [c for c in plain if not content.has_percent_signs(c) and not content.counts_rows(c)]
    plain.sort(
        key=lambda c: (bool(whole_runs(content, c)), -content[c].filled, -len(content[c].values))
    )
    for column in plain[:1]:
        meanings = ["block_rate", "rate"][:: 1 if holds_for_parts(draft, view, column) else -1]
        raise draft.what_is(
            column,
            "No header names a failure rate.",
            [*meanings, *_shares(draft, view, column), NOTHING],
        )


def _may_be(draft: Draft, view: ViewDraft, column: int) -> list[str]:
    content, profile = draft.content, draft.content[column]
    if not profile.filled or content.counts_rows(column) or _is_derived(draft, view, column):
        return []
    if content.may_be_flags(column) or content.holds_flags(column):
        meanings = _flags(draft, view, column)
        return meanings + (
            _shares(draft, view, column)
            if profile.is_binary and content.has_percent_signs(column)
            else []
        )
    if not profile.is_numeric:
        return []
    meanings = _shares(draft, view, column)
    is_multiplied = not (view.having("rate") and view.having("block_rate"))
    if (
        is_multiplied
        and not content.has_percent_signs(column)
        and profile.largest <= _LARGEST_MULTIPLIER
    ):
        is_count = profile.is_whole_numbers and not view.having("quantity")
        meanings.insert(
            0 if profile.largest < 20 and is_count else len(meanings),
            "quantity" if is_count else "factor",
        )
    if view.proof is None:
        is_rate = (
            not content.has_percent_signs(column)
            and view.having("block_rate")
            and not view.having("rate", "distribution")
        )
        return ["rate"] * bool(is_rate) + meanings
    # No latent coverage is claimed where nothing is left to be latent.
    spent = [n for n, left in enumerate(view.proof.left) if not left and view.proof.rates[n]]
    is_everywhere = bool(spent) and all(content.numbers(column)[n] for n in spent)
    open_ended = (
        [] if view.is_latent_proved or is_everywhere or view.is_iec else ["latent_coverage"]
    )
    return [
        meaning
        for meaning in meanings
        if (
            meaning in open_ended
            and not view.having(meaning)
            and not _is_a_result(draft, view, column)
        )
        or (
            meaning in ("quantity", "safe_fraction")
            and not view.having(meaning)
            and keeps_the_proof(view.proof, column, meaning)
            and (meaning == "quantity" or not view.is_latent_proved)
        )
    ]


def _shares(draft: Draft, view: ViewDraft, column: int) -> list[str]:
    content = draft.content
    if not content.may_be_shares(column):
        return []
    shares = [share for share in content.shares(column) if share]
    coverages, fractions = ["coverage", "latent_coverage"], ["safe_fraction"]
    fractions = (
        []
        if view.having("safe_fraction", "dangerous_fraction")
        else [*fractions, "dangerous_fraction"]
    )
    if not view.having("violating_share", "violates", "fault_class"):
        fractions.append("violating_share")
    if not view.having("distribution") and (
        view.having("block_rate") or whole_runs(content, column)
    ):
        fractions.insert(0, "distribution")
    is_high = bool(shares) and sum(shares) / len(shares) >= _HIGH
    coverages = coverages if max(shares, default=0) >= _LOWEST_COVERAGE else []
    fractions += [left for left, coverage in LEFT_BY.items() if not view.having(coverage)]
    meanings = coverages + fractions if is_high else fractions + coverages
    return [m for m in meanings if not any(map(view.is_set, view.having(m)))]


def _flags(draft: Draft, view: ViewDraft, column: int) -> list[str]:
    content = draft.content
    has_violates = view.having("violates", "violating_share", "fault_class")
    known = {word for c in view.having("violates", "multi_point") for word in content[c].words}
    if not content.holds_flags(column) and has_violates and known.isdisjoint(content[column].words):
        return []
    meanings = [] if has_violates or view.proof else ["violates"]
    is_of_parts = is_flag_of_parts(draft, view, column)
    if (
        not view.having("multi_point", "fault_class")
        and not view.is_latent_proved
        and not is_of_parts
    ):
        meanings.append("multi_point")
    if view.proof is None and holds_for_parts(draft, view, column):
        meanings += [] if view.having("related", "unrelated") else ["related"]
        meanings += [] if view.having("fitted") or not view.having("block") else ["fitted"]
    elif view.proof is None and not view.having("related", "unrelated") and not meanings:
        meanings.append("related")
    if (
        view.proof is None
        and view.having("coverage")
        and not view.having("implemented")
        and meanings
    ):
        meanings.append("implemented")
    return meanings


def _is_derived(draft: Draft, view: ViewDraft, column: int) -> bool:
    """Whether its formula works on the row's coverage or its results."""
    later = view.having("coverage", "latent_coverage", "single_point", "residual", "latent")
    return not draft.evidence.formulas.rests_on(column).isdisjoint(later)


def _is_a_result(draft: Draft, view: ViewDraft, column: int) -> bool:
    """Such as the rate that is covered, or not safe."""
    proof, content = view.proof, draft.content
    if proof is None or content.has_percent_signs(column):
        return False
    return bool(draft.evidence.formulas.uses(column)) or proof.explains(column)


def _why_not(draft: Draft, view: ViewDraft, column: int) -> str:
    content, profile = draft.content, draft.content[column]
    if not profile.filled:
        return "it is empty"
    if content.counts_rows(column):
        return "it numbers the rows"
    if not profile.is_numeric and not content.holds_flags(column):
        return "text, which is kept as it is"
    if _is_derived(draft, view, column) or (
        profile.is_numeric and _is_a_result(draft, view, column)
    ):
        return "an intermediate result"
    if view.proof is not None:
        return "the stated results follow without it"
    return "all that it could be has a column already"
