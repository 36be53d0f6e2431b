"""Write all the outputs of a run."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from fmedatool.model.progress import now_doing
from fmedatool.model.results import Assessment
from fmedatool.readers.grids.delimited import read_delimited
from fmedatool.readers.grids.formats import Format, format_of
from fmedatool.readers.grids.grid import Unreadable
from fmedatool.readers.grids.text import decode
from fmedatool.readers.grids.workbook import read_workbook, xlsx_parts
from fmedatool.readers.settings.sheet_settings import settings_for
from fmedatool.workflow.discovery import ProjectFiles
from fmedatool.workflow.explanations import explanations
from fmedatool.workflow.loading import collector_paused
from fmedatool.workflow.outputs import (
    MARKED,
    MARKED_SUFFIXES,
    PREVIOUS,
    QUESTIONS,
    REPORT,
    RESULTS,
    WORKBOOK,
    Writer,
    remove_marked_copies,
    remove_outputs,
    replace_files,
)
from fmedatool.workflow.pending import pending_decisions, pending_picks
from fmedatool.writers.html.report import write_report
from fmedatool.writers.marked.marks import Marks, marks_by_file
from fmedatool.writers.marked.patched import write_patched
from fmedatool.writers.marked.rebuilt import write_rebuilt
from fmedatool.writers.results_json import results_record, write_json
from fmedatool.writers.workbook.book import write_workbook
from fmedatool.writers.workings import Workings


def write_outputs(
    assessment: Assessment,
    files: ProjectFiles,
    folder: Path,
    changes: Mapping[str, Any] | None = None,
) -> list[Path]:
    """`changes` is the difference to the previous result, for the report."""
    now_doing("writing the outputs")
    copies = _marked_copies(assessment, files)
    links = {file: f"{MARKED}/{name}" for file, (name, _) in copies.items()}
    picks = pending_picks(folder) if assessment.project.questions else {}
    workings = Workings(assessment)
    rules = explanations() if assessment.findings else []
    summaries = {own.rule.name: own.rule.summary for own in rules}
    writers: dict[Path, Writer] = {
        folder / WORKBOOK: partial(
            write_workbook,
            assessment,
            pending=pending_decisions(folder),
            picks=picks,
            workings=workings,
        ),
        folder / RESULTS: lambda path: write_json(results_record(assessment), path),
        **{folder / MARKED / name: write for name, write in copies.values()},
        folder / REPORT: partial(write_report, assessment, workings, links, changes, summaries),
    }
    with collector_paused():
        replace_files(writers, files.paths)
    remove_marked_copies(folder, keep=[*writers, *files.paths])
    remove_outputs([folder / QUESTIONS, folder / PREVIOUS / QUESTIONS], files.paths)
    return list(writers)


def _marked_copies(assessment: Assessment, files: ProjectFiles) -> dict[str, tuple[str, Writer]]:
    """By input file, the copy's name and how to write it."""
    copies: dict[str, tuple[str, Writer]] = {}
    taken: set[str] = set()
    for file, marks in sorted(marks_by_file(assessment.findings).items()):
        data, path = files.contents[file], PurePosixPath(file)
        parts = xlsx_parts(data)
        suffix = MARKED_SUFFIXES[bool(parts) and path.suffix.lower() == ".xlsm"]
        name = path.stem + suffix
        while name.casefold() in taken:
            name = f"{name.removesuffix(suffix)}-{len(taken)}{suffix}"
        taken.add(name.casefold())
        encoding = settings_for([file], assessment.project.settings.sheets).encoding
        rebuild = partial(_write_values, data, file, encoding, marks)
        copies[file] = (
            name,
            partial(_write_patched, data, parts, marks, rebuild) if parts else rebuild,
        )
    return copies


def _write_patched(
    data: bytes,
    parts: tuple[dict[str, str], str],
    marks: Marks,
    otherwise: Callable[[Path], None],
    path: Path,
) -> None:
    try:
        write_patched(path, data, *parts, marks)
    except OSError:
        raise
    except Exception:  # a part that reading never touched is damaged: its values must do
        otherwise(path)


def _write_values(data: bytes, file: str, encoding: str | None, marks: Marks, path: Path) -> None:
    if format_of(file, data) is Format.WORKBOOK:
        grids = read_workbook(data, file)
    else:
        grids = [read_delimited(decode(data, file, encoding)[0], file)]
    values = {
        grid.sheet: {
            row: [cell.shown if isinstance(cell, Unreadable) else cell for cell in cells]
            for row, cells in grid.rows.items()
        }
        for grid in grids
    }
    write_rebuilt(path, values, marks)
