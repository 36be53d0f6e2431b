"""A system's chain written out state by state and solved densely. It shares no code with the tool.

Gates are those of `tests.brute_force`. A state holds each failed slice, and whether it is reported.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from tests import brute_force, support

HOURS = 10_000


class Part(NamedTuple):
    fit: float
    perceived: float = 0
    signalled: float = 0
    is_tester: bool = False
    mttr: float | None = None


def ever_violated(gates, parts, repair=None, interval=None):
    tests = {n: g for n, g in gates.items() if g[0] == "coverage" and g[1][1] == "tester"}
    # A test does not keep a mechanism from failing. It only has it reported.
    logic = gates | {name: ("or", inputs[:1], None) for name, (_, inputs, _) in tests.items()}
    tested = {n: own.get("tester") for n, own in brute_force.claims_on_events(gates).items()}
    claims = brute_force.claims_on_events(logic) | ({"tester": {}} if tests else {})
    slices = brute_force.slices_of(claims)

    def moves(state):
        failed = {piece for piece, _ in state}
        for (name, caught), share in slices.items():
            part, rate = parts[name], parts[name].fit * 1e-9 * share
            if not any(name == other for other, _ in failed):
                after = failed | {(name, caught)}
                is_seen = any(not brute_force.occurs(logic, after, own) for own in caught)
                is_seen |= not claims[name] and tested.get(name) is None
                reported = 0 if part.mttr else max(part.perceived, part.signalled * is_seen)
                yield state | {((name, caught), True)}, rate * reported
                yield state | {((name, caught), False)}, rate * (1 - reported)
        for piece, is_reported in state:
            others, name = state - {(piece, is_reported)}, piece[0]
            if parts[name].mttr:
                yield others, 1 / parts[name].mttr
            elif interval and tested.get(name) and not brute_force.occurs(logic, failed, "tester"):
                yield others | {(piece, True)}, tested[name] / interval
        if repair and any(is_reported for _, is_reported in state):
            yield frozenset(), 1 / repair

    return _solved(
        frozenset(), moves, lambda state: brute_force.occurs(logic, {own for own, _ in state})
    )


def in_order(gates, fits):
    """With priority ANDs and no repair. A state is the failures so far, in their order."""

    def when(name, state):
        if name not in gates:
            return state.index(name) if name in state else np.inf
        kind, inputs = gates[name]
        times = [when(own, state) for own in inputs]
        if kind == "pand" and times != sorted(times):
            return np.inf
        return min(times) if kind == "or" else max(times)

    def moves(state):
        return [((*state, name), fit * 1e-9) for name, fit in fits.items() if name not in state]

    return _solved((), moves, lambda state: when("TOP", state) < np.inf)


def _solved(start, moves, is_final):
    states, rates = [None, start], []
    place = {start: 1}
    for state in states:
        for to, rate in moves(state) if state is not None else ():
            if rate and to not in place:
                place[to] = 0 if is_final(to) else len(states)
                states += [to] * bool(place[to])
            rates += [(place[state], place[to], rate)] if rate else []
    matrix = np.zeros((len(states), len(states)))
    for source, target, rate in rates:
        matrix[source, target] += rate
        matrix[source, source] -= rate
    return expm(matrix * HOURS)[1, 0]


def random_system(random, *, with_mttr=False):
    """Up to three blocks and two mechanisms, of which one may be tested."""

    def part(**fixed):
        fit, perceived = random.choice((300, 4000, 30_000)), random.choice((0, 0, 0.5))
        mttr = random.choice((None, 5, 200)) if with_mttr else None
        return Part(fit, perceived, random.choice((0, 0.9, 1)), mttr=mttr)._replace(**fixed)

    parts = {name: part() for name in ("a", "b", "c")}
    gates, mechanisms = {}, ["m", "n"]
    parts |= {name: part(signalled=0) for name in mechanisms}
    if not with_mttr and random.random() < 0.6:
        parts["tester"] = Part(random.choice((0, 20_000)), is_tester=True)
        gates["tested"] = ("coverage", ["m", "tester"], random.choice((0.6, 1)))
        mechanisms[0] = "tested"
    blocks = []
    for name in ("a", "b", "c"):
        if random.random() < 0.6:
            mechanism = random.choice(mechanisms)
            gates[f"g{name}"] = ("coverage", [name, mechanism], random.choice((0.9, 1)))
        blocks.append(f"g{name}" if f"g{name}" in gates else name)
    random.shuffle(blocks)
    gates["inner"] = (random.choice(("and", "or")), blocks[:2], None)
    gates["TOP"] = random.choice(
        [(kind, ["inner", blocks[2]], None) for kind in ("and", "or")]
        + [("atleast", blocks, 2), ("or", ["inner"], None)]
    )
    used = brute_force.reachable(gates, "TOP")
    return tuple({n: own for n, own in named.items() if n in used} for named in (gates, parts))


def as_xml(gates, parts):
    definitions = []
    for name, part in parts.items():
        tags = f'perception-rate="{part.perceived}" signalisation-rate="{part.signalled}"'
        tags += ' safety-mechanism-type="second-order"' * part.is_tester
        if part.mttr:
            numbers = "".join(f'<float value="{n}"/>' for n in (0, part.fit * 1e-9, 1 / part.mttr))
            law = f"<GLM>{numbers}<system-mission-time/></GLM>"
            definitions.append(support.event(name, None, tags, law))
        else:
            definitions.append(support.event(name, part.fit, tags))
    return brute_force.as_xml(gates, {}, definitions)
