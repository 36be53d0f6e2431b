"""Uncovered faults may have a result column of their own. So may safe ones, which look alike."""

from fmedatool.readers.layout.detectors.arithmetic import Recomputation
from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.meanings import DIRECT_RESULTS
from fmedatool.readers.layout.policy.draft import Draft, ViewDraft
from fmedatool.readers.layout.policy.flag_columns import holds_for_parts


def with_second_direct_result(draft: Draft, view: ViewDraft, proof: Recomputation) -> Recomputation:
    content, found = (
        draft.content,
        [c for m, c in proof.roles.columns.items() if m in DIRECT_RESULTS],
    )
    rows = list(zip(proof.stated_direct[0], proof.share("coverage", 0.0), strict=True))
    if len(found) != 1 or any(stated and not coverage for stated, coverage in rows):
        return proof
    for column in view.columns:
        is_free = view.meaning(column) in (None, "rate", "block_rate") and not view.is_set(column)
        is_worded = view.meaning(column) in DIRECT_RESULTS
        if (
            not (is_free or is_worded)
            or column in proof.roles.by_column
            or not content[column].is_numeric
        ):
            continue
        own = content.numbers(column)
        if not any(own) or any(n and any(row) for n, row in zip(own, rows, strict=True)):
            continue
        roles = proof.roles.without(*DIRECT_RESULTS).having(residual=found[0], single_point=column)
        both = Recomputation(content, roles)
        if both.direct_tally.reproduced < proof.direct_tally.reproduced + sum(map(bool, own)):
            continue
        if not is_worded and not _is_single_point(draft, view, proof, found[0], column):
            why = "It has the whole rate of some modes that have no coverage."
            others = ("safe_rate",) if view.having("latent") else ("safe_rate", "latent")
            raise draft.what_is(column, why, ("single_point", *others))
        view.claim(
            found[0], "residual", view.claims[found[0]].strength, view.claims[found[0]].reason
        )
        view.claim(
            column, "single_point", Strength.ARITHMETIC, "it fits the modes with no coverage"
        )
        return both
    return proof


def _is_single_point(
    draft: Draft, view: ViewDraft, proof: Recomputation, residual: int, column: int
) -> bool:
    """Its formula asks whether there is a coverage; or the flags put its rows with the covered."""
    content, formulas = draft.content, draft.evidence.formulas
    used = formulas.rests_on(column)
    tested = {c for c in formulas.rests_on(residual) if content[c].is_text}
    if residual not in used and (view.first("coverage") in used or len(tested & used) > 1):
        return True
    ours, theirs = content.numbers(column), content.numbers(residual)
    flags = [c for c in view.columns if content.may_be_flags(c)]
    is_parted = False
    for flag in flags:
        words = content.flag_words(flag)
        first = {word for word, number in zip(words, ours, strict=True) if number}
        second = {word for word, number in zip(words, theirs, strict=True) if number}
        if len(first | second) == 1 < len(set(words)) and not holds_for_parts(draft, view, flag):
            return True
        is_parted |= first.isdisjoint(second) and (
            content.holds_flags(flag) or len(content[flag].words) > 1
        )
    return not is_parted and (bool(flags) or proof.latent_tally.is_proved)
