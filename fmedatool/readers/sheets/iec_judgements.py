"""What a row in the terms of IEC 61508 says: how much is dangerous, trips, and is detected."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fmedatool.model.modes import Judgement, Stated
from fmedatool.model.quantity import ONE, ZERO, Quantity, complement, part_of, total
from fmedatool.readers.grids.cell_text import number_in
from fmedatool.readers.layout.layout import Said
from fmedatool.readers.sheets.judgements import JudgementReader, tripping_share

_FRACTIONS = ("dangerous_fraction", "safe_fraction", "no_effect_fraction")
_TICKS = ("is_sd", "is_su", "is_dd", "is_du")
_ROUNDED_SUM = 0.011


class _Split(NamedTuple):
    is_dangerous: bool
    harmless: Quantity = ZERO
    """Of a dangerous row, the share that is not."""
    trips: Quantity = ZERO
    is_assessed: bool = True


class _ByClass:
    """The rates that a row states."""

    def __init__(self, stated: Mapping[str, Stated]) -> None:
        value = {meaning: max(0.0, own.value) for meaning, own in stated.items()}
        self.du, self.sd = value.get("single_point", 0.0), value.get("sd_rate", 0.0)
        self.dangerous = max(self.du + value.get("dd_rate", 0.0), value.get("dangerous_rate", 0.0))
        if "single_point" not in stated:
            self.du = self.dangerous - value.get("dd_rate", 0.0)
        is_split = not stated.keys().isdisjoint(("sd_rate", "su_rate"))
        self.safe = self.sd + value.get("su_rate", 0.0) if is_split else value.get("safe_rate", 0.0)
        self.total = self.dangerous + self.safe + value.get("no_effect_rate", 0.0)
        self.has_dangerous = not stated.keys().isdisjoint(("single_point", "dangerous_rate"))


class IecJudgementReader(JudgementReader):
    """What the inputs leave open follows from the stated rates, or else is the less favourable."""

    def rate_by_class(self, row: int) -> Quantity | None:
        """For a table that has no other rate."""
        stated = self._results.of([row])
        if all(self._cells.raw(row, meaning) is None for meaning in stated):
            return None
        return Quantity(_ByClass(stated).total, self._cells.source(row, next(iter(stated))))

    def read(
        self, rows: Sequence[int], is_new_block: bool, effect: str, rate: Quantity | None
    ) -> Judgement:
        row = rows[0]
        self.note_heading(row, is_new_block)
        claims, stated = self._claims.read(rows), self._results.of(rows)
        rates = _ByClass(stated)
        is_outside = self._related is Said.NO or self._said([row], "no_part") is Said.YES
        split = self._by_class(rows, rates) or self._by_fractions(row, rates)
        if split is None and not is_outside:
            split = self._by_rates(row, rates, rate)
        split = split or _Split(is_dangerous=False)
        if not split.is_assessed and is_outside:
            split = _Split(is_dangerous=False)
        if not split.is_assessed:
            self._warnings.unclassed.append(row)
        coverage = self._coverage(rows, claims.coverage, rates, split)
        is_reported = (
            self._table.own.conventions.get("covered_faults") == "detected" and coverage.value > 0
        )
        return Judgement(
            not is_outside,
            split.is_dangerous,
            None,
            split.harmless,
            coverage,
            ONE if is_reported and split.is_dangerous else ZERO,
            claims.mechanisms,
            stated=stated,
            is_assessed=split.is_assessed and row not in self._uncredited,
            coverages=tuple((own.coverage, own.mechanisms) for own in claims.each),
            trips=split.trips,
            safe_coverage=self._safe_coverage(row, coverage, rates, split),
        )

    def _by_class(self, rows: Sequence[int], rates: _ByClass) -> _Split | None:
        row, columns = rows[0], self._cells.columns
        if not columns.keys().isdisjoint(_TICKS):
            ticked = {own for own in (*_TICKS, "no_effect_fraction") if self._is_ticked(row, own)}
            is_dangerous = not ticked or not ticked.isdisjoint(("is_dd", "is_du"))
            is_safe = not is_dangerous and "no_effect_fraction" not in ticked
            return _Split(is_dangerous, trips=ONE if is_safe else ZERO, is_assessed=bool(ticked))
        has_trips = "trips" in self._flags or "trips" in columns
        trips = self._said(rows, "trips") is Said.YES or tripping_share(self._cells, row).value == 1
        said = self._said(rows, "violates")
        if (
            "violates" not in self._flags
            and has_trips
            and columns.keys().isdisjoint(_FRACTIONS[:2])
        ):
            said = Said.NO if trips or self._is_ticked(row, "no_effect_fraction") else Said.YES
        is_unticked = "no_effect_fraction" in columns and not (
            trips or self._is_ticked(row, "no_effect_fraction")
        )
        if said is Said.OPEN or (said is Said.NO and is_unticked and "fault_class" not in columns):
            return _Split(is_dangerous=True, is_assessed=False)
        if said is Said.YES:
            has_share = any(not self._cells.is_blank(row, own) for own in _FRACTIONS[:2])
            return None if has_share else _Split(is_dangerous=True)
        if said is Said.NO and self._is_ticked(row, "no_effect_fraction"):
            return _Split(is_dangerous=False)  # also where "safe" is ticked too
        if said is Said.NO:
            return _Split(False, trips=ONE if (trips if has_trips else rates.safe > 0) else ZERO)
        return None

    def _is_ticked(self, row: int, meaning: str) -> bool:
        cells = self._cells
        if meaning not in cells.columns or cells.is_blank(row, meaning):
            return False
        is_share = number_in(cells.raw(row, meaning)) is not None
        return bool(
            (cells.share(row, meaning) or ZERO).value if is_share else cells.flag(row, meaning)
        )

    def _by_fractions(self, row: int, rates: _ByClass) -> _Split | None:
        cells = self._cells
        if cells.columns.keys().isdisjoint(_FRACTIONS[:2]):
            return None
        dangerous, safe, idle = (cells.share(row, own) for own in _FRACTIONS)
        given = [own for own in (dangerous, safe, idle) if own is not None]
        if not given:
            return None if rates.total else _Split(is_dangerous=True, is_assessed=False)
        whole = math.fsum(own.value for own in given)
        if whole > 1 + _ROUNDED_SUM:
            meaning = next(own for own in _FRACTIONS if not cells.is_blank(row, own))
            cells.problem(
                row, meaning, f"adds up to {whole * 100:g} % with the row's other classes"
            )
        if dangerous is None or (
            "no_effect_fraction" in cells.columns and safe and whole < 1 - _ROUNDED_SUM
        ):
            harmless = total(safe or ZERO, idle or ZERO)  # what no class takes is dangerous
        else:
            harmless = complement(dangerous)
        if safe is not None:
            trips = ONE if harmless is safe else part_of(safe, harmless)
        elif "safe_fraction" in cells.columns:
            trips = ZERO
        elif "no_effect_fraction" in cells.columns:
            trips = complement(part_of(idle or ZERO, harmless))
        else:
            trips = _share(rates.safe, rates.total - rates.dangerous)
        return _Split(True, harmless, trips)

    def _by_rates(self, row: int, rates: _ByClass, rate: Quantity | None) -> _Split:
        """A rest that no class takes has no effect, unless the sheet has a column for that."""
        if not rates.has_dangerous:
            return _Split(is_dangerous=True)
        if not rates.total:
            return _Split(is_dangerous=True, is_assessed=rate is not None and not rate.value)
        whole = rates.total
        if rate is not None and not self._cells.columns.keys().isdisjoint(("rate", "block_rate")):
            slack = rate.rounding + sum(own.rounding for own in self._results.of([row]).values())
            if rate.value - whole > slack + 1e-9 * whole:
                self._warnings.unaccounted.append(row)
                whole = rate.value
        harmless = _share(whole - rates.dangerous, whole) if rates.dangerous else ZERO
        return _Split(rates.dangerous > 0, harmless, _share(rates.safe, whole - rates.dangerous))

    def _coverage(
        self, rows: Sequence[int], claimed: Quantity, rates: _ByClass, split: _Split
    ) -> Quantity:
        cells, row = self._cells, rows[0]
        is_detected = cells.flag(row, "is_detected") if "is_detected" in cells.columns else None
        if not cells.columns.keys().isdisjoint(_TICKS):
            ticked = {own for own in _TICKS if self._is_ticked(row, own)}
            is_detected = bool(ticked) and ticked.isdisjoint(("is_du", "is_su"))
        is_denied = is_detected is False or self._said(rows, "none_covered") is Said.YES
        if row in self._uncredited or (is_denied and rates.du == rates.dangerous and not rates.sd):
            if claimed.value:
                self._warnings.undetected_with_coverage.append(row)
            return ZERO
        if not cells.is_blank(row, "coverage") or claimed is not ZERO:
            return claimed
        if is_detected or self._said(rows, "all_covered") is Said.YES:
            return ONE
        if cells.columns.keys() & {"coverage", "is_detected"}:
            return ZERO
        return _share(rates.dangerous - rates.du, rates.dangerous) if split.is_dangerous else ZERO

    def _safe_coverage(
        self, row: int, coverage: Quantity, rates: _ByClass, split: _Split
    ) -> Quantity | None:
        """It changes no metric, so the sheet's own split of its safe rate is followed."""
        if "safe_coverage" in self._cells.columns:
            return self._cells.share(row, "safe_coverage") or ZERO
        if not split.trips.value:
            return None
        if rates.safe and self._cells.columns.keys() & {"sd_rate", "su_rate"}:
            stated = _share(rates.sd, rates.safe)
            return None if abs(stated.value - coverage.value) <= _ROUNDED_SUM else stated
        return ZERO if split.is_dangerous else None


def _share(part: float, whole: float) -> Quantity:
    if part <= 0 or whole <= 0:
        return ZERO
    return ONE if math.isclose(part, whole, rel_tol=1e-12) else Quantity(min(1.0, part / whole))
