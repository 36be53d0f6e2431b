"""A project's Open-PSA files, and the parts of them that an include stands for."""

import posixpath
import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from fmedatool.model.problems import InputError
from fmedatool.readers.grids.xml_document import Element, parse_xml
from fmedatool.readers.reading import Reading
from fmedatool.readers.trees.openpsa.grammar import CONTENT, ROOTS
from fmedatool.readers.trees.openpsa.validation import Validator

Fetch = Callable[[str], bytes]
"""Gives a file by its name in the project, or raises OSError."""

_BY_PATH = re.compile(r"xpointer\((.+)\)")
_BY_POSITION = re.compile(r"element\(((?:/\d+)+)\)")


class Files:
    def __init__(self, reading: Reading, fetch: Fetch) -> None:
        self._validator = Validator(reading)
        self._fetch = fetch
        self._roots: dict[str, Element] = {}

    def add(self, data: bytes, file: str) -> None:
        root = parse_xml(data, file)
        self._validator.check(root)
        self._roots[file] = root

    def given(self) -> list[Element]:
        """Those that another includes come last, so that they are first read at that place."""
        given = list(self._roots.values())
        pending, included = list(given), set()
        while pending:
            for include in pending.pop().find("include"):
                if (file := _target(include)) not in included:
                    included.add(file)
                    with suppress(InputError):  # reported when the include is read
                        pending.append(self.root_for(include))
        return sorted(given, key=lambda root: root.file in included)

    def root_for(self, include: Element) -> Element:
        if not (include.get("file") or include.get("href")):
            raise include.error('<include> needs file="...".')
        if include.get("parse") not in (None, "xml"):
            raise include.error(f'parse is "{include.get("parse")}"; only XML can be included.')
        if (file := _target(include)) not in self._roots:
            try:
                self.add(self._fetch(file), file)
            except OSError as error:
                reason = error.strerror or error
                raise include.error(f'"{file}" cannot be included: {reason}.') from None
        return self._roots[file]


def definitions_in(root: Element, include: Element | None = None) -> list[Element]:
    """A file that is included may be a single definition, or be cut down by an xpointer."""
    if root.tag not in ROOTS and (include is None or root.tag not in CONTENT):
        raise root.error(f"the outermost element is <{root.tag}>; expected <opsa-mef>.")
    parts = _pointed_at(root, include) if include and include.get("xpointer") else [root]
    return [own for part in parts for own in (part.content() if part.tag in ROOTS else [part])]


def _pointed_at(root: Element, include: Element) -> list[Element]:
    pointer = include.require("xpointer")
    if by_position := _BY_POSITION.fullmatch(pointer):
        path = re.sub(r"\d+", r"*[\g<0>]", by_position[1])
    elif by_path := _BY_PATH.fullmatch(pointer):
        path = by_path[1]
    else:
        raise include.error(f'xpointer is "{pointer}"; expected xpointer(PATH) or element(/1/2).')
    parts = root.select(path, among=_parts(root))
    if not parts:
        raise include.error(f'xpointer "{pointer}" does not select definitions of "{root.file}".')
    return [part for part in parts if part.tag not in ("label", "attributes")]


def _parts(element: Element) -> Iterator[Element]:
    yield element
    if element.tag in ROOTS or CONTENT[element.tag].is_container:
        for child in element.children():
            yield from _parts(child)


def _target(include: Element) -> str:
    """Open-PSA's own include names a file, and XInclude an href."""
    given = (include.get("file") or include.get("href") or "").replace("\\", "/")
    return posixpath.normpath(posixpath.join(posixpath.dirname(include.file), given))
