"""What a reviewer has typed into a workbook that fmedatool wrote."""

from dataclasses import dataclass

from fmedatool.model.decisions import WAIVE, Decision
from fmedatool.model.names import fold
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.grids.cell_text import as_text
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.grids.workbook import read_workbook

_COLUMNS = ("decision", "reason", "key", "rule", "subject", "recorded reason")
_HASH_LENGTH = 64


@dataclass(frozen=True, slots=True)
class Review:
    decisions: list[Decision]
    inputs: dict[str, str]
    """The SHA-256 of each file that the workbook was made from."""


def read_review(data: bytes, file: str) -> Review:
    grids = {
        grid.sheet: grid for grid in read_workbook(data, file, only=("Coherence", "Provenance"))
    }
    coherence, provenance = grids.get("Coherence"), grids.get("Provenance")
    header = next(iter(coherence.rows.items()), None) if coherence else None
    columns = {fold(str(label)): index for index, label in enumerate(header[1])} if header else {}
    if coherence is None or header is None or not columns.keys() >= set(_COLUMNS):
        message = (
            "there is no Coherence sheet with its Decision, Reason and Key columns. Name the "
            "fmeda.xlsx of a run."
        )
        raise InputError.at(Source(file), message)
    decisions = [_decision(coherence, row, columns) for row in coherence.rows if row > header[0]]
    pairs = (
        [cells[:2] for cells in provenance.rows.values() if len(cells) > 1] if provenance else []
    )
    inputs = {
        str(name): str(own)
        for name, own in pairs
        if len(str(own)) == _HASH_LENGTH and str(own).isalnum()
    }
    return Review([decision for decision in decisions if decision], inputs)


def _decision(grid: Grid, row: int, columns: dict[str, int]) -> Decision | None:
    """None if nothing was typed, or the row only shows a waiver that is recorded."""
    values = [grid.value(row, columns[name]) for name in _COLUMNS]
    choice, reason, key, rule, subject, recorded = ("" if v is None else as_text(v) for v in values)
    if not (choice or reason) or (recorded and (choice, reason) == (WAIVE, recorded)):
        return None
    places = (grid.source(row, columns["decision"]), grid.source(row, columns["reason"]))
    return Decision(choice, reason, key, rule, subject, *places)
