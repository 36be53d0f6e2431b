"""Changes that leave a workbook right, with the same figures."""

import re

from openpyxl.utils import get_column_letter

from tests.audit import details
from tests.audit.planting import BOOKS, ECU, FIRST, FMEDA, HARMLESS, MECHANISMS, harmless

_VLOOKUP = r"VLOOKUP\(([^,]+),([^,]+!)\$A\$(\d+):\$[A-Z]\$(\d+),(\d),FALSE\(\)\)"


@harmless()
def parts_sorted(book, rng):
    # A chip's sub-parts stay under their part.
    groups = book.groups("B" if book.is_ecu else "A")
    if rng.random() < 0.5:
        rng.shuffle(groups)
    else:
        groups.sort(key=lambda rows: book.was("B" if book.is_ecu else "A", rows[0]))
    book.reorder(FMEDA, FIRST, [row for rows in groups for row in rows])


@harmless()
def libraries_sorted(book, rng):
    for sheet in sorted({lookup.sheet for lookup in book.lookups}):
        rows = book.list_rows(sheet)
        order = sorted((book.was("A", row, sheet), row) for row in rows)[:: rng.choice([1, -1])]
        book.reorder(sheet, rows[0], [row for _, row in order])


@harmless()
def comment_column(book, rng):
    remarks = ["Reviewed", "See schematic, page 4", "Agreed with the supplier", "As in rev. B"]
    comments = {row: rng.choice(remarks) for row in rng.sample(book.rows, 12)}
    book.add_column(FMEDA, rng.choice(["Remarks", "Review comment", "Notes"]), comments, FIRST - 1)


@harmless()
def unused_library_row(book, rng):
    if book.is_ecu:
        book.add_part_type(
            rng.choice(["RELAY", "FUSE"]), rng.randint(2, 30), {"Open": 0.6, "Short": 0.4}
        )
    else:
        book.add_row(
            MECHANISMS, "SM_WDG", "Window watchdog", "ON", rng.choice([0.6, 0.9]), 0.6, 0.9
        )


@harmless()
def sound_mechanism_details(book, rng):
    details.add_hosts(book)
    details.add_times(book, rng)
    details.add_counts(book, rng)


def _equivalent(*books):
    """Register a way to reword formulas, for one cell and for a whole column.

    The function returns a column, a pattern and its replacement.
    """

    def register(reword):
        def in_a_cell(book, rng):
            column, old, new = reword(book, rng)
            book.rewrite(
                column, [rng.choice([row for row in book.rows if book.was(column, row)])], old, new
            )

        def in_a_column(book, rng):
            column, old, new = reword(book, rng)
            book.rewrite(column, book.rows, old, new)

        for change in (in_a_cell, in_a_column):
            HARMLESS.update(
                {(f"{reword.__name__}_{change.__name__}", book): change for book in books or BOOKS}
            )
        return reword

    return register


@_equivalent()
def commuted(book, rng):
    lane = rng.choice(book.lanes)
    return rng.choice(
        [
            (lane.rate, r"=(.*)\*(.*)", r"=\2*\1"),
            (lane.residual, rf",([^,]*)\*(\(1-{lane.coverage}#\))", r",\2*\1"),
        ]
    )


@_equivalent()
def multiplied_out(book, rng):
    lane = rng.choice(book.lanes)
    column, coverage = rng.choice(
        [(lane.residual, lane.coverage), (lane.latent, lane.latent_coverage)][
            : 2 if lane.latent else 1
        ]
    )
    return column, rf",([^,]*)\*\(1-({coverage}#)\)", r",\1-\1*\2"


@_equivalent(ECU)
def nested_ifs(book, rng):
    lane = rng.choice(book.lanes)
    column = rng.choice([lane.residual, lane.latent])
    return column, r"IF\(AND\((.*?),(.*?)\),(.*),0\)", r"IF(\1,IF(\2,\3,0),0)"


@_equivalent()
def index_match(book, rng):
    # On the chip a coverage has two look-ups, and only the one for the value is reworded.
    column = rng.choice(book.lookups).column
    index = re.findall(_VLOOKUP, book.sheet[f"{column}{FIRST}"].value)[-1][-1]
    letter = get_column_letter(int(index))
    new = rf"INDEX(\2${letter}$\3:${letter}$\4,MATCH(\1,\2$A$\3:$A$\4,0))"
    return column, _VLOOKUP.replace(r"(\d),", f"{index},"), new


@_equivalent()
def zero_for_false(book, rng):
    return rng.choice(book.lookups).column, r"FALSE\(\)", "0"


@_equivalent()
def whole_column_range(book, rng):
    # No value changes, and ironcalc needs about a quarter of a second for each such look-up.
    book.stored = "old"
    return rng.choice(book.lookups).column, r"\$A\$\d+:\$([A-Z])\$\d+", r"$A:$\1"


@_equivalent()
def column_anchored(book, rng):
    lane = rng.choice(book.lanes)
    return rng.choice([lane.rate, lane.coverage, lane.residual]), r"(?<![$A-Z])([A-Z]+#)\b", r"$\1"
