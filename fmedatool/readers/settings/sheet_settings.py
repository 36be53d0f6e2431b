"""The `[sheets]` section of fmeda.toml, which overrides how a sheet is read."""

import json
from collections.abc import Iterable
from dataclasses import fields, replace

from fmedatool.model.names import fold
from fmedatool.model.settings import SheetSettings
from fmedatool.readers.grids.grid import Grid


def sheet_keys(file: str, sheet: str | None) -> list[str]:
    """The names under which settings reach a sheet, the most specific last."""
    return [file] if sheet is None else [file, sheet, f"{file} [{sheet}]"]


def settings_for(file: str, sheet: str | None, given: Iterable[SheetSettings]) -> SheetSettings:
    by_name = {fold(own.name): own for own in given}
    result = default = SheetSettings()
    for key in sheet_keys(file, sheet):
        if own := by_name.get(fold(key)):
            values = {field.name: getattr(own, field.name) for field in fields(own)}
            changes = {k: value for k, value in values.items() if value != getattr(default, k)}
            changes["columns"] = {**result.columns, **own.columns}
            result = replace(result, **changes)
    return result


def settling_lines(grid: Grid, *choices: str) -> str:
    """Lines to paste into fmeda.toml: the first choice, with the others as comments."""
    key = json.dumps(sheet_keys(grid.file, grid.sheet)[-1], ensure_ascii=False)
    lines = [f"[sheets.{key}]", choices[0], *(f"# or: {choice}" for choice in choices[1:])]
    return "Settle it in fmeda.toml:\n" + "\n".join(f"    {line}" for line in lines)
