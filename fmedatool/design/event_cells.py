"""An event of an architecture, as the cells of an Events sheet that give it again."""

from fmedatool.model.architecture import Formula
from fmedatool.model.architecture_tables import Value
from fmedatool.model.laws import Inspected, Repairable, Spares, Weibull
from fmedatool.model.tree import Event


def event_cells(event: Event, whole: Event | Formula) -> dict[str, Value]:
    """`whole` is the event itself, or the vote that it is a unit of."""
    figures = {
        "probability": event.probability,
        "time_at_risk": event.hours,
        "perceived": event.perceived,
        "signalled": event.signalled,
    }
    cells: dict[str, Value] = {"rate": event.rate.value if event.rate else None}
    cells |= {meaning: figure.value for meaning, figure in figures.items() if figure}
    match event.law:
        case Weibull(scale, shape):
            cells |= {"rate": None, "scale": scale, "shape": shape}
        case Spares(count):
            cells["spares"] = float(count)
        case Inspected(interval, repair_hours):
            cells |= {"inspection": interval, "mttr": repair_hours or None}
        case Repairable(repair_rate):
            cells["repair_rate"] = repair_rate
    if event.first_order or event.second_order:
        cells["mechanism_type"] = "second order" if event.second_order else "first order"
    if isinstance(whole, Formula):
        cells["vote"] = f"{whole.minimum} of {len(whole.operands)}"
    return cells
