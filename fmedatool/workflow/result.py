"""The result of a run, as the Python API gives it."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fmedatool.model.findings import Finding
from fmedatool.model.problems import Problems
from fmedatool.model.questions import Question
from fmedatool.model.results import Assessment, Goal
from fmedatool.workflow.assess import assess
from fmedatool.workflow.discovery import ProjectFiles, load_files
from fmedatool.workflow.loading import with_project
from fmedatool.writers import results_json

if TYPE_CHECKING:
    import pandas

AnyPath = str | PathLike[str]


class Result:
    """The goals and findings of a project. Nothing is written until `write` is called."""

    def __init__(self, assessment: Assessment, files: ProjectFiles) -> None:
        self._assessment = assessment
        self._files = files

    def __repr__(self) -> str:
        return f"Result({list(self.goals)}, {len(self.findings)} findings)"

    @property
    def goals(self) -> tuple[Goal, ...]:
        return self._assessment.goals

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Errors first, then warnings, then notes."""
        return self._assessment.findings

    @property
    def questions(self) -> tuple[Question, ...]:
        """While one is open, no goal is met."""
        return self._assessment.project.questions

    @property
    def passed(self) -> bool:
        """True if there is no error finding and no target is missed."""
        return self._assessment.passed

    @property
    def goals_frame(self) -> "pandas.DataFrame":
        return _frame(map(results_json.goal_record, self.goals), results_json.GOAL_KEYS)

    @property
    def rows_frame(self) -> "pandas.DataFrame":
        records = (
            {"goal": goal.name} | results_json.row_record(row)
            for goal in self.goals
            for row in goal.rows
        )
        return _frame(records, ("goal", *results_json.ROW_KEYS))

    @property
    def findings_frame(self) -> "pandas.DataFrame":
        return _frame(map(results_json.finding_record, self.findings), results_json.FINDING_KEYS)

    def to_dict(self) -> dict[str, Any]:
        """The content of `results.json`."""
        return results_json.results_record(self._assessment)

    def write(self, dir: AnyPath | None = None) -> list[Path]:
        """Write the outputs to `dir` (by default `out` in the project), and return their paths."""
        from fmedatool.workflow.writing import write_outputs

        return write_outputs(self._assessment, self._files, output_folder(self._files, dir))


def run(paths: AnyPath | Iterable[AnyPath]) -> Result:
    """Analyse a project folder, or files. Raises `InputError` if they cannot be read."""
    given = [paths] if isinstance(paths, str | PathLike) else list(paths)
    problems = Problems()
    return result_of(load_files([Path(path) for path in given], problems), problems)


def result_of(files: ProjectFiles, problems: Problems) -> Result:
    return Result(with_project(files, problems, assess), files)


def output_folder(files: ProjectFiles, given: AnyPath | None) -> Path:
    return files.root / "out" if given is None else Path(given)


def assessment_of(result: Result) -> Assessment:
    """For the tool's own printing; no part of the public API."""
    return result._assessment


def _frame(records: Iterable[dict[str, Any]], columns: Iterable[str]) -> "pandas.DataFrame":
    import pandas

    return pandas.DataFrame(list(records), columns=list(columns))
