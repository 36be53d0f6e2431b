"""Drafted FMEDAs among a project's files. They are read like any other, after these checks."""

import re
from collections.abc import Iterable, Mapping, Sequence

from fmedatool.analysis.draft_figures import BASIS_OF_HOURS
from fmedatool.checks.part_draft import (
    bases_in_use,
    check_bom_errors,
    check_gaps,
    check_open_rows,
    check_stated_bases,
)
from fmedatool.checks.rate_basis import check_pmhf_target, check_rate_basis
from fmedatool.model import draft as d
from fmedatool.model.draft import PartDraft
from fmedatool.model.library import PER_CALENDAR_HOUR, PER_OPERATING_HOUR
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.project import GoalInputs
from fmedatool.model.source import Source
from fmedatool.readers.layout.sheet_finder import SheetFinder
from fmedatool.readers.parts.draft_tabs import read_tabs
from fmedatool.readers.reading import Reading

CALENDAR = re.compile(r"(?i)calend[ae]r.?(?:h|time)|kalenderstunde|heure calendaire")
_NO_INPUT = (d.CHANGES, d.LEFT_OUT, d.NOTES, d.TYPES, d.PROFILE)


def check_drafted(finder: SheetFinder, reading: Reading) -> list[PartDraft]:
    """Stops at gaps in a library, which the FMEDA's reader would report row by row."""
    files = dict.fromkeys(file for file, _ in finder.grids)
    found = (read_tabs(g for (f, _), g in finder.grids.items() if f == file) for file in files)
    read = {sheet.grid.source() for sheet in finder.sheets if sheet.grid.rows}
    drafts = [draft for draft in found if draft]
    before = len(reading.problems)
    for draft in drafts:
        draft.analyses = [own for own in draft.analyses if own.source in read]
        check_gaps(draft, reading.problems)
        check_stated_bases(draft, reading.problems)
        records = {draft.tab(kind).source for kind in _NO_INPUT}
        for sheet in finder.sheets:
            if sheet.grid.source() in records:
                sheet.leave_out("it belongs to the draft, and holds no analysis")
            elif sheet.grid.source() in (draft.tab(d.LIBRARY).source, draft.tab(d.MODES).source):
                sheet.pass_over("it is the draft's library")
                sheet.candidate = sheet.near_miss = None
    if len(reading.problems) > before:
        reading.problems.raise_if_any()
    return drafts


def check_assessed(
    drafts: Sequence[PartDraft],
    goals: Sequence[GoalInputs],
    tables: Mapping[ModeTable, list[Mode]],
    reading: Reading,
) -> None:
    """A row that names its basic event, or says that it has none, is judged by the trees."""
    with_parts = {
        table for goal in goals if goal.tree and goal.part_events for table in goal.tables
    }
    without_tree = {table for goal in goals if not goal.tree for table in goal.tables}
    by_trees = {
        mode.source for table in with_parts - without_tree for mode in tables[table] if mode.event
    }
    for draft in drafts:
        check_open_rows(draft, by_trees, reading.findings)
        check_bom_errors(draft, reading.findings)


def check_bases(
    drafts: Sequence[PartDraft], finder: SheetFinder, goals: Iterable[GoalInputs], reading: Reading
) -> None:
    bases = _in_headers(finder)
    lifetime = reading.settings.lifetime.source or Source("default")
    grid = finder.grids.get((lifetime.file, lifetime.sheet))
    beside = " ".join(map(str, grid.rows.get(lifetime.row or 0, ()))) if grid else ""
    hours = PER_CALENDAR_HOUR if CALENDAR.search(beside) else PER_OPERATING_HOUR
    for draft in drafts:
        library, summary = draft.tab(d.LIBRARY), draft.tab(d.SUMMARY)
        bases |= {basis: library.at(own, d.BASIS) for basis, own in bases_in_use(draft).items()}
        if summary.at(draft.setting(d.LIFETIME), d.VALUE) == lifetime:
            hours = BASIS_OF_HOURS.get(draft.setting(d.HOURS).key(d.VALUE), PER_OPERATING_HOUR)
    check_rate_basis(bases, hours, lifetime, reading.findings)
    for goal in goals:
        own, targets = goal.settings, reading.settings.rules.targets
        by_asil = targets.get(own.judged_as or "") if own else None
        if own and (
            own.targets.pmhf_fit or own.stated_targets.pmhf_fit or (by_asil and by_asil.pmhf_fit)
        ):
            check_pmhf_target(bases, goal.name, reading.findings)


def _in_headers(finder: SheetFinder) -> dict[str, Source]:
    """Of any FMEDA: a column of rates that says that it is per calendar hour."""
    headers = [
        table.header_source(column.index)
        for table in (sheet.table for sheet in finder.sheets if sheet.table)
        for column in table.header.columns
        if (column.meaning or "").endswith("rate") and CALENDAR.search(column.label)
    ]
    return {PER_CALENDAR_HOUR: headers[0]} if headers else {}
