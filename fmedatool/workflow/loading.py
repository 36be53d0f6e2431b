"""Read a project, and do a job on it with room for deep trees."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from fmedatool.checks.drafts import check_drafts
from fmedatool.faulttree.deep import with_deep_stack
from fmedatool.model.findings import Findings
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.project import Project
from fmedatool.model.settings import Settings
from fmedatool.model.source import Source
from fmedatool.readers.layout.sheet_finder import SheetFinder
from fmedatool.readers.project import read_project
from fmedatool.readers.reading import PASSED_OVER
from fmedatool.readers.settings.layers import is_about, with_answers_of
from fmedatool.workflow.discovery import ProjectFiles

T = TypeVar("T")


@contextmanager
def collector_paused() -> Iterator[None]:
    """A large project makes millions of long-lived objects; scanning them frees nothing."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def with_project(
    files: ProjectFiles,
    problems: Problems,
    job: Callable[[Project, Findings], T],
    hours: float | None = None,
    found: list[SheetFinder] | None = None,
) -> T:
    def adjust(settings: Settings) -> Settings:
        lifetime = (
            settings.lifetime
            if hours is None
            else replace(settings.lifetime, value=hours, source=Source("--hours"))
        )
        # Answers about the folder's other workbooks are no mistake in a run that leaves them out.
        sheets = tuple(own for own in settings.sheets if not is_about(own.name, files.others))
        settings = replace(settings, sheets=sheets)
        for name, data in files.inherited.items():
            settings = with_answers_of(settings, data, name, files.reached_by(name), problems)
        return replace(settings, lifetime=lifetime, is_shared=files.shares_settings)

    def read_and_do() -> T:
        project, findings = read_project(
            files.contents, files.name, problems, files.fetch, adjust, found
        )
        for name, reason in files.passed_over.items():
            if not any(f"{file}/".startswith(f"{name}/") for file in files.contents):
                rule = PASSED_OVER.case("file") if name in files.unread_trees else PASSED_OVER
                findings.add(rule, Source(name), reason, subject=name)
        check_drafts(project.settings, findings)
        try:
            return job(
                replace(project, files=files.inputs) if files.inherited else project, findings
            )
        except InputError as error:
            raise InputError(error.problems, error.questions or project.questions) from None

    with collector_paused():
        return with_deep_stack(read_and_do)
