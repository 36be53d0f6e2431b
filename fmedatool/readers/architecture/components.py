"""Components: their nesting, their types and what they are allocated to."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fmedatool.model import limits
from fmedatool.model.architecture import Component
from fmedatool.model.names import did_you_mean, fold, lineage, plain
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.quantity import Quantity
from fmedatool.model.source import Source
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.trees.in_sheets.laws import hours_in

_JOINT = re.compile(r" ?(\.|::) ?")


def key_of(name: str) -> str:
    return _JOINT.sub(r"\1", fold(name))


@dataclass(frozen=True, slots=True)
class Place:
    """The component that a row is applied to. A row of a type is applied to each instance."""

    component: str = ""
    type_key: str = ""
    instance: str = ""

    def meant_by(self, name: str) -> str:
        """Within a type, its own name stands for the instance."""
        root, dot, rest = name.partition(".")
        is_own = self.type_key and key_of(root) == self.type_key
        return self.instance + dot + rest if is_own else name


@dataclass(frozen=True, slots=True)
class _Row:
    name: str
    source: Source
    type: str
    type_source: Source
    host: str
    host_source: Source
    hours: Quantity | None


class Components:
    def __init__(self, tables: list[Cells], problems: Problems) -> None:
        self._problems = problems
        self._rows = [row for cells in tables for row in _read(cells)]
        self._of_type: dict[str, list[_Row]] = {}
        for row in self._rows:
            if row.type:
                self._of_type.setdefault(key_of(row.type), []).append(row)
        self._instances: dict[str, list[str] | None] = {}
        self._described: dict[str, str] = {}
        self.names: dict[str, str] = {}
        """Every component's name as it is shown, by key."""
        self._listed: dict[str, tuple[_Row, Place]] = {}
        for row in self._rows:
            for place in self.declare(row.name):
                other, _ = self._listed.setdefault(key_of(place.component), (row, place))
                if other is not row:
                    problems.add(row.source, f'"{row.name}" is listed already, at {other.source}.')

    def places(self, name: str) -> list[Place]:
        name = _JOINT.sub(r"\1", plain(name))
        root, dot, rest = name.partition(".")
        if (key := key_of(root)) not in self._of_type:
            return [Place(name)]
        return [Place(own + dot + rest, key, own) for own in self._instances_of(key)]

    def declare(self, name: str, *, describes: bool = False) -> list[Place]:
        """A row of Components, Events or Logic makes a component known, and its parents too."""
        if describes or "." in name:
            root = name.partition(".")[0]
            self._described.setdefault(key_of(root), root)
        places = self.places(name)
        for place in places:
            for own in lineage(place.component):
                self.names.setdefault(key_of(own), own)
        return places

    def host_of(self, key: str) -> str:
        """The key of what it is allocated to, or else its nearest parent is."""
        for row, place in (self._listed[own] for own in lineage(key) if own in self._listed):
            if row.host:
                return key_of(place.meant_by(row.host))
        return ""

    def hours_of(self, key: str) -> Quantity | None:
        rows = (self._listed[own][0] for own in lineage(key) if own in self._listed)
        return next((row.hours for row in rows if row.hours), None)

    def check(self) -> None:
        """Once every component has been declared."""
        for key, (row, *_) in self._of_type.items():
            if key not in self._described:
                hint = did_you_mean(row.type, self._described.values())
                message = f'no row of Events or Logic describes the type "{row.type}".{hint}'
                self._problems.add(row.type_source, message)
        for row, place in self._listed.values():
            if row.host and key_of(place.meant_by(row.host)) not in self.names:
                hint = did_you_mean(row.host, self.names.values())
                self._problems.add(row.host_source, f'there is no component "{row.host}".{hint}')

    def as_model(self) -> tuple[Component, ...]:
        components = []
        for key, name in self.names.items():
            row, place = self._listed.get(key, (None, Place()))
            host = self.names[key_of(place.meant_by(row.host))] if row and row.host else ""
            parent = self.names.get(key.rpartition(".")[0], "")
            components.append(Component(name, parent, row.type if row else "", host))
        return tuple(components)

    def _instances_of(self, key: str) -> list[str]:
        rows = self._of_type[key]
        if key not in self._instances:
            self._instances[key] = None
            self._instances[key] = [p.component for row in rows for p in self.places(row.name)]
        instances = self._instances[key]
        if instances is None:
            raise InputError.at(rows[0].type_source, f'the type "{rows[0].type}" holds itself.')
        if len(instances) > limits.INSTANCES_OF_A_TYPE:
            message = f"the type has over {limits.INSTANCES_OF_A_TYPE:,} instances, the limit."
            raise InputError.at(rows[0].type_source, message)
        return instances


def _read(cells: Cells) -> Iterator[_Row]:
    for row in cells.table.rows:
        if name := cells.name(row, "block"):
            own, type_source, host_source = (
                cells.source(row, meaning if meaning in cells.columns else "block")
                for meaning in ("block", "type", "host")
            )
            kind, host = cells.name(row, "type"), cells.name(row, "host")
            if key_of(kind) == key_of(name):
                cells.problem(row, "type", "is the component's own name. Leave it blank")
                kind = ""
            hours = hours_in(cells, row, "time_at_risk")
            yield _Row(name, own, kind, type_source, host, host_source, hours)
        elif any(not cells.is_blank(row, meaning) for meaning in cells.columns):
            cells.refuse(row, "block", "a component's name")
    cells.table.report_concealed([cells.columns["block"]])
