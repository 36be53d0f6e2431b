"""The program of the process that `worker.py` starts. Jobs and answers are pickles."""

import gc
import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Callable
from queue import SimpleQueue

from fmedatool.faulttree.clock import is_overdue, within
from fmedatool.faulttree.deep import with_deep_stack
from fmedatool.faulttree.diagram import OutOfMemoryError, OutOfTimeError
from fmedatool.model import limits
from fmedatool.model.progress import doing

_SECONDS_BETWEEN_LOOKS = 0.2

_jobs: SimpleQueue[Callable[[], object]] = SimpleQueue()
_speaking = threading.Lock()


def main() -> None:
    # A job makes millions of objects, and scanning them frees nothing.
    gc.disable()
    gc.freeze()
    for duty in (_listen, _watch):
        threading.Thread(target=_or_exit, args=(duty,), daemon=True).start()
    _or_exit(lambda: with_deep_stack(_serve))


def _or_exit(duty: Callable[[], None]) -> None:
    """End the process with any of its threads, even in the middle of an operation."""
    try:
        duty()
    finally:
        os._exit(0)


def _listen() -> None:
    """The input ends when the caller does, however that came about."""
    while True:
        _jobs.put(pickle.load(sys.stdin.buffer))


def _watch() -> None:
    """oxidd lets other threads run during an operation."""
    told = ""
    while not is_overdue():
        if doing() != told:
            _say("doing", told := doing())
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    _say("error", OutOfTimeError())


def _serve() -> None:
    _say("result", "ready")
    while True:
        _say(*_outcome(_jobs.get()))
        gc.collect()
        gc.freeze()  # what is left is the modules that the job imported


def _outcome(job: Callable[[], object]) -> tuple[str, object]:
    try:
        with within(limits.SECONDS_PER_DIAGRAM_JOB):
            return "result", job()
    except MemoryError:
        return "error", OutOfMemoryError()
    except Exception as error:
        error.add_note(traceback.format_exc())
        return "error", error


def _say(kind: str, content: object) -> None:
    with _speaking:
        pickle.dump((kind, content), sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
        sys.stdout.buffer.flush()
