"""Analyse one dropped project into its folder of outputs."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fmedatool.model import figures
from fmedatool.model.findings import tally
from fmedatool.model.outcome import FAILED, PASSED, Outcome
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.progress import now_doing
from fmedatool.model.results import Assessment
from fmedatool.readers.as_read import sheets_as_read
from fmedatool.readers.layout.sheet_finder import SheetFinder
from fmedatool.readers.settings.results import read_results
from fmedatool.workflow.assess import assess
from fmedatool.workflow.diff import compare
from fmedatool.workflow.discovery import ProjectFiles
from fmedatool.workflow.loading import with_project
from fmedatool.workflow.outputs import PREVIOUS, RESULTS, WORKBOOK, replace_files
from fmedatool.workflow.stopping import leave_questions
from fmedatool.workflow.watch import views
from fmedatool.workflow.watch.inbox import Dropped
from fmedatool.workflow.watch.withdrawal import PROBLEMS_KEPT, withdraw
from fmedatool.workflow.writing import write_outputs
from fmedatool.writers import question_texts
from fmedatool.writers.clock import stamp
from fmedatool.writers.results_json import results_record
from fmedatool.writers.view_record import assessed_view, stopped_view


def process(project: Dropped, folder: Path, *, has_view: bool = False) -> Outcome | None:
    """None if its files changed meanwhile: a half-copied file must leave no trace."""
    before, digest, data = (
        project.signature(()),
        project.digest(()),
        has_view and project.data_digest(),
    )
    problems, included, files = Problems(), [], None
    found = list[SheetFinder]() if has_view else None

    def show(view: Callable[[], dict[str, Any]]) -> None:
        """The figures come before the outputs, which take longer."""
        if found is not None and digest:
            now_doing("preparing the page")
            sheets = sheets_as_read(found.pop()) if found else []
            with suppress(InputError):  # writing the outputs will say why
                views.write_view(folder, digest, view() | {"data": data, "sheets": sheets})

    try:
        files = project.load(problems)
        included = files.included
        assessment = with_project(files, problems, assess, found=found)
    except InputError as error:
        if project.signature(()) != before:
            return None
        digest = project.digest(included) if included else digest
        show(partial(stopped_view, error.other_problems[:PROBLEMS_KEPT], error.questions))
        return replace(_stopped(error, files, folder, project.name, digest), included=included)
    digest = project.digest(included) if included else digest
    if project.signature(()) != before:
        return None
    show(partial(assessed_view, assessment))
    if has_view and project.signature(()) != before:
        return None
    try:
        _remove_temporary_files(folder)
        write_outputs(assessment, files, folder, _changes(assessment, folder, has_view=has_view))
    except InputError as error:
        return withdraw(folder, project.name, [str(problem) for problem in error.problems])
    status = PASSED if assessment.passed else FAILED
    asked = [question_texts.lines(question) for question in assessment.project.questions]
    return Outcome(
        status, digest, included, _goals(assessment), tally(assessment.findings), [], stamp(), asked
    )


def _stopped(
    error: InputError, files: ProjectFiles | None, folder: Path, name: str, digest: str | None
) -> Outcome:
    problems = error.other_problems
    if files is not None:
        try:
            leave_questions(error.questions, files, folder)
        except InputError as refusal:  # Excel may hold the workbook, so it is tried again
            problems, digest = [*problems, *refusal.problems], None
    outcome = withdraw(folder, name, [str(problem) for problem in problems], error.questions)
    return replace(outcome, digest=digest)


def _changes(assessment: Assessment, folder: Path, *, has_view: bool) -> dict[str, Any] | None:
    """Against the last result that came from other inputs, which is kept."""
    new, current = results_record(assessment), _stored(folder / RESULTS)
    if has_view:
        views.keep_revision(folder, new["inputs"])
        earlier = _stored(views.earlier_results(folder))
        views.write_record(views.changes_file(folder), earlier and compare(earlier, new))
    if current is not None and current.get("inputs") != new["inputs"]:
        kept = [folder / name for name in (RESULTS, WORKBOOK) if (folder / name).is_file()]
        replace_files({folder / PREVIOUS / own.name: partial(shutil.copyfile, own) for own in kept})
    previous = _stored(folder / PREVIOUS / RESULTS)
    return None if previous is None else compare(previous, new)


def _stored(path: Path) -> dict[str, Any] | None:
    try:
        return read_results(path.read_bytes(), path.name)
    except (OSError, InputError):
        return None


def _goals(assessment: Assessment) -> list[dict[str, str]]:
    return [
        {
            "name": goal.name,
            "verdict": goal.verdict,
            "spfm": figures.percent(goal.spfm, goal.targets.spfm),
            "lfm": figures.percent(goal.lfm, goal.targets.lfm),
            "pmhf": figures.fit(goal.pmhf_fit, goal.targets.pmhf_fit)
            + " (approximate)" * (not goal.pmhf_exact),
        }
        | (
            {}
            if goal.is_iso
            else {"others": ", ".join(f"{m.name} {figures.figure_of(goal, m)}" for m in goal.shown)}
        )
        for goal in assessment.goals
    ]


def _remove_temporary_files(folder: Path) -> None:
    """Left behind by a watcher that was killed."""
    for path in folder.glob("**/.*.tmp"):
        with suppress(OSError):
            path.unlink()
