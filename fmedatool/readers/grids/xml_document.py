"""Parse an XML file safely, and read its elements with their lines."""

import re
from collections.abc import Iterable
from typing import Any

from lxml import etree

from fmedatool.model.names import tidy
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.grids.text import decode, marked_encoding

_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_POSITION = re.compile(r", line \d+, column \d+.*", re.DOTALL)


class Element:
    """An XML element without its namespace."""

    __slots__ = ("_children", "_node", "file", "is_faulty", "tag")

    def __init__(self, node: Any, file: str) -> None:
        self._node = node
        self.file = file
        self._children: list[Element] | None = None
        self.is_faulty = False
        """Whether it breaks the grammar. That has been reported, and it is not to be read."""
        tag = node.tag
        if type(tag) is not str:
            message = f"the entity {node.text} is not expanded. Write out its content."
            raise InputError.at(Source(file, line=node.getparent().sourceline), message)
        self.tag: str = tag.rpartition("}")[2] if tag[0] == "{" else tag

    @property
    def source(self) -> Source:
        return Source(self.file, None, None, None, self._node.sourceline)

    @property
    def text(self) -> str:
        return tidy("".join(self._node.itertext()) if len(self._node) else self._node.text or "")

    @property
    def namespace(self) -> str:
        return str(self._node.tag.rpartition("}")[0])

    @property
    def has_children(self) -> bool:
        return len(self._node) > 0

    def loose_text(self) -> str:
        """The first text that stands directly inside it."""
        node = self._node
        if (text := node.text) and not text.isspace():
            return tidy(text)
        for child in self.children():
            if (text := child._node.tail) and not text.isspace():
                return tidy(text)
        return ""

    def keep(self, children: list["Element"]) -> None:
        self._children = children

    def children(self) -> list["Element"]:
        if self._children is None:
            self._children = [Element(node, self.file) for node in self._node]
        return self._children

    def content(self) -> list["Element"]:
        """The children, but for the label and attributes that any definition may have."""
        return [child for child in self.children() if child.tag not in ("label", "attributes")]

    def find(self, *tags: str) -> list["Element"]:
        """At any depth, itself included."""
        return [Element(node, self.file) for node in self._node.iter([f"{{*}}{t}" for t in tags])]

    def select(self, xpath: str, among: Iterable["Element"]) -> list["Element"]:
        """Nothing, unless the path is valid and all that it selects is among those given."""
        known = {element._node: element for element in among}
        try:
            nodes = self._node.getroottree().xpath(xpath)
        except etree.XPathError:
            return []
        is_known = isinstance(nodes, list) and all(node in known for node in nodes)
        return [known[node] for node in nodes] if is_known else []

    def is_bare(self, allowed: frozenset[str]) -> bool:
        """Whether it has no content, and no attributes but those allowed."""
        node = self._node
        return not len(node) and node.text is None and allowed.issuperset(node.keys())

    def attributes(self) -> list[tuple[str, str]]:
        return list(self._node.items())

    def get(self, attribute: str) -> str | None:
        value = self._node.get(attribute)
        return None if value is None else " ".join(value.split())

    def require(self, attribute: str) -> str:
        value = self.get(attribute)
        if not value:
            raise self.error(f'<{self.tag}> needs {attribute}="...".')
        return value

    def truth(self) -> bool:
        value = self.require("value").lower()
        if value not in ("true", "false", "1", "0"):
            raise self.error(f'value is "{value}"; expected "true" or "false".')
        return value in ("true", "1")

    def error(self, message: str) -> InputError:
        return InputError.at(self.source, message)


def parse_xml(data: bytes, file: str) -> Element:
    text = _decoded(data, file)
    # Dropping the declaration forgives blank lines before it, and an encoding that an editor
    # changed without rewriting it.
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    text = re.sub(r"\r+\n?", "\n", text.rstrip("\0\x1a"))
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        return Element(etree.fromstring(text.encode("utf-8"), parser), file)
    except etree.XMLSyntaxError as error:
        message = f"malformed XML: {_POSITION.sub('', error.msg or 'it is empty').strip()}."
        if "Excessive depth" in message:
            message = "elements are nested over 256 deep, the limit. Define gates for inner parts."
        raise InputError.at(Source(file, line=error.lineno or 1), message) from None


def _decoded(data: bytes, file: str) -> str:
    declared = _DECLARED_ENCODING.match(data[:200])
    encoding = declared[1].decode() if declared and not marked_encoding(data) else "utf-8"
    if encoding.lower().startswith(("utf-16", "utf-32")):
        encoding = "utf-8"  # the declaration was just read as single bytes, so it is wrong
    try:
        return decode(data, file, encoding)[0]
    except LookupError:
        raise InputError.at(Source(file, line=1), f'unknown encoding "{encoding}".') from None
