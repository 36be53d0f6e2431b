"""Checked access to a TOML file, with the line of every key."""

import math
import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from fmedatool.model.names import did_you_mean, fold
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.source import Source
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.grids.text import decode

_KEY = r"""(?:[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*')"""
_DOTTED = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
_STATEMENT = re.compile(rf"\s*(?:(\[\[?)\s*({_DOTTED})\s*\]|({_DOTTED})\s*=)")
_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True, slots=True)
class Section:
    """A table of the file. A wrong value becomes a problem, and reads as absent."""

    values: dict[str, Any]
    path: KeyPath
    file: str
    lines: dict[KeyPath, int]
    problems: Problems

    def source(self, *key: str) -> Source:
        path: KeyPath = (*self.path, *key)
        while path and path not in self.lines:
            path = path[:-1]
        return Source(self.file, line=self.lines.get(path))

    def refuse(self, key: str, expected: str) -> None:
        value = self.values[key]
        shown = (
            f'"{value}"'
            if isinstance(value, str)
            else "a table"
            if isinstance(value, dict)
            else value
        )
        self.problems.add(self.source(key), f"{key} is {shown}; expected {expected}.")

    def allow(self, known: Iterable[str]) -> None:
        known = list(known)
        place = f" in [{'.'.join(map(str, self.path))}]" if self.path else ""
        for key in self.values:
            if key not in known:
                hint = did_you_mean(key, known) or f" Known keys: {', '.join(known)}."
                self.problems.add(self.source(key), f'unknown key "{key}"{place}.{hint}')

    def section(self, key: str) -> "Section":
        values = self.values.get(key, {})
        if not isinstance(values, dict):
            self.refuse(key, "a table")
            values = {}
        return Section(values, (*self.path, key), self.file, self.lines, self.problems)

    def sections(self) -> Iterator[tuple[str, "Section"]]:
        return ((key, self.section(key)) for key in self.values)

    def entries(self, key: str) -> list["Section"]:
        values = self.values.get(key, [])
        if not isinstance(values, list) or not all(isinstance(entry, dict) for entry in values):
            self.refuse(key, f"entries that each start with [[{key}]]")
            values = []
        return [
            replace(self, values=entry, path=(*self.path, key, n)) for n, entry in enumerate(values)
        ]

    def text(self, key: str) -> str | None:
        value = self.values.get(key)
        if value is None or isinstance(value, str):
            return value
        self.refuse(key, "text in quotation marks")
        return None

    def flag(self, key: str) -> bool:
        value = self.values.get(key, False)
        if not isinstance(value, bool):
            self.refuse(key, "true or false")
        return value is True

    def choice(self, key: str, choices: Iterable[str]) -> str | None:
        if key not in self.values:
            return None
        by_key = {fold(choice): choice for choice in choices}
        chosen = by_key.get(fold(str(self.values[key])).removeprefix("asil").lstrip(" -"))
        if chosen is None:
            self.refuse(key, " or ".join(f'"{choice}"' for choice in by_key.values()))
        return chosen

    def number(self, key: str, *, zero: bool = False) -> float | None:
        value = self.values.get(key)
        if value is None:
            return None
        if (
            type(value) in (int, float)
            and abs(value) < 1e100
            and (value >= 1e-9 or (zero and value == 0))
        ):
            return float(value)
        self.refuse(
            key, "a number of zero or more" if zero else "a number above zero, from 1e-9 up"
        )
        return None

    def whole_number(self, key: str, least: int, most: int) -> int | None:
        value = self.values.get(key)
        if value is None or (type(value) is int and least <= value <= most):
            return value
        self.refuse(key, f"a whole number from {least} to {most}")
        return None

    def share(self, key: str) -> float | None:
        """Written 0.9, 90 or "90%"."""
        value = self.values.get(key)
        if value is None:
            return None
        text = str(value).strip()
        number = parse_number(text.removesuffix("%"))
        if number is None or not math.isfinite(number) or not 0 <= number <= 100:
            self.refuse(key, 'a share such as 0.9, 90 or "90%"')
            return None
        return number / 100 if number > 1 or text.endswith("%") else number


def parse_toml(text: str, file: str, problems: Problems) -> Section:
    text = re.sub(r"\r+\n?", "\n", text)
    try:
        values = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, ValueError, RecursionError) as error:
        position = _POSITION.search(str(error))
        line = int(position[1]) if position and position[1] else text.count("\n") + 1
        message = f"this is not valid TOML: {_POSITION.sub('', str(error))}."
        if re.search("[“”„‘’]", text.split("\n")[line - 1]):
            message += ' Use straight quotation marks (").'
        raise InputError.at(Source(file, line=line), message) from None
    return Section(values, (), file, _key_lines(text), problems)


def _key_lines(text: str) -> dict[KeyPath, int]:
    """tomllib keeps no positions, so find them by the look of each line."""
    lines: dict[KeyPath, int] = {}
    table: KeyPath = ()
    entries: dict[KeyPath, int] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        statement = _STATEMENT.match(line)
        if statement is None:
            continue
        keys = tuple(_unquoted(key) for key in re.findall(_KEY, statement[2] or statement[3]))
        if statement[1] == "[[":
            entries[keys] = entries.get(keys, -1) + 1
            path = table = (*keys, entries[keys])
        elif statement[1]:
            path = table = keys
        else:
            path = (*table, *keys)
        for length in range(1, len(path) + 1):
            lines.setdefault(path[:length], number)
    return lines


def _unquoted(key: str) -> str:
    return key[1:-1].replace('\\"', '"') if key[0] in "\"'" else key


def values_in(data: bytes) -> dict[str, Any] | None:
    """For a look that reports nothing. None if the file is broken."""
    try:
        return tomllib.loads(decode(data, "")[0])
    except (ValueError, RecursionError, InputError):
        return None
