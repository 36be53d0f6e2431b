"""The quantitative columns of a row: flags, shares, mechanisms and stated results."""

import re
from collections.abc import Collection

from fmedatool.model.modes import Judgement, Stated
from fmedatool.model.names import counted, fold, listed, tidy
from fmedatool.model.quantity import ONE, ZERO, Quantity, complement
from fmedatool.readers.grids.grid import RawValue, Unreadable
from fmedatool.readers.sheets.cells import Cells, as_text, read_flags
from fmedatool.readers.sheets.number_columns import RefusedError
from fmedatool.readers.sheets.views import RESULTS

_ID = r"[A-Za-z]{1,6}[-_]?\d+[\w.]*"
_ID_LIST = re.compile(rf"{_ID}(?:(?: ?[/&] ?| (?:and|und|et) | ){_ID})+")
_SEPARATOR = re.compile(r"[\r\n]+|[;,+](?![^()]*\))")


class JudgementReader:
    """Read the rows in order. Where a flag is missing, the less safe-looking reading is taken."""

    def __init__(self, cells: Cells, rows: Collection[int], *, is_generated: bool) -> None:
        self._cells = cells
        self._table = table = cells.table
        self._words = table.reading.settings.rules.words
        self._filled = {meaning for meaning, index in cells.columns.items() if table.content(index)}
        self._related_column = next(
            (m for m in ("related", "unrelated") if m in self._filled), None
        )
        self._results = [
            m for m in RESULTS if m in self._filled and not (is_generated and m == "detected")
        ]
        self._answers_all = {
            m: self._is_answered_throughout(m, rows) for m in ("violates", "related")
        }
        flag_columns = [c.index for c in table.header.columns if c.meaning == "violates"]
        self._spells_out_no = (
            len(flag_columns) == 1 and False in read_flags(table, flag_columns[0]).values()
        )
        self._block_related: bool | None = None
        self._blanks: dict[str, list[int]] = {"violates": [], "related": []}
        self._uncalculated: dict[str, int] = {}
        self._mechanisms: dict[RawValue, tuple[str, ...]] = {None: ()}
        self._safe_is_flag = {
            meaning: any(
                not isinstance(v, float) and not str(v).isdigit() and flag is not None
                for v, flag in read_flags(table, cells.columns[meaning]).items()
            )
            for meaning in ("safe_fraction", "dangerous_fraction")
            if meaning in cells.columns
        }
        if "violates" not in cells.columns and "effect" not in cells.columns:
            table.remark("no column says which modes violate the goal, so all are taken to")

    def note_heading(self, row: int, is_new_block: bool) -> bool | None:
        """A component's own row may carry the flag for the modes below it."""
        flag = self._related_flag(row)
        if is_new_block or flag is not None:
            self._block_related = flag
        return flag

    def read(self, row: int, is_new_block: bool, effect: str) -> Judgement:
        cells = self._cells
        safe_fraction = self._safe_fraction(row)
        coverage = cells.share(row, "coverage") or ZERO
        latent_coverage = cells.share(row, "latent_coverage") or ZERO
        latent_mechanisms = self._named(row, "latent_mechanism")
        self.note_heading(row, is_new_block)
        related = self._block_related if self._related_column else True
        multi_point = cells.flag(row, "multi_point")
        violates = self._violates(
            row, effect, coverage, related is not False and safe_fraction.value < 1
        )
        if "multi_point" not in cells.columns and not violates and related is not False:
            multi_point = True if latent_coverage is not ZERO or latent_mechanisms else None
        if related is None:
            related = (violates or multi_point is True) and self._answers_all["related"]
            if self._answers_all["related"]:
                self._blanks["related"].append(row)
        return Judgement(
            related,
            violates,
            multi_point,
            safe_fraction,
            coverage,
            latent_coverage,
            self._named(row, "mechanism"),
            latent_mechanisms,
            self._stated(row),
        )

    def report(self) -> None:
        findings = self._table.reading.findings
        readings = {"violates": "yes", "related": "yes only where the mode is flagged as dangerous"}
        for meaning, rows in self._blanks.items():
            if rows:
                column = (self._related_column or "") if meaning == "related" else meaning
                label = self._table.labels[self._cells.columns[column]]
                findings.add(
                    "blank-flag",
                    self._cells.source(rows[0], column),
                    f'"{label}" is answered elsewhere but blank in {counted(len(rows), "row")} '
                    f"({listed(rows)}). It is taken as {readings[meaning]}. Fill it in.",
                    subject=label,
                    facts=tuple(self._cells.text(row, "mode") for row in rows),
                )
        for meaning, row in self._uncalculated.items():
            findings.add(
                "unreadable-result/not-calculated",
                self._cells.source(row, meaning),
                "This column's formulas have no stored values, so they cannot be checked. Open the "
                "workbook in Excel and save it again.",
                subject=self._table.labels[self._cells.columns[meaning]],
            )

    def _is_answered_throughout(self, meaning: str, rows: Collection[int]) -> bool:
        """Whether the column is of the yes/no kind, where a blank is a gap and no "no"."""
        column = self._cells.columns.get(
            self._related_column or "" if meaning == "related" else meaning
        )
        if column is None:
            return False
        flags = read_flags(self._table, column)
        values = [self._table.raw(row, column) for row in rows]
        noes = sum(flags.get(value) is False for value in values)
        if meaning == "related":
            return noes > 0 or any(
                len(as_text(v)) > 1 or fold(as_text(v)) in "yj" for v in flags if v is not None
            )
        return noes > values.count(None)

    def _related_flag(self, row: int) -> bool | None:
        if (
            self._related_column is None
            or fold(str(self._cells.raw(row, self._related_column))) in self._words["as_above"]
        ):
            return None
        flag = self._cells.flag(row, self._related_column)
        if self._related_column == "unrelated":
            return (
                self._block_related if flag is None and self._block_related is False else not flag
            )
        return False if flag is None and self._cells.raw(row, "related") is not None else flag

    def _violates(self, row: int, effect: str, coverage: Quantity, can_matter: bool) -> bool:
        cells = self._cells
        if "violates" not in cells.columns:
            if "effect" not in cells.columns:
                return can_matter
            is_harmless = not effect or any(
                fold(effect) in self._words[k] for k in ("no", "no_effect")
            )
            return can_matter and (not is_harmless or coverage.value > 0)
        # Where "no" is spelled out, a blank beside a claim of coverage is a gap too.
        is_gap = self._answers_all["violates"] or (
            self._spells_out_no and coverage.value > 0 and cells.is_blank(row, "multi_point")
        )
        if can_matter and is_gap and cells.raw(row, "violates") is None:
            self._blanks["violates"].append(row)
            return True
        return cells.flag(row, "violates") is True

    def _safe_fraction(self, row: int) -> Quantity:
        for meaning, is_flag in self._safe_is_flag.items():
            if is_flag:
                flag = self._cells.flag(row, meaning)
                share = None if flag is None else ONE if flag else ZERO
            else:
                share = self._cells.share(row, meaning)
            if share is not None:
                return share if meaning == "safe_fraction" else complement(share)
        return ZERO

    def _named(self, row: int, meaning: str) -> tuple[str, ...]:
        value = self._cells.raw(row, meaning)
        if value not in self._mechanisms:
            text = value if isinstance(value, str) else self._cells.text(row, meaning)
            names: list[str] = []
            for piece in map(tidy, _SEPARATOR.split(text)):
                names += re.findall(_ID, piece) if _ID_LIST.fullmatch(piece) else [piece]
            absent = (*self._words["nothing"], "", "no", "0", "nein", "non")
            self._mechanisms[value] = tuple(name for name in names if fold(name) not in absent)
        return self._mechanisms[value]

    def _stated(self, row: int) -> dict[str, Stated]:
        stated = {}
        for meaning in self._results:
            try:
                stated[meaning] = self._cells.result(row, meaning)
            except RefusedError:
                self._report_unreadable(row, meaning)
        return stated

    def _report_unreadable(self, row: int, meaning: str) -> None:
        value = self._cells.raw(row, meaning)
        if isinstance(value, Unreadable) and value.is_uncalculated:
            self._uncalculated.setdefault(meaning, row)
        elif value is not None:
            self._table.reading.findings.add(
                "unreadable-result",
                self._cells.source(row, meaning),
                f'This result is "{as_text(value)}" and no number, so the sheet\'s own totals '
                "cannot be right. Repair its formula.",
                subject=self._cells.text(row, "mode"),
                facts=(self._cells.text(row, "block"), meaning, as_text(value)),
            )
