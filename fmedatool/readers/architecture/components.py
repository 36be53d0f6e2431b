"""Components: their nesting, their types and what they are allocated to."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from fmedatool.model import limits
from fmedatool.model.architecture import Change, Component
from fmedatool.model.names import JOINT, did_you_mean, is_inside, key_of, lineage, plain
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.quantity import Quantity
from fmedatool.model.source import Source
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.trees.in_sheets.laws import hours_in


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
    """`offered` are the types that options name. A change of type drops the old description."""

    def __init__(
        self,
        tables: list[Cells],
        problems: Problems,
        offered: Mapping[str, Source],
        changes: Sequence[Change] = (),
    ) -> None:
        self._problems = problems
        self._offered = offered
        self._rows = [row for cells in tables for row in _read(cells)]
        self._of_type: dict[str, list[_Row]] = {key_of(name): [] for name in offered}
        for row in self._rows:
            if row.type:
                self._of_type.setdefault(key_of(row.type), []).append(row)
        self._retyped = {key_of(n): (n, key_of(own.type)) for n, own in changes if own.type}
        self._instances: dict[str, list[str] | None] = {}
        self._described: dict[str, str] = {}
        self.names: dict[str, str] = {}
        """Every component's name as it is shown, by key."""
        self._listed: dict[str, tuple[_Row, Place]] = {}
        for row in self._rows:
            self.declare(row.name)
            for place in (p for p in self._all_places(row.name) if self._holds(p, is_listing=True)):
                other, _ = self._listed.setdefault(key_of(place.component), (row, place))
                if other is not row:
                    problems.add(row.source, f'"{row.name}" is listed already, at {other.source}.')
        for name, option in changes:
            self._change(name, option.type, option.host, option.purchase.source)

    def places(self, name: str) -> list[Place]:
        places = self._all_places(name)
        return [place for place in places if self._holds(place)] if self._retyped else places

    def reaches(self, place: Place, event: str) -> bool:
        """What names a whole component holds for another type of it too. Nothing finer does."""
        return all(
            is_inside(own, key_of(place.component)) or is_inside(key_of(place.instance), own)
            for own in self._retyped
            if is_inside(event, own)
        )

    def typed_parts_of(self, types: Iterable[str]) -> list[Component]:
        keys = {key_of(own) for own in types}
        rows = (row for row in self._rows if row.type and "." in row.name)
        return [
            Component(r.name, type=r.type) for r in rows if key_of(r.name).partition(".")[0] in keys
        ]

    def is_type(self, name: str) -> bool:
        """Or part of one."""
        return key_of(name).partition(".")[0] in self._of_type

    def is_only_offered(self, name: str) -> bool:
        """Whether it is, or is part of, a type that options name and no component has."""
        return self._of_type.get(key_of(name).partition(".")[0]) == []

    def _all_places(self, name: str) -> list[Place]:
        name = JOINT.sub(r"\1", plain(name))
        root, dot, rest = name.partition(".")
        if (key := key_of(root)) not in self._of_type:
            return [Place(name)]
        return [Place(own + dot + rest, key, own) for own in self._instances_of(key)]

    def _holds(self, place: Place, *, is_listing: bool = False) -> bool:
        """In a component of another type, only the rows of that type and of its parts hold."""
        instance = key_of(place.instance)
        return all(
            instance.startswith(f"{own}.")
            or (instance, place.type_key) == (own, self._retyped[own][1])
            for own in list(lineage(key_of(place.component)))[is_listing:]
            if own in self._retyped
        )

    def _change(self, name: str, kind: str, host: str, source: Source) -> None:
        blank = _Row(name, source, "", source, "", source, None), Place(name)
        row, place = self._listed.get(key_of(name), blank)
        row = replace(row, host=host, host_source=source) if host else row
        self._listed[key_of(name)] = replace(row, type=kind or row.type), place
        for own in lineage(name):
            self.names.setdefault(key_of(own), own)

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
        used = {rows[0].type: rows[0].type_source for rows in self._of_type.values() if rows}
        for kind, source in {**self._offered, **used}.items():
            if key_of(kind) not in self._described:
                hint = did_you_mean(kind, self._described.values())
                message = f'no row of Events or Logic describes the type "{kind}".{hint}'
                self._problems.add(source, message)
        for row, place in self._listed.values():
            if row.host and key_of(place.meant_by(row.host)) not in self.names:
                hint = did_you_mean(row.host, self.names.values())
                self._problems.add(row.host_source, f'there is no component "{row.host}".{hint}')

    def as_model(self) -> dict[str, Component]:
        components = {}
        for key, name in self.names.items():
            row, place = self._listed.get(key, (None, Place()))
            host = self.names[key_of(place.meant_by(row.host))] if row and row.host else ""
            parent = self.names.get(key.rpartition(".")[0], "")
            components[key] = Component(name, parent, row.type if row else "", host)
        return components

    def _instances_of(self, key: str) -> list[str]:
        rows = self._of_type[key]
        if key not in self._instances:
            self._instances[key] = None
            self._instances[key] = [
                *(place.component for row in rows for place in self.places(row.name)),
                *(name for name, kind in self._retyped.values() if kind == key),
            ]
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
