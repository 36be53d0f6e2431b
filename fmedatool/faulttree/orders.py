"""Variable orders. The order decides a diagram's size, and no one rule suits every tree."""

from collections import Counter
from collections.abc import Callable

from fmedatool.faulttree.circuit import Circuit
from fmedatool.faulttree.modules import Module

Order = Callable[[Circuit, Module], list[int]]

_AFFORDABLE_STEPS = 3_000_000


def candidate_orders(circuit: Circuit, module: Module) -> list[Order]:
    """The careful orders take quadratic time, which a very wide module cannot afford."""
    edges = sum(len(circuit.inputs[gate]) for gate in module.gates)
    if edges * len(module.leaves) <= _AFFORDABLE_STEPS:
        return [nearly_finished_first, heaviest_first, shared_first]
    return [shared_first, shared_last]


def shared_first(circuit: Circuit, module: Module) -> list[int]:
    """Depth first, the most shared input first: a mechanism lands just above what it covers."""
    users = Counter([below for gate in module.gates for below in circuit.inputs[gate]])
    height = _heights(circuit, module)
    order, seen, pending = [], set(), [module.root]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            if height[node]:
                inputs = sorted(
                    circuit.inputs[node], key=lambda n: (-users[n], bool(height[n]), -height[n])
                )
                pending += reversed(inputs)
            else:
                order.append(node)
    return order


def shared_last(circuit: Circuit, module: Module) -> list[int]:
    """Depth first, but a shared input only after the last of its users.

    All the sets that end in one mechanism then share that ending in the diagram.
    """
    users = Counter([below for gate in module.gates for below in circuit.inputs[gate]])
    height = _heights(circuit, module)
    order, pending = [], [module.root]
    while pending:
        node = pending.pop()
        if not height[node]:
            order.append(node)
            continue
        # Shallow inputs go on top, so that a long chain of gates only ever adds to the top.
        for below in sorted(circuit.inputs[node], key=height.__getitem__)[::-1]:
            users[below] -= 1
            if not users[below]:
                pending.append(below)
    return order


def nearly_finished_first(circuit: Circuit, module: Module) -> list[int]:
    """Depth first, into the input with the least share of its leaves still to be placed."""
    support = {leaf: 1 << position for position, leaf in enumerate(module.leaves)}
    for gate in module.gates:
        support[gate] = 0
        for below in circuit.inputs[gate]:
            support[gate] |= support[below]
    size = {node: bits.bit_count() for node, bits in support.items()}
    leaves, unplaced = set(module.leaves), support[module.root]
    order, pending = [], [module.root]
    while pending:
        node = pending[-1]
        if not support[node] & unplaced:
            pending.pop()
        elif node in leaves:
            order.append(node)
            unplaced &= ~support[node]
        else:
            left = [((support[n] & unplaced).bit_count(), n) for n in circuit.inputs[node]]
            pending.append(
                min((e for e in left if e[0]), key=lambda e: (e[0] / size[e[1]], size[e[1]]))[1]
            )
    return order


def heaviest_first(circuit: Circuit, module: Module) -> list[int]:
    """Share the top's weight evenly downward, take the heaviest leaf, and repeat (Minato, 1990)."""
    inputs = {gate: list(circuit.inputs[gate]) for gate in reversed(module.gates)}
    users: dict[int, list[int]] = {}
    for gate, own in inputs.items():
        for below in own:
            users.setdefault(below, []).append(gate)
    left, order = sorted(module.leaves), []
    while left:
        weight = dict.fromkeys(users, 0.0) | {module.root: 1.0}
        for gate, own in inputs.items():
            share = weight[gate] / len(own)
            for below in own:
                weight[below] += share
        order.append(max(left, key=weight.__getitem__))
        left.remove(order[-1])
        gone = order[-1:]
        while gone:
            node = gone.pop()
            for gate in users.pop(node, ()):
                inputs[gate].remove(node)
                if not inputs[gate]:
                    del inputs[gate]
                    gone.append(gate)
    return order


def _heights(circuit: Circuit, module: Module) -> dict[int, int]:
    height = dict.fromkeys(module.leaves, 0)
    for gate in module.gates:
        height[gate] = 1 + max([height[below] for below in circuit.inputs[gate]])
    return height
