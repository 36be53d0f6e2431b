"""Read one analysis of a table into failure modes."""

import math
from collections import Counter
from dataclasses import replace

from fmedatool.model.modes import Mode, ModeTable, Part
from fmedatool.model.names import fold
from fmedatool.model.quantity import ONE, product
from fmedatool.readers.sheets.cells import Cells, as_text
from fmedatool.readers.sheets.judgements import JudgementReader
from fmedatool.readers.sheets.part_tracker import PartTracker
from fmedatool.readers.sheets.row_kinds import RowKinds
from fmedatool.readers.sheets.views import View

_NEEDS_A_MODE = ("rate", "distribution", "effect", "violates", "multi_point", "coverage")


class ModeReader:
    def __init__(
        self, cells: Cells, view: View, kinds: RowKinds, *, is_transient: bool, is_generated: bool
    ) -> None:
        self._cells = cells
        self._table = table = cells.table
        self._view = view
        self._kinds = kinds
        self._words = table.reading.settings.rules.words
        self._parts = PartTracker(cells, view.ranked.get("block", []), carries=not is_generated)
        self._judgements = (
            JudgementReader(cells, kinds.modes, is_generated=is_generated)
            if view.is_quantitative
            else None
        )
        layout = ModeTable(
            table.grid.source(),
            table.labels,
            cells.columns,
            self._number_formats(),
            view.is_quantitative,
            is_transient,
            is_generated,
            {row: cells.as_typed(row) for row in (*kinds.headings, *kinds.footer)},
        )
        self._layout = layout
        self._transient_layout = replace(layout, is_transient=True, headings={})
        self._headed_parts: dict[Part, tuple[int, str, bool | None]] = {}
        self._name_above = ""

    def read(self) -> dict[ModeTable, list[Mode]]:
        """A type column splits the rows into a permanent and a transient table."""
        modes = []
        headings = set(self._kinds.headings)
        for row in self._table.rows:
            if row in self._kinds.modes:
                modes.append(self._read_mode(row))
            elif row in headings:
                self._read_heading(row)
        modes = self._with_sole_modes_whole(modes)
        if self._view.transient:
            # Where only some parts have transient faults, the others' rows have no such rate.
            modes = [mode for mode in modes if mode.rate or mode.part]
        self._check_headed_parts(modes)
        if self._judgements:
            self._judgements.report()
        tables: dict[ModeTable, list[Mode]] = {self._layout: []}
        for mode in modes:
            tables.setdefault(mode.table, []).append(mode)
        return tables

    def _read_mode(self, row: int) -> Mode:
        cells, parts = self._cells, self._parts
        parts.advance(row)
        own_rate = cells.rate(row, "rate")
        if own_rate is not None and own_rate.source is not None and own_rate.source.row != row:
            cells.problem(row, "rate", "is merged over several modes. Give each mode its own")
        distribution = cells.share(row, "distribution")
        shared_rate = parts.shared_rate(distribution)
        # Where both agree, the product keeps the workbook live in the component's rate.
        agrees = (
            own_rate
            and shared_rate
            and math.isclose(own_rate.value, shared_rate.value, rel_tol=1e-12)
        )
        effect = self._effect(row)
        name, column = self._name(row)
        return Mode(
            self._transient_layout if self._is_transient(row) else self._layout,
            self._table.grid.source(row, column),
            name,
            parts.block,
            cells.name(row, "id"),
            parts.context,
            effect,
            shared_rate if agrees else own_rate or shared_rate,
            cells.as_typed(row),
            own_rate,
            shared_rate,
            parts.part,
            distribution,
            self._judgements.read(row, parts.is_new_block, effect) if self._judgements else None,
        )

    def _name(self, row: int) -> tuple[str, int]:
        """The obvious column can be empty on a row while another has the name."""
        if "mode" not in self._view.ranked:
            return self._table.grid.name, self._cells.columns["block"]
        first, *others = self._view.ranked["mode"]
        name, column = self._cells.text(row, "mode"), first
        for other in others if self._table.is_nothing(name or None) else ():
            if (value := self._table.raw(row, other)) is not None:
                name, column = as_text(value), other
                self._table.read_as.setdefault(other, "mode, where the first is blank")
                break
        self._name_above = self._name_above if fold(name) in self._words["as_above"] else name
        return self._name_above, column

    def _effect(self, row: int) -> str:
        """With both an undesired event and a goal, either may name the goal."""
        first, *others = self._view.ranked.get("effect", [0])
        texts = [self._cells.name(row, "effect")]
        for column in others:
            self._table.read_as.setdefault(column, self._table.read_as[first])
            value = self._table.raw(row, column)
            texts.append("" if value is None or self._table.is_nothing(value) else as_text(value))
        return "; ".join(filter(None, texts))

    def _is_transient(self, row: int) -> bool:
        text = fold(self._cells.name(row, "fault_type"))
        if not text:
            return False
        words = (text, text.split()[0])
        for kind, is_transient in (
            ("transient", True),
            ("permanent", False),
            ("yes", True),
            ("no", False),
        ):
            if any(word in self._words[kind] for word in words):
                return is_transient
        self._cells.refuse(row, "fault_type", '"permanent" or "transient"')
        return False

    def _read_heading(self, row: int) -> None:
        cells, parts = self._cells, self._parts
        if any(self._claims_something(row, meaning) for meaning in _NEEDS_A_MODE):
            meaning = "mode" if "mode" in cells.columns else "block"
            cells.refuse(
                row, meaning, "a name, since the row has a rate, a flag or an undesired event"
            )
            return
        before = parts.part
        parts.advance(row)
        related = (
            self._judgements.note_heading(row, parts.is_new_block) if self._judgements else None
        )
        if parts.part is not None and parts.part is not before:
            self._headed_parts[parts.part] = (row, parts.block, related)

    def _claims_something(self, row: int, meaning: str) -> bool:
        column = self._cells.columns.get(meaning)
        value = None if column is None else self._table.grid.value(row, column)
        if self._table.is_nothing(value) or value in (0, "0", "0%"):
            return False
        return not (isinstance(value, str) and fold(value) in self._words["no"])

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
                    "part-without-modes",
                    self._cells.source(row, "block_rate"),
                    f'"{block}" has {part.rate.value:g} FIT but no failure mode, so none of it is '
                    "counted. List its modes, or mark it as not safety related.",
                    subject=block,
                    facts=(part.rate.value,),
                )

    def _number_formats(self) -> dict[int, str]:
        """Each column's number format, by its first number, so that dates stay dates."""
        grid, formats = self._table.grid, {}
        rows = [row for row in self._table.rows[:200] if row in self._kinds.modes]
        for column in self._table.labels:
            row = next((row for row in rows if isinstance(grid.value(row, column), float)), None)
            if row is not None:
                formats[column] = grid.style(row, column).number_format
        return formats
