"""A draft that is read back stays one: its rows do not show the errors that made it so."""

from fmedatool.model.findings import DRAFT_INPUT, Findings
from fmedatool.model.settings import Settings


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
