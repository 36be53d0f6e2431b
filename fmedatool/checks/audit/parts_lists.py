"""An analysis against the bill of materials, or the list of a chip's blocks."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.joins import Rows
from fmedatool.checks.audit.quantities import Shortfall, report_shortfalls
from fmedatool.model.designators import designators_in
from fmedatool.model.modes import Mode
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.rule import Rule
from fmedatool.model.side_lists import SideList
from fmedatool.model.source import Source

PART_NOT_ANALYSED = Rule(
    "part-not-analysed",
    summary="A part is in the bill of materials or the block list, but in no FMEDA.",
    why="None of its faults is counted. Parts that the list marks as not fitted, not used or not "
    "safety related are not expected, nor are test points and mounting holes.",
    file="chain.xlsx",
    bad="U1;Y\nQ4;Y",
    good="U1;Y",
)
PART_NOT_LISTED = Rule(
    "part-not-listed",
    summary="A part of the FMEDA is not in the bill of materials or the block list.",
    why="If it is no longer there, its rate dilutes the metrics.",
    file="chain.xlsx",
    bad="Q1;Y",
    good="Q1;Y\nQ2;Y",
)
PART_NOT_FITTED = Rule(
    "part-not-fitted",
    summary="A part is not fitted, or a block is switched off, yet it is counted.",
    why="Its rate dilutes the metrics.",
    file="chain.xlsx",
    bad="Q2;DNP",
    good="Q2;Y",
)
_USUAL = re.compile(r"(?:[a-z]|ic|cr|led|rv|rn|fb|sw|cn|tp)\d{1,4}")
_MOSTLY = 0.5
_NEARLY_ALL = 0.8
_REPORTED_APART = 3


@dataclass(frozen=True, slots=True)
class _PartsList:
    side: SideList
    column: int
    rows_of: Mapping[str, list[int]]
    """By the name of a part."""
    has_designators: bool

    def names(self, text: str) -> list[str]:
        return designators_in(text) if self.has_designators else [text] * bool(text)

    def is_off(self, name: str) -> bool:
        return name in self.rows_of and all(r in self.side.switched_off for r in self.rows_of[name])


class PartsAudit:
    def __init__(
        self,
        causes: Causes,
        analyses: Sequence[Rows],
        words: Mapping[str, Any],
        others: Iterable[Mode],
    ) -> None:
        """`others` are the modes of plain tables, in which a part may be analysed too."""
        self._causes = causes
        self._analyses = analyses
        self._words = words
        self._others = others
        self.parts_lists: list[SideList] = []
        self.switched_off: dict[Source, Source] = {}
        """For each row that a list confirms as not in use, the cell that does so."""

    def check(self, lists: Sequence[SideList], *, is_complete: bool) -> None:
        """While a question is open, a sheet may be left out, and with it its parts."""
        linked: list[tuple[Rows, int, _PartsList]] = []
        for side in lists:
            candidates = [_parts_list(side, column) for column in side.headers]
            for rows in self._analyses:
                if best := _best_link(rows, [own for own in candidates if own]):
                    linked.append((rows, *best))
        known = self._known_names() if linked else set()
        for parts in {id(own): own for _, _, own in linked}.values():
            self.parts_lists.append(parts.side)
            if is_complete:
                self._check_missing(parts, known)
        listed_anywhere = {name for _, _, own in linked for name in own.rows_of}
        for rows, column, parts in linked:
            places: dict[str, list[int]] = {}
            for place, text in enumerate(rows.names[column]):
                for name in parts.names(text):
                    places.setdefault(name, []).append(place)
            shortfalls: list[Shortfall] = []
            for name in (name for name in places if name in parts.rows_of):
                self._check_entry(rows, parts, name, places[name])
                shortfalls += self._shortfalls(rows, parts, name, places[name])
            report_shortfalls(self._causes, PART_NOT_ANALYSED, shortfalls)
            self._check_unlisted(rows, column, parts, places, listed_anywhere)
            on_elsewhere = {
                n for r, _, o in linked if r is rows for n in o.rows_of if not o.is_off(n)
            }
            for name in (
                name for name in places if parts.is_off(name) and name not in on_elsewhere
            ):
                self._check_switched_off(rows, parts, name, places[name])

    def _check_entry(self, rows: Rows, parts: _PartsList, name: str, places: list[int]) -> None:
        side, row, mode = parts.side, parts.rows_of[name][0], rows.modes[places[0]]
        if row in side.unclear:
            column = side.unclear[row]
            self._causes.report(
                PART_NOT_FITTED.case("unclear"),
                [side.at(row, column)],
                f'"{side.rows[row][column]}" does not say whether "{mode.block}" is there. It is '
                "counted.",
                "Write it as the other rows do.",
                subject=mode.block,
                facts=("unclear",),
                modes=(),
            )

    def _shortfalls(
        self, rows: Rows, parts: _PartsList, name: str, places: list[int]
    ) -> Iterator[Shortfall]:
        side, row, mode = parts.side, parts.rows_of[name][0], rows.modes[places[0]]
        text = fold(str(side.rows[row][parts.column]))
        is_one = parts.has_designators and len(parts.names(text)) == 1 == len(
            parts.names(fold(mode.block))
        )
        counted = mode.part.quantity.value if mode.part and mode.part.quantity else 1.0
        for column in (c for c, own in side.concepts.items() if own == {"quantity"} and is_one):
            value = side.rows[row][column]
            listed_count = (
                float(str(value)) if isinstance(value, float) or str(value).isdecimal() else 0.0
            )
            is_absent = not counted and row in side.switched_off
            is_comparable = mode.part or "quantity" not in mode.table.columns
            if listed_count > counted and is_comparable and not is_absent:
                cell, modes = side.at(row, column), rows.all_modes(places)
                # With no column of its own, the quantity may be in the rate's formula.
                chain, has_column = self._causes.chain, "quantity" in mode.table.columns
                if has_column or not chain.modes_using(chain.resting_on([cell])):
                    yield Shortfall(cell, listed_count, counted, modes)

    def _known_names(self) -> set[str]:
        texts = {fold(own) for mode in self._others for own in (mode.block, mode.name)}
        for rows in self._analyses:
            texts.update(own for c in rows.naming_columns for own in rows.names[c])
            texts.add(fold(rows.table.name))
            # A part that is left out, or has no modes, has a finding of its own.
            lines = rows.table.headings.values()
            texts.update(fold(own) for line in lines for own in line if isinstance(own, str))
        return texts | {name for text in texts for name in designators_in(text)}

    def _check_missing(self, parts: _PartsList, known: set[str]) -> None:
        side = parts.side
        missing = {
            name: rows[0]
            for name, rows in parts.rows_of.items()
            if name not in known
            and not parts.is_off(name)
            and side.unrelated.isdisjoint(rows)
            and name not in self._words["total"]
            and not (
                parts.has_designators and name.rstrip("0123456789") in self._words["not_electronic"]
            )
        }
        for names in _apart(list(missing)):
            shown = [
                n.upper() if parts.has_designators else str(side.rows[missing[n]][parts.column])
                for n in names
            ]
            self._causes.report(
                PART_NOT_ANALYSED,
                [side.at(missing[names[0]], parts.column)],
                f"{listed(shown, 10)} {'are' if names[1:] else 'is'} in this list, but in no "
                "FMEDA, so none of the faults is counted.",
                "Add the failure modes, or mark it here as not fitted or not safety related.",
                subject=shown[0],
                facts=tuple(names),
                modes=(),
            )

    def _check_unlisted(
        self,
        rows: Rows,
        column: int,
        parts: _PartsList,
        places: dict[str, list[int]],
        known: set[str],
    ) -> None:
        unlisted = [name for name in places if name not in known]
        if not parts.side.is_called_parts_list and len(unlisted) > (1 - _NEARLY_ALL) * len(places):
            return  # a list of some parts only
        judged = self._causes.audit.rows
        counted_names = [
            n for n in unlisted if any(judged[m].safety_related for m in rows.all_modes(places[n]))
        ]
        for names in _apart(counted_names):
            modes = rows.all_modes([place for name in names for place in places[name]])
            source = replace(modes[0].source, column=column)
            if any(self._causes.is_explained(replace(source, column=c)) for c in rows.names):
                continue
            shown = [n.upper() if parts.has_designators else f'"{n}"' for n in names]
            hint = "" if parts.has_designators else did_you_mean(names[0], parts.rows_of)
            self._causes.report(
                PART_NOT_LISTED,
                [source],
                f"{listed(shown, 10)} {'are' if names[1:] else 'is'} counted, but not in "
                f"{parts.side.source}.{hint}",
                "Remove the rows, or correct the name or the list.",
                subject=shown[0].strip('"'),
                facts=tuple(names),
                modes=modes,
                rows={mode: replace(judged[mode], safety_related=False) for mode in modes},
                lead="Without it",
                consequences=(),
            )

    def _check_switched_off(
        self, rows: Rows, parts: _PartsList, name: str, places: list[int]
    ) -> None:
        judged, side, row = self._causes.audit.rows, parts.side, parts.rows_of[name][0]
        modes = rows.all_modes(places)
        in_use = [mode for mode in modes if judged[mode].safety_related and judged[mode].fit]
        switch = side.at(row, side.switched_off[row])
        if not in_use:
            self.switched_off |= dict.fromkeys((mode.source for mode in modes), switch)
            # A quantity of 0 alone may be a slip.
            if "quantity" not in side.concepts[side.switched_off[row]]:
                self._causes.audit.not_fitted.update(m for m in modes if judged[m].fit == 0)
            return
        if all(self._causes.is_reported(mode.source_of("related")) for mode in in_use):
            return
        part = name.upper() if parts.has_designators else str(side.rows[row][parts.column])
        self._causes.report(
            PART_NOT_FITTED,
            [switch],
            f'This says that "{part}" is not fitted or not used, but it is counted.',
            "Leave its rows out, or correct this list.",
            subject=part,
            modes=in_use,
            rows={mode: replace(judged[mode], safety_related=False) for mode in in_use},
            lead="Without it",
        )


def _parts_list(side: SideList, column: int) -> _PartsList | None:
    """Of a library, entries may go unused. A parts list has designators or switches, or says so."""
    texts = {
        row: fold(own) for row, cells in side.rows.items() if isinstance(own := cells[column], str)
    }
    designators = {row: designators_in(text) for row, text in texts.items()}
    is_named = side.is_called_parts_list or side.has_switches
    # A library's "LM358" is no designator.
    likely = [own for own in designators.values() if own and (is_named or _USUAL.fullmatch(own[0]))]
    has_designators = len(likely) > _MOSTLY * len(texts)
    if "type" in side.concepts[column] or not (has_designators or is_named):
        return None
    rows_of: dict[str, list[int]] = {}
    for row, text in texts.items():
        for name in designators[row] if has_designators else [text]:
            rows_of.setdefault(name, []).append(row)
    is_unique = len(rows_of) >= _NEARLY_ALL * len(texts)
    return _PartsList(side, column, rows_of, has_designators) if is_unique or is_named else None


def _best_link(rows: Rows, candidates: Sequence[_PartsList]) -> tuple[int, _PartsList] | None:
    links = []
    for column in rows.naming_columns:
        for parts in candidates:
            ours = {name for text in set(rows.names[column]) for name in parts.names(text)}
            if ours and (shared := len(ours & parts.rows_of.keys())) >= _MOSTLY * len(ours):
                links.append((shared, column, parts))
    return max(links, key=lambda link: link[0])[1:] if links else None


def _apart(names: list[str]) -> list[list[str]]:
    return [[name] for name in names] if len(names) <= _REPORTED_APART else [names]
