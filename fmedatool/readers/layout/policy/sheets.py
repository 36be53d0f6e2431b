"""Which tables of a project are lists of failure modes, and the layout of each."""

from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.questions import Answer, Question
from fmedatool.readers.grids.cell_text import number_in, word_in
from fmedatool.readers.layout.cutting import split_by_goal
from fmedatool.readers.layout.detectors.formulas import sheets_used_by
from fmedatool.readers.layout.layout import Layout
from fmedatool.readers.layout.meanings import RATES
from fmedatool.readers.layout.policy.asking import questions_from
from fmedatool.readers.layout.policy.candidates import Likeness, likeness_to_an_fmeda
from fmedatool.readers.layout.policy.deciding import Trial, decide
from fmedatool.readers.layout.policy.draft import Evidence
from fmedatool.readers.layout.policy.iec_columns import lists_iec_rates
from fmedatool.readers.layout.policy.summaries import check_summary, names_in_no_analysis
from fmedatool.readers.layout.policy.supplied import lists_whole_parts
from fmedatool.readers.layout.policy.versions import Versions
from fmedatool.readers.layout.sheet_finder import UNTIL_ANSWERED, Sheet
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import PASSED_OVER, Reading

_AS_WIDE = 0.7
_ROWS_COMPARED = 100
_LOOKED_UP = "the analysis looks values up in it"


class LaidOut(NamedTuple):
    sheet: Sheet
    table: Table
    layout: Layout


