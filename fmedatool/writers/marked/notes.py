"""A note in an xlsx file is two things: its text, and a shape in which Excel shows it."""

import re
from collections.abc import Mapping
from typing import Any

from lxml import etree

from fmedatool.model.source import column_letters
from fmedatool.writers.marked.marks import Mark

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_OFFICE = "urn:schemas-microsoft-com"
_NAMESPACES = (
    f'xmlns:v="{_OFFICE}:vml" xmlns:o="{_OFFICE}:office:office" xmlns:x="{_OFFICE}:office:excel"'
)
_SHAPE_TYPE = (
    f'<v:shapetype {_NAMESPACES} id="_x0000_t202" coordsize="21600,21600" o:spt="202" '
    'path="m,l,21600r21600,l21600,xe"><v:stroke joinstyle="miter"/>'
    '<v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_SHAPE = (
    f'<v:shape {_NAMESPACES} id="_x0000_s{{number}}" type="#_x0000_t202" fillcolor="#ffffe1" '
    'style="position:absolute;width:300pt;height:{height}pt;visibility:hidden">'
    '<v:textbox/><x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/>'
    "<x:AutoFill>False</x:AutoFill><x:Row>{row}</x:Row><x:Column>{column}</x:Column>"
    "</x:ClientData></v:shape>"
)
_POINTS_PER_LINE = 14
_SHAPES_PER_SHEET = 2**20


def add_comments(
    comments: Any, marks: Mapping[tuple[int, int], Mark]
) -> dict[tuple[int, int], Mark]:
    """A note that the user has on a cell is kept, with ours after it. Returns the new notes."""
    namespace = f"{{{etree.QName(comments).namespace}}}"
    authors, listing = comments.find("{*}authors"), comments.find("{*}commentList")
    etree.SubElement(authors, f"{namespace}author").text = "fmedatool"
    existing = {comment.get("ref"): comment.find("{*}text") for comment in listing}
    new = {}
    for (row, column), mark in sorted(marks.items()):
        reference = f"{column_letters(column)}{row}"
        text = existing.get(reference)
        if text is None:
            comment = etree.SubElement(
                listing, f"{namespace}comment", ref=reference, authorId=str(len(authors) - 1)
            )
            text, new[row, column] = etree.SubElement(comment, f"{namespace}text"), mark
        run = etree.Element(f"{namespace}r")
        note = "\n\n" * (reference in existing) + _NOT_XML.sub("?", mark.note)
        etree.SubElement(run, f"{namespace}t", {_SPACE: "preserve"}).text = note
        text.insert(len(text.findall("{*}t")) + len(text.findall("{*}r")), run)
    return new


def with_shapes(drawing: bytes | None, marks: Mapping[tuple[int, int], Mark], sheet: int) -> bytes:
    """By text, since the drawings that Excel writes are not always well-formed XML."""
    drawing = drawing or f"<xml {_NAMESPACES}></xml>".encode()
    shapes = [] if b"_x0000_t202" in drawing else [_SHAPE_TYPE]
    for number, ((row, column), mark) in enumerate(marks.items(), start=sheet * _SHAPES_PER_SHEET):
        height = (mark.lines + 1) * _POINTS_PER_LINE
        shapes.append(_SHAPE.format(number=number, height=height, row=row - 1, column=column))
    start, end_tag, rest = drawing.rpartition(b"</xml>")
    return start + "".join(shapes).encode() + end_tag + rest if end_tag else drawing
