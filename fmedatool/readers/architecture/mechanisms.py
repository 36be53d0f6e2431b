"""What the mechanisms of an architecture cover, and what they fail with."""

from collections.abc import Iterator
from functools import cache

from fmedatool.model.architecture import NEVER, Cover, Definition
from fmedatool.model.modes import Mechanism
from fmedatool.model.names import fold
from fmedatool.model.problems import Problems
from fmedatool.model.source import Source
from fmedatool.model.tree import Event
from fmedatool.readers.architecture.causes import Causes
from fmedatool.readers.architecture.components import Components, Place
from fmedatool.readers.architecture.events import Events
from fmedatool.readers.architecture.expressions import listed_names, says_never
from fmedatool.readers.reading import UNUSED_NAME, Reading


def covers_of(
    rows: list[Mechanism],
    components: Components,
    events: Events,
    causes: Causes,
    reading: Reading,
    *,
    is_changed: bool,
) -> dict[Event, list[Cover]]:
    """A mechanism that covers a type is another one in each instance.

    Where components are changed, what it covers may have gone. That is no mistake.
    """
    problems = Problems() if is_changed else reading.problems
    failing = _failing(rows, reading)

    @cache
    def failure(key: str, place: Place) -> Definition:
        row = failing[key]
        name = f"{row.names[0]} ({place.instance})" if place.instance else row.names[0]
        label = row.names[0] if place.instance else " ".join(row.names[1:])
        if row.fails_with is None:
            return Definition(name, row.source, NEVER, label)
        text, source = row.fails_with
        cause = causes.read(text, source, place)
        return Definition(name, source, cause, label, is_said_never=says_never(text, reading))

    claims: dict[tuple[str, str], list[tuple[Mechanism, Source, Place]]] = {}
    for row in (row for row in rows if _is_usable(row, reading)):
        for event, source, place in _covered(row, components, causes, problems):
            claims.setdefault((fold(row.names[0]), event), []).append((row, source, place))
    covers: dict[Event, list[Cover]] = {}
    for (key, event), own in sorted(claims.items()):
        # However many rows reach an event, through its type or its name, it is one mechanism.
        mechanism = failure(key, max((place for *_, place in own), key=lambda p: len(p.instance)))
        found = dict.fromkeys(Cover(mechanism, r.coverage, r.latent_coverage, s) for r, s, _ in own)
        for unit in events.units[event]:
            covers.setdefault(unit, []).extend(found)
    return covers


def _covered(
    row: Mechanism, components: Components, causes: Causes, problems: Problems
) -> Iterator[tuple[str, Source, Place]]:
    assert row.covers is not None
    text, source = row.covers
    for name in listed_names(text):
        typed = [] if components.is_type(name.text) else [Place(name.text)]
        for found in components.places(name.text) or typed:
            place = Place(found.instance, found.type_key, found.instance)
            with problems.gathered():
                keys = causes.covered(name, source, place)
                yield from ((key, source, place) for key in keys if components.reaches(found, key))


def _is_usable(row: Mechanism, reading: Reading) -> bool:
    name = row.names[0]
    if row.covers is None:
        message = f'Mechanism "{name}" covers nothing. Fill in Covers, or remove it.'
        reading.findings.add(UNUSED_NAME, row.source, message, subject=name)
    elif row.coverage is None and row.latent_coverage is None:
        reading.problems.add(row.source, "a mechanism needs a coverage or a latent coverage.")
    elif (
        row.coverage
        and not row.coverage.value
        and row.latent_coverage
        and row.latent_coverage.value
    ):
        reading.findings.add(
            UNUSED_NAME,
            row.latent_coverage.source or row.source,
            f'The latent coverage of "{name}" is of what it catches, which is 0 %. If it reveals '
            "these faults without catching them, leave Coverage blank.",
            subject=name,
        )
    elif row.coverage is None and row.fails_with:
        reading.findings.add(
            UNUSED_NAME,
            row.fails_with[1],
            f'"{name}" only reveals faults, so its own failure counts as safe, like that of a '
            "second-order mechanism. Only a Markov chain takes it into account. If it is not safe, "
            "add it to the causes of a deviation.",
            subject=name,
        )
    return row.covers is not None


def _failing(rows: list[Mechanism], reading: Reading) -> dict[str, Mechanism]:
    """A mechanism may take several rows, and one of them says what it fails with."""
    failing: dict[str, Mechanism] = {}
    for row in sorted(rows, key=lambda row: row.fails_with is None):
        other = failing.setdefault(fold(row.names[0]), row).fails_with
        if other and row.fails_with and fold(other[0]) != fold(row.fails_with[0]):
            message = f'"{row.names[0]}" fails with something else at {other[1]}. Keep one.'
            reading.problems.add(row.fails_with[1], message)
    return failing
