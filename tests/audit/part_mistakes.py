"""Mistakes in rates, failure modes and the list of parts."""

from tests.audit.planting import CHIP, ECU, MECHANISMS, at, mistake


def _plain_part(book, rng):
    """The rows and the name of a part, or of a chip's block, whose loss has no other effect."""
    if book.is_ecu:
        hosts = {book.was("E", row, MECHANISMS) for row in book.list_rows(MECHANISMS)}
        rows = rng.choice([rows for rows in book.parts() if book.was("B", rows[0]) not in hosts])
        return rows, book.was("B", rows[0])
    name = rng.choice(["Flash", "Interconnect", "DMA", "Clock", "PMU", "ADC", "CAN"])
    return book.where("A", name), name


@mistake()
def zero_rate(book, rng):
    rows = rng.choice(book.parts())
    if not book.is_ecu:
        return book.put("C", rows, 0) | at("H", rows)
    if rng.random() < 0.5:
        return book.put("D", rows, 0)
    kind = book.was("C", rows[0])
    listed = book.list_row("FIT_Lib", kind)
    book["FIT_Lib"][f"B{listed}"] = 0
    return at("B", [listed], "FIT_Lib") | at("D", book.where("C", kind))


@mistake()
def rate_unlike_library(book, rng):
    rows, factor = rng.choice(book.parts()), rng.choice([0.1, 0.5])
    if not book.is_ecu:
        base = book.was("B", 4 if book.was("A", rows[0]) == "Package" else 3, "Config")
        return book.rewrite("H", rows, r"Config!\$B\$\d", f"{base * factor:g}")
    book.unlink(rng, "D", rows)
    listed = book.list_row("FIT_Lib", book.was("C", rows[0]))
    return book.put("D", rows, round(book.was("D", rows[0]) * factor, 3)) | at(
        "B", [listed], "FIT_Lib"
    )


@mistake(ECU)
def rate_unlike_its_type(book, rng):
    # With no library, only the other parts of the type can tell.
    book.paste_values("D", book.rows)
    del book.workbook["FIT_Lib"]
    rows = rng.choice(
        [rows for rows in book.parts() if book.was("C", rows[0]) in ("RES", "MLCC", "MOSFET")]
    )
    return book.put("D", rows, round(book.was("D", rows[0]) * rng.choice([0.01, 0.1]), 4))


def _lose_mode(book, rng, rescale):
    rows = rng.choice(book.parts())
    lost = rng.choice(rows)
    if rescale:
        book.unlink(rng, "F", rows)
        for row in rows:
            book.put("F", [row], book.was("F", row) / (1 - book.was("F", lost)))
    book.remove([lost])
    listed = book.list_row("FM_Lib", f"{book.was('C', lost)}|{book.was('E', lost)}")
    return at("B E F", rows[:-1]) | at("A C D", [listed], "FM_Lib")


@mistake(ECU)
def mode_missing(book, rng):
    return _lose_mode(book, rng, rescale=False)


@mistake(ECU)
def mode_missing_and_shares_rescaled(book, rng):
    return _lose_mode(book, rng, rescale=True)


@mistake()
def part_not_in_fmeda(book, rng):
    rows, name = _plain_part(book, rng)
    book.remove(rows)
    return at("A", [book.list_row(book.parts_list, name)], book.parts_list)


@mistake()
def part_not_in_list(book, rng):
    rows, name = _plain_part(book, rng)
    book.unlink(rng, "C" if book.is_ecu else "E", rows)
    book[book.parts_list].delete_rows(book.list_row(book.parts_list, name))
    return at("B C" if book.is_ecu else "A E", rows)


@mistake()
def part_not_fitted_yet_counted(book, rng):
    rows, name = _plain_part(book, rng)
    listed = book.list_row(book.parts_list, name)
    if book.is_ecu:
        book["BOM"][f"E{listed}"] = "DNP"
        return at("A E", [listed], "BOM") | at("B", rows)
    book.unlink(rng, "E", rows)
    book["Config"][f"B{listed}"] = 0
    return at("A B", [listed], "Config") | at("A E", rows)


@mistake(ECU)
def designator_in_two_blocks(book, rng):
    rows = rng.choice(book.parts())
    block = rng.choice([block for block in book.groups("A") if rows[0] not in block])
    copies = book.copy_rows(rows, after=block[-1])
    book.put("A", copies, book.was("A", block[0]))
    shift = len(rows) if block[-1] < rows[0] else 0
    return at("A B", [*copies, *(row + shift for row in rows)])


@mistake(CHIP)
def no_package(book, rng):
    book.remove(book.where("A", "Package"))
    book["Config"].delete_rows(book.list_row("Config", "Package"))
    # What is absent has no cell: take the column of parts, and the rates of die and package.
    return at("A", [4, *book.rows]) | at("A B", [3, 4], "Config")
