"""A program that computes formulas with ironcalc: a job on its input, the values on its output.

It runs apart, because a calculation can be neither interrupted nor survived from within. It sees
cells and formulas only, never a file, and imports nothing of fmedatool, so that it starts quickly.
"""

import marshal
import sys
from typing import Any

import ironcalc

_MOST_BYTES = 4 * 2**30


def compute(job: dict[str, Any]) -> dict[str, Any]:
    """Cells are given as sheet, row and column. An error value is returned in a tuple."""
    model = ironcalc.create("book")
    for index in range(job["sheets"]):
        model.rename_sheet(0, "S_0") if index == 0 else model.add_sheet(f"S_{index}")
    for sheet, row, column, value in job["values"]:
        if isinstance(value, float):
            model.update_cell_with_number(sheet, row, column, value)
        elif isinstance(value, str):
            model.update_cell_with_text(sheet, row, column, value)
        else:
            model.update_cell_with_bool(sheet, row, column, value)
    for sheet, row, column, text, size in job["formulas"]:
        if size:
            model.set_user_array_formula(sheet, row, column, size[0], size[1], text)
        else:
            model.update_cell_with_formula(sheet, row, column, text)
    model.evaluate()
    values: list[object] = []
    for cell in job["wanted"]:
        value = model.get_cell_value(*cell)
        is_text = isinstance(value, str) and value.startswith("#")
        is_error = is_text and model.get_cell_type(*cell) == ironcalc.CellType.ErrorValue
        values.append((value,) if is_error else value)
    return {"values": values}


def unknown(functions: list[str]) -> list[str]:
    """IFERROR would hide that a function is unknown, so each is tried alone."""
    model = ironcalc.create("functions")
    for row, name in enumerate(functions, start=1):
        model.update_cell_with_formula(0, row, 1, f"={name}()")
    model.evaluate()
    rows = enumerate(functions, start=1)
    return [name for row, name in rows if model.get_cell_value(0, row, 1) == "#NAME?"]


def main() -> None:
    if sys.platform == "linux":
        import resource

        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        if hard < 0 or hard > _MOST_BYTES:
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, hard))
    job = marshal.loads(sys.stdin.buffer.read())
    sys.stdout.buffer.write(marshal.dumps(compute(job) | {"unknown": unknown(job["functions"])}))


if __name__ == "__main__":
    main()
