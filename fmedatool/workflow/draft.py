"""From a bill of materials to an FMEDA to fill in, or to an updated copy of an earlier one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fmedatool.design.draft.carried import carried_over, rows_beside_modes
from fmedatool.design.draft.library_lines import LibraryLines
from fmedatool.design.draft.rows import RowUpdate
from fmedatool.model import draft as d
from fmedatool.model.bom import Bom
from fmedatool.model.draft import Line, PartDraft, Tab
from fmedatool.model.findings import Findings
from fmedatool.model.library import Library, Remark
from fmedatool.model.names import listed
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.project import Project
from fmedatool.model.settings import Settings
from fmedatool.model.source import Source
from fmedatool.readers.bom.reader import read_bom
from fmedatool.readers.grids.formats import Format, format_of
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.sheet_finder import SheetFinder
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.parts.draft_tabs import read_tabs, tab_of
from fmedatool.readers.parts.earlier_draft import not_carried, read_earlier_draft
from fmedatool.readers.parts.library import read_library, shipped_modes
from fmedatool.readers.reading import Reading
from fmedatool.readers.settings.reader import read_settings
from fmedatool.workflow.assess import goals_of
from fmedatool.workflow.discovery import load_files, read_file
from fmedatool.workflow.loading import collector_paused, with_project
from fmedatool.workflow.outputs import replace_files
from fmedatool.writers.draft.book import forget_own_formulas, write_draft

_MOST_SPARE_TYPES = 100
"""A small library goes into the draft whole, for types that the user may yet pick."""


@dataclass(frozen=True, slots=True)
class Drafted:
    path: Path
    bom: Bom
    draft: PartDraft
    types: dict[str, str | None]
    changes: Sequence[Line]
    remarks: Sequence[Remark]

    def to_dict(self) -> dict[str, object]:
        parts = [
            {
                "designator": own.designator,
                "fitted": own.is_fitted,
                "type": self.types.get(own.designator, own.type),
            }
            for own in self.bom.parts
        ]
        return {"format": 1, "parts": parts}


class _Input:
    def __init__(self, path: Path, settings: Settings) -> None:
        try:
            self.data = read_file(path)
        except OSError as error:
            raise InputError.unreadable(path, error) from None
        self.path, self.name, self._settings = path, path.name, settings
        self._finder: SheetFinder | None = None

    @property
    def finder(self) -> SheetFinder:
        if self._finder is None:
            rules = self._settings.rules
            reading = Reading(self._settings, Findings(rules.severities))
            self._finder = SheetFinder(reading, Vocabulary(rules.headers))
            is_workbook = format_of(self.name, self.data) is Format.WORKBOOK
            self._finder.open(self.data, self.name, is_workbook=is_workbook)
        return self._finder

    @property
    def grids(self) -> list[Grid]:
        return list(self.finder.grids.values())

    @property
    def is_fmeda(self) -> bool:
        headers = (sheet.table.header for sheet in self.finder.sheets if sheet.table)
        judged = {"violates", "coverage", "distribution", "multi_point", "single_point"}
        return read_tabs(self.grids) is not None or any(
            own.kind.name == "modes" and own.meanings & judged for own in headers
        )


def create_draft(
    files: Sequence[Path], update: Path | None, library: Path | None, output: Path | None
) -> Drafted:
    """Never overwrites, since a draft is there to be filled in."""
    settings = read_settings(b"", "", files[0].stem, Problems())
    with collector_paused():
        listing, earlier = _bom_and_fmeda(files, update, settings)
        target = _target(listing, earlier, output)
        given = _library(library, settings)
        bom = read_bom(listing.data, listing.name, settings, given.mapping)
        draft = _earlier(earlier, bom, settings) if earlier else PartDraft([Tab(d.FMEDA)])
        remarks = [*given.remarks, *(not_carried(earlier.data, earlier.name) if earlier else ())]
        drafted = _follow(draft, bom, given, remarks, target)
        replace_files({target: lambda path: write_draft(path, draft, target.stem, settings)})
    return drafted


def _bom_and_fmeda(
    files: Sequence[Path], update: Path | None, settings: Settings
) -> tuple[_Input, _Input | None]:
    first, *others = [_Input(path, settings) for path in (*files, update) if path]
    if others[1:]:
        message = "this is one file too many. Name a BOM, and at most one FMEDA to update."
        raise InputError.at(Source(others[1].name), message)
    if not others:
        return first, None
    if first.is_fmeda == others[0].is_fmeda:
        which = "both are FMEDAs" if first.is_fmeda else "neither is an FMEDA"
        message = f"of this and {first.name}, {which}. An update takes one BOM and one FMEDA."
        raise InputError.at(Source(others[0].name), message)
    return (others[0], first) if first.is_fmeda else (first, others[0])


def _target(listing: _Input, earlier: _Input | None, output: Path | None) -> Path:
    beside, suffix = (earlier.path, "updated") if earlier else (listing.path, "fmeda")
    target = output or Path(f"{beside.stem}-{suffix}.xlsx")
    if target.exists() or target.is_symlink():
        advice = f', or update it: fmedatool draft "{listing.path}" --update "{target}"'
        is_updatable = not earlier and target.is_file() and not target.samefile(listing.path)
        message = "it exists already, and is never overwritten. Choose another name with -o"
        raise InputError.at(Source(str(target)), f"{message}{advice if is_updatable else '.'}")
    if target.suffix.lower() != ".xlsx":
        raise InputError.at(Source(str(target)), "a draft is a workbook. End its name in .xlsx.")
    return target


def _library(path: Path | None, settings: Settings) -> Library:
    if path is None:
        return Library()
    given = _Input(path, settings)
    library = read_library(given.grids, given.name, given.finder.vocabulary)
    found = [own for own in given.finder.reading.findings if own.severity != "note"]
    return replace(
        library, remarks=(*library.remarks, *(Remark(f.source, f.message) for f in found))
    )


def _earlier(earlier: _Input, bom: Bom, settings: Settings) -> PartDraft:
    if draft := read_earlier_draft(earlier.data, earlier.name, earlier.grids):
        forget_own_formulas(draft, settings)
        return draft

    def carry(project: Project, findings: Findings) -> PartDraft:
        goals = goals_of(project, findings)
        # Carrying figures over would hide what is wrong with them.
        for own in (own for own in findings if own.rule == "rate-basis"):
            raise InputError.at(own.source, own.message)
        draft = carried_over(project, goals, bom)
        analysed = {table.source.sheet for table in project.tables}
        draft.added = [tab_of(grid) for grid in earlier.grids if grid.sheet not in analysed]
        for grid in (grid for grid in earlier.grids if grid.sheet in analysed):
            draft.tab(d.CHANGES).lines += rows_beside_modes(tab_of(grid), project)
        return draft

    problems = Problems()
    return with_project(load_files([earlier.path], problems), problems, carry)


def _follow(
    draft: PartDraft, bom: Bom, given: Library, remarks: list[Remark], target: Path
) -> Drafted:
    shipped = shipped_modes()
    library = LibraryLines(draft, given, shipped)
    updates = [RowUpdate(fmeda, library) for fmeda in draft.analyses]
    for update in updates:
        update.follow(bom)
    if not draft.analyses[0].lines:
        raise InputError.at(bom.source, "it has no fitted part, so there is nothing to analyse.")
    if spare := [own for key, own in given.types.items() if key not in library.served]:
        unused = listed([f'"{own.name}"' for own in spare])
        remarks.append(Remark(spare[0].source, f"No part takes anything from {unused}."))
    remarks += dict.fromkeys(library.remarks)
    for own in spare if len(spare) <= _MOST_SPARE_TYPES else ():
        library.modes_of(own.name)

    changes = [line for update in updates for line in update.changes]
    for line in changes:
        line.cells["Update"] = f"{bom.source.file}, into {target.name}"
    draft.tab(d.CHANGES).lines += changes
    names = {line.text(d.TYPE) for line in draft.tab(d.LIBRARY).lines}
    names |= {own.name for own in shipped.values()}
    picks = [Line({d.KNOWN_BY[d.TYPES][0]: name}) for name in sorted(names - {""}, key=str.lower)]
    _renew(draft.tab(d.TYPES), picks, d.KNOWN_BY[d.TYPES])
    _list_the_rest(draft, bom, remarks)
    return Drafted(target, bom, draft, updates[0].types, changes, remarks)


def _list_the_rest(draft: PartDraft, bom: Bom, remarks: Sequence[Remark]) -> None:
    analysed = d.parts_of(draft.analyses[0])
    headers: tuple[str, ...] = (*d.KNOWN_BY[d.LEFT_OUT], d.VALUE, d.DESCRIPTION, d.WHERE)
    rows: list[tuple[str, ...]] = [
        (
            own.designator,
            "board feature" if own.is_fitted else "not fitted",
            own.value,
            own.description or own.footprint,
            str(own.source),
        )
        for own in bom.parts
        if own.designator.casefold() not in analysed and (own.is_board_feature or not own.is_fitted)
    ]
    _renew(draft.tab(d.LEFT_OUT), [Line(dict(zip(headers, r, strict=True))) for r in rows], headers)
    headers = d.KNOWN_BY[d.NOTES]
    rows = [(own.severity, str(own.source), own.message) for own in bom.findings]
    rows += [("note", str(own.source), own.text) for own in remarks]
    _renew(draft.tab(d.NOTES), [Line(dict(zip(headers, r, strict=True))) for r in rows], headers)


def _renew(tab: Tab, lines: list[Line], headers: Sequence[str]) -> None:
    """An earlier line stays only if the user wrote beside it."""
    kept = [line for line in tab.lines if line.comments or line.cells.keys() - set(headers)]
    known = {tuple(map(line.text, headers)) for line in kept}
    tab.lines = [*kept, *(own for own in lines if tuple(map(own.text, headers)) not in known)]
