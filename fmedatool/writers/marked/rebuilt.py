"""A marked-up copy of a file that is no xlsx: its values, in a new workbook."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fmedatool.model.modes import CellValue
from fmedatool.writers.marked.marks import COLOURS, Marks
from fmedatool.writers.workbook.sheet import LINE_HEIGHT, open_book
from fmedatool.writers.workbook.text_size import width_for

Values = Mapping[str | None, Mapping[int, Sequence[CellValue]]]
"""By sheet, then by row."""

_WIDTH_PIXELS = 380
_MOST_COLUMNS = 16_384


def write_rebuilt(path: Path, sheets: Values, marks: Marks) -> None:
    with open_book(path, "Marked-up copy", is_draft=False) as book:
        fills = {c: book.workbook.add_format({"bg_color": f"#{c}"}) for c in COLOURS.values()}
        for name, rows in sheets.items():
            sheet, own = book.add_sheet(name or "Sheet1"), marks.get(name, {})
            sample = list(rows.values())[:200]
            for column in range(min(_MOST_COLUMNS, max(map(len, sample), default=0))):
                texts = [cells[column] for cells in sample if column < len(cells)]
                sheet.worksheet.set_column(column, column, width_for(texts, 9, 50))
            marked_in: dict[int, list[int]] = {}
            for row, column in own:
                marked_in.setdefault(row, []).append(column)
            for row in sorted(rows.keys() | marked_in.keys()):
                cells = rows.get(row, ())
                for column, value in enumerate(cells):
                    sheet.write(row, column, value, None)
                for column in marked_in.get(row, ()):
                    mark = own[row, column]
                    sheet.write(
                        row,
                        column,
                        cells[column] if column < len(cells) else None,
                        fills[mark.colour],
                    )
                    size = {
                        "width": _WIDTH_PIXELS,
                        "height": (mark.lines + 1) * LINE_HEIGHT * 4 // 3,
                    }
                    sheet.worksheet.write_comment(
                        row - 1, column, mark.note, {"author": "fmedatool", **size}
                    )
