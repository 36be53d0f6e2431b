"""The failure law that the further columns of an Events sheet give a row."""

import re
from dataclasses import replace

from fmedatool.faulttree.laws import weibull_exposure
from fmedatool.model.laws import Inspected, Law, Repairable, Spares, Weibull
from fmedatool.model.names import fold
from fmedatool.model.quantity import HOURS_PER_YEAR, PER_HOUR_PER_FIT, Quantity, product
from fmedatool.model.tree import Event
from fmedatool.readers.grids.units import fit_per_unit
from fmedatool.readers.sheets.cells import Cells

_HOURS_PER = {
    r"years?|yrs?|y|a|jahre?n?|ans?": HOURS_PER_YEAR,
    r"months?|monate?n?|mois": HOURS_PER_YEAR / 12,
    r"weeks?|wochen?|semaines?": 168.0,
    r"days?|d|tage?n?|jours?": 24.0,
    r"min(?:ute[sn]?)?": 1 / 60,
    r"s|sec(?:onde?s?)?|sekunden?": 1 / 3600,
    r"ms": 1 / 3_600_000,
}
_WAYS_TO_FAIL = ("rate", "mttf", "scale")
_AFTER_FAILING = ("repair_rate", "mttr", "inspection", "spares", "scale")
_GO_TOGETHER = ({"inspection", "mttr"}, {"inspection", "repair_rate"})
_MOST_SPARES = 1000


def hours_in(cells: Cells, row: int, meaning: str) -> Quantity | None:
    """A time above zero, in the unit that its header names, or else in hours."""
    given = _above_zero(cells, row, meaning)
    if given is None:
        return None
    label = cells.table.labels[cells.columns[meaning]]
    given = replace(given, name=f"{label}, row {row}")
    for unit, hours in _HOURS_PER.items():
        if re.search(rf"(?:[(\[/,] ?| in )(?:{unit})(?: ?[)\]]|$)", fold(label)):
            return product(given, Quantity(hours))
    return given


def with_law(event: Event, cells: Cells, row: int) -> Event:
    if not _is_consistent(cells, row):
        return event
    hours, rate = hours_in(cells, row, "time_at_risk"), event.rate
    if mttf := hours_in(cells, row, "mttf"):
        per_fit = Quantity(1 / PER_HOUR_PER_FIT)
        rate = Quantity(per_fit.value / mttf.value, mttf.source, "", "div", (per_fit, mttf))
    law = _law(cells, row)
    if isinstance(law, Weibull):
        # An FMEDA needs a constant rate: the mean hazard over the time at risk.
        time = (hours or cells.table.reading.settings.lifetime).value
        fit = weibull_exposure(law, time) / time / PER_HOUR_PER_FIT
        rate = Quantity(fit, cells.source(row, "scale"))
    return replace(event, rate=rate, hours=hours, law=law)


def _law(cells: Cells, row: int) -> Law | None:
    scale, shape = hours_in(cells, row, "scale"), _above_zero(cells, row, "shape")
    if scale and shape:
        return Weibull(scale.value, shape.value)
    if spares := cells.count(row, "spares"):
        if spares.value % 1 or spares.value > _MOST_SPARES:
            cells.refuse(row, "spares", f"a whole number up to {_MOST_SPARES}")
        return Spares(int(spares.value)) if spares.value else None
    repair = _repair_rate(cells, row)
    if interval := hours_in(cells, row, "inspection"):
        return Inspected(interval.value, 1 / repair if repair else 0.0)
    return Repairable(repair) if repair else None


def _repair_rate(cells: Cells, row: int) -> float | None:
    if mttr := hours_in(cells, row, "mttr"):
        return 1 / mttr.value
    if (rate := cells.count(row, "repair_rate")) is None:
        return None
    fit = fit_per_unit(cells.table.labels[cells.columns["repair_rate"]])
    return rate.value * (fit * PER_HOUR_PER_FIT if fit else 1.0)


def _is_consistent(cells: Cells, row: int) -> bool:
    def filled(*meanings: str) -> list[str]:
        return [
            m for m in meanings if not cells.is_blank(row, m) and cells.raw(row, m) not in (0, "0")
        ]

    for given in (filled(*_WAYS_TO_FAIL, "probability"), filled(*_AFTER_FAILING)):
        if len(given) > 1 and set(given) not in _GO_TOGETHER:
            other = cells.table.labels[cells.columns[given[0]]]
            cells.problem(row, given[1], f'does not go with "{other}". Keep one of the two')
            return False
    if len(weibull := filled("scale", "shape")) == 1:
        cells.problem(row, weibull[0], "is half of a Weibull law, which needs a scale and a shape")
    return len(weibull) != 1


def _above_zero(cells: Cells, row: int, meaning: str) -> Quantity | None:
    given = cells.count(row, meaning)
    if given is not None and given.value < 1e-9:
        cells.refuse(row, meaning, "a number above zero")
        return None
    return given
