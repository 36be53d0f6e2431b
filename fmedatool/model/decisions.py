"""What a reviewer decides about a finding, or answers to a question."""

from dataclasses import dataclass

from fmedatool.model.source import Source

WAIVE, ACCEPT_MATCH, REMOVE_WAIVER = "waive", "accept match", "remove waiver"
CHOICES = (WAIVE, ACCEPT_MATCH, REMOVE_WAIVER)
THIS_WORKBOOK, EVERY_SHEET = "this workbook only", "every sheet with this header"
SCOPES = (THIS_WORKBOOK, EVERY_SHEET)


@dataclass(frozen=True, slots=True)
class Waiver:
    """`key` is that of the finding, so the waiver lapses when the finding's values change."""

    rule: str
    goal: str | None
    subject: str
    key: str
    reason: str
    source: Source


@dataclass(frozen=True, slots=True)
class Decision:
    """A row of the Coherence sheet on which something was typed, as it was typed."""

    choice: str
    reason: str
    key: str
    rule: str
    subject: str
    choice_source: Source
    reason_source: Source


@dataclass(frozen=True, slots=True)
class Pick:
    """A row of the Questions sheet, as it was typed. `key` is that of the question."""

    answer: str
    scope: str
    key: str
    answer_source: Source
    scope_source: Source
