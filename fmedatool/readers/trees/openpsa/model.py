"""Walk the definitions of a project's Open-PSA files."""

import posixpath
from collections.abc import Callable
from dataclasses import replace

from fmedatool.model.names import did_you_mean
from fmedatool.model.tree import GateKind
from fmedatool.readers.reading import PASSED_OVER, Reading
from fmedatool.readers.trees.linker import GateDraft, TreeLinker
from fmedatool.readers.trees.names import Scope
from fmedatool.readers.trees.openpsa.common_cause import member_names, read_group
from fmedatool.readers.trees.openpsa.document import Element, parse_xml
from fmedatool.readers.trees.openpsa.events import EventReader
from fmedatool.readers.trees.openpsa.expressions import Expressions
from fmedatool.readers.trees.openpsa.formulas import GateReader
from fmedatool.readers.trees.tags import Shares

Fetch = Callable[[str], bytes]
"""Gives a file by its name in the project, or raises OSError."""

_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-CCF-group")
_KNOWN = (*_DEFINITIONS, "define-parameter", "define-fault-tree", "define-component", "model-data")
_PASSED_OVER = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group"),
    *("define-consequence", "define-consequence-group", "define-rule"),
    *("define-extern-library", "define-extern-function"),
)
# These would change a tree's result if they were applied.
_NOT_APPLIED = ("define-substitution", "define-alignment")


class OpenPsaReader:
    """Files may use each other's definitions, so all are added before any is evaluated."""

    def __init__(self, reading: Reading, linker: TreeLinker, fetch: Fetch) -> None:
        self._reading = reading
        self._linker = linker
        self._fetch = fetch
        self._shares = Shares()
        self._expressions = Expressions(reading, self._shares)
        self._events = EventReader(reading, self._expressions, self._shares)
        self._gates = GateReader(reading, self._expressions, self._shares)
        self._roots: dict[str, Element] = {}
        self._walked: set[str] = set()
        self._pending: list[tuple[Element, Scope]] = []

    def add(self, data: bytes, file: str) -> None:
        self._roots[file] = parse_xml(data, file)

    def finish(self) -> None:
        included = {_target(own) for root in self._roots.values() for own in root.find("include")}
        for file, root in sorted(self._roots.items(), key=lambda item: item[0] in included):
            if file not in self._walked:
                self._walked.add(file)
                with self._reading.problems.gathered():
                    if root.tag != "opsa-mef":
                        raise root.error(
                            f"the outermost element is <{root.tag}>; expected <opsa-mef>."
                        )
                    self._walk(root.content(), Scope(file))
        for element, scope in self._pending:
            with self._reading.problems.gathered():
                self._define(element, scope)
        self._expressions.check_unused()
        self._shares.report(self._reading.findings)

    def _walk(self, elements: list[Element], scope: Scope) -> None:
        for element in elements:
            with self._reading.problems.gathered():
                self._visit(element, _with_role(element, scope))

    def _visit(self, element: Element, scope: Scope) -> None:
        tag = element.tag
        if tag in _DEFINITIONS:
            self._pending.append((element, scope))
        elif tag == "define-parameter":
            self._expressions.define_parameter(element.require("name"), element, scope)
        elif tag in ("define-fault-tree", "define-component"):
            inner = replace(scope, path=(*scope.path, element.require("name")))
            self._events.inherit(element, scope, inner)
            self._walk(element.content(), inner)
        elif tag == "model-data":
            self._walk(element.content(), scope)
        elif tag == "include":
            self._include(element, scope)
        elif tag in _PASSED_OVER + _NOT_APPLIED:
            name = element.get("name") or tag
            self._reading.findings.add(
                PASSED_OVER.case("construct") if tag in _NOT_APPLIED else PASSED_OVER,
                element.source,
                f'<{tag}> "{name}" is passed over: only fault trees are analysed, as they stand.',
                subject=name,
            )
        else:
            raise element.error(f"<{tag}> is not known here.{did_you_mean(tag, _KNOWN)}")

    def _include(self, element: Element, scope: Scope) -> None:
        """A file is read once, however often it is included."""
        file = _target(element)
        if file in self._walked:
            return
        if file not in self._roots:
            try:
                self.add(self._fetch(file), file)
            except OSError as error:
                raise element.error(
                    f'"{file}" cannot be included: {error.strerror or error}.'
                ) from None
        self._walked.add(file)
        root = self._roots[file]
        self._walk(root.content() if root.tag == "opsa-mef" else [root], scope)

    def _define(self, element: Element, scope: Scope) -> None:
        name, linker = element.require("name"), self._linker
        if element.tag == "define-gate":
            linker.define_gate(name, self._gates.read(scope.shown(name), element, scope), scope)
        elif element.tag == "define-basic-event":
            linker.define_event(name, self._events.read(scope.shown(name), element, scope), scope)
        elif element.tag == "define-house-event":
            linker.define_stand_in(
                name, self._gates.read_house(scope.shown(name), element, scope), scope
            )
        else:
            # A faulty group still defines its members, so that they are not reported as undefined.
            drafts = {
                n: GateDraft(n, GateKind.FALSE, element.source, scope)
                for n in member_names(element)
            }
            with self._reading.problems.gathered():
                drafts = dict(read_group(element, scope, self._events, self._expressions))
            for member, draft in drafts.items():
                linker.define_stand_in(member, draft, scope)


def _with_role(element: Element, scope: Scope) -> Scope:
    role = element.get("role")
    if role not in (None, "public", "private"):
        raise element.error(f'role is "{role}"; expected "public" or "private".')
    return scope if role is None else replace(scope, private=role == "private")


def _target(include: Element) -> str:
    """Open-PSA's own include names a file, and XInclude an href."""
    given = (include.get("file") or include.get("href") or "").replace("\\", "/")
    return posixpath.normpath(posixpath.join(posixpath.dirname(include.file), given))
