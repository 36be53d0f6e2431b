"""The class that a project's other sheets give each block."""

from collections import Counter
from collections.abc import Iterable, Sequence

from fmedatool.model.architecture import Component
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.names import fold, within

_OF_A_CLASS = frozenset({"type", "class", "block"})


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
