"""A goal's quantitative FMEDA, with its totals."""

from collections import Counter
from collections.abc import Iterable, Sequence

from fmedatool.analysis.hierarchy import Level
from fmedatool.analysis.integrity import rates_by_class
from fmedatool.analysis.sheet_rows import credited_shares
from fmedatool.model import iso26262
from fmedatool.model.formula import in_cell
from fmedatool.model.modes import Part
from fmedatool.model.quantity import ONE, ZERO, Quantity
from fmedatool.model.results import UNDEFINED, Goal, Metrics
from fmedatool.model.rows import Row, has_violating_shares
from fmedatool.writers.workbook.iec_columns import (
    BESIDE_UNDETECTED,
    class_formulas,
    iec_columns,
    in_terms_of,
)
from fmedatool.writers.workbook.inputs import Inputs
from fmedatool.writers.workbook.sheet import Content, Live, Sheet, Typed, yes_or_no
from fmedatool.writers.workbook.switch_cells import runs_of
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_MOST_RANGES = 30
_OF_THE_RATE = ("block_rate", "quantity", "distribution", "rate")
_IN_FORMULAS = {"rate", "safe_fraction", "coverage", "single_point", "latent_coverage", "latent"}
_IN_FORMULAS |= {"violates", "related", "trips", "safe_coverage"}
_SUMMED = ("rate", "single_point", "latent", "detected")


def result_columns(rows: tuple[Row, ...]) -> list[Column]:
    """Those which the complete FMEDA shows as well."""
    names = width_for(["; ".join(row.mechanisms) or None for row in rows], 14, 30)
    latent_names = width_for(["; ".join(row.latent_mechanisms) or None for row in rows], 14, 30)
    share = Column("violating_share", "Share that violates directly (F_PVSG)", 13, "coverage")
    return [
        Column("violates", "Violates the goal without a mechanism?", 13, "flag"),
        *([share] if has_violating_shares(rows) else []),
        Column("mechanisms", "Safety mechanisms that prevent the violation", names),
        Column("coverage", "Coverage", 12, "coverage"),
        Column("single_point", "Residual or single-point FIT", 13, "fit"),
        Column("multi_point", "Violates the goal with another fault?", 13, "flag"),
        Column("latent_mechanisms", "Mechanisms that keep it from being latent", latent_names),
        Column("latent_coverage", "Latent coverage", 12, "coverage"),
        Column("latent", "Latent FIT", 11, "fit"),
        Column("related", "Safety related?", 10, "flag"),
    ]


def result_texts(row: Row) -> dict[str, Content]:
    return {
        "violates": yes_or_no(row.violates),
        "mechanisms": "; ".join(row.mechanisms),
        "multi_point": yes_or_no(row.multi_point),
        "latent_mechanisms": "; ".join(row.latent_mechanisms),
        "related": yes_or_no(row.safety_related),
    }


