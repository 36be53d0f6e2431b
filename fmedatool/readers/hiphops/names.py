"""A model's names, and what they become in sheets."""

from collections.abc import Collection, Iterator, Mapping
from typing import Generic, TypeVar

from fmedatool.model.names import fold, plain

T = TypeVar("T")


class Named(Generic[T]):
    """Letter case tells two things apart only where both are there."""

    def __init__(self) -> None:
        self._exact: dict[str, T] = {}
        self._folded: dict[str, T] = {}

    def add(self, name: str, thing: T) -> T:
        """Returns the earlier one, if the name is taken."""
        self._folded.setdefault(fold(name), thing)
        return self._exact.setdefault(plain(name), thing)

    def get(self, name: str) -> T | None:
        found = self._exact.get(plain(name))
        return self._folded.get(fold(name)) if found is None else found

    def __iter__(self) -> Iterator[T]:
        return iter(self._exact.values())

    def __len__(self) -> int:
        return len(self._exact)

    @property
    def names(self) -> list[str]:
        return list(self._exact)


class Namer:
    """In sheets a dot nests, letter case does not count, and some words stand for a blank."""

    def __init__(self, words: Mapping[str, Collection[str]]) -> None:
        self._reserved = {*words["nothing"], *words["as_above"]}
        self._totals = words["total"]
        self._taken: set[tuple[object, str]] = set()
        self.given: set[str] = set()
        self.changed: dict[str, str] = {}

    def event(self, wanted: str, block: object) -> str:
        """A row that is called "Sum" is no failure mode."""
        if fold(wanted) in self._totals:
            self._taken.add(((block, "events"), fold(wanted)))
        return self.name(wanted, (block, "events"))

    def name(self, wanted: str, scope: object, *, is_given: bool = True) -> str:
        """One that nothing else in the scope has."""
        base = plain(wanted).replace('"', "'").replace("::", "_").replace(".", "_")
        name, number = base + "_" * (fold(base) in self._reserved or not base), 1
        while (scope, fold(name)) in self._taken:
            number += 1
            name = f"{base}_{number}"
        self._taken.add((scope, fold(name)))
        if is_given:
            self.given.add(plain(wanted))
        if is_given and name != plain(wanted):
            self.changed[wanted] = name
        return name
