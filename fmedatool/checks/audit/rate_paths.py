"""The formulas by which a library's rate gets to the rows, and what their columns are called."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.chain import Chain, Region
from fmedatool.checks.audit.context import value_in
from fmedatool.checks.audit.whole_columns import corrected
from fmedatool.model.cell_formulas import Area, Shape
from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.model.side_lists import SideList
from fmedatool.model.source import Source
from fmedatool.spreadsheet.makeup import Feed, Makeup, makeup_of
from fmedatool.spreadsheet.values import Value

RATES = ("rate", "block_rate")
_OF_A_RATE = frozenset({"rate", "any_rate"})
_OF_A_MULTIPLIER = frozenset({"factor", "quantity", "distribution", "percent"})
_FURTHEST_LABEL = 5


@dataclass(frozen=True, slots=True)
class Label:
    """What the header of a column, or the text beside a parameter, says of its numbers."""

    text: str = ""
    concepts: frozenset[str] = frozenset()
    fit_per_unit: float | None = None
    side: SideList | None = None

    @property
    def is_rate(self) -> bool:
        return not self.concepts.isdisjoint(_OF_A_RATE)

    @property
    def is_multiplier(self) -> bool:
        return not self.is_rate and not self.concepts.isdisjoint(_OF_A_MULTIPLIER)


@dataclass(frozen=True, slots=True, eq=False)
class Step:
    """The cells of one column that have the same formula."""

    region: Region
    column: int
    shape: Shape
    label: Label
    makeup: Makeup
    inputs: Mapping[Feed, Label]
    analysis: Region | None
    """The analysis in which they stand, if any."""

    @property
    def first(self) -> Source:
        return self.region.at(self.region.rows[0], self.column)

    @property
    def rates(self) -> list[Feed]:
        return [feed for feed, label in self.inputs.items() if label.is_rate]


class RatePaths:
    """Of one workbook. Each formula is looked at once, whatever the number of its rows."""

    def __init__(
        self, chain: Chain, file: str, lists: Sequence[SideList], words: Mapping[str, Any]
    ) -> None:
        self._chain = chain
        self._book = chain.books[file]
        self._analyses = [own for own in chain.analyses if own.file == file]
        self._lists = [own for own in lists if own.source.file == file]
        self._names_a_rate = any_of(words["failure_rates"])
        self._labels: dict[Area, Label] = {}
        self._seen: dict[tuple[str, int], set[int]] = {}
        self.steps: list[Step] = []
        """From the library down to the rows."""
        for region in self._analyses:
            for column in (c for c, meaning in region.meanings.items() if meaning in RATES):
                self._follow(region.sheet, column, region.rows)
        self.steps.reverse()

    def steps_in(self, sheet: str, column: int, rows: Sequence[int]) -> Iterator[Step]:
        shapes = self._book.sheets[sheet].shapes.get(column, {})
        groups: dict[Shape, list[int]] = {}
        for row in (own for own in rows if own in shapes):
            groups.setdefault(shapes[row], []).append(row)
        for shape, own in groups.items():
            makeup = makeup_of(shape, own[0], self._chain.tracer(self._book.file))
            first = Area(sheet, own[0], column, own[0], column)
            yield Step(
                Region(self._book.file, sheet, own),
                column,
                shape,
                self._label(first),
                makeup,
                {feed: self._label(feed.cells.area(own[0])) for feed in makeup.feeds},
                self._analysis_of(first),
            )

    def _analysis_of(self, area: Area) -> Region | None:
        on_sheet = (own for own in self._analyses if own.sheet == area.sheet)
        return next((own for own in on_sheet if area.top in own.modes), None)

    def _follow(self, sheet: str, column: int, rows: Sequence[int]) -> None:
        waiting, areas = [(sheet, column, rows)], set[Area]()
        for sheet, column, rows in waiting:  # it grows on the way
            if column not in self._book.sheets[sheet].shapes:
                continue
            seen = self._seen.setdefault((sheet, column), set())
            new = [row for row in rows if row not in seen]
            seen.update(new)
            further: dict[tuple[str, int], set[int]] = {}
            for step in self.steps_in(sheet, column, new):
                self.steps.append(step)
                carriers = step.rates or [f for f, o in step.inputs.items() if not o.is_multiplier]
                for cells in (own.cells for own in carriers if own.cells.left == own.cells.right):
                    found = further.setdefault((cells.sheet, cells.left), set())
                    if cells.is_one_row and not cells.is_anchored:
                        found.update(row + cells.top for row in step.region.rows)
                    elif (area := cells.area(step.region.rows[0])) not in areas:
                        areas.add(area)
                        last = min(area.bottom, self._book.sheets[area.sheet].last_row)
                        found.update(range(area.top, last + 1))
            waiting += [(*place, sorted(own)) for place, own in further.items() if own]

    def _label(self, area: Area) -> Label:
        region = self._analysis_of(area)
        # All the rows of an analysis share one label.
        key = area._replace(top=region.rows[0], bottom=region.rows[0]) if region else area
        if key not in self._labels:
            self._labels[key] = _in_analysis(region, area.left) if region else self._in_list(area)
        return self._labels[key]

    def _in_list(self, area: Area) -> Label:
        column, found = area.left, Label()
        for side in (own for own in self._lists if own.source.sheet == area.sheet):
            is_inside = area.top in side.rows or area.top <= next(iter(side.rows)) <= area.bottom
            if column in side.headers and is_inside:
                found = Label(side.headers[column], side.concepts[column], side.units[column], side)
                break
        if area.size == 1 and not found.is_rate and not found.is_multiplier:
            left = range(column - 1, -1, -1)[:_FURTHEST_LABEL]
            values = (self._book.value(area.corner._replace(column=own)) for own in left)
            text = next((own for own in values if isinstance(own, str)), "")
            if self._names_a_rate.search(fold(text)):
                return Label(text, _OF_A_RATE)
        return found


def put_right(
    causes: Causes, steps: Sequence[tuple[Step, Shape]]
) -> tuple[list[Source], dict[Source, Value]]:
    """The cells of one column, those that change first, and what the right formulas give.

    A few odd ones that have their finding as such are left out.
    """
    cells, changes = list[Source](), dict[Source, Value]()
    for step, right in sorted(steps, key=lambda own: own[0].region.rows[0]):
        region = step.region
        own, changed = corrected(causes, region, step.column, right, region.rows)
        column = causes.chain.books[region.file].sheets[region.sheet].shapes[step.column]
        if 2 * len(own) >= len(column) or not all(map(causes.is_reported, own)):
            cells += own
            changes |= changed
    return list(dict.fromkeys([*changes, *cells])), changes


def _in_analysis(region: Region, column: int) -> Label:
    table, meaning = region.tables[0], region.meanings.get(column, "")
    text, concepts = table.headers.get(column, ""), table.concepts.get(column, frozenset())
    if meaning not in RATES:
        return Label(text, frozenset({meaning}) if meaning in _OF_A_MULTIPLIER else concepts)
    modes = (m for own in region.modes.values() for m in own)
    for mode in (own for own in modes if own.table.columns.get(meaning) == column):
        rate = mode.own_rate if meaning == "rate" else mode.part and mode.part.rate
        if rate and rate.value and isinstance(value := value_in(mode, column), float) and value:
            return Label(text, concepts | _OF_A_RATE, rate.value / value)
    return Label(text, concepts | _OF_A_RATE)