class FmedaSheet:
    """Writes itself when made, and then tells the other sheets where its figures are."""

    def __init__(
        self,
        sheet: Sheet,
        goal: Goal,
        rows: tuple[Row, ...],
        metrics: Metrics,
        inputs: Inputs,
        levels: Sequence[Level] = (),
    ) -> None:
        self._has_classes = goal.integrity is not None
        self._rows = rows
        self._metrics = metrics
        self._inputs = inputs
        self._parts = _parts_shown(rows)
        self._numbers: Counter[str] = Counter()
        self.has_shares = has_violating_shares(rows)
        self._group_of = _scattered(rows, levels)
        columns = in_terms_of(goal, _columns(rows, self._parts, self._has_classes))
        if self._group_of:
            columns.append(Column("group", "Roll-up group", 9, "flag"))
        self._table = TableSheet(sheet, columns, naming=range(2))
        self.row_number = {row: self._write_row(row) for row in rows}
        self._last = self._table.end_table()
        self._totals = self._write_totals()

    def link(self, row: Row, key: str) -> Live:
        """A formula for another sheet that shows one of a row's figures."""
        address = self._table.address(key, self.row_number[row])
        if key == "rate" and row.rate is None:
            return Live(f'IF(ISNUMBER({address}),{address},"{UNDEFINED}")', None)
        return Live(address, _figure(row, key))

    def counted_rate(self, row: Row) -> Live:
        return while_on(self.link(row, "rate"), row, self._inputs)

    def cells(self, rows: Iterable[Row], key: str) -> list[str]:
        """The ranges that hold one column of these rows, for a formula on another sheet."""
        runs = runs_of(sorted(self.row_number[row] for row in rows))
        return [self._table.sheet.prefix + self._table.span(key, *run) for run in runs]

    def sum_of(self, rows: Sequence[Row], key: str) -> str:
        """Over the rows of one level of the roll-up, as far as they are switched on."""
        if group := self._group_of.get(rows[0]):
            figures, related, groups = (
                self._table.sheet.prefix + self._table.span(own, 2, self._last)
                for own in (key, "related", "group")
            )
            return f'SUMIFS({figures},{related},"yes",{groups},{group})'
        spans = zip(self.cells(rows, "related"), self.cells(rows, key), strict=True)
        return "+".join(f'SUMIF({related},"yes",{figures})' for related, figures in spans)

    def shows_share(self, row: Row) -> bool:
        return self.has_shares and (row.violates or row.violating_share is not ONE)

    def total(self, key: str) -> str:
        return self._table.address(key, self._totals)

    def tree_total(self) -> str:
        """The rate of the tree's events, which come before the safe modes."""
        events = sum(row.event is not None for row in self._rows)
        return self._sum("rate", events + 1, self._table.sheet.prefix)

    def _write_row(self, row: Row) -> int:
        table, inputs = self._table, self._inputs
        cells = result_texts(row)
        cells |= {"block": row.block, "mode": row.failure_mode, "source": str(row.source)}
        if row in self._group_of:
            cells["group"] = self._group_of[row]
        if switch := inputs.switches.of_row(row):
            cells["related"] = related_flag(switch, row)
        if row.owner:
            cells["owner"] = row.owner
        given: dict[str, Quantity | None] = {}
        if row.mode is not None and row.mode.part is not None and row.mode.part in self._parts:
            part = row.mode.part
            given = {
                "block_rate": part.rate,
                "quantity": part.quantity,
                "distribution": row.mode.distribution,
            }
        if row.event is not None:
            given |= {"perceived": row.event.perceived, "signalled": row.event.signalled}
        given["rate"] = row.rate
        direct, latent = credited_shares(row)
        for key, share, applies in (
            ("safe_fraction", row.safe_fraction, False),
            ("coverage", direct, row.violates),
            ("latent_coverage", latent, row.multi_point),
        ):
            if applies or share is not ZERO:
                given[key] = share
        if self.shows_share(row):
            given["violating_share"] = row.violating_share
        if self._has_classes:
            given |= {"trips": row.trips, "safe_coverage": row.safe_coverage}
            if row.safe_coverage is None and row.trips.value:
                cells["safe_coverage"] = Live(
                    f"N({table.letter['coverage']}{table.next_row})", row.coverage
                )
        cells["rate"] = Typed(None)
        cells |= {
            key: inputs.cell(quantity, table, key) for key, quantity in given.items() if quantity
        }
        cells["class"] = row.fault_class
        self._numbers.update(key for key in _OF_THE_RATE if given.get(key))
        return table.add(cells | self._live_flags(row) | self._formulas(row, bool(switch)))

    def _live_flags(self, row: Row) -> dict[str, Content]:
        """The flags that follow from a row's figures, and so must follow an edit of them."""
        judgement = row.mode.judgement if row.mode and row.event is None else None
        conditions = {}
        if judgement and self.shows_share(row) and not (row.violates or row.violating_share.value):
            conditions["violates"] = f"{self._share()}>0"
        stays = row.mode is not None and not row.mode.table.is_transient
        if judgement and stays and row.violates and judgement.multi_point is None:
            covered = f"{self._table.letter['coverage']}{self._table.next_row}>0"
            is_partial = self.has_shares and f"OR({covered},{self._share()}<1)"
            conditions["multi_point"] = is_partial or covered
        return {
            key: Live(f'IF({condition},"yes","no")', yes_or_no(getattr(row, key)))
            for key, condition in conditions.items()
        }

    def _share(self) -> str:
        """The next row's F_PVSG. A cell that was cleared counts in full, and not as zero."""
        cell = f"{self._table.letter['violating_share']}{self._table.next_row}"
        return f"IF(ISNUMBER({cell}),{cell},1)"

    def _formulas(self, row: Row, has_switch: bool) -> dict[str, Content]:
        letter, number = self._table.letter, self._table.next_row
        at = {key: in_cell(f"{own}{number}") for key, own in letter.items() if key in _IN_FORMULAS}
        rate, share = at["rate"], in_cell(self._share()) if self.has_shares else 1
        dangerous = iso26262.dangerous(rate, at.get("safe_fraction", 0))
        detected = iso26262.detected(dangerous, at["single_point"], at["latent"])
        if row.detected_share is not None:
            detected = rate * in_cell(self._inputs.formula(row.detected_share, self._table.sheet))
        terms = (
            ("single_point", "violates", iso26262.single_point(dangerous, share, at["coverage"])),
            (
                "latent",
                "multi_point",
                iso26262.latent(dangerous, at["single_point"], at["latent_coverage"]),
            ),
            ("detected", "multi_point", detected),
        )
        formulas: dict[str, Content] = {}
        if self._has_classes:
            formulas |= class_formulas(row, at, dangerous * share)
        for key, flag, term in terms:
            if row.rate is None:
                term = f'IF(ISNUMBER({rate}),{term},"{UNDEFINED}")'
            applies = f'{letter[flag]}{number}="yes"'
            if has_switch:
                applies = f'AND({applies},{letter["related"]}{number}="yes")'
            formulas[key] = Live(f"IF({applies},{term},0)", _figure(row, key))
        return formulas

    def _write_totals(self) -> int:
        metrics = self._metrics
        values = (
            metrics.total_fit,
            metrics.single_point_fit,
            metrics.latent_fit,
            metrics.detected_fit,
        )
        cells: dict[str, Content] = {"mode": "Total"}
        for key, value in zip(_SUMMED, values, strict=True):
            cells[key] = Live(self._unless_cleared(self._sum(key, self._last)), value)
        rates = rates_by_class(self._rows) if self._has_classes else None
        for key in BESIDE_UNDETECTED if self._has_classes else ():
            span = self._table.span(key, 2, self._last)
            total = f'IF(COUNTIF({span},"{UNDEFINED}")>0,"{UNDEFINED}",SUM({span}))'
            cells[key] = Live(self._unless_cleared(total), rates[key] if rates else None)
        return self._table.add(cells, "total")

    def _unless_cleared(self, total: str) -> str:
        """A rate that someone deletes is unknown, and not zero."""
        counts = [
            f"COUNT({self._table.span(key, 2, self._last)})<{count}"
            for key, count in self._numbers.items()
        ]
        return f'IF(OR({",".join(counts)}),"{UNDEFINED}",{total})' if counts else total

    def _sum(self, key: str, last: int, prefix: str = "") -> str:
        """Over the safety-related rows. A missing rate leaves the sum undefined, not smaller."""
        related, figures = (prefix + self._table.span(k, 2, last) for k in ("related", key))
        formula = f'SUMIF({related},"yes",{figures})'
        if any(
            row.rate is None and (row.safety_related or row.is_switched_off) for row in self._rows
        ):
            known = f'SUMPRODUCT(({related}="yes")*ISNUMBER({figures}))=COUNTIF({related},"yes")'
            return f'IF({known},{formula},"{UNDEFINED}")'
        return formula


