"""An event's UnavailabilityFormula, as cells of an Events sheet."""

from fmedatool.model import limits
from fmedatool.model.architecture_tables import Value
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.readers.hiphops.parts import Part

_FIGURES = {
    "Constant": ("FailureRate", "RepairRate"),
    "MTTF": ("MTTF", "RepairRate"),
    "MTTR": ("FailureRate", "MTTR"),
    "MTTFMTTR": ("MTTF", "MTTR"),
    "Fixed": ("Unavailability",),
    "Dormant": ("FailureRate", "MTTR", "T"),
    "Binomial": ("FailureRate", "RepairRate", "N", "M", "T"),
    "Poisson": ("FailureRate", "N", "S", "T"),
    "None": (),
}
_MOST_COUNTED = 1000


def law_cells(formula: Part) -> dict[str, Value]:
    """Nothing for an event with no figure. A rate of 0 is none: it would meet any goal."""
    if not formula.children:
        if formula.content.lower() not in ("", "none"):
            raise formula.error(f'the law "{formula.content}" is not known, and has no figures.')
        return {}
    law, *others = formula.children
    if others:
        raise others[0].error(f"the event has the law <{law.tag}> already. Keep one.")
    if law.tag not in _FIGURES:
        what = "the three-phase law <Variable>" if law.tag == "Variable" else f"the law <{law.tag}>"
        raise law.error(f"{what} is not read. Use one of {', '.join(_FIGURES)}.")
    if unknown := next((own for own in law.children if own.tag not in _FIGURES[law.tag]), None):
        expected = ", ".join(_FIGURES[law.tag]) or "nothing"
        raise unknown.error(f"<{unknown.tag}> is no figure of <{law.tag}>; expected {expected}.")
    return _cells(formula.one(law.tag))


def _cells(law: Part) -> dict[str, Value]:
    if probability := law.number("Unavailability", 1):
        return {"probability": probability}
    mttf = law.number("MTTF")
    rate = 1 / mttf if mttf else law.number("FailureRate")
    cells: dict[str, Value] = {
        "repair_rate": law.number("RepairRate"),
        "mttr": law.number("MTTR"),
        "inspection" if law.tag == "Dormant" else "time_at_risk": law.number("T"),
    }
    units, needed, spares = (law.whole(tag, _MOST_COUNTED) for tag in "NMS")
    if not rate:
        return {}
    if law.tag == "Dormant" and not cells["inspection"]:
        raise law.error("<Dormant> needs its <T>, the time between inspections.")
    if law.tag == "Binomial":
        if not 1 <= needed <= units <= limits.UNITS_OF_AN_EVENT:
            most = limits.UNITS_OF_AN_EVENT
            raise law.error(f"<Binomial> needs an <M> from 1 to <N>, and an <N> up to {most}.")
        cells["vote"] = f"{needed} of {units}"
    if law.tag == "Poisson":
        if not units:
            raise law.error("<Poisson> needs its <N>, the number of units in operation.")
        rate, cells["spares"] = rate * units, float(spares)
    cells["rate"] = float(f"{rate / PER_HOUR_PER_FIT:.15g}")
    return {meaning: value for meaning, value in cells.items() if value}
