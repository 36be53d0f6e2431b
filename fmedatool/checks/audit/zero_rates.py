"""Parts that can violate the goal, and have no failure rate."""

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.context import has_rationale
from fmedatool.model.cell_formulas import cell_at
from fmedatool.model.modes import Mode
from fmedatool.model.names import listed
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

ZERO_RATE = Rule(
    "zero-rate",
    summary="A part that can violate the goal has a failure rate of zero.",
    why="Its faults then count for nothing. Often a library's cell is blank. A zero that is typed "
    "for one mode, or has a remark, is a warning.",
    file="chain.xlsx",
    bad="MCU;0",
    good="MCU;100",
)
_LONGEST_CHAIN = 10


def check_zero_rates(causes: Causes) -> None:
    found: dict[Source, list[Mode]] = {}
    for region in causes.chain.analyses:
        all_modes = [mode for modes in region.modes.values() for mode in modes]
        # Some blocks hold no state, so their transient rate is rightly zero.
        has_transients = any(m.table.is_transient and m.rate and m.rate.value for m in all_modes)
        for mode in all_modes:
            row = causes.audit.rows[mode]
            if row.fit != 0 or not (row.violates or row.multi_point) or not row.safety_related:
                continue
            is_of_part = mode.part is not None and not mode.part.rate.value
            has_no_share = mode.distribution is not None and not mode.distribution.value
            if (has_no_share and not is_of_part) or mode in causes.audit.not_fitted:
                continue
            rate = mode.part.rate if mode.part and is_of_part else mode.own_rate
            if rate and rate.source and not causes.is_explained(rate.source):
                origin = _first_zero(causes, rate.source)
                is_gap = origin.sheet != mode.source.sheet and _is_blank(causes, origin)
                if is_gap or not (mode.table.is_transient and has_transients):
                    found.setdefault(origin, []).append(mode)
    by_part: dict[object, tuple[list[Source], list[Mode]]] = {}
    for origin, modes in found.items():
        is_in_row = (origin.sheet, origin.row) == (modes[0].source.sheet, modes[0].source.row)
        cells, reached = by_part.setdefault(
            (modes[0].block or origin) if is_in_row else origin, ([], [])
        )
        cells.append(origin)
        reached += modes
    for cells, modes in by_part.values():
        first = modes[0]
        is_meant = has_rationale(first) or (cells[0] == first.source_of("rate") and not cells[1:])
        if _is_blank(causes, cells[0]):
            is_meant = all(mode.table.is_transient for mode in modes)
        names = list(dict.fromkeys(mode.block or mode.name for mode in modes))
        causes.report(
            ZERO_RATE.case("typed" * is_meant),
            cells,
            f"By this cell, the failure rate of {listed(names)} is zero, though it can violate "
            "the goal.",
            "Give it a rate, or leave it out as not safety related.",
            subject=names[0],
            facts=(len(names),),
            modes=modes,
        )


def _is_blank(causes: Causes, source: Source) -> bool:
    book = causes.chain.books.get(source.file)
    return book is not None and book.value(cell_at(source)) is None


def _first_zero(causes: Causes, source: Source) -> Source:
    chain = causes.chain
    for _ in range(_LONGEST_CHAIN):
        source = chain.origin(source)
        zeros = [
            own for own in chain.inputs_of(source) if not chain.books[own.file].value(cell_at(own))
        ]
        if not zeros:
            break
        source = zeros[-1]
    return source
