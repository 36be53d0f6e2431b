"""Add matches and waivers to `fmeda.toml`, keeping all else in it as it is."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import tomlkit
from tomlkit.items import Array

from fmedatool.model.decisions import Waiver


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
    return tomlkit.dumps(document).replace("\n", "\r\n" if "\r\n" in text else "\n")


def _entry(waiver: Waiver, *, inline: bool) -> Any:
    entry = tomlkit.inline_table() if inline else tomlkit.table()
    for key in ("rule", "goal", "subject", "key", "reason"):
        if getattr(waiver, key) is not None:
            entry[key] = getattr(waiver, key)
    if not inline:
        entry.add(tomlkit.nl())
    return entry
