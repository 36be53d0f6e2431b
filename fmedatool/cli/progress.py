"""Tell the user what is going on, once a job has taken a while."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from fmedatool.model.progress import doing

_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_LINES = 5.0
_WIDTH = 78


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal, one line that is rewritten; in a log, a line now and then."""
    finished, start, is_terminal = threading.Event(), time.monotonic(), sys.stderr.isatty()

    def show() -> None:
        pause, has_shown = _QUIET_SECONDS, False
        while not finished.wait(pause):
            line = f"{time.monotonic() - start:.0f} s: {doing()}"[:_WIDTH]
            print(
                f"\r{line:<{_WIDTH}}" if is_terminal else f"{line}\n",
                end="",
                file=sys.stderr,
                flush=True,
            )
            pause, has_shown = 0.5 if is_terminal else _SECONDS_BETWEEN_LINES, True
        if has_shown and is_terminal:
            print(f"\r{'':<{_WIDTH}}\r", end="", file=sys.stderr, flush=True)

    watcher = threading.Thread(target=show, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
