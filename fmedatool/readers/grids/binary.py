"""Excel's binary formats, xls and xlsb. Neither library shows a cell's formula."""

import io
from typing import Any

from fmedatool.readers.grids.grid import (
    PLAIN,
    Grid,
    RawValue,
    Span,
    Style,
    error_value,
    password_protected,
)
from fmedatool.readers.grids.xlsx import unescaped

_SAVE_AS = "Save it as .xlsx to have them checked"


def read_xls(data: bytes, file: str) -> list[Grid]:
    """Through xlrd, which unlike calamine shows errors, formats and hidden rows."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        styles = [
            Style(
                book.format_map[xf.format_key].format_str or "General",
                bool(book.font_list[xf.font_index].struck_out),
            )
            for xf in book.xf_list
        ]
        return [_xls_grid(sheet, styles, file) for sheet in book.sheets()]
    except Exception as error:  # xlrd raises whatever a damaged record leads it to
        if "encrypted" in str(error):
            raise password_protected(file) from None
        raise ValueError(str(error)) from None


def _xls_grid(sheet: Any, styles: list[Style], file: str) -> Grid:
    import xlrd

    grid = Grid(file, sheet.name, hidden=bool(sheet.visibility))
    grid.blind_spots = f"formulas are not visible in xls. {_SAVE_AS}"
    for index in range(sheet.nrows):
        cells = sheet.row(index)
        values = [
            error_value(xlrd.error_text_from_code.get(cell.value, "#N/A"))
            if cell.ctype == xlrd.XL_CELL_ERROR
            else _value(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
            for cell in cells
        ]
        if _keep(grid, index + 1, values):
            grid.styles[index + 1] = [
                styles[c.xf_index] if c.xf_index >= 0 else PLAIN for c in cells
            ]
            if index in sheet.rowinfo_map and sheet.rowinfo_map[index].hidden:
                grid.hidden_rows.add(index + 1)
    grid.merged = [
        Span(top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells
    ]
    return grid


def read_xlsb(data: bytes, file: str) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    grids = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet:
                grid = Grid(file, sheet.name, hidden=sheet.visible != SheetVisibleEnum.Visible)
                grid.blind_spots = (
                    "formulas, error values, merged cells and hidden or struck-through rows are "
                    f"not visible in xlsb. {_SAVE_AS}"
                )
                rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                for row, cells in enumerate(rows, start=1):
                    _keep(grid, row, [_value(cell) for cell in cells])
                grids.append(grid)
    except BaseException as error:  # a panic in calamine is no Exception
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        raise ValueError(str(error)) from None
    return grids


def _keep(grid: Grid, row: int, values: list[RawValue]) -> bool:
    while values and values[-1] is None:
        values.pop()
    if values:
        grid.rows[row] = values
    return bool(values)


def _value(cell: object) -> RawValue:
    if isinstance(cell, bool):
        return cell
    if isinstance(cell, int | float):
        return float(cell) if cell - cell == 0 else error_value("#NUM!")
    return unescaped(str(cell)).strip() or None
