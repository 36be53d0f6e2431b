"""Keep an inbox's reports up to date.

It polls, which works the same on a local disk and on a network share, where events get lost.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from fmedatool.model.outcome import PASSED, Outcome
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.workflow.discovery import input_files
from fmedatool.workflow.outputs import QUESTIONS, REPORT, RESULTS, WORKBOOK, replace_files
from fmedatool.workflow.watch.inbox import Dropped, Signature, find_projects
from fmedatool.workflow.watch.state import INDEX, load_state, save_state
from fmedatool.workflow.watch.views import view_file
from fmedatool.workflow.watch.withdrawal import withdraw
from fmedatool.workflow.watch.workers import Ending, Workers
from fmedatool.writers.html.pages import index_page

_POLL_SECONDS = 0.5
# A copy in progress keeps changing, and Excel's save takes the file away for a moment.
_SETTLE_SECONDS = 1.0
_RETRY_SECONDS = 5.0
_REMOVED = "Its files are no longer in the inbox."

Tell = Callable[[str, Outcome | None], None]
"""Hears of each project that was done, and with None of one that was removed."""


@dataclass(slots=True)
class _Seen:
    signature: Signature | None
    ready_at: float
    is_done: bool = False


class Watcher:
    def __init__(
        self, inbox: Path, output: Path | None, tell: Tell, *, has_views: bool = False
    ) -> None:
        """With `has_views`, it also writes what the app shows."""
        if not inbox.is_dir():
            raise InputError.at(Source(str(inbox)), "there is no such folder.")
        self._inbox = inbox.resolve()
        self.output = (output or inbox / "reports").resolve()
        if self._inbox.is_relative_to(self.output):
            raise InputError.at(
                Source(str(output)),
                "the reports need a folder of their own, not the inbox or one around it.",
            )
        if self.output.is_dir() and not (self.output / INDEX).exists() and input_files(self.output):
            message = "the reports need a folder of their own. Choose another with -o."
            raise InputError.at(Source(str(self.output)), message)
        self._tell = tell
        self.outcomes = load_state(self.output).outcomes
        self._seen: dict[str, _Seen] = {}
        self._projects: dict[str, Dropped] = {}
        self._workers = Workers(has_views=has_views)
        self._has_views = has_views
        self._woken, self._is_stopping = threading.Event(), False
        self._hurried: set[str] = set()
        self._crashed: set[str] = set()
        self.listing: dict[str, Outcome | None] | None = None
        """As on the index page, where None is a project that is being analysed."""

    def hurry(self, name: str) -> None:
        """For a thread that has written this project's files, and knows that they are whole."""
        self._hurried.add(name)
        self._woken.set()

    def stop(self) -> None:
        self._is_stopping = True
        self._woken.set()

    def doing(self, name: str) -> str | None:
        """None if the project is not being worked on."""
        return self._workers.doing(name)

    def run(self, *, once: bool) -> int:
        """Returns the worst status, after one pass or once it is stopped."""
        try:
            self._look(first_is_settled=True)
            save_state(
                self.output, self._inbox, self.outcomes
            )  # fails early if nothing can be written
            looked = time.monotonic()
            if self._has_views:
                self._workers.warm_up()
            while (self._advance(once=once) or not once) and not self._is_stopping:
                if self._woken.is_set() or time.monotonic() - looked >= _POLL_SECONDS:
                    self._woken.clear()
                    self._keep_going(once=once)
                    looked = time.monotonic()
            self._publish()
        finally:
            self._workers.close()
        return max((outcome.status for outcome in self.outcomes.values()), default=PASSED)

    def _keep_going(self, *, once: bool) -> None:
        """A share that is away for a while, or an index that is held open, is tried again."""
        try:
            if not once:
                self._look()
            self._publish()
        except InputError:
            if once:
                raise

    def _look(self, *, first_is_settled: bool = False) -> None:
        hurried = [self._hurried.pop() for _ in range(len(self._hurried))]
        try:
            self._projects = find_projects(self._inbox, self.output)
        except OSError as error:
            raise InputError.unreadable(self._inbox, error) from None
        now = time.monotonic()
        for name in self._projects.keys() | self.outcomes.keys() | self._seen.keys():
            project, seen = self._projects.get(name), self._seen.get(name)
            included = self.outcomes.get(name, Outcome()).included
            signature = project.signature(included) if project else None
            if seen is None or seen.signature != signature:
                self._seen[name] = _Seen(signature, now + _SETTLE_SECONDS * (not first_is_settled))
            elif seen.is_done and project and not self._has_outputs(name):
                seen.is_done = False
            if name in hurried:
                self._seen[name].ready_at = now

    def _advance(self, *, once: bool) -> bool:
        """Start what is due and take in what has ended. Returns whether work remains."""
        busy, now = self._workers.busy_with, time.monotonic()
        for name, seen in sorted(self._seen.items()):
            if seen.is_done or name in busy or now < seen.ready_at:
                continue
            project = self._projects.get(name)
            if project is None:
                self._remove(name)
            elif self._is_current(project):
                seen.is_done = True
                if once:
                    self._tell(name, self.outcomes[name])
            elif self._workers.start(project, self.output / name):
                seen.is_done = True
            else:
                break
        if (
            once
            and not self._workers.busy_with
            and all(seen.is_done for seen in self._seen.values())
        ):
            return False
        if not self._workers.busy_with:
            self._woken.wait(_POLL_SECONDS / 2)
            return True
        for name, ending in self._workers.finished(_POLL_SECONDS / 10).items():
            self._take(name, ending, once=once)
        return True

    def _is_current(self, project: Dropped) -> bool:
        outcome = self.outcomes.get(project.name, Outcome())
        is_same = outcome.digest is not None and outcome.digest == project.digest(outcome.included)
        return is_same and self._has_outputs(project.name)

    def _has_outputs(self, name: str) -> bool:
        outcome = self.outcomes.get(name, Outcome())
        if outcome.digest is None:
            return True  # it is being done, or will be tried again anyway
        expected = [REPORT, RESULTS, WORKBOOK]
        if outcome.is_stopped:
            expected = [REPORT, QUESTIONS] if outcome.questions else [REPORT]
        paths = [self.output / name / output for output in expected]
        if self._has_views and name not in self._crashed:
            paths.append(view_file(self.output / name, outcome.digest))
        return all(map(Path.is_file, paths))

    def _take(self, name: str, ending: Ending, *, once: bool) -> None:
        seen, project = self._seen[name], self._projects.get(name)
        if ending is None:
            seen.is_done = False
            if not self._has_views:  # else the next look finds out whether it must settle
                seen.ready_at = time.monotonic() + _SETTLE_SECONDS
            self._woken.set()
            return
        (self._crashed.add if isinstance(ending, str) else self._crashed.discard)(name)
        if isinstance(ending, str):
            stopped = withdraw(self.output / name, name, [f"{name}: {ending}"])
            ending = replace(
                stopped, digest=project.digest(()) if project and seen.is_done else None
            )
        if ending.digest is None and not once:
            seen.is_done, seen.ready_at = False, time.monotonic() + _RETRY_SECONDS
        is_news = (
            ending.digest is not None
            or ending.problems != self.outcomes.get(name, Outcome()).problems
        )
        self.outcomes[name] = ending
        if is_news or once:
            self._tell(name, ending)

    def _remove(self, name: str) -> None:
        del self._seen[name]
        if self.outcomes.pop(name, None) is not None:
            if (self.output / name).is_dir():
                withdraw(self.output / name, name, [_REMOVED])
            self._tell(name, None)

    def _publish(self) -> None:
        """A project that is being redone is listed as such, and not with its old verdict."""
        busy = self._workers.busy_with
        due = busy | {
            name
            for name, seen in self._seen.items()
            if not seen.is_done and self.outcomes.get(name, Outcome()).digest
        }
        shown = {
            name: None if name in due else self.outcomes.get(name)
            for name in sorted(self._projects)
        }
        if shown != self.listing or not (self.output / INDEX).is_file():
            page = index_page(self._inbox.name, shown)
            save_state(
                self.output,
                self._inbox,
                {
                    n: Outcome(included=o.included) if n in busy else o
                    for n, o in self.outcomes.items()
                },
            )
            replace_files({self.output / INDEX: lambda path: path.write_bytes(page)})
            self.listing = shown
