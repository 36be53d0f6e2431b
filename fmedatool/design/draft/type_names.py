"""Which line of a library evidently serves a type: "Ceramic capacitor" is "Capacitor, Ceramic"."""

import re
from collections.abc import Iterable
from functools import cache

from fmedatool.model.library import PartType
from fmedatool.model.names import fold

_SAME = {
    "res": "resistor",
    "cap": "capacitor",
    "mlcc": "capacitor ceramic",
    "aluminium": "aluminum",
    "inductor": "coil",
    "connection": "connector",
    "mosfet": "transistor fet",
    "bjt": "transistor bipolar",
    "ic": "microcircuit",
    "analog": "linear",
    "cmos": "mos",
    "general": "",
    "generic": "",
    "optoelectronic": "",
}
_APART = frozenset({"network", "variable", "unknown", "thermistor", "varistor", "led", "sensor"})
"""A rate for "Resistor" is not evidently one for a potentiometer."""
_QUALIFIERS = frozenset({"film", "digital", "linear", "bipolar", "mos", "plastic", "sensor"})
"""They name no kind of part by themselves."""


@cache
def _words(name: str) -> frozenset[str]:
    words = (
        word.removesuffix("s") if word not in ("mos", "cmos") else word
        for word in re.findall(r"\w+", fold(name))
    )
    return frozenset(own for word in words for own in _SAME.get(word, word).split())


def serving(name: str, candidates: Iterable[PartType]) -> list[PartType]:
    """The most specific of those that say nothing but what `name` says. Several are a tie."""
    wanted, candidates = _words(name), list(candidates)
    if same := [own for own in candidates if fold(own.name) == fold(name)]:
        return same
    fitting = [
        own
        for own in candidates
        if (words := _words(own.name)) <= wanted
        and words - _QUALIFIERS
        and _APART.isdisjoint(wanted - words)
    ]
    return [a for a in fitting if not any(_words(a.name) < _words(b.name) for b in fitting)]


def resembling(name: str, candidates: Iterable[PartType]) -> list[str]:
    return [own.name for own in candidates if _words(own.name) & _words(name) - _QUALIFIERS]
