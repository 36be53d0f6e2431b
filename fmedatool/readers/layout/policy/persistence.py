"""Whether a table, or a section of it, is about transient faults."""

import re

from fmedatool.model.names import fold
from fmedatool.readers.layout.detectors.goal_hints import without_asil
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option
from fmedatool.readers.layout.policy.rows import HEADING, MODE, RowDraft

_ONLY_ABOUT_FAULTS = frozenset(
    {"transient", "permanent", "failure", "mode", "rate", "goal", "block"}
)
_NEUTRAL = re.compile(r"(?i)\bfmeda\b|\banalys[ie]s?\b|\berrors?\b|\bsg ?\d+\b|^\W*\d+\W")


def is_transient_table(draft: Draft, rows: RowDraft) -> bool:
    """A name alone never takes rows out of the verdict: the modes must bear it out."""
    view, table = draft.views[0], draft.table
    if draft.own.transient is not None:
        return draft.own.transient
    if view.transient is not None or view.having("fault_type") or _kinds_by_heading(draft, rows):
        return False
    titles = [text for _, _, text in table.preamble()[-1 if table.number else -3 :]]
    if any(
        kind_of_fault_in(draft, text) == "transient" and "failure" in _concepts(draft, text)
        for text in titles
    ):
        draft.remark("by its heading, these are transient faults")
        return True
    texts = [table.grid.name, *titles]
    named = [
        text
        for text in texts
        if _concepts(draft, text) & {"transient", "permanent"} == {"transient"}
    ]
    is_plain = any(kind_of_fault_in(draft, text) == "transient" for text in named)
    modes = [fold(str(v)) for c in view.having("mode") for v in draft.content[c].values]
    upsets = re.compile(
        rf"(?<![a-z])(?:{'|'.join(map(re.escape, draft.words['transient_modes']))})s?(?![a-z])"
    )
    is_borne_out = 2 * sum(bool(upsets.search(mode)) for mode in modes) > len(modes)
    if is_plain and is_borne_out:
        draft.remark("by its name or title and by its modes, these are transient faults")
        return True
    # "SerDes" and "CAN Trans" only look as if they said so.
    in_full = [word for word in draft.words["transient"] if len(word) > 5 or not word.isascii()]
    is_spelled_out = any(word in fold(text) for text in named for word in in_full)
    if (is_plain and is_spelled_out) or (named and is_borne_out):
        options = [
            Option("Transient faults, which are judged apart", {"transient": True}),
            Option("Permanent faults", {"transient": False}),
        ]
        text = f'"{named[0][:80]}" may speak of transient faults. What does this sheet hold?'
        raise Doubt(text, draft.at(min(table.labels)), options, is_about_header=False, cautious=1)
    return False


def transient_rows(draft: Draft, rows: RowDraft) -> frozenset[int]:
    kinds = _kinds_by_heading(draft, rows)
    if draft.own.transient is not None or not kinds:
        return frozenset()
    above = [kind_of_fault_in(draft, text) for _, _, text in draft.table.preamble()[-1:]]
    found, kind = set(), next(iter(above), None)
    for row, role in rows.roles.items():
        kind = kinds.get(row, kind)
        if role == MODE and kind == "transient":
            found.add(row)
    return frozenset(found)


def _kinds_by_heading(draft: Draft, rows: RowDraft) -> dict[int, str]:
    kinds = {}
    for row in rows.having(HEADING):
        cells = [cell for cell in draft.table.grid.rows[row] if cell is not None]
        if (
            len(cells) == 1
            and isinstance(cells[0], str)
            and (kind := kind_of_fault_in(draft, cells[0]))
        ):
            kinds[row] = kind
    return kinds


def kind_of_fault_in(draft: Draft, text: str) -> str | None:
    """ "Transient faults" does; "Transient protection" and "Soft start" name circuits."""
    rest = _NEUTRAL.sub(" ", without_asil(text).replace("_", " "))
    if draft.evidence.ids.goal_ids(text):
        rest = rest.rpartition(" - ")[2]
    wording = draft.evidence.vocabulary.wording(re.sub(r"[()]", " ", rest))
    kinds = wording.concepts & {"transient", "permanent"}
    is_pure = wording.known_share == 1 and wording.concepts <= _ONLY_ABOUT_FAULTS
    return next(iter(kinds)) if is_pure and len(kinds) == 1 else None


def _concepts(draft: Draft, text: str) -> frozenset[str]:
    return draft.evidence.vocabulary.wording(text).concepts
