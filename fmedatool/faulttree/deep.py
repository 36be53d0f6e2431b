"""Room for deep recursion."""

import sys
import threading
from collections.abc import Callable
from typing import TypeVar

from fmedatool.model.problems import InputError
from fmedatool.model.source import Source

T = TypeVar("T")

# Decision diagrams recurse once per variable, in oxidd's native code too, which takes the
# process down on the 1 MB stack that Windows gives. Windows refuses 256 MB or more.
_STACK_BYTES = 250 * 2**20
_RECURSION_LIMIT = 5_000_000

_one_at_a_time = threading.Lock()
_state = threading.local()


def with_deep_stack(job: Callable[[], T]) -> T:
    """Run `job` on a thread with a large stack, and return its result or raise its exception."""
    if getattr(_state, "is_deep", False):
        return job()
    results: list[T] = []
    errors: list[BaseException] = []

    def work() -> None:
        try:
            results.append(job())
        except BaseException as error:
            errors.append(error)

    # Both settings are process-wide, so callers on several threads take turns.
    with _one_at_a_time:
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(_RECURSION_LIMIT)
        try:
            worker = deep_thread(work)
            while worker.is_alive():
                worker.join(0.2)  # a join without a time-out ignores Ctrl+C on Windows
        except InputError as error:
            errors.append(error)
        sys.setrecursionlimit(limit)
    if errors:
        raise _too_little_memory() if isinstance(errors[0], MemoryError) else errors[0]
    return results[0]


def deep_thread(work: Callable[[], None]) -> threading.Thread:
    """Started. Only for `with_deep_stack` and its jobs, which have their turn."""

    def marked() -> None:
        _state.is_deep = True
        work()

    thread, size = threading.Thread(target=marked, daemon=True), threading.stack_size(_STACK_BYTES)
    try:
        thread.start()
    except RuntimeError:
        raise _too_little_memory() from None
    finally:
        threading.stack_size(size)
    return thread


def _too_little_memory() -> InputError:
    message = "there is not enough memory. Close other programs, or raise the limit on memory."
    return InputError.at(Source("fmedatool"), message)
