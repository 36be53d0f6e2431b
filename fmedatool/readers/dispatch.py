"""Hand each recognised sheet to the reader for its kind."""

from dataclasses import replace

from fmedatool.model.architecture import Architecture, Hazard
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mechanism
from fmedatool.model.names import key_of
from fmedatool.model.options import Element
from fmedatool.model.problems import Problems
from fmedatool.model.tree import FaultTree
from fmedatool.readers.architecture.hazards import TELLING, HazardRow, read_hazards
from fmedatool.readers.architecture.options import OptionSheets
from fmedatool.readers.architecture.part_classes import ByClass, blocks_by_class, outside_types
from fmedatool.readers.architecture.reader import KINDS, ArchitectureSheets, is_something_else
from fmedatool.readers.layout.meanings import TAGS
from fmedatool.readers.layout.policy.sheets import LaidOut, SheetPolicy
from fmedatool.readers.layout.sheet_finder import Sheet
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.reading import PASSED_OVER, UNUSED_NAME, Reading
from fmedatool.readers.sheets.analyses import Analyses, Analysis, trial
from fmedatool.readers.sheets.cells import plain_cells
from fmedatool.readers.sheets.mechanisms import read_mechanisms
from fmedatool.readers.sheets.surroundings import Surroundings
from fmedatool.readers.trees.in_sheets.events import SheetEvents
from fmedatool.readers.trees.in_sheets.trees import SheetTrees
from fmedatool.readers.trees.linker import TreeLinker


