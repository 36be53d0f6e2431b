"""From the sheets of an architecture to one fault tree per hazard."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from fmedatool.faulttree.propagation import failure_logic
from fmedatool.faulttree.synthesis import Synthesis
from fmedatool.model.architecture import (
    Architecture,
    Cause,
    Change,
    Component,
    Definition,
    Description,
    Deviation,
    Formula,
    Port,
)
from fmedatool.model.findings import Findings
from fmedatool.model.modes import Mechanism
from fmedatool.model.names import did_you_mean, fold, is_inside, key_of
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.progress import now_doing
from fmedatool.model.source import Source
from fmedatool.model.tree import FaultTree, GateKind
from fmedatool.readers.architecture.causes import Causes
from fmedatool.readers.architecture.components import Components, Place
from fmedatool.readers.architecture.events import Events
from fmedatool.readers.architecture.hazards import HazardRow
from fmedatool.readers.architecture.loose_ends import (
    check_idle_components,
    check_loose_ends,
    check_undescribed,
)
from fmedatool.readers.architecture.mechanisms import covers_of
from fmedatool.readers.architecture.wiring import Wiring
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import Reading
from fmedatool.readers.sheets.analyses import Analysis
from fmedatool.readers.sheets.cells import plain_cells

KINDS = ("components", "logic", "connections")
_READINGS_KEPT = 1024


class ArchitectureSheets:
    """`tables` holds those of `KINDS`, `analyses` the events, and `offered` the options' types."""

    def __init__(
        self,
        tables: Mapping[str, Sequence[Table]],
        analyses: list[Analysis],
        mechanisms: list[Mechanism],
        hazards: list[HazardRow],
        offered: Mapping[str, Source],
        reading: Reading,
    ) -> None:
        self._cells = {kind: [plain_cells(table) for table in tables[kind]] for kind in KINDS}
        self._events = [(analysis, list(analysis.modes)) for analysis in analyses]
        self._mechanisms, self._hazards, self._offered = mechanisms, hazards, offered
        self._reading = reading
        self._described = lru_cache(maxsize=_READINGS_KEPT)(self._changed)

    def read(self, *, has_alternatives: bool) -> tuple[Architecture, list[FaultTree]]:
        """Afterwards each analysis has a mode per event."""
        now_doing("building the trees from the architecture")
        description, wiring = self._describe((), self._reading)
        for analysis, _ in self._events:
            analysis.modes[:] = description.modes[analysis.layout]
        synthesis = Synthesis(failure_logic(description))
        components = tuple(description.components.values())
        describe = self._described if has_alternatives else None
        architecture = Architecture(components, wiring.as_model(), describe)
        return architecture, [synthesis.tree(goal) for goal in description.goals]

    def typed_parts(self) -> list[Component]:
        """Of the types that options name, each by its name within its type."""
        components = Components(self._cells["components"], Problems(), self._offered)
        return components.typed_parts_of(self._offered)

    def opened(self, name: str) -> tuple[Description, str, frozenset[Port]]:
        """With a subsystem's inputs left open. Also returns its key, and these inputs."""
        findings = Findings(self._reading.settings.rules.severities)
        description, wiring = self._describe((), replace(self._reading, findings=findings), name)
        return description, wiring.subsystem, frozenset(wiring.opened)

    def _changed(self, changes: tuple[Change, ...]) -> Description:
        """What only an option gives rise to is said of the project too."""
        findings = Findings(self._reading.settings.rules.severities)
        reading = replace(self._reading, findings=findings, problems=Problems())
        chosen = " and ".join(f'"{option.name}" for "{name}"' for name, option in changes)
        start = f"with the option {chosen}: "
        try:
            description, _ = self._describe(changes, reading)
        except InputError as error:
            raise InputError(
                [replace(p, message=start + p.message) for p in error.problems]
            ) from None
        said = {(own.rule, own.subject) for own in self._reading.findings}
        # An input that only this option ignores is a path that it may have lost.
        self._reading.findings.adopt(
            replace(
                own,
                message=f"W{start[1:]}{own.message}",
                severity=own.severity.replace("note", "warning"),
            )
            for own in findings
            if (own.rule, own.subject) not in said
        )
        return description

    def _describe(
        self, changes: tuple[Change, ...], reading: Reading, subsystem: str = ""
    ) -> tuple[Description, Wiring]:
        problems = reading.problems
        before = {name: self._described(_around(name, changes)) for name, _ in changes}
        changes = tuple(
            (name, replace(own, type="") if _is_of(own.type, name, before[name]) else own)
            for name, own in changes
        )
        offered = {n: at for n, at in self._offered.items() if key_of(n) != key_of(subsystem)}
        components = Components(self._cells["components"], problems, offered, changes)
        events, wiring = Events(components, problems), Wiring(components, reading)
        modes = {own.layout: events.add(own, typed) for own, typed in self._events}
        for cells in self._cells["logic"]:
            wiring.read_logic(cells)
        components.check()
        for cells in self._cells["connections"]:
            wiring.read_connections(cells)
        for name, option in (change for change in changes if change[1].type):
            wiring.keep_surroundings(key_of(name), before[name], option.purchase.source)
        if subsystem:
            wiring.open(_component(subsystem, components))
        wiring.finish()

        causes = Causes(components, events, wiring, reading)
        covers = covers_of(
            self._mechanisms, components, events, causes, reading, is_changed=bool(changes)
        )
        outputs, goals = _outputs(wiring, causes, problems), _goals(self._hazards, causes)
        problems.raise_if_any()
        check_loose_ends(wiring, causes.used, reading)
        check_undescribed(wiring, reading)
        check_idle_components(wiring, events, causes, reading)

        def instances(name: str) -> list[str]:
            found = [key_of(place.component) for place in components.places(name)]
            if not components.is_type(name) and key_of(name) in (key_of(n) for n, _ in changes):
                found = [key_of(name)]
            names = (components.names.get(key) or events.names.get(key) for key in found)
            return list(filter(None, names))

        ports = {Port(c, key): name for c, own in wiring.ports.items() for key, name in own.items()}
        description = Description(
            components.as_model(),
            events.causes,
            outputs,
            wiring.links,
            covers,
            goals,
            modes,
            wiring.classes,
            ports,
            instances,
        )
        return description, wiring


