"""Read one analysis of a table into failure modes."""

import math
from collections import Counter
from dataclasses import replace
from functools import cached_property

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import NO_EVENT, Judgement, Mode, ModeTable, Part
from fmedatool.model.names import fold
from fmedatool.model.quantity import ONE, ZERO, Quantity, product
from fmedatool.readers.grids.cell_text import as_text
from fmedatool.readers.layout.layout import RowRoles, Said, View
from fmedatool.readers.layout.meanings import RATES, RESULTS
from fmedatool.readers.layout.policy.rows import PART_WITHOUT_MODES
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.sheets.iec_judgements import IecJudgementReader
from fmedatool.readers.sheets.implied_shares import with_implied_shares
from fmedatool.readers.sheets.judgements import JudgementReader, tripping_share
from fmedatool.readers.sheets.part_tracker import PartTracker

_ONE_DECIMAL = 0.05
_ALL_MODES = "all failure modes"


class ModeReader:
    def __init__(self, cells: Cells, view: View, rows: RowRoles) -> None:
        self._cells = cells
        self._table = table = cells.table
        self._view = view
        self._rows = rows
        self._parts = PartTracker(cells, view, table.own.hardware_unit or "", rows.modes)
        reader = IecJudgementReader if view.is_iec and not table.is_generated else JudgementReader
        self._judgements = reader(cells, view, rows.uncredited) if view.is_quantitative else None
        self._permanent = ModeTable(
            table.grid.source(),
            table.labels,
            cells.columns,
            self._number_formats(),
            view.is_quantitative,
            view.is_transient,
            table.is_generated,
            {row: cells.as_typed(row) for row in (*rows.headings, *rows.notes, *rows.left_out)},
            table.name,
            self._first_formulas(),
            {column.index: column.concepts for column in table.header.columns},
            view.is_iec,
        )
        self._transient = replace(self._permanent, is_transient=True, headings={})
        self._headed_parts: dict[Part, tuple[int, str, bool | None]] = {}
        self._name_above = ""
        self._event_above: dict[int, str] = {}
        words = table.reading.settings.rules.words
        self._no_effect = {*words["no"], *words["no_effect"]}

    def read(self) -> dict[ModeTable, list[Mode]]:
        """A type column or a heading splits the rows into a permanent and a transient table."""
        modes, rows = [], self._rows
        headings, left_out = set(rows.headings), set(rows.left_out)
        with self._cells.by_column():
            for row in sorted([*rows.modes, *headings, *left_out]):
                if row in headings:
                    self._read_heading(row)
                elif row in left_out:
                    self._parts.advance(row)
                else:
                    modes += self._read_mode(row)
        modes = self._with_sole_modes_whole(modes)
        if self._view.conventions.results_give_shares:
            modes = [
                replace(m, judgement=m.judgement and with_implied_shares(m.judgement, m.rate))
                for m in modes
            ]
        if self._view.conventions.unrelated_modes_are_safe:
            modes = _with_whole_blocks_related(modes)
        if self._view.is_transient and self._view.has_own_rates:
            # Where only some parts have transient faults, the others' rows have no such rate.
            modes = [mode for mode in modes if mode.rate or mode.part]
        self._check_headed_parts(modes)
        if self._judgements:
            self._judgements.report()
        tables: dict[ModeTable, list[Mode]] = {self._permanent: []}
        for mode in modes:
            tables.setdefault(mode.table, []).append(mode)
        return tables

    def _read_mode(self, row: int) -> list[Mode]:
        """One, unless its further rows are for other goals."""
        cells, parts, judgements = self._cells, self._parts, self._judgements
        parts.advance(row)
        own_rate = cells.rate(row, "rate")
        if own_rate is not None and own_rate.source is not None and own_rate.source.row != row:
            cells.problem(row, "rate", "is merged over several modes. Give each mode its own")
        if isinstance(judgements, IecJudgementReader) and cells.columns.keys().isdisjoint(RATES):
            own_rate = judgements.rate_by_class(row)
        else:
            own_rate = parts.own_rate(row, own_rate)
        is_whole = row in self._rows.whole_parts
        distribution = cells.share(row, "distribution") or (
            ONE if is_whole and parts.part else None
        )
        shared_rate = parts.shared_rate(distribution)
        # Where both agree, the product is not rounded, and keeps the workbook live in the
        # component's rate.
        agrees = (
            own_rate
            and shared_rate
            and math.isclose(
                own_rate.value, shared_rate.value, rel_tol=1e-12, abs_tol=_slack(own_rate)
            )
        )
        rate = shared_rate if agrees else own_rate or shared_rate
        name, column = self._name(row)
        whole = None
        if is_whole and judgements:
            whole = judgements.read_whole_part(row, parts.is_new_block, parts.block or name)
        if name == f"row {row}" and (whole or (self._view.is_iec and "mode" not in cells.columns)):
            name = _ALL_MODES if parts.block else name
        return [
            Mode(
                self._transient if self._is_transient(rows[0]) else self._permanent,
                self._table.grid.source(rows[0], column),
                name,
                parts.block,
                cells.name(row, "id"),
                parts.context,
                effect,
                rate,
                cells.as_typed(rows[0]),
                own_rate,
                shared_rate,
                parts.part,
                distribution,
                whole or self._judgement(rows, parts.is_new_block and rows[0] == row, effect, rate),
                parts.owner,
                parts.path,
                self._events(rows),
                cells.name(row, "own_fmeda") if whole else "",
                tripping_share(cells, row) if "trips" in cells.columns else ZERO,
            )
            for effect, rows in self._by_goal(row)
        ]

    def _judgement(
        self, rows: list[int], is_new_block: bool, effect: str, rate: Quantity | None
    ) -> Judgement | None:
        return self._judgements.read(rows, is_new_block, effect, rate) if self._judgements else None

    def _by_goal(self, row: int) -> list[tuple[str, list[int]]]:
        """Rows with different effects in words are still one mode, whose rate counts once."""
        by_effect = {self._effect(row): [row]}
        for further in self._rows.joined.get(row, ()):
            by_effect.setdefault(self._effect(further) or list(by_effect)[-1], []).append(further)
        if len(by_effect) == 1:
            return list(by_effect.items())
        ids = [set(self._ids.goal_ids(effect)) for effect in by_effect]
        if all(ids) and sum(map(len, ids)) == len(set().union(*ids)):
            return list(by_effect.items())
        return [
            (
                "; ".join(filter(None, by_effect)),
                sorted(r for rows in by_effect.values() for r in rows),
            )
        ]

    @cached_property
    def _ids(self) -> GoalNames:
        return GoalNames([], self._table.reading.settings.rules.words)

    def _name(self, row: int) -> tuple[str, int]:
        """The obvious column can be empty on a row while another has the name."""
        cells, table = self._cells, self._table
        if "mode" not in self._view.ranked:
            column = cells.columns.get("block", min(table.labels))
            return table.grid.name if table.is_named_after_mode else f"row {row}", column
        first, *others = self._view.ranked["mode"]
        name, column = cells.text(row, "mode"), first
        for other in others if table.is_nothing(name or None) else ():
            if (value := table.raw(row, other)) is not None:
                name, column = as_text(value), other
                break
        if not name and not self._view.is_quantitative:
            cells.refuse(
                row, "mode", "a name, since the row has a rate, a flag or an undesired event"
            )
        self._name_above = self._name_above if name and table.is_as_above(name) else name
        return self._name_above or f"row {row}", column

    def _effect(self, row: int) -> str:
        """With both an undesired event and a goal, either may name the goal."""
        if "effect" not in self._view.ranked:
            return ""
        texts = [self._cells.name(row, "effect")]
        for column in self._view.ranked["effect"][1:]:
            value = self._table.raw(row, column)
            texts.append("" if value is None or self._table.is_nothing(value) else as_text(value))
        return "; ".join(filter(None, texts))

    def _events(self, rows: list[int]) -> str:
        """A blank is no effect, so only a ditto mark is "as above"."""
        table, texts = self._table, []
        for column in self._view.ranked.get("event", ()):
            for row in rows:
                value, text = (
                    table.raw(row, column),
                    self._cells.beside("event", column).text(row, "event"),
                )
                if text and table.is_as_above(value):
                    text = self._event_above.get(column, text)
                elif table.is_nothing(value) or fold(text) in self._no_effect:
                    text = text and NO_EVENT
                elif isinstance(value, str):
                    text = value  # with its line breaks, which part names
                self._event_above[column] = text
                texts.append(text)
        return "\n".join(own for own in texts if own not in ("", NO_EVENT)) or max(
            texts, default=""
        )

    def _is_transient(self, row: int) -> bool:
        flag = self._view.flags.get("transient")
        is_typed = flag and self._cells.said(row, flag, '"permanent" or "transient"') is Said.YES
        return bool(is_typed) or row in self._rows.transient

    def _read_heading(self, row: int) -> None:
        parts = self._parts
        before = parts.part
        parts.advance(row)
        related = (
            self._judgements.note_heading(row, parts.is_new_block) if self._judgements else None
        )
        if parts.part is not None and parts.part is not before:
            self._headed_parts[parts.part] = (row, parts.block, related)

    def _with_sole_modes_whole(self, modes: list[Mode]) -> list[Mode]:
        """A part with one mode needs no distribution."""
        sizes = Counter(mode.part for mode in modes if mode.part)
        return [
            replace(mode, rate=product(mode.part.rate, mode.part.quantity or ONE))
            if mode.rate is None
            and mode.part
            and sizes[mode.part] == 1
            and "distribution" not in self._cells.columns
            else mode
            for mode in modes
        ]

    def _check_headed_parts(self, modes: list[Mode]) -> None:
        """A component with a rate and no modes would vanish, unless it is a section's subtotal."""
        used = {mode.part for mode in modes}
        for part, (row, block, related) in self._headed_parts.items():
            if part in used or related is False or not part.rate.value:
                continue
            end = min(
                (r for p, (r, *_) in self._headed_parts.items() if r > row and p not in used),
                default=math.inf,
            )
            below = sum(m.rate.value for m in modes if m.rate and row < (m.source.row or 0) < end)
            if not math.isclose(below, part.rate.value, rel_tol=1e-3):
                self._table.reading.findings.add(
                    PART_WITHOUT_MODES,
                    self._cells.source(row, "block_rate"),
                    f'"{block}" has {part.rate.value:g} FIT but no failure mode, so none of it is '
                    "counted. List its modes, or mark it as not safety related.",
                    subject=block,
                    facts=(part.rate.value,),
                )

    def _first_formulas(self) -> dict[str, str]:
        grid, found = self._table.grid, dict[str, str]()
        for meaning, column in self._cells.columns.items():
            formulas = (grid.formula(row, column) for row in self._rows.modes[:200])
            if meaning in RESULTS and (first := next(filter(None, formulas), None)):
                found[meaning] = f"={first.text[:200]}"
        return found

    def _number_formats(self) -> dict[int, str]:
        """Each column's number format, by its first number, so that dates stay dates."""
        grid, formats = self._table.grid, {}
        rows = self._rows.modes[:200]
        for column in self._table.labels:
            row = next((row for row in rows if isinstance(grid.value(row, column), float)), None)
            if row is not None:
                formats[column] = grid.style(row, column).number_format
        return formats


def _slack(rate: Quantity) -> float:
    """A whole number may be meant as it stands."""
    return min(rate.rounding, _ONE_DECIMAL) * (1 + 1e-9)


def _with_whole_blocks_related(modes: list[Mode]) -> list[Mode]:
    related = {(m.owner, m.block) for m in modes if m.judgement and m.judgement.related}
    return [
        replace(mode, judgement=replace(mode.judgement, related=True))
        if mode.judgement and (mode.owner, mode.block) in related
        else mode
        for mode in modes
    ]
