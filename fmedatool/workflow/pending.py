"""What was typed into an output but not yet accepted. It must outlive the workbook it is in."""

from contextlib import suppress
from pathlib import Path

from fmedatool.model.decisions import Decision, Pick
from fmedatool.model.problems import InputError
from fmedatool.readers.settings.decisions import read_review
from fmedatool.workflow.outputs import PREVIOUS, QUESTIONS, WORKBOOK


def pending_decisions(folder: Path) -> list[Decision]:
    for workbook in (folder / WORKBOOK, folder / PREVIOUS / WORKBOOK):
        with suppress(OSError, InputError):
            return read_review(workbook.read_bytes(), workbook.name).decisions
    return []


def pending_picks(folder: Path) -> dict[str, Pick]:
    """By question. Of the workbooks that ask it, the one that was saved last counts."""
    saved = []
    for place in (folder / PREVIOUS, folder):
        for workbook in (place / WORKBOOK, place / QUESTIONS):
            with suppress(OSError, InputError):
                picks = read_review(workbook.read_bytes(), workbook.name).picks
                saved.append(((place == folder, workbook.stat().st_mtime_ns), picks))
    saved.sort(key=lambda entry: entry[0])
    return {pick.key: pick for _, picks in saved for pick in picks}
