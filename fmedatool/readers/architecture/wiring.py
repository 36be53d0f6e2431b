"""Ports, the deviations that Logic gives them, and where connections carry those."""

from collections.abc import Iterator
from dataclasses import dataclass

from fmedatool.faulttree.propagation import carried
from fmedatool.model.architecture import Connection, Description, Deviation, Link, Port
from fmedatool.model.names import did_you_mean, fold, is_inside, key_of, plain
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.architecture.components import Components, Place
from fmedatool.readers.architecture.expressions import Name, listed_names, says_never
from fmedatool.readers.reading import PASSED_OVER, Reading
from fmedatool.readers.sheets.cells import Cells

CAUSES = ("input_causes", "causes", "own_causes")


@dataclass(frozen=True, slots=True)
class Output:
    """A row of Logic, for one component."""

    place: Place
    source: Source
    causes: tuple[tuple[str, Source], ...]
    """Of each column of causes that is filled in. They are ORed."""
    is_never: bool


class Wiring:
    def __init__(self, components: Components, reading: Reading) -> None:
        self._components = components
        self._problems, self._findings = reading.problems, reading.findings
        self.classes = {
            name: name.title() for name in reading.settings.rules.words["failure_classes"]
        }
        self._spelled: set[str] = set()
        self.ports: dict[str, dict[str, str]] = {}
        """By component, then by key: the name as it is shown."""
        self.outputs: dict[Deviation, Output] = {}
        self.links: dict[Link, Source] = {}
        self.inputs: dict[Port, Source] = {}
        """The ports that a connection leads to."""
        self.arriving: dict[Deviation, dict[Deviation, Source]] = {}
        self.senders: dict[Port, tuple[str, Source]] = {}
        """The ports that a connection starts at, each as it is first typed."""
        self.opened: set[Port] = set()
        self.subsystem = ""

    def read_logic(self, cells: Cells) -> None:
        component, columns = "", [meaning for meaning in CAUSES if meaning in cells.columns]
        for row in cells.table.rows:
            component = cells.name(row, "block") or component
            if all(cells.is_blank(row, meaning) for meaning in ("deviation", *columns)):
                cells.table.pass_over(row, "no deviation and no causes")
                continue
            failure_class, _, port = plain(cells.text(row, "deviation")).partition("-")
            if not component:
                cells.refuse(row, "block", "a component's name")
            elif not failure_class.strip() or not port.strip():
                cells.refuse(row, "deviation", 'a failure class, a dash and a port: "Omission-Out"')
            elif all(cells.raw(row, meaning) is None for meaning in columns):
                cells.refuse(row, columns[0], 'an expression, or "never"')
            else:
                self._add_output(cells, row, component, failure_class.strip(), port.strip())
        cells.table.report_concealed([cells.columns[meaning] for meaning in columns])
        if "rate" in cells.columns:
            self._findings.add(
                PASSED_OVER.case("column"),
                cells.table.header_source(cells.columns["rate"]),
                "The rates beside the logic are not read. Give each event's on the Events sheet.",
                subject="rates beside logic",
            )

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

    def keep_surroundings(self, key: str, before: Description, source: Source) -> None:
        """A component of another type is still connected to all that it was."""
        fed = {link.receiver for link in before.links if not is_inside(link.sender.component, key)}
        for link, where in before.links.items():
            inside = [is_inside(port.component, key) for port in link]
            is_feedback = {port.component for port in link} == {key} and link.sender not in fed
            if inside[0] == inside[1] and not is_feedback:
                continue
            names = [f"{before.components[p.component].name}.{before.ports[p]}" for p in link]
            if all(port.component in self._components.names for port in link):
                for port in link:
                    self._port(port.component, before.ports[port])
                self._link(link, names[0], source if inside[0] else where, where)
            else:
                message = f'this type has no part for the connection "{names[0]}" to "{names[1]}".'
                self._problems.add(source, f"{message} Connect the component's own ports.")

    def open(self, key: str) -> None:
        """Leave the inputs of a subsystem open: any deviation may arrive there."""
        self.subsystem = key
        own = {link.receiver for link in self.links if is_inside(link.sender.component, key)}
        own |= {d.port for d, output in self.outputs.items() if not output.is_never}
        self.opened = {port for port in self.senders if port.component == key} - own
        self.opened |= {
            link.receiver
            for link in self.links
            if is_inside(link.receiver.component, key) and not is_inside(link.sender.component, key)
        }
        # A port that only says "never" and leads outwards is an output.
        self.opened -= {
            link.sender
            for link in self.links
            if not is_inside(link.receiver.component, key) and link.sender not in self.inputs
        }

    def open_input(self, kind: str, path: str, found: str | None, place: Place) -> Deviation | None:
        """In an opened subsystem, a cause may name a class or an input that nothing else has."""
        own = key_of(place.component)
        if not self.subsystem or not is_inside(own, self.subsystem):
            return None
        if found is None and own == self.subsystem and "." not in path:
            self.opened.add(port := self._port(own, path))
        elif found:
            port = Port(*found.rsplit(".", 1))
        else:
            return None
        self.classes.setdefault(fold(kind), kind)
        return Deviation(fold(kind), port)

    def finish(self) -> None:
        """Check the senders, and carry each deviation as far as connections lead."""
        fed = {deviation.port for deviation in self.outputs} | self.inputs.keys() | self.opened
        for port, (typed, source) in self.senders.items():
            if port not in fed:
                known = [self.port_name(own) for own in fed if own.component == port.component]
                self._problems.add(
                    source,
                    f'no row of Logic and no connection feeds the port "{typed}".'
                    f"{did_you_mean(typed, sorted(known))} If it cannot fail, give it a row with "
                    'the cause "never".',
                )
        self.arriving = carried(self.outputs, self.links)

    def port_name(self, port: Port) -> str:
        return ".".join(self._names(port))

    def deviation_name(self, deviation: Deviation) -> str:
        return f"{self.classes[deviation.failure_class]}-{self.port_name(deviation.port)}"

    def as_model(self) -> tuple[Connection, ...]:
        order = {port: number for number, port in enumerate(self.senders)}
        return tuple(
            Connection(*self._names(sender), *self._names(receiver))
            for sender, receiver in sorted(self.links, key=lambda link: order[link.sender])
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
        filled = [meaning for meaning in CAUSES if cells.raw(row, meaning) is not None]
        filled = [meaning for meaning in filled if not cells.is_blank(row, meaning)] or filled[:1]
        causes = tuple((cells.text(row, meaning), cells.source(row, meaning)) for meaning in filled)
        is_never = all(says_never(text, cells.table.reading) for text, _ in causes)
        for place in self._components.declare(block, describes=True):
            deviation = Deviation(fold(kind), self._port(key_of(place.component), port))
            output = Output(place, source, causes, is_never)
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
        for own, other, source in ((sender, receiver, start), (receiver, sender, end)):
            root = key_of(own.text).partition(".")[0]
            if self._components.is_only_offered(root) and not is_inside(key_of(other.text), root):
                raise InputError.at(
                    source,
                    f'an option names "{own.text.partition(".")[0]}" as its type, so that is no '
                    "component to connect. Describe the type under a name of its own.",
                )
        ends = list(self._ends(receiver, end))
        by_instance = {(place.type_key, place.instance): port for place, port in ends}
        for place, output in self._ends(sender, start):
            inner = by_instance.get((place.type_key, place.instance))
            for port in [inner] if inner else [port for _, port in ends]:
                self._link(Link(output, port), sender.text, start, end)

    def _link(self, link: Link, typed: str, start: Source, end: Source) -> None:
        self.senders.setdefault(link.sender, (typed, start))
        self.links.setdefault(link, end)
        self.inputs.setdefault(link.receiver, end)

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
