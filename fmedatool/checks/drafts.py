"""A draft that is read back stays one: its rows do not show the errors that made it so."""

from fmedatool.model.findings import Findings
from fmedatool.model.rule import Rule
from fmedatool.model.settings import Settings

DRAFT_INPUT = Rule(
    "draft-input",
    summary="The input is a workbook that fmedatool wrote as a DRAFT, or whose tree missed.",
    why="Its rows do not show the errors or open questions that stood against them, nor the "
    "tree that its PMHF came from. It cannot be waived.",
    file="written.xlsx",
    bad="Error findings against this goal;11",
    good="Error findings against this goal;0",
)


def check_drafts(settings: Settings, findings: Findings) -> None:
    for source in settings.drafts:
        findings.add(
            DRAFT_INPUT,
            source,
            "fmedatool wrote this workbook as a DRAFT: errors or open questions stood against its "
            "figures, and its Coherence sheet lists them. Settle them in the files that it was "
            "made from, and run the analysis on those.",
            subject=source.file,
        )
    for source in settings.unmet_by_trees:
        findings.add(
            DRAFT_INPUT,
            source,
            "This PMHF came from a fault tree, and does not meet its target. The rows alone give "
            "another figure. Run the analysis on the files that this workbook was made from.",
            subject=source.file,
        )
