"""What the checks have to say about a project."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from fmedatool.model.names import counted
from fmedatool.model.questions import OPEN_QUESTION
from fmedatool.model.rule import Rule
from fmedatool.model.source import Located, Source

SEVERITIES = ("error", "warning", "note")
UNWAIVABLE = {
    OPEN_QUESTION: "Answer it on the Questions sheet.",
    "draft-input": "Run the analysis on the files that the draft was made from.",
}
"""The rules whose findings cannot be waived, each with what to do instead."""


@dataclass(frozen=True, slots=True)
class Finding(Located):
    rule: str
    severity: str
    goal: str | None
    subject: str
    candidate: str | None
    message: str
    source: Source
    facts: tuple[object, ...] = ()
    """The values that the finding is about, without their places."""
    row_name: str = ""
    """For a close match, a name that fits its row and no other."""
    waiver: str | None = None
    """The reason for which it is waived."""
    repeat: int = field(default=0, compare=False)
    """How many others came before it that say the same of other rows. Each needs its own waiver."""

    @property
    def key(self) -> str:
        """The same wherever the rows move, and another as soon as the values change."""
        about = (self.rule, self.goal, self.subject, self.candidate, self.facts, self.repeat)
        return "k" + hashlib.sha256(ascii(about).encode()).hexdigest()[:12]

    @property
    def line(self) -> int | None:
        return self.source.line

    @property
    def is_question(self) -> bool:
        """Where the question itself is shown, this need not be."""
        return self.rule == OPEN_QUESTION

    @property
    def blocks(self) -> bool:
        return self.severity == "error" and self.waiver is None

    def stands_against(self, goal: str) -> bool:
        """An error that belongs to no one goal stands against all of them."""
        return self.blocks and self.goal in (None, goal)


class Findings:
    """Gathers findings, and gives each the severity that the project's rules set for it."""

    def __init__(self, severities: Mapping[str, str]) -> None:
        self._severities = severities
        self._found: dict[Finding, None] = {}
        self._repeats: Counter[tuple[object, ...]] = Counter()

    def add(
        self,
        rule: Rule,
        source: Source,
        message: str,
        *,
        subject: str,
        goal: str | None = None,
        candidate: str | None = None,
        facts: tuple[object, ...] = (),
        row_name: str = "",
    ) -> None:
        name, severity = rule.name, self._severities[rule.key]
        finding = Finding(
            name, severity, goal, subject, candidate, message, source, facts, row_name
        )
        if finding not in self._found:
            about = (name, goal, subject, candidate, facts)
            repeat = self._repeats[about]
            self._repeats[about] += 1
            self._found[replace(finding, repeat=repeat) if repeat else finding] = None

    def waive(self, reasons: Mapping[str, str]) -> None:
        """By key."""
        self._found = {
            replace(finding, waiver=reasons[finding.key])
            if finding.key in reasons and finding.rule not in UNWAIVABLE
            else finding: None
            for finding in self._found
        }

    def __iter__(self) -> Iterator[Finding]:
        return iter(self._found)

    def worst_first(self) -> tuple[Finding, ...]:
        def rank(finding: Finding) -> tuple[object, ...]:
            return (
                finding.waiver is not None,
                SEVERITIES.index(finding.severity),
                finding.source.sort_key(),
            )

        return tuple(sorted(self._found, key=rank))


def tally(findings: Iterable[Finding]) -> str:
    counts = Counter(
        OPEN_QUESTION if f.is_question else f.severity if f.waiver is None else "waived"
        for f in findings
    )
    asked = [counted(counts[OPEN_QUESTION], "open question")] if counts[OPEN_QUESTION] else []
    waived = [f"{counts['waived']:,} waived"] if counts["waived"] else []
    severities = [counted(counts[severity], severity) for severity in SEVERITIES]
    return ", ".join([*asked, *severities, *waived])
