"""The workbook in which to answer the questions of a run that stopped."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from fmedatool.model.problems import InputError
from fmedatool.model.questions import Question
from fmedatool.readers.settings.decisions import read_review
from fmedatool.workflow.discovery import ProjectFiles
from fmedatool.workflow.outputs import PREVIOUS, QUESTIONS, remove_outputs, replace_files
from fmedatool.workflow.pending import pending_picks
from fmedatool.writers.workbook.book import write_questions_workbook


def leave_questions(
    questions: Sequence[Question], files: ProjectFiles, folder: Path
) -> Path | None:
    """Write them, or take away those of an earlier run. No other output is touched."""
    if not questions:
        withdraw_questions(folder, files.paths)
        return None
    picks = pending_picks(folder)
    write = partial(write_questions_workbook, files.name, files.inputs, questions, picks)
    replace_files({folder / QUESTIONS: write}, files.paths)
    remove_outputs([folder / PREVIOUS / QUESTIONS], files.paths)
    return folder / QUESTIONS


def withdraw_questions(folder: Path, inputs: list[Path]) -> None:
    """An input may be only half saved, so answers that were picked are kept in `previous`."""
    workbook = folder / QUESTIONS
    with suppress(OSError, InputError):
        data = workbook.read_bytes()
        if any(pick.answer for pick in read_review(data, QUESTIONS).picks):
            replace_files({folder / PREVIOUS / QUESTIONS: lambda path: path.write_bytes(data)})
        remove_outputs([workbook], inputs)
