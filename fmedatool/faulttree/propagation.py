"""Carry deviations along connections."""

from collections.abc import Iterable, Mapping

from fmedatool.model.architecture import (
    Cause,
    Definition,
    Description,
    Deviation,
    FailureLogic,
    Formula,
    Link,
    Port,
)
from fmedatool.model.source import Source
from fmedatool.model.tree import GateKind


def carried(
    outputs: Iterable[Deviation], links: Mapping[Link, Source]
) -> dict[Deviation, dict[Deviation, Source]]:
    """Each deviation that a connection brings, with those that it comes from."""
    receivers: dict[Port, list[tuple[Port, Source]]] = {}
    for link, source in links.items():
        receivers.setdefault(link.sender, []).append((link.receiver, source))
    pending = list(outputs)
    known, arriving = set(pending), dict[Deviation, dict[Deviation, Source]]()
    for deviation in pending:
        for port, source in receivers.get(deviation.port, ()):
            received = Deviation(deviation.failure_class, port)
            if received not in known:
                known.add(received)
                pending.append(received)
            arriving.setdefault(received, {})[deviation] = source
    return arriving


def failure_logic(
    description: Description, conditions: Mapping[Link, Cause] | None = None
) -> FailureLogic:
    """A port has what its own logic gives it, or any connection brings whose condition holds."""
    definitions = dict(description.outputs)
    for deviation, arriving in carried(description.outputs, description.links).items():
        senders = sorted(arriving)
        brought: list[Cause] = []
        for sender in senders:
            condition = conditions and conditions.get(Link(sender.port, deviation.port))
            brought.append(Formula(GateKind.AND, (condition, sender)) if condition else sender)
        if own := description.outputs.get(deviation):
            either = Formula(GateKind.OR, (own.cause, *brought))
            definitions[deviation] = Definition(own.name, own.source, either)
        else:
            name, either = name_of(deviation, description), Formula(GateKind.OR, tuple(brought))
            definitions[deviation] = Definition(name, arriving[senders[0]], either, is_wiring=True)
    return FailureLogic(definitions, description.covers)


def name_of(deviation: Deviation, description: Description) -> str:
    component = description.components[deviation.port.component].name
    port = description.ports[deviation.port]
    return f"{description.classes[deviation.failure_class]}-{component}.{port}"
