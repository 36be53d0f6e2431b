"""Mistakes in what is credited to safety mechanisms."""

import math

from tests.audit import details
from tests.audit.planting import MECHANISMS, at, mistake


def _credited(book, rng):
    """A mechanism's row in the list, and the cells that credit it against single-point faults."""
    lane = book.lanes[0]
    name = rng.choice(sorted({book.was(lane.mechanism, row) for row in book.covered(lane)}))
    cells = [
        at(f"{each.mechanism} {each.coverage}", book.where(each.mechanism, name))
        for each in book.lanes
    ]
    return book.list_row(MECHANISMS, name), set().union(*cells)


@mistake()
def mechanism_switched_off(book, rng):
    listed, cells = _credited(book, rng)
    if book.is_ecu:
        column = book.add_column(
            MECHANISMS, "Enabled", dict.fromkeys(book.list_rows(MECHANISMS), "ON")
        )
    else:
        # The look-ups pay no heed to the switch, and only the chosen mechanism is off.
        column = "C"
        for coverage in "LOV":
            book.rewrite(coverage, book.rows, r'IF\(VLOOKUP.*="ON",(.*),0\)\)$', r"\1)")
        book[MECHANISMS][f"C{book.list_row(MECHANISMS, 'SM_STL')}"] = "ON"
    book[MECHANISMS][f"{column}{listed}"] = "OFF"
    return cells | at(f"A {column}", [listed], MECHANISMS)


def _status(book, rng, status):
    listed, cells = _credited(book, rng)
    done = dict.fromkeys(book.list_rows(MECHANISMS), "Implemented")
    column = "F" if book.is_ecu else book.add_column(MECHANISMS, "Status", done)
    book[MECHANISMS][f"{column}{listed}"] = status
    return cells | at(f"A {column}", [listed], MECHANISMS)


@mistake()
def mechanism_not_implemented(book, rng):
    return _status(book, rng, rng.choice(["Not implemented", "Planned", "Dropped"]))


@mistake()
def mechanism_tbd(book, rng):
    if rng.random() < 0.5:
        return _status(book, rng, "TBD")
    lane = rng.choice(book.lanes)
    rows = [rng.choice(book.covered(lane))]
    book.paste_values(lane.coverage, rows)
    return book.put(lane.mechanism, rows, "TBD") | at(lane.coverage, rows)


@mistake()
def latent_test_against_single_point(book, rng):
    lane = rng.choice(book.lanes) if book.is_ecu else book.lanes[0]
    name = "SM08" if book.is_ecu else "SM_LBIST"
    rows, listed = [rng.choice(book.covered(lane))], book.list_row(MECHANISMS, name)
    # The list gives a start-up test no such coverage, so one must be typed here or there.
    if rng.random() < 0.5:
        book.paste_values(lane.coverage, rows)
    else:
        book[MECHANISMS][f"{lane.listed}{listed}"] = book.was(lane.coverage, rows[0])
    cells = book.put(lane.mechanism, rows, name) | at(lane.coverage, rows)
    return cells | at(lane.listed, [listed], MECHANISMS)


@mistake()
def coverage_unlike_list(book, rng):
    lane = rng.choice(book.lanes)
    row = rng.choice(book.covered(lane))
    book.unlink(rng, lane.coverage, [row])
    right = book.was(lane.coverage, row)
    return book.put(lane.coverage, [row], round(rng.choice([right / 100, 1 - (1 - right) / 10]), 6))


@mistake()
def coverage_of_100(book, rng):
    listed, cells = _credited(book, rng)
    column = book.lanes[0].listed
    book[MECHANISMS][f"{column}{listed}"] = 1
    return cells | at(column, [listed], MECHANISMS)


@mistake()
def mechanism_hardware_not_analysed(book, rng):
    listed, cells = _credited(book, rng)
    column = details.add_hosts(book)
    absent = ["U9", "U12", "U20"] if book.is_ecu else ["Safety island", "Monitor unit"]
    book[MECHANISMS][f"{column}{listed}"] = rng.choice(absent)
    return cells | at(f"A {column}", [listed], MECHANISMS)


@mistake()
def mechanism_slower_than_ftti(book, rng):
    listed, cells = _credited(book, rng)
    columns = details.add_times(book, rng)
    times = rng.choice([(100, 1), (50, 5), (15, 10), (5, 30)])
    assert sum(times) > details.FTTI
    for column, time in zip(columns, times, strict=True):
        book[MECHANISMS][f"{column}{listed}"] = time
    return cells | at(" ".join(["A", *columns]), [listed], MECHANISMS)


@mistake()
def injection_count_too_small(book, rng):
    listed, cells = _credited(book, rng)
    claim = details.claims(book)[listed]
    # The plain ratio reaches the claim. Only its lower bound does not.
    counts = [(math.ceil(round(claim * n, 6)), n) for n in (20, 100, 200, 1000, 2000)]
    weak = rng.choice([count for count in counts if details.supported(*count) < claim - 0.001])
    columns = details.add_counts(book, rng, {listed: weak})
    return cells | at(" ".join(["A", book.lanes[0].listed, *columns]), [listed], MECHANISMS)


@mistake()
def mechanism_on_harmless_row(book, rng):
    lane = rng.choice(book.lanes) if book.is_ecu else book.lanes[0]
    rows = [rng.choice(book.covered(lane))]
    if book.is_ecu:
        cells = book.put(lane.violates, rows, "N") | book.put(lane.multi, rows, "N")
    else:
        cells = book.put("J", rows, 0) if rng.random() < 0.5 else book.put("I", rows, 1)
    return cells | at(f"{lane.mechanism} {lane.coverage}", rows)
