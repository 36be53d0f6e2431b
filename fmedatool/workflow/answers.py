"""Record the answers to a project's questions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fmedatool.model.problems import InputError, Problem, Problems
from fmedatool.model.questions import Answer, Question
from fmedatool.model.source import Source
from fmedatool.workflow.discovery import ProjectFiles
from fmedatool.workflow.home import Home, Texts
from fmedatool.workflow.loading import with_project
from fmedatool.writers.settings_entries import ANSWERED
from fmedatool.writers.settings_file import leaves, with_answer


@dataclass(frozen=True, slots=True)
class Chosen:
    question: Question
    answer: Answer
    wants_template: bool

    @property
    def is_for_template(self) -> bool:
        return self.wants_template and self.answer.for_template is not None

    @property
    def settings(self) -> Mapping[str, Any]:
        return (self.wants_template and self.answer.for_template) or self.answer.settings

    def file(self, home: Home) -> Path:
        return home.templates if self.is_for_template else home.answers


@dataclass(frozen=True, slots=True)
class Asked:
    """What reading a project leaves open."""

    questions: tuple[Question, ...]
    stop: InputError | None


def asked_of(files: ProjectFiles) -> Asked:
    try:
        return Asked(with_project(files, Problems(), lambda project, _: project.questions), None)
    except InputError as error:
        return Asked(error.questions, error)


def with_answers(home: Home, before: Asked, chosen: Sequence[Chosen]) -> tuple[Texts, Asked]:
    """The settings with these answers, and what is open then. Each must take effect."""
    _check_agreement(chosen)
    texts: dict[Path, str] = {}
    for own in chosen:
        path, remark = own.file(home), own.question.text + ANSWERED + own.answer.label
        text = with_answer(home.text(path, texts), own.settings, remark)
        if text is None:
            message = "the answer does not fit what this file holds. Simplify its [sheets] part."
            raise InputError.at(Source(str(path)), message)
        texts[path] = text
    after = asked_of(home.files_with(texts))
    known = {problem.message for problem in _in_settings(before)}
    problems = [problem for problem in _in_settings(after) if problem.message not in known]
    still_open = {question.key for question in after.questions}
    problems += [
        Problem(own.question.source, f'"{own.answer.label}" would not settle this question.')
        for own in chosen
        if own.question.key in still_open
    ]
    if problems:
        raise InputError(
            [replace(p, message=f"{p.message} Nothing was recorded.") for p in problems]
        )
    return texts, after


def _in_settings(asked: Asked) -> Iterator[Problem]:
    problems = asked.stop.problems if asked.stop else ()
    return (problem for problem in problems if problem.source.file.lower().endswith(".toml"))


def _check_agreement(chosen: Sequence[Chosen]) -> None:
    """One answer must not undo another unseen."""
    problems, given = Problems(), dict[tuple[str, ...], tuple[Any, Chosen]]()
    for own in chosen:
        for path, value in leaves(own.settings):
            earlier, other = given.setdefault(path, (value, own))
            if earlier != value:
                problems.add(
                    own.question.source,
                    f'the answer "{own.answer.label}" contradicts "{other.answer.label}", at '
                    f"{other.question.source}. Change one, or leave it open.",
                )
    problems.raise_if_any()
