"""The class that a project's other sheets give each block."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from fmedatool.model.architecture import Component
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.names import fold, key_of, lineage, within

_OF_A_CLASS = frozenset({"type", "class", "block"})


class ByClass(NamedTuple):
    for_mechanisms: Mapping[str, Iterable[str]]
    for_parts: Mapping[str, Iterable[str]]
    """These reach into the types that options name."""


def outside_types(
    components: Sequence[Component], in_types: Sequence[Component]
) -> list[Component]:
    """Those that none of `in_types` stands for."""
    named, type_of = (
        {key_of(own.name) for own in in_types},
        {own.name: own.type for own in components},
    )
    return [
        own
        for own in components
        if named.isdisjoint(
            key_of(type_of.get(o, "") + own.name[len(o) :]) for o in lineage(own.name)
        )
    ]


def blocks_by_class(
    tables: Sequence[tuple[ModeTable, list[Mode]]], components: Iterable[Component]
) -> dict[str, dict[str, None]]:
    """By a component's type, or by a column such as "Part type". The classes are folded."""
    found: dict[str, dict[str, None]] = {}
    for component in (own for own in components if own.type):
        found.setdefault(fold(component.type), {})[component.name] = None
    owners = Counter(block for _, block in {mode.part_key for _, modes in tables for mode in modes})
    for table, modes in tables:
        concepts = [table.concepts.get(column, frozenset()) for column in table.headers]
        for place in (n for n, own in enumerate(concepts) if "type" in own and own <= _OF_A_CLASS):
            for mode in modes:
                if isinstance(cell := mode.cells[place], str) and mode.block:
                    owner = mode.owner if owners[fold(mode.block)] > 1 else None
                    found.setdefault(fold(cell), {})[within(owner, mode.block)] = None
    return found
