"""What the formulas of a draft give. A cell that holds a value already is taken as it is."""

import math
from collections.abc import Mapping, Sequence

from fmedatool.analysis.mission_profile import ZERO_CELSIUS, Phase, factor_per_calendar_hour
from fmedatool.model import draft as d
from fmedatool.model.draft import Line, PartDraft, Tab
from fmedatool.model.library import PER_CALENDAR_HOUR, PER_OPERATING_HOUR
from fmedatool.model.modes import CellValue
from fmedatool.model.quantity import Quantity
from fmedatool.model.rows import Row
from fmedatool.model.source import Source

_NOWHERE = Source("draft")
_HOTTEST = 200
"""In °C. A reference temperature above it is in kelvin."""
BASIS_OF_HOURS = {d.OPERATING_HOURS: PER_OPERATING_HOUR, d.CALENDAR_HOURS: PER_CALENDAR_HOUR}


class DraftFigures:
    def __init__(self, draft: PartDraft) -> None:
        self.phases = phases_of(draft.tab(d.PROFILE))
        self.types = {own.key(d.TYPE): own for own in reversed(draft.tab(d.LIBRARY).lines)}
        self.modes: dict[str, dict[str, list[Line]]] = {}
        for line in draft.tab(d.MODES).lines:
            self.modes.setdefault(line.key(d.TYPE), {}).setdefault(line.key(d.MODE), []).append(
                line
            )
        self._rates = {name: self.rate_in_use(line) for name, line in self.types.items()}

    def factor(self, line: Line) -> CellValue:
        if line.has(d.FACTOR):
            return line.cells[d.FACTOR]
        if not any(map(line.has, d.CONSTANTS)):
            return d.NOT_APPLIED
        if (constants := constants_of(line)) is None or not self.phases:
            return d.INCOMPLETE
        try:
            factor = factor_per_calendar_hour(constants, self.phases)
        except ArithmeticError:
            return d.INCOMPLETE
        if line.key(d.BASIS) == PER_CALENDAR_HOUR:
            return factor
        return factor / math.fsum(phase.share_of_year for phase in self.phases)

    def rate_in_use(self, line: Line) -> CellValue:
        if line.has(d.RATE_IN_USE):
            return line.cells[d.RATE_IN_USE]
        rate, factor = line.number(d.RATE), self.factor(line)
        if rate is None or rate < 0 or factor == d.INCOMPLETE:
            return d.NO_RATE
        return rate * factor if isinstance(factor, float) else rate

    def part_fit(self, line: Line) -> float | None:
        if line.has(d.PART_FIT):
            return line.number(d.PART_FIT)
        rate = self._rates.get(line.key(d.TYPE))
        return rate if isinstance(rate, float) else None

    def share(self, line: Line) -> float | None:
        if line.has(d.SHARE):
            return line.number(d.SHARE)
        listed = self.modes.get(line.key(d.TYPE), {}).get(line.key(d.MODE), [])
        return (listed[0].number(d.SHARE) or 0.0) if len(listed) == 1 else None

    def misfits(self, part: Sequence[Line]) -> list[Line]:
        """The rows of a part whose modes are not those of its type, or not all of them."""
        shares = [self.share(line) for line in part]
        sums: dict[str, float] = {}
        for line, share in zip(part, shares, strict=True):
            sums[line.key(d.TYPE)] = sums.get(line.key(d.TYPE), 0.0) + (share or 0.0)
        return [
            line
            for line, share in zip(part, shares, strict=True)
            if share is None or abs(sums[line.key(d.TYPE)] - 1) > d.SHARE_TOLERANCE
        ]

    def of_row(self, line: Line, *, fits: bool) -> Mapping[str, CellValue]:
        part_fit, share = self.part_fit(line), self.share(line)
        fit = None if part_fit is None or share is None else part_fit * share
        fit = line.number(d.MODE_FIT) if line.has(d.MODE_FIT) else fit
        state = (
            d.MISFIT
            if not fits
            else d.UNASSESSED
            if open_cell(line)
            else d.UNCONFIRMED
            if line.has(d.TO_CONFIRM)
            else d.NO_RATE
            if fit is None
            else d.DONE
        )
        is_worked_out = fit is not None and state in (d.DONE, d.UNCONFIRMED)
        results = _results(line, fit or 0.0) if is_worked_out else ("",) * len(d.RESULTS)
        return {
            d.PART_FIT: d.NO_RATE if part_fit is None else part_fit,
            d.SHARE: d.NO_SHARE if share is None else share,
            d.MODE_FIT: d.NO_RATE if fit is None else fit,
            d.STATE: state,
            **dict(zip(d.RESULTS, results, strict=True)),
        }


def open_cell(line: Line) -> str | None:
    """The first flag that lacks its yes or no. A part that is not safety related needs no more."""
    if _is_unrelated(line):
        return None
    return next((flag for flag in d.FLAGS if line.key(flag) not in (d.YES, d.NO)), None)


def constants_of(line: Line) -> list[float] | None:
    """None unless all are there, and possible."""
    numbers = [number for own in d.CONSTANTS if (number := line.number(own)) is not None]
    if len(numbers) < len(d.CONSTANTS):
        return None
    a, _, _, reference, _ = numbers
    is_possible = (
        a <= 1 and -ZERO_CELSIUS < reference <= _HOTTEST and min(*numbers[:3], numbers[4]) >= 0
    )
    return numbers if is_possible else None


def phases_of(profile: Tab) -> list[Phase]:
    """No phases at all, if one is half typed or they do not fit into a year."""
    phases = []
    for line in profile.lines:
        if line.has(d.AMBIENT) or line.has(d.TIME_SHARE):
            ambient, share = line.number(d.AMBIENT), line.number(d.TIME_SHARE)
            if ambient is None or share is None or share < 0 or ambient <= -ZERO_CELSIUS:
                return []
            phases.append(Phase(ambient, share))
    return phases if 0 < sum(own.share_of_year for own in phases) <= 1 + d.SHARE_TOLERANCE else []


def _is_unrelated(line: Line) -> bool:
    is_dangerous = d.YES in (line.key(d.VIOLATES), line.key(d.MULTI_POINT))
    return line.key(d.RELATED) == d.NO and not is_dangerous


def _results(line: Line, fit: float) -> tuple[CellValue, ...]:
    def share(header: str, blank: float = 0.0) -> Quantity:
        number = line.number(header)
        return Quantity(blank if number is None else number, _NOWHERE)

    row = Row(
        "",
        "",
        _NOWHERE,
        Quantity(fit, _NOWHERE),
        violates=line.key(d.VIOLATES) == d.YES,
        covered_share=share(d.COVERAGE),
        multi_point=line.key(d.MULTI_POINT) == d.YES,
        revealed_share=share(d.LATENT_COVERAGE),
        safe_fraction=share(d.SAFE_FRACTION),
        violating_share=share(d.VIOLATING_SHARE, 1.0),
    )
    related = 0.0 if _is_unrelated(line) else fit
    return related, row.single_point_fit, row.latent_fit, row.detected_fit
