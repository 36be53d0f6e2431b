"""Modules: gates that share nothing with the rest of the tree, and so can be solved apart."""

from dataclasses import dataclass

from fmedatool.faulttree.circuit import Circuit


@dataclass(frozen=True, slots=True)
class Module:
    root: int
    gates: list[int]
    """Inputs first, so the root is last."""
    leaves: list[int]
    """Variables, and the roots of other modules."""


def find_modules(circuit: Circuit, top: int) -> list[Module]:
    """Inner modules first. By the visit dates of Dutuit and Rauzy (1996), in linear time."""
    inputs = circuit.inputs
    first, last, left = {top: 0}, {top: 0}, {}
    stack, date = [(top, iter(inputs[top]))], 0
    while stack:
        gate, pending = stack[-1]
        for node in pending:
            date += 1
            last[node] = date
            if first.setdefault(node, date) == date and inputs[node]:
                stack.append((node, iter(inputs[node])))
                break
        else:
            stack.pop()
            left[gate] = date
    earliest, latest = dict(first), dict(last)
    roots: dict[int, None] = {}
    for gate in sorted(left):
        if inputs[gate]:
            start = min([earliest[node] for node in inputs[gate]])
            end = max([latest[node] for node in inputs[gate]])
            if first[gate] < start and end <= left[gate]:
                roots[gate] = None
            earliest[gate], latest[gate] = min(start, first[gate]), max(end, last[gate])
    return [_module(circuit, root, roots) for root in roots]


def whole_module(circuit: Circuit, top: int) -> Module:
    """The whole tree as one, with no inner modules."""
    return _module(circuit, top, {}) if circuit.inputs[top] else Module(top, [], [top])


def _module(circuit: Circuit, root: int, roots: dict[int, None]) -> Module:
    gates, pending = {root}, [root]
    leaves: dict[int, None] = {}
    while pending:
        for node in circuit.inputs[pending.pop()]:
            if node in roots or not circuit.inputs[node]:
                leaves[node] = None
            elif node not in gates:
                gates.add(node)
                pending.append(node)
    return Module(root, sorted(gates), list(leaves))
