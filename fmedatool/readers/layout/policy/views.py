"""The analyses in one table: one per goal's column group, and per kind of fault."""

from collections import Counter
from dataclasses import replace

from fmedatool.model.settings import WITHOUT_HEADER
from fmedatool.readers.layout.detectors.evidence import Claim, Strength
from fmedatool.readers.layout.detectors.goal_hints import without_asil
from fmedatool.readers.layout.detectors.words import header_claim
from fmedatool.readers.layout.header import SET
from fmedatool.readers.layout.header_rows import Column
from fmedatool.readers.layout.meanings import ANY_RATE, LAWS, NAMES, RESULTS
from fmedatool.readers.layout.policy.draft import Draft, ViewDraft
from fmedatool.readers.settings.sheet_settings import NOTHING

TRANSIENT = "transient"
BY_SETTING = "fmeda.toml says so"
_JUDGED = ("violates", "coverage", "multi_point", "latent_coverage", "single_point", "residual")
_KNOWN = 0.7


def split_into_views(draft: Draft) -> None:
    """Each starts with what the settings and the headers claim."""
    claims = _first_claims(draft)
    known = {column.index: column for column in draft.table.header.columns}
    columns = [
        replace(
            known.get(index, Column(index, "")),
            meaning=claims[index].meaning if index in claims else None,
        )
        for index in sorted(draft.table.labels.keys() | claims.keys())
    ]
    if draft.table.header.kind.name != "modes":
        draft.views = [ViewDraft(None, None, {c.index: c for c in columns}, claims=claims)]
        return
    groups = draft.own.groups
    columns = [
        replace(c, transient=True) if groups.get(c.index) == TRANSIENT else c for c in columns
    ]
    goal_of = _goal_groups(draft, columns) | {c: g for c, g in groups.items() if g != TRANSIENT}
    has_both_kinds = any(c.transient and _may_be_a_rate(draft, c) for c in columns)
    rates = {column.index for column in columns if _is_rate_or_result(draft, column)}
    for goal in dict.fromkeys(goal_of.values()) or [None]:
        for transient in (False, True) if has_both_kinds else (None,):
            own = _columns_of(columns, rates, goal_of, goal, transient)
            if transient is False and not any(_may_be_a_rate(draft, column) for column in own):
                continue
            exclusive = frozenset(c.index for c in own if c.index in goal_of or c.transient)
            view = ViewDraft(goal, transient, {c.index: c for c in own}, exclusive)
            view.claims = {index: claims[index] for index in view.columns if index in claims}
            draft.views.append(view)


def _first_claims(draft: Draft) -> dict[int, Claim]:
    own, header = draft.own, draft.table.header
    found = (header_claim(column, draft.content) for column in header.columns)
    claims = {claim.column: claim for claim in found if claim}
    is_judged = any(claim.meaning in _JUDGED for claim in claims.values())
    for index, claim in claims.items():
        if is_judged and claim.meaning in LAWS:
            claims[index] = Claim(index, None, Strength.WORDS, "failure laws are for trees")
    for column in header.columns:
        if column.fit == SET:
            claims[column.index] = Claim(column.index, None, Strength.SETTING, BY_SETTING)
    known = {pattern.meaning for pattern in header.kind.patterns} | {NOTHING, *WITHOUT_HEADER}
    reason = "fmedatool wrote it" if draft.table.is_generated else BY_SETTING
    given = {index: meaning for meaning, index in own.columns.items() if index is not None}
    for index, meaning in (given | dict(own.read_as)).items():
        if meaning in known:
            is_used = meaning != NOTHING
            claims[index] = Claim(index, meaning if is_used else None, Strength.SETTING, reason)
    return claims


def _may_be_a_rate(draft: Draft, column: Column) -> bool:
    profile = draft.content[column.index]
    is_unknown = not column.meaning and not column.is_recognised
    is_plain = profile.is_numeric and not draft.content.has_percent_signs(column.index)
    # An unknown header says nothing, but a band or a setting over it does.
    is_placed = bool(column.bands) or column.index in draft.own.groups or not column.transient
    return column.meaning in ANY_RATE or (is_unknown and is_plain and is_placed)


def _is_rate_or_result(draft: Draft, column: Column) -> bool:
    profile = draft.content[column.index]
    if column.meaning in ("any_single_point", "any_latent"):
        return profile.holds_figures
    return column.meaning in (*ANY_RATE, *RESULTS, "added_rate")


def _columns_of(
    columns: list[Column],
    rates: set[int],
    goal_of: dict[int, str],
    goal: str | None,
    transient: bool | None,
) -> list[Column]:
    """A view's own columns, and the shared ones for which it has none of its own."""
    fitting = [
        column
        for column in columns
        if goal_of.get(column.index, goal) == goal
        and (column.transient in (None, bool(transient)) or column.meaning in (*NAMES, "any_type"))
        # Rates and results that do not say "transient" are those of permanent faults.
        and not (transient and column.transient is None and column.index in rates)
    ]

    def closeness(column: Column) -> int:
        return (column.index in goal_of) + (column.transient is not None)

    closest: dict[str | None, int] = {}
    for column in fitting:
        closest[column.meaning] = max(closest.get(column.meaning, 0), closeness(column))
    return [c for c in fitting if not c.meaning or closeness(c) == closest[c.meaning]]


def _goal_groups(draft: Draft, columns: list[Column]) -> dict[int, str]:
    """The goal of each column that belongs to one: by an ID over it, or by a band's name."""
    ids, vocabulary = draft.evidence.ids, draft.evidence.vocabulary
    own = [c for c in columns if c.meaning not in NAMES and (c.meaning or not c.is_recognised)]
    groups = {}
    for column in own:
        for text in (column.label, *column.bands):
            if len(found := ids.goal_ids(text)) == 1:
                groups[column.index] = found[0]
                break
    repeats = Counter((column.meaning, column.transient) for column in own)
    if groups or max(repeats["violates", None], repeats["violates", False]) < 2:
        return groups
    if _has_latent_band(draft, columns):
        return {}
    for column in own:
        names = [band for band in column.bands if vocabulary.wording(band).known_share < _KNOWN]
        if names and column.meaning and repeats[column.meaning, column.transient] > 1:
            groups[column.index] = without_asil(names[-1])
    return groups


def _has_latent_band(draft: Draft, columns: list[Column]) -> bool:
    """Whether the flags and the coverage come twice for single-point and for latent faults."""
    content, bands = draft.content, {column.index: column.bands for column in columns}
    numeric = [c for c in bands if content[c].holds_figures]
    both = [r.roles.columns for r in draft.evidence.readings(numeric) if r.latent_tally.is_proved]
    are_apart = any(
        bands[own["single_point"]] != bands[own["latent"]]
        for own in both
        if "latent_coverage" in own
    )
    flags = [column for column in columns if column.meaning == "violates"]
    wordings = (draft.evidence.vocabulary.wording(band) for c in flags for band in c.bands)
    is_named = any(own.concepts & {"single_point", "latent", "multi_point"} for own in wordings)
    return len(flags) == 2 and (is_named or are_apart)
