"""A marked-up copy of an xlsx or xlsm file, made by patching its parts.

Loading and saving it with a library would drop the formulas' stored values, and its charts.
"""

import copy
import io
import posixpath
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lxml import etree

from fmedatool.model.source import column_from_letters, column_letters
from fmedatool.writers.marked.marks import Mark, Marks
from fmedatool.writers.marked.notes import add_comments, with_shapes

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_RELATIONSHIPS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
)
_CONTENT_TYPES = {
    "comments": "application/vnd.openxmlformats-officedocument.spreadsheetml.comments+xml",
    "vmlDrawing": "application/vnd.openxmlformats-officedocument.vmlDrawing",
}
_AFTER_THE_NOTES = (
    *("legacyDrawingHF", "drawingHF", "picture", "oleObjects", "controls", "AlternateContent"),
    *("webPublishItems", "tableParts", "extLst"),
)


def write_patched(
    path: Path, data: bytes, sheet_parts: Mapping[str, str], styles_part: str, marks: Marks
) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as original:
        package = _Package(original, styles_part)
        for number, (name, part) in enumerate(sheet_parts.items(), start=1):
            if name in marks:
                package.mark_sheet(part, marks[name], number)
        package.save(path)


class _Package:
    def __init__(self, archive: zipfile.ZipFile, styles_part: str) -> None:
        self._archive = archive
        self._trees: dict[str, Any] = {}
        self._drawings: dict[str, bytes] = {}
        self._styles = self._tree(styles_part)
        self._coloured: dict[tuple[int, str], str] = {}

    def mark_sheet(self, part: str, marks: Mapping[tuple[int, int], Mark], number: int) -> None:
        sheet = self._tree(part)
        data = sheet.find("{*}sheetData")
        rows = _numbered(data, int, str)
        for (row, column), mark in sorted(marks.items()):
            element = _child(data, rows, row, "row", str(row))
            cells = _numbered(
                element,
                lambda r: column_from_letters(r.rstrip("0123456789")) + 1,
                lambda n, row=row: f"{column_letters(n - 1)}{row}",
            )
            cell = _child(element, cells, column + 1, "c", f"{column_letters(column)}{row}")
            cell.set("s", self._style(int(cell.get("s", 0)), mark.colour))
        namespace = etree.QName(sheet).namespace
        comments = self._related(part, "comments", f"comments-fmedatool{number}.xml")[1]
        empty = f'<comments xmlns="{namespace}"><authors/><commentList/></comments>'
        without_shape = add_comments(self._tree(comments, empty), marks)
        drawing = sheet.find("{*}legacyDrawing")
        known = None if drawing is None else drawing.get(f"{{{_OFFICE}}}id")
        relation, shapes = self._related(
            part, "vmlDrawing", f"notes-fmedatool{number}.vml", known or ""
        )
        if drawing is None:
            drawing = etree.Element(
                f"{{{namespace}}}legacyDrawing", {f"{{{_OFFICE}}}id": relation}, {"r": _OFFICE}
            )
            later = [
                n
                for n, child in enumerate(sheet)
                if etree.QName(child).localname in _AFTER_THE_NOTES and n > sheet.index(data)
            ]
            sheet.insert(min(later, default=len(sheet)), drawing)
        old = self._archive.read(shapes) if shapes in self._archive.namelist() else None
        self._drawings[shapes] = with_shapes(old, without_shape, number)

    def save(self, path: Path) -> None:
        changed = self._drawings | {
            name: etree.tostring(tree, xml_declaration=True, encoding="UTF-8", standalone=True)
            for name, tree in self._trees.items()
        }
        with zipfile.ZipFile(path, "w") as archive:
            for name in dict.fromkeys([*self._archive.namelist(), *changed]):
                content = changed[name] if name in changed else self._archive.read(name)
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)

    def _tree(self, part: str, empty: str = "") -> Any:
        if part not in self._trees:
            text = self._archive.read(part) if part in self._archive.namelist() else empty.encode()
            parser = etree.XMLParser(
                resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
            )
            self._trees[part] = etree.fromstring(text, parser)
        return self._trees[part]

    def _related(
        self, part: str, kind: str, new_name: str, relation_id: str | None = None
    ) -> tuple[str, str]:
        """The relation and the part of this kind that a sheet has, or else new ones."""
        folder, name = posixpath.split(part)
        relations = self._tree(posixpath.join(folder, "_rels", f"{name}.rels"), _RELATIONSHIPS)
        for relation in relations:
            if relation.get("Type", "").endswith(f"/{kind}") and relation_id in (
                None,
                relation.get("Id"),
            ):
                target = posixpath.normpath(posixpath.join(folder, relation.get("Target")))
                return relation.get("Id"), target.lstrip("/")
        identifier, target = f"rIdFmedatool{len(relations)}", posixpath.join(folder, new_name)
        _append(relations, "Relationship", Id=identifier, Type=f"{_OFFICE}/{kind}", Target=new_name)
        _append(
            self._tree("[Content_Types].xml"),
            "Override",
            PartName=f"/{target}",
            ContentType=_CONTENT_TYPES[kind],
        )
        return identifier, target

    def _style(self, index: int, colour: str) -> str:
        """The cell's own style again, with a fill."""
        if (index, colour) not in self._coloured:
            fills, styles = self._styles.find("{*}fills"), self._styles.find("{*}cellXfs")
            pattern = _append(_append(fills, "fill"), "patternFill", patternType="solid")
            _append(pattern, "fgColor", rgb=f"FF{colour}")
            styles.append(copy.deepcopy(styles[index if index < len(styles) else 0]))
            styles[-1].attrib.update({"fillId": str(len(fills) - 1), "applyFill": "1"})
            for counted in (fills, styles):
                counted.set("count", str(len(counted)))
            self._coloured[index, colour] = str(len(styles) - 1)
        return self._coloured[index, colour]


def _append(parent: Any, tag: str, **attributes: str) -> Any:
    return etree.SubElement(parent, re.sub("[^}]*$", tag, parent.tag, count=1), attributes)


def _numbered(parent: Any, number_of: Any, reference_of: Any) -> dict[int, Any]:
    """Rows or cells by position.

    Those that leave it implicit get it, so that others can be added.
    """
    children, number = {}, 0
    for child in parent:
        if child.tag.endswith(("}row", "}c")):
            number = number_of(child.get("r")) if child.get("r") else number + 1
            child.set("r", reference_of(number))
            children[number] = child
    return children


def _child(parent: Any, children: dict[int, Any], number: int, tag: str, reference: str) -> Any:
    if number not in children:
        following = min((n for n in children if n > number), default=None)
        children[number] = _append(parent, tag, r=reference)
        parent.attrib.pop("spans", None)
        if following is not None:
            children[following].addprevious(children[number])
    return children[number]
