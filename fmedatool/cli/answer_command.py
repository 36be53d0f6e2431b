"""Answer a project's questions in the terminal."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fmedatool.cli.options import Paths
from fmedatool.cli.status import problems_reported, stop
from fmedatool.cli.terminal import say
from fmedatool.model.names import counted
from fmedatool.model.questions import Question

if TYPE_CHECKING:
    from fmedatool.workflow.answers import Asked
    from fmedatool.workflow.home import Home

_LEAVE_OPEN = 0


def answer(
    paths: Paths,
    pick: Annotated[
        list[int] | None,
        typer.Option(
            metavar="N",
            min=0,
            help="Ask nothing, and take answer N. Give it once per question, in the order in which "
            "they are listed; 0 leaves one open.",
        ),
    ] = None,
    template: Annotated[
        bool, typer.Option("--template", help="Keep the answers for every sheet with this header.")
    ] = False,
) -> None:
    """Ask a project's open questions, and record the answers in its fmeda.toml."""
    from fmedatool.cli.questions import print_questions

    interview = _Interview(paths, for_template=template)
    if not interview.asked.questions and not interview.asked.stop:
        say("There is no open question.")
        return
    if pick and interview.asked.questions:
        interview.record(_numbered(interview.asked.questions, pick))
        print_questions(interview.asked.questions)
    else:
        interview.ask()
    asked = interview.asked
    if asked.stop and not asked.questions:
        stop(asked.stop, paths)
    left = f"Still open: {counted(len(asked.questions), 'question')}."
    say(left if asked.questions else "No question is open. Run the analysis again.")


class _Interview:
    """Each answer is saved at once, and the project read again: it may settle or raise others."""

    def __init__(self, paths: list[Path], *, for_template: bool) -> None:
        from fmedatool.workflow.answers import asked_of
        from fmedatool.workflow.origin import home_of_paths

        self._paths, self._for_template = paths, for_template
        with problems_reported(paths):
            self._home: Home = home_of_paths(paths)
            self.asked: Asked = asked_of(self._home.files)

    def ask(self) -> None:
        from fmedatool.cli.questions import print_question
        from fmedatool.writers.question_texts import lines

        seen: set[str] = set()
        while question := next((q for q in self.asked.questions if q.key not in seen), None):
            seen.add(question.key)
            print_question(f"Question {len(seen)}", lines(question))
            number = _prompt(len(question.answers))
            if number is None:
                return
            if number != _LEAVE_OPEN:
                self.record([(question, number)])

    def record(self, numbers: list[tuple[Question, int]]) -> None:
        from fmedatool.cli.questions import print_recorded
        from fmedatool.workflow.answers import Chosen, with_answers
        from fmedatool.workflow.origin import home_of_paths

        chosen = [Chosen(q, q.answers[number - 1], self._for_template) for q, number in numbers]
        with problems_reported(self._paths):
            texts, self.asked = with_answers(self._home, self.asked, chosen)
            self._home.save(texts)
            home, self._home = self._home, home_of_paths(self._paths)
        print_recorded(chosen, home)


def _numbered(questions: tuple[Question, ...], picks: list[int]) -> list[tuple[Question, int]]:
    """All refer to the list as it was printed, though one answer may renumber the others."""
    if len(picks) > len(questions):
        message = f"the project has only {counted(len(questions), 'open question')}."
        raise typer.BadParameter(message, param_hint="--pick")
    pairs = list(zip(questions, picks, strict=False))
    for place, (question, number) in enumerate(pairs, start=1):
        if number > len(question.answers):
            message = f"question {place} has only {counted(len(question.answers), 'answer')}."
            raise typer.BadParameter(message, param_hint="--pick")
    return [(question, number) for question, number in pairs if number != _LEAVE_OPEN]


def _prompt(most: int) -> int | None:
    """None once there is no more input."""
    numbers = {"": _LEAVE_OPEN} | {str(number): number for number in range(most + 1)}
    while True:
        say(f"Type a number from 1 to {most}, or only Enter to leave it open:")
        sys.stdout.flush()
        typed = sys.stdin.readline() if sys.stdin else ""
        if not typed:
            return None
        if (key := typed.strip().rstrip(".")) in numbers:
            return numbers[key]
