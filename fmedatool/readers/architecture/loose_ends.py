"""Deviations that lead nowhere. A slip in a name would otherwise cut a path in silence."""

import re
from collections.abc import Collection

from fmedatool.faulttree.propagation import carried
from fmedatool.model.architecture import Deviation, Port
from fmedatool.model.architecture_tables import NOT_DESCRIBED
from fmedatool.model.names import fold, key_of, listed, nearest
from fmedatool.model.rule import Rule
from fmedatool.model.source import ModelLine, Source
from fmedatool.readers.architecture.causes import UNPRODUCED_DEVIATION, Causes
from fmedatool.readers.architecture.components import Place
from fmedatool.readers.architecture.events import Events
from fmedatool.readers.architecture.wiring import Wiring
from fmedatool.readers.reading import UNUSED_NAME, Reading

UNUSED_DEVIATION = Rule(
    "unused-deviation",
    summary="A deviation is produced, but is part of no cause.",
    why="It is taken to have no effect. That is a warning at an input whose other classes are "
    "used, and an error where its class or port looks like a slip for one that is used.",
    file="logic.csv",
    bad="Ecu,Omission-Out,crash",
    good="Ecu,Omission-Out,crash OR Omission-In",
)

_A_SLIP = 75
_MOST_COMPARED = 200
_NUMBERING = re.compile(r"\d+| [a-z]\b")


def check_loose_ends(wiring: Wiring, used: Collection[Deviation], reading: Reading) -> None:
    used_ports = {deviation.port for deviation in used} | wiring.senders.keys()
    used_classes = sorted({deviation.failure_class for deviation in used})
    usual = reading.settings.rules.words["failure_classes"]
    possible = [deviation for deviation, own in wiring.outputs.items() if not own.is_never]
    for deviation in dict.fromkeys((*possible, *carried(possible, wiring.links))):
        port, failure_class = deviation.port, deviation.failure_class
        if deviation in used or port in wiring.senders:
            continue
        source, meant = _source(wiring, deviation), None
        if port not in used_ports:
            ports = wiring.ports[port.component]
            others = [ports[key] for key in ports if Port(port.component, key) in used_ports]
            meant = nearest(port.name, others, cutoff=_A_SLIP)
        elif failure_class not in used_classes and failure_class not in usual:
            slip = nearest(failure_class, used_classes, cutoff=_A_SLIP)
            meant = wiring.classes[slip] if slip else None
        if isinstance(source, ModelLine):
            meant = None  # a model's ports are picked from a drawing, not typed
        name = wiring.deviation_name(deviation)
        advice = f'Did you mean "{meant}"?' if meant else "If it has one, add it to the causes."
        reading.findings.add(
            UNUSED_DEVIATION.case(
                "slip" if meant else "input" * (port in used_ports and port in wiring.inputs)
            ),
            source,
            f'"{name}" is part of no cause, so it is taken to have no effect. {advice}',
            subject=name,
            candidate=meant,
        )


def check_undescribed(wiring: Wiring, reading: Reading) -> None:
    """A model's own reader has said this already."""
    rows = [
        own
        for own in wiring.outputs.values()
        if fold(own.causes[0][0]) == NOT_DESCRIBED and not isinstance(own.source, ModelLine)
    ]
    if names := list(dict.fromkeys(own.place.component for own in rows)):
        reading.findings.add(
            UNPRODUCED_DEVIATION,
            rows[0].causes[0][1],
            f"The logic of {listed(names, 40)} is not described, so nothing passes through. Write "
            'the causes, or "never" if there are none.',
            subject=NOT_DESCRIBED,
            facts=tuple(names),
        )


def check_idle_components(wiring: Wiring, events: Events, causes: Causes, reading: Reading) -> None:
    """Any row makes a component, so a slip in its name makes one that nothing uses."""
    ports = {deviation.port for deviation in causes.used} | wiring.senders.keys()
    busy = {port.component for port in ports}
    busy |= {key_of(events.units[key][0].block) for key in causes.used_events}
    busy -= {own.port.component for own in wiring.outputs} - {port.component for port in ports}
    rows = {key_of(own.place.component): (own.place, own.source) for own in wiring.outputs.values()}
    rows |= {key_of(u[0].block): (Place(u[0].block), u[0].source) for u in events.units.values()}
    types = {own.place.type_key for own in wiring.outputs.values()} - {""}
    known = [*(place.component for key, (place, _) in rows.items() if key in busy), *sorted(types)]
    idle = [row for key, row in rows.items() if key not in busy and len(key) > 3]
    idle = [row for row in idle if not isinstance(row[1], ModelLine)]
    for place, source in idle[:_MOST_COMPARED]:
        meant = nearest(place.component, known, cutoff=_A_SLIP)
        if meant and _NUMBERING.sub("", key_of(meant)) != _NUMBERING.sub(
            "", key_of(place.component)
        ):
            message = f'Nothing uses the component "{place.component}". Did you mean "{meant}"?'
            reading.findings.add(
                UNUSED_NAME, source, message, subject=place.component, candidate=meant
            )


def _source(wiring: Wiring, deviation: Deviation) -> Source:
    if deviation in wiring.outputs:
        return wiring.outputs[deviation].source
    return next(iter(wiring.arriving[deviation].values()))
