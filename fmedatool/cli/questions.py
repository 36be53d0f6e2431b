"""Print questions, how to answer them, and what was answered."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fmedatool.cli.terminal import say, shown
from fmedatool.model.decisions import EVERY_SHEET, THIS_WORKBOOK
from fmedatool.model.questions import Question
from fmedatool.writers import question_texts

if TYPE_CHECKING:
    from fmedatool.workflow.answers import Chosen
    from fmedatool.workflow.home import Home


def print_questions(questions: Iterable[Question], *, error: bool = False) -> None:
    for number, question in enumerate(questions, start=1):
        print_question(f"Question {number}", question_texts.lines(question), error=error)


def print_question(title: str, lines: Sequence[str], *, error: bool = False) -> None:
    say((title, "bold yellow"), f": {lines[0]}", error=error)
    for line in lines[1:]:
        say(f"    {line}", error=error)


def print_how_to_answer(
    paths: Sequence[Path], workbook: Path | None = None, *, error: bool = False
) -> None:
    if paths:
        say(f"To answer, run: fmedatool answer {_quoted(paths)}", error=error)
    if workbook:
        start = "Or" if paths else "To answer,"
        say(
            f"{start} pick from the lists on the Questions sheet, save, and run: "
            f"fmedatool accept {_quoted([shown(workbook)])}",
            error=error,
        )


def print_recorded(answers: Iterable["Chosen"], home: "Home") -> None:
    for own in answers:
        scope = EVERY_SHEET if own.is_for_template else THIS_WORKBOOK
        remark = " It says nothing of others." * (own.wants_template and not own.is_for_template)
        say(
            f'{own.question.source}: recorded "{own.answer.label}" in {shown(own.file(home))}, '
            f"for {scope}.{remark}"
        )


def _quoted(paths: Iterable[Path]) -> str:
    return " ".join(f'"{path}"' for path in paths)
