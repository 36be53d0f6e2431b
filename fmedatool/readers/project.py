"""Read all of a project's files into the model."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import replace

from fmedatool.model.findings import Findings
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.progress import now_doing
from fmedatool.model.project import InputFile, Project
from fmedatool.model.rule import Rule
from fmedatool.model.settings import Settings
from fmedatool.model.source import Source
from fmedatool.readers.architecture.reader import ArchitectureSheets
from fmedatool.readers.dispatch import SheetsReader
from fmedatool.readers.excerpts import Quoter, picture_of
from fmedatool.readers.grids.formats import Format, format_of
from fmedatool.readers.hiphops.model import read_model
from fmedatool.readers.layout.policy.iec_columns import words_for_functions
from fmedatool.readers.layout.policy.lifetime import with_stated_lifetime
from fmedatool.readers.layout.sheet_finder import SheetFinder
from fmedatool.readers.layout.side_lists import side_lists
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.parts.in_project import check_assessed, check_bases, check_drafted
from fmedatool.readers.parts_into_events.joining import with_parts
from fmedatool.readers.reading import Reading
from fmedatool.readers.settings.layers import with_layers
from fmedatool.readers.settings.reader import holds_only_decisions, read_settings
from fmedatool.readers.sheets.document import stated_document
from fmedatool.readers.sheets.goals import GoalFinder
from fmedatool.readers.sheets.requirements import with_requirements
from fmedatool.readers.trees.beside_architecture import check_unreached
from fmedatool.readers.trees.linker import TreeLinker
from fmedatool.readers.trees.openpsa.model import Fetch, OpenPsaReader

OPEN_QUESTION = Rule(
    "open-question",
    summary="A sheet can be read in several ways that give different figures.",
    why="The least favourable reading is used, and no goal is met, until the question is "
    "answered. It cannot be waived.",
    file="modes.xlsx",
    bad="Block;Mode FIT;Failure mode;Mode FIT;Violates;Note",
    good="Block;Block FIT;Failure mode;Mode FIT;Violates;Residual FIT",
)

_NO_GOAL = (
    "there is nothing to compute metrics from. They need a fault tree (Open-PSA XML, or a sheet "
    "with Gate, Type and Input), a Hazards sheet with Causes, or columns beside each mode's FIT "
    "that say whether it violates the goal and with what coverage."
)
_NO_HAZARD = (
    "the model has no hazard with a cause, and no output deviation whose SystemOutport is true. "
    "Add one there, or on a Hazards sheet beside it."
)


def read_project(
    files: Mapping[str, bytes],
    name: str,
    problems: Problems,
    fetch: Fetch | None = None,
    adjust: Callable[[Settings], Settings] | None = None,
    found: list[SheetFinder] | None = None,
) -> tuple[Project, Findings]:
    """Raises every problem at once. Trees can be deep: call it through `with_deep_stack`.

    `fetch` loads what a tree includes and adds it to `files`. `adjust` changes the settings.
    `found` gets the sheets, also if the reading stops.
    """
    formats, reading = _start(files, name, problems, adjust)
    try:
        finder, reading = _find_tables(files, formats, reading)
        if found is not None:
            found.append(finder)
        project = _read_inputs(files, formats, finder, reading, fetch)
    except InputError as error:
        raise InputError(error.problems, reading.questions) from None
    if project.architecture:
        check_unreached((mode for own in project.tables.values() for mode in own), reading.findings)
    for question in project.questions:
        message = f"{question.text} Until this is answered, the figures follow: {question.assumed}."
        reading.findings.add(OPEN_QUESTION, question.source, message, subject=question.text)
    return project, reading.findings


def read_architecture(
    files: Mapping[str, bytes], name: str, problems: Problems
) -> tuple[ArchitectureSheets, Reading]:
    """Its sheets alone, which need have no hazard. Call it through `with_deep_stack`."""
    formats, reading = _start(files, name, problems, None)
    finder, reading = _find_tables(files, formats, reading)
    sheets = SheetsReader(reading, finder.vocabulary, TreeLinker(reading))
    architecture = sheets.architecture_in(finder.sheets)
    problems.raise_if_any()
    if architecture is None:
        raise InputError.at(Source(min(files)), "there is no architecture: it needs a Logic sheet.")
    return architecture, reading


def _start(
    files: Mapping[str, bytes],
    name: str,
    problems: Problems,
    adjust: Callable[[Settings], Settings] | None,
) -> tuple[dict[str, Format], Reading]:
    now_doing("reading the files")
    formats = {file: format_of(file, data) for file, data in files.items()}
    in_toml = {file: data for file, data in files.items() if formats[file] is Format.SETTINGS}
    settings = _read_settings(in_toml, name, problems)
    settings = adjust(settings) if adjust else settings
    return formats, Reading(settings, Findings(settings.rules.severities), problems)


def _find_tables(
    files: Mapping[str, bytes], formats: Mapping[str, Format], reading: Reading
) -> tuple[SheetFinder, Reading]:
    finder = SheetFinder(reading, Vocabulary(reading.settings.rules.headers))
    risk_times: dict[float, Source] = {}
    models = [file for file in files if formats[file] is Format.HIPHOPS]
    for file in models[1:]:
        message = f"the project has the HiP-HOPS model {models[0]} already. Name one of them."
        reading.problems.add(Source(file), message)
    for file, data in files.items():
        with reading.problems.gathered():
            if formats[file] in (Format.WORKBOOK, Format.TABLE):
                finder.open(data, file, is_workbook=formats[file] is Format.WORKBOOK)
            elif file in models[:1]:
                model = read_model(data, file, reading)
                finder.add_made(model.tables, file)
                risk_times = model.risk_time
    for generated in finder.generated:
        reading = replace(reading, settings=generated.applied_to(reading.settings))
    settings = reading.settings
    if own := words_for_functions(list(finder.grids.values()), settings):
        rules = replace(settings.rules, words={**settings.rules.words, **own})
        reading = replace(reading, settings=replace(settings, rules=rules))
    return finder, with_stated_lifetime(reading, finder.sheets, finder.vocabulary, risk_times)


def _read_inputs(
    files: Mapping[str, bytes],
    formats: Mapping[str, Format],
    finder: SheetFinder,
    reading: Reading,
    fetch: Fetch | None,
) -> Project:
    settings, problems = reading.settings, reading.problems
    drafts = check_drafted(finder, reading)
    is_complete = not len(problems)

    linker = TreeLinker(reading)
    open_psa = OpenPsaReader(reading, linker, fetch or _no_file)
    for file, data in files.items():
        if formats[file] is Format.XML:
            before = len(problems)
            with problems.gathered():
                open_psa.add(data, file)
            is_complete &= len(problems) == before
    open_psa.finish()
    sheets = SheetsReader(reading, finder.vocabulary, linker)
    before = len(problems)
    with problems.gathered():
        sheets.read(finder.sheets, has_tree_files=Format.XML in formats.values())
    is_complete &= not (sheets.hazards and len(problems) > before)
    finder.finish()
    analyses = sheets.analyses
    for table in (sheet.table for sheet in finder.sheets if sheet.table):
        analyses.surroundings.read_other_table(table)
    declared = [
        *(own.goal for own in analyses.surroundings.listed if own.is_entry),
        *(goal for own in analyses.surroundings.asils for goal in own.about.ids),
        *(hazard.goal for hazard in sheets.hazards),
    ]
    effects = (mode.effect for analysis in analyses.found for mode in analysis.modes)
    trees = [*linker.link(declared, effects), *sheets.synthesised]
    if not is_complete:
        problems.raise_if_any()  # goals may lie in the files that could not be opened
    goals = GoalFinder(reading, trees, analyses, sheets.hazards).find(
        [g for own in finder.generated for g in own.goals], linker.goal_labels
    )
    hazard_lists = {Source(own.source.file, own.source.sheet) for own in sheets.hazards}
    iec_tables = dict.fromkeys(
        own.cells.table
        for own in analyses.found
        if own.layout.is_iec and not own.layout.is_generated
    )
    goals = with_requirements(goals, analyses.surroundings.pages, hazard_lists, iec_tables, reading)
    goals = with_parts(goals, analyses.found, reading)
    problems.raise_if_any()
    if not goals:
        for file in (file for file in files if formats[file] is Format.HIPHOPS):
            raise InputError.at(Source(file), _NO_HAZARD)
        raise InputError.at(
            Source(min(files, key=lambda f: formats[f] is Format.SETTINGS)), _NO_GOAL
        )

    check_bases(drafts, finder, goals, reading)
    tables = {analysis.layout: analysis.modes for analysis in analyses.found}
    check_assessed(drafts, goals, tables, reading)
    lists = tuple(side_lists(finder.sheets, finder.vocabulary, settings.rules.words))
    document = stated_document(finder, analyses.surroundings.pages, lists)
    return Project(
        replace(reading.settings, document={**document, **reading.settings.document}),
        tuple(InputFile(file, hashlib.sha256(data).hexdigest()) for file, data in files.items()),
        tuple(
            replace(own.summary(), picture=picture_of(own.table) if own.table else ())
            for own in finder.sheets
        ),
        goals,
        tables,
        (
            *analyses.surroundings.stated,
            *(figure for own in finder.generated for figure in own.stated),
        ),
        tuple(sheets.mechanisms),
        sheets.architecture,
        sheets.options,
        tuple(reading.questions),
        tuple(analyses.surroundings.verdicts),
        lists,
        finder.books,
        Quoter(finder, files),
    )


def _read_settings(files: Mapping[str, bytes], name: str, problems: Problems) -> Settings:
    """One file, and any others that hold only decisions."""
    first, *others = sorted(files, key=lambda file: holds_only_decisions(files[file])) or [""]
    settings = read_settings(files.get(first, b""), first, name, problems)
    for file in others:
        if not holds_only_decisions(files[file]):
            problems.add(
                Source(file), f"the project already has its settings in {first}. Keep one."
            )
            continue
        own = read_settings(files[file], file, name, problems)
        matches, waivers = settings.matches + own.matches, settings.waivers + own.waivers
        settings = replace(settings, matches=matches, waivers=waivers, decisions_file=file)
        settings = with_layers(settings, (settings, own))
    return settings


def _no_file(name: str) -> bytes:
    raise FileNotFoundError(name)
