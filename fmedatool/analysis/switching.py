"""Rows and trees as they are with some switches off."""

from dataclasses import replace

from fmedatool.analysis.sheet_rows import credited_shares
from fmedatool.analysis.switchboard import Switchboard
from fmedatool.model.credits import Revaluation, credit
from fmedatool.model.rows import Row
from fmedatool.model.tree import Event, FaultTree, Gate, Node, rebuilt


class Switching:
    """A claim that is off stays in place at zero, so that a workbook can switch it on again."""

    def __init__(self, board: Switchboard) -> None:
        self._board = board
        self._revalued = Revaluation(board.value_of)
        self._nodes: dict[Node, Node] = {}

    def row(self, row: Row) -> Row:
        if row.event is None:
            direct, latent = map(self._revalued, credited_shares(row))
            given = row.mode.judgement if row.mode else None
            is_implied = given is not None and given.multi_point is None and row.direct_share == 1
            multi_point = direct.value > 0 if is_implied else row.multi_point
            row = replace(row, covered_share=direct, revealed_share=latent, multi_point=multi_point)
        block = self._board.block_of(row)
        is_off = block is not None and not block.counts
        return replace(row, safety_related=False, is_switched_off=True) if is_off else row

    def tree(self, tree: FaultTree) -> FaultTree:
        return FaultTree(tree.name, rebuilt(tree.top, self._node, self._nodes))

    def _node(self, node: Node) -> Node:
        return self._gate(node) if isinstance(node, Gate) else self._event(node)

    def _event(self, event: Event) -> Event:
        signalled = event.signalled and self._revalued(event.signalled)
        return event if signalled is event.signalled else replace(event, signalled=signalled)

    def _gate(self, gate: Gate) -> Gate:
        coverage = gate.coverage and self._revalued(credit(gate.coverage, (gate.inputs[1].name,)))
        return replace(gate, coverage=coverage)
