"""The ways to build each component that has alternative types or allocations."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from fmedatool.model import limits
from fmedatool.model.architecture import Change, Description
from fmedatool.model.names import did_you_mean, is_inside, key_of
from fmedatool.model.options import Element, Option, Purchase
from fmedatool.model.problems import InputError

Describe = Callable[[tuple[Change, ...]], Description]


@dataclass(frozen=True, slots=True, eq=False)
class Build:
    """An option for a component, and one for each part that it then has. Outer ones come first."""

    choices: Mapping[str, Option]
    description: Description


@dataclass(frozen=True, slots=True, eq=False)
class Family:
    """A component with all that is inside it. To the search it is one element."""

    key: str
    element: Element
    builds: Sequence[Build]
    """One for each option of `element`."""


def changes_of(choices: Mapping[str, Option]) -> tuple[Change, ...]:
    return tuple((name, option) for name, option in choices.items() if option.is_alternative)


def families_of(
    elements: Sequence[Element], describe: Describe
) -> tuple[list[Family], list[Element]]:
    """Also returns the elements that are in none."""
    present, used = describe(()), set[Element]()
    varied = [own for own in elements if any(option.is_alternative for option in own.options)]
    outer = {key_of(n): (n, own) for own in varied for n in present.instances(own.name)}
    families = []
    for key, (name, element) in outer.items():
        if not any(key != other and is_inside(key, other) for other in outer):
            builds: list[Build] = []
            for build in _builds(key, {}, elements, describe, used):
                builds.append(build)
                if len(builds) > (most := limits.COMBINATIONS_OF_ALTERNATIVES):
                    message = f'"{name}" and its parts can be built in over {most} ways, the limit.'
                    raise InputError.at(element.source, message)
            whole = Element(name, element.source, None, 1, tuple(map(_as_one, builds)))
            families.append(Family(key, whole, builds))
    for element in (own for own in varied if own not in used):
        hint = did_you_mean(element.name, [own.name for own in present.components.values()])
        message = f'"{element.name}" is no component, so it can have no other type or host.'
        message += hint or ' A part of an alternative goes by its type, as in "Type.Part".'
        raise InputError.at(element.source, message)
    keys = [family.key for family in families]
    return families, [
        own for e in elements for own in _outside(e, keys, present, is_used=e in used)
    ]


def _outside(
    element: Element, keys: Sequence[str], present: Description, *, is_used: bool
) -> list[Element]:
    """A part of a type is an element in each instance, and each pays for its own."""
    names = present.instances(element.name)
    if not is_used and list(map(key_of, names)) in ([], [key_of(element.name)]):
        return [element]
    return [
        replace(
            element,
            name=name,
            options=tuple(replace(o, purchase=replace(o.purchase)) for o in element.options),
        )
        for name in names
        if not any(is_inside(key_of(name), key) for key in keys)
    ]


def _builds(
    root: str,
    choices: dict[str, Option],
    elements: Sequence[Element],
    describe: Describe,
    used: set[Element],
) -> Iterator[Build]:
    description = describe(changes_of(choices))
    inside = [
        (name, element)
        for element in elements
        for name in description.instances(element.name)
        if is_inside(key_of(name), root)
    ]
    pending = [own for own in inside if own[0] not in choices]
    if not pending:
        yield Build(choices, description)
        return
    name, element = min(pending, key=lambda own: own[0].count("."))
    _check(name, element, [own for other, own in inside if other == name], description)
    used.add(element)
    for option in element.options:
        yield from _builds(root, choices | {name: option}, elements, describe, used)


def _check(name: str, element: Element, naming: list[Element], description: Description) -> None:
    if naming[1:]:
        message = f'"{name}" has options at {naming[0].source} too. Keep them in one place.'
        raise InputError.at(naming[1].source, message)
    if element.copies > 1:
        raise InputError.at(
            element.source,
            f'"{name}" has alternatives, or is part of what has, so it can have no Copies. '
            "Describe "
            "the redundant form as a type.",
        )
    if key_of(name) not in description.components and any(
        o.is_alternative for o in element.options
    ):
        raise InputError.at(element.source, f'"{name}" is an event. Only a component has a type.')


def _as_one(build: Build) -> Option:
    bought = [option.purchase for option in build.choices.values()]
    weights = [own.weight for own in bought if own.weight is not None]
    name, cost = (
        " / ".join(o.name for o in build.choices.values()),
        math.fsum(p.cost for p in bought),
    )
    purchase = Purchase(name, cost, None, math.fsum(weights) if weights else None, bought[0].source)
    return Option(name, purchase, None, None)
