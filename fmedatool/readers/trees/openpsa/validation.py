"""Hold a file to the grammar, so that whatever the readers do not look at is reported."""

import re

from fmedatool.model.names import did_you_mean
from fmedatool.model.rule import Rule
from fmedatool.readers.grids.xml_document import Element
from fmedatool.readers.reading import Reading
from fmedatool.readers.trees.openpsa import grammar
from fmedatool.readers.trees.openpsa.grammar import Shape
from fmedatool.readers.trees.openpsa.units import is_read_as_written
from fmedatool.readers.trees.tags import TAGS, nearest_tag, tag_spelling

IGNORED_XML = Rule(
    "ignored-xml",
    summary="A tree file holds an attribute, an element or text that Open-PSA does not have there.",
    why="It is ignored. If it was meant to have an effect, that is missing from the figures.",
    file="tree.xml",
    bad='<define-gate name="Top" priority="high">',
    good='<define-gate name="Top">',
)

_DESCRIBES = re.compile(
    r"label|attributes|desc(ription)?|comments?|notes?|remarks?|doc(umentation)?|title|name|"
    r"(uu|gu)?id|author|date|version|lang|x|y|pos(ition)?|layout|colou?r|width|height"
)
_BEARS_ON_FIGURES = re.compile(
    r"(time[-_]?)?units?|min|max|k|value|level|role|model|xpointer|base|not|negat\w*|"
    r"complement\w*|invert\w*|prob(ability)?|(failure[-_]?)?rate|lambda|fit|coverage|factor|"
    r"scale|multiplier|state|(mission[-_]?)?time"
)
_LOOKS_LIKE_VALUE = re.compile(r"(?i)^\W*(\d|true\b|false\b)")
_SCHEMA_LOCATION = "{http://www.w3.org/2001/XMLSchema-instance}"


