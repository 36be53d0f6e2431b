"""Fault trees from the failure logic of an architecture. Call it inside `with_deep_stack`."""

from collections.abc import Iterator

from fmedatool.faulttree.loops import loop_groups, opened, path_between
from fmedatool.model import limits
from fmedatool.model.architecture import Cause, Definition, Deviation, FailureLogic, Formula
from fmedatool.model.names import listed
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.model.tree import Event, FaultTree, Gate, GateKind, Node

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
            deviation: sorted({d for d, _ in _deviations(own.cause) if d in logic.definitions})
            for deviation, own in logic.definitions.items()
        }
        self._group_of: dict[Deviation, list[Deviation]] = {}
        for group in loop_groups(sorted(self._inputs), self._inputs.__getitem__):
            self._refuse_negated_loop(group)
            self._group_of |= dict.fromkeys(group, group)
        self._built: dict[tuple[int, Deviation | Definition | Event], _Built] = {}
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
        elif not inputs or (kind is GateKind.AND and None in built):
            return None
        elif len(inputs) == 1 and (place or within.is_wiring):
            return inputs[0]
        name = f"{within.name} ({'.'.join(map(str, place))})" if place else within.name
        key = (within, formula if place else None, inputs)
        if key not in self._gates:
            label = "" if place else within.label
            self._gates[key] = Gate(name, kind, inputs, within.source, label, formula.minimum)
        return self._gates[key]

    def _event(self, event: Event, level: int) -> _Built:
        covers = self._logic.covers.get(event, ()) if level < _LEVELS_OF_COVERAGE else ()
        if covers and (level, event) not in self._built:
            node: Node = event
            for cover in covers:
                mechanism = cover.mechanism
                if (level, mechanism) not in self._built:
                    self._built[level, mechanism] = self._named(mechanism, level + 1)
                failure = self._built[level, mechanism]
                assert failure is not None
                name, inputs = f"{event.name} despite {mechanism.name}", (node, failure)
                node = Gate(name, GateKind.COVERAGE, inputs, cover.source, coverage=cover.coverage)
            self._built[level, event] = node
        return self._built.get((level, event), event)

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
            for other, is_negated in _deviations(self._logic.definitions[deviation].cause):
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


def _deviations(cause: Cause, is_negated: bool = False) -> Iterator[tuple[Deviation, bool]]:
    """Each with whether it stands under a NOT."""
    if isinstance(cause, Deviation):
        yield cause, is_negated
    elif isinstance(cause, Formula):
        for operand in cause.operands:
            yield from _deviations(operand, is_negated or cause.kind is GateKind.NOT)
