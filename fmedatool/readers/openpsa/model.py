"""Walk the definitions of a project's Open-PSA files."""

from fmedatool.model.names import did_you_mean
from fmedatool.readers.openpsa.document import Element, parse_xml
from fmedatool.readers.openpsa.events import EventReader
from fmedatool.readers.openpsa.expressions import Expressions
from fmedatool.readers.openpsa.formulas import GateReader
from fmedatool.readers.reading import Reading
from fmedatool.readers.tags import Shares
from fmedatool.readers.tree_linker import TreeLinker
from fmedatool.readers.tree_names import Scope

_DEFINITIONS = ("define-gate", "define-basic-event", "define-parameter")
_CONTAINERS = ("define-fault-tree", "model-data")


class OpenPsaReader:
    """Files may use each other's definitions, so all are added before any is evaluated."""

    def __init__(self, reading: Reading, linker: TreeLinker) -> None:
        self._reading = reading
        self._linker = linker
        self._shares = Shares()
        self._expressions = Expressions(reading, self._shares)
        self._pending: list[tuple[str, Element, Scope]] = []

    def add(self, data: bytes, file: str) -> None:
        root = parse_xml(data, file)
        if root.tag != "opsa-mef":
            raise root.error(f"the outermost element is <{root.tag}>; expected <opsa-mef>.")
        self._walk(root, Scope(file))

    def finish(self) -> None:
        events = EventReader(self._reading, self._expressions, self._shares)
        gates = GateReader(self._reading, self._expressions, self._shares)
        for name, element, scope in self._pending:
            with self._reading.problems.gathered():
                if element.tag == "define-gate":
                    self._linker.define_gate(name, gates.read(name, element, scope), scope)
                else:
                    self._linker.define_event(name, events.read(name, element, scope), scope)
        self._expressions.check_unused()
        self._shares.report(self._reading.findings)

    def _walk(self, container: Element, scope: Scope) -> None:
        for element in container.content():
            with self._reading.problems.gathered():
                if element.tag == "define-fault-tree":
                    self._walk(element, Scope(scope.file, (element.require("name"),)))
                elif element.tag == "model-data":
                    self._walk(element, scope)
                elif element.tag == "define-parameter":
                    self._expressions.define_parameter(element.require("name"), element, scope)
                elif element.tag in _DEFINITIONS:
                    self._pending.append((element.require("name"), element, scope))
                else:
                    hint = did_you_mean(element.tag, _DEFINITIONS + _CONTAINERS)
                    raise element.error(f"<{element.tag}> is not known here.{hint}")
