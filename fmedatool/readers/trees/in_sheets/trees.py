"""Hand the trees of a project's sheets to the linker."""

from dataclasses import replace

from fmedatool.model.names import did_you_mean, fold
from fmedatool.model.problems import InputError
from fmedatool.model.tree import Event
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import Reading
from fmedatool.readers.sheets.analyses import Analyses
from fmedatool.readers.sheets.cells import plain_cells
from fmedatool.readers.trees.in_sheets.events import SheetEvents
from fmedatool.readers.trees.in_sheets.gate_table import read_gate_table
from fmedatool.readers.trees.in_sheets.naming import tree_name
from fmedatool.readers.trees.in_sheets.node_table import NodeTable
from fmedatool.readers.trees.linker import GateDraft, Reference, TreeLinker

_MOST_SUGGESTIONS = 50


class SheetTrees:
    """As everywhere in sheets, names are the same in any letter case."""

    def __init__(self, reading: Reading, linker: TreeLinker, analyses: Analyses) -> None:
        self._reading = reading
        self._linker = linker
        self._analyses = analyses
        self._gates: dict[str, list[GateDraft]] = {}

    def read(self, table: Table) -> None:
        cells = plain_cells(table)
        events: list[Event] = []
        if table.header.kind.name == "gates":
            drafts = read_gate_table(cells)
        else:
            drafts, events = NodeTable(cells).read()
        names = [draft.name for draft in drafts] + [draft.label for draft in drafts]
        name = tree_name(table, names, self._analyses.ids, self._analyses.vocabulary)
        for draft in drafts:
            # Each sheet is a scope of its own, like a file of XML.
            path = draft.scope.path or ((name,) if name else ())
            draft.scope = replace(draft.scope, file=str(table.grid.source()), path=path)
            self._gates.setdefault(fold(draft.name), []).append(draft)
            with self._reading.problems.gathered():
                self._linker.define_gate(draft.name, draft, draft.scope)
        for event in events:
            self._linker.adopt_event(event)

    def resolve(self, events: SheetEvents) -> None:
        """Replace each input's name by what it means, unless that is defined in XML."""
        for draft in (draft for drafts in self._gates.values() for draft in drafts):
            inputs: list[Reference | GateDraft | Event] = []
            for given in draft.inputs:
                with self._reading.problems.gathered():
                    inputs.append(
                        self._meant(given, draft, events) if isinstance(given, Reference) else given
                    )
            draft.inputs = inputs
        for event in (*events.made.values(), *events.of_parts.values()):
            self._linker.adopt_event(event)

    def _meant(
        self, reference: Reference, user: GateDraft, events: SheetEvents
    ) -> Reference | GateDraft | Event:
        name, source = reference.name, reference.source
        gates = self._gates.get(fold(name), [])
        near = [gate for gate in gates if gate.scope == user.scope] or gates
        # A gate may be named after the event that it covers.
        near = [gate for gate in near if gate is not user] or (
            [] if events.defined(name, source) else near
        )
        if len(near) > 1:
            raise InputError.at(source, f'several trees have a gate "{name}". Rename one.')
        if near:
            return near[0]
        if event := events.defined(name, source):
            return event
        if self._linker.knows(name, user.scope):
            return reference
        if event := events.from_fmeda(name, source) or events.from_parts(name, source):
            return event
        known = [gates[0].name for gates in self._gates.values()]
        hint = (
            did_you_mean(name, known + events.names())
            if len(self._reading.problems) < _MOST_SUGGESTIONS
            else ""
        )
        raise InputError.at(
            source, f'"{name}" is no gate, and no row of an Events or FMEDA sheet.{hint}'
        )
