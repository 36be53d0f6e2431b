"""Fault trees from the failure logic of an architecture. Call it inside `with_deep_stack`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

from fmedatool.faulttree.loops import loop_groups, opened, path_between
from fmedatool.model import limits
from fmedatool.model.architecture import Cause, Cover, Definition, Deviation, FailureLogic, Formula
from fmedatool.model.credits import LATENT, credit
from fmedatool.model.names import listed
from fmedatool.model.problems import InputError
from fmedatool.model.quantity import ZERO, Quantity, larger_share, lowest
from fmedatool.model.source import Source
from fmedatool.model.tree import CONJUNCTIONS, Event, FaultTree, Gate, GateKind, Node

# Mechanisms may watch each other. Cutting the chain off, with no credit beyond, is on the safe
# side.
_LEVELS_OF_COVERAGE = 2

_Built = Node | None
"""None never occurs."""


class Synthesis:
    """A level is how many mechanisms' failures lie between a node and its hazard."""

    def __init__(self, logic: FailureLogic) -> None:
        self._logic = logic
        self._inputs = {
            deviation: sorted({d for d, _ in deviations_in(own.cause) if d in logic.definitions})
            for deviation, own in logic.definitions.items()
        }
        self._group_of: dict[Deviation, list[Deviation]] = {}
        for group in loop_groups(sorted(self._inputs), self._inputs.__getitem__):
            self._refuse_negated_loop(group)
            self._group_of |= dict.fromkeys(group, group)
        self._built: dict[tuple[int, Deviation], _Built] = {}
        self._covered: dict[tuple[int, Event | Definition], Node] = {}
        self._stand_ins: dict[Definition, Event] = {}
        self._revealers: dict[Definition, Gate] = {}
        self._depends_on: dict[Definition, set[Cause]] = {}
        self._gates: dict[tuple[object, ...], Gate] = {}

    def tree(self, hazard: Definition) -> FaultTree:
        return FaultTree(hazard.name, self._named(hazard, 0))

    def _named(self, definition: Definition, level: int) -> Gate:
        node = self._defined(definition, level)
        return (
            node
            if isinstance(node, Gate)
            else Gate(definition.name, GateKind.FALSE, (), definition.source, definition.label)
        )

    def _defined(self, definition: Definition, level: int) -> _Built:
        cause = definition.cause
        whole = cause if isinstance(cause, Formula) else Formula(GateKind.OR, (cause,))
        return self._formula(whole, definition, level, ())

    def _formula(
        self, formula: Formula, within: Definition, level: int, place: tuple[int, ...]
    ) -> _Built:
        built = [
            self._formula(operand, within, level, (*place[-3:], number))
            if isinstance(operand, Formula)
            else self._event(operand, level)
            if isinstance(operand, Event)
            else self._deviation(operand, level)
            for number, operand in enumerate(formula.operands, start=1)
        ]
        kind, inputs = formula.kind, tuple(dict.fromkeys(n for n in built if n is not None))
        if kind is GateKind.NOT:
            kind = kind if inputs else GateKind.TRUE
        elif not inputs or (kind in CONJUNCTIONS and None in built):
            return None
        elif len(inputs) == 1 and (place or within.is_wiring):
            return inputs[0]
        name = f"{within.name} ({'.'.join(map(str, place))})" if place else within.name
        key = (within, formula if place else None, inputs)
        if key not in self._gates:
            label = "" if place else within.label
            self._gates[key] = Gate(name, kind, inputs, within.source, label, formula.minimum)
        return self._gates[key]

    def _event(self, event: Event, level: int) -> Node:
        covers = self._logic.covers.get(event)
        if not covers:
            return event
        if (level, event) not in self._covered:
            node = (
                self._event(event, _LEVELS_OF_COVERAGE)
                if level < _LEVELS_OF_COVERAGE
                else self._signalled(event, covers)
            )
            for cover in covers if level < _LEVELS_OF_COVERAGE else ():
                if cover.coverage is not None:
                    name = f"{event.name} despite {cover.mechanism.name}"
                    inputs = (node, self._failure(cover.mechanism, level + 1))
                    node = Gate(
                        name, GateKind.COVERAGE, inputs, cover.source, coverage=cover.coverage
                    )
            self._covered[level, event] = node
        return self._covered[level, event]

    def _failure(self, mechanism: Definition, level: int) -> Node:
        if (level, mechanism) not in self._covered:
            gate = self._named(mechanism, level)
            if gate.kind is GateKind.FALSE:
                # What it catches must stay multi-point: as safe, it would flatter the LFM.
                name, rate = f"Failure of {mechanism.name}", Quantity(0.0)
                unrated = Event(name, mechanism.source, rate=rate, is_stand_in=True)
                unrated = replace(unrated, cannot_occur=mechanism.is_said_never)
                unrated = self._stand_ins.setdefault(mechanism, unrated)
                gate = replace(gate, kind=GateKind.OR, inputs=(unrated,))
            self._covered[level, mechanism] = gate
        return self._covered[level, mechanism]

    def _signalled(self, event: Event, covers: list[Cover]) -> Event:
        """An event has one signalled share. Of the mechanisms that catch it, the lowest is safe."""

        def latent(cover: Cover) -> Quantity:
            is_its_own_failure = event in self._events_of(cover.mechanism)
            share = ZERO if is_its_own_failure else cover.latent_coverage or ZERO
            return credit(share, (cover.mechanism.name,), LATENT, float(cover.coverage is not None))

        catching = [latent(cover) for cover in covers if cover.coverage is not None]
        revealing = [c for c in covers if c.coverage is None and latent(c) is not ZERO]
        shares = [event.signalled or ZERO, lowest(catching or [ZERO]), *map(latent, revealing)]
        share, names = reduce(larger_share, shares), tuple(c.mechanism.name for c in revealing)
        if share is ZERO:
            return event
        best = max(revealing, key=lambda cover: latent(cover).value, default=None)
        is_owed = best and latent(best).value > max(own.value for own in shares[:2])
        revealer = self._fails_with(best.mechanism) if best and is_owed else None
        return replace(event, signalled=share, signalled_by=names, revealer=revealer)

    def _fails_with(self, mechanism: Definition) -> Gate | None:
        if mechanism not in self._revealers:
            events = [own for own in self._events_of(mechanism) if isinstance(own, Event)]
            inputs = tuple(sorted(events, key=lambda own: own.name))
            self._revealers[mechanism] = Gate(mechanism.name, GateKind.OR, inputs, mechanism.source)
        return self._revealers[mechanism] if self._revealers[mechanism].inputs else None

    def _events_of(self, mechanism: Definition) -> set[Cause]:
        """All that its failure depends on."""
        if mechanism not in self._depends_on:
            seen, pending = set[Cause](), [mechanism.cause]
            while pending:
                if (cause := pending.pop()) not in seen:
                    seen.add(cause)
                    if isinstance(cause, Formula):
                        pending += cause.operands
                    elif isinstance(cause, Deviation) and cause in self._inputs:
                        pending.append(self._logic.definitions[cause].cause)
            self._depends_on[mechanism] = seen
        return self._depends_on[mechanism]

    def _deviation(self, deviation: Deviation, level: int) -> _Built:
        if deviation in self._inputs and (level, deviation) not in self._built:
            self._solve(self._group_of[deviation], level)
        return self._built.get((level, deviation))

    def _solve(self, group: list[Deviation], level: int) -> None:
        """The least fixed point: start from "none occurs", and go round until all can have.

        Each round that changes anything makes another of the cut deviations occur.
        """
        order, cut = opened(group, self._inputs.__getitem__)
        if len(cut) * len(group) > limits.LOOP_STEPS:
            raise InputError.at(
                self._source(group[0]),
                f"this is part of a loop of {len(group):,} deviations with {len(cut):,} ways "
                "back, which is too large to unroll. Describe a shared medium as one component.",
            )
        self._built |= {(level, deviation): None for deviation in group}
        for _ in range(len(cut) + 1):
            for deviation in order:
                definition = self._logic.definitions[deviation]
                self._built[level, deviation] = self._defined(definition, level)

    def _refuse_negated_loop(self, group: list[Deviation]) -> None:
        members = set(group)
        for deviation in group:
            for other, is_negated in deviations_in(self._logic.definitions[deviation].cause):
                if is_negated and other in members:
                    path = path_between(other, deviation, members, self._inputs.__getitem__)
                    first, *names = [self._logic.definitions[d].name for d in (deviation, *path)]
                    raise InputError.at(
                        self._source(deviation),
                        f"a loop through NOT has no one answer: {first} depends on NOT "
                        f"{listed(names, 30).replace(', ', ', which depends on ')}.",
                    )

    def _source(self, deviation: Deviation) -> Source:
        return self._logic.definitions[deviation].source


def deviations_in(cause: Cause, is_negated: bool = False) -> Iterator[tuple[Deviation, bool]]:
    """Each with whether it stands under a NOT."""
    if isinstance(cause, Deviation):
        yield cause, is_negated
    elif isinstance(cause, Formula):
        for operand in cause.operands:
            yield from deviations_in(operand, is_negated or cause.kind is GateKind.NOT)
