"""Common-cause groups. Each member becomes an OR over the events that take it out."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from fmedatool.model import limits
from fmedatool.model.quantity import Quantity, product
from fmedatool.model.tree import Event, GateKind
from fmedatool.readers.grids.xml_document import Element
from fmedatool.readers.trees.linker import GateDraft
from fmedatool.readers.trees.names import Scope
from fmedatool.readers.trees.openpsa.events import EventReader, Tags
from fmedatool.readers.trees.openpsa.expressions import Expressions

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_SUM_TOLERANCE = 1e-4


def member_names(group: Element) -> list[str]:
    members = [child for child in group.content() if child.tag == "members"]
    return [event.require("name") for holder in members for event in holder.children()]


def read_group(
    group: Element, scope: Scope, tags: Tags, events: EventReader, expressions: Expressions
) -> Iterator[tuple[str, GateDraft]]:
    names, model = member_names(group), group.require("model")
    if model not in _MODELS:
        raise group.error(f'model is "{model}"; expected one of {", ".join(_MODELS)}.')
    distribution = [child for child in group.content() if child.tag == "distribution"]
    if (
        len(set(names)) < max(2, len(names))
        or len(distribution) != 1
        or not distribution[0].content()
    ):
        raise group.error(
            "a common-cause group needs two or more different members, and a distribution."
        )
    whole = events.read(group.require("name"), group, scope, tags, law_holder=distribution[0])
    weights = _weights(
        group, model, _factors(group, model, len(names), scope, expressions), len(names)
    )
    if sum(math.comb(len(names), level) for level in weights) > limits.COMMON_CAUSE_EVENTS:
        raise group.error(
            f"this group makes more than {limits.COMMON_CAUSE_EVENTS:,} events, which is the limit."
        )
    shown = {name: scope.shown(name) for name in names}
    drafts = {
        n: GateDraft(f"{shown[n]} (any cause)", GateKind.OR, group.source, scope) for n in names
    }
    for level, weight in weights.items():
        for together in combinations(names, level):
            name = (
                shown[together[0]]
                if level == 1
                else f"{' + '.join(shown[n] for n in together)} (common cause)"
            )
            event = _share_of(whole, name, weight)
            for member in together:
                drafts[member].inputs.append(event)
    yield from drafts.items()


def _share_of(whole: Event, name: str, weight: float) -> Event:
    rate, probability = (
        q and product(q, Quantity(weight)) for q in (whole.rate, whole.probability)
    )
    return replace(whole, name=name, label="", rate=rate, probability=probability, weight=weight)


def _factors(
    group: Element, model: str, size: int, scope: Scope, expressions: Expressions
) -> dict[int, float]:
    """By level. A factor with no level follows the one before it."""
    holders = [child for child in group.content() if child.tag in ("factors", "factor")]
    elements = [
        f
        for holder in holders
        for f in (holder.children() if holder.tag == "factors" else [holder])
    ]
    lowest = {"beta-factor": size, "MGL": 2}.get(model, 1)
    factors, level = {}, lowest - 1
    for element in elements:
        given = element.get("level") or str(level + 1)
        level = int(given) if given.isascii() and given.isdigit() and len(given) < 9 else 0
        level = size if model == "beta-factor" and level == 2 else level
        if not lowest <= level <= size or level in factors or len(element.children()) != 1:
            raise element.error(
                f"a {model} factor needs one expression, and a level of its own from {lowest} to "
                f"{size}."
            )
        factors[level] = expressions.evaluate(element.children()[0], scope).value
        if not 0 <= factors[level] <= 1:
            raise element.error(f"the factor is {factors[level]:g}; expected 0 to 1.")
    if not factors or sorted(factors) != list(range(lowest, max(factors) + 1)):
        raise group.error(f"the group needs a factor for each level from {lowest} up.")
    return dict(sorted(factors.items()))


def _weights(group: Element, model: str, factors: dict[int, float], size: int) -> dict[int, float]:
    """By level, the share of the group's probability that one event of that level has."""
    if model == "beta-factor":
        return {1: 1 - factors[size], size: factors[size]}
    if model == "MGL":
        return {
            level: math.prod(factors[k] for k in range(2, level + 1))
            * (1 - factors.get(level + 1, 0))
            / math.comb(size - 1, level - 1)
            for level in (1, *factors)
        }
    if (model == "phi-factor" and abs(sum(factors.values()) - 1) > _SUM_TOLERANCE) or not any(
        factors.values()
    ):
        raise group.error(f"the factors add up to {sum(factors.values()):g}; expected 1.")
    if model == "phi-factor":
        return factors
    failures = sum(level * alpha for level, alpha in factors.items())
    return {k: k * alpha / failures / math.comb(size - 1, k - 1) for k, alpha in factors.items()}
