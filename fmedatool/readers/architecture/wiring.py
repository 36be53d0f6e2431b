"""Ports, the deviations that Logic gives them, and where connections carry those."""

from collections.abc import Iterator
from dataclasses import dataclass

from fmedatool.model.architecture import Connection, Deviation, Port
from fmedatool.model.names import did_you_mean, fold, plain
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.architecture.components import Components, Place, key_of
from fmedatool.readers.architecture.expressions import Name, listed_names
from fmedatool.readers.reading import Reading
from fmedatool.readers.sheets.cells import Cells


@dataclass(frozen=True, slots=True)
class Output:
    """A row of Logic, for one component."""

    place: Place
    source: Source
    causes: str
    causes_source: Source


class Wiring:
    def __init__(self, components: Components, reading: Reading) -> None:
        self._components = components
        self._problems = reading.problems
        self.classes = {
            name: name.title() for name in reading.settings.rules.words["failure_classes"]
        }
        self._spelled: set[str] = set()
        self.ports: dict[str, dict[str, str]] = {}
        """By component, then by key: the name as it is shown."""
        self.outputs: dict[Deviation, Output] = {}
        self.receivers: dict[Port, dict[Port, Source]] = {}
        self.inputs: dict[Port, Source] = {}
        """The ports that a connection leads to."""
        self.arriving: dict[Deviation, dict[Deviation, Source]] = {}
        self._senders: list[tuple[Port, str, Source]] = []

    def read_logic(self, cells: Cells) -> None:
        component = ""
        for row in cells.table.rows:
            component = cells.name(row, "block") or component
            if cells.is_blank(row, "deviation") and cells.is_blank(row, "causes"):
                cells.table.pass_over(row, "no deviation and no causes")
                continue
            failure_class, _, port = plain(cells.text(row, "deviation")).partition("-")
            if not component:
                cells.refuse(row, "block", "a component's name")
            elif not failure_class.strip() or not port.strip():
                cells.refuse(row, "deviation", 'a failure class, a dash and a port: "Omission-Out"')
            elif cells.raw(row, "causes") is None:
                cells.refuse(row, "causes", 'an expression, or "never"')
            else:
                self._add_output(cells, row, component, failure_class.strip(), port.strip())
        cells.table.report_concealed([cells.columns["causes"]])

    def read_connections(self, cells: Cells) -> None:
        senders: list[Name] = []
        for row in cells.table.rows:
            receivers = listed_names(cells.name(row, "to"))
            if not receivers and cells.is_blank(row, "from"):
                cells.table.pass_over(row, "no ports")
                continue
            senders = listed_names(cells.name(row, "from")) or senders
            if not senders or not receivers:
                cells.refuse(row, "to" if senders else "from", 'a port, such as "Sensor.Out"')
            sources = cells.source(row, "from"), cells.source(row, "to")
            for sender in senders:
                for receiver in receivers:
                    with self._problems.gathered():
                        self._connect(sender, receiver, *sources)
        cells.table.report_concealed([cells.columns["to"]])

    def finish(self) -> None:
        """Check the senders, and carry each deviation as far as connections lead."""
        fed = {deviation.port for deviation in self.outputs} | self.inputs.keys()
        for port, typed, source in self._senders:
            if port not in fed:
                known = [self.port_name(own) for own in fed if own.component == port.component]
                self._problems.add(
                    source,
                    f'no row of Logic and no connection feeds the port "{typed}".'
                    f"{did_you_mean(typed, sorted(known))} If it cannot fail, give it a row with "
                    'the cause "never".',
                )
        pending = list(self.outputs)
        for deviation in pending:
            for port, source in self.receivers.get(deviation.port, {}).items():
                received = Deviation(deviation.failure_class, port)
                if received not in self.arriving and received not in self.outputs:
                    pending.append(received)
                self.arriving.setdefault(received, {})[deviation] = source

    def port_name(self, port: Port) -> str:
        return ".".join(self._names(port))

    def deviation_name(self, deviation: Deviation) -> str:
        return f"{self.classes[deviation.failure_class]}-{self.port_name(deviation.port)}"

    def as_model(self) -> tuple[Connection, ...]:
        return tuple(
            Connection(*self._names(sender), *self._names(receiver))
            for sender, receivers in self.receivers.items()
            for receiver in receivers
        )

    def _names(self, port: Port) -> tuple[str, str]:
        return self._components.names[port.component], self.ports[port.component][port.name]

    def _add_output(self, cells: Cells, row: int, block: str, kind: str, port: str) -> None:
        source = cells.source(row, "deviation")
        if fold(kind) not in self._spelled:
            self._spelled.add(fold(kind))
            self.classes[fold(kind)] = kind
        if key_of(port).startswith(f"{key_of(block)}."):
            port = port.rpartition(".")[2].strip()
        if "." in port:
            cells.refuse(row, "deviation", f'one of the own ports of "{block}", with no dot')
            return
        for place in self._components.declare(block, describes=True):
            deviation = Deviation(fold(kind), self._port(key_of(place.component), port))
            output = Output(place, source, cells.text(row, "causes"), cells.source(row, "causes"))
            if (other := self.outputs.setdefault(deviation, output)) is not output:
                self._problems.add(
                    source,
                    f'"{self.deviation_name(deviation)}" is defined already, at {other.source}. '
                    "Join the causes with OR.",
                )

    def _port(self, component: str, name: str) -> Port:
        self.ports.setdefault(component, {}).setdefault(fold(name), name)
        return Port(component, fold(name))

    def _connect(self, sender: Name, receiver: Name, start: Source, end: Source) -> None:
        """Between ports of one type, it stays within each instance. Else it joins all with all."""
        ends = list(self._ends(receiver, end))
        by_instance = {(place.type_key, place.instance): port for place, port in ends}
        for place, output in self._ends(sender, start):
            self._senders.append((output, sender.text, start))
            inner = by_instance.get((place.type_key, place.instance))
            for port in [inner] if inner else [port for _, port in ends]:
                self.receivers.setdefault(output, {}).setdefault(port, end)
                self.inputs.setdefault(port, end)

    def _ends(self, name: Name, source: Source) -> Iterator[tuple[Place, Port]]:
        component, _, port = name.text.rpartition(".")
        where = f"at character {name.position}"
        if not component.strip() or not port.strip():
            raise InputError.at(
                source, f'{where}, "{name.text}" is no port. Write it as in "Sensor.Out".'
            )
        for place in self._components.places(component):
            key = key_of(place.component)
            if key not in self._components.names:
                hint = did_you_mean(place.component, self._components.names.values())
                raise InputError.at(
                    source, f'{where}, no row describes the component "{component}".{hint}'
                )
            yield place, self._port(key, port.strip())