class SheetPolicy:
    def __init__(
        self, sheets: list[Sheet], reading: Reading, trial: Trial, *, has_tree_files: bool
    ) -> None:
        self._sheets = sheets
        self._reading = reading
        self._trial = trial
        kinds = {sheet.table.header.kind.name for sheet in sheets if sheet.table}
        has_causes = any(s.table and "causes" in s.table.header.meanings for s in sheets)
        self._beside_trees = (
            has_tree_files or has_causes or bool(kinds & {"gates", "nodes", "logic"})
        )
        self._has_modes = "modes" in kinds or sum(bool(own.candidate) for own in sheets) > 1
        self._evidence: dict[Table, Evidence] = {}

    def decide(self) -> list[LaidOut]:
        self._weigh_candidates()
        decided = {
            sheet: (
                table,
                *decide(
                    self._evidence_of(table),
                    self._trial,
                    beside_trees=self._beside_trees or table.is_generated,
                ),
            )
            for sheet, table in self._mode_tables()
        }
        analyses = {
            sheet: (table, layout)
            for sheet, (table, layout, _) in decided.items()
            if layout.views[0].is_quantitative and layout.rows.modes and not table.is_generated
        }
        Versions(analyses, self._reading, self._trial).settle()
        kept = {sheet: own for sheet, own in decided.items() if sheet.table is not None}
        self._reading.questions.extend(
            questions_from(a for _, _, asked in kept.values() for a in asked)
        )
        found = [LaidOut(sheet, table, layout) for sheet, (table, layout, _) in kept.items()]
        self._report_headless(found)
        self._check_summaries([own for own in found if own.layout.views[0].is_quantitative])
        return found

    def pass_over_base_rates(self, found: list[LaidOut]) -> list[LaidOut]:
        """Beside an analysis, modes with no word on what they do are a library, or unfinished."""
        files = {own.table.grid.file for own in found if own.layout.views[0].is_quantitative}
        lists = [
            own
            for own in found
            if own.layout.is_plain_list
            and files
            and (own.table.grid.file in files or not self._beside_trees)
        ]
        for sheet, table, layout in lists:
            concepts = table.header.vocabulary.wording(table.grid.name).concepts
            is_library = not concepts.isdisjoint(("base", "rate", "any_rate", "library"))
            if self._is_looked_up(sheet):
                sheet.pass_over(_LOOKED_UP)
            elif is_library or layout.views[0].ranked.keys().isdisjoint(RATES):
                sheet.pass_over("no flags, coverages or goals: a list of base rates or of modes")
            else:
                self._ask_if_it_counts(
                    sheet, table, "It has modes and rates, but no flags or coverages."
                )
        return lists

    def _mode_tables(self) -> list[tuple[Sheet, Table]]:
        return [
            (s, s.table) for s in self._sheets if s.table and s.table.header.kind.name == "modes"
        ]

    def _weigh_candidates(self) -> None:
        """The widest first: a narrow table beside an analysis is more likely its summary."""
        candidates = [(sheet, sheet.candidate) for sheet in self._sheets if sheet.candidate]
        for sheet, table in sorted(candidates, key=lambda pair: -len(pair[1].labels)):
            if sheet.table and sheet.table.header.kind.name not in ("mechanisms", "hazards"):
                continue
            is_told = table.own.analysis or (sheet.table is None and bool(table.own.read_as))
            likeness = likeness_to_an_fmeda(
                self._evidence_of(table), sheet.table.header if sheet.table else None
            )
            others = [own for _, own in self._mode_tables()]
            widest = max(
                (len(o.labels) for o in others if o.grid.file == table.grid.file), default=0
            )
            is_twin = any(own.header.fingerprint == table.header.fingerprint for own in others)
            if (
                is_told
                or is_twin
                or lists_whole_parts(table, is_alone=not self._has_modes and not self._beside_trees)
                or (likeness is Likeness.CLEAR and len(table.labels) >= _AS_WIDE * widest)
            ):
                self._promote(sheet, table)
            elif self._is_looked_up(sheet):
                sheet.reason = _LOOKED_UP
            elif (likeness or lists_iec_rates(table)) and not others and not self._beside_trees:
                self._promote(sheet, table)
            elif (likeness or _may_be_more_elements(table, others)) and not self._sums_up_others(
                sheet
            ):
                self._ask_if_it_counts(
                    sheet, table, "It has what may be rates, beside flags or coverages."
                )

    def _promote(self, sheet: Sheet, table: Table) -> None:
        ids = GoalNames([], self._reading.settings.rules.words)
        parts = [] if table.own.goal else list(split_by_goal(table.grid, table.header, ids))
        sheet.table = table
        if len(parts) > 1:
            tables = [
                Table(
                    grid, table.header, replace(table.own, goal=goal), self._reading, table.number
                )
                for grid, goal in parts
            ]
            place = self._sheets.index(sheet)
            self._sheets[place : place + 1] = [Sheet(own.grid, own) for own in tables]

    def _ask_if_it_counts(self, sheet: Sheet, table: Table, why: str) -> None:
        answers = (
            Answer("No: leave it out", {"sheets": {table.key: {"skip": True}}}),
            Answer(
                "Yes: count its rows",
                {"sheets": {table.key: {"analysis": True}}},
                {"templates": {table.header.fingerprint: {"analysis": True}}},
            ),
        )
        source = table.header_source(min(table.labels))
        text = f'Is "{table.name}" part of the analysis? {why}'
        self._reading.questions.append(Question(text, source, answers, answers[0].label))
        if sheet.table is None or sheet.table is table:
            sheet.pass_over(UNTIL_ANSWERED)

    def _is_looked_up(self, sheet: Sheet) -> bool:
        grids = [
            t.grid
            for s, t in self._mode_tables()
            if t.grid.file == sheet.grid.file and s is not sheet
        ]
        return any(sheet.grid.sheet in sheets_used_by(grid) for grid in grids)

    def _sums_up_others(self, sheet: Sheet) -> bool:
        analyses = {t.grid.sheet for _, t in self._mode_tables() if t.grid.file == sheet.grid.file}
        return sheet.grid.sheet not in analyses and not analyses.isdisjoint(
            sheets_used_by(sheet.grid)
        )

    def _evidence_of(self, table: Table) -> Evidence:
        if table not in self._evidence:
            others = [
                sheet.grid
                for sheet in self._sheets
                if sheet.table is None
                and sheet.candidate is not table
                and sheet.grid.file == table.grid.file
            ]
            self._evidence[table] = Evidence(table, others)
        return self._evidence[table]

    def _check_summaries(self, analyses: list[LaidOut]) -> None:
        @cache
        def totals() -> list[float]:
            figures = (self._trial(own.table, own.layout) for own in analyses)
            return [own[0].total for own in figures if own]

        tables = [own.table for own in analyses if not own.table.is_generated]
        files = {table.grid.file for table in tables}
        for sheet in self._sheets:
            is_read = sheet.table is None and sheet.grid.rows and sheet.grid.file in files
            if is_read and sheet.candidate is not None and sheet.reason != UNTIL_ANSWERED:
                check_summary(sheet.candidate, tables, totals)

    def _report_headless(self, found: list[LaidOut]) -> None:
        """A sheet with flags or coverages where an analysis has them may be its second page."""
        words = self._reading.settings.rules.words
        flags = {*words["yes"], *words["no"]} - {"0", "1"}
        views = [
            own.layout.views[0].columns for own in found if own.layout.views[0].is_quantitative
        ]
        for grid in (s.grid for s in self._sheets if s.table is None and s.candidate is None):
            for row in islice(grid.rows, _ROWS_COMPARED):
                cells = [
                    {meaning: grid.value(row, c) for meaning, c in view.items()} for view in views
                ]
                if any(
                    any(number_in(own.get(meaning)) for meaning in (*RATES, "distribution"))
                    and isinstance(own.get("mode"), str)
                    and (
                        word_in(own.get("violates")) in flags
                        or (number_in(own.get("coverage")) and len(grid.rows[row]) > 4)
                    )
                    for own in cells
                ):
                    self._reading.findings.add(
                        PASSED_OVER.case("rows"),
                        grid.source(row, 0),
                        "This sheet looks like more rows of an analysis, but has no header, so "
                        "none of it is counted. Give it the header, or skip it under [sheets] in "
                        "fmeda.toml.",
                        subject=grid.name,
                    )
                    break


def _may_be_more_elements(table: Table, analyses: list[Table]) -> bool:
    """Rates by class, under names that no analysis has."""
    return lists_iec_rates(table) and bool(names_in_no_analysis(table, analyses))
