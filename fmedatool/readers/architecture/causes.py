"""What the names in a Causes cell stand for."""

from collections.abc import Container, Iterable

from fmedatool.model.architecture import NEVER, Cause, Deviation, Formula, Port
from fmedatool.model.names import did_you_mean, fold, key_of, lineage, listed
from fmedatool.model.problems import InputError
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.readers.architecture.components import Components, Place
from fmedatool.readers.architecture.events import Events
from fmedatool.readers.architecture.expressions import Expression, Name, parse_causes, says_never
from fmedatool.readers.architecture.wiring import Wiring
from fmedatool.readers.reading import Reading

UNPRODUCED_DEVIATION = Rule(
    "unproduced-deviation",
    summary="A cause names a deviation that nothing produces.",
    why="It counts as never occurring. If that is a slip in a class or a missing connection, a "
    "path to the hazard is lost.",
    file="logic.csv",
    bad="crash OR Commission-In",
    good="crash OR Omission-In",
)
SHADOWED_NAME = Rule(
    "shadowed-name",
    summary="A name in a cause is one thing's full name, and also fits a child or a sibling.",
    why="It is read as the full name, which may not be the one that was meant.",
    file="events.csv",
    bad="Ecu.Sensor,dead,1",
    good="",
)

_MOST_SUGGESTIONS = 50


