"""Write a HiP-HOPS model, or the table of a subsystem, as a workbook."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import tomlkit

from fmedatool.design.subsystem import SubsystemTable
from fmedatool.faulttree.deep import with_deep_stack
from fmedatool.model.findings import Finding, Findings
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.source import Source
from fmedatool.readers.grids.formats import Format, format_of
from fmedatool.readers.hiphops.model import read_model
from fmedatool.readers.project import read_architecture
from fmedatool.readers.reading import Reading
from fmedatool.readers.settings.reader import read_settings
from fmedatool.workflow.discovery import SETTINGS, load_files, read_file
from fmedatool.workflow.outputs import Writer, replace_files
from fmedatool.writers.architecture_book import write_architecture

_WORKBOOK = "architecture.xlsx"


def project_from_model(model: Path, folder: Path) -> tuple[list[Path], tuple[Finding, ...]]:
    """Returns the files, and what was said of the model. It never overwrites."""
    try:
        data = read_file(model)
    except OSError as error:
        raise InputError.unreadable(model, error) from None
    if format_of(model.name, data) is not Format.HIPHOPS:
        message = "this is no HiP-HOPS model, which starts with <Model> and has <Perspectives>."
        raise InputError.at(Source(model.name), message)
    settings = read_settings(b"", "", model.stem, Problems())
    reading = Reading(settings, Findings(settings.rules.severities))
    read = with_deep_stack(lambda: read_model(data, model.name, reading))
    project: dict[str, object] = {"name": read.name or model.stem}
    if read.risk_time:
        project["lifetime_hours"] = max(read.risk_time)
    writers: dict[Path, Writer] = {
        folder / _WORKBOOK: partial(write_architecture, read.tables, model.name),
        folder / SETTINGS: partial(
            Path.write_bytes, data=tomlkit.dumps({"project": project}).encode()
        ),
    }
    _write_anew(writers, "Choose another folder.")
    return list(writers), reading.findings.worst_first()


def derive_table(
    paths: Sequence[Path], subsystem: str, name: str | None, target: Path
) -> SubsystemTable:
    """`name` is that of the type. It never overwrites."""
    problems = Problems()
    files = load_files(paths, problems)
    if any(target.parent.resolve() == path.resolve() for path in paths):
        message = "here it would become an input of the project. Choose another folder with -o."
        raise InputError.at(Source(str(target)), message)

    def derive() -> SubsystemTable:
        sheets, reading = read_architecture(files.contents, files.name, problems)
        usual = reading.settings.rules.words["failure_classes"]
        own = name or f"{subsystem.rpartition('.')[2].rpartition('::')[2]} type"
        return SubsystemTable(*sheets.opened(subsystem), own, usual)

    table = with_deep_stack(derive)
    writer = partial(write_architecture, table.tables, table.name)
    _write_anew({target: writer}, "Choose another name with -o.")
    return table


def _write_anew(writers: dict[Path, Writer], advice: str) -> None:
    for path in (own for own in writers if own.exists()):
        raise InputError.at(Source(str(path)), f"it exists already. {advice}")
    replace_files(writers)
