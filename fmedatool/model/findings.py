"""What the checks have to say about a project."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fmedatool.model.source import Source

SEVERITIES = ("error", "warning", "note")


@dataclass(frozen=True, slots=True)
class Finding:
    rule: str
    severity: str
    goal: str | None
    subject: str
    candidate: str | None
    message: str
    source: Source
    facts: tuple[object, ...] = ()
    """The values that the finding is about, without their places."""

    @property
    def file(self) -> str:
        return self.source.file

    @property
    def sheet(self) -> str | None:
        return self.source.sheet

    @property
    def cell(self) -> str | None:
        return self.source.cell

    @property
    def line(self) -> int | None:
        return self.source.line

    @property
    def blocks(self) -> bool:
        return self.severity == "error"

    def stands_against(self, goal: str) -> bool:
        """An error that belongs to no one goal stands against all of them."""
        return self.blocks and self.goal in (None, goal)


class Findings:
    """Gathers findings, and gives each the severity that the project's rules set for it."""

    def __init__(self, severities: Mapping[str, str]) -> None:
        self._severities = severities
        self._found: dict[Finding, None] = {}

    def add(
        self,
        rule: str,
        source: Source,
        message: str,
        *,
        subject: str,
        goal: str | None = None,
        candidate: str | None = None,
        facts: tuple[object, ...] = (),
    ) -> None:
        """`rule` may carry a case with a severity of its own, as in `mode-not-in-tree/no-goal`."""
        name, severity = rule.partition("/")[0], self._severities[rule]
        self._found[Finding(name, severity, goal, subject, candidate, message, source, facts)] = (
            None
        )

    def __iter__(self) -> Iterator[Finding]:
        return iter(self._found)

    def worst_first(self) -> tuple[Finding, ...]:
        return tuple(
            sorted(self._found, key=lambda f: (SEVERITIES.index(f.severity), f.source.sort_key()))
        )