class Causes:
    def __init__(
        self, components: Components, events: Events, wiring: Wiring, reading: Reading
    ) -> None:
        self._components = components
        self._events = events
        self._wiring = wiring
        self._reading = reading
        self._perspectives = sorted({k.partition("::")[0] for k in components.names if "::" in k})
        self._ports = {f"{c}.{port}" for c, ports in wiring.ports.items() for port in ports}
        self._with_inputs = {port.component for port in wiring.inputs}
        self._present: dict[Port, list[Deviation]] = {}
        for deviation in (*wiring.outputs, *wiring.arriving):
            self._present.setdefault(deviation.port, []).append(deviation)
        self.used: set[Deviation] = set()
        self.used_events: set[str] = set()

    def read(self, text: str, source: Source, place: Place) -> Cause:
        """A faulty cell still gives a cause, so that reading goes on."""
        if not says_never(text, self._reading):
            with self._reading.problems.gathered():
                return self._cause(parse_causes(text, source), source, place)
        return NEVER

    def covered(self, name: Name, source: Source, place: Place) -> list[str]:
        """The keys of one event, or of all the events of a component."""
        if component := self._find(name, name.text, self._events.of_component, source, place):
            return self._events.of_component[component]
        if event := self._event(name, source, place):
            return [event]
        known = [*self._components.names.values(), *self._events.names.values()]
        complaint = f'"{name.text}" is no event, and no component with events.'
        raise _error(name, source, complaint + self._hint(place.meant_by(name.text), known))

    def _cause(self, expression: Expression, source: Source, place: Place) -> Cause:
        if not isinstance(expression, Name):
            operands = [self._cause(operand, source, place) for operand in expression.operands]
            return Formula(expression.kind, tuple(operands))
        with self._reading.problems.gathered():
            if event := self._event(expression, source, place):
                self.used_events.add(event)
                return self._events.causes[event]
            return self._deviation(expression, source, place)
        return NEVER

    def _event(self, name: Name, source: Source, place: Place) -> str | None:
        found = self._find(name, name.text, self._events.units, source, place)
        if found or place.component:
            return found
        namesakes = self._events.by_mode.get(key_of(name.text), [])
        if len(namesakes) > 1:
            raise self._ambiguous(name, source, [self._events.names[key] for key in namesakes])
        return namesakes[0] if namesakes else None

    def _deviation(self, name: Name, source: Source, place: Place) -> Cause:
        typed_class, dash, path = (part.strip() for part in name.text.partition("-"))
        failure_class = fold(typed_class)
        found = self._find(name, path, self._ports, source, place) if dash else None
        if dash and (opened := self._wiring.open_input(typed_class, path, found, place)):
            return opened
        if not dash or failure_class not in self._wiring.classes:
            if found is None:
                raise self._unknown_event(name, source, place)
            hint = self._hint(typed_class, self._wiring.classes.values())
            raise _error(name, source, f'no output has the failure class "{typed_class}".{hint}')
        if found is None:
            self._refuse_unless_unconnected(name, path, source, place)
            self._report_unproduced(name, source, "no connection leads to this component.")
            return NEVER
        component, _, port = found.rpartition(".")
        deviation = Deviation(failure_class, Port(component, port))
        self.used.add(deviation)
        present = self._present.get(deviation.port, [])
        if deviation not in present:
            others = [f"{self._wiring.classes[own.failure_class]}-{path}" for own in present]
            where = self._wiring.port_name(deviation.port)
            reason = f"nothing produces it at {where}.{did_you_mean(name.text, others)}"
            self._report_unproduced(name, source, reason)
        return deviation

    def _find(
        self, name: Name, text: str, known: Container[str], source: Source, place: Place
    ) -> str | None:
        """A bare name is the component's own, or its host's. A dotted one may be anybody's."""
        key, own = key_of(place.meant_by(text)), key_of(place.component)
        if key != key_of(text):
            return key if key in known else None
        hosts = [self._components.host_of(own)]
        parents = list(lineage(own))[1:] if "." in key else []
        near = [f"{scope}.{key}" for scope in (own, *hosts, *parents) if scope]
        near += [f"{own.partition('::')[0]}::{key}"] if "::" in own else []
        nearest = next((candidate for candidate in near if candidate in known), None)
        is_input = Port(own, key) in self._wiring.inputs
        if nearest == f"{own}.{key}" and f"{hosts[0]}.{key}" in known and not is_input:
            raise self._ambiguous(name, source, [f"{own}.{key}", f"{hosts[0]}.{key}"])
        if key in known and ("." in key or nearest is None):
            if place.instance and nearest and nearest.startswith(f"{key_of(place.instance)}."):
                raise self._ambiguous(name, source, [key, nearest])
            if nearest and nearest != key:
                self._reading.findings.add(
                    SHADOWED_NAME,
                    source,
                    f'"{text}" is read as a full name, but could also mean "{nearest}". If that '
                    "is meant, write it in full; if not, rename one of the two.",
                    subject=text,
                    candidate=nearest,
                )
            return key
        if nearest:
            return nearest
        others = [full for view in self._perspectives if (full := f"{view}::{key}") in known]
        if len(others) > 1:
            raise self._ambiguous(name, source, others)
        return others[0] if others else None

    def _refuse_unless_unconnected(
        self, name: Name, path: str, source: Source, place: Place
    ) -> None:
        own, wiring = key_of(place.component), self._wiring
        if own and "." not in path:
            if own not in self._with_inputs and wiring.inputs:
                return
            known: Iterable[str] = wiring.ports.get(own, {}).values()
            complaint = f'"{place.component}" has no port "{path}" in Connections or Logic.'
        else:
            known = (
                wiring.port_name(Port(c, p)) for c, ports in wiring.ports.items() for p in ports
            )
            complaint = f'there is no port "{path}".'
        raise _error(name, source, complaint + self._hint(path, known))

    def _unknown_event(self, name: Name, source: Source, place: Place) -> InputError:
        events, own = self._events, key_of(place.component)
        prefix = len(place.component) + 1
        near = [events.names[key][prefix:] for key in events.of_component.get(own, [])]
        near += [
            f"{self._wiring.classes[deviation.failure_class]}-{shown}"
            for port, shown in self._wiring.ports.get(own, {}).items()
            for deviation in self._present.get(Port(own, port), [])
        ]
        hint = self._hint(name.text, near) or self._hint(name.text, events.names.values())
        whose = f' of "{place.component}"' if own and "." not in name.text else ""
        return _error(name, source, f'"{name.text}" is no event or deviation{whose}.{hint}')

    def _report_unproduced(self, name: Name, source: Source, reason: str) -> None:
        self._reading.findings.add(
            UNPRODUCED_DEVIATION,
            source,
            f'"{name.text}" (character {name.position}) counts as never occurring: {reason}',
            subject=name.text,
            facts=(reason,),
        )

    def _ambiguous(self, name: Name, source: Source, fitting: list[str]) -> InputError:
        return _error(name, source, f'"{name.text}" fits {listed(fitting)}. Write it in full.')

    def _hint(self, name: str, known: Iterable[str]) -> str:
        return did_you_mean(name, known) if len(self._reading.problems) < _MOST_SUGGESTIONS else ""


def _error(name: Name, source: Source, complaint: str) -> InputError:
    return InputError.at(source, f"at character {name.position}, {complaint}")
