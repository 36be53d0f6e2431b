"""Rows of "never" for what a model leaves unsaid, and what sheets must say."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from fmedatool.readers.hiphops.blocks import Block, Line, Socket
from fmedatool.readers.hiphops.logic import Signal
from fmedatool.readers.hiphops.parts import Part

_ANY_CLASS = "Omission"


class Silence(NamedTuple):
    signal: Signal
    part: Part
    is_news: bool
    """Whether a cause names it, and no finding on components without data explains it."""


def silences(
    blocks: Collection[Block],
    without_data: Collection[Block],
    lines: Sequence[Line],
    outputs: Collection[Signal],
    named: Sequence[tuple[Signal, Part]],
    usual_classes: Collection[str],
) -> list[Silence]:
    senders: dict[Socket, list[Socket]] = {}
    for line in lines:
        senders.setdefault(line.receiver, []).append(line.sender)
    for block in blocks:  # an alternative gets what its component gets from outside
        for port in _twins(block, inputs=True):
            senders.setdefault(Socket(block, port.name), []).extend(senders.get(port, ()))
    senders = {port: own for port, own in senders.items() if own}
    produced = {signal.key for signal in outputs}
    classes = {*usual_classes, *(failure_class for failure_class, _ in produced)}
    fed = {port for _, port in produced} | senders.keys()
    found: dict[tuple[str, Socket], Silence] = {}

    def add(signal: Signal, part: Part, *, is_news: bool = False) -> None:
        if signal.key not in produced:
            found.setdefault(signal.key, Silence(signal, part, is_news))
        fed.add(signal.port)

    for signal, part in named:
        upstream = _upstream(signal.port, senders)
        if any((signal.key[0], port) in produced for port in upstream):
            continue
        origins = [port for port in upstream if port not in senders]
        if origins and all(port.block in without_data for port in origins):
            for port in origins:
                add(Signal(signal.failure_class, port), part)
        elif signal.port not in fed or signal.key[0] not in classes:
            add(signal, part, is_news=True)
    for line in lines:
        if line.sender not in fed:
            add(Signal(_ANY_CLASS, line.sender), line.part)
    for block in blocks:
        for port in _twins(block, inputs=False):
            if Socket(block, port.name) not in fed:
                add(Signal(_ANY_CLASS, Socket(block, port.name)), block.implementation)
        if block.stands_for and not block.outputs:
            add(Signal(_ANY_CLASS, Socket(block, "Out")), block.implementation)
    return list(found.values())


def _twins(block: Block, *, inputs: bool) -> Iterator[Socket]:
    if current := block.stands_for:
        yield from (Socket(current, own) for own in (current.inputs if inputs else current.outputs))


def _upstream(port: Socket, senders: dict[Socket, list[Socket]]) -> list[Socket]:
    """With the port itself."""
    found, seen = [port], {port}
    for own in found:
        found += [sender for sender in senders.get(own, ()) if sender not in seen]
        seen.update(senders.get(own, ()))
    return found
