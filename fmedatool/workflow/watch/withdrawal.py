"""Take back a project's outputs, so that they cannot pass for current."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from fmedatool.model.outcome import NOT_DONE, Outcome
from fmedatool.model.problems import InputError
from fmedatool.model.questions import Question
from fmedatool.workflow.outputs import (
    PREVIOUS,
    REPORT,
    RESULTS,
    WORKBOOK,
    remove_marked_copies,
    replace_files,
)
from fmedatool.workflow.stopping import withdraw_questions
from fmedatool.writers import question_texts
from fmedatool.writers.clock import stamp
from fmedatool.writers.html.pages import stopped_page

PROBLEMS_KEPT = 200


def withdraw(
    folder: Path, name: str, problems: list[str], questions: Sequence[Question] = ()
) -> Outcome:
    """The report gives way to the reasons, and the last results move to `previous`."""
    if len(problems) > PROBLEMS_KEPT:
        problems = [*problems[:PROBLEMS_KEPT], f"... and {len(problems) - PROBLEMS_KEPT:,} more."]
    page = stopped_page(name, problems, questions)
    with suppress(InputError):  # the index still tells
        replace_files({folder / REPORT: lambda path: path.write_bytes(page)})
    if not questions:
        withdraw_questions(folder, [])
    for output in (RESULTS, WORKBOOK):
        with suppress(OSError):  # Excel may hold the workbook
            if (folder / output).is_file():
                (folder / PREVIOUS).mkdir(exist_ok=True)
                (folder / output).replace(folder / PREVIOUS / output)
    remove_marked_copies(folder)
    asked = [question_texts.lines(question) for question in questions]
    return Outcome(NOT_DONE, problems=problems, made=stamp(), questions=asked)
