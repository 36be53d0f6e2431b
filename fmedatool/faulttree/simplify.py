"""Rewrite a circuit into an equivalent one with fewer gates and more modules."""

from collections import Counter

from fmedatool.faulttree.circuit import Circuit, Op

_DUAL = {Op.AND: Op.OR, Op.OR: Op.AND}
_MOST_ROUNDS = 12


def simplified(circuit: Circuit, top: int) -> int:
    """Add the simpler gates to the circuit, and return the new top. Variables stay as they are."""
    for _ in range(_MOST_ROUNDS):
        before, top = top, _factored(circuit, _flattened(circuit, top))
        if top == before:
            break
    return _grouped(circuit, _flattened(circuit, top))


def _users(circuit: Circuit, nodes: list[int]) -> Counter[int]:
    return Counter([below for node in nodes for below in circuit.inputs[node]])


def _flattened(circuit: Circuit, top: int) -> int:
    """An OR takes in the ORs that only it uses, and likewise an AND."""
    nodes, ops, inputs = circuit.reachable(top), circuit.ops, circuit.inputs
    users = _users(circuit, nodes)
    absorbed = {
        below
        for node in nodes
        if ops[node] in _DUAL
        for below in inputs[node]
        if ops[below] is ops[node] and users[below] == 1
    }
    if not absorbed:
        return top
    new: dict[int, int] = {}
    for node in nodes:
        if inputs[node] and node not in absorbed:
            flat, pending = [], list(reversed(inputs[node]))
            while pending:
                below = pending.pop()
                if below in absorbed:
                    pending += reversed(inputs[below])
                else:
                    flat.append(new.get(below, below))
            new[node] = circuit.like(node, flat)
    return new[top]


def _factored(circuit: Circuit, top: int) -> int:
    """a·m + b·m becomes (a + b)·m, and m + a·m becomes m; likewise with AND and OR exchanged.

    This gathers all that one mechanism covers into a module.
    """
    nodes = circuit.reachable(top)
    users = _users(circuit, nodes)
    new: dict[int, int] = {}
    for node in nodes:
        if given := circuit.inputs[node]:
            inputs = [new.get(below, below) for below in given]
            op = circuit.ops[node]
            if op in _DUAL:
                unshared = {
                    after for before, after in zip(given, inputs, strict=True) if users[before] == 1
                }
                inputs = _with_common_inputs_out(circuit, op, inputs, unshared)
            new[node] = node if tuple(inputs) == given else circuit.like(node, inputs)
    return new.get(top, top)


def _with_common_inputs_out(
    circuit: Circuit, op: Op, inputs: list[int], unshared: set[int]
) -> list[int]:
    dual, present = _DUAL[op], set(inputs)
    if not any(circuit.ops[node] is dual for node in inputs):
        return inputs
    inputs = [
        n
        for n in dict.fromkeys(inputs)
        if circuit.ops[n] is not dual or present.isdisjoint(circuit.inputs[n])
    ]
    terms = [node for node in inputs if circuit.ops[node] is dual and node in unshared]
    frequency = _users(circuit, terms)
    groups: dict[int, list[int]] = {}
    for term in terms:
        groups.setdefault(max(circuit.inputs[term], key=lambda n: (frequency[n], n)), []).append(
            term
        )
    replaced: dict[int, int] = {}
    for group in (group for group in groups.values() if len(group) > 1):
        common = set(circuit.inputs[group[0]]).intersection(*(circuit.inputs[t] for t in group[1:]))
        rests = [
            circuit.junction(dual, [n for n in circuit.inputs[t] if n not in common]) for t in group
        ]
        whole = circuit.junction(dual, [*sorted(common), circuit.junction(op, rests)])
        replaced |= dict.fromkeys(group, whole)
    return list(dict.fromkeys(replaced.get(node, node) for node in inputs))


def _grouped(circuit: Circuit, top: int) -> int:
    """Inputs that always appear together, in gates of one kind, become one input."""
    nodes, ops = circuit.reachable(top), circuit.ops
    parents: dict[int, list[int]] = {}
    for node in nodes:
        for below in circuit.inputs[node]:
            parents.setdefault(below, []).append(node)
    companions: dict[tuple[int, ...], list[int]] = {}
    for node, above in parents.items():
        is_leaf = not circuit.inputs[node]
        if (
            ops[above[0]] in _DUAL
            and (is_leaf or len(above) > 1)
            and all(ops[p] is ops[above[0]] for p in above)
        ):
            companions.setdefault(tuple(above), []).append(node)
    group_of = {node: group for group in companions.values() if len(group) > 1 for node in group}
    new: dict[int, int] = {}
    joined: dict[int, int] = {}
    for node in nodes:
        if circuit.inputs[node]:
            inputs = []
            for below in circuit.inputs[node]:
                group = group_of.get(below)
                if group is not None and group[0] not in joined:
                    joined[group[0]] = circuit.junction(ops[node], [new.get(n, n) for n in group])
                inputs.append(new.get(below, below) if group is None else joined[group[0]])
            new[node] = circuit.like(node, inputs)
    return new.get(top, top)
