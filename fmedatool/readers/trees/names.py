"""Names in fault trees, and which definition a reference means."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from fmedatool.model.names import did_you_mean, listed
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source

T = TypeVar("T")
_MOST_SUGGESTIONS = 50


@dataclass(frozen=True, slots=True)
class Scope:
    """A file, and the fault tree and components around a place in it."""

    file: str
    path: tuple[str, ...] = ()
    private: bool = False
    is_copy: bool = False
    """Whether what stands here was included at another place before."""

    def full_name(self, name: str) -> str:
        return ".".join((*self.path, name))

    def shown(self, name: str) -> str:
        """Private names may repeat, so they are shown with their path."""
        return self.full_name(name) if self.private else name


@dataclass(slots=True)
class _Entry(Generic[T]):
    item: T
    scope: Scope
    source: Source


class Names(Generic[T]):
    """The nearest definition wins, so every tree may have its own `TOP` and `DC1`."""

    def __init__(self) -> None:
        self._by_full_name: dict[str, list[_Entry[T]]] = {}
        self._public: dict[str, list[_Entry[T]]] = {}
        self._suggestions = 0
        self._has_local = False

    def refuse_second(self, name: str, scope: Scope, source: Source) -> None:
        if not self._by_full_name:
            return
        for other in self._by_full_name.get(scope.full_name(name), ()):
            if other.scope.file == scope.file:
                message = f'"{name}" is already defined at {other.source}. Rename or remove one.'
                raise InputError.at(source, message)

    def define(self, name: str, item: T, scope: Scope, source: Source) -> None:
        entries = self._by_full_name.setdefault(scope.full_name(name), [])
        if entries:
            self.refuse_second(name, scope, source)
        entry = _Entry(item, scope, source)
        entries.append(entry)
        # A copy is seen only from its own place. From elsewhere, the name means the first.
        is_local = scope.private or (scope.is_copy and name in self._public)
        self._has_local |= is_local
        if not is_local:
            self._public.setdefault(name, []).append(entry)

    def candidates(self, name: str, scope: Scope) -> list[T]:
        if not self._by_full_name:
            return []
        public = self._public.get(name, ())
        if len(public) == 1 and not self._has_local:
            return [public[0].item]
        return [entry.item for entry in self._nearest(name, scope)[1]]

    def distance(self, name: str, scope: Scope) -> tuple[bool, int]:
        """To the candidates: whether they lie in another file, and how many containers out."""
        return self._nearest(name, scope)[0]

    def undefined(self, what: str, name: str, source: Source) -> InputError:
        self._suggestions += 1
        known = self._public or self._by_full_name
        hint = did_you_mean(name, known) if self._suggestions <= _MOST_SUGGESTIONS else ""
        return InputError.at(source, f'{what} "{name}" is not defined.{hint}')

    def ambiguous(self, name: str, scope: Scope, source: Source) -> InputError:
        places = listed([entry.source for entry in self._nearest(name, scope)[1]])
        return InputError.at(source, f'"{name}" is defined in several places: {places}. Keep one.')

    def _nearest(self, name: str, scope: Scope) -> tuple[tuple[bool, int], list[_Entry[T]]]:
        elsewhere: tuple[tuple[bool, int], list[_Entry[T]]] = ((True, 0), [])
        for depth in range(len(scope.path), -2, -1):
            if depth >= 0:
                entries = self._by_full_name.get(".".join((*scope.path[:depth], name)), [])
            else:
                entries = self._public.get(name, [])
            if here := [entry for entry in entries if entry.scope.file == scope.file]:
                return (False, len(scope.path) - depth), here
            if entries and not elsewhere[1]:
                elsewhere = (True, len(scope.path) - depth), entries
        return elsewhere
