"""Hand long work in oxidd to a process of its own.

An operation of oxidd cannot be interrupted, may run for hours without making a node, and aborts
its process when memory is refused. Only the worker ends then, and the next job starts another.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from fmedatool.faulttree.diagram import OutOfMemoryError
from fmedatool.model.problems import InputError
from fmedatool.model.progress import now_doing
from fmedatool.model.source import Source

T = TypeVar("T")

_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from fmedatool.faulttree.worker_main import main; main()"
)
# glibc reserves 64 MB for each thread's own heap, and each manager starts two threads.
_ENVIRONMENT = {"MALLOC_ARENA_MAX": "1"}

_one_at_a_time = threading.Lock()
_workers: dict[int, "_Worker"] = {}
"""By the process that started it, so that a caller's fork does not share its parent's."""


def in_worker(job: Callable[[], T]) -> T:
    """The job's result or exception. `TooLargeError` also if time or memory ran out."""
    with _one_at_a_time:
        worker = _workers.get(os.getpid())
        if worker is None or worker.process.poll() is not None:
            worker = _workers[os.getpid()] = _Worker()
        try:
            return cast(T, worker.ask(job))
        except BaseException:
            worker.close()  # which also gives back its memory
            raise


class _Worker:
    def __init__(self) -> None:
        home = str(Path(__file__).resolve().parents[2])
        path = [str(Path(entry).resolve()) for entry in sys.path if entry]
        command = [sys.executable, "-S", "-c", _PROGRAM, *([] if home in path else [home]), *path]
        try:
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                # On Windows, a folder cannot be deleted while it is a process's own.
                cwd=Path(home).anchor,
                env=os.environ | _ENVIRONMENT,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise _not_started(error.strerror or str(error)) from None
        assert self.process.stdin and self.process.stdout
        self._jobs, self._answers = self.process.stdin, self.process.stdout
        try:
            self._answer()
        except OutOfMemoryError:
            self.close()
            raise _not_started("it ended at once") from None

    def ask(self, job: object) -> Any:
        try:
            pickle.dump(job, self._jobs, pickle.HIGHEST_PROTOCOL)
            self._jobs.flush()
        except (OSError, MemoryError):
            raise OutOfMemoryError from None
        return self._answer()

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        self.stop()
        for stream in (self._jobs, self._answers):
            with suppress(OSError):
                stream.close()

    def _answer(self) -> Any:
        while True:
            try:
                kind, content = pickle.load(self._answers)
            except (EOFError, OSError, pickle.UnpicklingError, MemoryError):
                raise OutOfMemoryError from None
            if kind == "result":
                return content
            if kind == "error":
                raise content
            now_doing(content)


def _not_started(reason: str) -> InputError:
    return InputError.at(
        Source(sys.executable),
        f"the process that solves fault trees could not be started: {reason}. "
        "Check that there is free memory, and that Python may start Python.",
    )


@atexit.register
def _stop() -> None:
    if worker := _workers.get(os.getpid()):
        worker.stop()
