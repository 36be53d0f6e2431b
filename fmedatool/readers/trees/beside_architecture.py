"""An architecture has its own events. A definition in a tree file does not reach them."""

from collections.abc import Iterable

from fmedatool.model.findings import Findings
from fmedatool.model.modes import Mode
from fmedatool.model.names import fold
from fmedatool.readers.reading import UNUSED_NAME


def check_unreached(modes: Iterable[Mode], findings: Findings) -> None:
    """Such as a common-cause group, which would be lost."""
    unused = [own for own in findings if own.rule == UNUSED_NAME.name and own.cell is None]
    named = {fold(mode.full_name): mode for mode in modes} if unused else {}
    for finding in unused:
        if mode := named.get(fold(finding.subject)):
            message = (
                f'"{finding.subject}" is an event of the architecture at {mode.source}, so this '
                "definition does not count. Put what it says into the architecture, or remove it."
            )
            findings.restate(finding, case="hidden", message=message)
