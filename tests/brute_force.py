"""The method once more, by enumeration, sharing no code with the tool.

A tree is a dict of gates by name. A gate is ("or" | "and", inputs), ("atleast", inputs, k),
("coverage", [covered, mechanism], dc), or one of the connectives in `holds`. Any other name is an event.
"""

import math
from itertools import combinations, product

from tests import support

_BOUNDS = {"atleast": ("min",), "cardinality": ("min", "max")}


def claims_on_events(gates, name="TOP", above=(), claims=None):
    claims = {} if claims is None else claims
    if name not in gates:
        own = claims.setdefault(name, {})
        for mechanism, coverage in above:
            own[mechanism] = min(coverage, own.get(mechanism, 1))
        return claims
    kind, inputs, *rest = gates[name]
    for position, below in enumerate(inputs):
        passed = above if kind == "or" or (kind in ("and", "coverage") and position == 0) else ()
        if kind == "coverage" and position == 0:
            passed = (*passed, (inputs[1], rest[0]))
        claims_on_events(gates, below, passed, claims)
    return claims


def slices_of(claims):
    """The share of each (event, the mechanisms that catch it)."""
    shares = {}
    for name, own in claims.items():
        for catches in product((False, True), repeat=len(own)):
            pairs = list(zip(own, catches, strict=True))
            share = math.prod(own[m] if caught else 1 - own[m] for m, caught in pairs)
            shares[name, frozenset(m for m, caught in pairs if caught)] = share
    return shares


def occurs(gates, failed, name="TOP", demands=(), lost=None):
    """With `lost`, just those mechanisms have failed, whatever their events do."""
    if name not in gates:
        return any(
            event == name and all((m in caught) == wanted for m, wanted in demands)
            for event, caught in failed
        )
    kind, inputs, *rest = gates[name]
    if kind == "coverage":
        covered, mechanism = inputs
        return occurs(gates, failed, covered, (*demands, (mechanism, False)), lost) or (
            occurs(gates, failed, covered, (*demands, (mechanism, True)), lost)
            and (occurs(gates, failed, mechanism) if lost is None else mechanism in lost)
        )
    states = [
        occurs(
            gates, failed, below, demands if kind == "or" or (kind, i) == ("and", 0) else (), lost
        )
        for i, below in enumerate(inputs)
    ]
    return holds(kind, states, *rest)


def holds(kind, states, votes=None):
    count = sum(states)
    return {
        "or": count > 0,
        "and": count == len(states),
        "atleast": count >= (votes or 0),
        "cardinality": count == votes,
        "not": count == 0,
        "nor": count == 0,
        "nand": count < len(states),
        "xor": count % 2 == 1,
        "iff": (len(states) - count) % 2 == 0,
        "imply": not states[0] or states[-1],
    }[kind]


def violates_without_mechanisms(gates, event):
    plain = {n: ("or", g[1][:1]) if g[0] == "coverage" else g for n, g in gates.items()}
    return occurs(plain, [(event, frozenset())])


def minimal_cut_sets(gates, slices, max_order):
    cut_sets = []
    for order in range(max_order + 1):
        for failed in map(frozenset, combinations(slices, order)):
            if not any(known < failed for known in cut_sets) and occurs(gates, failed):
                cut_sets.append(failed)
    return cut_sets


def cut_sets_with_mechanisms_apart(gates, slices, max_order):
    mechanisms = {inputs[1] for kind, inputs, *_ in gates.values() if kind == "coverage"}
    cut_sets = []
    for order in range(max_order + 1):
        for failed in map(frozenset, combinations([*slices, *mechanisms], order)):
            if not any(known < failed for known in cut_sets) and occurs(
                gates, failed - mechanisms, lost=failed & mechanisms
            ):
                cut_sets.append(failed)
    return cut_sets


def expected_rows(gates, events, max_order):
    """`events` gives each name its (FIT, perceived, signalled, second order)."""
    claims = claims_on_events(gates)
    slices = slices_of(claims)
    cut_sets = minimal_cut_sets(gates, slices, max_order)
    either = cut_sets + cut_sets_with_mechanisms_apart(gates, slices, max_order)
    rows = {name: {"single": 0, "latent": 0, "detected": 0, "multi": False} for name in claims}
    for (name, caught), share in slices.items():
        fit, perceived, signalled, second_order = events[name]
        order = min((len(cut) for cut in either if (name, caught) in cut), default=None)
        if order == 1:
            rows[name]["single"] += fit * share
        elif order and not second_order:
            noticed = max(perceived, signalled if caught or not claims[name] else 0)
            rows[name]["latent"] += fit * share * (1 - noticed)
            rows[name]["detected"] += fit * share * noticed
            rows[name]["multi"] = True
    return rows, cut_sets


MONOTONE = ("or", "or", "and", "atleast", "coverage", "coverage", "coverage")
WITH_NOT = (*MONOTONE[:5], "and", "not", "not", "nor", "nand", "xor", "iff", "imply", "cardinality")


def random_tree(random, kinds=MONOTONE, most_gates=7):
    """Few names and many references, so that events, gates and mechanisms are shared."""
    events = {
        f"e{index}": (
            random.choice((0, 1, 7, 40, 250)),
            random.choice((0, 0, 0.3, 1)),
            random.choice((0, 0.6, 1)),
            random.random() < 0.15,
        )
        for index in range(random.randint(2, 6))
    }
    gates = {}
    count = random.randint(1, most_gates)
    for index in range(count):
        pool = [*events, *gates, *list(gates)[-2:] * 2]
        kind = random.choice(kinds)
        inputs = random.choices(
            pool, k={"coverage": 2, "imply": 2, "not": 1}.get(kind) or random.randint(1, 3)
        )
        extra = {
            "coverage": random.choice((0, 0.6, 0.9, 1)),
            "atleast": random.randint(1, len(inputs)),
        }
        extra["cardinality"] = extra["atleast"]
        gates["TOP" if index == count - 1 else f"g{index}"] = (kind, inputs, extra.get(kind))
    used = reachable(gates, "TOP")
    return {n: g for n, g in gates.items() if n in used}, {
        n: e for n, e in events.items() if n in used
    }


def reachable(gates, name):
    return {name}.union(*(reachable(gates, below) for below in gates.get(name, (0, ()))[1]))


def as_xml(gates, events, more=()):
    formulas = {}
    for name, (kind, inputs, extra) in gates.items():
        if kind == "coverage":
            formulas[name] = support.cover(*inputs, extra)
        else:
            formulas[name] = support.gate(
                kind, *inputs, **dict.fromkeys(_BOUNDS.get(kind, ()), extra)
            )
    definitions = [support.define(n, formula) for n, formula in formulas.items() if n != "TOP"]
    for name, (fit, perceived, signalled, second_order) in events.items():
        tags = f'perception-rate="{perceived}" signalisation-rate="{signalled}"'
        tags += ' safety-mechanism-type="second-order"' * second_order
        definitions.append(support.event(name, fit, tags))
    return support.tree(formulas["TOP"], *definitions, *more)
