"""What each element may hold: the fault-tree part of Open-PSA 2.0, with our extensions.

The order of children is free. How many inputs or arguments there must be is checked where they
are read.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from fmedatool.model.tree import GateKind
from fmedatool.readers.trees.openpsa.operators import OPERATORS

ROOTS = ("opsa-mef", "open-psa")
REFERENCES = ("gate", "basic-event", "house-event", "event")
CONSTANTS = ("constant", "true", "false")
MISSION_TIMES = ("system-mission-time", "mission-time")
NOT_APPLIED = ("define-substitution", "define-alignment")
"""These would change a tree's result if they were applied."""
NOT_READ = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group"),
    *("define-consequence", "define-consequence-group", "define-rule"),
    *("define-extern-library", "define-extern-function", *NOT_APPLIED),
)


@dataclass(slots=True, eq=False)
class Shape:
    attributes: frozenset[str]
    children: dict[str, "Shape"] = field(default_factory=dict)
    holds: str = "nothing"
    """Its children, in words."""
    is_container: bool = False
    is_definition: bool = False
    takes_tags: bool = False


def _shapes(tags: Iterable[str], attributes: str = "") -> dict[str, Shape]:
    return {tag: Shape(frozenset(attributes.split())) for tag in tags}


def _holding(attributes: str, children: dict[str, Shape], holds: str, **kind: bool) -> Shape:
    return Shape(frozenset(attributes.split()), children, holds, **kind)


def _definition(
    attributes: str, children: dict[str, Shape], holds: str, *, takes_tags: bool = False
) -> Shape:
    own = f"name role {attributes}"
    return _holding(own, children | _NOTES, holds, is_definition=True, takes_tags=takes_tags)


UNCHECKED = Shape(frozenset())
LABEL = Shape(frozenset())
ATTRIBUTE = Shape(frozenset(("name", "value", "type")))
_NOTES = {"label": LABEL, "attributes": _holding("", {"attribute": ATTRIBUTE}, "<attribute>")}

_EXPRESSION: dict[str, Shape] = {}
_OF_EXPRESSIONS = _holding("", _EXPRESSION, "expressions")
_EXPRESSION |= dict.fromkeys(OPERATORS, _OF_EXPRESSIONS)
_EXPRESSION |= _shapes(("float", "int", "bool"), "value") | _shapes(("pi", *MISSION_TIMES))
_EXPRESSION |= _shapes(("parameter",), "name unit")
_EXPRESSION |= {"switch": _holding("", {}, "<case> and an expression")}
_EXPRESSION |= {"histogram": _holding("", {}, "an expression and <bin>")}
_EXPRESSION["switch"].children = _EXPRESSION | {"case": _OF_EXPRESSIONS}
_EXPRESSION["histogram"].children = _EXPRESSION | {"bin": _OF_EXPRESSIONS}

_FORMULA: dict[str, Shape] = {}
_BOUNDS = {"atleast": "min", "cardinality": "min max"}
_FORMULA |= {
    kind.value: _holding(_BOUNDS.get(kind, ""), _FORMULA, "gates and inputs") for kind in GateKind
}
_CONSTANT = _shapes(CONSTANTS) | _shapes(("constant",), "value")
_FORMULA |= _shapes(REFERENCES, "name") | _CONSTANT
COVERAGE = _FORMULA["coverage"]
"""Two formulas, then what `COVERAGE_SHARE` holds."""
COVERAGE_SHARE = _OF_EXPRESSIONS

_FACTOR = _holding("level", _EXPRESSION, "an expression")
_GROUP = {
    "members": _holding("", _shapes(("basic-event", "event"), "name"), "<basic-event>"),
    "distribution": _holding("", _EXPRESSION, "an expression"),
    "factors": _holding("", {"factor": _FACTOR}, "<factor>"),
    "factor": _FACTOR,
}

CONTENT: dict[str, Shape] = {}
"""Of a container. Any definition may stand in any of them."""
ROOT = _holding("name role", CONTENT, "definitions", is_container=True)
_NAMED = _holding("name role", CONTENT, "definitions", is_container=True, takes_tags=True)
CONTENT |= _NOTES | dict.fromkeys(NOT_READ, UNCHECKED)
CONTENT |= {
    "define-fault-tree": _NAMED,
    "define-component": _NAMED,
    "model-data": ROOT,
    "include": _holding(
        "file href xpointer parse encoding role",
        {"fallback": UNCHECKED},
        "nothing",
        is_definition=True,
    ),
    "define-gate": _definition("", _FORMULA, "a formula, such as <or>"),
    "define-house-event": _definition("", _CONSTANT, "a <constant>"),
    "define-basic-event": _definition("", _EXPRESSION, "an expression", takes_tags=True),
    "define-parameter": _definition("unit", _EXPRESSION, "an expression"),
    "define-CCF-group": _definition(
        "model", _GROUP, "<members>, <distribution> and <factors>", takes_tags=True
    ),
}

MEANINGFUL = frozenset((*CONTENT, *_FORMULA, *_EXPRESSION, *_GROUP, "case", "bin")) - _NOTES.keys()
"""The elements that bear on figures."""
