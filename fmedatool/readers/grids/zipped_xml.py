"""The XML parts of a zipped workbook."""

import zipfile
from collections.abc import Iterator
from typing import Any

from lxml import etree

_SAFE_XML = {"resolve_entities": False, "no_network": True, "remove_comments": True}


def parse_part(archive: zipfile.ZipFile, part: str) -> Any:
    return etree.fromstring(archive.read(part), etree.XMLParser(**_SAFE_XML))


def stream_part(archive: zipfile.ZipFile, part: str, *tags: str) -> Iterator[Any]:
    """Stream a large part, and free each element once it has been seen."""
    with archive.open(part) as stream:
        for _, element in etree.iterparse(stream, tag=tags, **_SAFE_XML):
            yield element
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]
