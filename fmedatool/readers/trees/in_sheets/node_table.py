"""A tree as one row per node, each with the ID of its parent."""

import re
from collections import Counter

from fmedatool.model.names import did_you_mean, fold
from fmedatool.model.tree import Event, GateKind
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.trees.in_sheets.events import with_tags
from fmedatool.readers.trees.in_sheets.gate_types import check_gate, read_gate_type
from fmedatool.readers.trees.linker import GateDraft
from fmedatool.readers.trees.names import Scope
from fmedatool.readers.trees.namesakes import CONFLICTING_DEFINITION


class NodeTable:
    """A shared node repeats its ID on another row, or lists several parents."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self._rows: dict[str, list[int]] = {}
        for row in cells.table.rows:
            if identifier := cells.name(row, "id"):
                self._rows.setdefault(fold(identifier), []).append(row)
            elif all(cells.is_blank(row, meaning) for meaning in ("parent", "rate", "type")):
                cells.table.pass_over(row, "no ID")
            else:
                cells.refuse(row, "id", "the node's ID")
        self._parents = {row: self._parents_of(row) for rows in self._rows.values() for row in rows}
        self._labels = Counter(fold(cells.text(rows[0], "label")) for rows in self._rows.values())

    def read(self) -> tuple[list[GateDraft], list[Event]]:
        cells = self._cells
        with_children = {parent for parents in self._parents.values() for parent in parents}
        nodes: dict[str, GateDraft | Event] = {}
        stated_inputs = {}
        for key, rows in self._rows.items():
            self._check_repeats(rows)
            if key in with_children or self._has_gate_type(rows[0]):
                nodes[key], stated_inputs[key] = self._gate(rows[0])
            else:
                nodes[key] = self._event(rows[0])
        for row in sorted(self._parents):
            for parent in self._parents[row]:
                gate = nodes[parent]
                assert isinstance(gate, GateDraft)
                gate.inputs.append(nodes[fold(cells.text(row, "id"))])
        for key, count in stated_inputs.items():
            self._check(self._rows[key][0], nodes[key], count)
        cells.table.report_concealed([cells.columns["id"]])
        gates = [node for node in nodes.values() if isinstance(node, GateDraft)]
        return gates, [node for node in nodes.values() if isinstance(node, Event)]

    def _parents_of(self, row: int) -> list[str]:
        text = self._cells.name(row, "parent")
        names = [text] if fold(text) in self._rows else [n.strip() for n in re.split("[,;]", text)]
        for name in names:
            if name and fold(name) not in self._rows and fold(name) not in ("0", "root", "top"):
                known = [self._cells.text(rows[0], "id") for rows in self._rows.values()]
                self._cells.problem(
                    row,
                    "parent",
                    f'"{name}" is no ID of this sheet.{did_you_mean(name, known)}'.rstrip("."),
                )
        return [fold(name) for name in names if fold(name) in self._rows]

    def _has_gate_type(self, row: int) -> bool:
        text = fold(self._cells.name(row, "type"))
        return (
            bool(text) and text not in self._cells.table.reading.settings.rules.words["basic_event"]
        )

    def _name(self, row: int) -> tuple[str, str]:
        """The description serves as the name where it is unique, with the ID as label."""
        identifier, text = self._cells.text(row, "id"), self._cells.name(row, "label")
        return (text, identifier) if text and self._labels[fold(text)] == 1 else (identifier, text)

    def _gate(self, row: int) -> tuple[GateDraft, int | None]:
        cells = self._cells
        name, label = self._name(row)
        tree = cells.name(row, "tree")
        draft = GateDraft(
            name,
            GateKind.OR,
            cells.source(row, "id"),
            Scope(cells.table.grid.file, (tree,) if tree else ()),
            label=label,
        )
        draft.coverage = cells.share(row, "coverage")
        return draft, read_gate_type(cells, row, draft) if self._is_logic(row) else None

    def _is_logic(self, row: int) -> bool:
        return self._has_gate_type(row) and not re.fullmatch(
            "(top|intermediate)( event)?", fold(self._cells.text(row, "type"))
        )

    def _event(self, row: int) -> Event:
        cells = self._cells
        name, label = self._name(row)
        if cells.share(row, "coverage"):
            cells.problem(
                row, "coverage", "stands on an event. Put it on the row of a COVERAGE gate"
            )
        if name != cells.name(row, "label") and label:
            cells.table.reading.findings.add(
                CONFLICTING_DEFINITION,
                cells.source(row, "label"),
                f'"{label}" describes several IDs, which count as independent events. If it is one '
                "failure, give all its rows one ID.",
                subject=name,
            )
        event = Event(
            name,
            cells.source(row, "id"),
            label,
            cells.rate(row, "rate"),
            block=cells.name(row, "block"),
        )
        return with_tags(event, cells, row)

    def _check(self, row: int, gate: GateDraft | Event, stated_inputs: int | None) -> None:
        assert isinstance(gate, GateDraft)
        if len(gate.inputs) > 1 and not self._is_logic(row):
            meaning = "type" if "type" in self._cells.columns else "id"
            self._cells.refuse(row, meaning, "a gate type such as OR, since the node has children")
        check_gate(self._cells, row, gate, stated_inputs)

    def _check_repeats(self, rows: list[int]) -> None:
        for row in rows[1:]:
            for meaning in self._cells.columns.keys() - {"id", "parent", "tree"}:
                text = fold(self._cells.name(row, meaning))
                if text and text != fold(self._cells.name(rows[0], meaning)):
                    self._cells.problem(
                        row, meaning, f"differs from row {rows[0]}, which has the same ID"
                    )
