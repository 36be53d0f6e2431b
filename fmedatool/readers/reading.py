"""What all the readers of one project share."""

from dataclasses import dataclass, field

from fmedatool.model.findings import Findings
from fmedatool.model.problems import Problems
from fmedatool.model.questions import Question
from fmedatool.model.rule import Rule
from fmedatool.model.settings import Settings

UNUSED_NAME = Rule(
    "unused-name",
    summary="An event or a parameter is defined but never used.",
    why="An event that no gate uses is missing from every metric.",
    file="tree.xml",
    bad='<or><gate name="Processing"/></or>',
    good='<or><basic-event name="Driver stuck"/><gate name="Processing"/></or>',
)
PASSED_OVER = Rule(
    "passed-over",
    summary="A file, sub-folder, sheet or column that may matter was not read.",
    why="If it belongs to the project, its content is missing from the analysis.",
    file="prices.csv",
    bad="Supplier,Price\nAcme,3",
    good="",
)


@dataclass(frozen=True, slots=True)
class Reading:
    settings: Settings
    findings: Findings
    problems: Problems = field(default_factory=Problems)
    questions: list[Question] = field(default_factory=list)
