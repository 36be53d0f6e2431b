"""Which rows and events an element of the Options sheet stands for."""

from collections.abc import Iterable, Sequence

from fmedatool.model.modes import Mode
from fmedatool.model.names import did_you_mean, fold, lineage, listed, names_of_row, within
from fmedatool.model.options import Element
from fmedatool.model.problems import Problems
from fmedatool.model.rows import Row
from fmedatool.model.tree import Event

Fault = tuple[str, str, str]
"""An owner, a block and a mode, folded: the same in every goal and every design."""


def fault_of(own: Row | Mode) -> Fault:
    name = own.name if isinstance(own, Mode) else own.failure_mode
    return fold(own.owner), fold(own.block), fold(name)


def event_fault(event: Event, mode: Mode | None) -> Fault:
    return fault_of(mode) if mode else ("", fold(event.block), fold(event.name))


def element_of_faults(
    elements: Sequence[Element], modes: Iterable[Mode], events: Iterable[tuple[Event, Mode | None]]
) -> dict[Fault, Element]:
    """Raises for an element that names nothing, several things, or what another names too."""
    names = _Names()
    for own in modes:
        names.add(fault_of(own), own.block, own.name, own.identifier)
        if own.owner:
            names.add(fault_of(own), within(own.owner, own.block), own.name, own.identifier)
    for event, mode in events:
        for name in filter(None, (event.name, event.label)):
            names.add(event_fault(event, mode), event.block, name, "")
    problems, element_of = Problems(), dict[Fault, Element]()
    for element in elements:
        key = fold(element.name)
        faults = names.in_block.get(key) or names.called.get(key, {})
        if not faults:
            hint = did_you_mean(element.name, names.shown) if len(problems) < 50 else ""
            hint += " A name with a comma needs quotation marks." * ("," in hint)
            problems.add(element.source, f'"{element.name}" is no block and no event.{hint}')
        elif len(faults) > 1 and key not in names.in_block:
            fitting = listed(list(faults.values()))
            problems.add(element.source, f'"{element.name}" fits {fitting}. Write it in full.')
        for fault, shown in faults.items() if element.options else ():
            if (other := element_of.setdefault(fault, element)) is not element:
                message = f'"{shown}" is part of "{other.name}" too, at {other.source}. Keep one.'
                problems.add(element.source, message)
    problems.raise_if_any()
    return element_of


class _Names:
    def __init__(self) -> None:
        self.in_block: dict[str, dict[Fault, str]] = {}
        self.called: dict[str, dict[Fault, str]] = {}
        self.shown: dict[str, None] = {}

    def add(self, fault: Fault, block: str, name: str, identifier: str) -> None:
        full_name = f"{block}.{name}" if block and not name.startswith(f"{block}.") else name
        self.shown[full_name] = None
        for key in names_of_row(block, name, identifier):
            self.called.setdefault(key, {})[fault] = full_name
        for own in lineage(block):
            self.shown[own] = None
            self.in_block.setdefault(fold(own), {})[fault] = full_name
