"""Basic events, with their failure laws and tags."""

from typing import Any

from fmedatool.faulttree.laws import weibull_exposure
from fmedatool.model.laws import Weibull
from fmedatool.model.quantity import Quantity, rescaled
from fmedatool.model.rule import Rule
from fmedatool.model.tree import Event
from fmedatool.readers.grids.xml_document import Element
from fmedatool.readers.reading import Reading
from fmedatool.readers.trees.names import Scope
from fmedatool.readers.trees.openpsa.expressions import Expressions
from fmedatool.readers.trees.openpsa.operators import LAWS, law_of
from fmedatool.readers.trees.openpsa.written_laws import grows_with_time, law_in
from fmedatool.readers.trees.tags import (
    PERCEIVED,
    TAGS,
    TYPE,
    Shares,
    mechanism_orders,
    nearest_tag,
    tag_spelling,
)

UNKNOWN_TAG = Rule(
    "unknown-tag",
    summary="An event's attribute looks like a mistyped tag.",
    why="The attribute is ignored, so the event gets no credit for it.",
    file="tree.xml",
    bad='signalisaton-rate="100%"',
    good='signalisation-rate="100%"',
)
LAW_WITHOUT_RATE = Rule(
    "law-without-rate",
    summary="An event's probability grows with time, but has no law that gives a failure rate.",
    why="It counts as a condition, so it adds no FIT to SPFM and LFM.",
    file="tree.xml",
    bad='<mul><float value="2e-9"/><mission-time/></mul>',
    good='<exponential><float value="2e-9"/><mission-time/></exponential>',
)

Tags = dict[str, tuple[str, Element]]
"""By tag, its text and the element that holds it."""

_HIGHEST_RATE_PER_HOUR = 1e9


def label_of(element: Element) -> str:
    for child in element.children():
        if child.tag == "label":
            return child.text
    return ""


class EventReader:
    def __init__(self, reading: Reading, expressions: Expressions, shares: Shares) -> None:
        self._reading = reading
        self._expressions = expressions
        self._shares = shares

    def read(
        self,
        name: str,
        element: Element,
        scope: Scope,
        inherited: Tags,
        law_holder: Element | None = None,
    ) -> Event:
        """A faulty event is still returned, so that its users do not report it as undefined."""
        given: dict[str, Any] = {}
        with self._reading.problems.gathered():
            given = {} if element.is_faulty else self._law(name, law_holder or element, scope)
        tags = inherited | self.tags_of(name, element)
        for tag, (text, holder) in tags.items():
            with self._reading.problems.gathered():
                if tag == TYPE:
                    given["first_order"], given["second_order"] = mechanism_orders(
                        text, holder.source
                    )
                elif text:
                    share = self._expressions.literal(text, holder)
                    field = "perceived" if tag == PERCEIVED else "signalled"
                    given[field] = self._shares.share(share, tag, share.source or holder.source)
        return Event(name, element.source, label_of(element), **given)

    def _law(self, name: str, element: Element, scope: Scope) -> dict[str, Any]:
        content = element.content()
        if not content:
            return {}
        if len(content) > 1:
            raise content[1].error(f'"{name}" has more than one expression.')
        units = self._expressions.units
        law = law_in(self._expressions.evaluate(content[0], scope), units)
        if law.operator not in LAWS:
            if not 0 <= law.value <= 1:
                raise content[0].error(
                    f'the probability of "{name}" is {law.value:g}; expected 0 to 1. '
                    "A failure rate goes inside <exponential>."
                )
            units.check_probability(law, name, content[0])
            if law.operands and grows_with_time(law, units.lifetime):
                self._reading.findings.add(
                    LAW_WITHOUT_RATE,
                    content[0].source,
                    f'"{name}" depends on time, but no failure rate can be taken from it, so it '
                    "adds no FIT. If it is a fault, write it as an <exponential>.",
                    subject=name,
                )
            return {"probability": law}
        own, position = law_of(law.operator, [operand.value for operand in law.operands])
        hours = law.operands[-1]
        if position is not None:
            rate = law.operands[position]
            units.check_law(rate, hours, name, content[0])
        else:
            # An FMEDA needs a constant rate: the mean hazard over the time at risk.
            assert isinstance(own, Weibull)
            units.check_ratio(hours, law.operands[0], content[0])
            rate = Quantity(weibull_exposure(own, hours.value) / (hours.value or 1), law.source)
        if rate.value > _HIGHEST_RATE_PER_HOUR:
            message = (
                f'"{name}" has a rate of {rate.value:g}; expected failures per hour, such '
                "as 2.5e-9."
            )
            raise content[0].error(message)
        is_lifetime = hours.unaliased() is self._reading.settings.lifetime
        return {"rate": _in_fit(rate), "law": own, "hours": None if is_lifetime else hours}

    def tags_of(self, name: str, element: Element) -> Tags:
        given = [
            (key, text, element)
            for key, text in element.attributes()
            if key not in ("name", "role", "model")
        ]
        for holder in element.children():
            for child in holder.children() if holder.tag == "attributes" else ():
                given.append((child.get("name") or "", child.get("value") or "", child))
        tags: Tags = {}
        for key, text, holder in given:
            if (tag := tag_spelling(key)) in TAGS:
                if tags.setdefault(tag, (text.strip(), holder))[0] != text.strip():
                    self._reading.problems.add(
                        holder.source, f'"{name}" has {tag} twice. Keep one.'
                    )
            elif meant := nearest_tag(key):
                message = f'"{key}" is no known tag and is ignored. Did you mean "{meant}"?'
                self._reading.findings.add(
                    UNKNOWN_TAG, holder.source, message, subject=name, candidate=meant
                )
        return tags


def _in_fit(per_hour: Quantity) -> Quantity:
    if per_hour.operator == "mul" and not per_hour.name and len(per_hour.operands) == 2:
        given, factor = per_hour.operands
        if factor.source is None and factor.value == 1e-9:
            return given
    return rescaled(per_hour, 9)
