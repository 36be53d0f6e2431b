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
from fmedatool.model.progress import doing, now_doing
from fmedatool.workflow.watch.inbox import Dropped

_USUAL_WORKERS = min(4, os.cpu_count() or 1)
_MOST_WORKERS = 8
# A worker that has been busy this long no longer counts among the usual ones.
_SLOW_SECONDS = 5.0
_PROGRESS_SECONDS, _LONGEST_PROGRESS = 0.25, 200

Ending = Outcome | str | None
"""An outcome, why the worker gave none, or None if the files changed meanwhile."""


@dataclass(slots=True)
class _Worker:
    process: Any
    pipe: Any
    doing: Any
    """A text in memory that both processes share."""
    project: str | None = None
    since: float = 0.0


class Workers:
    def __init__(self, *, has_views: bool) -> None:
        self._has_views = has_views
        self._workers: list[_Worker] = []

    def warm_up(self) -> None:
        """So that the first job need not wait for Python to start."""
        self._workers.append(_spawn(self._has_views))

    def doing(self, project: str) -> str | None:
        own = next((worker for worker in self._workers if worker.project == project), None)
        return None if own is None else own.doing.value.decode(errors="ignore")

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
            self._workers.append(worker := _spawn(self._has_views))
        worker.project, worker.since = project.name, time.monotonic()
        worker.pipe.send((project, folder))
        return True

    def finished(self, seconds: float) -> dict[str, Ending]:
        """Wait at most so long for a busy project to end."""
        busy = [worker for worker in self._workers if worker.project is not None]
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


def _spawn(has_views: bool) -> _Worker:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    shared = context.RawArray("c", _LONGEST_PROGRESS + 1)
    process = context.Process(target=_serve, args=(theirs, shared, has_views), daemon=True)
    process.start()
    theirs.close()
    return _Worker(process, ours, shared)


def _serve(pipe: Any, shared: Any, has_views: bool) -> None:
    threading.Thread(target=_report_while_wanted, args=(shared,), daemon=True).start()
    try:
        from fmedatool.workflow.watch.job import process

        while True:
            project, folder = pipe.recv()
            try:
                ending: Ending = process(project, folder, has_view=has_views)
            except Exception as error:  # a fault of ours in one project must not stop the rest
                ending = f"fmedatool failed on this project ({type(error).__name__}: {error})."
            now_doing("")
            pipe.send(ending)
    except (EOFError, OSError, KeyboardInterrupt):
        return


def _report_while_wanted(shared: Any) -> None:
    """It ends with its parent: an orphan could overwrite what a restarted watcher has written."""
    parent = multiprocessing.parent_process()
    while parent is not None and parent.is_alive():
        shared.value = doing().encode()[:_LONGEST_PROGRESS]
        parent.join(_PROGRESS_SECONDS)
    os._exit(1)
