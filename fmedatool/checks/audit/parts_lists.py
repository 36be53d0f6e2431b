"""An analysis against the bill of materials, or the list of a chip's blocks."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.joins import Rows
from fmedatool.model.modes import Mode
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.rule import Rule
from fmedatool.model.side_lists import SideList, designators_in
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
DUPLICATE_PART = Rule(
    "duplicate-part",
    summary="One designator is analysed in two blocks.",
    why="Either it counts twice, or another part was meant and is missing.",
    file="board.csv",
    bad="Driver,R1,RES",
    good="Driver,R4,RES",
)
_USUAL = re.compile(r"(?:[a-z]|ic|cr|led|rv|rn|fb|sw|cn|tp)\d{1,4}")
_MOSTLY = 0.5
_NEARLY_ALL = 0.8
_REPORTED_APART = 3
_RARE = 0.2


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
        self._switched_off: dict[Source, Source] = {}
        """For each row that a list confirms as not in use, the cell that does so."""

    def check(self, lists: Sequence[SideList]) -> None:
        for rows in self._analyses:
            self._check_designators(rows, lists)
        linked: list[tuple[Rows, int, _PartsList]] = []
        for side in lists:
            candidates = [_parts_list(side, column) for column in side.headers]
            for rows in self._analyses:
                if best := _best_link(rows, [own for own in candidates if own]):
                    linked.append((rows, *best))
        if not linked:
            return
        known = self._known_names()
        for parts in {id(own): own for _, _, own in linked}.values():
            self.parts_lists.append(parts.side)
            self._check_missing(parts, known)
        listed_anywhere = {name for _, _, own in linked for name in own.rows_of}
        for rows, column, parts in linked:
            places: dict[str, list[int]] = {}
            for place, text in enumerate(rows.names[column]):
                for name in parts.names(text):
                    places.setdefault(name, []).append(place)
            self._check_unlisted(rows, column, parts, places, listed_anywhere)
            on_elsewhere = {
                n for r, _, o in linked if r is rows for n in o.rows_of if not o.is_off(n)
            }
            for name in (
                name for name in places if parts.is_off(name) and name not in on_elsewhere
            ):
                self._check_switched_off(rows, parts, name, places[name])
        self._confirm_left_out()

    def _confirm_left_out(self) -> None:
        """The reader warns of rows that a flag leaves out. If a list agrees, a note is enough."""
        judged, findings = self._causes.audit.rows, self._causes.audit.findings
        for rows in self._analyses:
            left_out = [m for m in rows.modes if m.judgement and m.judgement.is_left_out]
            if not left_out or any(mode.source not in self._switched_off for mode in left_out):
                continue
            # Who names mechanisms for a block may well have meant to use it.
            covered = [m for m in left_out if judged[m].coverage or judged[m].latent_coverage]
            at_flag = self._causes.findings_at(left_out[0].source_of("related"))
            for finding in (own for own in at_flag if own.rule == "left-out"):
                if covered:
                    findings.restate(finding, source=self._switched_off[covered[0].source])
                else:
                    findings.restate(finding, case="confirmed")

    def _known_names(self) -> set[str]:
        texts = {fold(own) for mode in self._others for own in (mode.block, mode.name)}
        for rows in self._analyses:
            texts.update(own for c in _naming_columns(rows) for own in rows.names[c])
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
            self._switched_off |= dict.fromkeys((mode.source for mode in modes), switch)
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

    def _check_designators(self, rows: Rows, lists: Sequence[SideList]) -> None:
        """Where most designators come twice, the blocks are boards or channels with their own."""
        by_name: dict[str, list[list[int]]] = {}
        for places in rows.parts:
            block = rows.modes[places[0]].block
            if designators_in(block) == [fold(block)]:
                by_name.setdefault(fold(block), []).append(places)
        twice = {
            name: own
            for name, own in by_name.items()
            if len(own) > 1 and _overlap([[rows.modes[n] for n in places] for places in own])
        }
        for name, runs in twice.items() if len(twice) <= max(1, _RARE * len(by_name)) else ():
            entries = [
                {fold(str(v)) for v in own.values()} for side in lists for own in side.rows.values()
            ]
            texts = {text for entry in entries if name in entry for text in entry}
            runs.sort(key=lambda own: -sum(n[own[0]] in texts for n in rows.names.values()))
            first, modes = rows.modes[runs[0][0]], rows.all_modes(runs[-1])
            odd, judged = modes[0], self._causes.audit.rows
            self._causes.report(
                DUPLICATE_PART,
                [replace(mode.source, column=c) for mode in modes for c in _naming_columns(rows)],
                f'"{odd.block}" is under "{odd.owner}" here, and under "{first.owner}" in row '
                f"{first.source.row}. Both count.",
                "Remove one, or correct the designator.",
                subject=odd.block,
                facts=(odd.owner, first.owner),
                at=odd.source_of("block"),
                modes=modes,
                rows={mode: replace(judged[mode], safety_related=False) for mode in modes},
                lead="Without this one",
            )


def _overlap(runs: list[list[Mode]]) -> bool:
    """The halves of a dual amplifier may be in two blocks, with their own modes and shares."""
    shares = [mode.distribution.value for run in runs for mode in run if mode.distribution]
    names = [name for run in runs for name in {fold(mode.name) for mode in run}]
    return sum(shares) > 1.5 if shares else len(names) > len(set(names))


def _naming_columns(rows: Rows) -> list[int]:
    block, concepts = rows.table.columns.get("block"), rows.table.concepts
    return [
        column
        for column in rows.names
        if column == block
        or rows.region.meanings.get(column) == "id"
        or (
            not {"block", "reference"}.isdisjoint(concepts.get(column, ()))
            and not rows.is_type(column)
        )
    ]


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
    for column in _naming_columns(rows):
        for parts in candidates:
            ours = {name for text in set(rows.names[column]) for name in parts.names(text)}
            if ours and (shared := len(ours & parts.rows_of.keys())) >= _MOSTLY * len(ours):
                links.append((shared, column, parts))
    return max(links, key=lambda link: link[0])[1:] if links else None


def _apart(names: list[str]) -> list[list[str]]:
    return [[name] for name in names] if len(names) <= _REPORTED_APART else [names]
