"""Mistakes in formulas, look-ups, stored values and the arithmetic of a row."""

import re

from tests.audit.planting import CHIP, FMEDA, MECHANISMS, at, mistake

_RANGE = r"\$A\$(\d+):\$([A-Z])\$(\d+)"


def _keyed_rows(book, lookup):
    return [row for row in book.rows if book.looked_up(lookup, row)]


def _results(lane):
    return [column for column in (lane.residual, lane.latent) if column]


@mistake()
def formula_unlike_column(book, rng):
    lane = rng.choice(book.lanes)
    slips = [
        (lane.residual, rf"\(1-{lane.coverage}#\)", f"{lane.coverage}#"),
        (lane.residual, rf"\(1-{lane.coverage}#\)", rf"(1-{lane.coverage}#)^2"),
        (lane.residual, rf"{lane.rate}#", f"{lane.rate}#/2"),
    ]
    if lane.latent:
        slips.append((lane.latent, rf"-{lane.residual}#", ""))
    column, old, new = rng.choice(slips)
    row = rng.choice([row for row in book.covered(lane) if book.was(column, row)])
    return book.rewrite(column, [row], old, new)


@mistake()
def formula_unlike_column_same_value(book, rng):
    lane = rng.choice(book.lanes)
    # Each leaves out a term that changes nothing while a column has the given value.
    if book.is_ecu:
        slips = [
            ("G", r"\*F#", f"*{book.was('F', 5)}", "F", book.was("F", 5)),
            (lane.residual, rf"\*\(1-{lane.coverage}#\)", "", lane.coverage, 0),
            (lane.residual, r"AND\(.*?,(.*?)\)", r"\1", lane.related, "Y"),
            (lane.latent, rf"-{lane.residual}#", "", lane.residual, 0),
        ]
    else:
        safe = "I" if lane.latent else "S"
        slips = [
            (lane.rate, r"\*G#", "", "G", 1),
            (lane.residual, rf"\*{lane.violates}#", "", lane.violates, 1),
            (lane.residual, rf"\*\(1-{safe}#\)", "", safe, 0),
        ]
    column, old, new, other, value = rng.choice(slips)
    return book.rewrite(column, [rng.choice(book.where(other, value))], old, new)


@mistake()
def constant_among_lookups(book, rng):
    lookup = rng.choice(book.lookups)
    row = rng.choice([row for row in book.rows if book.was(lookup.column, row)])
    return book.put(lookup.column, [row], book.was(lookup.column, row))


@mistake()
def reference_a_row_off(book, rng):
    lane = rng.choice(book.lanes)
    column, source = rng.choice(
        [
            (lane.rate, "F" if book.is_ecu else "G"),
            (lane.residual, lane.rate),
            (lane.residual, lane.coverage),
            (lane.coverage, lane.mechanism),
        ]
    )
    row, other = rng.choice(
        [
            (row, other)
            for row in book.covered(lane)
            for other in (row - 1, row + 1)
            if other in book.rows and book.was(source, other) != book.was(source, row)
        ]
    )
    return book.rewrite(column, [row], rf"\b{source}#\b", f"{source}{other}")


@mistake()
def reference_not_anchored(book, rng):
    """A formula without its dollar signs, filled down a few rows, where no error gives it away."""
    length = rng.randint(2, 5)
    if not book.is_ecu and rng.random() < 0.5:
        start = rng.randint(5, 28)
        for step in range(length):
            book.rewrite("H", [start + step], r"\$B\$3", f"B{3 + step}")
        return at("H", range(start, start + length))
    lookup = rng.choice(book.lookups)
    top = book.list_rows(lookup.sheet)[0]
    found = {row: book.looked_up(lookup, row) or 0 for row in book.rows}
    start = rng.choice(
        [
            row
            for row in book.rows
            if all(found.get(row + step, 0) >= top + step for step in range(length))
        ]
    )
    for step in range(length):
        cell = book.sheet[f"{lookup.column}{start + step}"]
        first, right, last = re.search(_RANGE, cell.value).groups()
        cell.value = re.sub(_RANGE, f"A{int(first) + step}:{right}{int(last) + step}", cell.value)
    return at(lookup.column, range(start, start + length))


def _permanent_for_transient(book, rng, whole):
    column, old, new, permanent, transient = rng.choice(
        [
            ("V", ",5,FALSE", ",4,FALSE", "L", "V"),
            ("W", "V#", "L#", "L", "V"),
            ("W", "S#", "I#", "I", "S"),
            ("W", "R#", "H#", "H", "R"),
        ]
    )
    rows = [
        row
        for row in book.covered(book.lanes[1])
        if book.was(permanent, row) != book.was(transient, row)
    ]
    return book.rewrite(column, book.rows if whole else [rng.choice(rows)], old, new)


@mistake(CHIP)
def permanent_for_transient_in_a_cell(book, rng):
    return _permanent_for_transient(book, rng, whole=False)


@mistake(CHIP)
def permanent_for_transient_in_a_column(book, rng):
    return _permanent_for_transient(book, rng, whole=True)


