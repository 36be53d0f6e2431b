"""The user's table with every row and column kept, merged with a goal's computed rows."""

import math
from collections import Counter
from itertools import groupby

from fmedatool.analysis.sheet_rows import credited_shares
from fmedatool.model.credits import Credit, credits_in
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.names import fold
from fmedatool.model.quantity import Quantity
from fmedatool.model.results import UNDEFINED, Goal, MergedRow
from fmedatool.model.rows import Row
from fmedatool.writers.workbook.fmeda_sheet import (
    FmedaSheet,
    related_flag,
    result_columns,
    result_texts,
    while_on,
)
from fmedatool.writers.workbook.iec_columns import in_terms_of
from fmedatool.writers.workbook.inputs import Inputs
from fmedatool.writers.workbook.sheet import Content, Live, Sheet
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

BOTH, SHEET_ONLY, TREE_ONLY = "both", "sheet only", "tree only"
_WIDEST_NAMING = 100
_TEXTUAL = ("mode", "block", "function", "id", "effect")


class CompleteSheet:
    """Writes itself when made. `elements_total` is the address of that total."""

    def __init__(self, sheet: Sheet, goal: Goal, fmeda: FmedaSheet, inputs: Inputs) -> None:
        self._fmeda = fmeda
        self._inputs = inputs
        self._keys: dict[ModeTable, list[str]] = {}
        self._key_of: dict[ModeTable, dict[str, str]] = {}
        columns = [
            Column("found", "Found in", 11),
            *self._user_columns([line.mode for line in goal.merged if line.mode]),
            Column("rate", "FIT that counts in the total", 13, "fit"),
            *in_terms_of(goal, result_columns(goal.rows)),
            Column("source", "Source", width_for([_sources(m) for m in goal.merged[:500]], 14, 34)),
        ]
        self._table = TableSheet(sheet, columns, naming=_naming(columns))
        self._has_tree = goal.has_tree
        self._write_lines(goal.merged)
        last = self._table.end_table()
        sheet.colour_words(f"A2:A{last}", {SHEET_ONLY: "warning", TREE_ONLY: "error"})
        self.elements_total = self._table.address("rate", self._write_totals(goal, last))

    def _write_lines(self, lines: tuple[MergedRow, ...]) -> None:
        """The user's headings and notes keep their places between the modes."""
        for table, group in groupby(lines, lambda line: line.mode and line.mode.table):
            headings = sorted(table.headings.items(), reverse=True) if table else []
            for line in (*group, None):
                row = line.mode.source.row or 0 if line and line.mode else math.inf
                while table and headings and headings[-1][0] < row:
                    cells: dict[str, Content] = dict(
                        zip(self._keys[table], headings.pop()[1], strict=True)
                    )
                    self._table.add(cells, "bold")
                if line is not None:
                    self._table.add(self._cells(line))

    def _user_columns(self, modes: list[Mode]) -> list[Column]:
        """Several sheets share a column where its meaning, or else its header, is the same."""
        headers: dict[str, tuple[str, str | None]] = {}
        for table in dict.fromkeys(mode.table for mode in modes):
            meaning_of = {index: meaning for meaning, index in table.columns.items()}
            seen: Counter[str] = Counter()
            keys = self._keys[table] = []
            for index, header in table.headers.items():
                seen[fold(header)] += 1
                own = meaning_of.get(index) if meaning_of.get(index) in _TEXTUAL else None
                keys.append(f"user {own or (fold(header), seen[fold(header)])}")
                headers.setdefault(keys[-1], (header, table.number_formats.get(index)))
            key_at = dict(zip(table.headers, keys, strict=True))
            self._key_of[table] = {meaning: key_at[i] for meaning, i in table.columns.items()}
        samples: dict[str, list[object]] = {key: [] for key in headers}
        for mode in modes[:2000]:
            for key, value in zip(self._keys[mode.table], mode.cells, strict=True):
                samples[key].append(f"{value:.6g}" if isinstance(value, float) else value)
        return [
            Column(key, header, width_for(samples[key], 12, 36), "text", number_format)
            for key, (header, number_format) in headers.items()
        ]

    def _cells(self, line: MergedRow) -> dict[str, Content]:
        mode, row = line.mode, line.row
        in_tree = row is not None and row.event is not None
        cells: dict[str, Content] = {"source": _sources(line), "related": "no"}
        cells["found"] = TREE_ONLY if mode is None else BOTH if in_tree else SHEET_ONLY
        if mode is not None and (mode.table.is_transient or not self._has_tree):
            cells["found"] = "transient" if mode.table.is_transient else "sheet"
            cells["related"] = None
        if mode is not None:
            cells.update(zip(self._keys[mode.table], mode.cells, strict=True))
            self._link_inputs(cells, mode, row)
        elif row is not None:
            cells["user mode" if "user mode" in self._table.letter else "source"] = row.failure_mode
        if row is not None:
            cells |= result_texts(row) | (self._figures(row) if line.counts else {})
            if related := self._inputs.switches.of_row(row):
                cells["related"] = related_flag(related, row)
        return cells

    def _link_inputs(self, cells: dict[str, Content], mode: Mode, row: Row | None) -> None:
        """A number of the user's that is an input of the workbook must not be typed a second
        time."""
        table, part, given = mode.table, mode.part, mode.judgement
        inputs = {"rate": mode.own_rate}
        if part is not None and mode.rate is mode.shared_rate:  # or they would be inputs to nothing
            inputs |= {
                "block_rate": part.rate,
                "quantity": part.quantity,
                "distribution": mode.distribution,
            }
        claims: dict[Quantity, Credit] = {}
        if given is not None and not self._has_tree:
            inputs |= {
                "coverage": given.coverage,
                "latent_coverage": given.latent_coverage,
                "safe_fraction": given.safe_fraction,
            }
            if row is not None:
                claims = {own.claim: own for own in credits_in(credited_shares(row))}
            if self._fmeda.has_shares:
                inputs["violating_share"] = given.violating_share
        for meaning, quantity in inputs.items():
            if quantity is None or quantity.source is None or meaning not in table.columns:
                continue
            key = self._key_of[table][meaning]
            typed = cells[key]
            if (_as_number(typed) if isinstance(typed, str) else typed) != quantity.value:
                continue  # in another unit or spelling, which is kept as the user has it
            if claim := claims.get(quantity):
                cells[key] = Live(self._inputs.claimed(claim, self._table.sheet), quantity.value)
            elif (
                meaning == "rate"
                and row in self._fmeda.row_number
                and row
                and row.fit == quantity.value
            ):
                cells[key] = self._fmeda.link(row, "rate")
            else:
                cells[key] = self._inputs.cell(quantity, self._table, key)

    def _figures(self, row: Row) -> dict[str, Content]:
        if row not in self._fmeda.row_number:
            return {"rate": self._safe_rate(row)}
        keys = ["single_point", "latent"]
        keys += ["coverage"] * row.violates + ["latent_coverage"] * row.multi_point
        keys += ["violating_share"] * self._fmeda.shows_share(row)
        cells: dict[str, Content] = {key: self._fmeda.link(row, key) for key in keys}
        return cells | {"rate": self._fmeda.counted_rate(row)}

    def _safe_rate(self, row: Row) -> Content:
        """Of a mode that is in no tree."""
        if row.rate is None:
            return while_on(Live(f'"{UNDEFINED}"', None), row, self._inputs)
        if self._inputs.switches.of_row(row) is None:
            return self._inputs.cell(row.rate, self._table, "rate")
        if not row.rate.operator:
            self._inputs.enter(row.rate, f"{row.full_name}, FIT", style="fit")
        rate = Live(self._inputs.formula(row.rate, self._table.sheet), row.fit)
        return while_on(rate, row, self._inputs)

    def _write_totals(self, goal: Goal, last: int) -> int:
        metrics = goal.bases["elements"]
        values = {
            "rate": metrics.total_fit,
            "single_point": metrics.single_point_fit,
            "latent": metrics.latent_fit,
        }
        lacks_rate = any(own.counts and own.row and own.row.rate is None for own in goal.merged)
        cells: dict[str, Content] = {"found": "Total"}
        for key, value in values.items():
            span = self._table.span(key, 2, last)
            guarded = f'IF(COUNTIF({span},"{UNDEFINED}")>0,"{UNDEFINED}",SUM({span}))'
            cells[key] = Live(guarded if lacks_rate else f"SUM({span})", value)
        return self._table.add(cells, "total")


def _naming(columns: list[Column]) -> range:
    """The mode's column, with the block's if they are close enough to go on every page."""
    places = [i for i, own in enumerate(columns) if own.key in ("user block", "user mode")]
    if not places:
        return range(1)
    is_close = sum(own.width for own in columns[places[0] : places[-1] + 1]) <= _WIDEST_NAMING
    return range(places[0] if is_close else places[-1], places[-1] + 1)


def _as_number(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def _sources(line: MergedRow) -> str:
    event = line.row.event if line.row else None
    return "; ".join(str(owner.source) for owner in (line.mode, event) if owner is not None)
