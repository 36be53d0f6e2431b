"""What a reviewer has typed into a workbook that fmedatool wrote."""

from collections.abc import Iterable
from dataclasses import dataclass

from fmedatool.model.decisions import WAIVE, Decision, Pick
from fmedatool.model.names import fold
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.grids.cell_text import as_text
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.grids.workbook import read_workbook

_COLUMNS = ("decision", "reason", "key", "rule", "subject", "recorded reason")
_ANSWER_COLUMNS = ("your answer", "applies to", "key")
_HASH_LENGTH = 64
_NO_COHERENCE = (
    "there is no Coherence sheet with its Decision, Reason and Key columns. Name the fmeda.xlsx "
    "of a run."
)
_NO_QUESTIONS = (
    'its Questions sheet lacks the columns "Your answer", "Applies to" or "Key". Name the '
    "fmeda.xlsx or questions.xlsx of a run."
)


@dataclass(frozen=True, slots=True)
class Review:
    decisions: list[Decision]
    picks: list[Pick]
    """One for each question, answered or not."""
    inputs: dict[str, str]
    """The SHA-256 of each file that the workbook was made from."""


def read_review(data: bytes, file: str) -> Review:
    sheets = ("Coherence", "Questions", "Provenance")
    grids = {grid.sheet: grid for grid in read_workbook(data, file, only=sheets)}
    coherence, questions, provenance = map(grids.get, sheets)
    decisions, picks = [], []
    if questions is not None:
        rows, columns = _table(questions, _ANSWER_COLUMNS, _NO_QUESTIONS)
        picks = [_pick(questions, row, columns) for row in rows]
    if coherence is not None or questions is None:
        coherence = coherence or Grid(file)
        rows, columns = _table(coherence, _COLUMNS, _NO_COHERENCE)
        decisions = [_decision(coherence, row, columns) for row in rows]
    pairs = (
        [cells[:2] for cells in provenance.rows.values() if len(cells) > 1] if provenance else []
    )
    inputs = {
        str(name): str(own)
        for name, own in pairs
        if len(str(own)) == _HASH_LENGTH and str(own).isalnum()
    }
    return Review(
        [decision for decision in decisions if decision],
        [pick for pick in picks if pick.key or pick.answer],
        inputs,
    )


def _table(grid: Grid, needed: tuple[str, ...], otherwise: str) -> tuple[list[int], dict[str, int]]:
    """The rows below its header, and the position of each column."""
    first, *rows = list(grid.rows) or [0]
    columns = {fold(str(label)): index for index, label in enumerate(grid.rows.get(first, ()))}
    if not columns.keys() >= set(needed):
        raise InputError.at(Source(grid.file), otherwise)
    return rows, columns


def _texts(grid: Grid, row: int, columns: Iterable[int]) -> list[str]:
    values = (grid.value(row, column) for column in columns)
    return ["" if value is None else as_text(value) for value in values]


def _pick(grid: Grid, row: int, columns: dict[str, int]) -> Pick:
    at = [columns[name] for name in _ANSWER_COLUMNS]
    answer, scope, key = _texts(grid, row, at)
    return Pick(answer, scope, key, grid.source(row, at[0]), grid.source(row, at[1]))


def _decision(grid: Grid, row: int, columns: dict[str, int]) -> Decision | None:
    """None if nothing was typed, or the row only shows a waiver that is recorded."""
    at = [columns[name] for name in _COLUMNS]
    choice, reason, key, rule, subject, recorded = _texts(grid, row, at)
    if not (choice or reason) or (recorded and (choice, reason) == (WAIVE, recorded)):
        return None
    places = (grid.source(row, columns["decision"]), grid.source(row, columns["reason"]))
    return Decision(choice, reason, key, rule, subject, *places)
