"""A draft with all that its user put into it: formulas, comments, columns, sheets and names."""

import io
import warnings
import zipfile
from collections.abc import Sequence
from typing import Any

from fmedatool.model.draft import Line, PartDraft, Tab
from fmedatool.model.library import Remark
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source, column_letters
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.grids.workbook import calculation_of
from fmedatool.readers.parts.draft_tabs import read_tabs

_NOT_CARRIED = {"xl/media/": "pictures", "xl/charts/": "charts", "xl/vbaProject": "macros"}
_NOT_CARRIED |= {"xl/pivotTables/": "pivot tables", "xl/externalLinks/": "links to other files"}


def read_earlier_draft(data: bytes, file: str, grids: Sequence[Grid]) -> PartDraft | None:
    import openpyxl

    draft = read_tabs(grids, with_added=True)
    if draft is None or not draft.tabs:
        return None
    if calculation_of(data) is None:
        message = "in this format a draft's formulas cannot be kept. Save it as xlsx first."
        raise InputError.at(Source(file), message)
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data))
    except (ValueError, TypeError, LookupError, OSError) as error:
        message = f"it cannot be opened for an update ({error}). Save it again in Excel."
        raise InputError.at(Source(file), message) from None
    for tab in (*draft.analyses, *draft.tabs.values(), *draft.added):
        if tab.name in book.sheetnames and hasattr(book[tab.name], "iter_rows"):
            _complete(tab, book[tab.name])
    draft.names = {name: own.attr_text for name, own in book.defined_names.items()}
    return draft


def not_carried(data: bytes, file: str) -> list[Remark]:
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.namelist()
    return [
        Remark(Source(file), f"Its {what} are not carried over. Copy them from this file.")
        for start, what in _NOT_CARRIED.items()
        if any(part.startswith(start) for part in parts)
    ]


def _complete(tab: Tab, sheet: Any) -> None:
    lines = {line.row or 0: line for line in tab.lines}
    headers = {column: header for header, column in tab.columns.items()}
    looks: dict[int, dict[str, Any]] = {}
    # Only the cells that exist: `iter_rows` would make one for every place in between.
    for (row, number), cell in sheet._cells.items():
        if row <= tab.header_row or (cell.value is None and not cell.comment):
            continue
        if (header := headers.get(number - 1)) is None:
            header = "Column " * bool(tab.header_row) + column_letters(number - 1)
            headers[number - 1], tab.columns[header] = header, number - 1
        line = lines.get(row) or lines.setdefault(row, Line({}, row))
        if cell.data_type == "f":
            is_array = not isinstance(cell.value, str)
            text = f"{{{getattr(cell.value, 'text', '')}}}" if is_array else cell.value
            line.formulas[header] = text
        if cell.comment:
            line.comments[header] = cell.comment.text
        if cell.has_style:
            if cell.style_id not in looks:
                looks[cell.style_id] = _look(cell)
            line.looks[header] = looks[cell.style_id]
    tab.lines = [lines[row] for row in sorted(lines)]
    tab.merged = [str(span) for span in sheet.merged_cells.ranges]
    for own in sheet.column_dimensions.values():
        if own.min and own.width:
            tab.widths |= dict.fromkeys(range(own.min - 1, min(own.max, own.min + 50)), own.width)


def _look(cell: Any) -> dict[str, Any]:
    def colour(own: Any) -> str | None:
        return f"#{own.rgb[-6:]}" if own is not None and own.type == "rgb" else None

    look = {
        "num_format": cell.number_format,
        "bold": cell.font.b,
        "italic": cell.font.i,
        "font_strikeout": cell.font.strike,
        "font_size": cell.font.sz,
        "font_color": colour(cell.font.color),
        "bg_color": getattr(cell.fill, "patternType", "") == "solid" and colour(cell.fill.fgColor),
        "text_wrap": cell.alignment.wrap_text,
    }
    return {key: value for key, value in look.items() if value}
