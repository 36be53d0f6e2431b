"""Exit statuses, and how a job that could not be done is reported."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import typer

from fmedatool.cli.progress import showing_progress
from fmedatool.model.outcome import FAILED, NOT_DONE, PASSED
from fmedatool.model.problems import InputError

_PROBLEMS_SHOWN = 200


@contextmanager
def problems_reported(*, progress: bool = True) -> Iterator[None]:
    """Around the work of a command. It also shows progress while that takes long."""
    try:
        with showing_progress() if progress else nullcontext():
            yield
    except InputError as error:
        from fmedatool.cli.terminal import marked, say

        for problem in error.problems[:_PROBLEMS_SHOWN]:
            say(marked("error"), f": {problem}", error=True)
        if len(error.problems) > _PROBLEMS_SHOWN:
            say(f"... and {len(error.problems) - _PROBLEMS_SHOWN:,} more problems.", error=True)
        raise typer.Exit(NOT_DONE) from None


def finish(passed: bool) -> None:
    raise typer.Exit(PASSED if passed else FAILED)
