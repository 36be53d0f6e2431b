"""Run a job on decision diagrams so that it can neither stall nor abort the program.

Most jobs take less time than starting the worker, so each is first tried on a thread here. One
that takes longer starts again in the worker. Where it ran makes no difference to its result.
"""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import ParamSpec, TypeVar

from fmedatool.faulttree.deep import deep_thread, with_deep_stack
from fmedatool.faulttree.diagram import OutOfMemoryError
from fmedatool.faulttree.room import is_free

P = ParamSpec("P")
T = TypeVar("T")

_SECONDS_HERE, _SECONDS_PER_GATE = 1.5, 1e-4
_AMPLE_BYTES = 2 * 10**9
"""Far more than a job can take in its time here."""

_has_moved = threading.Event()
"""Once set, all jobs go to the worker. So at most one thread is ever left in an operation."""


def bounded(gates: int, job: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """The result or exception of a job on a circuit of so many `gates`. It must pickle."""
    work = partial(job, *args, **kwargs)
    if not _has_moved.is_set() and is_free(_AMPLE_BYTES):
        seconds = _SECONDS_HERE + _SECONDS_PER_GATE * gates
        if results := with_deep_stack(lambda: _tried_here(work, seconds)):
            return results[0]
        _has_moved.set()
    from fmedatool.faulttree.worker import in_worker

    return in_worker(work)


def _tried_here(work: Callable[[], T], seconds: float) -> list[T]:
    """Its result, or none if it needs more processor time or memory."""
    results: list[T] = []
    errors: list[Exception] = []

    def attempt() -> None:
        try:
            results.append(work())
        except (MemoryError, OutOfMemoryError, SystemExit):  # the last is from `_cancel`
            pass
        except Exception as error:
            errors.append(error)

    deadline, thread = time.process_time() + seconds, deep_thread(attempt)
    while thread.is_alive():
        if time.process_time() > deadline:
            _cancel(thread)
            return []
        thread.join(0.05)
    if errors:
        raise errors.pop()
    return results


def _cancel(thread: threading.Thread) -> None:
    """It ends as soon as the operation that it is in does."""
    import ctypes

    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit)
    )
