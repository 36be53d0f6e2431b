"""Whether a table is in the terms of IEC 61508, and what its columns are if so."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from fmedatool.model.integrity import HIGH
from fmedatool.model.names import fold
from fmedatool.model.settings import Settings
from fmedatool.readers.grids.cell_text import as_text, word_in
from fmedatool.readers.grids.grid import Grid, RawValue
from fmedatool.readers.layout.detectors.arithmetic import Recomputation
from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.detectors.iec_terms import IecTerms
from fmedatool.readers.layout.header_rows import Column
from fmedatool.readers.layout.layout import Flag, Said
from fmedatool.readers.layout.meanings import ANY_RATE, IEC_RESULTS
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft
from fmedatool.readers.layout.policy.proof import roles_of
from fmedatool.readers.layout.table import Table

_RATES = {
    "sd": "sd_rate",
    "su": "su_rate",
    "dd": "dd_rate",
    "du": "single_point",
    "d": "dangerous_rate",
    "s": "safe_rate",
    "no_effect": "no_effect_rate",
    "no_part": "no_effect_rate",
}
_SPLIT = ("sd", "su", "dd", "du")
_DANGEROUS, _SAFE = ("d", "dd", "du"), ("s", "sd", "su")
_OF_ISO = frozenset(
    {"single_point", "latent", "multi_point", "violation", "violating_share", "spfm", "lfm"}
)
_ANSWERS = {
    "dangerous": ("d", "It is dangerous: it keeps the function from acting"),
    "dangerous detected": ("dd", "It is dangerous, but always detected"),
    "safe": ("s", "It is safe: it trips the function"),
    "no effect": ("no_effect", "It has no effect on the function"),
}
_SPEAKS_OF_IEC = re.compile(
    r"(?i)\b6(?:1508|1511|2061)\b|(?<![a-z])SIL[ _-]?[1-4]\b|\bSFF\b|\bPFD|\bTarget SIL\b"
)
_SPEAKS_OF_ISO = re.compile(r"(?i)26262|\bASIL\b|\bSPFM\b")
_OF_A_PROOF_TEST = re.compile(r"(?i)proof[ -]?test|\bPTC\b|\bC_?pt\b")
_ONE_OR_NOUGHT = re.compile(r"\b[01] ?/ ?[01]\b")
_SAYS_HIGH_DEMAND = re.compile(r"(?i)high[ -]demand|continuous(?: mode|$)|^high$")
_OF_THE_ELEMENT = re.compile(r"(?i)^(?:β|beta)|common[ -]cause|\bCCF\b|^architecture|^voting")
_MOSTLY = 0.6
_ROWS_SEARCHED = 60


def words_for_functions(grids: Sequence[Grid], settings: Settings) -> dict[str, Any]:
    """Where all is IEC 61508, "SIF1" and "SF1" are goals. Elsewhere they may be anything."""
    lines = (cells for grid in grids for cells in islice(grid.rows.values(), _ROWS_SEARCHED))
    names = [*(own.name for own in settings.goals), *(grid.name for grid in grids)]
    text = "\n".join(
        [*names, *(cell for cells in lines for cell in cells if isinstance(cell, str))]
    )
    is_iec = any(own.requirement for own in settings.goals) or _SPEAKS_OF_IEC.search(text)
    is_iec = is_iec or re.search(r"(?i)(?:λ|lambda)[ _]?DU\b", text)
    if not is_iec or any(own.asil for own in settings.goals) or _SPEAKS_OF_ISO.search(text):
        return {}
    words, label = settings.rules.words, re.search(r"(?i)\b(SI?F|SG)[ _-]?\d", text)
    prefixes = [*words["goal_prefixes"], *words["function_prefixes"]]
    return {"goal_prefixes": prefixes, "goal_label": label[1].upper() if label else "SIF"}


def lists_iec_rates(table: Table) -> bool:
    terms = IecTerms(table.reading.settings.rules.words)
    kinds = {terms.class_of_rate(own.own_label) for own in table.header.columns}
    return "du" in kinds and len(kinds - {None}) > 1


def find_iec_columns(draft: Draft, view: ViewDraft) -> None:
    """A sheet that also has the columns of ISO 26262 is read by those."""
    for column in view.having("du_rate"):
        view.claims[column] = replace(view.claims[column], meaning="single_point")
        view.is_iec = True
    if draft.table.is_generated:
        view.is_iec = any("dangerous" in view.columns[c].concepts for c in view.having("violates"))
        return
    terms, content = IecTerms(draft.words), draft.content
    rates = {
        index: kind
        for index, own in view.columns.items()
        if not content[index].is_text and not content.has_percent_signs(index)
        if not _ONE_OR_NOUGHT.search(own.label)
        if (kind := _class_of_header(own, terms.class_of_rate))
    }
    ticks = {
        index: kind
        for index, own in view.columns.items()
        if content[index].is_text and content.holds_flags(index)
        if (kind := _class_of_header(own, terms.class_in)) in _SPLIT
    }
    classes, *rivals = _class_columns(draft, view, terms) or [None]
    view.is_iec |= len(ticks) > 1 and "du" in ticks.values()
    view.is_iec |= any(map(view.is_set, view.having(*IEC_RESULTS)))
    is_iso = any(own.concepts & _OF_ISO and content[c].filled for c, own in view.columns.items())
    if not view.is_iec and (is_iso or not _is_in_its_terms(draft, view, terms, rates, classes)):
        return
    view.is_iec = True
    for index, kind in rates.items():
        is_second = view.having(_RATES[kind]) not in ([], [index]) and kind == "no_part"
        view.claim(index, None if is_second else _RATES[kind], Strength.WORDS, "by its header")
    for index in (own for own in (classes, *rivals) if own is not None):
        view.claim(index, "fault_class", Strength.CONTENT, "it holds the classes of IEC 61508")
    for index, kind in ticks.items():
        view.claim(index, f"is_{kind}", Strength.WORDS, "by its header")
    for index in view.columns.keys() - rates.keys() - ticks.keys() - {classes, *rivals}:
        label = view.columns[index].label
        if (_OF_A_PROOF_TEST.search(label) or _OF_THE_ELEMENT.search(label)) and not view.is_set(
            index
        ):
            view.claim(index, None, Strength.WORDS, "it counts for the SIL, and not for its row")
            continue
        if meaning := _other_meaning(draft, view, terms, index):
            view.claim(index, meaning, Strength.WORDS, "by its header")


def _class_of_header(column: Column, read: Callable[[str], str | None]) -> str | None:
    """ "Undetected" may stand under a band "Dangerous"."""
    joined = (f"{band} {column.own_label}" for band in column.bands[:1])
    return next(filter(None, map(read, (column.own_label, column.label, *joined))), None)


def _is_in_its_terms(
    draft: Draft, view: ViewDraft, terms: IecTerms, rates: dict[int, str], classes: int | None
) -> bool:
    """ "Safe" alone could be that of ISO 26262, which would flatter the SFF."""
    if not set(rates.values()).isdisjoint(("dd", "du")) and (len(rates) > 1 or classes is not None):
        return True
    kinds = set() if classes is None else set(map(terms.class_in, draft.content[classes].values))
    texts = _texts_around(draft)
    goals = draft.table.reading.settings.goals
    is_for_iso = any(map(_SPEAKS_OF_ISO.search, texts)) or any(own.asil for own in goals)
    is_said, is_asked = (
        any(map(_SPEAKS_OF_IEC.search, texts)),
        any(own.requirement for own in goals),
    )
    if classes is None:
        has_shares = view.having("safe_fraction", "dangerous_fraction", "violates")
        # With a SIL in the settings alone, a sheet may as well be one of ISO 26262.
        is_said |= is_asked and any("dangerous" in view.columns[c].concepts for c in has_shares)
        return bool(has_shares and view.having(*ANY_RATE)) and is_said and not is_for_iso
    is_telling = not kinds.isdisjoint((*_SPLIT, "no_effect", "no_part"))
    return (
        (is_said or is_asked)
        if is_telling and is_for_iso
        else not is_for_iso and (is_telling or is_said or is_asked)
    )


def is_high_demand(draft: Draft) -> bool:
    goals = draft.table.reading.settings.goals
    is_set = any(own.requirement and own.requirement.given.get("demand") == HIGH for own in goals)
    return is_set or any(map(_SAYS_HIGH_DEMAND.search, _texts_around(draft)))


def _texts_around(draft: Draft) -> list[str]:
    table, body = draft.table, set(draft.content.body)
    lines = [cells for row, cells in table.grid.rows.items() if row not in body]
    lines += [
        own for grid in draft.evidence.others for own in islice(grid.rows.values(), _ROWS_SEARCHED)
    ]
    return [table.grid.name, *(cell for cells in lines for cell in cells if isinstance(cell, str))]


def _class_columns(draft: Draft, view: ViewDraft, terms: IecTerms) -> list[int | None]:
    """The best, and any that fit as well. Those may be for other functions."""
    shares = {}
    for index, column in view.columns.items():
        profile = draft.content[index]
        is_called = {"safe", "dangerous"} <= column.concepts
        if view.is_set(index) and view.meaning(index) == "fault_class":
            return [index]
        if view.is_set(index) or not profile.is_text or len(profile.values) > _ROWS_SEARCHED:
            continue
        kinds = Counter[str | None]()
        for value, count in profile.values.items():
            kinds[terms.class_in(value)] += 0 if draft.table.is_nothing(value) else count
        known = 1 - kinds[None] / max(1, kinds.total())
        if is_called or (known >= _MOSTLY and any(kinds[own] for own in _DANGEROUS)):
            shares[index] = (known, sum(bool(kinds[own]) for own in _SPLIT) == 0, is_called)
    best = max(shares.values(), default=None)
    return [index for index, own in shares.items() if own == best]


def _other_meaning(draft: Draft, view: ViewDraft, terms: IecTerms, index: int) -> str | None:
    column, content = view.columns[index], draft.content
    may_be_flag = content[index].is_text or _ONE_OR_NOUGHT.search(column.own_label)
    concepts, is_flag = column.concepts, bool(may_be_flag) and content.holds_flags(index)
    counts = content[index].numbers
    if concepts == {"number"} and content[index].is_numeric and len(counts) < content[index].filled:
        return "quantity"  # numbers of rows do not repeat
    bare = re.sub(
        r"(?i)[%?]|[01]/[01]|\b(?:share|fraction|ratio|anteil|y/n)\b", " ", column.own_label
    )
    if content[index].is_text and _names_functions(draft, view, index):
        return "effect"
    if "coverage" in concepts:
        is_of_safe = terms.class_in(re.sub(r"(?i)dc|coverage|diagnostic", "", bare)) == "s"
        says_safe = "safe" in concepts and "dangerous" not in concepts
        return "safe_coverage" if is_of_safe or says_safe else None
    if terms.class_in(bare) == "no_effect" and (is_flag or not content[index].is_text):
        return "no_effect_fraction"
    if is_flag and terms.class_in(bare) in ("d", "s"):
        return "violates" if terms.class_in(bare) == "d" else "trips"
    if content.may_be_shares(index) and terms.class_in(bare) in ("d", "s"):
        return "dangerous_fraction" if terms.class_in(bare) == "d" else "safe_fraction"
    is_detected = re.search(r"(?i)^\W*(?:detected|detectable|erkannt)\b", column.own_label)
    return "is_detected" if is_detected and content.holds_flags(index) else None


def _names_functions(draft: Draft, view: ViewDraft, index: int) -> bool:
    """A column "Safety function" says which goal a row is for, as one of goals does."""
    declared = {fold(own.name) for own in draft.table.reading.settings.goals}
    values = [str(own) for own in draft.table.content(index)]
    is_free = view.meaning(index) in (None, "function") and not view.is_set(index)
    is_named = (fold(own) in declared or draft.evidence.ids.goal_ids(own) for own in values)
    return is_free and bool(values) and all(is_named)


def prove_by_undetected(draft: Draft, view: ViewDraft) -> None:
    """Where λDU follows, the quantity and the factors are as they were read."""
    reading = Recomputation(draft.content, roles_of(draft, view))
    if reading.direct_tally.is_proved:
        view.proof = reading
        for column, meaning in reading.roles.by_column.items():
            view.claim(
                column,
                meaning,
                Strength.ARITHMETIC,
                "by its header, and it fits the stated results",
            )


def iec_class_flags(draft: Draft, column: int, rows: list[int]) -> dict[str, Flag]:
    terms, table = IecTerms(draft.words), draft.table
    kinds: dict[RawValue, str | None] = {}
    for value in dict.fromkeys(table.column(column, rows)):
        kind, word = terms.class_in(value), word_in(value)
        if word in draft.own.classes:
            kind = _ANSWERS.get(draft.own.classes[word], _ANSWERS["dangerous"])[0]
        elif kind is None and value is not None and table.is_nothing(value):
            kind = "no_effect"
        elif kind is None and value is not None and word not in draft.words["unassessed"]:
            row = next(row for row in rows if table.raw(row, column) == value)
            options = [
                Option(label, {"classes": {word: own}}) for own, (_, label) in _ANSWERS.items()
            ]
            text = f'What is the class "{as_text(value)}" in {draft.called(column)}?'
            raise Doubt(text, table.grid.source(row, column), options, cautious=0)
        kinds[value] = kind

    def flag(*yes: str, blank: Said = Said.NO) -> Flag:
        says = {
            v: blank if k is None else Said.YES if k in yes else Said.NO for v, k in kinds.items()
        }
        return Flag(column, says)

    return {
        "violates": flag(*_DANGEROUS, blank=Said.OPEN),
        "trips": flag(*_SAFE),
        "all_covered": flag("dd", "sd"),
        "none_covered": flag("du", "su"),
        "no_part": flag("no_part"),
    }
