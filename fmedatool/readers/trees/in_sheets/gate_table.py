"""A tree as rows of Gate, Type, Input and Coverage."""

from dataclasses import dataclass

from fmedatool.model.names import fold
from fmedatool.model.tree import GateKind
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.trees.in_sheets.gate_types import check_gate, read_gate_type
from fmedatool.readers.trees.linker import GateDraft, Reference
from fmedatool.readers.trees.names import Scope


@dataclass(slots=True)
class _Rows:
    draft: GateDraft
    first_row: int
    stated_inputs: int | None = None
    has_type: bool = False


def read_gate_table(cells: Cells) -> list[GateDraft]:
    """One input per row; a blank gate or type is the one above. Inputs are left as references."""
    table = cells.table
    gates: dict[tuple[str, str], _Rows] = {}
    tree = name = ""
    for row in table.rows:
        # A row that only names a tree or a gate still heads the rows below it.
        tree, name = cells.name(row, "tree") or tree, cells.name(row, "gate") or name
        if all(cells.is_blank(row, meaning) for meaning in ("type", "input", "coverage")):
            table.pass_over(row, "no type and no input")
            continue
        if not name:
            cells.refuse(row, "gate", "a name")
            continue
        key = (fold(tree), fold(name))
        if key not in gates:
            scope = Scope(table.grid.file, (tree,) if tree else ())
            draft = GateDraft(
                name, GateKind.OR, cells.source(row, "gate"), scope, label=cells.text(row, "label")
            )
            gates[key] = _Rows(draft, row)
        _read_row(cells, row, gates[key])
    for gate in gates.values():
        if not gate.has_type and len(gate.draft.inputs) > 1:
            cells.refuse(gate.first_row, "type", "OR, AND or COVERAGE")
        check_gate(cells, gate.first_row, gate.draft, gate.stated_inputs)
    table.report_concealed([cells.columns["input"]])
    return [gate.draft for gate in gates.values()]


def _read_row(cells: Cells, row: int, gate: _Rows) -> None:
    draft = gate.draft
    if not cells.is_blank(row, "type"):
        before = (draft.kind, draft.minimum)
        gate.stated_inputs = read_gate_type(cells, row, draft) or gate.stated_inputs
        draft.minimum = draft.minimum or before[1]
        if gate.has_type and (draft.kind, draft.minimum) != before:
            cells.problem(row, "type", f'differs from the one that "{draft.name}" has further up')
        gate.has_type = True
    text = cells.name(row, "input")
    coverage = cells.share(row, "coverage")
    is_third = draft.kind is GateKind.COVERAGE and len(draft.inputs) == 2
    if is_third and parse_number(text.rstrip("% ")) is not None:
        coverage = cells.share(row, "input")
    elif text:
        draft.inputs.append(Reference(text, cells.source(row, "input")))
    if coverage is not None and draft.coverage is None:
        draft.coverage = coverage
    elif (
        coverage is not None
        and draft.coverage is not None
        and coverage.value != draft.coverage.value
    ):
        meaning = "coverage" if "coverage" in cells.columns else "input"
        cells.problem(row, meaning, f'differs from the one that "{draft.name}" has further up')
