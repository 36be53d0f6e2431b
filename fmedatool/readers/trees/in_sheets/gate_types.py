"""The "Type" cell of a gate."""

import re

from fmedatool.model.names import fold
from fmedatool.model.tree import GateKind
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.trees.linker import GateDraft

_VOTE = re.compile(
    r"(?:at ?least|vote|voting|min)? ?(\d{1,6})(?: ?(?:/|oo|of|out of|aus|sur) ?(\d{1,6}|n))?"
)
_EXPECTED = 'OR, AND, PRIORITY AND, COVERAGE, NOT, XOR, NAND, NOR, or a vote such as "2 of 3"'


def read_gate_type(cells: Cells, row: int, draft: GateDraft) -> int | None:
    """Set the draft's kind and minimum. Returns how many inputs a vote says that it has."""
    words = cells.table.reading.settings.rules.words
    text = re.sub(r"[ _-]*(?:gate|gatter)$|^porte ", "", fold(cells.text(row, "type")))
    kind = next((kind for kind in GateKind if text in words.get(f"gate_{kind}", ())), None)
    vote = None if kind or text.isdigit() else _VOTE.fullmatch(text)
    if kind is None and vote is None:
        cells.refuse(row, "type", _EXPECTED)
        return None
    draft.kind = kind or GateKind.ATLEAST
    if draft.kind is GateKind.ATLEAST:
        given = cells.count(row, "minimum")
        draft.minimum = int(vote[1]) if vote else int(given.value) if given else 0
    return int(vote[2]) if vote and vote[2] and vote[2] != "n" else None


def check_gate(cells: Cells, row: int, draft: GateDraft, stated_inputs: int | None) -> None:
    count = len(draft.inputs)
    if not count:
        complaint = "has no inputs"
    elif draft.kind is GateKind.NOT and count != 1:
        complaint = "needs exactly one input"
    elif draft.kind is GateKind.COVERAGE and (count != 2 or draft.coverage is None):
        complaint = (
            "needs two inputs (what is covered, then the mechanism's failure) and a coverage"
        )
    elif draft.kind is not GateKind.COVERAGE and draft.coverage is not None:
        complaint = "has a coverage, but is no COVERAGE gate"
    elif draft.kind is GateKind.ATLEAST and not (
        1 <= draft.minimum <= count == (stated_inputs or count)
    ):
        complaint = f'has {count} inputs, so it needs a type such as "{min(2, count)} of {count}"'
    else:
        return
    cells.table.reading.problems.add(
        cells.source(row, "type" if "type" in cells.columns else "id"),
        f'gate "{draft.name}" {complaint}.',
    )
