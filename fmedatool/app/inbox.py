"""The state of the inbox's projects, while the watcher works on them in a thread of its own."""

import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fmedatool.app.decisions import Decisions
from fmedatool.app.refusal import RefusalError
from fmedatool.app.uploads import Uploads
from fmedatool.model.outcome import Outcome
from fmedatool.model.problems import InputError, Problem
from fmedatool.model.source import Source
from fmedatool.workflow.outputs import MARKED, MARKED_SUFFIXES, REPORT, RESULTS, WORKBOOK
from fmedatool.workflow.watch import views
from fmedatool.workflow.watch.inbox import Dropped, Signature, find_projects
from fmedatool.workflow.watch.watcher import Watcher
from fmedatool.writers.view_record import stopped_view

_VIEWS_KEPT = 4
_SECONDS_TO_STOP = 5
View = dict[str, Any]


@dataclass(frozen=True, slots=True)
class State:
    project: Dropped
    folder: Path
    view: View | None
    """The latest. It may be of inputs that have changed since."""
    version: str
    is_current: bool
    has_outputs: bool
    """Whether the outputs too are those of the present inputs."""
    problems: tuple[str, ...]
    """What kept the outputs of a current view from being written."""

    def outputs(self) -> dict[str, Path]:
        """By their path in the project's folder of outputs."""
        marked = (p for p in self.folder.glob(f"{MARKED}/*") if p.name.endswith(MARKED_SUFFIXES))
        paths = [*(self.folder / own for own in (WORKBOOK, REPORT, RESULTS)), *sorted(marked)]
        present = [own for own in paths if self.has_outputs and own.is_file()]
        return {own.relative_to(self.folder).as_posix(): own for own in present}


class Inbox:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.watcher = Watcher(folder, None, lambda *_: None, has_views=True)
        writing = threading.Lock()
        self.decisions = Decisions(writing)
        self.uploads = Uploads(self.folder, self.watcher.output, writing)
        self.failure = ""
        """Why the watcher has ended, if it has."""
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._digests: dict[str, tuple[Signature, str | None]] = {}
        self._views: dict[str, tuple[str, View]] = {}
        self._reading = threading.Lock()

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self.watcher.stop()
        self._thread.join(_SECONDS_TO_STOP)

    def projects(self) -> dict[str, Dropped]:
        return find_projects(self.folder, self.watcher.output)

    def listing(self) -> dict[str, Outcome | None]:
        states = {name: self._outcome(project) for name, project in sorted(self.projects().items())}
        return {name: outcome for name, (_, outcome) in states.items()}

    def state(self, name: str) -> State:
        project = self.projects().get(name)
        if project is None:
            raise RefusalError(f'The inbox has no project "{name}".', 404)
        folder, (digest, outcome) = self.watcher.output / name, self._outcome(project)
        version, view = self._view(name, folder, digest)
        is_current, is_stopped = (
            digest is not None and version == digest,
            bool(outcome and outcome.is_stopped),
        )
        problems = tuple(outcome.problems) if outcome and view and view["goals"] else ()
        if outcome and is_stopped and not is_current:  # the worker gave no view
            stops = [Problem(Source(name), text) for text in outcome.problems]
            view, version = stopped_view(stops) | {"sheets": [], "data": None}, outcome.made
            is_current, problems = True, ()
        has_outputs = is_current and outcome is not None and not is_stopped
        return State(project, folder, view, version, is_current, has_outputs, problems)

    def _outcome(self, project: Dropped) -> tuple[str | None, Outcome | None]:
        """The digest of its present inputs, and their outcome if they have one yet."""
        outcome = self.watcher.outcomes.get(project.name, Outcome())
        signature, known = project.signature(outcome.included), self._digests.get(project.name)
        if known is None or known[0] != signature or known[1] is None:
            self._digests[project.name] = known = signature, project.digest(outcome.included)
        is_retried = outcome.digest is None and outcome.is_stopped
        is_theirs = is_retried or (outcome.digest is not None and outcome.digest == known[1])
        is_idle = self.watcher.doing(project.name) is None
        return known[1], outcome if is_theirs and is_idle else None

    def _view(self, name: str, folder: Path, digest: str | None) -> tuple[str, View | None]:
        with self._reading:
            known = self._views.get(name)
            is_news = digest is not None and (known is None or known[0] != digest)
            if digest and is_news and (view := views.read_record(views.view_file(folder, digest))):
                self._views.pop(name, None)
                self._views[name] = known = digest, view
                for old in list(self._views)[:-_VIEWS_KEPT]:
                    del self._views[old]
            return known or ("", None)

    def _watch(self) -> None:
        try:
            self.watcher.run(once=False)
        except (InputError, OSError) as error:
            self.failure = f"The inbox is no longer watched: {error}"
