"""What the mechanisms of an architecture cover, and what they fail with."""

from dataclasses import dataclass, field

from fmedatool.model.architecture import Cover, Definition
from fmedatool.model.modes import Mechanism
from fmedatool.model.names import fold
from fmedatool.model.quantity import ZERO, Quantity, larger_share, lowest
from fmedatool.model.source import Source
from fmedatool.model.tree import Event
from fmedatool.readers.architecture.causes import Causes
from fmedatool.readers.architecture.components import Components, Place
from fmedatool.readers.architecture.events import Events
from fmedatool.readers.architecture.expressions import listed_names
from fmedatool.readers.reading import Reading


@dataclass(slots=True)
class _Applied:
    """One mechanism. If it covers a type, each instance has its own."""

    name: str
    place: Place
    rows: list[tuple[Mechanism, str, Source]] = field(default_factory=list)
    """Each event that it covers, with the row and the cell that say so."""


def apply_mechanisms(
    rows: list[Mechanism], components: Components, events: Events, causes: Causes, reading: Reading
) -> dict[Event, list[Cover]]:
    """This tags the events, so it must come before any cause is read."""
    applied = _applied(rows, components, causes, reading)
    _signal(applied, events)
    failing = _failing(rows, reading)
    covers: dict[Event, list[Cover]] = {}
    for own in sorted(applied, key=lambda own: own.name):
        first = own.rows[0][0]
        failure = _failure(own, failing.get(fold(first.names[0]), first), causes)
        for row, key, source in own.rows:
            for event in events.units[key] if row.coverage else ():
                cover = Cover(failure, row.coverage or ZERO, source)
                if cover not in covers.setdefault(event, []):
                    covers[event].append(cover)
    return covers


def _applied(
    rows: list[Mechanism], components: Components, causes: Causes, reading: Reading
) -> list[_Applied]:
    applied: dict[tuple[str, str], _Applied] = {}
    for row in rows:
        if row.covers is None:
            message = f'Mechanism "{row.names[0]}" covers nothing. Fill in Covers, or remove it.'
            reading.findings.add("unused-name", row.source, message, subject=row.names[0])
            continue
        text, source = row.covers
        if row.coverage is None and row.latent_coverage is None:
            reading.problems.add(row.source, "a mechanism needs a coverage or a latent coverage.")
        for name in listed_names(text):
            for found in components.places(name.text):
                place = Place(found.instance, found.type_key, found.instance)
                title = f"{row.names[0]} ({place.instance})" if place.instance else row.names[0]
                with reading.problems.gathered():
                    covered = [(row, key, source) for key in causes.covered(name, source, place)]
                    identity = (fold(row.names[0]), place.instance)
                    applied.setdefault(identity, _Applied(title, place)).rows += covered
    return list(applied.values())


def _signal(applied: list[_Applied], events: Events) -> None:
    """An event has one signalled share. Of the mechanisms that catch it, the lowest is safe."""
    rows_of: dict[str, dict[Mechanism, None]] = {}
    for row, key, _ in (entry for own in applied for entry in own.rows):
        rows_of.setdefault(key, {})[row] = None
    for key, rows in rows_of.items():
        catching = [row.latent_coverage or ZERO for row in rows if row.coverage]
        share: Quantity = lowest(catching) if catching and ZERO not in catching else ZERO
        revealing = [row for row in rows if row.coverage is None]
        for row in revealing:
            share = larger_share(share, row.latent_coverage or ZERO)
        if share is not ZERO:
            events.signal(key, share, tuple(row.names[0] for row in revealing))


def _failing(rows: list[Mechanism], reading: Reading) -> dict[str, Mechanism]:
    """A mechanism may take several rows, and one of them says what it fails with."""
    failing: dict[str, Mechanism] = {}
    for row in rows:
        if row.fails_with is not None:
            other = failing.setdefault(fold(row.names[0]), row).fails_with
            if other and fold(other[0]) != fold(row.fails_with[0]):
                message = f'"{row.names[0]}" fails with something else at {other[1]}. Keep one.'
                reading.problems.add(row.fails_with[1], message)
    return failing


def _failure(own: _Applied, row: Mechanism, causes: Causes) -> Definition:
    label = row.names[0] if own.place.instance else " ".join(row.names[1:])
    if row.fails_with is not None and fold(row.fails_with[0]) not in ("never", "false"):
        text, source = row.fails_with
        return Definition(own.name, source, causes.read(text, source, own.place), label)
    # What it catches must stay a multi-point fault, or it would count as safe and flatter LFM.
    unrated = Event(f"Failure of {own.name}", row.source, rate=Quantity(0.0))
    return Definition(own.name, row.source, unrated, label)
