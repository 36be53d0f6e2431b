"""Several columns with one meaning, and columns whose header alone is no licence to use them."""

from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.meanings import DESCRIPTIVE, RATES, RESULTS, in_words
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft, read_as
from fmedatool.readers.settings.sheet_settings import NOTHING

_SEVERAL_MAY_COUNT = (*DESCRIPTIVE, "factor", "added_rate", "event")
_FIRST_IS_MEANT = ("mode", "type", "gate")


def choose_among_rivals(draft: Draft, view: ViewDraft) -> None:
    _ceilings(draft, view)
    for meaning in dict.fromkeys(filter(None, map(view.meaning, list(view.claims)))):
        if len(view.having(meaning)) > 1:
            _choose(draft, view, meaning)
    if view.proof is None:
        for doubt in view.unless_proved:
            raise doubt
    _multipliers(draft, view)


def _choose(draft: Draft, view: ViewDraft, meaning: str) -> None:
    table, columns = draft.table, view.having(meaning)
    filled = [c for c in columns if draft.content[c].filled or view.is_set(c)] or columns[:1]
    for column in set(columns) - set(filled):
        view.claim(column, None, Strength.CONTENT, "it is empty")
    if meaning in _SEVERAL_MAY_COUNT:
        return
    filled = _preferred(view, filled) if meaning.endswith("coverage") else filled
    best, *others = filled
    is_sure = view.claims[best].strength >= Strength.ARITHMETIC or meaning in RESULTS
    rivals = [
        column
        for column in others
        if (meaning not in _FIRST_IS_MEANT or view.columns[column].fit == view.columns[best].fit)
        and table.column(column, table.rows) != table.column(best, table.rows)
    ]
    if rivals and not is_sure and not (meaning == "mode" and view.having("coverage", "violates")):
        both = [best, *rivals]
        options = [
            Option(draft.called(c), read_as(dict.fromkeys(both, NOTHING) | {c: meaning}))
            for c in both
        ]
        if meaning in RATES:
            added = dict.fromkeys(rivals, "added_rate") | {best: meaning}
            options.append(Option("They add up", read_as(added)))
        raise Doubt(f"Which column is {in_words(meaning)}?", draft.at(best), options)
    for column in view.having(meaning) if meaning != "mode" else ():
        if column != best:
            reason = f"{draft.called(best)} is {in_words(meaning)}"
            view.claim(column, None, Strength.CONTENT, reason)


def _preferred(view: ViewDraft, columns: list[int]) -> list[int]:
    """The coverage that is claimed, or that of all a row's mechanisms together."""
    if view.claims[columns[0]].strength >= Strength.ARITHMETIC:
        return columns
    marks = ("claimed", "combination", "total")
    marked = [c for c in columns if not view.columns[c].concepts.isdisjoint(marks)]
    return marked if len(marked) == 1 else columns


def _ceilings(draft: Draft, view: ViewDraft) -> None:
    """What a mechanism could reach is not what is claimed for it."""
    for column in view.having("any_ceiling"):
        concepts = view.columns[column].concepts
        meaning = "latent_" * bool(concepts & {"latent", "multi_point"}) + "coverage"
        may_be_the_claim = view.proof is None and draft.content[column].filled
        has_unknown = any(draft.content.may_be_shares(c) for c in view.unclaimed())
        if may_be_the_claim and not view.having(meaning) and not has_unknown:
            why = "Its header speaks of what is possible or required, not of what is claimed."
            raise draft.what_is(column, why, (meaning, NOTHING))
        view.claim(column, None, Strength.WORDS, "a ceiling or a target, not the claim")


def _multipliers(draft: Draft, view: ViewDraft) -> None:
    """A rate may hold its quantity and its factors already."""
    rate, part = view.first("rate"), view.first("block_rate")
    base = part if rate is None else rate
    for column in view.having("quantity", "factor"):
        is_sure = view.claims[column].strength >= Strength.ARITHMETIC
        counts = set(draft.content[column].numbers.values()) - {1}
        if is_sure or not counts or base is None:
            continue
        if view.meaning(column) == "factor" and rate is not None and part is not None:
            view.claim(column, None, Strength.CONTENT, "each mode's own rate is given")
        elif view.meaning(column) == "factor":
            why = f"It may multiply {draft.called(base)}, or be in it already."
            raise draft.what_is(column, why, ("factor", NOTHING))
        elif part is None and "each" not in view.columns[base].concepts:
            options = [
                Option("Per piece", read_as({column: "quantity"})),
                Option("For all pieces together", read_as({column: NOTHING})),
            ]
            pieces = f"all the pieces in {draft.called(column)}"
            text = f"Is {draft.called(base)} per piece, or for {pieces}?"
            raise Doubt(text, draft.at(base), options)