def _around(name: str, changes: tuple[Change, ...]) -> tuple[Change, ...]:
    """The changes of the components that it is part of."""
    return tuple(
        own for own in changes if own[0] != name and is_inside(key_of(name), key_of(own[0]))
    )


def _is_of(kind: str, name: str, description: Description) -> bool:
    return key_of(description.components[key_of(name)].type) == key_of(kind)


def _component(name: str, components: Components) -> str:
    """Of a type, the first instance."""
    key = next((key_of(place.component) for place in components.places(name)), "")
    if key not in components.names:
        hint = did_you_mean(name, components.names.values())
        raise InputError.at(Source("--subsystem"), f'there is no component "{name}".{hint}')
    return key


def _outputs(wiring: Wiring, causes: Causes, problems: Problems) -> dict[Deviation, Definition]:
    definitions = {}
    for deviation, output in wiring.outputs.items():
        read = [causes.read(text, source, output.place) for text, source in output.causes]
        cause, source = _any_of(read) if read[1:] else read[0], output.causes[0][1]
        direct = cause.operands if isinstance(cause, Formula) else (cause,)
        if deviation not in wiring.arriving and deviation in direct:
            problems.add(source, "a deviation cannot cause itself. Is it an input's?")
        definitions[deviation] = Definition(wiring.deviation_name(deviation), source, cause)
    return definitions


def _goals(hazards: list[HazardRow], causes: Causes) -> list[Definition]:
    """Hazards that share a safety goal are one tree."""
    by_goal: dict[str, list[Definition]] = {}
    for row in hazards:
        if row.causes is not None:
            (text, source), hazard = row.causes, row.hazard
            label = "" if hazard.name == hazard.goal else hazard.name
            definition = Definition(hazard.goal, source, causes.read(text, source, Place()), label)
            by_goal.setdefault(fold(hazard.goal), []).append(definition)
    return [
        Definition(first.name, first.source, _any_of([own.cause for own in (first, *others)]))
        if others
        else first
        for first, *others in by_goal.values()
    ]


def _any_of(causes: list[Cause]) -> Formula:
    return Formula(GateKind.OR, tuple(causes))


def is_something_else(table: Table, described: Collection[str]) -> bool:
    """A revision history has From and To too, and a parts list Component and Type."""
    columns = {column.meaning: column.index for column in table.header.columns}
    if table.header.kind.name == "connections":
        texts = [str(value) for end in ("from", "to") for value in table.content(columns[end])]
        return None in columns and not any(re.search(r"\. ?[^\W\d]", text) for text in texts)
    if table.header.kind.name == "components" and columns.keys() == {"block", "type", None}:
        return not any(key_of(str(value)) in described for value in table.content(columns["type"]))
    return False
