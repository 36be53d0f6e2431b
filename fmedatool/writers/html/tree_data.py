"""A fault tree as plain lists, which the page's script draws on demand."""

from fmedatool.model import figures
from fmedatool.model.results import Goal
from fmedatool.model.tree import Event, FaultTree, Gate, GateKind, inputs_first


def tree_data(tree: FaultTree, goal: Goal) -> list[list[object]]:
    """Each node is [name, kind, caption, source, inputs]; the top is last."""
    rows = {row.event: row for row in goal.rows if row.event}
    nodes = inputs_first([tree.top])
    number = {node: index for index, node in enumerate(nodes)}
    data: list[list[object]] = []
    for node in nodes:
        name = (
            f"{node.name}: {node.label}"
            if node.label and node.name not in node.label
            else node.name
        )
        if isinstance(node, Event):
            row = rows[node]
            caption = (
                f"p = {node.probability.value:g}"
                if node.is_condition and node.probability
                else figures.fit(row.fit)
            )
            kind = "condition" if node.is_condition else "direct" if row.violates else "event"
            data.append([name, kind, caption, str(node.source), []])
        else:
            data.append(
                [
                    name,
                    str(node.kind),
                    _caption(node),
                    str(node.source),
                    [number[n] for n in node.inputs],
                ]
            )
    return data


def _caption(gate: Gate) -> str:
    if gate.coverage is not None:
        return f"{gate.coverage.value * 100:g} %"
    if gate.kind is GateKind.ATLEAST:
        return f"{gate.minimum}/{len(gate.inputs)}"
    return f"{gate.minimum}..{gate.maximum}" if gate.kind is GateKind.CARDINALITY else ""
