"""The `[sheets]` and `[templates]` sections of fmeda.toml, which say how a sheet is read."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from fmedatool.model.names import fold
from fmedatool.model.problems import Problems
from fmedatool.model.questions import merged
from fmedatool.model.settings import (
    CONVENTIONS,
    FAULT_CLASSES,
    ROW_ROLES,
    WITHOUT_HEADER,
    Rules,
    SheetSettings,
)
from fmedatool.model.source import column_from_letters
from fmedatool.readers.grids.units import fit_per_unit
from fmedatool.readers.settings.toml_file import Section

T = TypeVar("T")

NOTHING = "nothing"
_SCALES = ("fractions", "percent")
_KEYS = [field.name for field in fields(SheetSettings) if field.name not in ("name", "source")]


def read_sheet_settings(section: Section, rules: Rules) -> tuple[SheetSettings, ...]:
    return tuple(_sheet(name, own, rules) for name, own in section.sections())


def sheet_keys(file: str, sheet: str | None, table: int | None = None) -> list[str]:
    """The names under which settings reach a table, the most specific last."""
    keys = [file] if sheet is None else [file, sheet, f"{file} [{sheet}]"]
    return keys if table is None else [*keys, f"{keys[-1]} #{table}"]


def settings_for(keys: Iterable[str], given: Iterable[SheetSettings]) -> SheetSettings:
    by_name = {fold(own.name): own for own in given}
    result = SheetSettings()
    for key in keys:
        if own := by_name.get(fold(key)):
            result = laid_over(result, own)
    return result


def laid_over(base: SheetSettings, own: SheetSettings) -> SheetSettings:
    default = SheetSettings()
    changes: dict[str, Any] = {
        key: merged(getattr(base, key), value) if isinstance(value, Mapping) else value
        for key in (field.name for field in fields(own))
        if (value := getattr(own, key)) != getattr(default, key)
    }
    return replace(base, **changes)


def answered(base: SheetSettings, change: Mapping[str, Any], rules: Rules) -> SheetSettings:
    """The settings as they will be read once an answer is recorded."""
    problems = Problems()
    own = _sheet(base.name, Section(dict(change), (), base.source.file, {}, problems), rules)
    problems.raise_if_any()
    return laid_over(base, own)


def _sheet(name: str, section: Section, rules: Rules) -> SheetSettings:
    section.allow(_KEYS)
    tables = rules.headers["tables"].values()
    found = {meaning for table in tables for meaning, _ in table["patterns"]} | {*WITHOUT_HEADER}
    meanings = sorted(m for m in found if m and not m.startswith("any_"))
    conventions = section.section("conventions")
    conventions.allow(CONVENTIONS)
    return SheetSettings(
        name=name,
        source=section.source(),
        skip=section.flag("skip"),
        header_row=section.whole_number("header_row", 1, 1_048_576),
        encoding=_encoding(section),
        decimal=section.choice("decimal", (".", ",")),
        rate_unit=_rate_unit(section, "rate_unit"),
        shares=section.choice("shares", _SCALES),
        goal=section.text("goal"),
        transient=section.flag("transient") if "transient" in section.values else None,
        columns=_columns(section.section("columns"), meanings),
        read_as=_by_column(section, "read_as", lambda s, key: s.choice(key, [*meanings, NOTHING])),
        headers=_by_column(section, "headers", Section.text),
        groups=_by_column(section, "groups", Section.text),
        scales=_by_column(section, "scales", lambda s, key: s.choice(key, _SCALES)),
        rate_units=_by_column(section, "rate_units", _rate_unit),
        flags=_by_column(section, "flags", lambda s, key: _by_word(s, key, Section.flag)),
        rows=_by_word(section, "rows", lambda s, key: s.choice(key, ROW_ROLES)),
        classes=_by_word(section, "classes", lambda s, key: s.choice(key, FAULT_CLASSES)),
        conventions={
            key: choice
            for key, choices in CONVENTIONS.items()
            if (choice := conventions.choice(key, choices))
        },
        analysis=section.flag("analysis"),
        hardware_unit=section.text("hardware_unit"),
        multiplier=section.number("multiplier"),
        variant=section.text("variant"),
        goal_names=_by_word(section, "goal_names", Section.text),
    )


def _by_column(
    parent: Section, name: str, read: Callable[[Section, str], T | None]
) -> dict[int, T]:
    section, found = parent.section(name), {}
    for letters in section.values:
        if not re.fullmatch("[A-Za-z]{1,3}", letters):
            message = f'"{letters}" under {name} is no column\'s letter, such as "D".'
            section.problems.add(section.source(letters), message)
        elif (value := read(section, letters)) is not None:
            found[column_from_letters(letters)] = value
    return found


def _by_word(parent: Section, name: str, read: Callable[[Section, str], T | None]) -> dict[str, T]:
    section = parent.section(name)
    return {fold(key): value for key in section.values if (value := read(section, key)) is not None}


def _rate_unit(section: Section, key: str) -> str | None:
    unit = section.text(key)
    if unit is not None and fit_per_unit(unit) is None:
        section.refuse(key, 'a unit such as "FIT", "per hour" or "per million hours"')
        return None
    return unit


def _encoding(section: Section) -> str | None:
    encoding = section.text("encoding")
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        section.refuse("encoding", 'the name of an encoding, such as "cp1252" or "shift_jis"')
        return None
    return encoding


def _columns(section: Section, meanings: list[str]) -> dict[str, int | None]:
    section.allow(meanings)
    columns: dict[str, int | None] = {}
    for meaning in meanings:
        letters = section.text(meaning)
        if letters is None:
            continue
        if re.fullmatch("[A-Za-z]{0,3}", letters):
            columns[meaning] = column_from_letters(letters) if letters else None
        else:
            section.refuse(meaning, 'a column\'s letter such as "D", or "" for none')
    return columns
