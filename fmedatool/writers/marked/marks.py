"""What is put on a cell."""

from collections.abc import Iterable
from dataclasses import dataclass

from fmedatool.model.findings import Finding

COLOURS = {"error": "FFC7CE", "warning": "FFE699", "note": "DDEBF7", "waived": "E2EFDA"}
_LONGEST_NOTE = 4000
_CHARACTERS_PER_LINE = 55

Marks = dict[str | None, dict[tuple[int, int], "Mark"]]
"""By sheet, then by row and column."""


@dataclass(frozen=True, slots=True)
class Mark:
    colour: str
    note: str

    @property
    def lines(self) -> int:
        return sum(1 + len(line) // _CHARACTERS_PER_LINE for line in self.note.split("\n"))


def marks_by_file(findings: Iterable[Finding]) -> dict[str, Marks]:
    """The findings come worst first, so a cell gets the colour of its worst."""
    files: dict[str, Marks] = {}
    for finding in findings:
        source = finding.source
        if source.row is None or source.column is None:
            continue
        cells = files.setdefault(source.file, {}).setdefault(source.sheet, {})
        state = finding.severity if finding.waiver is None else "waived"
        note = f"{state.capitalize()} ({finding.rule}): {finding.message}"
        note += f" Reason: {finding.waiver}" if finding.waiver else ""
        mark = Mark(COLOURS[state], note)
        if earlier := cells.get((source.row, source.column)):
            mark = Mark(earlier.colour, f"{earlier.note}\n\n{note}")
        cells[source.row, source.column] = Mark(mark.colour, mark.note[:_LONGEST_NOTE])
    return files
