"""Gates and their formulas."""

from fmedatool.model.quantity import ZERO
from fmedatool.model.tree import GateKind
from fmedatool.readers.grids.xml_document import Element
from fmedatool.readers.reading import Reading
from fmedatool.readers.trees.linker import GateDraft, Reference
from fmedatool.readers.trees.names import Scope
from fmedatool.readers.trees.openpsa.events import label_of
from fmedatool.readers.trees.openpsa.expressions import Expressions
from fmedatool.readers.trees.openpsa.grammar import CONSTANTS, REFERENCES
from fmedatool.readers.trees.tags import Shares

_INPUT_COUNTS = {GateKind.NOT: 1, GateKind.IMPLY: 2}


class GateReader:
    def __init__(self, reading: Reading, expressions: Expressions, shares: Shares) -> None:
        self._problems = reading.problems
        self._expressions = expressions
        self._shares = shares

    def read(self, name: str, element: Element, scope: Scope) -> GateDraft:
        """A faulty gate is still returned, so that its users do not report it as undefined."""
        draft = GateDraft(name, GateKind.OR, element.source, scope, label=label_of(element))
        if element.is_faulty:
            return draft
        with self._problems.gathered():
            content = element.content()
            if len(content) != 1:
                raise element.error(f'gate "{name}" needs exactly one formula, such as <or>.')
            if content[0].tag in REFERENCES:
                draft.inputs.append(self._input(content[0], draft))
            else:
                self._fill(draft, content[0])
        return draft

    def read_house(self, name: str, element: Element, scope: Scope) -> GateDraft:
        draft = GateDraft(name, GateKind.FALSE, element.source, scope, label=label_of(element))
        with self._problems.gathered():
            content = element.content()
            if len(content) > 1:
                raise content[1].error(f'house event "{name}" has more than one constant.')
            if content:
                self._fill(draft, content[0])
        return draft

    def _fill(self, draft: GateDraft, formula: Element) -> None:
        if formula.tag in CONSTANTS:
            holds = formula.truth() if formula.tag == "constant" else formula.tag == "true"
            draft.kind = GateKind.TRUE if holds else GateKind.FALSE
            return
        draft.kind = GateKind(formula.tag)
        children = formula.children()
        if draft.kind is GateKind.COVERAGE:
            if len(children) != 3:
                raise formula.error(
                    f"<coverage> has {len(children)} inputs; expected three: what is covered, the "
                    "failure of the mechanism, and the coverage."
                )
            draft.coverage = ZERO
            with self._problems.gathered():
                given = self._expressions.evaluate(children[2], draft.scope)
                draft.coverage = self._shares.share(given, "coverage", children[2].source)
            children = children[:2]
        if not children:
            raise formula.error(f'<{formula.tag}> in gate "{draft.name}" has no inputs.')
        for child in children:
            with self._problems.gathered():
                draft.inputs.append(self._input(child, draft))
        if len(children) != _INPUT_COUNTS.get(draft.kind, len(children)):
            raise formula.error(
                f"<{formula.tag}> has {len(children)} inputs; expected {_INPUT_COUNTS[draft.kind]}."
            )
        if draft.kind in (GateKind.ATLEAST, GateKind.CARDINALITY):
            draft.minimum = _count(formula, "min", 0, len(children))
        if draft.kind is GateKind.CARDINALITY:
            draft.maximum = _count(formula, "max", draft.minimum, 10**6)

    def _input(self, element: Element, user: GateDraft) -> Reference | GateDraft:
        if element.tag in REFERENCES:
            stated = element.get("type") if element.tag == "event" else None
            expects = stated if stated in REFERENCES else element.tag
            return Reference(element.require("name"), element.source, expects)
        name = f"{user.name} (input {len(user.inputs) + 1})"
        nested = GateDraft(name, GateKind.OR, element.source, user.scope)
        self._fill(nested, element)
        return nested


def _count(formula: Element, attribute: str, least: int, most: int) -> int:
    text = formula.require(attribute)
    if not (text.isascii() and text.isdigit() and len(text) < 10 and least <= int(text) <= most):
        raise formula.error(
            f'{attribute} is "{text}"; expected a whole number from {least} to {most}.'
        )
    return int(text)
