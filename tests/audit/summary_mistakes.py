"""Mistakes in the summary, and dilution that decides a verdict."""

import math

from tests.audit.planting import CHIP, SUMMARY, at, mistake


def _drop_mechanism(book, lane, row):
    for column in (lane.mechanism, lane.latent_mechanism):
        book.put(column, [row], None)
    if lane.multi:
        book.put(lane.multi, [row], "N")


def _miss_honestly(book, rng):
    """Take mechanisms off rows until a goal just misses its SPFM.

    Returns the goal's lane, its total rate and its single-point rate.
    """
    lane = rng.choice(book.lanes) if book.is_ecu else book.lanes[0]
    total = sum(book.was(lane.rate, row) for row in book.where(lane.related, "Y"))
    single, allowed = book.was(lane.residual, book.total_row), total * (1 - lane.target)
    # Where part of a chip's row is multi-point, losing its latent test would harm the LFM too.
    rows = [row for row in book.covered(lane) if book.was(lane.violates, row) in ("Y", 1)]
    for row in rng.sample(rows, len(rows)):
        residual = book.was(lane.residual, row)
        more = residual / (1 - book.was(lane.coverage, row)) - residual
        if single + more < 1.8 * allowed:
            _drop_mechanism(book, lane, row)
            single += more
        if single > 1.15 * allowed:
            return lane, total, single
    raise AssertionError("the goal is still met")


@mistake()
def dilution_by_safe_part(book, rng):
    lane, total, single = _miss_honestly(book, rng)
    rate = math.ceil(1.1 * single / (1 - lane.target) - total)
    # The copies are of rows that no goal counts and that name no mechanism.
    if book.is_ecu:
        shares = {"Blank": 0.7, "Wrong segment": 0.3}
        book.add_part_type("DISPLAY", rate, shares)
        listed = book.add_row("BOM", "DS1", "DISPLAY", "Debug", "DISPLAY-4160", "Y")
        rows = book.copy_rows(book.where("B", "D9"), after=book.rows[-1])
        for row, mode in zip(rows, shares, strict=True):
            book.put("E", [row], mode)
        book.put("B", rows, "DS1")
        book.put(lane.related, rows, "Y")
        return at(f"B D G {lane.related} {lane.violates}", rows) | at("A", [listed], "BOM")
    book.add_row("Config", "Graphics", 1)
    rows = book.copy_rows(book.where("A", "Debug"), after=rng.choice(book.groups("A"))[-1])
    area = round(rate / book.was("B", 3, "Config"), 1)
    cells = {
        "A": "Graphics",
        "B": "Renderer",
        "C": area,
        "D": 0,
        "F": "Wrong pixel",
        "I": 1,
        "S": 1,
    }
    for column, value in cells.items():
        book.put(column, rows, value)
    return at("A B C E H I", rows)


@mistake(CHIP)
def dilution_by_safe_fraction(book, rng):
    lane = book.lanes[0]
    room = book.was("B", 2, SUMMARY) * (1 - lane.target) - book.was("B", 3, SUMMARY)
    # With no mechanism the row misses the target, until most of it is called safe.
    row = rng.choice(
        [
            row
            for row in book.covered(lane)
            if book.was("J", row) == 1
            and 2 * room < book.was("H", row) * (1 - book.was("I", row)) < 2
        ]
    )
    _drop_mechanism(book, lane, row)
    safe = next(
        safe for safe in (0.8, 0.9, 0.95, 0.99) if book.was("H", row) * (1 - safe) < 0.9 * room
    )
    return book.put("I", [row], safe)


def _state(book, cell, value, number_format=None):
    book[SUMMARY][cell] = value
    if number_format:
        book[SUMMARY][cell].number_format = number_format
    return {(SUMMARY, cell)}


@mistake()
def metric_over_wrong_totals(book, rng):
    if book.is_ecu:
        row, other = rng.sample([4, 5, 6], 2)
        lane = book.lanes[row - 4]
        uncovered = f"SUMIF(FMEDA!{lane.coverage}5:{lane.coverage}144,0,FMEDA!{lane.residual}5:{lane.residual}144)"
        slips = [
            (f"F{row}", f"=1-D{row}/FMEDA!G146"),
            (f"F{row}", f"=1-D{row}/C{other}"),
            (f"F{row}", f"=1-{uncovered}/C{row}"),
            (f"H{row}", f"=1-E{row}/C{row}"),
            (f"H{row}", f"=1-E{row}/(FMEDA!G146-D{row})"),
        ]
    else:
        slips = [
            ("B5", "=1-B3/FMEDA!H44"),
            ("B5", "=1-B3/(B2+C2)"),
            ("B5", "=1-SUMIF(FMEDA!L5:L43,0,FMEDA!M5:M43)/B2"),
            ("C5", "=1-B3/C2"),
            ("B6", "=1-B4/(B2+C2-B3)"),
        ]
    return _state(book, *rng.choice(slips))


@mistake()
def wrong_target(book, rng):
    if book.is_ecu:
        cell, target = rng.choice(
            [
                ("G4", 0.97),
                ("G4", 0.9),
                ("G5", 0.9),
                ("G6", 0.6),
                ("I4", 0.8),
                ("I4", 0.6),
                ("I5", 0.6),
            ]
        )
        return _state(book, cell, target)
    book.add_column(SUMMARY, "Target", {})
    _state(book, "D5", 0.99, "0%")
    _state(book, "D6", 0.9, "0%")
    return _state(book, *rng.choice([("D5", 0.97), ("D5", 0.9), ("D6", 0.8), ("D6", 0.6)]))


@mistake()
def wrong_asil(book, rng):
    if not book.is_ecu:
        row = book.add_row(SUMMARY, "ASIL", rng.choice("BC"))
        return at("B", [row], SUMMARY) | at("A", [1]) | at("A", [1], "Config")
    goal = rng.randrange(3)
    cells = _state(book, f"B{4 + goal}", rng.choice(["BC", "AB", "A"][goal]))
    return cells | at("C", [9 + goal], "Cover") | at(book.lanes[goal].related, [3])


@mistake()
def typed_pass(book, rng):
    lane, *_ = _miss_honestly(book, rng)
    if book.is_ecu:
        return _state(book, f"K{4 + book.lanes.index(lane)}", "PASS")
    row = book.add_row(SUMMARY, "Result", "PASS", '=IF(C5>=0.99,"PASS","FAIL")')
    return at("B", [row], SUMMARY)


@mistake()
def wrong_detected_share(book, rng):
    """Safe faults, or latent ones, are counted among the detected multi-point faults."""
    if book.is_ecu:
        right = {}
        for row, lane in enumerate(book.lanes, 4):
            multi = f"FMEDA!{lane.multi}5:{lane.multi}144"
            rates = (
                f'SUMIF({multi},"Y",FMEDA!{column}5:{column}144)' for column in ("G", lane.residual)
            )
            right[row] = f"={'-'.join(rates)}-E{row}"
        column = book.add_column(SUMMARY, "Detected MPF [FIT]", right, header_row=3)
        row = rng.choice(list(right))
        return _state(
            book,
            f"{column}{row}",
            rng.choice([f"=C{row}-D{row}-E{row}", right[row].removesuffix(f"-E{row}")]),
        )
    if rng.random() < 0.5:
        return book.rewrite("Q", book.rows, rng.choice([r"\*\(1-I#\)", "-P#"]), "")
    row = book.add_row(SUMMARY, "Detected multi-point [FIT]")
    return _state(book, f"B{row}", rng.choice(["=B2-B3-B4", "=FMEDA!Q44+B4"]), "0.000")
