"""Walk the definitions of a project's Open-PSA files."""

from dataclasses import replace

from fmedatool.model.rule import Rule
from fmedatool.model.tree import GateKind
from fmedatool.readers.grids.xml_document import Element
from fmedatool.readers.reading import PASSED_OVER, Reading
from fmedatool.readers.trees.linker import GateDraft, TreeLinker
from fmedatool.readers.trees.names import Scope
from fmedatool.readers.trees.openpsa.common_cause import member_names, read_group
from fmedatool.readers.trees.openpsa.events import EventReader, Tags, label_of
from fmedatool.readers.trees.openpsa.expressions import Expressions
from fmedatool.readers.trees.openpsa.files import Fetch, Files, definitions_in
from fmedatool.readers.trees.openpsa.formulas import GateReader
from fmedatool.readers.trees.openpsa.grammar import NOT_APPLIED, NOT_READ, ROOTS
from fmedatool.readers.trees.tags import Shares

__all__ = ["Fetch", "OpenPsaReader"]

REPEATED_CONTAINER = Rule(
    "repeated-container",
    summary="Two fault trees, components or common-cause groups have one name.",
    why="Trees and components of one name are read as one, and groups as independent. Often one "
    "is a copy that was not renamed.",
    file="tree.xml",
    bad='</define-fault-tree>\n<define-fault-tree name="SG1"/>',
    good="</define-fault-tree>",
)

_CONTAINERS = {"define-fault-tree": "fault tree", "define-component": "component"}
_MOST_REPEATED_DEFINITIONS = 200_000


