"""The elements of a model file, with a record of which have been read."""

import math
from collections.abc import Iterator

from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.grids.xml_document import Element

# They name, number and describe things, and say nothing of failures.
_WITHOUT_EFFECT = frozenset(
    {"Name", "Description", "SID", "Version", "ToolVersion", "PortIndex", "AutoGen"}
)
_EMPTY = ("", "0", "false")


class Part:
    """An element. One that is missing is like one that is empty, and has its parent's line."""

    def __init__(self, element: Element, *, is_there: bool = True) -> None:
        self._element = element
        self.tag = element.tag
        self.is_there = is_there
        self.children = [Part(own) for own in element.children()] if is_there else []
        self._is_read = self._is_whole = False

    @property
    def source(self) -> Source:
        return self._element.source

    @property
    def line(self) -> int | None:
        return self.source.line

    @property
    def content(self) -> str:
        """All the text in it, which thereby counts as read."""
        self.pass_over()
        return self._element.text if self.is_there else ""

    def pass_over(self) -> None:
        """A finding says why."""
        self._is_read = self._is_whole = True

    def all(self, *path: str) -> list["Part"]:
        found = [self]
        for tag in path:
            found = [own for part in found for own in part.children if own.tag == tag]
            for part in found:
                part._is_read = True
        return found

    def one(self, *path: str) -> "Part":
        first, *others = self.all(*path) or [Part(self._element, is_there=False)]
        if others:
            raise others[0].error(f"<{path[-1]}> is given already, at line {first.line}. Keep one.")
        return first

    def text(self, tag: str) -> str:
        return self.one(tag).content

    def name(self) -> str:
        if name := self.text("Name"):
            return name
        raise self.error(f"<{self.tag}> needs a <Name>.")

    def number(self, tag: str, most: float = 1e290) -> float:
        """0 where it is missing or empty, as HiP-HOPS writes for a figure that was not given."""
        part = self.one(tag)
        number = parse_number(part.content or "0")
        if number is None or math.isnan(number) or not 0 <= number <= most:
            limit = f"from 0 to {most:g}" if most < 1e290 else "that is not negative"
            raise part.error(f'<{tag}> is "{part.content}"; expected a number {limit}.')
        return number

    def whole(self, tag: str, most: int) -> int:
        if (number := self.number(tag, most)) % 1:
            raise self.one(tag).error(f'<{tag}> is "{self.text(tag)}"; expected a whole number.')
        return int(number)

    def flag(self, tag: str, default: bool = False) -> bool:
        text = self.text(tag).lower()
        if text not in ("", "true", "false", "1", "0"):
            raise self.one(tag).error(f'<{tag}> is "{text}"; expected "true" or "false".')
        return text in ("true", "1") if text else default

    def error(self, message: str) -> InputError:
        return InputError.at(self.source, message)

    def unread(self) -> Iterator["Part"]:
        """The outermost elements that hold something and were not looked at."""
        for own in () if self._is_whole else self.children:
            if own._is_read:
                yield from own.unread()
            elif own.tag not in _WITHOUT_EFFECT and own._element.text.lower() not in _EMPTY:
                yield own
