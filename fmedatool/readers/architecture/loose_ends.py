"""Deviations that lead nowhere. A slip in a name would otherwise cut a path in silence."""

from collections.abc import Collection

from fmedatool.model.architecture import Deviation, Port
from fmedatool.model.names import nearest
from fmedatool.model.source import Source
from fmedatool.readers.architecture.wiring import Wiring
from fmedatool.readers.reading import Reading

_A_SLIP = 75


def check_loose_ends(wiring: Wiring, used: Collection[Deviation], reading: Reading) -> None:
    used_ports = {deviation.port for deviation in used} | wiring.receivers.keys()
    used_classes = sorted({deviation.failure_class for deviation in used})
    usual = reading.settings.rules.words["failure_classes"]
    for deviation in dict.fromkeys((*wiring.outputs, *wiring.arriving)):
        port, failure_class = deviation.port, deviation.failure_class
        if deviation in used or port in wiring.receivers:
            continue
        source, meant = _source(wiring, deviation), None
        if port not in used_ports:
            ports = wiring.ports[port.component]
            others = [ports[key] for key in ports if Port(port.component, key) in used_ports]
            meant = nearest(port.name, others, cutoff=_A_SLIP)
        elif failure_class not in used_classes and failure_class not in usual:
            slip = nearest(failure_class, used_classes, cutoff=_A_SLIP)
            meant = wiring.classes[slip] if slip else None
        name = wiring.deviation_name(deviation)
        advice = f'Did you mean "{meant}"?' if meant else "If it has one, add it to the causes."
        reading.findings.add(
            "unused-deviation/slip" if meant else "unused-deviation",
            source,
            f'"{name}" is part of no cause, so it is taken to have no effect. {advice}',
            subject=name,
            candidate=meant,
        )


def _source(wiring: Wiring, deviation: Deviation) -> Source:
    if deviation in wiring.outputs:
        return wiring.outputs[deviation].source
    return next(iter(wiring.arriving[deviation].values()))
