"""What the checks have to say about a project."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
    consequences: tuple["Finding", ...] = field(default=(), compare=False)
    """The findings that it explains, and that are therefore not listed."""
    extent: tuple[object, ...] = ()
    """Facts that the keys of format 1 did not hold. A waiver with such a key still counts."""

    @property
    def key(self) -> str:
        """The same wherever the rows move, and another as soon as the values change."""
        return self._key(*self.facts, *self.extent)

    @property
    def former_key(self) -> str:
        return self._key(*self.facts)

    def _key(self, *facts: object) -> str:
        about = (self.rule, self.goal, self.subject, self.candidate, facts, self.repeat)
        return "k" + hashlib.sha256(ascii(about).encode()).hexdigest()[:12]

    @property
    def keys(self) -> list[str]:
        """Of all the waivers that concern it."""
        ours = dict.fromkeys((self.key, self.former_key)) if self.extent else [self.key]
        return [*ours, *(key for own in self.consequences for key in own.keys)]

    def waiver_among(self, reasons: Mapping[str, str]) -> str | None:
        """Who has waived all its consequences has waived it, unless it weighs more than they."""
        given = [own.waiver_among(reasons) for own in self.consequences]
        is_heavier = all(own.severity != self.severity for own in self.consequences)
        inherited = None if is_heavier or None in given else given[0]
        inherited = reasons.get(self.former_key, inherited) if self.extent else inherited
        return None if self.rule in UNWAIVABLE else reasons.get(self.key, inherited)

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
        consequences: Sequence[Finding] = (),
        extent: tuple[object, ...] = (),
    ) -> None:
        """It takes the place of its `consequences`, and weighs at least as much as they do."""
        name = rule.name
        severity = _worst(self._severities[rule.key], *(own.severity for own in consequences))
        for own in consequences:
            del self._found[own]
        finding = Finding(
            name,
            severity,
            goal,
            subject,
            candidate,
            message,
            source,
            facts,
            row_name,
            extent=extent,
        )
        if finding not in self._found:
            about = (name, goal, subject, candidate, facts)
            repeat = self._repeats[about]
            self._repeats[about] += 1
            if repeat or consequences:
                finding = replace(finding, repeat=repeat, consequences=tuple(consequences))
            self._found[finding] = None

    def adopt(self, findings: Iterable[Finding]) -> None:
        """Take over, from another analysis of the project, what has not been said here."""
        said = {(own.rule, own.goal, own.subject, own.severity) for own in self._found}
        for own in findings:
            if (own.rule, own.goal, own.subject, own.severity) not in said:
                self._found[own] = None

    def amend(
        self, finding: Finding, rule: Rule, message: str, consequences: Sequence[Finding]
    ) -> None:
        """Say more of a cell that has a finding already. That keeps its rule and its key."""
        for own in (finding, *consequences):
            del self._found[own]
        weights = (own.severity for own in (finding, *consequences))
        severity = _worst(self._severities[rule.key], *weights)
        all_of_them = (*finding.consequences, *consequences)
        self._found[
            replace(finding, message=message, severity=severity, consequences=all_of_them)
        ] = None

    def restate(
        self, finding: Finding, *, source: Source | None = None, case: str = "", message: str = ""
    ) -> None:
        """At the cell where it starts, or as a case with another severity. It keeps its key."""
        self._found.pop(finding, None)
        severity = self._severities[f"{finding.rule}/{case}"] if case else finding.severity
        self._found[
            replace(
                finding,
                source=source or finding.source,
                severity=severity,
                message=message or finding.message,
            )
        ] = None

    def waive(self, reasons: Mapping[str, str]) -> None:
        """By key."""
        self._found = {
            replace(finding, waiver=finding.waiver_among(reasons)): None for finding in self._found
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


def _worst(*severities: str) -> str:
    return min(severities, key=SEVERITIES.index)


def tally(findings: Iterable[Finding]) -> str:
    counts = Counter(
        OPEN_QUESTION if f.is_question else f.severity if f.waiver is None else "waived"
        for f in findings
    )
    asked = [counted(counts[OPEN_QUESTION], "open question")] if counts[OPEN_QUESTION] else []
    waived = [f"{counts['waived']:,} waived"] if counts["waived"] else []
    severities = [counted(counts[severity], severity) for severity in SEVERITIES]
    return ", ".join([*asked, *severities, *waived])
