"""Which lifetime counts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fmedatool.model.quantity import HOURS_PER_YEAR, Quantity
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.page import whole_sheet
from fmedatool.readers.layout.detectors.stated_lifetimes import (
    LifetimeScanner,
    Span,
    StatedLifetime,
)
from fmedatool.readers.layout.sheet_finder import Sheet
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.reading import Reading

STATED_LIFETIME = Rule(
    "stated-lifetime",
    summary="A workbook states a lifetime other than the one that counts.",
    why="That of fmeda.toml or of --hours wins. Otherwise the longest counts.",
    file="parts.csv",
    bad="SG1 (ASIL B)\nLifetime: 8000 h\nOperating time: 12000 h",
    good="SG1 (ASIL B)",
)

SHORTEST_HOURS = 100
"""A shorter time is that of a trip or a test. Taken for the lifetime, it would flatter the PMHF."""


def with_stated_lifetime(
    reading: Reading,
    sheets: Sequence[Sheet],
    vocabulary: Vocabulary,
    of_models: dict[float, Source],
) -> Reading:
    """Trees are built with the lifetime, so this comes before any table is read."""
    if not sheets:
        return reading
    scanner = LifetimeScanner(reading.settings.rules.words, vocabulary)
    stated = [
        own
        for sheet in sheets
        if not sheet.grid.is_made
        for own in (
            scanner.around(sheet.table) if sheet.table else scanner.on(whole_sheet(sheet.grid))
        )
    ]
    lifetime = _lifetime(reading, of_models | _in_hours(stated))
    reading = replace(reading, settings=replace(reading.settings, lifetime=lifetime))
    for table in (sheet.table for sheet in sheets if sheet.table):
        table.reading = reading
    return reading


def _in_hours(stated: Iterable[StatedLifetime]) -> dict[float, Source]:
    """Operating hours, else years of so many operating hours each, else calendar years."""
    by_span: dict[Span, dict[float, Source]] = {span: {} for span in Span}
    for own in stated:
        by_span[own.span].setdefault(own.number, own.source)
    hours = {number: own for number, own in by_span[Span.HOURS].items() if number >= SHORTEST_HOURS}
    yearly = min(max(by_span[Span.HOURS_PER_YEAR], default=HOURS_PER_YEAR), HOURS_PER_YEAR)
    return hours or {
        years * yearly: source
        for years, source in by_span[Span.YEARS].items()
        if years * yearly >= SHORTEST_HOURS
    }


def _lifetime(reading: Reading, stated: dict[float, Source]) -> Quantity:
    given = reading.settings.lifetime
    if not stated:
        return given
    longest = max(stated)
    if given.source != Source("default"):
        if longest > given.value:
            _warn(reading, longest, stated[longest], given.value, f"{given.source}, which counts")
        return given
    for hours in sorted(stated)[:-1]:
        _warn(reading, hours, stated[hours], longest, f"{stated[longest]}. The longest counts")
    return replace(given, value=longest, source=stated[longest])


def _warn(reading: Reading, hours: float, source: Source, counted: float, place: str) -> None:
    reading.findings.add(
        STATED_LIFETIME,
        source,
        f"The lifetime is {hours:,.0f} h here, but {counted:,.0f} h at {place}. Correct one of "
        "the two.",
        subject="lifetime",
        facts=(hours, counted),
    )
