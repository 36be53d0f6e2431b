"""Processes that analyse projects, so that a slow one or a crash holds up no other."""

import multiprocessing
import os
import threading
import time
from dataclasses import dataclass
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from fmedatool.model import limits
from fmedatool.model.outcome import Outcome
from fmedatool.workflow.watch.inbox import Dropped

_USUAL_WORKERS = min(4, os.cpu_count() or 1)
_MOST_WORKERS = 8
# A worker that has been busy this long no longer counts among the usual ones.
_SLOW_SECONDS = 5.0

Ending = Outcome | str | None
"""An outcome, why the worker gave none, or None if the files changed meanwhile."""


@dataclass(slots=True)
class _Worker:
    process: Any
    pipe: Any
    project: str | None = None
    since: float = 0.0


class Workers:
    def __init__(self) -> None:
        self._workers: list[_Worker] = []

    @property
    def busy_with(self) -> set[str]:
        return {worker.project for worker in self._workers if worker.project is not None}

    def start(self, project: Dropped, folder: Path) -> bool:
        """False if the project has to wait for a worker."""
        self._workers = [w for w in self._workers if w.project is not None or w.process.is_alive()]
        worker = next((worker for worker in self._workers if worker.project is None), None)
        brisk = sum(time.monotonic() - w.since < _SLOW_SECONDS for w in self._workers)
        if worker is None:
            if brisk >= _USUAL_WORKERS or len(self._workers) >= _MOST_WORKERS:
                return False
            self._workers.append(worker := _spawn())
        worker.project, worker.since = project.name, time.monotonic()
        worker.pipe.send((project, folder))
        return True

    def finished(self, seconds: float) -> dict[str, Ending]:
        """Wait at most so long for a project to end."""
        busy = [worker for worker in self._workers if worker.project is not None]
        if not busy:
            time.sleep(seconds)
            return {}
        ready, endings = wait([worker.pipe for worker in busy], seconds), {}
        for worker in busy:
            is_overdue = time.monotonic() - worker.since > limits.SECONDS_PER_DROPPED_PROJECT
            if worker.project is not None and (worker.pipe in ready or is_overdue):
                endings[worker.project] = _ending(worker, has_answered=worker.pipe in ready)
                worker.project = None
        return endings

    def close(self) -> None:
        for worker in self._workers:
            worker.process.kill()


def _ending(worker: _Worker, *, has_answered: bool) -> Ending:
    try:
        if has_answered:
            ending: Ending = worker.pipe.recv()
            return ending
        reason = f"the analysis took more than {limits.SECONDS_PER_DROPPED_PROJECT // 60} minutes"
    except (EOFError, OSError):
        reason = "the analysis ended unexpectedly, perhaps for lack of memory"
    worker.process.kill()
    worker.process.join()
    return f'{reason}. Try "fmedatool run" on it.'


def _spawn() -> _Worker:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    process.start()
    theirs.close()
    return _Worker(process, ours)


def _serve(pipe: Any) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        from fmedatool.workflow.watch.job import process

        while True:
            project, folder = pipe.recv()
            try:
                ending: Ending = process(project, folder)
            except Exception as error:  # a fault of ours in one project must not stop the rest
                ending = f"fmedatool failed on this project ({type(error).__name__}: {error})."
            pipe.send(ending)
    except (EOFError, OSError, KeyboardInterrupt):
        return


def _end_with_parent() -> None:
    """An orphan could overwrite what a restarted watcher has written."""
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)
