"""Each sheet as text, with what its rows and columns were read as."""

from typing import Any

from fmedatool.model.settings import WITHOUT_HEADER
from fmedatool.model.source import column_from_letters
from fmedatool.model.terms import column_words
from fmedatool.readers.excerpts import shown_text
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.sheet_finder import Sheet, SheetFinder
from fmedatool.readers.layout.table import Table

_MOST_COLUMNS = 256


def sheets_as_read(finder: SheetFinder) -> list[dict[str, Any]]:
    """Those with a table come first."""
    sheets = [
        _sheet(grid, [own for own in finder.sheets if (own.grid.file, own.grid.sheet) == place])
        for place, grid in finder.grids.items()
        if grid.rows
    ]
    return sorted(sheets, key=lambda own: not own["is_used"])


def _sheet(grid: Grid, parts: list[Sheet]) -> dict[str, Any]:
    tables = [own.table for own in parts if own.table]
    roles = {row: role for table in tables for row, role in table.roles().items()}
    # A column of a sheet that was passed over can be given its meaning too.
    candidates = tables or [own.candidate for own in parts if own.candidate]
    return {
        "file": grid.file,
        "sheet": grid.sheet,
        "is_used": bool(tables),
        "remarks": [text for own in parts for text in own.summary().remarks],
        "width": min(_MOST_COLUMNS, max(map(len, grid.rows.values()))),
        "tables": [_table(table, is_used=bool(tables)) for table in candidates],
        "rows": [
            [
                row,
                roles.get(row, ""),
                [shown_text(grid, row, n)[0] for n in range(len(cells[:_MOST_COLUMNS]))],
            ]
            for row, cells in grid.rows.items()
        ],
    }


def _table(table: Table, *, is_used: bool) -> dict[str, Any]:
    kind = table.header.kind
    meanings = {own.meaning for own in kind.patterns} | set(WITHOUT_HEADER * (kind.name == "modes"))
    choices = {own: column_words(own) for own in meanings if own and not own.startswith("any_")}
    return {
        "key": table.key,
        "first_row": table.header.first_row,
        "names": {str(column): name for column, name in table.header.names.items()},
        "choices": dict(sorted(choices.items(), key=lambda own: own[1].casefold())),
        "columns": {
            str(column_from_letters(own.letter)): {
                "header": own.header,
                "words": column_words(own.meaning) if own.meaning and is_used else "",
                "reason": own.reason,
            }
            for own in table.summary().columns
        },
    }
