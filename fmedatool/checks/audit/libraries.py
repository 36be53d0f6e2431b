"""Rates, shares and modes against the libraries that they were taken from."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

from fmedatool.checks.audit.causes import Causes, and_others
from fmedatool.checks.audit.context import has_rationale
from fmedatool.checks.audit.joins import Join, Rows, joins, names_in
from fmedatool.checks.audit.parts import DISTRIBUTION_SUM
from fmedatool.model.modes import CellValue, Mode
from fmedatool.model.names import fold, listed
from fmedatool.model.rule import Rule
from fmedatool.model.side_lists import SideList
from fmedatool.model.source import Source
from fmedatool.spreadsheet.values import shown

UNLIKE_LIBRARY = Rule(
    "unlike-library",
    summary="A rate, a share or a type differs from the list that the other rows agree with.",
    why="It was mistyped, or the list has changed since. With a remark in the row, it is a note.",
    file="board.csv",
    bad="Driver,R4,RES,0.2",
    good="Driver,R4,RES,2",
)
MISSING_MODE = Rule(
    "missing-mode",
    summary="A part lacks a failure mode that the library gives for its type.",
    why="The mode may be the dangerous one. Scaling the other shares back to 100 % hides that.",
    file="board.csv",
    bad="Driver,R4,RES,2,open,100%,no",
    good="Driver,R4,RES,2,open,60%,no\n,,,,drift,40%,no",
)
_MOSTLY = 0.7
_FEWEST = 3
_ROWS_TRIED = 200
_SAME = 0.005
_COPIED = ("rate", "block_rate", "distribution", "quantity")


class LibraryAudit:
    """One analysis against one list, which may turn out to have nothing to do with it."""

    def __init__(self, causes: Causes, rows: Rows, side: SideList) -> None:
        self._causes = causes
        self._rows = rows
        self.side = side
        self.is_followed = False
        found = list(joins(rows, side))
        of_modes = [own for own in found if own.ours == rows.table.columns.get("mode")]
        self._of_parts = [own for own in found if own not in of_modes]
        self._pairs = [(p, m) for p in self._of_parts for m in of_modes if p.theirs != m.theirs]

    def check_modes(self) -> None:
        for pair in self._pairs:
            self._check_modes(*pair)

    def check_values(self) -> None:
        for key in (*((own,) for own in self._of_parts), *self._pairs):
            self._check_copies(key)

    def _check_modes(self, by_type: Join, by_mode: Join) -> None:
        rows, side = self._rows, self.side
        due: dict[str, dict[str, int]] = {}
        for row, kind in names_in(side, by_type.theirs).items():
            if (
                isinstance(name := side.rows[row][by_mode.theirs], str)
                and 0 not in side.rows[row].values()
            ):
                due.setdefault(kind, {})[fold(name)] = row
        parts = [
            (places, due[kind], {rows.names[by_mode.ours][place] for place in places})
            for places in rows.parts
            if (kind := rows.names[by_type.ours][places[0]]) in due
        ]
        complete = sum(modes.keys() == own for _, modes, own in parts)
        if not complete or 2 * complete < len(parts):
            return
        self.is_followed = True
        lacking: dict[tuple[int, ...], list[list[int]]] = {}
        for places, modes, own in parts:
            # A mode under another name is not missing, and the part may go on elsewhere.
            missing = tuple(row for name, row in modes.items() if name not in own)
            is_counted = any(
                self._causes.audit.rows[m].safety_related for m in rows.all_modes(places)
            )
            first = rows.modes[places[0]]
            if (
                missing
                and len(own) < len(modes)
                and is_counted
                and not self._goes_on(first, places)
            ):
                lacking.setdefault(missing, []).append(places)
        for missing, own_parts in lacking.items():
            self._report_missing(missing, own_parts, by_mode)

    def _goes_on(self, first: Mode, places: list[int]) -> bool:
        """In another block or on another sheet, where its shares are made up to 100 %."""
        shares = (self._rows.modes[place].distribution for place in places)
        is_short = sum(own.value for own in shares if own) < 1 - _SAME
        is_reported = any(
            own.rule == DISTRIBUTION_SUM.name
            for own in self._causes.findings_at(first.source_of("distribution"))
        )
        is_explained = self._causes.is_explained(first.source_of("block"))
        return is_explained or (first.distribution is not None and is_short and not is_reported)

    def _report_missing(
        self, missing: tuple[int, ...], parts: list[list[int]], by_mode: Join
    ) -> None:
        rows, side = self._rows, self.side
        modes = rows.all_modes([place for places in parts for place in places])
        names = listed([f'"{side.rows[row][by_mode.theirs]}"' for row in missing])
        blocks = [rows.modes[places[0]].block for places in parts]
        self._causes.report(
            MISSING_MODE.case("explained" * any(map(has_rationale, modes))),
            [mode.source_of(own) for mode in modes for own in ("distribution", "mode")],
            f"{listed(blocks)} {'have' if blocks[1:] else 'has'} no row for {names}, which "
            f"{side.at(missing[0], by_mode.theirs)} gives for its type.",
            "Add the mode with the library's shares, or say in a remark why it cannot occur.",
            subject=blocks[0],
            facts=(names, len(blocks)),
            at=modes[0].source,
            modes=modes,
        )

    def _check_copies(self, key: Sequence[Join]) -> None:
        """A column is a copy of the list's if it mostly agrees with it."""
        rows, side = self._rows, self.side
        theirs = zip(*(names_in(side, own.theirs).values() for own in key), strict=True)
        row_of = dict(reversed(list(zip(theirs, side.rows, strict=True))))
        if len(row_of) < _MOSTLY * len(side.rows):
            return
        ours = zip(*(rows.names[own.ours] for own in key), strict=True)
        pairs = {place: row_of[name] for place, name in enumerate(ours) if name in row_of}
        sample = dict(list(pairs.items())[:_ROWS_TRIED])
        columns = [c for c, meaning in rows.region.meanings.items() if meaning in _COPIED]
        columns += [c for c in rows.names if rows.is_type(c)]
        for column in (c for c in columns if all(c != own.ours for own in key)):
            fits = {
                (other, scale): self._agreement(sample, column, other, scale)
                for other in side.headers
                for scale in (1.0, 100.0, 0.01)
            }
            best = max(fits, key=fits.__getitem__)
            if fits[best] >= _MOSTLY:
                self.is_followed = True
                self._report_copies(pairs, column, *best)

    def _compared(
        self, pairs: Mapping[int, int], column: int, other: int, scale: float
    ) -> dict[int, tuple[CellValue, bool]]:
        """By place, the list's value and whether the row has it."""
        found: dict[int, tuple[CellValue, bool]] = {}
        for place, row in pairs.items():
            ours, theirs = (
                self._rows.value(self._rows.modes[place], column),
                self.side.rows[row][other],
            )
            if isinstance(ours, float) and isinstance(theirs, float):
                found[place] = (theirs * scale, math.isclose(ours, theirs * scale, rel_tol=_SAME))
            elif isinstance(ours, str) and isinstance(theirs, str):
                found[place] = (theirs, fold(ours) == fold(theirs))
        return found

    def _agreement(self, pairs: Mapping[int, int], column: int, other: int, scale: float) -> float:
        compared = self._compared(pairs, column, other, scale)
        by_part: dict[Hashable, bool] = {}
        for place, (_, agrees) in compared.items():
            by_part[self._rows.modes[place].block or place, pairs[place]] = agrees
        is_trivial = {value for value, agrees in compared.values() if agrees} <= {0.0, 1.0}
        agreeing = sum(by_part.values())
        return 0.0 if agreeing < _FEWEST or is_trivial else agreeing / len(by_part)

    def _report_copies(
        self, pairs: Mapping[int, int], column: int, other: int, scale: float
    ) -> None:
        rows = self._rows
        wrong: dict[tuple[int, CellValue], dict[Source, int]] = {}
        compared = self._compared(pairs, column, other, scale)
        for place, (_, is_same) in compared.items():
            mode = rows.modes[place]
            agrees = is_same or (
                mode in self._causes.audit.not_fitted and not rows.value(mode, column)
            )
            source = replace(mode.source, column=column)
            # A merged cell is reported in its first row.
            part = () if agrees else self._causes.chain.rows_of_part(mode)
            above = (replace(row, column=column) for row in part)
            if not agrees and not any(map(self._causes.is_explained, above)):
                wrong.setdefault((pairs[place], rows.value(mode, column)), {})[source] = place
        # Shares that were changed together are one mistake.
        by_part: dict[str, dict[Source, int]] = {}
        for cells in wrong.values():
            first = rows.modes[next(iter(cells.values()))]
            by_part.setdefault(first.block or first.name, {}).update(cells)
        for name, cells in by_part.items():
            place = next(iter(cells.values()))
            mode, header = rows.modes[place], rows.table.headers[column]
            ours, theirs = shown(rows.value(mode, column)), shown(compared[place][0])
            self._causes.report(
                UNLIKE_LIBRARY.case("explained" * has_rationale(mode)),
                list(cells),
                f'"{header}" of "{name}" is {ours}, but {self.side.at(pairs[place], other)} has '
                f"{theirs}, and the other rows follow that list.{and_others(list(cells))}",
                "Correct one of the two, or say in a remark why they differ.",
                subject=name,
                facts=(header, ours, theirs),
                changes={replace(s, line=None): compared[n][0] for s, n in cells.items()},
            )
