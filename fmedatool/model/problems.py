"""Faults that stop a job, as opposed to findings, which are part of its result."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from fmedatool.model.questions import Question
from fmedatool.model.source import Source


@dataclass(frozen=True, slots=True)
class Problem:
    source: Source
    message: str

    def __str__(self) -> str:
        return f"{self.source}: {self.message}"


class InputError(Exception):
    """The job could not be done. `problems` holds every cause that was found.

    `questions` holds those whose answers may let it go on.
    """

    def __init__(self, problems: Iterable[Problem], questions: Iterable[Question] = ()) -> None:
        self.problems = tuple(problems)
        self.questions = tuple(questions)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    @property
    def other_problems(self) -> list[Problem]:
        """Those that do not merely repeat one of the questions."""
        return [
            problem
            for problem in self.problems
            if not any(
                q.source == problem.source and q.text in problem.message for q in self.questions
            )
        ]

    @classmethod
    def at(cls, source: Source, message: str) -> "InputError":
        return cls([Problem(source, message)])

    @classmethod
    def unreadable(cls, path: Path, error: OSError) -> "InputError":
        return cls.at(Source(str(path)), f"it cannot be read ({error.strerror}).")


class Problems:
    """Gathers problems, so that the user sees all of them in one pass."""

    def __init__(self) -> None:
        self._found: dict[Problem, None] = {}

    def __len__(self) -> int:
        return len(self._found)

    def __iter__(self) -> Iterator[Problem]:
        return iter(self._found)

    def add(self, source: Source, message: str) -> None:
        self._found[Problem(source, message)] = None

    def gathered(self) -> "Problems":
        """In a `with`: keep the problems of a step that cannot go on, and carry on after it."""
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, InputError):
            self._found.update(dict.fromkeys(error.problems))
        return isinstance(error, InputError)

    def raise_if_any(self) -> None:
        if self._found:
            raise InputError(sorted(self._found, key=lambda problem: problem.source.sort_key()))
