"""How the last attempt at a dropped project ended."""

from dataclasses import dataclass, field

PASSED, FAILED, NOT_DONE = 0, 1, 2


@dataclass(frozen=True, slots=True)
class Outcome:
    status: int = NOT_DONE
    digest: str | None = None
    """Of the inputs. None if the attempt should be repeated though they stay the same."""
    included: list[str] = field(default_factory=list)
    """Files that its trees include, or try to."""
    goals: list[dict[str, str]] = field(default_factory=list)
    findings: str = ""
    problems: list[str] = field(default_factory=list)
    made: str = ""
    questions: list[list[str]] = field(default_factory=list)
    """The lines of each: the question, then its answers."""

    @property
    def is_stopped(self) -> bool:
        return self.status == NOT_DONE and bool(self.problems or self.questions)
