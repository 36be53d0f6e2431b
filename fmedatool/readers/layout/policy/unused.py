"""A proof shows what the author's results use. What they leave out may still matter."""

from fmedatool.model.source import column_letters
from fmedatool.readers.layout.detectors.arithmetic import Recomputation
from fmedatool.readers.layout.header_rows import Column
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft, read_as
from fmedatool.readers.layout.policy.flag_columns import holds_for_parts
from fmedatool.readers.layout.policy.views import TRANSIENT
from fmedatool.readers.settings.sheet_settings import NOTHING

_OF_OTHER_RATES = frozenset(
    {"base", "each", "total", "target", "related", "safe", "dangerous", "violation", "covers"}
    | {"single_point", "residual", "multi_point", "latent", "detected", "perceived", "uncovered"}
)
_SHARES = ("coverage", "safe_fraction", "dangerous_fraction")


def weigh_unused_columns(draft: Draft, view: ViewDraft) -> None:
    proof, content, formulas = view.proof, draft.content, draft.evidence.formulas
    if proof is None or draft.table.is_generated:
        return
    used = draft.used_columns()
    inputs = formulas.behind(used)
    headers = {column.index: column for column in draft.table.header.columns}
    in_no_view = headers.keys() - {c for other in draft.views for c in other.columns}
    headers = {c: headers[c] for c in in_no_view} | view.columns
    unused = [
        c
        for c in sorted(headers)
        if c not in used | inputs and not view.is_set(c) and content[c].is_numeric
        if content[c].largest > 0 and used.isdisjoint(formulas.uses(c)) and not proof.explains(c)
    ]
    rates = [c for c in unused if _is_a_further_rate(draft, headers[c])]
    shares = {c: m for c in unused if (m := headers[c].meaning or "") in _SHARES and c not in rates}
    if rates and "coverage" in shares.values() and view.transient is None:
        raise _second_analysis(draft, {rates[0]: _kind_of_rate(draft, view, rates[0])} | shares)
    for column in unused:
        if column in rates and "block" not in headers[column].concepts:
            draft.mention_unused(column, "holds further rates")
        elif shares.get(column) == "coverage" and _is_lower(proof, column):
            draft.mention_unused(column, "holds a lower coverage")
        elif not headers[column].is_recognised and _is_like_a_quantity(draft, view, column):
            draft.mention_unused(column, "may hold quantities")


def _is_a_further_rate(draft: Draft, column: Column) -> bool:
    concepts = column.concepts
    is_share = draft.content.has_percent_signs(column.index) or "percent" in concepts
    return "rate" in concepts and concepts.isdisjoint(_OF_OTHER_RATES) and not is_share


def _kind_of_rate(draft: Draft, view: ViewDraft, column: int) -> str:
    is_shared = view.having("distribution") and holds_for_parts(draft, view, column)
    return "block_rate" if is_shared else "rate"


def _is_lower(proof: Recomputation, column: int) -> bool:
    rows = zip(proof.content.shares(column), proof.share("coverage", 0.0), strict=True)
    return any(share and share < claimed - 1e-9 for share, claimed in rows)


def _is_like_a_quantity(draft: Draft, view: ViewDraft, column: int) -> bool:
    """Whole numbers that hold for a part, and are often 1."""
    profile = draft.content[column]
    ones = sum(count for value, count in profile.values.items() if profile.numbers.get(value) == 1)
    is_count = profile.is_whole_numbers and not profile.is_binary and 3 * ones >= profile.filled
    return is_count and not view.having("quantity") and holds_for_parts(draft, view, column)


def _second_analysis(draft: Draft, own: dict[int, str]) -> Doubt:
    letters = [column_letters(column) for column in sorted(own)]
    groups = {"groups": dict.fromkeys(letters, TRANSIENT)}
    options = [
        Option("They are for transient faults", read_as(own) | groups),
        Option("They play no part in the figures", read_as(dict.fromkeys(own, NOTHING))),
    ]
    text = f"Columns {', '.join(letters)} hold a second rate and coverage. What are they for?"
    return Doubt(text, draft.at(min(own)), options, cautious=0)
