"""Find a key in a row or a column of a sheet."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from fmedatool.model.cell_formulas import Area, Book, Cell
from fmedatool.spreadsheet.values import NotFollowedError, Value, order_of


class Keys:
    def __init__(self, book: Book, area: Area) -> None:
        sheet = book.sheets[area.sheet]
        used = area._replace(bottom=min(area.bottom, sheet.last_row))
        cells = enumerate(sheet.exact_value(own.row, own.column) for own in used.cells())
        self.entries = [(n, value) for n, value in cells if isinstance(value, str | float | bool)]
        self._places: dict[tuple[int, float | str], list[int]] = {}
        for place, value in self.entries:
            self._places.setdefault(order_of(value), []).append(place)

    def places_of(self, key: Value) -> list[int]:
        return [] if key is None else self._places.get(order_of(key), [])

    def exact(self, key: Value) -> int | None:
        places = self.places_of(key)
        if not places and isinstance(key, str) and ("*" in key or "?" in key) and key.strip("?"):
            raise NotFollowedError  # a pattern
        return places[0] if places else None

    def nearest(self, key: Value) -> int | None:
        """By halving, as a spreadsheet does, which goes astray on keys that are not sorted."""
        wanted = order_of(key)
        alike = self._by_kind.get(wanted[0], [])
        after = bisect_right(alike, wanted, key=lambda entry: entry[1])
        return alike[after - 1][0] if after and key is not None else None

    def are_sorted_for(self, key: Value) -> bool:
        return order_of(key)[0] in self._sorted_kinds

    @cached_property
    def _by_kind(self) -> dict[int, list[tuple[int, tuple[int, float | str]]]]:
        kinds: dict[int, list[tuple[int, tuple[int, float | str]]]] = {}
        for place, value in self.entries:
            order = order_of(value)
            kinds.setdefault(order[0], []).append((place, order))
        return kinds

    @cached_property
    def _sorted_kinds(self) -> set[int]:
        def rises(orders: Iterable[tuple[int, float | str]]) -> bool:
            return all(first <= second for first, second in pairwise(orders))

        return {kind for kind, own in self._by_kind.items() if rises(order for _, order in own)}


@dataclass(frozen=True, slots=True)
class LookUp:
    """One search that a formula made."""

    key: Value
    keys: Area
    results: Area | None
    """None where only the key's place was asked for."""
    is_exact: bool
    place: int | None

    @property
    def found(self) -> Cell | None:
        return None if self.place is None else nth(self.results or self.keys, self.place)


def nth(line: Area, place: int) -> Cell:
    is_down = line.left == line.right
    return Cell(line.sheet, line.top + place * is_down, line.left + place * (not is_down))
