"""The failure modes of the elements that parts are offered for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fmedatool.design.elements import Fault, element_of_faults, event_fault, fault_of
from fmedatool.model.modes import Mode
from fmedatool.model.names import did_you_mean, fold
from fmedatool.model.options import Element
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.quantity import Quantity
from fmedatool.model.tree import Event


@dataclass(frozen=True, slots=True)
class TreeEvents:
    rates: Mapping[Event, Quantity | None]
    mode_of: Mapping[Event, Mode]

    def fault(self, event: Event) -> Fault:
        return event_fault(event, self.mode_of.get(event))


@dataclass(frozen=True, slots=True)
class PartFaults:
    element: Element
    shares: Mapping[Fault, float]
    """A part's FIT is spread over its block's modes as their present rates are."""
    guarded: Mapping[Fault, Event]
    """The modes that are in some tree, and that copies make up for."""


def part_faults(
    elements: Sequence[Element], modes: Sequence[Mode], trees: Sequence[TreeEvents]
) -> list[PartFaults]:
    events = [(event, own.mode_of.get(event)) for own in trees for event in own.rates]
    element_of = element_of_faults(elements, modes, events)
    rates = {fault_of(mode): mode.rate for mode in modes}
    rates |= {own.fault(event): rate for own in trees for event, rate in own.rates.items()}
    in_trees = {own.fault(event): event for own in trees for event in own.rates}
    faults_of: dict[Element, list[Fault]] = {element: [] for element in elements}
    for fault, element in element_of.items():
        faults_of[element].append(fault)
    found, problems = [], Problems()
    for element, faults in faults_of.items():
        with problems.gathered():
            unguarded = _unguarded(element, faults)
            guarded = {f: in_trees[f] for f in faults if f in in_trees and f not in unguarded}
            found.append(PartFaults(element, _shares(element, faults, rates), guarded))
    problems.raise_if_any()
    return found


def _shares(
    element: Element, faults: list[Fault], rates: Mapping[Fault, Quantity | None]
) -> dict[Fault, float]:
    if len(faults) == 1:
        return {faults[0]: 1.0}
    known = {fault: rate.value for fault in faults if (rate := rates.get(fault))}
    if len(known) < len(faults) or not (total := sum(known.values())):
        raise InputError.at(
            element.source,
            f'"{element.name}" has {len(faults)} failure modes. Each needs a rate, to spread a '
            "part's FIT over them.",
        )
    return {fault: rate / total for fault, rate in known.items()}


def _unguarded(element: Element, faults: list[Fault]) -> set[Fault]:
    found = set()
    for name in element.unguarded or ():
        fitting = [f for f in faults if f".{f[1]}.{f[2]}".endswith(f".{fold(name)}")]
        if not fitting:
            hint = did_you_mean(name, [fault[2] for fault in faults])
            message = f'"{name}" under Unguarded is no failure mode of "{element.name}".{hint}'
            raise InputError.at(element.source, message)
        found.update(fitting)
    return found