def related_flag(switch: str, row: Row) -> Live:
    return Live(f'IF({switch}=1,"yes","no")', yes_or_no(row.safety_related))


def while_on(figure: Live, row: Row, inputs: Inputs) -> Live:
    """Zero while the row's block is off."""
    switch = inputs.switches.of_row(row)
    if switch is None:
        return figure
    return Live(f"IF({switch}=1,{figure.formula},0)", 0.0 if row.is_switched_off else figure.value)


def _figure(row: Row, key: str) -> float | None:
    if row.is_switched_off and key in ("single_point", "latent", "detected"):
        return 0.0
    if key == "single_point":
        return row.single_point_fit if row.violates else 0.0
    if key in ("latent", "detected"):
        return (row.latent_fit if key == "latent" else row.detected_fit) if row.multi_point else 0.0
    if key == "violating_share":
        return row.violating_share.value
    return row.fit if key == "rate" else row.coverage if key == "coverage" else row.latent_coverage


def _scattered(rows: tuple[Row, ...], levels: Sequence[Level]) -> dict[Row, int]:
    """A number for each level whose rows lie too far apart to be named one by one in a formula."""
    large = [level.own_rows for level in levels if len(level.own_rows) > _MOST_RANGES]
    position = {row: index for index, row in enumerate(rows)} if large else {}
    scattered = [own for own in large if len(runs_of(position[r] for r in own)) > _MOST_RANGES]
    return {row: number for number, own in enumerate(scattered, start=1) for row in own}


