"""What all the readers of one project share."""

from dataclasses import dataclass, field

from fmedatool.model.findings import Findings
from fmedatool.model.problems import Problems
from fmedatool.model.questions import Question
from fmedatool.model.settings import Settings


@dataclass(frozen=True, slots=True)
class Reading:
    settings: Settings
    findings: Findings
    problems: Problems = field(default_factory=Problems)
    questions: list[Question] = field(default_factory=list)
