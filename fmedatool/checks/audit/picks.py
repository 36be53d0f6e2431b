"""Rows that each point at a cell of their own choice in a list. Its label must fit the row."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fmedatool.checks.audit.chain import Region
from fmedatool.checks.audit.habits import Habit
from fmedatool.model.cell_formulas import Book, Cell, Reference, Shape
from fmedatool.model.modes import Mode
from fmedatool.model.names import fold

_FEW = 3
_SHORTEST_WORD = 3
_NEARBY = (-3, -2, -1, 1, 2, 3)


class Misfit(NamedTuple):
    shape: Shape
    rows: list[int]
    better: Shape
    why: str


class Picks:
    def __init__(self, book: Book, region: Region, habit: Habit, *, is_rate: bool) -> None:
        self._book = book
        self._modes = region.modes
        self._habit = habit
        self.groups = {habit.usual: habit.rows, **habit.others}
        self.targets: Mapping[Shape, Cell] = {}
        """The formulas that differ only in the cell that they pick, with that cell."""
        places = {shape: _picked(shape, habit.usual) for shape in habit.others}
        found = {own for own in places.values() if own is not None}
        if len(found) == 1 and region.modes:
            shapes = [habit.usual, *(shape for shape in places if places[shape] is not None)]
            place = found.pop()
            self.targets = {own: own.references[place].area(0).corner for own in shapes}
        self._may_miss_one = is_rate and not self.targets

    def misfits(self) -> Iterator[Misfit]:
        if self._may_miss_one:
            yield from self._unpicked()
        if not self.targets:
            return
        labels = {shape: _words(self._label(cell)) for shape, cell in self.targets.items()}
        common = set.intersection(*labels.values())
        telling = [(shape, label - common) for shape, label in labels.items()]
        places_of: dict[str, list[int]] = {}
        for place, (_, label) in enumerate(telling):
            for word in label:
                places_of.setdefault(word, []).append(place)

        def fits_of(row: int, picked: Shape) -> dict[Shape, float]:
            """A parts list has thousands of labels, of which few share a word with the row."""
            words = _words_of(self._modes[row][0])
            ours = _fit(labels[picked] - common, words)
            sharing = () if ours == 1 else {n for word in words for n in places_of.get(word, ())}
            others = (telling[place] for place in sorted(sharing))
            return {own: _fit(label, words) for own, label in others} | {picked: ours}

        usual = self._habit.usual
        for shape, cell in self.targets.items():
            is_rare = shape is not usual and len(labels) <= _FEW
            fits = {row: fits_of(row, shape) for row in self.groups[shape]}
            # Whole parts may have a reason that no label shows, unless the label shows another's.
            is_stray = is_rare and (
                any(own[shape] == 1 for own in fits.values())
                or (self._habit.is_clear and not self._is_whole(self.groups[shape]))
            )
            wrong: dict[Shape, list[int]] = {}
            for row, fit in fits.items():
                best = max(fit, key=fit.__getitem__)
                if fit[best] == 1 > fit[shape] or (is_rare and fit[best] > fit[shape] == 0):
                    wrong.setdefault(best, []).append(row)
                elif is_stray and not fit[shape]:
                    wrong.setdefault(usual, []).append(row)
            why = f' The cell that it uses is labelled "{self._label(cell)}".'
            yield from (Misfit(shape, rows, best, why) for best, rows in wrong.items())

    def _unpicked(self) -> Iterator[Misfit]:
        """All rows use one parameter, though the one beside it is named after some of them."""
        usual = self._habit.usual
        for ours in (own for own in usual.references if _is_one_fixed_cell(own)):
            cell = ours.area(0).corner
            for other in (cell._replace(row=cell.row + n) for n in _NEARBY if cell.row + n > 0):
                label, theirs = _words(self._label(cell)), _words(self._label(other))
                if not (label & theirs and isinstance(self._book.value(other), float)):
                    continue
                names = {row: self._modes[row][0] for row in self._habit.rows}
                rows = [
                    row
                    for row, mode in names.items()
                    if (words := _words(f"{mode.owner} {mode.block}")).isdisjoint(label - theirs)
                    and _fit(theirs - label, words) == 1
                ]
                if 0 < len(rows) < len(names):
                    better = usual.replacing(ours, replace(ours, top=other.row, bottom=other.row))
                    why = (
                        f' The cell that it uses is labelled "{self._label(cell)}", and that in '
                        f'row {other.row} "{self._label(other)}".'
                    )
                    yield Misfit(usual, rows, better, why)

    def _is_whole(self, rows: Sequence[int]) -> bool:
        """Whether they are several whole parts."""
        parts = {(self._modes[row][0].owner, self._modes[row][0].block) for row in rows}
        size = sum((own[0].owner, own[0].block) in parts for own in self._modes.values())
        return len(parts) > 1 and size == len(rows)

    def _label(self, cell: Cell) -> str:
        values = (self._book.value(cell._replace(column=own)) for own in range(cell.column))
        return " ".join(own for own in values if isinstance(own, str))


def without_references(shape: Shape) -> Shape:
    return shape.with_references(lambda _: Reference("", 0, 0, 0, 0, False, False))


def _picked(shape: Shape, usual: Shape) -> int | None:
    """The place of the one reference in which they differ, if that is to another row of a list."""
    if without_references(shape) != without_references(usual):
        return None
    pairs = list(zip(shape.references, usual.references, strict=True))
    places = [place for place, (ours, theirs) in enumerate(pairs) if ours != theirs]
    if len(places) != 1:
        return None
    ours, theirs = pairs[places[0]]
    is_one_list = (ours.sheet, ours.left) == (theirs.sheet, theirs.left)
    return places[0] if is_one_list and all(map(_is_one_fixed_cell, (ours, theirs))) else None


def _is_one_fixed_cell(reference: Reference) -> bool:
    return reference.is_anchored and reference.area(0).size == 1


def _words_of(mode: Mode) -> set[str]:
    texts = [own for own in mode.cells if isinstance(own, str)]
    return _words(" ".join([mode.block, mode.owner, *texts]))


def _words(text: str) -> set[str]:
    words = re.findall(r"[^\W_]+", fold(text))
    return {
        own.removesuffix("s") for own in words if len(own) >= _SHORTEST_WORD or not own.isalpha()
    }


def _fit(label: set[str], row: set[str]) -> float:
    return len(label & row) / len(label) if label else 0.0
