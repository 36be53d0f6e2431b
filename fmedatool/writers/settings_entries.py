"""The decisions that a settings file holds, and how to take one out again."""

import hashlib
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import tomlkit

from fmedatool.writers.settings_file import Keys, leaves

ANSWERED, READ_AS = " Answer: ", " is read as: "
"""In a comment, these tie the lines below it together."""


@dataclass(frozen=True, slots=True)
class Entry:
    text: str
    values: Mapping[Keys, Any]

    @property
    def is_for_template(self) -> bool:
        return next(iter(self.values))[0] == "templates"

    @property
    def key(self) -> str:
        """It changes with the values, so that a page that is out of date takes out nothing else."""
        return "d" + hashlib.sha256(ascii(self.values).encode()).hexdigest()[:12]


def entries_in(text: str) -> list[Entry]:
    """All but the waivers. The text must be valid TOML."""
    remarks = {keys: remark for _, keys, remark in _settings_by_line(text) if remark}
    grouped: dict[str, dict[Keys, Any]] = {}
    for keys, value in leaves(tomllib.loads(text)):
        if words := remarks.get(keys) or _in_words(keys, value):
            grouped.setdefault(words, {})[keys] = value
    return [Entry(words, values) for words, values in grouped.items()]


def without(text: str, gone: Sequence[Keys]) -> str:
    """With the comments that were written for them, and the tables that they leave empty."""
    original = text.replace("\r\n", "\n")
    wanted = {keys: v for keys, v in leaves(tomllib.loads(original)) if keys not in gone}
    lines = dict(enumerate(original.split("\n")))
    for number, keys, remark in _settings_by_line(original):
        if keys in gone:
            lines.pop(number, None)
            if remark and lines.get(number - 1, "").lstrip("# ") == remark:
                del lines[number - 1]
    new = "\n".join(lines.values())
    try:
        is_right = dict(leaves(tomllib.loads(new))) == wanted
    except tomllib.TOMLDecodeError:
        is_right = False
    document: Any = tomlkit.parse(new if is_right else original)
    for keys in gone:
        _remove(document, keys)
    result = tomlkit.dumps(document)
    result = result.rstrip("\n") + "\n" if result.strip() else ""
    return result.replace("\n", "\r\n" if "\r\n" in text else "\n")


def _remove(table: Any, keys: Keys) -> None:
    first, *rest = keys
    if first in table and rest:
        _remove(table[first], tuple(rest))
    # A table that holds a comment of the user's stays.
    is_empty = (
        first in table
        and rest
        and not table[first]
        and "#" not in tomlkit.dumps({first: table[first]})
    )
    if is_empty or (first in table and not rest):
        del table[first]


def _in_words(keys: Keys, value: Any) -> str:
    match keys:
        case ("goals", goal, "asil" | "sil" as level):
            return f"{goal} has {level.upper()} {value}"
        case ("matches", mode):
            return f'"{mode}" is the event "{value}"'
        case ("sheets" | "templates", name, *rest):
            return f"{name}: {'.'.join(rest)} = {tomlkit.item(value).as_string()}"
    return ""


def _settings_by_line(text: str) -> Iterator[tuple[int, Keys, str]]:
    """Those that stand on a line of their own, each with the comment of ours above it."""
    header = remark = ""
    for number, line in enumerate(own.strip() for own in text.split("\n")):
        if not line or line.startswith(("[", "#")):
            header = line if line.startswith("[") else header
            is_ours = line.startswith("#") and (ANSWERED in line or READ_AS in line)
            remark = line.lstrip("# ") if is_ours else ""
            continue
        with suppress(tomllib.TOMLDecodeError):
            found = tomllib.loads(f"{header}\n{line}")
            yield from ((number, keys, remark) for keys, _ in leaves(found))
