"""The four ways to model a mechanism that a second-order mechanism tests (Cherfi, 2015)."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from fmedatool.analysis.quantified import Quantified
from fmedatool.faulttree.claims import claimed_inputs
from fmedatool.faulttree.expansion import expand
from fmedatool.faulttree.laws import unavailability
from fmedatool.model.laws import Law, Maintained, PeriodicTest
from fmedatool.model.names import fold
from fmedatool.model.problems import InputError
from fmedatool.model.quantity import Quantity
from fmedatool.model.settings import Settings, Upkeep
from fmedatool.model.tree import Event, Gate, Node, events_under, inputs_first


def pattern_law(pattern: str, detection: Quantity, interval: float, repair: float) -> Law | None:
    """The law of the tested mechanism, for any pattern but `classic`."""
    if pattern == "maintenance":
        return Maintained(detection, 1 / repair)
    if pattern == "periodic-test":
        return PeriodicTest(interval, interval, 1 / repair, detection=detection.value)
    return None


def second_order_mechanisms(tree: Quantified) -> dict[str, Node]:
    claims = tree.expansion.claims.on_event.values()
    mechanisms = {claim.mechanism.name: claim.mechanism for own in claims for claim in own}
    return {name: node for name, node in mechanisms.items() if _is_second_order(node)}


def upkeep_of(mechanism: Node, settings: Settings) -> Upkeep:
    names = {
        fold(name)
        for node in (mechanism, *events_under(mechanism))
        for name in (node.name, node.label)
    }
    own = next(
        (u for name, u in settings.upkeep_of.items() if fold(name) in names), settings.upkeep
    )
    return Upkeep(
        own.source, own.interval or settings.upkeep.interval, own.repair or settings.upkeep.repair
    )


def with_pattern(tree: Quantified, top: Gate, settings: Settings) -> Quantified:
    """The tree for probabilities. Second-order coverage gates give way to a law on their events."""
    testers = second_order_mechanisms(tree) if settings.pattern != "classic" else {}
    if not testers:
        return tree
    laws: dict[Event, Law] = {}
    tested_by = _tested_on_every_path(top, testers)
    for event, claims in tree.expansion.claims.on_event.items():
        tests = [claim for claim in claims if claim.mechanism.name in tested_by[event]]
        if (
            tests
            and settings.pattern != "no-second-order"
            and event.law is None
            and not event.is_condition
        ):
            options = [_law(claim.mechanism, claim.coverage, settings) for claim in tests]
            # A further test can only help, so the best of them alone is still on the safe side.
            rate, hours = tree.rate_per_hour(event), tree.hours_of(event)
            laws[event] = min(options, key=lambda law: unavailability(law, rate, hours))
    return replace(tree, expansion=expand(top, testers), laws=laws)


def _tested_on_every_path(top: Gate, testers: Collection[str]) -> dict[Node, frozenset[str]]:
    """A law holds wherever its event appears, so a test that guards only some paths earns none."""
    tested_by: dict[Node, frozenset[str]] = {top: frozenset()}
    for gate in reversed(inputs_first([top])):
        if not isinstance(gate, Gate):
            continue
        above = tested_by[gate]
        if gate.coverage is not None and gate.inputs[1].name in testers:
            above |= {gate.inputs[1].name}
        for position, node in enumerate(gate.inputs):
            passed = above if position < claimed_inputs(gate) else frozenset()
            tested_by[node] = tested_by.get(node, passed) & passed
    return tested_by


def _law(mechanism: Node, detection: Quantity, settings: Settings) -> Law:
    upkeep = upkeep_of(mechanism, settings)
    needed: Mapping[str, float | None] = {"repair_hours": upkeep.repair} | (
        {"test_interval_hours": upkeep.interval} if settings.pattern == "periodic-test" else {}
    )
    if missing := [key for key, hours in needed.items() if hours is None]:
        raise InputError.at(
            mechanism.source,
            f'the {settings.pattern} pattern needs {" and ".join(missing)} for "{mechanism.name}". '
            f'Set them in fmeda.toml, under [project] or [mechanisms."{mechanism.name}"].',
        )
    law = pattern_law(settings.pattern, detection, upkeep.interval or 0.0, upkeep.repair or 0.0)
    assert law is not None
    return law


def _is_second_order(mechanism: Node) -> bool:
    events = events_under(mechanism)
    return bool(events) and all(event.second_order for event in events)
