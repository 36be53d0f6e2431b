"""Run a project as a user would who picks from the answers that are offered."""

import json
import tempfile
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

import tomlkit

import fmedatool
from fmedatool.model.questions import merged
from tests.support import command

SETTINGS = "fmeda.toml"
MOST_ANSWERS = 2


@dataclass(frozen=True)
class Attempt:
    """One run. `results` is results.json, or None if the run stopped or crashed."""

    files: Mapping[str, bytes]
    target: str
    results: dict | None = None
    passed: bool = False
    questions: list[dict] = field(default_factory=list)
    problems: tuple = ()
    crash: str = ""

    @property
    def message(self):
        return " ".join(" ".join(map(str, self.problems)).split())

    @property
    def met(self):
        """The names of the goals that are met."""
        return [g["name"] for g in (self.results or {}).get("goals", []) if g["verdict"] == "met"]

    def answered(self, answer):
        given = tomlkit.parse(self.files.get(SETTINGS, b"").decode()).unwrap()
        settings = tomlkit.dumps(merged(given, answer["settings"]))
        return attempt({**self.files, SETTINGS: settings.encode()}, self.target)


def save(files, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def attempt(files, target="."):
    with tempfile.TemporaryDirectory() as scratch:
        try:
            result = fmedatool.run(save(files, Path(scratch, "project")) / target)
            results = result.to_dict()
        except fmedatool.InputError as stop:
            questions = [_as_in_results(question) for question in stop.questions]
            return Attempt(files, target, questions=questions, problems=stop.problems)
        except Exception as error:  # One crash must not hide how the other projects fare.
            place = traceback.extract_tb(error.__traceback__)[-1]
            crash = f"crashed at {Path(place.filename).name}:{place.lineno} with {error!r}"
            return Attempt(files, target, crash=crash)
    return Attempt(files, target, results, result.passed, results.get("questions", []))


def attempt_trees(files, *arguments):
    """The `tree` command, which asks nothing."""
    with tempfile.TemporaryDirectory() as scratch:
        target, *options = arguments
        done = command("tree", save(files, Path(scratch, "project")) / target, *options, "--json")
    if done.exit_code == 2:
        return Attempt(files, target, problems=(done.stderr,))
    return Attempt(files, target, json.loads(done.stdout))


def _as_in_results(question):
    source = question.source
    answers = [{"label": a.label, "settings": a.settings} for a in question.answers]
    place = {"file": source.file, "sheet": source.sheet, "cell": source.cell}
    return {"text": question.text, **place, "answers": answers}


class Grade(StrEnum):
    RIGHT = "right"
    ANSWERED = "right after answers"
    ASKS = "asks in vain"
    STOPS = "stops"
    WRONG = "wrong"


@dataclass(frozen=True)
class Outcome:
    grade: Grade
    why: str = ""

    def __str__(self):
        return f"{self.grade}: {self.why}" if self.why else str(self.grade)


def judge(run: Attempt, faults: Callable[[dict], list[str]], answers_left=MOST_ANSWERS):
    """Try each answer to the first question. `faults` says what is wrong with results.json."""
    if run.crash:
        return Outcome(Grade.WRONG, run.crash)
    if run.questions:
        if run.met:
            return Outcome(Grade.WRONG, "met while a question is open")
        question = run.questions[0]
        for answer in question["answers"] if answers_left else []:
            then = judge(run.answered(answer), faults, answers_left - 1)
            if then.grade in (Grade.RIGHT, Grade.ANSWERED):
                steps = f"{question['text']} -> {answer['label']}. {then.why}"
                return Outcome(Grade.ANSWERED, steps.strip())
        return Outcome(Grade.ASKS, " | ".join(q["text"] for q in run.questions))
    if run.results is None:
        return Outcome(Grade.STOPS, run.message)
    wrong = faults(run.results)
    return Outcome(Grade.WRONG, "; ".join(wrong)) if wrong else Outcome(Grade.RIGHT)


def dead_ends(run: Attempt, depth=MOST_ANSWERS):
    """The offered answers that lead nowhere, with those to the questions that follow."""
    for question in run.questions:
        if not question["answers"]:
            yield f"{question['text']}: no answer is offered"
        for answer in question["answers"]:
            then, step = run.answered(answer), f"{question['text']} -> {answer['label']}"
            if then.crash:
                yield f"{step}: {then.crash}"
            elif _identity(question) in map(_identity, then.questions):
                yield f"{step}: asked again"
            elif any(Path(problem.source.file).name == SETTINGS for problem in then.problems):
                yield f"{step}: its settings are refused: {then.message}"
            elif depth > 1 and question is run.questions[0]:
                yield from (f"{step}; {end}" for end in dead_ends(then, depth - 1))


def _identity(question):
    return [question.get(key) for key in ("text", "file", "sheet", "cell")]