def _parts_shown(rows: tuple[Row, ...]) -> set[Part]:
    """The parts whose modes all take their rate from the part's."""
    modes = [row.mode for row in rows if row.mode is not None and row.mode.part is not None]
    if any(row.event is not None for row in rows):
        return set()
    mixed = {mode.part for mode in modes if mode.rate is None or mode.rate is not mode.shared_rate}
    mixed |= {row.mode.part for row in rows if row.mode and row.rate is not row.mode.rate}
    return {mode.part for mode in modes if mode.part is not None and mode.part not in mixed}


def _columns(rows: tuple[Row, ...], parts: set[Part], has_classes: bool) -> list[Column]:
    events = [row.event for row in rows if row.event is not None]
    owners = [row.owner or None for row in rows]
    has_safe_share = any(row.safe_fraction is not ZERO for row in rows)
    columns = [
        Column("block", "Block", width_for([row.block for row in rows], 9, 26)),
        Column("mode", "Failure mode", width_for([row.failure_mode for row in rows], 18, 36)),
        *([Column("owner", "Belongs to", width_for(owners, 12, 30))] if any(owners) else []),
        *([Column("block_rate", "Component FIT", 12, "fit")] if parts else []),
        *([Column("quantity", "Quantity", 10, "right")] if any(p.quantity for p in parts) else []),
        *([Column("distribution", "Distribution", 13, "coverage")] if parts else []),
        Column("rate", "Failure mode rate, FIT", 12, "fit"),
        *([Column("safe_fraction", "Safe fraction", 11, "coverage")] if has_safe_share else []),
        *result_columns(rows),
        Column("detected", "Detected or perceived multi-point FIT", 12, "fit"),
    ]
    if has_classes:
        place = next(i for i, own in enumerate(columns) if own.key == "detected") + 1
        columns[place:place] = iec_columns()
    if any(event.perceived for event in events):
        columns.append(Column("perceived", "Perceived share", 11, "coverage"))
    if any(event.signalled for event in events):
        columns.append(Column("signalled", "Signalled share", 11, "coverage"))
    sources = width_for([row.source for row in rows], 14, 34)
    return [*columns, Column("class", "Fault class", 19), Column("source", "Source", sources)]
