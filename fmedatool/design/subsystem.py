"""A subsystem's failure logic as one table: the minimal cut sets of each of its outputs.

Its inputs are left open, and each event is taken whole, so its law and its mechanisms carry over.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import cache

from fmedatool.design.event_cells import event_cells
from fmedatool.faulttree import family
from fmedatool.faulttree.diagram import TooLargeError
from fmedatool.faulttree.engine import Engine
from fmedatool.faulttree.expansion import expand
from fmedatool.faulttree.propagation import carried, failure_logic, name_of
from fmedatool.faulttree.synthesis import Synthesis, deviations_in
from fmedatool.model import limits
from fmedatool.model.architecture import Cause, Definition, Description, Deviation, Formula, Port
from fmedatool.model.architecture_tables import NEVER, blank_tables, quoted
from fmedatool.model.names import is_inside, key_of, lineage, plain
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.model.tree import Event, has_negation, has_priority

_Set = tuple[tuple[Event, bool], ...]
"""Each member with whether it occurs. Under a NOT it may be needed not to."""


class SubsystemTable:
    def __init__(
        self,
        description: Description,
        key: str,
        inputs: Collection[Port],
        name: str,
        usual_classes: Collection[str],
    ) -> None:
        self._all, self._key, self._inputs = description, key, inputs
        self._component = description.components[key]
        self.name = plain(name)
        if "." in self.name or "::" in self.name or not self.name:
            raise InputError.at(Source("--type"), 'the name of a type can hold no "." and no "::".')
        self.outside: dict[str, None] = {}
        """What it names of the rest of the project, such as a common cause."""
        self._keys = {cause: own for own, cause in description.events.items()}
        hosts = (description.components[own].host for own in lineage(key))
        self._host = key_of(next(filter(None, hosts), ""))
        inner = [*description.events, *(f"{p.component}.{p.name}" for p in description.ports)]
        self._inner_names = {own.rpartition(".")[2] for own in inner if is_inside(own, key)}
        self._of_inputs: set[Event] = set()
        self._atom = cache(self._new_atom)
        self._tables = blank_tables()
        self._inside = self._cut_out()
        self._synthesis = Synthesis(failure_logic(self._inside))
        self._write_events()
        self._write_mechanisms()
        self._write_logic(usual_classes)
        self.tables = [table for table in self._tables.values() if table.rows]

    @property
    def outputs(self) -> int:
        return len(self._tables["Logic"].rows)

    def _is_own(self, port: Port) -> bool:
        return is_inside(port.component, self._key)

    def _renamed(self, full_name: str) -> str:
        return self.name + full_name[len(self._component.name) :]

    def _cut_out(self) -> Description:
        """At an open input, every class arrives as an event of its own."""
        links = {link: at for link, at in self._all.links.items() if all(map(self._is_own, link))}
        links = {link: at for link, at in links.items() if link.receiver not in self._inputs}
        outputs = {
            deviation: replace(own, cause=self._with_atoms(own.cause))
            for deviation, own in self._all.outputs.items()
            if self._is_own(deviation.port) and deviation.port not in self._inputs
        }
        source = next((own.source for own in outputs.values()), Source(self._component.name))
        for port in sorted(self._inputs):
            for deviation in (Deviation(own, port) for own in self._all.classes):
                outputs[deviation] = Definition("", source, self._atom(deviation), is_wiring=True)
        return replace(self._all, outputs=outputs, links=links, covers={})

    def _with_atoms(self, cause: Cause) -> Cause:
        if isinstance(cause, Deviation):
            return cause if self._is_own(cause.port) else self._atom(cause)
        if cause in self._keys:
            return self._atom(cause)
        assert isinstance(cause, Formula)
        return replace(cause, operands=tuple(map(self._with_atoms, cause.operands)))

    def _new_atom(self, cause: Cause) -> Event:
        """Its name is as a part of the type must write it, and its label as the type itself may."""
        is_deviation = isinstance(cause, Deviation)
        full = name_of(cause, self._all) if isinstance(cause, Deviation) else _full_name(cause)
        start = full.partition("-")[0] + "-" if is_deviation else ""
        path = full.removeprefix(start)
        owner, _, last = path.rpartition(".")
        if is_own := is_inside(key_of(path), self._key):
            name = start + self._renamed(path)
            label = start + last if key_of(owner) == self._key else name
        elif key_of(owner) == self._host and key_of(last) not in self._inner_names:
            name = label = start + last  # so that the type serves on any host
            self.outside[f'a host with "{name}"'] = None
        else:
            name = label = full
            self.outside[full] = None
        atom = Event(name, Source(""), label)
        if is_deviation or not is_own:
            self._of_inputs.add(atom)
        return atom

    def _write_events(self) -> None:
        for key, cause in self._all.events.items():
            if is_inside(key, self._key):
                unit = _unit(cause)
                mode = _full_name(cause)[len(unit.block) + 1 :]
                cells = event_cells(unit, cause)
                self._tables["Events"].add(
                    None, block=self._renamed(unit.block), mode=mode, **cells
                )

    def _write_mechanisms(self) -> None:
        for key, cause in self._all.events.items():
            for cover in (
                self._all.covers.get(_unit(cause), ()) if is_inside(key, self._key) else ()
            ):
                mechanism, shares = cover.mechanism, (cover.coverage, cover.latent_coverage)
                sets = self._cut_sets(replace(mechanism, cause=self._with_atoms(mechanism.cause)))
                is_of_a_type = mechanism.label and mechanism.name.startswith(f"{mechanism.label} (")
                self._tables["Mechanisms"].add(
                    None,
                    mechanism=mechanism.label if is_of_a_type else mechanism.name,
                    covers=quoted(self._renamed(_full_name(cause))),
                    coverage=shares[0].value if shares[0] else None,
                    latent_coverage=shares[1].value if shares[1] else None,
                    fails_with=_expression(sets) or (NEVER if mechanism.is_said_never else None),
                )

    def _write_logic(self, usual_classes: Collection[str]) -> None:
        present = [*self._inside.outputs, *carried(self._inside.outputs, self._inside.links)]
        named: dict[Deviation, None] = {}
        for port in self._output_ports(present):
            rows = {}
            for deviation in dict.fromkeys(own for own in present if own.port == port):
                logic = self._inside.outputs.get(deviation)
                source = logic.source if logic else Source(self._component.name)
                definition = Definition(name_of(deviation, self._all), source, deviation)
                if sets := self._cut_sets(definition):
                    rows[deviation] = sets
            for deviation, sets in (
                rows or {Deviation(next(iter(self._all.classes)), port): []}
            ).items():
                self._add_row(deviation, sets)
                used = {event for own in sets for event, _ in own}
                opened = (Deviation(c, own) for own in self._inputs for c in self._all.classes)
                named |= {own: None for own in opened if self._atom(own) in used}
        # A class or an input that nothing in the user's project has would stop the reading.
        fed = {link.receiver for link in self._all.links}
        for deviation in sorted(named):
            if deviation.failure_class not in usual_classes or deviation.port not in fed:
                self._add_row(deviation, [], "An input. What is connected to it counts too.")

    def _output_ports(self, present: list[Deviation]) -> list[Port]:
        """Its own, and those of its parts that something outside it uses."""
        outside = [own for d, own in self._all.outputs.items() if not self._is_own(d.port)]
        outside += [
            *self._all.goals,
            *(c.mechanism for own in self._all.covers.values() for c in own),
        ]
        used = {deviation.port for own in outside for deviation, _ in deviations_in(own.cause)}
        used |= {link.sender for link in self._all.links if not self._is_own(link.receiver)}
        own = {deviation.port for deviation in present if deviation.port.component == self._key}
        return sorted(
            port for port in own | used if self._is_own(port) and port not in self._inputs
        )

    def _add_row(self, deviation: Deviation, sets: list[_Set], remark: str | None = None) -> None:
        of_inputs = [own for own in sets if any(event in self._of_inputs for event, _ in own)]
        is_part = deviation.port.component != self._key
        own_faults = _expression([own for own in sets if own not in of_inputs], in_full=is_part)
        self._tables["Logic"].add(
            None,
            block=self._renamed(self._all.components[deviation.port.component].name),
            deviation=f"{self._all.classes[deviation.failure_class]}-{self._all.ports[deviation.port]}",
            input_causes=_expression(of_inputs, in_full=is_part) or "-",
            own_causes=own_faults or ("-" if sets else NEVER),
            **({"remark": remark} if remark else {}),
        )

    def _cut_sets(self, definition: Definition) -> list[_Set]:
        """With a NOT they are prime implicants, so that nothing is lost."""
        top = self._synthesis.tree(definition).top
        if has_priority(top):
            message = f"{definition.name} depends on a PAND, whose order no cut set can hold."
            raise InputError.at(definition.source, message)
        expansion = expand(top)
        engine = Engine(expansion.circuit, expansion.top, limits.DIAGRAM_NODES)
        try:
            sets = engine.prime_implicants() if has_negation(top) else engine.cut_sets.family
            is_whole = engine.cut_sets.max_order is None
        except TooLargeError:
            is_whole = False
        if not is_whole or sum(family.count_by_size(sets).values()) > limits.DERIVED_CUT_SETS:
            message = f"{definition.name} has too many cut sets for a table. Take a smaller part."
            raise InputError.at(definition.source, message)
        ranking = {member: 0.5 for own in expansion.slices for member in (own, ~own)}
        found = [
            tuple((expansion.slices[max(m, ~m)].event, m > 0) for m in members)
            for members in family.most_probable_first(sets, ranking)
        ]
        found = [tuple(sorted(own, key=lambda member: member[0].name)) for own in found]
        return sorted(found, key=lambda own: (len(own), [event.name for event, _ in own]))


def _expression(sets: list[_Set], *, in_full: bool = False) -> str:
    if () in sets:
        raise InputError.at(Source("--subsystem"), "an output deviates while nothing has failed.")
    terms = [
        " AND ".join(
            "NOT " * (not occurs) + quoted(e.name if in_full else e.label) for e, occurs in own
        )
        for own in sets
    ]
    return " OR ".join(
        f"({t})" if own[1:] and sets[1:] else t for t, own in zip(terms, sets, strict=True)
    )


def _unit(cause: Event | Formula) -> Event:
    unit = cause.operands[0] if isinstance(cause, Formula) else cause
    assert isinstance(unit, Event)
    return unit


def _full_name(cause: Event | Formula) -> str:
    name = _unit(cause).name
    return name.removesuffix(" (1)") if isinstance(cause, Formula) else name
