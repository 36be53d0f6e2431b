"""The columns of a draft's sheets."""

from fmedatool.model import draft as d
from fmedatool.model.draft import Tab
from fmedatool.writers.workbook.table_sheet import Column
from fmedatool.writers.workbook.text_size import width_for

_Spec = tuple[str, float, str]
_COLUMNS: dict[str, list[_Spec]] = {
    d.SUMMARY: [(d.LABEL, 32, "text"), (d.VALUE, 26, "text"), (d.NOTE, 80, "text")],
    d.FMEDA: [
        *((d.DESIGNATOR, 12, "text"), (d.VALUE, 18, "text"), (d.TYPE, 28, "text")),
        *(
            (d.MODE, 24, "text"),
            (d.DESCRIPTION, 44, "text"),
            (d.TYPE_FROM, 24, "text"),
            (d.PART_FIT, 12, "fit"),
        ),
        *((d.SHARE, 12, "share"), (d.MODE_FIT, 10, "fit"), (d.STATE, 16, "flag")),
        *((d.RELATED, 10, "flag"), (d.VIOLATES, 16, "flag")),
        *((d.SAFE_FRACTION, 10, "coverage"), (d.VIOLATING_SHARE, 10, "coverage")),
        *((d.MECHANISM, 14, "text"), (d.COVERAGE, 11, "coverage"), (d.MULTI_POINT, 9, "flag")),
        *((d.LATENT_MECHANISM, 14, "text"), (d.LATENT_COVERAGE, 11, "coverage")),
        *((d.RATIONALE, 32, "text"), (d.BASIC_EVENT, 20, "text"), (d.TO_CONFIRM, 22, "text")),
        *((header, 13, "fit") for header in d.RESULTS),
        *((d.PART_NUMBER, 24, "text"), (d.DRAFTED_TYPE, 28, "text")),
    ],
    d.LIBRARY: [
        *((d.TYPE, 36, "text"), (d.IN_USE, 8, "flag"), (d.RATE, 12, "fit")),
        *((d.RATE_SOURCE, 24, "text"), (d.BASIS, 19, "text")),
        *((h, 8 if len(h) < 10 else 13, "flag") for h in d.CONSTANTS),
        *((d.FACTOR, 13, "ratio"), (d.RATE_IN_USE, 11, "fit"), (d.TAKEN_FROM, 36, "text")),
    ],
    d.MODES: [
        *((d.TYPE, 36, "text"), (d.MODE, 28, "text"), (d.SHARE, 13, "coverage")),
        (d.RATE_SOURCE, 58, "text"),
    ],
    d.PROFILE: [
        (d.PHASE, 36, "text"),
        (d.AMBIENT, 22, "flag"),
        (d.TIME_SHARE, 18, "coverage"),
        (d.NOTE, 90, "text"),
    ],
    d.MECHANISMS: [
        *(("Mechanism", 14, "text"), (d.DESCRIPTION, 50, "text"), (d.COVERAGE, 11, "coverage")),
        *((d.LATENT_COVERAGE, 11, "coverage"), ("Runs on", 12, "text"), ("Evidence", 36, "text")),
    ],
    d.CHANGES: [
        *((d.DESIGNATOR, 12, "text"), (d.WHAT, 17, "text"), (d.NOTE, 36, "text")),
        *((d.JUDGED, 70, "text"), ("Sheet", 10, "text"), ("Update", 28, "text")),
    ],
    d.LEFT_OUT: [
        *((d.DESIGNATOR, 14, "text"), ("Left out as", 15, "text"), (d.VALUE, 26, "text")),
        *((d.DESCRIPTION, 50, "text"), (d.WHERE, 44, "text")),
    ],
    d.NOTES: [("Weight", 10, "text"), (d.WHERE, 40, "text"), (d.NOTE, 100, "text")],
    d.TYPES: [("Types to pick from", 44, "text")],
}
_ONLY_IF_USED = (d.SAFE_FRACTION, d.VIOLATING_SHARE)
_NUMBER_FORMATS = {d.FACTOR: "0.00000", d.RATE: "General"}


def own_headers(kind: str) -> list[str]:
    return [header for header, _, _ in _COLUMNS[kind]]


def columns_of(kind: str, tab: Tab) -> list[Column]:
    """Those that the user added come last."""
    used = dict.fromkeys([*tab.columns, *(header for line in tab.lines for header in line.cells)])
    columns = [
        Column(header, header, width, style, _NUMBER_FORMATS.get(header))
        for header, width, style in _COLUMNS[kind]
        if header in used or header not in _ONLY_IF_USED
    ]
    own = own_headers(kind)
    for header in (header for header in used if header not in own):
        texts = [header, *(line.cells.get(header) for line in tab.lines[:200])]
        width = tab.widths.get(tab.columns.get(header, -1)) or width_for(texts, 12, 40)
        columns.append(Column(header, header, width))
    return columns
