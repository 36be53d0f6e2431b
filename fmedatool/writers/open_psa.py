"""Expanded trees as standard Open-PSA, for other tools. Original names become labels."""

import re
from collections.abc import Mapping
from typing import Any

from lxml import etree

from fmedatool.analysis.quantified import Quantified
from fmedatool.faulttree.circuit import TRUE, Op
from fmedatool.model.laws import Repairable
from fmedatool.model.names import without_accents
from fmedatool.model.tree import has_priority

EXPORT_MARK = " Exported by fmedatool "
_LIFETIME = "lifetime"
_NOT_XML = re.compile("[\x00-\x1f\ufffe\uffff]")
_TAGS = {Op.AND: "and", Op.OR: "or", Op.NOT: "not", Op.ATLEAST: "atleast"}
NO_PRIORITY = "Open-PSA has no priority AND, so each is written as an AND, which is more likely."


def open_psa_text(trees: Mapping[str, Quantified]) -> bytes:
    """The lifetime is a parameter of the file, so that another tool's default does not replace
    it."""
    root, taken = etree.Element("opsa-mef"), {_LIFETIME: 1}
    root.append(etree.Comment(EXPORT_MARK))
    for name, tree in trees.items():
        _TreeWriter(tree, taken).write(root, name)
    data = etree.SubElement(root, "model-data")
    lifetime = etree.SubElement(data, "define-parameter", name=_LIFETIME, unit="hours")
    _number(lifetime, next(iter(trees.values())).lifetime.value)
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True))


class _TreeWriter:
    def __init__(self, tree: Quantified, taken: dict[str, int]) -> None:
        self._tree = tree
        self._circuit = tree.expansion.circuit
        self._taken = taken
        self._identifiers: dict[int, str] = {}

    def write(self, root: Any, name: str) -> None:
        expansion = self._tree.expansion
        container = self._define(root, "define-fault-tree", name)
        if has_priority(expansion.gate):
            container.append(etree.Comment(f" {NO_PRIORITY} "))
        nodes = [node for node in reversed(self._circuit.reachable(expansion.top)) if node > TRUE]
        if not self._circuit.inputs[expansion.top]:
            top = self._define(container, "define-gate", expansion.names[expansion.top])
        elements = {}
        for node in nodes:
            piece = expansion.slices.get(node)
            tag = "define-basic-event" if piece else "define-gate"
            elements[node] = self._define(
                container, tag, piece.name if piece else expansion.names.get(node)
            )
            self._identifiers[node] = elements[node].get("name")
        if not self._circuit.inputs[expansion.top]:
            self._refer(top, expansion.top)
        for node, element in elements.items():
            if node in expansion.slices:
                self._law(element, node)
            else:
                self._formula(container, element, node)

    def _define(self, parent: Any, tag: str, label: str | None) -> Any:
        stem = re.sub("[^A-Za-z0-9]+", "_", without_accents(label or "gate")).strip("_")[:60]
        stem = identifier = stem if stem[:1].isalpha() else f"n_{stem}"
        while identifier.lower() in self._taken:
            self._taken[stem.lower()] += 1
            identifier = f"{stem}-{self._taken[stem.lower()]}"
        self._taken[identifier.lower()] = 1
        element = etree.SubElement(parent, tag, name=identifier)
        if label:
            etree.SubElement(element, "label").text = _NOT_XML.sub("?", label)
        return element

    def _refer(self, parent: Any, node: int) -> None:
        if node <= TRUE:
            etree.SubElement(parent, "constant", value="true" if node else "false")
        else:
            tag = "basic-event" if node in self._tree.expansion.slices else "gate"
            etree.SubElement(parent, tag, name=self._identifiers[node])

    def _formula(self, container: Any, gate: Any, node: int) -> None:
        formula = etree.SubElement(gate, _TAGS[self._circuit.ops[node]])
        if node in self._circuit.minimum:
            formula.set("min", str(self._circuit.minimum[node]))
        seen = set()
        for below in self._circuit.inputs[node]:
            if below in seen:  # other tools refuse an input that votes twice
                again = self._define(container, "define-gate", None)
                self._refer(again, below)
                etree.SubElement(formula, "gate", name=again.get("name"))
            else:
                self._refer(formula, below)
            seen.add(below)

    def _law(self, element: Any, variable: int) -> None:
        """Laws that tools read differently are written as the probability that they give here."""
        tree, piece = self._tree, self._tree.expansion.slices[variable]
        event, law = piece.event, tree.law_of(piece.event)
        if variable not in tree.probabilities:
            return
        if (
            event.is_condition
            or event.weight != 1
            or not (law is None or isinstance(law, Repairable))
        ):
            _number(element, tree.probabilities[variable])
            return
        rate = tree.rate_per_hour(event) * piece.share
        built_in = etree.SubElement(element, "GLM" if law else "exponential")
        for value in (law.on_demand * piece.share, rate, law.repair_rate) if law else (rate,):
            _number(built_in, value)
        if event.hours is None:
            etree.SubElement(built_in, "parameter", name=_LIFETIME)
        else:
            _number(built_in, event.hours.value)


def _number(parent: Any, value: float) -> None:
    etree.SubElement(parent, "float", value=f"{value:.15g}")