class Validator:
    """What could change a figure is a problem; the rest is a finding, once per file and kind.

    Stray elements are taken out, and a definition with a problem is marked as faulty.
    """

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._reported: set[tuple[str, str]] = set()
        self._faults = 0

    def check(self, root: Element) -> None:
        shape = grammar.ROOT if root.tag in grammar.ROOTS else grammar.CONTENT.get(root.tag)
        if shape is not None:
            self._check(root, shape, root)

    def _check(self, element: Element, shape: Shape, owner: Element) -> None:
        """`owner` is the definition or container around it."""
        if shape is grammar.UNCHECKED:
            return
        if shape is grammar.LABEL:
            self._check_label(element)
            return
        faults = self._faults
        if shape.is_definition or shape.is_container:
            owner = element
        for key, value in element.attributes():
            if key not in shape.attributes:
                self._stray_attribute(element, shape, key, value)
        if shape is grammar.ATTRIBUTE:
            self._check_tag(element, owner)
        if text := element.loose_text():
            self._stray_text(element, shape, text)
        self._check_children(element, shape, owner)
        if self._faults > faults and shape.is_definition:
            element.is_faulty = True

    def _check_children(self, element: Element, shape: Shape, owner: Element) -> None:
        kept: list[Element] = []
        has_label = False
        for child in element.children():
            if shape is grammar.COVERAGE and len(kept) == 2:
                shape = grammar.COVERAGE_SHARE
            inner = shape.children.get(child.tag)
            if inner is None:
                self._stray_element(child, element, shape)
                continue
            if inner is grammar.LABEL:
                if has_label:
                    self._ignore(child, "A second <label>", is_remark=True)
                has_label = True
            kept.append(child)
            # Most elements are plain references and numbers, which need no closer look.
            if inner is grammar.ATTRIBUTE or not child.is_bare(inner.attributes):
                self._check(child, inner, owner)
        element.keep(kept)

    def _check_label(self, label: Element) -> None:
        for inner in label.find(*grammar.MEANINGFUL) if label.has_children else ():
            if inner.attributes():  # and so is no markup of the text, as <sub> may be
                self._refuse(inner, f"<{inner.tag}> stands inside <label>. Check the closing tags.")

    def _check_tag(self, attribute: Element, owner: Element) -> None:
        name, shape = attribute.get("name"), grammar.CONTENT.get(owner.tag, grammar.ROOT)
        if not name:
            self._ignore(attribute, "An <attribute> with no name")
        elif tag_spelling(name) in TAGS and not shape.takes_tags:
            self._ignore(attribute, f'The tag "{name}" of <{owner.tag}>')
        elif tag_spelling(name) in TAGS and attribute.get("value") is None:
            self._ignore(attribute, f'The tag "{name}" with no value')

    def _stray_element(self, child: Element, parent: Element, shape: Shape) -> None:
        is_remark = _DESCRIBES.fullmatch(child.tag.lower()) or child.namespace != parent.namespace
        is_harmless = is_remark or parent.tag == "attributes"
        if is_harmless and child.tag != "include" and not child.find(*grammar.MEANINGFUL):
            what = f"<{child.tag}> inside <{parent.tag}>"
            is_quiet = bool(is_remark) and child.tag != "attributes"
            self._ignore(child, what, is_remark=is_quiet)
            return
        if child.tag in grammar.MEANINGFUL:
            hint = " Check the closing tags."
        else:
            hint = did_you_mean(child.tag, shape.children)
        message = f"<{child.tag}> cannot stand inside <{parent.tag}>, which holds {shape.holds}."
        self._refuse(child, message + hint)

    def _stray_attribute(self, element: Element, shape: Shape, key: str, value: str) -> None:
        word, tag = key.rpartition("}")[2].lower(), element.tag
        is_foreign = key.startswith("{") and word != "base"
        if key.startswith(_SCHEMA_LOCATION) or (shape.takes_tags and nearest_tag(key)):
            return  # the events' reader deals with tags, mistyped ones too
        if key == "unit" and tag in grammar.MISSION_TIMES:
            if value.strip().lower() != "hours":
                message = f'<{tag}> has unit="{value}", but is always in hours. Take the unit out, '
                self._refuse(element, message + "and give the rates per hour or with their unit.")
        elif key == "type" and tag in grammar.REFERENCES and value.strip() in grammar.REFERENCES:
            if tag not in ("event", value.strip()):
                self._refuse(element, f'<{tag}> has type="{value}". Say one of the two.')
        elif (tag, key) == ("atleast", "max"):  # without it, the gate is only more likely
            self._ignore(element, 'The attribute "max" of <atleast>, which <cardinality> has,')
        elif is_foreign or not _BEARS_ON_FIGURES.fullmatch(word) or _is_idle(element, word, value):
            is_remark = not _BEARS_ON_FIGURES.fullmatch(word) and bool(
                is_foreign or _DESCRIBES.fullmatch(word)
            )
            self._ignore(element, f'The attribute "{word}" of <{tag}>', is_remark=is_remark)
        else:
            advice = "Only <define-parameter> takes a unit" if "unit" in word else "Take it out"
            self._refuse(element, f'<{tag}> cannot have {key}="{value}". {advice}.')

    def _stray_text(self, element: Element, shape: Shape, text: str) -> None:
        if shape.is_container or element.tag in ("attributes", "attribute"):
            could_count = False
        elif shape.is_definition:
            could_count = _LOOKS_LIKE_VALUE.match(text) is not None
        else:
            could_count = any(map(str.isalnum, text))
        what = f'text "{text[:40]}" inside <{element.tag}>'
        if could_count:
            self._refuse(element, f"the {what} is not read. Write it as elements, or as a comment.")
        else:
            self._ignore(element, f"The {what}", kind="text")

    def _refuse(self, element: Element, message: str) -> None:
        self._faults += 1
        self._reading.problems.add(element.source, message)

    def _ignore(
        self, element: Element, what: str, *, is_remark: bool = False, kind: str = ""
    ) -> None:
        if (element.file, kind or what) not in self._reported:
            self._reported.add((element.file, kind or what))
            self._reading.findings.add(
                IGNORED_XML.case("remark") if is_remark else IGNORED_XML,
                element.source,
                f"{what} is ignored, here and wherever else this file has the like.",
                subject=what,
            )


def _is_idle(element: Element, attribute: str, value: str) -> bool:
    """Whether the figures would be the same if the attribute were obeyed."""
    if "unit" in attribute:
        return is_read_as_written(value)
    if attribute == "role":
        return value == "public" or element.tag in grammar.REFERENCES
    is_on_gate = element.tag == "define-gate" and attribute == "level"
    return is_on_gate or (element.tag, attribute, value) == ("or", "min", "1")
