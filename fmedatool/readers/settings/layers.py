"""How sheets are read, where several settings files have a say in it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

from fmedatool.model.names import fold
from fmedatool.model.problems import Problems
from fmedatool.model.settings import Settings, SheetSettings
from fmedatool.readers.grids.text import decode
from fmedatool.readers.settings.sheet_settings import laid_over, read_sheet_settings
from fmedatool.readers.settings.toml_file import parse_toml, values_in


def with_layers(settings: Settings, layers: Sequence[Settings]) -> Settings:
    """With the sheets and templates of the layers. Where they differ, the later counts."""
    return replace(
        settings,
        sheets=_joined(own for layer in layers for own in layer.sheets),
        templates=_joined(own for layer in layers for own in layer.templates),
    )


def is_about(entry: str, files: Iterable[str]) -> bool:
    """Whether an entry of [sheets] names one of these files, or a sheet or table in one."""
    name = fold(entry)
    return any(name == own or name.startswith((f"{own} [", f"{own} #")) for own in map(fold, files))


def answers_in(data: bytes, files: Collection[str]) -> dict[str, Any]:
    """What holds of a settings file that is not the project's own.

    That is its templates, and how it says that these files are read. Nothing, if it is broken.
    """
    values = values_in(data) or {}
    sheets = values.get("sheets")
    # A folder may skip a file that someone still wants to run by itself.
    only = [fold(file) for file in files] if len(files) == 1 else []
    ours = {
        name: own
        for name, own in (sheets.items() if isinstance(sheets, dict) else ())
        if is_about(name, files) and not (fold(name) in only and _skips(own))
    }
    parts = {"templates": values.get("templates"), "sheets": ours}
    return {key: part for key, part in parts.items() if part}


def holds_only_answers(data: bytes) -> bool:
    values = values_in(data)
    return values is not None and values.keys() <= {"sheets", "templates"}


def with_answers_of(
    settings: Settings, data: bytes, file: str, files: Collection[str], problems: Problems
) -> Settings:
    """The project's own settings count first."""
    root = replace(
        parse_toml(decode(data, file)[0], file, problems), values=answers_in(data, files)
    )
    sheets, templates = (
        read_sheet_settings(root.section(key), settings.rules) for key in ("sheets", "templates")
    )
    return with_layers(settings, (replace(settings, sheets=sheets, templates=templates), settings))


def _skips(entry: Any) -> bool:
    return isinstance(entry, dict) and entry.get("skip") is True


def _joined(entries: Iterable[SheetSettings]) -> tuple[SheetSettings, ...]:
    by_name: dict[str, SheetSettings] = {}
    for own in entries:
        earlier = by_name.get(fold(own.name))
        by_name[fold(own.name)] = own if earlier is None else laid_over(earlier, own)
    return tuple(by_name.values())