class OpenPsaReader:
    """Files may use each other's definitions, so all are added before any is evaluated."""

    def __init__(self, reading: Reading, linker: TreeLinker, fetch: Fetch) -> None:
        self._reading = reading
        self._linker = linker
        self._files = Files(reading, fetch)
        self._shares = Shares()
        self._expressions = Expressions(reading, self._shares)
        self._events = EventReader(reading, self._expressions, self._shares)
        self._gates = GateReader(reading, self._expressions, self._shares)
        self._walked_files: set[str] = set()
        self._pointed_into: set[str] = set()
        self._open_includes: list[Element] = []
        self._places: dict[Element, set[tuple[tuple[str, ...], bool]]] = {}
        self._repeats = 0
        self._containers: dict[tuple[str, tuple[str, ...]], Element] = {}
        self._groups: dict[str, tuple[Element, frozenset[str]]] = {}
        self._pending: list[tuple[Element, Scope, Tags]] = []

    def add(self, data: bytes, file: str) -> None:
        self._files.add(data, file)

    def finish(self) -> None:
        roots = self._files.given()
        for root in roots:
            if root.file not in self._walked_files:
                self._walked_files.add(root.file)
                with self._reading.problems.gathered():
                    self._walk(definitions_in(root), _with_role(root, Scope(root.file)), {})
        for root in (root for root in roots if root.file in self._pointed_into):
            self._report_left_out(root)
        for element, scope, tags in self._pending:
            with self._reading.problems.gathered():
                self._define(element, scope, tags)
        self._expressions.check_unused()
        self._shares.report(self._reading.findings)

    def _walk(self, elements: list[Element], scope: Scope, tags: Tags) -> None:
        """`tags` are those that the containers around hand down to their events."""
        for element in elements:
            with self._reading.problems.gathered():
                if own := self._placed(element, _with_role(element, scope)):
                    self._visit(element, own, tags)

    def _placed(self, element: Element, scope: Scope) -> Scope | None:
        """What is included is read at each place, but only once at the same place."""
        if not self._open_includes and scope.path:
            return scope
        places, place = self._places.setdefault(element, set()), (scope.path, scope.private)
        if place in places or self._repeats > _MOST_REPEATED_DEFINITIONS:
            return None
        places.add(place)
        if len(places) == 1:
            return scope
        self._repeats += 1
        if self._repeats > _MOST_REPEATED_DEFINITIONS:
            limit = f"{_MOST_REPEATED_DEFINITIONS:,}"
            raise element.error(f"includes repeat more than {limit} definitions, the limit.")
        return replace(scope, is_copy=True)

    def _visit(self, element: Element, scope: Scope, tags: Tags) -> None:
        tag = element.tag
        if tag == "define-parameter":
            self._expressions.define_parameter(element.require("name"), element, scope)
        elif tag in _CONTAINERS:
            name = element.require("name")
            inner = replace(scope, path=(*scope.path, name))
            first = self._containers.setdefault((inner.file, inner.path), element)
            if first is not element:
                self._report_repeat(_CONTAINERS[tag], element, first, "Both are read as one")
            if not scope.path:
                self._linker.label_tree(scope.file, name, label_of(element))
            self._walk(element.content(), inner, tags | self._events.tags_of(name, element))
        elif tag == "model-data":
            self._walk(element.content(), scope, tags)
        elif tag == "include":
            self._include(element, scope, tags)
        elif tag in NOT_READ:
            name = element.get("name") or tag
            self._reading.findings.add(
                PASSED_OVER.case("construct") if tag in NOT_APPLIED else PASSED_OVER,
                element.source,
                f'<{tag}> "{name}" is passed over: only fault trees are analysed, as they stand.',
                subject=name,
            )
        else:
            self._pending.append((element, scope, tags))

    def _include(self, include: Element, scope: Scope, tags: Tags) -> None:
        root = self._files.root_for(include)
        if include in self._open_includes:
            raise include.error(f'"{root.file}" is included within itself, without end.')
        self._walked_files.add(root.file)
        definitions = definitions_in(root, include)
        if include.get("xpointer"):
            self._pointed_into.add(root.file)
        self._open_includes.append(include)
        self._walk(definitions, _with_role(root, scope) if root.tag in ROOTS else scope, tags)
        self._open_includes.pop()

    def _report_left_out(self, container: Element) -> None:
        """A file in the project's folder would have been read in full, but for the xpointer."""
        for part in (part for part in container.content() if part not in self._places):
            if any(inner in self._places for inner in part.content()):
                self._report_left_out(part)
                continue
            name = part.get("name") or part.tag
            self._reading.findings.add(
                PASSED_OVER.case("construct") if part.tag in _CONTAINERS else PASSED_OVER,
                part.source,
                f'"{name}" is passed over: no xpointer into this file selects it.',
                subject=name,
            )

    def _define(self, element: Element, scope: Scope, tags: Tags) -> None:
        name, linker = element.require("name"), self._linker
        shown = scope.shown(name)
        if element.tag == "define-gate":
            linker.define_gate(name, self._gates.read(shown, element, scope), scope)
        elif element.tag == "define-basic-event":
            linker.define_event(name, self._events.read(shown, element, scope, tags), scope)
        elif element.tag == "define-house-event":
            linker.define_house(name, self._gates.read_house(shown, element, scope), scope)
        else:
            self._define_group(shown, element, scope, tags)

    def _define_group(self, name: str, group: Element, scope: Scope, tags: Tags) -> None:
        # A faulty group still defines its members, so that they are not reported as undefined.
        drafts = {n: GateDraft(n, GateKind.FALSE, group.source, scope) for n in member_names(group)}
        if not group.is_faulty:
            with self._reading.problems.gathered():
                drafts = dict(read_group(group, scope, tags, self._events, self._expressions))
        first, members = self._groups.setdefault(name, (group, frozenset(drafts)))
        if members != drafts.keys():
            self._report_repeat("common-cause group", group, first, "They share no cause")
        self._linker.define_group(drafts, scope)

    def _report_repeat(self, kind: str, element: Element, first: Element, effect: str) -> None:
        name = element.require("name")
        self._reading.findings.add(
            REPEATED_CONTAINER,
            element.source,
            f'The {kind} "{name}" is also defined at {first.source}. {effect}. Join them, or '
            "rename one.",
            subject=name,
        )


def _with_role(element: Element, scope: Scope) -> Scope:
    role = element.get("role")
    if role not in (None, "public", "private"):
        raise element.error(f'role is "{role}"; expected "public" or "private".')
    return scope if role is None else replace(scope, private=role == "private")
