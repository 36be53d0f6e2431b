"""CSV and TSV."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.grids.grid import Grid, RawValue, error_value

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t ]*\r?\n', re.IGNORECASE)
_FORCED_TEXT = re.compile(r'="([^"]*)"')
_EXCEL_ERROR = re.compile(r"#[A-ZÜ/0!]{2,12}[!?]|#N/A|#NV")
_ROWS_SAMPLED = 300
_LONGEST_MENDED = 5000


def read_delimited(text: str, file: str, separator: str | None = None) -> Grid:
    if "\0" in text.rstrip("\0"):
        message = "this is neither a workbook nor text. Save it again from Excel."
        raise InputError.at(Source(file), message)
    text = text.rstrip("\0\x1a").replace("\r\r\n", "\n")
    declared = _DECLARED.match(text)
    if declared and declared[1] in _SEPARATORS + ": ":
        separator, text, skipped = declared[1], text[declared.end() :], 1
    else:
        separator, skipped = separator or likely_separators(text)[0], 0
    grid = Grid(file, separator=separator)
    # Blanks around a quoted field are no fault, but a strict reader would take them for one.
    text = re.sub(f'" +(?={re.escape(separator)}|\r|\n|$)(?<!"" )', '"', text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    line = skipped + 1
    try:
        for row, fields in enumerate(reader, start=1):
            cells = [_cell(field) for field in fields]
            if any(cells):
                grid.lines[row] = line
                grid.add_row(row, cells)
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        message = f"a quotation mark in this row is out of place or never closed ({error})."
        raise InputError.at(Source(file, line=line), message) from None
    return grid


def likely_separators(text: str) -> list[str]:
    """The likeliest first."""
    return sorted(_SEPARATORS, key=lambda separator: -_regularity(text, separator))


def with_inches_escaped(text: str, separator: str) -> str:
    """Eagle and KiCad write `"Header 0.1" pitch"` without doubling the mark. A row is a line."""
    between = re.escape(separator)
    quoted = re.compile(rf'(^ *|{between} *)"(.*?)"(?= *(?:{between}(?= *"|[^"]*$)|\r?$))')

    def escaped(line: str) -> str:
        try:
            list(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error:
            if len(line) <= _LONGEST_MENDED:
                return quoted.sub(lambda own: own[1] + '"' + own[2].replace('"', '""') + '"', line)
        return line

    return "\n".join(map(escaped, text.split("\n")))


def _regularity(text: str, separator: str) -> float:
    """High where the separator cuts many rows into the same, large number of fields."""
    rows = csv.reader(io.StringIO(text[:500_000], newline=""), delimiter=separator)
    try:
        widths = Counter(len(fields) for fields in islice(rows, _ROWS_SAMPLED))
    except csv.Error:
        return 0
    return max((count * (width - 1) ** 0.5 for width, count in widths.items() if width), default=0)


def _cell(field: str) -> RawValue:
    field = field.strip()
    if field.startswith("#") and _EXCEL_ERROR.fullmatch(field):
        return error_value(field)
    if field.startswith('="') and (forced := _FORCED_TEXT.fullmatch(field)):
        field = forced[1].strip()
    return field or None
