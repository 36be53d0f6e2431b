"""Columns that a mechanism list may have beyond those of the two workbooks, filled in rightly."""

from scipy.special import betaincinv

from tests.audit.planting import MECHANISMS

FTTI = 20
_CHIP_HOSTS = {
    "SM_E2E": "Interconnect",
    "SM_CMU": "Clock",
    "SM_VMON": "PMU",
    "SM_ADCT": "ADC",
    "SM_LOOP": "CPU",
    "SM_STL": "CPU",
}


def supported(detected, injected):
    """The one-sided 95 % Clopper-Pearson bound."""
    return betaincinv(detected, injected - detected + 1, 0.05)


def claims(book):
    """The coverage of single-point faults, by row of the list, for mechanisms that claim any."""
    claimed = {
        row: book.was(book.lanes[0].listed, row, MECHANISMS) for row in book.list_rows(MECHANISMS)
    }
    return {row: claim for row, claim in claimed.items() if claim}


def add_hosts(book):
    if book.is_ecu:
        return "E"
    hosts = {
        row: _CHIP_HOSTS.get(book.was("A", row, MECHANISMS), "Safety logic")
        for row in book.list_rows(MECHANISMS)
    }
    return book.add_column(MECHANISMS, "Implemented in", hosts)


def add_times(book, rng):
    if not book.is_ecu:
        book["Config"]["A2"], book["Config"]["B2"] = "FTTI [ms]", FTTI
    return [
        book.add_column(
            MECHANISMS, header, {row: rng.choice([0.5, 1, 2, 5]) for row in claims(book)}
        )
        for header in ("Detection time [ms]", "Reaction time [ms]")
    ]


def add_counts(book, rng, weak=None):
    """Fault-injection counts that support each claim, but for the counts in `weak`, by row."""
    counts = {
        row: (20000 - round(10000 * (1 - claim)), 20000) for row, claim in claims(book).items()
    }
    assert all(supported(*counts[row]) > claim for row, claim in claims(book).items())
    counts |= weak or {}
    if rng.random() < 0.5:
        return [
            book.add_column(MECHANISMS, header, {row: count[i] for row, count in counts.items()})
            for header, i in (("Faults injected", 1), ("Faults detected", 0))
        ]
    wording = rng.choice(
        [
            "Fault injection: {} of {} detected",
            "Fault injection, {}/{}",
            "{:,} of {:,} injected faults detected",
        ]
    )
    return [
        book.add_column(
            MECHANISMS, "Evidence", {row: wording.format(*count) for row, count in counts.items()}
        )
    ]
