"""Exit statuses, and how a job that could not be done is reported."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import NoReturn

import typer

from fmedatool.cli.progress import showing_progress
from fmedatool.model.outcome import FAILED, NOT_DONE, PASSED
from fmedatool.model.problems import InputError

_PROBLEMS_SHOWN = 200


@contextmanager
def problems_reported(
    paths: Sequence[Path] = (), *, as_json: bool = False, progress: bool = True
) -> Iterator[None]:
    """Around the work of a command, on the project at `paths`. It also shows progress."""
    try:
        with showing_progress() if progress else nullcontext():
            yield
    except InputError as error:
        if as_json:
            from fmedatool.writers.results_json import json_text, stopped_record

            sys.stdout.write(json_text(stopped_record(error.questions)))
        stop(error, paths)


def stop(error: InputError, paths: Sequence[Path], workbook: Path | None = None) -> NoReturn:
    """`workbook` holds the error's questions."""
    from fmedatool.cli.questions import print_how_to_answer, print_questions
    from fmedatool.cli.terminal import marked, say

    problems = error.other_problems
    for problem in problems[:_PROBLEMS_SHOWN]:
        say(marked("error"), f": {problem}", error=True)
    if len(problems) > _PROBLEMS_SHOWN:
        say(f"... and {len(problems) - _PROBLEMS_SHOWN:,} more problems.", error=True)
    if error.questions:
        if not problems:
            say(("Stopped", "bold red"), ": there are no figures without an answer.", error=True)
        print_questions(error.questions, error=True)
        print_how_to_answer(paths, workbook, error=True)
    raise typer.Exit(NOT_DONE) from None


def finish(passed: bool) -> None:
    raise typer.Exit(PASSED if passed else FAILED)
