"""Read all of a project's files into the model."""

import hashlib
from collections.abc import Mapping

from fmedatool.model.findings import Findings
from fmedatool.model.problems import Problems
from fmedatool.model.project import InputFile, Project
from fmedatool.model.source import Source
from fmedatool.readers.formats import Format, format_of
from fmedatool.readers.openpsa.model import OpenPsaReader
from fmedatool.readers.reading import Reading
from fmedatool.readers.settings import read_settings
from fmedatool.readers.sheets import SheetsReader
from fmedatool.readers.tree_linker import TreeLinker


def read_project(
    files: Mapping[str, bytes], name: str, problems: Problems
) -> tuple[Project, Findings]:
    """Raises every problem at once. Trees can be deep: call it through `with_deep_stack`."""
    formats = {file: format_of(file, data) for file, data in files.items()}
    first, *others = [file for file in files if formats[file] is Format.SETTINGS] or [""]
    for file in others:
        problems.add(Source(file), f"the project already has its settings in {first}. Keep one.")
    settings = read_settings(files.get(first, b""), first, name, problems)
    reading = Reading(settings, Findings(settings.rules.severities), problems)

    linker = TreeLinker(reading)
    sheets, open_psa = SheetsReader(reading), OpenPsaReader(reading, linker)
    for file, data in files.items():
        with problems.gathered():
            if formats[file] is Format.XML:
                open_psa.add(data, file)
            elif formats[file] is not Format.SETTINGS:
                sheets.read(data, file, is_workbook=formats[file] is Format.WORKBOOK)
    sheets.finish()
    open_psa.finish()
    trees = linker.link()
    problems.raise_if_any()

    hashes = tuple(
        InputFile(file, hashlib.sha256(data).hexdigest()) for file, data in files.items()
    )
    project = Project(settings, hashes, tuple(sheets.summaries), tuple(trees), tuple(sheets.modes))
    return project, reading.findings
