"""Add matches, waivers and answers to `fmeda.toml`, keeping all else in it as it is."""

import tomllib
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Array

from fmedatool.model.decisions import Waiver
from fmedatool.model.names import tidy
from fmedatool.model.questions import merged

Keys = tuple[str, ...]


def with_decisions(
    text: str, matches: Mapping[str, str], waivers: Sequence[Waiver], removed: Collection[str]
) -> str:
    """`removed` holds the keys of waivers to take out.

    A waiver that is there gets its new reason.
    """
    document: Any = tomlkit.parse(text.replace("\r\n", "\n"))
    if matches:
        document.setdefault("matches", tomlkit.table())
        for mode, event in matches.items():
            document["matches"][mode] = event
    entries = document.get("waivers", tomlkit.aot())
    for index in reversed(range(len(entries))):
        if entries[index].get("key") in removed:
            del entries[index]
    by_key = {entry.get("key"): entry for entry in entries}
    for waiver in waivers:
        if waiver.key not in by_key:
            entries.append(_entry(waiver, inline=isinstance(entries, Array)))
        elif by_key[waiver.key].get("reason") != waiver.reason:
            by_key[waiver.key]["reason"] = waiver.reason
    if entries and "waivers" not in document:
        document["waivers"] = entries
    elif removed and not entries and "waivers" in document:
        del document["waivers"]
    return tomlkit.dumps(document).replace("\n", "\r\n" if "\r\n" in text else "\n")


def with_answer(text: str, settings: Mapping[str, Any], remark: str) -> str | None:
    """None if it cannot be done. `remark` becomes a comment, so that the answer can be found.

    TOML has many ways to write one table, and they limit what may be added where. So each
    change is checked by reading it back.
    """
    new = text.replace("\r\n", "\n")
    comment = "# " + tidy("".join(c if c.isprintable() else " " for c in remark))
    comment *= bool(remark)
    for keys, value in leaves(settings):
        change = value
        for key in reversed(keys):
            change = {key: change}
        wanted = merged(tomllib.loads(new), change)
        for way in (partial(_under_header, comment=comment), _in_place):
            with suppress(TOMLKitError, ValueError, TypeError):
                if tomllib.loads(tried := way(new, keys, value)) == wanted:
                    new = tried
                    break
        else:
            return None
    return new.replace("\n", "\r\n" if "\r\n" in text else "\n")


def leaves(settings: Mapping[str, Any], above: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from leaves(value, (*above, key))
        else:
            yield (*above, key), value


def _under_header(text: str, keys: Keys, value: Any, comment: str) -> str:
    """As the last line under its header, such as [sheets."a.xlsx"], which is added if need be."""
    depth = min(2, len(keys) - 1)
    header = f"[{_dotted(keys[:depth])}]"
    lines = text.rstrip("\n").split("\n") if text.strip() else []
    if header not in lines:
        lines += ["", header] if lines else [header]
    start = end = lines.index(header) + 1
    for index in range(start, len(lines)):
        if lines[index].lstrip().startswith("["):
            break
        if lines[index].strip()[:1] not in ("", "#"):
            end = index + 1
    setting = f"{_dotted(keys[depth:])} = {tomlkit.item(value).as_string()}"
    lines[end:end] = _placed(setting, comment, lines[start:end])
    return "\n".join(lines) + "\n"


def _placed(setting: str, comment: str, above: list[str]) -> list[str]:
    """With no comment, it must not seem to belong to another's."""
    if comment:
        return [setting] if comment in above else [comment, setting]
    return [""] * any(line.startswith("#") for line in above) + [setting]


def _in_place(text: str, keys: Keys, value: Any) -> str:
    """In the innermost table that is there, however that is written."""
    document = tomlkit.parse(text)
    table: Any = document
    while len(keys) > 1 and keys[0] in table:
        table, keys = table[keys[0]], keys[1:]
    for key in reversed(keys[1:]):
        inner = tomlkit.inline_table()
        inner[key] = value
        value = inner
    table[keys[0]] = value
    return tomlkit.dumps(document)


def _dotted(keys: Keys) -> str:
    return ".".join(tomlkit.key(key).as_string() for key in keys)


def _entry(waiver: Waiver, *, inline: bool) -> Any:
    entry = tomlkit.inline_table() if inline else tomlkit.table()
    for key in ("rule", "goal", "subject", "key", "reason"):
        if getattr(waiver, key) is not None:
            entry[key] = getattr(waiver, key)
    if not inline:
        entry.add(tomlkit.nl())
    return entry
