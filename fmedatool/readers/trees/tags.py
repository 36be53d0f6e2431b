"""Shares and tags on the events of a tree."""

import re
from dataclasses import replace

from fmedatool.model.findings import Findings
from fmedatool.model.names import fold, nearest
from fmedatool.model.problems import InputError
from fmedatool.model.quantity import Quantity, rescaled, shift_decimal
from fmedatool.model.source import Source
from fmedatool.readers.layout.policy.notation import AMBIGUOUS_SHARE

PERCEIVED, SIGNALLED, TYPE = "perception-rate", "signalisation-rate", "safety-mechanism-type"
TAGS = (PERCEIVED, SIGNALLED, TYPE)

_SECOND_ORDER = re.compile(r"(?:second|2nd|2|zweite[rn]?|deuxi[eè]me)[ _-]*(?:ord(?:er|re|nung))?")
_FIRST_ORDER = re.compile(r"(?:first|1st|1|erste[rn]?|premier)[ _-]*(?:ord(?:er|re|nung))?")
_NO_MECHANISM = ("normal", "none", "-", "")
_SURELY_PERCENT = 2


def tag_spelling(key: str) -> str:
    return key.lower().replace("_", "-").replace(" ", "-").replace("signaliz", "signalis")


def nearest_tag(key: str) -> str | None:
    """The tag that an attribute is, or looks like."""
    tag = tag_spelling(key)
    if tag in TAGS:
        return tag
    return None if tag in ("failure-rate", "repair-rate") else nearest(tag, TAGS, cutoff=70)


def mechanism_orders(text: str, source: Source) -> tuple[bool, bool]:
    """Whether a mechanism type says first order, and whether second."""
    folded = fold(text)
    first, second = bool(_FIRST_ORDER.fullmatch(folded)), bool(_SECOND_ORDER.fullmatch(folded))
    if not (first or second or folded in _NO_MECHANISM):
        message = f'mechanism type is "{text}"; expected "first order" or "second order".'
        raise InputError.at(source, message)
    return first, second


class Shares:
    """Shares written 0.9, 90 or 90%, with a warning where a file leaves it open which is meant."""

    def __init__(self) -> None:
        self._written_in_percent: set[Quantity] = set()
        self._read: dict[Quantity, Quantity] = {}
        self._bare: list[tuple[float, Source, str]] = []

    def percentage(self, number: float, source: Source, name: str = "") -> Quantity:
        share = Quantity(shift_decimal(number, -2), source, name)
        self._written_in_percent.add(share)
        return share

    def share(self, given: Quantity, what: str, used_at: Source) -> Quantity:
        """The same input always gives the same object, so that it stays one cell."""
        given = given.unaliased()
        if given not in self._read:
            source = given.source or used_at
            is_bare = given not in self._written_in_percent
            if not 0 <= given.value <= (100 if is_bare else 1):
                shown = f"{given.value:g}" if is_bare else f"{given.value * 100:g}%"
                named = f' "{given.name}"' if given.name else ""
                message = f"{what}{named} is {shown}; expected a share from 0 to 100%, such as 90%."
                raise InputError.at(source, message)
            if is_bare:
                self._bare.append((given.value, source, given.name or what))
            if given.value <= 1:
                self._read[given] = given
            elif given.operator:
                self._read[given] = rescaled(given, -2)
            else:
                self._read[given] = replace(given, value=shift_decimal(given.value, -2))
        return self._read[given]

    def report(self, findings: Findings) -> None:
        uses_percent = {source.file for value, source, _ in self._bare if value > 1}
        for value, source, subject in self._bare:
            if value == 1 and source.file in uses_percent:
                doubt = "is read as 100 %, but other shares in this file are bare percentages"
            elif 1 < value < _SURELY_PERCENT:
                doubt = f"is read as {value:g} %, though it looks like a fraction above 1"
            else:
                continue
            message = f"The share {value:g} {doubt}. Write it with a % sign."
            findings.add(AMBIGUOUS_SHARE, source, message, subject=subject, facts=(value,))
