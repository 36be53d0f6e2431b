"""One failure logic that holds every build of every component.

Each build has a selector: a condition that holds in the designs that choose it. So a hazard needs
one decision diagram for all designs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from fmedatool.design.alternatives import Build, Family
from fmedatool.faulttree.propagation import failure_logic
from fmedatool.faulttree.synthesis import Synthesis
from fmedatool.model.architecture import (
    Cause,
    Cover,
    Definition,
    Description,
    Deviation,
    Formula,
    Link,
)
from fmedatool.model.names import is_inside, key_of, lineage
from fmedatool.model.problems import InputError
from fmedatool.model.quantity import Quantity
from fmedatool.model.tree import Event, FaultTree, GateKind


class Selectors:
    def __init__(self, present: Description, families: Sequence[Family]) -> None:
        self._present = present
        self._families = {family.key: family for family in families}
        self.of_build = {
            build: Event(
                f"{own.element.name} is {option.name}",
                option.purchase.source,
                probability=Quantity(0.5),
            )
            for own in families
            for build, option in zip(own.builds, own.element.options, strict=True)
        }
        self._covers: dict[Event, list[Cover]] = {}
        self._pending: list[tuple[Event | Formula, Event | Formula, Build, str]] = []
        self._keys = cache(lambda own: {cause: key for key, cause in own.events.items()})
        self._event = cache(self._selected_event)
        self._mechanism = cache(self._bound_mechanism)

    def trees(self) -> dict[str, FaultTree]:
        present, builds = self._present, list(self.of_build)
        descriptions = [present, *(build.description for build in builds)]
        outputs = {
            d: self._output(d) for d in dict.fromkeys(d for o in descriptions for d in o.outputs)
        }
        goals = [self._bound(goal, present) for goal in present.goals]
        for key, cause in present.events.items():
            if self._family_of(key) is None:
                self._add_covers(cause, cause, None, "")
        for entry in self._pending:  # a mechanism's failure may bring further events
            self._add_covers(*entry)
        whole = replace(
            present,
            components={k: own for d in descriptions for k, own in d.components.items()},
            outputs=outputs,
            links={link: source for own in descriptions for link, source in own.links.items()},
            covers=self._covers,
            classes={key: name for own in descriptions for key, name in own.classes.items()},
            ports={port: name for own in descriptions for port, name in own.ports.items()},
        )
        conditions = {link: own for link in whole.links if (own := self._condition(link))}
        synthesis = Synthesis(failure_logic(whole, conditions))
        return {goal.name: synthesis.tree(goal) for goal in goals}

    def _family_of(self, key: str) -> Family | None:
        return next((self._families[own] for own in lineage(key) if own in self._families), None)

    def _chosen(self, causes: dict[Build, Cause]) -> Formula:
        terms = (Formula(GateKind.AND, (self.of_build[b], cause)) for b, cause in causes.items())
        return Formula(GateKind.OR, tuple(terms))

    def _output(self, deviation: Deviation) -> Definition:
        if (family := self._family_of(deviation.port.component)) is None:
            return self._bound(self._present.outputs[deviation], self._present)
        found = {
            build: self._bound(own, build.description, build)
            for build in family.builds
            if (own := build.description.outputs.get(deviation))
        }
        like = next(iter(found.values()), None) or self._present.outputs[deviation]
        return replace(like, cause=self._chosen({build: own.cause for build, own in found.items()}))

    def _condition(self, link: Link) -> Formula | None:
        """A present link needs each of its ends to keep it. A new one needs one end to bring it."""
        terms = []
        is_present = link in self._present.links
        for family in dict.fromkeys(filter(None, (self._family_of(p.component) for p in link))):
            having = [self.of_build[own] for own in family.builds if link in own.description.links]
            if len(having) < len(family.builds) or not is_present:
                terms.append(Formula(GateKind.OR, tuple(having)))
        return Formula(GateKind.AND if is_present else GateKind.OR, tuple(terms)) if terms else None

    def _bound(
        self, definition: Definition, of: Description, build: Build | None = None
    ) -> Definition:
        """Its events are those that a design has under their names."""

        def bound(cause: Cause) -> Cause:
            if isinstance(cause, Deviation):
                return cause
            if (key := self._keys(of).get(cause)) is None:
                assert isinstance(cause, Formula)
                return replace(cause, operands=tuple(map(bound, cause.operands)))
            if (family := self._family_of(key)) is None:
                return self._present.events[key]
            if build in family.builds:
                return self._event(key, build)
            for other in (own for own in family.builds if key not in own.description.events):
                options = " / ".join(own.name for own in other.choices.values())
                message = (
                    f'this names the event "{key}", which the option "{options}" does not have.'
                )
                raise InputError.at(definition.source, message)
            return self._chosen({own: self._event(key, own) for own in family.builds})

        return replace(definition, cause=bound(definition.cause))

    def _selected_event(self, key: str, build: Build) -> Event | Formula:
        cause, suffix = build.description.events[key], f" [{self.of_build[build].name}]"
        units = tuple(
            replace(unit, name=unit.name + suffix, rate=_rate(key, unit, build))
            for unit in _units(cause)
        )
        own = replace(cause, operands=units) if isinstance(cause, Formula) else units[0]
        self._pending.append((cause, own, build, suffix))
        return own

    def _add_covers(
        self, cause: Event | Formula, own: Event | Formula, build: Build | None, suffix: str
    ) -> None:
        of = build.description if build else self._present
        for unit, copy in zip(_units(cause), _units(own), strict=True):
            self._covers[copy] = [
                replace(cover, mechanism=self._mechanism(cover.mechanism, build, suffix))
                for cover in of.covers.get(unit, ())
            ]

    def _bound_mechanism(
        self, mechanism: Definition, build: Build | None, suffix: str
    ) -> Definition:
        of = build.description if build else self._present
        return replace(self._bound(mechanism, of, build), name=mechanism.name + suffix)


def _units(cause: Event | Formula) -> Iterator[Event]:
    operands = cause.operands if isinstance(cause, Formula) else (cause,)
    return (own for own in operands if isinstance(own, Event))


def _rate(key: str, event: Event, build: Build) -> Quantity | None:
    """An option's FIT is spread over its component's modes as their rates are."""
    rated = {
        n: o.purchase
        for n, o in build.choices.items()
        if o.purchase.fit and is_inside(key, key_of(n))
    }
    if not rated:
        return event.rate
    (name, purchase), *others = rated.items()
    if others:
        message = f'"{others[0][0]}" is part of "{name}", which has a FIT at {purchase.source}.'
        raise InputError.at(others[0][1].source, f"{message} Keep one.")
    causes = (own for k, own in build.description.events.items() if is_inside(k, key_of(name)))
    rates = [unit.rate for cause in causes for unit in _units(cause)]
    if len(rates) == 1:
        return purchase.fit
    total = sum(rate.value for rate in rates if rate)
    if None in rates or not total:
        message = f'each mode of "{name}" needs a rate, to spread this FIT over them.'
        raise InputError.at(purchase.source, message)
    assert purchase.fit and event.rate
    return Quantity(purchase.fit.value * event.rate.value / total, purchase.source)