class SheetsReader:
    """What a table of modes is for depends on the other sheets, so all are read together."""

    def __init__(self, reading: Reading, vocabulary: Vocabulary, linker: TreeLinker) -> None:
        self._reading = reading
        self._vocabulary = vocabulary
        ids = GoalNames([], reading.settings.rules.words)
        self.analyses = Analyses(ids, vocabulary, Surroundings(ids, vocabulary))
        self.mechanisms: list[Mechanism] = []
        self.hazards: list[Hazard] = []
        self.options: tuple[Element, ...] = ()
        self.architecture: Architecture | None = None
        self.synthesised: list[FaultTree] = []
        self._trees = SheetTrees(reading, linker, self.analyses)

    def read(self, sheets: list[Sheet], *, has_tree_files: bool) -> None:
        tables, options, defining, architecture = self._read_tables(sheets, has_tree_files)
        if architecture:
            has_alternatives = bool(options.alternatives)
            self.architecture, self.synthesised = architecture.read(
                has_alternatives=has_alternatives
            )
        if tables["gates"]:
            self._define_events(defining, report_unused=not architecture)
        if not self.analyses.found:
            # With no FMEDA beside it, the Events sheet is the list of failure modes as well.
            self.analyses.found += defining
        components = self.architecture.components if self.architecture else ()
        if tables["options"]:
            modes = [(own.layout, own.modes) for own in (*self.analyses.found, *defining)]
            types = {key_of(own.type) for own in components}
            in_types = architecture.typed_parts() if architecture else []
            for_parts = [*outside_types(components, in_types), *in_types]
            by_class = blocks_by_class(modes, components), blocks_by_class(modes, for_parts)
            self.options = options.elements(ByClass(*by_class), types)
        for sheet in sheets:
            if not architecture and sheet.table and sheet.table.header.kind.name in KINDS:
                sheet.pass_over("it would be part of an architecture, but there is no Logic sheet")
        for sheet in sheets:
            if sheet.table is None and (
                count := self.analyses.surroundings.read_other_sheet(sheet.grid)
            ):
                sheet.reason = (
                    f"no table of modes; the figures that it states ({count}) are audited"
                )

    def architecture_in(self, sheets: list[Sheet]) -> ArchitectureSheets | None:
        """For a job that needs no hazards and no goals."""
        return self._read_tables(sheets, False)[-1]

    def _read_tables(
        self, sheets: list[Sheet], has_tree_files: bool
    ) -> tuple[dict[str, list[Table]], OptionSheets, list[Analysis], ArchitectureSheets | None]:
        policy = SheetPolicy(sheets, self._reading, trial, has_tree_files=has_tree_files)
        mode_sheets = policy.decide()
        tables = self._by_kind(sheets)
        self.mechanisms = [own for table in tables["mechanisms"] for own in read_mechanisms(table)]
        options = OptionSheets(tables["options"])
        for table in (*tables["gates"], *tables["nodes"]):
            self._trees.read(table)
        # Causes may be prose. They are expressions only where there is logic or events to name.
        is_architecture = bool(tables["logic"]) or (
            not tables["gates"]
            and any(_values(table, "causes") for table in tables["hazards"])
            and any(self._is_marked_as_events(t) for _, t, own in mode_sheets if own.is_plain_list)
        )
        hazards = self._read_hazards(tables["hazards"], is_strict=is_architecture)
        self.hazards = [row.hazard for row in hazards]
        defining = self._read_modes(policy, mode_sheets, bool(tables["gates"]) or is_architecture)
        if not is_architecture:
            return tables, options, defining, None
        events = defining or [a for a in self.analyses.found if not a.layout.is_transient]
        architecture = ArchitectureSheets(
            tables, events, self.mechanisms, hazards, options.types, self._reading
        )
        return tables, options, defining, architecture

    def _by_kind(self, sheets: list[Sheet]) -> dict[str, list[Table]]:
        tables: dict[str, list[Table]] = {kind.name: [] for kind in self._vocabulary.kinds}
        described = {
            key_of(str(block).partition(".")[0])
            for sheet in sheets
            if sheet.table and sheet.table.header.kind.name in ("modes", "logic")
            for block in _values(sheet.table, "block")
        }
        for sheet in sheets:
            if (table := sheet.table) is None:
                continue
            kind = table.header.kind.name
            if not table.rows and kind != "modes":
                sheet.pass_over("it has a header and no rows")
            elif kind == "hazards" and table.header.meanings.isdisjoint(TELLING):
                sheet.pass_over("its hazards have no causes and no ASIL")
            elif is_something_else(table, described):
                sheet.pass_over("it names no port, and no type that is described")
            else:
                tables[kind].append(table)
        return tables

    def _read_hazards(self, tables: list[Table], *, is_strict: bool) -> list[HazardRow]:
        """A hazard list that merely lies beside an FMEDA must not stop its analysis."""
        problems = self._reading.problems if is_strict else Problems()
        for table in tables:
            table.reading = replace(self._reading, problems=problems)
        rows = [r for t in tables for r in read_hazards(plain_cells(t), has_logic=is_strict)]
        for problem in () if is_strict else problems:
            message = f"This cell is left out: {problem.message}"
            self._reading.findings.add(
                PASSED_OVER.case("column"),
                problem.source,
                message,
                subject="hazards",
                facts=(message,),
            )
        return rows

    def _read_modes(
        self, policy: SheetPolicy, mode_sheets: list[LaidOut], needs_events: bool
    ) -> list[Analysis]:
        """Returns the tables that define the events of trees, and keeps the others as FMEDA."""
        filled = [entry for entry in mode_sheets if entry[1].rows] or [
            e for e in mode_sheets if len(mode_sheets) == 1
        ]
        for sheet, _, _ in (entry for entry in mode_sheets if entry not in filled):
            sheet.pass_over("it has a header and no rows")
        mode_sheets = filled
        plain = [table for _, table, layout in mode_sheets if layout.is_plain_list]
        marked = [table for table in plain if self._is_marked_as_events(table)]
        events_tables = (marked or plain) if needs_events else []
        others = [entry for entry in mode_sheets if entry.table not in events_tables]
        lists = policy.pass_over_base_rates(others)
        defining = []
        for _, table, layout in (entry for entry in mode_sheets if entry not in lists):
            analyses = self.analyses.read_table(table, layout)
            if table in events_tables:
                table.title = "events"
                defining += analyses
            else:
                self.analyses.found += analyses
        return defining

    def _is_marked_as_events(self, table: Table) -> bool:
        concepts = self._vocabulary.wording(table.grid.name).concepts
        has_event_column = any(
            "event" in c.concepts for c in table.header.columns if c.meaning == "mode"
        )
        return "event" in concepts or has_event_column or not table.header.meanings.isdisjoint(TAGS)

    def _define_events(self, defining: list[Analysis], *, report_unused: bool) -> None:
        events = SheetEvents(defining, self.analyses.found)
        self._trees.resolve(events)
        for mode in events.unused() if report_unused and self.analyses.found else ():
            message = f'Event "{mode.name}" is the input of no gate. Use it or remove it.'
            self._reading.findings.add(UNUSED_NAME, mode.source, message, subject=mode.name)


def _values(table: Table, meaning: str) -> list[object]:
    columns = [column.index for column in table.header.columns if column.meaning == meaning]
    return [value for index in columns for value in table.content(index)]