def _approximate(book, rng, whole):
    # The board's mechanisms are listed in order, so an approximate match does them no harm.
    lookup = rng.choice(
        [each for each in book.lookups if not (book.is_ecu and each.sheet == MECHANISMS)]
    )
    # Unlike Excel's, ironcalc's search can land on the blank rows below a list, so leave them out.
    book.rewrite(lookup.column, book.rows, _RANGE, rf"$A$\1:$\2${book.list_rows(lookup.sheet)[-1]}")
    rows = book.rows if whole else [rng.choice(_keyed_rows(book, lookup))]
    return book.rewrite(lookup.column, rows, r",FALSE\(\)", rng.choice(["", ",TRUE()", ",1"]))


@mistake()
def approximate_match_in_a_cell(book, rng):
    return _approximate(book, rng, whole=False)


@mistake()
def approximate_match_in_a_column(book, rng):
    return _approximate(book, rng, whole=True)


@mistake()
def range_stops_short(book, rng):
    """The list has grown past the range. Rows that need its last entries, if any, show #N/A."""
    lookup = rng.choice(book.lookups)
    lost = book.list_rows(lookup.sheet)[-rng.randint(1, 4 if lookup.sheet == "BOM" else 2) :]
    cells = book.rewrite(lookup.column, book.rows, _RANGE, rf"$A$\1:$\2${lost[0] - 1}")
    return cells | at("A", lost, lookup.sheet)


@mistake()
def error_hidden_by_iferror(book, rng):
    # The board's part type feeds other look-ups, which would show the error.
    lookup = rng.choice([each for each in book.lookups if each.sheet != "BOM"])
    fallback = '"N"' if lookup.sheet == "Config" else "0"
    book.rewrite(lookup.column, book.rows, "^=(.*)", rf"=IFERROR(\1,{fallback})")
    parts = [row for rows in book.parts() for row in rows]
    row = rng.choice(
        [row for row in _keyed_rows(book, lookup) if row in parts and book.was(lookup.column, row)]
    )
    column = lookup.keys[-1]
    key = book.was(column, row)
    typo = rng.choice([key + key[-1], key[0] + key[2:], key + " "])
    if lookup.sheet == "FIT_Lib":
        listed = book.looked_up(lookup, row)
        book["FIT_Lib"][f"A{listed}"] = typo
        return at("A", [listed], "FIT_Lib") | at("C D", book.where("C", key))
    return book.put(column, [row], typo) | at(lookup.column, [row])


@mistake()
def stale_values(book, rng):
    """An input has changed. It counts there, and at the formulas that read it."""
    book.stored = "old"
    lane = book.lanes[0]
    row = rng.choice(book.covered(lane))
    what = rng.choice(["coverage", "rate", "row"])
    if what == "coverage":
        name = book.was(lane.mechanism, row)
        listed = book.list_row(MECHANISMS, name)
        book[MECHANISMS][f"{lane.listed}{listed}"] = (
            0.9 if book.was(lane.coverage, row) > 0.9 else 0.6
        )
        readers = [
            at(each.coverage, book.where(each.mechanism, name))
            for each in book.lanes
            if each.listed == lane.listed
        ]
        return at(lane.listed, [listed], MECHANISMS).union(*readers)
    if what == "rate" and book.is_ecu:
        listed = book.list_row("FIT_Lib", book.was("C", row))
        book["FIT_Lib"][f"B{listed}"].value *= 1.5
        return at("B", [listed], "FIT_Lib") | at("D", book.where("C", book.was("C", row)))
    if what == "rate":
        rows = next(rows for rows in book.parts() if row in rows)
        return book.put("C", rows, book.was("C", row) * 1.5) | at("H", rows)
    if book.is_ecu:
        return book.put("K", [row], None) | at("L", [row])
    return book.put("I", [row], 0 if book.was("I", row) else 0.1) | at("M P Q", [row])


@mistake()
def stale_values_in_manual_mode(book, rng):
    book.workbook.calculation.calcMode = "manual"
    return stale_values(book, rng)


@mistake()
def wrong_typed_result(book, rng):
    column = rng.choice(_results(rng.choice(book.lanes)))
    row = rng.choice([row for row in book.rows if book.was(column, row) > 0.002])
    return book.put(column, [row], round(book.was(column, row) * rng.choice([0, 0.1, 0.5]), 4))


@mistake()
def sum_stops_early(book, rng):
    column = rng.choice(_results(rng.choice(book.lanes)))
    # It must leave out enough to show in the total's three decimals.
    ends = [
        end
        for end in book.rows
        if sum(book.was(column, row) for row in book.rows if row > end) > 0.005
    ]
    cell = book.sheet[f"{column}{book.total_row}"]
    cell.value = f"=SUM({column}5:{column}{rng.choice(ends[-8:])})"
    return {(FMEDA, cell.coordinate)}


@mistake()
def shares_not_100(book, rng):
    rows = rng.choice([rows for rows in book.parts() if len(rows) > 1])
    row, column = rng.choice(rows), "F" if book.is_ecu else "G"
    share = round(book.was(column, row) + rng.choice([-0.05, 0.05, 0.1]), 2)
    if book.is_ecu and rng.random() < 0.5:
        kind = book.was("C", row)
        book["FM_Lib"][f"D{book.list_row('FM_Lib', kind + '|' + book.was('E', row))}"] = share
        modes = [each for each in book.list_rows("FM_Lib") if book.was("B", each, "FM_Lib") == kind]
        return at("D", modes, "FM_Lib") | at("F", book.where("C", kind))
    book.put(column, [row], share)
    return at(column, rows)
